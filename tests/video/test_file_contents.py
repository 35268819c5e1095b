"""What each kind of output holds besides the samples: times, shape, range and layout."""
import json
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest

from programs import BUILD, ROOT, advstream, ffmpeg, run, stream_info
from signals import Bt656


def decode_bare(words, mode, size, *options, **more):
    words.tofile("in.bin")
    return advstream("decode", "in.bin", "--mode", mode, "--sync", "none", "--size", size, *options, **more)


def raw(path, *options):
    return ffmpeg("-i", path, *options, "-fps_mode", "passthrough", "-f", "rawvideo", "-")


def png_chunks(path):
    data, chunks = Path(path).read_bytes(), {}
    at = 8
    while at < len(data):
        size, name = struct.unpack_from(">I4s", data, at)
        assert data[at + 8 + size : at + 12 + size] == struct.pack(">I", zlib.crc32(data[at + 4 : at + 8 + size]))
        chunks[name.decode()] = data[at + 8 : at + 8 + size]
        at += 12 + size
    return chunks


def scene(kind):
    """640x360, as the bytes B, G, R."""
    rng = np.random.default_rng(3)
    y, x = np.mgrid[:360, :640]
    smooth = 128 + 100 * np.sin(x[..., None] / [70, 90, 50] + y[..., None] / [60, 45, 80])
    photograph = smooth + rng.normal(0, 1.5, smooth.shape)
    glyphs = rng.choice([0, 90, 255], (30, 12, 8, 1)).repeat(3, 3)
    text = glyphs[rng.integers(0, 30, (30, 80))].transpose(0, 2, 1, 3, 4).reshape(360, 640, 3)
    return {
        "photograph": photograph,
        "doubled": photograph[::2, ::2].repeat(2, 0).repeat(2, 1),
        "text": text,
        "text between empty rows": np.where((y % 72 < 28)[..., None], text, smooth[:1, ::40].repeat(40, 1)),
        "noise": rng.integers(16, 236, smooth.shape),
    }[kind].astype(np.uint8)


@pytest.mark.parametrize(
    "kind, share", [("photograph", 0.8), ("doubled", 1), ("text", 1), ("text between empty rows", 1), ("noise", 1)]
)
def test_a_png_is_exact_and_no_larger_than_ffmpegs(kind, share):
    picture = scene(kind)
    decode_bare(picture, "rgb24", "640x360", "-o", "a.png")
    pixels = ffmpeg("-i", "a.png", "-pred", "none", "theirs.png", "-pix_fmt", "bgr24", "-f", "rawvideo", "-")
    assert pixels == picture.tobytes() and list(png_chunks("a.png")) == ["IHDR", "sRGB", "IDAT", "IEND"]
    assert Path("a.png").stat().st_size <= share * Path("theirs.png").stat().st_size


@pytest.mark.parametrize("pix_fmt", ["rgb48be", "rgba", "rgba64be", "gray", "gray16be", "ya8", "ya16be", "monob"])
def test_the_pixel_formats_of_png(pix_fmt):
    picture = scene("photograph")[:90, :101]
    for name in ("a.png", "a.raw"):
        decode_bare(picture, "rgb24", "101x90", "--pix-fmt", pix_fmt, "-o", name)
    assert raw("a.png") == Path("a.raw").read_bytes()


def test_a_png_is_the_same_on_any_thread():
    frames = np.stack([scene(kind) for kind in ("photograph", "text", "text", "text", "noise", "doubled", "doubled")])
    frames[0] = 0
    frames[3, -1, -1, -1] ^= 1
    for threads in (1, 3):
        decode_bare(frames, "rgb24", "640x360", "--threads", threads, "-o", f"{threads}-%d.png")
    assert raw("3-%d.png", "-pix_fmt", "bgr24") == frames.tobytes()
    assert all(Path(f"1-{n}.png").read_bytes() == Path(f"3-{n}.png").read_bytes() for n in range(7))


