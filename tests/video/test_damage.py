"""A damaged line keeps its place, harms no other, and is one event."""
from pathlib import Path

import numpy as np
import pytest

from programs import advstream
from signals import DE, FIELD, HS, VS, Bt656, Rgb, decode

SIGNALS = {"codes": Bt656, "all pins": Rgb, "DE and VS": lambda: Rgb("DE=24,VS=26"), "DE alone": lambda: Rgb("DE=24")}
PLACES = [(frame, row) for frame in (0, 1, 3) for row in (0, 5, 11)]


def cut(line, at, count):
    return np.delete(line, slice(at, at + count))


def without_start(line):
    line = line.copy()
    if line.dtype == np.uint8:
        line[36] = 0x7F
    else:
        line &= ~np.uint32(DE)
    return line


FAULTS = {
    "lost word": lambda line: cut(line, 81, 1),
    "doubled word": lambda line: np.insert(line, 81, line[81]),
    "lost third": lambda line: cut(line, 70, 77),
    "doubled half": lambda line: np.insert(line, 60, line[60:190]),
    "no start": without_start,
}


def assert_one_event(report, frame, rows, kinds=None):
    assert len(report["events"]) == 1, report["events"]
    event = report["events"][0]
    assert event["frame"] == frame and event["line"] in rows and event["kind"] in (kinds or [event["kind"]]), event
    return event


@pytest.mark.parametrize("name", SIGNALS)
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_stays_in_its_line(name, fault):
    signal = SIGNALS[name]()
    pictures = signal.pictures(4)
    for frame, row in PLACES:
        lines = signal.lines(pictures)
        at = signal.at[frame, row]
        lines[at] = FAULTS[fault](lines[at])
        got, report = decode(lines, *signal.options)
        assert signal.wrong_rows(got, pictures) <= {(frame, row)}, (frame, row)
        event = assert_one_event(report, frame, [row])
        assert abs(event["position"] - sum(map(len, lines[:at]))) < 1.3 * len(lines[0])


@pytest.mark.parametrize("name", ["codes", "all pins"])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_in_a_field_stays_in_its_line(name, fault):
    signal = SIGNALS[name]()
    pictures = signal.pictures(4, height=24)
    for frame, row in [(0, 0), (0, 1), (0, 23), (2, 0), (2, 1), (2, 11), (2, 22), (3, 23)]:
        lines = signal.lines(pictures, fields=2)
        lines[signal.at[frame, row]] = FAULTS[fault](lines[signal.at[frame, row]])
        got, report = decode(lines, *signal.options)
        assert signal.wrong_rows(got, pictures) <= {(frame, row)}, (frame, row)
        assert_one_event(report, frame, [row])


@pytest.mark.parametrize("name", SIGNALS)
@pytest.mark.parametrize("frame", [0, 2])
def test_lines_after_a_gap_keep_their_places(name, frame):
    signal = SIGNALS[name]()
    pictures = signal.pictures(4, height=40)
    lines = signal.lines(pictures)
    start = signal.at[frame, 10] * len(lines[0]) + 100
    got, report = decode([cut(np.concatenate(lines), start, 3 * len(lines[0]) + 50)], *signal.options)
    assert signal.wrong_rows(got, pictures) == {(frame, row) for row in range(10, 14)}
    assert_one_event(report, frame, [10])


@pytest.mark.parametrize("name", SIGNALS)
@pytest.mark.parametrize("frame", [0, 2])
def test_lines_after_a_loss_of_signal_keep_their_places(name, frame):
    signal = SIGNALS[name]()
    pictures = signal.pictures(4, height=40)
    lines = signal.lines(pictures)
    for row in range(10, 22):
        lines[signal.at[frame, row]] = np.full_like(lines[0], 0x10)
    got, report = decode(lines, *signal.options)
    assert signal.wrong_rows(got, pictures) == {(frame, row) for row in range(10, 22)}
    assert_one_event(report, frame, [9, 10])
    assert report["damaged_frames"] == 1


