"""EDIDs as people have them, and what they invite."""
import json
import re
from pathlib import Path

import pytest
from parts import edid_of, get, sim, with_checksums, writes
from programs import advctl, run


def rows(data, size=16):
    return [(at, data[at:at + size]) for at in range(0, len(data), size)]


def squeezed(data):
    """As hexdump -C prints it."""
    lines = []
    for at, row in rows(data):
        if row != data[at - 16:at]:
            lines.append(f"{at:08x}  {row[:8].hex(' ')}  {row[8:].hex(' ')}  |..be ef .. 00 ab|")
        elif lines[-1] != "*":
            lines.append("*")
    assert "*" in lines
    return "\n".join(lines + [f"{len(data):08x}\n"])


def array(data, form):
    return ",\n".join(", ".join(form % byte for byte in row) for _, row in rows(data, 12))


PRINTED = {
    "xxd": lambda data: "".join(f"{at:08x}: {row.hex(' ', 2)}  .cafe 00 ..ab\n" for at, row in rows(data)),
    "hexdump -C": squeezed,
    "od": lambda data: run("od", "-t", "x1", stdin=data).stdout.decode(),
    "od -x": lambda data: run("od", "-x", "-A", "x", stdin=data).stdout.decode(),
    "edid-decode": lambda data: run("edid-decode", stdin=data).stdout.decode(),
    "i2cdump": lambda data: "     0  1  2\n" + "".join(f"{at:02x}: {row.hex(' ')}    ..ab\n" for at, row in rows(data)),
    "xrandr": lambda data: "HDMI-1 connected\n\tEDID: \n" + "".join(f"\t\t{row.hex()}\n" for _, row in rows(data))
    + "\tmax bpc: 12\n",
    "xorg": lambda data: "".join(f"[  9.1] (II) modeset(0): \t{row.hex()}\n" for _, row in rows(data))
    + "[  9.2] (II) modeset(0): EDID vendor ADQ, prod id 30\n",
    "registry": lambda data: '"EDID"=hex:' + ",\\\n  ".join(row.hex(",") for _, row in rows(data, 25)) + "\n",
    "c": lambda data: "/* 0x12, */\nconst u8 edid[256] = { // 1080p\n" + array(data, "0x%X") + "\n};\nint n = 1;\n",
    "python": lambda data: "EDID = [  # decimal\n" + array(data, "%d") + "]\n",
    "verilog": lambda data: "localparam E = {" + array(data, "8'h%02x") + "};\n",
    "readmemh": lambda data: data.hex("\n") + "\n",
}


@pytest.mark.parametrize("program", PRINTED)
def test_an_edid_as_other_programs_print_it(program):
    edid = edid_of(2)
    text = PRINTED[program](edid)
    for encoded in text.encode(), text.replace("\n", "\r\n").encode("utf-16"):
        done = advctl("edid", "save", "-", "-o", "-", stdin=encoded)
        assert (done.stdout, done.stderr) == (edid, "")


def test_of_two_monitors_the_first_is_taken_with_a_warning():
    first, second = edid_of(1), edid_of(2)
    done = advctl("edid", "save", "-", "-o", "-", stdin=(PRINTED["xrandr"](first) + PRINTED["xrandr"](second)).encode())
    assert done.stdout == first and "more than one" in done.stderr


@pytest.mark.parametrize("blocks, dump", [
    (1, lambda edid: edid * 2), (2, lambda edid: edid * 4), (2, lambda edid: edid + edid[128:]),
    (1, lambda edid: edid + b"\xff" * 128), (2, lambda edid: edid + bytes(768)),
])
def test_a_dump_that_runs_past_the_edid_is_trimmed(blocks, dump):
    edid = edid_of(blocks)
    assert f"has {len(edid)} bytes; leaving out" in sim("edid", "load", "-", stdin=dump(edid)).stderr
    assert sim("edid", "save", "-o", "-").stdout == edid


def test_an_edid_with_a_block_too_many_or_too_few():
    edid = edid_of(2)
    assert "surplus" in advctl("edid", "check", "-", stdin=edid + bytes(range(128)), status=1).stderr
    assert "whole EDID" in advctl("edid", "check", "-", stdin=edid[:128], status=1).stderr


def test_nothing_never_replaces_a_file():
    Path("old").write_text("kept")
    advctl("edid", "save", "-", "-o", "old", stdin=b"", status=1)
    advctl("explain", "-", "-o", "old", stdin=b"", status=1)
    assert Path("old").read_text() == "kept"


def offering(data_blocks=b"", timings=b"", tag=2):
    """An EDID whose extension has only these."""
    extension = bytes([tag, 3, 4 + len(data_blocks), 0]) + data_blocks + timings
    return with_checksums(edid_of(2)[:128] + extension.ljust(128, b"\0"))


def test_hdmi_2_1_counts_its_blocks_in_the_extension():
    edid = with_checksums(offering(bytes([0xE2, 0x78, 2])) + b"\x10" * 128)
    sim("edid", "load", "-", stdin=edid * 2)
    assert sim("edid", "save", "-o", "-").stdout == edid


