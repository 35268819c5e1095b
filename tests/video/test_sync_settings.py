"""What the settings of UG-237 do to the sync pins and the AV codes, on signals drawn here."""
from pathlib import Path

import numpy as np
import pytest

from programs import advstream
from signals import EAV, SAV, Bt656, decode

PINS = {"DE": 16, "HS": 17, "VS": 18, "FIELD": 19}


class Television:
    """Two frames of yc16 as CEA-861 draws them, from the front porch before the first VS.

    Data and sync are separate arrays until words() joins them.
    """

    def __init__(self, name, h, v, height, fields=1):
        self.name, self.h, self.v, self.fields = name, h, v, fields
        self.period, rows = 720 + sum(h), height // fields
        self.lines = (rows + sum(v)) * fields + fields - 1
        self.pictures = np.random.default_rng(1).integers(1, 255, (2, height, 1440), np.uint8)
        self.tops = [sum(v) + field * (self.lines // 2 + 1) for field in range(fields)]
        self.rows, self.total = rows, 2 * self.lines + 14
        self.data = np.full((self.total, self.period), 0x1080, np.uint32)
        for frame, picture in enumerate(self.pictures):
            for field, top in enumerate(self.tops):
                self.data[frame * self.lines + top :][:rows, sum(h) :] = picture[field::fields].view("<u2")

    def draw(self, pulses):
        levels = np.zeros(self.total * self.period, np.uint32)
        for start, end in pulses:
            levels[max(start, 0) : max(end, 0)] = 1
        return levels

    def active_lines(self, s):
        for frame in range(2):
            for field, top in enumerate(self.tops):
                even = "_EVEN" * field
                top += frame * self.lines
                yield from range(top + s.get("DE_V_END" + even, 0), top + self.rows + s.get("DE_V_START" + even, 0))

    def sync(self, s):
        """Each signal, active high, under the settings s."""
        period, (front, width, _), v = self.period, self.h, self.v
        frames = range(0, 3 * self.lines, self.lines)
        hs = [(front + s.get("START_HS", 0), front + width + s.get("END_HS", 0))]
        de = sum(self.h) + s.get("DE_H_START", 0), period + s.get("DE_H_END", 0)
        vs = [
            [(frame + v[0]) * period + front + field * self.lines * period // 2 + lines * period for lines in edges]
            for frame in frames
            for field, even in enumerate(["", "_EVEN"][: self.fields])
            for edges in [(s.get("START_VS" + even, 0), v[1] + s.get("END_VS" + even, 0))]
        ]
        second = v[0] + self.lines // 2 + s.get("START_FE", 0), v[0] + self.lines + s.get("START_FO", 0)
        return {
            "DE": self.draw(np.add.outer(np.array(list(self.active_lines(s))) * period, de)),
            "HS": self.draw(np.add.outer(np.arange(-1, self.total + 1) * period, hs[0])),
            "VS": self.draw(vs),
            "FIELD": self.draw(np.add.outer([-self.lines, *frames], second) * period * (self.fields - 1)),
        }

    def words(self, **pins):
        return sum((levels << np.uint32(PINS[name]) for name, levels in pins.items()), self.data.ravel())

    def check(self, words, pins, *options):
        wiring = ",".join(["DATA=15:0", *(f"{name}={PINS[name]}" for name in pins)])
        got, report = decode([words], "--mode", "yc16", "--word-bytes", 4, "--pins", wiring, *options)
        assert report["events"] == []
        assert not Bt656().wrong_rows(got, self.pictures)
        return report["formats"][0]

    def encoded(self, *options):
        """The encoder's words for the same pictures."""
        header = f"YUV4MPEG2 W720 H{self.rows * self.fields} F25:1 I{'pt'[self.fields - 1]} C422\n".encode()
        frames = [b"FRAME\n" + Bt656().planar([picture]).tobytes() for picture in self.pictures]
        Path("in.y4m").write_bytes(header + b"".join(frames))
        bus = ["--mode", "yc16", "--timing", self.name, "--word-bytes", 4]
        advstream("encode", "in.y4m", *bus, *options, "-o", "e.bin")
        return np.fromfile("e.bin", "<u4")


P240 = Television("240p60", (19, 62, 57), (4, 3, 15), 240)
PAL = Television("576i50", (12, 63, 69), (2, 3, 19), 576, 2)
ALL_PINS = ["--pins", "DATA=15:0,DE=16,HS=17,VS=18,FIELD=19"]


def as_option(settings):
    return ["--set", ",".join(f"{name}={value}" for name, value in settings.items())]


def assert_same_start(got, expected):
    assert len(got) > 0.97 * len(expected) and np.array_equal(got, expected[: len(got)])


@pytest.mark.parametrize(
    "tv, settings, wirings",
    [
        (P240, dict(START_HS=9), ["HS VS"]),
        (P240, dict(START_HS=-101, END_HS=-120), ["HS VS", "DE HS VS"]),
        (P240, dict(START_HS=301, END_HS=310), ["HS VS"]),
        (P240, dict(START_VS=-8, END_VS=-8), ["HS VS", "DE VS"]),
        (P240, dict(START_VS=7, END_VS=5), ["HS VS"]),
        (P240, dict(DE_H_START=1, DE_H_END=1), ["DE VS"]),
        (P240, dict(DE_H_START=-7, DE_H_END=-40), ["DE"]),
        (P240, dict(DE_V_START=7, DE_V_END=2), ["DE VS", "DE"]),
        (P240, dict(DE_V_START=-3, DE_V_END=4), ["DE VS", "DE"]),
        (PAL, dict(START_VS=1, END_VS=2, START_VS_EVEN=-2, END_VS_EVEN=3), ["HS VS"]),
        (PAL, dict(DE_V_END=-2, DE_V_START_EVEN=1, DE_V_END_EVEN=3, DE_H_START=200), ["DE VS", "DE FIELD"]),
        (PAL, dict(START_FE=-5, START_FO=4), ["HS FIELD", "DE FIELD"]),
    ],
    ids=lambda value: ",".join(value) if isinstance(value, dict) else "",
)
def test_moved_sync(tv, settings, wirings):
    sync = tv.sync(settings)
    sync["HS"], sync["VS"] = 1 - sync["HS"], 1 - sync["VS"]
    words = tv.words(**sync)
    for pins in wirings:
        tv.check(words, pins.split(), "--timing", tv.name, *as_option(settings))
    assert_same_start(tv.encoded(*ALL_PINS, *as_option(settings)), words)


def test_a_timing_is_recognised_under_its_shifts():
    settings = dict(START_HS=3, END_HS=-5)
    assert P240.check(P240.words(**P240.sync(settings)), ["HS", "VS"], *as_option(settings))["timing"] == "240p60"


def test_the_shifts_are_not_made_when_the_component_processor_is_bypassed():
    P240.check(P240.words(**P240.sync({})), ["DE"], "--set", "DE_H_START=1,CP_COMPLETE_BYPASS_IN_HDMI_MODE=1")


@pytest.mark.parametrize("dx, dy", [(-4, 0), (3, -2), (0, 5)])
def test_offset(dx, dy):
    sync = {name: np.roll(levels, -dx - dy * P240.period) for name, levels in P240.sync({}).items()}
    sync["HS"], sync["VS"] = 1 - sync["HS"], 1 - sync["VS"]
    for pins in (["HS", "VS"], ["DE", "VS"]):
        P240.check(P240.words(**sync), pins, "--timing", "240p60", "--offset", f"{dx},{dy}")
    got, lines = P240.encoded(*ALL_PINS, "--offset", f"{dx},{dy}"), np.s_[9 * 858 : 500 * 858]
    assert np.array_equal(got[lines], P240.words(**sync)[lines])


@pytest.mark.parametrize(
    "settings, carried",
    [
        ("F_OUT_SEL=1", dict(DE="FIELD", HS="!HS", VS="!VS")),
        ("F_OUT_SEL=1,INV_F_POL=1", dict(DE="!FIELD", HS="!HS")),
        ("VS_OUT_SEL=0,INV_F_POL=1", dict(DE="!DE", VS="FIELD")),
        ("VS_OUT_SEL=0,INV_VS_POL=1", dict(HS="!HS", VS="!FIELD")),
        ("INV_F_POL=1", dict(DE="!DE", FIELD="FIELD")),
    ],
)
def test_field_on_another_pin(settings, carried):
    sync = PAL.sync({})
    words = PAL.words(**{pin: sync[name.strip("!")] ^ name.startswith("!") for pin, name in carried.items()})
    found = PAL.check(words, carried, "--set", settings)
    assert found["interlaced"] and found["timing"] == "576i50"
    wiring = ",".join(["DATA=15:0", *(f"{pin}={PINS[pin]}" for pin in carried)])
    assert_same_start(PAL.encoded("--pins", wiring, "--set", settings + ",AVCODE_INSERT_EN=0"), words)


def test_field_rises_a_line_later_in_high_definition():
    wiring = ["--mode", "gray", "--pins", "DATA=5:0,HS=6,FIELD=7"]
    advstream("encode", "ramp", *wiring, "--timing", "1080i60", "--frames", 1, "-o", "in.bin")
    # SMPTE 274M: F rises with line 564, and the capture starts two lines before line 1.
    field = np.fromfile("in.bin", "u1")[::2200] >> 7
    assert list(np.flatnonzero(np.diff(field))) == [1, 564, 1126]
    got = np.frombuffer(advstream("decode", "in.bin", *wiring, "-f", "raw", "-o", "-").stdout, "u1")
    words = np.fromfile("in.bin", "u1").reshape(-1, 2200)
    # Its pictures are lines 21 to 560 and 584 to 1123.
    assert np.array_equal(got.reshape(540, 2, 1920), np.stack([words[22:562], words[585:1125]], 1)[..., 280:] << 2)


def with_codes(tv, eav_at, sav_end, active):
    words = tv.data.copy().ravel()
    for line in range(tv.total):
        for start, xy in ((eav_at, EAV), (sav_end - 4, SAV)):
            code = np.array([0xFF, 0, 0, xy[0, line not in active]]) * 0x101
            words[line * tv.period + start :][:4] = code
    return words


@pytest.mark.parametrize(
    "settings, eav_at, sav_end",
    [
        (dict(DE_H_START=-3, DE_H_END=5, DE_V_END=-1), 5, 135),
        (dict(DE_H_START=-3, DE_V_END=-1, DE_WITH_AVCODE=0), 0, 138),
        (dict(AV_POS_SEL=0), 19, 81),
        (dict(AV_POS_SEL=0, START_HS=2, END_HS=-1), 21, 80),
    ],
)
def test_moved_codes(settings, eav_at, sav_end):
    active = set(P240.active_lines(settings if settings.get("DE_WITH_AVCODE", 1) else {}))
    words = with_codes(P240, eav_at, sav_end, active)
    P240.check(words, [], *as_option(settings))
    assert_same_start(P240.encoded(*as_option(settings)), words)


def test_codes_at_the_hs_of_no_listed_timing_bring_a_note():
    signal = Bt656()
    np.concatenate(signal.lines(signal.pictures(2))).tofile("in.bin")
    message = advstream("decode", "in.bin", *signal.options, "--set", "AV_POS_SEL=0", "-f", "null").stderr
    assert "keeps its porches" in message


@pytest.mark.parametrize(
    "settings, code",
    [
        ("REPL_AV_CODE=0", lambda xy: [255, 255, 0, 0, 0, 0, xy, xy]),
        ("REPL_AV_CODE=1", lambda xy: [255, 0, 0, xy]),
        ("REPL_AV_CODE=1,SWAP_SPLIT_AV=0", lambda xy: [0, 255, xy, 0]),
    ],
)
def test_codes_on_one_lane_at_double_rate(settings, code):
    signal, pictures = Bt656(), Bt656.pictures(2)
    lines = [np.uint8([*code(line[3]), *line[4:36], *code(line[39]), *line[40:]]) for line in signal.lines(pictures)]
    got, report = decode(lines, "--mode", "bt656-ddr")
    assert not signal.wrong_rows(got, pictures) and not report["events"]
    advstream("encode", "bars", "--mode", "bt656-ddr", "--size", "64x8", "--set", settings, "-o", "e.bin")
    assert Path("e.bin").read_bytes().startswith(bytes([*code(0xB6), 0x80, 0x10]))
    # At single rate, the other two forms come from a wrong word size or byte order.
    decode(lines, "--mode", "bt656", "--sync", "av", status=int(code(0x80) != [255, 0, 0, 0x80]))


def test_the_second_stream_ignores_the_main_streams_de():
    signal, pictures = Bt656(), Bt656.pictures(2)
    words = np.concatenate(signal.lines(pictures)).astype("<u2")
    words |= (np.arange(len(words)) % 116 >= 20).astype("<u2") << 8
    options = ["--chip", "adv7802", "--mode", "0x28", "--aux", "--pins", "DATA=7:0,DE=8"]
    got, report = decode([words], *options)
    assert not signal.wrong_rows(got, pictures) and report["formats"][0]["sync"] == "av"
    (words & 0x133).tofile("in.bin")
    assert "belong to the main stream" in advstream("decode", "in.bin", *options, "-f", "null").stderr


@pytest.mark.parametrize("reset, pix_fmt", [("98 FF 80\n", "yuv444p"), ("", "gbrp")])
def test_a_reset_means_the_reset_values(reset, pix_fmt):
    Path("setup.txt").write_text(reset + "98 03 40\n")
    found = decode([np.zeros(96, "u1")], "--regs", "setup.txt", "--sync", "none", "--size", "8x4")[1]["formats"][0]
    assert found["pix_fmt"] == pix_fmt


@pytest.mark.parametrize(
    "options, words",
    [
        ("--set START_HS=70", "START_HS and END_HS"),
        ("--set START_VS=3", "START_VS and END_VS"),
        ("--set DE_H_START=-138", "DE_H_START and DE_H_END"),
        ("--set DE_H_START=-135,AVCODE_INSERT_EN=1", "no room for EAV and SAV"),
        ("--offset 4", "DX,DY"),
        ("--offset 0,256", "255 lines"),
    ],
)
def test_impossible_shifts_are_refused(options, words):
    command = ["encode", "bars", "--mode", "yc16", "--timing", "240p60", *ALL_PINS, *options.split(), "-o", "e.bin"]
    assert words in advstream(*command, status=2).stderr
