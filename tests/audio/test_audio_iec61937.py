"""Compressed audio in place of PCM."""
from pathlib import Path

import numpy as np
import pytest

from audio_pins import (Decoded, aes3_pins, decode_pcm, pack, random_sound, resample, serial_pins, spdif_pins,
                        subframes, tones, with_clock, wrong_frames)
from compressed_streams import CODECS, stream_and_bursts
from programs import stream_info

NOT_PCM = "060000020b"
AC3_FRAME = 768


def carry(sound, carrier="i2s", rate=48000):
    """The arguments of Decoded."""
    if carrier == "spdif":
        return resample(pack(spdif_pins(subframes(sound, NOT_PCM))), 2.3), rate * 128 * 2.3, carrier
    pins = aes3_pins(subframes(sound, NOT_PCM)) if carrier == "aes3" else serial_pins(sound, carrier)
    return with_clock(pins, 2), rate * sound.shape[1] * 64 if carrier == "tdm" else rate * 128, carrier


def burst(data_type, payload=(), frames=32):
    words = np.array([0xF872, 0x4E1F, data_type, 16 * len(payload), *payload], np.uint32) << 16
    return np.pad(words.view(np.int32), (0, 2 * frames - len(words))).reshape(-1, 2)


def unwrap(sound, *options, extension="ac3", **carrier):
    decoded = Decoded(*carry(sound, **carrier), *options, output="out." + extension)
    return Path(decoded.output).read_bytes(), decoded


@pytest.mark.parametrize("name", ["ac3", "eac3", "dts", "dts-full", "mp2", "mp2-low", "mp3", "aac"])
def test_each_codec_comes_out_whole(name):
    stream, bursts = stream_and_bursts(name)
    got, decoded = unwrap(bursts, extension=CODECS[name][0], rate=CODECS[name][3])
    assert got == stream and not decoded.events


@pytest.mark.parametrize("carrier", ["left", "right", "tdm", "aes3", "spdif"])
def test_each_carrier(carrier):
    stream, bursts = stream_and_bursts("ac3")
    got, decoded = unwrap(np.pad(bursts, ((0, 0), (0, 6))) if carrier == "tdm" else bursts, carrier=carrier)
    assert got == stream and not decoded.events


