"""advaudiodec in pipelines, against the tool."""
from pathlib import Path

import numpy as np
import pytest

from pipelines import arguments, error_of, launch, output_of, tool_output
from programs import advstream, ffmpeg


def make_sound(name, channels=2, rate=48000, seconds=0.2):
    ffmpeg("-f", "lavfi", "-i", "aevalsrc=" + "|".join(f"sin({1000 * (i + 1)}*t)/2" for i in range(channels))
           + f":d={seconds}:s={rate}", "-strict", -2, name)


def encode(media, properties, output="in.sr"):
    advstream("encode", media, *arguments(properties), "-o", output)


@pytest.mark.parametrize("properties, channels, gst_format, mask", [
    ("protocol=i2s", 2, "S32LE", 0x3),
    ("protocol=i2s bits=16", 6, "S16LE", 0x3F),
    ("protocol=left bits=20", 2, "S24LE", 0x3),
    ("protocol=right", 2, "S24LE", 0x3),
    ("protocol=tdm hdmi-order=true", 8, "S32LE", 0xC3F),
    ("protocol=aes3", 2, "S24LE", 0x3),
    ("protocol=spdif", 2, "S24LE", 0x3),
    ("protocol=dsd", 2, "S24LE", 0x3),
])
def test_every_protocol(properties, channels, gst_format, mask):
    make_sound("in.wav", channels, 44100)
    encode("in.wav", properties)
    sound, caps = output_of(f"filesrc location=in.sr ! advaudiodec {properties}")
    assert sound == tool_output("audio", "in.sr", properties)
    assert (caps["format"], int(caps["channels"]), int(caps["channel-mask"], 0)) == (gst_format, channels, mask)
    assert caps["rate"] == ("88200" if "dsd" in properties else "44100")


@pytest.mark.parametrize("extension, parser, media_type", [
    ("ac3", "ac3parse", "audio/x-ac3"),
    ("eac3", "ac3parse", "audio/x-eac3"),
    ("dts", "dcaparse", "audio/x-dts"),
    ("mp2", "mpegaudioparse", "audio/mpeg"),
    ("aac", "aacparse", "audio/mpeg"),
    ("thd", "identity", "audio/x-true-hd"),
])
def test_compressed_audio_suits_its_parser(extension, parser, media_type):
    properties = "protocol=i2s" + " hbr=true" * (extension == "thd")
    make_sound("in." + extension)
    encode("in." + extension, properties)
    stream, caps = output_of(f"filesrc location=in.sr ! advaudiodec {properties} ! {parser}")
    assert stream == tool_output("audio", "in.sr", properties, "tool." + extension)
    assert caps[""] == media_type
    assert (caps["rate"], caps["channels"]) == ("48000", "2")


def test_pcm_before_a_compressed_stream_is_left_out_for_a_parser():
    properties = "protocol=i2s pins=SCLK=0,LRCLK=1,DATA=2 sample-rate=12.288M"
    for name in "in.wav", "in.ac3":
        make_sound(name, seconds=0.5)
        encode(name, properties, name + ".bin")
    Path("both.bin").write_bytes(Path("in.wav.bin").read_bytes() + Path("in.ac3.bin").read_bytes())
    stream, _ = output_of(f"filesrc location=both.bin ! advaudiodec {properties} ! ac3parse")
    assert stream == Path("in.ac3").read_bytes()
    refusal = error_of(f"filesrc location=in.wav.bin ! advaudiodec {properties} ! ac3parse ! fakesink")
    assert "pcm audio" in refusal and "leave the parser out" in refusal
    assert "parser" in error_of(f"filesrc location=in.ac3.bin ! advaudiodec {properties} ! audioconvert ! fakesink")


def test_a_change_of_rate_that_downstream_cannot_follow():
    properties = "protocol=i2s pins=SCLK=0,LRCLK=1,DATA=2 sample-rate=12.288M"
    for rate in 48000, 32000:
        make_sound("in.wav", rate=rate)
        encode("in.wav", properties, f"{rate}.bin")
    Path("both.bin").write_bytes(Path("48000.bin").read_bytes() + Path("32000.bin").read_bytes())
    decoder = f"filesrc location=both.bin ! advaudiodec {properties}"
    refusal = error_of(f"{decoder} ! wavenc ! fakesink")
    assert "change of format" in refusal and "32000 Hz" in refusal
    launch(f"{decoder} ! audioconvert ! audioresample ! audio/x-raw,rate=48000 ! wavenc ! fakesink")


