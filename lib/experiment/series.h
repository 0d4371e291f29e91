/* Means and standard errors of a run that has been cut into blocks of time. */
#ifndef CSRD_LIB_SERIES_H
#define CSRD_LIB_SERIES_H

#include <stdbool.h>

#define CSRD_MOST_BLOCKS 128

typedef struct csrd_series_error {
    double error;    /* of the mean */
    bool unreliable; /* the series is hardly longer than its correlations */
} csrd_series_error;

/* `count` is at least 2. Neighbouring values may be correlated. */
csrd_series_error csrd_series_error_of(const double *values, int count);

/* Whether the two halves differ both beyond their noise and by over 5%. `count` is at least 4. */
bool csrd_series_drifts(const double *values, int count);

#endif
