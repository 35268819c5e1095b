#include <stdarg.h>
#include <stdlib.h>

#include "unit/unit.h"

AdvsOptions *make_options(const char *name, ...)
{
    AdvsOptions *options;
    AdvsError error;
    ck_assert_int_eq(advs_options_new(&options, &error), ADVS_OK);
    va_list pairs;
    va_start(pairs, name);
    for (; name; name = va_arg(pairs, const char *)) {
        const AdvsStatus status =
            advs_options_set(options, name, va_arg(pairs, const char *), &error);
        ck_assert_msg(status == ADVS_OK, "%s", error.message);
    }
    va_end(pairs);
    return options;
}

int main(int argc, char **argv)
{
    (void)argc;
    TCase *tests = tcase_create("tests");
    tcase_set_timeout(tests, 300);
    add_tests(tests);
    Suite *suite = suite_create(argv[0]);
    suite_add_tcase(suite, tests);
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    const bool passed = srunner_ntests_run(runner) > 0 && srunner_ntests_failed(runner) == 0;
    srunner_free(runner);
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
