/* Pinning a tile's cut cells one by one, as if their surfaces kept their velocities; see pins.c. */
#include "surface/pin/pin.h"

#include "fluid/cell_totals.h"
#include "surface/shape/shapes.h"
#include "thermostat/thermostat.h"

#include <string.h>

/* `jitter` goes to the side that one of the low `bits` says, along each axis. */
static void pin_to_body(const csrd_fluid *fluid, const csrd_surface *body, const double offset[3],
                        double jitter, uint64_t bits, csrd_pin *pin)
{
    const bool is_angular = fluid->rule->lengths > 0;
    const bool is_porous = csrd_shape_is_porous(&body->shape);
    const double per_arm = 1 / csrd_arm_of(body, fluid);
    csrd_rigid *about = &pin->pinning.about;
    double normal[3], nearest[3] = {0}, lever[3], turning[3];
    if (!is_porous)
        (void)csrd_find_nearest(body, &fluid->lattice, 0, offset, normal, nearest);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        const double side = (double)((int)(bits >> axis & 1) * 2 - 1) * body->shape.varies[axis];
        lever[axis] = is_angular || is_porous ? offset[axis] : nearest[axis] + side * jitter;
    }
    csrd_cross(body->spin, lever, turning);
    pin->spin_per_motion = is_angular ? fluid->lattice.cell * per_arm : 0;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        pin->lever[axis] = lever[axis] * per_arm;
        about->velocity[axis] = body->centre.path.velocity[axis] + turning[axis];
        about->spin[axis] = is_angular ? body->spin[axis] * fluid->lattice.cell : 0;
    }
    csrd_surface_add_squirm(body, nearest, about->velocity);
}

static void start_pin(const csrd_fluid *fluid, const csrd_surface *surface,
                      const csrd_condition *condition, const csrd_cut *cut, uint64_t bits,
                      csrd_pin *pin)
{
    pin->surface = cut->surface;
    pin->pinning.scale_less_one = 0;
    pin->pinning.scales_about_pin =
        fluid->rule->has_one_centre && !surface->slip && !surface->recoils;
    const bool is_fixed = csrd_surface_is_fixed(surface);
    if (!is_fixed && !surface->slip) {
        pin_to_body(fluid, surface, cut->offset, condition->jitter, bits, pin);
        return;
    }
    const double *velocity =
        is_fixed ? surface->solid->boundary.sliding : surface->centre.path.velocity;
    pin->spin_per_motion = 0;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        pin->lever[axis] = pin->pinning.about.spin[axis] = 0;
        pin->pinning.about.velocity[axis] = velocity[axis];
    }
}

static bool is_warm(const csrd_scene *scene, int32_t number)
{
    return csrd_scene_surface(scene, number)->kT > 0 && !scene->fluid->rule->redraws;
}

/* Starts a pin for each of the cuts that needs one and has particles, and returns their number. */
static int gather_pins(const csrd_scene *scene, const csrd_cut *cuts, int64_t count, csrd_pin *pins,
                       csrd_pin_worker *worker, bool *any_warm)
{
    const csrd_fluid *fluid = scene->fluid;
    csrd_pin_batch *batch = &worker->batch;
    int made = 0;
    for (const csrd_cut *cut = cuts; cut < cuts + count; cut++) {
        if (cut->surface == CSRD_NO_SURFACE)
            continue;
        const csrd_condition *condition = &worker->conditions->of_surface.items[cut->surface];
        const uint64_t id = csrd_lattice_cell_id(&fluid->lattice, cut->cell);
        const uint64_t bits = csrd_mix(csrd_mix(id) ^ worker->conditions->key);
        const bool warm = is_warm(scene, cut->surface);
        pins[made].drags = !cut->slips || csrd_uniform_from_bits(bits) < condition->drag_chance;
        if (!pins[made].drags && !warm)
            continue;
        pins[made].cell = csrd_cells_index(fluid->cells, &fluid->lattice, cut->cell);
        csrd_total_cell(worker->plan, pins[made].cell, warm,
                        fluid->rule->moments > 0 ? batch->moments[made] : NULL,
                        &batch->totals[made]);
        if (batch->totals[made].particles == 0)
            continue;
        start_pin(fluid, csrd_scene_surface(scene, cut->surface), condition, cut, bits,
                  &pins[made]);
        batch->uniforms[made] =
            csrd_uniform_from_bits(bits << 24); /* not those that chose to drag */
        batch->ids[made++] = id;
        *any_warm |= warm;
    }
    return made;
}

/* Below this loss along a cylinder, the pin that keeps a cell's momentum along it is far off. */
#define LEAST_AXIAL_LOSS 0.01

