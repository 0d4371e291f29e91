#include "surface/density.h"

#include "fluid/density.h"
#include "surface/scene/expel.h"
#include "surface/scene/volume.h"

#include <csrd/particles.h>

/* A host may resize its bodies in every step, so their volume is then sampled roughly. */
#define RESIZING_EFFORT (1.0 / 16)

typedef CSRD_LIST(csrd_particle) particles;

static csrd_status agree_on_free_cells(csrd_surfaces *surfaces, csrd_solid_counts first,
                                       double effort, double *cells, csrd_error *error)
{
    return csrd_comm_agree(surfaces->scene.fluid->comm,
                           csrd_find_free_cells(&surfaces->scene, first, effort, cells, error),
                           error);
}

/* Adding and taking out solvent ---------------------------------------------------------------- */

static csrd_status take_out(csrd_surfaces *surfaces, int64_t kept, csrd_error *error)
{
    csrd_fluid *fluid = surfaces->scene.fluid;
    csrd_id_block *covered = csrd_id_set_for(fluid);
    csrd_status status =
        covered ? CSRD_OK : CSRD_FAIL_MEMORY(error, "the solvent in the solids' way");
    status = csrd_comm_agree(fluid->comm, status, error);
    if (status == CSRD_OK)
        status = csrd_surfaces_clear(surfaces, &(csrd_clearing){.moved_ids = covered}, error);
    if (status == CSRD_OK)
        status = csrd_fluid_thin(fluid, kept, covered, error);
    free(covered);
    return status;
}

static csrd_particle draw_newcomer(const csrd_fluid *fluid, const csrd_totals *totals, int64_t id,
                                   uint8_t species)
{
    const csrd_lattice *lattice = &fluid->lattice;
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
    return particle;
}

/* This rank's share of `extra` particles, in free places. They take the species of the first ids,
 * which are spread through the box. */
static csrd_status draw_newcomers(csrd_surfaces *surfaces, const csrd_totals *totals, int64_t extra,
                                  const uint8_t *species, particles *newcomers, csrd_error *error)
{
    const csrd_fluid *fluid = surfaces->scene.fluid;
    CSRD_TRY(csrd_scene_set(&surfaces->scene, 0, 0, error));
    for (int64_t k = csrd_comm_rank(fluid->comm); k < extra; k += csrd_comm_size(fluid->comm)) {
        csrd_particle *particle = CSRD_EXTEND(newcomers, 1);
        if (!particle)
            return CSRD_FAIL_MEMORY(error, "the new solvent");
        *particle =
            draw_newcomer(fluid, totals, fluid->particles + k, species[k % fluid->particles]);
        CSRD_TRY(csrd_scene_expel(&surfaces->scene, false,
                                  &surfaces->flights.workers[0].work.images, particle,
                                  &(bool){false}, error));
    }
    return CSRD_OK;
}

static csrd_status admit_newcomers(csrd_surfaces *surfaces, int64_t extra, uint8_t *species,
                                   particles *newcomers, csrd_error *error)
{
    csrd_fluid *fluid = surfaces->scene.fluid;
    csrd_totals before;
    double velocity[3];
    CSRD_TRY_ON_ALL(fluid->comm, species ? CSRD_OK : CSRD_FAIL_MEMORY(error, "the new solvent"),
                    error);
    CSRD_TRY(csrd_fluid_get_totals(fluid, &before, error));
    CSRD_TRY(csrd_fluid_read(fluid, extra < fluid->particles ? extra : fluid->particles, NULL, NULL,
                             NULL, species, error));
    CSRD_TRY_ON_ALL(fluid->comm,
                    draw_newcomers(surfaces, &before, extra, species, newcomers, error), error);
    CSRD_TRY(csrd_surfaces_clear(
        surfaces,
        &(csrd_clearing){.newcomers = newcomers->items, .newcomer_count = newcomers->count},
        error));
    csrd_fluid_mean_velocity(fluid, &before, velocity);
    fluid->particles += extra;
    fluid->renumberings++;
    return csrd_fluid_adjust(fluid, velocity, before.temperature, error);
}

