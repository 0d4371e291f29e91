#include "kinetic/ring.h"

#include "base/memory.h"
#include "kinetic/propagator.h"
#include "kinetic/waves.h"

#include <math.h>

/* In inverse cells. Pairs share a cell only as far as their wave vector is below the first, and
 * beyond the second they follow hydrodynamics, unless particles fly straight for longer. */
#define HIGHEST_WAVE (4 * CSRD_PI)
#define HYDRODYNAMIC_WAVE 0.2
#define ORDER 2

typedef struct ring {
    const csrd_ring_task *task;
    const csrd_operator *collision;
    csrd_waves waves;
    /* A gradient makes the pairs that the flux holds when time runs backward. */
    csrd_sources fluxes, drives;
    csrd_stack stack;
    csrd_transport_parts sum;
} ring;

/* The transform of the chance that two particles share a cell, with its gradient. */
typedef struct overlap {
    double value, slope[3];
} overlap;

static overlap overlap_at(const double k[3])
{
    double factor[3], slope[3];
    for (int axis = 0; axis < 3; axis++) {
        const double half = k[axis] / 2, sinc = half == 0 ? 1 : sin(half) / half;
        factor[axis] = sinc * sinc;
        slope[axis] = fabs(half) < 1e-4 ? -half / 3 : sinc * (cos(half) - sinc) / half;
    }
    return (overlap){factor[0] * factor[1] * factor[2],
                     {slope[0] * factor[1] * factor[2], factor[0] * slope[1] * factor[2],
                      factor[0] * factor[1] * slope[2]}};
}

/* Quantities whose gradients drive each other's fluxes. */
typedef struct family {
    int first, count;
} family;

static family family_of(const ring *r, int kind)
{
    const bool is_missing = kind == CSRD_RING_HEAT && r->collision->fate != CSRD_FATE_KEPT;
    if (!(r->task->wanted & kind) || is_missing)
        return (family){0};
    if (kind == CSRD_RING_STRESS)
        return (family){CSRD_QUANTITY_MOMENTUM, r->waves.dim};
    return (family){kind == CSRD_RING_HEAT ? CSRD_QUANTITY_HEAT : CSRD_QUANTITY_LABEL, 1};
}

static void add_drives(ring *r, family f, overlap w)
{
    const int dim = r->waves.dim;
    for (int drive = 0; drive < f.count * dim; drive++) {
        const int quantity = f.first + drive / dim, axis = drive % dim;
        csrd_stack_add(&r->stack, drive, w.value, &r->drives.kinetic[quantity][axis]);
        csrd_stack_add(&r->stack, drive, -w.slope[axis], &r->drives.collisional[quantity]);
    }
}

static void add_fluxes(ring *r, family f, overlap w, double weight)
{
    const int dim = r->waves.dim;
    for (int drive = 0; drive < f.count * dim; drive++)
        for (int a = f.first; a < f.first + f.count; a++) {
            const int c = f.first + drive / dim, d = drive % dim;
            const double passed = csrd_stack_dot(&r->stack, drive, &r->fluxes.collisional[a]);
            for (int b = 0; b < dim; b++) {
                r->sum.kinetic[a][b][c][d] +=
                    weight * w.value * csrd_stack_dot(&r->stack, drive, &r->fluxes.kinetic[a][b]);
                r->sum.collisional[a][b][c][d] += weight * w.slope[b] * passed;
            }
        }
}

static void add_wave(ring *r, const double k[3], double weight)
{
    const double path = r->task->path, per_cell = r->task->model.per_cell;
    const int n = r->collision->basis.count, dim = r->waves.dim;
    const overlap w = overlap_at(k);
    const csrd_step_matrix flight = csrd_flight_matrix(
        &r->collision->basis, (const double[]){k[0] * path, k[1] * path, k[2] * path});
    const csrd_step_matrix fluid = csrd_step_matrix_of(r->collision, w.value, &flight);

    const family label = family_of(r, CSRD_RING_DIFFUSION);
    if (label.count > 0) {
        const csrd_step_matrix tagged = csrd_step_matrix_of(r->collision, 0, &flight);
        csrd_stack_clear(&r->stack, n, dim);
        add_drives(r, label, w);
        csrd_stack_propagate(&r->stack, &flight, &tagged, &fluid, dim + 2);
        add_fluxes(r, label, w, weight * per_cell / path);
    }
    /* The pairs of heat stay antisymmetric and those of momentum symmetric, so they share room. */
    const family heat = family_of(r, CSRD_RING_HEAT), stress = family_of(r, CSRD_RING_STRESS);
    if (heat.count + stress.count > 0) {
        csrd_stack_clear(&r->stack, n, stress.count > 0 ? dim * dim : dim);
        add_drives(r, heat, w);
        add_drives(r, stress, w);
        csrd_stack_propagate(&r->stack, &flight, &fluid, &fluid, dim + 2);
        add_fluxes(r, heat, w, weight * per_cell * per_cell / (2 * path));
        add_fluxes(r, stress, w, weight * per_cell * per_cell / (2 * path));
    }
}

