#!/usr/bin/env python3
"""Makes the fuzzers' seeds, in the form that fuzz.h describes. Usage: seeds.py TOOLS FOLDER"""
import gzip
import io
import math
import struct
import subprocess
import sys
import tempfile
import wave
import zipfile
from collections.abc import Iterator
from pathlib import Path

Seeds = Iterator[tuple[str, bytes]]

TOOLS = Path(sys.argv[1]).resolve()
SCRATCH = tempfile.TemporaryDirectory()
WORDS = bytes(n * n % 251 for n in range(48))

VIVADO = b"""Sample in Buffer,Sample in Window,TRIGGER,i/h[7:0],s[3:0],u[3:0],b[2:0],o[5:0],a[7:0]
Radix - UNSIGNED,UNSIGNED,UNSIGNED,HEX,SIGNED,UNSIGNED,BINARY,OCTAL,ASCII
0,0,1,a5,-1,10,101,17,A
1,1,0,10,-8,15,010,70,"z"
2,0,1,00,7,0,000,00,0
"""
TABLES = [
    VIVADO,
    b"Groups:\nq[1..0] =, q[1], q[0], hex\n\nData:\ntime unit: ns, en, q[1..0], q[1], q[0],\n"
    b"0, X, X, X, X,\n20, 1, 2, 1, 0,\n40, 0, 1, 0, 1,\n",
    b"Time[s], Channel 7, Channel 9\n-0.000001000, 1, 0\n0.000000999, 0, 1\n2e-6, 1, 1\n",
    b"Time [s],Channel 0\n2024-02-29T23:59:59.999999990+00:00,1\n2024-03-01T01:00:00.000000010+01:00,0\n",
    b"; Channels (2/8): A, B\n; Samplerate: 1 MHz\nlogic,logic\n1,0\n0,1\n0,1\n",
    b"; Sample rate: 10 MHz\n; Sample count: 3\nTime(s), 0, 1\n0,1,1\n1e-07,0,1\n2e-07,1,0\n",
    b"A title\n\ntime [ms];data[7:0];wide[69:0];note\n0,5;0x10;0x3ff;ok\n1,5;0xff;0x0;\"a;b\"\n",
    b"sample\tclk\tdata[3:0]\r\n0\t1\t1010\r\n4\t0\t0001\r\n",
    b"1,0,0\n0,1,1\n",
    b"data,de,scope_clk,\n4,1,1,\nx, x, 1, \n1010, 1, 0, \n",
    b"Sample in Buffer,Sample in Window,d[7:0],\"a\"\"b\"\n0,0,017,1\n1,1,2.61E+38,0\n",
    b"Time,A,B (V)\n(us),(mV),\n\n-0.1,3300,\n0,12,0.1\n0.1,-inf,2.5\n0.2,3290,2.4\n",
    b"X,CH1,Start,Increment,\nSequence,Volt,-1e-3,2e-6\n0,3.2e+00,\n1,4e-02,\n2,3.3e+00,\n",
    b"Record Length,3,,-0.002,0.08,\nSample Interval,1e-3,,-0.001,3.1,\n,,,0,0.04,\n",
]
VCD = b"""$date today $end $timescale 10 ns $end $scope module tb $end
$var wire 1 # clk $end $var reg 4 ab bus[3:0] $end $var real 64 r volts $end $scope module dut $end
$var wire 1 # clock $end $var logic 2 $ \\up [1:2] $end $var wire 1 long_identifier_1 bit [1] $end
$upscope $end $upscope $end $enddefinitions $end
$dumpvars x# bx ab $end
#0 1# b11 ab r1.5 r bHL $
#1.5 0# b1z0x ab 1long_identifier_1 $comment 1# #99 $end
#3 1 # $dumpoff $end
"""
STP = b"""<?xml version="1.0"?><session sof_file=""><signal_set><clock name="c"/><data_input_vec>
<wire name="d[1]"/><wire name="d[0]"/><wire name="a&amp;b"/></data_input_vec>
<log><data sample_depth="3">100
011001</data><extradata>1T1</extradata></log></signal_set></session>
"""
SCRIPT = b"""##Scripts##
:first 1080p:
98 FF 80 ; reset
delay 10
98 F4 80
98 FB 68 // map
98 03 54
68 6C A3 # hot plug
End
:second:
0x98, 0x05, 0x2C
50 00 01
End
"""


