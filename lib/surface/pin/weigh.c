#include "surface/pin/weigh.h"

#include "fluid/bath.h"
#include "fluid/cell_totals.h"
#include "kernel/gamma.h"
#include "surface/shape/shapes.h"
#include "thermostat/thermostat.h"

#include <string.h>

typedef double pair __attribute__((vector_size(16), aligned(8), may_alias));

/* Adding this rounds a term below USUAL_TERM to whole quanta, held in the low bits. */
#define QUANTUM 0x1p-43
#define ROUNDER (0x1.8p52 * QUANTUM)
#define USUAL_TERM 0x1p8
#define MOST_IN_A_SHARE 2048

/* For each unit of mass. Below it, a fit's rounding of 1e-14 would be over 1e-7 of the energy. */
#define LEAST_INERTIA 1e-7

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

/* What a cell trades ----------------------------------------------------------------------------
 */

/* Takes the sums of w·y, w and w·r for some weight w, and gives that of w·matrix·(y − U(r)). */
CSRD_INLINE void weighted_loss(const csrd_resistance *r, const csrd_rigid *about, const double y[3],
                               double weight, const double offset[3], double loss[3])
{
    double relative[3] = {0};
    if (r->is_angular)
        csrd_cross(about->spin, offset, relative);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        relative[axis] = y[axis] - weight * about->velocity[axis] - relative[axis];
    csrd_apply(r->matrix, relative, loss);
}

/* The push on a body's motions, times `factor`, from a cell that is pinned `about`. Under an
 * angular rule the body takes the cell's true change of angular momentum. So the total is
 * conserved, and fluid that turns with a body feels nothing. */
