#include "surface/scene/resettle.h"

#include "surface/scene/expel.h"

/* The attempts that a particle gets, over those that it needs on average to find the deficit. */
#define PATIENCE 64.0
#define ATTEMPTS_AT_ANY_PLACE 1e6

/* Between two steps a particle may be moved several times, but from different places. */
static csrd_random open_random(const csrd_fluid *fluid, const csrd_particle *particle, uint64_t use)
{
    csrd_random random = csrd_random_open(fluid->options.seed, CSRD_RANDOM_RESETTLE, fluid->step,
                                          (uint64_t)csrd_tag_id(particle->tag));
    random.draw = csrd_hash_reals(use, particle->position, 3);
    return random;
}

static bool is_free(csrd_layer_search *s, const double point[3])
{
    double depth;
    s->out_of_memory |= !csrd_scene_depth(s->scene, point, 0, s->images, &depth);
    return depth < 0;
}

static double boltzmann_factor(const csrd_layer_search *s, double energy)
{
    return 1 + csrd_boltzmann_excess(energy, s->scene->layer_kT);
}

bool csrd_is_surplus(csrd_layer_search *search, const csrd_resettling *plan,
                     const csrd_particle *particle)
{
    const int species = csrd_distinct_species(csrd_tag_species(particle->tag));
    const double energy = csrd_find_energies(search, particle->position).of_new[species];
    csrd_random random = open_random(search->scene->fluid, particle, 0);
    return csrd_random_uniform(&random) > plan->rise[species] * boltzmann_factor(search, energy) ||
           !is_free(search, particle->position);
}

/* A place is taken with the chance (rise · factor − share · old factor) / bound. */
typedef struct target {
    double rise, share, bound, attempts;
} target;

static target deficit_of(const csrd_resettling *plan, int species, double box)
{
    const struct csrd_species_room *room = &plan->room->of[species];
    const double rise = plan->rise[species];
    target found = {
        rise, 1, .bound = rise * room->greatest_deficit + fmax(rise - 1, 0) * room->greatest_old};
    const double least = fmax(rise * room->cells - room->old_cells,
                              rise >= 1 ? room->deficit : (1 - rise) * plan->room->free_cells / 2);
    found.attempts = least > 0 ? PATIENCE * found.bound * box / least : 0;
    return found;
}

static bool find_place(csrd_layer_search *s, target wanted, int species, csrd_random *random,
                       double place[3])
{
    const csrd_lattice *lattice = &s->scene->fluid->lattice;
    for (int64_t attempt = 0; (double)attempt < wanted.attempts && !s->out_of_memory; attempt++) {
        for (int axis = 0; axis < 3 && axis < lattice->dim; axis++)
            place[axis] = csrd_lattice_confine(
                lattice, axis,
                lattice->origin[axis] + lattice->length[axis] * csrd_random_uniform(random));
        const csrd_energies energies = csrd_find_energies(s, place);
        const double old = energies.of_old[species], all = old + energies.of_new[species];
        const double chance =
            wanted.rise * boltzmann_factor(s, all) - wanted.share * boltzmann_factor(s, old);
        if (chance > 0 && csrd_random_uniform(random) * wanted.bound < chance && is_free(s, place))
            return true;
    }
    return false;
}

csrd_status csrd_resettle(csrd_layer_search *search, const csrd_resettling *plan,
                          csrd_particle *particle, csrd_error *error)
{
    const csrd_fluid *fluid = search->scene->fluid;
    const csrd_linear_flow *shear = &fluid->shear;
    const int species = csrd_distinct_species(csrd_tag_species(particle->tag));
    csrd_random random = open_random(fluid, particle, 1);
    double place[3] = {0};
    const bool is_found =
        (plan && find_place(search, deficit_of(plan, species, csrd_lattice_volume(&fluid->lattice)),
                            species, &random, place)) ||
        find_place(search, (target){1, 0, 1, ATTEMPTS_AT_ANY_PLACE}, species, &random, place);
    if (search->out_of_memory)
        return CSRD_FAIL_MEMORY(error, "the solvent in the layers");
    if (!is_found)
        return CSRD_FAIL(error, CSRD_ERROR_RANGE,
                         "the solids and their layers leave no room for species %d",
                         csrd_tag_species(particle->tag));
    const double climb =
        (place[shear->axis] - particle->position[shear->axis]) / fluid->lattice.cell;
    for (int axis = 0; axis < 3; axis++) {
        particle->velocity[axis] += shear->is_uniform ? shear->slope[axis] * climb : 0;
        particle->position[axis] = place[axis];
    }
    return CSRD_OK;
}
