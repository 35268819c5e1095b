"""Sound files to captures."""
import shutil
from pathlib import Path

import numpy as np
import pytest

from audio_pins import (Decoded, aes3_pins, pack, random_sound, read_sound, serial_pins, spdif_pins, subframes,
                        with_clock, wrong_frames)
from compressed_streams import CODECS, stream_and_bursts
from programs import advstream, ffmpeg, run


def write_sound(sound, name="in.wav", codec="pcm_s24le"):
    ffmpeg("-f", "s32le", "-ar", 48000, "-ac", sound.shape[1], "-i", "-", "-c:a", codec, name, stdin=sound.tobytes())


def encode_raw(*options):
    advstream("encode", "in.wav", *options, "-o", "out.bin")
    return Path("out.bin").read_bytes()


@pytest.mark.parametrize("options, make_pins", [
    (["i2s"], serial_pins),
    (["left", "--slot-bits", 25], lambda sound: serial_pins(sound, "left", slot=25)),
    (["right", "--bits", 20], lambda sound: serial_pins(sound, "right", 20)),
    (["tdm"], lambda sound: serial_pins(sound, "tdm")),
    (["tdm", "--frame-clock", "pulse", "--delay", 0], lambda sound: serial_pins(sound, "tdm", delay=0, pulse=(1, 1))),
    (["aes3"], lambda sound: aes3_pins(subframes(sound))),
    (["i2s", "--set", "I2S_SPDIF_MAP_ROT=1"], lambda sound: serial_pins(sound)[[0, 4, 1, 2, 3]]),
    (["i2s", "--hdmi-order"], lambda sound: serial_pins(sound[:, [0, 1, 3, 2, 6, 7, 4, 5]]))])
def test_clocked_pins(options, make_pins):
    sent = random_sound(200, 8)
    write_sound(sent)
    assert with_clock(make_pins(sent), 2).tobytes() in encode_raw("--protocol", *options)


@pytest.mark.parametrize("channels, options, status", [
    (2, [], "040000020b"), (8, ["--channel-status", "85082C"], "85082c")])
def test_spdif_pins(channels, options, status):
    sent = random_sound(200, channels)
    write_sound(sent)
    expected = pack(spdif_pins(subframes(sent, status)))[2:].repeat(4)
    assert expected.tobytes() in encode_raw("--protocol", "spdif", *options)


@pytest.mark.skipif(not shutil.which("sigrok-cli"), reason="needs sigrok-cli")
@pytest.mark.parametrize("protocol, decoder, shown, shift", [
    ("i2s", "i2s:sck=SCLK:ws=LRCLK:sd=AP1", "i2s=left:right", 0), ("spdif", "spdif:data=AP0", "spdif=samples", 8)])
def test_sigrok_reads_our_captures(protocol, decoder, shown, shift):
    sent = random_sound(30)
    write_sound(sent)
    advstream("encode", "in.wav", "--protocol", protocol, "--sample-rate", "50M", "-o", "out.sr")
    lines = run("sigrok-cli", "-i", "out.sr", "-P", decoder, "-A", shown).stdout.splitlines()
    got = np.array([int(line.split()[-1], 16) << shift for line in lines], np.uint32)
    assert sent[2:-1].tobytes() in got.tobytes()


@pytest.mark.parametrize("name, codec, capture, protocol", [
    ("in.flac", "flac", "out.sr", "spdif"), ("in.wav", "pcm_f32le", "out.vcd", "i2s"),
    ("in.m4a", "alac", "out.sr", "left")])
def test_other_files_there_and_back(name, codec, capture, protocol):
    sent = random_sound(300, bits=16)
    write_sound(sent, name, codec)
    advstream("encode", name, "--protocol", protocol, "-o", capture)
    advstream("audio", capture, "--protocol", protocol, "--strict", "-o", "back.wav")
    assert not wrong_frames(read_sound("back.wav"), sent)


