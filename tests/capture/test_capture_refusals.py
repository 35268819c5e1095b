"""Files that are no capture, hold nothing, or stand for far too much."""
import bz2
import gzip
import json
import lzma
from pathlib import Path

import pytest
from capture_files import archive, refusal, save, words
from programs import advstream

VCD = b"$timescale 1ns $end $var wire 2 ! d $end $enddefinitions $end\n"
NOISE = bytes(n * n % 251 for n in range(999))


@pytest.mark.parametrize("name, content, advice", [
    ("in", lzma.compress(VCD), "xz -d"),
    ("in", bz2.compress(VCD), "bzip2 -d"),
    ("in", b"\x28\xb5\x2f\xfd" + NOISE, "zstd -d"),
    ("in", b"GHDLwave\n\x10\x00\x01" + NOISE, "--fst="),
    ("in", gzip.compress(b"GHDLwave\n" + NOISE), "GHW"),
    ("in", bytes.fromhex("00000000fc3dd94804030201") + NOISE, "fsdb2vcd"),
    ("in.fsdb", NOISE, "fsdb2vcd"),
    ("vsim.WLF", NOISE, "wlf2vcd"),
    ("in", b"\x89PNG\r\n\x1a\n" + NOISE, "advstream encode"),
    ("in", bytes(257) + b"ustar\0" + NOISE, "tar xf"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_known_files_are_named(name, content, advice):
    assert advice in refusal(save(name, content))
    assert words(name, "--input-format", "raw") == list(content)


def test_a_spreadsheet_is_named():
    assert "spreadsheet" in refusal(archive("in.xlsx", {"xl/workbook.xml": ""}))


@pytest.mark.parametrize("text", [
    "Dear all,\nthe capture is attached.\n",
    '{"samples": [1, 2, 3], "rate": 100}',
    "<html>\n<body>Not found</body>\n</html>\n",
    "version https://example.org/spec/v1\noid sha256:4d7a\nsize 12345\n",
    "\x1b[31merror\x1b[0m: no device\n",
    "module tb;\n  reg clk;\nendmodule\n" * 2000,
], ids=range(6))
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_text_is_not_raw(text, encoding):
    content = text.encode(encoding)
    assert "is text" in refusal(save("in", content))
    assert words("in", "--word-bytes", "1") == list(content)


@pytest.mark.parametrize("content", [b"\xff\xfe" * 500, b"0" * 99 + b"1" * 99, bytes(range(32, 127)) * 9,
                                     (b"\n" * 9 + b"j" * 9) * 99, bytes(range(40, 200)) * 20 + b"\n"],
                         ids=range(5))
def test_samples_in_the_range_of_text_are_raw(content):
    assert words(save("in", content)) == list(content)


@pytest.mark.parametrize("content", [b"", gzip.compress(b""), b"\r\n", VCD, b"Sample in Buffer,Sample in Window,a\n"],
                         ids=range(5))
@pytest.mark.parametrize("output", ["out.bin", "out.vcd", "out.sr"])
def test_nothing_replaces_no_file(content, output):
    advstream("convert", save("in", content), "--sample-rate", "1M", "-o", save(output, "old"), status=1)
    assert Path(output).read_text() == "old"


def idle_dump(step, count):
    return save("in.vcd", VCD + "".join(f"#{n * step}\nb{n % 4:b} !\n" for n in range(count)).encode())


def test_an_output_out_of_proportion_is_refused_at_once():
    done = advstream("convert", idle_dump(10 ** 9, 9), "--sample-rate", "1G", "-o", "-", status=1)
    assert "7000 MB" in done.stderr and not done.stdout
    idle_dump(280_000_000, 2)
    advstream("convert", "in.vcd", "--sample-rate", "1G", "-o", "/dev/null", status=1)
    advstream("convert", "in.vcd", "-o", "out.vcd")


@pytest.mark.parametrize("step", [10 ** 10, 2 * 10 ** 9])
def test_idle_stretches_are_skipped(step):
    """Each is longer, or a little shorter, than the longest that is spelled out."""
    advstream("decode", idle_dump(step, 2000), "--mode", "bt656", "--pixel-clock", "27M", "--pins", "DATA=d",
              "-f", "null", "--report", "report.json", status=1)
    assert json.loads(Path("report.json").read_text())["capture"]["length"] == 1999 * step
