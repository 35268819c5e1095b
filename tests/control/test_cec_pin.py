"""advstream cec."""
import json
import re
from pathlib import Path

import pytest

from cec_pin import cec_levels, cec_pulses
from programs import advstream, run

TRAFFIC = [(b"\x40\x04", 0), (b"\x4f\x82\x12\x00", 1), (b"\x0b", 1), (b"\x40\x47Box\n", 0),
           (b"\x04\x00\x8f\x04", 0), (b"\x0f\x80\x10\x00\x20\x00", 1), (b"\x50\x90\x01", 0),
           (b"\x50\xee", 0), (b"\x0f", 0)]


def listed(levels, *options, **expectations):
    levels.tofile("pin.bin")
    done = advstream("cec", "pin.bin", "--sample-rate", "100k", "--report", "r.json", *options, **expectations)
    return done.stdout.decode().splitlines(), json.loads(Path("r.json").read_text())


def traffic():
    return [pulse for message, acknowledge in TRAFFIC for pulse in cec_pulses(message, acknowledge)]


def test_messages_are_named_and_sigrok_agrees_on_their_bytes():
    lines, report = listed(cec_levels(traffic()), "--strict")
    assert lines[0] == "0.0100 40:04 ; Playback 1 to TV: Image View On"
    assert [line.split(" ; ", 1)[1] for line in lines[1:]] == [
        "Playback 1 to all: Active Source, 1.2.0.0", "TV to Playback 3: poll ; not accepted",
        'Playback 1 to TV: Set OSD Name, "Box?"',
        "TV to Playback 1: Feature Abort of Give Device Power Status, refused",
        "TV to all: Routing Change, 1.0.0.0 to 2.0.0.0",
        "Audio System to TV: Report Power Status, standby", "Audio System to TV: an unknown opcode",
        "TV to all: poll ; not accepted"]
    theirs = run("sigrok-cli", "-I", "binary:numchannels=1:samplerate=100000", "-i", "pin.bin", "-P", "cec:cec=0",
                 "-A", "cec=frames").stdout.decode()
    assert [message["bytes"] for message in report["messages"]] == re.findall(r": (\S+)", theirs.upper())


@pytest.mark.parametrize("low, whole", [(-0.2, -0.35), (0.2, 0.35)])
def test_the_limits_of_the_timing_with_spikes_and_an_inverted_probe(low, whole):
    levels = cec_levels([(a and a + low, b + whole) for a, b in traffic()])
    levels[7::97] ^= 1
    _, report = listed((1 - levels) << 3, "--pins", "CEC=!3", "--strict")
    assert [message["bytes"] for message in report["messages"]] == [sent.hex(":").upper() for sent, _ in TRAFFIC]


@pytest.mark.parametrize("ending, why", [([(0, 15)], "never comes"), ([(3.6, 20)], "held low"),
                                         ([(0.6, 1.2), (0.6, 20)], "too soon")])
def test_a_broken_message_is_one_event(ending, why):
    lines, report = listed(cec_levels(cec_pulses(b"\x40\x04")[:15] + ending + cec_pulses(b"\x40\x36")))
    assert [line[7:] for line in lines] == ["40 ; Playback 1 to TV: poll ; cut short",
                                            "40:36 ; Playback 1 to TV: Standby"]
    assert [(event["kind"], why in event["message"]) for event in report["events"]] == [("cec-error", True)]


def test_giving_up_and_the_captures_ends_are_no_fault_but_a_long_message_is():
    pulses = cec_pulses(b"\x40\x04")[5:] + cec_pulses(b"\x45", 1, False) + cec_pulses(b"\x40\x90\x00")[:25]
    lines, _ = listed(cec_levels(pulses), "--strict")
    assert [line.split()[1] for line in lines] == ["45", "40:90"]
    assert "too long" in listed(cec_levels(cec_pulses(bytes(20))))[1]["events"][0]["message"]


def test_what_is_missing_is_named():
    cec_levels(traffic()).tofile("pin.bin")
    assert "--sample-rate" in advstream("cec", "pin.bin", "--pins", "CEC=0", status=2).stderr
    assert "no CEC message" in advstream("cec", "pin.bin", "--pins", "CEC=0", "--sample-rate", "1M", status=1).stderr
