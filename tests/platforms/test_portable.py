"""One pass over each thing that the tools ask of the system. It runs under wine and qemu."""
import json
import os
import struct
import subprocess
import wave
from pathlib import Path

import numpy as np
import pytest
from programs import BUILD, ROOT, advctl, advstream, ffmpeg, run

VECTORS = ROOT / "testvectors"


def noise(size):
    return np.random.default_rng(1).bytes(size)


def rgb_capture(picture):
    """Words of 32 bits: the pixel, then DE. A long gap separates the frames."""
    words = np.zeros((3, len(picture) + 12, picture.shape[1] + 40), "<u4")
    words[:, 6:-6, 20:-20] = picture.astype("<u4") @ [1 << 16, 1 << 8, 1] | 1 << 24
    Path("rgb.bin").write_bytes(words.tobytes())
    return ["rgb.bin", "--word-bytes", 4, "--mode", "rgb24", "--pins", "R=23:16,G=15:8,B=7:0,DE=24"]


def test_pipes_carry_every_byte():
    data = b"\r\n\x1a\n" + noise(3 << 20)
    assert advstream("convert", "-", "--word-bytes", 1, "-o", "-", stdin=data).stdout == data


@pytest.mark.parametrize("kind", ["sr", "vcd"])
def test_captures_come_back_by_file_and_by_pipe(kind):
    data = noise(50000)
    advstream("convert", "-", "--word-bytes", 1, "--sample-rate", "1M", "-o", f"in.{kind}", stdin=data)
    options = ["--sample-rate", "1M", "-o", "-"]
    assert advstream("convert", f"in.{kind}", *options).stdout == data
    assert advstream("convert", "-", *options, stdin=Path(f"in.{kind}").read_bytes()).stdout == data


def test_a_folder_of_channels_is_read_and_guarded():
    os.mkdir("export")
    for number, level in (0, 1), (1, 0):
        header = b"<SALEAE>" + struct.pack("<iiIddQ", 0, 0, level, 0, 4e-6, 1)
        Path(f"export/digital_{number}.bin").write_bytes(header + struct.pack("<d", 2e-6))
    assert advstream("convert", "export", "--sample-rate", "1M", "-o", "-").stdout == bytes([1, 1, 2, 2])
    assert "also an input" in advstream("convert", "export", "-o", "export/digital_1.bin", status=2).stderr


@pytest.mark.parametrize("kind", ["png", "bmp", "tif", "mkv", "nut"])
def test_ffmpeg_reads_the_exact_picture(kind):
    picture = np.frombuffer(noise(72 * 333 * 3), "u1").reshape(72, 333, 3)
    advstream("decode", *rgb_capture(picture), "--threads", 3, "--frames", 1, "-o", f"out.{kind}")
    assert ffmpeg("-i", f"out.{kind}", "-f", "rawvideo", "-pix_fmt", "rgb24", "-") == picture.tobytes()


def test_a_picture_of_ffmpegs_is_encoded():
    picture = noise(64 * 48 * 3)
    ffmpeg("-f", "rawvideo", "-pix_fmt", "rgb24", "-s", "64x48", "-i", "-", "in.png", stdin=picture)
    advstream("encode", "in.png", "--mode", "rgb24", "-o", "bus.sr")
    done = advstream("decode", "bus.sr", "--mode", "rgb24", "--pix-fmt", "rgb24", "-f", "raw", "-o", "-")
    assert done.stdout == picture


@pytest.mark.parametrize("vector, options", [
    ("bars-pal.656.gz", ["--pix-fmt", "rgb24"]),
    ("bars-yc16.vcd.gz", ["--mode", "yc16"]),
    ("ramp-16-probes.sr", ["--mode", "rgb24", "--pins", "R=13:9,G=8:4,B=3:0,DE=14,LLC=15"]),
])
def test_the_vector_kernels_give_what_the_portable_ones_do(vector, options):
    command = ["decode", VECTORS / vector, *options, "--frames", 1, "-f", "raw", "-o", "-"]
    fast = advstream(*command).stdout
    assert len(set(fast)) > 4 and fast == advstream(*command, env=dict(os.environ, ADVSTREAM_CPU="c")).stdout


@pytest.mark.parametrize("protocol", ["i2s", "spdif"])
def test_sound_comes_back(protocol):
    sound = noise(4 * 2000)
    with wave.open("in.wav", "wb") as out:
        out.setparams((2, 2, 48000, 0, "NONE", ""))
        out.writeframes(sound)
    advstream("encode", "in.wav", "--protocol", protocol, "-o", "port.sr")
    advstream("audio", "port.sr", "--protocol", protocol, "-o", "out.wav", "--report", "report.json")
    assert sound[8:-8] in ffmpeg("-i", "out.wav", "-f", "s16le", "-")
    assert json.loads(Path("report.json").read_text())["protocol"] == protocol


def test_probe_writes_its_page():
    found = json.loads(advstream("probe", VECTORS / "bars-pal.656.gz", "--json", "--html", "page.html").stdout)
    assert "--mode" in found["candidates"][0]["args"]
    assert "720x576" in Path("page.html").read_text() and os.listdir() == ["page.html"]


def test_the_systems_reason_is_given():
    assert "'none.bin': No such file or directory" in advstream("convert", "none.bin", "-o", "x", status=1).stderr
    assert os.listdir() == []


def test_a_closed_pipe_is_named():
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        done = subprocess.run([BUILD / "tools" / "advstream", "convert", VECTORS / "bars-pal.656.gz", "-o", "-"],
                              stdout=pipe, stderr=subprocess.PIPE, timeout=300)
    assert done.returncode == 1 and b"has stopped" in done.stderr


def test_commands_on_one_simulated_part_take_turns():
    advctl("--sim", "part.txt", "init")
    fields = ["CSC_A1", "CSC_A2", "CSC_A3", "CSC_B1", "CSC_B2", "CSC_B3"]
    script = 'for field; do "$0" --sim part.txt set $field=77 & done; wait'
    run("sh", "-c", script, BUILD / "tools" / "advctl", *fields)
    assert len([line for line in advctl("--sim", "part.txt", "get", *fields).stdout.splitlines()
                if b"77" in line or b"4D" in line]) == len(fields)
    assert os.listdir() == ["part.txt"]
