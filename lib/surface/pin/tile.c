/* Pinning a tile's cut cells one by one, as if their surfaces kept their velocities; see pins.c. */
#include "surface/pin/pin.h"

#include "fluid/cell_totals.h"
#include "surface/shape/shapes.h"
#include "theory/strain_turn.h"
#include "thermostat/thermostat.h"

#include <string.h>

/* A slip surface drags a cell from the point on its axis about which it is curved there. So its
 * spin about that axis feels nothing. */
static void find_hub(const csrd_surface *body, const csrd_nearest *nearest, double hub[3])
{
    const csrd_matrix *rotation = &body->turning.start.rotation;
    double own[3], own_hub[3];
    csrd_rotate_back(rotation, nearest->lever, own);
    csrd_primitive_hub(nearest->primitive, own, own_hub);
    csrd_rotate(rotation, own_hub, hub);
}

/* The jitter goes to the side that one of the low `bits` says, along each axis. */
static void pin_to_body(const csrd_fluid *fluid, const csrd_surface *body, const csrd_cut *cut,
                        uint64_t bits, csrd_pin *pin)
{
    const bool is_angular = fluid->rule->lengths > 0, is_porous = body->shape.kind->is_porous;
    const double per_arm = 1 / csrd_arm_of(body, fluid), jitter = cut->condition->jitter;
    csrd_rigid *about = &pin->pinning.about;
    csrd_nearest nearest = {0};
    double lever[3], turning[3];
    if (!is_porous)
        (void)csrd_find_nearest(body, &fluid->lattice, &body->turning.start, cut->offset, &nearest);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        const double side = (double)((int)(bits >> axis & 1) * 2 - 1) * body->shape.varies[axis];
        lever[axis] =
            is_angular || is_porous ? cut->offset[axis] : nearest.lever[axis] + side * jitter;
    }
    if (cut->condition->slips && nearest.primitive)
        find_hub(body, &nearest, lever);
    csrd_cross(body->spin, lever, turning);
    pin->spin_per_motion = is_angular ? fluid->lattice.cell * per_arm : 0;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        pin->lever[axis] = lever[axis] * per_arm;
        about->velocity[axis] = body->centre.path.velocity[axis] + turning[axis];
        about->spin[axis] = is_angular ? body->spin[axis] * fluid->lattice.cell : 0;
    }
    csrd_surface_add_squirm(body, nearest.lever, nearest.normal, about->velocity);
}

static void pin_to_velocity(const double velocity[3], csrd_pin *pin)
{
    pin->spin_per_motion = 0;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        pin->lever[axis] = pin->pinning.about.spin[axis] = 0;
        pin->pinning.about.velocity[axis] = velocity[axis];
    }
}

static void start_pin(const csrd_fluid *fluid, const csrd_surface *surface, const csrd_cut *cut,
                      uint64_t bits, csrd_pin *pin)
{
    const bool slips = cut->condition->slips;
    pin->surface = cut->surface;
    pin->condition = cut->condition;
    pin->pinning.scale_less_one = 0;
    pin->pinning.scales_about_pin = fluid->rule->has_one_centre && !slips && !surface->recoils;
    if (csrd_surface_is_fixed(surface))
        pin_to_velocity(surface->solid->boundary.sliding, pin);
    else if (slips && !(pin->drags && surface->shape.kind->is_compound))
        pin_to_velocity(surface->centre.path.velocity, pin);
    else
        pin_to_body(fluid, surface, cut, bits, pin);
    if (cut->sliding != 0)
        pin->pinning.about.velocity[fluid->lattice.slide.flow] += cut->sliding;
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
        const csrd_condition *condition = cut->condition;
        const uint64_t id = csrd_lattice_cell_id(&fluid->lattice, cut->cell);
        const uint64_t bits = csrd_mix(csrd_mix(id) ^ worker->conditions->key);
        const bool warm = condition->kT > 0;
        pins[made].drags =
            !condition->slips || csrd_uniform_from_bits(bits) < condition->drag_chance;
        if (!pins[made].drags && !warm)
            continue;
        pins[made].cell = csrd_cells_index(fluid->cells, &fluid->lattice, cut->cell);
        csrd_total_cell(worker->plan, pins[made].cell, warm,
                        fluid->rule->moments > 0 ? batch->moments[made] : NULL,
                        &batch->totals[made]);
        if (batch->totals[made].particles == 0)
            continue;
        start_pin(fluid, csrd_scene_surface(scene, cut->surface), cut, bits, &pins[made]);
        batch->uniforms[made] =
            csrd_uniform_from_bits(bits << 24); /* not those that chose to drag */
        batch->cuts[made] = cut;
        batch->ids[made++] = id;
        *any_warm |= warm;
    }
    return made;
}

/* Below this loss along a cylinder, the pin that keeps a cell's momentum along it is far off. */
#define LEAST_AXIAL_LOSS 0.01

/* A slip surface takes nothing from most of its cells, and nothing along a cylinder, which stays in
 * place. That cell is pinned to the velocity along the axis at which it loses none. */
