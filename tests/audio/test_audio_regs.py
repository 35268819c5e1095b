"""A script that set the port up also tells the decoder how to read it."""
import json
from pathlib import Path

import pytest

from audio_pins import Decoded, random_sound, read_sound, serial_pins, with_clock, wrong_frames
from programs import advctl, advstream, ffmpeg


@pytest.mark.parametrize("protocol", ["i2s", "left", "right", "tdm", "aes3", "spdif", "dsd"])
def test_the_script_gives_the_protocol(protocol):
    Path("setup.txt").write_bytes(advctl("--chip", "adv7612", "--dry-run", "audio", "--protocol", protocol).stdout)
    ffmpeg("-f", "lavfi", "-i", "sine=r=48000:d=0.02", "-ac", 2, "tone.wav")
    advstream("encode", "tone.wav", "--protocol", protocol, "-o", "port.sr")
    advstream("audio", "port.sr", "--chip", "adv7612", "--regs", "setup.txt", "--report", "r.json", "-o", "out.wav")
    assert json.loads(Path("r.json").read_text())["protocol"] == protocol


@pytest.mark.parametrize("protocol", ["left", "spdif"])
def test_a_reset_alone_leaves_the_protocol_to_detection(protocol):
    Path("setup.txt").write_text("98 FF 80\n98 03 40\n98 15 80\n")
    ffmpeg("-f", "lavfi", "-i", "sine=r=48000:d=0.02", "-ac", 2, "tone.wav")
    advstream("encode", "tone.wav", "--protocol", protocol, "-o", "port.sr")
    advstream("audio", "port.sr", "--regs", "setup.txt", "--report", "r.json", "-o", "out.wav")
    assert json.loads(Path("r.json").read_text())["protocol"] == protocol


@pytest.mark.parametrize("sound, media, protocol, codec", [
    ("dsd", "tone.wav", "dsd", "dsd"), ("hbr", "tone.thd", "spdif", "truehd"), ("pcm", "tone.wav", "i2s", "pcm")])
def test_a_dump_gives_the_protocol_that_the_part_switched_to(sound, media, protocol, codec):
    for command in "init", "edid load 1080p60", "sim plug --sound " + sound, "dump -o dump.txt":
        advctl("--sim", "part.txt", *command.split())
    # FFmpeg 7 does not recognise a shorter TrueHD file.
    seconds = 1 if codec == "truehd" else 0.2
    ffmpeg("-f", "lavfi", "-i", f"sine=r=48000:d={seconds}", "-ac", 2, "-strict", -2, media)
    advstream("encode", media, "--protocol", protocol, "-o", "port.sr")
    for regs in "dump.txt", "part.txt":
        advstream("audio", "port.sr", "--regs", regs, "--report", "r.json", "-f", "null")
        report = json.loads(Path("r.json").read_text())
        assert (report["protocol"], report["outputs"][0]["codec"]) == (protocol, codec)


def test_the_info_frame_gives_the_speakers_both_ways():
    for command in "init", "edid load 1080p60", "sim plug --channels 6", "dump -o dump.txt":
        advctl("--sim", "part.txt", *command.split())
    sent = random_sound(50, 6)
    decoded = Decoded(with_clock(serial_pins(sent)), 48000 * 256, None, "--regs", "dump.txt", "--strict")
    assert not wrong_frames(decoded.sound, sent[:, [0, 1, 3, 2, 4, 5]]) and "pins' order" not in decoded.stderr
    advstream("encode", "out.wav", "--regs", "dump.txt", "-o", "port.sr")
    advstream("audio", "port.sr", "--regs", "dump.txt", "--speakers", 0, "-o", "pins.wav")
    assert not wrong_frames(read_sound("pins.wav"), sent)
    assert "has 4 speakers" in advstream("encode", "out.wav", "--speakers", 8, "-o", "port.sr", status=2).stderr


def test_settings_that_give_no_sound_are_explained():
    samples = with_clock(serial_pins(random_sound(50)))
    Path("dump.txt").write_text("98 FB 68\n68 03 18\n68 18 04\n")
    samples.astype("u1").tofile("in.bin")
    assert "sends DST" in advstream("audio", "in.bin", "--regs", "dump.txt", "-f", "null", status=1).stderr
    for field in "MUTE_AUDIO", "TRI_AUDIO":
        assert Decoded(samples, 48000 * 256, "i2s", "--set", field + "=1").events == ["port-off"]
