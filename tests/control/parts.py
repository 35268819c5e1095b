"""Shorthand for the simulated part, scripts and EDIDs."""
import json
import re
from pathlib import Path

from programs import advctl


def sim(*arguments, **options):
    return advctl("--sim", "part.txt", *arguments, **options)


def report(*arguments, **options):
    return json.loads(sim("--json", *arguments, **options).stdout)


def get(*names):
    return [field["value"] for field in report("get", *names).values()]


def writes(script):
    """The script's writes, each as "98 03 54"."""
    return re.findall(r"^[0-9A-F]{2} [0-9A-F]{2} [0-9A-F]{2}", script.decode(), re.M)


def dry_run(*arguments):
    return writes(advctl("--dry-run", *arguments).stdout)


def bring_up(*init, source=()):
    sim("init", *init)
    sim("edid", "load", "2160p")
    sim("sim", "plug", *source)


def with_checksums(edid):
    edid = bytearray(edid)
    for start in range(0, len(edid), 128):
        edid[start + 127] = -sum(edid[start:start + 127]) % 256
    return bytes(edid)


def edid_of(blocks):
    """An EDID whose physical address is in its last block."""
    advctl("edid", "save", "1080p60", "-o", "builtin.edid")
    builtin = Path("builtin.edid").read_bytes()
    fillers = [bytes([0x10 + n]) + bytes(range(127)) for n in range(blocks - 2)]
    return with_checksums(builtin[:126] + bytes([blocks - 1, 0]) + b"".join(fillers) + builtin[128:] * (blocks > 1))
