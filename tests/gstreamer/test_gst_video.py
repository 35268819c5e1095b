"""advvideodec and advvideoenc in pipelines, against the tool."""
import gzip
import re
from pathlib import Path

import numpy as np
import pytest

from pipelines import arguments, gst, launch, output_of, tool_output
from programs import ROOT, advstream, ffmpeg


def encode(properties, output="in.bin", size="96x32"):
    ffmpeg("-f", "lavfi", "-i", f"testsrc=s={size}:r=25", "-frames", 3, "-c:v", "rawvideo", "source.nut")
    advstream("encode", "source.nut", *arguments(properties), "-o", output)


def decode(properties, capture="in.bin", after=""):
    return output_of(f"filesrc location={capture} ! advvideodec {properties} {after}")


@pytest.mark.parametrize("chip", ["adv7619", "adv7802"])
def test_every_mode(chip):
    listing = advstream("modes", "--chip", chip).stdout.decode()
    rows = [row for row in listing.splitlines() if row.startswith("0x") and "not published" not in row]
    assert len(rows) > 10
    for row in rows:
        properties = f"chip={chip} mode={row[:4]} sync=none size=96x32"
        properties += "".join(f" {switch}=true" for switch in re.findall(r"with --(\w+)", row))
        advstream("encode", "ramp", *arguments(properties), "--frames", 2, "-o", "in.bin")
        assert decode(properties)[0] == tool_output("decode", "in.bin", properties), row


@pytest.mark.parametrize("properties, gst_format, colorimetry", [
    ("mode=bt656 set=PIXBUS_MSB_TO_LSB_REORDER=1", "Y42B", "bt601"),
    ("mode=bt1120 colorspace=709 word-bits=20 big-endian=true", "I422_10LE", "bt709"),
    ("mode=rgb24 pins=R=13:9,G=8:4,B=3:0,DE=!14,LLC=15 sample-rate=1M", "GBR", "sRGB"),
    ("mode=rgb36 pins=P35:0=35:0,DE=36,VS=37 word-bytes=8", "GBR_12LE", "sRGB"),
    ("mode=yc16 sync=hv timing=640x480p60 pins=DATA=15:0,HS=16,VS=17", "Y42B", "bt601"),
    ("mode=yuv420 pins=P47:0=47:0,DE=48,VS=49 colorspace=2020", "I420", "bt2020-10"),
])
def test_wirings_and_sync(properties, gst_format, colorimetry):
    encode(properties)
    frames, caps = decode(properties)
    assert frames == tool_output("decode", "in.bin", properties)
    assert (caps["format"], caps["colorimetry"]) == (gst_format, colorimetry)


@pytest.mark.parametrize("source", [
    "filesrc location=in.{} blocksize=3 ! queue", "fdsrc blocksize=1000", "filesrc location=in.{} ! typefind"])
@pytest.mark.parametrize("container", ["sr", "vcd", "vcd.gz"])
def test_containers_from_any_source(container, source):
    encode("mode=yc16", "in." + container.removesuffix(".gz"), size="32x8")
    if container == "vcd.gz":
        Path("in.vcd.gz").write_bytes(gzip.compress(Path("in.vcd").read_bytes()))
    stdin = Path("in." + container).read_bytes() if source.startswith("fdsrc") else b""
    frames, _ = output_of(source.format(container) + " ! advvideodec mode=yc16", stdin=stdin)
    assert frames == tool_output("decode", "in." + container, "mode=yc16")


@pytest.mark.parametrize("container", ["sr", "vcd"])
def test_typefinder(container):
    encode("mode=bt656", "in." + container)
    Path("in." + container).rename("nameless")
    assert f"application/x-advstream-capture, format=(string){container}" in gst("typefind", "nameless")


def test_raw_words_have_no_type():
    encode("mode=bt656")
    assert "advstream" not in gst("typefind", "in.bin")


def test_test_vector():
    vector = ROOT / "testvectors" / "bars-pal.656.gz"
    assert decode("mode=bt656", f"'{vector}'")[0] == tool_output("decode", vector, "mode=bt656")


@pytest.mark.parametrize("gst_format, pix_fmt", [
    ("I420", "yuv420p"), ("NV12", "nv12"), ("UYVY", "uyvy422"), ("BGRx", "bgr0"), ("RGB", "rgb24"), ("v210", "v210"),
    ("P010_10LE", "p010le"), ("Y444_12BE", "yuv444p12be"), ("GRAY8", "gray"), ("RGB16", "rgb565le"),
])
def test_formats_by_caps_or_by_property(gst_format, pix_fmt):
    encode("mode=bt1120")
    expected = tool_output("decode", "in.bin", f"mode=bt1120 pix-fmt={pix_fmt}")
    assert decode("mode=bt1120", after=f"! video/x-raw,format={gst_format}")[0] == expected
    frames, caps = decode(f"mode=bt1120 pix-fmt={pix_fmt}")
    assert frames == expected and caps["format"] == gst_format


def test_gstreamer_reads_every_format_as_it_was_meant():
    """Planes or bytes in the wrong order would change the colours."""
    template = gst("inspect", "advvideodec").split("SRC template")[1]
    formats = re.findall(r"\(string\)(\w+)", re.search(r"format: \{(.*)\}", template)[1])
    assert len(formats) > 50
    Path("flat.rgb").write_bytes(bytes([40, 120, 200]) * 96 * 16)
    for name in (name for name in formats if not name.startswith("GRAY")):
        pixels, _ = output_of("filesrc location=flat.rgb ! advvideodec mode=rgb24 sync=none size=96x16 "
                              f"! video/x-raw,format={name} ! videoconvert ! video/x-raw,format=BGR")
        assert np.abs(np.frombuffer(pixels, np.uint8).reshape(-1, 3) - [40, 120, 200]).max() <= 8, name


