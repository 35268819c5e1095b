"""Pictures other than the card, and captures that hold more than the bus."""
import numpy as np
import pytest

import cards
from programs import advstream, ffmpeg

WIDTH, HEIGHT = 320, 120
RGB = ["--mode", "rgb24", *cards.wiring(24)]


def source(graph, path="sent.png", pix_fmt="rgb24"):
    ffmpeg("-f", "lavfi", "-i", f"{graph}=size={WIDTH}x{HEIGHT}", "-frames:v", 1, "-pix_fmt", pix_fmt, path)
    return cards.read_picture(path, WIDTH, HEIGHT)


def save(picture):
    with open("sent.ppm", "wb") as file:
        file.write(b"P6 %d %d 255\n" % picture.shape[1::-1] + picture.astype("u1").tobytes())
    return picture


def desktop(seed):
    """Black, with a window of black and white text and one icon."""
    rng = np.random.default_rng(seed)
    picture = np.zeros((HEIGHT, WIDTH, 3), int)
    picture[20:100, 40:300] = 255 * ((rng.random((80, 260, 1)) > 0.3) | (np.arange(80)[:, None, None] % 12 < 4))
    picture[60:76, 8:24] = rng.integers(0, 256, (16, 16, 3))
    return picture


@pytest.mark.parametrize("name, sync", [("mandelbrot", True), ("desktop", True), ("desktop", False)])
def test_the_same_findings_as_on_the_card(name, sync):
    picture = save(desktop(1) if name == "desktop" else source(name))
    good = cards.raster(cards.rgb24(picture), 24, 3)[23456:] & np.uint64(2 ** (27 if sync else 24) - 1)
    options = ["--mode", "rgb24", "--word-bytes", 8, "--pins", "DATA=23:0" + ",DE=24" * sync, "--expect", "sent.ppm"]
    assert cards.check(good, *options)["exact"]
    for kind in cards.FAULTS:
        words, channels = cards.plant(np.random.default_rng(4), good, kind, (1, 18))
        assert cards.faults(cards.check(words, *options)) == [(kind, channels)]


def test_a_short_capture_with_no_wiring():
    words = cards.raster(cards.rgb24(save(source("mandelbrot"))), 24)[25000:][:1024]
    result = cards.check(words >> np.uint64(4), "--word-bytes", 8, "--expect", "sent.ppm")
    assert result["passed"] and [pin["carries"] for pin in result["pins"]][:6] == ["B4", "B5", "B6", "B7", "G0", "G1"]


@pytest.mark.parametrize("pattern", ["bars", "ramp"])
@pytest.mark.parametrize("mode", ["rgb24", "yc16", "bt656"])
def test_a_stimulus_whose_rows_repeat(pattern, mode):
    advstream("encode", pattern, "--mode", "rgb24", "--size", f"{WIDTH}x{HEIGHT}", "-o", "sent.sr")
    advstream("decode", "sent.sr", "--mode", "rgb24", "-o", "sent.png")
    bits = {"rgb24": 24, "yc16": 16, "bt656": 8}[mode]
    advstream("encode", "sent.png", "--mode", mode, *cards.wiring(bits), "--frames", 3, "-o", "all.raw")
    words = np.fromfile("all.raw", "<u8")[15001:]
    options = ["--mode", mode, *cards.wiring(bits), "--expect", "sent.png"]
    result = cards.check(words, *options)
    assert result["passed"] and "2 frames and a part" in result["description"]
    assert cards.faults(cards.check(words | np.uint64(64), *options)) == [("stuck", [6])]


def test_what_the_picture_cannot_show_is_said():
    grey = save(source("mandelbrot")[..., :1].repeat(3, 2))
    result = cards.check(cards.raster(cards.rgb24(grey), 24), *RGB, "--expect", "sent.ppm")
    assert result["passed"] and [(f["kind"], len(f["channels"])) for f in result["findings"]] == [("unjudged", 24)]


def test_a_ycbcr_stimulus_is_compared_exactly():
    source("mandelbrot", "sent.y4m", "yuv422p")
    raw = np.frombuffer(ffmpeg("-i", "sent.y4m", "-f", "rawvideo", "-pix_fmt", "yuyv422", "-"), ">u2")
    words = cards.raster(raw.reshape(HEIGHT, WIDTH).astype(int), 16, 2)
    options = ["--mode", "yc16", *cards.wiring(16), "--expect", "sent.y4m"]
    assert cards.check(words, *options)["exact"]
    words[70000] ^= cards.ONE
    assert cards.faults(cards.check(words, *options)) == [("noisy", [0])]


