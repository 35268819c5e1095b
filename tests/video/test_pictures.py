"""Lost frames and short captures as the tool reports them, and the options that shape the picture."""
import numpy as np
import pytest

from programs import advstream
from signals import Bt656, Rgb, decode, timed


def events(report):
    return [(event["kind"], event["frame"]) for event in report["events"]]


@pytest.mark.parametrize("signal", [Bt656(), Rgb(), Rgb("DE=24")], ids=["codes", "pins", "DE"])
def test_lost_frames_are_one_event(signal):
    pictures = signal.pictures(10)
    lines = signal.lines(pictures)
    lines[3 * 17 : 7 * 17] = [np.full_like(lines[0], 0x10)] * (4 * 17)
    got, report = decode(lines, *signal.options)
    assert not signal.wrong_rows(got, pictures[[0, 1, 2, 7, 8, 9]])
    assert events(report) == [("missing-frames", 3)]
    assert report["events"][0]["position"] == signal.at[3, 0] * 232 + 40
    assert report["events"][0]["message"] == "4 frames never came"
    advstream("decode", "in.bin", *signal.options, "--strict", "-f", "null", status=1)


@pytest.mark.parametrize("pins", ["DE=24,HS=25,VS=26", "HS=25,VS=26"])
@pytest.mark.parametrize("kept, frame", [([0, 2], 1), ([0], None)])
def test_untidy_sync_belongs_to_the_loss(pins, kept, frame):
    signal = Rgb(pins)
    pictures = signal.pictures(3, 640, 480)
    words = timed(pictures, (16, 96, 48), (10, 2, 33), positive=False)
    words[520 * 800 + 300 : 1045 * 800 if frame else None] = 0
    got, report = decode([words], *signal.options, "--timing", "vga")
    assert not signal.wrong_rows(got, pictures[kept])
    assert events(report) == [("missing-frames", frame)]


@pytest.mark.parametrize("rows_lost, kinds", [(0, []), (3, [("missing-code", 2)])])
def test_a_loss_that_takes_the_last_eav(rows_lost, kinds):
    signal = Bt656()
    lines = signal.lines(signal.pictures(7, 1920))
    for at in range(signal.at[2, 11] + 1 - rows_lost, 5 * 17):
        lines[at] = np.full_like(lines[0], 0x10)
    assert events(decode(lines, *signal.options)[1]) == [*kinds, ("missing-frames", 3)]


