"""What convert and encode write, as other programs read it."""
import random
import zipfile
from pathlib import Path

import pytest
from capture_files import probe, save, words
from programs import advstream, run

SENT = random.Random(1).randbytes(6000)
ENCODE = ["encode", "bars", "--mode", "bt656", "--timing", "576i50"]


def sigrok_samples(*arguments):
    return run("sigrok-cli", *arguments, "-O", "binary").stdout


def decode(capture, *options):
    return advstream("decode", capture, "--mode", "bt656", *options, "--strict", "-f", "raw", "-o", "-").stdout


def plain_picture():
    advstream(*ENCODE, "-o", "plain.bin")
    return decode("plain.bin")


def test_sigrok_cli_reads_a_session_of_several_chunks():
    advstream("convert", save("in.bin", SENT * 1000), "--word-bytes", 3, "--sample-rate", "24M", "-o", "out.sr")
    assert zipfile.ZipFile("out.sr").testzip() is None
    assert sigrok_samples("-i", "out.sr") == SENT * 1000
    assert b"Samplerate: 24000000" in run("sigrok-cli", "-i", "out.sr", "--show").stdout


def test_sigrok_cli_and_gtkwave_read_a_vcd():
    advstream("convert", save("in.bin", SENT), "--sample-rate", "1M", "--pins", "DATA=7:0", "-o", "out.vcd")
    assert sigrok_samples("-I", "vcd", "-i", "out.vcd").endswith(SENT)
    run("vcd2fst", "out.vcd", "out.fst")
    assert bytes(words(save("back.vcd", run("fst2vcd", "out.fst").stdout), "--sample-rate", "1M")) == SENT


@pytest.mark.parametrize("form", ["csv", "csv:time=true:dedup=true", "csv:label=channel", "vcd", "srzip"])
def test_what_sigrok_cli_writes_is_read(form):
    advstream("convert", save("in.bin", SENT), "--sample-rate", "50M", "-o", "in.sr")
    run("sigrok-cli", "-i", "in.sr", "-O", form, "-o", "out")
    assert bytes(words("out")) == SENT


def test_icarus_reads_hex_and_its_dumps_are_read_back():
    advstream("convert", save("in.bin", SENT), "--word-bits", 12, "-o", "in.hex")
    save("tb.v", """module tb;
        reg [11:0] memory [0:3999], data; reg clk = 0; integer i;
        initial begin
            $readmemh("in.hex", memory); $writememh("out.hex", memory); $dumpfile("out.vcd"); $dumpvars(0, data, clk);
            for (i = 0; i < 4000; i = i + 1) begin data = memory[i]; #1; end
        end
    endmodule""")
    run("iverilog", "-o", "tb", "tb.v")
    run("vvp", "tb")
    whole = int.from_bytes(SENT, "little")
    expected = [whole >> 12 * n & 0xFFF for n in range(4000)]
    assert words("out.hex") == expected
    assert words("out.vcd", "--sample-rate", 1, "--pins", "DATA=data") == expected


@pytest.mark.parametrize("rate", [[], ["--sample-rate", "148.5M"], ["--sample-rate", "74175824.176"]])
@pytest.mark.parametrize("form", ["vcd", "sr"])
def test_raw_comes_back(form, rate):
    advstream("convert", save("in.bin", SENT + bytes(20)), "--word-bytes", 2, *rate, "-o", f"out.{form}")
    advstream("convert", f"out.{form}", "-o", "back.bin")
    assert Path("back.bin").read_bytes() == SENT + bytes(20)


def test_pins_choose_and_name_channels():
    advstream("convert", save("in.bin", SENT), "--pins", "LLC=7,P17:16=1:0,R=3:2", "-o", "out.sr")
    assert probe("out.sr")["channels"] == ["LLC", "P16", "P17", "R[0]", "R[1]"]


@pytest.mark.parametrize("name, options, again", [
    ("out.sr", [], []),
    ("out.sr", ["--sample-rate", "100M"], []),
    ("out.vcd", [], []),
    ("out.hex", [], []),
    ("out.bin", ["--pins", "DATA=!0:7,LLC=!9"], ["--pins", "DATA=!0:7,LLC=!9"]),
    ("out.bin", ["--word-bits", 9, "--big-endian"], ["--word-bits", 9, "--big-endian"]),
])
def test_encoded_video_decodes_from_every_format(name, options, again):
    advstream(*ENCODE, *options, "-o", name)
    assert decode(name, *again) == plain_picture()


@pytest.mark.parametrize("name", ["unclocked.sr", "unclocked.vcd"])
def test_a_pixel_clock_replaces_the_probe(name):
    advstream(*ENCODE, "--sample-rate", "100M", "-o", "out.sr")
    advstream("convert", "out.sr", "--pins", "DATA=P23:16,HS=HS,DE=DE,VS=VS,FIELD=FIELD", "-o", name)
    assert decode(name, "--pixel-clock", "27.001M") == plain_picture()


def test_failures_leave_the_output_alone():
    save("out.sr", "earlier work")
    changes = save("in.csv", "Time [s],Channel 0\n0,1\n0.5,0\n")
    assert "--sample-rate" in advstream("convert", changes, "-o", "out.sr", status=2).stderr
    advstream("convert", "out.sr", "-o", "out.sr", status=2)
    assert Path("out.sr").read_text() == "earlier work"
    assert "No space" in advstream("convert", save("in.bin", SENT * 100), "-o", "/dev/full", status=1).stderr