@pytest.mark.parametrize("properties, after, expected", [
    ("", "! videoconvert ! video/x-raw,format=RGB", [0, 255]),
    ("", "! video/x-raw,format=GBR ! videoconvert ! video/x-raw,format=RGB", [0, 255]),
    ("", "! video/x-raw,colorimetry=2:1:5:1", [16, 235]),
    ("output-colorspace=rgb-limited", "", [16, 235]),
    ("pix-fmt=gbrp", "", [16, 235]),
])
def test_limited_rgb_is_widened_unless_it_is_asked_for(properties, after, expected):
    Path("in.bin").write_bytes((bytes([16] * 48) + bytes([235] * 48)) * 3)
    frames, caps = decode(f"mode=rgb24 sync=none size=16x2 colorspace=rgb-limited {properties}", after=after)
    assert len(frames) == 288 and sorted(set(frames)) == expected
    assert caps["colorimetry"].startswith("2:" if expected[0] else "1:")


@pytest.mark.parametrize("capture", ["in.bin", "in.sr"])
@pytest.mark.parametrize("depth, gst_format, pix_fmt", [(8, "GRAY8", "gray"), (10, "GRAY16_LE", "gray16le")])
def test_gray_keeps_its_depth(capture, depth, gst_format, pix_fmt):
    properties = f"mode=gray pins=DATA={depth - 1}:0,DE=12,VS=13"
    encode(properties, capture)
    frames, caps = decode(properties, capture)
    assert caps["format"] == gst_format
    assert frames == tool_output("decode", capture, f"{properties} pix-fmt={pix_fmt}")
    assert len(set(frames)) > 20


@pytest.mark.parametrize("properties", [
    "mode=bt656 order=yvyu", "mode=rgb565 pins=DATA=7:0,DE=8,VS=9", "mode=gray sync=none size=96x32"])
def test_a_cameras_bus_there_and_back(properties):
    capture, _ = output_of(f"videotestsrc num-buffers=3 ! video/x-raw,width=96,height=32 ! advvideoenc {properties}")
    Path("in.bin").write_bytes(capture)
    frames = decode(properties)[0]
    assert frames == tool_output("decode", "in.bin", properties) and len(set(frames)) > 20


@pytest.mark.parametrize("properties, after, aspect", [
    ("", "", "16/15"), ("aspect=16:9", "", "64/45"), ("", "! video/x-raw,pixel-aspect-ratio=1/1", "1/1")])
def test_standard_definition_has_its_shape(properties, after, aspect):
    vector = ROOT / "testvectors" / "bars-pal.656.gz"
    assert decode(f"mode=bt656 {properties}", f"'{vector}'", after)[1]["pixel-aspect-ratio"] == aspect


def test_rows_are_padded_with_zeros():
    properties = "mode=rgb24 pins=DATA=23:0,DE=24,VS=25"
    encode(properties, size="33x7")
    rows = np.frombuffer(decode(properties)[0], np.uint8).reshape(-1, 36)
    assert rows[:, :33].tobytes() == tool_output("decode", "in.bin", properties)
    assert not rows[:, 33:].any()


@pytest.mark.parametrize("gst_format, pix_fmt, properties", [
    ("Y42B", "yuv422p", "mode=bt656"),
    ("I420", "yuv420p", "mode=bt1120 line-crc=true"),
    ("BGRx", "bgr0", "mode=rgb30 pins=DATA=29:0,DE=30,VS=31,LLC=32 sample-rate=2M"),
    ("RGB", "rgb24", "mode=yc16 colorspace=709"),
])
def test_encoder_writes_the_tools_capture(gst_format, pix_fmt, properties):
    source = f"videotestsrc num-buffers=3 ! video/x-raw,format={gst_format},width=96,height=32,framerate=25/1"
    ffmpeg("-f", "rawvideo", "-pix_fmt", pix_fmt, "-s", "96x32", "-i", "-", "-c", "copy", "source.nut",
           stdin=output_of(source)[0])
    capture, _ = output_of(f"{source} ! advvideoenc {properties}")
    assert capture == tool_output("encode", "source.nut", properties, "tool.bin")


def test_there_and_back():
    source = "videotestsrc num-buffers=4 pattern=ball ! video/x-raw,format=I422_10LE,width=1280,height=720"
    frames, caps = output_of(f"{source} ! advvideoenc mode=bt1120 timing=720p60 "
                             "! advvideodec mode=bt1120 sample-rate=74.25M")
    assert frames == output_of(source)[0]
    assert caps["framerate"] == "60/1"


@pytest.mark.parametrize("order, warnings", [("bottom-field-first", 1), ("top-field-first", 0)])
def test_the_encoder_warns_of_the_wrong_field_order(order, warnings):
    done = launch(f"videotestsrc num-buffers=3 ! video/x-raw,interlace-mode=interleaved,field-order={order} "
                  "! advvideoenc mode=bt656 timing=pal ! fakesink")
    assert (done.stdout.decode() + done.stderr).count("bottom field first") == warnings
