"""S/PDIF and raw AES3."""
import numpy as np
import pytest

from audio_pins import (Decoded, aes3_pins, decode_pcm, pack, random_sound, read_sound, resample, serial_pins,
                        spdif_pins, subframes, with_bounce, with_clock, wrong_frames)

CELLS = 48000 * 128


def spdif(sound, ratio=4, jitter=0.0, bad_parity=(), **flags):
    return resample(pack(spdif_pins(subframes(sound, **flags), bad_parity)), ratio, jitter)


@pytest.mark.parametrize("rate, ratio, jitter", [
    (96000, 1.953, 0), (48000, 2, 0), (48000, 2.035, 0), (44100, 2.126, 0), (192000, 2.5, 0.1), (32000, 4.1, 0.2),
    (88200, 16.3, 0.3)])
@pytest.mark.parametrize("inverted", [0, 1])
def test_coarse_sampling_and_jitter(rate, ratio, jitter, inverted):
    sent = random_sound(1500)
    got, decoded = decode_pcm(spdif(sent, ratio, jitter) ^ inverted, rate * 128 * ratio, "spdif")
    assert not wrong_frames(got, sent) and not decoded.events and decoded.report["outputs"][0]["rate"] == rate


@pytest.mark.parametrize("period", [700, 100000])
def test_a_wandering_clock(period):
    sent = random_sound(1000)
    ratio = 5 * (1 + 0.025 * np.sin(2 * np.pi * np.arange(128 * 1000 + 6) / period))
    got, decoded = decode_pcm(spdif(sent, ratio), CELLS * 5, "spdif")
    assert not wrong_frames(got, sent) and not decoded.events


def test_locks_after_idle_and_noise():
    sent = random_sound(300)
    noise = np.repeat(np.arange(20000) % 2, np.random.default_rng(1).integers(1, 14, 20000))
    got, decoded = decode_pcm(np.hstack([np.zeros(70000), noise, spdif(sent)]), CELLS * 4, "spdif")
    assert not wrong_frames(got, sent) and not decoded.events


def test_four_skewed_lines_are_eight_channels():
    sent = random_sound(700, 8)
    samples = spdif(sent)
    skewed = sum(np.pad(samples & 1 << line, (5 * line, 15 - 5 * line), "edge") for line in range(4))
    got, decoded = decode_pcm(skewed[20:-20], CELLS * 4, "spdif")
    assert not wrong_frames(got, sent[1:-1]) and not decoded.events


def test_one_line_of_four_drops_out():
    sent = random_sound(700, 8)
    samples = spdif(sent)
    samples[100 * 512 + 99:400 * 512 - 99] &= 0xFB
    got, decoded = decode_pcm(samples, CELLS * 4, "spdif")
    sent[100:400, 4:6] = 0
    assert not wrong_frames(got, sent) and decoded.events == ["line-lost"]


def test_ap0_is_preferred_unless_more_channels_are_asked_for():
    sent = random_sound(50, 10)
    pins = ["--pins", "AP0=0,AP1=1,AP2=2,AP3=3,AP4=4"]
    assert not wrong_frames(decode_pcm(spdif(sent), CELLS * 4, "spdif", *pins)[0], sent[:, :2])
    assert not wrong_frames(decode_pcm(spdif(sent), CELLS * 4, "spdif", *pins, "--channels", 6)[0], sent[:, 2:8])


def test_a_parity_error_is_one_event():
    sent = random_sound(300)
    got, decoded = decode_pcm(spdif(sent, bad_parity=[(123, 1)]), CELLS * 4, "spdif")
    assert not wrong_frames(got, sent) and decoded.events == ["parity"] and decoded.report["parity_errors"] == 1
    assert decoded.report["events"][0]["frame"] == 123
    assert decoded.report["events"][0]["time"] == pytest.approx(123 / 48000, abs=1e-6)
    Decoded(spdif(sent, bad_parity=[(123, 1)]), CELLS * 4, "spdif", "--strict", status=1)


@pytest.mark.parametrize("length, frames", [(1, 1), (30, 1), (200 * 1024, 201)])
def test_a_glitch_or_a_gap_moves_nothing(length, frames):
    sent = random_sound(600)
    samples = spdif(sent, 8)
    at = 150 * 1024 + 300
    samples[at:at + length] = 1 - samples[at]
    got, decoded = decode_pcm(samples, CELLS * 8, "spdif")
    assert wrong_frames(got, sent) == list(range(150, 150 + frames)) and decoded.events == ["frames-lost"]


@pytest.mark.parametrize("ratio, share, rebounds", [(32.55, 0.001, 1), (8.14, 0.3, 1), (8.14, 1, 1), (32.55, 0.5, 3)])
def test_bounce(ratio, share, rebounds):
    sent = random_sound(300)
    got, decoded = decode_pcm(with_bounce(spdif(sent, ratio), 0, share, rebounds), CELLS * ratio, "spdif")
    assert not wrong_frames(got, sent) and decoded.events == ["bounce"]


def test_a_change_of_rate():
    decoded = Decoded(np.hstack([spdif(random_sound(300), 6), spdif(random_sound(200), 3)]), CELLS * 6, "spdif")
    assert decoded.parts("path", "rate", "frames") == [("out.wav", 48000, 300), ("out-2.wav", 96000, 200)]


