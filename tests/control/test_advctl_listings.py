"""Set-ups as source code, shell scripts and dumps."""
import json
import re
from pathlib import Path

import pytest
from parts import edid_of, writes
from programs import advctl, advstream

SETUP = ["98 FB 68", "98 03 81", "68 57 A3"]

# Each sets up just that. Mode 0x40 marks what must not be written.
FORMS = {
    "c table": """
        #ifndef SETUP_H
        #define SETUP_H
        static const struct entry setup[] PROGMEM = {
            { 0x98, 0xFB, 0x68, },  // \xb5s, {0x98, 0x03, 0x40}
            /* {0x98, 0x03, 0x40},
               {0x98, 0x03, 0x40}, */
            {.address = 0x98, .reg = 3, .value = 0x80 | 1},
            {(uint8_t)0x68, 0x57U, 163, 0},
            {0x00}
        };
        static const uint8_t grey[] = {0x44, 0x44, 0x44};
        static const uint32_t bases[] = {0x44000000, 0x80000000};
        void load(void) { for (int i = 0; setup[i].address; i++)
            i2c_write(setup[i].address, setup[i].reg, setup[i].value); }
        #endif""",
    "c flat": """
        #define IO 0x98
        enum { HDMI = 0x68, MODE = 0x81 };
        u8 setup[] =
        {
            IO>>1, 0xFB, HDMI,  IO>>1, 0x03, MODE,
            (HDMI>>1), 0x57, 0xA3,
            0xff
        };""",
    "c seven-bit with an odd end":
        "struct r t[] = {{0x4c, 0xfb, 0x34 << 1}, {0x4c, 3, 0x81}, {0x34, 0x57, 0xa3}, {0xde, 0xad, 0}};",
    "c branches": """
        #define WIDE 1
        #define OLD
        #undef OLD
        const int packed[] = {
        #if WIDE == 1 && !defined(OLD)
            0x98FB68,
        # if 0
            0x980340,
        # elif WIDE
            0x980381,
        # else
            0x980340,
        # endif
        #else
            0x980340,
        #endif
            0x6857A3, 0xFFFFFF };""",
    "c calls": """
        static const int debug = 0;
        int put(int bus, u8 address, u8 reg, u8 value);
        static int io_put(u8 reg, u8 value) { return i2c_write(bus, 0x98, reg, value); }
        int start(struct bus *bus)
        {
            if (i2c_write(bus, 0x98, 0xFB, 0x68) < 0)
                return -1;
            printf("i2c_write(0x98, 0x03, 0x40) %d", i2c_read(0x98, 0xEA, 2));
            if (debug) i2c_write(bus, 0x98, 0x03, 0x40); else { i2c_write(bus, 0x98, 0x03, 0x81); }
            if (1) status = i2c_write(bus, 0x68,
                                      0x57, 0xA3);
            else if (x) i2c_write(bus, 0x98, 0x03, 0x40);
            else i2c_write(bus, 0x98, 0x03, 0x40);
        }""",
    "c macro rows":
        "#define W(a, r, v) {a, r, v}\nrow t[] = { W(0x98, 0xFB, 0x68), W(0x98, 3, 0x81),\n W(0x68, 0x57, 0xA3) };",
    "c maps by name": """
        static const struct seq tuning[] = { { ADV76XX_REG(ADV76XX_PAGE_HDMI, 0x57), 0xa3 }, { SEQ_END, 0 } };
        static void start(struct subdev *sd) {
            io_write(sd, 0xfb, 0x68);
            chip_writereg(dev->io_base, 0x03, 0x81);
            write_seq(sd, tuning);
        }""",
    "c tables in the order of use": """
        row tuning[] = {{0x68, 0x57, 0xA3}};
        row maps[] = {{0x98, 0xFB, 0x68}, {0x98, 0x03, 0x81}};
        void start(void) { send(maps, sizeof(maps)); tune(); }
        void tune(void) { send(tuning, sizeof(tuning)); }""",
    "verilog": """
        `define IO 8'h98
        module rom #(parameter HDMI = 8'h68) (input [7:0] index, output reg [31:0] entry);
        localparam [7:0] MODE = 8'b1000_0001;
        always @(posedge clk) if (reset) entry <= 32'h0; else case (index)
            default: entry <= {8'h98, 16'h03, 8'h40};
            8'd0: entry <= #1 {`IO, 16'hFB, HDMI}; // \xbc\xc4\xb4\xe6\x95\\
            1: begin entry <= {7'h4C, 1'b0, 16'd3, MODE}; end
        `ifdef NEVER `endif
            2: entry <= 32'h68_0057_A3;
            3: entry <= {8'hff, 16'hffff, 8'hff};
        endcase
        endmodule""",
    "verilog memory":
        "initial begin\n rom[0] = 24'h98FB68; rom[1] = {8'h98, 16'h0381};\n rom[2] = {8'h68, 8'd87, 8'hA3};\nend",
    "vhdl": """
        constant IO : std_logic_vector(7 downto 0) := x"98"; -- x"980340"
        constant SETUP : rom_t(0 to 3) := (
            0 => IO & x"FB" & x"68",
            1 => (x"98", x"03", "10000001"),
            2 => X"68_57_A3",
            others => x"980340");""",
    "vhdl select":
        'with i select data <=\n x"98FB68" when 0,\n x"980381" when 1,\n x"6857A3" when 2,\n x"FFFFFF" when others;',
    "python table":
        "IO = 0x4C\n# if it's slow, wait\n"
        "SETUP: list = [\n    (IO, 0xFB, 0x68),\n    [IO, 3, 0x81], (0x34, 0x57, 0xA3)]\n",
    "python calls": '''import smbus
IO = const(0x4C)


def start(bus, mode=0x40):
    """bus.write_byte_data(0x4C, 0x03, 0x40)"""
    bus.write_byte_data(IO, 0xFB, 0x68)
    if False:
        bus.write_byte_data(IO, 0x03, 0x40)
    else:
        bus.write_byte_data(IO, 0x03, 0x81)


if __name__ == "__main__":
    start(smbus.SMBus(1))
    bus.write_byte_data(0x34, 0x57, 0xA3)
''',
    "shell": """#!/bin/sh
        IO=0x4c
        hdmi() { sudo /usr/sbin/i2cset -f -y "1" 0x34 $1 "$2"; }
        # i2cset -y 1 0x4c 0x03 0x40
        echo i2cset -y 1 0x4c 0x03 0x40
        i2cset -y 1 ${IO} 0xfb 0x68 b >/dev/null && i2ctransfer -y 1 \\
            w2@0x4c 3 0x81
        i2cset -y 1 0x4c 0xea
        hdmi 0x57 0xa3""",
    "terminal log": "\x1b[1;32mroot@board\x1b[0m:~# i2cset -y 1 0x4c 0xfb \x1b[1m0x68\x1b[m\n"
                    "$ sudo i2cset -y 1 0x4c 3 0x81\n$ i2cset -y 1 0x34 0x57 0xa3\n",
    "pasted rows": "0x98, 0xFB, 0x68,\n0x98, 0x03, 0x81,\n0x68, 0x57, 0xA3,\n0xFF, 0xFF, 0xFF\n",
    "dead branch of a plain script": "98 FB 68\n98 03 81\n#if 0\n98 03 40\n#endif\n68 57 A3\n",
}


