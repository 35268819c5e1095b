"""VCD, CSV, SignalTap and hex files."""
import resource

import pytest
from capture_files import archive, events, probe, refusal, save, words
from programs import SANITIZED, advstream

VCD = """$date today $end
$timescale
  10 ns
$end
$scope module tb $end
$var wire 1 # clk $end
$var reg 4 ab bus[3:0] $end
$var real 64 r1 volts $end
$scope module dut $end
$var wire 1 # clock $end
$var logic 2 $ \\up [1:2] $end
$var wire 1 long_identifier_1 bit [1] $end
$var wire 1 long_identifier_0 bit [0] $end
$upscope $end
$upscope $end
$enddefinitions $end
$dumpvars x# bx ab $end
#0 1# b11 ab r1.5 r1 bHL $
#1 0# b1z0x ab 1long_identifier_0
$comment 1# #99 $end
#3 1 # b1
ab
#3 1long_identifier_1 Ulong_identifier_0
#4
"""

VIVADO = """Sample in Buffer,Sample in Window,TRIGGER,i/h[7:0],i/s[3:0],u[3:0],b[2:0],o[5:0],a[7:0],<const0>,state[1:0]
Radix - UNSIGNED,UNSIGNED,UNSIGNED,HEX,SIGNED,UNSIGNED,BINARY,OCTAL,ASCII,HEX,HEX
0,0,1,a5,-1,10,101,17,A,0,"IDLE"
1,1,0,10,-8,15,010,70,z,0,"RUN, fast"
2,0,1,00,7,0,000,00,0,0,"IDLE"
"""

SIGNALTAP = """Groups:
m:i|q[1..0] =, m:i|q[1], m:i|q[0],  hex

Data:
time unit: ns, en, m:i|q[1..0], m:i|q[1], m:i|q[0],
0, X, X, X, X,
20, 1, 2, 1, 0,
40, 0, 1, 0, 1,
60, 0, 3, 1, 1,
80, 0, 3, 1, 1,
"""

STP = """<session sof_file=""><signal_set><data_input_vec><wire name="old"/></data_input_vec></signal_set>
<signal_set><trigger_input_vec><wire name="x"/></trigger_input_vec>
<data_input_vec><wire name="d[10]"/><wire name="d[1]"/><wire name="a&amp;b"/></data_input_vec>
<log><data sample_depth="3">100
011001</data><extradata>1T1</extradata></log><log><data>111</data></log></signal_set></session>
"""

TABLES = {
    "vivado": (VIVADO, ["--pins", "DATA=h"], [0xA5, 0x10, 0]),
    "signaltap": (SIGNALTAP, ["--pins", "P1:0=q,DE=en"], [6, 1, 3, 3]),
    "logic1": ("Time[s], Channel 7, Channel 9\n-0.000001000000000, 1, 0\n0.000000999999999, 0, 1\n0.000002, 1, 1\n",
               ["--sample-rate", "1M", "--pins", "DATA=7+9"], [2, 2, 1, 3]),
    "logic2": ("Time [s],Channel 0,Channel 1\n0.000000000,1,0\n0.000000020,X,1\n0.000000030,0,1\n",
               ["--sample-rate", "100M"], [1, 1, 2]),
    "dates": ("Time [s],Channel 0\n2024-02-29T23:59:59.999999990+00:00,1\n2024-03-01T01:00:00.000000010+01:00,0\n",
              ["--sample-rate", "100M"], [1, 1, 0]),
    "sigrok": ("; by libsigrok\n; Channels (2/8): A, B\n; Samplerate: 1 MHz\nlogic,logic\n1,0\n0,1\n0,1\n",
               ["--pins", "DATA=A+B"], [2, 1, 1]),
    "sigrok-timed": ("; Channels (1/8): A\n; Samplerate: 50 MHz\nnanoseconds,logic\n20,1\n80,0\n100,0\n",
                     [], [1, 1, 1, 0, 0]),
    "dsview": ("; Sample rate: 10 MHz\n; Sample count: 3\nTime(s), 0, 1\n0,1,1\n1e-07,0,1\n2e-07,1,0\n", [], [3, 2, 1]),
    "numbered": ("0,1,2\n1,0,0\n0,1,1\n", [], [1, 6]),
    "headless": ("1,0,0\n0,1,1\n", [], [1, 6]),
    "plain": ("clk,data[7:0]\n1,16\n0,255\n", [], [33, 510]),
    "plain-hex": ("data[7:0],de\n10,1\nff,0\n", [], [0x110, 0xFF]),
    "annotated": ("a,note,Time [ms]\n-,,ms\n1,cold start,0\n0,ok,2\n",
                  ["--sample-rate", "1k", "--pins", "DATA=a"], [1, 1, 0]),
    "one-column": ("data[7:0]\n0x80\n0x10\n0xFF\n", [], [0x80, 0x10, 0xFF]),
    "one-channel": ("D0\n1\n0\n1\n", [], [1, 0, 1]),
    "one-decimal-column": ("pixel data [7:0]\n128\n16\n", [], [128, 16]),
    "litescope": ("data,de,scope_clk,\n4,1,1,\nx, x, 1, \n1010, 1, 0, \n0011, 0, 1, \n", [], [32, 26, 35]),
    "litescope-bits": ("a,scope_clk,\n1,1,\n0, 1, \n1, 0, \n", [], [2, 1]),
    "quotes": ('"say ""a"" b",c\n1,0\n0,1\n', ["--pins", 'DATA=c+0'], [1, 2]),
    "plain-timed": ("time_us,a\n0.000,1\n0.037,1\n0.074,0\n0.111,1\n0.148,1\n", [], [1, 1, 0, 1, 1]),
}

