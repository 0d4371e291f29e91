#include "fluid/colliding.h"

#include "fluid/scale.h"
#include "fluid/window.h"

#include <float.h>

static csrd_binning binning_of(const csrd_fluid *fluid, const csrd_collision_plan *collision,
                               const csrd_tile *tile, int thread)
{
    const csrd_worker *worker = &fluid->workers[thread];
    csrd_binning binning = {
        .is_unit = true,
        .cell = tile->packing.cell,
        .row = tile->window[0],
        .plane = tile->window[0] * tile->window[1],
        .sums = &worker->cells->sums,
        .scale = fluid->cells->scale,
        .per_speed = tile->packing.per_speed,
        .fastest = worker->fastest,
        .dim = fluid->lattice.dim,
        .noise = csrd_random_open(fluid->options.seed, CSRD_RANDOM_NOISE, collision->step, 0),
        .thermal_speed = fluid->thermal_speed};
    for (int axis = 0; axis < 3; axis++) {
        binning.origin[axis] = fluid->lattice.origin[axis];
        binning.per_length[axis] = fluid->lattice.per_length[axis];
        binning.shift[axis] = collision->shift[axis];
        binning.low[axis] = (int)tile->low[axis];
        binning.is_unit &= binning.origin[axis] == 0 && binning.per_length[axis] == 1;
    }
    return binning;
}

csrd_colliding csrd_colliding_in(const csrd_fluid *fluid, const csrd_collision_plan *collision,
                                 const csrd_tile *tile, int thread)
{
    const csrd_fixed_point scale = fluid->cells->scale;
    const bool slides = csrd_tile_slides(tile, &fluid->lattice, &collision->sliding);
    const bool excludes = csrd_any_excluded(collision->excluded);
    csrd_colliding made = {fluid, binning_of(fluid, collision, tile, thread),
                           slides ? &collision->sliding : NULL,
                           excludes ? collision->excluded : NULL, !slides && !excludes};
    made.binning.squares = collision->with_squares ? fluid->workers[thread].squares : NULL;
    made.binning.per_quantum = (float)fmin(tile->packing.speed / scale.quantum, FLT_MAX);
    made.binning.is_narrow = csrd_sums_are_narrow(fluid, collision);
    made.binning.square_shift = 2 * ilogb(scale.limit / scale.quantum) - 50;
    return made;
}

void csrd_fluid_recall_cells(const csrd_fluid *fluid, const csrd_chunk_visit *visit)
{
    if (fluid->pending->exists && !csrd_any_excluded(fluid->pending->excluded))
        return;
    const csrd_binning binning = binning_of(fluid, fluid->pending, visit->tile, visit->thread);
    fluid->tiles->loops->locate(&binning, visit->stored, 0, visit->count, csrd_visit_cells(visit),
                                visit->stored);
}

static void locate(const csrd_colliding *c, const csrd_chunk_visit *visit, int first)
{
    const csrd_fluid *fluid = c->fluid;
    uint16_t *cells = csrd_visit_cells(visit);
    fluid->tiles->loops->locate(&c->binning, visit->stored, first, visit->count, cells,
                                visit->next);
    if (!c->excluded)
        return;
    const csrd_chunk *chunk = csrd_visit_chunk(visit, CSRD_POSITIONS);
    csrd_chunk_marks excluded = {0};
    for (int axis = 0; axis < 3; axis++)
        if (c->excluded[axis].half_width > 0)
            fluid->loops->mark_slab(&c->excluded[axis], chunk->position.along[axis],
                                    fluid->lattice.length[axis], visit->count, &excluded);
    fluid->loops->divert(cells, &excluded, csrd_spare_cell(fluid), cells);
}

static void to_images(const csrd_colliding *c, const csrd_chunk_visit *visit,
                      csrd_originals *originals)
{
    if (!c->sliding)
        return;
    c->fluid->tiles->loops->to_images(&c->binning, c->sliding, visit->stored, visit->count,
                                      originals);
    csrd_visit_outdate(visit, CSRD_MOTIONS);
}

