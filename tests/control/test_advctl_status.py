"""status, watch, EDID, CEC, HDCP and the simulated part's file."""
import json
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from parts import bring_up, get, report, sim, writes
from programs import BUILD


def failing_step():
    return report("status").get("problem", {}).get("step")


def test_the_ladder_from_power_on():
    for step, remedy in [("power", "init"), ("five_volts", "sim plug --port b"), ("five_volts", "port b"),
                         ("edid", "edid load 1080p60")]:
        assert failing_step() == step
        sim("status", "--strict", status=1)
        sim(*remedy.split())
    assert failing_step() is None
    sim("status", "--strict")


@pytest.mark.parametrize("command, step", [
    ("power off", "power"), ("sim unplug", "five_volts"), ("port --hot-plug low", "hot_plug"),
    ("set CLOCK_TERMA_DISABLE=1", "tmds_clock"), ("sim plug --fault no-clock", "tmds_clock"),
    ("sim plug 2160p60", "tmds_lock"), ("sim plug --fault unstable", "timing"), ("sim plug 2160p30", "mode"),
    ("sim plug 2160p60 --sends 420", "mode"), ("set OP_FORMAT_SEL=0x60", "mode"), ("set OP_FORMAT_SEL=0x96", "mode"),
    ("output --pins floating", "outputs"), ("free-run force", "free_run"),
    ("free-run mismatch --timing 720p60", "free_run"), ("free-run mismatch --timing 1080p60", None),
    ("sim plug --fault av-mute", "av_mute"), ("set CP_PWRDN=1", "power"), ("set DDC_PWRDN=1", "port_pins"),
    ("set INTRQ2_MUX_SEL=3", "port_pins"), ("set INTRQ2_MUX_SEL=2", "audio"), ("set INTRQ2_MUX_SEL=1", None),
    ("set TRI_AUDIO=1", "audio"), ("sim plug 1080p60 --depth 12", None), ("sim plug 1600x1200p60 --depth 10", None),
    ("sim plug 1600x1200p60 --depth 12", "mode"),
])
def test_the_first_failing_step_is_named(command, step):
    bring_up()
    sim(*command.split())
    assert failing_step() == step


@pytest.mark.parametrize("init, code, source", [
    ("--mode 0x40", "0x54", "2160p30"), ("--mode 0x54", "0x40", "720p60"), ("--mode 0x54 --old-2x", "0x40", "720p60"),
])
def test_the_mode_must_suit_the_path(init, code, source):
    bring_up(*init.split(), source=[source])
    assert failing_step() is None or "advctl init" in report("status")["problem"]["advice"]
    sim("set", "OP_FORMAT_SEL=" + code)
    problem = report("status")["problem"]
    assert problem["step"] == "mode" and "2x path" in problem["advice"] and "advctl init" in problem["advice"]


def test_a_source_converted_away_from_its_matrix_is_a_warning():
    bring_up("--mode", "bt1120", "--colorspace", "709", source=["1080p60"])
    assert "warnings" not in report("status")
    sim("sim", "plug", "1080p60", "--sends", "422")
    assert "BT.709, which ALT_GAMMA converts to BT.601" in report("status")["warnings"]["colorspace"]
    assert sim("csc", "--colorspace", "709").stderr == ""
    assert "warnings" not in report("status") and report("status")["output"]["colorspace"] == "709"


@pytest.mark.parametrize("init, source, step", [
    ("--chip adv7612 --protocol tdm", "--rate 48000", None), ("--chip adv7612 --protocol tdm", "--rate 88200", "audio"),
    ("--bits 24", "--sound hbr", None), ("--bits 23", "--sound hbr", "audio"), ("--bits 16", "--sound pcm", None),
    ("TRI_AUDIO=1", "--sound none", None), ("--mode 0x54 CP_PWRDN=1", "2160p30", None),
    ("--port b INTRQ2_MUX_SEL=3", "--port b", None),
    ("--chip adv7611", "1080p60", None), ("--chip adv7611", "1080p60 --depth 10", "tmds_lock"),
    ("--chip adv7612 --mode 0x60", "1080p60", None),
])
def test_rules_that_depend_on_the_source(init, source, step):
    bring_up(*init.split(), source=source.split())
    assert failing_step() == step


