"""Timings against CEA-861, VESA and Table 7 of UG-237."""
import re

import numpy as np
import pytest

from programs import advstream
from signals import decode

GRAY = ["--mode", "gray", "--pins", "DATA=3:0,DE=4,HS=5,VS=6"]


def round_trip(name, *options):
    advstream("encode", "ramp", *GRAY, "--timing", name, *options, "--frames", 1, "-o", "e.bin")
    words = np.fromfile("e.bin", "u1")
    return words, decode([words], *GRAY, "--timing", name, *options)


@pytest.mark.parametrize(
    "vic, timing", [(10, "480i60"), (14, "480p60"), (26, "576i50"), (29, "576p50"), (36, "480p60"), (7, "480i60")]
)
def test_the_chip_drops_repeated_pixels(vic, timing):
    found = round_trip(f"vic{vic}")[1][1]["formats"][0]
    assert (found["width"], found["timing"]) == (720, timing)


def test_repeats_that_stay_on_the_bus():
    words, (got, report) = round_trip("vic14", "--repeat", 2)
    rows = words[words & 16 > 0].reshape(480, 1440) & 15
    assert np.array_equal(rows[:, 0::2], rows[:, 1::2]) and np.array_equal(got, rows[:, ::2].ravel() << 4)
    assert round_trip("1440x480p60")[1][1]["formats"][0]["width"] == 1440


@pytest.mark.parametrize("vic, shape", [(2, b"A8:9"), (3, b"A32:27"), (18, b"A64:45"), (22, b"A64:45")])
def test_wide_twins(vic, shape):
    round_trip(f"vic{vic}")
    assert shape in advstream("decode", "in.bin", *GRAY, "--timing", f"vic{vic}", "-o", "-").stdout[:80]


@pytest.mark.parametrize(
    "name, totals, clock",
    [("1400x1050p75", (1896, 1099), 156), ("1600x1200p60rb", (1760, 1235), 130.25), ("1080i50-1250", (2304, 1250), 72)],
)
def test_totals(name, totals, clock):
    row = re.search(rf"^{name} .* of +(\d+)x(\d+) +([\d.]+) MHz", advstream("modes").stdout.decode(), re.M)
    assert (int(row[1]), int(row[2]), float(row[3])) == (*totals, clock)


@pytest.mark.parametrize("pins", ["DE=4,VS=6", "HS=5,VS=6"])
def test_1250_lines_have_equal_fields(pins):
    words, _ = round_trip("vic39")
    starts = np.flatnonzero(np.diff((words >> 4 & 1).astype(int)) > 0)
    assert starts[540] - starts[0] == 625 * 2304
    got, report = decode([words], "--mode", "gray", "--pins", "DATA=3:0," + pins, "--timing", "vic39")
    assert report["formats"][0]["interlaced"]
    assert np.array_equal(got.reshape(540, 2, 1920).swapaxes(0, 1).ravel(), words[words & 16 > 0] << 4)
