"""Every form of sync, and captures that start and end anywhere."""
import numpy as np
import pytest

from programs import advstream
from signals import DE, EAV, HS, SAV, VS, Bt656, Rgb, decode, timed

VGA = dict(h=(16, 96, 48), v=(10, 2, 33), positive=False)
PAL = dict(h=(12, 63, 69), v=(2, 3, 19), fields=2, positive=False)


def assert_exact(signal, words, pictures, *options):
    got, report = decode(words, *signal.options, *options)
    assert report["events"] == []
    assert not signal.wrong_rows(got, pictures)
    return report["formats"][0]


@pytest.mark.parametrize("signal", [Bt656(), Rgb(), Rgb("DE=24")], ids=["codes", "pins", "DE"])
def test_any_start_and_end(signal):
    pictures = signal.pictures(4)
    words = np.concatenate(signal.lines(pictures))
    random = np.random.default_rng(3)
    first, last = signal.at[0, 0] * 232 + 41, (signal.at[3, 11] + 1) * 232 - 1
    for _ in range(25):
        start, end = first + random.integers(0, 14 * 232), last - random.integers(0, 13 * 232)
        assert_exact(signal, [words[start:end]], pictures[1:3])


@pytest.mark.parametrize("signal", [Bt656(), Rgb(), Rgb("DE=24")], ids=["codes", "pins", "DE"])
@pytest.mark.parametrize("rows", [1, 2, 7])
def test_a_few_lines_are_a_picture(signal, rows):
    pictures = signal.pictures(1)
    words = np.concatenate(signal.lines(pictures))[signal.at[0, 1] * 232 + 100 :][: (rows + 1) * 232]
    assert_exact(signal, [words], pictures[:, 2 : 2 + rows])


@pytest.mark.parametrize("signal", [Bt656(), Rgb()], ids=["codes", "pins"])
def test_lines_on_both_sides_of_blanking_are_stacked(signal):
    pictures = signal.pictures(2)
    words = np.concatenate(signal.lines(pictures))[signal.at[0, 7] * 232 + 99 : signal.at[1, 3] * 232 + 99]
    assert_exact(signal, [words], [np.concatenate([pictures[0, 8:], pictures[1, :3]])])


def test_a_capture_triggered_on_the_first_pixel():
    signal = Rgb()
    pictures = signal.pictures(3)
    words = np.concatenate(signal.lines(pictures))[signal.at[0, 0] * 232 + 40 : (signal.at[2, 11] + 1) * 232]
    assert_exact(signal, [words], pictures)


def test_partial_keeps_cut_frames_in_place():
    signal = Bt656()
    pictures = signal.pictures(3)
    words = np.concatenate(signal.lines(pictures))[signal.at[0, 3] * 232 + 99 : signal.at[2, 5] * 232 + 99]
    pictures[0, :4] = pictures[2, 5:] = [0x80, 0x10] * 96
    assert_exact(signal, [words], pictures, "--partial")


def test_a_capture_that_starts_in_the_second_field():
    signal = Bt656()
    pictures = signal.pictures(3, height=24)
    assert assert_exact(signal, signal.lines(pictures, fields=2)[signal.at[0, 1] - 2 :], pictures[1:])["interlaced"]


def test_525_lines_keep_all_487():
    signal = Bt656()
    signal.blank_words, signal.above, signal.below = 276, 16, 3
    pictures = signal.pictures(2, 720, 487)
    found = assert_exact(signal, signal.lines(pictures, fields=2), pictures)
    assert (found["height"], found["timing"], round(found["fps"], 3)) == (487, "480i60", 29.97)


@pytest.mark.parametrize(
    "field, swap",
    [("AV_INV_V", {(f, v): (f, 1 - v) for f, v in SAV}), ("AV_INV_F", {(f, v): (1 - f, v) for f, v in SAV})],
)
def test_inverted_flags(field, swap):
    signal = Bt656()
    pictures = signal.pictures(2, height=24)
    words = np.array(signal.lines(pictures, fields=2))
    for column, codes in ((3, EAV), (39, SAV)):
        words[:, column] = [{codes[key]: codes[swap[key]] for key in codes}[xy] for xy in words[:, column]]
    assert_exact(signal, [words], pictures, "--set", f"{field}=1")


def test_codes_without_protection_bits():
    signal = Bt656()
    pictures = signal.pictures(2)
    words = np.array(signal.lines(pictures))
    words[:, [3, 39]] &= 0xF0
    assert_exact(signal, [words], pictures)


