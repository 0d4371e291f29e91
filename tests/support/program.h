/* Runs a program, without a shell, and reads what it printed. */
#ifndef TESTS_SUPPORT_PROGRAM_H
#define TESTS_SUPPORT_PROGRAM_H

typedef struct test_run {
    int status; /* the exit code, or 128 plus the signal that ended it */
    char *out, *err;
} test_run;

/* `argv` ends with NULL. The result lasts until the next run. */
const test_run *run_program(const char *const argv[]);

/* For example run_csrd("theory", "--json"). */
#define run_csrd(...) run_program((const char *const[]){(TEST_BUILD "/csrd"), __VA_ARGS__, NULL})

/* The run ended with `status`, and its standard error holds `words`. Yields the run. */
#define assert_exits(run, status, words) check_exit(run, status, words, __FILE__, __LINE__)
const test_run *check_exit(const test_run *run, int status, const char *words, const char *file,
                           int line);

/* The number at a key such as "kappa_even" or "kappa_even.error"; NaN for null. Anything else
 * there, or no such key, fails the test. */
double json_number_at(const char *json, const char *key);

/* Where the value of such a key starts. */
const char *json_value_at(const char *json, const char *key);

#endif
