"""The cards as docs/check.md defines them, and captures of them with faults planted."""
import json
import subprocess

import numpy as np

from programs import BUILD, advstream, ffmpeg

FAULTS = ["stuck", "bridged", "swapped", "inverted", "late", "noisy"]
ONE = np.uint64(1)


def random_bits(sequence, major, minor):
    state = (sequence << 48 | np.asarray(major, "i8") << 24 | np.asarray(minor, "i8")).astype("u8")
    z = state * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ z >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ z >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return z ^ z >> np.uint64(31)


def pattern(width, height):
    """Twelve bits, as (height, width, RGB), with the border but no label."""
    y, x = np.mgrid[:height, :width]
    phase, column = x % 192, x // 16
    bits = np.where(phase < 96, random_bits(1, y, x), random_bits(2, (y + column % 4 * 4) // 16, column))
    picture = np.dstack([(bits >> np.uint64(shift)).astype(int) & 4095 for shift in (52, 40, 28)])
    grey, ruler = (phase >= 64) & (phase < 96), (phase >= 96) & (phase < 128)
    picture[grey] = picture[grey][:, :1]
    picture[ruler] = 4095 * np.array([0, 1, 0, 1, 1, 1, 0, 1])[(phase[ruler] - 96) // 4, None]
    side, top = np.minimum(x, width - 1 - x), np.minimum(y, height - 1 - y)
    border = (side < 2) | (top < 2) & (phase >= 96)
    picture[border] = 4095 * (np.minimum(side, top)[border, None] == 0)
    return picture


def sound(channels, frames, first=0):
    """24 bits, as (frame, channel)."""
    n, c = np.mgrid[first : first + frames, :channels]
    n %= 480000
    phase = n * 50 * (4 + c) % 48000
    tone = np.minimum(phase, 48000 - phase) * 2**22 // 48000 - 2**20
    return tone + (random_bits(3, c, n) >> np.uint64(48)).astype(int) - 2**15


def read_picture(path, width, height, *filters, pix_fmt="rgb24"):
    raw = ffmpeg("-i", path, *filters, "-f", "rawvideo", "-pix_fmt", pix_fmt, "-")
    return np.frombuffer(raw, "u1" if pix_fmt == "rgb24" else "<u2").reshape(height, width, 3).astype(int)


def card(width, height, path="card.png"):
    advstream("card", "--size", f"{width}x{height}", "-o", path)
    return read_picture(path, width, height)


def rgb24(picture):
    return picture[..., 0] << 16 | picture[..., 1] << 8 | picture[..., 2]


def raster(rows, bits, frames=1, blank=0, porches=(16, 32, 48), blank_lines=6):
    """Words with DE, HS and VS just above the data's bits."""
    front, sync, back = porches
    height, width = rows.shape
    words = np.full((blank_lines + height, sync + back + width + front), blank, "u8")
    words[blank_lines:, sync + back : sync + back + width] = rows | 1 << bits
    words[:, :sync] |= np.uint64(2 << bits)
    words[1:3] |= np.uint64(4 << bits)
    return np.concatenate([*[words.ravel()] * frames, words[:4].ravel()])


def wiring(bits):
    return ["--word-bytes", 8, "--pins", f"DATA={bits - 1}:0,DE={bits},HS={bits + 1},VS={bits + 2}"]


def plant(rng, words, kind, pins, sparks=None):
    """Gives (the words, the channels at fault). pins has two channels to use."""
    a, b = (np.uint64(pin) for pin in pins)
    one, other = words >> a & ONE, words >> b & ONE
    both = one & other if rng.random() < 0.5 else one | other
    levels = {
        "stuck": {a: one * np.uint64(0) + np.uint64(rng.integers(2))},
        "bridged": {a: both, b: both},
        "swapped": {a: other, b: one},
        "inverted": {a: one ^ ONE},
        "late": {a: np.roll(one, rng.choice([-1, 1]))},
        "noisy": {a: one ^ (np.arange(len(words)) % 199 == 5 if sparks is None else sparks).astype("u8")},
    }[kind]
    for pin, level in levels.items():
        words = words & ~(ONE << pin) | level << pin
    return words, sorted(int(pin) for pin in levels)


def check_file(path, *options):
    command = [BUILD / "tools" / "advstream", "check", path, *options, "--json"]
    done = subprocess.run([str(word) for word in command], capture_output=True, timeout=300)
    assert done.stdout, done.stderr
    result = json.loads(done.stdout)
    assert done.returncode == (not result["passed"])
    return result


def check(words, *options):
    np.asarray(words).astype("<u8").tofile("in.raw")
    return check_file("in.raw", *options)


def faults(result):
    """Channels of a raw file are named by their numbers."""
    return sorted(
        (finding["kind"], sorted(int(name) if name.isdigit() else name for name in finding["channels"]))
        for finding in result["findings"]
        if finding["severity"] == "fault"
    )


def notes(result):
    return sorted(finding["kind"] for finding in result["findings"] if finding["severity"] == "note")


def judged(result):
    return {pin["carries"] for pin in result["pins"] if pin["compared"]}
