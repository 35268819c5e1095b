"""Raw words, sigrok, DSView and Saleae files."""
import gzip
import os
import random
import struct
import zipfile
from pathlib import Path

import pytest
from capture_files import archive, events, probe, refusal, saleae, save, sigrok, words
from programs import advstream


@pytest.mark.parametrize("options, expected", [
    ([], [0x12, 0x34, 0x56, 0x78, 0x9A, 0xBC]),
    (["--word-bytes", 3], [0x563412, 0xBC9A78]),
    (["--word-bytes", 2, "--big-endian"], [0x1234, 0x5678, 0x9ABC]),
    (["--word-bits", 12], [0x412, 0x563, 0xA78, 0xBC9]),
    (["--word-bits", 12, "--big-endian"], [0x123, 0x456, 0x789, 0xABC]),
    (["--pins", "DATA=!15:12"], [0xC, 0x8, 0x4]),
])
def test_raw_words(options, expected):
    assert words(save("in.bin", bytes.fromhex("123456789abc") * 50), *options) == expected * 50


@pytest.mark.parametrize("bits", [1, 10, 36, 63])
def test_packed_words_of_any_length(bits):
    sent = [pow(7, n, 1 << 64) >> 64 - bits for n in range(30, 830)]
    packed = sum(word << bits * n for n, word in enumerate(sent)).to_bytes(100 * bits, "little")
    assert words(save("in.bin", packed), "--word-bits", bits) == sent


@pytest.mark.parametrize("threads", [1, 2])
def test_a_long_file_is_read_in_order(threads):
    sent = random.Random(1).randbytes(3 * 7_000_001)
    assert advstream("convert", save("in.bin", sent), "--word-bytes", 3, "--threads", threads, "-o", "-").stdout == sent


def test_the_guess_can_be_overridden():
    assert words(save("in", "0a\n0b\n0c\n")) == [10, 11, 12]
    assert words("in", "--input-format", "RAW")[:3] == list(b"0a\n")
    assert "vcd" in refusal("in", "--input-format", "wlf", status=2)


def test_joined_gzip_members_and_the_rate_line_of_sigrok_cli():
    save("in.gz", gzip.compress(b"META samplerate: 5000\n\1\2") + gzip.compress(b"\3") + bytes(9))
    assert words("in.gz") == [1, 2, 3]
    assert probe("in.gz")["sample_rate"] == 5000


@pytest.mark.parametrize("method", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED])
def test_sigrok_chunks_go_by_number(method):
    order = [10, 2, 1, 11, 3, 4, 5, 6, 7, 9, 8]
    capture = sigrok({f"logic-1-{n}": bytes([n % 4] * n) for n in order}, method=method)
    expected = [n % 4 for n in sorted(order) for _ in range(n)]
    assert words(capture) == expected
    assert words("-", stdin=Path(capture).read_bytes()) == expected
    assert probe(capture)["sample_rate"] is None


@pytest.mark.parametrize("size", [2, 5, 12])
def test_sigrok_probes_keep_their_bits(size):
    top = 8 * size
    settings = f"samplerate = 1.5MHz\nprobe{top} = x/y \nprobe3=lo\nprobe{top + 1}=beyond\nunitsize = {size}\n"
    samples = b"".join(word.to_bytes(size, "little") for word in (4, 3, 1 << top - 1))
    capture = sigrok({"logic-1": samples}, settings)
    found = probe(capture)
    assert (found["channels"], found["sample_rate"], found["length"]) == (["lo", "x/y"], 1500000, 3)
    assert words(capture) == [1, 0, 2]
    assert words(capture, "--pins", "DATA=2") == [1, 0, 0]


def test_a_huge_member_streams():
    capture = sigrok({"logic-1-1": b"\1", "logic-1-2": bytes(20_000_000), "logic-1-3": b"\2"})
    assert probe(capture)["length"] == 20_000_002


def test_zip64_directory(monkeypatch):
    monkeypatch.setattr(zipfile, "ZIP64_LIMIT", 0)
    capture = sigrok({"logic-1-1": b"\1\2\3\0"})
    assert (words(capture), events(capture)) == ([1, 2, 3, 0], [])


