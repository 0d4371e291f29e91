/* A measurement's state. Each tile has bins of its own, so threads share nothing; reading adds up
 * the tiles and ranks that a bin spans. */
#ifndef CSRD_LIB_MEASUREMENT_STATE_H
#define CSRD_LIB_MEASUREMENT_STATE_H

#include "fluid/fluid.h"
#include "measurement/tally.h"

#include <csrd/measurement.h>
#include <csrd/watch.h>

struct csrd_measurement {
    csrd_attachment attachment;
    csrd_measurement_options options;
    int64_t shape[3], bins;
    int64_t steps;
    double extra_steps; /* how much longer they streamed than dt each, in units of dt */
    /* The mean flow's rise across a cell, under Lees–Edwards shear, if all samples have had the
     * same; and else 0. The second is the axis of that shear's gradient. */
    double shear_slope[3];
    int shear_axis;
    bool after_only; /* sample only the velocities after a collision; never stored */
    csrd_tally_rule rule;
    csrd_tally_loop *loop;
    csrd_tally *tallies; /* [tile] */
    int64_t tally_count;
    csrd_sum *spilled; /* all the tallies' sums, in one block so that the system maps it lazily */
    csrd_sum *history; /* [entry][bin][term]; NULL without `errors` */
    int64_t recorded;  /* the steps at its last entry */
    csrd_watch watch;  /* only with `errors` */
    /* The same for the stress of beads and bodies, as this rank's sums and all ranks' history. They
     * are NULL until it has sampled any. */
    struct csrd_suspended_sums *of_suspended, *suspended_history;
};

extern const csrd_attachment_kind csrd_measurement_kind;

/* Brings its history up to date before a step. */
csrd_status csrd_measurement_prepare(csrd_attachment *self, csrd_error *error);

/* The entries that a history holds. */
#define CSRD_HISTORY_BLOCKS 128

/* The number of entries that `steps` samples leave, and the samples between them. */
static inline int64_t csrd_history_entries(int64_t steps, int64_t *length)
{
    for (*length = 1; steps / *length >= CSRD_HISTORY_BLOCKS;)
        *length *= 2;
    return steps / *length;
}

/* The most bins to gather at once. */
#define CSRD_GATHERED_BINS 32

/* A bin's sums over all tiles and ranks: its terms, and then its number of particles. */
typedef csrd_sum csrd_bin_sums[CSRD_MOST_TERMS + 1];

/* gather.c. Both are collective, on a settled fluid. */
void csrd_measurement_gather(csrd_measurement *measurement, int64_t first, int count,
                             csrd_bin_sums *sums);
bool csrd_measurement_is_too_fast(const csrd_measurement *measurement);

/* gather.c. Puts stored sums into an empty bin, on the one rank that holds its lowest cell. */
void csrd_measurement_deposit(csrd_measurement *measurement, int64_t bin, const csrd_bin_sums sums);

/* read.c. Collective. Checks the arguments of a call that reads bins, and settles the fluid. */
csrd_status csrd_measurement_begin_reading(csrd_measurement *measurement, int64_t first,
                                           int64_t count, const csrd_bin *bins, csrd_error *error);

/* read.c. A bin's averages, from sums over so many `steps`. */
csrd_bin csrd_measurement_average(const csrd_measurement *m, int64_t number,
                                  const csrd_bin_sums sums, int64_t steps);

/* relaxation.c. The most independent samples that the theory allows a profile's density, velocity
 * and temperature. */
csrd_bin csrd_measurement_most_independent(const csrd_measurement *m);

/* history.c. Starting and updating are collective. An update must come between any two samples. */
csrd_status csrd_history_start(csrd_measurement *m, csrd_error *error);
void csrd_history_update(csrd_measurement *m);

/* history.c. Collective. Checks that a measurement can give errors, and brings its history up to
 * date. */
csrd_status csrd_history_open(csrd_measurement *m, csrd_error *error);

/* history.c. The jackknife of one bin: its averages without each block of time in turn. */
typedef struct csrd_jackknife {
    csrd_bin without[CSRD_HISTORY_BLOCKS];
    int64_t blocks;
    double factor; /* makes the error of the mean of those into that of the average */
} csrd_jackknife;

void csrd_leave_out_each(const csrd_measurement *m, int64_t bin, csrd_jackknife *jackknife);

/* history.c. The number of bins' sums that it holds after `m->steps` samples. It counts them as
 * recorded, so a caller that loads a checkpoint must fill them in. */
int64_t csrd_history_stored_bins(csrd_measurement *m);

/* watch.c. A watch comes from the host or from a file, so check it before any other use. */
csrd_status csrd_watch_check(const csrd_watch *watch, csrd_error *error);
void csrd_watch_archive(csrd_watch *watch, csrd_archive *archive);

/* speed.c. The square of the speed in csrd_doubts, at this moment. It is right on average, and so
 * may be negative. */
double csrd_relative_speed_squared(const csrd_fluid *fluid, const csrd_totals *totals);

/* watch.c. The mean of the sampled temperatures, over the model's kT. It is above 0. */
double csrd_watch_temperature(const csrd_watch *watch);

/* Whether the pending collision, if there is one, is a sample. */
static inline bool csrd_measurement_is_sampling(const csrd_measurement *m)
{
    return (m->attachment.fluid->pending->step + 1) % m->options.every == 0;
}

/* The model, with the mean time between the sampled collisions as its dt. If nothing streamed, a
 * collisional flux has no time to be spread over, and each collision counts as dt. */
static inline csrd_model csrd_model_as_run(const csrd_measurement *m)
{
    csrd_model model = m->attachment.fluid->options.model;
    const double steps = (double)m->steps;
    if (steps + m->extra_steps > 0)
        model.dt *= (steps + m->extra_steps) / steps;
    return model;
}

/* The lowest cell of a bin. */
static inline void csrd_measurement_place(const csrd_measurement *measurement, int64_t bin,
                                          int64_t cell[3])
{
    for (int axis = 0; axis < 3; bin /= measurement->shape[axis++])
        cell[axis] = bin % measurement->shape[axis];
}

#endif
