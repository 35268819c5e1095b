"""Colour bars, and the chip's path through advstream encode."""
import numpy as np
import pytest
from color_model import (MODES_422, MODES_444, bus_options, bus_words, capture_444, chip_matrix, decode, noise, rounded,
                         samples)

from programs import advstream, ffmpeg

# White, yellow, cyan, green, magenta, red, blue and black, as G, B and R.
BARS = np.array([[1, 1, 1, 1, 0, 0, 0, 0], [1, 0, 1, 0, 1, 0, 1, 0], [1, 1, 0, 0, 1, 1, 0, 0]]).reshape(3, 1, 8)

# Their published Y, Cb and Cr, by matrix, level in percent and depth.
PUBLISHED = {
    ("601", 100, 8): [[235, 210, 170, 145, 106, 81, 41, 16], [128, 16, 166, 54, 202, 90, 240, 128],
                      [128, 146, 16, 34, 222, 240, 110, 128]],
    ("601", 75, 8): [[180, 162, 131, 112, 84, 65, 35, 16], [128, 44, 156, 72, 184, 100, 212, 128],
                     [128, 142, 44, 58, 198, 212, 114, 128]],
    ("709", 100, 8): [[235, 219, 188, 173, 78, 63, 32, 16], [128, 16, 154, 42, 214, 102, 240, 128],
                      [128, 138, 16, 26, 230, 240, 118, 128]],
    ("709", 75, 8): [[180, 168, 145, 133, 63, 51, 28, 16], [128, 44, 147, 63, 193, 109, 212, 128],
                     [128, 136, 44, 52, 204, 212, 120, 128]],
    ("709", 100, 10): [[940, 877, 754, 691, 313, 250, 127, 64], [512, 64, 615, 167, 857, 409, 960, 512],
                       [512, 553, 64, 105, 919, 960, 471, 512]],
    ("709", 75, 10): [[721, 674, 581, 534, 251, 204, 111, 64], [512, 176, 589, 253, 771, 435, 848, 512],
                      [512, 543, 176, 207, 817, 848, 481, 512]],
}

RGB_TO_601 = (0, [0x964, 0x4C9, 0x1D3, 0, 0x1927, 0x82D, 0x1EAC, 0x800, 0x1A93, 0x1D3F, 0x82D, 0x800])
RGB_TO_709 = (0, [0xB71, 0x368, 0x127, 0, 0x1893, 0x82D, 0x1F3F, 0x800, 0x19B2, 0x1E21, 0x82D, 0x800])
RGB_FROM_601 = (1, [0x800, 0x1A6A, 0x1D50, 0x423, 0x800, 0xAF8, 0, 0x1A84, 0x800, 0, 0xDDB, 0x1912])
RGB_FROM_709 = (1, [0x800, 0x1C54, 0x1E89, 0x291, 0x800, 0xC52, 0, 0x19D7, 0x800, 0, 0xE87, 0x18BC])
HD_TO_SD = (1, [0x800, 0x188, 0xCB, 0x1ED7, 0, 0x7DE, 0x1F6C, 0x5B, 0, 0x1F1D, 0x7EB, 0x7B])
SD_TO_HD = (1, [0x800, 0x1E56, 0x1F14, 0x14A, 0, 0x834, 0x9A, 0x1F9A, 0, 0xEB, 0x826, 0x1F78])
UNCHANGED = (1, [0x800, 0, 0, 0, 0, 0x800, 0, 0, 0, 0, 0x800, 0])


def encode_words(picture, pix_fmt, mode, *options):
    data = picture.astype("<u2" if pix_fmt.endswith("le") else "u1").tobytes()
    ffmpeg("-f", "rawvideo", "-pix_fmt", pix_fmt, "-s", "{2}x{1}".format(*picture.shape), "-i", "-", "-c:v", "copy",
           "in.nut", stdin=data)
    advstream("encode", "in.nut", *bus_options(mode, picture), *options, "-o", "out.bin")
    return bus_words("out.bin", picture)


def encode(picture, pix_fmt, *options, depth=12):
    words = encode_words(picture, pix_fmt, MODES_444[depth], *options)
    return np.array([words >> depth, words, words >> 2 * depth]) & (1 << depth) - 1


def flat(*values):
    return np.array(values).reshape(3, 1, 1) + np.zeros((3, 2, 8), int)


@pytest.mark.parametrize("space, level, depth", PUBLISHED)
def test_bars_have_their_published_values(space, level, depth):
    published = np.array(PUBLISHED[space, level, depth]).reshape(3, 1, 8).repeat(2, 1)
    bars = BARS.repeat(2, 1) * level / 100
    got = encode(rounded(bars * 65535, 65535), "gbrp16le", "--colorspace", space, depth=depth)
    assert got.tolist() == published.tolist()
    back = decode(*capture_444(published, depth), "--colorspace", space, "--pix-fmt", "gbrp")
    assert np.abs(samples(back, 8) - 255 * bars.ravel()).max() < 2


@pytest.mark.parametrize("pix_fmt, options", [("gbrp12le", []), ("yuv444p12le", ["--colorspace", "709"]),
                                              ("gbrp12le", ["--set", "RGB_OUT=1,OP_656_RANGE=0,VID_ADJ_EN=1"])])
def test_a_picture_in_the_buses_format_passes_unchanged(pix_fmt, options):
    picture = noise(12)
    assert np.array_equal(encode(picture, pix_fmt, *options), picture)