@pytest.mark.parametrize("blocks", [1, 5, 6, 96])
def test_a_change_of_word_length(blocks):
    first, second = random_sound(192 * blocks, bits=16), random_sound(400)
    slots = np.concatenate([subframes(first, "0400000202"), subframes(second, "040000020b")])
    decoded = Decoded(resample(pack(spdif_pins(slots)), 4), CELLS * 4, "spdif")
    assert decoded.events == ["format-change"]
    assert not wrong_frames(decoded.sound, first) and not wrong_frames(read_sound("out-2.wav"), second)


def test_undersampling_is_named():
    assert "two samples a half-cell" in Decoded(spdif(random_sound(300), 0.9), CELLS * 0.9, "spdif", status=1).stderr


def test_consumer_status_validity_and_user_bits():
    flags = np.zeros((400, 2), np.uint8)
    flags[192, 0] = flags[196, 1] = 1
    decoded = Decoded(spdif(random_sound(400), status="0801211002", invalid=flags, user=flags), 44100 * 128 * 4,
                      "spdif")
    assert decoded.report["channel_status"] == {
        "use": "consumer", "content": "PCM", "sample_rate": 44100, "word_length": 16, "emphasis": "50/15 us",
        "copyright": "asserted", "category": "compact disc (0x01)", "source": 1, "channel": 2,
        "clock_accuracy": "50 ppm", "bytes": "0801211002".ljust(48, "0")}
    assert (decoded.report["invalid_samples"], decoded.report["user_bits_set"]) == (2, 2)
    assert decoded.report["user_data"] == "0102".ljust(96, "0")
    assert "sample rate 44100 Hz, word length 16 bits" in decoded.stderr and "another rate" not in decoded.stderr


@pytest.mark.parametrize("byte, rate", [
    ("0b", 64000), ("8b", 128000), ("4b", 256000), ("cb", 512000), ("0d", 352800), ("8d", 705600), ("4d", 1411200),
    ("05", 384000), ("45", 1536000), ("c5", 1024000), ("85", None), ("29", 768000)])
def test_the_rate_has_extension_bits(byte, rate):
    _, decoded = decode_pcm(spdif(random_sound(50), status="040000" + byte), CELLS * 4, "spdif")
    assert decoded.report["channel_status"]["sample_rate"] == rate


def test_a_status_that_contradicts_the_clock_is_noted():
    assert "another rate" in Decoded(spdif(random_sound(100)), 44100 * 128 * 4, "spdif").stderr


@pytest.mark.parametrize("status, expected", [
    ("3d02000002".ljust(46, "0") + "9b", {"emphasis": "J.17", "source_clock": "unlocked", "channel_mode": "stereo",
                                          "crc": "good"}),
    ("01".ljust(46, "0") + "32", {"sample_rate": None, "crc": "good"}),
    ("85082c000000" + b"MIX1".hex(), {"sample_rate": 48000, "word_length": 24, "origin": "MIX1", "crc": "wrong"})])
def test_professional_status(status, expected):
    _, decoded = decode_pcm(spdif(random_sound(200), status=status), CELLS * 4, "spdif")
    assert decoded.report["channel_status"].items() >= {"use": "professional", **expected}.items()


@pytest.mark.parametrize("zeros_first", [0, 4])
@pytest.mark.parametrize("delay, start_level, flag_both", [(0, 1, False), (1, 0, False), (0, 0, True), (1, 1, True)])
def test_aes3_in_every_layout(zeros_first, delay, start_level, flag_both):
    sent = random_sound(700, 4)
    pins = aes3_pins(subframes(sent), zeros_first, delay, start_level, flag_both)
    got, decoded = decode_pcm(with_clock(pins[:, 40:]), 48000 * 64 * 4, None, "--set", "I2SOUTMODE=3")
    assert not wrong_frames(got, sent[1:]) and not decoded.events
    assert decoded.report["channel_status"]["sample_rate"] == 48000


@pytest.mark.parametrize("slot, every, status", [(29, 150, 0), (29, 10, 1), (27, 10, 1)])
def test_aes3_bears_a_little_damage_to_its_zeros_and_flags(slot, every, status):
    pins = aes3_pins(subframes(random_sound(700)))
    pins[1, 3 + 64 + slot::64 * every] = 1
    decoded = Decoded(with_clock(pins), 48000 * 64 * 4, "aes3", output="out.raw", status=status)
    assert status or decoded.parts("frames") == [(700,)]


def test_aes3_of_16_bits_that_shows_no_flag_has_its_zeros_last():
    sent = random_sound(60, bits=16)
    got, _ = decode_pcm(with_clock(aes3_pins(subframes(sent))), 48000 * 64 * 4, "aes3")
    assert not wrong_frames(got, sent)


def test_i2s_is_not_taken_for_aes3():
    Decoded(with_clock(serial_pins(random_sound(700))), 48000 * 64 * 4, "aes3", status=1)


@pytest.mark.parametrize("ratio, jitter", [(8.138, 0.12), (20.35, 0.15)])
def test_a_subframe_cut_before_its_closing_edge_is_left_out(ratio, jitter):
    for seed in range(150):
        sent = random_sound(12 + seed, seed=seed)
        cells = pack(spdif_pins(subframes(sent)))
        last_edges = np.flatnonzero(np.diff(cells))[-4:] + 1
        closing_edge = last_edges[np.flatnonzero(np.diff([*last_edges, len(cells)]) >= 3)[-1]]
        _, decoded = decode_pcm(resample(cells[:closing_edge], ratio, jitter), CELLS * ratio, "spdif")
        assert not decoded.events, seed