VIDEO = "mode=bt656 pins=DATA=7:0 sample-rate=27M word-bytes=2"
AUDIO = "protocol=i2s bits=16 pins=SCLK=8,LRCLK=9,DATA=10 sample-rate=27M word-bytes=2"


def tee(after_video, after_audio):
    """Decodes 0.8 s of PAL, with sound from 0.1 s on. That is far more than the queues hold."""
    ffmpeg("-f", "lavfi", "-i", "testsrc=s=720x576:r=25:d=0.8", "-c:v", "rawvideo", "in.nut")
    make_sound("in.wav", seconds=0.7)
    encode("in.nut", "mode=bt656 timing=pal", "video.bin")
    encode("in.wav", AUDIO, "audio.bin")
    words, sound = np.fromfile("video.bin", np.uint8).astype("<u2"), np.fromfile("audio.bin", "<u2")
    delay = 27_000_000 // 10
    words[delay:delay + len(sound)] |= sound
    words.tofile("both.bin")
    launch(f"filesrc location=both.bin ! tee name=t t. ! queue ! advvideodec {VIDEO} ! {after_video} "
           f"t. ! queue ! advaudiodec {AUDIO} ! {after_audio}")


def test_video_and_audio_into_two_sinks():
    tee("filesink location=video.raw", "filesink location=audio.raw")
    assert Path("video.raw").read_bytes() == tool_output("decode", "both.bin", VIDEO)
    assert Path("audio.raw").read_bytes() == tool_output("audio", "both.bin", AUDIO)


def test_video_and_audio_into_one_matroska_file():
    tee("video/x-raw,format=UYVY ! matroskamux name=mux ! filesink location=out.mkv", "mux.")
    frames = ffmpeg("-i", "out.mkv", "-map", "v", "-c", "copy", "-f", "rawvideo", "-")
    assert frames == tool_output("decode", "both.bin", VIDEO + " pix-fmt=uyvy422")
    assert ffmpeg("-i", "out.mkv", "-f", "s16le", "-") == tool_output("audio", "both.bin", AUDIO)
    packets = ffmpeg("-i", "out.mkv", "-map", "v", "-map", "a", "-c", "copy", "-copyts", "-f", "framecrc", "-")
    rows = [row.split(",") for row in packets.decode().splitlines() if not row.startswith("#")]
    milliseconds = [[int(row[2]) for row in rows if row[0] == stream] for stream in "01"]
    assert milliseconds[0] == list(range(2, 800, 40))
    assert milliseconds[1][0] == 100


def two_seconds(sound_at):
    """A pipeline for a capture with 0.4 s of sound, if any. It lacks what follows the decoders."""
    encode("bars", "mode=bt656 timing=pal frames=50", "video.bin")
    words = np.fromfile("video.bin", np.uint8).astype("<u2")
    if sound_at is not None:
        make_sound("in.wav", seconds=0.4)
        encode("in.wav", AUDIO, "audio.bin")
        sound = np.fromfile("audio.bin", "<u2")
        words[int(sound_at * 27e6):][:len(sound)] |= sound
    words.tofile("both.bin")
    return (f"filesrc location=both.bin blocksize=262144 ! tee name=t t. ! queue ! advvideodec name=v {VIDEO} "
            f"t. ! queue ! advaudiodec name=a {AUDIO} ")


MUXER = "matroskamux name=mux ! fakesink v. ! video/x-raw,format=UYVY ! mux. a. ! mux."


@pytest.mark.parametrize("sound_at, sinks, reason", [
    (None, MUXER, "never ticks"), (None, "v. ! fakesink a. ! fakesink", "never ticks"),
    (0, MUXER, "absent for too long")])
def test_a_branch_with_no_signal_is_an_error_and_no_hang(sound_at, sinks, reason):
    message = error_of(two_seconds(sound_at) + sinks)
    assert reason in message and "other branch waits" in message


def test_a_late_signal_decodes_when_nothing_waits_for_it():
    queue = "queue max-size-time=0 max-size-bytes=0 max-size-buffers=0"
    launch(two_seconds(1.5) + f"v. ! {queue} ! fakesink a. ! {queue} ! filesink location=audio.raw")
    assert Path("audio.raw").read_bytes() == tool_output("audio", "both.bin", AUDIO)