static void let_slip(const csrd_surface *surface, csrd_pin *pin, csrd_resistance *r)
{
    const int axis = surface->shape.axis;
    double *about = pin->pinning.about.velocity;
    if (pin->drags && surface->shape.kind->is_endless) {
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

/* The normal below the batch's cell `k`. Sites have none, and turn about z. */
static void find_normal(const csrd_pin_worker *worker, const csrd_surface *surface, int k,
                        csrd_nearest *nearest)
{
    const csrd_lattice *lattice = &worker->plan->fluid->lattice;
    *nearest = (csrd_nearest){0};
    if (surface->shape.kind->is_porous)
        return;
    double centre[3];
    const double *offset = worker->batch.cuts[k]->offset;
    if (csrd_surface_is_fixed(surface)) {
        csrd_lattice_cell_centre(lattice, worker->batch.ids[k], worker->plan->collision.shift,
                                 centre);
        offset = centre;
    }
    (void)csrd_find_nearest(surface, lattice, &surface->turning.start, offset, nearest);
}

/* Under srd-strain. Without a turn of the surface's, a cell takes one from its own θ. */
static void turn_mean_alone(const csrd_pin_worker *worker, const csrd_surface *surface, int k,
                            csrd_pin *pin)
{
    const csrd_cell_phases *phases = &worker->batch.phases;
    const bool is_own = !pin->condition->turn->applies;
    const csrd_pin_turn turn =
        is_own ? csrd_turn_with_loss(csrd_strain_loss(phases->cosine[k], phases->sine[k]))
               : *pin->condition->turn;
    csrd_nearest nearest;
    find_normal(worker, surface, k, &nearest);
    memset(pin->pinning.own, 0, sizeof pin->pinning.own);
    pin->pinning.mirrors =
        csrd_draw_strain_turn(&turn, nearest.normal, worker->batch.uniforms[k],
                              is_own ? 1 : worker->conditions->hand, pin->pinning.quaternion);
}

/* Sets the rotations of the batch's pin `k`. */
static void turn(const csrd_pin_worker *worker, const csrd_surface *surface, int k, csrd_pin *pin)
{
    const csrd_conditions *conditions = worker->conditions;
    csrd_pinning *pinning = &pin->pinning;
    pinning->rescales = worker->plan->collision.rescales;
    if (worker->plan->fluid->rule->turns_strain) {
        turn_mean_alone(worker, surface, k, pin);
    } else {
        memcpy(pinning->own, worker->batch.rotations[k].quaternion, sizeof pinning->own);
        memcpy(pinning->quaternion, pinning->own, sizeof pinning->own);
        pinning->is_turned = csrd_apply_turn(pin->condition->turn, worker->batch.uniforms[k],
                                             conditions->hand, pinning->quaternion);
    }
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
    if (fluid->rule->turns_strain)
        csrd_draw_phases(fluid, &worker->plan->collision, batch->ids, made, &batch->phases);
    if (any_warm)
        csrd_draw_energies(fluid, pins, made, batch);
    const bool is_angular = fluid->rule->lengths > 0;
    csrd_rigid best_fit = {0}; /* without a scale factor, any will do */
    double heats[CSRD_BATCH];
    for (int k = 0; k < made; k++) {
        csrd_pin *pin = &pins[k];
        heats[k] =
            pin->condition->kT > 0 ? csrd_redraw(fluid, batch, k, pin->condition->kT, pin) : 0;
        if (fluid->rule->redraws) /* its noise has the temperature that it would have anyway */
            pin->pinning.scale_less_one =
                sqrt(csrd_thermostats_kT(worker->plan, batch->ids[k]) / fluid->options.model.kT) -
                1;
        if (any_warm && is_angular)
            csrd_find_best_fit(batch, k, &best_fit);
        const csrd_surface *surface = csrd_scene_surface(scene, pin->surface);
        turn(worker, surface, k, pin);
        fluid->rule->resist(&batch->totals[k], &pin->pinning, &best_fit, &batch->resistances[k]);
        if (pin->condition->slips)
            let_slip(surface, pin, &batch->resistances[k]);
    }
    csrd_weigh_pins(worker, scene, pins, made, heats);
    for (int k = 0; scene->takes_moments && k < made; k++) {
        csrd_kept_pin *kept = &worker->kept.items[worker->pins.count + k];
        kept->resistance = batch->resistances[k];
        memcpy(kept->offset, batch->cuts[k]->offset, sizeof kept->offset);
    }
    worker->pins.count += made;
    worker->kept.count = scene->takes_moments ? worker->pins.count : 0;
}

void csrd_pin_tile(csrd_pin_worker *worker, const csrd_scene *scene, const csrd_tile *tile)
{
    csrd_find_cuts(scene, worker->conditions, worker->plan->collision.shift, tile, &worker->images,
                   &worker->cuts);
    const int64_t count = worker->cuts.list.count;
    if (!CSRD_RESERVE(&worker->pins, worker->pins.count + count) ||
        (scene->takes_moments && !CSRD_RESERVE(&worker->kept, worker->pins.count + count))) {
        worker->cuts.out_of_memory = true;
        return;
    }
    for (int64_t done = 0; done < count; done += CSRD_BATCH)
        pin_cuts(worker, scene, worker->cuts.list.items + done,
                 count - done < CSRD_BATCH ? count - done : CSRD_BATCH);
}
