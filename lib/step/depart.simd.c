/* The quick way out of a tile.
 *
 * Only a few particles leave each chunk, too few for a core to overlap the work on them. So they
 * are first only copied aside, and then wrapped and sent on by the chunkful. */
#include "step/departure.h"

#include "kernel/particles.h"

/* Sending on ----------------------------------------------------------------------------------- */

/* Wraps once as csrd_lattice_confine does, unless there is more to crossing a face, and finds the
 * fixed cells among the rank's. Marks the particles that are then still not in one. */
static void wrap_along(const csrd_departures *d, int axis, const double *from, double *to,
                       int32_t *cells, csrd_chunk_marks *astray)
{
    const csrd_fluid *fluid = d->fluid;
    const csrd_lattice *lattice = &fluid->lattice;
    const bool wraps = csrd_lattice_is_plain(lattice, axis) && !fluid->images;
    const vec period = vec_all(wraps ? lattice->length[axis] : 0);
    const vec origin = vec_all(lattice->origin[axis]), last = vec_all(lattice->last[axis]);
    const vec low = vec_all((double)lattice->low[axis]),
              high = vec_all((double)lattice->high[axis]);
    const double per_length = lattice->per_length[axis];
    for (int group = 0; group < d->leavers; group += CSRD_GROUP) {
        unsigned inside = 0;
        UNROLLED
        for (int lane = 0; lane < CSRD_GROUP; lane += LANES) {
            vec x = vec_load(&from[group + lane]);
            x -= vec_keep(vec_less(last, x), period) - vec_keep(vec_less(x, origin), period);
            const vec coordinate = (x - origin) * per_length;
            const vec_mask is_inside =
                mask_and(vec_at_least(coordinate, low), vec_less(coordinate, high));
            const vec_int cell = vec_to_int(vec_keep(is_inside, coordinate - low));
            vec_store(&to[group + lane], x);
            memcpy(&cells[group + lane], &cell, sizeof cell);
            inside |= mask_bits(is_inside) << lane;
        }
        csrd_chunk_mark(astray, group, ~inside & UINT16_MAX);
    }
}

/* Finds each a place in its outbox, as csrd_tiles_add_migrant does. Those that are astray, or whose
 * outbox is full, are marked and get the place `nowhere`. */
static void find_places(const csrd_departures *d, int32_t cells[3][CSRD_CHUNK],
                        csrd_chunk_marks *astray, double *nowhere, double *places[CSRD_CHUNK])
{
    const csrd_tiles *tiles = d->fluid->tiles;
    const int64_t *x = tiles->step_to[0], *y = tiles->step_to[1], *z = tiles->step_to[2];
    csrd_outbox *outboxes = tiles->outboxes[d->thread];
    const int count = d->leavers;
    for (int i = 0; i < count; i++) {
        csrd_outbox *outbox = &outboxes[x[cells[0][i]] + y[cells[1][i]] + z[cells[2][i]]];
        if (__builtin_expect(csrd_chunk_is_marked(astray, i) || outbox->count == outbox->capacity,
                             0)) {
            csrd_chunk_mark(astray, i, 1);
            places[i] = nowhere;
            continue;
        }
        places[i] = (double *)&outbox->items[outbox->count++];
        __builtin_prefetch(places[i] + 6, 1);
    }
    for (int i = count; i < csrd_round_up_to_groups(count); i++)
        places[i] = nowhere;
}

static void write_out(const csrd_chunk_vectors *wrapped, const csrd_chunk *left, int count,
                      double *const places[CSRD_CHUNK])
{
    for (int i = 0; i < count; i += LANES) {
        vec fields[7];
        double *velocities[LANES];
        load_vectors(wrapped, (size_t)i, &fields[0]);
        load_vectors(&left->velocity, (size_t)i, &fields[3]);
        fields[6] = vec_load(&left->tag[i]);
        UNROLLED
        for (int lane = 0; lane < LANES; lane++)
            velocities[lane] = places[i + lane] + 3;
        vec_store_slots(&places[i], &fields[0]);
        vec_store_slots(velocities, &fields[3]);
    }
}

/* Each hole's tag goes to the leavers, and that of the particle that filled it takes its place. */
VEC_INLINE void move_tags(bool is_single, csrd_departures *d)
{
    void *const *chunks = d->tile->chunks.items;
    uint64_t filler = (uint64_t)(d->tile->count + d->hole_count);
    for (const csrd_hole *at = d->holes, *end = at + d->hole_count; at < end; at++) {
        const csrd_hole hole = *at;
        filler--;
        csrd_packed_copy_tag(is_single, &d->left, hole.leaver, hole.chunk, hole.i);
        csrd_packed_copy_tag(is_single, hole.chunk, hole.i, chunks[filler / CSRD_CHUNK],
                             (int)(filler % CSRD_CHUNK));
    }
    d->hole_count = 0;
}