static csrd_status put_in(csrd_surfaces *surfaces, int64_t extra, csrd_error *error)
{
    uint8_t *species = csrd_allocate(extra, sizeof *species);
    particles newcomers = {0};
    const csrd_status status = admit_newcomers(surfaces, extra, species, &newcomers, error);
    CSRD_FREE_LIST(&newcomers);
    free(species);
    return status;
}

/* Gives the volume `after` the density that `before` had, or that which a removal took away.
 * Rounding at random keeps it true over many small bodies, carved one at a time. */
static csrd_status keep_density(csrd_surfaces *surfaces, double before, double after, uint64_t salt,
                                csrd_error *error)
{
    csrd_fluid *fluid = surfaces->scene.fluid;
    const double restored = fluid->particles > 0 ? fluid->density.restored : 0;
    const double wanted = restored > 0
                              ? restored * after
                              : (before > 0 ? after / before : 1) * (double)fluid->particles;
    CSRD_TRY(csrd_check_real("the number of particles at that density", wanted, 0,
                             (double)fluid->most_particles, error));
    csrd_random random =
        csrd_random_open(fluid->options.seed, CSRD_RANDOM_CARVE, fluid->step, salt);
    const int64_t count = (int64_t)(wanted + csrd_random_uniform(&random));
    CSRD_TRY(count > fluid->particles ? put_in(surfaces, count - fluid->particles, error)
                                      : take_out(surfaces, count, error));
    fluid->density = (csrd_density_rule){0};
    csrd_fluid_set_per_cell(
        fluid,
        restored > 0 ? restored : csrd_fluid_true_per_cell(fluid, after, CSRD_DENSITY_SLACK));
    return CSRD_OK;
}

/* Solids that come and go ---------------------------------------------------------------------- */

csrd_status csrd_surfaces_carve(csrd_surfaces *surfaces, csrd_solid_counts earlier,
                                csrd_error *error)
{
    double before = 0, after = 0;
    CSRD_TRY(agree_on_free_cells(surfaces, earlier, 1, &before, error));
    CSRD_TRY(agree_on_free_cells(surfaces, csrd_count_solids(&surfaces->solids), 1, &after, error));
    return keep_density(surfaces, before, after,
                        (uint64_t)earlier.bodies | (uint64_t)earlier.obstacles << 32, error);
}

csrd_status csrd_surfaces_displace(csrd_surfaces *surfaces, bool are_new, csrd_error *error)
{
    double cells = 0;
    CSRD_TRY(agree_on_free_cells(surfaces, csrd_count_solids(&surfaces->solids),
                                 are_new ? 1 : RESIZING_EFFORT, &cells, error));
    CSRD_TRY(csrd_surfaces_clear(surfaces, &(csrd_clearing){.stays_nearby = !are_new}, error));
    csrd_fluid_keep_solvent(surfaces->scene.fluid, cells);
    return CSRD_OK;
}

csrd_status csrd_surfaces_follow_jump(csrd_surfaces *surfaces, csrd_error *error)
{
    csrd_fluid *fluid = surfaces->scene.fluid;
    double cells = 0;
    CSRD_TRY(agree_on_free_cells(surfaces, csrd_count_solids(&surfaces->solids), 1, &cells, error));
    CSRD_TRY(csrd_surfaces_clear(surfaces, &(csrd_clearing){.stays_nearby = true}, error));
    csrd_fluid_set_per_cell(fluid, csrd_fluid_true_per_cell(fluid, cells, CSRD_DENSITY_SLACK));
    return CSRD_OK;
}

void csrd_surfaces_note_removal(csrd_surfaces *surfaces)
{
    csrd_fluid *fluid = surfaces->scene.fluid;
    double cells = 0;
    fluid->lost = fluid->lost || csrd_fluid_find_free_cells(fluid, &cells, NULL) != CSRD_OK;
    const double per_cell = csrd_fluid_true_per_cell(fluid, cells, 0);
    if (fluid->lost || per_cell == fluid->options.model.per_cell)
        return;
    if (!fluid->density.keeps_solvent && fluid->density.restored == 0)
        fluid->density.restored = fluid->options.model.per_cell;
    csrd_fluid_set_per_cell(fluid, per_cell);
}

