#include "surface/refill.h"

#include "surface/scene/expel.h"

#include <csrd/particles.h>

#include <string.h>

typedef struct refilling {
    csrd_surfaces *surfaces;
    csrd_resettling resettling;
    csrd_totals before;
    /* By distinct species: how many there are to be; the newcomers; and those of them that go into
     * new layers, and not to any free place. */
    int64_t wanted[CSRD_DISTINCT_SPECIES], coming[CSRD_DISTINCT_SPECIES];
    int64_t for_layers[CSRD_DISTINCT_SPECIES];
    int64_t extra;                      /* all newcomers */
    uint8_t *species;                   /* by id, with theirs; NULL if it does not matter */
    CSRD_LIST(csrd_particle) newcomers; /* this rank's share */
    csrd_id_block *going;
} refilling;

static csrd_particle draw_newcomer(const csrd_fluid *fluid, const csrd_totals *totals, int64_t id,
                                   uint8_t species)
{
    const csrd_lattice *lattice = &fluid->lattice;
    const csrd_linear_flow *shear = &fluid->shear;
    const double speed = sqrt(totals->temperature / fluid->options.model.mass);
    csrd_random random =
        csrd_random_open(fluid->options.seed, CSRD_RANDOM_REFILL, fluid->step, (uint64_t)id);
    csrd_particle particle = {.tag = csrd_tag(id, species)};
    csrd_fluid_mean_velocity(fluid, totals, particle.velocity);
    for (int axis = 0; axis < 3 && axis < lattice->dim; axis++) {
        particle.position[axis] = csrd_lattice_confine(
            lattice, axis,
            lattice->origin[axis] + lattice->length[axis] * csrd_random_uniform(&random));
        particle.velocity[axis] += speed * csrd_random_normal(&random);
    }
    const double height =
        csrd_lattice_coordinate(lattice, shear->axis, particle.position[shear->axis]) -
        (double)lattice->cells[shear->axis] / 2;
    for (int axis = 0; shear->is_uniform && axis < 3; axis++)
        particle.velocity[axis] += shear->slope[axis] * height;
    return particle;
}

/* Plain newcomers take the species of the first plain ids, which are spread through the box. */
static void choose_species(const refilling *r)
{
    const int64_t present = r->surfaces->scene.fluid->particles;
    uint8_t *next = r->species + present;
    for (int species = 0; species < CSRD_LAYER_SPECIES; next += r->coming[species++])
        memset(next, species, (size_t)r->coming[species]);
    for (int64_t id = 0; next < r->species + present + r->extra; id = (id + 1) % present)
        if (!r->resettling.room->has_layers || r->species[id] >= CSRD_LAYER_SPECIES)
            *next++ = r->species[id];
}

static csrd_status add_newcomer(refilling *r, int64_t id, bool is_for_layer, csrd_error *error)
{
    const csrd_scene *scene = &r->surfaces->scene;
    csrd_layer_search search = {scene, .images = &r->surfaces->flights.workers[0].work.images};
    csrd_particle *particle = CSRD_EXTEND(&r->newcomers, 1);
    if (!particle)
        return CSRD_FAIL_MEMORY(error, "the new solvent");
    *particle = draw_newcomer(scene->fluid, &r->before, id, r->species ? r->species[id] : 0);
    if (scene->has_layers)
        return csrd_resettle(&search, is_for_layer ? &r->resettling : NULL, particle, error);
    return csrd_scene_expel(scene, false, search.images, particle, &(bool){false}, error);
}

static csrd_status draw_newcomers(refilling *r, csrd_error *error)
{
    csrd_comm *comm = r->surfaces->scene.fluid->comm;
    int64_t first = r->surfaces->scene.fluid->particles;
    CSRD_TRY(csrd_scene_set(&r->surfaces->scene, 0, 0, error));
    for (int species = 0; species < CSRD_DISTINCT_SPECIES; first += r->coming[species++])
        for (int64_t k = csrd_comm_rank(comm); k < r->coming[species]; k += csrd_comm_size(comm))
            CSRD_TRY(add_newcomer(r, first + k, k < r->for_layers[species], error));
    return CSRD_OK;
}

