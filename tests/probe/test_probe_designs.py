"""A pixel bus among other signals: in simulations, in FPGA taps, and beside buses that hold no picture."""
import json
from pathlib import Path

import numpy as np
import pytest

import designs
import pixel_bus_model as model
import rates
import tap_model
from programs import SANITIZED, advstream
from test_probe_video import BT656, RGB, decoded, frame, kinds, named, planar, probe


def ila(signals):
    return tap_model.write_ila(Path("."), signals)


def lines_of(words, lead=32, blank=0):
    """Data, DE, HS and VS of one frame, closed by a second VS."""
    height, width = words.shape
    rows = np.zeros((4, height + 10, lead + width), int)
    rows[0] = np.resize(blank, rows[0].shape)
    rows[0, 4 : 4 + height, lead:], rows[1, 4 : 4 + height, lead:] = words, 1
    rows[2, :, 8:16] = rows[3, [1, 2, -3, -2]] = 1
    return rows.reshape(4, -1)


def photograph(width=160, height=20, seed=2):
    return np.round(255 * model.photograph(np.random.default_rng(seed), height, width)).astype(int)


def packed(picture):
    return picture[0] << 16 | picture[1] << 8 | picture[2]


def gbr(picture):
    return planar(picture[[1, 2, 0]])


@pytest.mark.parametrize("hidden", [False, True])
@pytest.mark.parametrize(
    "design, masks", [("filter", (255, 255, 255)), ("vga", (240, 240, 240)), ("camera", (248, 252, 248))]
)
def test_a_whole_design_needs_no_option(design, masks, hidden):
    picture = designs.simulate(design) & np.array(masks)[:, None, None]
    if hidden:
        designs.hide_names()
    assert decoded("decode", "dump.vcd", "--frames", 1) == gbr(picture)
    assert not kinds(probe("dump.vcd"))


@pytest.mark.parametrize("hidden", [False, True])
def test_packets_samples_and_counters_are_no_picture(hidden):
    designs.simulate("no_video")
    if hidden:
        designs.hide_names()
    found = probe("dump.vcd")
    assert not found["candidates"] and not kinds(found)


@pytest.mark.parametrize("seed", range(1100, 1100 + len(tap_model.BUSES)))
def test_any_subset_of_true_options_gives_the_same_picture(seed, tmp_path):
    tap = tap_model.Tap(seed, tmp_path, size=(160, 8))
    # A drawn picture on a narrow bus need not show its mode, and then decode says so.
    may_refuse = tap.picture is not model.photograph
    for keep in [np.ones(len(tap.options)), *tap.rng.integers(0, 2, (5, len(tap.options)))]:
        given = sum((option for option, kept in zip(tap.options, keep) if kept), [])
        if may_refuse and "--mode" not in given and not probe(tap.path, *given)["certain"]:
            advstream("decode", tap.path, *given, "-f", "null", status=1)
        else:
            assert decoded("decode", tap.path, *given) == tap.frames(), given


@pytest.mark.skipif(SANITIZED, reason="the outcomes are the same")
def test_taps_are_right_or_say_that_they_do_not_know(tmp_path):
    outcomes = [tap_model.judge(tap_model.Tap(seed, tmp_path, size=(160, 12))) for seed in range(2000, 2044)]
    assert outcomes.count("right and certain") >= 33 and not {"wrong and certain", "false alarm"} & set(outcomes)


@pytest.mark.parametrize(
    "seed",
    [
        5028,  # bars 320 wide, which would be a standard line if they were DDR
        5100,  # a delayed copy of the bus, which equals it all through the first blanking
    ],
)
def test_hard_taps(seed, tmp_path):
    assert tap_model.judge(tap_model.Tap(seed, tmp_path)) == "right and certain"


def test_a_named_hs_is_no_pixel_clock(tmp_path):
    assert "LLC=" not in " ".join(probe(tap_model.Tap(6071, tmp_path).path)["args"])


