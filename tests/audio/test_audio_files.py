"""Outputs: their kinds, their channel maps, and failing to write them."""
import io
import json
import os
import resource
import signal
import subprocess
import wave
from pathlib import Path

import numpy as np
import pytest

from audio_pins import Decoded, random_sound, read_sound, serial_pins, tones, with_clock, wrong_frames
from programs import BUILD, advstream, ffmpeg, stream_info

RATE = 48000 * 64 * 2
DECODE = ["audio", "in.bin", "--protocol", "i2s", "--sample-rate", str(RATE)]


def i2s(sound, bits=24):
    return with_clock(serial_pins(sound, bits=bits), 2)


@pytest.mark.parametrize("extension", ["wav", "flac", "aiff", "caf", "w64", "rf64", "au"])
def test_lossless_files(extension):
    sent = random_sound(3000)
    decoded = Decoded(i2s(sent), RATE, "i2s", output="out." + extension)
    assert not wrong_frames(decoded.sound, sent) and "warning" not in decoded.stderr


def test_a_lossy_file():
    Decoded(i2s(random_sound(3000)), RATE, "i2s", output="out.ogg")
    assert stream_info("out.ogg", "codec_name") == {"codec_name": "vorbis"}


def test_wav_has_room_to_become_rf64():
    Decoded(i2s(random_sound(10)), RATE, "i2s")
    header = Path("out.wav").read_bytes()
    assert (header[:4], header[12:16]) == (b"RIFF", b"JUNK")


