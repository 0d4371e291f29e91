/* The mean of a series, with an error from the autocorrelation of its blocks. */
#include "statistics/mean.h"

#include "base/error.h"

#include <gsl/gsl_statistics_double.h>
#include <inttypes.h>
#include <math.h>

/* The odds, before a series is seen, that its running sum stays bounded. */
#define USUAL_ODDS 0.05
#define ODDS_IF_CONSERVED 3.0

/* Blocks this much less efficient than independent ones are fitted again, as fewer and longer. */
#define CORRELATED 1.5
#define FEWER_BLOCKS 32

/* In units of the samples' spread. */
static csrd_blocks cut_into_blocks(int64_t count, const double *samples, double value,
                                   double spread, int most)
{
    const int64_t length = (count - 1) / most + 1;
    csrd_blocks blocks = {.count = (int)(count / length), .extent = (double)count / (double)length};
    for (int block = 0; block < blocks.count; block++) {
        for (int64_t i = block * length; i < (block + 1) * length; i++)
            blocks.mean[block] += samples[i] - value;
        blocks.mean[block] /= spread * (double)length;
    }
    return blocks;
}

/* The model has one mode. If it has been fitted to a fast one, longer blocks let it fit a slow
 * tail. */
static csrd_memory_fit fit_series(int64_t count, const double *samples, double value, double spread,
                                  double odds)
{
    const csrd_blocks fine = cut_into_blocks(count, samples, value, spread, CSRD_MOST_BLOCKS);
    const csrd_memory_fit quick = csrd_fit_memory(&fine, odds);
    if (fine.extent * quick.error * quick.error <=
        CORRELATED * gsl_stats_variance(fine.mean, 1, (size_t)fine.count))
        return quick;
    const csrd_blocks coarse = cut_into_blocks(count, samples, value, spread, FEWER_BLOCKS);
    return (csrd_memory_fit){fmax(quick.error, csrd_fit_memory(&coarse, odds).error),
                             quick.independent};
}

static csrd_mean estimate(int64_t count, const double *samples, double odds)
{
    const double value = gsl_stats_mean(samples, 1, (size_t)count);
    const double spread = gsl_stats_sd_m(samples, 1, (size_t)count, value);
    if (spread == 0)
        return (csrd_mean){value, .inefficiency = 1, .independent = (double)count};
    const csrd_memory_fit fit = fit_series(count, samples, value, spread, odds);
    csrd_mean mean = {value, spread * fit.error,
                      .inefficiency = (double)count * fit.error * fit.error};
    mean.independent = fmin((double)count / fmax(mean.inefficiency, 1), fit.independent);
    mean.too_short = mean.independent < CSRD_ENOUGH_SAMPLES;
    return mean;
}

csrd_mean csrd_mean_of(int64_t count, const double *samples)
{
    return estimate(count, samples, USUAL_ODDS);
}

bool csrd_drifts(int64_t count, const double *samples)
{
    const int64_t half = count / 2;
    const double early = gsl_stats_mean(samples, 1, (size_t)half);
    /* The noise comes from the late half alone: a transient would swell the early half's error, and
     * so hide itself. */
    const csrd_mean late = csrd_mean_of(half, &samples[count - half]);
    return fabs(late.value - early) > fmax(5 * sqrt(2) * late.error, 0.05 * fabs(late.value));
}

static csrd_status check_and_estimate(int64_t count, const double *samples, double odds,
                                      csrd_mean *mean, csrd_error *error)
{
    CSRD_TRY(csrd_check_integer("count", count, CSRD_LEAST_SAMPLES, INT64_MAX, error));
    CSRD_REQUIRE(samples, error);
    CSRD_REQUIRE(mean, error);
    for (int64_t i = 0; i < count; i++)
        if (!(fabs(samples[i]) <= 1e150))
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                             "samples[%" PRId64 "] is %g, but must be from -1e150 to 1e150", i,
                             samples[i]);
    *mean = estimate(count, samples, odds);
    return CSRD_OK;
}

csrd_status csrd_statistics_mean(int64_t count, const double *samples, csrd_mean *mean,
                                 csrd_error *error)
{
    return check_and_estimate(count, samples, USUAL_ODDS, mean, error);
}

csrd_status csrd_statistics_mean_conserved(int64_t count, const double *samples, csrd_mean *mean,
                                           csrd_error *error)
{
    return check_and_estimate(count, samples, ODDS_IF_CONSERVED, mean, error);
}