def output(*command: str | Path, stdin: bytes = b"") -> bytes:
    done = subprocess.run(command, input=stdin, capture_output=True, cwd=SCRATCH.name)
    if done.returncode:
        sys.exit(f"{command}: {done.stderr.decode()}")
    return done.stdout


def tool(line: str, stdin: bytes = b"") -> bytes:
    name, *arguments = line.split()
    return output(TOOLS / name, *arguments, stdin=stdin)


def flags(line: str) -> str:
    return " ".join("--" + option for option in line.split())


def convert(words: bytes, form: str, line: str = "") -> bytes:
    return tool(f"advstream convert - --input-format raw --sample-rate 1M {flags(line)} -f {form} -o -", words)


def shorten(payload: bytes) -> bytes:
    """Puts repeats in place of long stretches that have been seen before."""
    least, most = 24, 0xFFFF
    out, at = bytearray(), 0
    seen: dict[bytes, list[int]] = {}
    while at < len(payload):
        places = seen.setdefault(payload[at:at + least], [])
        length, distance = 0, 0
        for place in (place for place in places[-12:] if at - place <= most):
            same, step = 0, 1 << 15
            while step:
                ahead = payload[at + same:at + same + step]
                same += step * (len(ahead) == step and payload.startswith(ahead, place + same))
                step //= 2
            length, distance = max((length, distance), (same, at - place))
        places.append(at)
        out += b"\xF7\xC0" + struct.pack("<HH", distance, length) if length >= least else payload[at:at + 1]
        at += length if length >= least else 1
    return bytes(out)