@pytest.mark.parametrize("kept", [[0], [36], [0, 36]], ids=["EAV", "SAV", "both"])
@pytest.mark.parametrize("blank_lines", ["whole", "codes only", "gone"])
def test_blanking_stripped_by_a_fifo(kept, blank_lines):
    signal = Bt656()
    pictures = signal.pictures(3, height=24)
    lines = []
    for line in signal.lines(pictures, fields=2):
        active = not line[3] & 0x20
        if active or blank_lines != "gone":
            lines += [line[at : at + 4] for at in kept] + [line[40:]] * (active or blank_lines == "whole")
    assert_exact(signal, lines, pictures)


def test_size_marks_frames_where_nothing_else_does():
    signal = Rgb("DE=24")
    pictures = signal.pictures(3)
    assert_exact(signal, [line for line in signal.lines(pictures) if line[-1] & DE], pictures, "--size", "192x12")


def test_lines_of_uneven_length_are_shown_at_the_commonest():
    signal = Rgb("DE=24")
    lines = signal.lines(signal.pictures(1))[signal.above :]
    for row, line in enumerate(lines[:12]):
        lines[row] = np.append(line, line[-1:].repeat([0, 1, 2, 3, 0][row % 5]))
    report = decode(lines, *signal.options)[1]
    assert report["formats"][0]["width"] == 192 and {event["kind"] for event in report["events"]} >= {"line-length"}


def test_irregular_blanking():
    signal = Bt656()
    pictures = signal.pictures(3)
    random = np.random.default_rng(5)
    assert_exact(
        signal,
        [np.insert(line, 8, [0x80, 0x10] * random.integers(0, 400)) for line in signal.lines(pictures)],
        pictures,
    )


@pytest.mark.parametrize("pins", ["DE=24", "DE=24,HS=25,VS=26"])
@pytest.mark.parametrize("start", [0, 1500])
def test_polarity_of_de_is_measured(pins, start):
    signal = Rgb(pins)
    pictures = signal.pictures(3)
    assert_exact(signal, [np.concatenate(signal.lines(pictures))[start:] ^ DE], pictures[start > 0 :])


def test_blanking_longer_than_the_line():
    signal = Rgb("DE=24")
    signal.blank_words = 500
    pictures = signal.pictures(3, height=100)
    assert_exact(signal, [np.concatenate(signal.lines(pictures))[5000:]], pictures[1:])


@pytest.mark.parametrize("name, size, timing", [("640x480p60", (640, 480), VGA), ("576i50", (720, 576), PAL)])
@pytest.mark.parametrize(
    "pins, by_name", [("HS=25,VS=26", True), ("HS=!25,VS=26", True), ("DE=24,VS=26", False), ("DE=24", False)]
)
@pytest.mark.parametrize("start", [0, 100_003])
def test_standard_timings(name, size, timing, pins, by_name, start):
    signal = Rgb(pins)
    pictures = signal.pictures(3, *size)
    found = assert_exact(
        signal, [timed(pictures, **timing)[start:]], pictures[start > 0 :], *["--timing", name] * by_name
    )
    assert (found["timing"], found["sync"]) == (name, "hv" if by_name else "de")


@pytest.mark.parametrize("pin, fault", [(HS, "pulse"), (VS, "pulse"), (HS, "lost word")])
def test_damage_with_hs_and_vs(pin, fault):
    signal = Rgb("HS=25,VS=26")
    pictures = signal.pictures(2, 640, 480)
    words = timed(pictures, **VGA)
    at = (525 + 35 + 100) * 800 + 400
    words[at] ^= pin * (fault == "pulse")
    got, report = decode(
        [words if fault == "pulse" else np.delete(words, at)], *signal.options, "--sync", "hv", "--timing", "vga"
    )
    assert signal.wrong_rows(got, pictures) == (set() if fault == "pulse" else {(1, 100)})
    assert [(event["frame"], event["line"]) for event in report["events"]] == [(1, 100)]


def test_the_wrong_timing_is_named():
    signal = Rgb("HS=25,VS=26")
    timed(signal.pictures(1, 640, 480), **VGA).tofile("in.bin")
    message = advstream(
        "decode", "in.bin", *signal.options, "--sync", "hv", "--timing", "480p60", "-f", "null", status=1
    ).stderr
    assert "every 800 words, but 480p60 has 858" in message


@pytest.mark.parametrize("rate, fps", [("25.175M", 60000 / 1001), ("25.2M", 60), ("12M", 12e6 / 800 / 525)])
def test_frame_rate_is_measured(rate, fps):
    signal = Rgb()
    pictures = signal.pictures(2, 640, 480)
    found = assert_exact(signal, [timed(pictures, **VGA)], pictures, "--sample-rate", rate)
    assert found["fps"] == pytest.approx(fps, 1e-6) and not found["fps_assumed"]


