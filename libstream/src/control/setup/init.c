/* From reset to a running output. */
#include "chip/registers/source.h"
#include "control/setup/setup.h"

enum {
    MEDIUM_DRIVE_LIMIT_KHZ = 105000,
    DEFAULT_PHASE = 3,
    MUTE_UNLESS_COMPRESSED = 0x1F, /* hdmi 0x14, as working boards have it */
};

typedef struct Output {
    const PixelMode *mode;
    bool doubled;
    int pixel_clock_khz; /* 0 when the timing is not given */
} Output;

static bool is_multiplexed(const PixelMode *mode)
{
    return mode->shape->words > mode->shape->pixels;
}

int advs_llc_khz(const PixelMode *mode, bool doubled, int pixel_clock_khz)
{
    const int word_khz = pixel_clock_khz * mode->shape->words / mode->shape->pixels;
    return (mode->flags & MODE_DDR) && !doubled ? word_khz / 2 : word_khz;
}

/* Everywhere else DDR adds 0x20 to the SDR code. */
int advs_mode_misprint(int code)
{
    return code == 0x23 ? 0x26 : code == 0x24 ? 0x2A : 0;
}

const char *advs_mode_misfit(Chip chip, const PixelMode *mode, bool doubled, int pixel_clock_khz)
{
    const int link_khz = pixel_clock_khz / (mode->stream == STREAM_420 ? 2 : 1);
    const int llc_khz = advs_llc_khz(mode, doubled, pixel_clock_khz);
    const Receiver *receiver = advs_receiver(chip);
    if (!receiver->has_2x && pixel_clock_khz > MIN(CP_LIMIT_KHZ, receiver->tmds_limit_khz))
        return chip == CHIP_ADV7611
                   ? "the ADV7611 receives up to 165 MHz; use a slower timing"
                   : "the ADV7612 has no path for pixels above 170 MHz; use a slower timing";
    if (link_khz > receiver->tmds_limit_khz)
        return "the ADV7619 receives up to 297 MHz; send 4:2:0 (`yuv420`) or a slower timing";
    if (!(mode->flags & MODE_2X) && pixel_clock_khz > CP_LIMIT_KHZ)
        return "above 170 MHz only the 2x modes work; use 0x54, or 0x94 to 0x96 for 4:2:2";
    if ((mode->flags & MODE_DDR) && !doubled && llc_khz > receiver->ddr_limit_khz)
        return is_multiplexed(mode) ? "DDR works up to an LLC of 50 MHz; use an SDR mode, or give "
                                      "`double-clock=on`, which turns this one into SDR"
                                    : "DDR works up to an LLC of 50 MHz; use an SDR mode";
    if (llc_khz > CP_LIMIT_KHZ)
        return "LLC works up to 170 MHz; use a mode with luma and chroma on separate lanes";
    if (is_multiplexed(mode) && !(mode->flags & MODE_DDR) && !doubled)
        return "luma and chroma share a lane, which needs LLC_DLL_DOUBLE; give `double-clock=on`";
    return NULL;
}

static AdvsStatus find_mode(Chip chip, const Request *request, int pixel_clock_khz,
                            const PixelMode **mode, AdvsError *error)
{
    const ModeStream stream = request->number[KEY_YUV420] ? STREAM_420 : STREAM_MAIN;
    const bool has_2x = advs_receiver(chip)->has_2x;
    const bool needs_2x = stream == STREAM_420 || (has_2x && pixel_clock_khz > CP_LIMIT_KHZ);
    const char *name = needs_2x ? "rgb24-2x" : "rgb24";
    if (request->given[KEY_MODE])
        name = request->text[KEY_MODE];
    if (!has_2x && advs_pixel_mode_find(CHIP_ADV7619, name, stream, mode, NULL) == ADVS_OK &&
        ((*mode)->flags & MODE_2X))
        return FAIL(error, ADVS_ERR_OPTION,
                    "mode 0x%02X uses the 2x path, which only the ADV7619 has; choose another",
                    (*mode)->code);
    return advs_pixel_mode_find(chip, name, stream, mode, error);
}

static AdvsStatus choose_output(Chip chip, const Request *request, Output *output, AdvsError *error)
{
    output->pixel_clock_khz =
        request->timing ? advs_bus_timing(request->timing)->pixel_clock_khz : 0;
    TRY(find_mode(chip, request, output->pixel_clock_khz, &output->mode, error));
    const PixelMode *mode = output->mode;
    output->doubled = advs_request_value(request, KEY_DOUBLE_CLOCK,
                                         is_multiplexed(mode) && !(mode->flags & MODE_DDR));
    if (output->doubled && !is_multiplexed(mode))
        return FAIL(error, ADVS_ERR_OPTION,
                    "a doubled clock is for modes with luma and chroma on one lane, not 0x%02X; "
                    "leave out `double-clock`",
                    mode->code);
    const char *misfit = advs_mode_misfit(chip, mode, output->doubled, output->pixel_clock_khz);
    if (misfit)
        return FAIL(error, ADVS_ERR_OPTION, "mode 0x%02X cannot carry %s: %s", mode->code,
                    request->timing ? request->timing->name : "video", misfit);
    return ADVS_OK;
}

/* Maps keep their addresses, but one that clashes goes back to its usual one. */
static void choose_addresses(const AdvsDevice *device, uint8_t addresses[MAP_COUNT])
{
    for (Map map = MAP_IO; map < MAP_COUNT; map++)
        addresses[map] = advs_map_address(device, map);
    /* Going back may displace another map in turn. */
    for (int round = 0; round < MAP_COUNT; round++) {
        for (Map map = MAP_IO + 1; map < MAP_COUNT; map++) {
            if (advs_other_map_at(addresses, map, addresses[map]) != MAP_NONE)
                addresses[map] = advs_map_usual_address(device, map);
        }
    }
}

