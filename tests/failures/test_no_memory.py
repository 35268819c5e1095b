"""Each allocation of a command fails in turn."""
import os
import subprocess
from pathlib import Path

import pytest
from programs import BUILD, SANITIZED
from workplace import AUDIO, I2C, VIDEO, command, files, inputs, lay_out, tool

COMMANDS = [
    f"advstream decode two-sizes.bin {VIDEO} --pins @board.pins --regs script.txt -o out.y4m --report out.json",
    f"advstream decode video.sr {VIDEO} --pix-fmt bgra --partial --crop 8x8+2+2 --threads 2 -o out.raw",
    f"advstream decode video.vcd {VIDEO} -o out.raw",
    f"advstream decode video.bin {VIDEO} --threads 1 --crop 8x8+0+0 --frames 1 -o out.png",
    f"advstream decode video.gz {VIDEO} -o -",
    f"advstream audio two-sounds.bin {AUDIO} -o out.wav --report out.json",
    f"advstream audio narrow.bin {AUDIO} -o out.flac",
    "advstream audio dsd.bin --protocol dsd --rate 2822400 -o out.dsf",
    f"advstream i2c i2c.bin {I2C} -o out.txt --edid out.bin --report out.json",
    f"advstream probe video.sr {VIDEO} --html out.html",
    "advstream convert table.ila -o out.sr",
    *(f"advstream convert {name} -o out.vcd" for name in ["table.csv", "planes.dsl", "tap.stp", "words.hex", "export"]),
    "advstream encode bars --mode rgb24 --size 32x8 -o out.sr",
    "advstream encode sound.wav --protocol spdif -o out.vcd",
    "advctl --sim part.txt init --mode bt1120 --trace out.txt",
    "advctl --sim part.txt run script.txt",
    "advctl --sim part.txt edid load edid.hex",
    "advctl --sim part.txt status --json",
    "advctl --sim part.txt read io 0 4 --json",
    "advctl --sim part.txt dump -o out.txt",
    "advctl export script.txt -o out.c",
    "library-user sr mode bt656",
    "library-user vcd mode yuv420",
    "library-user vcd protocol aes3",
    "library-user sr protocol spdif",
    "library-user raw protocol dsd rate 2822400 decimate 32",
]


class Outcome:
    def __init__(self, line, failing, before):
        environment = dict(os.environ, FAILING_MALLOC=str(failing),
                           LD_PRELOAD=str(BUILD / "tests" / "failures" / "libfailing-malloc.so"),
                           ASAN_OPTIONS=os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0")
        done = subprocess.run(command(line), env=environment, capture_output=True, timeout=60)
        self.status, self.stdout, self.files = done.returncode, done.stdout, files()
        self.story = f"allocation {failing}: exit {self.status}: {done.stderr.decode()}"
        assert self.status in (0, 1), self.story
        *messages, counts = done.stderr.decode().splitlines()
        self.message = " ".join(messages)
        self.asked, self.unfreed = map(int, counts.split())
        for name in self.files.keys() - before.keys():
            Path(name).unlink()
        lay_out({name: content for name, content in before.items() if self.files.get(name) != content})


@pytest.mark.parametrize("line", COMMANDS)
def test_any_allocation_may_fail(line):
    before = {name: content for name, content in inputs().items() if name.split("/")[0] in line}
    before |= {word: b"old" for word in line.split() if word.startswith("out.")}
    lay_out(before)
    whole = Outcome(line, 0, before)
    assert whole.status == 0, whole.story
    failures = 0
    for number in range(1, whole.asked + 1, 5 if SANITIZED else 1):
        got = Outcome(line, number, before)
        assert SANITIZED or got.unfreed <= whole.unfreed, got.story
        if got.status == 0:
            assert (got.stdout, got.files) == (whole.stdout, whole.files), got.story
            continue
        failures += 1
        assert "memory" in got.message and whole.stdout.startswith(got.stdout), got.story
        assert before.keys() <= got.files.keys(), got.story
        for name, content in got.files.items():
            # A report, a trace and a part show how far a failed run came.
            tells = name in ("out.json", "part.txt") or f"--trace {name}" in line
            assert tells or content in (before.get(name), whole.files.get(name)), f"{name}: {got.story}"
        if got.files.get("part.txt") != before.get("part.txt"):
            Path("left.txt").write_bytes(got.files["part.txt"])
            tool("advctl --sim left.txt get RD_INFO")
            Path("left.txt").unlink()
    assert failures
