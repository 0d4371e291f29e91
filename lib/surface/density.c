#include "surface/density.h"

#include "fluid/density.h"
#include "fluid/species.h"
#include "surface/refill.h"

#include <string.h>

/* A host may resize its bodies in every step, so their volume is then sampled roughly. */
#define RESIZING_EFFORT (1.0 / 16)

/* Among layers, per_cell is checked after so many steps, and follows a change by this share. */
#define FOLLOWING_STEPS 256
#define FOLLOWING_SLACK 0.01

#define DENSEST_LAYER 1000.0 /* times the density outside */

static csrd_status agree_on_room(csrd_surfaces *surfaces, csrd_solid_counts first, double effort,
                                 csrd_room *room, csrd_error *error)
{
    return csrd_comm_agree(surfaces->scene.fluid->comm,
                           csrd_find_room(&surfaces->scene, first, effort, room, error), error);
}

static csrd_status find_all_room(csrd_surfaces *surfaces, double effort, csrd_room *room,
                                 csrd_error *error)
{
    return agree_on_room(surfaces, csrd_count_solids(&surfaces->solids), effort, room, error);
}

static void copy_room(const csrd_room *room, csrd_mixture *mixture)
{
    mixture->exists = true;
    mixture->kT = room->kT;
    for (int species = 0; species < CSRD_DISTINCT_SPECIES; species++)
        mixture->cells[species] = room->of[species].cells;
}

/* Makes it the fluid's, and returns the volume that per_cell goes by. It communicates only if it
 * `recounts`. */
static double take_room(csrd_fluid *fluid, const csrd_room *room, bool recounts)
{
    csrd_mixture *mixture = &fluid->mixture;
    if (!room->has_layers) {
        *mixture = (csrd_mixture){0};
        return room->free_cells;
    }
    if (recounts)
        csrd_count_distinct_species(fluid, mixture->counts);
    copy_room(room, mixture);
    return csrd_effective_cells(mixture);
}

/* Counts the particles for the room that they are to have. Without layers all are alike. */
static csrd_status count_for(csrd_fluid *fluid, const csrd_room *room,
                             int64_t counts[CSRD_DISTINCT_SPECIES], csrd_error *error)
{
    memset(counts, 0, CSRD_DISTINCT_SPECIES * sizeof *counts);
    counts[CSRD_PLAIN_SPECIES] = fluid->particles;
    if (room->has_layers)
        csrd_count_distinct_species(fluid, counts);
    for (int species = 0; species < CSRD_LAYER_SPECIES; species++) {
        const struct csrd_species_room *own = &room->of[species];
        if (counts[species] > 0 && own->greatest_deficit > 0 && own->greatest > DENSEST_LAYER)
            return CSRD_FAIL(error, CSRD_ERROR_RANGE,
                             "the layers would make species %d up to %.3g times as dense as it is "
                             "outside, but may do so at most %g times; attract it less",
                             species, own->greatest, DENSEST_LAYER);
    }
    return CSRD_OK;
}

/* Gives the room `after` the density that `before` had, or that which a removal took away. */
static csrd_status keep_density(csrd_surfaces *surfaces, const csrd_room *before,
                                const csrd_room *after, uint64_t salt, csrd_error *error)
{
    csrd_fluid *fluid = surfaces->scene.fluid;
    const double restored = fluid->particles > 0 ? fluid->density.restored : 0;
    int64_t counts[CSRD_DISTINCT_SPECIES];
    double densities[CSRD_DISTINCT_SPECIES], total = 0;
    CSRD_TRY(count_for(fluid, after, counts, error));
    for (int species = 0; species < CSRD_DISTINCT_SPECIES; species++) {
        const double had = before->of[species].old_cells;
        const double cells = had > 0 ? had : after->of[species].cells;
        total += densities[species] = cells > 0 ? (double)counts[species] / cells : 0;
    }
    for (int species = 0; restored > 0 && total > 0 && species < CSRD_DISTINCT_SPECIES; species++)
        densities[species] *= restored / total;
    CSRD_TRY(csrd_surfaces_refill(surfaces, counts, densities, after, salt, error));
    const double cells = take_room(fluid, after, true);
    fluid->density = (csrd_density_rule){0};
    csrd_fluid_set_per_cell(
        fluid,
        restored > 0 ? restored : csrd_fluid_true_per_cell(fluid, cells, CSRD_DENSITY_SLACK));
    return CSRD_OK;
}

