"""Whole designs, simulated with Icarus Verilog, under their own names or under names that say nothing."""
import re
from pathlib import Path

import numpy as np

import pixel_bus_model as model
from programs import run

FOLDER = Path(__file__).parent / "designs"


def simulate(name, seed=1):
    """Writes dump.vcd, and gives the picture that the design was loaded with, as red, green and blue."""
    picture = np.round(255 * model.photograph(np.random.default_rng(seed), 24, 96)).astype(int)
    words = picture[0] << 16 | picture[1] << 8 | picture[2]
    Path("picture.hex").write_text("".join(f"{word:06x}\n" for word in words.ravel()))
    run("iverilog", "-o", "design", FOLDER / "timing.v", FOLDER / f"{name}.v")
    run("vvp", "design")
    return picture


def hide_names(seed=1):
    """Renames every variable of dump.vcd, and gives the new name for each old one."""
    head, body = Path("dump.vcd").read_text().split("$enddefinitions")
    declaration = re.compile(r"(\$var \w+ \d+ \S+ )(\w+)")
    old = sorted({name for _, name in declaration.findall(head)})
    letters = np.random.default_rng(seed).choice(list("kmqtwz"), (len(old), 6))
    names = {name: "".join(row) + "j" * (i % 3) for i, (name, row) in enumerate(zip(old, letters))}
    head = declaration.sub(lambda match: match[1] + names[match[2]], head)
    Path("dump.vcd").write_text(head + "$enddefinitions" + body)
    return names
