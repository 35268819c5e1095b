"""Files that decode and encode write, as FFmpeg reads them, and what goes wrong around them."""
import gzip
import os
import resource
import signal as signals
import subprocess
import time
import zipfile
from pathlib import Path

import numpy as np
import pytest

from programs import BUILD, ROOT, advstream, ffmpeg, stream_info
from signals import Bt656, Rgb, decode

ADVSTREAM = BUILD / "tools" / "advstream"


def write_capture(signal, pictures, fields=1):
    np.concatenate(signal.lines(pictures, fields)).tofile("in.bin")
    return ["decode", "in.bin", *signal.options]


def frames_in(path, pix_fmt):
    return ffmpeg("-i", path, "-pix_fmt", pix_fmt, "-fps_mode", "passthrough", "-f", "rawvideo", "-")


@pytest.mark.parametrize(
    "signal, pix_fmt, name",
    [(Bt656(), "yuv422p", name) for name in ("a.y4m", "a.mkv", "a.nut")]
    + [(Rgb(), "gbrp", name) for name in ("a.mkv", "a.nut", "%03d.png", "f%d.tiff", "%02d.bmp", "%d.ppm")],
)
def test_files_are_lossless(signal, pix_fmt, name):
    pictures = signal.pictures(3)
    advstream(*write_capture(signal, pictures), "-o", name)
    assert frames_in(name, pix_fmt) == signal.planar(pictures).tobytes()


@pytest.mark.parametrize("signal, pix_fmt", [(Bt656(), "yuv422p"), (Rgb(), "gbrp")])
def test_standard_output_is_a_stream(signal, pix_fmt):
    pictures = signal.pictures(3)
    Path("stream").write_bytes(advstream(*write_capture(signal, pictures), "-o", "-").stdout)
    assert frames_in("stream", pix_fmt) == signal.planar(pictures).tobytes()


@pytest.mark.parametrize(
    "timing, expected",
    [
        ("pal", {"r_frame_rate": "25/1", "field_order": "tt", "color_space": "bt470bg"}),
        ("ntsc", {"r_frame_rate": "30000/1001", "field_order": "tt", "color_space": "smpte170m"}),
        ("720p50", {"r_frame_rate": "50/1", "field_order": "progressive", "color_space": "bt709"}),
    ],
)
def test_tags(timing, expected):
    advstream("encode", "bars", "--mode", "bt656", "--timing", timing, "--frames", 2, "-o", "in.656")
    for name in ("a.mkv", "a.y4m", "a.nut"):
        advstream("decode", "in.656", "--mode", "bt656", "-o", name)
    assert stream_info("a.mkv", *expected, "color_range") == expected | {"color_range": "tv"}
    assert stream_info("a.y4m", "r_frame_rate", "field_order").items() <= expected.items()
    assert stream_info("a.nut", "r_frame_rate").items() <= expected.items()


def test_one_image_takes_the_first_frame_and_says_so():
    signal = Rgb()
    pictures = signal.pictures(3)
    assert "%03d.png" in advstream(*write_capture(signal, pictures), "-o", "a.png").stderr
    assert frames_in("a.png", "gbrp") == signal.planar(pictures[:1]).tobytes()


@pytest.mark.parametrize(
    "options, chosen",
    [
        ("--frames 2", np.s_[:2]),
        ("--frames 1:3", np.s_[1:4]),
        ("--frames 4:9", np.s_[4:]),
        ("--crop 20x6+8+2", np.s_[:, 2:8, 16:56]),
        ("--crop 96x1", np.s_[:, :1]),
    ],
)
@pytest.mark.parametrize("fields", [1, 2])
def test_selection(options, chosen, fields):
    signal = Bt656()
    pictures = signal.pictures(5, height=24)
    got, _ = decode(signal.lines(pictures, fields), *signal.options, *options.split())
    assert not signal.wrong_rows(got, pictures[chosen])


@pytest.mark.parametrize(
    "options, words",
    [
        ("--mode 0x77", "no mode '0x77'"),
        ("--mode 0 --aux", "--aux is for"),
        ("--mode 0 --size 0x0", "--size cannot"),
        ("--mode 0 --size 20000x2", "16384"),
        ("--mode 0 --size 3x2", "multiple of 2"),
        ("--mode 0 --timing 9k", "no timing"),
        ("--mode 0 --sync none", "needs --size"),
        ("--mode 0 --sync de", "needs DE"),
        ("--mode 0 --fps 0", "--fps cannot"),
        ("--mode 0 --frames 3:1", "--frames cannot"),
        ("--mode 0 --crop 400x2", "outside"),
        ("--mode 0 --crop 4x2+1+0", "multiples of 2"),
        ("--mode 0x54 --set OP_CH_SEL=0", "only with OP_CH_SEL=3"),
        ("--mode 0 -f gif", "output format"),
        ("--mode 0 --pix-fmt rgb24", "Y4M cannot hold"),
        ("--mode 0 --nonsense", "unknown option"),
    ],
)
def test_wrong_options_are_named(options, words):
    write_capture(Bt656(), Bt656.pictures(2))
    assert words in advstream("decode", "in.bin", *options.split(), "-o", "out.y4m", status=2).stderr
    assert os.listdir() == ["in.bin"]


@pytest.mark.parametrize(
    "output", [["-o", "in.bin", "-f", "raw"], ["-o", "link.raw"], ["-o", "a.raw", "--report", "in.bin"]]
)
def test_the_input_is_never_the_output(output):
    command = write_capture(Bt656(), Bt656.pictures(2))
    before = Path("in.bin").read_bytes()
    os.symlink("in.bin", "link.raw")
    assert "also an input" in advstream(*command, *output, status=2).stderr
    assert Path("in.bin").read_bytes() == before


