/* Errors that allow for correlation in time. */
#ifndef CSRD_STATISTICS_H
#define CSRD_STATISTICS_H

#include <csrd/base.h>

CSRD_BEGIN_DECLARATIONS

#define CSRD_LEAST_SAMPLES 8

/* With fewer independent samples, the true error may be far larger than its estimate. */
#define CSRD_ENOUGH_SAMPLES 20

typedef struct csrd_mean {
    double value, error; /* one standard error */
    /* How many samples are as good as one independent one: twice the integrated correlation time.
     */
    double inefficiency;
    bool too_short; /* `independent` is below CSRD_ENOUGH_SAMPLES */
    /* The independent samples: the count over `inefficiency`, or fewer if a slow mode is likely. */
    double independent;
    uint64_t reserved[3];
} csrd_mean;

/* The mean of `count` finite `samples`, at least CSRD_LEAST_SAMPLES, taken at equal times from a
 * steady state. The error allows for a slow mode under fast noise, and for anticorrelation. It is
 * too large if the series oscillates with a period above a thirtieth of its length. */
CSRD_API csrd_status csrd_statistics_mean(int64_t count, const double *samples, csrd_mean *mean,
                                          csrd_error *error);

/* The same, where each sample is all that has left the fluid since the one before, of a conserved
 * quantity that has no other way out: the impulse on the only solid in a driven flow, say. What the
 * fluid gives too much it later holds back, so the error falls as 1 / count. This expects that, and
 * so sees it in a shorter series. */
CSRD_API csrd_status csrd_statistics_mean_conserved(int64_t count, const double *samples,
                                                    csrd_mean *mean, csrd_error *error);

/* Where some particles were at equal times: three doubles a particle, frame after frame. */
typedef struct csrd_paths {
    int64_t frames, particles;
    double interval;        /* the time between frames */
    const double *position; /* never wrapped */
    const double *velocity;
    uint64_t reserved[8];
} csrd_paths;

/* The diffusion tensor, as csrd_theory has it, about the mean drift of all the particles. Its even
 * part is the growth of the mean squared displacement from `lag` frames to twice as many. Its odd
 * part is the correlation of a velocity with the displacement in the next `lag`, which positions
 * alone miss.
 *
 * `lag` must outlast the velocity's memory, and there must be at least 2 · lag + CSRD_LEAST_SAMPLES
 * frames. `even` is symmetric and `odd` antisymmetric; the tensor is their sum. */
CSRD_API csrd_status csrd_statistics_diffusion(const csrd_paths *paths, int64_t lag,
                                               csrd_mean even[3][3], csrd_mean odd[3][3],
                                               csrd_error *error);

CSRD_END_DECLARATIONS

#endif