def test_damaged_archives_are_refused():
    assert "logic-1-3" in refusal(sigrok({"logic-1-1": b"\1", "logic-1-3": b"\1"}))
    assert "unitsize" in refusal(sigrok({}, "probe1=a\n"))
    assert "no channels" in refusal(sigrok({}, ""))
    whole = Path(sigrok({"logic-1-1": b"marker"}, method=zipfile.ZIP_STORED)).read_bytes()
    assert "checksum" in refusal(save("in.sr", whole.replace(b"marker", b"Marker")))
    assert "unpack it" in refusal(archive("in.zip", {"notes.txt": "hello"}))


def test_dsview_planes():
    header = "[header]\ndevice mode = 0\ntotal samples = 12\nsamplerate = 25 MHz\nprobe0 = SDA\nprobe5 = SCL\n"
    planes = {"L-0/1": b"\x0a", "L-0/0": b"\x81", "L-5/0": b"\x03", "L-5/1": b"\x0c"}
    capture = archive("in.dsl", {"header": header, **planes})
    assert words(capture) == [3, 2, 0, 0, 0, 0, 0, 1, 0, 1, 2, 3]
    assert words(capture, "--pins", "DATA=5")[:3] == [1, 1, 0]
    assert probe(capture)["sample_rate"] == 25e6


@pytest.mark.parametrize("count", [7, 11, 27, 40])
def test_dsview_planes_of_any_length(count):
    samples = [n * 0x9E3779B97F4A7C15 >> 20 & (1 << count) - 1 for n in range(8 * 77)]
    header = "[header]\ndevice mode = 0\n" + "".join(f"probe{n} = D{n}\n" for n in range(count))
    planes = {f"L-{n}/0": sum((s >> n & 1) << i for i, s in enumerate(samples)).to_bytes(77, "little")
              for n in range(count)}
    assert words(archive("in.dsl", {"header": header, **planes})) == samples


def test_saleae_folder():
    os.mkdir("export")
    save("export/digital_2.bin", saleae(1, -1e-6, 5e-6, [1e-6, 3e-6]))
    save("export/digital_10.bin", saleae(0, -1e-6, 5e-6, [3e-6]))
    save("export/analog_2.bin", b"<SALEAE>")
    assert probe("export")["channels"] == ["Channel 2", "Channel 10"]
    assert words("export", "--sample-rate", "1M") == [1, 1, 0, 0, 3, 3]
    assert words("export", "--sample-rate", "1M", "--pins", "DATA=10") == [0, 0, 0, 0, 1, 1]
    assert words("-", "--sample-rate", "1M", stdin=Path("export/digital_2.bin").read_bytes()) == [1, 1, 0, 0, 1, 1]
    assert events(save("cut.bin", saleae(1, 0, 5e-6, [1e-6, 3e-6])[:-3])) == [("truncated", 1000000)]
    assert "out of order" in refusal(save("bad.bin", saleae(1, 0, 5, [3, 1])))


def test_a_folder_and_a_refused_file_get_their_reports():
    os.mkdir("export")
    save("export/digital_0.bin", saleae(1, 0, 5e-6, [1e-6, 3e-6]))
    advstream("convert", "export", "-o", "out.vcd", "--report", "folder.json")
    advstream("probe", save("bad.sr", b"PK\3\4"), "--input-format", "sr", "--report", "refused.json", status=1)
    assert Path("folder.json").exists() and Path("refused.json").exists()


def test_saleae_chunks_with_a_gap():
    chunks = struct.pack("<IdddQd", 0, 1e3, 0, 0.002, 1, 0.001) + struct.pack("<IdddQ", 0, 1e3, 0.004, 0.006, 0)
    capture = save("digital_0.bin", b"<SALEAE>" + struct.pack("<iiQ", 1, 0, 2) + chunks)
    assert words(capture) == [0, 1, 1, 1, 0, 0]
    assert events(capture) == [("gap", 4_000_000_000)]


def test_logic_1_changes():
    capture = save("in.bin", struct.pack("<QHQHQH", 10, 0x101, 13, 2, 14, 7))
    assert words(capture, "--input-format", "saleae1", "--word-bytes", 2) == [0x101] * 3 + [2, 7]


def test_saleae_sessions_are_refused_with_the_way_out():
    assert "Export Raw Data" in refusal(archive("in.sal", {"meta.json": "{}", "digital-0.bin": "<SALEAE>"}))
    assert "Export Data" in refusal(save("in.logicdata", b"\x7f\x01\x0a\x01\x0aData save2" + bytes(99)))
