"""Audio, I2C and CEC on channels with no useful names, and buses that are none of them."""
import json
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import other_buses
import pixel_bus_model as model
import sound_ports
from programs import ROOT, advstream

sys.path[:0] = [str(ROOT / "tests" / "audio"), str(ROOT / "tests" / "control")]
import audio_pins  # noqa: E402
from cec_pin import cec_levels, cec_pulses  # noqa: E402
from compressed_streams import stream_and_bursts  # noqa: E402

RATE = ["--sample-rate", "12.288M"]


def music(channels=2, bits=24, frames=400):
    time = np.arange(frames)[:, None]
    waves = 0.3 * np.sin(time * (0.05 + 0.01 * np.arange(channels))) + 0.1 * np.sin(time * 0.31 + 1)
    return (np.round(waves * 2 ** (bits - 1)).astype(np.int64) << 32 - bits).astype(np.int32)


def shuffled(samples, order=(6, 1, 2, 3, 4, 5, 0)):
    """Puts bit n on channel order[n]. The lines keep their order, which nothing else could show."""
    words = sum(model.level(samples.astype(np.uint64), bit) << np.uint64(place) for bit, place in enumerate(order))
    return model.write_sigrok(Path("in.sr"), words, [f"D{i}" for i in range(8)])


def probe(capture):
    return json.loads(advstream("probe", capture, *RATE, "--json").stdout)


@pytest.mark.parametrize(
    "channels, port",
    [
        (2, {"protocol": "i2s"}),
        (2, {"protocol": "i2s", "bits": 16, "slot": 16}),
        (8, {"protocol": "i2s"}),
        (2, {"protocol": "left"}),
        (2, {"protocol": "left", "bits": 16, "slot": 16}),
        (2, {"protocol": "right"}),
        (2, {"protocol": "right", "bits": 16}),
        (8, {"protocol": "tdm"}),
        (8, {"protocol": "tdm", "bits": 16, "slot": 16, "pulse": (1, 1)}),
        (4, {"protocol": "tdm", "delay": 0, "pulse": (1, 1)}),
    ],
)
def test_serial_protocols(channels, port):
    sound = music(channels, port.get("bits", 24))
    capture = shuffled(audio_pins.with_clock(audio_pins.serial_pins(sound, **port)))
    assert f"--protocol {port['protocol']}" in advstream("audio", capture, *RATE, "-o", "out.wav").stderr
    assert np.array_equal(audio_pins.read_sound("out.wav"), sound)


@pytest.mark.parametrize("protocol", ["aes3", "spdif"])
def test_iec_60958(protocol):
    slots = audio_pins.subframes(music())
    biphase = audio_pins.resample(audio_pins.pack(audio_pins.spdif_pins(slots)), 3.7)
    capture = shuffled(biphase if protocol == "spdif" else audio_pins.with_clock(audio_pins.aes3_pins(slots)))
    assert f"--protocol {protocol}" in advstream("audio", capture, *RATE, "-o", "out.wav").stderr
    assert np.array_equal(audio_pins.read_sound("out.wav"), music())


def test_compressed_audio_is_named():
    capture = shuffled(audio_pins.with_clock(audio_pins.serial_pins(stream_and_bursts("ac3")[1])))
    summary = advstream("probe", capture, *RATE).stdout.decode()
    assert "I2S, ac3 in IEC 61937" in summary and summary.endswith("-o out.ac3\n")


def test_dsd():
    density = 0.5 + 0.2 * np.sin(np.arange(20000) * [[0.001], [0.0013]])
    found = probe(shuffled(audio_pins.with_clock(np.diff(np.floor(density.cumsum(1))).astype(np.uint8))))
    assert found["args"][-4:] == ["--pins", "SCLK=D6,DATA=D1:2", "--protocol", "dsd"]


