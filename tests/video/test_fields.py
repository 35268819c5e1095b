"""Every field that can be written: it is honoured, brings a warning, or leaves the pins alone."""
import functools
import re
from pathlib import Path

import numpy as np
import pytest

from programs import ROOT, advstream

# The value that changes what encode writes, after any settings that it needs.
HONOURED = """
OP_FORMAT_SEL=0x80 OP_CH_SEL=0 PIXBUS_MSB_TO_LSB_REORDER=1 OP_FORMAT_SEL=0x80,OP_SWAP_CB_CR=1
OP_FORMAT_SEL=0x60,LLC_DLL_DOUBLE=1 INV_HS_POL=0 INV_VS_POL=0 INV_F_POL=1 F_OUT_SEL=1 VS_OUT_SEL=0
START_HS=1 END_HS=1 START_VS=1 END_VS=1 START_VS_EVEN=1 END_VS_EVEN=1 START_FO=1 START_FE=1
DE_H_START=1 DE_H_END=1 DE_V_START=1 DE_V_END=1 DE_V_START_EVEN=1 DE_V_END_EVEN=1
AVCODE_INSERT_EN=1 AVCODE_INSERT_EN=1,AV_INV_F=1 AVCODE_INSERT_EN=1,AV_INV_V=1
AVCODE_INSERT_EN=1,REPL_AV_CODE=1 AVCODE_INSERT_EN=1,AV_POS_SEL=0 AVCODE_INSERT_EN=1,DE_H_END=2,DE_WITH_AVCODE=0
AVCODE_INSERT_EN=1,OP_FORMAT_SEL=0x20,SWAP_SPLIT_AV=0 START_HS=1,CP_COMPLETE_BYPASS_IN_HDMI_MODE=1
RGB_OUT=0 OP_656_RANGE=1 RGB_OUT=0,ALT_GAMMA=1 INP_COLOR_SPACE=6 OP_656_RANGE=1,A_OFFSET=0,ALT_DATA_SAT=1
A_OFFSET=100 B_OFFSET=100 C_OFFSET=100 CP_CONTRAST=64,VID_ADJ_EN=1 VID_ADJ_EN=1,CP_CONTRAST=64
VID_ADJ_EN=1,CP_SATURATION=64 VID_ADJ_EN=1,CP_BRIGHTNESS=9 VID_ADJ_EN=1,CP_HUE=9
CP_MODE_GAIN_ADJ=64,CP_MODE_GAIN_ADJ_EN=1 CP_MODE_GAIN_ADJ_EN=1,CP_MODE_GAIN_ADJ=64
A_GAIN=99,GAIN_MAN=1,AGC_MODE_MAN=1 A_GAIN=99,AGC_MODE_MAN=1,GAIN_MAN=1 AGC_MODE_MAN=1,GAIN_MAN=1,A_GAIN=99
AGC_MODE_MAN=1,GAIN_MAN=1,B_GAIN=99 AGC_MODE_MAN=1,GAIN_MAN=1,C_GAIN=99 CSC_SCALE=0 CSC_A1=99,CSC_COEFF_SEL=15
OP_FORMAT_SEL=0x80,VID_ADJ_EN=1,CP_HUE=9,DS_WITHOUT_FILTER=1 UP_CONVERSION_MODE=0
""".split() + [f"CSC_{row}{column}=99" for row in "ABC" for column in range(1, 5)]

# tests/audio checks these.
HONOURED_BY_AUDIO = """
I2SOUTMODE I2SBITWIDTH I2S_TDM_MODE_ENABLE MUX_SPDIF_TO_I2S_ENABLE MUX_DSD_OUT OVR_AUTO_MUX_DSD_OUT MUX_HBR_OUT
OVR_MUX_HBR I2S_SPDIF_MAP_ROT I2S_SPDIF_MAP_INV DSD_MAP_ROT DSD_MAP_INV
""".split()

WARNED = """
POWER_DOWN=1 CORE_PDN=1 XTAL_PDN=1 CP_PWRDN=1 PADS_PDN=1 TRI_PIX=1 TRI_LLC=1 TRI_SYNCS=1 CP_FORCE_FREERUN=1
HCOUNT_ALIGN_ADJ=3 EIA_861_COMPLIANCE=1
""".split()

# They change the picture or LLC's phase, and decode reads the pins as they then are.
WARNED_BY_ENCODE = """
PRIM_MODE=5,VID_STD=12 DEREP_N_OVERRIDE=1 DPP_BYPASS_EN=0 DATA_BLANK_EN=0 INV_LLC_POL=1 LLC_DLL_PHASE=3 CLMP_A_MAN=1
CLMP_BC_MAN=1 OVERRIDE_DEEP_COLOR_MODE=1 FORCE_YCRCB_422=1 FORCE_YCRCB_444=1 QZERO_ITC_DIS=1
""".split()

WARNED_BY_AUDIO = "INTRQ2_MUX_SEL=2 TRI_AUDIO=1 MUTE_AUDIO=1 CS_COPYRIGHT_MANUAL=1".split()

