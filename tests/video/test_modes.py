"""Pin maps against the data sheets' tables."""
import re
import zlib
from pathlib import Path

import numpy as np
import pytest

from programs import advstream, ffmpeg

# CRC-32 of the 8-byte words (pin n on bit n) that carry planes(), worked out bit by bit from the
# data sheets' pin tables by a separate program.
# fmt: off
WORD_CHECKSUMS = {
    "adv7619": {
        "0x00": 0xF7817652, "0x01": 0xECD02133, "0x02": 0x68477B57, "0x06": 0x9ABA11C4,
        "0x0A": 0x4E7188B2, "0x20": 0xF7817652, "0x21": 0xECD02133, "0x22": 0x68477B57,
        "0x2A": 0x4E7188B2, "0x40": 0xBA116378, "0x41": 0x931762F8, "0x42": 0x6317559E,
        "0x46": 0x50F6DC6F, "0x54": 0xDB809818, "0x60": 0xBA116378, "0x61": 0x931762F8,
        "0x62": 0x6317559E, "0x80": 0x26436F32, "0x81": 0x222C2CFB, "0x82": 0x97FB65EE,
        "0x86": 0x448D238A, "0x8A": 0x342979FC, "0x94": 0x27315245, "0x95": 0xE104B0FE,
        "0x96": 0x4F9DF8B3, "0x54 --yuv420": 0x699773C5,
    },
    "adv7612": {
        "0x00": 0xF7817652, "0x01": 0xECD02133, "0x02": 0x68477B57, "0x06": 0x9ABA11C4,
        "0x0A": 0x4E7188B2, "0x20": 0xF7817652, "0x21": 0xECD02133, "0x22": 0x68477B57,
        "0x40": 0xBA116378, "0x41": 0x931762F8, "0x42": 0x6317559E, "0x46": 0x50F6DC6F,
        "0x60": 0xBA116378, "0x61": 0x931762F8, "0x62": 0x6317559E, "0x80": 0x26436F32,
        "0x81": 0x222C2CFB, "0x82": 0x97FB65EE, "0x86": 0x448D238A, "0x8A": 0x342979FC,
    },
    "adv7802": {
        "0x00": 0xB0EA8FDF, "0x01": 0xD20A48DA, "0x02": 0x432864EE, "0x03": 0xBAE1AB65,
        "0x04": 0x59556B0B, "0x05": 0xCF591EF1, "0x06": 0xC63AAC91, "0x07": 0xD013767D,
        "0x08": 0x6198E6AB, "0x09": 0xBFB76B36, "0x0A": 0x5E28C0BA, "0x0B": 0xF98333F5,
        "0x0C": 0xF7821018, "0x0D": 0x71D61760, "0x0E": 0x74A503F2, "0x0F": 0x20ECB5F5,
        "0x10": 0xB0EA8FDF, "0x11": 0xD20A48DA, "0x12": 0x432864EE, "0x13": 0xBAE1AB65,
        "0x14": 0x59556B0B, "0x15": 0x82087619, "0x1A": 0x5E28C0BA, "0x1B": 0xF98333F5,
        "0x1C": 0xF7821018, "0x1D": 0x71D61760, "0x28": 0xCF591EF1, "0x28 --aux": 0x917EF4DC,
        "0x29": 0xC63AAC91, "0x29 --aux": 0xDB4BE99F, "0x2A": 0xA3ACB9CE, "0x2A --aux": 0xE19C5603,
        "0x2B": 0x5DB1CAF9, "0x2B --aux": 0x4494118D, "0x2C": 0x0AC9E6B2, "0x2D": 0xE96670E4,
        "0x2E": 0x148B499C, "0x38": 0xCF591EF1, "0x38 --aux": 0x917EF4DC, "0x39": 0xC63AAC91,
        "0x39 --aux": 0xDB4BE99F, "0x3A": 0xA3ACB9CE, "0x3A --aux": 0xE19C5603, "0x3B": 0x5DB1CAF9,
        "0x3B --aux": 0x4494118D, "0x3C": 0x0AC9E6B2, "0x3D": 0xE96670E4, "0x3E": 0x148B499C,
    },
    "adv7802-in": {
        "0x00": 0xD4FF040B, "0x01": 0x2D2FF956, "0x04": 0x24743F9F, "0x06": 0xFE9BFFC1,
        "0x07": 0xDC839002,
    },
}
# fmt: on
MODES = [(chip, mode) for chip, modes in WORD_CHECKSUMS.items() for mode in modes]
UNFRAMED = ["--word-bytes", 8, "--pins", "P53:0=53:0", "--sync", "none"]


