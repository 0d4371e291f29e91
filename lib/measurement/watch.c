/* A few samples ("looks") of the temperature and the flow, spread evenly over a run of unknown
 * length. When the list is full, every other one goes, and the next are twice as far apart. */
#include "measurement/state.h"

#include <csrd/statistics.h>

#include <float.h>
#include <gsl/gsl_fit.h>
#include <gsl/gsl_statistics_double.h>

#define FIRST_STEPS_APART 32

/* The standard errors by which a finding must pass its threshold. */
#define ERRORS_OF_SPEED 2
#define ERRORS_OF_WARMING 4

csrd_status csrd_watch_check(const csrd_watch *watch, csrd_error *error)
{
    CSRD_CHECK_RESERVED(watch, error);
    CSRD_TRY(csrd_check_integer("watch.looks", watch->looks, 0, CSRD_MOST_LOOKS, error));
    CSRD_TRY(
        csrd_check_integer("watch.steps_apart", watch->steps_apart, 0, CSRD_LAST_STEP / 2, error));
    for (int64_t k = 0; k < watch->looks; k++) {
        CSRD_TRY(csrd_check_integer("watch.step", watch->step[k],
                                    k > 0 ? watch->step[k - 1] + 1 : 0, CSRD_LAST_STEP, error));
        CSRD_TRY(csrd_check_real("watch.temperature", watch->temperature[k], 0, 1e100, error));
        CSRD_TRY(
            csrd_check_real("watch.speed_squared", watch->speed_squared[k], -1e100, 1e100, error));
    }
    return CSRD_OK;
}

void csrd_watch_archive(csrd_watch *watch, csrd_archive *archive)
{
    csrd_archive_integers(archive, &watch->looks, 1);
    csrd_archive_integers(archive, &watch->steps_apart, 1);
    for (int k = 0; k < watch->looks && k < CSRD_MOST_LOOKS; k++) {
        csrd_archive_integers(archive, &watch->step[k], 1);
        csrd_archive_reals(archive, &watch->temperature[k], 1);
        csrd_archive_reals(archive, &watch->speed_squared[k], 1);
    }
}

static void thin_out(csrd_watch *watch)
{
    watch->looks /= 2;
    watch->steps_apart *= watch->steps_apart <= CSRD_LAST_STEP / 4 ? 2 : 1;
    for (int64_t k = 1; k < watch->looks; k++) {
        watch->step[k] = watch->step[2 * k];
        watch->temperature[k] = watch->temperature[2 * k];
        watch->speed_squared[k] = watch->speed_squared[2 * k];
    }
}

csrd_status csrd_watch_look(csrd_watch *watch, csrd_fluid *fluid, csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    CSRD_TRY_ON_ALL(fluid->comm, csrd_watch_check(watch, error), error);
    const int64_t since = watch->looks > 0 ? fluid->step - watch->step[watch->looks - 1] : -1;
    if (since == 0 || (since > 0 && since < watch->steps_apart))
        return CSRD_OK;
    csrd_totals totals;
    CSRD_TRY(csrd_fluid_get_totals(fluid, &totals, error));
    if (since < 0) /* it is new, or the host has set the step number back */
        *watch = (csrd_watch){.steps_apart = FIRST_STEPS_APART};
    if (watch->looks == CSRD_MOST_LOOKS)
        thin_out(watch);
    watch->step[watch->looks] = fluid->step;
    watch->temperature[watch->looks] = totals.temperature / fluid->options.model.kT;
    watch->speed_squared[watch->looks++] = csrd_relative_speed_squared(fluid, &totals) *
                                           fluid->options.model.mass / fluid->options.model.kT;
    return CSRD_OK;
}

static void weigh_warming(const csrd_watch *watch, double temperature, csrd_doubts *doubts)
{
    double times[CSRD_MOST_LOOKS], start, rise, covariance[3], misfit;
    const double span = (double)(watch->step[watch->looks - 1] - watch->step[0]);
    for (int64_t k = 0; k < watch->looks; k++)
        times[k] = (double)(watch->step[k] - watch->step[0]) / span;
    (void)gsl_fit_linear(times, 1, watch->temperature, 1, (size_t)watch->looks, &start, &rise,
                         &covariance[0], &covariance[1], &covariance[2], &misfit);
    doubts->warming = rise / temperature;
    doubts->temperature_drifted = fabs(doubts->warming) > CSRD_MOST_WARMING &&
                                  fabs(rise) > ERRORS_OF_WARMING * sqrt(covariance[2]);
}

double csrd_watch_temperature(const csrd_watch *watch)
{
    return fmax(gsl_stats_mean(watch->temperature, 1, (size_t)watch->looks), DBL_EPSILON);
}

csrd_status csrd_watch_get_doubts(const csrd_watch *watch, csrd_doubts *doubts, csrd_error *error)
{
    CSRD_TRY(csrd_watch_check(watch, error));
    CSRD_REQUIRE(doubts, error);
    *doubts = (csrd_doubts){0};
    if (watch->looks < CSRD_LEAST_SAMPLES)
        return CSRD_OK;
    csrd_mean square;
    CSRD_TRY(csrd_statistics_mean(watch->looks, watch->speed_squared, &square, error));
    const double unit = csrd_watch_temperature(watch);
    doubts->speed = sqrt(fmax(square.value, 0) / unit);
    doubts->too_fast = square.value - ERRORS_OF_SPEED * square.error >
                       CSRD_FASTEST_FLOW * CSRD_FASTEST_FLOW * unit * (1 + 1e-9);
    weigh_warming(watch, unit, doubts);
    return CSRD_OK;
}