/* Solids that come and go ---------------------------------------------------------------------- */

csrd_status csrd_surfaces_carve(csrd_surfaces *surfaces, csrd_solid_counts earlier,
                                csrd_error *error)
{
    csrd_room before, after;
    CSRD_TRY(agree_on_room(surfaces, earlier, 1, &before, error));
    CSRD_TRY(find_all_room(surfaces, 1, &after, error));
    return keep_density(surfaces, &before, &after,
                        (uint64_t)earlier.bodies | (uint64_t)earlier.obstacles << 32, error);
}

csrd_status csrd_surfaces_spread(csrd_surfaces *surfaces, csrd_solid_counts earlier,
                                 csrd_error *error)
{
    csrd_fluid *fluid = surfaces->scene.fluid;
    csrd_room before, after;
    csrd_resettling resettling = {.room = &after};
    int64_t counts[CSRD_DISTINCT_SPECIES];
    CSRD_TRY(find_all_room(surfaces, 1, &after, error));
    CSRD_TRY(count_for(fluid, &after, counts, error));
    if (after.has_layers)
        CSRD_TRY(agree_on_room(surfaces, earlier, 1, &before, error));
    for (int species = 0; after.has_layers && species < CSRD_DISTINCT_SPECIES; species++) {
        const double cells = after.of[species].cells;
        resettling.rise[species] = cells > 0 ? before.of[species].old_cells / cells : 0;
    }
    CSRD_TRY(csrd_surfaces_clear(
        surfaces, &(csrd_clearing){.resettling = after.has_layers ? &resettling : NULL}, error));
    csrd_fluid_keep_solvent(fluid, take_room(fluid, &after, true));
    return CSRD_OK;
}

csrd_status csrd_surfaces_follow_resizing(csrd_surfaces *surfaces, csrd_error *error)
{
    csrd_fluid *fluid = surfaces->scene.fluid;
    csrd_room room;
    CSRD_TRY(find_all_room(surfaces, RESIZING_EFFORT, &room, error));
    CSRD_TRY(csrd_surfaces_clear(surfaces, &(csrd_clearing){.stays_nearby = true}, error));
    csrd_fluid_keep_solvent(fluid, take_room(fluid, &room, true));
    return CSRD_OK;
}

csrd_status csrd_surfaces_follow_jump(csrd_surfaces *surfaces, csrd_error *error)
{
    csrd_fluid *fluid = surfaces->scene.fluid;
    csrd_room room;
    CSRD_TRY(find_all_room(surfaces, 1, &room, error));
    CSRD_TRY(csrd_surfaces_clear(surfaces, &(csrd_clearing){.stays_nearby = true}, error));
    csrd_fluid_set_per_cell(
        fluid, csrd_fluid_true_per_cell(fluid, take_room(fluid, &room, true), CSRD_DENSITY_SLACK));
    return CSRD_OK;
}

void csrd_surfaces_note_removal(csrd_surfaces *surfaces)
{
    csrd_fluid *fluid = surfaces->scene.fluid;
    csrd_room room;
    fluid->lost =
        fluid->lost || csrd_find_room(&surfaces->scene, csrd_count_solids(&surfaces->solids), 1,
                                      &room, NULL) != CSRD_OK;
    if (fluid->lost)
        return;
    const double per_cell = csrd_fluid_true_per_cell(fluid, take_room(fluid, &room, false), 0);
    if (per_cell == fluid->options.model.per_cell)
        return;
    if (!fluid->density.keeps_solvent && fluid->density.restored == 0)
        fluid->density.restored = fluid->options.model.per_cell;
    csrd_fluid_set_per_cell(fluid, per_cell);
}

