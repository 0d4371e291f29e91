/* What a cut cell trades with its surface.
 *
 * Bounces carry only the kinetic fluxes across a surface; the collisional ones need virtual
 * particles. A no-slip surface pins its cells: their velocities, solutes included, rotate about the
 * surface's velocity in place of their mean. For a body that recoils, that is the mean of its
 * velocity before and after, so the cells gain just the energy that the body loses. The whole map
 * is linear and keeps energy, so it is orthogonal, and keeps equilibrium exactly. Finding that mean
 * takes six equations for each body.
 *
 * A surface with a temperature also redraws each cell's thermal energy. */
#include "surface/pin.h"

#include "base/parallel.h"

#include <string.h>

/* The sums of a surface's terms, and then half of the change in its motions. */
typedef union trade {
    csrd_sum sums[TERMS];
    double half[MOTIONS];
} trade;

/* Each surface --------------------------------------------------------------------------------- */

static void raise_pivot(double rows[MOTIONS][MOTIONS + 1], int pivot)
{
    int best = pivot;
    for (int row = pivot + 1; row < MOTIONS; row++)
        best = fabs(rows[row][pivot]) > fabs(rows[best][pivot]) ? row : best;
    for (int column = pivot; best != pivot && column <= MOTIONS; column++) {
        const double lower = rows[best][column];
        rows[best][column] = rows[pivot][column];
        rows[pivot][column] = lower;
    }
}

/* Gauss-Jordan, with the right-hand side in the last column. GSL's LU allocates. */
static void solve(double rows[MOTIONS][MOTIONS + 1], double solution[MOTIONS])
{
    for (int pivot = 0; pivot < MOTIONS; pivot++) {
        if (pivot >= 3) /* a translation's row is a multiple of a positive definite matrix's */
            raise_pivot(rows, pivot);
        const double per_pivot = 1 / rows[pivot][pivot];
        for (int row = 0; row < MOTIONS; row++) {
            const double factor = row == pivot ? 0 : rows[row][pivot] * per_pivot;
            for (int column = pivot; column <= MOTIONS; column++)
                rows[row][column] -= factor * rows[pivot][column];
        }
    }
    for (int row = 0; row < MOTIONS; row++)
        solution[row] = rows[row][MOTIONS] / rows[row][row];
}

/* Replaces a push on the six motions by half of the change that it makes in them. */
static void yield_to(const csrd_surface *body, double push[MOTIONS])
{
    const csrd_flier *centre = &body->centre;
    const double torque[3] = {push[3], push[4], push[5]};
    for (int axis = 0; axis < 3; axis++) {
        const int next = (axis + 1) % 3, last = (axis + 2) % 3;
        push[axis] *= centre->yields[axis] / centre->mass / 2;
        push[3 + axis] =
            (body->per_inertia[axis] * torque[axis] + body->per_product[last] * torque[next] +
             body->per_product[next] * torque[last]) *
            (centre->radius * centre->radius / 2);
    }
}

/* Finds half = (push − response × half) / (2 × mass), and makes `push` what the body gets. */
static void find_recoil(const csrd_surface *body, const csrd_sum *sums, double push[MOTIONS],
                        double half[MOTIONS])
{
    double response[MOTIONS][MOTIONS], rows[MOTIONS][MOTIONS + 1];
    for (int j = 0; j <= MOTIONS; j++) {
        double column[MOTIONS];
        for (int i = 0; i < MOTIONS; i++)
            column[i] = j < MOTIONS
                            ? (response[i][j] = csrd_sum_value(sums[RESPONSE + MOTIONS * j + i]))
                            : push[i];
        yield_to(body, column);
        for (int i = 0; i < MOTIONS; i++)
            rows[i][j] = (i == j) + column[i];
    }
    solve(rows, half);
    for (int axis = 0; axis < 3; axis++) /* exchanging rows lets rounding into a locked spin */
        half[3 + axis] = body->per_inertia[axis] != 0 ? half[3 + axis] : 0;
    for (int i = 0; i < MOTIONS; i++)
        for (int j = 0; j < MOTIONS; j++)
            push[i] -= response[i][j] * half[j];
}