@pytest.mark.parametrize(
    "pin, at", [(DE, 100), (DE, 25), (HS, 100), (HS, 30), (VS, 100), (VS, 5), (FIELD, 100), (FIELD, 40)]
)
@pytest.mark.parametrize("length", [1, 3])
def test_a_glitch_on_a_sync_pin_spoils_nothing(pin, at, length):
    signal = Rgb()
    pictures = signal.pictures(3)
    lines = signal.lines(pictures)
    lines[signal.at[1, 5]][at : at + length] ^= pin
    got, report = decode(lines, *signal.options)
    assert not signal.wrong_rows(got, pictures)
    assert_one_event(report, 1, [4 if at < 20 else 5], ["sync-glitch"])


def test_a_missing_vsync_is_made_up_for():
    signal = Rgb()
    pictures = signal.pictures(4)
    lines = signal.lines(pictures)
    lines[signal.at[2, 0] - 2] &= ~np.uint32(VS)
    got, report = decode(lines, *signal.options)
    assert not signal.wrong_rows(got, pictures)
    assert_one_event(report, 2, [0], ["missing-sync"])


@pytest.mark.parametrize(
    "at, flip, kind",
    [(39, 1 << bit, "corrected-code") for bit in range(7)]
    + [
        (39, 0x03, "missing-code"),
        (39, 0x80, "missing-code"),
        (37, 0x10, "missing-code"),
        (232, 0x01, "missing-code"),
        (235, 0x30, "missing-code"),
    ],
)
def test_a_broken_code_spoils_nothing(at, flip, kind):
    signal = Bt656()
    pictures = signal.pictures(3)
    words = np.concatenate(signal.lines(pictures))
    words[signal.at[1, 5] * 232 + at] ^= flip
    got, report = decode([words], *signal.options)
    assert not signal.wrong_rows(got, pictures)
    assert_one_event(report, 1, [5], [kind])


def test_a_word_lost_in_blanking_is_reported():
    signal = Bt656()
    pictures = signal.pictures(3)
    lines = signal.lines(pictures)
    lines[signal.at[1, 5]] = cut(lines[signal.at[1, 5]], 12, 1)
    got, report = decode(lines, *signal.options)
    assert not signal.wrong_rows(got, pictures)
    assert_one_event(report, 1, [4], ["line-period"])


def test_a_stuck_pin_does_not_hide_the_codes():
    signal = Bt656()
    pictures = signal.pictures(2) & 0xFB | 1
    got, report = decode([line & 0xFB for line in signal.lines(pictures)], *signal.options)
    assert not signal.wrong_rows(got, pictures)
    assert [(event["kind"], event["message"][:3]) for event in report["events"]] == [("stuck-pin", "P18")]


@pytest.mark.parametrize("name", SIGNALS)
@pytest.mark.parametrize(
    "sizes",
    [
        [(96, 12), (64, 12)],
        [(96, 12), (96, 20)],
        [(96, 20), (96, 12)],
        [(96, 12), (98, 12)],
        [(48, 12), (300, 30), (48, 12)],
    ],
)
@pytest.mark.parametrize("count", [1, 3])
def test_a_new_size_carries_on_in_a_numbered_file(name, sizes, count):
    if name == "DE alone" and count == 1:
        count = 2  # With no other sign of it, a size has to be seen twice.
    signal = SIGNALS[name]()
    parts = [signal.pictures(count, *size, seed=n) for n, size in enumerate(sizes)]
    lines = [line for part in parts for line in signal.lines(part, closed=part is parts[-1])]
    got, report = decode(lines, *signal.options)
    assert not signal.wrong_rows(got, parts[0])
    for number, part in enumerate(parts[1:], 2):
        assert not signal.wrong_rows(np.fromfile(f"out-{number}.raw", np.uint8), part)
    assert [event["kind"] for event in report["events"]] == ["format-change"] * (len(sizes) - 1)
    assert [(f["width"], f["height"]) for f in report["formats"]] == sizes


def test_progressive_to_interlaced_at_the_same_width():
    signal = Bt656()
    first, second = signal.pictures(3, height=24), signal.pictures(3, height=24, seed=2)
    got, report = decode(signal.lines(first, closed=False) + signal.lines(second, fields=2), *signal.options)
    assert not signal.wrong_rows(got, first)
    assert not signal.wrong_rows(np.fromfile("out-2.raw", np.uint8), second)
    assert [f["interlaced"] for f in report["formats"]] == [False, True]


