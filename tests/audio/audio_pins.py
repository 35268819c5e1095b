"""The audio pins, worked out from the timing diagrams without the library's help.

A sound is an int32 array of frames by channels, with each sample in the top bits.
"""
import json
from pathlib import Path

import numpy as np

from programs import advstream, ffmpeg, stream_info

CONSUMER_48K = "040000020b"


def random_sound(frames, channels=2, bits=24, seed=1):
    half = 1 << bits - 1
    return (np.random.default_rng(seed).integers(-half, half, (frames, channels)) << 32 - bits).astype(np.int32)


def tones(frames, channels=2, bits=16, pitches=None, level=0.5):
    """At 48 kHz, with a pitch for each channel."""
    pitches = 997 + 331 * np.arange(channels) if pitches is None else pitches
    waves = np.sin(np.outer(np.arange(frames), pitches) * 2 * np.pi / 48000 + 1)
    return (np.rint(waves * level * 2 ** (bits - 1)).astype(np.int64) << 32 - bits).astype(np.int32)


def msb_first(values, width):
    """The low bits of each value, along a new last axis."""
    return (values[..., None] >> np.arange(width - 1, -1, -1) & 1).astype(np.uint8)


def framed(slots, delay, start_level, first_phase=None):
    """LRCLK and the data lines, a level a clock, from bits by frame, line and clock. Both ends show their edge."""
    frames, lines, clocks = slots.shape
    data = np.pad(slots.transpose(1, 0, 2).reshape(lines, -1), ((0, 0), (3 + delay, 3)))
    phase = (np.arange(data.shape[1]) - 3) % clocks
    return np.vstack([(phase < (first_phase or clocks // 2)) == start_level, data]).astype(np.uint8)


def serial_pins(sound, protocol="i2s", bits=24, slot=32, delay=None, pulse=None):
    """pulse is the level and the width of a TDM frame pulse."""
    levels = msb_first(sound.astype(np.int64) >> 32 - bits, bits)
    levels = np.pad(levels, ((0, 0), (0, 0), (slot - bits, 0) if protocol == "right" else (0, slot - bits)))
    late = protocol in ("i2s", "tdm")
    slots = levels.reshape(len(sound), 1 if protocol == "tdm" else sound.shape[1] // 2, -1)
    return framed(slots, int(late) if delay is None else delay, *(pulse or [not late]))


def subframes(sound, status=CONSUMER_48K, invalid=0, user=0):
    """Time slots 4 to 30 of IEC 60958, by frame, channel and slot."""
    block = np.unpackbits(np.frombuffer(bytes.fromhex(status).ljust(24, b"\0"), np.uint8), bitorder="little")
    flags = np.broadcast_arrays(invalid, user, np.resize(block, len(sound))[:, None], sound)[:3]
    return np.dstack([msb_first(sound >> 8, 24)[..., ::-1], *flags]).astype(np.uint8)


def aes3_pins(slots, zeros_first=0, delay=0, start_level=1, flag_both=False):
    flag = np.zeros(slots.shape[:2], np.uint8)
    flag[::192, ::1 if flag_both else 2] = 1
    levels = np.pad(np.dstack([slots, flag]), ((0, 0), (0, 0), (zeros_first, 4 - zeros_first)))
    return framed(levels.reshape(len(slots), -1, 64), delay, start_level)


def spdif_pins(slots, bad_parity=()):
    """A level a half-cell on each line. bad_parity lists pairs of frame and channel."""
    frames, channels, _ = slots.shape
    parity = slots.sum(axis=2, dtype=np.uint8) % 2
    for place in bad_parity:
        parity[place] ^= 1
    changes = np.zeros((frames, channels, 32, 2), np.uint8)
    changes[:, :, 4:, 0] = 1
    changes[:, :, 4:, 1] = np.dstack([slots, parity])
    changes = changes.reshape(frames, channels // 2, 2, 64)
    for frame_step, side, widths in ((1, 0, (3, 3, 1)), (192, 0, (3, 1, 1)), (1, 1, (3, 2, 1))):
        changes[::frame_step, :, side, :8] = np.isin(range(8), np.cumsum((0, *widths)))
    changes = np.pad(changes.transpose(1, 0, 2, 3).reshape(channels // 2, -1), ((0, 0), (3, 3)))
    changes[:, -3] = 1
    return (changes.cumsum(axis=1) % 2).astype(np.uint8)


def pack(pins):
    return sum(levels << bit for bit, levels in enumerate(pins))


def with_clock(pins, samples_a_clock=4):
    """What an analyzer sees: SCLK in bit 0, rising in the middle of each level, and the pins above it."""
    halves = np.repeat(pack(pins) << 1, 2)
    halves[1::2] |= 1
    return resample(halves, samples_a_clock / 2)


def resample(words, ratio, jitter=0.0):
    """ratio is the samples a word, or that for each word. Each word starts up to jitter words early or late."""
    lengths = np.broadcast_to(ratio, len(words))
    ends = lengths.cumsum() + lengths * np.random.default_rng(2).uniform(-jitter, jitter, len(words))
    return np.repeat(words, np.diff(np.floor(ends + 0.37).astype(int), prepend=0))


def with_bounce(samples, bit, share, rebounds=1):
    """That share of the line's edges are followed by pulses of one sample."""
    edges = np.flatnonzero(np.diff(samples >> bit & 1))[:-1] + 1
    edges = edges[np.random.default_rng(3).random(len(edges)) < share]
    for rebound in range(rebounds):
        samples[edges + 1 + 2 * rebound] ^= 1 << bit
    return samples


class Decoded:
    """Runs `advstream audio` on raw samples."""

    def __init__(self, samples, sample_rate, protocol, *options, output="out.wav", status=0):
        samples.astype(np.uint8).tofile("in.bin")
        rate = ["--sample-rate", round(sample_rate)] if sample_rate else []
        protocol = ["--protocol", protocol] if protocol else []
        done = advstream("audio", "in.bin", *rate, *protocol, *options, "-o", output, "--report", "report.json",
                         status=status)
        self.stderr, self.stdout, self.output = done.stderr, done.stdout, output
        self.report = json.loads(Path("report.json").read_text()) if status != 2 else {"events": []}
        self.events = [event["kind"] for event in self.report["events"]]

    @property
    def sound(self):
        return read_sound(self.output)

    def parts(self, *keys):
        return [tuple(part[key] for key in keys) for part in self.report["outputs"]]


def read_sound(path):
    """As FFmpeg plays it."""
    channels = int(stream_info(path, "channels")["channels"])
    return np.frombuffer(ffmpeg("-i", path, "-f", "s32le", "-"), "<i4").reshape(-1, channels)


def raw_sound(decoded):
    """From the output out.raw, which is far quicker than asking FFmpeg."""
    part = decoded.report["outputs"][0]
    size = max(2, (part["bits"] + 7) // 8)
    samples = np.fromfile(part["path"], np.uint8).reshape(-1, size)
    return np.pad(samples, ((0, 0), (4 - size, 0))).view("<i4").reshape(-1, part["channels"])


def decode_pcm(*arguments):
    decoded = Decoded(*arguments, output="out.raw")
    return raw_sound(decoded), decoded


def wrong_frames(got, sent):
    assert got.shape == sent.shape
    return np.flatnonzero((got != sent).any(axis=1)).tolist()
