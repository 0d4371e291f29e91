/* What benchmarks share. */
#ifndef TESTS_BENCH_TIMING_H
#define TESTS_BENCH_TIMING_H

#include <csrd/base.h>

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

/* Pass &error to calls inside check(). */
static csrd_error error;

static inline void check(csrd_status status)
{
    if (status != CSRD_OK) {
        (void)fprintf(stderr, "%s\n", error.message);
        exit(EXIT_FAILURE);
    }
}

static inline double seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

#endif
