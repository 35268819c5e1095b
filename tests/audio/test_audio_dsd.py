"""DSD to .dsf and to PCM."""
import itertools
import struct
from pathlib import Path

import numpy as np
import pytest

from audio_pins import Decoded, decode_pcm, random_sound, serial_pins, with_clock
from programs import ffmpeg, stream_info

DSD64 = 2822400


def random_bits(channels, count):
    return np.random.default_rng(1).integers(0, 2, (channels, count), np.uint8)


def read_dsf(path):
    data = Path(path).read_bytes()
    size, channels, count = struct.unpack_from("<12xQ32xI8xQ", data)
    assert size == len(data)
    planes = np.frombuffer(data, np.uint8, offset=92).reshape(-1, channels, 4096).transpose(1, 0, 2)
    return np.unpackbits(planes.reshape(channels, -1), axis=1, count=count, bitorder="little")


def to_dsf(samples, *options, ratio=4):
    decoded = Decoded(samples, DSD64 * ratio, "dsd", *options, output="out.dsf")
    return read_dsf("out.dsf"), decoded


@pytest.mark.parametrize("channels, layout", [(2, "stereo"), (3, "3.0"), (4, "quad"), (5, "5.0"), (6, "5.1")])
def test_bit_for_bit(channels, layout):
    sent = random_bits(channels, 70003)
    got, decoded = to_dsf(with_clock(sent, 2.7), ratio=2.7)
    assert np.array_equal(got, sent) and not decoded.events
    assert stream_info("out.dsf", "sample_rate", "channel_layout") == {"sample_rate": str(DSD64 // 8),
                                                                       "channel_layout": layout}


@pytest.mark.parametrize("setting, channels_on_pins", [
    ("DSD_MAP_ROT=1", [5, 0, 1, 2, 3, 4]), ("DSD_MAP_ROT=5", [1, 2, 3, 4, 5, 0]),
    ("DSD_MAP_INV=1", [5, 4, 3, 2, 1, 0])])
def test_rearranged_pins(setting, channels_on_pins):
    sent = random_bits(6, 1000)
    assert np.array_equal(to_dsf(with_clock(sent[channels_on_pins]), "--set", setting)[0], sent)


@pytest.mark.parametrize("clocks", [1, 7, 40000])
def test_a_lost_clock_moves_nothing(clocks):
    sent = random_bits(2, 100000)
    samples = with_clock(sent)
    samples[4 * 30001:4 * (30001 + clocks)] &= 0xFE
    got, decoded = to_dsf(samples)
    kept = np.r_[:30001, 30001 + clocks:100000]
    assert got.shape == sent.shape and np.array_equal(got[:, kept], sent[:, kept]) and len(decoded.events) == 1


def test_the_mute_pattern_is_reported():
    sent = random_bits(2, 20000)
    sent[:, 8000:12000] = np.arange(4000) % 2
    got, decoded = to_dsf(with_clock(sent))
    assert np.array_equal(got, sent) and decoded.events == ["dsd-mute"] and decoded.report["muted_frames"] == 4000


def test_a_change_of_rate():
    sent = random_bits(2, 8000)
    decoded = Decoded(np.hstack([with_clock(sent, 8), with_clock(sent, 4)]), DSD64 * 8, "dsd")
    assert [part["rate"] for part in decoded.report["outputs"]] == [88200, 176400]
    assert decoded.events == ["format-change"]


def test_i2s_is_not_taken_for_dsd():
    Decoded(with_clock(serial_pins(random_sound(300))), DSD64 * 4, "dsd", status=1)


def modulate(signal):
    """A second-order modulator."""
    def step(state, value):
        first, second = state
        output = 1 if second >= 0 else -1
        return first + value - output, second + first + value - 2 * output
    return np.array([second >= 0 for _, second in itertools.accumulate(signal, step, initial=(0, 0))][1:], np.uint8)


def tone_in(samples, cycles_a_sample):
    """Its amplitude and phase as a complex number."""
    window = np.blackman(len(samples))
    turns = np.exp(-2j * np.pi * cycles_a_sample * np.arange(len(samples)))
    return 2j * np.sum(samples * window * turns) / window.sum()


@pytest.mark.parametrize("ratio", [16, 32, 64, 128, 256])
def test_pcm_keeps_a_tone_and_rejects_its_alias(ratio):
    count = 256 * 600
    phase = 2 * np.pi / ratio * np.arange(count)
    wanted, beyond = modulate(0.4 * np.sin(0.2 * phase)), modulate(0.4 * np.sin(0.9 * phase))
    got, decoded = decode_pcm(with_clock([wanted, beyond], 2), DSD64 * 2, "dsd", "--decimate", ratio)
    assert len(got) == count // ratio and decoded.report["outputs"][0]["rate"] == DSD64 // ratio
    tone = tone_in(got[:, 0] / 2**31, 0.2)
    assert abs(tone) == pytest.approx(0.4, rel=0.01) and abs(np.angle(tone)) < 0.2 * 2 * np.pi * 5 / ratio
    assert abs(tone_in(got[:, 1] / 2**31, 0.1)) < 1e-4


def test_pcm_has_the_level_that_ffmpeg_gives():
    samples = with_clock([modulate(0.4 * np.sin(2 * np.pi * 5000 / DSD64 * np.arange(65536)))] * 2, 2)
    ours = Decoded(samples, DSD64 * 2, "dsd").sound[:, 0] / 2**31
    to_dsf(samples, ratio=2)
    theirs = np.frombuffer(ffmpeg("-i", "out.dsf", "-f", "f32le", "-"), "<f4")[::2]
    assert abs(tone_in(ours, 5000 / 88200)) == pytest.approx(abs(tone_in(theirs, 5000 / 352800)), rel=1e-3)


def test_faults_close_together_are_one_event():
    samples = with_clock(random_bits(2, 9000))
    for at in 3000, 3200, 7000:
        samples[4 * at:4 * at + 4] &= 0xFE
    assert to_dsf(samples)[1].events == ["frames-lost"] * 2


def test_a_coarse_and_drifting_clock_is_measured_and_loses_nothing():
    sent = random_bits(2, 100000)
    got, decoded = to_dsf(with_clock(sent, np.linspace(2.1, 2.11, 200000)), ratio=2.11)
    assert np.array_equal(got, sent) and not decoded.events
    assert decoded.report["measured_rate"] == pytest.approx(DSD64, rel=1e-3)