def test_a_new_rate_is_a_new_format_with_exact_pictures():
    signal = Rgb("DE=24,VS=26,LLC=28")
    pictures = signal.pictures(6)
    lines = signal.lines(pictures)
    clocked = [
        line.repeat(ticks) | np.tile(np.arange(ticks, dtype=np.uint32) * 2 // ticks << 28, len(line))
        for line, ticks in zip(lines, [4] * (3 * 17) + [6] * len(lines))
    ]
    got, report = decode(clocked, *signal.options, "--sample-rate", 232 * 17 * 4 * 60)
    assert events(report) == [("format-change", 3)]
    assert [(found["first_frame"], found["fps"]) for found in report["formats"]] == [(0, 60), (3, 40)]
    rest = np.fromfile("out-2.raw", np.uint8) if len(got) < pictures.size * 3 else got[:0]
    assert not signal.wrong_rows(np.concatenate([got, rest]), pictures)


def one_row(signal, words, row, *options):
    """The note of a capture that gives just this row."""
    got, report = decode([words], *signal.options, "--strict", *options)
    assert not signal.wrong_rows(got, row[None, None]) and report["partial_frames"] == 1
    return report["formats"][0]["note"]


@pytest.mark.parametrize(
    "first, pixels, seen",
    [
        (-100, (0, 0, 924), "924 pixels from the start of a line; in 1080p60, for example,"),
        (300, (0, 300, 1324), "1024 pixels from the middle of a line, or else DE is stuck"),
        (1000, (0, 1000, 1920), "920 pixels from the end of a line"),
        (1800, (1, 0, 624), "624 pixels from the start of a line; in 1080p60, whose blanking it has,"),
        (1400, (0, 1400, 1920), "520 pixels from the end"),
    ],
)
def test_with_no_whole_line_the_longest_stretch_is_the_picture(first, pixels, seen):
    signal = Rgb("DE=24,HS=25,VS=26")
    pictures = signal.pictures(1, 1920, 2)
    words = timed(pictures, (88, 44, 148), (1, 1, 1))[2 * 2200 + 192 + first :][:1024]
    note = one_row(signal, words, pictures[0, pixels[0], pixels[1] : pixels[2]])
    assert seen in note and "a line takes 2200 samples and a frame 2475000" in note


@pytest.mark.parametrize("first, kept", [(30, slice(0, 500)), (701, slice(428, 1440))])
def test_one_code_frames_a_stretch(first, kept):
    signal = Bt656()
    signal.blank_words = 276
    pictures = signal.pictures(1, 720)
    end = 778 if first < 276 else 1760
    words = np.concatenate(signal.lines(pictures))[5 * 1716 :][first:end]
    note = one_row(signal, words, pictures[0, 2, kept], "--timing", "ntsc")
    assert "in 480i60 a line takes 1716 samples and a frame 900900" in note


def test_the_depth_counts_the_analyzers_samples():
    signal = Rgb("DE=24,LLC=28")
    pictures = signal.pictures(1, 1280, 2)
    words = timed(pictures, (110, 40, 220), (1, 1, 1))[2 * 1650 + 1440 :][:1000]
    clocked = words.repeat(4) | np.tile(np.uint32([0, 0, 1, 1]) << 28, len(words))
    note = one_row(signal, clocked, pictures[0, 1, :530])
    assert "in 720p60, whose blanking it has, a line takes 6600 samples and a frame 4950000" in note


def test_a_stretch_of_unknown_phase_says_so():
    words = Bt656.pictures(1, 200)[0, 0].astype(np.uint16) | 256
    _, report = decode([words], "--mode", "bt656", "--word-bytes", 2, "--pins", "DATA=7:0,DE=8")
    assert "components may be exchanged" in report["formats"][0]["note"]


def test_a_few_lines_say_what_a_frame_takes():
    signal = Rgb()
    words = timed(signal.pictures(1, 1280, 9), (110, 40, 220), (1, 1, 1))[3 * 1650 : 8 * 1650]
    note = decode([words], *signal.options)[1]["formats"][0]["note"]
    assert "5 whole lines; in 720p60, which has such lines," in note and "a frame 1237500" in note


@pytest.mark.parametrize("repeat", [2, 3, 4])
def test_repeated_pixels_are_dropped(repeat):
    signal = Rgb()
    pictures = signal.pictures(3, 96)
    got, _ = decode(signal.lines(pictures.repeat(repeat, 2)), *signal.options, "--repeat", repeat, "--crop", "90x8+5+2")
    assert not signal.wrong_rows(got, pictures[:, 2:10, 5:95])


def test_repeats_are_dropped_on_several_threads():
    signal = Rgb()
    pictures = signal.pictures(2, 320, 240)
    options = ["--repeat", 2, "--pix-fmt", "bgr24", "--threads", 3]
    got, _ = decode(signal.lines(pictures.repeat(2, 2)), *signal.options, *options)
    assert np.array_equal(got, pictures[..., None].view(np.uint8)[..., :3].ravel())


@pytest.mark.parametrize("repeat", [2, 3, 4])
@pytest.mark.parametrize("repeated", ["words", "pixels"])
@pytest.mark.parametrize("mode, depth", [("yc16", 8), ("bt1120", 10)])
def test_repeats_in_422(repeat, repeated, mode, depth):
    y, c = np.random.default_rng(1).integers(0, 1 << depth, (2, 4, 64), np.uint32)
    cb, cr = c[:, 0::2], c[:, 1::2]
    cr[0, 2:] = cb[0, 2:] = 128
    by_pixel = np.stack([cb.repeat(repeat, 1), cr.repeat(repeat, 1)], -1).reshape(4, -1)
    words = y.repeat(repeat, 1) << depth | (c.repeat(repeat, 1) if repeated == "words" else by_pixel)
    size = f"{64 * repeat}x4"
    got, _ = decode([words], "--mode", mode, "--word-bytes", 4, "--sync", "none", "--size", size, "--repeat", repeat)
    assert np.array_equal(got.view("u1" if depth == 8 else "<u2"), np.concatenate([y, cb, cr], None))


# Heights and active spaces from HDMI 1.4's figures of frame packing.
PACKINGS = {
    "720p": (1280, (110, 40, 220), (5, 5, 20), 1470, {"left": [(0, 720)], "right": [(750, 1470)]}),
    "1080i": (
        1920,
        (88, 44, 148),
        (2, 5, 15),
        2228,
        {"left": [(0, 540), (1125, 1665)], "right": [(563, 1103), (1688, 2228)]},
    ),
}


@pytest.mark.parametrize("name", PACKINGS)
def test_an_eye_of_frame_packed_3d(name):
    width, h, v, height, eyes = PACKINGS[name]
    signal = Rgb("DE=24,VS=26")
    rows = np.arange(height, dtype=np.uint32)[None, :, None]
    words = timed(rows.repeat(width, 2), h, v)
    for view, fields in eyes.items():
        got, report = decode([words], *signal.options, "--view", view, "--crop", f"2x{name[:-1]}")
        woven = np.stack([rows[0, top:bottom] for top, bottom in fields], 1).reshape(1, -1, 1)
        assert not signal.wrong_rows(got, woven.repeat(2, 2)) and not report["events"]
        found = report["formats"][0]
        assert (found["timing"], found["interlaced"]) == (name + "60", len(fields) == 2)
    said = advstream("decode", "in.bin", *signal.options, "--timing", name + "60", "--strict", "-f", "null").stderr
    assert "frame-packed 3D" in said and "--view left" in said


@pytest.mark.parametrize(
    "height, fields, size, differs",
    [
        (12, 1, "192x12", False),
        (12, 1, "190x12", True),
        (12, 1, "192x14", True),
        (487, 2, "192x480", False),
        (508, 2, "192x480", False),
        (510, 2, "192x480", True),
        (478, 2, "192x480", True),
        (487, 1, "192x480", True),
        (487, 2, "192x576", True),
    ],
)
def test_another_size_than_was_given(height, fields, size, differs):
    signal = Rgb()
    _, report = decode(signal.lines(signal.pictures(2, height=height), fields), *signal.options, "--size", size)
    assert events(report) == [("other-size", 0)] * differs


@pytest.mark.parametrize("words, size, differs", [(1000, "192x12", False), (1000, "96x12", True), (200, "96x1", True)])
def test_a_short_capture_need_only_fit_in_the_size(words, size, differs):
    signal = Rgb()
    start = np.concatenate(signal.lines(signal.pictures(1))[4:])[:words]
    _, report = decode([start], *signal.options, "--size", size)
    assert events(report) == [("other-size", 0)] * differs


def test_a_flat_picture_has_no_eyes():
    signal = Rgb()
    np.concatenate(signal.lines(signal.pictures(2))).tofile("in.bin")
    done = advstream("decode", "in.bin", *signal.options, "--view", "left", "-f", "null", status=2)
    assert "192x12 is not" in done.stderr


@pytest.mark.parametrize(
    "size, options, pixel",
    [
        ("720x576", "", "16:15"),
        ("720x480", "", "8:9"),
        ("704x576", "", "12:11"),
        ("1440x288", "", "4:15"),
        ("1440x576", "--repeat 2", "16:15"),
        ("720x576", "--crop 64x64", "16:15"),
        ("720x576", "--aspect 16:9 --crop 64x64", "64:45"),
        ("720x400", "", "0:0"),
        ("848x480", "", "0:0"),
        ("1440x1080", "--aspect 16:9", "4:3"),
    ],
)
def test_the_shape_of_a_pixel(size, options, pixel):
    """Y4M leaves square pixels unstated."""
    width, height = map(int, size.split("x"))
    np.zeros(2 * width * height, np.uint8).tofile("in.bin")
    advstream("decode", "in.bin", "--mode", "yc16", "--sync", "none", "--size", size, *options.split(), "-o", "out.y4m")
    with open("out.y4m", "rb") as header:
        assert b"A" + pixel.encode() in header.readline().split()