# Patterns of names.
LEAVE_THE_PINS_ALONE = {
    "act only through a field that is warned of": "PRIM_MODE DEREP_N CLMP_[ABC] CLMP_FREEZE DEEP_COLOR_MODE_USER "
    "QZERO_RGB_FULL LLC_DLL_EN LLC_DLL_MUX CS_COPYRIGHT_VALUE",
    "act only while there is no good input": "V_FREQ INTERLACED CH1_.* CP_LCOUNT_MAX HDMI_FRUN_.* CP_DEF_COL_.* "
    "DEF_COL_.* DIS_AUTO_PARAM_BUFF HDMI_CP_LOCK_THRESHOLD BYPASS_STDI1_LOCKING NEW_VS_PARAM FREQTOLERANCE DCFIFO_.* "
    "MT_MSK_.* AC_MSK_.* AUDIO_MUTE_SPEED WAIT_UNMUTE NOT_AUTO_UNMUTE IGNORE_PARITY_ERR AUDIO_FIFO_.* FORCE_N_UPDATE "
    "CTS_CHANGE_THRESHOLD",
    "change no level in a steady signal": "DR_STR.* XTAL_FREQ_SEL CP_GAIN_FILT MAN_CP_CSC_EN AUDIO_DELAY_LINE_BYPASS "
    "MAN_AUDIO_DL_BYPASS",
    "belong to pins that are never read": "MCLK_FS_N INTRQ_.* INTRQ2_DUR_SEL INT2_POL .*_EDGE_SEL MPU_STIM_INTRQ "
    "EN_UMASK_RAW_.* STORE_UNMASKED_IRQS GAMUT_IRQ_NEXT_FIELD",
    "belong to the input or to I2C": "HPA_.* HDMI_PORT_SELECT BG_MEAS_.* EN_BG_PORT_. TERM_AUTO CLOCK_TERM._DISABLE "
    "DDC_PWRDN FILT_5V_.* DIS_CABLE_DET_RST HDCP_.* ALWAYS_STORE_INF .*_SLAVE_ADDR SAMPLE_ALSB MAIN_RESET",
}
MAPS_WITH_NO_SUCH_FIELDS = {"CEC", "REPEATER", "INFOFRAME"}


def last_name(settings):
    return settings.split(",")[-1].split("=")[0]


def test_every_field_is_in_one_list():
    table = (ROOT / "libstream/src/chip/registers/fields.def").read_text()
    fields = re.findall(r"^FIELD\((\w+), (\w+), (\w+)", table, re.M)
    writable = [name for name, where, access in fields if access != "RO" and where not in MAPS_WITH_NO_SUCH_FIELDS]
    patterns = [last_name(item) for item in HONOURED + HONOURED_BY_AUDIO + WARNED + WARNED_BY_ENCODE + WARNED_BY_AUDIO]
    patterns += " ".join(LEAVE_THE_PINS_ALONE.values()).split()
    assert len(writable) > 200
    assert [name for name in writable if sum(bool(re.fullmatch(pattern, name)) for pattern in patterns) != 1] == []


@pytest.fixture(name="picture")
def small_interlaced_picture():
    samples = np.random.default_rng(1).bytes(24 * 16 * 2)
    Path("in.y4m").write_bytes(b"YUV4MPEG2 W24 H16 F25:1 It C422\nFRAME\n" + samples)
    return "in.y4m"


def encode(picture, settings):
    options = ["--word-bytes", 5, "--pins", "P35:0=35:0,DE=36,HS=37,VS=38,FIELD=39"]
    if "0x60" in settings:
        options = ["--word-bytes", 5, "--pins", "P35:0=35:0,DE=36,LLC=37"]
    return advstream("encode", picture, *options, "--set", f"OP_FORMAT_SEL=0x40,{settings}", "-f", "raw", "-o", "-")


def test_honoured(picture):
    @functools.cache
    def words(*settings):
        return encode(picture, ",".join(["DR_STR=2", *settings])).stdout

    def changes_nothing(settings):
        return words(*settings.split(",")) == words(*settings.split(",")[:-1])

    assert [settings for settings in HONOURED if changes_nothing(settings)] == []


def warned_of(result):
    return re.findall(r"warning: on the chip (\w+)=", result.stderr)


def test_warnings(picture):
    everything = ",".join(WARNED + WARNED_BY_ENCODE + WARNED_BY_AUDIO)
    assert sorted(warned_of(encode(picture, everything))) == sorted(map(last_name, WARNED + WARNED_BY_ENCODE))
    assert warned_of(encode(picture, "PRIM_MODE=5,VID_STD=10,TRI_PIX=0")) == []
    assert warned_of(encode(picture, "PRIM_MODE=6,VID_STD=12")) == []

    advstream("encode", "bars", "--mode", "bt656", "--size", "64x8", "-o", "in.656")
    decoded = advstream("decode", "in.656", "--mode", "bt656", "--set", everything, "-f", "null")
    assert sorted(warned_of(decoded)) == sorted(map(last_name, WARNED))


def test_warnings_for_audio():
    Path("in.au").write_bytes(b".snd" + b"".join(n.to_bytes(4, "big") for n in (24, 400, 3, 48000, 2)) + bytes(400))
    encoded = advstream("encode", "in.au", "--protocol", "i2s", "--set", ",".join(WARNED_BY_AUDIO), "-o", "out.sr")
    assert sorted(warned_of(encoded)) == sorted(map(last_name, WARNED_BY_AUDIO))
