"""Buses that carry no sound and no I2C. Each maker takes a random generator and gives levels by wire and step."""
import numpy as np


def bits_of(values, width=8, lowest_first=False):
    places = np.arange(width) if lowest_first else np.arange(width - 1, -1, -1)
    return (np.asarray(values)[:, None] >> places & 1).ravel()


def payload(rng, count):
    """Bytes as buses carry them: noise, a count, text, mostly one value, or a converter's 16-bit sine."""
    sine = (2000 + 1500 * np.sin(np.arange(count) * 0.05) + rng.normal(0, 3, count)).astype(int)
    return [rng.integers(0, 256, count), np.arange(count) % 256, np.resize(list(b"Hello, world. "), count),
            np.where(rng.random(count) < 0.1, rng.integers(0, 256, count), rng.choice([0, 255])),
            np.column_stack([sine >> 8, sine & 255]).ravel()[:count]][rng.integers(5)]


def clocked(*lines, gate=1, idle=0, late=0):
    """Two steps a bit, with the clock first."""
    ticks = np.resize([late, 1 - late], 2 * len(lines[0])) & np.repeat(np.broadcast_to(gate, len(lines[0])), 2)
    return np.vstack([ticks ^ idle, *(np.repeat(line, 2) for line in lines)])


def in_transfers(data, length, gap, rest):
    rows = data[:len(data) // length * length].reshape(-1, length)
    return np.pad(rows, ((0, 0), (gap, 0)), constant_values=rest).ravel()


def spi(rng, free_running=False):
    length = rng.choice([8, 9, 12, 16, 24, 32, 40, 64, 72, 1024])
    gap = rng.integers(1, 40)
    select = in_transfers(np.zeros(4096, int), length, gap, 1)
    lines = [in_transfers(bits_of(payload(rng, 512)), length, gap, rng.integers(2)) for _ in range(2)]
    return clocked(select, *lines, gate=1 if free_running else 1 - select, idle=rng.integers(2), late=rng.integers(2))


def free_running_spi(rng):
    return spi(rng, True)


def spi_reads(rng):
    """Mode 3, with a command and then zeros, so that the data line makes what look like START and STOP."""
    length = 8 * rng.choice([2, 8, 9])
    rows = np.zeros((40, length + 8), int)
    rows[:, :2] = rows[:, -2:] = 1
    rows[:, 4:12] = bits_of([rng.integers(1, 128)])
    gate = np.pad(np.ones((40, length), int), ((0, 0), (4, 4))).ravel()
    return clocked(1 - gate, rows.ravel(), gate=gate, idle=1, late=1)


def quad_spi(rng):
    lines = [in_transfers(line, 256, 9, 1) for line in bits_of(payload(rng, 2048)).reshape(-1, 4).T]
    select = in_transfers(np.zeros(4096, int), 256, 9, 1)
    return clocked(select, *lines, gate=1 - select)


def uart(rng):
    def line():
        characters = bits_of(payload(rng, 400) << 1 | 0xFE00, 10 + rng.integers(3), True)
        return np.pad(characters.repeat(4), (rng.integers(200), 4000), constant_values=1)[:19000]
    return np.vstack([line(), line()])


def jtag(rng):
    moves = np.concatenate([[1, 0, 0, *[0] * rng.choice([4, 31, 34]), 1, 1, 0] for _ in range(150)])
    lines = [bits_of(payload(rng, 1000))[:len(moves)] for _ in range(2)]
    return clocked(moves, *lines)


def swd(rng):
    """The target's bits change on the other edge."""
    levels = clocked(np.concatenate([[*bits_of([0xA5]), 1, 1, 0, 0, *bits_of(payload(rng, 4)), *[0] * 9]
                                     for _ in range(80)])).repeat(2, 1)
    levels[1] = np.where(np.arange(levels.shape[1]) // 4 % 53 > 8, np.roll(levels[1], -1), levels[1])
    return levels


def mdio(rng):
    return clocked(np.concatenate([[*[1] * 32, 0, 1, 1, 0, *bits_of([1, i % 32], 5), 1, 0, *bits_of(payload(rng, 2))]
                                   for i in range(70)]))


def ps2(rng):
    """Data changes while the clock is high."""
    data = in_transfers(bits_of(payload(rng, 100) << 1 | 0x400 | rng.integers(0, 2, 100) << 9, 11, True), 11, 8, 1)
    gate = in_transfers(np.ones(1100, int), 11, 8, 0)
    levels = clocked(data, gate=gate, idle=1).repeat(2, 1)
    levels[1] = np.roll(levels[1], 1)
    return levels


def pulses(high, whole):
    lengths = np.column_stack(np.broadcast_arrays(high, whole - high)).ravel()
    return np.repeat(np.arange(len(lengths)) % 2 ^ 1, lengths)[None]


def one_wire(rng):
    return 1 - pulses(np.where(np.arange(800) % 80, 10 - 9 * bits_of(payload(rng, 100)), 80),
                      np.where(np.arange(800) % 80, 12, 160))


def led_strip(rng):
    return pulses(1 + bits_of(payload(rng, 600)), 3)


def remote_control(rng):
    return 1 - np.hstack([np.hstack([pulses(16, 24), pulses(1, 2 + 2 * bits_of(payload(rng, 4))), pulses(1, 70)])
                          for _ in range(12)])


def pwm(rng):
    return clocked(pulses((32 + 25 * np.sin(np.arange(200) * rng.uniform(0.02, 0.3))).astype(int), 64)[0],
                   np.arange(12800) // 32 % 2)


def manchester(rng):
    bits = bits_of(payload(rng, 500))
    return clocked(np.column_stack([bits, 1 - bits]).ravel())


def biphase_mark(rng):
    bits = bits_of(payload(rng, 500))
    return np.column_stack([np.ones_like(bits), bits]).cumsum()[None] % 2


def counter(rng):
    count = np.arange(20000) % rng.choice([1 << 16, 800, 1000, 384])
    count = count ^ count >> 1 if rng.integers(2) else count
    return bits_of(count, 12).reshape(-1, 12).T


def quadrature(rng):
    place = np.cumsum(rng.random(20000) < 0.1 + 0.09 * np.sin(np.arange(20000) / 900))
    return np.vstack([place >> 1 & 1, (place + 1) >> 1 & 1])


def character_lcd(rng):
    data = bits_of(payload(rng, 300)).reshape(-1, 4).T.repeat(8, 1)
    return np.vstack([np.resize([0, 0, 1, 1, 0, 0, 0, 0], 4800), np.arange(4800) % 272 > 16, data])


def bitmap(rng, width, rows):
    """Blocks of a few pixels, as of text, so that each row is much like the last."""
    return (rng.random((rows // 3 + 1, width // 2)) < 0.3).repeat(3, 0).repeat(2, 1)[:rows].ravel() ^ (
        rng.random(width * rows) < 0.03)


def led_panel(rng):
    """A steady clock, a latch, row addresses and up to six lines of pixels."""
    width = rng.choice([32, 64, 128])
    place = np.arange(width * 160)
    return clocked(place % width == 0, *(place // width >> bit & 1 for bit in range(3)),
                   *(bitmap(rng, width, 160) for _ in range(rng.choice([1, 2, 6]))))


def monochrome_video(rng):
    width = rng.choice([64, 96, 256, 400])
    place = np.arange(width * 80)
    return clocked(place % width >= width // 8, place // width % 40 > 2,
                   bitmap(rng, width, 80) & (place % width > width // 4))


def parallel_converter(rng):
    count = np.arange(8000)
    return clocked(count // 32 % 2, *bits_of((128 + 100 * np.sin(count * 0.7) + rng.normal(0, 2, 8000)).astype(int))
                   .reshape(-1, 8).T)


def ac97(rng):
    frames = np.zeros((80, 256), int)
    frames[:, [0, 3, 4]] = 1
    sound = (rng.choice([300, 20000]) * np.sin(np.arange(80) * 0.13)).astype(int)
    frames[:, 56:72] = frames[:, 76:92] = bits_of(sound, 16).reshape(-1, 16)
    return clocked(np.arange(frames.size) % 256 < 16, np.roll(frames.ravel(), 1))


def floating(rng):
    return np.cumsum(rng.random((8, 30000)) < rng.uniform(0.001, 0.3, (8, 1)), 1) % 2


MAKERS = [spi, free_running_spi, spi_reads, quad_spi, uart, jtag, swd, mdio, ps2, one_wire, led_strip, remote_control,
          pwm, manchester, biphase_mark, counter, quadrature, character_lcd, led_panel, monochrome_video,
          parallel_converter, ac97, floating]


def capture_of(maker, seed):
    """Samples and their rate. Half are at the pace of an audio bit clock, which is the hardest case."""
    rng = np.random.default_rng(seed)
    levels = maker(rng).astype(np.uint64)
    words = sum(wire << np.uint64(bit) for bit, wire in zip(rng.permutation(16), levels))
    ratio = rng.uniform(1.6, 7)
    steps = rng.choice([6.144e6, 5.6448e6, 3.072e6, 24.576e6]) if seed % 2 else 10 ** rng.uniform(3.2, 7.3)
    return words[(np.arange(int(len(words) * ratio)) / ratio).astype(int)], int(steps * ratio)
