"""Seeded trials of detection and diagnosis over every mode. Run it to print the rates.

    PYTHONPATH=tests python3 tests/probe/rates.py FIRST_SEED COUNT [PHOTOGRAPH...]
"""
import json
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

import pixel_bus_model as model
from programs import advstream, ffmpeg

HEIGHT = 40


class Scene:
    """One seed's mode, picture and bus words, which start in the middle of a line."""

    def __init__(self, seed, folder, picture=model.photograph):
        self.rng = rng = np.random.default_rng(seed)
        self.folder, self.bus = folder, model.all_modes()[seed % len(model.all_modes())]
        bus = self.bus
        self.codes = rng.choice([None, "long", "short"]) if bus.has_codes else None
        if self.codes and bus.words > bus.pixels and bus.sampling == "4:4:4":
            self.codes = "long"  # the only form that fits a pixel sent in halves
        self.ycbcr = bus.sampling != "4:4:4" or rng.random() < 0.3
        limited = bool(self.codes) or rng.random() < 0.3
        self.planes = model.to_planes(picture(rng, HEIGHT, rng.choice([400, 640, 720])), bus, self.ycbcr, limited)
        self.blank = (16, 128, 128) if self.ycbcr else (16 * limited,) * 3
        lines = model.drive(bus, self.planes, self.codes, self.blank)
        self.words = lines.ravel()[rng.integers(lines.shape[1]) :]
        self.options = list(bus.options[:2])

    def analyzer(self, words, ratio=None):
        return model.oversample(words, ratio or self.rng.uniform(3, 4.5), self.bus.ddr, self.rng.uniform(0.3, 0.7))

    def named(self, words, ratio=None):
        """A sigrok file with a probe on every pin, and with sync pins unless there are codes."""
        pins = range(54 if "adv7802" in self.bus.options[1] else 48)
        names = model.pin_names(pins, syncs=not self.codes)
        return model.write_sigrok(self.folder / "in.sr", self.analyzer(words, ratio), names)

    def numbered(self, words):
        return model.write_raw(self.folder / "in.bin", words, 8)

    def packed(self, words):
        bits = self.bus.pins + ([] if self.codes else [model.DE])
        return model.write_raw(self.folder / "in.bin", model.gather(words, bits), (len(bits) + 7) // 8)

    def probe(self, capture, *options):
        return json.loads(advstream("probe", capture, "--json", *self.options, *options).stdout)

    def decodes(self, args):
        """Whether the command gives exactly the picture, in the right colour model."""
        if not args or ("--colorspace" in args) != (self.ycbcr and self.bus.sampling == "4:4:4"):
            return False
        want = b"".join(plane.astype("<u2" if self.bus.depth > 8 else "u1").tobytes() for plane in self.planes)
        return advstream(*args, "-f", "raw", "-o", "-").stdout == want


def faults_in(found):
    return [(each["kind"], set(each["channels"])) for each in found["findings"] if each["severity"] == "fault"]


def find_mode(scene):
    """Each trial gives pairs of a tally's name and whether it was a success."""
    for form in (scene.named, scene.numbered, scene.packed):
        found = scene.probe(form(scene.words))
        right = scene.decodes(found["args"])
        yield f"mode, {form.__name__}", right
        yield "mode among those listed", right or any(scene.decodes(each["args"]) for each in found["candidates"][1:])
        yield "no wrong answer called certain", right or not found["certain"]
        yield "no false alarm, photographs", not faults_in(found)


def find_wiring(scene):
    """Sixteen unnamed probes in any order, on the top bits of each lane."""
    lanes = scene.bus.lanes
    if len(lanes) * scene.bus.words != len(scene.bus.bits) // scene.bus.depth or len(lanes) > 3:
        return
    lanes = [lane[: min(8, (15 if scene.codes else 14) // len(lanes))] for lane in lanes]
    bits = scene.rng.permutation(sum(lanes, []) + [model.LLC] + ([] if scene.codes else [model.DE])).tolist()
    samples = model.gather(scene.analyzer(scene.words), bits)
    found = scene.probe(model.write_sigrok(scene.folder / "in.sr", samples, [f"D{i}" for i in range(16)]))
    pins = {int(entry["role"][1:]): i for i, entry in enumerate(found["activity"]) if (entry["role"] or "X")[0] == "P"}
    got = set()
    if found["args"]:
        bus = model.mode(found["args"][found["args"].index("--mode") + 1], scene.options[1])
        got = {tuple(pins.get(pin) for pin in lane[:4]) for lane in bus.lanes}
    want = {tuple(bits.index(pin) for pin in lane[:4]) for lane in lanes}
    doubted = {int(name[1:]) for f in found["findings"] if f["kind"] == "assumed-order" for name in f["channels"]}
    known = [{tuple(None if c in doubted else c for c in lane) for lane in side} for side in (got, want)]
    yield "wiring, right or called a guess", known[0] == known[1]
    yield "wiring, right", got == want
    yield "no false alarm, photographs", not faults_in(found)


def injected_faults(scene):
    """Tally name, kind, the pins at fault or None, and the words."""
    rng, words, pins = scene.rng, scene.words, scene.bus.pins
    pin = rng.choice(pins)
    yield "stuck", "stuck", {pin}, model.with_level(words, pin, rng.integers(2))
    first = rng.integers(len(pins) - 1)
    a, b = pins[first : first + 2]
    joined = rng.choice([np.bitwise_and, np.bitwise_or])(model.level(words, a), model.level(words, b))
    yield "bridged", "bridged", {a, b}, model.with_level(model.with_level(words, a, joined), b, joined)
    lane = scene.bus.lanes[rng.integers(len(scene.bus.lanes))]
    first = rng.integers(7)
    a, b = (lane[first], lane[first + 1]) if rng.integers(2) else (lane[first], rng.choice(pins))
    yield "swapped", "swapped", {a, b}, model.permute(words, (a, b), (b, a))
    yield "reversed", "reversed", None, model.permute(words, lane, lane[::-1])


def find_faults(scene):
    stated = scene.bus.options[2:] if scene.rng.integers(2) else ()
    for name, kind, pins, words in injected_faults(scene):
        if not np.array_equal(words, scene.words):
            found = scene.probe(scene.named(words), *stated)
            faults = [(finding["kind"], set(finding["channels"])) for finding in found["findings"]]
            names = {f"P{pin}" for pin in pins or ()}
            yield f"fault, {name}", any(got == kind and (not pins or channels == names) for got, channels in faults)
    found = scene.probe(scene.named(scene.words, scene.rng.uniform(1.1, 1.9) / (1 + scene.bus.ddr)), *stated)
    yield "fault, undersampled", "undersampled" in dict(faults_in(found))
    idle = model.drive(scene.bus, scene.planes, scene.codes, scene.blank)[: model.BLANK_LINES]
    found = scene.probe(scene.named(np.tile(idle, (3, 1))), *stated)
    yield "fault, only blanking", "no-active-video" in dict(faults_in(found))


def raise_no_alarm(scene):
    stated = scene.bus.options[2:] if scene.rng.integers(2) else ()
    for form in (scene.named, scene.packed):
        yield "no false alarm, patterns", not faults_in(scene.probe(form(scene.words), *stated))


def run_seed(seed, folder, picture=model.photograph):
    for trial in (find_mode, find_wiring, find_faults):
        yield from trial(Scene(seed, folder, picture))
    yield from raise_no_alarm(Scene(seed, folder, model.PATTERNS[seed % len(model.PATTERNS)]))


def tally(seeds, folder, picture=model.photograph):
    """Successes and trials by name, and the failures as pairs of seed and name."""
    results = [(seed, name, passed) for seed in seeds for name, passed in run_seed(seed, folder, picture)]
    passes, totals = Counter(name for _, name, passed in results if passed), Counter(name for _, name, _ in results)
    return passes, totals, [(seed, name) for seed, name, passed in results if not passed]


def strips_of(paths):
    """Pictures made of rows from all over one of these files, resized at 16 bits."""

    def picture(rng, height, width):
        resize = f"format=gbrp16le,scale={width}:{8 * height}"
        scaled = ffmpeg("-i", rng.choice(paths), "-vf", resize, "-f", "rawvideo", "-")
        return np.frombuffer(scaled, "<u2").reshape(3, -1, width)[[2, 0, 1], ::8] / 65535

    return picture


def main(first, count, *paths):
    with tempfile.TemporaryDirectory() as folder:
        seeds = range(int(first), int(first) + int(count))
        passes, totals, failures = tally(seeds, Path(folder), strips_of(paths) if paths else model.photograph)
    for name in sorted(totals):
        missed = " ".join(str(seed) for seed, failed in failures if failed == name)
        print(f"{name:32} {passes[name]:4} of {totals[name]:4} {passes[name] / totals[name]:7.1%}  {missed}")


if __name__ == "__main__":
    main(*sys.argv[1:])
