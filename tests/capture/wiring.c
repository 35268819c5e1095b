/* Which channel each signal ends up on. */
#include <stdio.h>
#include <stdlib.h>

#include "capture/wiring/resolve.h"
#include "reading.h"

typedef enum Kind { PIXELS, COLOURS, PAIRS, SOUND } Kind;

typedef struct Case {
    Kind kind;
    const char *channels; /* names and ranges; NULL for a raw file */
    const char *pins;
    const char
        *expected; /* "SIGNAL=NUMBER ...", where '-' is not wired; or '?' and part of an error */
} Case;

static const Case cases[] = {
    {PIXELS, NULL, NULL, "P0=0 P15=15 LLC=- HS=-"},
    {PIXELS, NULL, "p15:8=0:7, hs = !9 ,llc=0x10", "P15=0 P8=7 P7=- HS=!9 LLC=16"},
    {PIXELS, NULL, "P[0:3]=!7:4,P2=9", "P0=!7 P1=!6 P2=9 P3=!4"},
    {PIXELS, NULL, "DATA=3:0+!9", "P15=3 P12=0 P11=!9 P10=-"},
    {PIXELS, NULL, "LLC=0,HS=5", "P0=1 P3=4 P4=6 P15=17"},
    {PIXELS, NULL, "P35:0=35:0,SCL=40,SDA=none", "P15=15 P16=- SCL=-"},
    {PIXELS, NULL, "P35:28=7:0", "?none of the data pins"},
    {PIXELS, NULL, "P23:16=3:0", "?8 on the left and 4 on the right"},
    {PIXELS, NULL, "DATA=16:0", "?at most 16"},
    {PIXELS, NULL, "DATA=64", "?0 to 63"},
    {PIXELS, NULL, "P54=1", "?not a signal"},
    {PIXELS, NULL, "DATA=1,2", "?not SIGNAL=CHANNEL"},
    {PIXELS, NULL, "R=7:0", "?no R; use DATA"},
    {PIXELS, NULL, "@absent.pins", "?absent.pins"},
    {PIXELS, "pclk vga_hsync px[15:0]", NULL, "LLC=0 HS=1 P0=2 P15=17"},
    {PIXELS, "sys_clk a[15:0] b[15:0]", NULL, "?sys_clk, a[15:0], b[15:0]"},
    {PIXELS, "sys_clk top/hs[0:0] v[0:15]", NULL, "LLC=- HS=1 P0=2 P15=17"},
    {PIXELS, "tb.clk tb.dut.clk P15 P14 p13 P30", NULL, "LLC=0 P15=2 P13=4 P12=-"},
    {PIXELS, "clk llc data[7:0]", NULL, "LLC=1 P15=9 P8=2 P7=-"},
    {PIXELS, "a.d[11:0] a.x b.x", "DATA=d[11:4],HS=b.x", "P15=11 P8=4 HS=13"},
    {PIXELS, "a.d[11:0] a.x b.x", "DATA=d,HS=x", "?a.x (channel 12) or b.x (channel 13)"},
    {PIXELS, "a.d[3:0] b.d[3:0]", "DATA=d", "?could mean"},
    {PIXELS, "D0 D1 D2 D3 A+ CS#", "DATA=D3:1+d0,HS=A+,LLC=CS#", "P15=3 P13=1 P12=0 HS=4 LLC=5"},
    {PIXELS, "D0 D1 D2 D3", "P1:0=D2:D3,LLC=0", "P1=2 P0=3 LLC=0"},
    {PIXELS, "3 2 1 x", "P2:0=3:1,HS=0", "P2=0 P0=2 HS=0"},
    {PIXELS, "D0 D1 clk", "DATA=D7:0", "?its channels are D0 to D1, clk"},
    {PIXELS, "w[99:0]", "DATA=w", "?more than 64"},
    {PIXELS, "rx_de_IBUF PCLK_cam CS/HS_OUT VS/FIELD/ALSB data[7:0]", NULL, "DE=0 LLC=1 HS=2 VS=3"},
    {PIXELS, "FLD_DE_OUT oVGA_HS vsyncIn data[7:0]", NULL, "DE=0 HS=1 VS=2"},
    {PIXELS, "de_rise hsync_cnt pclk_en valid data[7:0]", NULL, "DE=- HS=- LLC=-"},
    {PIXELS, "tb.dut.clk tb.vga_pclk tb.dut.de tb.out_de data[7:0]", NULL, "LLC=1 DE=3"},
    {PIXELS, "u|px[0]~reg0 u|px[1]~reg0 u|de~reg0", "DATA=px", "P15=1 P14=0 DE=2"},
    {PIXELS, "d_IBUF[3:0] h_IBUF_BUFG x_OBUF x", "DATA=d,HS=h,VS=x", "P15=3 HS=4 VS=6"},
    {PIXELS, "t.u.v.q[1:0] t.u.w.q[1:0] t.u.q[1:0]", "DATA=q", "P15=5"},
    {PIXELS, "t.u.q[1:0] t.u.v.q[1:0] t.w.q[1:0]", "DATA=q", "?could mean"},
    {PIXELS, "clk de data[7:0]", "LLC=none", "LLC=- DE=1"},
    {PIXELS, "clk none data[7:0]", "LLC=none", "LLC=1"},
    {COLOURS, "t.u.g[1:0] t.vga_red[1:0] t.vga_green[1:0]", NULL, "P15=3 P7=5"},
    {COLOURS, "vga_b[1:0] vga_g[1:0] vga_r[1:0]", NULL, "P15=5 P7=3"},
    {COLOURS, "a_r[1:0] a_g[1:0] a_b[1:0] u.b_r[1:0] u.b_g[1:0] u.b_b[1:0]", "R=b_r", "P15=7 P7=9"},
    {COLOURS, "count_r[3:0] data[3:0]", NULL, "P15=7"},
    {COLOURS, "in_red[1:0] out_red[1:0]", NULL, "?no channel is known"},
    {SOUND, "SCLK/INT2 AP1/I2S_TDM", NULL, "SCLK=0 AP1=1"},
    {COLOURS, NULL, "R=4:0,G=8:5", "P15=4 P11=0 P10=- P7=8 P4=5"},
    {COLOURS, "green[7:0] r[3:0]", NULL, "P7=7 P0=0 P15=11 P12=8 P11=-"},
    {PAIRS, NULL, "R=3:0", "P15=3 P14=2 P13=- P11=1 P10=0"},
    {PAIRS, NULL, "R=2:0", "?even number"},
    {SOUND, "CLOCK FRAME DATA", NULL, "SCLK=0 LRCLK=1 DATA0=2"},
    {SOUND, "sd1 bclk sd0 ws", "DATA=sd0+sd1,R=7:0", "DATA0=2 DATA1=0 SCLK=1 LRCLK=3"},
    {SOUND, "sd[3:0]", NULL, "DATA0=0 DATA3=3"},
    {SOUND, "AP2 AP1 data", NULL, "AP1=1 AP2=0 DATA0=-"},
    {SOUND, "x[3:0]", "AP1:4=x", "AP1=0 AP4=3"},
    {SOUND, "optical", NULL, "DATA0=0"},
};