typedef struct settling {
    const csrd_scene *scene;
    trade *trades;
    csrd_impulse *impulses;
} settling;

static void settle_surface(void *context, int64_t number, int thread)
{
    (void)thread;
    const settling *s = context;
    const csrd_surface *surface = csrd_scene_surface(s->scene, (int32_t)number);
    const double speed = s->scene->fluid->thermal_speed;
    trade *each = &s->trades[number];
    double push[MOTIONS], half[MOTIONS] = {0};
    if (number < CSRD_FIRST_BODY && !s->scene->faces[number])
        return;
    for (int i = 0; i < MOTIONS; i++)
        push[i] = csrd_sum_value(each->sums[PUSH + i]) * speed;
    if (surface->recoils && !surface->slip)
        find_recoil(surface, each->sums, push, half);
    csrd_impulse *impulse = &s->impulses[number];
    impulse->heat = csrd_sum_value(each->sums[HEAT]) * speed * speed;
    for (int axis = 0; axis < 3; axis++) {
        impulse->momentum[axis] = push[axis];
        impulse->angular_momentum[axis] = push[3 + axis] * surface->centre.radius;
    }
    memcpy(each->half, half, sizeof half);
}

static void credit_sites(const csrd_scene *scene, int32_t number, const csrd_impulse *impulse,
                         const double half[MOTIONS])
{
    csrd_sited *sited = csrd_scene_sited(scene, number);
    const double mass = scene->fluid->options.model.mass;
    for (int axis = 0; axis < 3; axis++) {
        sited->impulse.momentum[axis] += mass * impulse->momentum[axis];
        sited->impulse.angular_momentum[axis] += mass * impulse->angular_momentum[axis];
        sited->body.velocity[axis] += 2 * half[axis];
        sited->body.spin[axis] +=
            2 * half[3 + axis] / csrd_scene_surface(scene, number)->centre.radius;
    }
}

/* Every rank has the totals, and a wall adds up its ranks' ledgers. */
static void credit(const csrd_scene *scene, int32_t number, const csrd_impulse *impulse,
                   const double half[MOTIONS])
{
    if (number < CSRD_FIRST_BODY) {
        if (scene->faces[number] && csrd_comm_rank(scene->fluid->comm) == 0)
            csrd_scene_book(scene, 0, &(csrd_impact){*impulse, .surface = number});
        return;
    }
    if (number >= csrd_scene_first_sited(scene)) {
        credit_sites(scene, number, impulse, half);
        return;
    }
    csrd_solid *solid = csrd_scene_solid(scene, number);
    csrd_solid_credit(solid, scene->fluid, impulse, (const double[3]){0});
    csrd_scene_pass_on(scene, number, impulse->momentum);
    for (int axis = 0; axis < 3; axis++) {
        solid->body.velocity[axis] += 2 * half[axis];
        solid->body.spin[axis] += 2 * half[3 + axis] / solid->body.radius;
    }
}

static csrd_status pin_cells(csrd_surfaces *surfaces, csrd_error *error)
{
    const csrd_scene *scene = &surfaces->scene;
    for (int thread = 0; thread < surfaces->threads; thread++)
        surfaces->workers[thread].pins.count = surfaces->workers[thread].shares.count = 0;
    CSRD_TRY(csrd_scene_set(&surfaces->scene, 0, 0, error));
    CSRD_TRY(csrd_scene_add_sites(&surfaces->scene, error));
    const int64_t size = csrd_scene_first_sited(scene) + scene->sited.count;
    if (!csrd_list_reserve(&surfaces->trades, size, sizeof(trade) + sizeof(csrd_impulse)))
        return CSRD_FAIL_MEMORY(error, "the cut cells");
    csrd_parallel_for(scene->fluid->team, scene->fluid->tiles->count, csrd_pin_tile, surfaces);
    trade *trades = memset(surfaces->trades.items, 0, (size_t)size * sizeof *trades);
    for (int thread = 0; thread < surfaces->threads; thread++)
        csrd_add_shares(&surfaces->workers[thread], (csrd_sum(*)[TERMS])trades);
    return csrd_surfaces_gather_failures(surfaces, error);
}