@pytest.mark.parametrize("chip, contents, said", [
    ("adv7619", dict(data_blocks=bytes.fromhex("67 D85DC4 01 78 80 00")), "byte 137 invites a link of 600 MHz"),
    ("adv7619", dict(data_blocks=bytes.fromhex("E7 79 0000 01 44 80 00")), "340 MHz"),
    ("adv7619", dict(data_blocks=bytes.fromhex("42 90 61")), "byte 134 invites a link of 594 MHz"),
    ("adv7619", dict(data_blocks=bytes.fromhex("E2 0E 61")), ""),
    ("adv7619", dict(timings=(53325).to_bytes(2, "little")), "533.25 MHz"),
    ("adv7619", dict(tag=0x70, data_blocks=bytes.fromhex("00 03 00 14 4CD000") + bytes(17)), "533.25 MHz"),
    ("adv7612", dict(data_blocks=bytes.fromhex("6B 030C00 1000 00 00 20 00 20 01")), "297 MHz"),
    ("adv7612", dict(timings=(19325).to_bytes(2, "little")), "a pixel clock of 193.25 MHz"),
    ("adv7612", dict(timings=(16200).to_bytes(2, "little")), ""),
])
def test_each_way_to_invite_too_fast_a_clock(chip, contents, said):
    warned = sim("--chip", chip, "edid", "load", "-", stdin=offering(**contents)).stderr
    assert said in warned and bool(warned) == bool(said)


def test_a_standard_timing_can_be_too_fast():
    edid = bytearray(edid_of(1))
    edid[40:42] = 0xD1, 0xFC  # 1920x1080 at 120 Hz
    assert "byte 40" in sim("--chip", "adv7612", "edid", "load", "-", stdin=with_checksums(edid)).stderr


def test_the_clock_of_every_fast_code_is_what_edid_decode_says():
    listed = re.findall(r"VIC +(\d+):.* ([\d.]+) MHz", run("edid-decode", "--list-vics").stdout.decode())
    assert len(listed) > 150
    edid = bytearray(offering(b"\x41\0"))
    for vic, clock in (entry for entry in listed if float(entry[1]) > 148.5):
        edid[133] = int(vic)
        found = json.loads(advctl("--json", "edid", "check", "-", stdin=with_checksums(edid)).stdout)
        assert found["edid"]["max_pixel_clock"] == float(clock), vic


@pytest.mark.parametrize("name", ["1080p60", "1080p60-8bit", "2160p"])
def test_built_in_edids_conform(name):
    advctl("edid", "save", name, "-o", "built-in.edid")
    decoded = run("edid-decode", "--check", "built-in.edid").stdout
    assert b"EDID conformity: PASS" in decoded
    assert (b"3840x2160" in decoded) == (name == "2160p")


@pytest.mark.parametrize("blocks", [1, 2, 3, 4])
def test_edids_of_each_size_load_and_read_back(blocks):
    edid = edid_of(blocks)
    Path("in.edid").write_bytes(edid) if blocks % 2 else Path("in.edid").write_text(edid.hex(" "))
    script = sim("edid", "load", "in.edid", "--trace", "-").stdout
    sim("edid", "save", "-o", "out.edid")
    assert Path("out.edid").read_bytes() == edid
    low, high, port_b = get("SPA_LOCATION", "SPA_LOCATION_MSB", "SPA_PORT_B")
    assert (high << 8 | low, port_b) == ((edid.index(b"\x03\x0c\x00\x10") + 3, 0x2000) if blocks > 1 else (128, 0))
    done = writes(script)
    order = [done.index(write) for write in ("98 20 30", "64 74 00", "6C 00 00", "64 74 03", "98 20 F0")]
    assert order == sorted(order)
    assert b"delay 1000" in script


@pytest.mark.parametrize("damage, place", [
    (lambda edid: edid[:200], "200 bytes"),
    (lambda edid: edid[:128], "byte 126"),
    (lambda edid: b"\0\xff\0" + edid[3:], "byte 2 "),
    (lambda edid: edid[:250] + b"\1" + edid[251:], "byte 255"),
    (lambda edid: with_checksums(edid[:130] + b"\6" + edid[131:]), "byte 132"),
    (lambda edid: b"", "0 bytes"),
])
def test_a_bad_edid_is_refused_with_its_byte(damage, place):
    Path("bad.edid").write_bytes(damage(edid_of(2)))
    done = advctl("--dry-run", "edid", "load", "bad.edid", status=1)
    assert place in done.stderr
    assert done.stdout == b""


def test_an_edid_too_fast_for_the_chip_gets_a_warning():
    assert "225 MHz" in sim("--chip", "adv7612", "edid", "load", "2160p").stderr
    assert sim("edid", "load", "1080p60").stderr == ""
    Path("part.txt").unlink()
    assert "165 MHz" in sim("--chip", "adv7611", "edid", "load", "1080p60").stderr
    assert sim("edid", "load", "1080p60-8bit").stderr == ""
    assert get("EDID_A_ENABLE", "EDID_B_ENABLE") == [1, 0]