def test_dsd_at_two_samples_a_bit():
    density = 0.5 + 0.1 * np.sin(np.arange(20000) * [[0.001], [0.0013]])
    bits = np.diff(np.floor(density.cumsum(1))).astype(np.uint64)
    samples = (bits[0] << np.uint64(1) | bits[1] << np.uint64(2)).repeat(2) | np.tile(np.uint64([0, 1]), bits.shape[1])
    found = json.loads(advstream("probe", shuffled(samples), "--sample-rate", "6.144M", "--json").stdout)
    assert found["args"][-2:] == ["--protocol", "dsd"]


@pytest.mark.parametrize("protocol", ["i2s", "left"])
def test_counters_that_fill_their_slots(protocol):
    """Read a clock early, each one's lowest bit is the sign of the next."""
    sound = (np.arange(1, 129)[:, None] * [257, -1001] << 16).astype(np.int32)
    capture = shuffled(audio_pins.with_clock(audio_pins.serial_pins(sound, protocol=protocol, bits=16, slot=16)))
    assert f"--protocol {protocol}" in advstream("audio", capture, *RATE, "-o", "out.wav").stderr
    assert np.array_equal(audio_pins.read_sound("out.wav"), sound)


def test_noise_that_fills_its_slots_cannot_show_the_protocol():
    pins = audio_pins.serial_pins(audio_pins.random_sound(2000, bits=16), bits=16, slot=16)
    done = advstream("audio", shuffled(audio_pins.with_clock(pins)), *RATE, "-o", "out.wav", status=1)
    assert "--protocol i2s" in done.stderr and "--protocol left" in done.stderr


def test_the_page_has_the_waveform_and_the_spectrum():
    capture = shuffled(audio_pins.with_clock(audio_pins.serial_pins(music(frames=2100))))
    advstream("probe", capture, *RATE, "--html", "a.html")
    page = Path("a.html").read_text()
    strongest = int(page.split("strongest near ")[1].split()[0])
    assert 'aria-label="waveform"' in page
    assert min(abs(strongest - step * 48000 / (2 * np.pi)) for step in (0.05, 0.06)) < 24


def test_i2c():
    levels = [(1, 1)]
    for value in (0x40, 0x80):
        bits = [int(bit) for byte in (0x98, 0x03, value) for bit in f"{byte:08b}0"]
        levels += [(1, 0), *((clock, bit) for bit in bits for clock in (0, 1, 0)), (0, 0), (1, 0), (1, 1)]
    capture = shuffled(np.repeat([clock | data << 1 for clock, data in levels], 40))
    done = advstream("i2c", capture)
    assert "--pins SCL=D6,SDA=D1" in done.stderr and b"98 03 40" in done.stdout and b"98 03 80" in done.stdout


def test_unnamed_i2c_among_a_designs_busy_registers():
    samples, _ = sound_ports.draw_i2c(4)
    rng = np.random.default_rng(1)
    wires = [samples & 1, samples >> 1 & 1, *np.cumsum(rng.random((70, len(samples))) < 0.01, 1) % 2]
    lines = ["$timescale 1us $end", *(f"$var wire 1 w{n} n{n} $end" for n in range(len(wires))), "$enddefinitions $end"]
    for time, row in enumerate(np.transpose(wires)):
        lines += [f"#{time}", *(f"{level}w{n}" for n, level in enumerate(row))]
    Path("in.vcd").write_text("\n".join(lines) + "\n")
    assert "--pins SCL=n0,SDA=n1" in advstream("i2c", "in.vcd").stderr


def offers(samples, rate=12.288e6, *options, names=None):
    """Whether the probe is certain, and its candidates' descriptions."""
    capture = model.write_sigrok(Path("in.sr"), samples.astype(np.uint64), names or [f"D{i}" for i in range(16)])
    found = json.loads(advstream("probe", capture, "--sample-rate", round(rate), *options, "--json").stdout)
    return found["certain"], [each["description"] for each in found["candidates"] if each["args"][0] != "decode"]


def port(sound, ratio=4, **shape):
    return audio_pins.with_clock(audio_pins.serial_pins(sound, **shape), ratio)


