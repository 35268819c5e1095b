"""init, fields and the commands that change settings."""
import json
from pathlib import Path

import pytest
from parts import dry_run, get, report, sim
from programs import advctl


@pytest.mark.parametrize("arguments, present, absent", [
    ("--mode 0x40", "98 01 06,98 02 F2,98 05 28,98 0C 42,98 15 80,98 19 83,44 6C 00,68 57 A3,68 1B 08", "4C C3 80"),
    ("--mode bt656", "98 03 00,98 02 F5,98 05 2C,98 19 C3,98 33 40", "68 85 11"),
    ("--mode bt656 --timing 576i50", "98 00 01,98 01 05,98 14 6A,68 85 11", ""),
    ("--mode 0x20 --timing 720p50 --double-clock on", "98 19 C3,98 00 13,98 01 15", ""),
    ("--mode 0x60 --timing 1080i60", "98 03 60,98 19 83", ""),
    ("--timing 2160p30", "98 03 54,98 00 19,98 01 05,98 DD 00,98 E7 04,4C C3 80,4C DB 80,68 1B 00", "68 3D 10"),
    ("--timing 2160p60 --yuv420", "98 03 54,98 14 7F", ""),
    ("--mode 0x96 --old-2x", "98 DD A0,98 01 06,4C CF 03", "98 E7 04"),
    ("--chip adv7612 --protocol tdm", "68 57 DA,68 58 01,68 85 1F,68 6D 80", "68 9C 80"),
    ("--crystal 27 --drive low --phase 17 --llc inverted --hs high", "98 04 60,98 14 55,98 19 91,98 06 A3", ""),
    ("--port b --mclk 512 OP_CH_SEL=GBR DPLL_SLAVE_ADDR=0x56", "68 00 01,AC B5 03,98 04 02", "98 F8 4C"),
    ("--mode bt656 --timing vic35", "98 00 0A,98 01 05,98 19 C3", "68 85 11"),
    ("--chip adv7612 --mode 0x26 --timing 720p60", "98 03 26", ""),
    ("--chip adv7612 --mode 0x60 --timing 1080p60", "98 03 60", ""),
    ("--chip adv7610 --mode 0x80", "98 03 80,68 57 DA,68 8D 04,68 8E 1E,68 83 FE,68 00 00,44 CF 01", "68 90 04"),
    ("--protocol spdif", "68 14 1F", ""),
    ("--compressed mute", "68 14 3F", "68 14 1F"),
    ("--address 0x4D", "98 1B 01,9A FF 80,9A FB 6A,6A 57 A3", "98 FF 80"),
])
def test_init_writes(arguments, present, absent):
    done = dry_run("init", *arguments.split())
    assert set(present.split(",")) <= set(done)
    assert absent not in done


@pytest.mark.parametrize("arguments, reason", [
    ("--mode 0x60 --timing 1080p60", "50 MHz"),
    ("--mode 0x20 --timing 720p60", "50 MHz"),
    ("--mode 0x00 --timing 1080p60", "170 MHz"),
    ("--mode 0x40 --timing 2160p30", "2x modes"),
    ("--timing 2160p60", "297 MHz"),
    ("--mode 0x54 --colorspace 709", "no colour conversion"),
    ("--mode 0x96 --colorspace rgb", "no colour conversion"),
    ("--mode 0x54 OP_CH_SEL=0", "OP_CH_SEL=3"),
    ("--mode 0x80 --colorspace rgb", "cannot carry RGB"),
    ("--mode 0x80 --yuv420", "0x54"),
    ("--mode 0x40 OP_FORMAT_SEL=0x54", "give --mode 0x54"),
    ("--mode 0x54 OP_FORMAT_SEL=0x40", "give --mode 0x40"),
    ("DPLL_SLAVE_ADDR=0x34", "dpll and hdmi maps"),
    ("CP_SLAVE_ADDR=0x4C", "io and cp maps"),
    ("--mode 0x33", "no mode"),
    ("--protocol tdm", "no TDM"),
    ("--chip adv7612 --mode 0x54", "only the ADV7619"),
    ("--chip adv7612 --timing 2160p30", "ADV7612"),
    ("--chip adv7611 --port b", "only port A"),
    ("--chip adv7611 --mode 0x42", "no mode"),
    ("--chip adv7611 --timing 1920x1200p60", "165 MHz"),
    ("--chip adv7802", "unpublished"),
    ("--address 0x4E", "0x9A"),
])
def test_impossible_requests_are_refused_before_any_write(arguments, reason):
    done = advctl("--dry-run", "init", *arguments.split(), status=2)
    assert reason in done.stderr
    assert done.stdout == b""


@pytest.mark.parametrize("command, expected", [
    ("set CSC_A2=-940", "98 FD 44,44 55 03,44 56 8A,44 57 88"),
    ("set B_GAIN=0x3FF", "98 FD 44,44 73 10,44 74 0F,44 75 FD,44 76 00"),
    ("set BSTATUS=0x0102", "98 F9 64,64 41 02,64 42 01"),
    ("set EDID_A_ENABLE=1 EDID_B_ENABLE=1", "98 F9 64,64 74 03"),
    ("set TRI_PIX=0 TRI_PIX=1", "98 15 BC,98 15 BE"),
    ("--force set OP_CH_SEL=7", "98 04 E2"),
    ("power on", "98 0C 42"),
    ("power cec", "98 0C 62,98 F4 80,80 2A 3F"),
    ("output --pins driven", "98 15 A0"),
    ("audio --protocol right --bits 16 --rotate 2", "98 FB 68,68 03 30,68 6E 00,68 01 00,68 6D 20"),
    ("csc --brightness -16", "98 FD 44,44 3C F0,44 3E 80"),
    ("--chip adv7802 write io 0x29 0x10", "40 29 10"),
])
def test_exact_writes(command, expected):
    assert dry_run(*command.split()) == expected.split(",")


