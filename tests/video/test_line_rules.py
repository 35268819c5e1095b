"""Signals on which one rule of video/lines decides, so that each test fails without its rule."""
import numpy as np
import pytest

from signals import DE, FIELD, HS, VS, Bt656, Rgb, decode, timed

VGA = dict(h=(16, 96, 48), v=(10, 2, 33), positive=False)


def check(signal, words, pictures, *options, wrong=(), events=()):
    got, report = decode(words, *signal.options, *options)
    assert signal.wrong_rows(got, pictures) == set(wrong)
    assert events is None or [event["kind"] for event in report["events"]] == list(events)


def flat(count, height=12):
    return np.full((count, height, 192), 0x123456, np.uint32)


def test_hs_outweighs_data_that_moves_in_blanking():
    signal = Rgb("DE=24,HS=25")
    words = np.array(signal.lines(flat(1))[3:15])
    words[:, :40] |= Rgb.pictures(1, 40)[0]
    check(signal, [words, words[0, :5]], flat(1))


@pytest.mark.parametrize("first_line", [0, 4])
def test_vertical_blanking_shows_the_polarity_of_de(first_line):
    signal, pictures = Rgb("DE=24"), flat(3, 40)
    check(signal, [np.array(signal.lines(pictures))[first_line:] ^ np.uint32(DE)], pictures[first_line > 0 :])


def test_av_codes_do_not_make_blanking_look_like_picture():
    signal, pictures = Bt656(), np.resize(np.uint8([90, 81, 240, 81]), (1, 12, 192))
    words = np.array(signal.lines(pictures)[3:15], "<u2")
    words[:, 40:] |= 0x100
    check(signal, [words, words[0, :5]], pictures, "--pins", "DATA=7:0,DE=8")


def test_a_few_pulses_do_not_decide_the_polarity_of_de():
    signal, pictures = Rgb("DE=24,HS=25"), Rgb.pictures(3)
    pulses = np.tile(np.uint32([0] * 10 + [DE] * 15 + [DE | HS] * 15), 3)
    check(signal, [pulses, np.zeros(5000, np.uint32), *signal.lines(pictures)], pictures, events=None)


def test_lines_right_behind_noise_on_de():
    signal, pictures = Rgb("DE=24,VS=26"), Rgb.pictures(1, height=30)
    noise = np.random.default_rng(1).choice(np.uint32([0, DE]), 500)
    check(signal, [noise, *signal.lines(pictures)], pictures, events=None)


def test_noise_on_vs_starts_no_field():
    signal, pictures = Rgb("DE=24,VS=26"), Rgb.pictures(1, height=30)
    lines = signal.lines(pictures)
    for at in (13, 14):
        lines[at] = np.random.default_rng(1).choice(np.uint32([0, VS]), 232) * (np.arange(232) < 200)
    check(signal, lines, pictures, wrong=[(0, 10), (0, 11)], events=None)


def test_a_dropout_of_de_is_judged_by_the_new_width():
    signal, before, after = Rgb("DE=24,VS=26"), Rgb.pictures(3, 96), Rgb.pictures(3)
    lines = signal.lines(before, closed=False) + signal.lines(after)
    lines[-10][200:203] &= ~np.uint32(DE)
    report = decode(lines, *signal.options)[1]
    assert [event["kind"] for event in report["events"]] == ["format-change", "sync-glitch"]


def test_a_pulse_of_vs_between_two_lines_ends_a_frame():
    signal, pictures = Rgb("DE=24,VS=26"), Rgb.pictures(3)
    words = np.array([line for line in signal.lines(pictures) if line[-1] & DE] + [np.zeros(232, np.uint32)])
    words[::12, 10:20] |= VS
    check(signal, [words], pictures)


def test_field_is_not_believed_for_a_fragment():
    signal, pictures = Rgb("DE=24,FIELD=27"), Rgb.pictures(1)
    words = np.array(signal.lines(pictures)[3:15])
    words[6, 10:30] |= DE
    words[6, 8:32] |= FIELD
    check(signal, [words, words[0, :5]], pictures, events=["stray-line"])