def dry_run(text, *options, status=0):
    return advctl("--dry-run", "run", "-", *options, stdin=text.encode("latin-1"), status=status)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_its_writes(form):
    done = dry_run(FORMS[form])
    assert writes(done.stdout) == SETUP
    assert done.stderr == ""


@pytest.mark.parametrize("text, delay", [
    ("f() { w(0x98, 3, 1); usleep(1500); }", 2), ("f() { w(0x98, 3, 1); HAL_Delay(20); }", 20),
    ("import time\nw(0x98, 3, 1)\ntime.sleep(0.07)", 70), ("i2cset -y 1 0x4c 3 1; sleep .5", 500),
    ("t[] = {{0x98, 3, 1}, {0xFF, 1, 4}, {0x98, 3, 2}};", 260), ("t[] = {0x98FF80, 0xFFFFFF, 0x980302};", 100),
    ("r[0] = {8'hfe, 16'd150, 8'h00}; r[1] = 32'h98000301;", 150),
])
def test_delays(text, delay):
    explained = advctl("explain", "-", stdin=text.encode()).stdout.decode()
    assert re.findall(r"^delay (\d+)", explained, re.M) == [str(delay)]


@pytest.mark.parametrize("text, why", [
    ("void f(int m) { i2c_write(0x98, 0x01, 0x05);\n i2c_write(0x98, 0x03, m); }", "value is computed"),
    ("void f() { int m = 0x40; m++; i2c_write(0x98, 0x01, 0x05);\n i2c_write(0x98, 0x03, m); }", "value is computed"),
    ("void f() { i2c_write(0x98, 0x01, 0x05);\n i2c_write(dev, 0x03, 0x40); }", "address"),
    ("void f() { i2c_write(0x98, 0x01, 0x05);\n if (rgb) i2c_write(0x98, 0x03, 0x40); }", "condition"),
    ("void f() { i2c_write(0x98, 0x01, 0x05);\n switch (m) { case 1: i2c_write(0x98, 0x03, 0x40); } }", "condition"),
    ("void f() { i2c_write(0x98, 0x01, 0x05);\n set_bits(0x98, 0x03, 0x40); }", "not a plain write"),
    ("void f() { i2c_write(0x98, 0x01, 0x05);\n i2c_write(0x98, 0x03, 1, buffer); }", "not a plain write"),
    ("f() { i2c_write(0x98, 0x01, 0x05); g(); }\ng() { i2c_write(client, 0x03, 0x40); }", "address"),
    ("t[] = {{0x98, 0x01, 0x05}};\nu[] = {{RX_ADDR, 0x03, 0x40}};", "address"),
    ("t[] = {{0x98, 0x01, 0x05},\n {0x98, 0x0103, 0x40}};", "wider"),
    ("t[] = {{0x98, 0x01, 0x05},\n {0x98, 0x03, 0x40, 0xF0}};", "not just"),
    ("t[] = {{0x98, 0x01, 0x05}, {0, 0, 0},\n {0x98, 0x03, 0x40}};", "ends the table"),
    ("t[] = {0x980105,\n 0x980300 | MODE};", "computed"),
    ("#define M 1 + 2\nt[] = {{0x98, 0x01, 0x05}, {0x98, 0x03, M * 2}};", "computed"),
    ("case (i) 0: e <= 24'h980105;\n 1: e <= {8'h98, 8'h03, mode}; endcase", "computed"),
    ("case (i) 0: e <= 24'h980105;\n 1: e <= chosen; endcase", "computed"),
    ('constant T : t := (x"980105",\n x"98" & x"03" & MODE);', "computed"),
    ("import os; bus.write(0x4c, 0x01, 0x05)\nos.system('i2cset -y 1 0x4c 3 0x40')", "string"),
    ("i2cset -y 1 0x4c 0x01 0x05\ni2cset -y 1 0x4c 0x03 $1", "computed"),
    ("i2cset -y 1 0x4c 0x01 0x05\nif rgb; then i2cset -y 1 0x4c 0x03 0x40; fi", "condition"),
    ("i2cset -y 1 0x4c 0x01 0x05\ni2cset -y 1 0x4c 0x03 0x4000 w", "plain write"),
    ("i2cset -y 1 0x4c 0x01 0x05\ni2cset -y 2 0x4c 0x03 0x40", "another bus"),
    ("f() { w(0x98, 0x01, 0x05); g(); }\ng() { i2c_send(bus, EDID_ADDR, bytes, 2, 0); }"
     "\nh(r, v) { io_write(r, v); }", "not a plain write"),
])
def test_a_write_that_cannot_be_read_is_never_guessed(text, why):
    refused = dry_run(text, status=1)
    assert "line 2;" in refused.stderr and refused.stdout == b""
    forced = dry_run(text, "--force")
    assert writes(forced.stdout) == ["98 01 05"] and "leaving out line 2," in forced.stderr
    unread = json.loads(advctl("explain", "-", "--json", stdin=text.encode()).stdout)["unread"]
    assert list(unread) == ["line 2"] and why in unread["line 2"]
    advctl("export", "-", "-f", "c", stdin=text.encode(), status=1)