def crc18(words):
    """SMPTE 292's shift register, a bit at a time."""
    register = 0
    for word in words:
        for bit in range(10):
            feedback = (register ^ int(word) >> bit) & 1
            register = register >> 1 ^ feedback * (1 << 17 | 1 << 13 | 1 << 12)
    return register


def guard(bits):
    return bits & 0x1FF | (~bits & 0x100) << 1


def bt1120(pictures):
    """20-bit words, a row for each line, of pictures shaped (frame, row, chroma or luma, x)."""
    lines, previous = [], [[], []]
    for picture in [*pictures, []]:
        for number, pixels in enumerate([None] * 3 + list(picture), 1):
            lanes = []
            for lane, level in enumerate((0x200, 0x040)):
                head = [0x3FF, 0, 0, EAV[0, pixels is None] << 2, guard(number << 2), guard(0)]
                crc = crc18([*previous[lane], *head])
                previous[lane] = [level] * pictures.shape[3] if pixels is None else pixels[lane]
                lanes.append(
                    [
                        *head,
                        guard(crc),
                        guard(crc >> 9),
                        *[level] * 12,
                        0x3FF,
                        0,
                        0,
                        SAV[0, pixels is None] << 2,
                        *previous[lane],
                    ]
                )
            lines.append(np.array(lanes[0], np.uint32) | np.array(lanes[1], np.uint32) << 10)
    return np.array(lines)


@pytest.mark.parametrize("width", [32, 600])
@pytest.mark.parametrize("flip", [0, 1, 1 << 15])
def test_bt1120_line_numbers_and_crc(width, flip):
    pictures = np.random.default_rng(1).integers(4, 1016, (2, 6, 2, width), np.uint16)
    words = bt1120(pictures)
    words[14, 24 + 7] ^= flip
    got, report = decode([words], "--mode", "bt1120", "--word-bytes", 4)
    assert [(e["kind"], e["frame"], e["line"]) for e in report["events"]] == [("crc", 1, 2)] * bool(flip)
    planes = [
        plane.ravel() for picture in pictures for plane in (picture[:, 1], picture[:, 0, 0::2], picture[:, 0, 1::2])
    ]
    assert np.count_nonzero(got.view("<u2") != np.concatenate(planes)) == bool(flip)


def test_bt1120_line_numbers_show_where_whole_lines_were_lost():
    pictures = np.random.default_rng(1).integers(4, 1016, (3, 20, 2, 32), np.uint16)
    words = bt1120(pictures).ravel()
    got, report = decode([np.delete(words, slice(33 * 56 + 8, 35 * 56 + 8))], "--mode", "bt1120", "--word-bytes", 4)
    luma = got.view("<u2").reshape(3, 2, 20, 32)[:, 0]
    assert np.argwhere((luma != pictures[:, :, 1]).any(axis=2)).tolist() == [[1, 7], [1, 8]]
    assert [(e["kind"], e["frame"], e["line"]) for e in report["events"]] == [("missing-lines", 1, 7)]


@pytest.mark.parametrize("frame", [0, 1])
@pytest.mark.parametrize("row, change, wrong", [(0, -1, [0]), (8, -2, [8, 9]), (8, 1, [])])
def test_bt1120_line_numbers_place_the_lines(frame, row, change, wrong):
    pictures = np.random.default_rng(1).integers(4, 1016, (3, 20, 2, 32), np.uint16)
    lines = list(bt1120(pictures))
    at = 23 * frame + 3 + row
    lines[at : at - min(change, 0)] = [lines[at]] * max(change, 0)
    got, report = decode(lines, "--mode", "bt1120", "--word-bytes", 4)
    luma = got.view("<u2").reshape(3, 2, 20, 32)[:, 0]
    assert np.argwhere((luma != pictures[:, :, 1]).any(axis=2)).tolist() == [[frame, n] for n in wrong]
    assert [event["frame"] for event in report["events"]] == [frame]


def test_encoded_crc_is_that_of_the_shift_register():
    advstream(
        "encode", "ramp", "--mode", "bt1120", "--timing", "720p60", "--line-crc", "--word-bytes", 4, "-o", "out.bin"
    )
    luma = np.fromfile("out.bin", "<u4").reshape(-1, 1650) >> 10
    crc = crc18([*luma[100, 370:], *luma[101, :6]])
    assert list(luma[101, 4:8]) == [guard(97 << 2), guard(0), guard(crc), guard(crc >> 9)]


def test_sync_pins_coming_out_of_reset_are_no_glitch():
    signal = Rgb("DE=24,HS=25,VS=26")
    pictures = signal.pictures(2)
    assert_exact(signal, [np.zeros(3, np.uint32), np.concatenate(signal.lines(pictures)) ^ (HS | VS)], pictures)