static csrd_status exchange(refilling *r, csrd_error *error)
{
    csrd_fluid *fluid = r->surfaces->scene.fluid;
    const bool has_layers = r->resettling.room->has_layers;
    double velocity[3];
    CSRD_TRY(csrd_fluid_get_totals(fluid, &r->before, error));
    csrd_fluid_mean_velocity(fluid, &r->before, velocity);
    if (r->species) {
        CSRD_TRY(csrd_fluid_read(fluid, fluid->particles, NULL, NULL, NULL, r->species, error));
        choose_species(r);
    }
    CSRD_TRY_ON_ALL(fluid->comm, draw_newcomers(r, error), error);
    CSRD_TRY(csrd_surfaces_clear(r->surfaces,
                                 &(csrd_clearing){false, r->going, r->newcomers.items,
                                                  r->newcomers.count,
                                                  has_layers ? &r->resettling : NULL},
                                 error));
    int64_t count = 0;
    for (int species = 0; species < CSRD_DISTINCT_SPECIES; species++)
        count += r->wanted[species];
    if (r->extra == 0 && count == fluid->particles)
        return CSRD_OK;
    fluid->particles += r->extra;
    csrd_fluid_thin(fluid, r->wanted, has_layers ? r->species : NULL, r->going);
    return count > 0 ? csrd_fluid_adjust(fluid, velocity, r->before.temperature, error) : CSRD_OK;
}

/* Rounding at random keeps the density true over many small bodies, carved one at a time. */
static csrd_status plan_counts(refilling *r, const int64_t counts[CSRD_DISTINCT_SPECIES],
                               const double densities[CSRD_DISTINCT_SPECIES], uint64_t salt,
                               csrd_error *error)
{
    const csrd_fluid *fluid = r->surfaces->scene.fluid;
    csrd_random random =
        csrd_random_open(fluid->options.seed, CSRD_RANDOM_CARVE, fluid->step, salt);
    for (int species = CSRD_PLAIN_SPECIES; species >= 0; species--) {
        const struct csrd_species_room *room = &r->resettling.room->of[species];
        const double wanted = densities[species] * room->cells + csrd_random_uniform(&random);
        const double deficit = densities[species] * room->deficit;
        const double coming = floor(fmax(deficit, wanted - (double)counts[species]));
        CSRD_TRY(csrd_check_real("the number of particles at that density",
                                 (double)(fluid->particles + r->extra) + coming, 0,
                                 (double)fluid->most_particles, error));
        r->wanted[species] = (int64_t)wanted;
        r->for_layers[species] = (int64_t)deficit;
        r->extra += r->coming[species] = (int64_t)coming;
        r->resettling.rise[species] = 1;
    }
    return CSRD_OK;
}

csrd_status csrd_surfaces_refill(csrd_surfaces *surfaces,
                                 const int64_t counts[CSRD_DISTINCT_SPECIES],
                                 const double densities[CSRD_DISTINCT_SPECIES],
                                 const csrd_room *after, uint64_t salt, csrd_error *error)
{
    const csrd_fluid *fluid = surfaces->scene.fluid;
    refilling r = {surfaces, .resettling = {.room = after}};
    CSRD_TRY(plan_counts(&r, counts, densities, salt, error));
    const bool needs_species = after->has_layers || r.extra > 0;
    r.species = needs_species ? csrd_allocate(fluid->particles + r.extra, sizeof *r.species) : NULL;
    r.going = csrd_id_set_for(fluid->particles + r.extra);
    const bool ok = r.going && (r.species || !needs_species);
    csrd_status status =
        csrd_comm_agree(fluid->comm, ok ? CSRD_OK : CSRD_FAIL_MEMORY(error, "the solvent"), error);
    if (ok && status == CSRD_OK)
        status = exchange(&r, error);
    CSRD_FREE_LIST(&r.newcomers);
    free(r.species);
    free(r.going);
    return status;
}