@pytest.mark.parametrize(
    "mode, words, options, table",
    [
        ("rgb24", [3, 2, 1, 0, 128, 255], "--size 1x2", "R,G,B 0,0,0,1,2,3 0,1,0,255,128,0"),
        ("rgb24", [3, 2, 1, 6, 5, 4], "--size 1x1 --pix-fmt bgra", "R,G,B 0,0,0,1,2,3 1,0,0,4,5,6"),
        ("bt656", [90, 16, 240, 235], "--size 2x1", "Y,Cb,Cr 0,0,0,16,90,240 0,0,1,235,90,240"),
        ("bt656", [16, 90, 235, 240], "--size 2x1 --order yuyv", "Y,Cb,Cr 0,0,0,16,90,240 0,0,1,235,90,240"),
        ("bt656-10", [0, 2, 64, 0, 1, 2, 172, 3], "--size 2x1", "Y,Cb,Cr 0,0,0,64,512,513 0,0,1,940,512,513"),
        ("gray", [7, 200], "--size 2x1", "Y 0,0,0,7 0,0,1,200"),
        ("rgb565", [0xF8, 0x21], "--size 1x1", "R,G,B 0,0,0,248,4,8"),
    ],
)
def test_a_table_of_pixels(mode, words, options, table):
    decode_bare(np.array(words, np.uint8), mode, *options.split()[1:], "-o", "a.csv")
    assert Path("a.csv").read_text().split() == f"frame,line,pixel,{table}".split()


def test_a_wide_table_of_interlaced_420():
    signal = Bt656()
    np.concatenate(signal.lines(signal.pictures(1, width=600, height=8), 2)).tofile("in.bin")
    for name in ("a.csv", "a.raw"):
        advstream("decode", "in.bin", *signal.options, "--pix-fmt", "yuv420p", "-o", name)
    luma, *chroma = np.split(np.fromfile("a.raw", np.uint8), [4800, 6000])
    planes = [luma] + [plane.reshape(4, 300)[[0, 1, 0, 1, 2, 3, 2, 3]].repeat(2, 1).ravel() for plane in chroma]
    assert (np.loadtxt("a.csv", int, delimiter=",", skiprows=1)[:, 3:].T == planes).all()


@pytest.mark.parametrize("name", ["a.png", "a.tiff", "a.ppm", "a.bmp", "a.mkv", "a.nut", "a.y4m"])
@pytest.mark.parametrize("depth", [8, 10])
def test_gray_in_every_file(name, depth):
    levels = np.arange(1 << depth, dtype="<u2")
    decode_bare(levels, "gray", f"{len(levels) // 4}x4", "--word-bytes", 2, "--pins", f"DATA={depth - 1}:0", "-o", name)
    info = stream_info(name, "pix_fmt")["pix_fmt"]
    wide = any(bits in info for bits in ("10", "16", "48"))
    got = np.frombuffer(raw(name), (">u2" if info.endswith("be") else "<u2") if wide else "u1").reshape(len(levels), -1)
    top = 255 if not wide else 1023 if "10" in info else 65535
    assert wide == (depth > 8 and name != "a.bmp")
    assert np.abs(got - levels[:, None] / levels[-1] * top).max() <= max(0.5, top / 4095)


def test_matroska_keeps_limited_rgb():
    levels = np.arange(256, dtype=np.uint8).repeat(3)
    decode_bare(np.tile(levels, 2), "rgb24", "256x2", "--colorspace", "rgb-limited", "-o", "a.mkv")
    assert raw("a.mkv")[:1024:4] == bytes(range(256))
    assert stream_info("a.mkv", "color_range") == {"color_range": "tv"}


@pytest.mark.parametrize(
    "mode, words, colorspace, shown",
    [("yc16", [63, 133, 52, 133], "709", [0, 191, 0]), ("rgb24", [16, 235, 16] * 2, "rgb-limited", [0, 255, 0])],
)
def test_a_player_gets_the_right_colours(mode, words, colorspace, shown):
    """Green, whose values in BT.709 are from the table of colour bars."""
    given = [np.tile(np.array(words, np.uint8), 64), mode, "16x8", "--colorspace", colorspace, "-o", "-"]
    assert "-f play" in decode_bare(*given).stderr
    stream = decode_bare(*given, "-f", "play").stdout
    pixels = ffmpeg("-i", "-", "-pix_fmt", "rgb24", "-f", "rawvideo", "-", stdin=stream)
    assert np.abs(np.frombuffer(pixels, np.uint8).reshape(-1, 3) - shown).max() <= 3


