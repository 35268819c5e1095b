"""Rasters with their blanking, and timings recognised from HS and VS."""
import numpy as np
import pytest

from programs import advstream
from signals import Bt656, decode

HS, VS, DE = 1 << 8, 1 << 9, 1 << 10
GRAY = ["--mode", "gray", "--word-bytes", 2, "--pins", "DATA=7:0,HS=8,VS=9"]


def rasters(count=3, width=200, height=40):
    return np.random.default_rng(1).integers(0, 256, (count, height, width), np.uint8)


def screen(frames, hs=20, vs=None, vs_delay=0, fields=1):
    """Rows of words with positive sync. The capture starts five rows early and ends five late."""
    _, height, width = frames.shape
    rows = np.concatenate([frame[field::fields] for frame in frames for field in range(fields)])
    words = np.concatenate([rows[-5:], rows, rows[:5]]).astype("<u2")
    words[:, :hs] |= HS
    for start in np.arange(len(frames) * fields + 1) * height * width // fields + 5 * width + vs_delay:
        words.reshape(-1)[start:][: vs or 3 * width] |= VS
    return words


def check(words, frames, *options, wiring=GRAY, wrong=(), events=()):
    got, report = decode([words], *wiring, *options)
    assert [(event["kind"], event["frame"], event["line"]) for event in report["events"]] == list(events)
    assert len(got) == frames.size
    assert np.argwhere((got.reshape(frames.shape) != frames).any(axis=2)).tolist() == list(wrong)
    return report["formats"][0]


@pytest.mark.parametrize("inverted", [0, HS, VS, HS | VS])
@pytest.mark.parametrize("start", [0, 13, 990])
def test_any_polarity_and_start(inverted, start):
    frames = rasters()
    assert check(screen(frames).ravel()[start:] ^ inverted, frames, "--raster")["sync"] == "raster"


def test_an_unlisted_timing_brings_a_note():
    screen(rasters()).tofile("in.bin")
    message = advstream("decode", "in.bin", *GRAY, "--sync", "hv", "-f", "null", "--strict").stderr
    assert "200 words a line and 40 lines a frame" in message
    assert "note" not in advstream("decode", "in.bin", *GRAY, "--raster", "-f", "null").stderr


@pytest.mark.parametrize("low", [100, 102])
def test_a_square_hs_is_negative(low):
    frames = rasters()
    check(screen(frames, hs=low) ^ HS, frames, "--raster")


@pytest.mark.parametrize("vs_delay", [-140, -100, -1, 1, 45])
def test_a_frame_starts_at_the_hs_after_vs_or_just_before(vs_delay):
    frames = rasters()
    check(screen(frames, vs_delay=vs_delay), frames, "--raster")


def test_a_vs_of_one_clock():
    frames = rasters()
    check(screen(frames, vs=1), frames, "--raster")


def test_a_glitch_on_vs_starts_no_frame():
    frames = rasters()
    words = screen(frames)
    words[[20, 70], 100:130] |= VS
    check(words, frames, "--raster")


@pytest.mark.parametrize("start", [0, 10])
def test_interlace(start):
    frames = rasters(height=41)
    assert check(screen(frames, fields=2)[start:], frames[start > 0 :], "--raster")["interlaced"]


@pytest.mark.parametrize("start", [0, 10])
def test_field_in_place_of_vs(start):
    frames = rasters(height=41)
    words = screen(frames, fields=2) & ~np.uint16(VS)
    words[(np.arange(len(words)) - 5) % 41 >= 21] |= VS
    assert check(words[start:], frames[start > 0 :], "--raster", "--set", "VS_OUT_SEL=0")["interlaced"]


def test_with_no_clock_a_sample_more_is_no_damage():
    frames = rasters()
    rows = [np.append(row, row[-1:]) if n % 3 == 0 else row for n, row in enumerate(screen(frames))]
    check(np.concatenate(rows), frames, "--raster")


@pytest.mark.parametrize("width, more", [(200, 2), (3000, 5)])
def test_how_far_a_row_may_be_out_with_no_clock(width, more):
    frames = rasters(width=width)
    for extra, events in ((more, []), (more + 1, [("line-period", 1, 20)])):
        check(np.insert(screen(frames).ravel(), 66 * width, [0] * extra), frames, "--raster", events=events)


def test_with_a_clock_a_word_more_is_damage():
    frames = rasters()
    words = np.insert(screen(frames).ravel(), 66 * 200, 0).repeat(2)
    words[1::2] |= 1 << 11
    wiring = [*GRAY[:-1], GRAY[-1] + ",LLC=11"]
    check(words, frames, "--raster", wiring=wiring, events=[("line-period", 1, 20)])


def test_lost_words_harm_one_row():
    frames = rasters()
    words = np.delete(screen(frames), np.s_[65 * 200 + 50 : 65 * 200 + 90])
    check(words, frames, "--raster", wrong=[[1, 20]], events=[("line-period", 1, 20)])


def test_rows_are_counted_where_hs_is_missing():
    frames = rasters()
    words = screen(frames)
    words[65:75] &= ~np.uint16(HS)
    words[67, 60:80] |= HS
    check(words, frames, "--raster", events=[("missing-sync", 1, 20)])


def test_odd_hs_around_vs_is_no_damage():
    frames = rasters()
    words = screen(frames)
    for top in (5, 45, 85):
        words[top + 1 : top + 6] &= ~np.uint16(HS)
    check(words, frames, "--raster")


