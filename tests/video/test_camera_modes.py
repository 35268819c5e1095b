"""Sample orders and the modes that belong to no chip, against FFmpeg's packed formats."""
from pathlib import Path

import numpy as np
import pytest

from programs import advstream, ffmpeg
from signals import Bt656, decode

WIDTH, HEIGHT = 150, 4
UNFRAMED = ["--sync", "none", "--size", f"{WIDTH}x{HEIGHT}"]


def noise(bytes_per_pixel):
    Path("in.bin").write_bytes(data := np.random.default_rng(1).bytes(WIDTH * HEIGHT * bytes_per_pixel))
    return data


def by_ffmpeg(packed, planar):
    source = ["-f", "rawvideo", "-pixel_format", packed, "-video_size", f"{WIDTH}x{HEIGHT}", "-i", "in.bin"]
    return ffmpeg(*source, "-pix_fmt", planar, "-f", "rawvideo", "-")


def decoded(*options):
    return advstream("decode", "in.bin", *UNFRAMED, *options, "-f", "raw", "-o", "-").stdout


def encoded_again(*options):
    advstream("decode", "in.bin", *UNFRAMED, *options, "-o", "picture.nut")
    advstream("encode", "picture.nut", *UNFRAMED, *options, "-o", "again.bin")
    return Path("again.bin").read_bytes()


@pytest.mark.parametrize("order", ["uyvy", "yuyv", "yvyu"])
def test_orders_that_ffmpeg_has(order):
    sent = noise(2)
    assert decoded("--mode", "bt656", "--order", order) == by_ffmpeg(order + "422", "yuv422p")
    assert encoded_again("--mode", "bt656", "--order", order) == sent


@pytest.mark.parametrize("order, words", [("vyuy", [2, 1, 0, 3]), ("yuyv", [1, 0, 3, 2]), ("yvyu", [1, 2, 3, 0])])
def test_av_codes_keep_their_order(order, words):
    signal, pictures = Bt656(), Bt656.pictures(2)
    sent = pictures.reshape(2, 12, -1, 4)[..., words].reshape(pictures.shape)
    got, report = decode(signal.lines(sent), *signal.options, "--order", order)
    assert not signal.wrong_rows(got, pictures) and not report["events"]
    advstream("encode", "bars", "--mode", "bt656", "--order", order, "--size", "64x8", "-o", "out.bin")
    assert Path("out.bin").read_bytes()[:4] == b"\xff\x00\x00\xb6"


def test_order_needs_one_lane():
    noise(2)
    refusal = advstream("decode", "in.bin", "--mode", "yc16", "--order", "vyuy", "-f", "null", status=2)
    assert "OP_SWAP_CB_CR" in refusal.stderr


def test_rgb565():
    sent = noise(2)
    # FFmpeg repeats the top bits in the low ones.
    expected = np.frombuffer(by_ffmpeg("rgb565be", "rgb24"), "u1").reshape(-1, 3) & np.uint8([0xF8, 0xFC, 0xF8])
    assert decoded("--mode", "rgb565") == expected.T[[1, 2, 0]].tobytes()
    assert encoded_again("--mode", "rgb565") == sent


@pytest.mark.parametrize(
    "pins, count, depth",
    [("DATA=0", 1, 8), ("Y=7:0", 8, 8), ("P7:0=7:0", 8, 8), ("DATA=8:0", 9, 10), ("DATA=11:0", 12, 12)],
)
def test_gray_is_as_deep_as_its_wiring(pins, count, depth):
    sent = np.frombuffer(noise(2), "<u2") & (1 << count) - 1
    options = ["--mode", "gray", "--word-bytes", 2, "--pins", pins]
    assert decoded(*options) == (sent << depth - count).astype("u1" if depth == 8 else "<u2").tobytes()
    assert encoded_again(*options) == sent.astype("<u2").tobytes()


def test_gray_converts_without_colour():
    sent = np.frombuffer(noise(1), "u1")
    assert decoded("--mode", "gray", "--pix-fmt", "rgb24") == sent.repeat(3).tobytes()
    assert set(decoded("--mode", "gray", "--pix-fmt", "yuv444p")[len(sent) :]) == {128}


def test_gray_reads_the_codes_of_a_luma_bus():
    advstream("encode", "ramp", "--mode", "yc16", "--size", "64x8", "--frames", 2, "-o", "in.bin")
    whole = advstream("decode", "in.bin", "--mode", "yc16", "--frames", 1, "-f", "raw", "-o", "-").stdout
    luma = ["--mode", "gray", "--word-bytes", 2, "--pins", "Y=15:8", "--frames", 1]
    assert advstream("decode", "in.bin", *luma, "-f", "raw", "-o", "-").stdout == whole[: 64 * 8]