/* A slip surface takes nothing from most of its cells, and nothing along a cylinder, which stays in
 * place. That cell is pinned to the velocity along the axis at which it loses none. */
static void let_slip(const csrd_surface *surface, int dim, csrd_pin *pin, csrd_resistance *r)
{
    const int axis = surface->shape.axis;
    double *about = pin->pinning.about.velocity;
    if (pin->drags && dim == 3 && surface->shape.varies[axis] == 0) {
        pin->drags = r->matrix[axis][axis] > LEAST_AXIAL_LOSS;
        const double loss =
            csrd_dot(r->matrix[axis], r->momentum) / r->mass - csrd_dot(r->matrix[axis], about);
        about[axis] += pin->drags ? loss / r->matrix[axis][axis] : 0;
        memset(r->matrix[axis], 0, sizeof r->matrix[axis]);
    }
    if (pin->drags)
        return;
    memset(r->matrix, 0, sizeof r->matrix);
    memset(r->relative, 0, sizeof r->relative);
}

/* Sets the rotations of the batch's pin `k`. */
static void turn(const csrd_pin_worker *worker, int k, csrd_pin *pin)
{
    const csrd_conditions *conditions = worker->conditions;
    csrd_pinning *pinning = &pin->pinning;
    memcpy(pinning->own, worker->batch.rotations[k].quaternion, sizeof pinning->own);
    memcpy(pinning->quaternion, pinning->own, sizeof pinning->own);
    pinning->is_turned =
        csrd_apply_turn(conditions->of_surface.items[pin->surface].turn, worker->batch.uniforms[k],
                        conditions->hand, pinning->quaternion);
    const csrd_cell_total *total = &worker->batch.totals[k];
    for (int axis = 0; worker->plan->fluid->rule->lengths > 0 && axis < 3; axis++) {
        pinning->mean[axis] = total->momentum[axis] / total->mass;
        pinning->centre[axis] = total->moments[CSRD_MOMENT_OFFSET + axis] / total->mass;
    }
}

/* Pins up to CSRD_BATCH cuts. */
static void pin_cuts(csrd_pin_worker *worker, const csrd_scene *scene, const csrd_cut *cuts,
                     int64_t count)
{
    const csrd_fluid *fluid = scene->fluid;
    csrd_pin *pins = worker->pins.items + worker->pins.count;
    csrd_pin_batch *batch = &worker->batch;
    bool any_warm = false;
    const int made = gather_pins(scene, cuts, count, pins, worker, &any_warm);
    csrd_draw_rotations(fluid, &worker->plan->collision, batch->ids, made, batch->rotations);
    if (any_warm)
        csrd_draw_energies(fluid, pins, made, batch);
    const bool is_angular = fluid->rule->lengths > 0;
    csrd_rigid best_fit = {0}; /* without a scale factor, any will do */
    double heats[CSRD_BATCH];
    for (int k = 0; k < made; k++) {
        csrd_pin *pin = &pins[k];
        heats[k] =
            any_warm && is_warm(scene, pin->surface)
                ? csrd_redraw(fluid, batch, k, csrd_scene_surface(scene, pin->surface)->kT, pin)
                : 0;
        if (fluid->rule->redraws) /* its noise has the temperature that it would have anyway */
            pin->pinning.scale_less_one =
                sqrt(csrd_thermostats_kT(worker->plan, batch->ids[k]) / fluid->options.model.kT) -
                1;
        if (any_warm && is_angular)
            csrd_find_best_fit(batch, k, &best_fit);
        turn(worker, k, pin);
        fluid->rule->resist(&batch->totals[k], &pin->pinning, &best_fit, &batch->resistances[k]);
        if (csrd_scene_surface(scene, pin->surface)->slip)
            let_slip(csrd_scene_surface(scene, pin->surface), fluid->lattice.dim, pin,
                     &batch->resistances[k]);
    }
    csrd_weigh_pins(worker, scene, pins, made, heats);
    worker->pins.count += made;
}

void csrd_pin_tile(csrd_pin_worker *worker, const csrd_scene *scene, const csrd_tile *tile)
{
    csrd_find_cuts(scene, worker->conditions, worker->plan->collision.shift, tile, &worker->images,
                   &worker->cuts);
    const int64_t count = worker->cuts.list.count;
    if (!CSRD_RESERVE(&worker->pins, worker->pins.count + count)) {
        worker->cuts.out_of_memory = true;
        return;
    }
    for (int64_t done = 0; done < count; done += CSRD_BATCH)
        pin_cuts(worker, scene, worker->cuts.list.items + done,
                 count - done < CSRD_BATCH ? count - done : CSRD_BATCH);
}
