/* Energies that depend on one distance, for the pairs, bonds and traps of <csrd/interaction.h>. */
#ifndef CSRD_POTENTIAL_H
#define CSRD_POTENTIAL_H

#include <csrd/base.h>

CSRD_BEGIN_DECLARATIONS

/* With s for `strength`, l for `length`, and r for the distance less the `offset`. */
typedef enum csrd_potential_form {
    CSRD_POTENTIAL_NONE = 0,
    /* For bonds and traps. */
    CSRD_POTENTIAL_HARMONIC = 1, /* s (r − l)² / 2 */
    CSRD_POTENTIAL_FENE = 2,     /* −s l² log(1 − r²/l²) / 2, which breaks at l */
    /* For pairs. Each is shifted to reach zero at its cutoff. */
    CSRD_POTENTIAL_WCA = 3,              /* the next, cut off at its minimum */
    CSRD_POTENTIAL_LENNARD_JONES = 4,    /* 4 s ((l/r)¹² − (l/r)⁶) */
    CSRD_POTENTIAL_SCREENED_COULOMB = 5, /* s exp(−r/l) / r */
    /* For all three: a smooth curve through energies at equal steps of r, from l to the cutoff. */
    CSRD_POTENTIAL_TABLE = 6
} csrd_potential_form;

/* Start from zeros, as in {.form = CSRD_POTENTIAL_FENE, .strength = 30, .length = 1.5}. Lengths are
 * up to 1e6 cells. Only a screened Coulomb potential may have a strength of 0 or less. */
typedef struct csrd_potential {
    csrd_potential_form form;
    double strength, length;
    /* In r. With 0, Lennard-Jones ends at 2.5 l, and screened Coulomb where it is 0.001 kT. The
     * first three forms take none. */
    double cutoff;
    double offset;       /* 0 or more: the radius of a body, say. Bonds and traps take none. */
    const double *table; /* from 4 to 2^20 energies, which are copied */
    int64_t table_size;
    uint64_t reserved[5];
} csrd_potential;

CSRD_END_DECLARATIONS

#endif