@pytest.mark.parametrize("output", ["out.wav", "-"])
@pytest.mark.parametrize("channels, bits", [(2, 16), (1, 24)])
def test_mono_and_stereo_are_plain_wav(output, channels, bits):
    sent = random_sound(11, bits=bits)
    decoded = Decoded(i2s(sent), RATE, "i2s", "--bits", bits, "--channels", channels, output=output)
    with wave.open(io.BytesIO(decoded.stdout or Path(output).read_bytes())) as file:
        assert (file.getnchannels(), file.getsampwidth(), file.getframerate()) == (channels, bits // 8, 48000)
        assert file.readframes(99) == sent.view("u1").reshape(-1, 2, 4)[:, :channels, 4 - bits // 8:].tobytes()


@pytest.mark.parametrize("extension, speakers, layout, heard", [
    ("ogg", 0x0B, "5.1", [0, 1, 3, 2, 4, 5]), ("opus", 0x0B, "5.1", [0, 1, 3, 2, 4, 5]),
    ("opus", 0x13, "7.1", [0, 1, 3, 2, 6, 7, 4, 5]), ("ogg", 0x0F, "6.1", [0, 1, 3, 2, 6, 4, 5]),
    ("ogg", 0x02, "3.0", [0, 1, 3]), ("ogg", 0x0A, "5.0", [0, 1, 3, 4, 5]),
    ("ogg", 0x01, "5.1", [0, 1, None, 2, None, None]), ("flac", 0x03, "5.1(side)", [0, 1, 3, 2, None, None]),
    ("wav", 0x08, "quad", [0, 1, 4, 5]), ("wav", 0x1F, "7.1(wide)", [0, 1, 3, 2, 4, 5, 6, 7]),
    ("wav", 0x06, "4.0", [0, 1, 3, 4]), ("wav", 0x24, "6 channels (FL+FR+BL+BR+TFL+TFR)", [0, 1, 4, 5, 6, 7])])
def test_each_channel_plays_on_its_speaker(extension, speakers, layout, heard):
    pitches = np.array([400, 500, 60, 1000, 700, 800, 1200, 1400])
    sent = tones(4800, pitches=pitches, level=0.2) * np.isin(range(8), heard)
    decoded = Decoded(i2s(sent), RATE, "i2s", "--speakers", speakers, "--strict", output="out." + extension)
    spectra = np.abs(np.fft.rfft(decoded.sound[:4800] / 2 ** 31, 4800, 0))
    assert [10 * each.argmax() if each.max() > 50 else None for each in spectra.T] == [
        None if channel is None else pitches[channel] for channel in heard]
    assert stream_info(decoded.output, "channel_layout") == {"channel_layout": layout}


def test_speakers_that_are_lost_are_owned_up_to():
    samples = i2s(random_sound(99, 8))
    assert Decoded(samples, RATE, "i2s", "--speakers", 0x0B).events == ["no-speaker"]
    assert "cannot name these speakers" in Decoded(samples, RATE, "i2s", "--speakers", 0x1F, output="out.flac").stderr


def test_dropped_bits_are_owned_up_to():
    assert "top 24 bits" in Decoded(i2s(random_sound(99, bits=32), 32), RATE, "i2s", output="out.flac").stderr


@pytest.mark.parametrize("options, layout, order", [
    ([], "7.1", range(8)), (["--channels", 6], "5.1", range(6)), (["--channels", 1], "unknown", [0]),
    (["--hdmi-order"], "7.1", [0, 1, 3, 2, 6, 7, 4, 5]), (["--hdmi-order", "--channels", 4], "3.1", [0, 1, 3, 2])])
def test_channel_maps(options, layout, order):
    sent = random_sound(20, 8)
    assert not wrong_frames(Decoded(i2s(sent), RATE, "i2s", *options).sound, sent[:, order])
    assert stream_info("out.wav", "channel_layout") == {"channel_layout": layout}


@pytest.mark.parametrize("options", [[], ["-f", "flac"]])
def test_standard_output_plays(options):
    sent = random_sound(3000, 6)
    stream = Decoded(i2s(sent), RATE, "i2s", *options, output="-").stdout
    assert ffmpeg("-i", "-", "-f", "s32le", "-", stdin=stream) == sent.tobytes()


def test_a_stream_stops_at_a_change_of_format():
    samples = i2s(random_sound(100))
    assert "write to a file" in Decoded(np.hstack([samples, samples.repeat(2)]), RATE, "i2s", output="-",
                                        status=1).stderr


@pytest.mark.parametrize("arguments, complaint", [
    ([], "-o"), (["-o", "out.xyz"], ".wav"), (["-o", "-", "-f", "aiff"], "pipe"),
    (["-f", "raw", "-o", "in.bin"], "also an input"),
    (["-o", "a.wav", "--slots", 4], "tdm"), (["-o", "a.ac3", "--hbr", "--pins", "SCLK=0,LRCLK=1,DATA=2"], "four"),
    (["-o", "a.wav", "--pins", "SCLK=0,DATA=2"], "LRCLK")])
def test_wrong_command_lines(arguments, complaint):
    i2s(random_sound(20)).tofile("in.bin")
    assert complaint in advstream(*DECODE, *arguments, status=2).stderr
    assert os.listdir() == ["in.bin"]


def test_null_writes_nothing():
    i2s(random_sound(20)).tofile("in.bin")
    assert "48000 Hz" in advstream(*DECODE, "-f", "null").stderr and os.listdir() == ["in.bin"]


@pytest.mark.parametrize("name", ["out.wav", "out.flac"])
def test_a_full_disk_leaves_the_old_file(name):
    i2s(random_sound(3000)).tofile("in.bin")
    Path(name).write_text("precious")
    done = advstream(*DECODE, "-o", name, status=1,
                     preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000)))
    assert done.stderr.count("cannot write") == 1 and Path(name).read_text() == "precious" and len(os.listdir()) == 2


def test_a_closed_pipe():
    i2s(random_sound(3000)).tofile("in.bin")
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([BUILD / "tools" / "advstream", *DECODE, "-o", "-"], stdout=writer, stderr=subprocess.PIPE,
                          text=True)
    os.close(writer)
    assert done.returncode == 1 and "has stopped" in done.stderr


def test_ctrl_c_keeps_what_was_decoded():
    sent = random_sound(40000)
    command = [BUILD / "tools" / "advstream", "audio", "-", *DECODE[2:], "-o", "out.wav", "--report", "report.json"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE,
                          preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
        process.stdin.write(i2s(sent).tobytes())
        process.stdin.flush()
        process.send_signal(signal.SIGINT)
        assert b"interrupted" in process.stderr.readline()
    got = read_sound("out.wav")
    assert process.returncode == 0 and len(got) > 20000 and not wrong_frames(got, sent[:len(got)])
    assert json.loads(Path("report.json").read_text())["outputs"][0]["frames"] == len(got)