def planes(sampling, depth):
    index = np.arange({"444": 384, "422": 256, "420": 192}[sampling], dtype=np.uint64)
    return ((index * index * 2654435761 >> 11) % (1 << depth)).astype("<u2" if depth > 8 else "u1").tobytes()


@pytest.mark.parametrize("chip, mode", MODES)
def test_every_published_mode(chip, mode):
    options = ["--chip", chip, "--mode", *mode.split()]
    sampling, depth = re.search(r"(4:\d:\d) +(\d+)-bit", advstream("modes", *options).stdout.decode()).groups()
    sampling, depth = sampling.replace(":", ""), int(depth)
    sent = planes(sampling, depth)
    tag = sampling + (f"p{depth}" if depth > 8 else "mpeg2" * (sampling == "420"))
    Path("in.y4m").write_bytes(f"YUV4MPEG2 W64 H2 F25:1 C{tag}\nFRAME\n".encode() + sent)
    options += [*UNFRAMED, "--size", "64x2", "--colorspace", "601"]
    advstream("encode", "in.y4m", *options, "-o", "bus.bin")
    assert zlib.crc32(Path("bus.bin").read_bytes()) == WORD_CHECKSUMS[chip][mode]
    assert advstream("decode", "bus.bin", *options, "-f", "raw", "-o", "-").stdout == sent


def test_all_99_are_covered():
    """Those are the modes that the tool lists with published pins."""
    listed = set()
    for chip in WORD_CHECKSUMS:
        for line in advstream("modes", "--chip", chip).stdout.decode().splitlines():
            if line.startswith("0x") and ", pins " not in line:
                listed.add((chip, " ".join([line[:4], *re.findall(r"--\w+", line)])))
    assert listed == set(MODES) and len(listed) == 99