@pytest.mark.parametrize("name", ["a.raw", "a.y4m", "a.mkv", "a.nut", "a.png"])
def test_a_full_disk_loses_nothing(name):
    command = write_capture(Bt656(), Bt656.pictures(3, height=100))
    Path(name).write_text("earlier work")
    done = advstream(
        *command, "-o", name, status=1, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))
    )
    assert f"cannot write '{Path(name).resolve()}'" in done.stderr
    assert Path(name).read_text() == "earlier work" and sorted(os.listdir()) == sorted(["in.bin", name])
    assert "No space left" in advstream(*command, "-f", name[2:], "-o", "/dev/full", status=1).stderr


def test_a_closed_pipe_is_an_error():
    command = write_capture(Bt656(), Bt656.pictures(3))
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([ADVSTREAM, *command, "-o", "-"], stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert done.returncode == 1 and "the program that read it has stopped" in done.stderr


@pytest.mark.parametrize("name", ["a.y4m", "a.mkv"])
def test_ctrl_c_keeps_what_was_decoded(name):
    signal = Bt656()
    pictures = signal.pictures(40, height=100)
    with subprocess.Popen(
        [ADVSTREAM, "decode", "-", *signal.options, "-o", name], stdin=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdin.write(np.concatenate(signal.lines(pictures)).tobytes())
        process.stdin.flush()
        while not os.listdir() and process.poll() is None:
            time.sleep(0.01)
        for _ in range(2):  # as timeout(1) does
            process.send_signal(signals.SIGINT)
            time.sleep(0.001)
        assert process.wait(60) == 0 and b"interrupted" in process.stderr.read()
    got = frames_in(name, "yuv422p")
    assert got and signal.planar(pictures).tobytes().startswith(got)


def test_encoded_pal_follows_bt656():
    advstream("encode", "bars", "--mode", "bt656", "--timing", "pal", "--frames", 2, "-o", "out.656")
    lines = np.fromfile("out.656", np.uint8).reshape(-1, 1728)[2:627]
    runs = [(0xB6, 0xAB, 22), (0x9D, 0x80, 288), (0xB6, 0xAB, 2), (0xF1, 0xEC, 23), (0xDA, 0xC7, 288), (0xF1, 0xEC, 2)]
    assert lines[:, [3, 287]].tolist() == [[eav, sav] for eav, sav, count in runs for _ in range(count)]
    assert (lines[:, [0, 1, 2, 284, 285, 286]] == [255, 0, 0] * 2).all()
    assert lines[100, 288 + 88 :: 180].tolist() == [128, 44, 156, 72, 184, 100, 212, 128]
    assert lines[100, 288 + 89 :: 180].tolist() == [235, 162, 131, 112, 84, 65, 35, 16]


@pytest.mark.parametrize(
    "options",
    [
        "--mode 0x46 --timing 1080i60",
        "--mode yuv420 --size 64x48",
        "--chip adv7802 --mode 0x0F --size 64x48",
        "--mode 0x8A --sync av --set REPL_AV_CODE=1",
        "--mode rgb24 --sync hv --timing vga",
    ],
)
def test_encode_takes_what_ffmpeg_reads(options):
    ffmpeg("-f", "lavfi", "-i", "testsrc2=s=160x120:d=0.08:r=25", "-c:v", "ffv1", "in.mkv")
    advstream("encode", "in.mkv", *options.split(), "-o", "bus.sr")
    advstream("decode", "bus.sr", *options.split(), "--strict", "-o", "out.mkv")
    sent, got = (
        np.frombuffer(
            ffmpeg("-i", name, "-vf", "format=gbrp,scale=16:12:flags=area", "-f", "rawvideo", "-"), np.uint8
        ).astype(int)
        for name in ("in.mkv", "out.mkv")
    )
    assert len(got) == len(sent) and np.abs(got - sent).mean() < 8


def unpacked(path):
    if path.suffix == ".gz":
        return gzip.decompress(path.read_bytes())
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_testvectors_are_what_their_script_makes():
    subprocess.run([ROOT / "testvectors" / "make", ADVSTREAM], check=True, capture_output=True)
    stored = sorted(path for path in (ROOT / "testvectors").iterdir() if path.name not in ("make", "README.md"))
    assert [path.name for path in stored] == sorted(os.listdir())
    assert sum(path.stat().st_size for path in stored) < 2_000_000
    for path in stored:
        assert unpacked(path) == unpacked(Path(path.name)), path.name


@pytest.mark.parametrize("part", ["crop", "few lines"])
def test_part_of_an_hd_frame_is_still_bt709(part):
    advstream("encode", "bars", "--mode", "yc16", "--timing", "720p60", "-o", "in.bin")
    if part == "few lines":
        Path("in.bin").write_bytes(Path("in.bin").read_bytes()[400_000:450_000])
    crop = ["--crop", "1280x8+0+100"] * (part == "crop")
    pixels = advstream("decode", "in.bin", "--mode", "yc16", *crop, "--pix-fmt", "rgb24", "-f", "raw", "-o", "-").stdout
    green_bar = np.frombuffer(pixels, np.uint8).reshape(-1, 1280, 3)[0, 560].astype(int)
    assert np.abs(green_bar - [0, 191, 0]).max() <= 1
