/* A batch of new molecules on its way into a fluid. The steps are:
 *
 *   batch.c     what they are, and what they may not overlap
 *   pack.c      pushes overlaps apart, by geometry alone
 *   place.c     walks or inflates them into place
 *   grow.c      hands them to the fluid
 *   temper.c    gives their bonds and contacts the energy of heat
 *
 * Every rank makes the same batch. */
#ifndef CSRD_LIB_BATCH_H
#define CSRD_LIB_BATCH_H

#include "dynamics/vicinity.h"

#define CSRD_BOND_LENGTHS 2048

typedef struct csrd_bead_batch {
    csrd_dynamics *dynamics;
    const csrd_polymer_options *options;
    const csrd_progress *progress;
    csrd_random random;
    bool out_of_memory;

    int64_t size, count; /* the beads of a molecule, and of all */
    csrd_curve bond;
    double longest_bond, mean_bond;
    double chance_below[CSRD_BOND_LENGTHS]; /* of a bond's length, at equal steps to the longest */
    double contacts[CSRD_BEAD_TYPES];       /* how near a new bead may come to one of each type */
    double *reaches;                        /* the same for each pair interaction */

    double (*places)[3];
    double *lengths; /* of the bond from each bead to its parent */
    double *scales;  /* of each bead and its bond, while its molecule inflates */
    bool *is_stuck;  /* for each molecule, after packing */
    double done;     /* the share of the work, for progress */

    csrd_point_grid earlier, own; /* of the beads that were there, and of the new ones */
    csrd_indices pairs;           /* a new bead and another; or the complement of an earlier one */
    double (*listed_at)[3];
} csrd_bead_batch;

static inline int64_t csrd_molecule_size(const csrd_polymer_options *options)
{
    return options->architecture == CSRD_ARCHITECTURE_STAR ? 1 + options->arms * options->length
                                                           : options->length;
}

/* It must be zeros but for the first three. Free it whatever this returns. */
csrd_status csrd_batch_start(csrd_bead_batch *batch, csrd_error *error);
void csrd_batch_free(csrd_bead_batch *batch);

/* The bead that one is bonded to on the way to its molecule's first, or −1. The first of a ring has
 * its last. */
static inline int64_t csrd_batch_parent(const csrd_bead_batch *batch, int64_t bead)
{
    const int64_t place = bead % batch->size;
    if (place == 0)
        return batch->options->architecture == CSRD_ARCHITECTURE_RING ? bead + batch->size - 1 : -1;
    const bool starts_arm = batch->options->architecture == CSRD_ARCHITECTURE_STAR &&
                            (place - 1) % batch->options->length == 0;
    return starts_arm ? bead - place : bead - 1;
}

static inline bool csrd_batch_is_pinned(const csrd_bead_batch *batch, int64_t bead)
{
    return batch->options->starts && bead % batch->size == 0;
}

/* Shows the solids that a new bead may touch or feel, or that are within `margin` of that. */
void csrd_batch_each_solid(csrd_bead_batch *batch, const double place[3], double margin,
                           csrd_sighting_taker *take, void *context);

/* How far a new bead of a `scale` is short of the height that it must keep over a solid. */
double csrd_batch_shortfall(const csrd_bead_batch *batch, const csrd_sighting *seen, double scale);

/* The same for a whole bead and the worst solid, or less than 0. */
double csrd_batch_worst_shortfall(csrd_bead_batch *batch, const double place[3], double margin);

/* Fills `own`, for searches up to a `range`. */
void csrd_batch_fill_grid(csrd_bead_batch *batch, double range);

/* Searches one of the two grids. The labels are in the first run's `found`. */
int32_t csrd_batch_search(csrd_bead_batch *batch, const csrd_point_grid *grid,
                          const double place[3]);

/* That of a new bead, or else of its bonds. */
static inline double csrd_batch_bead_size(const csrd_bead_batch *batch)
{
    const double contact = batch->contacts[batch->options->type];
    return contact > 0            ? contact
           : batch->mean_bond > 0 ? batch->mean_bond
                                  : batch->dynamics->lattice.cell;
}

static inline double csrd_batch_uniform(csrd_bead_batch *batch, double half_width)
{
    return half_width * (2 * csrd_random_uniform(&batch->random) - 1);
}

/* pack.c. Moves the beads until no contact or bond is off by more than a `tolerance` of its size,
 * or until that stalls. It marks and counts the molecules that are then `stuck`. */
csrd_status csrd_batch_pack(csrd_bead_batch *batch, double tolerance, int64_t *stuck,
                            csrd_error *error);

/* place.c. */
csrd_status csrd_batch_place(csrd_bead_batch *batch, csrd_error *error);

/* temper.c. Collective, once they are the last of the fluid's beads. */
csrd_status csrd_batch_temper(csrd_bead_batch *batch, csrd_error *error);

#endif