static bool is_square(const csrd_waves *waves)
{
    return waves->box[0] == waves->box[1];
}

/* The longest waves of a huge box would lose their decay in rounding, so shorter ones in the same
 * direction stand in. An odd fluid has no mirror in y, but a square box makes up for that below. */
static void visit_wave(void *context, const double k[3], double weight)
{
    ring *r = context;
    const double scale = fmax(1, r->waves.lowest / 20 / fmax(k[0], fmax(k[1], k[2])));
    const int sides = is_square(&r->waves) || k[0] == 0 || k[1] == 0 ? 1 : 2;
    for (int side = 0; side < sides; side++)
        add_wave(r, (const double[]){scale * k[0], (side ? -scale : scale) * k[1], scale * k[2]},
                 weight * scale * scale / sides);
}

/* An index of a coefficient after a quarter turn about z. `x` is the index that stands for x. */
static int turn_index(int index, int x, double *sign)
{
    if (index == x + 1)
        *sign = -*sign;
    return index == x ? x + 1 : index == x + 1 ? x : index;
}

/* Adds in the waves that were not visited: their mirror images in z, and in a square box those a
 * quarter turn away. */
static void complete(const csrd_waves *waves, csrd_coefficients visited, csrd_coefficients all)
{
    const int z = CSRD_QUANTITY_MOMENTUM + CSRD_Z;
    for (int flux = 0; flux < 3 * CSRD_QUANTITIES; flux++)
        for (int drive = 0; drive < 3 * CSRD_QUANTITIES; drive++) {
            const int a = flux / 3, b = flux % 3, c = drive / 3, d = drive % 3;
            double sign = 1;
            const int ta = turn_index(a, CSRD_QUANTITY_MOMENTUM, &sign);
            const int tb = turn_index(b, CSRD_X, &sign);
            const int tc = turn_index(c, CSRD_QUANTITY_MOMENTUM, &sign);
            const int td = turn_index(d, CSRD_X, &sign);
            const double own = visited[a][b][c][d], turned = sign * visited[ta][tb][tc][td];
            const bool is_odd_in_z = ((a == z) + (b == CSRD_Z) + (c == z) + (d == CSRD_Z)) % 2;
            all[a][b][c][d] = is_odd_in_z ? 0 : is_square(waves) ? (own + turned) / 2 : own;
        }
}

static bool find_drives(const csrd_ring_task *task, csrd_sources *drives)
{
    csrd_model reversed = task->model;
    reversed.theta = -reversed.theta;
    csrd_operator *collision = csrd_operator_create(&reversed, task->thermostat, CSRD_PAIR_DEGREE);
    const bool found = collision && csrd_sources_find(collision, task->path, drives);
    free(collision);
    return found;
}

bool csrd_ring_correct(const csrd_ring_task *task, csrd_transport_parts *correction)
{
    ring *r = csrd_allocate_zeroed(1, sizeof *r);
    csrd_operator *collision =
        csrd_operator_create(&task->model, task->thermostat, CSRD_PAIR_DEGREE);
    const bool is_ready = r && collision && csrd_sources_find(collision, task->path, &r->fluxes) &&
                          find_drives(task, &r->drives);
    if (is_ready) {
        r->task = task;
        r->collision = collision;
        r->waves = (csrd_waves){.dim = task->model.dim,
                                .box = {task->box[0], task->box[1], task->box[2]},
                                .highest = HIGHEST_WAVE,
                                .lowest = HYDRODYNAMIC_WAVE / fmax(1, task->path * task->memory),
                                .order = ORDER};
        csrd_waves_visit(&r->waves, visit_wave, r);
        complete(&r->waves, r->sum.kinetic, correction->kinetic);
        complete(&r->waves, r->sum.collisional, correction->collisional);
    }
    free(collision);
    free(r);
    return is_ready;
}