static void add_signals(WiringRequest *request, Role role, Signal first, int count, int step)
{
    for (int i = 0; i < count; i++) {
        request->roles[role].signals[request->roles[role].count++] = first + i * step;
        request->wanted[first + i * step] = true;
    }
}

static WiringRequest make_request(Kind kind)
{
    WiringRequest request = kind == SOUND ? (WiringRequest){0} : video_request().wiring;
    request.wanted[kind == SOUND ? SIGNAL_SCLK : SIGNAL_LLC] = true;
    request.wanted[SIGNAL_DE] = request.wanted[SIGNAL_VS] = kind != SOUND;
    request.wanted[SIGNAL_LRCLK] = kind == SOUND;
    request.samples_per_role = kind == PAIRS ? 2 : 1;
    for (int i = 0; kind == SOUND && i < AUDIO_PIN_COUNT; i++)
        request.wanted[SIGNAL_AP0 + i] = true;
    if (kind == SOUND)
        add_signals(&request, ROLE_DATA, SIGNAL_LINE0, 4, 1);
    if (kind == COLOURS || kind == PAIRS) {
        add_signals(&request, ROLE_R, SIGNAL_P0 + 15, 8, -1);
        add_signals(&request, ROLE_G, SIGNAL_P0 + 7, 8, -1);
        add_signals(&request, ROLE_B, SIGNAL_P0 + 23, 8, -1);
    }
    return request;
}

