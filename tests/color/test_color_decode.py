"""Colour options of advstream decode."""
import numpy as np
import pytest
from color_model import capture_422, capture_444, chip_matrix, decode, noise, rounded, samples, to_rgb

from programs import advstream, ffmpeg, stream_info

RGB_FORMATS = {8: "gbrp", 10: "gbrp10le", 12: "gbrp12le"}
TO_RGB_709 = [0x800, 0x1C54, 0x1E89, 0x291, 0x800, 0xC52, 0, 0x19D7, 0x800, 0, 0xE87, 0x18BC]
IDENTITY = "0x800,0,0,0,0,0x800,0,0,0,0,0x800,0"


@pytest.mark.parametrize("depth", [8, 10, 12])
@pytest.mark.parametrize("space", ["601", "709-full", "2020"])
def test_interpolated_422_is_within_a_step_of_exact(space, depth):
    picture = noise(depth)
    exact = picture.astype(float)
    exact[1:, :, 1:-1:2] = (exact[1:, :, :-2:2] + exact[1:, :, 2::2]) / 2
    exact[1:, :, -1] = exact[1:, :, -2]
    got = decode(*capture_422(picture, depth), "--colorspace", space, "--pix-fmt", RGB_FORMATS[depth])
    expected = np.clip(to_rgb(exact, space, depth), 0, 1) * ((1 << depth) - 1)
    assert np.abs(samples(got, depth) - expected.ravel()).max() < 1


@pytest.mark.parametrize("options", ["--mode 0x80", "--mode bt656", "--mode 0x80 --set OP_SWAP_CB_CR=1",
                                     "--mode 0x80 --pins Y=7:0,C=15:8", "--mode 0x80 --pins Y=15:8,C=!7:0",
                                     "--mode 0x80 --pins Y=15:9,C=7:0", "--mode 0x80 --crop 140x4+6+1"])
def test_packed_rgb_from_packed_words_equals_planar(options):
    noise(8)[:2].astype("u1").tofile("in.bin")
    capture = ["in.bin", "--sync", "none", "--size", "200x6", "--chroma", "nearest", *options.split()]
    g, b, r = samples(decode(*capture, "--pix-fmt", "gbrp"), 8).reshape(3, -1)
    rgba = samples(decode(*capture, "--pix-fmt", "rgba"), 8).reshape(-1, 4).T
    assert np.array_equal(rgba, [r, g, b, np.full_like(r, 255)])


@pytest.mark.parametrize("depth, pix_fmt", [(8, "uyvy422"), (8, "yvyu422"), (8, "yuv422p16be"), (10, "p210le")])
def test_repacking_matches_ffmpeg(depth, pix_fmt):
    capture = capture_422(noise(depth), depth)
    native = "yuv422p" if depth == 8 else "yuv422p10le"
    theirs = ffmpeg("-f", "rawvideo", "-pix_fmt", native, "-s", "200x6", "-i", "-", "-pix_fmt", pix_fmt,
                    "-f", "rawvideo", "-", stdin=decode(*capture))
    assert decode(*capture, "--pix-fmt", pix_fmt) == theirs


@pytest.mark.parametrize("width", [96, 200, 202])
def test_v210_matches_ffmpeg(width):
    capture = capture_422(np.clip(noise(10, width), 4, 1019), 10)
    theirs = ffmpeg("-f", "rawvideo", "-pix_fmt", "yuv422p10le", "-s", f"{width}x6", "-i", "-", "-c:v", "v210",
                    "-f", "rawvideo", "-", stdin=decode(*capture))
    assert decode(*capture, "--pix-fmt", "v210") == theirs


@pytest.mark.parametrize("pix_fmt, allowed", [("bgra", 1), ("yuv411p", 2), ("yuv440p", 2), ("rgb565le", 8)])
def test_ffmpeg_reads_the_right_colour(pix_fmt, allowed):
    picture = np.array([100, 90, 170]).reshape(3, 1, 1) + np.zeros((3, 8, 32), int)
    done = advstream("decode", *capture_444(picture, 8), "--colorspace", "709", "--pix-fmt", pix_fmt,
                     "-f", "raw", "-o", "-")
    got = ffmpeg("-f", "rawvideo", "-pix_fmt", pix_fmt, "-s", "32x8", "-i", "-", "-vf",
                 "scale=in_color_matrix=bt709:flags=accurate_rnd+full_chroma_int", "-pix_fmt", "gbrp",
                 "-f", "rawvideo", "-", stdin=done.stdout)
    assert np.abs(samples(got, 8) - 255 * to_rgb(picture, "709", 8).ravel()).max() <= allowed
    assert "swscale" not in done.stderr


