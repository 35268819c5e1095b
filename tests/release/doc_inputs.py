"""Makes the files that the manual's commands take for granted."""
import struct
import sys
import zipfile
from pathlib import Path

import numpy as np

from programs import ROOT, advctl, advstream, ffmpeg

sys.path.append(str(ROOT / "docs" / "images"))
from captures import MAKERS  # noqa: E402

SMALL = ["--size", "32x8", "--frames", 2]


def encode(source, *options):
    return lambda name: advstream("encode", source, *options, "-o", name)


def words(mode, pins):
    advstream("encode", "bars", "--mode", mode, *SMALL, "--pins", pins, "--word-bytes", 8, "-o", "words.bin")
    return np.fromfile("words.bin", "<u8")


def levels(mode, pins, channels):
    """A row a sample, a column a channel."""
    return (words(mode, pins)[:, None] >> np.arange(channels, dtype=np.uint64) & np.uint64(1)).astype(np.uint8)


def clocked_bt656():
    return levels("bt656", "DATA=7:0,LLC=8", 9)


def archive(name, members):
    with zipfile.ZipFile(name, "w") as out:
        for member, content in members.items():
            out.writestr(member, content)


def sigrok(name, samples, names, rate="54 MHz"):
    probes = "".join(f"probe{n}={probe}\n" for n, probe in enumerate(names, 1))
    data = np.packbits(samples, axis=1, bitorder="little")
    metadata = f"[device 1]\ncapturefile=logic-1\nsamplerate={rate}\nunitsize={data.shape[1]}\n{probes}"
    archive(name, {"version": "2", "metadata": metadata, "logic-1-1": data.tobytes()})


def dsview(name):
    samples = clocked_bt656()
    header = f"[header]\ndevice mode = 0\ntotal samples = {len(samples)}\nsamplerate = 54 MHz\n"
    planes = {f"L-{n}/0": np.packbits(samples[:, n], bitorder="little").tobytes() for n in range(9)}
    archive(name, {"header": header + "".join(f"probe{n} = {n}\n" for n in range(9)), **planes})


def saleae_folder(name):
    Path(name).mkdir()
    for n, channel in enumerate(clocked_bt656().T):
        toggles = (np.flatnonzero(np.diff(channel)) + 1) * 2e-8
        header = struct.pack("<8siiIddQ", b"<SALEAE>", 0, 0, channel[0], 0, len(channel) * 2e-8, len(toggles))
        Path(name, f"digital_{n}.bin").write_bytes(header + toggles.astype("<f8").tobytes())


def saleae_csv(name):
    rows = [f"{n * 2e-8:.9f}, " + ", ".join(map(str, row)) for n, row in enumerate(clocked_bt656())]
    Path(name).write_text("\n".join(["Time[s], " + ", ".join(f"Channel {n}" for n in range(9)), *rows, ""]))


def vivado_table():
    rows = [
        f"{n},{n},0,{word & (1 << 36) - 1:09x},{word >> 36 & 1},{word >> 37}"
        for n, word in enumerate(words("0x80", "P35:0=35:0,DE=36,VS=37").tolist())
    ]
    header = [
        "Sample in Buffer,Sample in Window,TRIGGER,data[35:0],de,vs",
        "Radix - UNSIGNED,UNSIGNED,UNSIGNED,HEX,HEX,HEX",
    ]
    return "\n".join([*header, *rows, ""])


def signaltap(name):
    wires = "".join(f'<wire name="{wire}"/>' for wire in [*(f"tv_data[{n}]" for n in range(8)), "tv_clk"])
    samples = clocked_bt656()
    log = f'<log><data sample_depth="{len(samples)}">{"".join(map(str, samples.ravel()))}</data></log>'
    vector = f"<signal_vec><data_input_vec>{wires}</data_input_vec></signal_vec>"
    Path(name).write_text(
        f"<session><instance><signal_set>{vector}<trigger>{log}</trigger></signal_set></instance></session>"
    )


