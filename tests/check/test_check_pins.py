"""Faults of pins on a bus that passes the card unchanged."""
import numpy as np
import pytest

import cards
import seeded
from programs import advstream

RGB = ["--mode", "rgb24", *cards.wiring(24)]
LINE = 96 + 640


@pytest.fixture(scope="module")
def picture(tmp_path_factory):
    return cards.card(640, 320, tmp_path_factory.mktemp("card") / "card.png")


@pytest.fixture(scope="module")
def frame(picture):
    return cards.raster(cards.rgb24(picture), 24)


def window(frame, row, count=1024):
    return frame[(6 + row) * LINE :][:count]


@pytest.mark.parametrize("chip, code", seeded.RGB_MODES)
def test_every_rgb_mode_is_exact_from_1024_samples(chip, code):
    assert seeded.wrong_rounds(chip, code, np.random.default_rng(code), 5) == ([], 6)


@pytest.mark.parametrize("row", [0, 1, 2, 100, 317, 318, 319])
@pytest.mark.parametrize("size", [[], ["--size", "640x320"]])
def test_the_border_and_the_label_hide_no_fault(frame, row, size):
    words, channels = cards.plant(np.random.default_rng(row), window(frame, row, 900), "swapped", (0, 8))
    assert cards.faults(cards.check(words, *RGB, *size)) == [("swapped", channels)]


def test_a_good_bus_is_counted_and_mapped(frame):
    result = cards.check(window(frame, 300), *RGB, "--size", "640x320")
    assert result["summary"] == "24 of 24 pins right, 0 errors in 20,352 bits"
    assert result["exact"] and result["findings"] == []
    names = [f"{colour}{bit}" for colour in "BGR" for bit in range(8)]
    assert [pin["carries"] for pin in result["pins"]] == [*names, "DE", "HS", "VS"]


def test_red_for_blue_is_one_finding_and_the_command_undoes_it(picture):
    result = cards.check(cards.raster(cards.rgb24(picture[..., ::-1]), 24), *RGB)
    assert cards.faults(result) == [("swapped", [*range(8), *range(16, 24)])]
    advstream(*result["args"], "-o", "out.png")
    assert np.array_equal(cards.read_picture("out.png", 640, 320), picture)


def test_probes_with_no_stated_wiring_are_mapped_and_the_command_decodes(picture, frame):
    order = np.random.default_rng(1).permutation(27)
    probed = sum((frame >> np.uint64(pin) & cards.ONE) << np.uint64(channel) for channel, pin in enumerate(order))
    probed.astype("<u4").tofile("in.raw")
    result = cards.check_file("in.raw")
    names = [*(f"{colour}{bit}" for colour in "BGR" for bit in range(8)), "DE", "HS", "VS"]
    assert result["passed"] and [pin["carries"] for pin in result["pins"]] == [names[pin] for pin in order]
    advstream(*result["args"], "-o", "out.png")
    assert np.array_equal(cards.read_picture("out.png", 640, 320), picture)


@pytest.mark.parametrize("kind", ["stuck", "bridged", "inverted", "late", "noisy"])
def test_faults_are_named_with_no_wiring_too(frame, kind):
    words, channels = cards.plant(np.random.default_rng(2), window(frame, 290), kind, (10, 19))
    assert cards.faults(cards.check(words, "--word-bytes", 8)) == [(kind, channels)]


def test_an_idle_probe_is_not_called_stuck(frame):
    result = cards.check(window(frame, 290) & np.uint64(0xF0F0F0), "--word-bytes", 8)
    assert result["passed"] and [finding["kind"] for finding in result["findings"]] == ["unjudged"]


def test_a_still_probe_between_two_bits_of_a_lane_is_stuck_on_part_of_a_bus_too(frame):
    result = cards.check(window(frame, 290) & np.uint64(0xF0D0F0), "--word-bytes", 8)
    assert cards.faults(result) == [("stuck", [13])]


