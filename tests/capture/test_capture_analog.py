"""Voltages from oscilloscopes and sigrok."""
import random
import struct

import pytest
from capture_files import probe, refusal, save, sigrok, words

A = [1, 1, 0, 0, 1, 0, 1, 1]
B = [0, 1, 1, 0, 0, 0, 1, 0]
BOTH = [a | b << 1 for a, b in zip(A, B)]


def rows(form, scale=1):
    return "".join(form.format(n=n, t=(n - 3) * 2e-6, us=(n - 3) * 2, a=(0.12 + 3.1 * a) * scale,
                               b=(0.5 * b - 0.25) * scale) + "\n" for n, (a, b) in enumerate(zip(A, B)))


def beside(settings, text):
    lines = text.splitlines()
    return "".join(f"{left},{right}\n" for left, right in zip(settings + [",,"] * len(lines), lines))


SCOPES = {
    "picoscope": ("Time,Channel A,Channel B\n(us),(mV),(mV)\n\n" + rows("{us:.3f},{a:.0f},{b:.0f}", 1000), "Channel B"),
    "keysight": ("x-axis,1,2\nsecond,Volt,Volt\n" + rows("{t:+.4E},{a:+.5E},{b:+.5E}"), "2"),
    "rigol": ("X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-6.0e-06,2.000000e-06\n" + rows("{n},{a:.2e},{b:.2e},"),
              "CH2"),
    "rigol-old": ("X,CH1,CH2,\nSecond,Volt,Volt,\n" + rows("{t:.5e},{a:.2e},{b:.2e},"), "CH2"),
    "rigol-untimed": ("CH1V,CH2V,t0 =-6.0e-06, tInc = 2.000000e-06,\n" + rows("{a:.2e},{b:.2e},,"), "CH2V"),
    "siglent": ("Record Length,Analog:8\nSample Interval,2.0E-06\nVertical Scale,CH1:1.00,CH2:0.10\n"
                "Source,CH1,CH2\nSecond,Value,Value\n" + rows("{t:.8f},{a:.3f},{b:.3f}"), "CH2"),
    "siglent-beside": (beside(["Record Length,8,", "Sample Interval,2e-6,", "Vertical Scale,CH1:1.00,"],
                              "Source,CH1,CH2\nSecond,Volt,Volt\n" + rows("{t:.8f},{a:.3f},{b:.3f}")), "CH2"),
    "tektronix": ("Model,MSO2024\nFirmware Version,1.25\n\nSample Interval,2e-06,2e-06\nRecord Length,8,8\n"
                  "Probe Attenuation,10,10\nLabel,,\nTIME,CH1,CH2\n" + rows("{t:.4e},{a:.3g},{b:.3g}"), "CH2"),
    "tektronix-beside": (beside(["Record Length,8.0e+00,", "Sample Interval,2.0e-06,", ",,", "Source,CH1,"],
                                rows("  {t:.12f},  {a:.5f},  {b:.5f},")), "1"),
    "lecroy": ("LECROYWR,1,Waveform\nSegments,1,SegmentSize,8\nSegment,TrigTime,TimeSinceSegment1\n"
               "#1,01-Jan-2024 10:00:00,0\nTime,Ampl,Ampl2\n" + rows("{t:g},{a:g},{b:g}"), "Ampl2"),
    "waveforms": ("#Oscilloscope Acquisition\n#Sample rate: 500000Hz\n#Samples: 8\n\n"
                  "Time (s),Channel 1 (V),Channel 2 (V)\n" + rows("{t:g},{a:g},{b:g}"), "Channel 2"),
    "saleae": ("Time [s],Channel 0,Channel 1\n" + rows("{t:.9f},{a:.3f},{b:.3f}"), "Channel 1"),
    "rohde": ("in s,C1 in V,C2 in V\n" + rows("{t:.4E},{a:.3E},{b:.3E}"), "C2"),
    "bare": (rows("{t:g},{a:g},{b:g}"), "1"),
}


@pytest.mark.parametrize("european", [False, True])
@pytest.mark.parametrize("scope", SCOPES)
def test_oscilloscope_tables(scope, european):
    text, second_name = SCOPES[scope]
    save("in.csv", text.replace(",", ";").replace(".", ",") if european else text)
    assert words("in.csv") == BOTH
    found = probe("in.csv")
    assert (found["channels"][1], found["sample_rate"]) == (second_name, pytest.approx(5e5))


