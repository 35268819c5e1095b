"""The command line: text, several captures, the page, and what is refused."""
import base64
import json
import re
from pathlib import Path

import numpy as np
import pytest

import cards
from programs import advstream, ffmpeg

RGB = ["--mode", "rgb24", *cards.wiring(24)]


@pytest.fixture(scope="module")
def picture(tmp_path_factory):
    return cards.card(256, 64, tmp_path_factory.mktemp("card") / "card.png")


@pytest.fixture
def frame(picture):
    words = cards.raster(cards.rgb24(picture), 24)
    words.tofile("good.raw")
    return words


def test_the_text_names_the_pin(frame):
    (frame & ~np.uint64(1 << 13) | np.roll(frame, 1) & np.uint64(1 << 13)).tofile("late.raw")
    lines = advstream("check", "late.raw", *RGB, status=1).stdout.decode().splitlines()
    assert lines[0].startswith("FAIL: 23 of 24 pins right") and lines[1] == "fault: late: 13 (G5) is a clock late."
    text = advstream("check", "good.raw", *RGB).stdout
    assert text.startswith(b"PASS: 24 of 24 pins right, 0 errors in 393,216 bits")


def test_a_pipe_gives_the_same(frame):
    piped = json.loads(advstream("check", "-", "--json", stdin=frame.tobytes()).stdout)
    assert piped["summary"] == cards.check_file("good.raw")["summary"] and piped["passed"]


@pytest.mark.parametrize("good, middle", [(range(3, 10), 6), ([10, 11, 0, 1, 2], 0)])
def test_a_sweep_shows_the_eye(frame, good, middle):
    rng = np.random.default_rng(0)
    for phase in range(12):
        # Too near an edge, some pins still have the last word's bit.
        stale = np.packbits(rng.random((len(frame), 64)) < 0.02 * (phase not in good), axis=1).view("u8")[:, 0]
        (frame ^ (frame ^ np.roll(frame, 1)) & stale & np.uint64(2**24 - 1)).tofile(f"phase-{phase}.raw")
    names = sorted(path.name for path in Path().glob("phase-*"))
    lines = advstream("check", *names, *RGB, "--html", "eye.html", status=1).stdout.decode().splitlines()
    rows = [[f"phase-{phase}.raw", "pass" if phase in good else "FAIL"] for phase in range(12)]
    assert [line.split()[:2] for line in lines[1:13]] == rows
    assert lines[13].endswith(f"its middle is phase-{middle}.raw.") and lines[13] in Path("eye.html").read_text()
    results = json.loads(advstream("check", *names, *RGB, "--json", status=1).stdout)
    assert [result["path"] for result in results] == names
    assert [result["path"] for result in results if result["eye_middle"]] == [f"phase-{middle}.raw"]
    assert all(result["passed"] or 0.002 < result["error_rate"] < 0.01 for result in results)


def test_a_capture_that_cannot_be_read_keeps_its_row(frame):
    done = advstream("check", "good.raw", "absent.raw", *RGB, "--json", status=1)
    assert [result["passed"] for result in json.loads(done.stdout)] == [True, False] and "absent.raw" in done.stderr


def test_the_page_shows_expected_captured_and_difference(picture, frame):
    frame[(6 + 10) * 352 + 80 + 100] ^= np.uint64(1 << 23)
    frame.tofile("<b>.raw")
    advstream("check", "<b>.raw", *RGB, "--html", "page.html", status=1)
    page = Path("page.html").read_text()
    images = [base64.b64decode(text) for text in re.findall('base64,([^"]*)', page)]
    expected, captured, difference = (
        np.frombuffer(ffmpeg("-i", "-", "-f", "rawvideo", "-", stdin=image), "u1").reshape(64, 256, 3)
        for image in images[:3]
    )
    assert np.array_equal(expected, picture) and np.argwhere(captured != picture).tolist() == [[10, 100, 0]]
    assert np.argwhere(difference[..., 0])[0].tolist() == [10, 100] and len(images) == 6
    assert "<b>.raw" not in page and "frame 0, line 10, pixel 100" in page


@pytest.mark.parametrize(
    "options, status, complaint",
    [
        (["--size", "4x4"], 2, "a card cannot be"),
        (["--mode", "rgb24", "--protocol", "i2s"], 2, "one at a time"),
        (["--pins", "DATA=nothing"], 2, "nothing"),
        (["--mode", "0x99"], 2, "no mode"),
        (["--html", "good.raw"], 2, "good.raw"),
        (["--json", "--html", "-"], 2, "both print"),
        (["good.raw", "--report", "report.json"], 2, "one capture"),
        (["--expect", "absent.png"], 1, "absent.png"),
        (["--expect", "bars", "--size", "64x64"], 2, "expected picture is 720x576"),
        (["--expect", "bars", "--protocol", "i2s"], 2, "a picture is expected"),
    ],
)
def test_refusals(frame, options, status, complaint):
    assert complaint in advstream("check", "good.raw", *options, status=status).stderr
    assert Path("good.raw").stat().st_size == frame.nbytes


@pytest.mark.parametrize("content", [b"\0", bytes(5000), b"\x01\x02" * 5000], ids=["a byte", "still", "a clock"])
def test_a_capture_with_nothing_in_it(content):
    Path("in.raw").write_bytes(content)
    assert cards.faults(cards.check_file("in.raw")) == [("not-found", [])]


def test_a_receivers_view_of_an_oversampled_bus(frame):
    """Pin 5 settles just after the clock rises."""
    samples = frame.repeat(8) | np.tile(np.array([0, 0, 1, 1, 1, 1, 0, 0], "u8"), len(frame)) << np.uint64(27)
    (samples & ~np.uint64(32) | np.roll(samples, 3) & np.uint64(32)).tofile("in.raw")
    options = ["--mode", "rgb24", "--word-bytes", 8, "--pins", "DATA=23:0,DE=24,LLC=27"]
    assert b"add --clock-phase rising" in advstream("check", "in.raw", *options).stdout
    assert cards.faults(cards.check_file("in.raw", *options, "--clock-phase", "rising")) == [("late", [5])]