def zipped(members: dict[str, bytes], method: int) -> bytes:
    """With checksums of 0, as the fuzzer computes them."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as out:
        for name, content in members.items():
            out.writestr(zipfile.ZipInfo(name), content, method)
            out.getinfo(name).CRC = 0
    return file.getvalue()


def binary() -> Seeds:
    for line in "", "word-bytes=3 big-endian", "word-bits=10", "word-bits=36 big-endian", "pins=DATA=!15:12":
        yield line, WORDS
    yield "", gzip.compress(b"META samplerate: 5000\n" + WORDS, 0, mtime=0) + gzip.compress(WORDS * 9, mtime=0)
    yield "input-format=saleae1 word-bytes=2", struct.pack("<QHQHQH", 10, 0x101, 13, 2, 14, 7)
    for line in "", "sample-rate=1k":
        yield line, b"<SALEAE>" + struct.pack("<iiIddQ2d", 0, 0, 1, -1e-3, 5e-3, 2, 1e-3, 3e-3)
        yield line, b"<SALEAE>" + struct.pack("<iiQIdddQdIdddQ", 1, 0, 2, 0, 1e3, 0, 2e-3, 1, 1e-3, 0, 1e3, 1, 2, 0)


def archive() -> Seeds:
    with zipfile.ZipFile(io.BytesIO(convert(WORDS, "sr", "word-bytes=2"))) as ours:
        sigrok = {name: ours.read(name) for name in ours.namelist()}
    wide = b"[device 1]\ncapturefile=logic-1\nunitsize=12\nprobe3=a\nprobe90=b\n"
    dsview = b"[header]\ndevice mode = 0\ntotal samples = 12\nsamplerate = 25 MHz\nprobe0 = A\nprobe5 = B\n"
    for members in (
        sigrok | {"logic-1-2": WORDS},
        {"metadata": wide, "logic-1": WORDS},
        {"header": dsview, "L-0/1": b"\x0a", "L-0/0": b"\x81", "L-5/0": b"\x03\x0c"},
        {"waveform.csv": VIVADO},
        {"metadata": b"analog1=A0\n", "analog-1-1-1": struct.pack("<6f", 0, 3.3, 3.2, 0.1, 1.7, 3)},
    ):
        yield "", zipped(members, zipfile.ZIP_STORED)
        yield "threads=2", zipped(members, zipfile.ZIP_DEFLATED)
    plain = zipped(sigrok, zipfile.ZIP_STORED)
    count, size, offset = struct.unpack("<HII", plain[-12:-2])
    end64 = struct.pack("<4sQ12x4Q", b"PK\6\6", 44, count, count, size, offset)
    yield "", plain[:-22] + end64 + struct.pack("<4sIQI", b"PK\6\7", 0, len(plain) - 22, 1) + plain[-22:]
    yield "", gzip.compress(plain, 0, mtime=0)


def spellings(*texts: bytes) -> Seeds:
    for text in texts:
        yield "", text
        yield "sample-rate=1M", text
        yield "mode=bt656", text
    yield "", texts[0].decode().encode("utf-16")
    yield "", gzip.compress(texts[0], 0, mtime=0)


def vcd() -> Seeds:
    yield from spellings(VCD, convert(WORDS[:8], "vcd"))
    yield "pins=DATA=w[90:80]+w[0]", b"$var wire 99 ! w $end $enddefinitions $end #0 b" + b"10" * 45 + b" ! #1"
    yield "threads=2", VCD + (b"#7 1# b1 ab $comment " + b"b1 # " * 200 + b"$end\n") * 600


def fst() -> Seeds:
    """Short chains are stored as they are, and long ones are unpacked in pieces."""
    head = (b"$timescale 1ns $end\n$scope module tb $end\n$var wire 1 ! clk $end\n$var wire 1 \" copy $end\n"
            b"$var real 64 # r $end\n$var wire 4 $ bus [3:0] $end\n$var wire 70 % wide $end\n$upscope $end\n"
            b"$enddefinitions $end\n#0\nz!\nr1.5 #\nb1x $\nbx %\n")
    for count in 2, 60, 40000:
        body = b"".join(b'#%d\n%d!\n%d"\nb1%s %%\n' % (n + 1, n % 2, n % 2, b"01" * (n % 9)) for n in range(count))
        Path(SCRATCH.name, "in.vcd").write_bytes(head + body)
        for packing in "--fourpack", "--fastpack", "--zlibpack":
            output("vcd2fst", packing, "in.vcd", "in.fst")
            dump = Path(SCRATCH.name, "in.fst").read_bytes()
            # The date that it was written would make each run differ.
            dump = dump[:202] + bytes(119) + dump[321:]
            yield from ((line, dump) for line in ("pins=DATA=wide[69:60]+bus+clk+copy", "mode=bt656"))
        if count == 2:
            yield "mode=bt656", b"\xFE" + bytes(16) + gzip.compress(dump, 0, mtime=0)


def csv() -> Seeds:
    yield "", b"d[7:0],n\n" + (b"10," + b"0" * 500 + b"\n") * 140 + b"1f,1\n"
    yield from spellings(*TABLES)
    yield "pins=DATA=wide[69:60]+data", TABLES[6]
    yield "threads=2", b"a,b[7:0],note\n" + (b"1,0x55," + b"n" * 500 + b"\n") * 1200


def stp_hex() -> Seeds:
    yield from spellings(STP, convert(WORDS, "hex", "word-bytes=3"), b"// 0\n@0\n0a_F /* x */ 123\nxz1\n@7 004\n")
    yield "pins=DATA=101:100+0", b"%032x\n%032x\n%032x\n" % (3 << 100, 1, 0)


def wiring() -> Seeds:
    yield "mode=rgb24", b"# J4\nR = tb.data[14:10]\nG = red[9:5] ; top\nB = dut.data\nDE = !CS#, LLC=clk\r\n"
    yield "mode=yc16-2x word-bytes=8", b"Y=15:0,C=23:16+!24:31,HS=40,VS=41 // sync\n"
    yield "mode=bt656 word-bits=12", b"P[23:16]=7:0\nP0=9\n"
    yield "mode=0x42", b"DATA=tb.data\nP35:P34=D1:0\n"
    yield "protocol=i2s", b"SCLK=clk,LRCLK=D0,AP1:4=red[3:0]\n"
    yield "protocol=dsd word-bytes=1", b"DATA=2:5,SCLK=0\n"
    yield "glitch=50", "SCL=D0\nSDA=!sda\n".encode("utf-16")
    yield "", b"DATA=D1:0+dut.data,DE=0\n"


def script() -> Seeds:
    for line in "", ":first", ":all", "other-devices=true":
        yield line, SCRIPT
    yield "seven-bit=true", "4C 03 80\r\n34 6C A3\r\n".encode("utf-16")
    yield "chip=adv7802", b"40 03 0C\n40 0E 80\n"
    yield "", tool("advctl init --dry-run --mode bt656")
    tool("advctl init --sim part --mode bt1120")
    tool("advctl sim plug 1080i60 --sim part")
    lines = (Path(SCRATCH.name) / "part").read_bytes().splitlines()
    part = [line if line.startswith(b";") else line[:8] for line in lines if line[6:8] != b"00"]
    for line in "phase=3,colorspace=709", "OP_FORMAT_SEL=0x80,protocol=dsd,rotate=1", "logical=0+4,free-run=force":
        yield line, b"\n".join(part)


LISTINGS = [
    b"#define IO (0x4C << 1)\nenum { HDMI = 0x68 };\nconst u8 t[][3] = {{IO, 0xFB, HDMI},\n#if defined(A) || 0\n"
    b"{0xFF, 0, 5},\n#else\n{.a = 0x68, .r = 3, .v = ~1 & 0xFF}, /* [only bits 0x0F] */\n#endif\n{0}};\n"
    b"void f(int m) { send(t); usleep(10); if (m) io_write_clr_set(sd, 3, 1, 0); else w(0x98, 3, m); }\n",
    b"module m; parameter A = 8'h98;\n`ifndef B\nalways @* case (i) 0: e <= {A, 16'h3, 8'd64};\n"
    b"1: e <= 24'h9A_03_40; default: e <= 0; endcase\n`endif\nendmodule\n",
    b'constant A : byte := x"98";\nconstant T : rom := (0 => A & x"03" & "01000000", others => x"FFFFFF"); -- end\n',
    b"import time\nIO = 0x4C\ndef f():\n    bus.write(IO, 3, 0x40)\n    time.sleep(0.1)\nif True:\n    f()\n",
    b'A=0x4c\nw() { i2cset -y -m 0x0f 1 $A $1 "$2"; }\nif x; then w 3 0x40; fi\ni2ctransfer 1 w2@0x34 0 1; sleep 1\n',
    b"# i2cdump -y 1 0x4c\n00: 08 06 f2 40 XX\ne0: 00 00 00 00 00 00 00 00 00 00 20 c1\n",
]


def listing() -> Seeds:
    for text in LISTINGS:
        yield "", text
    yield "chip=adv7611,address=0x9A", LISTINGS[1]


def packets() -> Seeds:
    for name in "1080p60", "2160p":
        yield "", tool(f"advctl edid save {name} -o -")
    yield "", b"00000000  00 ff ff ff ff ff ff 00  |........|\n00000008  01 02 03 04 05 06 07 08\n*\n00000100\n"
    yield "", b"u8 edid[] = {0, 255, 255, 255, 255, 255, 255, 0, 0x04};"
    for line in "timing=1080p60", "timing=480i60,sends=422,sound=hbr,encrypt=true", "timing=2160p60,sends=420":
        yield line, bytes(1500)


def video() -> Seeds:
    def bars(line: str, frames: int = 4) -> bytes:
        return tool(f"advstream encode bars {flags(line)} --frames {frames} -o -")

    for sent, read in [
        ("mode=bt656", ""), ("mode=bt656", "pix-fmt=bgra partial"), ("mode=bt656-10", "pix-fmt=v210"),
        ("mode=yc16", "crop=8x4+2+2 pix-fmt=nv12"), ("mode=0x8A", "frames=1:2 threads=2"),
        ("mode=rgb24 pins=R=13:9,G=8:4,B=3:0,DE=14", "partial pix-fmt=yuv420p output-colorspace=709"),
        ("mode=rgb36 pins=DATA=35:0,DE=36,VS=37,HS=38", "pix-fmt=rgb565le"),
        ("mode=rgb24-2x pins=DATA=47:0,DE=48,VS=!49", "crop=7x3+1+1 sample-rate=1M"),
        ("mode=yuv420 pins=DATA=47:0,DE=48,VS=49", "partial pix-fmt=rgb24 chroma=nearest"),
        ("mode=yc20-2x pins=DATA=39:0,DE=40,FIELD=41", "csc=1:2048,0,0,0,0,2048,0,0,0,0,2048,0"),
        ("mode=bt656-ddr pins=DATA=7:0,LLC=8", "partial"), ("mode=rgb24 sync=none", "size=32x8 partial"),
        ("mode=bt656 chip=adv7802 set=OP_SWAP_CB_CR=1", "fps=30000/1001"),
    ]:
        yield f"{sent} {read}", bars(f"{sent} size=32x8")
    yield "mode=bt1120", bars("mode=bt1120 size=32x8 line-crc")
    yield "mode=bt656", bars("mode=bt656 size=32x8") + bars("mode=bt656 size=16x12")
    yield "mode=bt656 partial", bars("mode=bt656 timing=ntsc", 1)
    yield "mode=bt656 pix-fmt=bgra threads=2", bars("mode=bt656 size=512x128", 2)
    for line in "DE=7", "DE=6,VS=7", "HS=6,VS=7 sync=hv timing=480i60":
        sent = f"mode=yc16 pins=Y=5:3,C=2:0,{line}"
        yield f"{sent} partial crop=16x480+0+0", bars(f"{sent} timing=480i60", 2)
    sent = "mode=rgb24 pins=R=5:4,G=3:2,B=1:0,HS=6,VS=7 timing=vga"
    yield f"{sent} crop=8x8+0+0", bars(sent, 2)


def clock() -> Seeds:
    def clocked(ratio: int, count: int) -> bytes:
        return bytes(WORDS[n // ratio % 16] & 0x7F | (n % ratio >= ratio // 2) << 7 for n in range(ratio * count))

    pins = "pins=P6:0=6:0,LLC=7"
    for line in "", "mode=0x20", "clock-phase=25%", "clock-phase=falling glitch-filter=off":
        yield f"{pins} {line}", clocked(4, 40)
    yield pins, clocked(4, 10000) + bytes(40000) + clocked(12, 3000) + clocked(2, 9000)
    yield "pins=P6:0=6:0,HS=7 pixel-clock=300k sample-rate=1M", clocked(7, 40)
    yield pins, convert(clocked(6, 20), "vcd")
    yield "pins=P6:0=6:0 pixel-clock=300k", convert(clocked(6, 20), "vcd")
    yield pins, b"80\n01\n82\n03\n" * 9 + b"@80\n" + b"80\n01\n82\n03\n" * 9


def sound(line: str, channels: int, frames: int) -> bytes:
    with wave.open(f"{SCRATCH.name}/tone.wav", "wb") as out:
        out.setparams((channels, 2, 48000, 0, "NONE", ""))
        out.writeframes(b"".join(struct.pack("<h", int(9000 * math.sin(n % 8))) for n in range(channels * frames)))
    return tool(f"advstream encode tone.wav {flags(line)} -o -")


def serial() -> Seeds:
    for sent, channels, frames, read in [
        ("protocol=i2s", 2, 40, "rate=48k"), ("protocol=left", 8, 40, "sample-rate=6.144M hdmi-order"),
        ("protocol=right bits=16", 2, 40, "rate=48k channels=1"), ("protocol=tdm", 8, 20, "sample-rate=24M"),
        ("protocol=aes3", 4, 400, "rate=48k"), ("protocol=dsd", 2, 20, "sample-rate=6M"),
        ("protocol=dsd", 6, 40, "rate=2822400 decimate=32"),
        ("protocol=i2s pins=LRCLK=0,AP1:2=1:2", 4, 40, "rate=48k"),
    ]:
        yield f"{sent} {read}", sound(sent, channels, frames)
    yield "protocol=i2s sample-rate=6M", sound("protocol=i2s", 2, 99) + bytes(999) + sound("slot-bits=16", 2, 99)


def biphase() -> Seeds:
    yield "sample-rate=24.576M", sound("protocol=spdif", 2, 12)
    yield "rate=48k", sound("protocol=spdif sample-rate=18.432M channel-status=81", 2, 200)
    lines = "pins=AP1:4=0:3 sample-rate=12.288M"
    yield lines, (sound(f"protocol=spdif {lines}", 8, 24) + bytes(700)) * 2


def iec61937() -> Seeds:
    for codec, wrapper in [
        ("ac3 -b:a 32k", ""), ("eac3 -b:a 32k", ""), ("mp2 -b:a 32k", ""), ("dca -b:a 400k", ""),
        ("dca -b:a 400k", "-dtshd_rate 768000"), ("truehd", ""),
    ]:
        source = "ffmpeg -v error -f lavfi -i anullsrc=r=48000:d=0.05 -strict -2"
        bursts = output(*f"{source} -c:a {codec} {wrapper} -f spdif -".split())
        yield "hbr" if codec == "truehd" or wrapper else "", bursts
    for kind in 0, 3, 7, 0x81:
        yield "", (struct.pack("<4H", 0xF872, 0x4E1F, kind, 64) + b"\xF1\xFF" + WORDS[:6]).ljust(4096, b"\0") * 3


def i2c() -> Seeds:
    def traffic(*transfers: bytes) -> bytes:
        """SCL is bit 0 and SDA bit 1."""
        bits = ["".join(f"{byte:08b}0" for byte in transfer) for transfer in transfers]
        return b"".join(b"\3\3\1\0" + b"".join(b"\2\3\2" if bit == "1" else b"\0\1\0" for bit in run) + b"\0\1\3"
                        for run in bits)

    pins = "pins=SCL=0,SDA=1"
    setup = traffic(b"\x98\xFB\x68", b"\x98\x03\x80\x42", b"\x68\x6C", b"\x69\xA3")
    edid = tool("advctl edid save 1080p60 -o -")
    yield pins, setup
    yield f"{pins} sample-rate=100M glitch=15 chip=adv7612", bytes(level for level in setup for _ in range(3))
    yield pins, convert(setup, "vcd", "pins=DATA=1:0")
    yield pins, traffic(b"\x60\0", b"\xA0\0", b"\xA1" + edid + edid[:9])


def probe() -> Seeds:
    bars = "advstream encode bars --size 64x16 --frames 3 -o - --mode"
    for rest in "bt656", "bt656 --pins DATA=8:1,LLC=0", "yc16", "rgb24 --pins R=12:9,G=8:4,B=3:0,DE=13,VS=14,LLC=15":
        yield "", tool(f"{bars} {rest}")
    yield "mode=bt656 word-bytes=2", tool(f"{bars} bt656-10")
    yield "", convert(tool(f"{bars} bt656")[:1500], "hex")
    for protocol in "i2s", "tdm", "spdif", "dsd":
        yield "sample-rate=24M", sound(f"protocol={protocol}", 2, 60)
    yield from (("", content) for _, content in i2c())
    yield from (("", content) for content in (VCD, VIVADO))


def check() -> Seeds:
    card = "advstream encode card --size 64x16 --frames 2 -o - --mode"
    for rest in "rgb24 --pins DATA=23:0,DE=24,HS=25", "bt656 --pins DATA=8:1,LLC=0", "yc16", "yuv420":
        for options in "", "frames=1":
            yield options, tool(f"{card} {rest}")
    yield "mode=rgb24", tool(f"{card} rgb24 -f vcd")[:30000]
    for protocol in "i2s", "spdif":
        yield f"protocol={protocol}", tool(f"advstream encode card --protocol {protocol} -o -")[:20000]


for target in [binary, archive, vcd, fst, csv, stp_hex, wiring, script, listing, packets, video, clock, serial,
               biphase, iec61937, i2c, probe, check]:
    folder = Path(sys.argv[2]) / target.__name__
    folder.mkdir(parents=True)
    for number, (options, content) in enumerate(target()):
        payload = shorten(content) if len(content) > 4000 else content
        (folder / str(number)).write_bytes(f"{options}\n".encode() + payload)