SPELLINGS = {
    "as-written": lambda text: text.encode(),
    "crlf-bom": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be": lambda text: text.encode("utf-16-be"),
    "blank-rows": lambda text: text.replace("\n", "\n\n").encode(),
    "no-last-newline": lambda text: text.rstrip().encode(),
}

TABLE_SPELLINGS = SPELLINGS | {
    "semicolons": lambda text: text.replace(",", ";").replace(".", ",").replace(",,", "..").encode(),
    "upper-case": lambda text: text.upper().encode(),
    "title": lambda text: ("Board 3, second try\n,,\n" + text).encode(),
}


@pytest.mark.parametrize("spelling", TABLE_SPELLINGS)
@pytest.mark.parametrize("table", TABLES)
def test_tables(table, spelling):
    text, options, expected = TABLES[table]
    assert words(save("in.csv", TABLE_SPELLINGS[spelling](text)), *options) == expected


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_other_text(spelling):
    spell = SPELLINGS[spelling]
    assert words(save("in.vcd", spell(VCD)), "--sample-rate", "100M", "--pins", "DATA=bus+clk") == [7, 16, 16, 3]
    assert words(save("in.stp", spell(STP))) == [1, 6, 4]
    save("in.hex", spell("// 0x0000\n@0\n0a_F /* x */ 123\nxz1 // end\n@3 004\n"))
    assert words("in.hex") == [0xAF, 0x123, 1, 4]


def test_vcd_names_and_aliases():
    save("in.vcd", VCD)
    found = probe("in.vcd")
    assert found["channels"][4:8] == ["tb.bus[3]", "tb.dut.clock", "tb.dut.up[2]", "tb.dut.up[1]"]
    assert found["duration"] == pytest.approx(40e-9)
    got = words("in.vcd", "--sample-rate", "100M", "--pins", "DATA=up+bit+clock")
    assert got == [0b10001, 0b10010, 0b10010, 0b10101]


def test_vcd_times_may_have_fractions():
    save("in.vcd", "$var wire 1 ! a $end $enddefinitions $end\n#0\n1!\n#1.5\n0!\n#2.0\n")
    assert words("in.vcd", "--sample-rate", "2G") == [1, 1, 1, 0]


@pytest.mark.parametrize("threads", [1, 3])
def test_vcd_on_one_line_with_a_long_comment(threads):
    comment = "$comment " + "b1 ! #0 " * 70000 + "$end "
    body = "".join(f"#{n} b{n % 251:b} ! " + comment * (n == 7) for n in range(99999))
    save("in.vcd", "$timescale 1ns $end $var wire 8 ! d $end $enddefinitions $end " + body)
    assert words("in.vcd", "--sample-rate", "1G", "--threads", threads) == [n % 251 for n in range(99999)]


