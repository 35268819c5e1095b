"""Audio and I2C on channels with no useful names."""
import json
import sys
from pathlib import Path

import numpy as np
import pytest

import pixel_bus_model as model
from programs import ROOT, advstream

sys.path.insert(0, str(ROOT / "tests" / "audio"))
import audio_pins  # noqa: E402
from compressed_streams import stream_and_bursts  # noqa: E402

RATE = ["--sample-rate", "12.288M"]


def music(channels=2, bits=24, frames=400):
    time = np.arange(frames)[:, None]
    waves = 0.3 * np.sin(time * (0.05 + 0.01 * np.arange(channels))) + 0.1 * np.sin(time * 0.31 + 1)
    return (np.round(waves * 2 ** (bits - 1)).astype(np.int64) << 32 - bits).astype(np.int32)


def shuffled(samples, order=(6, 1, 2, 3, 4, 5, 0)):
    """Puts bit n on channel order[n]. The lines keep their order, which nothing else could show."""
    words = sum(model.level(samples.astype(np.uint64), bit) << np.uint64(place) for bit, place in enumerate(order))
    return model.write_sigrok(Path("in.sr"), words, [f"D{i}" for i in range(8)])


def probe(capture):
    return json.loads(advstream("probe", capture, *RATE, "--json").stdout)


@pytest.mark.parametrize(
    "channels, port",
    [
        (2, {"protocol": "i2s"}),
        (2, {"protocol": "i2s", "bits": 16, "slot": 16}),
        (8, {"protocol": "i2s"}),
        (2, {"protocol": "left"}),
        (2, {"protocol": "left", "bits": 16, "slot": 16}),
        (2, {"protocol": "right"}),
        (2, {"protocol": "right", "bits": 16}),
        (8, {"protocol": "tdm"}),
        (8, {"protocol": "tdm", "bits": 16, "slot": 16, "pulse": (1, 1)}),
        (4, {"protocol": "tdm", "delay": 0, "pulse": (1, 1)}),
    ],
)
def test_serial_protocols(channels, port):
    sound = music(channels, port.get("bits", 24))
    capture = shuffled(audio_pins.with_clock(audio_pins.serial_pins(sound, **port)))
    assert f"--protocol {port['protocol']}" in advstream("audio", capture, *RATE, "-o", "out.wav").stderr
    assert np.array_equal(audio_pins.read_sound("out.wav"), sound)


@pytest.mark.parametrize("protocol", ["aes3", "spdif"])
def test_iec_60958(protocol):
    slots = audio_pins.subframes(music())
    biphase = audio_pins.resample(audio_pins.pack(audio_pins.spdif_pins(slots)), 3.7)
    capture = shuffled(biphase if protocol == "spdif" else audio_pins.with_clock(audio_pins.aes3_pins(slots)))
    assert f"--protocol {protocol}" in advstream("audio", capture, *RATE, "-o", "out.wav").stderr
    assert np.array_equal(audio_pins.read_sound("out.wav"), music())


def test_compressed_audio_is_named():
    capture = shuffled(audio_pins.with_clock(audio_pins.serial_pins(stream_and_bursts("ac3")[1])))
    summary = advstream("probe", capture, *RATE).stdout.decode()
    assert "I2S, ac3 in IEC 61937" in summary and summary.endswith("-o out.ac3\n")


def test_dsd():
    density = 0.5 + 0.2 * np.sin(np.arange(20000) * [[0.001], [0.0013]])
    found = probe(shuffled(audio_pins.with_clock(np.diff(np.floor(density.cumsum(1))).astype(np.uint8))))
    assert found["args"][-4:] == ["--pins", "SCLK=D6,DATA=D1:2", "--protocol", "dsd"]


def test_noise_that_fills_its_slots_cannot_show_the_protocol():
    pins = audio_pins.serial_pins(audio_pins.random_sound(2000, bits=16), bits=16, slot=16)
    done = advstream("audio", shuffled(audio_pins.with_clock(pins)), *RATE, "-o", "out.wav", status=1)
    assert "--protocol i2s" in done.stderr and "--protocol left" in done.stderr


def test_the_page_has_the_waveform_and_the_spectrum():
    capture = shuffled(audio_pins.with_clock(audio_pins.serial_pins(music(frames=2100))))
    advstream("probe", capture, *RATE, "--html", "a.html")
    page = Path("a.html").read_text()
    strongest = int(page.split("strongest near ")[1].split()[0])
    assert 'aria-label="waveform"' in page
    assert min(abs(strongest - step * 48000 / (2 * np.pi)) for step in (0.05, 0.06)) < 24


def test_i2c():
    levels = [(1, 1)]
    for value in (0x40, 0x80):
        bits = [int(bit) for byte in (0x98, 0x03, value) for bit in f"{byte:08b}0"]
        levels += [(1, 0), *((clock, bit) for bit in bits for clock in (0, 1, 0)), (0, 0), (1, 0), (1, 1)]
    capture = shuffled(np.repeat([clock | data << 1 for clock, data in levels], 40))
    done = advstream("i2c", capture)
    assert "--pins SCL=D6,SDA=D1" in done.stderr and b"98 03 40" in done.stdout and b"98 03 80" in done.stdout