static void flush(csrd_departures *d)
{
    if (d->tile->packing.is_single)
        move_tags(true, d);
    else
        move_tags(false, d);
    csrd_view view;
    view.loops = d->fluid->loops;
    view.parts = 0;
    const csrd_chunk_visit visit = {d->tile, &d->left, &view, 0, d->leavers, d->thread, NULL};
    csrd_visit_pad(&visit);
    const csrd_chunk *left = csrd_visit_chunk(&visit, CSRD_MOTIONS | CSRD_TAGS);
    csrd_chunk_vectors wrapped;
    int32_t cells[3][CSRD_CHUNK];
    csrd_chunk_marks astray = {0};
    double nowhere[sizeof(csrd_particle) / sizeof(double)], *places[CSRD_CHUNK];
    for (int axis = 0; axis < 3; axis++)
        wrap_along(d, axis, left->position.along[axis], wrapped.along[axis], cells[axis], &astray);
    find_places(d, cells, &astray, nowhere, places);
    write_out(&wrapped, left, d->leavers, places);
    while (csrd_chunk_has_marks(&astray)) {
        const int i = csrd_chunk_take_lowest_mark(&astray);
        const csrd_particle end = csrd_visit_get(&visit, i);
        if (i < d->leavers)
            csrd_send_on(d->fluid, d->thread, &end);
    }
    d->leavers = 0;
}

/* Taking out ----------------------------------------------------------------------------------- */

/* Whether a flight ends clear of the walls, at a position that cannot have overflowed. */
VEC_INLINE bool ends_freely(bool is_single, const csrd_flights *f, const void *chunk, int i)
{
    const csrd_single_chunk *singles = chunk;
    const csrd_chunk *doubles = chunk;
    const uint32_t room = (UINT32_C(1) << 31) - CSRD_OVERLONG_FLIGHT - 1;
    uint32_t any = 0;
    UNROLLED
    for (int axis = 0; is_single && axis < 3; axis++)
        any |= (uint32_t)singles->position.along[axis][i] + room;
    bool is_free = any < INT32_MAX;
    if (!f->has_walls)
        return is_free;
    UNROLLED
    for (int axis = 0; axis < 3; axis++) {
        const double x =
            is_single ? singles->position.along[axis][i] : doubles->position.along[axis][i];
        is_free &= (x > f->clear_low[axis]) & (x < f->clear_high[axis]);
    }
    return is_free;
}

VEC_INLINE void fetch_tag(bool is_single, const void *chunk, int i)
{
    if (is_single) {
        __builtin_prefetch(&((const csrd_single_chunk *)chunk)->tag[i], 0, 2);
        __builtin_prefetch(&((const csrd_single_chunk *)chunk)->upper_tag[i], 0, 2);
    } else {
        __builtin_prefetch(&((const csrd_chunk *)chunk)->tag[i], 0, 2);
    }
}

/* The tile's last particle fills each hole. If the chunk is `near_end`, that may be one of its own,
 * so it goes from the highest mark down, and never moves a marked one. */
VEC_INLINE void take_out(bool is_single, bool near_end, csrd_departures *d,
                         const csrd_streamed *streamed, csrd_chunk_marks leaving,
                         csrd_chunk_marks unusual)
{
    void *chunk = streamed->visit->stored, *const *chunks = d->tile->chunks.items;
    const bool any_unusual = csrd_chunk_has_marks(&unusual);
    uint64_t count = (uint64_t)d->tile->count;
    int leavers = d->leavers, holes = d->hole_count;
    while (csrd_chunk_has_marks(&leaving)) {
        const int i = near_end ? csrd_chunk_take_highest_mark(&leaving)
                               : csrd_chunk_take_lowest_mark(&leaving);
        fetch_tag(is_single, chunk, i);
        d->holes[holes++] = (csrd_hole){chunk, i, leavers};
        if (!(any_unusual && csrd_chunk_is_marked(&unusual, i)) &&
            ends_freely(is_single, &d->flights, chunk, i))
            csrd_packed_copy_motion(is_single, &d->left, leavers++, chunk, i);
        else if (!csrd_chunk_is_marked(&streamed->held, i))
            csrd_depart_with_care(d, streamed, i);
        const void *tail = chunks[--count / CSRD_CHUNK];
        const int last = (int)(count % CSRD_CHUNK);
        csrd_packed_copy_motion(is_single, chunk, i, tail, last);
        if (!is_single)
            ((csrd_chunk *)chunk)->cell[i] = ((const csrd_chunk *)tail)->cell[last];
        if (__builtin_expect(holes == CSRD_CHUNK, 0)) {
            d->leavers = leavers;
            d->hole_count = holes;
            d->tile->count = (int64_t)count;
            flush(d);
            leavers = holes = 0;
        }
    }
    d->leavers = leavers;
    d->hole_count = holes;
    d->tile->count = (int64_t)count;
}

static void depart(csrd_departures *d, const csrd_streamed *streamed)
{
    const bool is_single = d->tile->packing.is_single;
    const csrd_chunk_marks unusual = csrd_unusual(streamed);
    const csrd_chunk_marks leaving =
        csrd_chunk_marks_among(csrd_leaving(streamed), streamed->visit->count);
    if (d->tile->count < streamed->visit->first + 2 * CSRD_CHUNK)
        take_out(is_single, true, d, streamed, leaving, unusual);
    else if (is_single)
        take_out(true, false, d, streamed, leaving, unusual);
    else
        take_out(false, false, d, streamed, leaving, unusual);
}

const csrd_departure_loops CSRD_SIMD(csrd_departure_loops) = {depart, flush};
