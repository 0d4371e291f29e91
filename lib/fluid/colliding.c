#include "fluid/colliding.h"

#include "fluid/pass.h"
#include "fluid/scale.h"
#include "fluid/window.h"

static const csrd_slab *any_of(const csrd_slab excluded[3])
{
    return csrd_any_excluded(excluded) ? excluded : NULL;
}

static csrd_binning binning_of(const csrd_fluid *fluid, const csrd_tile *tile, int thread,
                               const double shift[3], int64_t step)
{
    const csrd_worker *worker = &fluid->workers[thread];
    csrd_binning binning = {.is_unit = true,
                            .row = tile->window[0],
                            .plane = tile->window[0] * tile->window[1],
                            .sums = &worker->cells->sums,
                            .scale = fluid->scale,
                            .per_speed = tile->packing.per_speed,
                            .fastest = worker->fastest,
                            .dim = fluid->lattice.dim,
                            .noise =
                                csrd_random_open(fluid->options.seed, CSRD_RANDOM_NOISE, step, 0),
                            .thermal_speed = fluid->thermal_speed};
    for (int axis = 0; axis < 3; axis++) {
        binning.origin[axis] = fluid->lattice.origin[axis];
        binning.per_length[axis] = fluid->lattice.per_length[axis];
        binning.shift[axis] = shift[axis];
        binning.low[axis] = (int)tile->low[axis];
        binning.is_unit &= binning.origin[axis] == 0 && binning.per_length[axis] == 1;
    }
    return binning;
}

csrd_colliding csrd_coming_collision(const csrd_fluid *fluid, const csrd_tile *tile, int thread,
                                     bool with_squares)
{
    csrd_colliding coming = {
        fluid, binning_of(fluid, tile, thread, fluid->shift, fluid->step),
        csrd_tile_slides(tile, &fluid->lattice, &fluid->sliding) ? &fluid->sliding : NULL,
        .excluded = any_of(fluid->excluded)};
    coming.binning.squares = with_squares ? fluid->workers[thread].squares : NULL;
    coming.binning.per_quantum =
        csrd_fluid_sums_floats(fluid) ? (float)(tile->packing.speed / fluid->scale.quantum) : 0;
    coming.binning.is_narrow = csrd_sums_are_narrow(fluid, with_squares);
    coming.binning.square_shift = 2 * ilogb(fluid->scale.limit / fluid->scale.quantum) - 50;
    return coming;
}

csrd_colliding csrd_pending_collision(const csrd_fluid *fluid, const csrd_tile *tile, int thread)
{
    const csrd_pending *pending = &fluid->pending;
    return (csrd_colliding){
        fluid, binning_of(fluid, tile, thread, pending->shift, pending->step),
        csrd_tile_slides(tile, &fluid->lattice, &pending->sliding) ? &pending->sliding : NULL,
        pending->rescales, any_of(pending->excluded)};
}

void csrd_fluid_recall_cells(const csrd_fluid *fluid, const csrd_chunk_visit *visit)
{
    if (fluid->pending.exists && !any_of(fluid->pending.excluded))
        return;
    const csrd_binning binning =
        binning_of(fluid, visit->tile, visit->thread, fluid->pending.shift, 0);
    fluid->particle_loops->locate(&binning, visit->stored, 0, visit->count, csrd_visit_cells(visit),
                                  visit->stored);
}

static void locate(const csrd_colliding *c, const csrd_chunk_visit *visit, int first,
                   const void *next)
{
    const csrd_fluid *fluid = c->fluid;
    uint16_t *cells = csrd_visit_cells(visit);
    fluid->particle_loops->locate(&c->binning, visit->stored, first, visit->count, cells, next);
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
    c->fluid->particle_loops->to_images(&c->binning, c->sliding, visit->stored, visit->count,
                                        originals);
    csrd_visit_outdate(visit, CSRD_MOTIONS);
}

static void from_images(const csrd_colliding *c, const csrd_chunk_visit *visit,
                        const csrd_originals *originals, bool has_collided)
{
    if (!c->sliding)
        return;
    c->fluid->particle_loops->from_images(c->sliding, originals, has_collided, visit->stored);
    csrd_visit_outdate(visit, CSRD_MOTIONS);
}