@pytest.mark.parametrize("source, rgb_out, alt_gamma, matrix", [
    (0, 0, 0, RGB_TO_601), (0, 0, 1, RGB_TO_709), (0, 1, 1, UNCHANGED),
    (2, 0, 0, UNCHANGED), (2, 0, 1, SD_TO_HD), (2, 1, 0, RGB_FROM_601),
    (3, 0, 0, UNCHANGED), (3, 0, 1, HD_TO_SD), (3, 1, 1, RGB_FROM_709),
])
def test_the_automatic_matrix(source, rgb_out, alt_gamma, matrix):
    picture = noise(12)
    got = encode(picture, "yuv444p12le" if source else "gbrp12le", "--set",
                 f"INP_COLOR_SPACE={source},RGB_OUT={rgb_out},ALT_GAMMA={alt_gamma},OP_656_RANGE=1,ALT_DATA_SAT=1")
    assert np.array_equal(got, rounded(chip_matrix(picture, *matrix)))


def test_a_manual_matrix_from_registers_or_the_option():
    picture = noise(12)
    scale, values = RGB_TO_709
    fields = [f"CSC_{'ABC'[i // 4]}{i % 4 + 1}={value}" for i, value in enumerate(values)]
    expected = rounded(chip_matrix(picture, scale, values))
    registers = ",".join([f"CSC_SCALE={scale}", *fields])
    assert np.array_equal(encode(picture, "gbrp12le", "--set", registers + ",CSC_COEFF_SEL=0"), expected)
    assert np.array_equal(encode(picture, "gbrp12le", "--csc", f"{scale}:" + ",".join(map(str, values))), expected)
    assert np.array_equal(encode(picture, "gbrp12le", "--set", registers + ",CSC_COEFF_SEL=15"), picture)


def test_the_chips_bars_from_full_range_rgb():
    got = encode(BARS.repeat(2, 1) * 255, "gbrp", "--set", "RGB_OUT=0,OP_656_RANGE=1", depth=8)
    assert np.abs(got[:, 0] - PUBLISHED["601", 100, 8]).max() <= 1


YCBCR = "INP_COLOR_SPACE=2,RGB_OUT=0,OP_656_RANGE=1,"


@pytest.mark.parametrize("settings, sent, expected", [
    (YCBCR + "ALT_DATA_SAT=0", (4000, 4000, 10), (3760, 3840, 256)),
    (YCBCR + "ALT_DATA_SAT=1", (4000, 4000, 10), (4000, 4000, 10)),
    ("INP_COLOR_SPACE=1,OP_656_RANGE=0,ALT_DATA_SAT=1", (4000, 4000, 10), (3760, 3760, 256)),
    ("INP_COLOR_SPACE=1,OP_656_RANGE=1", (0, 4080, 2040), (256, 3760, 2008)),
    ("INP_COLOR_SPACE=0,OP_656_RANGE=0", (256, 3760, 2008), (0, 4080, 2040)),
    (YCBCR + "VID_ADJ_EN=0,CP_BRIGHTNESS=0x7F", (1256, 2448, 1848), (1256, 2448, 1848)),
    (YCBCR + "VID_ADJ_EN=1,CP_BRIGHTNESS=0x7F", (1256, 2448, 1848), (1764, 2448, 1848)),
    (YCBCR + "VID_ADJ_EN=1,CP_BRIGHTNESS=0x80", (1256, 2448, 1848), (744, 2448, 1848)),
    (YCBCR + "VID_ADJ_EN=1,CP_CONTRAST=0x40", (1256, 2448, 1848), (756, 2448, 1848)),
    (YCBCR + "VID_ADJ_EN=1,CP_SATURATION=0xC0", (1256, 2448, 1848), (1256, 2648, 1748)),
    (YCBCR + "VID_ADJ_EN=1,CP_HUE=0x40", (1256, 2448, 1848), (1256, 1848, 1648)),
    ("INP_COLOR_SPACE=1,VID_ADJ_EN=1,CP_SATURATION=0", (0, 0, 2048), (613, 612, 613)),
    (YCBCR + "AGC_MODE_MAN=1,GAIN_MAN=1,A_GAIN=0x280,B_GAIN=0x80", (1256, 2448, 1848), (2756, 2448, 1948)),
    (YCBCR + "GAIN_MAN=1,A_GAIN=0x280", (1256, 2448, 1848), (1256, 2448, 1848)),
    (YCBCR + "A_OFFSET=100,C_OFFSET=500", (1256, 2448, 1848), (1400, 2400, 1848)),
    (YCBCR + "CP_MODE_GAIN_ADJ_EN=1,CP_MODE_GAIN_ADJ=0x40", (1256, 2448, 1848), (756, 2248, 1948)),
    ("CP_COMPLETE_BYPASS_IN_HDMI_MODE=1,RGB_OUT=0,OP_656_RANGE=1", (4000, 4000, 10), (4000, 4000, 10)),
])
def test_levels_and_colour_controls(settings, sent, expected):
    got = encode(flat(*sent), "yuv444p12le" if settings.startswith(YCBCR) else "gbrp12le", "--set", settings)
    assert np.array_equal(got, flat(*expected))


@pytest.mark.parametrize("options, cb", [([], [25, 95, 57, 20]), (["--chroma", "nearest"], [0, 40, 8, 20]),
                                         (["--set", "DS_WITHOUT_FILTER=1"], [0, 40, 8, 20])])
def test_chroma_is_filtered_unless_told_not_to(options, cb):
    picture = flat(100, 0, 128)
    picture[1] = [0, 100, 40, 200, 8, 12, 20, 28]
    words = encode_words(picture, "yuv444p", MODES_422[8], *options)
    assert (words[0, ::2] & 0xFF).tolist() == cb
