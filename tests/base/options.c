#include "base/options.h"

#include "base/number.h"
#include "base/workers.h"
#include "unit/unit.h"

START_TEST(rates_are_read_as_typed)
{
    static const struct {
        const char *text;
        double hertz;
    } good[] = {{"48000", 48000}, {"24M", 24e6},     {"148.5MHz", 148.5e6}, {"44.1 kHz", 44100},
                {"1e6", 1e6},     {"1.2ghz", 1.2e9}, {"12 mHz", 12e6}};
    static const char *const bad[] = {"", "0", "-5", "fast", "24MB", "1e999", "1..2"};
    double hertz;
    for (size_t i = 0; i < ARRAY_SIZE(good); i++) {
        ck_assert(advs_parse_rate(good[i].text, &hertz));
        ck_assert_double_eq(hertz, good[i].hertz);
    }
    for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
        ck_assert_msg(!advs_parse_rate(bad[i], &hertz), "%s", bad[i]);
}
END_TEST

START_TEST(integers_are_decimal_or_hex)
{
    int64_t value;
    ck_assert(advs_parse_integer("010", &value) && value == 10);
    ck_assert(advs_parse_integer("0X2a", &value) && value == 42);
    ck_assert(advs_parse_integer("-7", &value) && value == -7);
    ck_assert(!advs_parse_integer("0x", &value));
    ck_assert(!advs_parse_integer("2a", &value));
    ck_assert(!advs_parse_integer("9223372036854775808", &value));
}
END_TEST

START_TEST(options_repeat_clear_and_copy)
{
    AdvsOptions *options = make_options("set", "A=1", "set", "B=2", "chip", "ADV7802", NULL), *copy;
    ck_assert_int_eq(advs_options_copy(&copy, options, NULL), ADVS_OK);
    ck_assert_int_eq(advs_options_set(options, "set", NULL, NULL), ADVS_OK);
    ck_assert_ptr_null(advs_options_get(options, "set"));
    ck_assert_str_eq(advs_options_get(copy, "set"), "A=1,B=2");
    ck_assert_int_eq(advs_option_int(copy, OPT_CHIP, 0), 2);
    advs_options_free(&options);
    advs_options_free(&copy);
    ck_assert_ptr_null(copy);
}
END_TEST

START_TEST(a_wrong_value_is_named_and_changes_nothing)
{
    AdvsOptions *options = make_options("word-bytes", "2", NULL);
    AdvsError error;
    ck_assert_int_eq(advs_options_set(options, "word-bytes", "9", &error), ADVS_ERR_OPTION);
    ck_assert_str_eq(error.message, "`word-bytes` cannot be '9'; give a whole number from 1 to 8");
    ck_assert_int_eq(advs_option_int(options, OPT_WORD_BYTES, 0), 2);
    ck_assert_int_eq(advs_options_set(options, "nonsense", "1", &error), ADVS_ERR_OPTION);
    advs_options_free(&options);
}
END_TEST

static void count_job(void *context, int job)
{
    ((int *)context)[job]++;
}

START_TEST(workers_run_each_job_once)
{
    Workers *workers = advs_workers_new(_i);
    int runs[37] = {0};
    for (int round = 0; round < 200; round++) {
        advs_workers_start(workers, count_job, runs, ARRAY_SIZE(runs));
        advs_workers_wait(workers);
    }
    advs_workers_free(&workers);
    for (size_t i = 0; i < ARRAY_SIZE(runs); i++)
        ck_assert_int_eq(runs[i], 200);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, rates_are_read_as_typed);
    tcase_add_test(tests, integers_are_decimal_or_hex);
    tcase_add_test(tests, options_repeat_clear_and_copy);
    tcase_add_test(tests, a_wrong_value_is_named_and_changes_nothing);
    tcase_add_loop_test(tests, workers_run_each_job_once, 1, 5);
}
