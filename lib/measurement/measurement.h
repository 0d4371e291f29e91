/* A measurement's state. Each tile has bins of its own, so threads share nothing; reading adds up
 * the tiles and ranks that a bin spans. */
#ifndef CSRD_LIB_MEASUREMENT_H
#define CSRD_LIB_MEASUREMENT_H

#include "fluid/fluid.h"
#include "measurement/tally.h"

#include <csrd/measurement.h>

struct csrd_measurement {
    csrd_attachment attachment;
    csrd_measurement_options options;
    int64_t shape[3], bins;
    int64_t steps;
    double extra_steps; /* how much longer they streamed than dt each, in units of dt */
    bool after_only;    /* sample only the velocities after a collision; never stored */
    csrd_tally_rule rule;
    csrd_tally_loop *loop;
    csrd_tally *tallies; /* [tile] */
    int64_t tally_count;
    csrd_sum *spilled; /* all the tallies' sums, in one block so that the system maps it lazily */
    csrd_sum *history; /* [entry][bin][term]; NULL without `errors` */
    int64_t recorded;  /* the steps at its last entry */
    csrd_watch watch;  /* only with `errors` */
};

extern const csrd_attachment_kind csrd_measurement_kind;

/* Brings its history up to date before a step. */
csrd_status csrd_measurement_prepare(csrd_attachment *self, csrd_error *error);

/* The most bins to gather at once. */
#define CSRD_GATHERED_BINS 32

/* A bin's sums over all tiles and ranks: its terms, and then its number of particles. */
typedef csrd_sum csrd_bin_sums[CSRD_MOST_TERMS + 1];

/* Both are collective, on a settled fluid. */
void csrd_measurement_gather(csrd_measurement *measurement, int64_t first, int count,
                             csrd_bin_sums *sums);
bool csrd_measurement_is_too_fast(const csrd_measurement *measurement);

/* Puts stored sums into an empty bin, on the one rank that holds its lowest cell. */
void csrd_measurement_deposit(csrd_measurement *measurement, int64_t bin, const csrd_bin_sums sums);

/* Whether the pending collision will be a sample. */
bool csrd_measurement_has_pending(const csrd_measurement *measurement);

/* read.c. Collective. Checks the arguments of a call that reads bins, and settles the fluid. */
csrd_status csrd_measurement_begin_reading(csrd_measurement *measurement, int64_t first,
                                           int64_t count, const csrd_bin *bins, csrd_error *error);

/* read.c. Of sums that come from so many `steps`. */
csrd_bin csrd_measurement_average(const csrd_measurement *m, int64_t number,
                                  const csrd_bin_sums sums, int64_t steps);

/* relaxation.c. By the theory, for the density, velocity and temperature of a profile. */
csrd_bin csrd_measurement_most_independent(const csrd_measurement *m);

/* history.c. In thermal speeds: how fast some bin surely flows, against the mean of them all. */
double csrd_history_fastest_bin(const csrd_measurement *m);

/* history.c. Starting and updating are collective. An update must come between any two samples. */
csrd_status csrd_history_start(csrd_measurement *m, csrd_error *error);
void csrd_history_update(csrd_measurement *m);
void csrd_history_archive(csrd_measurement *m, csrd_archive *archive);
csrd_status csrd_measurement_check_has_errors(const csrd_measurement *m, csrd_error *error);

/* store.c: the points of csrd_attachment_kind, and one bin's sums. */
void csrd_measurement_save(csrd_attachment *self, csrd_archive *archive);
csrd_status csrd_measurement_load(csrd_fluid *fluid, csrd_archive *archive, csrd_error *error);
bool csrd_measurement_save_history(csrd_attachment *self, csrd_archive *archive);
csrd_status csrd_measurement_load_history(csrd_attachment *self, csrd_archive *archive,
                                          csrd_error *error);
bool csrd_measurement_save_watch(csrd_attachment *self, csrd_archive *archive);
csrd_status csrd_measurement_load_watch(csrd_attachment *self, csrd_archive *archive,
                                        csrd_error *error);
void csrd_measurement_archive_bin(const csrd_measurement *m, csrd_archive *archive, csrd_sum *sums);

/* measurement.c. Sets the shape, and returns the number of bins. */
int64_t csrd_measurement_find_shape(const csrd_fluid *fluid, const bool resolve[3],
                                    int64_t shape[3]);
csrd_status csrd_measurement_check_options(const csrd_measurement_options *options,
                                           csrd_error *error);

/* The lowest cell of a bin. */
static inline void csrd_measurement_place(const csrd_measurement *measurement, int64_t bin,
                                          int64_t cell[3])
{
    for (int axis = 0; axis < 3; bin /= measurement->shape[axis++])
        cell[axis] = bin % measurement->shape[axis];
}

#endif
