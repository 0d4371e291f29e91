/* The molecular dynamics of beads and bodies: one attachment, which the fluid owns. Its parts:
 *
 *   topology.c    lists each bead's terms, and finds the sub-step
 *   layout.c      gives the beads to ranks and threads, and lists their neighbours
 *   halo.c        copies those near another rank to it
 *   vicinity.c    finds the beads near solids
 *   terms.c       works out each term of an interaction; loops.simd.c has the common ones faster
 *   callback.c    asks the host for its own
 *   forces.c      adds them up
 *   verlet.c      takes the sub-steps
 *   among_solids.c   kicks the solids, and bounces the beads off them
 *   fault.c       explains a refusal
 *   follow.c      keeps up with the host's changes to solids and shear
 *
 * Forces add up as integers, and a pair beyond its reach adds nothing. So no bit depends on who
 * moves a bead, or on when its neighbours were listed. */
#ifndef CSRD_LIB_DYNAMICS_H
#define CSRD_LIB_DYNAMICS_H

#include "dynamics/point_grid.h"
#include "dynamics/potential.h"
#include "surface/flight/parts.h"
#include "surface/surfaces.h"

#include <csrd/bead.h>
#include <csrd/solute.h>

#define CSRD_MOST_SUBSTEPS (1 << 16)

/* The last bit of a force, in kT a cell. The greatest force is then under 2^50. */
#define CSRD_FORCE_QUANTUM 0x1p-30

/* Ranks merge these bitwise, so it has no padding. */
typedef struct csrd_bead_state {
    double position[3], velocity[3], mass;
    int64_t type;
} csrd_bead_state;

/* What an interaction is, with arrays of its own. */
typedef struct csrd_force_law {
    csrd_interaction_options options;
    csrd_curve curve;
    int64_t *members;
    double (*points)[3], *table;
    double (*anchors)[3]; /* a bond's points in the frames of its bodies, or NULL */
    double span;          /* for bending: the mean length of its bonds when it was made */
} csrd_force_law;

struct csrd_interaction {
    csrd_attachment attachment;
    struct csrd_dynamics *dynamics;
    csrd_force_law law;

    double mobility[2]; /* the greatest inverse mass among its beads, and among its bodies */
    /* The squared distances that a sub-step can follow, for the stiffness that it allows. */
    csrd_range sound;
    double allowed_stiffness;
    double allowed_pull;        /* its greatest attraction, which may press a member on a solid */
    CSRD_LIST(double) supplied; /* a callback's forces */
    double supplied_energy;
};

/* The beads that this rank moves, in the order of space, and then copies of those that they feel.
 * Idle beads pad the first to whole vectors. */
typedef struct csrd_bead_arrays {
    int32_t own, first_copy, count, capacity;
    double (*places)[4], (*next_places)[4]; /* a sub-step reads the one and writes the other */
    double *velocity[3], *mass, *per_mass;
    double *listed_at[3]; /* the positions when their neighbours were listed */
    double *clearance;    /* no solid comes nearer to those in this flight */
    int32_t *ids;
    void *memory;
} csrd_bead_arrays;

typedef CSRD_LIST(int32_t) csrd_indices;

/* One thread's run of those beads. It works out each term that has one of them, so threads share no
 * sums, and a term between two runs is worked out twice. */
typedef struct csrd_bead_run {
    _Alignas(CSRD_CACHE_LINE) int32_t first;
    int32_t end;
    /* For each interaction: the indices of a term's beads. A lone bead is followed by the number of
     * its term. Zeros pad them to whole vectors. */
    CSRD_LIST(csrd_indices) terms;
    uint64_t (*forces)[4]; /* by index; only the run's own mean anything */
    int32_t force_capacity;
    bool has_strayed, is_unsound, out_of_memory;
    csrd_indices near_solids;
    csrd_held_list bouncing; /* among bodies that move */

    csrd_indices found; /* this and the next two are scratch */
    CSRD_LIST(double) squares;
    csrd_envelopes images;
} csrd_bead_run;

/* A bead's part in a term. */
typedef struct csrd_membership {
    int32_t interaction, term;
} csrd_membership;

/* Where a force on a solid comes from. Only the first differs among ranks. */
enum {
    CSRD_FROM_BEADS,
    CSRD_FROM_SOLIDS,
    CSRD_FROM_OUTSIDE,
    CSRD_SOURCES
};

/* In quanta. The torque is over the body's radius. */
typedef struct csrd_solid_load {
    int64_t force[3], torque[3];
} csrd_solid_load;

