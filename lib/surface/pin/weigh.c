/* Pinning the cut cells one by one, and weighing what each would trade with its surface if that
 * kept its velocity; see pins.c. */
#include "surface/pin/pin.h"

#include "fluid/cell_totals.h"
#include "surface/shape/shapes.h"
#include "thermostat/thermostat.h"

#include <string.h>

typedef double pair __attribute__((vector_size(16), aligned(8), may_alias));

/* Adding this rounds a term below USUAL_TERM to whole quanta, held in the low bits. */
#define QUANTUM 0x1p-43
#define ROUNDER (0x1.8p52 * QUANTUM)
#define USUAL_TERM 0x1p8
#define MOST_IN_A_SHARE 2048

CSRD_INLINE void add_to_share(csrd_pin_worker *worker, int32_t surface, const double *terms,
                              int count, bool is_usual)
{
    typedef uint64_t words __attribute__((vector_size(16), aligned(8), may_alias));
    csrd_share *last =
        worker->shares.count ? &worker->shares.items[worker->shares.count - 1] : NULL;
    if (!last || !is_usual || last->surface != surface || last->cells % MOST_IN_A_SHARE == 0) {
        last = CSRD_EXTEND(&worker->shares, 1);
        worker->cuts.out_of_memory |= !last;
        if (!last)
            return;
        *last = (csrd_share){.surface = surface};
    }
    if (!is_usual) {
        memcpy(last->terms, terms, (size_t)count * sizeof *terms);
        return;
    }
    last->cells++;
#pragma GCC unroll 4
    for (int k = 0; k < count; k += 2)
        *(words *)&last->words[k] += (words)(*(const pair *)&terms[k] + ROUNDER);
}

/* What a cell trades --------------------------------------------------------------------------- */

/* What a cell that is pinned `about` loses of its momentum, times `factor`. */
CSRD_INLINE void find_loss(const csrd_resistance *r, const double y[3], const double about[3],
                           double weight, double factor, double loss[3])
{
    const double relative[3] = {factor * (y[0] - weight * about[0]),
                                factor * (y[1] - weight * about[1]),
                                factor * (y[2] - weight * about[2])};
    csrd_apply(r->matrix, relative, loss);
}

/* The push on a body's motions, times `factor`, under an angular rule. The body takes the cell's
 * true change of angular momentum, so the total is conserved, and fluid that turns with a body
 * feels nothing. */
static void find_angular_push(const csrd_resistance *r, const csrd_pin *pin,
                              const csrd_rigid *about, double factor, double push[MOTIONS])
{
    double losses[4][3]; /* summed with the weights r_x, r_y, r_z and 1 */
    for (int a = 0; a < 4; a++) {
        const double *sum = a < 3 ? r->flow[a] : r->momentum;
        double turning[3];
        csrd_cross(about->spin, a < 3 ? r->spread[a] : r->offset, turning);
        const double y[3] = {sum[0] - turning[0], sum[1] - turning[1], sum[2] - turning[2]};
        find_loss(r, y, about->velocity, a < 3 ? r->offset[a] : r->mass, factor, losses[a]);
    }
    memcpy(push, losses[3], sizeof *losses);
    csrd_cross(pin->lever, push, &push[3]);
    for (int a = 0; a < 3; a++)
        push[3 + a] += pin->spin_per_motion *
                       (losses[(a + 1) % 3][(a + 2) % 3] - losses[(a + 2) % 3][(a + 1) % 3]);
}

/* The push of a cell at rest, for a unit of each motion in turn. */
static void find_angular_response(csrd_resistance r, const csrd_pin *pin,
                                  double response[MOTIONS][MOTIONS])
{
    memset(r.momentum, 0, sizeof r.momentum);
    memset(r.flow, 0, sizeof r.flow);
    for (int j = 0; j < MOTIONS; j++) {
        double unit[MOTIONS] = {0};
        unit[j] = 1;
        csrd_rigid motion = {0};
        csrd_pin_add_motion(pin, unit, &motion);
        find_angular_push(&r, pin, &motion, -1, response[j]);
    }
}

