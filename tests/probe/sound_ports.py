"""Audio ports and I2C buses of every kind, drawn at random, with what detection should make of them."""
import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "audio"))
import audio_pins  # noqa: E402


def some_sound(rng, frames, channels, bits):
    """Tones, something like music, or a noise floor; at any level, and perhaps with a silent channel."""
    time = np.arange(frames)[:, None]
    tones = [np.sin(time * 10 ** rng.uniform(-2, 0.2, channels) + rng.uniform(0, 6, channels)) for _ in range(5)]
    waves = [tones[0], sum(tones) / 5 + rng.normal(0, 0.005, tones[0].shape), 0 * tones[0]][rng.choice([0, 0, 1, 1, 2])]
    values = np.rint(waves * 10 ** rng.uniform(-1.5, -0.05) * 2 ** (bits - 1) + rng.normal(0, 4, waves.shape))
    values[:, -1] *= rng.random() > 0.15
    return (values.astype(np.int64) << 32 - bits).astype(np.int32)


def draw_port(seed):
    """Samples with SCLK, LRCLK and the lines from bit 0, their rate, the sound, and a description."""
    rng = np.random.default_rng(seed)
    protocol = rng.choice(["i2s", "i2s", "i2s", "left", "right", "tdm", "tdm", "aes3", "spdif"])
    frames, rate = rng.choice([20, 60, 150, 500]), rng.choice([8000, 32000, 44100, 48000, 96000])
    bits, slot = [(16, 16), (16, 32), (20, 32), (24, 32), (24, 24), (32, 32)][rng.integers(6)]
    channels, port = rng.choice([2, 2, 2, 4, 8]), {}
    if protocol in ("right", "aes3", "spdif"):
        bits, slot = rng.choice([16, 24]), 32
    if protocol == "tdm":
        channels = rng.choice([4, 8, 16])
        pulse = [None, (1, 1), (1, slot)][rng.integers(3)]
        port = {"pulse": pulse, "delay": rng.integers(2) if pulse else 1}
    sound = some_sound(rng, frames, channels, bits)
    ratio = rng.uniform(3, 12)
    if protocol == "spdif":
        cells = audio_pins.pack(audio_pins.spdif_pins(audio_pins.subframes(sound)))
        return audio_pins.resample(cells, ratio), rate * 128 * ratio, sound, protocol
    pins = (audio_pins.aes3_pins(audio_pins.subframes(sound)) if protocol == "aes3"
            else audio_pins.serial_pins(sound, protocol, bits, slot, **port))
    clocks = slot * (channels if protocol == "tdm" else 2)
    return audio_pins.with_clock(pins, ratio), rate * clocks * ratio, sound, f"{protocol} {bits} in {slot} {port}"


def draw_i2c(seed):
    """Samples with SCL in bit 0 and SDA in bit 1, and their rate: writes, reads, a scan or a long read, with pauses."""
    rng = np.random.default_rng(seed)
    address, kind = 2 * rng.integers(8, 120), rng.integers(4)
    levels = [(1, 1)] * 9
    for index in range([rng.choice([1, 3, 30]), rng.choice([1, 10]), 60, 1][kind]):
        data = list(rng.integers(1, 256, 300 if kind == 3 else rng.integers(1, 4)))
        messages = [[[address, 7, *data]], [[address, 7], [address + 1, *data, 256]], [[272 + 2 * index]],
                    [[address + 1, *data]]][kind]
        for message in messages:
            levels += [(1, 1), (1, 0), (0, 0)]
            for byte in message:
                for place, bit in enumerate([*(byte >> n & 1 for n in range(7, -1, -1)), byte >> 8]):
                    stretch = rng.integers(40) if place == 8 and seed % 3 == 0 else 0
                    levels += [(0, bit)] * (1 + stretch) + [(1, bit), (1, bit), (0, bit)]
            levels += [(0, int(message is not messages[-1]))]
        levels += [(1, 0)] + [(1, 1)] * rng.integers(2, 200)
    ratio = rng.uniform(1.2, 20)
    return audio_pins.resample(np.array([clock | data << 1 for clock, data in levels]), ratio), 4e5 * ratio
