"""I2S, its justified kin and TDM."""
import numpy as np
import pytest

from audio_pins import (Decoded, decode_pcm, random_sound, read_sound, serial_pins, tones, with_bounce, with_clock,
                        wrong_frames)
from programs import stream_info

RATE = 48000 * 64 * 4


def test_levels_typed_from_the_timing_diagram():
    lrclk = "11" + ("0" * 8 + "1" * 8) * 2 + "00"
    data = "000" + "10000001" + "01111111" + "11111110" + "00000010" + "0"
    got, _ = decode_pcm(with_clock(np.array([list(lrclk), list(data)], np.uint8)), 48000 * 16 * 4, "i2s")
    assert (got >> 24).tolist() == [[-127, 127], [-2, 2]]


@pytest.mark.parametrize("protocol", ["i2s", "left", "right"])
@pytest.mark.parametrize("bits, slot, channels", [
    (8, 8, 2), (16, 16, 8), (18, 25, 4), (24, 24, 6), (24, 48, 2), (32, 64, 2), (24, 65, 2), (24, 128, 4),
    (32, 256, 2)])
def test_widths(protocol, bits, slot, channels):
    sent = random_sound(700, channels, bits)
    width = ["--bits", bits] if protocol == "right" else []
    got, decoded = decode_pcm(with_clock(serial_pins(sent, protocol, bits, slot), 3.3), 44100 * 2 * slot * 3.3,
                              protocol, *width)
    assert not wrong_frames(got, sent) and not decoded.events
    assert (decoded.report["outputs"][0]["rate"], decoded.report["slot_bits"]) == (44100, slot)


@pytest.mark.parametrize("skip", [4, 20, 35, 36, 64])
def test_a_capture_may_start_anywhere(skip):
    sent = random_sound(5)
    got, decoded = decode_pcm(with_clock(serial_pins(sent)[:, skip:-20]), RATE, "i2s")
    assert not wrong_frames(got, sent[1:-1]) and not decoded.events


@pytest.mark.parametrize("rotation, inverted, lines_on_pins", [
    (1, 0, [3, 0, 1, 2]), (2, 0, [2, 3, 0, 1]), (3, 0, [1, 2, 3, 0]), (0, 1, [3, 2, 1, 0]), (1, 1, [2, 1, 0, 3])])
def test_rearranged_pins(rotation, inverted, lines_on_pins):
    sent = random_sound(50, 8)
    pins = serial_pins(sent)[[0] + [1 + line for line in lines_on_pins]]
    got, _ = decode_pcm(with_clock(pins), RATE, "i2s", "--pins", "SCLK=0,AP5=1,AP1=2,AP2=3,AP3=4,AP4=5",
                        "--set", f"I2S_SPDIF_MAP_ROT={rotation}", "--set", f"I2S_SPDIF_MAP_INV={inverted}")
    assert not wrong_frames(got, sent)


@pytest.mark.parametrize("options", [["--set", "I2SOUTMODE=1", "--set", "I2SBITWIDTH=20"], ["--regs", "script.txt"]])
def test_chip_settings_give_the_format(options, tmp_path):
    (tmp_path / "script.txt").write_text("98 FB 68\n68 03 34\n")
    sent = random_sound(50, bits=20)
    got, decoded = decode_pcm(with_clock(serial_pins(sent, "right", 20)), RATE, None, *options)
    assert not wrong_frames(got, sent) and decoded.report["protocol"] == "right"


def test_data_lines_by_role_with_an_inverted_probe():
    sent = random_sound(50, 4)
    got, _ = decode_pcm(with_clock(serial_pins(sent)), RATE, "i2s", "--pins", "SCLK=0,LRCLK=1,DATA=3:2")
    assert not wrong_frames(got, sent[:, [2, 3, 0, 1]])
    got, _ = decode_pcm(with_clock(serial_pins(sent)) ^ 8, RATE, "i2s", "--pins", "SCLK=0,LRCLK=1,DATA=!3")
    assert not wrong_frames(got, sent[:, 2:])


@pytest.mark.parametrize("slots, slot, pulse, delay, options", [
    (8, 32, None, 1, []), (8, 16, (1, 1), 1, []), (16, 32, (1, 1), 1, []), (4, 32, (1, 32), 1, []),
    (8, 32, (0, 1), 1, []), (3, 16, (1, 1), 1, []),
    (2, 16, (1, 1), 0, ["--slots", 2, "--delay", 0]), (5, 24, (1, 2), 2, ["--slots", 5, "--delay", 2])])
