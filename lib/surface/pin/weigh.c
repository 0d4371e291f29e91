/* Weighing what each pinned cell would trade with its surface if that kept its velocity; see
 * pins.c. */
#include "surface/pin/pin.h"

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
    double turning[3], lag[3],
        losses[3][3]; /* the last are summed with the weights r_x, r_y, r_z */
    csrd_cross(about->spin, r->offset, turning);
    for (int b = 0; b < 3; b++)
        lag[b] = factor * (r->momentum[b] - turning[b] - r->mass * about->velocity[b]);
    csrd_apply(r->matrix, lag, push);
    for (int a = 0; a < 3; a++) {
        const double centre = r->offset[a] / r->mass;
        double relative[3];
        csrd_cross(about->spin, r->spread[a], turning);
        for (int b = 0; b < 3; b++)
            relative[b] =
                factor * (r->flow[a][b] - turning[b] - r->offset[a] * about->velocity[b]) -
                centre * lag[b];
        csrd_apply(r->relative, relative, losses[a]);
        for (int b = 0; b < 3; b++)
            losses[a][b] += centre * push[b];
    }
    csrd_cross(pin->lever, push, &push[3]);
    for (int a = 0; a < 3; a++)
        push[3 + a] += pin->spin_per_motion *
                       (losses[(a + 1) % 3][(a + 2) % 3] - losses[(a + 2) % 3][(a + 1) % 3]);
}

void csrd_find_pin_loss(const csrd_fluid *fluid, const csrd_pin *pin, const csrd_resistance *r,
                        double loss[3])
{
    double push[MOTIONS];
    if (fluid->rule->lengths > 0)
        find_angular_push(r, pin, &pin->pinning.about, 1, push);
    else
        find_loss(r, r->momentum, pin->pinning.about.velocity, r->mass, 1, push);
    memcpy(loss, push, 3 * sizeof *loss);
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

/* A plain rule heats a fluid that turns rigidly. The container does that work, and its ledger has
 * it as heat that it gives, so that the books of energy still balance. */
static void add_container_torque(const csrd_pin_worker *worker, const csrd_surface *container,
                                 const csrd_pin *pin, double mass, double push[MOTIONS],
                                 double *heat)
{
    const csrd_fluid *fluid = worker->plan->fluid;
    const csrd_condition *condition = pin->condition;
    double own[3][3], torque[3];
    if (condition->torque_per_mass == 0)
        return;
    csrd_loss_matrix(pin->pinning.own, !fluid->rule->redraws, own);
    csrd_find_container_torque(worker->conditions, container, condition, pin->lever,
                               (const double(*)[3])own, torque);
    for (int axis = 0; axis < 3; axis++)
        push[3 + axis] +=
            mass * torque[axis] / (fluid->thermal_speed * csrd_arm_of(container, fluid));
    *heat -= mass * csrd_dot(torque, container->spin);
}

CSRD_INLINE void weigh(csrd_pin_worker *worker, const csrd_surface *surface, const csrd_pin *pin,
                       const csrd_resistance *r, bool is_angular, double heat, double per_speed)
{
    double terms[TERMS], push[MOTIONS] = {0};
    if (is_angular) {
        find_angular_push(r, pin, &pin->pinning.about, per_speed, push);
    } else {
        find_loss(r, r->momentum, pin->pinning.about.velocity, r->mass, per_speed, push);
        csrd_cross(pin->lever, push, &push[3]);
    }
    if (!is_angular && surface->shape.hollow)
        add_container_torque(worker, surface, pin, r->mass, push, &heat);
    heat *= per_speed * per_speed;
    _Static_assert(PUSH == 0 && HEAT == 6, "the order of the terms");
    pair *pairs = (pair *)terms; /* stored as they will be loaded, or the loads would stall */
    pairs[0] = (pair){push[0], push[1]};
    pairs[1] = (pair){push[2], push[3]};
    pairs[2] = (pair){push[4], push[5]};
    pairs[3] = (pair){heat, 0};
    const double squared = csrd_dot(push, push) + csrd_dot(&push[3], &push[3]);
    const bool is_usual = 2 * squared + heat * heat < USUAL_TERM * USUAL_TERM;
    if (!surface->recoils) {
        add_to_share(worker, pin->surface, terms, FIXED_TERMS, is_usual);
        return;
    }
    if (is_angular)
        find_angular_response(*r, pin, (double(*)[MOTIONS]) & terms[RESPONSE]);
    else
        find_response(r, pin->lever, (double(*)[MOTIONS]) & terms[RESPONSE]);
    add_to_share(worker, pin->surface, terms, TERMS,
                 is_usual &&
                     (is_angular ? 8 : 2.1 * (1 + csrd_dot(pin->lever, pin->lever))) * r->mass <
                         USUAL_TERM);
}

void csrd_weigh_pins(csrd_pin_worker *worker, const csrd_scene *scene, const csrd_pin *pins,
                     int count, const double *heats)
{
    const csrd_pin_batch *batch = &worker->batch;
    const bool is_angular = scene->fluid->rule->lengths > 0;
    const double per_speed = 1 / scene->fluid->thermal_speed;
    for (int k = 0; k < count; k++) {
        const csrd_surface *surface = csrd_scene_surface(scene, pins[k].surface);
        if (is_angular)
            weigh(worker, surface, &pins[k], &batch->resistances[k], true, heats[k], per_speed);
        else
            weigh(worker, surface, &pins[k], &batch->resistances[k], false, heats[k], per_speed);
    }
}

static void add_share(const csrd_scene *scene, const csrd_share *part, csrd_sum sums[TERMS])
{
    const csrd_surface *surface = csrd_scene_surface(scene, part->surface);
    const int count = surface->recoils ? TERMS : FIXED_TERMS;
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

void csrd_add_shares(const csrd_pin_worker *worker, const csrd_scene *scene, csrd_span surfaces,
                     csrd_sum (*sums)[TERMS])
{
    for (int64_t k = 0; k < worker->shares.count; k++) {
        const csrd_share *share = &worker->shares.items[k];
        if (share->surface >= surfaces.first && share->surface < surfaces.end)
            add_share(scene, share, sums[share->surface]);
    }
}