def table(volts):
    return save("in.csv", "Time,A\n(us),(V)\n" + "".join(f"{n},{v}\n" for n, v in enumerate(volts)))


def analog_session(volts):
    return sigrok({"analog-1-1-1": struct.pack(f"<{len(volts)}f", *volts)}, "total analog=1\nanalog1=A0\n")


def test_the_threshold_is_in_volts():
    assert words(save("in.csv", SCOPES["picoscope"][0]), "--threshold", "1.5") == A
    assert words(table([0, 1, 2, 3, 2, 1]), "--threshold", "2.5") == [0, 0, 0, 1, 0, 0]
    save("in.csv", "code\n12\n200\n190\n14\n")
    assert "--threshold" in refusal("in.csv")
    assert words("in.csv", "--threshold", "100") == [0, 1, 1, 0]


def test_noise_on_an_edge_makes_no_pulse():
    volts = [0] * 30 + [1.4, 1.7, 1.3, 1.7] + [3] * 30 + [1.4, 1.6] + [0] * 30
    assert words(table(volts)) == [0] * 34 + [1] * 32 + [0] * 30


def test_missing_and_clipped_readings():
    assert words(table(["", 3.1, "∞", "", 0.2, "-Infinity", 0.1, 3.2])) == [1, 1, 1, 1, 0, 0, 0, 1]
    assert "line 7: cannot read 'over'" in refusal(table([0.1, 3.2, 0.1, 3.2, "over", 0]))


@pytest.mark.parametrize("line", [3, 4, 5])
def test_a_bad_reading_in_the_first_rows_is_not_skipped(line):
    volts = [3.1, 0.1, 3.2, 0.2, 3.1, 0.1, 3.2]
    volts[line - 3] = "n/a"
    assert f"line {line}: cannot read 'n/a'" in refusal(table(volts))


def test_settings_with_a_stray_nul_or_a_title():
    assert words(save("in.csv", SCOPES["siglent"][0].replace("Scale", "Scale\0"))) == BOTH
    assert words(save("in.csv", "sep=,\n" + SCOPES["tektronix-beside"][0])) == BOTH
    assert words(save("in.csv", SCOPES["tektronix"][0].replace("Length,8,8", "Length,8,8,8,8"))) == BOTH


def test_times_with_too_few_digits():
    save("in.csv", "Time,A\n" + "".join(f"{1 + n / 4000:.3f},{0.1 + 3 * (n % 3 == 0)}\n" for n in range(2001)))
    assert words("in.csv") == [n % 3 == 0 for n in range(2001)]
    assert probe("in.csv")["sample_rate"] == pytest.approx(4000)


RESTS = {
    "noise": lambda rng, n: rng.gauss(0, 0.08),
    "flicker": lambda rng, n: rng.choice([0, 0.04]),
    "spike": lambda rng, n: 0.8 * (n % 9000 == 500),
    "crosstalk": lambda rng, n: 3.3 - 0.2 * (n // 50 % 2),
}


@pytest.mark.parametrize("rest", RESTS)
def test_a_long_rest_before_the_signal(rest):
    rng = random.Random(2)
    volts = [RESTS[rest](rng, n) for n in range(40000)]
    bits = [n // 7 % 2 for n in range(20000)]
    assert words(analog_session(volts + [3.3 * bit for bit in bits])) == [int(volts[0] > 2)] * 40000 + bits


def test_small_signals_and_levels_that_last():
    bits = [n // 5 % 2 for n in range(40000)]
    assert words(analog_session([0.05 * bit + n % 3 * 0.001 for n, bit in enumerate(bits)])) == bits
    # Later ringing on the high level is no new pair of levels.
    ringing = [3 + 0.6 * bit for bit in bits]
    assert words(analog_session([3.3 * bit for bit in bits] + ringing)) == bits + [1] * 40000


def test_analog_beside_logic():
    volts = struct.pack("<8f", *(3.3 * b for b in B))
    sigrok({"logic-1-1": bytes(A), "analog-1-9-2": volts[12:], "analog-1-9-1": volts[:12]},
           "unitsize=1\nprobe1=D0\nanalog9=A0\n")
    assert words("in.sr", "--pins", "DATA=A0+D0") == BOTH
    assert words("in.sr") == A
    assert words("in.sr", "--threshold", "1") == BOTH