def test_tdm(slots, slot, pulse, delay, options):
    sent = random_sound(200, slots, 16)
    samples = with_clock(serial_pins(sent, "tdm", 16, slot, delay, pulse))
    got, decoded = decode_pcm(samples, 48000 * slots * slot * 4, "tdm", *options)
    assert not wrong_frames(got, sent) and not decoded.events and decoded.report["outputs"][0]["rate"] == 48000


def stop_clock(samples, at):
    samples[at:at + 1900] &= 0xFE


def stop_everything(samples, at):
    samples[at:at + 1792] = 0


def drop_one_clock(samples, at):
    samples[at:at + 4] &= 0xFE


def flip_lrclk(samples, at):
    samples[at:at + 4] ^= 2


@pytest.mark.parametrize("harm, frames", [(stop_clock, 8), (stop_everything, 8), (drop_one_clock, 1), (flip_lrclk, 1)])
@pytest.mark.parametrize("frame", [3, 511])
def test_damage_is_one_event_and_moves_nothing(harm, frames, frame):
    sent = random_sound(600)
    samples = with_clock(serial_pins(sent))
    harm(samples, 256 * frame + 60)
    got, decoded = decode_pcm(samples, RATE, "i2s")
    assert wrong_frames(got, sent) == list(range(frame, frame + frames))
    assert len(decoded.events) == 1
    assert decoded.report["events"][0]["time"] == pytest.approx(frame / 48000, abs=1 / 48000)
    assert decoded.report["events"][0]["frame"] == frame


@pytest.mark.parametrize("length, kind, lost", [(1, "clock-glitch", 0), (3000, "frames-lost", 5)])
def test_noise_on_the_clock_is_one_event(length, kind, lost):
    sent = random_sound(600)
    samples = with_clock(serial_pins(sent), 12)
    at = 768 * 300 + 122
    samples[at:at + length] ^= np.random.default_rng(2).integers(0, 2, length, np.uint8) if length > 1 else 1
    got, decoded = decode_pcm(samples, 3 * RATE, "i2s")
    assert set(wrong_frames(got, sent)) <= set(range(300, 300 + lost))
    assert decoded.events == [kind] and decoded.report["events"][0]["frame"] == 300


@pytest.mark.parametrize("ratio, length", [(3, 3000), (3, 20000), (4, 50000)])
def test_noise_on_a_coarse_clock_is_not_undersampling(ratio, length):
    samples = with_clock(serial_pins(random_sound(600)), ratio)
    at = 64 * ratio * 42 + 122
    samples[at:at + length] ^= np.random.default_rng(1).integers(0, 2, length, np.uint8)
    assert decode_pcm(samples, RATE * ratio / 4, "i2s")[1].events == ["frames-lost"]


@pytest.mark.parametrize("before, after", [(4, 12), (4, 20), (12, 4)])
@pytest.mark.parametrize("frames", [20, 64, 128, 192])
def test_a_new_pace_loses_no_clock(before, after, frames):
    samples = np.hstack([with_clock(serial_pins(random_sound(frames))[:, :-2], before),
                         with_clock(serial_pins(random_sound(200)), after)])
    decoded = Decoded(samples, RATE, "i2s", output="out.raw")
    assert decoded.events == ["format-change"] and decoded.parts("frames") == [(frames,), (200,)]


@pytest.mark.parametrize("ratio, share, rebounds", [(65.1, 0.02, 1), (16.3, 0.3, 1), (16.3, 1, 1), (48.8, 0.7, 3)])
def test_bounce_on_the_bit_clock(ratio, share, rebounds):
    sent = random_sound(200)
    samples = with_bounce(with_clock(serial_pins(sent), ratio), 0, share, rebounds)
    got, decoded = decode_pcm(samples, RATE * ratio / 4, "i2s")
    assert not wrong_frames(got, sent) and decoded.events == ["bounce"]