/* Of those that have been summed, since which others are in the chunk depends on the tiles. */
static void note_fastest(csrd_colliding *c, const csrd_chunk_visit *visit,
                         const csrd_binned *binned)
{
    const csrd_chunk_vectors *v = &csrd_visit_chunk(visit, CSRD_VELOCITIES)->velocity;
    const int spare = csrd_spare_cell(c->fluid) * CSRD_CELL_STRIDE;
    csrd_chunk_marks faster = c->fluid->loops->mark_faster(v, binned->count, c->binning.fastest);
    while (csrd_chunk_has_marks(&faster)) {
        const int i = csrd_chunk_take_lowest_mark(&faster);
        if (i < binned->first || binned->cells[i] == spare)
            continue;
        for (int axis = 0; axis < 3; axis++)
            if (fabs(v->along[axis][i]) > c->binning.fastest)
                c->binning.fastest = fabs(v->along[axis][i]);
    }
}

static void add_binned(csrd_colliding *coming, const csrd_chunk_visit *visit,
                       const csrd_binned *binned)
{
    const csrd_fluid *fluid = coming->fluid;
    const csrd_rule *rule = fluid->rule;
    if (csrd_rule_is_plain(rule)
            ? fluid->particle_loops->add(&coming->binning, visit->stored, binned)
            : rule->bin(&coming->binning, csrd_visit_chunk(visit, csrd_rule_reads(rule)), binned))
        note_fastest(coming, visit, binned);
}

/* Copies the chunk's cells, but gives the spare one to its padding and to those `skipped`. */
static void divert(const csrd_fluid *fluid, const csrd_chunk_visit *visit, csrd_chunk_marks skipped,
                   uint16_t cells[CSRD_CHUNK])
{
    const csrd_chunk_marks real = csrd_chunk_marks_below(visit->count);
    skipped =
        csrd_chunk_marks_in_either(skipped, (csrd_chunk_marks){{~real.words[0], ~real.words[1]}});
    fluid->loops->divert(csrd_visit_cells(visit), &skipped, csrd_spare_cell(fluid), cells);
}

void csrd_sum_chunk(csrd_colliding *coming, const csrd_chunk_visit *visit, int first,
                    csrd_chunk_marks skipped, const void *next)
{
    uint16_t cells[CSRD_CHUNK];
    csrd_originals originals;
    to_images(coming, visit, &originals);
    locate(coming, visit, first, next);
    divert(coming->fluid, visit, skipped, cells);
    add_binned(coming, visit, &(csrd_binned){cells, first, visit->count, next});
    from_images(coming, visit, &originals, false);
}

void csrd_sum_streamed(csrd_colliding *coming, const csrd_streamed *streamed, const void *next)
{
    const csrd_chunk_visit *visit = streamed->visit;
    if (coming->sliding || coming->excluded) {
        csrd_sum_chunk(coming, visit, 0, csrd_leaving(streamed), next);
        return;
    }
    uint16_t *cells = csrd_visit_cells(visit);
    const csrd_chunk_marks unusual = csrd_unusual(streamed);
    if (visit->count < CSRD_CHUNK || csrd_chunk_has_marks(&unusual))
        divert(coming->fluid, visit, unusual, cells);
    add_binned(coming, visit, &(csrd_binned){cells, 0, visit->count, next});
}

void csrd_collide_chunk(const csrd_colliding *pending, const csrd_chunk_visit *visit,
                        const void *next)
{
    const csrd_fluid *fluid = pending->fluid;
    const csrd_rule *rule = fluid->rule;
    const void *records = fluid->workers[visit->thread].records;
    const bool rescales = pending->rescales;
    csrd_originals originals;
    to_images(pending, visit, &originals);
    if (csrd_fluid_is_single(fluid))
        locate(pending, visit, 0, next);
    if (csrd_fluid_rotates_floats(fluid)) {
        fluid->particle_loops->rotate(visit->stored, csrd_visit_cells(visit), visit->count, records,
                                      rescales, next);
        csrd_visit_outdate(visit, CSRD_VELOCITIES);
    } else {
        rule->collide(&pending->binning, csrd_visit_chunk(visit, csrd_rule_reads(rule)),
                      visit->count, records, rescales, next);
        csrd_visit_store_velocities(visit);
    }
    from_images(pending, visit, &originals, true);
}
