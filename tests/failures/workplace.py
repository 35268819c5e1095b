"""A folder with an input for each command, and a way to see what a command did to it."""
import functools
import gzip
import io
import tempfile
import wave
import zipfile
from pathlib import Path

import numpy as np

from programs import BUILD, run

VIDEO = "--mode bt656"
AUDIO = "--protocol i2s --rate 48k"
I2C = "--pins SCL=0,SDA=1"


def command(line):
    name, *arguments = line.split()
    folder = "tests/failures" if name == "library-user" else "tools"
    return [str(BUILD / folder / name), *arguments]


def tool(line, **options):
    return run(*command(line), **options)


def files(folder="."):
    return {str(path.relative_to(folder)): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def lay_out(contents):
    for name, content in contents.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_bytes(content)


def sound(frames):
    file = io.BytesIO()
    with wave.open(file, "wb") as out:
        out.setparams((2, 2, 48000, 0, "NONE", ""))
        out.writeframes(np.random.default_rng(1).bytes(4 * frames))
    return file.getvalue()


def traffic(*transfers):
    """SCL is bit 0 and SDA bit 1."""
    levels = {"0": b"\0\1\0", "1": b"\2\3\2"}
    return b"".join(b"\3\3\1\0" + b"".join(levels[bit] for byte in transfer for bit in f"{byte:08b}0") + b"\0\1\3"
                    for transfer in transfers)


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as out:
        for name, content in members.items():
            out.writestr(name, content)
    return file.getvalue()


@functools.cache
def inputs():
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "sound.wav").write_bytes(sound(600))
        for line in [
            f"advstream encode bars {VIDEO} --size 64x16 --frames 3 -o video.bin",
            f"advstream encode bars {VIDEO} --size 32x24 --frames 3 -o other.bin",
            f"advstream encode bars {VIDEO} --size 64x16 --frames 3 -o video.sr",
            f"advstream encode bars {VIDEO} --size 64x16 --frames 3 -o video.vcd",
            f"advstream encode sound.wav {AUDIO} -o audio.bin",
            f"advstream encode sound.wav {AUDIO} --slot-bits 16 -o narrow.bin",
            "advstream encode sound.wav --protocol dsd -o dsd.bin",
            "advctl --sim part.txt init --mode bt656 --trace script.txt",
            "advctl edid save 1080p60 -o edid.bin",
        ]:
            tool(line, cwd=folder)
        made = files(folder)
    table = b"Sample in Buffer,Sample in Window,TRIGGER,d[3:0]\n0,0,1,a\n1,1,0,5\n2,0,1,3\n"
    saleae = b"<SALEAE>" + bytes(12) + np.array([0, 1e-5]).tobytes() + b"\1" + bytes(7) + np.float64(5e-6).tobytes()
    return made | {
        "i2c.bin": traffic(*[b"\x98\x03\x80"] * 9, b"\xA0\0", b"\xA1" + made["edid.bin"]),
        "two-sizes.bin": made["video.bin"] + made["other.bin"],
        "two-sounds.bin": made["audio.bin"] + made["narrow.bin"],
        "video.gz": gzip.compress(made["video.bin"]),
        "edid.hex": made["edid.bin"].hex().encode(),
        "board.pins": b"DATA=7:0\n",
        "table.ila": zipped({"waveform.csv": table}),
        "table.csv": table.decode().encode("utf-16"),
        "planes.dsl": zipped({"header": "[header]\nprobe0 = A\nprobe1 = B\n", "L-0/0": "ab", "L-1/0": "cd"}),
        "tap.stp": b'<session><data_input_vec><wire name="d"/></data_input_vec><log><data>0110</data></log></session>',
        "words.hex": b"0a\n0b\n0c\n",
        "export/digital_0.bin": saleae,
        "export/digital_1.bin": saleae,
    }
