#define KEEPS_CHECKS_LOOPS
#include "support/test.h"

#include <stdlib.h>

#define SHORTEST_THINNED_LOOP 4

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

/* Steps of the golden ratio spread them evenly over the remainders of any divisor. */
void add_loop_test(TCase *tests, const TTest *test, int first, int end)
{
    const char *given = getenv("CSRD_TEST_SHARE");
    const double share = given && end - first >= SHORTEST_THINNED_LOOP ? strtod(given, NULL) : 1;
    for (int i = first; i < end; i++)
        if (fmod((i - first) * (sqrt(5) - 1) / 2, 1) < share)
            tcase_add_loop_test(tests, test, i, i + 1);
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
