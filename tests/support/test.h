/* What every suite shares. A test file defines test_suite(); main() is here. */
#ifndef TESTS_SUPPORT_TEST_H
#define TESTS_SUPPORT_TEST_H

#include <csrd/base.h>

#include <check.h>
#include <math.h>
#include <string.h>

Suite *test_suite(void);

/* A suite with one case, to which the caller adds its tests. */
Suite *suite_with_case(const char *name, TCase **tests);

/* A case for tests that run long only to gather statistics. `make check-statistics` runs them. */
TCase *add_long_case(Suite *suite);

/* One that CK_RUN_CASE can choose by its name. */
TCase *add_case(Suite *suite, const char *name);

/* With CSRD_TEST_SHARE set, a long loop runs only that share of its indices. */
void add_loop_test(TCase *tests, const TTest *test, int first, int end);
#ifndef KEEPS_CHECKS_LOOPS
#undef tcase_add_loop_test
#define tcase_add_loop_test add_loop_test
#endif

/* If main() sets this, it runs before every test. */
extern void (*before_each_test)(void);

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof *(array)))

/* Pass &test_error to calls inside the two macros below. */
extern csrd_error test_error;

#define assert_ok(call) ck_assert_msg((call) == CSRD_OK, "%s: %s", #call, test_error.message)

/* The call fails with `status`, and its message holds `words`. */
#define assert_fails(call, status, words)                                                          \
    (test_error = (csrd_error){0}, check_failure(call, status, words, __FILE__, __LINE__))

#define assert_near(value, expected, tolerance)                                                    \
    check_near(value, expected, tolerance, #value, __FILE__, __LINE__)

void check_failure(csrd_status got, csrd_status expected, const char *words, const char *file,
                   int line);
void check_near(double value, double expected, double tolerance, const char *name, const char *file,
                int line);

/* Makes one allocation fail: the one after `successes` more. Check allocates too, so assert
 * nothing until the next call. */
void fail_allocation_after(long successes);

/* Lets allocations succeed again, and says whether one was failed. */
bool stop_failing_allocations(void);

/* Whether this is between those two calls. */
bool may_fail_allocation(void);

#endif
