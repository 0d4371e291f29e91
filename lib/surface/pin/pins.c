/* What a cut cell trades with its surface.
 *
 * Bounces carry only the kinetic fluxes across a surface; the collisional ones need virtual
 * particles. A no-slip surface pins its cells: their velocities, solutes included, rotate about the
 * surface's velocity in place of their mean. For a body that recoils, that is the mean of its
 * velocity before and after, so the cells gain just the energy that the body loses. The whole map
 * is linear and keeps energy, so it is orthogonal, and keeps equilibrium exactly. Finding that mean
 * takes six equations for each body. An Andersen rule is a rotation too, if its noise is counted as
 * velocities that it swaps with the particles', so the same mean keeps its equilibrium.
 *
 * conditions.h says which cells those are. A surface with a temperature also redraws each cell's
 * thermal energy. */
#include "surface/pin/pins.h"

#include "base/invariant.h"
#include "base/runs.h"

#include <string.h>

bool csrd_pins_init(csrd_pins *pins, csrd_scene *scene)
{
    const int threads = scene->fluid->options.threads;
    csrd_pin_worker *workers = csrd_allocate_zeroed(threads, sizeof *workers);
    *pins = (csrd_pins){scene, .threads = workers ? threads : 0, .workers = workers};
    return workers;
}

void csrd_pins_free(csrd_pins *pins)
{
    for (int thread = 0; thread < pins->threads; thread++) {
        csrd_pin_worker *w = &pins->workers[thread];
        CSRD_FREE_LISTS(&w->cuts.list.any, &w->cuts.of_cell.any, &w->images.any, &w->pins.any,
                        &w->shares.any, &w->kept.any);
    }
    free(pins->workers);
    CSRD_FREE_LIST(&pins->trades);
    csrd_conditions_free(&pins->conditions);
}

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
static void yield_to(const csrd_surface *body, double arm, double push[MOTIONS])
{
    const csrd_projectile *centre = &body->centre;
    const double torque[3] = {push[3], push[4], push[5]};
    for (int axis = 0; axis < 3; axis++) {
        push[axis] *= centre->yields[axis] / centre->mass / 2;
        push[3 + axis] = csrd_dot(body->per_inertia[axis], torque) * (arm * arm / 2);
    }
}

/* Finds half = (push − response × half) / (2 × mass), and makes `push` what the body gets. */
static void find_recoil(const csrd_surface *body, double arm, const csrd_sum *sums,
                        double push[MOTIONS], double half[MOTIONS])
{
    double response[MOTIONS][MOTIONS], rows[MOTIONS][MOTIONS + 1];
    for (int j = 0; j <= MOTIONS; j++) {
        double column[MOTIONS];
        for (int i = 0; i < MOTIONS; i++)
            column[i] = j < MOTIONS
                            ? (response[i][j] = csrd_sum_value(sums[RESPONSE + MOTIONS * j + i]))
                            : push[i];
        yield_to(body, arm, column);
        for (int i = 0; i < MOTIONS; i++)
            rows[i][j] = (i == j) + column[i];
    }
    solve(rows, half);
    for (int axis = 0; axis < 3; axis++) /* exchanging rows lets rounding into a locked spin */
        half[3 + axis] = body->per_inertia[axis][axis] != 0 ? half[3 + axis] : 0;
    for (int i = 0; i < MOTIONS; i++)
        for (int j = 0; j < MOTIONS; j++)
            push[i] -= response[i][j] * half[j];
}

static void settle_trade(void *context, int64_t number, int thread)
{
    (void)thread;
    const csrd_pins *pins = context;
    const csrd_surface *surface = csrd_scene_surface(pins->scene, (int32_t)number);
    const double speed = pins->scene->fluid->thermal_speed;
    const double arm = csrd_arm_of(surface, pins->scene->fluid);
    csrd_trade *trade = &pins->trades.items[number];
    double push[MOTIONS], half[MOTIONS] = {0};
    for (int i = 0; i < MOTIONS; i++)
        push[i] = csrd_sum_value(trade->sums[PUSH + i]) * speed;
    if (surface->recoils)
        find_recoil(surface, arm, trade->sums, push, half);
    trade->impulse = (csrd_impulse){{push[0], push[1], push[2]},
                                    {push[3] * arm, push[4] * arm, push[5] * arm},
                                    csrd_sum_value(trade->sums[HEAT]) * speed * speed};
    memcpy(trade->half, half, sizeof half);
}

/* Every rank has the totals. */
static void credit(void *context, int64_t index, int thread)
{
    (void)thread;
    const csrd_pins *pins = context;
    const csrd_scene *scene = pins->scene;
    const int32_t number = (int32_t)index;
    const csrd_trade *trade = &pins->trades.items[number];
    csrd_solid *solid = csrd_scene_solid(scene, number);
    const double arm = csrd_arm_of(csrd_scene_surface(scene, number), scene->fluid);
    csrd_ledger_credit(&solid->ledger, scene->fluid, &trade->impulse, &(csrd_impulse){0});
    csrd_scene_pass_on(scene, number, trade->impulse.momentum);
    for (int axis = 0; axis < 3; axis++) {
        CSRD_INVARIANT(csrd_solid_yields(solid, axis) || trade->half[axis] == 0);
        solid->state.velocity[axis] += 2 * trade->half[axis];
        solid->state.spin[axis] += 2 * trade->half[3 + axis] / arm;
    }
}

/* All of them ---------------------------------------------------------------------------------- */

