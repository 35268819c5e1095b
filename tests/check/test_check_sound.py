"""The sound card, and other sound, on each PCM carrier."""
import numpy as np
import pytest

import cards
from programs import advstream, ffmpeg

SENT = cards.sound(8, 12000)


def write(samples, path="heard.wav", *filters, codec="pcm_s24le", rate=48000):
    raw = (np.asarray(samples) << 8).astype("<i4").tobytes()
    ffmpeg("-f", "s32le", "-ar", rate, "-ac", samples.shape[1], "-i", "-", *filters, "-c:a", codec, path, stdin=raw)


def check(samples, *filters, protocol="i2s", options=(), **format):
    write(samples, "heard.wav", *filters, **format)
    advstream("encode", "heard.wav", "--protocol", protocol, "-o", "in.sr")
    return cards.check_file("in.sr", "--protocol", protocol, *options)


def kinds(result):
    return [kind for kind, _ in cards.faults(result)]


@pytest.mark.parametrize("protocol", ["i2s", "left", "right", "tdm", "aes3", "spdif"])
def test_each_carrier_is_bit_exact_and_needs_no_options(protocol):
    result = check(SENT[5000:5600], protocol=protocol)
    assert result["exact"] and result["findings"] == [] and result["summary"].endswith(" samples, bit-exact")
    assert [pin["carries"] for pin in result["pins"]] == [f"channel {n}" for n in range(1, 9)]
    assert cards.check_file("in.sr")["summary"] == result["summary"]


def test_twenty_frames_are_enough():
    assert check(SENT[777:797, :2])["exact"]


def test_the_order_of_the_channels():
    result = check(SENT[:300, [1, 0, 2, 3, 6, 7, 4, 5]])
    assert kinds(result) == ["exchanged-channels"]
    assert [int(pin["carries"][-1]) for pin in result["pins"]] == [2, 1, 3, 4, 7, 8, 5, 6]


@pytest.mark.parametrize(
    "frames, evidence",
    [
        (np.r_[0:300, 301:600], "1 frame lost, in 1 place, first at frame 300"),
        (np.r_[0:300, 299:600], "1 frame doubled, in 1 place, first at frame 300"),
        (np.r_[0:200, 9000:9200, 9198:9400], "8,800 frames lost, 2 frames doubled, in 2 places"),
        (np.r_[0:30, 31:600], "1 frame lost"),
        (np.r_[0:590, 591:600], "1 frame lost"),
    ],
)
def test_lost_and_doubled_frames(frames, evidence):
    result = check(SENT[frames, :2])
    assert kinds(result) == ["dropout"] and evidence in result["findings"][0]["evidence"]


def test_a_mute_is_a_dropout_but_a_players_rests_are_not():
    muted = SENT[:900, :2].copy()
    muted[400:500] = 0
    assert "100 frames replaced" in check(muted)["findings"][0]["evidence"]
    rest, ends = np.zeros((100, 2), int), cards.sound(2, 600, 479700)
    assert check(np.concatenate([rest, ends[:300], rest, ends[300:]]))["exact"]
    assert check(ends)["exact"]


@pytest.mark.parametrize(
    "gain, words", [(0.5, "6.02 dB quieter"), (0.99, "0.09 dB quieter"), (-2, "louder, and inverted")]
)
@pytest.mark.parametrize("codec", ["pcm_s24le", "pcm_s16le"])
def test_a_change_of_gain(gain, words, codec):
    result = check(SENT[:2000, :2], "-af", f"volume={gain}:precision=double", codec=codec)
    assert kinds(result) == ["level"] and words in result["findings"][0]["evidence"]


def test_sixteen_bits_pass_but_are_not_exact():
    result = check(SENT[:600, :2] & ~255)
    assert result["passed"] and not result["exact"] and "cut to 16 bits" in result["findings"][0]["evidence"]
    dithered = check(SENT[:600, :2], "-af", "aresample=osf=s16:dither_method=triangular", codec="pcm_s16le")
    assert kinds(dithered) == ["dithered"]


def test_wrong_bits_and_a_dead_line():
    heard = SENT[:600].copy()
    heard[[10, 400], 1] ^= [1 << 20, 1]
    heard[:, 2:4] = 0
    result = check(heard)
    assert kinds(result) == ["noisy", "stuck"]
    assert [place["frame"] for place in result["pins"][1]["first_errors"]] == [10, 400]


def test_other_sound_is_not_found():
    result = check(SENT[:3000, :2], "-ar", 44100)
    assert kinds(result) == ["not-found"] and "44100 Hz" in result["findings"][0]["evidence"]
    assert kinds(check(SENT[:600, :2] * 0)) == ["not-found"]


@pytest.mark.parametrize("graph", ["anoisesrc=d=0.2:c=pink:seed=1", "sine=997:d=0.2", "sine=1000:d=0.2"])
def test_expected_sound(graph):
    ffmpeg("-f", "lavfi", "-i", graph, "-ar", 48000, "-ac", 2, "-c:a", "pcm_s16le", "sent.wav")
    sent = np.frombuffer(ffmpeg("-i", "sent.wav", "-f", "s32le", "-"), "<i4").reshape(-1, 2) >> 8
    assert check(sent[4000:5000], options=["--expect", "sent.wav"])["exact"]
    assert kinds(check(np.delete(sent[4000:5000], 500, 0), options=["--expect", "sent.wav"])) == ["dropout"]
    assert kinds(check(SENT[:600, :2], options=["--expect", "sent.wav"])) == ["not-found"]
