#include "solute/copies.h"

/* Some solutes as a chunk of particles, each in a cell of its own at the origin. */
typedef struct group {
    csrd_chunk chunk;
    csrd_binning binning;
    double noise_factors[CSRD_CHUNK];
    const csrd_solute_entry *entries;
    int count;
} group;

/* Solutes have no ids, so their noise is keyed on their cells and their order in them. */
static void fill(group *g, const csrd_plan *plan, int64_t number)
{
    const csrd_fluid *fluid = plan->fluid;
    const int64_t left = plan->solutes->entries.count - number * CSRD_CHUNK;
    g->entries = plan->solutes->entries.items + number * CSRD_CHUNK;
    g->count = left < CSRD_CHUNK ? (int)left : CSRD_CHUNK;
    g->binning = (csrd_binning){
        .per_length = {1, 1, 1},
        .dim = fluid->lattice.dim,
        .noise = csrd_random_open(fluid->options.seed, CSRD_RANDOM_SOLUTE_NOISE, fluid->step, 0),
        .thermal_speed = fluid->thermal_speed,
        .noise_factors = g->noise_factors};
    for (int i = 0; i < csrd_round_up_to_groups(g->count); i++) {
        const int real = i < g->count ? i : 0;
        const csrd_solute_copy *copy = g->entries[real].copy;
        for (int axis = 0; axis < 3; axis++) {
            g->chunk.position.along[axis][i] = copy->place[axis];
            g->chunk.velocity.along[axis][i] = copy->velocity[axis];
        }
        g->chunk.cell[i] = (uint16_t)(CSRD_CELL_STRIDE * real);
        if (!fluid->rule->redraws)
            continue;
        g->chunk.tag[i] = csrd_mix(csrd_mix(copy->cell_id + 1) + (uint64_t)copy->number_in_cell);
        g->noise_factors[i] = 1 / sqrt(copy->mass);
    }
}

static void find_moments(void *context, int64_t number, int thread)
{
    (void)thread;
    const csrd_plan *plan = context;
    const csrd_rule *rule = plan->fluid->rule;
    double listed[CSRD_MOST_MOMENTS][CSRD_CHUNK];
    double *moments = plan->solutes->moments.items + number * CSRD_CHUNK * rule->moments;
    group g;
    fill(&g, plan, number);
    rule->list_moments(&g.binning, &g.chunk, g.count, listed);
    for (int i = 0; i < g.count; i++)
        for (int k = 0; k < rule->moments; k++)
            *moments++ = g.entries[i].copy->mass * listed[k][i];
}

static void collide(void *context, int64_t number, int thread)
{
    (void)thread;
    const csrd_plan *plan = context;
    const csrd_fluid *fluid = plan->fluid;
    const csrd_rule *rule = csrd_rule_for_doubles(fluid->rule);
    const bool rescales = plan->collision.rescales;
    const int stride = csrd_rule_collided_slots(rule, rescales);
    _Alignas(csrd_cell_collision) csrd_cell records[CSRD_CHUNK * CSRD_MOST_SLOTS];
    uint64_t ids[CSRD_CHUNK];
    group g;
    fill(&g, plan, number);
    for (int i = 0; i < g.count; i++) {
        const csrd_cell *record = csrd_cells_at(fluid->cells, (int64_t)g.entries[i].cell);
        for (int slot = 0; slot < rule->record_slots[rescales]; slot++)
            records[i * stride + slot] = record[slot];
        ids[i] = g.entries[i].copy->cell_id;
    }
    if (rule->rotation == CSRD_ROTATION_REDRAWN)
        csrd_draw_rotations(fluid, &plan->collision, ids, g.count, (csrd_cell_collision *)records);
    rule->collide(&g.binning, &g.chunk, &(csrd_binned){g.chunk.cell, 0, g.count, &g.chunk}, records,
                  rescales);
    for (int i = 0; i < g.count; i++) {
        csrd_solute_copy *copy = g.entries[i].copy;
        for (int axis = 0; axis < 3; axis++)
            copy->velocity[axis] = g.chunk.velocity.along[axis][i];
        if (copy->frame != 0)
            copy->velocity[fluid->lattice.slide.flow] += copy->frame;
    }
}

static void each_group(const csrd_plan *plan, csrd_task *task)
{
    const int64_t groups = (plan->solutes->entries.count + CSRD_CHUNK - 1) / CSRD_CHUNK;
    csrd_parallel_for(plan->fluid->team, groups, task, (void *)plan);
}

bool csrd_copies_find_moments(const csrd_plan *plan, csrd_solute_cells *cells)
{
    const int each = plan->fluid->rule->moments;
    if (each == 0)
        return true;
    if (!CSRD_RESERVE(&cells->moments, cells->entries.count * each))
        return false;
    each_group(plan, find_moments);
    return true;
}

void csrd_copies_collide(const csrd_plan *plan)
{
    each_group(plan, collide);
}