@pytest.mark.parametrize("init, source, warning, remedy", [
    ("", "576p50", "equaliser", "watch --follow --duration 0"),
    ("--timing 480i60", "720p60", "equaliser", "watch --follow --duration 0"),
    ("--timing vic35", "vic35", None, ""), ("--timing 576i50", "576i50", None, ""),
    ("", "--sends dvi", "range", "csc --input rgb"),
    ("--compressed mute", "--sound compressed", "compressed", "audio --protocol spdif"),
    ("", "--sound hbr", None, ""),
    ("INTRQ2_MUX_SEL=1", "", "mclk", "set INTRQ2_MUX_SEL=0"),
    ("DEREP_N=1 DEREP_N_OVERRIDE=1", "", "repetition", "set DEREP_N_OVERRIDE=0"),
    ("--mode 0x54", "--depth 10", "depth", "sim plug"),
    ("--mode 0x23", "vic14", "mode", "set OP_FORMAT_SEL=0x26"),
])
def test_warnings_and_their_remedies(init, source, warning, remedy):
    bring_up(*init.split(), source=source.split())
    assert list(report("status").get("warnings", [None])) == [warning]
    if remedy:
        sim(*remedy.split())
        assert "warnings" not in report("status")


def test_a_narrow_picture_under_forced_derepetition():
    bring_up("DEREP_N=3", "DEREP_N_OVERRIDE=1", source=["1080p60"])
    status = report("status")
    assert "problem" not in status
    assert dict(width=480, repetition=4, pixel_clock=37.125, frame_rate=60).items() <= status["input"].items()


@pytest.mark.parametrize("source, expected", [
    ("2160p30", dict(timing="2160p30", tmds_clock=297)), ("1080p120", dict(timing="1080p120", pixel_clock=297)),
    ("1080p60", dict(timing="1080p60")), ("2560x1600p60rb --sends dvi", dict(pixel_clock=268.5)),
    ("1080p120 --sends dvi", dict(timing="1920x1080p", frame_rate=None, pixel_clock=None)),
])
def test_the_2x_path_does_not_measure_the_clock(source, expected):
    bring_up("--mode", "0x54", source=source.split())
    found = report("status")["input"]
    assert expected.items() <= found.items()
    assert (found["tmds_clock"] is None) == found["clocks"].startswith("unknown")
    assert f" {found['timing']}, " in sim("watch", "--duration", "0.05").stdout.decode()


@pytest.mark.parametrize("source, expected", [
    ("480i60", dict(width=720, height=480, repetition=2, tmds_clock=27, v_total=525, vic=6)),
    ("vic35", dict(width=720, repetition=4, tmds_clock=108, pixel_clock=27, timing="480p60")),
    ("1080p60 --depth 12", dict(tmds_clock=222.75, pixel_clock=148.5, depth=12, frame_rate=60)),
    ("2160p60 --sends 420", dict(timing="2160p60", width=3840, tmds_clock=297, encoding="YCbCr 4:2:0")),
    ("1024x768p60 --sends dvi", dict(timing="1024x768p60", link="DVI", h_total=1344, colorspace="rgb")),
])
def test_timings(source, expected):
    bring_up(source=source.split())
    assert expected.items() <= report("status")["input"].items()


def test_stdi_audio_packets_and_the_other_port():
    bring_up(source="1080i60 --rate 44100 --channels 6 --encrypt".split())
    sim("sim", "plug", "720p60", "--port", "b")
    status = report("status")
    assert status["stdi"]["eight_lines"] == 6788
    assert (status["audio"]["n"], status["audio"]["cts"], status["audio"]["rate"]) == (6272, 82500, 44100)
    assert status["channel_status"]["rate"] == "44100 Hz"
    assert status["packets"]["audio"].startswith("6 channels")
    assert status["hdcp"]["encrypted"] is True
    assert status["background"]["size"] == "1280x720p"
    assert status["decode"]["audio"].endswith("--speakers 0x0B")
    sim("sim", "plug", "576p50", "--port", "b")
    assert report("status")["background"]["size"] == "720x576p"


def test_status_ends_with_the_options_for_decode():
    bring_up("--yuv420", "--de", "low", source="2160p50 --sends 420".split())
    assert sim("status").stdout.decode().endswith(
        "advstream decode --chip adv7619 --mode 0x54 --yuv420 --colorspace 709 --timing 2160p50 --set INV_F_POL=1\n")


def test_interrupts_latch_until_cleared_and_only_when_enabled():
    bring_up()
    assert get("CABLE_DET_A_RAW", "CABLE_DET_A_ST") == [1, 0]
    sim("set", "CABLE_DET_A_MB1=1")
    sim("sim", "unplug")
    assert get("CABLE_DET_A_RAW", "CABLE_DET_A_ST") == [0, 1]
    sim("set", "CABLE_DET_A_CLR=1")
    assert get("CABLE_DET_A_ST") == [0]


