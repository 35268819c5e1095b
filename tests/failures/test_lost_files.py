"""A full disk, a closed pipe, Ctrl-C, a shrinking input, and an output that is an input."""
import fcntl
import os
import resource
import signal
import struct
import subprocess
import termios
import time
from pathlib import Path

import pytest
from workplace import AUDIO, I2C, VIDEO, command, files, inputs, lay_out, sound, tool

MOVIE = b"YUV4MPEG2 W64 H16 F25:1 C422\n" + (b"FRAME\n" + b"\x80" * 2048) * 99


@pytest.fixture(autouse=True)
def with_inputs(in_empty_folder):
    lay_out(inputs())


def refused(line, status, **options):
    """The message of a command that fails and changes no file."""
    before = files()
    message = tool(line, status=status, **options).stderr
    assert files() == before
    return message


def start(line, **streams):
    return subprocess.Popen(command(line), stderr=subprocess.PIPE, **streams,
                            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))


def unread_bytes(pipe):
    return struct.unpack("i", fcntl.ioctl(pipe, termios.FIONREAD, bytes(4)))[0]


def wait_until(process, condition):
    while process.poll() is None and not condition():
        time.sleep(0.002)


def is_asleep(process):
    return Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()[0] == "S"


@pytest.mark.parametrize("line", [
    *(f"advstream convert video.bin -o old.{kind}" for kind in ["bin", "sr", "vcd", "hex"]),
    f"advstream decode video.bin {VIDEO} -f null --report old.json",
    f"advstream decode video.bin {VIDEO} -o old%d.ppm",
    "advstream audio dsd.bin --protocol dsd --rate 2822400 -o old.dsf",
    f"advstream i2c i2c.bin {I2C} -o old.txt",
    f"advstream i2c i2c.bin {I2C} --edid old.bin",
    f"advstream encode bars {VIDEO} -o old.sr",
    f"advstream encode sound.wav {AUDIO} -o old.vcd",
    "advctl --sim part.txt init --mode rgb24",
    "advctl --sim part.txt dump -o old.txt",
    "advctl --dry-run init --trace old.txt",
    "advctl export script.txt -o old.c",
    "advctl edid save 2160p -o old.bin",
])
def test_a_full_disk(line):
    lay_out({word.replace("%d", "0"): b"old" for word in line.split() if word.startswith("old")})
    message = refused(line, 1, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)))
    assert message.count("cannot") == 1 and "free some space" in message


def test_a_full_disk_under_a_piped_archive():
    message = refused("advstream convert - -o new.vcd", 1, stdin=inputs()["video.sr"],
                      preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)))
    assert "TMPDIR" in message


@pytest.mark.parametrize("output", ["closed pipe", "full device"])
@pytest.mark.parametrize("line", [
    "advstream convert video.bin -f sr -o -",
    f"advstream decode video.bin {VIDEO} -f null --report -",
    f"advstream i2c i2c.bin {I2C}",
    f"advstream encode bars {VIDEO} -o -",
    f"advstream encode sound.wav {AUDIO} -o -",
    "advstream modes",
    "advctl fields",
    "advctl --sim part.txt watch",
    "advctl --dry-run init",
    "advctl --sim part.txt dump",
    "advctl --sim part.txt dump --json",
])
def test_standard_output_fails(line, output):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe, open("/dev/full", "wb") as full:
        with start(line, stdout=pipe if output == "closed pipe" else full) as process:
            message = process.stderr.read().decode()
    assert process.returncode == 1 and message.count("cannot") == 1 and "standard output" in message, message
    assert ("has stopped" if output == "closed pipe" else "free some space") in message


def test_an_output_that_does_not_block():
    Path("long.bin").write_bytes(inputs()["video.bin"] * 99)
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    with open(reader, "rb") as pipe, start("advstream convert long.bin -o -", stdout=writer) as process:
        os.close(writer)
        wait_until(process, lambda: unread_bytes(pipe) and is_asleep(process))
        assert pipe.read() == Path("long.bin").read_bytes()
    assert process.returncode == 0


def interrupt(line, data):
    """Sends Ctrl-C once the command has taken the data and waits for more."""
    with start(line, stdin=subprocess.PIPE) as process:
        process.stdin.write(data)
        process.stdin.flush()
        wait_until(process, lambda: not unread_bytes(process.stdin) and is_asleep(process))
        process.send_signal(signal.SIGINT)
        status = process.wait(60)
        assert b"interrupted" in process.stderr.read()
    return status


@pytest.mark.parametrize("line, name", [
    ("advstream convert - --threads 1 -f sr", "video.bin"),
    (f"advstream i2c - --threads 1 {I2C}", "i2c.bin"),
])
def test_ctrl_c_keeps_all_that_came(line, name):
    assert interrupt(f"{line} -o new", inputs()[name]) == 0
    assert files() == inputs() | {"new": tool(f"{line} -o -", stdin=inputs()[name]).stdout}


@pytest.mark.parametrize("options", [VIDEO, AUDIO])
def test_ctrl_c_ends_an_encoding(options):
    media = MOVIE if options == VIDEO else sound(300000)
    assert interrupt(f"advstream encode - {options} -o new.sr", media[:-999]) == 0
    assert files().keys() == inputs().keys() | {"new.sr"}
    tool(f"advstream {'decode' if options == VIDEO else 'audio'} new.sr {options} -f null --strict")


