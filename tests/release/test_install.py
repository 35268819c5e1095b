"""What `meson install` gives, used as a newcomer would use it."""
import gzip
import os
import re
import shlex
from pathlib import Path

import pytest

from programs import BUILD, ROOT, SANITIZED, advstream, ffmpeg, run

pytestmark = pytest.mark.skipif(SANITIZED, reason="a sanitized library does not link into plain programs")
HEADERS = sorted(path.name for path in (ROOT / "libstream/include/advstream").iterdir())
STRICT = ["-Wall", "-Wextra", "-Wpedantic", "-Werror"]


class Installed:
    def __init__(self, stage):
        run("meson", "install", "-C", BUILD, "--no-rebuild", "--destdir", stage)
        self.prefix = next(stage.rglob("bin/advstream")).parent.parent
        self.lib = next(stage.rglob("pkgconfig/advstream.pc")).parent.parent
        self.env = os.environ | {"PKG_CONFIG_PATH": str(self.lib / "pkgconfig"), "LD_LIBRARY_PATH": str(self.lib)}

    def flags(self, *options):
        done = run("pkg-config", f"--define-variable=prefix={self.prefix}", *options, "advstream", env=self.env)
        return shlex.split(done.stdout.decode())

    def example(self, name, *arguments, **options):
        source = self.prefix / "share/doc/advstream/examples" / f"{name}.c"
        run("cc", "-std=c11", *STRICT, source, *self.flags("--cflags", "--libs"), "-o", name)
        return run(f"./{name}", *arguments, env=self.env, **options).stdout.decode()


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    return Installed(tmp_path_factory.mktemp("stage"))


@pytest.mark.parametrize("header", HEADERS)
@pytest.mark.parametrize("compiler", [["cc", "-std=c11", "-xc"], ["c++", "-std=c++11", "-xc++"]], ids=["C", "C++"])
def test_each_header_stands_alone(installed, header, compiler):
    source = f"#include <advstream/{header}>\n".encode()
    run(*compiler, *STRICT, *installed.flags("--cflags"), "-fsyntax-only", "-", stdin=source)


def test_exactly_the_declared_functions_are_exported(installed):
    text = "".join((installed.prefix / "include/advstream" / header).read_text() for header in HEADERS)
    declared = set(re.findall(r"^ADVS_API[^(;]*?(\w+)\(", text, re.M))
    symbols = run("nm", "-D", "--defined-only", "-j", installed.lib / "libadvstream.so").stdout.decode().split()
    assert set(symbols) == declared and all(name.startswith("advs_") for name in declared)
    assert b"libadvstream.so.1" in run("readelf", "-d", installed.lib / "libadvstream.so").stdout


def test_the_static_library_keeps_to_its_prefix_and_has_no_state(installed):
    rows = [
        row.split()
        for row in run("nm", "--defined-only", "-f", "sysv", installed.lib / "libadvstream.a")
        .stdout.decode()
        .replace("|", " ")
        .splitlines()
    ]
    symbols = [(row[0], row[2], row[-1]) for row in rows if len(row) > 4 and len(row[2]) == 1]
    assert symbols and [name for name, kind, _ in symbols if kind.isupper() and not name.startswith("advs_")] == []
    assert [name for name, _, section in symbols if section in (".data", ".bss", ".data.rel", ".data.rel.local")] == []


def test_video_example(installed):
    capture = gzip.decompress((ROOT / "testvectors/bars-pal.656.gz").read_bytes())
    # The eight bars' luma: 235, 162, 131, 112, 84, 65, 35 and 16.
    assert (
        installed.example("video", "bt656", stdin=capture) == "frame 0: 720x576, mean 105\nframe 1: 720x576, mean 105\n"
    )