/* The same in closed form, for a cell that acts at one point. */
CSRD_INLINE void find_response(const csrd_resistance *r, const double lever[3],
                               double response[MOTIONS][MOTIONS])
{
#pragma GCC unroll 3
    for (int i = 0; i < 3; i++) {
        const double *own = r->matrix[i];
        const double row[3] = {r->mass * own[0], r->mass * own[1], r->mass * own[2]};
        double by_spin[3];
        csrd_cross(lever, row, by_spin);
#pragma GCC unroll 3
        for (int j = 0; j < 3; j++) {
            response[j][i] = row[j];
            response[3 + j][i] = by_spin[j];
        }
    }
#pragma GCC unroll 6
    for (int j = 0; j < MOTIONS; j++)
        csrd_cross(lever, response[j], &response[j][3]);
}

CSRD_INLINE void weigh(csrd_pin_worker *worker, const csrd_surface *surface, const csrd_pin *pin,
                       const csrd_resistance *r, bool is_angular, double heat, double per_speed)
{
    const bool responds = surface->recoils && !surface->slip;
    double terms[TERMS], push[MOTIONS] = {0};
    if (!surface->slip && is_angular) {
        find_angular_push(r, pin, &pin->pinning.about, per_speed, push);
    } else if (!surface->slip) {
        find_loss(r, r->momentum, pin->pinning.about.velocity, r->mass, per_speed, push);
        csrd_cross(pin->lever, push, &push[3]);
    }
    heat *= per_speed * per_speed;
    _Static_assert(PUSH == 0 && HEAT == 6, "the order of the terms");
    pair *pairs = (pair *)terms; /* stored as they will be loaded, or the loads would stall */
    pairs[0] = (pair){push[0], push[1]};
    pairs[1] = (pair){push[2], push[3]};
    pairs[2] = (pair){push[4], push[5]};
    pairs[3] = (pair){heat, 0};
    const double squared = csrd_dot(push, push) + (is_angular ? csrd_dot(&push[3], &push[3]) : 0);
    const bool is_usual = 2 * squared + heat * heat < USUAL_TERM * USUAL_TERM;
    if (!responds) {
        add_to_share(worker, pin->surface, terms, FIXED_TERMS, is_usual);
        return;
    }
    if (is_angular)
        find_angular_response(*r, pin, (double(*)[MOTIONS]) & terms[RESPONSE]);
    else
        find_response(r, pin->lever, (double(*)[MOTIONS]) & terms[RESPONSE]);
    add_to_share(worker, pin->surface, terms, TERMS,
                 is_usual && (is_angular ? 8 : 2.1) * r->mass < USUAL_TERM);
}

/* A tile's cells ------------------------------------------------------------------------------- */

static void pin_to_body(const csrd_fluid *fluid, const csrd_surface *body, const double offset[3],
                        csrd_pin *pin)
{
    const bool is_angular = fluid->rule->lengths > 0;
    const bool is_porous = csrd_shape_is_porous(&body->shape);
    const double per_arm = 1 / csrd_arm_of(body, fluid);
    csrd_rigid *about = &pin->pinning.about;
    double normal[3], nearest[3] = {0}, turning[3];
    if (!is_porous)
        (void)csrd_find_nearest(body, &fluid->lattice, 0, offset, normal, nearest);
    const double *lever = is_angular || is_porous ? offset : nearest;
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

static void start_pin(const csrd_fluid *fluid, const csrd_surface *surface, const csrd_cut *cut,
                      csrd_pin *pin)
{
    pin->surface = cut->surface;
    pin->pinning.scale_less_one = 0;
    pin->pinning.scales_about_pin =
        fluid->rule->has_one_centre && !surface->slip && !surface->recoils;
    if (!csrd_surface_is_fixed(surface)) {
        pin_to_body(fluid, surface, cut->offset, pin);
        return;
    }
    pin->spin_per_motion = 0;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        pin->lever[axis] = pin->pinning.about.spin[axis] = 0;
        pin->pinning.about.velocity[axis] = surface->solid->boundary.sliding[axis];
    }
}

