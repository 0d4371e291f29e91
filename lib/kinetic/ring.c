#include "kinetic/ring.h"

#include "base/memory.h"
#include "kinetic/propagator.h"
#include "kinetic/waves.h"

#include <math.h>
#include <string.h>

/* In inverse cells. Pairs share a cell only as far as their wave vector is below the first, and
 * beyond the second they follow hydrodynamics, unless particles fly straight for longer. */
#define HIGHEST_WAVE (4 * CSRD_PI)
#define HYDRODYNAMIC_WAVE 0.2
#define ORDER 2

/* The sources at one wave vector. */
typedef struct transforms {
    csrd_pair shared;
    csrd_pair fluxes[CSRD_QUANTITIES][3][2]; /* kinetic and collisional */
    csrd_pair drives[CSRD_QUANTITIES][3];
} transforms;

typedef struct ring {
    const csrd_ring_task *task;
    const csrd_operator *collision;
    csrd_waves waves;
    transforms now;
    csrd_stack stack;
    csrd_transport_parts sum;
} ring;

/* A gradient makes the pairs that the flux holds when time runs backward. That reverses the
 * collisional part, and theta as a mirror does. */
static void transform(const csrd_sources *sources, const double k[3], transforms *t)
{
    double along[3][CSRD_SHAPES];
    for (int axis = 0; axis < 3; axis++)
        csrd_transform_shapes(k[axis], along[axis]);
    memset(t, 0, sizeof *t);
    for (int64_t n = 0; n < sources->terms.count; n++) {
        const csrd_source *term = &sources->terms.items[n];
        const int i = term->first, j = term->second;
        const double amount = term->amount * along[0][term->shape[0]] * along[1][term->shape[1]] *
                              along[2][term->shape[2]];
        if (term->axis == CSRD_NO_AXIS) {
            t->shared.at[i][j] += amount;
            continue;
        }
        const bool is_collisional = csrd_is_collisional(term);
        t->fluxes[term->quantity][term->axis][is_collisional].at[i][j] += amount;
        t->drives[term->quantity][term->axis].at[i][j] +=
            is_collisional == csrd_is_odd_along(sources, term, CSRD_Y) ? amount : -amount;
    }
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

static void add_drives(ring *r, family f)
{
    const int dim = r->waves.dim;
    for (int drive = 0; drive < f.count * dim; drive++)
        csrd_stack_add(&r->stack, drive, &r->now.drives[f.first + drive / dim][drive % dim]);
}

static void add_fluxes(ring *r, family f, double weight)
{
    const int dim = r->waves.dim;
    for (int drive = 0; drive < f.count * dim; drive++)
        for (int flux = 0; flux < f.count * dim; flux++) {
            const int a = f.first + flux / dim, b = flux % dim;
            const int c = f.first + drive / dim, d = drive % dim;
            const csrd_pair *parts = r->now.fluxes[a][b];
            r->sum.kinetic[a][b][c][d] += weight * csrd_stack_dot(&r->stack, drive, &parts[0]);
            r->sum.collisional[a][b][c][d] += weight * csrd_stack_dot(&r->stack, drive, &parts[1]);
        }
}

static void add_wave(ring *r, const double k[3], double weight)
{
    const double path = r->task->path, per_cell = r->task->per_cell;
    const int n = r->collision->basis.count, dim = r->waves.dim;
    transform(r->task->sources, k, &r->now);
    const csrd_step_matrix flight = csrd_flight_matrix(
        &r->collision->basis, (const double[]){k[0] * path, k[1] * path, k[2] * path});
    const csrd_step_matrix fluid = csrd_step_matrix_of(r->collision, &r->now.shared, &flight);

    const family label = family_of(r, CSRD_RING_DIFFUSION);
    if (label.count > 0) {
        const csrd_step_matrix tagged = csrd_step_matrix_of(r->collision, NULL, &flight);
        csrd_stack_clear(&r->stack, n, dim);
        add_drives(r, label);
        csrd_stack_propagate(&r->stack, &flight, &tagged, &fluid, dim + 2);
        add_fluxes(r, label, weight * per_cell / path);
    }
    /* The pairs of heat stay antisymmetric and those of momentum symmetric, so they share room. */
    const family heat = family_of(r, CSRD_RING_HEAT), stress = family_of(r, CSRD_RING_STRESS);
    if (heat.count + stress.count > 0) {
        csrd_stack_clear(&r->stack, n, stress.count > 0 ? dim * dim : dim);
        add_drives(r, heat);
        add_drives(r, stress);
        csrd_stack_propagate(&r->stack, &flight, &fluid, &fluid, dim + 2);
        add_fluxes(r, heat, weight * per_cell * per_cell / (2 * path));
        add_fluxes(r, stress, weight * per_cell * per_cell / (2 * path));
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

bool csrd_ring_correct(const csrd_ring_task *task, csrd_transport_parts *correction)
{
    ring *r = csrd_allocate_zeroed(1, sizeof *r);
    if (!r)
        return false;
    r->task = task;
    r->collision = task->sources->collision;
    r->waves = (csrd_waves){.dim = r->collision->basis.dim,
                            .box = {task->box[0], task->box[1], task->box[2]},
                            .highest = HIGHEST_WAVE,
                            .lowest = HYDRODYNAMIC_WAVE / fmax(1, task->path * task->memory),
                            .order = ORDER};
    csrd_waves_visit(&r->waves, visit_wave, r);
    complete(&r->waves, r->sum.kinetic, correction->kinetic);
    complete(&r->waves, r->sum.collisional, correction->collisional);
    free(r);
    return true;
}