@pytest.mark.parametrize("idle", [0, VS, HS | VS])
def test_a_loss_of_signal_makes_no_frame(idle):
    frames = rasters(12)
    words = screen(frames)
    words[5 + 3 * 40 : 5 + 8 * 40] = idle
    got, report = decode([words], *GRAY, "--raster")
    assert np.array_equal(got, np.delete(frames, np.s_[3:8], 0).ravel())
    assert [event["kind"] for event in report["events"]] == ["missing-frames"]


@pytest.mark.parametrize("row, events", [(4, []), (8, [("line-period", 1, 8)])])
def test_hs_may_jump_just_after_vs(row, events):
    frames = rasters()
    check(np.insert(screen(frames).ravel(), (46 + row) * 200, [0] * 40), frames, "--raster", events=events)


def test_noise_before_the_signal():
    frames = rasters()
    noise = np.random.default_rng(1).choice(np.uint16([0, HS]), 300)
    got = decode([noise, screen(frames)], *GRAY, "--raster")[0]
    assert np.array_equal(got, frames.ravel())


def test_a_new_period_is_followed():
    before, after = rasters(), rasters(8, 260, 60)
    report = decode([screen(before)[:-5], screen(after)[5:]], *GRAY, "--raster", "--frames", 99)[1]
    assert (report["formats"][-1]["width"], report["formats"][-1]["height"]) == (260, 60)


@pytest.mark.parametrize("fault", ["still VS", "a clock on HS", "noise on HS"])
def test_what_is_no_raster(fault):
    words = screen(rasters(499, 200, 10)).ravel() & ~np.uint16(VS if fault == "still VS" else HS)
    if fault == "a clock on HS":
        words[np.arange(len(words)) % 8 < 4] |= HS
    if fault == "noise on HS":
        words |= np.random.default_rng(1).choice(np.uint16([0, HS]), len(words) // 50).repeat(50)
    words.tofile("in.bin")
    message = advstream("decode", "in.bin", *GRAY, "--raster", "-f", "null", status=1).stderr
    assert ("VS has no pulses" if fault == "still VS" else "HS shows no whole lines") in message


def test_de_shows_which_chroma_comes_first():
    words = screen(rasters())
    words[:, 31:191] |= DE
    words[:, 1::4] &= 0xFF00
    wiring = ["--mode", "bt656", "--word-bytes", 2, "--pins", "DATA=7:0,HS=8,VS=9,DE=10"]
    got = decode([words], *wiring, "--raster", "--frames", 1)[0]
    assert got[4000:6000].any() and not got[6000:].any()


@pytest.mark.parametrize("timing, size", [("288p50", (864, 312)), ("pal", (864, 625)), ("ntsc", (858, 525))])
@pytest.mark.parametrize("pins", ["DATA=15:0", "DATA=15:0,HS=16,VS=17"])
def test_crop_cuts_the_picture_out(timing, size, pins):
    options = ["--mode", "yc16", "--pins", pins]
    advstream("encode", "bars", *options, "--timing", timing, "--frames", 3, "-o", "in.bin")
    words = np.fromfile("in.bin", "u1")
    picture = decode([words], *options, "--frames", 1)[0]
    whole = decode([words], *options, "--raster")[1]["formats"][0]
    assert (whole["width"], whole["height"], whole["colorspace"]) == (*size, "601")
    by_codes, height = "HS" not in pins, len(picture) // 1440
    x = size[0] - 720 if by_codes else {"ntsc": 120}.get(timing, 132)
    y = {"288p50": 22 + 2 * by_codes, "pal": 44 + 4 * by_codes, "ntsc": 36 + 8 * by_codes}[timing]
    cropped = decode([words], *options, "--raster", "--crop", f"720x{height}+{x}+{y}", "--frames", 1)[0]
    assert np.array_equal(cropped, picture)


def test_a_raster_of_codes_runs_from_eav():
    signal = Bt656()
    lines = signal.lines(signal.pictures(4))
    got = decode(lines, *signal.options, "--raster", "--frames", 1)[0]
    assert np.array_equal(got, signal.planar([np.array(lines[15:32])]))


@pytest.mark.parametrize("timing", ["576p50", "576i50", "288p50"])
def test_a_listed_timing_is_recognised(timing):
    advstream("encode", "ramp", *GRAY, "--timing", timing, "--frames", 2, "-o", "e.bin")
    words = np.fromfile("e.bin", "<u2")
    got, report = decode([words], *GRAY)
    assert (report["formats"][0]["timing"], report["formats"][0]["sync"]) == (timing, "hv")
    assert np.array_equal(got, decode([words], *GRAY, "--timing", timing)[0])


@pytest.mark.parametrize("width, hs, sync", [(800, 96, "hv"), (800, 90, "raster"), (2200, 44, "hv"), (1056, 128, "hv")])
def test_a_few_lines_are_cut_only_by_a_timing_with_their_hs(width, hs, sync):
    assert decode([screen(rasters(1, width), hs)[10:16]], *GRAY)[1]["formats"][0]["sync"] == sync


def test_a_few_lines_with_a_vs_that_two_timings_could_have_keep_their_blanking():
    assert decode([screen(rasters(1, 2200), 44)[:30]], *GRAY)[1]["formats"][0]["sync"] == "raster"
