"""What only Windows does differently. "./run windows test" runs this on the unpacked zip, under wine."""
import gzip
import json
import os
import re
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
from programs import BUILD, ROOT, advctl, advstream, run

PACKAGE = BUILD / "package"
BARS = gzip.decompress((ROOT / "testvectors" / "bars-pal.656.gz").read_bytes())


def names(folder="."):
    return sorted(os.listdir(folder))


def test_paths_with_backslashes_a_drive_and_any_letters():
    folder = Path("Müller 测试.d")
    folder.mkdir()
    (folder / "ввод.bin").write_bytes(BARS)
    absolute = "Z:" + str(folder.resolve()).replace("/", "\\")
    for _ in "new", "replaced":
        advstream("convert", f"{folder}\\ввод.bin", "-o", f"{absolute}\\출력")
        assert names() == [str(folder)] and names(folder) == ["ввод.bin", "출력"]
        assert (folder / "출력").read_bytes() == BARS
    assert "'测试.bin': No such file" in advstream("decode", "测试.bin", "-o", "out.raw", status=1).stderr


def test_an_input_is_recognised_under_another_spelling():
    Path("in.bin").write_bytes(BARS)
    assert "also an input" in advstream("convert", "in.bin", "-o", ".\\IN.BIN", status=2).stderr
    assert "rename one" in advstream("decode", "in.bin", "-o", ".\\new", "--report", "new", status=2).stderr
    assert names() == ["in.bin"] and Path("in.bin").read_bytes() == BARS


@pytest.mark.parametrize("name", ["NUL", "/dev/null"])
def test_output_to_nowhere(name):
    advstream("decode", "-", "--mode", "bt656", "-f", "raw", "-o", name, stdin=BARS)
    assert names() == []


@pytest.mark.parametrize("name", ["my capture & more.bin", "$(x) it's 9%.bin"])
def test_a_printed_command_runs_in_cmd(name):
    Path(name).write_bytes(BARS)
    line = re.search(r"advstream decode .*", advstream("probe", name).stdout.decode())[0]
    shutil.copytree(PACKAGE / "bin", ".", dirs_exist_ok=True)
    run("wine", "cmd", stdin=line.encode() + b"\r\nexit\r\n")
    assert list(Path().glob("out.*")), line


def test_ctrl_c_ends_an_endless_input_and_keeps_what_came():
    """The input keeps coming, because wine cannot cancel a read of a Unix pipe."""
    command = [BUILD / "tools" / "advstream", "convert", "-", "--word-bytes", "1", "-o", "out.bin"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE, bufsize=0) as process:
        deadline = time.monotonic() + 60
        is_sent = False
        with pytest.raises(BrokenPipeError):
            while time.monotonic() < deadline:
                process.stdin.write(b"\xA5" * 65536)
                time.sleep(0.01)
                if names() and not is_sent:
                    process.send_signal(signal.SIGINT)
                    is_sent = True
        assert process.wait(60) == 0 and b"interrupted" in process.stderr.read()
    assert names() == ["out.bin"] and set(Path("out.bin").read_bytes()) == {0xA5}


def test_a_file_that_another_program_holds_open_stays_whole():
    Path("held.bin").write_bytes(b"old")
    Path("in.bin").write_bytes(BARS)
    shutil.copytree(PACKAGE / "bin", "bin")
    done = run("wine", "cmd", "/c", "bin\\advstream convert in.bin -o held.bin 2>>held.bin", status=1)
    held = Path("held.bin").read_bytes()
    assert held.startswith(b"old") and b"Permission denied" in held, done.stderr
    assert names() == ["bin", "held.bin", "in.bin"]


def test_a_real_bus_is_refused_in_words():
    assert "Linux" in advctl("--bus", "1", "status", status=1).stderr


def test_the_dll_exports_the_public_functions_and_no_others():
    headers = "".join(path.read_text() for path in (PACKAGE / "include").rglob("*.h"))
    table = run("x86_64-w64-mingw32-objdump", "-p", *PACKAGE.glob("bin/libadvstream*.dll")).stdout.decode()
    exported = re.findall(r"^\t\[ *\d+\] (\w+)$", table, re.M)
    assert exported and set(exported) == set(re.findall(r"^ADVS_API [^(;]*?(\w+)\(", headers, re.M))


def test_an_example_builds_against_the_package():
    shutil.copytree(PACKAGE / "bin", ".", dirs_exist_ok=True)
    run("x86_64-w64-mingw32-gcc", "-Wall", "-Werror", f"-I{PACKAGE}/include", PACKAGE / "examples" / "open.c",
        f"-L{PACKAGE}/lib", "-ladvstream", "-o", "example.exe")
    assert b"720x576" in run("wine", "example.exe", PACKAGE / "testvectors" / "bars-pal.656.gz").stdout


def test_arguments_with_a_star_are_not_file_names():
    Path("other.bin").write_bytes(BARS)
    assert "'*.bin'" in advstream("probe", "*.bin", "--json", status=1).stderr
    assert json.loads(advstream("probe", "other.bin", "--json").stdout)["candidates"]