def decoded(samples, rate=12.288e6, *options):
    model.write_sigrok(Path("in.sr"), samples.astype(np.uint64), [f"D{i}" for i in range(8)])
    advstream("audio", "in.sr", "--sample-rate", round(rate), *options, "-o", "out.raw", "--report", "report.json")
    return audio_pins.raw_sound(SimpleNamespace(report=json.loads(Path("report.json").read_text())))


@pytest.mark.parametrize("maker", other_buses.MAKERS, ids=lambda maker: maker.__name__)
def test_other_buses_are_left_alone(maker):
    """The further seeds each fooled a weaker rule."""
    further = {"spi": [14, 17, 114], "jtag": [9], "led_panel": [3, 11, 23], "parallel_converter": [5, 22],
               "ac97": [3, 7], "quad_spi": [20018]}
    for seed in [0, 1, *further.get(maker.__name__, [])]:
        assert not offers(*other_buses.capture_of(maker, seed))[1], seed


def test_dsd_is_not_certain_beside_other_wires_on_its_clock():
    assert not offers(*other_buses.capture_of(other_buses.free_running_spi, 425))[0]


@pytest.mark.parametrize("seed", [*range(20), 26, 79, 182, 184, 188, 2051, 2197, 2215, 5242])
def test_ports_of_every_kind(seed):
    samples, rate, sound, _ = sound_ports.draw_port(seed)
    assert np.array_equal(decoded(samples, rate), sound)


@pytest.mark.parametrize("protocol", ["i2s", "left"])
@pytest.mark.parametrize("frames", [8, 32, 190])
def test_a_few_frames_are_not_aes3(protocol, frames):
    sound = -music(frames=frames)
    assert np.array_equal(decoded(port(sound, protocol=protocol)), sound)


def test_samples_that_are_never_negative_may_not_show_the_delay():
    assert offers(port(music(frames=30), protocol="left")) == (
        False, [f"{name}, 2 channels of 32 bits at 48 kHz" for name in ("left-justified", "I2S")])


def test_a_few_small_positive_samples_are_not_surely_right_justified():
    assert not offers(*sound_ports.draw_port(3474)[:2])[0]


def test_sound_after_silence_and_with_bounce():
    sound = np.vstack([np.zeros((6000, 2), np.int32), music()])
    assert np.array_equal(decoded(audio_pins.with_bounce(port(sound, 16), 0, 0.3), 4 * 12.288e6), sound)


def test_slots_that_the_data_does_not_settle_are_all_offered():
    sound = music(4, 16)
    assert offers(port(sound, protocol="tdm", bits=16, slot=16)) == (True, ["TDM, 4 channels of 16 bits at 48 kHz"])
    assert offers(port(sound[:, :2], protocol="tdm", bits=16, pulse=(1, 1))) == (
        False, ["TDM, 2 channels of 32 bits at 48 kHz", "TDM, 4 channels of 16 bits at 48 kHz"])


def test_right_justified_samples_may_have_their_sign_extended():
    assert np.array_equal(decoded(port(music() >> 8, protocol="left", bits=32)), music())
    assert offers(port(music(bits=16) >> 16, protocol="left", bits=32)) == (
        False, [f"right-justified, 2 channels of {bits} bits at 48 kHz" for bits in (16, 24)])


@pytest.mark.parametrize("options", [["--slots", 4], ["--delay", 0], ["--protocol", "tdm"], ["--bits", 24],
                                     ["--pins", "LRCLK=1"], ["--pins", "DATA=2"], ["--pins", "SCLK=0", "--pcm"]])
def test_a_true_option_never_hurts(options):
    samples = port(music(4), protocol="tdm", delay=0, pulse=(1, 1))
    assert np.array_equal(decoded(samples, 24.576e6, *options), music(4))