/* Layers as a run goes on -----------------------------------------------------------------------
 */

static bool overlaps_may_change(const csrd_solids *solids)
{
    CSRD_EACH (number, solids->bodies)
        if (csrd_solid_roams(&solids->list.items[number]))
            return solids->list.count > 1;
    return false;
}

csrd_status csrd_surfaces_find_mixture(csrd_surfaces *surfaces, csrd_mixture *mixture,
                                       csrd_error *error)
{
    const csrd_fluid *fluid = surfaces->scene.fluid;
    const bool has_warmed = csrd_steady_kT(fluid, &surfaces->solids) != fluid->mixture.kT;
    *mixture = fluid->mixture;
    if (!has_warmed && !overlaps_may_change(&surfaces->solids))
        return CSRD_OK;
    csrd_room room;
    CSRD_TRY(find_all_room(surfaces, has_warmed ? 1 : RESIZING_EFFORT, &room, error));
    copy_room(&room, mixture);
    return CSRD_OK;
}

csrd_status csrd_surfaces_follow_layers(csrd_surfaces *surfaces, csrd_error *error)
{
    csrd_fluid *fluid = surfaces->scene.fluid;
    const bool has_warmed =
        fabs(csrd_steady_kT(fluid, &surfaces->solids) / fluid->mixture.kT - 1) > FOLLOWING_SLACK;
    if (!has_warmed && fluid->step % FOLLOWING_STEPS != 0)
        return CSRD_OK;
    CSRD_TRY(csrd_surfaces_find_mixture(surfaces, &fluid->mixture, error));
    csrd_count_distinct_species(fluid, fluid->mixture.counts);
    csrd_fluid_set_per_cell(
        fluid,
        csrd_fluid_true_per_cell(fluid, csrd_effective_cells(&fluid->mixture), FOLLOWING_SLACK));
    return CSRD_OK;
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
            beyond_box(lattice, body, axis) > -body->shape.radius - body->boundary.layer.width)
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

static bool has_new_layer(const csrd_solids *solids, int axis)
{
    const csrd_solid *low = csrd_wall_on(solids, 2 * axis);
    return (low ? low : csrd_wall_on(solids, 2 * axis + 1))->has_new_layer;
}

static csrd_status make_up_for_walls(csrd_surfaces *surfaces, int axis, csrd_error *error)
{
    csrd_fluid *fluid = surfaces->scene.fluid;
    const bool fills = has_new_layer(&surfaces->solids, axis);
    if (!fills && csrd_span_size(surfaces->solids.bodies) == 0)
        return CSRD_OK;
    if (!fills && !any_body_reaches_out(&surfaces->scene, axis))
        return csrd_surfaces_clear(surfaces, &(csrd_clearing){.stays_nearby = true}, error);
    if (!fills && fluid->density.keeps_solvent)
        return csrd_surfaces_spread(surfaces, csrd_count_solids(&surfaces->solids), error);
    csrd_room before, after;
    fluid->lattice.closed[axis] = false;
    const csrd_status status = find_all_room(surfaces, 1, &before, error);
    fluid->lattice.closed[axis] = true;
    CSRD_TRY(status);
    CSRD_TRY(find_all_room(surfaces, 1, &after, error));
    return keep_density(surfaces, &before, &after, (uint64_t)(1 + axis) << 48, error);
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
    if (status == CSRD_OK)
        status = make_up_for_walls(surfaces, axis, error);
    for (int64_t i = 0; places && status != CSRD_OK && i < count; i++)
        solids[i].state.position[axis] = places[i];
    free(places);
    return status;
}

void csrd_surfaces_remove_wall(csrd_surfaces *surfaces, int axis, bool had_layer)
{
    if (had_layer || (!surfaces->scene.fluid->lattice.closed[axis] &&
                      any_body_reaches_out(&surfaces->scene, axis)))
        csrd_surfaces_note_removal(surfaces);
}
