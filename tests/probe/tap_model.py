"""A pixel bus among the other signals of a design, saved as an FPGA's analyzer or a simulator saves it.

Run it to print how often detection is right, does not know, and is wrong:

    PYTHONPATH=tests python3 tests/probe/tap_model.py FIRST_SEED COUNT [PHOTOGRAPH...]
"""
import json
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

import pixel_bus_model as model
import rates
from programs import advstream, ffmpeg

BUSES = ["rgb24", "lanes", "narrow-lanes", "rgb444", "rgb565-wide", "rgb565", "yc16", "uyvy", "yuyv", "codes", "gray"]
# Data, the three colours, DE, HS, VS and the clock.
NAMES = [
    "rx_data rx_r rx_g rx_b rx_de rx_hs rx_vs rx_pclk",
    "vid_pData vid_red vid_green vid_blue vid_pVDE vid_pHSync vid_pVSync PixelClk",
    "cam_d R G B HREF HSYNC VSYNC PCLK_cam",
    "oPIXEL oVGA_R oVGA_G oVGA_B oVGA_BLANK_N oVGA_HS oVGA_VS oVGA_CLK",
    "dout red green blue active h_sync v_sync clk",
    "probe3 q_r q_g q_b probe0 probe1 probe2 probe9",
    "n41 r g b n17 n5 n23 n8",
]


def desktop(rng, height, width):
    """A flat ground, a white window with grey text, and a few icons."""
    rgb = np.ones((3, height, width)) * rng.uniform(0, 0.8, (3, 1, 1))
    left, right = sorted(rng.integers(8, width - 8, 2))
    text = np.clip(0.9 + 1.5 * model.cloud(rng, height, width, 0.7), 0, 1)
    rgb[:, :, left:right] = np.where(np.arange(height)[:, None] % 14 < 9, text, 1)[:, left:right]
    for x in rng.integers(0, width - 16, 3):
        rgb[:, :, x : x + 16] = rng.uniform(0, 1, (3, height, 8)).repeat(2, 2)
    return rgb