def test_the_master_clock_and_dividers_are_not_the_bit_clock():
    samples = port(music(), 16).astype(int)
    count = np.arange(len(samples))
    extra = (count >> 1 & 1) << 3 | (count >> 2 & 1) << 4 | (count >> 4 & 1) << 5 | (count >> 10 & 1) << 6
    assert np.array_equal(decoded(samples | extra, 4 * 12.288e6), music())
    assert not offers(samples & ~1 | extra, 4 * 12.288e6)[1]


def test_a_design_gives_its_port_and_not_the_registers_behind_it():
    lrclk, data = audio_pins.serial_pins(music(frames=100))
    wires = {"u.shift_top": np.roll(data, -1), "u.shift_next": np.roll(data, -2), "u.side": np.roll(lrclk, 1),
             "p": lrclk, "q": data, "u.busy": np.random.default_rng(1).integers(0, 2, len(data))}
    lines = ["$timescale 1ns $end $scope module tb $end $var wire 1 ! o $end"]
    for index, name in enumerate(wires):
        declared = f"$var wire 1 {index} {name.split('.')[-1]} $end"
        lines.append(f"$scope module u $end {declared} $upscope $end" if "." in name else declared)
    lines.append("$upscope $end $enddefinitions $end")
    for step, levels in enumerate(zip(*wires.values())):
        lines += [f"#{326 * step}", "0!", *(f"{level}{index}" for index, level in enumerate(levels)),
                  f"#{326 * step + 163}", "1!"]
    Path("dump.vcd").write_text("\n".join(lines) + "\n")
    assert "SCLK=o,LRCLK=p,DATA=q " in advstream("audio", "dump.vcd", "-o", "out.wav").stderr
    assert np.array_equal(audio_pins.read_sound("out.wav"), music(frames=100))


def test_noise_needs_an_audio_rate_or_a_name():
    samples = port(audio_pins.random_sound(300, bits=16), bits=16, slot=16)
    assert not offers(samples, 7e6)[1]
    assert len(offers(samples, 7e6, names=["BCK", "WS", "X"])[1]) == 2


def test_compressed_audio_with_no_whole_burst_is_named():
    slots = audio_pins.subframes(stream_and_bursts("eac3")[1][:100], "060000020b")
    cells = audio_pins.pack(audio_pins.spdif_pins(slots))
    assert offers(audio_pins.resample(cells, 4.07), 1e8) == (True, ["S/PDIF, eac3 in IEC 61937 at 192 kHz"])


def test_spdif_beside_i2s_is_no_rival():
    cells = audio_pins.pack(audio_pins.spdif_pins(audio_pins.subframes(music())))
    samples = port(music(), 8)[:4 * len(cells)] | cells.repeat(4) << 3
    assert offers(samples, 24.576e6) == (True, ["I2S, 2 channels of 32 bits at 48 kHz",
                                                "S/PDIF, 2 channels of 24 bits at 48 kHz"])


@pytest.mark.parametrize("seed", range(12))
def test_i2c_of_every_kind_among_other_wires(seed):
    samples, rate = sound_ports.draw_i2c(seed)
    others = np.resize(other_buses.capture_of(other_buses.MAKERS[seed], seed)[0], len(samples))
    assert offers(samples.astype(np.uint64) | others << np.uint64(2), rate, names=[f"D{i}" for i in range(18)]) == (
        True, ["I2C, with SCL on D0 and SDA on D1"])


def test_two_i2c_buses_are_both_offered():
    first, rate = sound_ports.draw_i2c(1)
    certain, found = offers(np.hstack([first | 12, first << 2 | 3]), rate)
    assert not certain and len(found) == 2


def test_cec():
    levels = cec_levels(cec_pulses(b"\x40\x04") + cec_pulses(b"\x4f\x82\x10\x00", 1))
    samples = levels << 5 | np.resize(other_buses.capture_of(other_buses.uart, 0)[0] > 0, len(levels))
    assert offers(samples, 1e5) == (True, ["CEC on D5"])
    assert b"Active Source, 1.0.0.0" in advstream("cec", "in.sr", "--sample-rate", "100k").stdout
