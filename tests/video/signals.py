"""Video signals built without the library: 8-bit 4:2:2 with AV codes, and RGB with sync pins."""
import json
from pathlib import Path

import numpy as np

from programs import advstream

# XY by F and V, from the table in BT.656.
SAV = {(0, 0): 0x80, (0, 1): 0xAB, (1, 0): 0xC7, (1, 1): 0xEC}
EAV = {(0, 0): 0x9D, (0, 1): 0xB6, (1, 0): 0xDA, (1, 1): 0xF1}
DE, HS, VS, FIELD = (1 << bit for bit in range(24, 28))


def decode(words, *options, status=0):
    """The frames' bytes and the report."""
    np.concatenate([np.ravel(part) for part in words]).tofile("in.bin")
    Path("out.raw").unlink(missing_ok=True)
    advstream("decode", "in.bin", *options, "-o", "out.raw", "--report", "report.json", status=status)
    frames = np.fromfile("out.raw", np.uint8) if status == 0 else None
    return frames, json.loads(Path("report.json").read_text())


class Bt656:
    """Pictures are rows of Cb Y Cr Y bytes. A line is EAV, blanking, SAV, pixels."""

    options = ["--mode", "bt656"]
    blank_words = 40
    above, below = 3, 2

    @staticmethod
    def pictures(count, width=96, height=12, seed=1):
        return np.random.default_rng(seed).integers(1, 255, (count, height, 2 * width), np.uint8)

    def line(self, pixels, field, blank, vsync=False):
        filler = [0x80, 0x10] * (self.blank_words // 2 - 4)
        head = [255, 0, 0, EAV[field, blank], *filler, 255, 0, 0, SAV[field, blank]]
        return np.concatenate([head, np.resize([0x80, 0x10], len(pixels)) if blank else pixels]).astype(np.uint8)

    def lines(self, pictures, fields=1, closed=True):
        """A list of lines; self.at[frame, row] is the index of that row's."""
        lines, self.at = [], {}
        for number, picture in enumerate(pictures):
            for field in range(fields):
                lines += [self.line(picture[0], field, 1, n == 1) for n in range(self.above)]
                for row in range(field, len(picture), fields):
                    self.at[number, row] = len(lines)
                    lines.append(self.line(picture[row], field, 0))
                lines += [self.line(picture[0], field, 1)] * self.below
        return lines + [self.line(pictures[-1][0], 0, 1, n == 1) for n in range(self.above * closed)]

    @staticmethod
    def planes(picture):
        return [picture[:, 1::2], picture[:, 0::4], picture[:, 2::4]]

    def planar(self, pictures):
        return np.concatenate([plane.ravel() for picture in pictures for plane in self.planes(picture)])

    def wrong_rows(self, got, pictures):
        """The (frame, row) pairs in which the decoded bytes differ from the pictures."""
        assert len(got) == len(self.planar(pictures))
        wrong, at = set(), 0
        for number, picture in enumerate(pictures):
            for plane in self.planes(picture):
                rows = (got[at : at + plane.size].reshape(plane.shape) != plane).any(axis=1)
                wrong |= {(number, int(row)) for row in np.flatnonzero(rows)}
                at += plane.size
        return wrong


class Rgb(Bt656):
    """Pictures are rows of 0xRRGGBB words, to which a line adds its sync pins."""

    def __init__(self, pins="DE=24,HS=25,VS=26,FIELD=27"):
        self.options = ["--mode", "rgb24", "--word-bytes", 4, "--pins", "R=23:16,G=15:8,B=7:0," + pins]

    @staticmethod
    def pictures(count, width=192, height=12, seed=1):
        return np.random.default_rng(seed).integers(0, 1 << 24, (count, height, width), np.uint32)

    def line(self, pixels, field, blank, vsync=False):
        words = np.concatenate([np.zeros(self.blank_words, np.uint32), pixels * 0 if blank else pixels | DE])
        words[10:20] |= HS
        return words | np.uint32(VS * vsync | FIELD * field)

    @staticmethod
    def planes(picture):
        return [(picture >> shift).astype(np.uint8) for shift in (8, 0, 16)]


def timed(pictures, h, v, fields=1, positive=True, extra_lines=8):
    """RGB words as CEA-861 draws them: h and v are (front, sync, back), and time starts at a VS."""
    width, rows = pictures.shape[2], pictures.shape[1] // fields
    period, field_lines = width + sum(h), rows + sum(v)
    frame_lines = field_lines * fields + fields - 1
    words = np.zeros((frame_lines * len(pictures) + extra_lines, period), np.uint32)
    words[:, : h[1]] |= HS
    for number in range(len(pictures) + 1):
        for field in range(fields):
            vsync = number * frame_lines * period + field * (frame_lines * period // 2)
            words.reshape(-1)[vsync : vsync + v[1] * period] |= VS
            top = number * frame_lines + field * (field_lines + 1) + v[1] + v[2]
            if number < len(pictures):
                words[top : top + rows, h[1] + h[2] : period - h[0]] |= pictures[number, field::fields] | DE
    return words.ravel() ^ np.uint32(0 if positive else HS | VS)