def test_dev_stdout_is_standard_output():
    words = np.arange(128, dtype=np.uint8)
    words.tofile("in.bin")
    command = '"$0" decode in.bin --mode yc16 --sync none --size 8x8 -o /dev/stdout >a'
    run("sh", "-c", command, BUILD / "tools" / "advstream")
    assert Path("a").read_bytes() == decode_bare(words, "yc16", "8x8", "-o", "-").stdout
    assert Path("a").read_bytes().startswith(b"YUV4MPEG2 W8 H8 F25:1 Ip A0:0 C422 XCOLORRANGE=LIMITED\n")


def packet_times(path):
    text = run("ffprobe", "-v", "error", "-show_entries", "packet=pts_time", "-of", "csv=p=0", path).stdout
    return [round(float(word.strip(b",")), 3) for word in text.split()]


def write_with_gap():
    """Ten frames at 25 a second, of which four are an idle bus."""
    signal = Bt656()
    lines = np.array(signal.lines(signal.pictures(10)))
    lines[3 * 17 : 7 * 17] = 0x80
    lines.tofile("in.bin")
    return ["decode", "in.bin", *signal.options, "--sample-rate", 25 * lines[:17].size]


@pytest.mark.parametrize("kind", ["mkv", "nut", "play"])
def test_frames_keep_their_times_across_a_gap(kind):
    said = advstream(*write_with_gap(), "-f", kind, "-o", "out", "--report", "report.json").stderr
    assert packet_times("out") == [0, 0.04, 0.08, 0.28, 0.32, 0.36] and "closed up" not in said
    assert json.loads(Path("report.json").read_text())["missing_frames"] == 4
    advstream(*write_with_gap(), "-f", kind, "-o", "out", "--frames", "2:3")
    assert packet_times("out") == [0, 0.2]


@pytest.mark.parametrize("name", ["a.y4m", "a.raw", "a.csv", "%d.png"])
def test_a_gap_that_is_closed_up_brings_a_warning(name):
    assert "the gap before frame 3 is closed up" in advstream(*write_with_gap(), "-o", name).stderr
    assert "closed up" not in advstream(*write_with_gap(), "--frames", "3:5", "-o", name).stderr


def test_the_rate_changes():
    """From 25 frames a second to 20, by longer lines."""
    fast, slow = Bt656(), Bt656()
    slow.blank_words += 58
    pictures = fast.pictures(8)
    np.concatenate(fast.lines(pictures[:4], closed=False) + slow.lines(pictures[4:])).tofile("in.bin")
    command = ["decode", "in.bin", *fast.options, "--sample-rate", 25 * 17 * 232, "-o"]
    for kind in ("mkv", "y4m"):
        advstream(*command, f"a.{kind}")
        assert [stream_info(f"{name}.{kind}", "r_frame_rate") for name in ("a", "a-2")] == [
            {"r_frame_rate": rate} for rate in ("25/1", "20/1")
        ]
    advstream(*command, "a.raw")
    assert Path("a.raw").read_bytes() == fast.planar(pictures).tobytes()
    Path("stream").write_bytes(advstream(*command, "-", "-f", "nut").stdout)
    assert packet_times("stream") == [0, 0.04, 0.08, 0.12, 0.16, 0.21, 0.26, 0.31]
    done = advstream(*command, "-")
    assert done.stdout.count(b"FRAME\n") == 8 and "keeps its first" in done.stderr


@pytest.mark.parametrize("options, pixel", [([], (16, 15)), (["--aspect", "16:9"], (64, 45))])
def test_standard_definition_has_its_shape(options, pixel):
    command = ["decode", ROOT / "testvectors/bars-pal.656.gz", "--mode", "bt656", "--frames", 1, *options, "-o"]
    for name in ("a.mkv", "a.nut", "a.y4m", "a.tiff"):
        advstream(*command, name)
        assert stream_info(name, "sample_aspect_ratio") == {"sample_aspect_ratio": "%d:%d" % pixel}, name
    advstream(*command, "a.png")
    across, down, unit = struct.unpack(">IIB", png_chunks("a.png")["pHYs"])
    assert (down, across, unit) == (*pixel, 0)


