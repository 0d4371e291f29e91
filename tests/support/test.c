#include "support/test.h"

csrd_error test_error;
void (*before_each_test)(void);

TCase *add_case(Suite *suite, const char *name)
{
    TCase *tests = tcase_create(name);
    tcase_set_timeout(tests, 600); /* only to end a hang: no test is about speed */
    if (before_each_test)
        tcase_add_checked_fixture(tests, before_each_test, NULL);
    suite_add_tcase(suite, tests);
    return tests;
}

Suite *suite_with_case(const char *name, TCase **tests)
{
    Suite *suite = suite_create(name);
    *tests = add_case(suite, name);
    return suite;
}

TCase *add_long_case(Suite *suite)
{
    TCase *tests = add_case(suite, "long");
    tcase_set_tags(tests, "long");
    return tests;
}

void check_failure(csrd_status got, csrd_status expected, const char *words, const char *file,
                   int line)
{
    ck_assert_msg(got == expected && test_error.status == expected &&
                      strstr(test_error.message, words),
                  "%s:%d: expected %s naming \"%s\", got %s: \"%s\"", file, line,
                  csrd_status_name(expected), words, csrd_status_name(got), test_error.message);
}

void check_near(double value, double expected, double tolerance, const char *name, const char *file,
                int line)
{
    /* Check writes to a file for every assertion that passes, which is slow in long loops. */
    if (!(fabs(value - expected) <= tolerance))
        ck_abort_msg("%s:%d: %s is %.17g, not %.17g within %g", file, line, name, value, expected,
                     tolerance);
}
