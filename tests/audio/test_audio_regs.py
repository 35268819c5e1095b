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
