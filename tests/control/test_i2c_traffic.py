"""advstream i2c, and the chain from init to a decoded picture."""
import json
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from parts import bring_up, edid_of, report, sim, writes
from programs import BUILD, ROOT, advctl, advstream, ffmpeg, run

SCL, SDA = 1, 2


def levels(*messages):
    """One transaction. Each message is its address byte and data; a byte above 255 gets no acknowledge."""
    found = []
    for message in messages:
        found += [SDA, SCL | SDA, SCL, 0]
        for byte in message:
            for bit in [*(byte >> n & 1 for n in range(7, -1, -1)), byte >> 8]:
                found += [bit * SDA, bit * SDA | SCL, bit * SDA]
    return found + [0, SCL, SCL | SDA]


def save(samples, hold=1):
    np.repeat(np.array([SCL | SDA] + samples, "u1"), hold).tofile("bus.bin")


def traffic_of(script):
    return [level for write in writes(script) for level in levels(bytes.fromhex(write))]


def decoded(*options, **expectations):
    return advstream("i2c", "bus.bin", *options, **expectations)


def test_sigrok_agrees_on_the_waveform():
    script = advctl("--dry-run", "init").stdout
    save(traffic_of(script), hold=2)
    theirs = run("sigrok-cli", "-I", "binary:numchannels=2:samplerate=1000000", "-i", "bus.bin", "-P",
                 "i2c:scl=0:sda=1:address_format=unshifted", "-A", "i2c=address-write:data-write").stdout
    ours = decoded().stdout
    assert " ".join(writes(ours)).split() == re.findall(r"write: (\w\w)", theirs.decode())
    assert ours == re.sub(rb"delay.*\n", b"", script)


def test_reads_refusals_and_delays():
    save(levels([0x98, 0xEA], [0x99, 0x20, 0x1C1]) + levels([0x98, 0xFF, 0x180]) + [SCL | SDA] * 5000
         + levels([0x168]) + levels([0x98, 0x03, 0x40, 0x162]) + levels([0x72, 0x41, 0x10]))
    lines = decoded("--sample-rate", "100k", "--report", "report.json").stdout.decode().splitlines()
    assert [line.split(" ; ")[0] for line in lines] == [
        "; read 98 EA 20", "; read 98 EB C1", "98 FF 80", "; nothing answered at 68", "delay 50 ;", "98 03 40",
        "; 98 04 62", "72 41 10"]
    assert "RD_INFO=0x20C1 (ADV7619)" in lines[1]
    assert [event["kind"] for event in json.loads(Path("report.json").read_text())["events"]] == ["i2c-no-acknowledge"]


def test_the_glitch_filter():
    clean = np.repeat(np.array(levels([0x98, 0x03, 0x54]), "u1"), 40)
    clean[10::40] ^= SCL
    clean[25::40] ^= SDA
    clean.tofile("bus.bin")
    assert writes(decoded("--sample-rate", "25M", "--strict").stdout) == ["98 03 54"]
    assert "i2c-short-byte" in decoded("--sample-rate", "25M", "--glitch", 0, "--strict", status=1).stderr
    assert "--sample-rate" in decoded("--glitch", 100, status=2).stderr


def with_rebounds(samples, line, rising, after, length):
    """Every third edge of that kind is followed by a pulse back to the old level."""
    steps = np.diff((samples & line).astype(int))
    for edge in np.flatnonzero(steps > 0 if rising else steps < 0)[::3] + 1:
        samples[edge + after:edge + after + length] ^= line
    return samples


@pytest.mark.parametrize("glitch", [[], ["--glitch", 0], ["--glitch", 150], ["--glitch", 700], ["--glitch", 3000]])
@pytest.mark.parametrize("rising", [False, True])
def test_rebounds_of_scl_are_ignored_at_any_filter_width(glitch, rising):
    """At 10 MHz, with SDA changing 100 ns after SCL falls and so before the rebound."""
    samples = np.repeat(np.array([SCL | SDA] + traffic_of(b"98 03 54\n98 AA 55\n"), "u1"), 40)
    falls = np.flatnonzero(np.diff((samples & SCL).astype(int)) < 0) + 1
    for fall in falls:
        samples[fall + 1:fall + 40] = samples[fall + 40] & SDA
    with_rebounds(samples, SCL, rising, 3, 1).tofile("bus.bin")
    assert writes(decoded("--sample-rate", "10M", "--strict", *glitch).stdout) == ["98 03 54", "98 AA 55"]


