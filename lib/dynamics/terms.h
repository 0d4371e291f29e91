/* The terms of the interactions, one at a time. Forces, energies, stresses and messages all come
 * from these. */
#ifndef CSRD_LIB_TERMS_H
#define CSRD_LIB_TERMS_H

#include "dynamics/dynamics.h"

typedef struct csrd_term_end {
    csrd_things things;
    int32_t index; /* of a bead in the arrays, or of a solid in the list of all */
    double force[3];
    double arm[3]; /* to a bead from any one point; or from a body's centre to its force */
} csrd_term_end;

/* Unless it has one end or is propulsion, its forces add up to zero. One that is not sound has only
 * its ends and its distance. */
typedef struct csrd_term {
    const csrd_interaction *interaction;
    int ends;
    bool is_sound;
    double distance, energy;
    double
        span[3]; /* of a pair or a bond with a body: to its first end's centre from its second's */
    csrd_term_end end[3];
} csrd_term;

typedef struct csrd_term_walk {
    const csrd_dynamics *dynamics;
    csrd_bead_run *run; /* whose terms they are, or whose scratch it uses */
    void (*take)(void *context, const csrd_term *term);
    void *context;
    bool has_called_back; /* or else it leaves out the callbacks' terms */
} csrd_term_walk;

/* A run's terms of the interaction with this `number`, but for pairs with solids. */
void csrd_walk_listed_terms(const csrd_term_walk *walk, int64_t number);

/* Those pairs, of all interactions. */
void csrd_walk_solid_pairs(const csrd_term_walk *walk);

/* All the terms of a run. */
void csrd_walk_run(const csrd_term_walk *walk);

/* One of so many `shares` of the terms that have no bead. They are the same on every rank. */
void csrd_walk_body_terms(const csrd_term_walk *walk, int64_t share, int64_t shares);

/* Collective. Asks the host for the forces of its callbacks. */
csrd_status csrd_call_back(csrd_dynamics *dynamics, csrd_error *error);

/* Where a member is now. For a bond's, `arm` gets the way to it from its body's centre. */
void csrd_locate_on_body(const csrd_solid *body, const double *anchor, double position[3],
                         double arm[3]);

#endif
