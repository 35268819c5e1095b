"""The i2c-dev transport, over an emulation of the kernel's ioctls. No real bus is opened."""
import errno
import os
from pathlib import Path

import pytest
from parts import get, report, sim, writes
from programs import BUILD, SANITIZED, advctl, run

BUS = 54321
needs_plain_build = pytest.mark.skipif(SANITIZED, reason="i2c-tools cannot load a sanitized library")


@pytest.fixture(autouse=True)
def plugged_part(in_empty_folder):
    sim("sim", "plug")


def emulation(**settings):
    library = BUILD / "tests" / "control" / "libfake-i2c-dev.so"
    assert library.exists()
    settings = {f"FAKE_I2C_{name.upper()}": value for name, value in dict(settings, part="part.txt", log="log").items()}
    return dict(os.environ, **settings, LD_PRELOAD=str(library), PATH=os.environ["PATH"] + ":/usr/sbin",
                ASAN_OPTIONS=os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0")


def on_bus(*arguments, status=0, **settings):
    return advctl("--bus", BUS, *arguments, status=status, env=emulation(**settings))


def transfers():
    return Path("log").read_text().splitlines()


@pytest.mark.parametrize("adapter", ["i2c", "block", "byte"])
def test_bring_up_on_each_kind_of_adapter(adapter):
    on_bus("init", "--mode", "0x81", adapter=adapter)
    on_bus("edid", "load", "1080p60", adapter=adapter)
    assert max(len(line.split()) for line in transfers()) == (4 if adapter == "byte" else 34)
    assert on_bus("status", "--strict", adapter=adapter).stdout == sim("status").stdout


def test_wide_fields_are_read_first_and_written_undisturbed():
    on_bus("set", "A_OFFSET=0")
    assert transfers()[-8:] == ["22 77 read 1", "22 78 read 1", "22 79 read 1", "22 7A read 1",
                                "22 77 C0", "22 78 0F", "22 79 FF", "22 7A FF"]


@pytest.mark.parametrize("fault", [errno.ENXIO, errno.EREMOTEIO, errno.EAGAIN, errno.ETIMEDOUT])
def test_retries_are_bounded(fault):
    on_bus("init", fault=f"60 2 {fault}")
    on_bus("init", fault=f"60 3 {fault}", status=1)
    assert len(transfers()) == 63


def test_an_adapter_that_refuses_a_transfer_gets_single_bytes():
    on_bus("init")
    on_bus("edid", "load", "1080p60", fault=f"2 1 {errno.EOPNOTSUPP}")
    assert max(len(line.split()) for line in transfers()) == 4
    assert sim("edid", "save", "-o", "-").stdout == advctl("edid", "save", "1080p60", "-o", "-").stdout


def test_a_failure_names_the_map_and_the_register():
    on_bus("init")
    message = on_bus("write", "hdmi", "0x57", "1", fault=f"1 9 {errno.ENXIO}", status=1).stderr
    assert "cannot write hdmi register 0x57 at address 0x68 (7-bit 0x34): no acknowledge" in message
    assert "Nothing had been written" in message


@pytest.mark.parametrize("command", [["init"], ["get", "CEC_POWER_UP"], ["run", "script.txt"]])
def test_no_map_goes_where_a_kernel_driver_is(command):
    Path("script.txt").write_text("98 03 40\n98 F4 80\n")
    message = on_bus(*command, driver="0x40", status=1).stderr
    assert "cec map at 0x80" in message and "kernel driver" in message
    assert all("read" in line for line in transfers())


def test_an_adapter_that_times_out_for_a_missing_acknowledge():
    on_bus("init", "--mode", "0x81", silence=str(errno.ETIMEDOUT))
    assert get("OP_FORMAT_SEL", "HDMI_SLAVE_ADDR") == [0x81, 0x34]


def test_unusable_buses():
    assert "kernel driver" in on_bus("status", driver="0x4C", status=1).stderr
    on_bus("--force", "status", driver="0x4C")
    assert "neither" in on_bus("status", adapter="none", status=1).stderr
    assert "not an I2C bus" in advctl("--bus", "./part.txt", "status", status=1).stderr
    assert "cannot open" in advctl("--bus", "./missing", "status", status=1).stderr


@needs_plain_build
def test_i2c_tools_see_the_same_part():
    on_bus("init", "--mode", "0x42")
    assert run("i2cget", "-y", BUS, "0x4c", "0x03", env=emulation()).stdout == b"0x42\n"
    assert run("i2ctransfer", "-y", BUS, "w1@0x34", "0x57", "r2", env=emulation()).stdout == b"0xa3 0x07\n"
    run("i2cset", "-y", BUS, "0x22", "0x3d", "0x40", env=emulation())
    assert on_bus("get", "CP_HUE").stdout.startswith(b"0x40 ")


@needs_plain_build
def test_exported_i2cset_lines_bring_the_part_up():
    advctl("export", "-", "-o", "init.sh", stdin=advctl("--dry-run", "init", "--mode", "0x54").stdout)
    run("sh", "init.sh", BUS, env=emulation())
    assert get("OP_FORMAT_SEL", "POWER_DOWN") + report("read", "dpll", "0xCF") == [0x54, 0, 3]


@needs_plain_build
def test_exported_i2cset_lines_keep_the_other_bits():
    advctl("export", "-", "-o", "set.sh", stdin=advctl("--dry-run", "set", "START_HS=0x103").stdout)
    sim("write", "cp", "0x7C", "0xAA")
    run("sh", "set.sh", BUS, env=emulation())
    assert report("read", "cp", "0x7C") == [0xA6]


@needs_plain_build
def test_what_i2cdump_prints_sets_another_part_up():
    on_bus("init", "--mode", "0x81", "--protocol", "left")
    dumps = [run("i2cdump", "-y", BUS, address, "b", env=emulation()).stdout for address in ("0x4c", "0x34")]
    Path("dump.txt").write_bytes(dumps[0] + b"# i2cdump -y 1 0x34 b\n" + dumps[1])
    Path("part.txt").unlink()
    sent = writes(sim("run", "dump.txt", "--trace", "-").stdout)
    assert get("OP_FORMAT_SEL", "I2SOUTMODE") == [0x81, 2]
    assert "68 57 A3" in sent and not [write for write in sent if write[:5] in ("98 EA", "98 FF", "98 07", "68 04")]
    assert report("explain", "dump.txt")["review"]["problems"] == 0
    assert "no write" in sim("run", "-", stdin=dumps[1], status=1).stderr


def test_notes_about_the_source_never_reach_the_part():
    on_bus("--trace", "setup.txt", "init", "--mode", "0x81", "--colorspace", "601")
    assert "68 53 00" in Path("setup.txt").read_text()
    assert "34 57 A3" in transfers() and "34 53 00" not in transfers()
    exported = advctl("export", "setup.txt", "-f", "i2cset").stdout.decode().lower()
    assert "0x34 0x57" in exported and "0x34 0x53" not in exported
