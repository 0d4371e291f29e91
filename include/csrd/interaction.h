/* Forces on beads and bodies: between them, from walls and obstacles, and from outside.
 *
 * A fluid may have any number of interactions, and they add up. While it streams, the library
 * integrates them by velocity Verlet, in sub-steps. If a bond breaks or a force blows up, the step
 * is refused with CSRD_ERROR_RANGE and the numbers of those concerned, and the fluid can go on.
 *
 * No one force may exceed 1e6 kT a cell. Under MPI every rank makes each call here, with the same
 * arguments. */
#ifndef CSRD_INTERACTION_H
#define CSRD_INTERACTION_H

#include <csrd/fluid.h>
#include <csrd/potential.h>

CSRD_BEGIN_DECLARATIONS

typedef struct csrd_interaction csrd_interaction;

typedef enum csrd_interaction_kind {
    /* `potential` acts between each of the `first` party and each of the `second`, bonded or not.
     * Two things feel only the newest of the WCA and Lennard-Jones pairs that name them; so it is
     * with the screened Coulomb ones, and with the tables. */
    CSRD_INTERACTION_PAIR = 0,
    /* It acts between two `members`, one of each party, across the shortest periodic distance. */
    CSRD_INTERACTION_BOND = 1,
    /* Three beads in a row have the energy `strength` × (1 − cosine between their two bonds). */
    CSRD_INTERACTION_BENDING = 2,
    /* Two beads share a force of `strength`, which points from the first to the second. */
    CSRD_INTERACTION_PROPULSION = 3,
    /* `potential` acts between one member and its point, which is no periodic image. */
    CSRD_INTERACTION_TRAP = 4,
    /* One member feels `force`. */
    CSRD_INTERACTION_PULL = 5,
    /* The host's `callback` gives the forces on all the things of the first party. */
    CSRD_INTERACTION_CALLBACK = 6
} csrd_interaction_kind;

/* Name two parties in this order. A distance is between centres, but for the last three it ends on
 * the surface. Those can only be the second party of a pair.
 *
 * In a pair, a capsule or a spheroid counts as a sphere of its `radius` would across the same gap,
 * and each sphere of a cluster counts by itself. */
typedef enum csrd_things {
    CSRD_THINGS_BEADS = 0,
    CSRD_THINGS_BODIES = 1,     /* of csrd_bodies; in a pair, all but the next */
    CSRD_THINGS_CONTAINERS = 2, /* its cylinders and its hollow body */
    CSRD_THINGS_WALLS = 3,
    CSRD_THINGS_OBSTACLES = 4
} csrd_things;

#define CSRD_ALL_LABELS (-1)

/* For a pair, it has the things with `count` labels from `label` on. A bead's label is its type, a
 * body's its number, a wall's 2 × axis + side, and an obstacle's its place in the order of
 * creation. The other kinds of interaction read only `things`. */
typedef struct csrd_party {
    csrd_things things;
    int64_t label, count; /* a count of CSRD_ALL_LABELS has no end */
} csrd_party;

/* What a callback is given, and what it fills in. */
typedef struct csrd_force_request {
    double time; /* the step number × dt, and what has been streamed since */
    int64_t count;
    const double *position; /* three doubles each, in the order of their numbers; never wrapped */
    double *force;          /* likewise, and zero at first */
    double energy;          /* zero at first; only csrd_interaction_get_energy needs it */
    uint64_t reserved[7];
} csrd_force_request;

/* The arrays are copied. When bodies or obstacles are removed, their part in it goes and the later
 * numbers follow; so it is when the beads are destroyed. */
typedef struct csrd_interaction_options {
    csrd_interaction_kind kind;
    csrd_party first, second;
    csrd_potential potential;

    /* So many terms, up to 2^28, each with the numbers of its one, two or three members. */
    int64_t count;
    const int64_t *members;
    /* Three doubles for each member, or NULL. For a trap they are its centre, which by default is
     * where the member is. For a bond they are the way from a body's centre to where the bond is
     * fixed on it now, up to 16 radii; that point turns with the body. A bead's are ignored. */
    const double *points;

    bool along[3];      /* the axes along which a trap acts */
    double velocity[3]; /* of its centres */
    double force[3];
    /* For a callback it is the greatest spring constant in its forces, which sets the sub-step. */
    double strength;

    /* It runs in each sub-step on the caller's thread, on every rank, and must not use the fluid. A
     * nonzero return refuses the step. A checkpoint cannot hold it: set it again after loading. */
    int (*callback)(void *user, csrd_force_request *request);
    void *user;
    uint64_t reserved[16];
} csrd_interaction_options;

/* Both parties are all the beads, and a trap acts along every axis. */
CSRD_API csrd_interaction_options csrd_interaction_defaults(csrd_interaction_kind kind);

/* A pair may reach to half a periodic side. If it gives two things over 100 kT where they start,
 * the next step is refused. */
CSRD_API csrd_status csrd_interaction_create(csrd_fluid *fluid,
                                             const csrd_interaction_options *options,
                                             csrd_interaction **interaction, csrd_error *error);

/* Changes anything but its kind. */
CSRD_API csrd_status csrd_interaction_set_options(csrd_interaction *interaction,
                                                  const csrd_interaction_options *options,
                                                  csrd_error *error);

/* The options as they are now. The arrays are the library's, and last until the next change. */
CSRD_API csrd_status csrd_interaction_get_options(csrd_interaction *interaction,
                                                  csrd_interaction_options *options,
                                                  csrd_error *error);

/* Its potential energy now. That of a pull is zero at the origin, and propulsion has none. */
CSRD_API csrd_status csrd_interaction_get_energy(csrd_interaction *interaction, double *energy,
                                                 csrd_error *error);

/* Takes the oldest interaction that a checkpoint restored or csrd_beads_grow made. */
CSRD_API csrd_status csrd_interaction_claim(csrd_fluid *fluid, csrd_interaction **interaction,
                                            csrd_error *error);

CSRD_API void csrd_interaction_destroy(csrd_interaction *interaction);

/* Sets the sub-steps in a time dt, up to 2^16. With 0, as at first, the library takes enough for
 * the fastest thermal vibration, and repeats a step with more if it meets a stiffer force. */
CSRD_API csrd_status csrd_fluid_set_substeps(csrd_fluid *fluid, int64_t substeps,
                                             csrd_error *error);

/* The number with which the next step will start. */
CSRD_API csrd_status csrd_fluid_get_substeps(csrd_fluid *fluid, int64_t *substeps,
                                             csrd_error *error);

CSRD_END_DECLARATIONS

#endif
