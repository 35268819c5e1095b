"""FST dumps, as GTKWave's library and Icarus Verilog write them."""
import gzip
import random
from pathlib import Path

import pytest
from capture_files import probe, refusal, save, words
from programs import advstream, run

PACKINGS = ["--fourpack", "--fastpack", "--zlibpack", "--compress"]
STEP = ["--sample-rate", "100M"]

DUMP = """$timescale 10 ns $end
$scope module tb $end
$var wire 1 ! clk $end
$var real 64 " volts $end
$var reg 4 # bus [3:0] $end
$var wire 70 $ wide [69:0] $end
$scope module dut $end
$var wire 1 ! clock $end
$var wire 1 % copy $end
$var wire 1 & sda $end
$var wire 3 ' up [1:3] $end
$upscope $end
$upscope $end
$enddefinitions $end
#2
1!
1%
r1.5 "
b1x01 #
b1{zeros}1 $
z&
b100 '
#3
0!
0%
b0110 #
0&
#5
b1111 #
b10 $
b0h1 '
#6
""".replace("{zeros}", "0" * 68)


def to_fst(text, packing="--fourpack"):
    run("vcd2fst", packing, save("in.vcd", text), "in.fst")
    return "in.fst"


@pytest.mark.parametrize("packing", PACKINGS)
def test_values(packing):
    to_fst(DUMP, packing)
    assert words("in.fst", *STEP, "--pins", "DATA=bus+clk+clock+copy") == [0x4F, 0x30, 0x30, 0x78]
    assert words("in.fst", *STEP, "--pins", "DATA=wide[69]+wide[1:0]+sda+up") == [0x5C, 0x54, 0x54, 0x23]
    assert probe("in.fst")["channels"] == probe("in.vcd")["channels"]


@pytest.mark.parametrize("packing", ["--fourpack", "--compress"])
def test_by_pipe_and_gzipped(packing):
    data = Path(to_fst(DUMP, packing)).read_bytes()
    for sent in data, gzip.compress(data):
        assert words("-", *STEP, "--pins", "DATA=bus", stdin=sent) == [9, 6, 6, 15]


@pytest.mark.parametrize("packing", PACKINGS[:3])
def test_chains_too_long_to_unpack_whole(packing):
    """Stretches repeat from near and far, and one signal rests for longer than the reader looks ahead."""
    rng = random.Random(1)
    values = []
    while len(values) < 150000:
        back = rng.choice([1, 3, 700, 9000, 15000])
        values += values[-back:][:rng.randrange(400)] * 2 + [rng.getrandbits(24) for _ in range(rng.randrange(90))]
    body = "".join(f"#{n}\nb{v:b} !\n" + f'{n // 9999 % 2}"\n' * (n % 9999 == 0) for n, v in enumerate(values))
    to_fst(f'$timescale 10ns $end\n$var wire 24 ! d $end\n$var wire 1 " slow $end\n$enddefinitions $end\n{body}'
           f'#{len(values)}\n', packing)
    assert words("in.fst", *STEP, "--pins", "DATA=slow+d") == [v | n // 9999 % 2 << 24 for n, v in enumerate(values)]


def test_names_long_enough_to_be_packed_twice():
    names = "".join(f"$var wire 1 ! {'n' * 420}{i}x $end\n" for i in range(10100))
    to_fst(f"$timescale 10ns $end\n{names}$var wire 1 ! last $end\n$enddefinitions $end\n#0\n1!\n#2\n0!\n#3\n")
    assert words("in.fst", *STEP, "--pins", "DATA=last") == [1, 1, 0]


@pytest.mark.parametrize("flag", ["-fst", "-fst-speed", "-fst-space"])
def test_a_simulation_in_several_blocks(flag):
    save("tb.v", """`timescale 10ns/1ns
        module tb; reg [11:0] count = 0; reg late = 0;
        initial begin $dumpfile("in.fst"); $dumpvars;
            repeat (999) begin #1 count = count + 3; late = count > 2000; if (count % 600 == 0) $dumpflush; end
            #1 $finish; end endmodule""")
    run("iverilog", "-o", "tb", "tb.v")
    run("vvp", "tb", flag)
    assert words("in.fst", *STEP, "--pins", "DATA=late+count") == [n | (n > 2000) << 12 for n in range(0, 3000, 3)]


def test_damage_is_refused():
    data = Path(to_fst(DUMP)).read_bytes()
    assert "cut short" in refusal(save("cut.fst", data[:-9]))
    end = 331 + int.from_bytes(data[331:339], "big")
    save("bad.fst", data[:end - 16] + b"\x7f" + data[end - 15:])
    assert "block at byte 330 is damaged" in refusal("bad.fst", "--pins", "DATA=bus")
    advstream("convert", "in.fst", "--pins", "DATA=bus", "-o", "out.vcd", "--strict")
