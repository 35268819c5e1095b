"""What PCs do to the card, made with FFmpeg. None of it is a pin's fault."""
import numpy as np
import pytest

import cards
from programs import advstream, ffmpeg

WIDTH, HEIGHT = 1024, 96
LINE = 96 + WIDTH
RGB = ["--mode", "rgb24", *cards.wiring(24)]
UNNAMED = ["--word-bytes", 8]
TOP_FIVE = {f"{plane}{bit}" for plane in "YC" for bit in range(3, 8)}


@pytest.fixture(scope="module")
def png(tmp_path_factory):
    path = tmp_path_factory.mktemp("card") / "card.png"
    advstream("card", "--size", f"{WIDTH}x{HEIGHT}", "-o", path)
    return path


def planes(png, filters, pix_fmt):
    raw = ffmpeg("-i", png, "-vf", filters, "-f", "rawvideo", "-pix_fmt", pix_fmt, "-")
    samples = np.frombuffer(raw, "<u2" if "10" in pix_fmt else "u1").astype(int)
    rows = HEIGHT // 2 if "420" in pix_fmt else HEIGHT
    return [samples[: WIDTH * HEIGHT].reshape(HEIGHT, -1), *samples[WIDTH * HEIGHT :].reshape(2, rows, -1)]


def luma_and_chroma(y, cb, cr, depth=8):
    return cards.raster(y << depth | np.stack([cb, cr], -1).reshape(y.shape), 2 * depth, blank=0x1080)


def through(png, filters, width=WIDTH, height=HEIGHT):
    return cards.raster(cards.rgb24(cards.read_picture(png, width, height, "-vf", filters)), 24)


@pytest.mark.parametrize(
    "name, chroma", zip(["709", "601", "2020"] * 2, ["neighbor", "bilinear", "bicubic", "lanczos", "area", "spline"])
)
def test_the_top_five_bits_of_422_from_4096_samples(png, name, chroma):
    rng = np.random.default_rng([*chroma.encode(), int(name)])
    good = luma_and_chroma(*planes(png, f"scale=out_color_matrix=bt{name}:flags={chroma}+full_chroma_inp", "yuv422p"))
    for kind in [None, *rng.choice(cards.FAULTS[:5], 2)]:
        words, planted = good[rng.integers(6 * LINE, (HEIGHT + 2) * LINE) :][:4096], []
        if kind:
            words, channels = cards.plant(rng, words, kind, rng.choice([3, 4, 5, 6, 7, 11, 12, 13, 14, 15], 2, False))
            planted = [(kind, channels)]
        result = cards.check(words, "--mode", "yc16", *cards.wiring(16))
        assert (cards.faults(result), cards.notes(result)) == (planted, ["matrix"])
        assert result["args"][result["args"].index("--colorspace") + 1] == name
        assert kind or cards.judged(result) >= TOP_FIVE


def test_the_bits_that_rounding_hides_are_named(png):
    result = cards.check(luma_and_chroma(*planes(png, "scale=out_color_matrix=bt709", "yuv422p")), *cards.wiring(16))
    assert result["passed"] and not result["exact"] and "yc16" in result["args"]
    assert [f["channels"] for f in result["findings"] if f["kind"] == "unjudged"] == [["0", "1", "8", "9"]]


@pytest.mark.parametrize("pin", [4, 12])
def test_a_noisy_pin_shows_through_a_matrix(png, pin):
    words = luma_and_chroma(*planes(png, "scale=out_color_matrix=bt709", "yuv422p"))[20 * LINE :][:4096]
    words, channels = cards.plant(np.random.default_rng(0), words, "noisy", (pin, 0))
    assert cards.faults(cards.check(words, "--mode", "yc16", *cards.wiring(16))) == [("noisy", channels)]


def test_full_range_ten_bits_and_exchanged_chroma(png):
    y, cb, cr = planes(png, "scale=out_color_matrix=bt601:out_range=full", "yuv422p10le")
    result = cards.check(luma_and_chroma(y, cr, cb, 10), "--mode", "bt1120", *cards.wiring(20))
    assert (cards.faults(result), cards.notes(result)) == ([("exchanged-chroma", [])], ["matrix", "range"])


def test_one_lane_with_no_mode_or_wiring(png):
    raw = ffmpeg("-i", png, "-vf", "scale=out_color_matrix=bt601", "-f", "rawvideo", "-pix_fmt", "uyvy422", "-")
    np.frombuffer(raw, "u1")[50001:][:4096].tofile("in.raw")
    result = cards.check_file("in.raw", "--word-bytes", 1)
    assert result["passed"] and "bt656" in result["args"] and cards.judged(result) >= {f"Y{bit}" for bit in range(3, 8)}


@pytest.mark.parametrize("chroma", ["bilinear", "lanczos"])
def test_420(png, chroma):
    y, cb, cr = planes(png, f"scale=out_color_matrix=bt709:flags={chroma}", "yuv420p")
    c = np.stack([cb, cr], 1).reshape(HEIGHT, -1)
    lanes = [y[:, 0::4], c[:, 0::2], y[:, 1::4], y[:, 2::4], c[:, 1::2], y[:, 3::4]]
    words = cards.raster(sum(lane << 40 - 8 * n for n, lane in enumerate(lanes)), 48)[5000:][:4096]
    words, channels = cards.plant(np.random.default_rng(0), words, "swapped", (35, 13))
    result = cards.check(words, "--mode", "yuv420", *cards.wiring(48))
    assert cards.faults(result) == [("swapped", channels)] and cards.judged(result) >= TOP_FIVE


