/* Sampling the stress of beads, and of the interactions. */
#include "measurement/suspended.h"

#include "dynamics/terms.h"

typedef struct sampling {
    csrd_term_walk walk;
    const csrd_plan *plan;
    const csrd_measurement *measurement;
} sampling;

static void add_bead(const sampling *s, int32_t index, bool has_collided)
{
    const csrd_fluid *fluid = s->plan->fluid;
    const csrd_bead_arrays *arrays = &s->walk.dynamics->arrays;
    const double *shift = s->plan->collision.shift,
                 mass = arrays->mass[index] / fluid->options.model.mass;
    csrd_particle bead = {0};
    for (int axis = 0; axis < 3; axis++) {
        bead.position[axis] = arrays->places[index][axis];
        bead.velocity[axis] = arrays->velocity[axis][index];
    }
    csrd_suspended_sums *sums = csrd_add_motion(s->measurement, mass, &bead);
    csrd_slide_to_cell(&fluid->lattice, shift, bead.position, (double[3]){0});
    for (int b = 0; b < 3 && b < fluid->lattice.dim; b++) {
        const double place =
            csrd_lattice_coordinate(&fluid->lattice, b, bead.position[b]) + shift[b];
        const double offset = (has_collided ? 1 : -1) * (place - floor(place) - 0.5);
        for (int a = 0; a < 3; a++)
            sums->gain[a][b] += csrd_sum_term(mass * bead.velocity[a] * offset);
    }
}

static double virial_of(const csrd_term *term, int a, int b)
{
    if (term->end[1].things != CSRD_THINGS_BEADS)
        return term->end->force[a] * term->span[b];
    double virial = 0;
    for (int end = 0; end < term->ends; end += 2) /* the second has no arm */
        virial += term->end[end].force[a] * term->end[end].arm[b];
    return virial;
}

/* The members of a term share its virial equally. Only a term among beads may come from two runs.
 */
static void add_virial(void *context, const csrd_term *term)
{
    const sampling *s = context;
    const csrd_dynamics *dynamics = s->walk.dynamics;
    if (!term->is_sound || term->ends < 2 || term->end[1].things > CSRD_THINGS_BODIES)
        return;
    const double weight = 1 / (term->ends * s->plan->fluid->options.model.kT);
    for (const csrd_term_end *end = term->end; end < term->end + term->ends; end++) {
        const bool is_bead = end->things == CSRD_THINGS_BEADS;
        if (is_bead && !csrd_run_owns(s->walk.run, end->index))
            continue;
        csrd_suspended_sums *sums = csrd_suspended_sums_at(
            s->measurement, is_bead
                                ? dynamics->arrays.places[end->index]
                                : dynamics->surfaces->solids.list.items[end->index].state.position);
        for (int k = 0; k < 9; k++)
            sums->virial[k / 3][k % 3] += csrd_sum_term(weight * virial_of(term, k / 3, k % 3));
    }
}

static void add_interactions(sampling *s)
{
    const csrd_dynamics *dynamics = s->walk.dynamics;
    for (s->walk.run = dynamics->runs; s->walk.run < dynamics->runs + dynamics->busy_runs;
         s->walk.run++) {
        for (int64_t k = 0; k < dynamics->interactions.count; k++)
            if (dynamics->interactions.items[k]->law.options.kind <= CSRD_INTERACTION_BENDING)
                csrd_walk_listed_terms(&s->walk, k);
        csrd_walk_solid_pairs(&s->walk);
    }
    s->walk.run = dynamics->runs;
    if (csrd_comm_rank(s->plan->fluid->comm) == 0)
        csrd_walk_body_terms(&s->walk, 0, 1);
}

csrd_status csrd_measure_beads(csrd_attachment *self, const csrd_plan *plan, bool have_collided,
                               csrd_error *error)
{
    csrd_measurement *m = (csrd_measurement *)self;
    if (!csrd_samples_stress(m) || (!plan->has_beads && !m->of_suspended))
        return CSRD_OK;
    CSRD_TRY(csrd_suspended_open(m, error));
    sampling s = {{plan->dynamics, NULL, add_virial, &s, false}, plan, m};
    for (int32_t index = 0; index < plan->dynamics->arrays.own; index++)
        add_bead(&s, index, have_collided);
    if (have_collided)
        add_interactions(&s);
    return CSRD_OK;
}
