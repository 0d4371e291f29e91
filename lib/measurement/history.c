/* A measurement's sums at equal times, from which its errors come. When the history is full, every
 * other entry goes, and the blocks between them are twice as long. */
#include "measurement/state.h"

#include "base/memory_check.h"
#include "measurement/suspended.h"

#include <csrd/statistics.h>

#include <gsl/gsl_statistics_double.h>
#include <string.h>

static int64_t sums_in_entry(const csrd_measurement *m)
{
    return m->bins * (m->rule.terms + 1);
}

static csrd_sum *entry(const csrd_measurement *m, int64_t number, int64_t bin)
{
    return &m->history[number * sums_in_entry(m) + bin * (m->rule.terms + 1)];
}

csrd_status csrd_history_start(csrd_measurement *m, csrd_error *error)
{
    csrd_comm *comm = m->attachment.fluid->comm;
    const double bytes = CSRD_HISTORY_BLOCKS * (double)sums_in_entry(m) * sizeof *m->history;
    CSRD_TRY(csrd_memory_check(comm, (csrd_bytes){bytes, bytes},
                               "the history for a measurement's errors", error));
    m->history = csrd_allocate(CSRD_HISTORY_BLOCKS * sums_in_entry(m), sizeof *m->history);
    return csrd_comm_agree(
        comm, m->history ? CSRD_OK : CSRD_FAIL_MEMORY(error, "a measurement's history"), error);
}

void csrd_history_update(csrd_measurement *m)
{
    const bool is_pending = m->attachment.fluid->pending->exists && csrd_measurement_is_sampling(m);
    const int64_t steps = m->steps + is_pending;
    int64_t length;
    const int64_t entries = csrd_history_entries(steps, &length);
    if (!m->history || steps == m->recorded || steps % length != 0)
        return;
    csrd_fluid_settle(m->attachment.fluid);
    for (int64_t k = 0; entries == CSRD_HISTORY_BLOCKS / 2 && length > 1 && k + 1 < entries; k++)
        memcpy(entry(m, k, 0), entry(m, 2 * k + 1, 0),
               (size_t)sums_in_entry(m) * sizeof *m->history);
    csrd_bin_sums sums[CSRD_GATHERED_BINS];
    for (int64_t first = 0; first < m->bins; first += CSRD_GATHERED_BINS) {
        const int count = (int)fmin((double)(m->bins - first), CSRD_GATHERED_BINS);
        csrd_measurement_gather(m, first, count, sums);
        for (int i = 0; i < count; i++)
            memcpy(entry(m, entries - 1, first + i), sums[i],
                   (size_t)(m->rule.terms + 1) * sizeof **sums);
    }
    csrd_record_suspended_sums(m, entries, entries == CSRD_HISTORY_BLOCKS / 2 && length > 1);
    m->recorded = steps;
}

int64_t csrd_history_stored_bins(csrd_measurement *m)
{
    int64_t length;
    const int64_t entries = csrd_history_entries(m->steps, &length);
    m->recorded = entries * length;
    return entries * m->bins;
}

/* With standard errors from PARTS blocks, hardly one bin in thousands is off by SURE_ERRORS. */
#define PARTS 16
#define SURE_ERRORS 6

/* The square of a bin's speed against `mean`, less what may be noise. */
static double sure_square(const csrd_measurement *m, int64_t bin, int64_t entries, int64_t length,
                          const double mean[3])
{
    double flows[3][PARTS], square = 0;
    for (int part = 0; part < PARTS; part++) {
        const int64_t first = part * entries / PARTS, end = (part + 1) * entries / PARTS;
        csrd_bin_sums sums = {0};
        for (int term = 0; term <= m->rule.terms; term++)
            sums[term] =
                entry(m, end - 1, bin)[term] - (first > 0 ? entry(m, first - 1, bin)[term] : 0);
        const csrd_bin average = csrd_measurement_average(m, bin, sums, (end - first) * length);
        for (int axis = 0; axis < 3; axis++)
            flows[axis][part] = average.density > 0 ? average.velocity[axis] - mean[axis] : 0;
    }
    for (int axis = 0; axis < 3; axis++)
        square += pow(fmax(0, fabs(gsl_stats_mean(flows[axis], 1, PARTS)) -
                                  SURE_ERRORS * gsl_stats_sd(flows[axis], 1, PARTS) / sqrt(PARTS)),
                      2);
    return square;
}

/* In thermal speeds: how fast some bin flows against the mean of them all, beyond its noise. It is
 * 0 under Lees–Edwards shear, where the physics is the same at any height. */
