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
#include "fluid/bath.h"

#include <string.h>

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

/* The sums of a surface's terms, and then half of the change in its motions. */
typedef union trade {
    csrd_sum sums[TERMS];
    double half[MOTIONS];
} trade;

/* Each cell ------------------------------------------------------------------------------------ */

static void add_to_share(csrd_surface_worker *worker, int32_t surface, const double *terms,
                         int count, bool is_usual)
{
    typedef double pair __attribute__((vector_size(16), aligned(8), may_alias));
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

double csrd_pin_redraw(const csrd_fluid *fluid, const csrd_surface *surface,
                       const csrd_cell_total *total, double thermal, double freedom, csrd_pin *pin)
{
    const double least =
        CSRD_LEAST_THERMAL_QUANTA * csrd_square_quantum(fluid->scale) * total->particles +
        CSRD_LEAST_THERMAL_SHARE * total->squares;
    /* With fewer degrees the energy is too often tiny, and scaling it up would scale its rounding.
     */
    if (freedom < 3 || thermal <= least)
        return 0;
    csrd_random random =
        csrd_random_open(fluid->options.seed, CSRD_RANDOM_CUT_CELL, fluid->step, pin->id);
    const double target = 2 * surface->kT * csrd_random_gamma(&random, freedom / 2);
    pin->centre.scale_less_one = sqrt(target / thermal) - 1;
    return (thermal - target) / 2;
}

/* What plain SRD redraws is the motion about the cell's mean, or about the surface if that pins it
 * and cannot recoil. */
static double redraw(const csrd_fluid *fluid, const csrd_surface *surface,
                     const csrd_cell_total *total, csrd_pin *taken)
{
    const bool about_mean = surface->slip || surface->recoils;
    double thermal = total->squares;
    for (int axis = 0; axis < 3; axis++) {
        const double about =
            about_mean ? total->momentum[axis] / total->mass : taken->centre.velocity[axis];
        thermal -= about * (2 * total->momentum[axis] - total->mass * about);
    }
    const double freedom = fluid->lattice.dim * (total->particles - about_mean);
    return csrd_pin_redraw(fluid, surface, total, thermal, freedom, taken);
}

static void weigh_pin(csrd_surface_worker *worker, const csrd_cell_total *total,
                      csrd_cell_collision *collision, csrd_pin *taken)
{
    const csrd_fluid *fluid = worker->pilot.scene->fluid;
    const csrd_surface *surface = csrd_scene_surface(worker->pilot.scene, taken->surface);
    const double per_speed = 1 / fluid->thermal_speed;
    const bool responds = surface->recoils && !surface->slip;
    double terms[TERMS], before[3], after[3];
    terms[HEAT] =
        surface->kT > 0 ? redraw(fluid, surface, total, taken) * per_speed * per_speed : 0;
    terms[HEAT + 1] = 0;

    /* A collision is linear, so it does to the relative momentum what it does to each velocity. */
    collision->centre =
        (csrd_cell_centre){.scale_less_one = responds ? 0 : taken->centre.scale_less_one};
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        before[axis] = after[axis] =
            total->momentum[axis] - total->mass * taken->centre.velocity[axis];
    if (!surface->slip)
        csrd_cell_collision_apply(collision, after);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        terms[PUSH + axis] = (before[axis] - after[axis]) * per_speed;
    csrd_cross(taken->lever, &terms[PUSH], &terms[PUSH + 3]);
    if (responds)
        find_response(collision->quaternion, total->mass, taken->lever,
                      (double(*)[MOTIONS]) & terms[RESPONSE]);
    const bool is_usual = 4 * total->mass < USUAL_TERM && fabs(terms[HEAT]) < USUAL_TERM &&
                          2 * csrd_dot(terms, terms) < USUAL_TERM * USUAL_TERM;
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

static csrd_pin pin_of(const csrd_scene *scene, const csrd_cut *cut, int64_t cell)
{
    const csrd_surface *surface = csrd_scene_surface(scene, cut->surface);
    csrd_pin made = {cell, csrd_lattice_cell_id(&scene->fluid->lattice, cut->cell),
                     .surface = cut->surface};
    memcpy(made.centre.velocity, surface->centre.path.velocity, sizeof made.centre.velocity);
    if (csrd_surface_is_fixed(surface))
        return made;
    csrd_surface_direction(surface, cut->offset, made.lever);
    if (surface->form != CSRD_FORM_SITES &&
        !csrd_is_angular(scene->fluid->options.model.collision)) {
        csrd_surface_add_sliding(surface, surface->spin, made.lever, made.centre.velocity);
        return made;
    }
    double turning[3];
    csrd_surface_add_sliding(surface, (const double[3]){0}, made.lever, made.centre.velocity);
    csrd_cross(surface->spin, cut->offset, turning);
    for (int axis = 0; axis < 3; axis++) {
        made.centre.velocity[axis] += turning[axis];
        made.lever[axis] = cut->offset[axis] / surface->centre.radius;
    }
    return made;
}

/* Pins up to CSRD_BATCH cuts, whose rotations are drawn together. */
static void pin_cuts(csrd_surface_worker *worker, const csrd_cut *cuts, int64_t count)
{
    const csrd_fluid *fluid = worker->pilot.scene->fluid;
    csrd_pin *pins = (csrd_pin *)worker->pins.items + worker->pins.count;
    csrd_cell_total totals[CSRD_BATCH];
    csrd_cell_collision collisions[CSRD_BATCH];
    uint64_t ids[CSRD_BATCH];
    int made = 0;
    for (const csrd_cut *cut = cuts; cut < cuts + count; cut++) {
        const int64_t cell = csrd_cells_index(&fluid->cells, &fluid->lattice, cut->cell);
        if (cut->surface == CSRD_NO_SURFACE)
            continue;
        const bool is_warm = csrd_scene_surface(worker->pilot.scene, cut->surface)->kT > 0;
        totals[made] = csrd_fluid_cell_total(fluid, cell, is_warm && !fluid->rule->pin, NULL);
        if (totals[made].particles == 0)
            continue;
        pins[made] = pin_of(worker->pilot.scene, cut, cell);
        ids[made] = pins[made].id;
        made++;
    }
    csrd_fluid_draw_rotations(fluid, fluid->step, ids, made, collisions);
    for (int k = 0; k < made; k++)
        if (fluid->rule->pin)
            weigh_grip(worker, collisions[k].quaternion, &pins[k]);
        else
            weigh_pin(worker, &totals[k], &collisions[k], &pins[k]);
    worker->pins.count += made;
}

static void pin_tile(void *context, int64_t index, int thread)
{
    csrd_surfaces *surfaces = context;
    csrd_surface_worker *worker = &surfaces->workers[thread];
    csrd_find_cuts(worker, &surfaces->scene.fluid->tiles.tile[index]);
    const int64_t count = worker->cuts.count;
    if (!csrd_list_reserve(&worker->pins, worker->pins.count + count, sizeof(csrd_pin))) {
        worker->pilot.out_of_memory = true;
        return;
    }
    for (int64_t done = 0; done < count; done += CSRD_BATCH)
        pin_cuts(worker, (const csrd_cut *)worker->cuts.items + done,
                 count - done < CSRD_BATCH ? count - done : CSRD_BATCH);
}

/* Each surface --------------------------------------------------------------------------------- */

static void add_share(const csrd_scene *scene, const share *part, trade *trades)
{
    const csrd_surface *surface = csrd_scene_surface(scene, part->surface);
    const int count = surface->recoils && !surface->slip ? TERMS : FIXED_TERMS;
    csrd_sum *sums = trades[part->surface].sums;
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
    csrd_parallel_for(scene->fluid->team, scene->fluid->tiles.count, pin_tile, surfaces);
    trade *trades = memset(surfaces->trades.items, 0, (size_t)size * sizeof *trades);
    for (int thread = 0; thread < surfaces->threads; thread++) {
        const csrd_list *shares = &surfaces->workers[thread].shares;
        for (int64_t k = 0; k < shares->count; k++)
            add_share(scene, (const share *)shares->items + k, trades);
    }
    return csrd_surfaces_gather_failures(surfaces, error);
}

csrd_status csrd_surfaces_before_cells(csrd_attachment *self, csrd_error *error)
{
    csrd_surfaces *surfaces = (csrd_surfaces *)self;
    const csrd_scene *scene = &surfaces->scene;
    CSRD_TRY_ON_ALL(self->fluid->comm, pin_cells(surfaces, error), error);
    const int32_t size = csrd_scene_first_sited(scene) + (int32_t)scene->sited.count;
    trade *trades = surfaces->trades.items;
    settling s = {scene, trades, (csrd_impulse *)(trades + size)};
    csrd_comm_add_sums(self->fluid->comm, (csrd_sum *)trades, (int64_t)size * TERMS);
    csrd_parallel_for(size >= CSRD_FIRST_BODY + CSRD_MANY_BODIES ? self->fluid->team : NULL, size,
                      settle_surface, &s);
    for (int32_t number = 0; number < size; number++)
        credit(scene, number, &s.impulses[number], trades[number].half);
    return CSRD_OK;
}

/* The centres ---------------------------------------------------------------------------------- */

/* A cell has one centre, about which it is both rotated and scaled. This finds the one that rotates
 * it about `centre` but scales it about its `mean`. Both move the mean by (R − 1)·(mean − centre),
 * which lies in the plane of the rotation, where 1 − scale·R is a complex number. */
static void scale_about_mean(const csrd_fluid *fluid, uint64_t id, const double mean[3],
                             csrd_cell_centre *centre)
{
    uint64_t ids[CSRD_MOST_LANES] = {id};
    csrd_cell_collision drawn[CSRD_MOST_LANES];
    csrd_fluid_draw_rotations(fluid, fluid->step, ids, 1, drawn);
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
        csrd_cell_centre centre = each->centre,
                         *stored = &csrd_cells_at(&fluid->cells, each->cell)->centre;
        if (surface->slip) {
            stored->scale_less_one = centre.scale_less_one;
            continue;
        }
        const double *half = ((const trade *)surfaces->trades.items)[each->surface].half;
        double turning[3];
        csrd_cross(half + 3, each->lever, turning);
        for (int axis = 0; axis < 3; axis++)
            centre.velocity[axis] += half[axis] + turning[axis];
        if (fluid->rule->pin) {
            csrd_pin_record(&surfaces->scene, each, centre.velocity, half);
            continue;
        }
        if (surface->recoils && centre.scale_less_one != 0)
            scale_about_mean(fluid, each->id, stored->velocity, &centre);
        *stored = centre;
    }
}

void csrd_surfaces_amend_cells(csrd_attachment *self)
{
    csrd_surfaces *surfaces = (csrd_surfaces *)self;
    csrd_parallel_for(surfaces->attachment.fluid->team, surfaces->threads, amend_run, surfaces);
}
