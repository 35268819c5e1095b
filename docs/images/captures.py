"""The captures behind first-capture.md and symptoms.md. Each is written to the current folder."""
import os
import subprocess
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import scene

Words = NDArray[np.uint32]

BUILD = Path(os.environ.get("ADVSTREAM_BUILD", Path(__file__).resolve().parents[2] / "build")).resolve()
ADVSTREAM = str(BUILD / "tools" / "advstream")

VGA = ["--mode", "rgb24", "--timing", "640x480p60", "--frames", "3"]
SIXTEEN_PROBES = "R=13:9,G=8:4,B=3:0,DE=14,LLC=15"
EIGHT_PROBES = "R=5:4,G=3:2,B=1:0,DE=6,LLC=7"

# The gallery has a probe on every pin, named after it, and a small picture.
WHOLE_BUS = "DATA=23:0,DE=24,HS=25,VS=26"
NAMES = [f"P{pin}" for low in (4, 16, 28) for pin in range(low, low + 8)] + ["DE", "HS", "VS", "LLC"]
SMALL = (192, 144)
SAMPLES_A_WORD = 8
FREE_RUN_BLUE = 0x000087


def mask(*names: str) -> np.uint32:
    return np.uint32(sum(1 << NAMES.index(name) for name in names))


def write_scene(name: str, width: int, height: int) -> str:
    Path(name).write_bytes(b"P6 %d %d 255\n" % (width, height) + scene.draw(width, height).tobytes())
    return name


def write_sigrok(name: str, samples: Words, names: list[str]) -> None:
    size = (len(names) + 7) // 8
    probes = "".join(f"probe{n}={probe}\n" for n, probe in enumerate(names, 1))
    with zipfile.ZipFile(name, "w") as out:
        out.writestr("version", "2")
        out.writestr("metadata", f"[device 1]\ncapturefile=logic-1\nsamplerate=100 MHz\nunitsize={size}\n{probes}")
        out.writestr("logic-1-1", samples.astype("<u4").view(np.uint8).reshape(-1, 4)[:, :size].tobytes())


def encode(source: str, *options: str) -> Words:
    command = [ADVSTREAM, "encode", source, *options, "--word-bytes", "4", "-o", "-"]
    return np.frombuffer(subprocess.run(command, capture_output=True, check=True).stdout, "<u4")


def desktop() -> str:
    return write_scene("desktop.ppm", 640, 480)


def analyzer(name: str, source: str, pins: str, probes: int) -> None:
    """40 ms at 100 MHz, from the middle of a line."""
    samples = encode(source, *VGA, "--sample-rate", "100M", "--pins", pins)
    write_sigrok(name, samples[700_001:4_700_001], [f"D{n}" for n in range(probes)])


def ila(name: str) -> None:
    """4,096 clocks, of which 16 come before DE rises on a line across the tower."""
    words = encode(desktop(), *VGA, "--pins", WHOLE_BUS)
    start = np.flatnonzero(words[1:] & ~words[:-1] & mask("DE"))[150] + 1 - 16
    rows = [
        "Sample in Buffer,Sample in Window,TRIGGER,hdmi_data[23:0],hdmi_de,hdmi_hs,hdmi_vs",
        "Radix - UNSIGNED,UNSIGNED,UNSIGNED,HEX,HEX,HEX,HEX",
    ]
    for n, word in enumerate(words[start:][:4096].tolist()):
        rows.append(f"{n},{n},{n == 16:d},{word & 0xFFFFFF:06x},{word >> 24 & 1},{word >> 25 & 1},{word >> 26}")
    Path(name).write_text("\n".join(rows) + "\n")


def bus(*options: str) -> Words:
    return encode(write_scene("shown.ppm", *SMALL), "--mode", "rgb24", "--pins", WHOLE_BUS, *options)


def clocked(words: Words) -> Words:
    """The data changes as LLC falls."""
    is_high = np.arange(len(words) * SAMPLES_A_WORD) % SAMPLES_A_WORD >= SAMPLES_A_WORD // 2
    return np.repeat(words, SAMPLES_A_WORD) | is_high.astype(np.uint32) * mask("LLC")


def sparkling(name: str) -> None:
    """The top two bits of each colour settle just before LLC rises in half of the words, and after in the rest."""
    samples = clocked(bus())
    is_late = np.repeat(np.random.RandomState(1).random(len(samples) // SAMPLES_A_WORD) < 0.5, SAMPLES_A_WORD)
    slow = np.where(is_late, np.roll(samples, SAMPLES_A_WORD // 2), np.roll(samples, SAMPLES_A_WORD // 2 - 1))
    pins = mask("P35", "P34", "P23", "P22", "P11", "P10")
    write_sigrok(name, samples & ~pins | slow & pins, NAMES)


def blue(name: str) -> None:
    words = bus()
    flat = np.where(words & mask("DE"), words & mask("DE", "HS", "VS") | FREE_RUN_BLUE, words)
    write_sigrok(name, clocked(flat), NAMES)


def buffer(name: str) -> None:
    Path(name).write_bytes(scene.draw(*SMALL)[..., ::-1].tobytes())


MAKERS: dict[str, Callable[[str], None]] = {
    "16-probes.sr": lambda name: analyzer(name, desktop(), SIXTEEN_PROBES, 16),
    "8-probes.sr": lambda name: analyzer(name, desktop(), EIGHT_PROBES, 8),
    "card.sr": lambda name: analyzer(name, "card", SIXTEEN_PROBES, 16),
    "ila.csv": ila,
    "healthy.sr": lambda name: write_sigrok(name, clocked(bus()), NAMES),
    "green.sr": lambda name: write_sigrok(name, clocked(bus("--colorspace", "601")), NAMES),
    "buffer.bin": buffer,
    "sparkling.sr": sparkling,
    "pale.sr": lambda name: write_sigrok(name, clocked(bus("--colorspace", "rgb-limited")), NAMES),
    "blue.sr": blue,
    "banded.sr": lambda name: write_sigrok(name, clocked(bus() & ~mask("P21")), NAMES),
}
