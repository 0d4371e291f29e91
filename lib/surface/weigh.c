/* Pinning the cut cells one by one, and weighing what each would trade with its surface if that
 * kept its velocity; see pins.c. */
#include "surface/pin.h"

#include "fluid/cell_totals.h"
#include "kernel/gamma.h"

#include <string.h>

typedef double pair __attribute__((vector_size(16), aligned(8), may_alias));

/* Adding this rounds a term below USUAL_TERM to whole quanta, held in the low bits. */
#define QUANTUM 0x1p-43
#define ROUNDER (0x1.8p52 * QUANTUM)
#define USUAL_TERM 0x1p8
#define MOST_IN_A_SHARE 2048

/* The terms of a run of one surface's cells, in quanta; or of one unusual cell, as they are. */
typedef struct share {
    int32_t surface, cells; /* no cells marks the unusual one */
    union {
        uint64_t words[TERMS]; /* each holds `cells` times the rounder's bits as well */
        double terms[TERMS];
    };
} share;

CSRD_INLINE void add_to_share(csrd_surface_worker *worker, int32_t surface, const double *terms,
                              int count, bool is_usual)
{
    typedef uint64_t words __attribute__((vector_size(16), aligned(8), may_alias));
    csrd_list *shares = &worker->shares;
    share *last = shares->count > 0 ? (share *)shares->items + shares->count - 1 : NULL;
    if (!last || !is_usual || last->surface != surface || last->cells % MOST_IN_A_SHARE == 0) {
        last = csrd_list_extend(shares, 1, sizeof *last);
        worker->pilot.out_of_memory |= !last;
        if (!last)
            return;
        *last = (share){.surface = surface};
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

/* A cell of mass m gains −m·(1 − R)·(its mean − the surface's velocity). */
static void find_response(const double q[4], double m, const double direction[3],
                          double response[MOTIONS][MOTIONS])
{
    const double x = m * q[0], y = m * q[1], z = m * q[2];
    const double grip[3][3] = {{y * q[1] + z * q[2], z * q[3] - x * q[1], -x * q[2] - y * q[3]},
                               {-x * q[1] - z * q[3], x * q[0] + z * q[2], x * q[3] - y * q[2]},
                               {y * q[3] - x * q[2], -y * q[2] - x * q[3], x * q[0] + y * q[1]}};
#pragma GCC unroll 3
    for (int i = 0; i < 3; i++) {
        double by_spin[3];
        csrd_cross(direction, grip[i], by_spin);
#pragma GCC unroll 3
        for (int j = 0; j < 3; j++) {
            response[j][i] = grip[i][j];
            response[3 + j][i] = by_spin[j];
        }
    }
#pragma GCC unroll 6
    for (int j = 0; j < MOTIONS; j++)
        csrd_cross(direction, response[j], &response[j][3]);
}

/* What plain SRD redraws is the motion about the cell's mean, or about the surface if that pins it
 * and cannot recoil. */
static bool redraws_about_mean(const csrd_surface *surface)
{
    return surface->slip || surface->recoils;
}

static double freedom_of(const csrd_fluid *fluid, const csrd_surface *surface,
                         const csrd_cell_total *total)
{
    return fluid->lattice.dim * (total->particles - redraws_about_mean(surface));
}

static double thermal_of(const csrd_surface *surface, const csrd_cell_total *total,
                         const csrd_pin *taken)
{
    double thermal = total->squares;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        const double about = redraws_about_mean(surface) ? total->momentum[axis] / total->mass
                                                         : taken->centre.velocity[axis];
        thermal -= about * (2 * total->momentum[axis] - total->mass * about);
    }
    return thermal;
}

static void weigh_pin(csrd_surface_worker *worker, const csrd_cell_total *total,
                      const double quaternion[4], double gamma, csrd_pin *taken)
{
    const csrd_fluid *fluid = worker->pilot.scene->fluid;
    const csrd_surface *surface = csrd_scene_surface(worker->pilot.scene, taken->surface);
    const double per_speed = 1 / fluid->thermal_speed;
    const bool responds = surface->recoils && !surface->slip;
    double heat = 0, before[3], after[3], push[3], torque[3];
    if (surface->kT > 0) {
        const double thermal = thermal_of(surface, total, taken);
        if (csrd_pin_can_redraw(fluid, total, thermal, freedom_of(fluid, surface, total)))
            heat = csrd_pin_redraw(surface, thermal, gamma, taken) * per_speed * per_speed;
    }

    /* A collision is linear, so it does to the relative momentum what it does to each velocity. */
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        before[axis] = after[axis] =
            total->momentum[axis] - total->mass * taken->centre.velocity[axis];
    if (!surface->slip)
        csrd_rotate_and_scale(
            quaternion,
            &(csrd_cell_centre){.scale_less_one = responds ? 0 : taken->centre.scale_less_one},
            after);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        push[axis] = (before[axis] - after[axis]) * per_speed;
    csrd_cross(taken->lever, push, torque);
    const bool is_usual = 4 * total->mass < USUAL_TERM && fabs(heat) < USUAL_TERM &&
                          2 * csrd_dot(push, push) < USUAL_TERM * USUAL_TERM;
    double terms[TERMS];
    _Static_assert(PUSH == 0 && HEAT == 6, "the order of the terms");
    pair *pairs = (pair *)terms; /* stored as they will be loaded, or the loads would stall */
    pairs[0] = (pair){push[0], push[1]};
    pairs[1] = (pair){push[2], torque[0]};
    pairs[2] = (pair){torque[1], torque[2]};
    pairs[3] = (pair){heat, 0};
    if (responds)
        find_response(quaternion, total->mass, taken->lever,
                      (double(*)[MOTIONS]) & terms[RESPONSE]);
    add_to_share(worker, taken->surface, terms, responds ? TERMS : FIXED_TERMS, is_usual);
}

static void weigh_grip(csrd_surface_worker *worker, const double quaternion[4], csrd_pin *taken)
{
    const csrd_surface *surface = csrd_scene_surface(worker->pilot.scene, taken->surface);
    double terms[TERMS];
    csrd_pin_weigh_grip(worker->pilot.scene, quaternion, taken, terms);
    const int count = surface->recoils && !surface->slip ? TERMS : FIXED_TERMS;
    bool is_usual = true;
    for (int k = 0; k < count; k++)
        is_usual &= fabs(terms[k]) < USUAL_TERM;
    add_to_share(worker, taken->surface, terms, count, is_usual);
}

static void start_pin(const csrd_scene *scene, const csrd_cut *cut, int64_t cell, csrd_pin *made)
{
    const csrd_surface *surface = csrd_scene_surface(scene, cut->surface);
    double *velocity = made->centre.velocity;
    made->cell = cell;
    made->id = csrd_lattice_cell_id(&scene->fluid->lattice, cut->cell);
    made->surface = cut->surface;
    made->centre.scale_less_one = made->lever[0] = made->lever[1] = made->lever[2] = 0;
    memcpy(velocity, surface->centre.path.velocity, sizeof made->centre.velocity);
    if (csrd_surface_is_fixed(surface))
        return;
    csrd_surface_direction(surface, cut->offset, made->lever);
    if (surface->form != CSRD_FORM_SITES &&
        !csrd_is_angular(scene->fluid->options.model.collision)) {
        csrd_surface_add_sliding(surface, surface->spin, made->lever, velocity);
        return;
    }
    double turning[3];
    csrd_surface_add_sliding(surface, (const double[3]){0}, made->lever, velocity);
    csrd_cross(surface->spin, cut->offset, turning);
    for (int axis = 0; axis < 3; axis++) {
        velocity[axis] += turning[axis];
        made->lever[axis] = cut->offset[axis] / surface->centre.radius;
    }
}

/* Pins whose random numbers are drawn together. */
typedef struct pin_batch {
    csrd_cell_collision collisions[CSRD_BATCH];
    csrd_cell_total totals[CSRD_BATCH];
    uint64_t ids[CSRD_BATCH];
    double shapes[CSRD_BATCH], gammas[CSRD_BATCH];
    int count;
    bool any_warm;
} pin_batch;

static void gather_pins(const csrd_scene *scene, const csrd_cut *cuts, int64_t count,
                        csrd_pin *pins, pin_batch *batch)
{
    const csrd_fluid *fluid = scene->fluid;

    int made = 0;
    batch->any_warm = false;
    for (const csrd_cut *cut = cuts; cut < cuts + count; cut++) {
        if (cut->surface == CSRD_NO_SURFACE)
            continue;
        const int64_t cell = csrd_cells_index(fluid->cells, &fluid->lattice, cut->cell);
        const csrd_surface *surface = csrd_scene_surface(scene, cut->surface);
        const bool is_warm = surface->kT > 0 && !fluid->rule->pin;
        csrd_cell_total *total = &batch->totals[made];
        csrd_total_cell(scene->plan, cell, is_warm, NULL, total);
        if (total->particles == 0)
            continue;
        start_pin(scene, cut, cell, &pins[made]);
        const double freedom = freedom_of(fluid, surface, total);
        batch->ids[made] = pins[made].id;
        batch->shapes[made++] = freedom > 2 ? freedom / 2 : 1;
        batch->any_warm |= is_warm;
    }
    batch->count = made;
    for (; made % CSRD_MOST_LANES != 0; made++)
        batch->shapes[made] = 1;
}

/* Pins up to CSRD_BATCH cuts. */
static void pin_cuts(csrd_surface_worker *worker, const csrd_cut *cuts, int64_t count)
{
    const csrd_fluid *fluid = worker->pilot.scene->fluid;
    csrd_pin *pins = (csrd_pin *)worker->pins.items + worker->pins.count;
    pin_batch batch;
    gather_pins(worker->pilot.scene, cuts, count, pins, &batch);
    csrd_draw_rotations(fluid, &worker->pilot.scene->plan->collision, batch.ids, batch.count,
                        batch.collisions);
    csrd_gamma_drawer *draw_gammas = CSRD_SIMD_PICK(fluid->options.kernel, csrd_draw_gammas);
    if (batch.any_warm)
        draw_gammas(&(csrd_gamma_batch){fluid->options.seed, CSRD_RANDOM_CUT_CELL, fluid->step,
                                        batch.count, batch.ids, batch.shapes},
                    batch.gammas);
    for (int k = 0; k < batch.count; k++)
        if (fluid->rule->pin)
            weigh_grip(worker, batch.collisions[k].quaternion, &pins[k]);
        else
            weigh_pin(worker, &batch.totals[k], batch.collisions[k].quaternion,
                      batch.any_warm ? batch.gammas[k] : 0, &pins[k]);
    worker->pins.count += batch.count;
}

void csrd_pin_tile(void *context, int64_t index, int thread)
{
    csrd_surfaces *surfaces = context;
    csrd_surface_worker *worker = &surfaces->workers[thread];
    csrd_find_cuts(worker, &surfaces->scene.fluid->tiles->tile[index]);
    const int64_t count = worker->cuts.count;
    if (!csrd_list_reserve(&worker->pins, worker->pins.count + count, sizeof(csrd_pin))) {
        worker->pilot.out_of_memory = true;
        return;
    }
    for (int64_t done = 0; done < count; done += CSRD_BATCH)
        pin_cuts(worker, (const csrd_cut *)worker->cuts.items + done,
                 count - done < CSRD_BATCH ? count - done : CSRD_BATCH);
}

static void add_share(const csrd_scene *scene, const share *part, csrd_sum sums[TERMS])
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

void csrd_add_shares(const csrd_surface_worker *worker, csrd_sum (*sums)[TERMS])
{
    const share *shares = worker->shares.items;
    for (int64_t k = 0; k < worker->shares.count; k++)
        add_share(worker->pilot.scene, &shares[k], sums[shares[k].surface]);
}