static void pin_tile(void *context, int64_t index, int thread)
{
    const csrd_pins *pins = context;
    csrd_pin_tile(&pins->workers[thread], pins->scene, &pins->scene->fluid->tiles->tile[index]);
}

/* Each thread adds up, for a run of the surfaces, what all threads have found. */
static void add_up_run(void *context, csrd_stretch surfaces)
{
    const csrd_pins *pins = context;
    const csrd_span own = {(int32_t)surfaces.first, (int32_t)surfaces.end};
    memset(&pins->trades.items[own.first], 0, (size_t)csrd_span_size(own) * sizeof(csrd_trade));
    for (int k = 0; k < pins->threads; k++)
        csrd_add_shares(&pins->workers[k], pins->scene, own, &pins->trades.items->sums);
}

static csrd_status pin_cells(csrd_pins *pins, const csrd_plan *plan, csrd_error *error)
{
    const csrd_scene *scene = pins->scene;
    const int64_t count = scene->solids->list.count;
    for (csrd_pin_worker *w = pins->workers; w < pins->workers + pins->threads; w++) {
        w->plan = plan;
        w->conditions = &pins->conditions;
        w->pins.count = w->shares.count = w->kept.count = 0;
        w->cuts.out_of_memory = false;
    }
    CSRD_TRY(csrd_scene_set(pins->scene, 0, 0, error));
    CSRD_TRY(csrd_scene_set_patches(pins->scene, true, error));
    bool ok =
        CSRD_RESERVE(&pins->trades, count) && csrd_conditions_set(&pins->conditions, scene, plan);
    if (ok) {
        csrd_parallel_for(scene->fluid->team, scene->fluid->tiles->count, pin_tile, pins);
        csrd_for_runs(scene->fluid->team, count, add_up_run, pins);
    }
    for (int thread = 0; ok && thread < pins->threads; thread++)
        ok = !pins->workers[thread].cuts.out_of_memory;
    return ok ? CSRD_OK : CSRD_FAIL_MEMORY(error, "the cut cells");
}

csrd_status csrd_pins_trade(csrd_pins *pins, const csrd_plan *plan, csrd_error *error)
{
    const csrd_fluid *fluid = pins->scene->fluid;
    const int64_t count = pins->scene->solids->list.count;
    CSRD_TRY_ON_ALL(fluid->comm, pin_cells(pins, plan, error), error);
    csrd_comm_add_sums(fluid->comm, (csrd_sum *)pins->trades.items, count * TERMS);
    csrd_parallel_for(csrd_team_for(pins->scene, count), count, settle_trade, pins);
    csrd_parallel_for(csrd_team_for_ledgers(pins->scene, count), count, credit, pins);
    return CSRD_OK;
}

static void amend_run(void *context, int64_t index, int thread)
{
    (void)thread;
    const csrd_pins *pins = context;
    const csrd_fluid *fluid = pins->scene->fluid;
    const csrd_pin_worker *worker = &pins->workers[index];
    for (int64_t k = 0; k < worker->pins.count; k++) {
        csrd_pin *pin = &worker->pins.items[k];
        const csrd_surface *surface = csrd_scene_surface(pins->scene, pin->surface);
        csrd_cell *record = csrd_cells_at(fluid->cells, pin->cell);
        if (!pin->drags) {
            record->centre.scale_less_one = pin->pinning.scale_less_one;
            continue;
        }
        if (surface->recoils)
            csrd_pin_add_motion(pin, pins->trades.items[pin->surface].half, &pin->pinning.about);
        fluid->rule->pin(&pin->pinning, record);
    }
}

void csrd_pins_amend_cells(csrd_pins *pins)
{
    csrd_parallel_for(pins->scene->fluid->team, pins->threads, amend_run, pins);
}

static void add_moments(const csrd_pins *pins, const csrd_pin_worker *worker, csrd_sum (*sums)[9])
{
    const csrd_fluid *fluid = pins->scene->fluid;
    const double per_unit = 1 / (fluid->thermal_speed * fluid->lattice.cell);
    for (int64_t k = 0; k < worker->kept.count; k++) {
        const csrd_pin *pin = &worker->pins.items[k];
        const csrd_kept_pin *kept = &worker->kept.items[k];
        double loss[3];
        if (!pin->drags || pin->surface < pins->scene->bodies.first)
            continue;
        csrd_find_pin_loss(fluid, pin, &kept->resistance, loss);
        for (int i = 0; i < 9; i++)
            sums[pin->surface][i] += csrd_sum_term(loss[i / 3] * per_unit * kept->offset[i % 3]);
    }
}

void csrd_pins_book_moments(csrd_pins *pins)
{
    const csrd_scene *scene = pins->scene;
    const double unit = scene->fluid->thermal_speed * scene->fluid->lattice.cell;
    const int64_t count = scene->solids->list.count;
    csrd_sum(*sums)[9] = memset(pins->trades.items, 0, (size_t)count * sizeof *sums);
    for (int thread = 0; thread < pins->threads; thread++)
        add_moments(pins, &pins->workers[thread], sums);
    csrd_comm_add_sums(scene->fluid->comm, *sums, 9 * count);
    CSRD_EACH (number, csrd_all_bodies(scene->solids))
        for (int i = 0; i < 9; i++)
            csrd_scene_solid(scene, number)->ledger.moment[i / 3][i % 3] +=
                csrd_sum_value(sums[number][i]) * unit;
}