@pytest.mark.parametrize("bits", [16, 24])
@pytest.mark.parametrize("fade, zeros, muted", [
    (10 ** (-1.5 / 20 * (np.arange(3100) // 31)), 900, True), (10 ** (-1.5 / 20 * np.arange(100)), 900, True),
    ([], 900, False), (np.linspace(1, 0, 500), 900, False), (10 ** (-1.5 / 20 * np.arange(100)), 100, False)],
    ids=["slow", "quick", "stop", "fade", "dip"])
def test_a_ramp_and_then_zeros_is_the_mute(bits, fade, zeros, muted):
    gain = np.hstack([np.ones(310), fade, np.zeros(zeros), np.ones(50)])
    sent = ((tones(len(gain), bits=bits) >> 32 - bits) * gain[:, None]).astype(np.int32) << 32 - bits
    silent = np.diff(np.flatnonzero(sent.any(axis=1))).max() - 1
    got, decoded = decode_pcm(with_clock(serial_pins(sent), 2), RATE / 2, "i2s")
    assert not wrong_frames(got, sent) and decoded.report["muted_frames"] == (silent if muted else 0)


def test_a_frame_may_have_an_odd_number_of_clocks():
    sent = random_sound(50)
    pins = serial_pins(sent, "left", slot=25)
    got, _ = decode_pcm(with_clock(np.delete(pins, np.s_[52::50], axis=1)), RATE, "left", "--bits", 24)
    assert not wrong_frames(got, sent)


def test_slots_of_64_clocks_may_hold_anything_after_the_sample():
    sent = random_sound(50, 4, 32)
    got, _ = decode_pcm(with_clock(serial_pins(sent, "tdm", 32)), RATE, "i2s")
    assert not wrong_frames(got, sent[:, ::2])


def test_two_frames_at_the_end_are_no_new_format():
    samples = np.hstack([with_clock(serial_pins(random_sound(50))[:, :-2]),
                         with_clock(serial_pins(random_sound(2)), 5)])
    assert Decoded(samples, RATE, "i2s", output="out.raw").parts("frames") == [(50,)]


def test_the_frames_in_a_long_gap_are_counted_exactly():
    sent = random_sound(4000)
    samples = with_clock(serial_pins(sent), 2.258)
    samples[round(64 * 2.258 * 1000.5):round(64 * 2.258 * 3900.5)] = 0
    assert wrong_frames(decode_pcm(samples, RATE, "i2s")[0], sent) == list(range(1000, 3901))


def test_a_clock_that_never_returns_is_reported():
    sent = random_sound(100)
    got, decoded = decode_pcm(np.pad(with_clock(serial_pins(sent)), (5000, 5000)), RATE, "i2s")
    assert not wrong_frames(got, sent) and decoded.events == ["signal-lost"]


@pytest.mark.parametrize("slot, ratio, rate", [(32, 4 * 48000 / 44100, 44100), (16, 8, 48000), (32, 12, 16000)])
def test_a_change_carries_on_in_a_numbered_file(slot, ratio, rate):
    first, second = random_sound(100), random_sound(100, bits=16)
    samples = np.hstack([with_clock(serial_pins(first)[:, :-2]),
                         with_clock(serial_pins(second, bits=16, slot=slot), ratio)])
    decoded = Decoded(samples, RATE, "i2s")
    assert not wrong_frames(decoded.sound, first) and not wrong_frames(read_sound("out-2.wav"), second)
    assert stream_info("out-2.wav", "sample_rate") == {"sample_rate": str(rate)}
    assert decoded.events == ["format-change"]


@pytest.mark.parametrize("sample_rate, options, rate", [
    (RATE * 1.009, [], 48000), (RATE * 1.05, [], 50400), (None, ["--rate", "44.1k"], 44100)])
def test_rates(sample_rate, options, rate):
    _, decoded = decode_pcm(with_clock(serial_pins(random_sound(50))), sample_rate, "i2s", *options)
    assert decoded.report["outputs"][0]["rate"] == rate


def test_no_rate_asks_for_one():
    message = Decoded(with_clock(serial_pins(random_sound(50))), None, "i2s", status=2).stderr
    assert "--sample-rate" in message and "--rate" in message


def test_no_signal_says_what_the_pins_show(tmp_path):
    pins = ["--pins", "SCLK=0,LRCLK=1,AP1=2"]
    message = Decoded(with_clock(serial_pins(random_sound(50))) | 2, RATE, "i2s", *pins, status=1).stderr
    assert "SCLK has 3207 cycles" in message and "LRCLK stays high" in message and "AP1 changes" in message
    message = Decoded(with_clock(serial_pins(random_sound(50, 8), "tdm", pulse=(1, 1))), RATE, "i2s", *pins,
                      status=1).stderr
    assert "256 clocks" in message and "--protocol tdm" in message
    assert not (tmp_path / "out.wav").exists()


@pytest.mark.parametrize("protocol", ["i2s", "tdm", "aes3", "spdif", "dsd"])
@pytest.mark.parametrize("kind", ["noise", "flat"])
def test_no_sound_is_made_up(protocol, kind):
    samples = np.random.default_rng(1).integers(0, 256 if kind == "noise" else 1, 200000)
    Decoded(samples, RATE, protocol, status=1)


def test_wide_slots_are_told_from_tdm_and_have_a_limit():
    tdm = with_clock(serial_pins(random_sound(100, 8), "tdm"))
    assert "--protocol tdm" in Decoded(tdm, RATE, "i2s", status=1).stderr
    too_wide = with_clock(serial_pins(random_sound(100), slot=257))
    assert "up to 256 clocks" in Decoded(too_wide, RATE, "i2s", status=1).stderr