@pytest.mark.parametrize("name", SIGNALS)
def test_a_burst_of_noise_spares_the_frames_around_it(name):
    signal = SIGNALS[name]()
    pictures = signal.pictures(6, height=40)
    lines = signal.lines(pictures)
    for row in range(15, 20):
        noise = np.random.default_rng(row).bytes(lines[0].nbytes)
        lines[signal.at[3, row]] = np.frombuffer(noise, lines[0].dtype)
    got, report = decode(lines, *signal.options)
    assert signal.wrong_rows(got, pictures) <= {(3, row) for row in range(14, 21)}
    assert {event["frame"] for event in report["events"]} == {3}


@pytest.mark.parametrize("name", SIGNALS)
@pytest.mark.parametrize("content", ["noise", "zeros", "ones", "blanking"])
def test_no_video_is_an_error(name, content):
    signal = SIGNALS[name]()
    data = {
        "noise": np.random.default_rng(1).bytes(1 << 22),
        "zeros": bytes(1 << 22),
        "ones": b"\xff" * (1 << 22),
        "blanking": signal.lines(signal.pictures(1))[0].tobytes() * 50,
    }[content]
    Path("in.bin").write_bytes(data)
    Path("out.y4m").write_text("earlier work")
    assert "no video" in advstream("decode", "in.bin", *signal.options, "-o", "out.y4m", status=1).stderr
    assert Path("out.y4m").read_text() == "earlier work"
    assert sorted(path.name for path in Path().iterdir()) == ["in.bin", "out.y4m"]


@pytest.mark.parametrize("name", ["codes", "DE alone"])
@pytest.mark.parametrize("width, height", [(16386, 4), (8, 16386)])
def test_a_frame_past_the_limit_is_refused(name, width, height):
    signal = SIGNALS[name]()
    np.concatenate(signal.lines(signal.pictures(2, width, height))).tofile("in.bin")
    assert "over 16384" in advstream("decode", "in.bin", *signal.options, "-f", "null", status=1).stderr


@pytest.mark.parametrize("name", SIGNALS)
@pytest.mark.parametrize("where", ["before", "after"])
@pytest.mark.parametrize("seed", [449, 1079])
def test_noise_around_the_signal_makes_no_frames(name, where, seed):
    signal = SIGNALS[name]()
    pictures = signal.pictures(3)
    lines = signal.lines(pictures)
    noise = [np.frombuffer(np.random.default_rng(seed).bytes(1 << 21), lines[0].dtype)]
    got, report = decode(noise + lines if where == "before" else lines + noise, *signal.options)
    assert not signal.wrong_rows(got, pictures)
    assert len(report["formats"]) == 1 and len(report["events"]) <= 4


@pytest.mark.parametrize("frame", [0, 1])
@pytest.mark.parametrize("lost", [77, 116, 150])
def test_words_lost_in_vertical_blanking_are_not_interlace(frame, lost):
    signal = Rgb("DE=24,VS=26")
    pictures = signal.pictures(3)
    lines = signal.lines(pictures)
    lines[signal.at[frame, 0] - 2] = cut(lines[signal.at[frame, 0] - 2], 50, lost)
    got, report = decode(lines, *signal.options)
    assert not signal.wrong_rows(got, pictures) and report["frames"] == 3


@pytest.mark.parametrize("name", ["codes", "all pins"])
@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("fields", [1, 2])
def test_two_frames_are_enough_to_place_a_first_or_last_line(name, fault, fields):
    signal = SIGNALS[name]()
    pictures = signal.pictures(2, height=24)
    for place in [(0, 0), (0, 23), (1, 0), (1, 23)]:
        lines = signal.lines(pictures, fields)
        lines[signal.at[place]] = FAULTS[fault](lines[signal.at[place]])
        got, report = decode(lines, *signal.options)
        assert signal.wrong_rows(got, pictures) <= {place}, place
        assert_one_event(report, place[0], [place[1]])
