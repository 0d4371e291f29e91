#include "dynamics/forces.h"

#include "dynamics/terms.h"

#include <string.h>

static inline int64_t in_quanta(double value)
{
    return (int64_t)(value + copysign(0.5, value));
}

static inline void add_at_once(int64_t *sum, int64_t term)
{
    if (term != 0)
        __atomic_fetch_add(sum, term, __ATOMIC_RELAXED);
}

static void add_to_load(const csrd_dynamics *dynamics, const csrd_term *term,
                        const csrd_term_end *end, const int64_t force[3])
{
    const int source = term->ends == 1                          ? CSRD_FROM_OUTSIDE
                       : term->end->things == CSRD_THINGS_BEADS ? CSRD_FROM_BEADS
                                                                : CSRD_FROM_SOLIDS;
    csrd_solid_load *load = csrd_load_on(dynamics, source, end->index);
    for (int axis = 0; axis < 3; axis++)
        add_at_once(&load->force[axis], force[axis]);
    if (csrd_is_zero(end->arm))
        return;
    const double radius = dynamics->surfaces->solids.list.items[end->index].shape.radius;
    double torque[3];
    csrd_cross(end->arm, end->force, torque);
    for (int axis = 0; axis < 3; axis++)
        add_at_once(&load->torque[axis],
                    in_quanta(torque[axis] / (radius * dynamics->force_quantum)));
}

/* The last end takes the rounding of the others, so momentum is kept. */
static void add_term(void *context, const csrd_term *term)
{
    const csrd_term_walk *walk = context;
    if (!term->is_sound) {
        walk->run->is_unsound = true;
        return;
    }
    const double per_quantum = 1 / walk->dynamics->force_quantum;
    const bool is_balanced =
        term->ends > 1 && term->interaction->law.options.kind != CSRD_INTERACTION_PROPULSION;
    int64_t given[3] = {0};
    for (int k = 0; k < term->ends; k++) {
        const csrd_term_end *end = &term->end[k];
        int64_t force[3];
        for (int axis = 0; axis < 3; axis++) {
            force[axis] = is_balanced && k == term->ends - 1
                              ? -given[axis]
                              : in_quanta(end->force[axis] * per_quantum);
            given[axis] += force[axis];
            if (end->things == CSRD_THINGS_BEADS)
                walk->run->forces[end->index][axis] += (uint64_t)force[axis];
        }
        if (end->things != CSRD_THINGS_BEADS)
            add_to_load(walk->dynamics, term, end, force);
    }
}

void csrd_find_forces(const csrd_dynamics *dynamics, csrd_bead_run *run)
{
    csrd_term_walk walk = {dynamics, run, add_term, &walk, dynamics->has_callbacks};
    memset(run->forces[run->first], 0,
           (size_t)csrd_round_up_to_lanes(run->end - run->first) * sizeof *run->forces);
    for (int64_t k = 0; k < dynamics->interactions.count; k++) {
        const csrd_interaction *each = dynamics->interactions.items[k];
        if (csrd_is_central_among_beads(&each->law.options))
            run->is_unsound |= !csrd_bead_loops_of(dynamics)->add_central(
                dynamics, each, &run->terms.items[k], run->forces);
        else
            csrd_walk_listed_terms(&walk, k);
    }
    csrd_walk_solid_pairs(&walk);
}

static int64_t count_shares(const csrd_dynamics *dynamics)
{
    return dynamics->envelopes.count >= CSRD_MANY_BODIES ? dynamics->threads : 1;
}

static void add_share(void *context, int64_t share, int thread)
{
    (void)thread;
    const csrd_dynamics *dynamics = context;
    csrd_term_walk walk = {dynamics, &dynamics->runs[share], add_term, &walk,
                           dynamics->has_callbacks};
    csrd_walk_body_terms(&walk, share, count_shares(dynamics));
}

void csrd_add_body_forces(csrd_dynamics *dynamics)
{
    csrd_parallel_for(dynamics->attachment.fluid->team, count_shares(dynamics), add_share,
                      dynamics);
}