def test_one_changed_pixel_or_a_missing_line_fails():
    picture = save(desktop(1))
    changed = picture.copy()
    changed[5, 5] = 200, 100, 50
    for rows in (changed, np.delete(picture, 21, 0)):
        result = cards.check(cards.raster(cards.rgb24(rows), 24), *RGB, "--expect", "sent.ppm")
        assert cards.faults(result) == [("differs", [])]


@pytest.mark.parametrize("name", ["desktop", "testsrc2", "black"])
@pytest.mark.parametrize("expect", [[], ["--expect", "sent.ppm"]], ids=["card", "desktop"])
def test_another_picture_is_not_found(name, expect):
    save(desktop(1))
    other = source(name) if name == "testsrc2" else desktop(2) * (name != "black")
    result = cards.check(cards.raster(cards.rgb24(other), 24, 2), *RGB, "--size", f"{WIDTH}x{HEIGHT}", *expect)
    assert cards.faults(result) == [("not-found", [])] and result["pins"] == [] and result["args"] == []
    assert name != "testsrc2" or f"{WIDTH}x{HEIGHT}" in result["findings"][0]["evidence"]


def design(count):
    """The card's bus, a copy two stages later, and 600 other signals, as {name: (width, values)}."""
    words = cards.raster(cards.rgb24(cards.card(WIDTH, HEIGHT)), 24)[9000:][: count + 2].astype(int)
    rng = np.random.default_rng(5)
    signals = {f"dma{n}_word": (32, rng.integers(0, 2**32, count)) for n in range(9)}
    signals |= {f"addr{n}": (19, np.arange(count) + 77 * n) for n in range(16)}
    signals |= {"fifo_in": (24, words[:-2] & 0xFFFFFF), "fifo_we": (1, words[:-2] >> 24 & 1)}
    data, _ = cards.plant(rng, words[2:].astype("u8"), "stuck", (13, 0))
    return signals | {"rx_data": (24, data.astype(int) & 0xFFFFFF), "rx_de": (1, words[2:] >> 24 & 1)}


def test_a_tap_with_600_signals():
    signals = design(1024)
    heads = [name + (f"[{width - 1}:0]" if width > 1 else "") for name, (width, _) in signals.items()]
    with open("tap.csv", "w") as file:
        print("Sample in Buffer,Sample in Window,TRIGGER", *heads, sep=",", file=file)
        print("Radix - UNSIGNED,UNSIGNED,UNSIGNED", *["HEX"] * len(heads), sep=",", file=file)
        for n, row in enumerate(zip(*(values for _, values in signals.values()))):
            print(n, n, 0, *(f"{value:x}" for value in row), sep=",", file=file)
    result = cards.check_file("tap.csv")
    assert cards.faults(result) == [("stuck", ["rx_data[13]"])] and result["summary"].startswith("23 of 24 pins")


@pytest.mark.parametrize("has_clock", [True, False])
def test_a_dump_of_a_whole_design(has_clock):
    signals = design(1500)
    with open("all.vcd", "w") as file:
        print("$timescale 1ns $end $scope module tb $end $var wire 1 s sys_clk $end", file=file)
        print("$var wire 1 c rx_clk $end" * has_clock, file=file)
        for name, (width, _) in signals.items():
            print(f"$var wire {width} {name} {name} {f'[{width - 1}:0]' * (width > 1)} $end", file=file)
        print("$upscope $end $enddefinitions $end", file=file)
        for time in range(1500 * 14):
            changes = [f"{time // 5 % 2}s"] * (time % 5 == 0)
            changes += [f"{1 - time // 7 % 2}c"] * (time % 7 == 0 and has_clock)
            if time % 14 == 0:
                changes += [f"b{values[time // 14]:b} {name}" for name, (_, values) in signals.items()]
            print(*[f"#{time}", *changes] * bool(changes), sep="\n", file=file)
    result = cards.check_file("all.vcd")
    assert cards.faults(result) == [("stuck", ["tb.rx_data[13]"])]
    assert [pin["channel"] for pin in result["pins"] if pin["carries"] == "LLC"] == ["tb.rx_clk"] * has_clock