def test_ycbcr_on_an_rgb_modes_pins(png):
    y, cb, cr = planes(png, "scale=out_color_matrix=bt709", "yuv444p")
    result = cards.check(cards.raster(cr << 16 | y << 8 | cb, 24)[9000:][:4096], *RGB)
    assert result["passed"] and cards.judged(result) >= {"Y3", "Cb3", "Cr3"}


def each(formula):
    return f"lutrgb=r='{formula}':g='{formula}':b='{formula}'"


def round_trip(sent, taken, pix_fmt):
    flags = "flags=bicubic+accurate_rnd+full_chroma_int"
    return f"scale=out_color_matrix={sent}:{flags},format={pix_fmt},scale=in_color_matrix={taken}:{flags}"


@pytest.mark.parametrize(
    "filters, kinds",
    [
        (each("16+val*219/255"), ["range"]),
        (each("clip((val-16)*255/219+.5,0,255)"), ["range"]),
        (each("clip(val,1,254)"), ["clipped"]),
        (each("clip(val,16,235)"), ["clipped"]),
        (round_trip("bt709", "bt709", "yuv422p"), ["matrix"]),
        (round_trip("bt601", "bt709", "yuv444p"), ["matrix"]),
    ],
)
def test_a_change_is_named_and_pins_are_judged_after_it(png, filters, kinds):
    words = through(png, filters)
    result = cards.check(words, *RGB)
    assert result["passed"] and [kind for kind in cards.notes(result) if kind != "dithered"] == kinds
    words, channels = cards.plant(np.random.default_rng(0), words[30 * LINE :][:4096], "swapped", (3, 21))
    assert cards.faults(cards.check(words, *RGB)) == [("swapped", channels)]


@pytest.mark.parametrize(
    "filters",
    [
        "format=gbrp,noise=alls=2:allf=u",
        "format=gbrp,noise=alls=4:allf=p+u",
        "format=gbrp,geq=" + ":".join(f"{c}='4*floor(min({c}(X,Y)+mod(X+2*Y,4),255)/4)'" for c in "rgb") + ":i=n",
        round_trip("bt709", "bt709", "yuv444p"),
    ],
    ids=["random", "patterned", "six bits", "through YCbCr"],
)
def test_dither_is_said_to_be_so(png, filters):
    words = through(png, filters)
    for result in cards.check(words, *RGB), cards.check(words[40 * LINE :][:1024], *RGB):
        assert cards.faults(result) == [("dithered", [])] and "turn off dithering" in result["findings"][0]["fix"]


@pytest.mark.parametrize(
    "width, height, method, count, options",
    [
        (1536, 144, "bicubic", 1024, RGB),
        (1280, 120, "bilinear", None, RGB),
        (972, 92, "bicubic", 1024, RGB),
        (682, 64, "lanczos", 1024, UNNAMED),
        (2048, 192, "neighbor", None, UNNAMED),
        (512, 48, "area", None, RGB),
    ],
)
def test_scaling_is_said_to_be_so(png, width, height, method, count, options):
    words = through(png, f"scale={width}:{height}:flags={method}", width, height)
    result = cards.check(words[20 * (width + 96) :][:count], *options, "--size", f"{WIDTH}x{HEIGHT}")
    assert cards.faults(result) == [("scaled", [])] and result["pins"] == []
    assert float(result["findings"][0]["evidence"].split()[5]) == pytest.approx(width / WIDTH, abs=0.015)


@pytest.mark.parametrize(
    "filters, width, height, options",
    [
        (each("gammaval(0.8)"), WIDTH, HEIGHT, UNNAMED),
        (each("clip(val+12,0,255)"), WIDTH, HEIGHT, RGB),
        ("colortemperature=4500", WIDTH, HEIGHT, UNNAMED),
        ("lutrgb=b=val*0.9", WIDTH, HEIGHT, RGB),
        ("format=yuvj444p,unsharp", WIDTH, HEIGHT, RGB),
        (f"scale={WIDTH}:106:flags=bicubic", WIDTH, 106, RGB),
        (f"scale={WIDTH}:106:flags=neighbor", WIDTH, 106, UNNAMED),
        ("crop=800:80", 800, 80, RGB),
    ],
)
def test_other_changes_fail_and_blame_no_pin(png, filters, width, height, options):
    found = cards.faults(cards.check(through(png, filters, width, height), *options))
    assert found and {kind for kind, _ in found} <= {"altered", "differs", "dithered", "misplaced", "not-found"}


def test_a_deep_card_converted_at_its_depth_shows_lower_bits():
    advstream("card", "--size", f"{WIDTH}x{HEIGHT}", "--depth", 10, "-o", "deep.png")
    r, g, b = np.moveaxis(cards.read_picture("deep.png", WIDTH, HEIGHT, pix_fmt="rgb48le") / 65535, -1, 0)
    y = 0.2126 * r + 0.7152 * g + 0.0722 * b
    levels = 64 + 876 * y, (512 + 896 * (b - y) / 1.8556)[:, ::2], (512 + 896 * (r - y) / 1.5748)[:, ::2]
    result = cards.check(luma_and_chroma(*(np.rint(p).astype(int) for p in levels), 10), *cards.wiring(20))
    assert result["passed"] and "bt1120" in result["args"] and cards.judged(result) >= {"Y2", "C2"}