csrd_status csrd_surfaces_before_cells(csrd_surfaces *surfaces, csrd_error *error)
{
    const csrd_scene *scene = &surfaces->scene;
    CSRD_TRY_ON_ALL(scene->fluid->comm, pin_cells(surfaces, error), error);
    const int32_t size = csrd_scene_first_sited(scene) + (int32_t)scene->sited.count;
    trade *trades = surfaces->trades.items;
    settling s = {scene, trades, (csrd_impulse *)(trades + size)};
    csrd_comm_add_sums(scene->fluid->comm, (csrd_sum *)trades, (int64_t)size * TERMS);
    csrd_parallel_for(size >= CSRD_FIRST_BODY + CSRD_MANY_BODIES ? scene->fluid->team : NULL, size,
                      settle_surface, &s);
    for (int32_t number = 0; number < size; number++)
        credit(scene, number, &s.impulses[number], trades[number].half);
    return CSRD_OK;
}

/* The centres ---------------------------------------------------------------------------------- */

/* A cell has one centre, about which it is both rotated and scaled. This finds the one that rotates
 * it about `centre` but scales it about its `mean`. Both move the mean by (R − 1)·(mean − centre),
 * which lies in the plane of the rotation, where 1 − scale·R is a complex number. */
static void scale_about_mean(const csrd_plan *plan, uint64_t id, const double mean[3],
                             csrd_cell_centre *centre)
{
    uint64_t ids[CSRD_MOST_LANES] = {id};
    csrd_cell_collision drawn[CSRD_MOST_LANES];
    csrd_draw_rotations(plan->fluid, &plan->collision, ids, 1, drawn);
    const double *q = drawn[0].quaternion, scale = 1 + centre->scale_less_one;
    double relative[3], once[3], moved[3], across[3];
    for (int axis = 0; axis < 3; axis++)
        relative[axis] = mean[axis] - centre->velocity[axis];
    csrd_cross(q, relative, once);
    csrd_cross(q, once, moved);
    for (int axis = 0; axis < 3; axis++)
        moved[axis] += q[3] * once[axis];
    csrd_cross(q, moved, across);
    const double real = scale * csrd_dot(q, q) - centre->scale_less_one, turning = scale * q[3];
    const double squared = real * real + turning * turning * csrd_dot(q, q);
    for (int axis = 0; axis < 3; axis++)
        centre->velocity[axis] =
            mean[axis] +
            (squared > 0 ? (real * moved[axis] + turning * across[axis]) / squared : 0);
}

static void amend_run(void *context, int64_t index, int thread)
{
    (void)thread;
    const csrd_surfaces *surfaces = context;
    const csrd_fluid *fluid = surfaces->scene.fluid;
    const csrd_list *pins = &surfaces->workers[index].pins;
    for (int64_t k = 0; k < pins->count; k++) {
        const csrd_pin *each = (const csrd_pin *)pins->items + k;
        const csrd_surface *surface = csrd_scene_surface(&surfaces->scene, each->surface);
        csrd_cell_centre *stored = &csrd_cells_at(fluid->cells, each->cell)->centre;
        if (surface->slip) {
            stored->scale_less_one = each->centre.scale_less_one;
            continue;
        }
        if (!surface->recoils && !fluid->rule->pin) {
            *stored = each->centre;
            continue;
        }
        csrd_cell_centre centre = each->centre;
        const double *half = ((const trade *)surfaces->trades.items)[each->surface].half;
        double turning[3];
        csrd_cross(half + 3, each->lever, turning);
        for (int axis = 0; axis < 3; axis++)
            centre.velocity[axis] += half[axis] + turning[axis];
        if (fluid->rule->pin) {
            csrd_pin_record(&surfaces->scene, each, centre.velocity, half);
            continue;
        }
        if (centre.scale_less_one != 0)
            scale_about_mean(surfaces->scene.plan, each->id, stored->velocity, &centre);
        *stored = centre;
    }
}

void csrd_surfaces_amend_cells(csrd_surfaces *surfaces)
{
    csrd_parallel_for(surfaces->attachment.fluid->team, surfaces->threads, amend_run, surfaces);
}
