"""Captures with no whole line: which stretch each kind of sync finds."""
import numpy as np
import pytest

from programs import advstream
from signals import DE, HS, Bt656, Rgb, decode, timed


def check(signal, words, row, *options):
    got, report = decode([words], *signal.options, *options)
    assert np.array_equal(got, signal.planar([row[None]])) and not report["events"]


def refusal(words, *options):
    np.ravel(words).tofile("in.bin")
    return advstream("decode", "in.bin", *options, "-f", "null", status=1).stderr


@pytest.mark.parametrize("pins, inverted", [("DE=24", 0), ("DE=24", DE), ("DE=24,HS=25", DE)])
@pytest.mark.parametrize(
    "start, end, row, pixels", [(0, 150, 0, np.s_[:110]), (100, 300, 0, np.s_[60:]), (200, 400, 1, np.s_[:128])]
)
def test_de(pins, inverted, start, end, row, pixels):
    signal, picture = Rgb(pins), Rgb.pictures(1)
    words = np.concatenate(signal.lines(picture)[signal.above :])[start:end]
    check(signal, words ^ np.uint32(inverted), picture[0, row, pixels])


def test_hs_shows_the_polarity_of_de_on_a_flat_picture():
    signal, picture = Rgb("DE=24,HS=25"), np.full((1, 2, 192), 0x123456, np.uint32)
    check(signal, np.concatenate(signal.lines(picture)[signal.above :])[:150] ^ np.uint32(DE), picture[0, 0, :110])


def test_a_de_that_never_moves():
    signal, row = Rgb("DE=24,HS=25"), Rgb.pictures(1, 5000)[0, 0]
    check(signal, row[:4096] | DE, row[:4096])
    check(signal, row[:1024], row[:1024], "--set", "INV_F_POL=1")
    assert "DE never changes" in refusal(row[:1024], *signal.options)
    assert "DE never changes" in refusal(row | DE, *signal.options)
    row[500:540] |= HS
    assert "DE never changes" in refusal(row[:1024] | DE, *signal.options)


def test_the_ends_of_noise_on_de_are_no_line():
    words = np.random.default_rng(1).choice(np.uint32([0, DE]), 600) | Rgb.pictures(1, 600)[0, 0]
    words[:100] |= DE
    assert "no whole lines" in refusal(words, *Rgb("DE=24").options)


@pytest.mark.parametrize(
    "start, end, row, words", [(30, 141, 0, np.s_[:100]), (101, 250, 0, np.s_[64:]), (201, 400, 1, np.s_[:128])]
)
def test_codes(start, end, row, words):
    signal, picture = Bt656(), Bt656.pictures(1)
    check(signal, np.concatenate(signal.lines(picture)[signal.above :])[start:end], picture[0, row, words])


def test_a_code_of_vertical_blanking_frames_nothing():
    signal = Bt656()
    refusal(signal.lines(signal.pictures(1))[0][20:200], *signal.options)


def test_a_lone_code_needs_all_its_bits():
    signal = Bt656()
    refusal(signal.lines(signal.pictures(1))[signal.above][20:200], *signal.options, "--pins", "DATA=7:3")


@pytest.mark.parametrize("start, end, row, pixels", [(300, 1000, 0, np.s_[156:]), (700, 1500, 1, np.s_[:556])])
def test_one_hs_pulse(start, end, row, pixels):
    signal, picture = Rgb("HS=25,VS=26"), Rgb.pictures(1, 640, 480)
    words = timed(picture, (16, 96, 48), (10, 2, 33), positive=False)[35 * 800 :][start:end]
    check(signal, words, picture[0, row, pixels], "--timing", "vga")
    refusal(words, *signal.options, "--timing", "720p60")


def test_no_sync():
    signal, row = Bt656(), Bt656.pictures(1)[0, 0]
    got = decode([row], *signal.options, "--sync", "none", "--size", "720x576")[0]
    assert np.array_equal(got, signal.planar([row[None]]))


def test_the_shift_of_de_is_undone():
    signal, picture = Rgb("DE=24"), Rgb.pictures(1)
    words = signal.lines(picture)[signal.above][:150]
    words[40:43] ^= DE
    check(signal, words, picture[0, 0, :110], "--set", "DE_H_START=3")
