"""Colour arithmetic in floating point, and captures made without our encoder.

A picture is an array of three planes: Y, Cb, Cr or G, B, R.
"""
from pathlib import Path

import numpy as np

from programs import advstream

LUMA_SHARES = {"601": (0.299, 0.114), "709": (0.2126, 0.0722), "2020": (0.2627, 0.0593)}
MODES_444 = {8: "0x40", 10: "0x41", 12: "0x42"}
MODES_422 = {8: "0x80", 10: "0x81", 12: "0x82"}


def noise(depth, width=200, height=6, seed=0):
    return np.random.default_rng(seed).integers(0, 1 << depth, (3, height, width))


def to_rgb(picture, space, depth):
    """G, B and R from 0 to 1, unclipped."""
    kr, kb = LUMA_SHARES[space.split("-")[0]]
    step, top = 1 << depth - 8, (1 << depth) - 1
    black, luma, chroma = (0, top, top) if "full" in space else (16 * step, 219 * step, 224 * step)
    y = (picture[0] - black) / luma
    b = y + 2 * (1 - kb) * (picture[1] - 128 * step) / chroma
    r = y + 2 * (1 - kr) * (picture[2] - 128 * step) / chroma
    return np.array([(y - kr * r - kb * b) / (1 - kr - kb), b, r])


def chip_matrix(picture, scale, values):
    """UG-237's equations on 12-bit samples, unrounded and unclipped."""
    k = np.array([value - 8192 * (value > 4095) for value in values]).reshape(3, 4)
    a, c, b = picture
    out_a, out_b, out_c = (((k1 * a + k2 * b + k3 * c) / 4096 + k4) * 2 ** scale for k1, k2, k3, k4 in k)
    return np.array([out_a, out_c, out_b])


def rounded(values, top=4095):
    return np.clip(np.floor(values + 0.5), 0, top)


def samples(data, depth):
    return np.frombuffer(data, "u1" if depth == 8 else "<u2").astype(int)


def bus_options(mode, picture):
    return ["--mode", mode, "--word-bytes", 8, "--sync", "none", "--size", "{2}x{1}".format(*picture.shape)]


def capture_444(picture, depth):
    """The arguments that decode this picture."""
    (picture[2] << 2 * depth | picture[0] << depth | picture[1]).astype("<u8").tofile("in.bin")
    return ["in.bin", *bus_options(MODES_444[depth], picture)]


def capture_422(picture, depth):
    """The same, with the chroma of the even pixels."""
    chroma = np.stack([picture[1][:, ::2], picture[2][:, ::2]], -1).reshape(picture[0].shape)
    (picture[0] << depth | chroma).astype("<u8").tofile("in.bin")
    return ["in.bin", *bus_options(MODES_422[depth], picture)]


def decode(*arguments):
    return advstream("decode", *arguments, "-f", "raw", "-o", "-").stdout


def bus_words(path, picture):
    return np.frombuffer(Path(path).read_bytes(), "<u8").astype(np.int64).reshape(picture.shape[1:])
