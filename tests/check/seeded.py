"""Short captures of the card with faults planted at random. Run it for more rounds than the tests have:

    PYTHONPATH=tests python3 tests/check/seeded.py ROUNDS [SEED]
"""
import os
import re
import sys
import tempfile

import numpy as np

import cards
from programs import advstream

WIDTH, HEIGHT = 640, 320
DE = np.uint64(54)
WIRING = ["--word-bytes", 8, "--pins", "P53:0=53:0,DE=54,HS=55,VS=56"]
# The modes whose pins are published. The ADV7612's are among the ADV7619's.
RGB_MODES = [
    *[("adv7619", code) for code in (0x40, 0x41, 0x42, 0x46, 0x54, 0x60, 0x61, 0x62)],
    *[("adv7802", code) for code in (0x0A, 0x0B, 0x0C, 0x0D, 0x0E, 0x0F, 0x15, 0x1A, 0x1B, 0x1C, 0x1D)],
    *[("adv7802", code) for code in (0x2C, 0x2D, 0x2E, 0x3C, 0x3D, 0x3E)],
    ("adv7802-in", 0x00),
]


class Bus:
    """A frame of the card in one mode, as deep as the mode is."""

    def __init__(self, chip, code):
        self.options = ["--chip", chip, "--mode", hex(code)]
        depth = int(re.search(r"(\d+)[- ]bit", advstream("modes", hex(code), "--chip", chip).stdout.decode())[1])
        card = "card" if depth == 8 else f"card{depth}"
        advstream("encode", card, "--size", f"{WIDTH}x{HEIGHT}", *self.options, *WIRING, "-o", "frame.raw")
        self.words = np.fromfile("frame.raw", "<u8")
        driven = int(np.bitwise_or.reduce(self.words))
        self.pins = [pin for pin in range(54) if driven >> pin & 1]
        self.active = np.flatnonzero(self.words >> DE & cards.ONE)

    def check(self, words):
        return cards.check(words, *self.options, *WIRING, "--size", f"{WIDTH}x{HEIGHT}")

    def window(self, rng):
        first = int(rng.integers(self.active[0], self.active[-1] - 1024))
        return self.words[first : first + 1024]


def named_round(bus, rng, count):
    """Gives (planted, found) with that many faults at once."""
    words, planted = bus.window(rng), []
    pins = rng.permutation(bus.pins)
    for kind, pair in zip(rng.choice(cards.FAULTS, count), pins[: 2 * count].reshape(-1, 2)):
        # Mode 0x0F drives each pin in every other word, so a spark is two words long.
        start = rng.choice(np.flatnonzero(words[2:-2] >> DE & words[3:-1] >> DE & cards.ONE), rng.integers(1, 6)) + 2
        sparks = np.isin(np.arange(len(words)), [start, start + 1])
        if kind == "bridged" and bus.options[-1] == "0xf" and (pair[0] < 30) != (pair[1] < 30):
            continue
        words, channels = cards.plant(rng, words, kind, pair, sparks)
        planted.append((str(kind), channels))
    result = bus.check(words)
    judged = [pin for pin in result["pins"] if pin["pin"] and pin["compared"]]
    return (sorted(planted), len(bus.pins)), (cards.faults(result), len(judged))


def unnamed_round(bus, rng):
    """Gives (the pin on each channel, those found), for some probes in any order, with no wiring or size."""
    words = bus.window(rng)
    named = {int(pin["channel"]): pin["carries"] for pin in bus.check(words)["pins"]}
    probes = rng.permutation(bus.pins)[: rng.integers(4, len(bus.pins) + 1)]
    probed = sum((words >> np.uint64(pin) & cards.ONE) << np.uint64(channel) for channel, pin in enumerate(probes))
    result = cards.check(probed, *bus.options, "--word-bytes", 8)
    found = {int(pin["channel"]): pin["carries"] for pin in result["pins"]}
    return ({channel: named[pin] for channel, pin in enumerate(probes)}, []), (found, cards.faults(result))


def wrong_rounds(chip, code, rng, rounds):
    bus = Bus(chip, code)
    pairs = [named_round(bus, rng, count % 5) for count in range(rounds)]
    pairs += [unnamed_round(bus, rng) for _ in range(rounds // 5)]
    return [pair for pair in pairs if pair[0] != pair[1]], len(pairs)


if __name__ == "__main__":
    generator = np.random.default_rng(int(sys.argv[2]) if sys.argv[2:] else None)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for chip, code in RGB_MODES:
            wrong, total = wrong_rounds(chip, code, generator, int(sys.argv[1]))
            print(f"{chip} 0x{code:02X}: {total - len(wrong)} of {total} exact", *wrong[:3], sep="\n    ", flush=True)