static void plan_reset(Plan *plan)
{
    uint8_t addresses[MAP_COUNT];
    choose_addresses(plan->device, addresses);
    advs_plan_write(plan, MAP_IO, IO_RESET_REGISTER, IO_RESET_BIT);
    advs_plan_delay(plan, RESET_WAIT_MS);
    for (Map map = MAP_IO + 1; map < MAP_COUNT; map++)
        advs_plan_write(plan, MAP_IO, advs_map_info(map)->address_register, addresses[map]);
    if (plan->device->chip == CHIP_ADV7619)
        advs_plan_write(plan, MAP_HDMI, 0xC0, 0x03); /* the vendor's scripts start with this */
}

static void plan_output(Plan *plan, const Output *output)
{
    /* Whole registers, so that the writes do not depend on what the part reads back. */
    static const uint8_t start[][2] = {
        {0x00, 0x02}, {0x01, 0x06}, {0x02, COLOR_UNTOUCHED},
        {0x03, 0x00}, {0x05, 0x28}, {0x06, 0xA0},
        {0x0C, 0x42}, {0x14, 0x7F}, {0x15, 0x80},
        {0x19, 0x80}, {0x33, 0x40},
    };
    for (size_t i = 0; i < ARRAY_SIZE(start); i++)
        advs_plan_write(plan, MAP_IO, start[i][0], start[i][1]);
    const PixelMode *mode = output->mode;
    advs_plan_field(plan, F_OP_FORMAT_SEL, mode->code);
    advs_plan_field(plan, F_LLC_DLL_DOUBLE, output->doubled);
    advs_plan_field(plan, F_LLC_DLL_PHASE, DEFAULT_PHASE);
    if (mode->shape->sampling == SAMPLING_422 && !(mode->flags & MODE_2X)) {
        advs_plan_field(plan, F_RGB_OUT, 0);
        advs_plan_field(plan, F_OP_656_RANGE, 1);
        advs_plan_field(plan, F_ALT_DATA_SAT, 1);
        advs_plan_field(plan, F_AVCODE_INSERT_EN, 1);
    }
    const int llc_khz = advs_llc_khz(mode, output->doubled, output->pixel_clock_khz);
    advs_plan_drive(plan, llc_khz && llc_khz <= MEDIUM_DRIVE_LIMIT_KHZ ? DRIVE_MEDIUM : DRIVE_HIGH);
}

/* The path, the clock and the colours have been planned for the mode. */
static AdvsStatus check_mode_kept(const Plan *plan, const PixelMode *mode, AdvsError *error)
{
    int code;
    TRY(advs_plan_peek(plan, F_OP_FORMAT_SEL, &code, error));
    if (code == mode->code || plan->device->force || plan->out_of_memory)
        return ADVS_OK;
    return FAIL(error, ADVS_ERR_OPTION,
                "OP_FORMAT_SEL=0x%02X does not suit a part set up for mode 0x%02X; give "
                "`mode=0x%02X` instead (`force` writes it anyway)",
                code, mode->code, code);
}

AdvsStatus advs_device_init(AdvsDevice *device, const char *list, AdvsError *error)
{
    Request request;
    Output output;
    TRY(advs_request_parse(&request, list, ADVS_TOPIC_INIT | CONFIGURE_TOPICS, error));
    TRY(advs_device_connect_maps(device, error));
    TRY(choose_output(device->chip, &request, &output, error));
    const bool two_x = output.mode->flags & MODE_2X;

    Plan plan = {device};
    plan_reset(&plan);
    plan_output(&plan, &output);
    if (two_x)
        advs_plan_enter_2x(&plan, request.number[KEY_OLD_2X]);
    else if (request.timing)
        advs_plan_standard(&plan, request.timing);
    /* No setting tells 4:2:0 from 4:4:4, so this is for whoever decodes with the script. */
    if (output.mode->stream == STREAM_420)
        advs_plan_write(&plan, MAP_INFOFRAME, AVI_ENCODING_REGISTER,
                        ENCODING_420 << AVI_ENCODING_SHIFT);
    advs_plan_required(&plan, two_x);
    if (request.timing && advs_is_slow_link(advs_link_khz(request.timing)))
        advs_plan_equaliser(&plan, advs_link_khz(request.timing));
    advs_plan_write(&plan, MAP_HDMI, advs_field(F_MT_MSK_COMPRS_AUD)->parts[0].reg,
                    MUTE_UNLESS_COMPRESSED);

    /* The timing has been dealt with, and need not be one that the part can free run at. */
    request.given[KEY_TIMING] &= request.given[KEY_FREE_RUN] && request.number[KEY_FREE_RUN];
    AdvsStatus status = advs_plan_request(&plan, &request, list, true, error);
    if (status == ADVS_OK)
        status = check_mode_kept(&plan, output.mode, error);
    TRY(advs_plan_finish(&plan, status, error));
    if (advs_mode_misprint(output.mode->code))
        advs_post_event(&device->sink, ADVS_EVENT_DOUBTFUL_MODE, AT_POSITION(0),
                        "the user guide's 0x%02X may be a misprint; if there is no picture, try "
                        "`mode=0x%02X`",
                        output.mode->code, advs_mode_misprint(output.mode->code));
    return two_x ? ADVS_OK : advs_warn_of_matrix(device, &request, true, error);
}