def test_two_pictures_with_equal_claims_are_both_listed():
    (first, de, _, vs), (second, *_) = (lines_of(packed(photograph(seed=seed))) for seed in (1, 2))
    capture = ila({"left_rgb": (24, first), "right_rgb": (24, second), "de": (1, de), "vs": (1, vs)})
    done = advstream("decode", capture, "-o", "out.png", status=1)
    assert "left_rgb" in done.stderr and "right_rgb" in done.stderr


def test_three_nameless_lanes_are_not_a_grey_picture():
    lanes = [lines_of(plane) for plane in photograph()]
    found = probe(ila({f"n{i}": (8, lane[0]) for i, lane in enumerate(lanes)} | {"de": (1, lanes[0][1])}))
    assert not found["certain"] and decoded(*found["args"]) == gbr(photograph())


def test_one_probe_that_holds_the_syncs_too():
    data, de, hs, vs = lines_of(packed(photograph()))
    assert decoded("decode", ila({"probe0": (27, data | de << 24 | hs << 25 | vs << 26)})) == gbr(photograph())


def test_a_name_that_belongs_to_another_stage_is_declined():
    data, de, _, vs = lines_of(packed(photograph()))
    capture = ila(
        {
            "out_rgb": (24, data),
            "out_valid": (1, de),
            "de": (1, np.roll(de, -2)),
            "clk": (1, np.arange(len(de)) * 10 // 37),
        }
    )
    assert decoded("decode", capture, "--mode", "rgb24") == gbr(photograph())


@pytest.mark.parametrize("block", [1, 80])
def test_a_tap_that_is_faster_than_its_bus_and_has_no_clock(block):
    picture = photograph(640 // block, 4).repeat(block, 2)
    data, de, _, _ = lines_of(packed(picture), 160).repeat(4, 1)
    capture = ila({"rgb": (24, data), "de": (1, de)})
    assert decoded("decode", capture) == decoded("decode", capture, "--mode", "rgb24") == gbr(picture)
    assert "repeated-pixels" in kinds(probe(capture), "note")


def test_a_tap_on_an_unrelated_clock_is_not_trusted():
    data, de, _, _ = lines_of(packed(photograph()))
    time = (np.arange(int(len(de) * 2.37)) / 2.37).astype(int)
    found = probe(ila({"rgb": (24, data[time]), "de": (1, de[time])}))
    assert not found["certain"] and "assumed-sync" in kinds(found, "unknown")


@pytest.mark.parametrize("first", [-100, 300])
def test_less_than_a_line_is_a_row(first):
    picture = photograph(1920, 1)
    data, de, _, _ = lines_of(packed(picture), 280)[:, 4 * 2200 + 280 + first :][:, :1024]
    capture = ila({"rx_data": (24, data), "rx_de": (1, de)})
    assert decoded("decode", capture) == gbr(picture[..., max(first, 0) : first + 1024])
    advstream("probe", capture, "--html", "page.html")
    page = Path("page.html").read_text()
    assert (
        'class="strip"' in page
        and page.count("white, 255") == 3
        and f"from {picture[0, 0, max(first, 0):first + 1024].min()} to" in page
    )


def unknown_formats():
    red, green, blue = photograph(320)
    mosaic = green.copy()
    mosaic[::2, ::2], mosaic[1::2, 1::2] = red[::2, ::2] // 2, blue[1::2, 1::2] // 3
    low_first = np.stack([green >> 2 << 5 & 255 | blue >> 3, red >> 3 << 3 | green >> 5], -1).reshape(len(red), -1)
    nibbles = np.stack([red >> 4, green >> 4 << 4 | blue >> 4], -1).reshape(len(red), -1)
    return [mosaic, low_first, nibbles, np.random.default_rng(1).integers(0, 256, red.shape)]


@pytest.mark.parametrize("index", range(4), ids=["raw sensor", "low byte first", "RGB444", "compressed"])
def test_a_format_that_we_lack_is_neither_certain_nor_a_fault(index):
    data, de, _, vs = lines_of(unknown_formats()[index])
    found = probe(ila({"cam_data": (8, data), "href": (1, de), "vsync": (1, vs)}))
    assert not found["certain"] and not kinds(found)


def test_a_port_with_hs_on_one_bit_is_not_the_picture():
    picture = photograph() & 0xC0
    (red, de, hs, vs), (green, *_), (blue, *_) = (lines_of(plane >> 6) for plane in picture)
    inner = {"core/r": (2, red), "core/g": (2, green), "core/b": (2, blue), "core/de": (1, de), "core/hsync": (1, hs)}
    port = hs << 7 | red << 5 | green << 3 | vs << 2 | blue
    assert decoded("decode", ila(inner | {"core/vsync": (1, vs), "video_out": (8, port)})) == gbr(picture)


def test_a_register_that_holds_each_pixel_for_two_clocks():
    picture = photograph() & np.array([248, 252, 248])[:, None, None]
    data, de, _, vs = lines_of((picture[0] << 8 | picture[1] << 3 | picture[2] >> 3).repeat(2, 1))
    assert decoded("decode", ila({"frame_data": (16, data), "href": (1, de), "vsync": (1, vs)})) == gbr(picture)


def test_luma_first_is_a_fault_when_the_mode_is_given():
    *_, lanes, _, planes = tap_model.drive("yuyv", photograph() / 255)
    data, de, _, vs = lines_of(lanes["DATA"][1])
    found = probe(ila({"data": (8, data), "de": (1, de), "vs": (1, vs)}), "--mode", "bt656")
    assert list(kinds(found)) == ["exchanged-luma-chroma"] and decoded(*found["args"]) == planar(planes)


@pytest.mark.parametrize(
    "kind, shift, word", [("noisy", 0, "now and then"), ("late", 1, "late"), ("late", -1, "early")]
)
@pytest.mark.parametrize("code, pin", [(RGB, 22), (BT656, 23)])
def test_a_marginal_pin(code, pin, kind, shift, word):
    words = frame(code)[1].ravel()
    flips = (np.random.default_rng(1).random(words.size) < 2e-3 * (not shift)) & (model.level(words, model.DE) > 0)
    found = probe(
        named(model.with_level(words, pin, np.roll(model.level(words, pin), shift) ^ flips), code), "--mode", code
    )
    assert kinds(found) == {kind: [f"P{pin}"]} and word in found["findings"][0]["evidence"]


def test_every_other_pin_is_dead():
    found = probe(named(frame(RGB)[1] & ~np.uint64(0xAAAAAAAAA), RGB), "--mode", RGB)
    stuck = {name for finding in found["findings"] if finding["kind"] == "stuck" for name in finding["channels"]}
    assert {"P5", "P7", "P17", "P19", "P29", "P31"} <= stuck and all(int(name[1:]) % 2 for name in stuck)


def test_a_desktop_is_not_said_to_be_free_of_faults():
    summary = advstream("probe", named(frame(RGB, tap_model.desktop)[1], RGB)).stdout.decode()
    assert "tests few pins" in summary and "advstream check" in summary and "No fault" not in summary
    assert "No fault was found" in advstream("probe", named(frame(RGB)[1], RGB)).stdout.decode()


def test_strict_decoding_fails_on_a_fault_that_detection_found():
    capture = named(model.permute(frame(RGB)[1], (20, 22), (22, 20)), RGB)
    assert "swapped" in advstream("decode", capture, "--strict", "-f", "null", status=1).stderr


def test_frames_that_never_came_are_a_fault():
    words = frame(RGB, width=64)[1]
    assert "missing-frames" in kinds(probe(named(np.vstack([words] * 3 + [words * 0] * 2 + [words] * 3), RGB)))


def test_a_picture_long_after_an_early_edge_and_on_a_pipe():
    planes, words = frame(BT656, codes="long")
    samples = model.gather(model.oversample(words, 4), [*range(16, 24), model.LLC])
    idle = np.full(12_000_000, 1 << 9, np.uint64)
    idle[:1000] = 0
    raw = model.raw_bytes(np.concatenate([idle, samples | idle[-1]]), 2)
    assert decoded("decode", "-", stdin=raw) == planar(planes)


def test_a_raster_of_no_listed_timing_is_offered_with_its_crop():
    rows = np.zeros((300, 760), np.uint64)
    rows[60:252, 200:712] = model.cloud(np.random.default_rng(1), 192, 512, 1.5) > 0
    rows[60:252, [200, 711]] = 1
    rows[:, 50:] |= np.uint64(2)
    rows[3:] |= np.uint64(4)
    capture = model.write_raw(Path("in.bin"), np.vstack([rows[-9:], rows, rows, rows[:9]]), 1)
    found = probe(capture, "--sample-rate", "12M")
    (timing,) = [finding for finding in found["findings"] if finding["kind"] == "timing"]
    assert found["certain"] and "--raster" in found["args"] and "--crop 512x192+200+60" in timing["fix"]
    assert "760 samples" in timing["evidence"] and "300 lines" in timing["evidence"]


def test_a_few_probes_in_a_raster_are_grey_but_may_be_colours():
    rows = np.zeros((300, 760), np.uint64)
    for pin in (2, 3, 4):
        lit = model.cloud(np.random.default_rng(pin), 192, 256, 1.5).repeat(2, 1) > 0
        rows[60:252, 200:712] |= (lit << pin).astype(np.uint64)
    rows[:, 50:] |= np.uint64(2)
    rows[3:] |= np.uint64(1)
    samples = np.vstack([rows[-9:], rows, rows, rows[:9]]).ravel() | np.uint64(0xE0)
    found = probe(model.write_sigrok(Path("in.sr"), samples, [f"D{i}" for i in range(8)]), "--sample-rate", "12M")
    assert not found["certain"] and found["candidates"]
    assert all("3-bit grey" in each["description"] for each in found["candidates"])


def other_buses(rng):
    """Each has a select or a latch with a rhythm, and blocks of data that are much alike."""
    time = np.arange(400_000)
    pwm = sum((time % 800 < 300 + 200 * np.sin(time / 30000 + i)) << i for i in range(1, 5))
    yield pwm | (time % 800 < 640) * (time % 40000 < 36000)
    readings = np.unpackbits((np.arange(64) + np.cumsum(rng.integers(0, 2, (80, 64)), 0)).astype("u1"), 1)
    select = np.pad(np.ones_like(readings), ((0, 0), (0, 113))).ravel().repeat(8)
    data = np.pad(readings, ((0, 0), (0, 113))).ravel().repeat(8)
    yield (1 - select) | (select & time >> 2) << 1 | data << 2 | np.roll(data, 64) << 3
    yield (time % 40 < 6) | (time % 5120 < 80) << 1 | (np.sin(time / 900) > 0.3) << 2


@pytest.mark.parametrize("index", range(3))
def test_other_buses_on_loose_probes_are_no_picture(index):
    samples = list(other_buses(np.random.default_rng(1)))[index]
    found = probe(model.write_sigrok(Path("in.sr"), samples, [f"D{i}" for i in range(8)]))
    assert not [each for each in found["candidates"] if each["args"][0] == "decode"] and not rates.faults_in(found)


def test_a_damaged_table_is_not_blamed_on_the_probes():
    Path("in.csv").write_text("de,d[11:0]\n1,5\n0,1.00E+02\n")
    assert "1.00E+02" in advstream("probe", "in.csv", status=1).stderr


def test_only_the_channels_in_play_are_listed_for_a_wide_file():
    designs.simulate("filter")
    found = json.loads(advstream("probe", "dump.vcd", "--json").stdout)
    roles = {entry["channel"]: entry["role"] for entry in found["activity"] if entry["role"]}
    assert len(found["channels"]) > 400 and len(roles) == 28 and roles["tb.out_de"] == "DE"