def test_watch_follows_the_source_between_the_paths():
    bring_up("--mode", "0x81")
    sim("cec", "--logical", "0")
    paths = ("OP_FORMAT_SEL", "VID_STD", "PRIM_MODE", "AVCODE_INSERT_EN")
    command = ["timeout", "60", BUILD / "tools" / "advctl", "--sim", "part.txt", "--json", "watch", "--follow"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as watch:
        def await_event(kind, text):
            assert any(event["kind"] == kind and text in event["message"] for event in map(json.loads, watch.stdout))

        await_event("timing", "1080p60")
        sim("sim", "plug", "576p50")
        await_event("equaliser", "27 MHz and below")
        assert report("read", "hdmi", "0x85") == [0x11]
        sim("sim", "plug", "2160p30", "--sends", "422")
        await_event("equaliser", "above 27 MHz")
        await_event("path", "2x, mode 0x96")
        assert get(*paths) + report("read", "io", "0xE7") == [0x96, 0x19, 5, 0, 4]
        assert report("read", "hdmi", "0x85") == [0x10]
        sim("sim", "plug", "2160p25")
        await_event("path", "2x, mode 0x54")
        sim("sim", "unplug")
        await_event("interrupt", "5 V on port A: no")
        await_event("path", "normal")
        assert get(*paths) + report("read", "io", "0xE7") == [0x81, 2, 6, 1, 0]
        sim("sim", "cec", "40:04")
        await_event("cec", "40:04")
        watch.send_signal(signal.SIGINT)
        assert watch.wait() == 0


def test_cec_send_and_receive():
    bring_up()
    assert "CEC is off" in sim("cec", "send", "04:83", status=1).stderr
    sim("cec", "--logical", "0,5", "send", "04:83")
    assert "did not acknowledge" in sim("cec", "send", "08", status=1).stderr
    sim("sim", "cec", "43:01", status=1)
    sim("sim", "cec", "45:44:41")
    sim("sim", "cec", "40:04")
    sim("sim", "cec", "40:36", status=1)
    assert report("cec")["cec"] == {"powered": True, "logical": "0+5", "waiting": 3}
    assert sim("cec", "receive").stdout.split() == [b"4F:84:10:00:04", b"45:44:41", b"40:04"]
    assert sim("cec", "receive").stdout == b""


def test_a_repeater_lists_its_devices():
    bring_up(source=["--encrypt"])
    Path("ksvs.txt").write_text("0F0F0F0F0F\n" * 126 + "FFFF0F0000\n")
    assert "--repeater on" in sim("hdcp", "--ksvs", "ksvs.txt", status=1).stderr
    sim("hdcp", "--repeater", "on")
    sim("hdcp", "--ksvs", "ksvs.txt", "--depth", 2)
    assert get("BSTATUS", "BCAPS") == [0x127F, 0xE1]
    sim("set", "KSV_MAP_SELECT=4")
    assert report("read", "repeater", "0xF6", 5) == [0x00, 0x00, 0x0F, 0xFF, 0xFF]
    sim("hdcp", "--repeater", "off")
    assert report("read", "repeater", "0x80", 2) == [0, 0]
    Path("ksvs.txt").write_text("0F0F0F0F0E\n")
    assert "19 one bits" in sim("hdcp", "--ksvs", "ksvs.txt", status=1).stderr


def test_a_stored_part_of_format_1_opens():
    shutil.copy(Path(__file__).with_name("part-format-1.txt"), "part.txt")
    status = report("status")
    assert (status["input"]["timing"], status["input"]["depth"], status["output"]["mode"]) == ("720p50", 10, 0x81)
    assert report("edid")["edid"]["name"] == "advstream HD"
    assert sim("cec", "receive").stdout == b"40:04\n"


def test_in_format_1_every_bit_is_known_until_a_reset():
    shutil.copy(Path(__file__).with_name("part-format-1.txt"), "part.txt")
    sim("set", "START_HS=0x203")
    assert report("read", "cp", "0x7C") + report("read", "hdmi", "0x15") == [0x08, 0]
    assert Path("part.txt").read_text().startswith("; advctl simulated part, format 1\n")
    assert "44 7C 08" in writes(sim("dump").stdout) and b"only bits" not in sim("dump").stdout
    sim("init")
    assert Path("part.txt").read_text().startswith("; advctl simulated part, format 2\n")


@pytest.mark.parametrize("text", ["98 03 40\n", "; advctl simulated part, format 3\n",
                                  "; advctl simulated part, format 1\n98 03 4\n",
                                  "; advctl simulated part, format 1\n; source: timing=never\n"])
def test_another_file_is_not_taken_for_a_part(text):
    Path("part.txt").write_text(text)
    assert "part.txt" in sim("init", status=1).stderr
    assert Path("part.txt").read_text() == text


def test_commands_at_the_same_time_lose_nothing():
    names = [f"CEC_WAKE_OPCODE{n}" for n in range(8)]
    tool = [BUILD / "tools" / "advctl", "--sim", "part.txt", "set"]
    assert not any(process.wait() for process in [subprocess.Popen([*tool, f"{name}=1"]) for name in names])
    assert get(*names) == [1] * 8