def test_audio_example(installed):
    ffmpeg("-f", "lavfi", "-i", "aevalsrc=0.5*sin(2000*PI*t)|0:s=48000:d=0.25", "tone.wav")
    advstream("encode", "tone.wav", "--protocol", "i2s", "-o", "tone.sr")
    assert installed.example("audio", "tone.sr", "i2s") == "pcm, 48000 Hz, 2 channels\n0.25 s, peak 50%\n"


def test_control_example(installed):
    text = installed.example("control")
    assert "1080p60" in text and "--mode" in text


def test_static_linking(installed):
    flags = installed.flags("--cflags", "--libs", "--static")
    flags[flags.index("-ladvstream")] = installed.lib / "libadvstream.a"
    run("cc", ROOT / "examples/video.c", *flags, "-o", "video")
    assert b"720x576" in run("./video", stdin=(ROOT / "testvectors/bars-pal.656.gz").read_bytes()).stdout


def test_installed_tools_and_plugin(installed):
    capture = ROOT / "testvectors/bars-pal.656.gz"
    run(installed.prefix / "bin/advstream", "decode", capture, "--mode", "bt656", "-o", "tool.raw")
    assert Path("tool.raw").stat().st_size == 2 * 720 * 576 * 2
    assert b"98 03 80" in run(installed.prefix / "bin/advctl", "--dry-run", "init", "--mode", "0x80").stdout
    if (BUILD / "gst-plugin").exists():
        env = os.environ | {"GST_PLUGIN_PATH": str(installed.lib / "gstreamer-1.0"), "GST_REGISTRY": "registry.bin"}
        run(
            "gst-launch-1.0",
            *f"filesrc location={capture} ! advvideodec mode=bt656 ! filesink location=gst.raw".split(),
            env=env,
        )
        assert Path("gst.raw").read_bytes() == Path("tool.raw").read_bytes()


@pytest.mark.parametrize(
    "tool, words", [("advstream", [".SS decode", r"\-\-pins LIST"]), ("advctl", [".SS init", r"\-\-sim"])]
)
def test_man_pages(installed, tool, words):
    page = (installed.prefix / "share/man/man1" / f"{tool}.1").read_text()
    assert all(word in page for word in words)


@pytest.mark.parametrize(
    "line, offered",
    [
        ("advstream de", ["decode"]),
        ("advstream decode a.bin --pix", ["--pix-fmt", "--pixel-clock"]),
        ("advstream decode --mode bt11", ["bt1120"]),
        ("advstream encode --timing 720p5", ["720p50"]),
        ("advstream decode cap", []),
        ("advctl --sim part.txt sta", ["status"]),
    ],
)
def test_completion(installed, line, offered):
    words = line.split()
    script = 'source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); '
    script += '_advstream "$1" "${*: -1}" "${*: -2:1}"; echo "${COMPREPLY[*]}"'
    env = installed.env | {"PATH": f"{installed.prefix / 'bin'}:{os.environ['PATH']}"}
    done = run(
        "bash", "-c", script, "-", installed.prefix / "share/bash-completion/completions" / words[0], *words, env=env
    )
    assert sorted(done.stdout.decode().split()) == offered


def test_the_library_alone_as_a_subproject():
    Path("subprojects").mkdir()
    Path("subprojects/advstream").symlink_to(ROOT)
    Path("control.c").write_bytes((ROOT / "examples/control.c").read_bytes())
    Path("meson.build").write_text(
        "project('user', 'c')\nlibrary = subproject('advstream').get_variable('advstream_dep')\n"
        "executable('user', 'control.c', dependencies: library)\n"
    )
    run("meson", "setup", "out", "-Dauto_features=disabled", "-Dbuildtype=plain")
    run("ninja", "-C", "out")
    assert b"1080p60" in run("out/user").stdout
    assert not Path("out/subprojects/advstream/tools/advstream").exists()


def test_open_example(installed):
    said = installed.example("open", ROOT / "testvectors/bars-pal.656.gz")
    assert said == "mode bt656: 8-bit 4:2:2\n720x576 of 864x625, 576i50\n0.08 s\n"