typedef struct csrd_dynamics {
    csrd_attachment attachment;
    int64_t substeps; /* the host's choice, or 0 */
    CSRD_LIST(csrd_interaction *) interactions;
    CSRD_LIST(csrd_bead_state) beads; /* by number; all are up to date only if it `is_whole` */
    uint64_t bond_revision;           /* grows when the molecules may have changed */
    bool is_whole, has_topology, is_laid_out;
    bool may_overlap; /* the host has placed beads or made a pair since the last step */
    double force_quantum;

    /* The topology. */
    CSRD_LIST(int64_t) first_membership;
    CSRD_LIST(csrd_membership) memberships;
    double bead_frequency; /* of their fastest thermal vibration */
    /* Of the pairs, or 0: between beads, from a bead to a solid, and from a body to a solid. */
    double pair_reach, solid_reach, body_reach;
    bool loads_solids, has_callbacks;

    /* The layout. */
    csrd_bead_arrays arrays, start; /* the second is a copy, to go back to */
    csrd_indices present, index_of; /* numbers of those in the arrays; and the reverse */
    csrd_point_grid grid;
    csrd_buckets numbering; /* with one bucket, for the own beads */
    csrd_bead_run *runs;
    int threads, busy_runs;
    double skin;   /* beyond their reach, to which pairs are listed */
    double strain; /* of a shear, since then */
    CSRD_LIST(struct csrd_export) exports;
    csrd_list parcels;
    double forces_are_for; /* the sub-step in which the runs' forces were last found, or 0 */

    /* The moment. */
    csrd_lattice lattice;
    double elapsed;           /* in this flight */
    csrd_surfaces *surfaces;  /* NULL if there are no solids */
    csrd_envelopes envelopes; /* of the bodies, for the whole flight */
    csrd_bins bins;
    CSRD_LIST(csrd_solid_load) loads; /* [source][solid] */
    CSRD_LIST(struct csrd_solid_gain) gains;
    CSRD_LIST(double) scratch;
    csrd_flight_start flight_start;
} csrd_dynamics;

extern const csrd_attachment_kind csrd_dynamics_kind;

/* Collective. The fluid's dynamics, which are attached on the first call. */
csrd_status csrd_dynamics_of(csrd_fluid *fluid, csrd_dynamics **dynamics, csrd_error *error);

/* The same if they have been attached, and else NULL. */
csrd_dynamics *csrd_dynamics_find(const csrd_fluid *fluid);

/* Collective. Brings all of `beads` up to date, on every rank. */
void csrd_dynamics_gather(csrd_dynamics *dynamics);

/* Collective. The same, but from `arrays`, which are the only ones or the `start`. */
void csrd_dynamics_gather_from(csrd_dynamics *dynamics, const csrd_bead_arrays *arrays);

/* Writes the motion of the arrays' own beads into `beads`. */
void csrd_dynamics_put_back(csrd_dynamics *dynamics, const csrd_bead_arrays *arrays);

/* Call it at any change to the interactions, or to the beads' number, masses or types. */
static inline void csrd_dynamics_reopen(csrd_dynamics *dynamics)
{
    dynamics->has_topology = dynamics->is_laid_out = false;
    dynamics->bond_revision++;
}

/* The positions in `beads` of those with the `ids`, or of the first if that is NULL. */
static inline csrd_points csrd_bead_points(const csrd_dynamics *dynamics, const int32_t *ids,
                                           int64_t count)
{
    return (csrd_points){count > 0 ? dynamics->beads.items->position : NULL,
                         sizeof(csrd_bead_state), ids, count};
}

/* Makes room for `count` beads, and loses what it held. False if memory ran out. */
bool csrd_bead_arrays_reserve(csrd_bead_arrays *arrays, int64_t count);

/* Copies the own beads' motion to `start`. False if memory ran out. */
bool csrd_dynamics_keep_start(csrd_dynamics *dynamics);

/* This rank's beads, for a collision that changes their velocities. */
csrd_solutes csrd_dynamics_lend(csrd_dynamics *dynamics);

/* Takes the fluid's lattice and solids as they are now. */
void csrd_dynamics_take_moment(csrd_dynamics *dynamics);

/* The members of each term. */
static inline int csrd_arity(csrd_interaction_kind kind)
{
    static const int arities[] = {0, 2, 3, 2, 1, 1, 0};
    return arities[kind];
}

/* What the member in a `place` of each term is. */
static inline csrd_things csrd_things_in(const csrd_interaction_options *options, int place)
{
    const bool has_second = options->kind <= CSRD_INTERACTION_BOND;
    return (place > 0 && has_second ? options->second : options->first).things;
}

static inline bool csrd_is_among_beads(const csrd_interaction_options *options)
{
    return csrd_things_in(options, 1) == CSRD_THINGS_BEADS;
}

/* A pair or a bond between beads, whose forces the vector loops find. */
static inline bool csrd_is_central_among_beads(const csrd_interaction_options *options)
{
    return options->kind <= CSRD_INTERACTION_BOND && csrd_is_among_beads(options);
}

static inline bool csrd_party_has(const csrd_party *party, csrd_things things, int64_t label)
{
    return party->things == things && label >= party->label &&
           (party->count == CSRD_ALL_LABELS || label - party->label < party->count);
}

static inline bool csrd_run_owns(const csrd_bead_run *run, int32_t index)
{
    return index >= run->first && index < run->end;
}

#endif