@pytest.mark.parametrize(
    "options, words, samples",
    [
        ("--mode 0x40", [0xAB << 28 | 0xCD << 16 | 0xEF << 4], [0xCD, 0xEF, 0xAB]),
        ("--mode 0x40 --set OP_CH_SEL=0", [0xAB << 28 | 0xCD << 16 | 0xEF << 4], [0xAB, 0xCD, 0xEF]),
        ("--mode 0x42 --set OP_CH_SEL=4", [0x123456789], [0x789, 0x123, 0x456]),
        ("--mode 0x42 --set PIXBUS_MSB_TO_LSB_REORDER=1", [0x001002800], [0x400, 0x800, 0x001]),
        ("--mode 0x46", [1 << 35 | 1 << 18 | 1 << 17 | 1 << 12 | 1 << 3 | 1 << 1], [0x601, 0x800, 0xA00]),
        (
            "--mode 0x0A",
            [0x1 << 32 | 0x23 << 16, 0x4 << 32 | 0x56 << 16, 0x7 << 32, 0x89 << 16],
            [0x564, 0x890, 0x231, 0x007],
        ),
        (
            "--mode 0x24",
            [0x1 << 32 | 0x23 << 16, 0x4 << 32 | 0x56 << 16, 0x7 << 32, 0x89 << 16],
            [0x564, 0x890, 0x231, 0x007],
        ),
        (
            "--mode 0x80 --set OP_SWAP_CB_CR=1",
            [0x11 << 16 | 0x22 << 4, 0x33 << 16 | 0x44 << 4],
            [0x11, 0x33, 0x44, 0x22],
        ),
        (
            "--mode 0x20 --set OP_SWAP_CB_CR=1",
            [0x11 << 16, 0x22 << 16, 0x33 << 16, 0x44 << 16],
            [0x22, 0x44, 0x11, 0x33],
        ),
        ("--chip adv7611 --mode 0x40", [0xABCDEF], [0xCD, 0xEF, 0xAB]),
        ("--chip adv7611 --mode 0x40 --set OP_CH_SEL=0", [0xABCDEF], [0xAB, 0xCD, 0xEF]),
        ("--chip adv7611 --mode 0x40 --set PIXBUS_MSB_TO_LSB_REORDER=1", [0x010203], [0x40, 0x80, 0xC0]),
        ("--chip adv7611 --mode 0x80", [0x1122, 0x3344], [0x11, 0x33, 0x22, 0x44]),
        ("--chip adv7611 --mode 0x00", [0x1100, 0x2200, 0x3300, 0x4400], [0x22, 0x44, 0x11, 0x33]),
        ("--set OP_FORMAT_SEL=0x54", [0x112233445566], [0x11, 0x44, 0x22, 0x55, 0x33, 0x66]),
        ("--chip adv7802 --mode 0x15", [0x12 << 22 | 0x4 << 16, 0x6 << 26 | 0x3 << 22 | 0x5 << 16], [0x34, 0x12, 0x56]),
    ],
)
def test_words_worked_out_by_hand(options, words, samples):
    np.array(words, "<u8").tofile("in.bin")
    width = len(samples) // 3 if len(samples) % 3 == 0 else 2
    got = advstream(
        "decode", "in.bin", *options.split(), *UNFRAMED, "--size", f"{width}x1", "-f", "raw", "-o", "-"
    ).stdout
    assert list(np.frombuffer(got, "u1" if len(got) == len(samples) else "<u2")) == samples


def test_an_unpublished_mode_needs_roles():
    np.array([0x123456], "<u4").tofile("in.bin")
    options = [
        "decode",
        "in.bin",
        "--mode",
        "0x4C",
        "--word-bytes",
        4,
        "--sync",
        "none",
        "--size",
        "1x1",
        "-f",
        "raw",
        "-o",
        "-",
    ]
    assert advstream(*options, "--pins", "R=7:0,G=15:8,B=23:16").stdout == b"\x34\x12\x56"
    for pins in ([], ["--pins", "P31:0=31:0"]):
        assert "no pin table is published" in advstream(*options, *pins, status=2).stderr


def test_inverted_and_missing_probes():
    np.array([0b1010_01101_11000], "<u2").tofile("in.bin")
    got = advstream(
        "decode",
        "in.bin",
        "--mode",
        "rgb24",
        "--pins",
        "R=0:4,G=!9:5,B=13:10",
        "--sync",
        "none",
        "--size",
        "1x1",
        "-f",
        "raw",
        "-o",
        "-",
    ).stdout
    assert list(got) == [0b10010_000, 0b1010_0000, 0b00011_000]


@pytest.mark.parametrize("mode, packed, planar", [("0x80", "uyvy422", "yuv422p"), ("0x40", "bgr24", "gbrp")])
def test_the_default_layout_is_ffmpegs(mode, packed, planar):
    Path("in.bin").write_bytes(np.random.default_rng(1).bytes(70 * 6 * 6))
    expected = ffmpeg(
        "-f",
        "rawvideo",
        "-pixel_format",
        packed,
        "-video_size",
        "70x6",
        "-i",
        "in.bin",
        "-pix_fmt",
        planar,
        "-f",
        "rawvideo",
        "-",
    )
    assert (
        advstream("decode", "in.bin", "--mode", mode, "--sync", "none", "--size", "70x6", "-f", "raw", "-o", "-").stdout
        == expected
    )


def test_modes_shows_pins_under_settings():
    text = advstream("modes", "rgb24", "--set", "op_ch_sel=0").stdout.decode()
    assert "G0[7:0]=P35:28 B0[7:0]=P23:16 R0[7:0]=P11:4" in text
    assert "0x3E" in advstream("modes", "--chip", "adv7802").stdout.decode()
