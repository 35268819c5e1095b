"""Damage and awkward ends in captures with real timings."""
import numpy as np
import pytest

from programs import advstream
from signals import DE, HS, VS, Bt656, Rgb, decode, timed

VGA = dict(h=(16, 96, 48), v=(10, 2, 33), positive=False)
PAL = dict(h=(12, 63, 69), v=(2, 3, 19), fields=2, positive=False)
BY_DE, BY_HS = Rgb("DE=24,HS=25,VS=26").options, [*Rgb("HS=25,VS=26").options, "--timing", "vga"]


def check(signal, words, options, pictures, wrong=(), events=()):
    got, report = decode([words], *options)
    assert signal.wrong_rows(got, pictures) == set(wrong)
    assert [(event["frame"], event["line"]) for event in report["events"]] == list(events)
    assert len(report["formats"]) == 1 and report["formats"][0]["timing"]


def ntsc(count):
    signal = Bt656()
    signal.blank_words, signal.above, signal.below = 276, 16, 3
    pictures = signal.pictures(count, 720, 487)
    return signal, pictures, np.concatenate(signal.lines(pictures, fields=2))


@pytest.mark.parametrize("frame, row", [(0, 100), (0, 101), (1, 101)])
def test_a_dropout_in_the_first_frame(frame, row):
    signal, pictures, words = ntsc(3)
    words[signal.at[frame, row] * 1716 + 600 :][: 3 * 1716] = 0
    check(signal, words, signal.options, pictures, [(frame, row + 2 * n) for n in range(4)], [(frame, row)])


@pytest.mark.parametrize("lines_cut", [1, 2, 4])
@pytest.mark.parametrize("count", [2, 3])
def test_a_cut_frame_of_525_lines_is_not_a_smaller_whole_one(lines_cut, count):
    signal, pictures, words = ntsc(count)
    check(signal, words[signal.at[0, 2 * lines_cut] * 1716 - 800 :], signal.options, pictures[1:])


def test_ending_in_the_first_line_of_a_second_field():
    signal, pictures, words = ntsc(2)
    check(signal, words[: signal.at[1, 1] * 1716 + 800], signal.options, pictures[:1])


def test_loose_lines_of_two_fields_are_still_bt601():
    signal, _, words = ntsc(2)
    found = decode([words[100 * 1716 : 800 * 1716]], *signal.options)[1]["formats"][0]
    assert found["height"] > 576 and found["colorspace"] == "601"


@pytest.mark.parametrize("start", [0, 864, 8 * 864])
def test_one_interlaced_frame_from_a_trigger_on_vs(start):
    pictures = Rgb.pictures(1, 720, 576)
    check(Rgb(), timed(pictures, **PAL)[start:], BY_DE, pictures)


def test_a_lost_word_does_not_undo_interlace():
    pictures = Rgb.pictures(3, 720, 576)
    check(Rgb(), np.delete(timed(pictures, **PAL), (625 + 22) * 864 + 400), BY_DE, pictures, [(1, 0)], [(1, 0)])


def at(frame, row, x):
    return (525 * frame + 35 + row) * 800 + x


@pytest.mark.parametrize("frame", [0, 1, 3])
@pytest.mark.parametrize("level", [0, 0xFFFFFFFF])
def test_a_loss_of_signal_that_looks_like_sync(frame, level):
    pictures = Rgb.pictures(4, 640, 480)
    words = timed(pictures, **VGA)
    words[at(frame, 100, 400) : at(frame, 103, 400)] = level
    got, report = decode([words], *BY_DE)
    assert Rgb().wrong_rows(got, pictures) == {(frame, row) for row in range(100, 104)}
    assert [(event["frame"], event["line"]) for event in report["events"]] == [(frame, 100)]


@pytest.mark.parametrize("options, pin, length", [(BY_DE, DE, 800), (BY_HS, HS, 96)], ids=["DE", "HS"])
def test_the_second_frame_lacks_its_first_line(options, pin, length):
    pictures = Rgb.pictures(4, 640, 480)
    words = timed(pictures, **VGA)
    pulse = words[at(1, 0, 0) : at(1, 0, length)]
    pulse[:] = pulse & ~np.uint32(DE) if pin == DE else pulse | HS
    check(Rgb(), words, options, pictures, [(1, 0)], [(1, 0)])


def test_a_glitch_does_not_turn_vs_over():
    pictures = Rgb.pictures(2, 640, 480)
    words = timed(pictures, **VGA)
    words[10 * 800 + 300] ^= VS
    check(Rgb(), words, BY_HS, pictures, [], [(0, None)])


@pytest.mark.parametrize("row, count, rows", [(100, 817, [100, 101]), (479, 1, [479])])
@pytest.mark.parametrize("frames", [2, 3])
def test_words_lost_between_counted_lines(row, count, rows, frames):
    pictures = Rgb.pictures(frames, 640, 480)
    words = np.delete(timed(pictures, **VGA), slice(at(1, row, 160), at(1, row, 160) + count))
    check(Rgb(), words, BY_HS, pictures, [(1, n) for n in rows], [(1, row)])


@pytest.mark.parametrize("option", [["--timing", "720p60"], ["--size", "720x400"]])
def test_a_size_that_sync_contradicts_is_reported(option):
    signal, _, words = ntsc(2)
    report = decode([words], *signal.options, *option)[1]
    assert [event["kind"] for event in report["events"]] == ["other-size"]
    assert report["formats"][0]["timing"] == "480i60"


def test_v210_goes_only_where_it_fits():
    advstream("encode", "bars", "--mode", "bt656", "--size", "48x8", "-o", "in.656")
    command = ["decode", "in.656", "--mode", "bt656", "--pix-fmt", "v210", "-o"]
    assert len(advstream(*command, "-").stdout) == 128 * 8
    for name in ("a.nut", "a.mkv", "a.png"):
        assert "cannot hold" in advstream(*command, name, status=2).stderr


@pytest.mark.parametrize("name", ["out.csv", "out.vcd.gz"])
def test_a_format_that_is_only_read_is_not_written_as_raw(name):
    assert "cannot write" in advstream("encode", "bars", "--mode", "bt656", "-o", name, status=2).stderr


@pytest.mark.parametrize("options", [BY_DE, BY_HS], ids=["DE", "HS"])
@pytest.mark.parametrize("fault, x, count", [("doubled", 107, 400), ("doubled", 661, 230), ("low", 350, 616)])
def test_half_a_line_out_of_step(options, fault, x, count):
    pictures = Rgb.pictures(3, 640, 480)
    words, start = timed(pictures, **VGA), at(1, 100, x)
    if fault == "low":
        words[start : start + count] = 0
    got, report = decode([words[: start + count], words[start + count * (fault == "low") :]], *options)
    assert Rgb().wrong_rows(got, pictures) <= {(1, 100), (1, 101)}
    assert report["events"] and all(event["frame"] == 1 for event in report["events"])


def test_words_lost_in_the_back_porch():
    pictures = Rgb.pictures(2, 640, 480)
    words = np.delete(timed(pictures, **VGA), slice(at(1, -6, 136), at(1, -6, 226)))
    check(Rgb(), words, BY_HS, pictures, [], [(0, None)])
