"""How the tools word what the library says."""
from pathlib import Path

from programs import advstream


def test_an_option_is_named_as_it_is_typed():
    assert "--word-bytes cannot be '9'" in advstream("decode", "in", "--word-bytes", 9, status=2).stderr
    Path("in.raw").write_bytes(bytes(64))
    said = advstream("decode", "in.raw", "--mode", "bt656", "--colorspace", "rgb", "-f", "null", status=2).stderr
    assert "--colorspace rgb needs" in said


def test_backticks_in_a_path_stay():
    said = advstream("decode", "-f", "null", "a `size=1` b.raw", "--mode", "bt656", status=1).stderr
    assert "a `size=1` b.raw" in said


def test_backticks_in_a_channel_name_stay():
    Path("in.vcd").write_text(
        '$timescale 1ns $end $var wire 1 ! `size` $end $var wire 1 " `x` $end $enddefinitions $end #0 0! 0" #5 1!\n'
    )
    said = advstream("convert", "in.vcd", "--pins", "DE=absent", "-o", "out.sr", status=2).stderr
    assert "`size`" in said and "`x`" in said
