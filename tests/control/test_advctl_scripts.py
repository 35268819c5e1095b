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


def test_a_second_dry_run_undoes_nothing_of_the_first():
    script = advctl("--dry-run", "init", "--bits", "16").stdout
    script += advctl("--dry-run", "audio", "--protocol", "left").stdout
    sim("run", "-", stdin=script)
    assert report("read", "hdmi", "0x03") == [0xD0]
    assert b"{0x68, 0x03, 0xD0}, /* hdmi" in advctl("export", "-", "-f", "c", stdin=script).stdout


@pytest.mark.parametrize("form, line", [
    ("c", "{0x44, 0x7C, 0x00}, /* [only bits 0x0F]"), ("verilog", "24'h447C00; // [only bits 0x0F]"),
    ("i2cset", '-m 0x0f "$bus" 0x22 0x7c 0x00'),
])
def test_an_export_masks_or_flags_guessed_bits(form, line):
    done = advctl("export", "-", "-f", form, stdin=advctl("--dry-run", "init", "START_HS=3").stdout)
    assert line in done.stdout.decode()
    assert ("1 write, from line" in done.stderr) == (form != "i2cset")
    sim("run", "-", stdin=done.stdout)
    assert report("read", "cp", "0x7C", 3) == [0xF0, 0, 3]


@pytest.mark.parametrize("chip", ["adv7619", "adv7612", "adv7611"])
def test_a_plain_init_guesses_nothing(chip):
    assert b"only bits" not in advctl("--chip", chip, "--dry-run", "init").stdout


@pytest.mark.parametrize("stored", ["dump.txt", "part.txt"])
def test_a_simulated_part_does_not_pass_its_guesses_on(stored):
    sim("init", "START_HS=0x103")
    sim("dump", "-o", "dump.txt")
    other = ["--sim", "other.txt"]
    places = ("cp", "0x7C"), ("hdmi", "0x15"), ("io", "0xE7")
    for where in places:
        advctl(*other, "write", *where, "0x50")
    advctl(*other, "run", stored)
    found = [advctl(*other, "read", *where).stdout.strip() for where in places]
    assert found == [b"0x54", b"0x50", b"0x50"]


def test_comments_of_format_1_stay_comments():
    script = (b"#if the source is DVI\n98 03 40 ; mask 0F\n#else\n98 04 62 ; only bits 0x0F\n#define X 1\n"
              b"0x98, 0x05, 0x28, // /* {0x98, 0x06, 0xA0}\n; i2cset -y 1 0x4c 0x0c 0x42\n")
    done = advctl("--dry-run", "run", "-", stdin=script)
    assert writes(done.stdout) == ["98 03 40", "98 04 62", "98 05 28"]
    assert b"only bits" not in done.stdout and done.stderr == ""


@pytest.mark.parametrize("ending", [b"# endif\n", b"#if 0\n98 05 28\n#endif\n"])
def test_prose_after_a_hash_is_no_directive(ending):
    done = advctl("--dry-run", "run", "-", stdin=b"# if the board has a 16-bit bus:\n98 03 80\n" + ending)
    assert writes(done.stdout) == ["98 03 80"] and done.stderr == ""


def test_a_dump_of_only_comments_still_opens():
    advctl("--chip", "adv7802", "--dry-run", "run", "-", stdin=b"; 40 00 00\n")
    advctl("explain", "-", stdin=b"; 98 03 40\n")
    assert "no write" in advctl("explain", "-", stdin=b"\n", status=1).stderr


def test_explain_writes_the_script_beside_its_json():
    done = advctl("explain", "-", "--json", "-o", "out.txt", stdin=b"98 03 40\n")
    assert done.stdout.startswith(b"{") and writes(Path("out.txt").read_bytes()) == ["98 03 40"]


def test_export_keeps_a_second_part_and_waits_after_its_reset():
    text = advctl("export", "-", "-f", "i2cset", stdin=b"98 03 40\n9A FF 80\n9A 03 80\n").stdout.decode()
    commands = [line.split(" #")[0].replace('i2cset -y "$bus" ', "") for line in text.splitlines()[4:]]
    assert commands == ["0x4c 0x03 0x40", "0x4d 0xff 0x80 || true", "sleep 0.1", "0x4d 0x03 0x80"]


TWO_PARTS = b"98 1B 01\n98 FB 68\n9A FB 6A\n9A FD 44\n98 03 81\n9A 03 40\n68 03 18\n6A 03 58\n44 3D 01\n"