/* Walls that come and go ----------------------------------------------------------------------- */

/* How far a body's centre is outside the box; negative inside. */
static double beyond_box(const csrd_lattice *lattice, const csrd_solid *body, int axis)
{
    const double half = lattice->length[axis] / 2;
    return fabs(body->state.position[axis] - lattice->origin[axis] - half) - half;
}

/* If none does, it is all the same to the free volume whether the axis is periodic. */
static bool any_body_reaches_out(const csrd_scene *scene, int axis)
{
    const csrd_lattice *lattice = &scene->fluid->lattice;
    CSRD_EACH (number, scene->solids->bodies) {
        const csrd_solid *body = csrd_scene_solid(scene, number);
        if (body->shape.varies[axis] > 0 && !csrd_solid_roams(body) &&
            beyond_box(lattice, body, axis) > -body->shape.radius)
            return true;
    }
    return false;
}

/* Whether the host may have meant its centre to be behind a wall: it does not drift along the axis,
 * and is not free, which needs it between the walls. */
static bool may_be_a_bump(const csrd_solid *body, int axis)
{
    return body->state.velocity[axis] == 0 && !csrd_solid_is_free(body) &&
           !csrd_solid_yields(body, axis);
}

/* To the image that is in the box, unless it is a bump that reaches into it. */
static void bring_into_box(const csrd_lattice *lattice, int axis, csrd_solid *body)
{
    const double origin = lattice->origin[axis], length = lattice->length[axis];
    double *position = &body->state.position[axis];
    if (beyond_box(lattice, body, axis) > (may_be_a_bump(body, axis) ? body->shape.radius : 0))
        *position = csrd_lattice_confine(lattice, axis,
                                         *position - length * floor((*position - origin) / length));
}

static csrd_status make_up_for_walls(csrd_surfaces *surfaces, int axis, csrd_error *error)
{
    csrd_fluid *fluid = surfaces->scene.fluid;
    if (!any_body_reaches_out(&surfaces->scene, axis))
        return csrd_surfaces_clear(surfaces, &(csrd_clearing){.stays_nearby = true}, error);
    if (fluid->density.keeps_solvent)
        return csrd_surfaces_displace(surfaces, true, error);
    const csrd_solid_counts all = csrd_count_solids(&surfaces->solids);
    double before = 0, after = 0;
    fluid->lattice.closed[axis] = false;
    const csrd_status status = agree_on_free_cells(surfaces, all, 1, &before, error);
    fluid->lattice.closed[axis] = true;
    CSRD_TRY(status);
    CSRD_TRY(agree_on_free_cells(surfaces, all, 1, &after, error));
    return keep_density(surfaces, before, after, (uint64_t)(1 + axis) << 48, error);
}

csrd_status csrd_surfaces_close_axis(csrd_surfaces *surfaces, int axis, csrd_error *error)
{
    const csrd_fluid *fluid = surfaces->scene.fluid;
    const int64_t count = surfaces->solids.list.count - surfaces->solids.bodies.first;
    csrd_solid *solids = csrd_scene_solid(&surfaces->scene, surfaces->solids.bodies.first);
    double *places = csrd_allocate(count, sizeof *places);
    for (int64_t i = 0; places && i < count; i++) {
        places[i] = solids[i].state.position[axis];
        bring_into_box(&fluid->lattice, axis, &solids[i]);
    }
    csrd_status status =
        csrd_comm_agree(fluid->comm, places ? CSRD_OK : CSRD_FAIL_MEMORY(error, "a wall"), error);
    if (status == CSRD_OK && csrd_span_size(surfaces->solids.bodies) > 0)
        status = make_up_for_walls(surfaces, axis, error);
    for (int64_t i = 0; places && status != CSRD_OK && i < count; i++)
        solids[i].state.position[axis] = places[i];
    free(places);
    return status;
}

void csrd_surfaces_open_axis(csrd_surfaces *surfaces, int axis)
{
    if (any_body_reaches_out(&surfaces->scene, axis))
        csrd_surfaces_note_removal(surfaces);
}
