"""A script that set the port up also tells the decoder how to read it."""
import json
from pathlib import Path

import pytest

from programs import advctl, advstream, ffmpeg


@pytest.mark.parametrize("protocol", ["i2s", "left", "right", "tdm", "aes3", "spdif", "dsd"])
def test_the_script_gives_the_protocol(protocol):
    Path("setup.txt").write_bytes(advctl("--chip", "adv7612", "--dry-run", "audio", "--protocol", protocol).stdout)
    ffmpeg("-f", "lavfi", "-i", "sine=r=48000:d=0.02", "-ac", 2, "tone.wav")
    advstream("encode", "tone.wav", "--protocol", protocol, "-o", "port.sr")
    advstream("audio", "port.sr", "--chip", "adv7612", "--regs", "setup.txt", "--report", "r.json", "-o", "out.wav")
    assert json.loads(Path("r.json").read_text())["protocol"] == protocol


@pytest.mark.parametrize("sound, media, protocol, codec", [
    ("dsd", "tone.wav", "dsd", "dsd"), ("hbr", "tone.thd", "spdif", "truehd"), ("pcm", "tone.wav", "i2s", "pcm")])
def test_a_dump_gives_the_protocol_that_the_part_switched_to(sound, media, protocol, codec):
    for command in "init", "edid load 1080p60", "sim plug --sound " + sound, "dump -o dump.txt":
        advctl("--sim", "part.txt", *command.split())
    ffmpeg("-f", "lavfi", "-i", "sine=r=48000:d=0.2", "-ac", 2, "-strict", -2, media)
    advstream("encode", media, "--protocol", protocol, "-o", "port.sr")
    for regs in "dump.txt", "part.txt":
        advstream("audio", "port.sr", "--regs", regs, "--report", "r.json", "-f", "null")
        report = json.loads(Path("r.json").read_text())
        assert (report["protocol"], report["outputs"][0]["codec"]) == (protocol, codec)