def simulation(name):
    signals = [("red", 8, 16), ("green", 8, 8), ("blue", 8, 0), ("de", 1, 24), ("vsync", 1, 25), ("pclk", 1, 26)]
    text = [
        "$timescale 1ns $end",
        *(f"$var wire {width} {wire} {wire} $end" for wire, width, _ in signals),
        "$enddefinitions $end",
    ]
    for n, word in enumerate(words("rgb24", "DATA=23:0,DE=24,VS=25,LLC=26").tolist()):
        text += [f"#{20 * n}", *(f"b{word >> low & (1 << width) - 1:b} {wire}" for wire, width, low in signals)]
    Path(name).write_text("\n".join(text) + "\n")


def tone(name, *options):
    ffmpeg("-f", "lavfi", "-i", "sine=r=48000:d=0.1", "-ac", 2, "-strict", -2, *options, name)


def sound(codec, *options):
    def make(name):
        tone("tone.mka", "-c:a", codec)
        advstream("encode", "tone.mka", *options, "-o", name)

    return make


def i2c(name, names, transactions):
    """Each transaction is a list of messages, and each message its bytes."""
    samples = [(1, 1)]
    for transaction in transactions:
        for message in transaction:
            samples += [(0, 1), (1, 1), (1, 0), (0, 0)]
            for bit in (bit for byte in message for bit in [*map(int, f"{byte:08b}"), 0]):
                samples += [(0, bit), (1, bit), (0, bit)]
        samples += [(0, 0), (1, 0), (1, 1)]
    sigrok(name, np.repeat(np.array(samples, np.uint8), 4, axis=0), names, "1 MHz")


def ddc(name):
    advctl("edid", "save", "1080p60", "-o", "sent.edid")
    i2c(name, ["SCL", "SDA"], [[b"\xa0\x00", b"\xa1" + Path("sent.edid").read_bytes()]])


# The file's name, words that the command must also hold, and how to make it. The first match counts.
RECIPES = [
    ("capture.sr", "--protocol i2s", sound("flac", "--protocol", "i2s", "--pins", "SCLK=0,LRCLK=1,DATA=2")),
    ("capture.sr", "--protocol spdif", sound("ac3", "--protocol", "spdif")),
    ("capture.sr", "--protocol dsd", sound("flac", "--protocol", "dsd")),
    ("capture.vcd", "--hbr", sound("truehd", "--protocol", "spdif", "--hbr")),
    ("capture.sr", "", lambda name: sigrok(name, clocked_bt656(), [f"D{n}" for n in range(9)])),
    ("capture.bin", "", encode("bars", "--mode", "bt656", *SMALL, "--pins", "DATA=7:0,LLC=8")),
    ("capture.dsl", "", dsview),
    ("export", "", saleae_folder),
    ("export.csv", "", saleae_csv),
    ("iladata.csv", "", lambda name: Path(name).write_text(vivado_table())),
    ("iladata.ila", "", lambda name: archive(name, {"waveform.csv": vivado_table()})),
    ("tap.stp", "", signaltap),
    ("dump.vcd", "", simulation),
    ("words.hex", "", encode("bars", "--mode", "bt656", *SMALL)),
    ("frame.bin", "", encode("bars", "--mode", "0x80", *SMALL, "--word-bytes", 4, "--pins", "DATA=15:0,DE=16")),
    ("hd.bin", "", encode("bars", "--mode", "bt1120", *SMALL)),
    ("uhd.bin", "", encode("bars", "--mode", "yuv420", "--size", "3840x2160")),
    ("ycc.bin", "", encode("bars", "--mode", "rgb24", "--colorspace", "709-full", *SMALL)),
    ("bars.png", "", lambda name: ffmpeg("-f", "lavfi", "-i", "smptebars", "-frames", 1, name)),
    ("music.flac", "", tone),
    ("boot.sr", "", lambda name: i2c(name, ["D0", "D1"], [[b"\x98\x03\x80"]])),
    ("ddc.sr", "", ddc),
]


def provide(command):
    """Makes the command's input, unless an earlier command of the page has."""
    source = command.split()[2] if len(command.split()) > 2 else ""
    if source in MAKERS and not Path(source).exists():
        MAKERS[source](source)
    for name, also, make in RECIPES:
        if name == source and also in command:
            make(name)
            return