static bool is_warm(const csrd_scene *scene, int32_t number)
{
    return csrd_scene_surface(scene, number)->kT > 0 && !scene->fluid->rule->redraws;
}

/* Starts a pin for each of the cuts that has particles, and returns their number. */
static int gather_pins(const csrd_scene *scene, const csrd_cut *cuts, int64_t count, csrd_pin *pins,
                       csrd_pin_worker *worker, bool *any_warm)
{
    const csrd_fluid *fluid = scene->fluid;
    csrd_pin_batch *batch = &worker->batch;
    int made = 0;
    for (const csrd_cut *cut = cuts; cut < cuts + count; cut++) {
        if (cut->surface == CSRD_NO_SURFACE)
            continue;
        pins[made].cell = csrd_cells_index(fluid->cells, &fluid->lattice, cut->cell);
        csrd_total_cell(worker->plan, pins[made].cell, is_warm(scene, cut->surface),
                        fluid->rule->moments > 0 ? batch->moments[made] : NULL,
                        &batch->totals[made]);
        if (batch->totals[made].particles == 0)
            continue;
        start_pin(fluid, csrd_scene_surface(scene, cut->surface), cut, &pins[made]);
        batch->ids[made++] = csrd_lattice_cell_id(&fluid->lattice, cut->cell);
        *any_warm |= is_warm(scene, cut->surface);
    }
    return made;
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
        memcpy(pin->pinning.quaternion, batch->rotations[k].quaternion, sizeof(double[4]));
        fluid->rule->resist(&batch->totals[k], &pin->pinning, &best_fit, &batch->resistances[k]);
    }
    /* In a loop of its own, which does not have to wait for those stores. */
    const double per_speed = 1 / fluid->thermal_speed;
    for (int k = 0; k < made; k++) {
        const csrd_surface *surface = csrd_scene_surface(scene, pins[k].surface);
        if (is_angular)
            weigh(worker, surface, &pins[k], &batch->resistances[k], true, heats[k], per_speed);
        else
            weigh(worker, surface, &pins[k], &batch->resistances[k], false, heats[k], per_speed);
    }
    worker->pins.count += made;
}

void csrd_pin_tile(csrd_pin_worker *worker, const csrd_scene *scene, const csrd_tile *tile)
{
    csrd_find_cuts(scene, worker->plan->collision.shift, tile, &worker->images, &worker->cuts);
    const int64_t count = worker->cuts.list.count;
    if (!CSRD_RESERVE(&worker->pins, worker->pins.count + count)) {
        worker->cuts.out_of_memory = true;
        return;
    }
    for (int64_t done = 0; done < count; done += CSRD_BATCH)
        pin_cuts(worker, scene, worker->cuts.list.items + done,
                 count - done < CSRD_BATCH ? count - done : CSRD_BATCH);
}

static void add_share(const csrd_scene *scene, const csrd_share *part, csrd_sum sums[TERMS])
{
    const csrd_surface *surface = csrd_scene_surface(scene, part->surface);
    const int count = surface->recoils && !surface->slip ? TERMS : FIXED_TERMS;
    const double rounder = ROUNDER;
    uint64_t rounders;
    memcpy(&rounders, &rounder, sizeof rounders);
    rounders *= (uint64_t)part->cells;
    for (int k = 0; k < count; k++) {
        const csrd_signed_sum quanta = (int64_t)(part->words[k] - rounders);
        sums[k] += part->cells > 0 ? (csrd_sum)quanta * csrd_sum_term(QUANTUM)
                                   : csrd_sum_term(part->terms[k]);
    }
}

void csrd_add_shares(const csrd_pin_worker *worker, const csrd_scene *scene,
                     csrd_sum (*sums)[TERMS])
{
    for (int64_t k = 0; k < worker->shares.count; k++)
        add_share(scene, &worker->shares.items[k], sums[worker->shares.items[k].surface]);
}
