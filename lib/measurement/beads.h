/* The beads' part of a measured stress. It has sums of its own, which only a measurement that has
 * met beads takes memory for. */
#ifndef CSRD_LIB_MEASUREMENT_BEADS_H
#define CSRD_LIB_MEASUREMENT_BEADS_H

#include "measurement/state.h"

/* In the solvent's mass, its thermal speed and cells. The first three add both ends of a collision.
 */
typedef struct csrd_bead_sums {
    csrd_sum mass, momentum[3];
    csrd_sum product[3][3]; /* momentum a times velocity b */
    csrd_sum virial[3][3];  /* force a times distance b */
    csrd_sum gain[3][3]; /* the collision's change of momentum a, times the offset b in its cell */
} csrd_bead_sums;

/* Collective. Adds the beads to a measurement, if it samples this collision: once before they have
 * their new velocities, and once when they `have_collided`. */
csrd_status csrd_measure_beads(csrd_attachment *self, const csrd_plan *plan, bool have_collided,
                               csrd_error *error);

/* Adds it to a bin that has its other averages, from sums over so many `steps`. */
void csrd_add_bead_stress(const csrd_measurement *m, csrd_bead_sums sums, int64_t steps,
                          csrd_bin *bin);

/* Collective. The same for up to CSRD_GATHERED_BINS bins, over all its steps. */
void csrd_read_bead_stress(const csrd_measurement *m, int64_t first, int count, csrd_bin *bins);

/* Collective. Makes the last of so many `entries` of the history, after dropping every other if it
 * `thins`. */
void csrd_record_bead_sums(csrd_measurement *m, int64_t entries, bool thins);

/* The sums of the history, but for one `block`. */
csrd_bead_sums csrd_bead_sums_without(const csrd_measurement *m, int64_t bin, int64_t entries,
                                      int64_t block);

void csrd_forget_bead_sums(csrd_measurement *m);

/* A section that continues the measurement's. */
bool csrd_save_bead_sums(csrd_attachment *self, csrd_archive *archive);
csrd_status csrd_load_bead_sums(csrd_attachment *self, csrd_archive *archive, csrd_error *error);

#endif