def test_a_condition_around_everything_decides_nothing():
    done = dry_run("void f() { if (found) { w(0x98, 1, 5); w(0x98, 3, 1); } }")
    assert writes(done.stdout) == ["98 01 05", "98 03 01"]
    assert "lines 1, 2" in dry_run("void f() { if (rgb) w(0x98, 3, 0x40);\n else w(0x98, 3, 1); }", status=1).stderr


def test_a_name_that_the_build_may_define_is_mentioned():
    done = dry_run("t[] = {\n#ifdef RGB\n{0x98, 3, 0x40},\n#else\n{0x98, 3, 0x81},\n#endif\n};")
    assert writes(done.stdout) == ["98 03 81"] and "line 2: the file does not define RGB" in done.stderr


def test_a_driver_inside_one_ifdef_is_read():
    done = dry_run("#ifdef HAS_HDMI\nt[] = {{0x98, 3, 0x40}};\n#endif\n")
    assert writes(done.stdout) == ["98 03 40"] and "HAS_HDMI, so it is taken to be on" in done.stderr


def test_modules_name_their_tables():
    text = "module hd; assign e = 24'h980340; endmodule\nmodule uhd; assign e = 24'h980354; endmodule"
    assert writes(dry_run(text, "--title", "uhd.e").stdout) == ["98 03 54"]


