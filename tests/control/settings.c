#include "chip/settings.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "chip/registers/fields.h"
#include "unit/unit.h"

static ChipSettings settings;
static AdvsError error;

static AdvsStatus load(const char *chip, const char *script, const char *set)
{
    char path[] = "/tmp/advstream-test-XXXXXX";
    const int fd = mkstemp(path);
    ck_assert_int_ge(dprintf(fd, "%s", script ? script : ""), 0);
    close(fd);
    AdvsOptions *options =
        make_options("chip", chip, "regs", script ? path : NULL, "set", set, NULL);
    const AdvsStatus status = advs_settings_load(&settings, options, &error);
    advs_options_free(&options);
    unlink(path);
    return status;
}

START_TEST(no_two_fields_share_a_bit_or_a_name)
{
    RegisterImage used = {0};
    for (FieldId id = 0; id < FIELD_COUNT; id++) {
        const Field *field = advs_field(id);
        ck_assert_msg(advs_field_get(&used, field) == 0, "%s", field->name);
        advs_field_put(&used, field, UINT64_MAX);
        ck_assert_ptr_eq(advs_field_by_name(field->name), field);
        if (field->reset != FIELD_RESET_UNKNOWN)
            ck_assert_msg(advs_field_check(field, field->reset, NULL) == ADVS_OK, "%s",
                          field->name);
    }
}
END_TEST

START_TEST(wide_fields_land_where_the_guide_puts_them)
{
    RegisterImage image = {0};
    advs_set_value(&image, F_CSC_A2, 0x1C54);
    advs_set_value(&image, F_START_HS, 0x2AB);
    advs_set_value(&image, F_BSTATUS, 0x1234);
    ck_assert_mem_eq(&image.at[MAP_CP][0x55], "\x03\x8A\x80", 3);
    ck_assert_mem_eq(&image.at[MAP_CP][0x7C], "\x08\x00\xAB", 3);
    ck_assert_mem_eq(&image.at[MAP_REPEATER][0x41], "\x34\x12", 2);
}
END_TEST

START_TEST(set_takes_numbers_and_labels_in_any_case)
{
    ck_assert_int_eq(load("adv7619", NULL, "op_ch_sel=bgr, CP_BRIGHTNESS=-2,RGB_OUT=0"), ADVS_OK);
    ck_assert_int_eq(advs_setting(&settings, "OP_CH_SEL", 3), 2);
    ck_assert_int_eq(advs_setting(&settings, "CP_BRIGHTNESS", 0), 0xFE);
    ck_assert_int_eq(advs_setting(&settings, "RGB_OUT", 7), 0);
    ck_assert_int_eq(advs_setting(&settings, "ALT_GAMMA", 7), 7);
}
END_TEST

START_TEST(wrong_settings_are_refused)
{
    static const char *const wrong[] = {"OP_CH_SEL=6", "OP_CH_SEL=8", "OP_CH_SEL",
                                        "CP_HUE=-1",   "NONSENSE=1",  "I2S_TDM_MODE_ENABLE=1"};
    for (size_t i = 0; i < ARRAY_SIZE(wrong); i++)
        ck_assert_msg(load("adv7619", NULL, wrong[i]) == ADVS_ERR_OPTION, "%s", wrong[i]);
    ck_assert_int_eq(load("adv7619", NULL, "OP_CHSEL=1"), ADVS_ERR_OPTION);
    ck_assert_ptr_nonnull(strstr(error.message, "the nearest is OP_CH_SEL"));
}
END_TEST

START_TEST(the_adv7802_takes_bus_settings_but_no_script)
{
    ck_assert_int_eq(load("adv7802", NULL, "OP_FORMAT_SEL=5"), ADVS_OK);
    ck_assert_int_eq(advs_setting(&settings, "OP_FORMAT_SEL", -1), 5);
    ck_assert_int_eq(load("adv7802", NULL, "I2SOUTMODE=1"), ADVS_ERR_OPTION);
    ck_assert_int_eq(load("adv7802", "40 03 05\n", NULL), ADVS_ERR_OPTION);
    ck_assert_int_eq(load("adv7619", "40 03 05\n44 7B 80\n", NULL), ADVS_ERR_INPUT);
}
END_TEST

START_TEST(a_script_follows_its_maps_and_its_reset_and_set_wins)
{
    const char *script = "98 06 08\n98 FF 80\n98 FB 44\n98 FD 68\n44 03 58\n98 03 40\n98 04 A2\n";
    ck_assert_int_eq(load("adv7619", script, "OP_FORMAT_SEL=0x80"), ADVS_OK);
    ck_assert_int_eq(advs_setting(&settings, "I2SOUTMODE", -1), 2);
    ck_assert_int_eq(advs_setting(&settings, "OP_CH_SEL", -1), 5);
    ck_assert_int_eq(advs_setting(&settings, "OP_FORMAT_SEL", -1), 0x80);
    ck_assert_int_eq(advs_setting(&settings, "INV_F_POL", -1), 0);
    ck_assert_int_eq(advs_setting(&settings, "AVI_INFO_RAW", -1), -1);
    ck_assert_int_eq(load("adv7619", "98 04 C2\n", NULL), ADVS_ERR_INPUT);
    ck_assert_int_eq(load("adv7619", "98 04 C2\n", "OP_CH_SEL=1"), ADVS_OK);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, no_two_fields_share_a_bit_or_a_name);
    tcase_add_test(tests, wide_fields_land_where_the_guide_puts_them);
    tcase_add_test(tests, set_takes_numbers_and_labels_in_any_case);
    tcase_add_test(tests, wrong_settings_are_refused);
    tcase_add_test(tests, the_adv7802_takes_bus_settings_but_no_script);
    tcase_add_test(tests, a_script_follows_its_maps_and_its_reset_and_set_wins);
}