def test_thousands_of_channels():
    ids = [f"v{n}" for n in range(5000)]
    header = "".join(f"$var wire 1 {i} {i}x $end\n" for i in ids) + "$var wire 300 w wide $end\n$enddefinitions $end\n"
    save("in.vcd", header + f"#0 1v4999 b{5 << 200:b} w\n#1 b1 w\n#2\n")
    assert words("in.vcd", "--sample-rate", "1G", "--pins", "DATA=v4999x+wide[202:200]+wide[0]") == [0b11010, 0b10001]
    assert "--pins" in refusal("in.vcd", status=2)
    save("in.csv", ",".join(ids) + "\n" + ",".join("01" * 2500) + "\n" + ",".join("10" * 2500) + "\n")
    assert words("in.csv", "--pins", "DATA=v4999:4998") == [2, 1]
    assert words(save("in.hex", f"{3 << 100:032x}\n{1:032x}\n{0:032x}\n"), "--pins", "DATA=101:100+0") == [6, 1, 0]


@pytest.mark.parametrize("bus, expected", [
    ("s", [15, 8, 7]), ("u", [10, 15, 0]), ("b", [5, 2, 0]), ("o", [15, 56, 0]), ("a", [65, 122, 48]),
])
def test_vivado_radixes(bus, expected):
    assert words(archive("in.ila", {"probes.ltx": "", "waveform.csv": VIVADO}), "--pins", f"DATA={bus}") == expected


@pytest.mark.parametrize("cells, expected", [
    ("10 80", [16, 128]), ("1f 80", [31, 128]), ("16 128", [16, 128]), ("-1 10", [255, 10]),
    ("00010000 10000000", [16, 128]), ("020 200", [16, 128]),
])
def test_vivado_with_no_radix_row(cells, expected):
    body = "".join(f"{n},{n},0,{cell}\n" for n, cell in enumerate(cells.split()))
    assert words(save("in.csv", "Sample in Buffer,Sample in Window,TRIGGER,d[7:0]\n" + body)) == expected


@pytest.mark.parametrize("threads", [1, 3])
def test_hex_digits_that_come_late(threads):
    save("in.csv", "data[7:0],de\n" + "10,0\n" * 90000 + "1f,1\n" + "10,0\n" * 90000)
    assert events("in.csv", "--threads", threads) == [("late-hex", 90000)]
    assert words("in.csv", "--threads", threads) == [10] * 90000 + [0x11F] + [16] * 90000


def test_doubled_quotes():
    assert probe(save("in.csv", '"""a"", b",c\n1,0\n0,1\n'))["channels"] == ['"a", b', "c"]


@pytest.mark.parametrize("start", ["$dumpvars\n$end\n#0\n1!\n", "#0\n1!\n", "1!\n#0\n"])
def test_vcd_with_no_end_of_definitions(start):
    assert words(save("in.vcd", "$var wire 1 ! a $end\n" + start + "#2\n0!\n#3\n"), "--sample-rate", "1G") == [1, 1, 0]


def test_z_is_high_on_whatever_is_wired_as_i2c():
    bits = "".join(f"{byte:08b}0" for byte in (0x98, 0x03, 0x54))
    levels = ["11", "10"] + [clock + bit for bit in bits for clock in "010"] + ["00", "10", "11", "11"]
    body = "".join(f"#{n * 1000} b{pair.replace('1', 'z').replace('zz', 'z')} !\n" for n, pair in enumerate(levels))
    save("in.vcd", "$var wire 2 ! pad $end $enddefinitions $end\n" + body)
    assert b"98 03 54" in advstream("i2c", "in.vcd", "--pins", "SCL=pad[1],SDA=pad[0]").stdout


@pytest.mark.parametrize("text, complaint", [
    (VIVADO.replace("a5", "2.61E+38"), "spreadsheet has rounded a value of i/h"),
    ("de,d[47:0]\n1,5\n0,1.23457E+11\n", "spreadsheet has rounded"),
    ("de,d[11:0]\n1,5\n0,1.00E+02\n", "spreadsheet has rounded"),
    ("R,G,B\n16,128,200\n17,127,199\n", "decoded values"),
    ("frame,line,pixel,Y\n0,0,0,16\n0,0,1,17\n0,0,2,17\n", "decoded values"),
    ("Time [s],Value\n0.1,1\n0.2,85\n0.3,12\n", "decoded values"),
], ids=range(6))
def test_tables_that_hold_no_samples_are_explained(text, complaint):
    assert complaint in refusal(save("in.csv", text))