def test_a_second_part_is_not_merged_into_the_first():
    done = advctl("--dry-run", "run", "-", stdin=TWO_PARTS)
    assert writes(done.stdout) == ["98 1B 01", "98 FB 68", "98 03 81", "68 03 18"]
    assert "3 writes to 9A, which is a second adv7619; --address" in done.stderr
    done = advctl("--dry-run", "--address", "0x9A", "run", "-", stdin=TWO_PARTS)
    assert writes(done.stdout) == ["98 1B 01", "9A FB 6A", "9A FD 44", "9A 03 40", "6A 03 58", "44 3D 01"]


@pytest.mark.parametrize("script", [b"9A 03 40\n", b"98 FF 80\n98 1B 01\n9A 03 40\n",
                                    b"98 1B 01\n9A FF 80\n98 1B 01\n9A 03 40\n"])
def test_one_part_at_either_address_is_still_one(script):
    assert sim("run", "-", stdin=script).stderr == ""
    assert get("OP_FORMAT_SEL") == [0x40]


def review(script, *options):
    return report("explain", "-", *options, stdin=script)


@pytest.mark.parametrize("init, mode, colorspace", [
    ("", 0x40, "rgb"), ("--mode bt656 --timing pal --colorspace 601", 0x00, "601"),
    ("--mode 0x81", 0x81, "601 from an RGB or BT.601 source, and 709 from a BT.709 one"),
    ("--mode 0x96", 0x96, "the source's own, since nothing is converted"),
    ("--mode 0x54 --old-2x", 0x54, "the source's own, since nothing is converted"),
    ("--chip adv7612 --colorspace rgb-limited", 0x40, "rgb-limited"), ("--chip adv7611", 0x40, "rgb"),
])
def test_explain_says_what_a_good_script_gives(init, mode, colorspace):
    found = review(advctl("--dry-run", "init", *init.split()).stdout)
    assert (found["result"]["mode"], found["result"]["colorspace"]) == (mode, colorspace)
    assert found["review"]["problems"] == 0
    assert found["review"]["chip"] == (init.split()[1] if "chip" in init else "adv7619")


@pytest.mark.parametrize("mode, old, new, problem, said", [
    ("0x40", "68 57 A3", ";", "hdmi 57", "missing; the vendor requires 68 57 A3"),
    ("0x40", "68 58 07", "68 58 01", "hdmi 58", "it is 01, and the vendor requires 68 58 07"),
    ("0x40", "68 03 98", "68 03 58", "hdmi 03", "68 03 D8"),
    ("0x40", "68 9C C0", ";", "hdmi 9C", "80, then C0, then 00"),
    ("0x40", "98 0C 42", ";", "POWER_DOWN", "write 98 0C 42"),
    ("0x40", "98 15 80", "98 15 84", "TRI_LLC", "write 98 15 80"),
    ("0x40", "68 83 FC", "68 83 FD", "CLOCK_TERMA_DISABLE", "68 83 FC"),
    ("0x40", "98 FD 44", ";", "line 22", "write 98 FD 44 first"),
    ("0x40", "delay 100", ";", "line 1", "no wait"),
    ("0x40", "98 03 40", "98 03 33", "OP_FORMAT_SEL", "not a known mode"),
    ("0x40", "98 01 06", "98 01 07", "PRIM_MODE", "reserved"),
    ("0x80", "98 02 F5", "98 02 F2", "RGB_OUT", "4:2:2"),
    ("0x00", "98 19 C3", "98 19 83", "LLC_DLL_DOUBLE", "98 19 C3"),
    ("0x54", "4C C3 80", ";", "dpll C3", "missing"),
    ("0x54", "98 03 54", "98 03 40", "path", "not a 2x mode"),
])
def test_explain_finds_each_fault(mode, old, new, problem, said):
    script = advctl("--dry-run", "init", "--mode", mode).stdout
    assert old.encode() in script
    problems = review(script.replace(old.encode(), new.encode()))["problems"]
    assert said in problems.pop(problem)
    assert not problems or problem == "path"


def test_what_explain_prints_is_still_a_script():
    explained = advctl("explain", "-", stdin=b"98 FF 80\n98 03 40\n").stdout
    assert b"\n; problems\n" in explained
    assert writes(advctl("--dry-run", "run", "-", stdin=explained).stdout) == ["98 FF 80", "98 03 40"]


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