@pytest.mark.parametrize("setting", ["RD_INFO=1", "CP_HUE=256", "OP_CH_SEL=6", "OP_FORMAT_SEL=0x33", "NOTHING=1", "N"])
def test_one_bad_setting_stops_them_all(setting):
    sim("init")
    before = Path("part.txt").read_bytes()
    assert setting.split("=")[0] in sim("set", "CSC_A1=1", setting, status=2).stderr
    assert Path("part.txt").read_bytes() == before


def test_get_gives_the_value_and_its_meaning():
    assert advctl("get", "op_ch_sel", "--dry-run").stdout.split() == b"0x3 OP_CH_SEL lanes from P35 down: RGB".split()
    assert json.loads(advctl("fields", "OP_SWAP", "--json").stdout)["io"]["OP_SWAP_CB_CR"].startswith("0x05[0:0] rw")


def test_read_only_and_self_clearing_bits():
    sim("write", "io", "0xEA", "0", "0")
    sim("set", "FORCE_N_UPDATE=1")
    assert report("read", "0x98", "0xEA", 2) == [0x20, 0xC1]
    assert get("FORCE_N_UPDATE") == [0]


def test_maps_keep_their_addresses_through_init():
    sim("set", "HDMI_SLAVE_ADDR=0x35")
    sim("init")
    assert get("HDMI_SLAVE_ADDR", "CP_SLAVE_ADDR") == [0x35, 0x22]
    assert "hdmi and cp maps" in sim("set", "CP_SLAVE_ADDR=0x35", status=2).stderr


@pytest.mark.parametrize("clash", ["write io 0xF8 0x68", "write io 0xFB 0x4C", "write io 0xF8 0x68 0x4C",
                                   "write io 0xF8 0x68 0x64 0x6C 0"])
def test_init_parts_maps_that_share_an_address(clash):
    sim("init", "CP_SLAVE_ADDR=0x23")
    sim(*clash.split())
    assert "advctl init" in sim("status", status=1).stderr
    sim("init")
    assert get("DPLL_SLAVE_ADDR", "KSV_SLAVE_ADDR", "HDMI_SLAVE_ADDR", "CP_SLAVE_ADDR") == [0x26, 0x32, 0x34, 0x23]


def test_init_can_exchange_two_addresses():
    sim("init")
    sim("init", "DPLL_SLAVE_ADDR=0x34", "HDMI_SLAVE_ADDR=0x26")
    assert get("DPLL_SLAVE_ADDR", "HDMI_SLAVE_ADDR") == [0x34, 0x26]


def test_the_part_says_which_chip_it_is():
    sim("--chip", "adv7612", "init")
    assert get("RD_INFO", "I2S_TDM_MODE_ENABLE") == [0x2041, 0]
    assert "--chip adv7612" in sim("--chip", "adv7619", "init", status=1).stderr


def test_an_adv7611_is_known_by_its_identity():
    sim("--chip", "adv7611", "get", "RD_INFO")
    sim("init")
    assert get("RD_INFO") + report("read", "hdmi", "0x57") == [0x2051, 0xDA]


def test_a_code_that_may_be_a_misprint_gets_a_warning():
    assert "--mode 0x2A" in sim("init", "--mode", "0x24").stderr
    assert sim("init", "--mode", "0x2A").stderr == ""


def test_a_strapped_part_stays_at_its_second_address():
    sim("--address", "0x9A", "init")
    assert "0x98" in sim("status", status=1).stderr
    assert report("--address", "0x4D", "status")["steps"]["power"] == "ok"


def test_colour_space_depends_on_the_input():
    sim("init", "--mode", "0x80", "--colorspace", "709")
    assert get("ALT_GAMMA", "CSC_COEFF_SEL_RB") == [1, 7]
    sim("csc", "--input", "709", "--colorspace", "709-full")
    assert get("ALT_GAMMA", "OP_656_RANGE", "CSC_COEFF_SEL_RB") == [0, 0, 0]


@pytest.mark.parametrize("arguments, warning", [
    ("--colorspace 709", "come out as BT.601"), ("--colorspace 601", "come out as BT.709"),
    ("", "leaves BT.601 or BT.709 to the source"), ("--colorspace 709 --input 709", ""),
])
def test_init_says_when_the_matrix_rests_on_the_source(arguments, warning):
    said = advctl("--dry-run", "init", "--mode", "bt1120", *arguments.split()).stderr
    assert warning in said and bool(said) == bool(warning)


def test_custom_matrices():
    sim("init")
    sim("csc", "--matrix", "0.5,0,0,0, 0,-0.25,0,1024, 0,0,0.75,0")
    assert get("CSC_SCALE", "CSC_A1", "CSC_B2", "CSC_B4", "CSC_COEFF_SEL") == [0, 0x800, 0x1C00, 0x400, 0]
    sim("csc", "--from", "709", "--to", "rgb")
    assert get("OP_656_RANGE", "RGB_OUT") == [0, 1]
    assert get("CSC_SCALE", "CSC_A1", "CSC_B2") == pytest.approx([1, 0x800, 0xC52], abs=2)
    sim("init", "--mode", "0x54")
    assert "no colour conversion" in sim("csc", "--from", "709", "--to", "rgb", status=2).stderr


def test_command_line_mistakes():
    assert "--sim" in advctl("status", status=2).stderr
    assert "unknown command" in advctl("--dry-run", "start", status=2).stderr
    assert "unknown option" in advctl("--dry-run", "status", "--mode", "0", status=2).stderr
    assert "no field" in advctl("--dry-run", "get", "status", status=2).stderr
    assert b"--phase" in advctl("init", "--help").stdout