def test_windows_and_addresses_are_gaps():
    assert events(save("in.csv", VIVADO), "--pins", "DATA=h") == [("gap", 2)]
    assert events(save("in.hex", "@10\n01\n02\n@12\n03\n@20\n04\n")) == [("gap", 3)]


def test_rates_and_names():
    assert probe(save("in.csv", SIGNALTAP))["sample_rate"] == 50e6
    assert probe(save("in.stp", STP))["channels"] == ["d[10]", "d[1]", "a&b"]


def test_wiring_files():
    save("board.pins", "# the top nibble\r\nP3:0 = h[7:4] ; from J4\r\n\r\n// no clock\r\n".encode("utf-16"))
    save("in.csv", VIVADO)
    assert words("in.csv", "--pins", "DE=<const0>,@board.pins", "--pins", "HS=!b[0]") == [0x14, 0x22, 0x20]


@pytest.mark.parametrize("text, complaint", [
    (VCD + "#2\n", "line 25: time goes backwards"),
    (VCD + "#5 b12 ab\n", "line 25: '12'"),
    (VCD + "#99999999999999999999999\n", "line 25"),
    (VCD + "\n?\n", "line 26: '?'"),
    (VCD.replace("reg 4", "reg four"), "line 7"),
    (VCD[:100], "ends before"),
    (VIVADO, "line 3: cannot read 'IDLE'"),
    ("a,b\n0,1\n1\n0,0\n", "line 3: the row"),
    ("a,b\n0,1\n1,7\n", "line 3: '7' is too wide"),
    ("Time [s],a,b\nNaN,0,1\n1,0,0\n", "line 2: 'NaN' is not a time"),
    ("t,b\n0,1\n2,0\n1,0\n", "line 4: time goes backwards"),
    ("00\n" * 40 + "0g\n00\n", "line 41: '0g'"),
    (STP.replace("011001", "0?1"), "line 5"),
    ("<session><log/></session>", "no samples"),
    ("Time [s], Analyzer Name, Decoded Protocol Result\n0.1,Async Serial,b\n", "Export Raw Data"),
    ('name,type,start_time,duration,"data"\n"I2C","data",0.1,0.001,0x55\n', "Export Raw Data"),
    ("Time [s],Value,Note\n0.1,0x55,ok then\n", "Export Raw Data"),
])
def test_faults_are_placed(text, complaint):
    assert complaint in refusal(save("in.txt", text))


def cap_memory():
    if not SANITIZED:
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))


PAST_LIMITS = {
    "262144 channels": lambda: "$var wire 999999999 ! a $end\n$enddefinitions $end\n",
    "1024 bytes": lambda: f"$var wire 1 ! {'a' * 5000} $end\n",
    "256 deep": lambda: "$scope module a $end\n" * 300,
    "no $end": lambda: "$comment " + "word " * 400000,
    "256 KiB": lambda: "a,b\n0,1\n" + "0" * 1000000,
    "65536 columns": lambda: "Sample in Buffer," + "a," * 70000 + "\n0\n",
    "64 deep": lambda: "<session>" + "<a>" * 100000,
    "1 MiB": lambda: '<session><a b="' + "x" * 3000000,
    "entities": lambda: '<!DOCTYPE s [<!ENTITY a "aaaa">]><session>&a;</session>',
}


@pytest.mark.parametrize("limit", PAST_LIMITS)
def test_limits_are_stated(limit):
    assert limit in refusal(save("in.txt", PAST_LIMITS[limit]()), preexec_fn=cap_memory)


def test_archive_limits_are_stated():
    assert "8 MiB" in refusal(archive("in.sr", {"metadata": " " * 30_000_000}), preexec_fn=cap_memory)
    with open(archive("in.sr", {"metadata": "x"}), "r+b") as file:
        file.seek(file.read().index(b"PK\1\2") + 24)
        file.write(b"\0\0\0\x7f")
    assert "1100 times" in refusal("in.sr", preexec_fn=cap_memory)
