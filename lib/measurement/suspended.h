/* The beads' and bodies' part of a measured stress. It has sums of its own, which only a
 * measurement that has met any takes memory for. beads.c and bodies.c take the samples. */
#ifndef CSRD_LIB_MEASUREMENT_SUSPENDED_H
#define CSRD_LIB_MEASUREMENT_SUSPENDED_H

#include "measurement/state.h"

/* In the solvent's mass, its thermal speed and cells. The first three add both ends of a collision.
 */
typedef struct csrd_suspended_sums {
    csrd_sum mass, momentum[3];
    csrd_sum product[3][3]; /* momentum a times velocity b */
    csrd_sum virial[3][3];  /* force a times distance b */
    csrd_sum gain[3][3];    /* momentum a that is handed on at once, times how far along b */
} csrd_suspended_sums;

/* Collective. Makes room for those sums, unless it has them. */
csrd_status csrd_suspended_open(csrd_measurement *m, csrd_error *error);

/* Whether a measurement takes the stress in the collision that comes next. */
static inline bool csrd_samples_stress(const csrd_measurement *m)
{
    return m->options.stress && (m->attachment.fluid->step + 1) % m->options.every == 0;
}

/* The sums of the bin that holds a position, which may be in any image of the box. */
csrd_suspended_sums *csrd_suspended_sums_at(const csrd_measurement *m, const double position[3]);

/* Adds one end of a collision for something of a `mass`, in the solvent's. Returns its bin's sums,
 * and leaves it in the box, with the velocity that counts as thermal. */
csrd_suspended_sums *csrd_add_motion(const csrd_measurement *m, double mass, csrd_particle *thing);

/* Collective, as a step is planned. Sets whether the scene takes moments. */
csrd_status csrd_prepare_to_measure_bodies(const csrd_plan *plan, csrd_error *error);

/* For a scene that does, adds the bodies' motion to the measurements: once before the collision
 * changes it, and once after. */
void csrd_measure_body_motion(const csrd_plan *plan);

/* Likewise at the end of a step's phases. It takes the moments out of the ledgers. */
void csrd_measure_body_impulses(const csrd_plan *plan);

/* Collective. Adds the beads and all forces between things to a measurement, if it samples this
 * collision: once before they have their new velocities, and once when they `have_collided`. */
csrd_status csrd_measure_beads(csrd_attachment *self, const csrd_plan *plan, bool have_collided,
                               csrd_error *error);

/* Adds it to a bin that has its other averages, from sums over so many `steps`. */
void csrd_add_suspended_stress(const csrd_measurement *m, csrd_suspended_sums sums, int64_t steps,
                               csrd_bin *bin);

/* Collective. The same for up to CSRD_GATHERED_BINS bins, over all its steps. */
void csrd_read_suspended_stress(const csrd_measurement *m, int64_t first, int count,
                                csrd_bin *bins);

/* Collective. Makes the last of so many `entries` of the history, after dropping every other if it
 * `thins`. */
void csrd_record_suspended_sums(csrd_measurement *m, int64_t entries, bool thins);

/* The sums of the history, but for one `block`. */
csrd_suspended_sums csrd_suspended_sums_without(const csrd_measurement *m, int64_t bin,
                                                int64_t entries, int64_t block);

void csrd_forget_suspended_sums(csrd_measurement *m);

/* A section that continues the measurement's. */
bool csrd_save_suspended_sums(csrd_attachment *self, csrd_archive *archive);
csrd_status csrd_load_suspended_sums(csrd_attachment *self, csrd_archive *archive,
                                     csrd_error *error);

#endif
