"""run, dump, explain and export."""
import re
from pathlib import Path

import pytest
from parts import bring_up, dry_run, get, report, sim, writes
from programs import advctl, run

PASTED = """##01 Evaluation board ##
:01-01 Port A, 1080p (444) @ 60 :
delay 10 ;
98 FF 80 ; reset
98 FB 6A
\t98 03 42\t; 36 bits
6a 03 38;
72 41 10 ; transmitter
72 98 03 ;
End

:01-02 Port A, 4K:
0x98, 0x03, 0x54 // four\u00a0K
end
"""


@pytest.mark.parametrize("encoding, newline", [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"),
                                               ("utf-8", "\r"), ("cp1252", "\r\n")])
def test_a_script_runs_as_it_was_pasted(encoding, newline):
    Path("script.txt").write_bytes(PASTED.replace("\n", newline).encode(encoding))
    done = advctl("--dry-run", "run", "script.txt", "--title", "1080p")
    assert [line.split(" ;")[0] for line in done.stdout.decode().splitlines()] == [
        "delay 10", "98 FF 80", "delay 100", "98 FB 6A", "98 03 42", "6A 03 38"]
    assert "line 8: skipping 2 writes to 72" in done.stderr


def test_one_of_several_scripts_must_be_chosen():
    Path("script.txt").write_text(PASTED)
    assert "01-02 Port A, 4K" in sim("run", "script.txt", status=1).stderr
    assert "2 titles" in sim("run", "script.txt", "--title", "port a", status=2).stderr
    assert dry_run("run", "script.txt", "--title", "4k") == ["98 03 54"]
    assert dry_run("run", "script.txt", "--title", "all")[-1] == "98 03 54"


@pytest.mark.parametrize("line", ["98 03", "98 03 4", "98 03 540", "98 03 54 00", "98 0G 54", "99 03 54", "delay",
                                  "delay -1", "delay 99999999999999999999", "hello"])
def test_a_bad_line_is_named_before_anything_is_written(line):
    done = advctl("--dry-run", "run", "-", stdin=f"98 03 40\n\n{line}\n".encode(), status=1)
    assert "line 3" in done.stderr
    assert done.stdout == b""


def test_a_script_that_may_be_seven_bit_is_not_sent_to_the_dpll_map():
    Path("script.txt").write_text("4C 03 40\n4C 15 80\n")
    done = advctl("--dry-run", "run", "script.txt", status=1)
    assert "--seven-bit" in done.stderr and done.stdout == b""
    assert dry_run("run", "script.txt", "--seven-bit") == ["98 03 40", "98 15 80"]
    Path("script.txt").write_text("98 F8 4C\n4C 03 40\n")
    assert dry_run("run", "script.txt") == ["98 F8 4C", "4C 03 40"]


def test_seven_bit_scripts_and_fragments():
    Path("script.txt").write_text("4C FB 68\n34 03 38\n")
    assert dry_run("run", "script.txt") == ["98 FB 68", "68 03 38"]
    Path("script.txt").write_text("4C B5 03\n")
    assert dry_run("run", "script.txt") == ["98 F8 4C", "4C B5 03"]
    assert dry_run("run", "script.txt", "--seven-bit") == ["98 B5 03"]


def test_the_adv7802_runs_its_own_scripts_only():
    Path("script.txt").write_text("40 29 10\n40 FF 80\n44 01 02\n")
    assert "ADV7802" in advctl("--dry-run", "run", "script.txt", status=1).stderr
    assert "to 44" in sim("--chip", "adv7802", "run", "script.txt").stderr
    assert b"40 29 10" in sim("--chip", "adv7802", "dump").stdout
    assert "check --chip" in sim("--chip", "adv7802", "run", "-", stdin=b"98 03 40\n", status=1).stderr


def test_a_failed_write_says_how_far_the_script_came():
    done = sim("run", "-", "--other-devices", "--trace", "made.txt", stdin=b"98 03 42\n72 41 10\n98 03 80\n", status=1)
    assert "line 2" in done.stderr and "1 write had been made, the last 98 03 42" in done.stderr
    assert writes(Path("made.txt").read_bytes()) == ["98 03 42"]
    assert get("OP_FORMAT_SEL") == [0x42]


def test_explain_names_fields_and_joins_wide_ones():
    lines = advctl("explain", "-", stdin=b"98 04 E2\n44 57 08\n44 58 01\n98 EA 00\n").stdout.decode().splitlines()
    assert "OP_CH_SEL=7 (reserved)" in lines[0]
    assert "CSC_A1[12:8]=8" in lines[1]
    assert "CSC_A1=0x801" in lines[2]
    assert "read-only" in lines[3]


def test_a_dump_sets_another_part_up_the_same():
    bring_up("--mode", "0x95", "--phase", 9, source=["2160p30", "--sends", "422"])
    sim("dump", "-o", "dump.txt")
    before = report("status"), report("edid")
    Path("part.txt").unlink()
    sim("run", "dump.txt")
    sim("sim", "plug", "2160p30", "--sends", "422")
    assert (report("status"), report("edid")) == before
    assert report("read", "dpll", "0xC3") == [0x80]
    assert report("dump")["LLC_DLL_PHASE"]["value"] == 9


def test_no_output_replaces_an_input():
    sim("init")
    Path("script.txt").write_text("98 03 40\n")
    sim("dump", "-o", "./part.txt", status=2)
    sim("run", "script.txt", "--trace", "script.txt", status=2)
    advctl("explain", "script.txt", "-o", "script.txt", status=2)
    assert Path("script.txt").read_text() == "98 03 40\n"


SHORT = b":a title with */ and `ticks`:\n98 FF 80\n72 41 10\ndelay 300\n98 03 54\n"
ENTRIES = ["98ff80", "ff0064", "ff012c", "980354", "000000"]


def test_the_c_array_compiles():
    advctl("export", "-", "-o", "script.h", stdin=SHORT)
    Path("main.c").write_text('#include <stdio.h>\n#include "script.h"\n'
                              "int main(void) { return !fwrite(adv_script, sizeof(adv_script), 1, stdout); }\n")
    run("cc", "-Wall", "-Werror", "main.c", "-o", "main")
    assert re.findall("." * 6, run("./main").stdout.hex()) == ENTRIES


def test_the_verilog_rom_simulates():
    advctl("export", "-", "-o", "rom.v", stdin=SHORT)
    Path("bench.v").write_text("module bench; reg [23:0] i; wire [23:0] e; adv_script rom(i, e);\n"
                               'initial #1 for (i = 0; i < 5; i = i + 1) #1 $display("%h", e); endmodule\n')
    run("iverilog", "-o", "bench", "bench.v", "rom.v")
    assert run("vvp", "bench").stdout.decode().split() == ENTRIES
