"""Pictures, and a pixel bus that carries them, made in numpy without the encoder.

Only the pin tables come from the product, through `advstream modes`; the video tests check those.
A word has pin n on bit n, and the sync pins and the clock above.
"""
import functools
import re
import zipfile
from dataclasses import dataclass

import numpy as np

from programs import advstream

DE, HS, VS, LLC = 56, 57, 58, 60
PLANES = {"Y": 0, "G": 0, "Cb": 1, "B": 1, "C": 1, "Cr": 2, "R": 2}
BLANK_PIXELS, BLANK_LINES = 64, 5


@dataclass(frozen=True)
class Mode:
    options: tuple
    sampling: str
    depth: int
    ddr: bool
    pixels: int
    words: int
    bits: tuple  # (word, plane, pixel, bit, pin)

    @property
    def pins(self):
        return sorted({pin for *_, pin in self.bits})

    @property
    def lanes(self):
        """The pins of each sample that has its own, most significant first."""
        samples = {}
        for _, plane, pixel, bit, pin in sorted(self.bits, key=lambda entry: -entry[3]):
            samples.setdefault((plane, pixel), []).append(pin)
        return [list(pins) for pins in dict.fromkeys(tuple(samples[key]) for key in sorted(samples))]

    @property
    def has_codes(self):
        return not (self.pixels > 1 and self.words == 1)


@functools.cache
def mode(code, chip="adv7619", yuv420=False):
    options = ("--chip", chip, "--mode", code) + ("--yuv420",) * yuv420
    text = advstream("modes", code, "--chip", chip, *options[4:]).stdout.decode()
    sampling, depth, rate, pixels, words = re.search(r"(4:\d:\d) +(\d+)-bit (.DR), (\d) pixels? in (\d)", text).groups()
    bits = [
        (word, PLANES[name], int(pixel), int(low) + i, int(pin) + i)
        for word, line in enumerate(re.findall(r"^word \d:(.*)", text, re.M))
        for name, pixel, high, low, pin in re.findall(r"([A-Za-z]+)(\d)\[(\d+):(\d+)\]=P\d+:(\d+)", line)
        for i in range(int(high) - int(low) + 1)
    ]
    return Mode(options, sampling, int(depth), rate == "DDR", int(pixels), int(words), tuple(bits))


@functools.cache
def all_modes():
    """The main stream of every mode with a published pin table. The ADV7612's are among the ADV7619's."""
    modes = [mode("0x54", yuv420=True)]
    for chip in ("adv7619", "adv7802", "adv7802-in"):
        lines = re.findall(r"^(0x..)(.*)", advstream("modes", "--chip", chip).stdout.decode(), re.M)
        modes += [mode(code, chip) for code in dict.fromkeys(code for code, rest in lines if "publish" not in rest)]
    return modes


def cloud(rng, height, width, slope):
    """Noise whose spectrum falls as natural scenes' do, with a deviation of 1."""
    frequency = np.hypot(np.fft.fftfreq(height)[:, None], np.fft.rfftfreq(width)) + 1 / width
    field = np.fft.irfft2(np.fft.rfft2(rng.normal(size=(height, width))) / frequency**slope, (height, width))
    return (field - field.mean()) / field.std()


def photograph(rng, height, width):
    """Red, green and blue from 0 to 1: clouds, overlapping shapes or texture, through a lens and a noisy sensor."""
    kind = rng.integers(3)
    light = cloud(rng, height, width, rng.uniform(*((1.3, 1.9), (1.5, 2), (1, 1.3))[kind]))
    tints = np.array([cloud(rng, height, width, rng.uniform(1.4, 2)) for _ in range(3)])
    rgb = rng.uniform(0.35, 0.6) + rng.uniform(0.1, 0.22) * light + rng.uniform(0.03, 0.12) * tints
    if kind == 1:
        y, x = np.mgrid[:height, :width]
        for _ in range(40):
            inside = np.hypot(x - rng.uniform(0, width), y - rng.uniform(0, height)) < 3 + rng.exponential(20)
            colour = rng.uniform(0.15, 0.85) + rng.normal(0, 0.1, (3, 1))
            rgb[:, inside] = colour + 0.06 * light[inside]
    rgb = (2 * rgb + np.roll(rgb, 1, 2) + np.roll(rgb, -1, 2)) / 4
    return np.clip(rgb + rng.normal(0, rng.uniform(0.1, 1.2) / 255, rgb.shape), 0, 1)