def test_a_stretched_clock_is_no_bounce():
    """The last two clocks and the STOP are five quick edges between two long pauses."""
    one = levels([0x98, 0x03, 0x54])
    save((one[:-8] + [0] * 300 + one[-8:] + [SCL | SDA] * 300) * 3)
    assert writes(decoded("--strict").stdout) == ["98 03 54"] * 3


def test_a_stop_in_the_ninth_clock():
    save((levels([0x98, 0x03, 0x54])[:-4] + [SCL | SDA]) * 2)
    assert writes(decoded("--strict").stdout) == ["98 03 54"] * 2


def test_short_writes_are_shown_unless_they_only_point_a_read():
    save(levels([0xE8, 0x20]) + levels([0xE8, 0x04], [0x72, 0x41], [0x73, 0x110]) + levels([0x72])
         + levels([0x72, 0x41, 0x10])[:-20])
    assert decoded().stdout.decode().splitlines() == [
        "; E8 20 ; a write of one byte", "; E8 04 ; a write of one byte", "; read 72 41: 10", "; 72 answered"]


def test_endless_chatter_on_one_line_holds_nothing_up():
    for noisy, other in (SCL, SDA), (SDA, SCL):
        count = np.arange(20000)
        chatter = (count % 2 * noisy | count // 50 % 2 * other).astype("u1")
        np.hstack([chatter, np.repeat(np.array([3, 1, 3] + levels([0x98, 3, 0x54]), "u1"), 40)]).tofile("bus.bin")
        assert writes(decoded("--sample-rate", "100M").stdout)[-1:] == ["98 03 54"]


def test_a_capture_may_start_and_end_anywhere_with_any_wiring():
    samples = np.array(levels([0x98, 0x03, 0x54]) * 3, "u2")[20:-20]
    ((samples & SCL) << 9 | (~samples & SDA) << 2).tofile("bus.bin")
    assert writes(decoded("--pins", "SCL=9,SDA=!3", "--strict").stdout) == ["98 03 54"]
    assert "no I2C transfer" in decoded("--pins", "SCL=1,SDA=2", "-o", "script.txt", status=1).stderr
    assert not Path("script.txt").exists()


def test_an_edid_of_two_segments():
    edid = edid_of(4)
    save(levels([0x60, 1], [0xA0, 0], [0xA1, *edid[256:]]) + levels([0xA0, 0], [0xA1, *edid[:100]])
         + levels([0xA1, *edid[100:256]]))
    assert decoded("--edid", "out.edid", "--strict").stdout == b""
    assert Path("out.edid").read_bytes() == edid
    save(levels([0xA1, *edid[:200]]))
    assert "edid-incomplete" in decoded("--edid", "out.edid").stderr
    assert Path("out.edid").read_bytes() == edid[:128]
    save(levels([0xA0, 0], [0xA1, *edid[:20]]))
    assert "first 20 bytes" in decoded("--edid", "out.edid", status=1).stderr


def test_from_init_over_the_wire_to_a_picture():
    save(traffic_of(advctl("--dry-run", "init", "--mode", "rgb24", "--de", "low", "OP_CH_SEL=GBR").stdout))
    decoded("-o", "script.txt")
    green, blue, red = planes = np.random.default_rng(1).integers(0, 256, (3, 16, 32), "u8")
    frame = np.full((22, 40), 1 << 36, "u8")
    frame[6:, :32] = green << np.uint64(28) | blue << np.uint64(16) | red << np.uint64(4)
    frame[1:3] |= np.uint64(1 << 37)
    np.concatenate([frame, frame[:6]]).tofile("pixels.bin")
    advstream("decode", "pixels.bin", "--word-bytes", 8, "--pins", "P35:0=35:0,DE=36,VS=37", "--regs", "script.txt",
              "-o", "out.raw")
    assert Path("out.raw").read_bytes() == planes.astype("u1").tobytes()


@pytest.mark.parametrize("init, source", [
    ("--mode 0x80 OP_SWAP_CB_CR=1", "720p60"), ("--mode 0x80", "720p60 --sends 444"),
    ("--mode 0x80 --colorspace 709-full", "720p60"), ("--mode 0x94", "720p60 --sends 422"),
])
def test_status_a_dump_and_the_part_describe_the_bus_alike(init, source):
    bring_up(*init.split(), source=source.split())
    sim("dump", "-o", "dump.txt")
    np.random.default_rng(1).integers(16, 236, 1280 * 720 * 2, "u1").tofile("pixels.bin")
    pictures = {advstream(*command, "pixels.bin", "--sync", "none", "--size", "1280x720", "--pix-fmt", "rgb24", "-f",
                          "raw", "-o", "-").stdout
                for command in (shlex.split(report("status")["decode"]["video"])[1:], ["decode", "--regs", "dump.txt"],
                                ["decode", "--regs", "part.txt"])}
    assert [len(picture) for picture in pictures] == [1280 * 720 * 3]


@pytest.mark.parametrize("sends, options", [("420", ["--yuv420"]), ("444", []), ("dvi", [])])
def test_registers_tell_420_from_444(sends, options):
    Path("script.txt").write_bytes(advctl("--dry-run", "init", "--mode", "0x54", *options).stdout)
    bring_up("--yuv420", source=["2160p60", "--sends", "420"])
    sim("sim", "plug", "2160p60" if options else "2160p30", "--sends", sends)
    sim("dump", "-o", "dump.txt")
    advstream("encode", "bars", "--mode", "0x54", *options, "--size", "64x48", "--frames", 1, "-o", "bus.vcd")
    for regs in "dump.txt", "part.txt", "script.txt":
        picture = advstream("decode", "bus.vcd", "--regs", regs, "-f", "raw", "-o", "-").stdout
        assert len(picture) == 64 * 48 * 3 // (2 if options else 1), regs


@pytest.mark.parametrize("colorspace, timing", [("601", "720p60"), ("709", "576p50")])
def test_a_script_gives_the_matrix_that_was_asked_for(colorspace, timing):
    Path("script.txt").write_bytes(advctl("--dry-run", "init", "--mode", "bt1120", "--colorspace", colorspace).stdout)
    advstream("encode", "bars", "--mode", "bt1120", "--timing", timing, "--frames", 1, "-o", "bus.bin")
    pictures = {advstream("decode", "bus.bin", *options, "--pix-fmt", "rgb24", "-f", "raw", "-o", "-").stdout
                for options in (["--regs", "script.txt"], ["--mode", "bt1120", "--colorspace", colorspace])}
    assert len(pictures) == 1


def test_a_script_sets_the_audio_format():
    script = advctl("--dry-run", "init", "--protocol", "right", "--bits", 16, "--rotate", 1).stdout
    Path("script.txt").write_bytes(script)
    sound = np.random.default_rng(1).integers(0, 1 << 16, 200, "u2")
    data = (sound[:, None].astype("u4") >> np.arange(31, -1, -1) & 1).ravel()
    left = np.repeat(np.arange(1, 201) % 2, 32)
    np.concatenate([np.zeros(32), data | left << 1, np.full(32, 2)]).astype("u1").tofile("sound.bin")
    advstream("audio", "sound.bin", "--pins", "AP2=0,LRCLK=1", "--rate", 48000, "--regs", "script.txt", "-o", "out.wav")
    assert ffmpeg("-i", "out.wav", "-f", "s16le", "-") == sound.tobytes()


def test_the_bring_up_guide_works():
    guide = (ROOT / "docs" / "bring-up.md").read_text()
    commands = "".join(re.findall(r"^```sh\n(.*?)^```", guide, re.M | re.S))
    run("sh", "-ec", f'PATH={shlex.quote(str(BUILD / "tools"))}:$PATH\n{commands}')
    assert Path("picture.png").read_bytes().startswith(b"\x89PNG")
