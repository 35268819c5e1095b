"""Each kind of finding, and each way of wiring the pixel bus."""
import json
import subprocess
from pathlib import Path

import numpy as np
import pytest

import pixel_bus_model as model
import rates
import tap_model
from programs import BUILD, advstream, ffmpeg

RGB, BT656, YC16 = "0x40", "0x00", "0x80"


def frame(code, picture=model.photograph, codes=None, width=640, **colour):
    bus = model.mode(code)
    planes = model.to_planes(picture(np.random.default_rng(5), 40, width), bus, limited=bool(codes), **colour)
    is_rgb = bus.sampling == "4:4:4" and not colour
    return planes, model.drive(bus, planes, codes, (16 * bool(codes),) * 3 if is_rgb else (16, 128, 128))


def named(words, code, syncs=True, ratio=3.3):
    names = model.pin_names(model.mode(code).pins, syncs)
    return model.write_sigrok(Path("in.sr"), model.oversample(words, ratio), names)


def packed(words, code):
    pins = model.mode(code).pins
    return model.write_raw(Path("in.bin"), model.gather(np.concatenate(list(words)), pins), (len(pins) + 7) // 8)


def probe(capture, *options):
    return json.loads(advstream("probe", capture, "--json", *options).stdout)


def kinds(found, severity="fault"):
    return {finding["kind"]: finding["channels"] for finding in found["findings"] if finding["severity"] == severity}


def planar(planes):
    return b"".join(plane.astype("u1").tobytes() for plane in planes)


def decoded(*arguments, **options):
    return advstream(*arguments, "-f", "raw", "-o", "-", **options).stdout


@pytest.mark.parametrize("piped", [False, True])
def test_decode_needs_no_options_and_says_what_it_chose(piped):
    planes, words = frame(BT656, codes="long")
    capture = packed(words, BT656)
    done = advstream("decode", "-" if piped else capture, "-o", "out.raw", stdin=capture.read_bytes() * piped)
    assert Path("out.raw").read_bytes() == planar(planes)
    assert "detected 640x40" in done.stderr and "--mode bt656" in done.stderr


def test_options_that_say_enough_are_taken_as_they_are():
    _, words = frame(BT656, codes="long")
    assert "detected" not in advstream("decode", packed(words, BT656), "--mode", "bt656", "-f", "null").stderr
    assert "found no AV codes" in advstream("decode", "in.bin", "--mode", "rgb24", "-f", "null", status=1).stderr


def test_a_given_mode_has_its_wiring_found():
    planes, words = frame(BT656, codes="long")
    bits = [model.LLC, 18, 23, 16, 21, 17, 22, 20, 19]
    model.write_sigrok(Path("in.sr"), model.gather(model.oversample(words, 4), bits), list("abcdefghi"))
    assert decoded("decode", "in.sr", "--mode", "bt656") == planar(planes)


def test_sixteen_probes_on_rgb_are_not_taken_for_ycbcr():
    _, words = frame(RGB)
    bits = [*range(7, 12), *range(18, 24), *range(31, 36), model.DE, model.LLC]
    found = probe(model.write_raw(Path("in.bin"), model.gather(model.oversample(words, 4), bits), 3))
    assert found["args"][2:] == ["--pins", "R=15:11,G=10:5,B=4:0,LLC=17,DE=16", "--mode", "rgb24"]


def test_different_answers_are_listed_and_none_is_chosen():
    _, words = frame(RGB, codes="long")
    done = advstream("decode", packed(words, RGB), "--chip", "adv7802", "-o", "out.png", status=1)
    assert all(f"--mode {mode}" in done.stderr for mode in ("rgb24", "0x2D")) and not Path("out.png").exists()


def test_a_capture_shorter_than_a_frame():
    planes, words = frame(RGB)
    capture = model.write_raw(Path("in.bin"), words.ravel()[10 * 704 + 300 : 16 * 704 + 20], 8)
    assert decoded("decode", capture) == planar(plane[6:11] for plane in planes)


def test_hs_and_vs_alone_are_matched_with_a_standard_timing():
    picture = np.round(255 * model.photograph(np.random.default_rng(1), 480, 640)).astype(np.uint64)
    words = np.full((525, 800), 3 << 24, np.uint64)
    words[35:515, 144:784] |= picture[0] << np.uint64(16) | picture[1] << np.uint64(8) | picture[2]
    words[:, :96] ^= np.uint64(1 << 24)
    words[:2] ^= np.uint64(1 << 25)
    capture = model.write_raw(Path("in.bin"), np.vstack([words[-9:], words, words[:9]]), 4)
    assert "640x480p60" in probe(capture)["args"]
    assert decoded("decode", capture) == planar(picture[[1, 2, 0]])


@pytest.mark.parametrize("picture", [model.photograph, model.bars])
@pytest.mark.parametrize("level", [0, 1])
def test_a_pin_stuck_in_the_av_codes_is_named_by_its_channel(picture, level):
    _, words = frame(BT656, picture, "long")
    capture = model.write_raw(Path("in.bin"), model.with_level(words, 21, level) >> np.uint64(12), 2)
    assert kinds(probe(capture, "--mode", "bt656", "--pins", "DATA=11:4")) == {"stuck": ["9"]}


@pytest.mark.parametrize("pin", [5, 6, 11, 19])
def test_a_stuck_pin_shows_in_noise(pin):
    words = model.with_level(frame(RGB, model.noise)[1], pin, 0)
    assert kinds(probe(named(words, RGB))) == {"stuck": [f"P{pin}"]}


def test_a_still_picture_that_repeats_is_not_taken_for_a_test_pattern():
    words = model.permute(np.tile(frame(RGB)[1][:-3], (2, 1)), (20, 22), (22, 20))
    assert kinds(probe(named(words, RGB))) == {"swapped": ["P20", "P22"]}


def test_swapped_pins_come_with_a_command_that_undoes_them():
    planes, words = frame(BT656, codes="long")
    found = probe(named(model.permute(words, (20, 22), (22, 20)), BT656, syncs=False))
    assert kinds(found) == {"swapped": ["P20", "P22"]}
    assert decoded(*found["args"]) == planar(planes)


@pytest.mark.parametrize("code, picture, first, second", [(YC16, model.photograph, 4, 16), (RGB, model.bars, 4, 28)])
def test_exchanged_lanes(code, picture, first, second):
    planes, words = frame(code, picture)
    lanes = [*range(first, first + 8)], [*range(second, second + 8)]
    found = probe(named(model.permute(words, lanes[0] + lanes[1], lanes[1] + lanes[0]), code), "--mode", code)
    assert list(kinds(found)) == ["exchanged-lanes"]
    assert decoded(*found["args"]) == planar(planes)


def test_a_mirrored_bus():
    planes, words = frame(RGB)
    mirrored = model.oversample(model.permute(words, range(36), range(35, -1, -1)), 3.3)
    found = probe(model.write_sigrok(Path("in.sr"), mirrored, model.pin_names(range(36))), "--mode", RGB)
    assert list(kinds(found)) == ["reversed"] and decoded(*found["args"]) == planar(planes)


def test_cb_and_cr_are_judged_only_on_colour_bars():
    for picture, severity, kind in (
        (model.bars, "fault", "exchanged-chroma"),
        (model.photograph, "unknown", "untested-colours"),
    ):
        planes, _ = frame(YC16, picture)
        words = model.drive(model.mode(YC16), [planes[0], planes[2], planes[1]])
        assert kind in kinds(probe(named(words, YC16)), severity)


@pytest.mark.parametrize("code", ["0x42", "0x46"])
def test_bars_tell_the_two_modes_of_36_pins_apart(code):
    _, words = frame(code, lambda *size: np.sign(model.bars(*size)) * 0.75, width=320)
    found = probe(named(words, code))
    assert found["certain"] and f"mode {code}" in found["candidates"][0]["description"]


def grey_page(rng, height, width):
    return np.array([np.where(rng.random((height, width)) < 0.1, rng.random((height, width)), 1)] * 3)


@pytest.mark.parametrize("code", ["0x46", "0x86"])
def test_a_mode_is_not_certain_for_being_commoner(code):
    found = probe(named(frame(code, grey_page)[1], code))
    listed = [f"mode {code}" in candidate["description"] for candidate in found["candidates"]]
    assert listed[0] if found["certain"] else any(listed)


def test_a_dead_pin_on_a_desktop_does_not_suggest_a_mode_with_more_pins():
    found = probe(named(model.with_level(frame(RGB, tap_model.desktop)[1], 17, 0), RGB))
    assert found["certain"] and "rgb24" in found["args"]


def test_a_white_page_on_the_2x_bus_is_not_420():
    def page(rng, height, width):
        ink = np.where(rng.random((height, width)) < 0.04, rng.random((height, width)), 1)
        return np.array([ink, ink, np.where(np.arange(width) < width // 2, ink, 1)])

    planes, words = frame("0x54", page)
    assert decoded("decode", named(words, "0x54")) == planar(planes)


def test_colour_bars_cannot_show_the_order_of_pins():
    found = probe(named(frame(RGB, model.bars)[1], RGB))
    assert not kinds(found) and "untested-order" in kinds(found, "unknown")


@pytest.mark.parametrize("code, colour, blank", [(RGB, (0, 135, 0), (0, 0, 0)), (YC16, (35, 212, 114), (16, 128, 128))])
def test_the_free_run_screen(code, colour, blank):
    planes = [np.full_like(plane, value) for plane, value in zip(frame(code)[0], colour)]
    assert list(kinds(probe(named(model.drive(model.mode(code), planes, blank=blank), code)))) == ["free-run"]


def test_nothing_but_blanking():
    Path("in.bin").write_bytes(b"\x80\x10" * 5000)
    found = probe("in.bin")
    assert list(kinds(found)) == ["no-active-video"] and found["args"] == []
    assert "no-active-video" in advstream("decode", "in.bin", "-o", "out.png", status=1).stderr


def test_a_stray_word_in_every_code():
    _, words = frame(BT656, codes="long")
    found = probe(packed(np.insert(words, [3, 127], 0, axis=1), BT656))
    assert list(kinds(found)) == ["malformed-code"] and "FF 00 00 00 " in found["findings"][0]["evidence"]


def test_unstable_lines_and_frames():
    lines = list(frame(BT656, codes="long")[1])
    assert list(kinds(probe(packed(lines[:20] + [lines[20][:-8]] + lines[21:], BT656)))) == ["unstable-line"]
    assert "unstable-frame" in kinds(probe(packed(lines * 2 + lines[:20] + lines[23:] + lines, BT656)))


def test_reserved_values_and_ancillary_packets():
    _, words = frame(BT656, codes="long")
    words[5:45, 500] = 255 << 16
    words[3, 10:17] = np.array([0, 255, 255, 0x41, 5, 0, 0x46]) << 16
    found = probe(packed(words, BT656))
    assert list(kinds(found)) == ["reserved-values"]
    assert any(finding["kind"] == "ancillary" and "0x41" in finding["evidence"] for finding in found["findings"])


def test_each_pin_has_its_margin_and_a_late_one_is_a_fault():
    samples = model.oversample(frame(BT656, codes="long")[1], 10)
    late = model.with_level(samples, 17, model.level(np.roll(samples, 5), 17))
    found = probe(model.write_sigrok(Path("in.sr"), late, model.pin_names(range(16, 24), syncs=False)))
    margins = {entry["channel"]: entry["margin"] for entry in found["activity"]}
    assert kinds(found) == {"margin": ["P17"]}
    assert margins["P17"] == 0 and margins["P18"] == pytest.approx(0.5, abs=0.02)


def test_a_clock_that_stands_still():
    words = frame(BT656, codes="long")[1]
    found = probe(model.write_sigrok(Path("in.sr"), words, model.pin_names(range(16, 24), syncs=False)))
    assert kinds(found) == {"no-clock": ["LLC"]}


def test_an_endless_pipe_is_answered():
    packed(frame(BT656, codes="long")[1], BT656)
    with subprocess.Popen(["sh", "-c", "while cat in.bin; do :; done"], stdout=subprocess.PIPE) as source:
        command = [BUILD / "tools" / "advstream", "probe", "-", "--json"]
        found = json.loads(subprocess.run(command, stdin=source.stdout, stdout=subprocess.PIPE, timeout=120).stdout)
    assert found["args"] == ["decode", "-", "--mode", "bt656"] and found["length"] is None


@pytest.mark.parametrize("seed, picture", [
    (80025, model.ramp),  # edges that look like codes at a wrong word size
    (554, model.posterised),
    (80096, model.bars),  # a still bit in each lane
    (2277, model.flat),  # a pin that is high in the picture and in blanking
    *((seed, model.posterised) for seed in (525, 538, 552, 636, 3822)),  # a palette's bits are arbitrary
    (400110, model.posterised),  # steps of 2 in chroma
    (400174, model.posterised),
    (3109, model.flat),  # a pin that ticks at a wrong word size
    (3424, model.bars),  # a mode with its own order of lanes
])
def test_misleading_pictures_raise_no_alarm(seed, picture, tmp_path):
    assert all(passed for _, passed in rates.raise_no_alarm(rates.Scene(seed, tmp_path, picture)))


@pytest.mark.parametrize("source, mode, timing", [("testsrc2", RGB, "640x480p60"), ("mandelbrot", "0x42", "720p60")])
def test_drawn_pictures_are_not_rewired(source, mode, timing):
    ffmpeg("-f", "lavfi", "-i", f"{source}=s=1280x720", "-frames:v", 1, "in.png")
    advstream("encode", "in.png", "--mode", mode, "--timing", timing, "-o", "in.sr")
    found = probe("in.sr")
    answers = found["candidates"][: 1 if found["certain"] else None]
    assert not kinds(found) and decoded("decode", "in.sr", "--mode", mode) in [decoded(*a["args"]) for a in answers]


def test_bars_with_no_sync_are_not_blamed_for_ragged_lines():
    ffmpeg("-f", "lavfi", "-i", "smptebars=s=1280x720", "-frames:v", 1, "in.png")
    advstream("encode", "in.png", "--mode", "0x54", "--yuv420", "--timing", "2160p60", "-o", "in.bin")
    found = probe("in.bin")
    assert not kinds(found) and not found["certain"]


def test_a_pin_stuck_high_shows_in_the_blanking_of_bars():
    words = model.with_level(frame(RGB, model.bars)[1], 21, 1)
    assert kinds(probe(named(words, RGB), "--mode", RGB)) == {"stuck": ["P21"]}


def test_decode_with_a_mode_keeps_the_wiring_that_the_names_give():
    planes, words = frame(RGB)
    capture = named(model.permute(words, (20, 22), (22, 20)), RGB)
    assert decoded("decode", capture, "--mode", RGB) == planar([model.permute(planes[0], (4, 6), (6, 4)), *planes[1:]])


def test_a_clock_at_just_over_half_the_sample_rate_is_undersampled():
    assert list(kinds(probe(named(frame(RGB)[1], RGB, ratio=1.986)))) == ["undersampled"]