@pytest.mark.parametrize("line, name", [
    ("advstream convert - --threads 1 -o old.sr", "video.bin"),
    (f"advstream decode - --threads 1 {VIDEO} -o old.y4m", "video.bin"),
    (f"advstream decode - --threads 1 {VIDEO} -f null --report old.json", "video.bin"),
    (f"advstream audio - --threads 1 {AUDIO} -o old.wav", "audio.bin"),
    (f"advstream i2c - --threads 1 {I2C} -o old.txt", "i2c.bin"),
    (f"advstream encode - {VIDEO} -o old.sr", None),
])
def test_ctrl_c_replaces_no_file(line, name):
    old = line.split()[-1]
    before = inputs() | {old: b"old", old.replace(".", "-interrupted."): b"from the last time"}
    lay_out(before)
    assert interrupt(line, inputs()[name] if name else MOVIE) == 1
    after = files()
    assert len(after.pop(old.replace(".", "-interrupted-2."))) > 100 and after == before


@pytest.mark.parametrize("line", [
    "advstream decode empty -o old.png",
    f"advstream decode empty {VIDEO} -o old.raw --report old.json",
    f"advstream audio empty {AUDIO} -o old.wav --report old.json",
    f"advstream i2c empty {I2C} -o old.txt --edid old.bin",
    f"advstream encode empty {VIDEO} -o old.sr",
    f"advstream encode empty.y4m {VIDEO} -o old.sr",
    f"advstream encode empty.wav {AUDIO} -o old.sr",
])
def test_an_empty_input_replaces_no_file(line):
    lay_out({"empty": b"", "empty.y4m": MOVIE[:MOVIE.index(b"FRAME")], "empty.wav": sound(0)})
    lay_out({word: b"old" for word in line.split() if word.startswith("old")})
    refused(line, 1)


@pytest.mark.parametrize("line, data", [
    ("advctl --sim part.txt run -", b"98 03 40\n"),
    (f"advstream encode - {VIDEO} -o video.bin", b"YUV"),
])
def test_ctrl_c_before_the_start_changes_nothing(line, data):
    assert interrupt(line, data) == 1 and files() == inputs()


@pytest.mark.parametrize("line, name, size", [
    ("advstream convert long --threads 1", "video.bin", 4 << 20),
    ("advstream convert long --threads 2", "video.bin", 24 << 20),
    ("advstream convert long --threads 1", "video.gz", 1 << 20),
    ("advstream convert long --threads 1", "words.hex", 8 << 20),
    (f"advstream decode long {VIDEO} --threads 1 -f raw", "video.bin", 8 << 20),
    (f"advstream audio long {AUDIO} --threads 1 -f raw", "audio.bin", 24 << 20),
    (f"advstream i2c long {I2C} --threads 1", "i2c.bin", 8 << 20),
    (f"advstream encode long {AUDIO}", "sound.wav", 1 << 19),
])
def test_an_input_that_shrinks(line, name, size):
    content = sound(size // 4) if name == "sound.wav" else inputs()[name] * (size // len(inputs()[name]))
    Path("long").write_bytes(content)
    whole = tool(f"{line} -o -").stdout
    with start(f"{line} -o -", stdout=subprocess.PIPE) as process:
        wait_until(process, lambda: unread_bytes(process.stdout))
        os.truncate("long", len(content) * 3 // 4 // 3 * 3)
        got, message = process.communicate()
    assert process.returncode == 0 and b"truncated" in message, message
    assert len(whole) * 0.7 < len(got) < len(whole) and whole.startswith(got[:-999])


@pytest.mark.parametrize("line", [
    "advstream convert video.bin -o link",
    "advstream convert video.bin -o export/../video.bin",
    "advstream convert export -f vcd -o export/digital_1.bin",
    "advstream convert video.bin --pins @board.pins -o board.pins",
    "advstream convert video.bin --pins DE=0,@board.pins,HS=1 -o board.pins",
    "advstream convert video.bin --pins DE=0 --pins @board.pins -o new.sr --report board.pins",
    f"advstream decode video.bin {VIDEO} --regs script.txt -f raw -o script.txt",
    f"advstream audio audio.bin {AUDIO} --pins SCLK=0,LRCLK=1,@board.pins -f wav -o board.pins",
    f"advstream i2c i2c.bin {I2C} -o i2c.bin",
    f"advstream i2c i2c.bin {I2C},@board.pins -o new.txt --edid board.pins",
    f"advstream i2c i2c.bin {I2C} --regs script.txt --edid script.txt",
    f"advstream encode sound.wav {AUDIO} -o sound.wav",
    f"advstream encode bars {VIDEO} --pins LLC=8,@board.pins -o board.pins",
    "advctl --sim part.txt edid load edid.bin --trace edid.bin",
    "advctl edid save edid.hex -o edid.hex",
])
def test_an_output_is_never_an_input(line):
    os.link("video.bin", "link")
    assert "is also an input" in refused(line, 2)


@pytest.mark.parametrize("line, source, name", [
    (f"advstream decode new1.png {VIDEO} -o new%d.png", "video.bin", "new1.png"),
    (f"advstream decode video.bin {VIDEO} --pins @new2.png -o new%d.png", "board.pins", "new2.png"),
    (f"advstream decode two-sizes.bin {VIDEO} --regs new-2.y4m -o new.y4m", "script.txt", "new-2.y4m"),
    (f"advstream audio new-2.wav {AUDIO} -o new.wav", "two-sounds.bin", "new-2.wav"),
])
def test_a_numbered_output_is_never_an_input(line, source, name):
    os.rename(source, name)
    assert f"'{name}' is also an input" in tool(line, status=2).stderr
    assert Path(name).read_bytes() == inputs()[source]


@pytest.mark.parametrize("line", [
    "advstream convert video.bin -o new --report ./new",
    "advstream convert video.bin -o - --report /dev/stdout",
    f"advstream i2c i2c.bin {I2C} -o new --edid export/../new",
    "advctl --sim new init --trace ./new",
    "advctl --sim part.txt dump -o ./part.txt",
])
def test_two_outputs_are_never_one_file(line):
    assert "two outputs" in refused(line, 2)