def test_the_report_lists_ancillary_packets_and_their_captions():
    """SMPTE 334's packets of CEA-608: a byte for field 1 and line 21, then two characters with odd parity."""
    signal = Bt656()
    lines = np.array(signal.lines(signal.pictures(4)), "<u2") << 2
    lines[lines == 0x3FC] = 0x3FF
    for frame, pair in enumerate([(0x94, 0x29), (0xC8, 0xE9), (0xA2, 0xA1), (0xC1, 0xC1)]):
        words = [byte | (0x100 if bin(byte).count("1") % 2 else 0x200) for byte in (0x61, 2, 3, 0x8C, *pair)]
        total = sum(words) + (frame == 3) & 0x1FF
        lines[17 * frame + 1, 4:14] = [0, 0x3FF, 0x3FF, *words, total | (~total & 0x100) << 1]
    lines.tofile("in.bin")
    advstream("decode", "in.bin", "--mode", "bt656-10", "-f", "null", "--report", "report.json")
    report = json.loads(Path("report.json").read_text())
    keys = ("frame", "did", "sdid", "data", "checksum_ok")
    assert [[packet[key] for key in keys] for packet in report["ancillary"]] == [
        [0, 0x61, 2, "8C9429", True],
        [1, 0x61, 2, "8CC8E9", True],
        [2, 0x61, 2, "8CA2A1", True],
        [3, 0x61, 2, "8CC1C1", False],
    ]
    assert report["ancillary"][1]["text"] == "Hi" and report["captions"] == 'Hi"!'


@pytest.mark.parametrize("name", ["50%.png", "f%d.png", "a:b%*.png", "file:a.png"])
def test_encode_opens_a_file_of_any_name(name):
    picture = scene("text")[:16, :32]
    decode_bare(picture, "rgb24", "32x16", "-o", "a.png")
    Path("a.png").rename(name)
    assert advstream("encode", name, "--mode", "rgb24", "--sync", "none", "-o", "-").stdout == picture.tobytes()


def test_encode_still_reads_numbered_files():
    frames = scene("text")[:32, :32]
    decode_bare(frames, "rgb24", "32x16", "-o", "f%d.png")
    assert advstream("encode", "f%d.png", "--mode", "rgb24", "--sync", "none", "-o", "-").stdout == frames.tobytes()


@pytest.mark.parametrize("chroma, height, size", [("422", 24, "64x48"), ("420mpeg2", 22, "48x30"), ("444", 9, "32x21")])
def test_encode_scales_each_field_alone(chroma, height, size):
    luma = np.resize(np.array([235, 16], np.uint8), height).repeat(32).tobytes()
    grey = b"\x80" * (len(luma) * {"422": 2, "420mpeg2": 1, "444": 4}[chroma] // 2)
    Path("in.y4m").write_bytes(f"YUV4MPEG2 W32 H{height} F25:1 It C{chroma}\nFRAME\n".encode() + luma + grey)
    advstream("encode", "in.y4m", "--mode", "bt656", "--size", size, "-o", "bus.656")
    advstream("decode", "bus.656", "--mode", "bt656", "-o", "out.raw")
    width, rows = map(int, size.split("x"))
    luma, chroma = np.split(np.fromfile("out.raw", np.uint8), [width * rows])
    assert (luma.reshape(rows, width).T == np.resize([235, 16], rows)).all() and (chroma == 128).all()


def test_encode_passes_over_a_bad_packet():
    frames = scene("text")[:48, :32]
    decode_bare(frames, "rgb24", "32x16", "-o", "f%d.png")
    Path("f1.png").write_bytes(b"not a picture")
    done = advstream("encode", "f%d.png", "--mode", "rgb24", "--sync", "none", "-o", "-")
    assert done.stdout == frames[:16].tobytes() + frames[32:].tobytes() and "1 damaged packet" in done.stderr