def test_floats_have_the_right_colour():
    picture = np.array([100, 90, 170]).reshape(3, 1, 1) + np.zeros((3, 8, 32), int)
    got = decode(*capture_444(picture, 8), "--colorspace", "709", "--pix-fmt", "gbrpf32le")
    assert np.abs(np.frombuffer(got, "<f4") - to_rgb(picture, "709", 8).ravel()).max() <= 1 / 255


@pytest.mark.parametrize("depth", [8, 10, 12])
def test_csc_is_the_chips_arithmetic_exactly(depth):
    picture, step = noise(depth), 1 << 12 - depth
    got = decode(*capture_444(picture, depth), "--csc", "1:" + ",".join(map(hex, TO_RGB_709)))
    expected = rounded(chip_matrix(picture * step, 1, TO_RGB_709) / step, (1 << depth) - 1)
    assert np.array_equal(samples(got, depth), expected.ravel())


@pytest.mark.parametrize("values", [[4095] * 12, [-4096] * 12, [4095, -4096, 4095, -4096] * 3])
def test_extreme_coefficients_saturate(values):
    picture = noise(12) // 2048 * 4095
    got = decode(*capture_444(picture, 12), "--csc", "1:" + ",".join(map(str, values)))
    assert np.array_equal(samples(got, 12), rounded(chip_matrix(picture, 1, values)).ravel())


def test_a_decoder_never_applies_the_chips_settings():
    picture = noise(8)
    got = decode(*capture_444(picture, 8), "--set", "RGB_OUT=0,OP_656_RANGE=1,VID_ADJ_EN=1,CP_HUE=64,CSC_A1=0")
    assert np.array_equal(samples(got, 8), picture.ravel())


@pytest.mark.parametrize("options, tags", [
    ("--colorspace 709", "yuv444p tv bt709 bt709 bt709"),
    ("--colorspace 2020-full", "yuv444p pc bt2020nc bt2020 bt2020-10"),
    ("--colorspace xvycc601", "yuv444p tv bt470bg bt709 iec61966-2-4"),
    ("--colorspace sycc", "yuv444p pc bt470bg bt709 iec61966-2-1"),
    ("--colorspace adobe-ycc", "yuv444p tv bt470bg unknown bt470m"),
    ("--colorspace 709 --output-colorspace 601-full", "yuv444p pc smpte170m bt709 bt709"),
    ("--set RGB_OUT=0", "yuv444p tv smpte170m smpte170m smpte170m"),
    ("--set RGB_OUT=0,INP_COLOR_SPACE=1,ALT_GAMMA=1,OP_656_RANGE=0", "yuv444p pc bt709 bt709 bt709"),
    ("--set RGB_OUT=0,INP_COLOR_SPACE=3,ALT_GAMMA=1", "yuv444p tv smpte170m smpte170m smpte170m"),
    ("--set RGB_OUT=0,INP_COLOR_SPACE=5", "yuv444p tv bt709 bt709 iec61966-2-4"),
    ("--set RGB_OUT=1 --colorspace 709", "yuv444p tv bt709 bt709 bt709"),
])
def test_tags(options, tags):
    advstream("decode", *capture_444(noise(8), 8), *options.split(), "-o", "out.mkv")
    keys = ["pix_fmt", "color_range", "color_space", "color_primaries", "color_transfer"]
    info = stream_info("out.mkv", *keys)
    assert [info[key] for key in keys] == tags.split()


def test_limited_rgb_is_widened_for_png():
    picture = np.array([16, 235, 126]).reshape(3, 1, 1) + np.zeros((3, 2, 8), int)
    advstream("decode", *capture_444(picture, 8), "--set", "OP_656_RANGE=1", "-o", "out.png")
    assert list(ffmpeg("-i", "out.png", "-pix_fmt", "rgb24", "-f", "rawvideo", "-")[:3]) == [128, 0, 255]


@pytest.mark.parametrize("options, named", [
    (f"--csc 2:{IDENTITY}", "CSC_SCALE 2 is reserved"),
    (f"--csc 1:{IDENTITY}x2000", "CSC_C4"),
    (f"--csc 1:-4097{IDENTITY[5:]}", "CSC_A1"),
    (f"--csc 1:0.5{IDENTITY[5:]}", "'0.5'"),
    ("--csc 1:1,2,3", "twelve"),
    ("--pix-fmt yuv999", "yuv999"),
    ("--pix-fmt bayer_bggr8", "bayer_bggr8"),
    ("--colorspace pal", "'pal'"),
    ("--colorspace rgb", "4:4:4"),
    ("--output-colorspace 709 --pix-fmt bgra", "bgra"),
    ("--chroma cubic", "cubic"),
])
def test_wrong_options_are_named(options, named):
    done = advstream("decode", *capture_422(noise(8), 8), *options.split(), "-o", "out.raw", status=2)
    assert named in done.stderr