def bars(rng, height, width):
    colours = np.array([[1, 1, 0, 0, 1, 1, 0, 0], [1, 1, 1, 1, 0, 0, 0, 0], [1, 0, 1, 0, 1, 0, 1, 0]])
    return np.repeat(rng.choice([0.75, 1]) * colours[:, None, np.arange(width) * 8 // width], height, 1)


def ramp(rng, height, width):
    y, x = np.mgrid[:height, :width]
    plane = [x / width, y / height, (x + y) % 256 / 255, x * 2 % 256 / 255][rng.integers(4)]
    return np.array([plane] * 3 if rng.integers(2) else [plane, x / width, 1 - plane])


def noise(rng, height, width):
    return rng.uniform(0, 1, (3, height, width))


def grey(rng, height, width):
    return photograph(rng, height, width)[[1, 1, 1]]


def dark(rng, height, width):
    return photograph(rng, height, width) * rng.uniform(0.1, 0.5)


def flat(rng, height, width):
    return np.broadcast_to(rng.uniform(0.1, 0.9, (3, 1, 1)), (3, height, width))


def posterised(rng, height, width):
    levels = rng.choice([3, 31, 63, 219, 255])
    return np.round(photograph(rng, height, width) * levels) / levels


def noisy_bars(rng, height, width):
    return np.clip(bars(rng, height, width) + rng.normal(0, rng.uniform(0.5, 3) / 255, (3, height, width)), 0, 1)


PATTERNS = [bars, ramp, noise, grey, dark, flat, posterised, noisy_bars]


def to_planes(rgb, bus, ycbcr=False, limited=False):
    """Integer planes in FFmpeg's order. All but 4:4:4 is limited-range YCbCr."""
    step = 1 << bus.depth - 8
    red, green, blue = rgb
    if bus.sampling == "4:4:4" and not ycbcr:
        planes = [step * (16 + 219 * c) if limited else (256 * step - 1) * c for c in (green, blue, red)]
    else:
        luma = 0.299 * red + 0.587 * green + 0.114 * blue
        chroma = (blue - luma) / 1.772, (red - luma) / 1.402
        planes = [step * (16 + 219 * luma), *(step * (128 + 224 * c) for c in chroma)]
    rows, columns = 1 + (bus.sampling == "4:2:0"), 1 + (bus.sampling != "4:4:4")
    return [np.round(p).astype(np.uint64) for p in (planes[0], *(c[::rows, ::columns] for c in planes[1:]))]


def xy_word(v, h):
    return 0x80 | v << 5 | h << 4 | (v ^ h) << 3 | h << 2 | v << 1 | v ^ h


def drive(bus, planes, codes=None, blank=(16, 128, 128)):
    """A row of words for each line: blanking, a frame, blanking. codes is None, "long" or "short"."""
    height, width = planes[0].shape
    shift, lines, total = bus.depth - 8, height + 2 * BLANK_LINES, width + BLANK_PIXELS
    active, pair = slice(BLANK_LINES, BLANK_LINES + height), 1 + (bus.sampling != "4:4:4")
    if bus.sampling == "4:2:0":
        planes = [planes[0], *[np.stack(planes[1:], 1).reshape(height, -1)] * 2]
    # Chroma is kept at luma's width: Cb counts at even pixels, and Cr at odd ones.
    raster = np.array([np.full((lines, total), level << shift, np.uint64) for level in blank])
    for plane in range(3):
        raster[plane, active, BLANK_PIXELS:] = np.repeat(planes[plane], pair if plane else 1, 1)
    for line in range(lines if codes else 0):
        for h in (0, 1):
            code = [(256 << shift) - 1, 0, 0, xy_word(int(not active.start <= line < active.stop), h) << shift]
            luma, chroma = (code[1::2], code[::2]) if codes == "short" or bus.words == 4 else (code, code)
            start = 0 if h else BLANK_PIXELS - len(luma)
            raster[:, line, start : start + len(luma)] = [luma, chroma, chroma]
    syncs = np.zeros((lines, total), np.uint64)
    syncs[active, BLANK_PIXELS:] = 1 << DE
    syncs[:, 16:32] |= np.uint64(1 << HS)
    syncs[[2, -2]] |= np.uint64(1 << VS)
    words = np.repeat(syncs[:, :: bus.pixels, None], bus.words, 2)
    for word, plane, pixel, bit, pin in bus.bits:
        column = pixel + (plane == 2 and pair == 2 and pixel % 2 == 0)
        words[:, :, word] |= level(raster[plane, :, column :: bus.pixels], bit) << np.uint64(pin)
    return words.reshape(lines, -1)


def level(words, bit):
    return words >> np.uint64(bit) & np.uint64(1)


def with_level(words, bit, levels):
    return words & ~np.uint64(1 << bit) | np.uint64(levels) << np.uint64(bit)


def gather(words, bits):
    """The bits in this order, from bit 0 up."""
    return sum(level(words, bit) << np.uint64(place) for place, bit in enumerate(bits))


def permute(words, bits, sources):
    result = words
    for bit, source in zip(bits, sources):
        result = with_level(result, bit, level(words, source))
    return result


def oversample(words, ratio, ddr=False, lead=0.5):
    """What a free-running analyzer sees, with the data changing lead words before each clock edge."""
    time = np.arange(int(words.size * ratio)) / ratio
    clock = (time - lead) % (1 + ddr) < (1 + ddr) / 2
    return with_level(words.ravel()[time.astype(int)], LLC, clock)


def raw_bytes(words, size):
    return np.ascontiguousarray(words.ravel(), "<u8").view("u1").reshape(-1, 8)[:, :size].tobytes()


def write_raw(path, words, size):
    path.write_bytes(raw_bytes(words, size))
    return path


def write_sigrok(path, words, names):
    """names has one for each bit from 0, or None where there is no probe."""
    size = (len(names) + 7) // 8
    probes = "".join(f"probe{bit + 1}={name}\n" for bit, name in enumerate(names) if name)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("version", "2")
        archive.writestr("metadata", f"[device 1]\ncapturefile=logic-1\nsamplerate=100 MHz\nunitsize={size}\n{probes}")
        archive.writestr("logic-1-1", raw_bytes(words, size))
    return path


def pin_names(pins, syncs=True):
    names = {pin: f"P{pin}" for pin in pins} | {LLC: "LLC"} | ({DE: "DE", HS: "HS", VS: "VS"} if syncs else {})
    return [names.get(bit) for bit in range(64)]