def test_two_codes_with_no_protection_bits_may_be_chance():
    words = Bt656.pictures(1, 15000, 1).ravel()
    words[100:104], words[204:208] = [255, 0, 0, 0x80], [255, 0, 0, 0x90]
    decode([words], "--mode", "bt656", status=1)


def test_three_still_pins_are_a_wrong_wiring():
    signal = Bt656()
    decode([np.array(signal.lines(signal.pictures(2))) & 0xF8], *signal.options, status=1)


def test_one_sav_in_a_stream_of_eavs_is_damage():
    signal, pictures = Bt656(), Bt656.pictures(3)
    lines = [np.delete(line, np.s_[4:40]) for line in signal.lines(pictures)]
    lines[signal.at[0, 5]][100:104] = [255, 0, 0, 0x80]
    check(signal, lines, pictures, wrong=[(0, 5)], events=None)


def test_a_code_that_is_broken_on_chroma_alone_is_reported():
    signal, pictures = Bt656(), Bt656.pictures(2)
    lines = [np.concatenate([line[:4].repeat(2), line[36:40].repeat(2), line[40:]]) for line in signal.lines(pictures)]
    lines[signal.at[0, 5]][8] = 0x80
    assert [event["kind"] for event in decode(lines, "--mode", "yc16")[1]["events"]] == ["missing-code"]


def test_a_wrong_protection_bit_among_the_first_codes_is_reported():
    signal, pictures = Bt656(), Bt656.pictures(2)
    lines = signal.lines(pictures)
    lines[signal.at[0, 1]][39] ^= 1
    check(signal, lines, pictures, events=["corrected-code"])


def test_the_first_line_does_not_decide_which_codes_there_are():
    signal, pictures = Bt656(), Bt656.pictures(3, 1280)
    lines = signal.lines(pictures)[signal.at[0, 0] :]
    lines[0][36] = lines[1][36] = 0
    got = decode(lines, *signal.options)[0]
    assert np.array_equal(got[-2 * pictures[0].size :], signal.planar(pictures[1:]))


def test_a_code_that_ends_in_zero_is_not_corrected():
    signal, pictures = Bt656(), Bt656.pictures(3)
    lines = signal.lines(pictures)
    lines[signal.at[1, 4]][39] = 0
    check(signal, lines, pictures, events=["missing-code"])


def by_hs(words, pictures, **expected):
    check(Rgb("HS=25,VS=26"), [words], pictures, "--sync", "hv", "--timing", "vga", **expected)


@pytest.fixture(name="vga")
def two_frames_of_vga():
    pictures = Rgb.pictures(2, 640, 480)
    return timed(pictures, **VGA).reshape(-1, 800), pictures


def test_hs_may_be_a_little_slow(vga):
    words, pictures = vga
    by_hs(np.hstack([words, words[:, -2:]]), pictures, events=None)


def test_a_field_is_counted_off_without_vs(vga):
    words, pictures = vga
    words[525:527] |= VS
    by_hs(words, pictures, events=["missing-sync"])


@pytest.mark.parametrize("pulse", [np.s_[400:440], np.s_[785:795]], ids=["out of step", "short"])
def test_a_false_hs_starts_no_line(vga, pulse):
    words, pictures = vga
    words[700, pulse] &= ~np.uint32(HS)
    by_hs(words, pictures, events=["sync-glitch"])


def test_vs_may_come_late_in_the_blanking():
    pictures = Rgb.pictures(2, 640, 480)
    words = timed(pictures, **VGA)
    by_hs(words & ~np.uint32(VS) | np.roll(words, 147) & VS, pictures)


def test_half_a_line_of_vs_starts_no_field(vga):
    words, pictures = vga
    words[700, 200:600] &= ~np.uint32(VS)
    by_hs(words, pictures)