CSRD_INLINE void find_push(const csrd_resistance *r, const csrd_pin *pin, const csrd_rigid *about,
                           double factor, double push[MOTIONS])
{
    weighted_loss(r, about, r->momentum, r->mass, r->offset, push);
    csrd_cross(pin->lever, push, &push[3]);
    if (r->is_angular) {
        double by_offset[3][3];
        for (int a = 0; a < 3; a++)
            weighted_loss(r, about, r->flow[a], r->offset[a], r->spread[a], by_offset[a]);
        for (int a = 0; a < 3; a++)
            push[3 + a] += pin->spin_per_motion * (by_offset[(a + 1) % 3][(a + 2) % 3] -
                                                   by_offset[(a + 2) % 3][(a + 1) % 3]);
    }
#pragma GCC unroll 6
    for (int i = 0; i < MOTIONS; i++)
        push[i] *= factor;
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
        find_push(&r, pin, &motion, -1, response[j]);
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

static void weigh(csrd_pin_worker *worker, const csrd_scene *scene, const csrd_cell_total *total,
                  const csrd_pin *pin, const csrd_rigid *best_fit, double heat)
{
    const csrd_surface *surface = csrd_scene_surface(scene, pin->surface);
    const double per_speed = 1 / scene->fluid->thermal_speed;
    const bool responds = surface->recoils && !surface->slip;
    double terms[TERMS], push[MOTIONS] = {0};
    csrd_resistance r;
    if (!surface->slip) {
        scene->fluid->rule->resist(total, &pin->pinning, best_fit, &r);
        find_push(&r, pin, &pin->pinning.about, per_speed, push);
    }
    _Static_assert(PUSH == 0 && HEAT == 6, "the order of the terms");
    pair *pairs = (pair *)terms; /* stored as they will be loaded, or the loads would stall */
    pairs[0] = (pair){push[0], push[1]};
    pairs[1] = (pair){push[2], push[3]};
    pairs[2] = (pair){push[4], push[5]};
    pairs[3] = (pair){heat * per_speed * per_speed, 0};
    if (responds && r.is_angular)
        find_angular_response(r, pin, (double(*)[MOTIONS]) & terms[RESPONSE]);
    else if (responds)
        find_response(&r, pin->lever, (double(*)[MOTIONS]) & terms[RESPONSE]);
    const double most_response = responds ? (r.is_angular ? 8 : 2.1) * total->mass : 0;
    const bool is_usual =
        most_response < USUAL_TERM && fabs(terms[HEAT]) < USUAL_TERM &&
        csrd_dot(push, push) + csrd_dot(&push[3], &push[3]) < USUAL_TERM * USUAL_TERM;
    add_to_share(worker, pin->surface, terms, responds ? TERMS : FIXED_TERMS, is_usual);
}

/* Its temperature --------------------------------------------------------------------------------
 */

/* Whether over two particles lie so nearly on a line that the spin about it is ill defined. That
 * does not depend on their velocities, so leaving them alone keeps equilibrium. */
static bool is_nearly_a_line(const csrd_cell_total *total)
{
    const double *offset = &total->moments[CSRD_MOMENT_OFFSET];
    double trace = 0, squares = 0;
    for (int a = 0; a < 3; a++)
        for (int b = a; b < 3; b++) {
            const double spread =
                total->moments[csrd_spread_moment(a, b)] - offset[a] * offset[b] / total->mass;
            trace += a == b ? spread : 0;
            squares += (a == b ? 1 : 2) * spread * spread;
        }
    return total->particles > 2 &&
           (trace * trace - squares) / 2 < LEAST_INERTIA * total->mass * trace;
}

static void set_column(csrd_cell_totals *columns, int k, const csrd_cell_total *total, int moments)
{
    columns->particles[k] = total->particles;
    columns->mass[k] = total->mass;
    columns->squares[k] = total->squares;
    for (int axis = 0; axis < 3; axis++)
        columns->momentum[axis][k] = total->momentum[axis];
    for (int moment = 0; moment < moments; moment++)
        columns->moments[moment][k] = total->moments[moment];
}

/* The rule's own loops find each cell's thermal motion, as they will when they decide it. Then each
 * gets a gamma variate whose shape is half of its freedom. */
static void draw_energies(const csrd_fluid *fluid, const csrd_pin *pins, int count,
                          csrd_pin_batch *batch)
{
    csrd_cell_centres *fits = &batch->fits;
    const int padded = csrd_round_up_to_lanes(count);
    for (int k = 0; k < padded; k++)
        set_column(&batch->columns, k, &batch->totals[k < count ? k : 0], fluid->rule->moments);
    fluid->loops->average(&batch->columns, count, fits);
    fluid->rule->fit(&batch->columns, count, fluid->lattice.dim, fits);
    for (int k = 0; k < padded; k++) {
        for (int axis = 0;
             k < count && pins[k].pinning.scales_about_pin && axis < fluid->lattice.dim; axis++) {
            const double drift = fits->velocity[axis][k] - pins[k].pinning.about.velocity[axis];
            fits->thermal[k] += batch->totals[k].mass * drift * drift;
            fits->freedom[k]++;
        }
        batch->shapes[k] = k < count && fits->freedom[k] > 2 ? fits->freedom[k] / 2 : 1;
    }
    csrd_gamma_drawer *draw_gammas = CSRD_SIMD_PICK(fluid->options.kernel, csrd_draw_gammas);
    draw_gammas(&(csrd_gamma_batch){fluid->options.seed, CSRD_RANDOM_CUT_CELL, fluid->step, count,
                                    batch->ids, batch->shapes},
                batch->gammas);
}

static void find_best_fit(const csrd_pin_batch *batch, int k, csrd_rigid *best_fit)
{
    const csrd_cell_total *total = &batch->totals[k];
    double carried[3];
    for (int axis = 0; axis < 3; axis++)
        best_fit->spin[axis] = batch->fits.spin[axis][k];
    csrd_cross(best_fit->spin, &total->moments[CSRD_MOMENT_OFFSET], carried);
    for (int axis = 0; axis < 3; axis++)
        best_fit->velocity[axis] = batch->fits.velocity[axis][k] - carried[axis] / total->mass;
}

/* Sets the scale factor of the batch's cell `k`, and returns the heat that it loses. With under
 * three degrees of freedom the energy is too often tiny, and scaling it would scale its rounding.
 */
static double redraw(const csrd_fluid *fluid, const csrd_pin_batch *batch, int k, double kT,
                     csrd_pin *pin)
{
    const csrd_cell_total *total = &batch->totals[k];
    const double thermal = batch->fits.thermal[k], target = 2 * kT * batch->gammas[k];
    const double rounding =
        CSRD_LEAST_THERMAL_QUANTA * csrd_square_quantum(fluid->cells->scale) * total->particles +
        CSRD_LEAST_THERMAL_SHARE * total->squares;
    if (batch->fits.freedom[k] < 3 || !(thermal > rounding) ||
        (fluid->rule->lengths > 0 && fluid->lattice.dim == 3 && is_nearly_a_line(total)))
        return 0;
    pin->pinning.scale_less_one = sqrt(target / thermal) - 1;
    return (thermal - target) / 2;
}

/* A tile's cells ----------------------------------------------------------------------------------
 */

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
        draw_energies(fluid, pins, made, batch);
    csrd_rigid best_fit = {0}; /* without a scale factor, any will do */
    for (int k = 0; k < made; k++) {
        csrd_pin *pin = &pins[k];
        double heat = 0;
        memcpy(pin->pinning.quaternion, batch->rotations[k].quaternion, sizeof(double[4]));
        if (fluid->rule->redraws) /* its noise has the temperature that it would have anyway */
            pin->pinning.scale_less_one =
                sqrt(csrd_thermostats_kT(worker->plan, batch->ids[k]) / fluid->options.model.kT) -
                1;
        else if (any_warm && is_warm(scene, pin->surface))
            heat = redraw(fluid, batch, k, csrd_scene_surface(scene, pin->surface)->kT, pin);
        if (any_warm && fluid->rule->lengths > 0)
            find_best_fit(batch, k, &best_fit);
        weigh(worker, scene, &batch->totals[k], pin, &best_fit, heat);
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