static double fastest_bin(const csrd_measurement *m)
{
    const csrd_fluid *fluid = m->attachment.fluid;
    int64_t length;
    const int64_t entries = csrd_history_entries(m->recorded, &length);
    double mean[3] = {0}, density = 0, square = 0;
    if (entries < PARTS || fluid->lattice.slide.exists)
        return 0;
    for (int64_t bin = 0; bin < m->bins; bin++) {
        csrd_bin_sums sums = {0};
        memcpy(sums, entry(m, entries - 1, bin), (size_t)(m->rule.terms + 1) * sizeof *sums);
        const csrd_bin average = csrd_measurement_average(m, bin, sums, entries * length);
        density += average.density;
        for (int axis = 0; average.density > 0 && axis < 3; axis++)
            mean[axis] += average.density / density * (average.velocity[axis] - mean[axis]);
    }
    for (int64_t bin = 0; bin < m->bins; bin++)
        square = fmax(square, sure_square(m, bin, entries, length, mean));
    return sqrt(square / csrd_watch_temperature(&m->watch)) / fluid->thermal_speed;
}

void csrd_leave_out_each(const csrd_measurement *m, int64_t bin, csrd_jackknife *jackknife)
{
    int64_t length;
    const int64_t entries = jackknife->blocks = csrd_history_entries(m->steps, &length);
    jackknife->factor = (double)(entries - 1) * sqrt((double)(entries * length) / (double)m->steps);
    for (int64_t k = 0; k < entries; k++) {
        csrd_bin_sums sums = {0};
        csrd_bin *without = &jackknife->without[k];
        for (int term = 0; term <= m->rule.terms; term++)
            sums[term] = entry(m, entries - 1, bin)[term] - entry(m, k, bin)[term] +
                         (k > 0 ? entry(m, k - 1, bin)[term] : 0);
        *without = csrd_measurement_average(m, bin, sums, (entries - 1) * length);
        if (m->suspended_history)
            csrd_add_suspended_stress(m, csrd_suspended_sums_without(m, bin, entries, k),
                                      (entries - 1) * length, without);
    }
}

static csrd_status find_errors(const csrd_measurement *m, int64_t bin, csrd_bin *errors,
                               csrd_bin *independent, csrd_error *error)
{
    csrd_jackknife jackknife;
    csrd_leave_out_each(m, bin, &jackknife);
    *errors = *independent = (csrd_bin){0};
    for (size_t at = offsetof(csrd_bin, density); at < offsetof(csrd_bin, reserved);
         at += sizeof(double)) {
        double values[CSRD_HISTORY_BLOCKS];
        for (int64_t k = 0; k < jackknife.blocks; k++)
            memcpy(&values[k], (const char *)&jackknife.without[k] + at, sizeof *values);
        csrd_mean mean;
        CSRD_TRY(csrd_statistics_mean(jackknife.blocks, values, &mean, error));
        memcpy((char *)errors + at, &(double){jackknife.factor * mean.error}, sizeof(double));
        memcpy((char *)independent + at, &mean.independent, sizeof(double));
    }
    return CSRD_OK;
}

static void limit_independent(csrd_bin most, int64_t count, csrd_bin *independent)
{
    for (csrd_bin *bin = independent; bin < independent + count; bin++) {
        bin->density = fmin(bin->density, most.density);
        bin->temperature = fmin(bin->temperature, most.temperature);
        for (int axis = 0; axis < 3; axis++)
            bin->velocity[axis] = fmin(bin->velocity[axis], most.velocity[axis]);
    }
}

static csrd_status check_has_errors(const csrd_measurement *m, csrd_error *error)
{
    return m->history
               ? CSRD_OK
               : CSRD_FAIL(error, CSRD_ERROR_STATE, "the measurement was made without `errors`");
}

csrd_status csrd_history_open(csrd_measurement *m, csrd_error *error)
{
    CSRD_TRY(check_has_errors(m, error));
    if (m->steps < CSRD_LEAST_SAMPLES)
        return CSRD_FAIL(error, CSRD_ERROR_STATE,
                         "the measurement has %d samples, but errors need %d", (int)m->steps,
                         CSRD_LEAST_SAMPLES);
    csrd_history_update(m);
    return CSRD_OK;
}

csrd_status csrd_measurement_read_errors(csrd_measurement *measurement, int64_t first,
                                         int64_t count, csrd_bin *errors, csrd_bin *independent,
                                         csrd_error *error)
{
    CSRD_TRY(csrd_measurement_begin_reading(measurement, first, count, errors, error));
    CSRD_TRY(csrd_history_open(measurement, error));
    for (int64_t i = 0; i < count; i++)
        CSRD_TRY(find_errors(measurement, first + i, &errors[i],
                             independent ? &independent[i] : &(csrd_bin){0}, error));
    if (independent)
        limit_independent(csrd_measurement_most_independent(measurement), count, independent);
    return csrd_comm_agree(measurement->attachment.fluid->comm, CSRD_OK, error);
}

csrd_status csrd_measurement_get_doubts(const csrd_measurement *measurement, csrd_doubts *doubts,
                                        csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(measurement, "measurement", error));
    CSRD_TRY(check_has_errors(measurement, error));
    CSRD_TRY(csrd_watch_get_doubts(&measurement->watch, doubts, error));
    const double within =
        measurement->watch.looks >= CSRD_LEAST_SAMPLES ? fastest_bin(measurement) : 0;
    doubts->speed = fmax(doubts->speed, within);
    doubts->too_fast |= within > CSRD_FASTEST_FLOW;
    return CSRD_OK;
}
