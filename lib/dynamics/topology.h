/* What follows from the interactions and the beads' masses, wherever the beads are. */
#ifndef CSRD_LIB_TOPOLOGY_H
#define CSRD_LIB_TOPOLOGY_H

#include "dynamics/dynamics.h"

/* Refuses a member that does not exist, and a pair that reaches too far or could never act. */
csrd_status csrd_check_parties(const csrd_dynamics *dynamics, const csrd_force_law *law,
                               csrd_error *error);

/* Checks the members, and lists each bead's terms. */
csrd_status csrd_list_memberships(csrd_dynamics *dynamics, csrd_error *error);

/* Makes the topology if it is out of date. It does not communicate. */
csrd_status csrd_topology_update(csrd_dynamics *dynamics, csrd_error *error);

/* The sub-steps in a time dt: the host's number, or enough for the thermal vibrations. */
csrd_status csrd_count_substeps(csrd_dynamics *dynamics, int64_t *substeps, csrd_error *error);

/* Sets the distances at which each interaction is sound, for sub-steps of this `length`. */
void csrd_set_sound_ranges(csrd_dynamics *dynamics, double length);

/* Goes through the pair interactions that two things feel. Start it with `next` as their count. */
typedef struct csrd_pair_search {
    csrd_things things[2]; /* in the order of the enumeration */
    int64_t labels[2];
    int64_t next;
    unsigned families; /* that have had their newest */
} csrd_pair_search;

/* The number of the next, or −1. */
static inline int64_t csrd_next_pair(const csrd_dynamics *dynamics, csrd_pair_search *search)
{
    while (search->next-- > 0) {
        const csrd_interaction_options *pair =
            &dynamics->interactions.items[search->next]->law.options;
        if (pair->kind != CSRD_INTERACTION_PAIR)
            continue;
        const csrd_potential_form form = pair->potential.form;
        const unsigned family = 1U << (form == CSRD_POTENTIAL_WCA ? form + 1 : form);
        bool names_them = false;
        for (int k = 0; k < 2 && !names_them; k++)
            names_them = csrd_party_has(&pair->first, search->things[k], search->labels[k]) &&
                         csrd_party_has(&pair->second, search->things[!k], search->labels[!k]);
        if (names_them && !(search->families & family)) {
            search->families |= family;
            return search->next;
        }
    }
    return -1;
}

#define CSRD_LONGEST_BOND 0.98 /* of the next */

/* Half the shortest periodic side, or infinity. */
double csrd_half_period(const csrd_lattice *lattice);

static inline csrd_things csrd_things_of_body(const csrd_solid *body)
{
    return csrd_shape_is_compact(&body->shape) ? CSRD_THINGS_BODIES : CSRD_THINGS_CONTAINERS;
}

static inline csrd_solid *csrd_body_numbered(const csrd_dynamics *dynamics, int64_t number)
{
    const csrd_solids *solids = csrd_solids_of(dynamics->attachment.fluid);
    return &solids->list.items[solids->bodies.first + number];
}

static inline int64_t csrd_count_of(const csrd_dynamics *dynamics, csrd_things things)
{
    return things == CSRD_THINGS_BEADS
               ? dynamics->beads.count
               : csrd_span_size(csrd_solids_of(dynamics->attachment.fluid)->bodies);
}

#endif
