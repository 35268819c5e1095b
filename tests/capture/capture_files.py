"""Small captures in each tool's format, and reading them back through convert."""
import json
import struct
import zipfile
from pathlib import Path

from programs import advstream


def save(name, content):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def archive(name, members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(name, "w", method) as out:
        for member, content in members.items():
            out.writestr(member, content)
    return name


def sigrok(chunks, settings="unitsize=1\nprobe1=a\nprobe2=b\n", **options):
    metadata = "[device 1]\ncapturefile=logic-1\n" + settings
    return archive("in.sr", {"version": "2", "metadata": metadata, **chunks}, **options)


def saleae(level, begin, end, toggles):
    return b"<SALEAE>" + struct.pack(f"<iiIddQ{len(toggles)}d", 0, 0, level, begin, end, len(toggles), *toggles)


def words(capture, *options, **keywords):
    """Each sample as a number. The first channel, or the first item of --pins, is lowest."""
    done = advstream("convert", capture, *options, "-f", "hex", "-o", "-", **keywords)
    return [int(line, 16) for line in done.stdout.split()]


def probe(capture, *options):
    return json.loads(advstream("probe", capture, *options, "--json").stdout)


def events(capture, *options):
    advstream("convert", capture, *options, "-f", "vcd", "-o", "/dev/null", "--report", "report.json")
    return [(event["kind"], event["position"]) for event in json.loads(Path("report.json").read_text())["events"]]


def refusal(capture, *options, status=1, **keywords):
    return advstream("convert", capture, *options, "-f", "vcd", "-o", "/dev/null", status=status, **keywords).stderr