static Channels make_channels(const char *names)
{
    Channels channels = {0};
    if (!names)
        advs_channels_add_unnamed(&channels, 64, NULL);
    for (uint32_t field = 0; names && *names; field++) {
        size_t length = strcspn(names, " "), stem;
        int left, right;
        if (advs_split_range(names, length, &stem, &left, &right))
            advs_channels_add_bus(&channels, names, stem, left, right, field, NULL);
        else
            advs_channels_add(&channels, names, length, field, 0, NULL);
        names += length + (names[length] == ' ');
    }
    return channels;
}

static void expect_connections(const Connections *connections, const char *expected)
{
    char all[2048] = " ", *end = all + 1, name[SIGNAL_NAME_SIZE], item[32];
    for (Signal signal = 0; signal < SIGNAL_COUNT; signal++) {
        const int channel = connections->channel[signal];
        end += sprintf(end, "%s=%s", advs_signal_name(name, signal),
                       connections->inverted[signal] ? "!" : "");
        end += channel < 0 ? sprintf(end, "- ") : sprintf(end, "%d ", channel);
    }
    for (size_t length; *expected; expected += length + (expected[length] == ' ')) {
        length = strcspn(expected, " ");
        snprintf(item, sizeof(item), " %.*s ", (int)length, expected);
        ck_assert_msg(strstr(all, item), "no%sin%s", item, all);
    }
}

START_TEST(signals_find_their_channels)
{
    const Case *test = &cases[_i];
    const WiringRequest request = make_request(test->kind);
    Channels channels = make_channels(test->channels);
    Connections connections;
    AdvsError error = {""};
    Pins pins;
    AdvsStatus status = advs_pins_parse(&pins, test->pins, &error);
    if (status == ADVS_OK)
        status = advs_check_pins(&pins, &request, &error);
    if (status == ADVS_OK)
        status = advs_connect(&connections, &pins, &channels, &request, &error);
    advs_pins_clear(&pins);
    advs_channels_clear(&channels);
    ck_assert_msg(status == (*test->expected == '?' ? ADVS_ERR_OPTION : ADVS_OK), "%s",
                  error.message);
    if (status == ADVS_OK)
        expect_connections(&connections, test->expected);
    else
        ck_assert_msg(strstr(error.message, test->expected + 1), "%s", error.message);
}
END_TEST

START_TEST(ignored_pins_still_widen_a_raw_word)
{
    const BusRequest request = video_request();
    Bytes file = {0};
    bytes_print(&file, "\x01\x82...\x03\x84...");
    Reading reading = read_pushed(&file, make_options("pins", "P35:0=35:0", NULL), &request, 100);
    ck_assert_int_eq(reading.wiring.word_bytes, 5);
    ck_assert_uint_eq(reading.count, 2);
    ck_assert_uint_eq(reading.words[1].value, 0x8403);
    free(reading.words);
    reading = read_pushed(&file, make_options("pins", "DATA=7:0,LLC=7", NULL), &request, 100);
    ck_assert_int_eq(reading.status, ADVS_ERR_OPTION);
    free(file.data);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, signals_find_their_channels, 0, ARRAY_SIZE(cases));
    tcase_add_test(tests, ignored_pins_still_widen_a_raw_word);
}