static void from_images(const csrd_colliding *c, const csrd_chunk_visit *visit,
                        const csrd_originals *originals, bool has_collided)
{
    if (!c->sliding)
        return;
    c->fluid->tiles->loops->from_images(c->sliding, originals, has_collided, visit->stored);
    csrd_visit_outdate(visit, CSRD_MOTIONS);
}

/* Only particles that were summed count, because which others share their chunk depends on the
 * tiles. */
static void note_fastest(csrd_colliding *c, const csrd_chunk_visit *visit,
                         const csrd_binned *binned)
{
    const csrd_chunk_vectors *v = &csrd_visit_chunk(visit, CSRD_VELOCITIES)->velocity;
    const int spare = csrd_spare_cell(c->fluid) * CSRD_CELL_STRIDE;
    csrd_chunk_marks faster = c->fluid->loops->mark_faster(v, binned->count, c->binning.fastest);
    while (csrd_chunk_has_marks(&faster)) {
        const int i = csrd_chunk_take_lowest_mark(&faster);
        for (int axis = 0; i >= binned->first && binned->cells[i] != spare && axis < 3; axis++)
            c->binning.fastest = fmax(c->binning.fastest, fabs(v->along[axis][i]));
    }
}

/* The chunk in the form that a rule's loops take. */
static void *chunk_for(const csrd_rule *rule, const csrd_chunk_visit *visit)
{
    return rule->for_doubles ? visit->stored : csrd_visit_chunk(visit, csrd_rule_reads(rule));
}

static void add_binned(csrd_colliding *coming, const csrd_chunk_visit *visit, const uint16_t *cells,
                       int first)
{
    const csrd_rule *rule = coming->fluid->rule;
    const csrd_binned binned = {cells, first, visit->count, visit->next};
    if (rule->bin(&coming->binning, chunk_for(rule, visit), &binned))
        note_fastest(coming, visit, &binned);
}

/* The chunk's cells, but with the spare one for its padding and for those `skipped`. If that
 * changes any, they are put in `room`. */
static const uint16_t *divert(const csrd_fluid *fluid, const csrd_chunk_visit *visit,
                              csrd_chunk_marks skipped, uint16_t room[CSRD_CHUNK])
{
    if (visit->count == CSRD_CHUNK && !csrd_chunk_has_marks(&skipped))
        return csrd_visit_cells(visit);
    const csrd_chunk_marks real = csrd_chunk_marks_below(visit->count);
    skipped =
        csrd_chunk_marks_in_either(skipped, (csrd_chunk_marks){{~real.words[0], ~real.words[1]}});
    fluid->loops->divert(csrd_visit_cells(visit), &skipped, csrd_spare_cell(fluid), room);
    return room;
}

void csrd_sum_chunk(csrd_colliding *coming, const csrd_chunk_visit *visit, int first,
                    csrd_chunk_marks skipped)
{
    uint16_t room[CSRD_CHUNK];
    csrd_originals originals;
    to_images(coming, visit, &originals);
    locate(coming, visit, first);
    add_binned(coming, visit, divert(coming->fluid, visit, skipped, room), first);
    from_images(coming, visit, &originals, false);
}

void csrd_sum_located(csrd_colliding *coming, const csrd_chunk_visit *visit,
                      csrd_chunk_marks skipped)
{
    add_binned(coming, visit, divert(coming->fluid, visit, skipped, csrd_visit_cells(visit)), 0);
}

void csrd_collide_chunk(const csrd_colliding *pending, const csrd_chunk_visit *visit, bool rescales)
{
    const csrd_fluid *fluid = pending->fluid;
    const csrd_rule *rule = fluid->pending->rule;
    const csrd_binned binned = {csrd_visit_cells(visit), 0, visit->count, visit->next};
    csrd_originals originals;
    to_images(pending, visit, &originals);
    if (!fluid->format->stores_cells)
        locate(pending, visit, 0);
    rule->collide(&pending->binning, chunk_for(rule, visit), &binned,
                  fluid->workers[visit->thread].records, rescales);
    if (!rule->for_doubles)
        csrd_visit_store_velocities(visit);
    csrd_visit_outdate(visit, CSRD_VELOCITIES);
    from_images(pending, visit, &originals, true);
}
