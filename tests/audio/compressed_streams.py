"""Compressed audio and its IEC 61937 bursts, both from FFmpeg."""
import functools

import numpy as np

from programs import ffmpeg

# name: extension, the encoder's options, the source's rate, the carrier's rate, the wrapper's options
CODECS = {
    "ac3": ("ac3", "-c:a ac3 -f ac3", 48000, 48000, ""),
    "eac3": ("eac3", "-c:a eac3 -f eac3", 48000, 192000, ""),
    "dts": ("dts", "-c:a dca -f dts", 48000, 48000, ""),
    "dts-full": ("dts", "-c:a dca -b:a 1536k -f dts", 48000, 48000, ""),
    "mp2": ("mp2", "-c:a mp2 -b:a 128k -f mp2", 44100, 44100, ""),
    "mp2-low": ("mp2", "-c:a mp2 -b:a 64k -f mp2", 22050, 44100, ""),
    "mp3": ("mp3", "-c:a libmp3lame -write_xing 0 -id3v2_version 0 -f mp3", 44100, 44100, ""),
    "aac": ("aac", "-c:a aac -f adts", 48000, 48000, ""),
    "truehd": ("thd", "-c:a truehd -f truehd", 48000, 768000, ""),
    "dts-hd": ("dts", "-c:a dca -f dts", 48000, 768000, "-dtshd_rate 768000"),
}


@functools.cache
def stream_and_bursts(name):
    """The elementary stream, and the bursts as a stereo sound."""
    extension, encoder, rate, _, wrapper = CODECS[name]
    stream = ffmpeg("-f", "lavfi", "-i", f"anoisesrc=d=0.17:r={rate}:a=0.2:seed=1", "-ac", 2, "-strict", -2,
                    *encoder.split(), "-")
    demuxer = {"thd": "truehd", "mp2": "mp3"}.get(extension, extension)
    words = ffmpeg("-f", demuxer, "-i", "-", "-c", "copy", *wrapper.split(), "-f", "spdif", "-", stdin=stream)
    return stream, np.frombuffer(words, "<i2").astype(np.int32).reshape(-1, 2) << 16
