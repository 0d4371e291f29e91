#include "solute/copies.h"

#include "base/parallel.h"

#include <string.h>

typedef struct all_copies {
    const csrd_fluid *fluid;
    const csrd_solute_entry *entries;
    int64_t count;
    double *moments;
} all_copies;

/* Some solutes as a chunk of particles, each in a cell of its own at the origin. */
typedef struct group {
    csrd_chunk chunk;
    csrd_binning binning;
    double noise_factors[CSRD_CHUNK];
    const csrd_solute_entry *entries;
    int count;
} group;

/* Solutes have no ids, so their noise is keyed on their cells and their order in them. */
static void fill(group *g, const all_copies *all, int64_t number)
{
    const csrd_fluid *fluid = all->fluid;
    const int64_t left = all->count - number * CSRD_CHUNK;
    g->entries = all->entries + number * CSRD_CHUNK;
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
    const all_copies *all = context;
    const csrd_rule *rule = all->fluid->rule;
    double listed[CSRD_MOST_MOMENTS][CSRD_CHUNK];
    double *moments = all->moments + number * CSRD_CHUNK * rule->moments;
    group g;
    fill(&g, all, number);
    rule->list_moments(&g.binning, &g.chunk, g.count, listed);
    for (int i = 0; i < g.count; i++)
        for (int k = 0; k < rule->moments; k++)
            *moments++ = g.entries[i].copy->mass * listed[k][i];
}

static void collide(void *context, int64_t number, int thread)
{
    (void)thread;
    const all_copies *all = context;
    const csrd_fluid *fluid = all->fluid;
    const bool rescales = csrd_fluid_rescales(fluid);
    const int stride = csrd_rule_collided_slots(fluid->rule, rescales);
    _Alignas(csrd_cell_collision) csrd_cell records[CSRD_CHUNK * CSRD_MOST_SLOTS];
    uint64_t ids[CSRD_CHUNK];
    group g;
    fill(&g, all, number);
    for (int i = 0; i < g.count; i++) {
        const csrd_cell *record = csrd_cells_at(&fluid->cells, (int64_t)g.entries[i].cell);
        for (int slot = 0; slot < fluid->rule->record_slots[rescales]; slot++)
            records[i * stride + slot] = record[slot];
        ids[i] = g.entries[i].copy->cell_id;
    }
    if (fluid->rule->rotation == CSRD_ROTATION_REDRAWN)
        csrd_fluid_draw_rotations(fluid, fluid->step, ids, g.count, (csrd_cell_collision *)records);
    fluid->rule->collide(&g.binning, &g.chunk, g.count, records, rescales, &g.chunk);
    for (int i = 0; i < g.count; i++) {
        csrd_solute_copy *copy = g.entries[i].copy;
        for (int axis = 0; axis < 3; axis++)
            copy->velocity[axis] = g.chunk.velocity.along[axis][i];
        if (copy->frame != 0)
            copy->velocity[fluid->slide.flow] += copy->frame;
    }
}

static void each_group(all_copies all, csrd_task *task)
{
    csrd_parallel_for(all.fluid->team, (all.count + CSRD_CHUNK - 1) / CSRD_CHUNK, task, &all);
}

void csrd_copies_find_moments(const csrd_fluid *fluid, const csrd_solute_entry *entries,
                              int64_t count, double *moments)
{
    each_group((all_copies){fluid, entries, count, moments}, find_moments);
}

void csrd_copies_collide(const csrd_fluid *fluid, const csrd_solute_entry *entries, int64_t count)
{
    each_group((all_copies){fluid, entries, count, NULL}, collide);
}
