"""What the elements have in common: properties, errors, and the manual's examples."""
import re
from pathlib import Path

import pytest

from pipelines import arguments, environment, error_of, gst, launch, output_of, tool_output
from programs import ROOT, advstream, ffmpeg, run

ELEMENTS = {"decode": "advvideodec", "audio": "advaudiodec"}
TOOL_ONLY = {"output", "format", "report", "strict", "help", "version"}


@pytest.mark.parametrize("command, element", ELEMENTS.items())
def test_every_option_is_a_property(element, command):
    options = set(re.findall(r"^ +(?:-\w, )?--([\w-]+)", advstream(command, "--help").stdout.decode(), re.MULTILINE))
    properties = set(re.findall(r"^  ([\w-]+) *: ", gst("inspect", element), re.MULTILINE))
    assert "pins" in options and options - TOOL_ONLY <= properties


@pytest.mark.parametrize("source", ["filesrc location={}", "filesrc location={} ! queue"])
@pytest.mark.parametrize("command, capture, properties, status", [
    ("decode", "zeros.bin", "mode=0x99", 2),
    ("decode", "zeros.bin", "mode=bt656 word-bytes=nine", 2),
    ("decode", "zeros.bin", "mode=bt656 pins=DATA=banana", 2),
    ("decode", "zeros.bin", "mode=bt656", 1),
    ("decode", "zeros.bin", "", 1),
    ("decode", "empty.bin", "mode=bt656", 1),
    ("decode", "broken.sr", "mode=bt656", 1),
    ("audio", "zeros.bin", "protocol=morse", 2),
    ("audio", "zeros.bin", "protocol=i2s pins=SCLK=0,LRCLK=1,DATA=2 sample-rate=1M", 1),
    ("audio", "zeros.bin", "", 1),
    ("audio", "empty.bin", "protocol=spdif pins=DATA=0", 1),
])
def test_errors_are_in_the_tools_words(source, command, capture, properties, status):
    Path("zeros.bin").write_bytes(bytes(300_000))
    Path("empty.bin").touch()
    Path("broken.sr").write_bytes((ROOT / "testvectors" / "ramp-16-probes.sr").read_bytes()[:60])
    said = advstream(command, capture, *arguments(properties), "-f", "null", status=status).stderr
    error = error_of(f"{source.format(capture)} ! {ELEMENTS[command]} {properties} ! fakesink")
    assert re.sub(r"`([^`]*)`", lambda option: "--" + option[1].replace("=", " ", 1), error) in said


@pytest.mark.parametrize("pipeline, words", [
    ("advvideoenc mode=0x99", "0x99"),
    ("advvideoenc mode=bt656 cpu=z80", "`cpu` cannot be 'z80'"),
    ("video/x-raw,width=33 ! advvideoenc mode=bt656", "cannot carry 33x"),
    ("advvideoenc mode=bt656 ! advvideodec mode=bt656 pix-fmt=rgb48le", "no format like 'rgb48le'"),
    ("advvideoenc mode=bt656 ! advvideodec mode=bt656 ! video/x-raw,width=8", "videoscale"),
])
def test_other_errors(pipeline, words):
    assert words in error_of(f"videotestsrc num-buffers=2 ! {pipeline} ! fakesink")


def test_a_setting_that_is_not_followed_brings_a_warning():
    done = launch("videotestsrc num-buffers=3 ! advvideoenc mode=bt656 set=INV_LLC_POL=1 "
                  "! advvideodec mode=bt656 set=TRI_PIX=1 ! fakesink")
    warnings = re.findall(r"(advvideo...)0: on the chip (\w+)", done.stdout.decode() + done.stderr)
    assert warnings == [("advvideoenc", "INV_LLC_POL"), ("advvideodec", "TRI_PIX")]


def test_a_missing_consumer_is_an_error():
    advstream("encode", "bars", "--mode", "bt656", "--frames", 4, "-o", "in.bin")
    assert error_of("filesrc location=in.bin ! advvideodec mode=bt656") == "Internal data stream error."


@pytest.mark.parametrize("source", ["filesrc location={}", "filesrc location={} blocksize=777 ! queue"])
@pytest.mark.parametrize("command, media, properties, capture", [
    ("decode", "bars", "mode=bt656 timing=pal frames=8", "in.bin"),
    ("decode", "bars", "mode=yc16 size=128x48 frames=3", "in.vcd"),
    ("audio", "in.wav", "protocol=i2s pins=SCLK=2,LRCLK=0,DATA=1", "in.sr"),
    ("audio", "in.wav", "protocol=spdif", "in.sr"),
])
def test_what_is_left_out_is_detected(source, command, media, properties, capture):
    ffmpeg("-f", "lavfi", "-i", "sine=d=0.3:r=48000", "-ac", 2, "in.wav")
    advstream("encode", media, *arguments(properties), "-o", capture)
    pipeline = f"{source.format(capture)} ! {ELEMENTS[command]}"
    assert output_of(pipeline)[0] == tool_output(command, capture, "")
    messages = launch(pipeline + " ! fakesink", "-m").stdout.decode()
    assert all(properties.split()[0].replace("=", joint) in messages for joint in ("\\ ", "\\="))


def test_damage_is_shown():
    advstream("encode", "bars", "--mode", "bt656", "--frames", 3, "-o", "in.bin")
    capture = Path("in.bin").read_bytes()
    Path("in.bin").write_bytes(capture[:1_500_500] + capture[1_500_510:])
    log = launch("filesrc location=in.bin ! advvideodec mode=bt656 ! fakesink", "-m").stdout.decode()
    assert "advstream-event, kind=(string)line-length" in log


def test_the_manuals_examples():
    examples = re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / "gstreamer.md").read_text(), re.DOTALL)
    script = "".join(examples).replace("autovideosink", "fakesink").replace("autoaudiosink", "fakesink")
    assert script.count("gst-launch-1.0") >= 7
    ffmpeg("-f", "lavfi", "-i", "sine=d=0.2:r=48000", "-ac", 2, "music.wav", "-ac", 6, "film.ac3")
    video = advstream("encode", "bars", "--mode", "bt656", "--timing", "pal", "--frames", 5, "-o", "-").stdout
    sound = advstream("encode", "music.wav", "--protocol", "i2s", "--pins", "SCLK=0,LRCLK=1,DATA=2",
                      "--sample-rate", "27M", "-o", "-").stdout
    words = bytearray(2 * min(len(video), len(sound)))
    words[0::2], words[1::2] = video[:len(words) // 2], sound[:len(words) // 2]
    Path("board.bin").write_bytes(words)
    run("bash", "-e", "-o", "pipefail", "-c", script, env=environment())
    assert Path("board.mkv").stat().st_size > 4 * 720 * 576 * 2
