#ifndef CSRD_LIB_STATISTICS_MEAN_H
#define CSRD_LIB_STATISTICS_MEAN_H

#include "statistics/memory.h"

#include <csrd/statistics.h>

/* csrd_statistics_mean of at least two samples. If one is not finite, nor is the error. */
csrd_mean csrd_mean_of(int64_t count, const double *samples);

/* Whether the two halves differ both beyond their noise and by over 5%. `count` is at least 4. */
bool csrd_drifts(int64_t count, const double *samples);

#endif