def test_a_stated_inversion_is_no_fault(frame):
    pins = "P35:29=23:17,P28=!16,G=15:8,B=7:0"
    words = window(frame, 9) ^ np.uint64(1 << 16)
    assert cards.check(words, "--mode", "rgb24", "--word-bytes", 8, "--pins", pins)["passed"]


@pytest.mark.parametrize("kind, bit", [("stuck", 24), ("late", 24), ("noisy", 24), ("stuck", 25), ("stuck", 26)])
def test_sync_pins_are_judged_too(picture, kind, bit):
    words, _ = cards.plant(np.random.default_rng(3), cards.raster(cards.rgb24(picture), 24, 2), kind, (bit, 0))
    assert cards.faults(cards.check(words, *RGB)) == [(kind, [bit])]


def test_the_low_pins_of_a_deep_bus_need_a_deep_card(picture):
    rows = picture[..., 0] << 22 | picture[..., 1] << 12 | picture[..., 2] << 2
    result = cards.check(cards.raster(rows, 30), "--mode", "rgb30", *cards.wiring(30))
    (finding,) = result["findings"]
    assert result["passed"] and finding["kind"] == "unjudged" and "--depth 12" in finding["fix"]
    assert finding["channels"] == ["0", "1", "10", "11", "20", "21"]


def test_every_frame_of_a_stream_is_counted(picture):
    words = cards.raster(cards.rgb24(picture), 24, 6)
    places = [(1, 7, 30), (3, 0, 0), (3, 200, 639), (5, 319, 100), (5, 319, 101)]
    positions = [(frame * 326 + 6 + line) * LINE + 80 + pixel for frame, line, pixel in places]
    words[positions] ^= np.uint64(1 << 9)
    result = cards.check(words, *RGB)
    pin = result["pins"][9]
    assert cards.faults(result) == [("noisy", [9])] and "6 frames" in result["description"]
    assert (pin["carries"], pin["errors"], pin["compared"]) == ("G1", 5, 6 * 640 * 320)
    assert [(place["frame"], place["line"], place["pixel"]) for place in pin["first_errors"]] == places[:4]
    assert [place["position"] for place in pin["first_errors"]] == positions[:4]