def test_a_masked_call_keeps_the_other_bits():
    assert b"98 15 B8 ; [only bits 0x06]" in dry_run("f() { io_write_clr_set(sd, 0x15, 0x06, 0); }").stdout


def test_code_with_no_writes_says_so():
    assert "Nor was a table" in dry_run("void setup() { Wire.beginTransmission(0x4C); }", status=1).stderr


def test_a_name_alone_does_not_make_a_chip_ours():
    assert "no write" in dry_run("f() { hdmi_write(0x41, 0x10); }", status=1).stderr


def test_several_tables_are_titles():
    edid = ",\n".join(", ".join(map(hex, edid_of(2)[at:at + 12])) for at in range(0, 256, 12))
    text = (f"u8 rgb[][3] = {{{{0x98, 3, 0x40}}}};\nu8 edid[] = {{{edid}}};\nu8 maps[][3] = {{{{0x98, 0xFB, 0x68}}}};\n"
            "u8 transmitter[][3] = {{0x72, 0x41, 0x10}, {0x72, 0x98, 0x03}};\n")
    assert re.search(r"holds 2 scripts.*\n  rgb\n  maps$", dry_run(text, status=1).stderr.strip())
    assert writes(dry_run(text, "--title", "maps,rgb").stdout) == ["98 FB 68", "98 03 40"]
    assert writes(dry_run(text, "--title", "all").stdout) == ["98 03 40", "98 FB 68"]


def test_a_table_that_a_function_uses_can_still_be_chosen():
    assert writes(dry_run(FORMS["c tables in the order of use"], "--title", "maps").stdout) == SETUP[:2]


@pytest.mark.parametrize("form", ["c", "verilog", "i2cset"])
def test_exports_come_back_with_their_delays(form):
    script = advctl("--dry-run", "init", "--mode", "0x54").stdout + advctl("--dry-run", "edid", "load", "2160p").stdout
    exported = advctl("export", "-", "-f", form, stdin=script).stdout
    assert advctl("export", "-", "-f", form, stdin=exported).stdout == exported
    assert len(writes(advctl("explain", "-", stdin=exported).stdout)) == len(writes(script))


def test_regs_reads_code_unless_a_setting_is_in_doubt():
    code = "void f() { w(0x98, 0x03, 0x81);\n for (;;) w(%s, i, data[i]); }"
    Path("setup.c").write_text(code % "0x6C")
    advstream("encode", "bars", "--regs", "setup.c", "--timing", "vga", "--frames", 1, "-o", "from-code.bin")
    advstream("encode", "bars", "--mode", "0x81", "--timing", "vga", "--frames", 1, "-o", "by-hand.bin")
    assert Path("from-code.bin").read_bytes() == Path("by-hand.bin").read_bytes()
    Path("setup.c").write_text(code % "0x98")
    assert "line 2" in advstream("decode", "by-hand.bin", "--regs", "setup.c", "-f", "null", status=1).stderr


@pytest.mark.parametrize("text", [
    "(" * 20000, "f() {" + "if (x) " * 20000, "#if 1\n" * 100 + "int x;\n#endif\n",
    "f0() { w(0x98, 3, 1); }" + "".join(f"f{n + 1}() {{ w(0x98, 3, 1); {f'f{n}();' * 9} }}" for n in range(12)),
], ids=["brackets", "conditions", "directives", "calls"])
def test_endless_code_is_refused(text):
    assert dry_run(text, status=1).stdout == b""
