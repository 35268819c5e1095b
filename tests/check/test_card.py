"""The cards never change: copies made by any release have to check in every later one."""
import hashlib

import numpy as np
import pytest

import cards
from programs import advstream, ffmpeg, stream_info


@pytest.mark.parametrize(
    "options, checksum",
    [
        ([], "5cd6951be67a55f22cefb64ee5967ecb"),
        (["--size", "1280x720"], "42e98a55a76bd06dacf69f3714cecaab"),
        (["--size", "320x240", "--depth", 10], "d4963ce7dc39a456a2a6696c61c10ea1"),
        (["--size", "640x480", "--depth", 12], "20a4f5fef6371bcf724a8b5bec014d86"),
        (["--size", "3456x789"], "cb8f34baf86d260275e25362b6379e8a"),
    ],
)
def test_the_picture_is_the_first_releases(options, checksum):
    advstream("card", *options, "-o", "card.png")
    assert hashlib.sha256(ffmpeg("-i", "card.png", "-f", "rawvideo", "-")).hexdigest()[:32] == checksum


def test_the_sound_is_the_first_releases_and_follows_its_formula():
    advstream("card", "--channels", 8, "-o", "card.wav")
    raw = ffmpeg("-i", "card.wav", "-f", "s32le", "-")
    assert hashlib.sha256(raw).hexdigest()[:32] == "90ed08125ad7701683efc4a96d4106a9"
    assert np.array_equal(np.frombuffer(raw, "<i4").reshape(480000, 8)[:20000], cards.sound(8, 20000) << 8)
    assert stream_info("card.wav", "codec_name", "sample_rate") == {"codec_name": "pcm_s24le", "sample_rate": "48000"}


@pytest.mark.parametrize("depth", [10, 12])
def test_the_picture_follows_its_formula(depth):
    advstream("card", "--size", "700x400", "--depth", depth, "-o", "card.png")
    drawn = cards.read_picture("card.png", 700, 400, pix_fmt="rgb48le")
    differs = drawn >> 16 - depth != cards.pattern(700, 400) >> 12 - depth
    assert differs[8:276, 2:192].any()
    differs[8:276, 2:192] = False
    assert not differs.any()


def test_the_picture_has_no_colour_tag_for_a_viewer_to_act_on():
    png = advstream("card", "--size", "64x48", "-o", "-").stdout
    assert png[12:16] == b"IHDR" and png[37:41] == b"IDAT"


@pytest.mark.parametrize(
    "options, complaint",
    [
        ([], "add -o"),
        (["-o", "card.jpg"], "must lose nothing"),
        (["-o", "card.png", "--size", "1920"], "give WxH"),
        (["-o", "card.png", "--size", "8x8"], "from 32x8"),
        (["-o", "card.png", "--depth", 9], "8, 10 or 12"),
        (["-o", "card.png", "--channels", 2], "card.wav"),
        (["-o", "card.wav", "--channels", 17], "1 to 16"),
    ],
)
def test_a_wrong_command_line_makes_no_file(options, complaint, tmp_path):
    assert complaint in advstream("card", *options, status=2).stderr
    assert not list(tmp_path.iterdir())