def crops_of(paths):
    """Pictures made of neighbouring rows from one of these files."""

    def photograph(rng, height, width):
        scaled = ffmpeg(
            "-i", rng.choice(paths), "-vf", f"scale={width}:{width * 3 // 4}", "-pix_fmt", "gbrp", "-f", "rawvideo", "-"
        )
        top = rng.integers(width * 3 // 4 - height)
        return np.frombuffer(scaled, "u1").reshape(3, -1, width)[[2, 0, 1], top : top + height] / 255

    return photograph


def drive(kind, rgb):
    """The mode, its other options, {role: (width, rows of words)}, the blanking, and the decoded planes."""
    red, green, blue = np.round(255 * rgb).astype(int)
    y, cb, cr = (plane.astype(int) for plane in model.to_planes(rgb, model.mode("0x80")))
    chroma = np.stack([cb, cr], -1).reshape(y.shape)
    cut = {"narrow-lanes": (4, 4, 4), "rgb444": (4, 4, 4), "rgb565": (5, 6, 5), "rgb565-wide": (5, 6, 5)}.get(
        kind, (8, 8, 8)
    )
    lanes = [plane >> 8 - bits for plane, bits in zip((red, green, blue), cut)]
    planes = [lanes[i] << 8 - cut[i] for i in (1, 2, 0)]
    packed = lanes[0] << cut[1] + cut[2] | lanes[1] << cut[2] | lanes[2]
    if kind.endswith("lanes"):
        return "rgb24", {role: (bits, lane) for role, bits, lane in zip("RGB", cut, lanes)}, [0], planes
    if kind == "rgb565":
        return kind, {"DATA": (8, np.stack([packed >> 8, packed & 255], -1).reshape(len(y), -1))}, [0], planes
    if kind.startswith("rgb"):
        return "rgb24", {"DATA": (sum(cut), packed)}, [0], planes
    if kind == "gray":
        return kind, {"DATA": (8, green)}, [0], [green]
    if kind == "yc16":
        return kind, {"DATA": (16, y << 8 | chroma)}, [0x1080], [y, cb, cr]
    words = np.stack([y, chroma] if kind == "yuyv" else [chroma, y], -1).reshape(len(y), -1)
    return "bt656", {"DATA": (8, words)}, [0] if kind == "yuyv" else [0x80, 0x10], [y, cb, cr]


class Tap:
    """One seed's capture in self.path, the picture in self.planes, and in self.options all that is true of it."""

    def __init__(self, seed, folder, photograph=model.photograph, size=None):
        self.rng = rng = np.random.default_rng(seed)
        self.kind, self.form = BUSES[seed % len(BUSES)], rng.choice(["ila", "stp", "vcd"])
        self.picture = rng.choice([photograph, photograph, desktop, model.bars])
        width, height = size or (int(rng.choice([160, 320, 640])), int(rng.integers(6, 28)))
        mode, lanes, blank, self.planes = drive(self.kind, self.picture(rng, height, width))
        self.naming = int(rng.integers(len(NAMES)))
        names = dict(zip(["DATA", *"RGB", "DE", "HS", "VS", "LLC"], NAMES[self.naming].split()))
        signals = self.raster(lanes, blank)
        roles = [role for role in signals if role != "HS" or rng.integers(2)]
        roles = [role for role in roles if self.kind != "codes" or role == "DATA"]
        named = {names[role]: signals[role] for role in roles} | self.bystanders(signals, next(iter(lanes)))
        ratio = 2 if self.form == "vcd" else int(rng.choice([1, 1, 4]))
        named = {name: (bits, values.repeat(ratio)) for name, (bits, values) in named.items()}
        time = np.arange(len(signals["DE"][1]) * ratio)
        if ratio > 1:
            roles.append("LLC")
            named[names["LLC"]] = 1, (time % ratio < ratio / 2).astype(int)
            named["sys_clk"] = 1, (time / (0.77 * ratio)).astype(int) % 2
        named = {name: named[name] for name in rng.permutation(list(named))}
        self.path = {"ila": write_ila, "stp": write_stp, "vcd": write_vcd}[self.form](folder, named)
        pins = {role: f"{role}={names[role]}" for role in roles}
        if self.kind in ("rgb444", "rgb565-wide"):
            runs = ["11:8", "7:4", "3:0"] if self.kind == "rgb444" else ["15:11", "10:5", "4:0"]
            pins["DATA"] = ",".join(f"{role}={names['DATA']}[{run}]" for role, run in zip("RGB", runs))
        self.options = [["--mode", mode], *(["--pins", text] for text in pins.values())] + [["--order", "yuyv"]] * (
            self.kind == "yuyv"
        )

    def raster(self, lanes, blank):
        """Two frames between three pulses of VS."""
        height, width = next(iter(lanes.values()))[1].shape
        lead = 4 * int(self.rng.integers(6, 40))
        inside = np.s_[4 : 4 + height, lead:]

        def frames(level, words):
            rows = np.resize(level, (height + 6, lead + width))
            rows[inside] = words
            return rows

        rows = {role: (bits, frames(blank, words)) for role, (bits, words) in lanes.items()}
        rows |= {"DE": (1, frames(0, 1)), "HS": (1, frames(0, 0)), "VS": (1, frames(0, 0))}
        rows["HS"][1][:, 8:16] = rows["VS"][1][1:3] = 1
        for line, words in enumerate(rows["DATA"][1] if self.kind == "codes" else []):
            is_blank = int(not 4 <= line < 4 + height)
            words[:4], words[lead - 4 : lead] = ([255, 0, 0, model.xy_word(is_blank, h)] for h in (1, 0))
        flip = {role: int(self.rng.integers(2)) for role in ("HS", "VS")}
        return {
            role: (bits, np.concatenate([a.ravel(), a.ravel(), a[:4].ravel()]) ^ flip.get(role, 0))
            for role, (bits, a) in rows.items()
        }

    def bystanders(self, signals, data_role):
        rng, de, (bits, data) = self.rng, signals["DE"][1], signals[data_role]
        time, period = np.arange(len(de)), np.diff(np.flatnonzero(np.diff(signals["HS"][1]))[:3:2])[0]
        others = {
            "wr_addr": (17, np.cumsum(de) + 5000),
            "pos_x": (11, time % period),
            "k7": (9, time // period),
            "reset_n": (1, (time > 20).astype(int)),
            "status": (16, rng.integers(0, 1 << 16, len(de) // 301 + 1).repeat(301)[: len(de)]),
            "prbs": (8, rng.integers(0, 256, len(de))),
            "stage2": (bits, np.roll(data, 2)),
            "wr_en": (1, np.roll(de, 3)),
            "byte_sel": (1, de & time),
            "fsm": (3, de * 2 + np.roll(de, 5) + 4 * np.roll(de, -9)),
        }
        return {name: signal for name, signal in others.items() if rng.integers(2)}

    def frames(self):
        return b"".join(plane.astype("u1").tobytes() for plane in self.planes) * 2


def write_ila(folder, signals):
    heads = [f"design_1_i/{name}_IBUF" + f"[{bits - 1}:0]" * (bits > 1) for name, (bits, _) in signals.items()]
    columns = [np.char.mod(f"%0{(bits + 3) // 4}x", values & (1 << bits) - 1) for bits, values in signals.values()]
    rows = [f"{i},{i},0,{','.join(row)}" for i, row in enumerate(zip(*columns))]
    top = [
        "Sample in Buffer,Sample in Window,TRIGGER," + ",".join(heads),
        "Radix - UNSIGNED,UNSIGNED,UNSIGNED" + ",HEX" * len(heads),
    ]
    (folder / "tap.csv").write_text("\n".join(top + rows) + "\n")
    return folder / "tap.csv"


def write_stp(folder, signals):
    """Quartus lists the bits of a bus in the order of the alphabet."""
    wires = {
        f"top:u|{name}{f'[{i}]' * (bits > 1)}~reg0": values >> i & 1
        for name, (bits, values) in signals.items()
        for i in sorted(range(bits), key=str)
    }
    levels = (np.array(list(wires.values()), "u1").T + ord("0")).tobytes().decode()
    names = "".join(f'<wire name="{name}"/>' for name in wires)
    log = f'<log><data sample_depth="{len(levels) // len(wires) - 1}">{levels}</data></log>'
    signal_set = f"<signal_vec><data_input_vec>{names}</data_input_vec></signal_vec><trigger>{log}</trigger>"
    (folder / "tap.stp").write_text(f"<session><instance><signal_set>{signal_set}</signal_set></instance></session>")
    return folder / "tap.stp"


def write_vcd(folder, signals):
    head = "".join(
        f"$var wire {bits} v{i} {name}{f' [{bits - 1}:0]' * (bits > 1)} $end\n"
        for i, (name, (bits, _)) in enumerate(signals.items())
    )
    steps = {}
    for i, (bits, values) in enumerate(signals.values()):
        values = values & (1 << bits) - 1
        for time in np.flatnonzero(np.diff(values, prepend=-1)).tolist():
            steps.setdefault(time, []).append(f"b{values[time]:b} v{i}\n")
    body = "".join(f"#{10 * time}\n{''.join(steps[time])}" for time in sorted(steps))
    (folder / "tap.vcd").write_text(
        f"$timescale 1ns $end\n$scope module tb $end\n{head}$upscope $end\n$enddefinitions $end\n{body}"
    )
    return folder / "tap.vcd"


def judge(tap):
    found = json.loads(advstream("probe", tap.path, "--json").stdout)
    is_right = (
        found["args"][:1] == ["decode"] and advstream(*found["args"], "-f", "raw", "-o", "-").stdout == tap.frames()
    )
    if rates.faults_in(found):
        return "false alarm"
    if found["certain"]:
        return "right and certain" if is_right else "wrong and certain"
    return "right, not certain" if is_right else "cannot tell"


def main(first, count, *paths):
    outcomes, misses = Counter(), {}
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(int(first), int(first) + int(count)):
            tap = Tap(seed, Path(folder), crops_of(paths) if paths else model.photograph)
            outcomes[outcome := judge(tap)] += 1
            misses.setdefault(outcome, []).append(f"{seed}:{tap.kind}/{tap.picture.__name__}/{tap.naming}")
    for outcome, times in outcomes.most_common():
        print(f"{outcome:20} {times:4} of {count}", *misses[outcome] * (outcome != "right and certain"))


if __name__ == "__main__":
    main(*sys.argv[1:])