def test_a_pointer_on_the_card_is_no_pin_fault(picture):
    covered = picture.copy()
    for row in range(18):
        covered[100 + row, 400 : 401 + row * 2 // 3] = 255
    result = cards.check(cards.raster(cards.rgb24(covered), 24), *RGB)
    assert cards.faults(result) == [("differs", [])] and "lines 100 to 117" in result["findings"][0]["evidence"]


@pytest.mark.parametrize("sync", [2**27 - 1, 2**24 - 1], ids=["DE", "no sync"])
@pytest.mark.parametrize("damage", ["word", "line", "doubled line", "burst", "black frame", "desktop", "end"])
def test_what_is_lost_or_foreign_fails_and_blames_no_pin(picture, damage, sync):
    words, at = cards.raster(cards.rgb24(picture), 24, 4), (2 * 326 + 150) * LINE + 400
    other = cards.raster(cards.rgb24(picture[::-1, ::-1] * (damage != "black frame")), 24)[: 326 * LINE]
    words = {
        "word": lambda: np.delete(words, at),
        "line": lambda: np.delete(words, np.s_[at - 400 : at - 400 + LINE]),
        "doubled line": lambda: np.concatenate([words[: at - 400 + LINE], words[at - 400 :]]),
        "burst": lambda: np.delete(words, np.s_[at : at + 20000]),
        "black frame": lambda: np.concatenate([words[: 2 * 326 * LINE], other, words[2 * 326 * LINE :]]),
        "desktop": lambda: np.concatenate([words[: 2 * 326 * LINE], other, words[2 * 326 * LINE :]]),
        "end": lambda: np.concatenate([words[: 2 * 326 * LINE], other]),
    }[damage]()
    result = cards.check(words & np.uint64(sync), "--word-bytes", 8, "--mode", "rgb24")
    assert set(map(str, cards.faults(result))) == {str(("differs", []))}


def test_a_card_in_the_corner_of_a_wider_screen_is_misplaced(picture):
    wider = np.pad(picture, ((0, 0), (0, 160), (0, 0)), constant_values=30)
    assert ("misplaced", []) in cards.faults(cards.check(cards.raster(cards.rgb24(wider), 24), *RGB))


@pytest.mark.parametrize("width, height", [(32, 8), (64, 48), (250, 100), (322, 171), (1000, 30), (4200, 20)])
def test_any_size_is_measured(width, height):
    result = cards.check(cards.raster(cards.rgb24(cards.card(width, height)), 24, 2), *RGB)
    assert result["passed"] and result["compared"] == 2 * 24 * width * height


@pytest.mark.parametrize(
    "options",
    [
        ["--mode", "rgb24", "-f", "sr"],
        ["--mode", "rgb24-ddr", "-f", "vcd"],
        ["--mode", "rgb24-2x", "-f", "sr"],
        ["--mode", "rgb24", "-f", "raw"],
        ["--mode", "rgb24", "--sync", "none", "-f", "raw"],
        ["--mode", "bt656", "-f", "raw"],
        ["--mode", "bt656-ddr", "-f", "sr"],
        ["--mode", "yc16", "-f", "raw"],
        ["--mode", "bt1120", "-f", "sr"],
        ["--mode", "yc16-2x", "-f", "sr"],
        ["--mode", "yuv420", "-f", "sr"],
    ],
    ids=" ".join,
)
def test_the_encoders_stimulus_checks_with_no_options(options):
    advstream("encode", "card", "--size", "400x64", "--frames", 2, *options, "-o", "capture")
    result = cards.check_file("capture")
    assert result["passed"] and result["description"] == f"the card of 400x64 in mode {options[1]}, 2 frames"


@pytest.mark.parametrize(
    "options",
    [
        ["--mode", "bt656", "--timing", "pal"],
        ["--mode", "rgb24", "--timing", "480i60"],
        ["--mode", "rgb24", "--size", "320x40", "--set", "OP_CH_SEL=1", "--set", "PIXBUS_MSB_TO_LSB_REORDER=1"],
        ["--mode", "bt656", "--size", "320x40", "--order", "yvyu"],
        ["--mode", "rgb565", "--size", "320x40"],
        ["--mode", "gray", "--size", "320x40"],
        ["--mode", "yc16", "--size", "64x16"],
        ["--mode", "bt656", "--size", "64x16"],
        ],
    ids=str,
)
def test_interlace_settings_and_other_modes(options):
    advstream("encode", "card", *options, "-o", "capture.sr")
    result = cards.check_file("capture.sr", *options)
    assert result["passed"] and result["description"].endswith(", 1 frame")


def test_repeated_pixels(picture):
    result = cards.check(cards.raster(cards.rgb24(picture).repeat(2, 1), 24), *RGB, "--repeat", 2)
    assert result["passed"] and result["compared"] == 24 * 2 * 640 * 320


def test_grey_alone_is_too_little_to_pass(frame):
    words = window(frame, 290)[80 + 192 + 62 :][:66]
    assert cards.faults(cards.check(words, *RGB, "--size", "640x320")) == [("not-found", [])]


def test_a_de_pin_that_carries_field_is_not_stuck(frame):
    assert cards.check(frame & ~np.uint64(1 << 24), *RGB, "--set", "F_OUT_SEL=1")["passed"]


def test_blanking_after_the_right_border_is_not_the_start_of_the_label(frame):
    assert cards.check(window(frame, 100, 80 + 640 + 40), *RGB, "--size", "640x320")["passed"]


def test_a_few_probes_that_agree_with_the_default_order_by_chance_state_no_wiring(frame):
    words = window(frame, 290)
    probed = words & np.uint64(5) | words >> np.uint64(22) & np.uint64(2) | words >> np.uint64(3) & np.uint64(8)
    assert cards.check(probed, "--mode", "rgb24", "--word-bytes", 8)["passed"]