@pytest.mark.parametrize("name", ["ac3", "eac3", "dts", "mp2-low", "aac", "truehd", "dts-hd"])
def test_compressed_streams_there_and_back(name):
    extension, _, _, rate, _ = CODECS[name]
    stream, _ = stream_and_bursts(name)
    Path("in." + extension).write_bytes(stream)
    options = ["--protocol", "spdif"] + ["--hbr"] * (rate == 768000)
    advstream("encode", "in." + extension, *options, "-o", "out.sr")
    summary = advstream("audio", "out.sr", *options, "--strict", "-o", "back." + extension).stderr
    back = Path("back." + extension).read_bytes()
    assert stream.startswith(back) and len(back) >= len(stream) * (0.85 if name == "truehd" else 1)
    assert f"not PCM, sample rate {rate} Hz" in summary


def test_dsf_there_and_back():
    samples = with_clock(np.random.default_rng(1).integers(0, 2, (6, 40000), np.uint8), 2)
    Decoded(samples, 2822400 * 2, "dsd", output="in.dsf")
    advstream("encode", "in.dsf", "-o", "out.bin")
    assert Path("out.bin").read_bytes() == samples.tobytes()


def chunk(name, *parts):
    body = b"".join(parts)
    return name + len(body).to_bytes(8, "big") + body


def test_dsdiff_has_its_bits_the_other_way_round():
    bits = np.random.default_rng(1).integers(0, 2, (2, 8000), np.uint8)
    sound = chunk(b"PROP", b"SND ", chunk(b"FS  ", (2822400).to_bytes(4, "big")), chunk(b"CHNL", b"\0\2SLFTSRGT"),
                  chunk(b"CMPR", b"DSD \0\0"))
    data = chunk(b"DSD ", np.packbits(bits, axis=1).T.tobytes())
    Path("in.dff").write_bytes(chunk(b"FRM8", b"DSD ", chunk(b"FVER", b"\1\5\0\0"), sound, data))
    advstream("encode", "in.dff", "-o", "out.bin")
    assert Path("out.bin").read_bytes() == with_clock(bits, 2).tobytes()


def test_pcm_becomes_clean_dsd():
    tone = np.sin(2 * np.pi * 1000 / 48000 * np.arange(2400))
    write_sound((np.outer(tone, [0.99, -0.1]) * 2**31).astype(np.int32))
    advstream("encode", "in.wav", "--protocol", "dsd", "-o", "out.sr")
    advstream("audio", "out.sr", "--protocol", "dsd", "--decimate", 64, "-o", "back.wav")
    back = read_sound("back.wav")[200:-200] / 2**31
    phase = 2 * np.pi * 1000 / 48000 * np.arange(200, 2200)
    fit, noise, *_ = np.linalg.lstsq(np.c_[np.sin(phase), np.cos(phase)], back, rcond=None)
    assert fit[0] == pytest.approx([0.495, -0.05], rel=0.001) and np.sqrt(noise.max() / len(back)) < 1e-5


@pytest.mark.parametrize("options, complaint", [
    (["i2s"], "room for 8"), (["tdm", "--slots", 4], "room for 4"), (["tdm", "--pins", "SCLK=0,DATA=1"], "LRCLK"),
    (["tdm", "--channel-status", "xy"], "24 bytes")])
def test_what_cannot_be_sent(options, complaint):
    write_sound(random_sound(10, 16))
    assert complaint in advstream("encode", "in.wav", "--protocol", *options, "-o", "out.bin", status=2).stderr
    assert not Path("out.bin").exists()


@pytest.mark.parametrize("options, output", [(["--pcm"], "out.wav"), ([], "out.ac3")])
def test_a_cut_input_is_encoded(options, output):
    stream = stream_and_bursts("ac3")[0]
    Path("cut.ac3").write_bytes(stream[100:])
    done = advstream("encode", "cut.ac3", *options, "-o", "port.sr")
    assert "1 damaged packet" in done.stderr or not options
    advstream("audio", "port.sr", "--protocol", "i2s", "-o", output)
    if options:
        assert len(read_sound(output)) == 2 * len(stream) - 1536
    else:
        assert Path(output).read_bytes() == stream[768:]