@pytest.mark.parametrize("data_type, samples", [(0x0C, 1024), (0x0D, 2048)])
def test_dts_with_longer_frames(data_type, samples):
    frame = [0x7FFE, 0x8001, 0xFC00 | (samples // 32 - 1) << 2, 199 << 4, *range(96)]
    got, _ = unwrap(np.vstack([burst(data_type, frame, samples)] * 2), extension="dts")
    assert got == np.array(frame * 2, ">u2").tobytes()


@pytest.mark.parametrize("name, carrier, options", [
    ("truehd", "spdif", ["--hbr"]), ("dts-hd", "aes3", ["--hbr"]), ("truehd", "i2s", []), ("dts-hd", "i2s", [])])
def test_hbr(name, carrier, options):
    stream, bursts = stream_and_bursts(name)
    got, decoded = unwrap(bursts.reshape(-1, 8), *options, extension=CODECS[name][0], carrier=carrier, rate=192000)
    # FFmpeg never sends its last, unfinished MAT frame.
    assert stream.startswith(got) and len(got) >= len(stream) * (0.85 if name == "truehd" else 1) and not decoded.events


def test_truehd_joined_midway_starts_at_a_major_sync():
    stream, bursts = stream_and_bursts("truehd")
    got, decoded = unwrap(bursts.reshape(-1, 8)[500:], extension="thd", rate=192000)
    assert got[4:8] == bytes.fromhex("f8726fba") and got in stream and len(got) > len(stream) // 2
    assert not decoded.events
    assert stream_info("out.thd", "codec_name") == {"codec_name": "truehd"}


def test_truehd_resumes_after_a_broken_unit():
    stream, bursts = stream_and_bursts("truehd")
    bursts = bursts.copy()
    bursts[2 * 15360 + 100:2 * 15360 + 3000] = 0x12340000
    got, decoded = unwrap(bursts.reshape(-1, 8), extension="thd", rate=192000)
    assert decoded.events == ["burst-error"] and got[-5000:] in stream and got[:5000] == stream[:5000]


def test_bursts_cut_by_the_ends_are_left_out():
    stream, bursts = stream_and_bursts("ac3")
    got, decoded = unwrap(bursts[50:-1400])
    assert got == stream[AC3_FRAME:-AC3_FRAME] and not decoded.events


def test_null_and_pause_bursts_are_counted():
    stream, bursts = stream_and_bursts("ac3")
    got, decoded = unwrap(np.vstack([burst(0), bursts[:1536], burst(3, [96, 0]), burst(3, [0, 0]), bursts[1536:]]))
    assert got == stream and not decoded.events
    assert (decoded.report["null_bursts"], decoded.report["pause_bursts"]) == (1, 2)
    assert "only null or pause" in Decoded(*carry(np.vstack([burst(0)] * 9)), status=1).stderr


@pytest.mark.parametrize("word, change, kind, lost", [
    (0, 1, "burst-lost", 1), (2, 0x80, "burst-error", 0), (2, 0x13, "burst-type", 1)])
def test_a_damaged_header(word, change, kind, lost):
    stream, bursts = stream_and_bursts("ac3")
    bursts = bursts.copy()
    bursts.ravel()[2 * 1536 + word] ^= change << 16
    got, decoded = unwrap(bursts)
    assert got == stream[:AC3_FRAME] + stream[(1 + lost) * AC3_FRAME:] and decoded.events == [kind]


def test_no_noise_is_written_unasked():
    _, bursts = stream_and_bursts("ac3")
    Path("out.wav").write_text("precious")
    message = Decoded(*carry(bursts[50:]), status=1).stderr
    assert "AC-3" in message and ".ac3" in message
    assert "--pcm" in Decoded(*carry(bursts[50:150], "spdif"), status=1).stderr
    assert Path("out.wav").read_text() == "precious"
    assert ".ac3" in Decoded(*carry(bursts), output="out.dts", status=1).stderr
    assert not wrong_frames(decode_pcm(*carry(bursts), "--pcm")[0], bursts)


def test_pcm_is_not_written_as_a_compressed_stream():
    assert ".wav" in Decoded(*carry(random_sound(100)), output="out.ac3", status=1).stderr
    assert not Path("out.ac3").exists()


def test_pcm_that_happens_to_hold_the_sync_words():
    sent = random_sound(300, bits=16)
    sent[100:102] = burst(1, frames=2)
    sent[200:202] = np.array([[0x7FFE, -0x7FFF], [-1, -1]]) << 16
    assert not wrong_frames(decode_pcm(*carry(sent))[0], sent)


def test_switching_between_pcm_and_compressed_audio():
    stream, bursts = stream_and_bursts("ac3")
    sound = np.vstack([random_sound(5000), bursts, random_sound(4000)])
    decoded = Decoded(*carry(sound))
    assert decoded.parts("path", "frames") == [("out.wav", 5000), ("out-2.ac3", len(bursts)), ("out-3.wav", 4000)]
    assert Path("out-2.ac3").read_bytes() == stream
    assert decoded.events == ["format-change"] * 2
    got, decoded = unwrap(sound)
    assert got == stream and decoded.events == ["format-change"] * 2


@pytest.mark.parametrize("carrier", ["i2s", "spdif"])
@pytest.mark.parametrize("pcm", [tones(300), tones(2500), random_sound(100)], ids=["short", "long", "deep"])
def test_a_short_stretch_of_pcm_before_or_between_bursts_is_kept(carrier, pcm):
    stream, bursts = stream_and_bursts("ac3")
    decoded = Decoded(*carry(np.vstack([pcm, bursts, pcm, bursts]), carrier))
    assert not wrong_frames(decoded.sound, pcm) and Path("out-2.ac3").read_bytes() == stream
    assert decoded.parts("codec") == [("pcm",), ("ac3",)] * 2 and decoded.parts("frames")[2] == (len(pcm),)


@pytest.mark.parametrize("name", ["ac3", "eac3", "dts", "mp2", "mp3", "aac"])
def test_the_remains_of_a_burst_are_never_pcm(name):
    _, bursts = stream_and_bursts(name)
    for cut in 3, 40, 150:
        decoded = unwrap(bursts[cut:14000], extension=CODECS[name][0], rate=CODECS[name][3])[1]
        assert not decoded.events, cut


def test_a_few_smooth_words_before_a_burst_are_not_pcm():
    assert not unwrap(np.vstack([tones(8), np.zeros((99, 2), np.int32), stream_and_bursts("ac3")[1]]))[1].events


def test_a_change_of_codec_is_an_event():
    decoded = unwrap(np.vstack([stream_and_bursts("ac3")[1], stream_and_bursts("dts")[1]]))[1]
    assert decoded.parts("path") == [("out.ac3",), ("out-2.dts",)] and decoded.events == ["format-change"]


@pytest.mark.parametrize("frames, carrier", [(2000, "i2s"), (5000, "spdif")])
def test_data_left_out_before_the_first_burst_is_an_event(frames, carrier):
    stream, bursts = stream_and_bursts("ac3")
    noise = random_sound(frames, bits=16)
    got, decoded = unwrap(np.vstack([noise, np.zeros((8, 2), np.int32), bursts]), carrier=carrier)
    assert got == stream and decoded.events == ["burst-lost"]
