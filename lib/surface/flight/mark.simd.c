/* Picking the few particles whose flights meet an envelope. */
#include "surface/flight/flights.h"

#include "kernel/vector.h"

/* A longer flight is held without a test, which would cost as much as flying it. */
#define VERY_FAR 16.0 /* cells */

/* For more images than this, the bins are quicker than the tile's whole list. */
#define FEW_IMAGES 8

typedef struct marking {
    csrd_flight_worker *worker;
    const csrd_lattice *lattice;
    const csrd_chunk *chunk;
    const csrd_chunk_vectors *half_kick;
    double duration;
    csrd_chunk_marks *marks;
    int32_t *homes;
    int64_t metrics, gaps; /* the map's */
} marking;

VEC_INLINE csrd_chord chord_of(const marking *m, int i)
{
    csrd_chord chord = {0};
    UNROLLED
    for (int axis = 0; axis < 3; axis++) {
        double velocity = m->chunk->velocity.along[axis][i];
        if (m->half_kick) {
            velocity += m->half_kick->along[axis][i];
            chord.slack += fabs(m->half_kick->along[axis][i]) * m->duration / 4;
        }
        chord.start[axis] = m->chunk->position.along[axis][i];
        chord.travel[axis] = velocity * m->duration;
    }
    return chord;
}

static bool is_inside(const csrd_bounds *inner, const csrd_bounds *outer)
{
    bool inside = true;
    for (int axis = 0; axis < 3; axis++)
        inside &= (inner->low[axis] >= outer->low[axis]) & (inner->high[axis] <= outer->high[axis]);
    return inside;
}

static bool test_long(const marking *m, int i, int32_t *home)
{
    csrd_workspace *work = &m->worker->work;
    const csrd_chord chord = chord_of(m, i);
    const csrd_bounds bounds = csrd_chord_bounds(&chord);
    const csrd_envelopes *images = &m->worker->map.images;
    *home = CSRD_NO_SURFACE;
    if (csrd_length(chord.travel) + chord.slack > VERY_FAR * m->lattice->cell)
        return true;
    if (images->count > FEW_IMAGES || !is_inside(&bounds, &m->worker->map.bounds)) {
        images = &work->images;
        work->images.count = 0;
        work->out_of_memory |= !csrd_bins_collect(&work->scene->bins, &bounds, &work->images);
    }
    for (int64_t k = 0; k < images->count; k++) {
        const csrd_envelope *image = &images->items[k];
        *home = image->surface;
        if (csrd_chord_meets(&chord, image, m->lattice))
            return true;
    }
    return false;
}

/* How far any of the chunk's flights departs from the line of its first velocity. */
VEC_INLINE double greatest_bend(const marking *m, int count)
{
    vec greatest = vec_all(0);
    for (int i = 0; m->half_kick && i < count; i += LANES) {
        UNROLLED
        for (int axis = 0; axis < 3; axis++)
            greatest = vec_larger_size(greatest, vec_load(&m->half_kick->along[axis][i]));
    }
    double bend = 0;
    for (int lane = 0; lane < LANES; lane++)
        bend = greatest[lane] > bend ? greatest[lane] : bend;
    return 4 * bend * m->duration; /* enough for any direction, and for the chord's own slack */
}

/* A bit for each of up to 64 tests. */
typedef struct verdicts {
    uint64_t may_meet, has_next;
} verdicts;

VEC_INLINE void load_further(const double *const balls[LANES], int64_t further, vec slots[4])
{
    const double *places[LANES];
    UNROLLED
    for (int lane = 0; lane < LANES; lane++)
        places[lane] = balls[lane] + 4 * further;
    vec_load_slots(places, slots);
}

/* For flights whose ends have these squared distances from a centre, and whose middles may dip. */
VEC_INLINE vec_mask may_leave_gaps(const marking *m, const double *const balls[LANES], vec first,
                                   vec last, vec dip, vec slack)
{
    vec gap[4];
    load_further(balls, m->gaps, gap);
    const vec inner = gap[0] + slack, outer = gap[1] - slack;
    const vec least = inner * inner + dip, most = outer * vec_larger_size(outer, outer);
    return mask_or(mask_or(vec_less(first, least), vec_less(last, least)),
                   mask_or(vec_at_least(first, most), vec_at_least(last, most)));
}

/* Tests a vector of flights from x, at the velocity v, against balls. A line from x by w comes no
 * nearer to their centres than the lesser of x² and (x + w)², less w²/4. */
VEC_INLINE void test_balls(const marking *m, const double *const balls[LANES], vec x[3],
                           const vec v[3], double bend, verdicts *found)
{
    vec ball[4];
    vec_load_slots(balls, ball);
    UNROLLED
    for (int axis = 0; axis < 3; axis++)
        x[axis] -= ball[axis];
    vec xx = vec_dot(x, x), xv = vec_dot(x, v), vv = vec_dot(v, v), slack = vec_all(bend);
    if (m->metrics > 0) {
        vec metric[4];
        load_further(balls, m->metrics, metric);
        const vec x_along = vec_dot(x, metric), v_along = vec_dot(v, metric);
        xx += metric[3] * x_along * x_along;
        xv += metric[3] * x_along * v_along;
        vv += metric[3] * v_along * v_along;
        slack *= 1 + vec_larger_size(metric[3], metric[3]);
    }
    const vec reach = m->half_kick ? vec_larger_size(ball[3], ball[3]) + slack : ball[3];
    const vec travel_squared = vv * (m->duration * m->duration);
    const vec room = reach * reach - xx + travel_squared * 0.25;
    const vec change = xv * (2 * m->duration) + travel_squared;
    unsigned meets = mask_bits(mask_or(vec_less(change, room), vec_less(vec_all(0), room)));
    if (m->gaps > 0)
        meets &= mask_bits(may_leave_gaps(m, balls, xx, xx + change, travel_squared * 0.25, slack));
    found->may_meet = found->may_meet << LANES | meets;
    found->has_next = found->has_next << LANES | mask_bits(vec_less(ball[3], vec_all(0)));
}

VEC_INLINE const csrd_map_entry *entry_at(const csrd_tile_map *map, uint32_t offset)
{
    return (const csrd_map_entry *)((const char *)map->entries.items + offset);
}

VEC_INLINE const double *ball_of(const csrd_tile_map *map, uint32_t entry)
{
    return (const double *)((const char *)map->balls.items + entry_at(map, entry)->ball);
}

VEC_INLINE void load_three(const csrd_chunk_vectors *from, int i, vec to[3])
{
    UNROLLED
    for (int axis = 0; axis < 3; axis++)
        to[axis] = vec_load(&from->along[axis][i]);
}

/* A bit for each of `count` particles from `first` on whose squared speed is above `usual`. There
 * is hardly ever one, so it first looks for any. */
VEC_INLINE uint64_t find_fast(const marking *m, int first, int count, double usual)
{
    vec_mask any = mask_from_bits(0);
    vec v[3];
#pragma GCC unroll 2
    for (int k = 0; k < count; k += LANES) {
        load_three(&m->chunk->velocity, first + k, v);
        any = mask_or(any, vec_less(vec_all(usual), vec_dot(v, v)));
    }
    uint64_t fast = 0;
    for (int k = 0; mask_bits(any) && k < count; k += LANES) {
        load_three(&m->chunk->velocity, first + k, v);
        fast |= (uint64_t)mask_bits(vec_less(vec_all(usual), vec_dot(v, v))) << k;
    }
    return fast;
}

/* Tests them against the first entries of their cells. */
VEC_INLINE verdicts test_firsts(const marking *m, int first, int count, double bend)
{
    const csrd_tile_map map = m->worker->map;
    verdicts found = {0};
    for (int i = first + (count - 1) / LANES * LANES; i >= first; i -= LANES) {
        vec x[3], v[3];
        const double *balls[LANES];
        load_three(&m->chunk->position, i, x);
        load_three(&m->chunk->velocity, i, v);
        UNROLLED
        for (int lane = 0; lane < LANES; lane++)
            balls[lane] = ball_of(&map, csrd_first_entry(m->chunk->cell[i + lane]));
        test_balls(m, balls, x, v, bend, &found);
    }
    return found;
}

/* The same for listed particles and entries, which are padded to whole vectors. */
VEC_INLINE verdicts test_listed(const marking *m, const uint32_t *particles,
                                const uint32_t *entries, int count, double bend)
{
    const csrd_tile_map map = m->worker->map;
    verdicts found = {0};
    for (int k = (count - 1) / LANES * LANES; k >= 0; k -= LANES) {
        vec x[3], v[3];
        const double *balls[LANES];
        UNROLLED
        for (int axis = 0; axis < 3; axis++) {
            x[axis] = vec_gather(m->chunk->position.along[axis], &particles[k]);
            v[axis] = vec_gather(m->chunk->velocity.along[axis], &particles[k]);
        }
        UNROLLED
        for (int lane = 0; lane < LANES; lane++)
            balls[lane] = ball_of(&map, entries[k + lane]);
        test_balls(m, balls, x, v, bend, &found);
    }
    return found;
}

/* The test that decides. */
VEC_INLINE void test_exactly(const marking *m, int i, uint32_t entry)
{
    const csrd_tile_map *map = &m->worker->map;
    const size_t ball = entry_at(map, entry)->ball / sizeof(csrd_map_ball);
    const csrd_envelope *image = &map->images.items[ball > 0 ? (ball - 1) / 2 : 0];
    const csrd_chord chord = chord_of(m, i);
    __builtin_prefetch(&m->chunk->tag[i]);
    if (csrd_chord_meets(&chord, image, m->lattice)) {
        m->homes[i] = image->surface;
        csrd_chunk_mark(m->marks, i, 1);
    }
}

/* Particles, each with the entry of its cell that it is to be tested against next. */
typedef struct tests {
    uint32_t particle[CSRD_CHUNK + LANES], entry[CSRD_CHUNK + LANES];
    int count;
} tests;

VEC_INLINE void add_next(const marking *m, tests *t, int at, uint32_t particle, uint32_t entry)
{
    t->particle[at] = particle;
    t->entry[at] = entry_at(&m->worker->map, entry)->next;
}

/* Runs the tests, and replaces them by those against the next entries. */
VEC_INLINE void run_tests(const marking *m, tests *t, double bend)
{
    int kept = 0;
    UNROLLED
    for (int k = 0; k < LANES; k++)
        t->entry[t->count + k] = t->particle[t->count + k] = 0;
    for (int first = 0; first < t->count; first += 64) {
        const int count = t->count - first < 64 ? t->count - first : 64;
        const uint32_t *particles = t->particle + first, *entries = t->entry + first;
        const uint64_t real = UINT64_MAX >> (64 - count);
        const verdicts found = test_listed(m, particles, entries, count, bend);
        for (uint64_t bits = found.may_meet & real; bits; bits &= bits - 1)
            test_exactly(m, (int)particles[__builtin_ctzll(bits)], entries[__builtin_ctzll(bits)]);
        for (uint64_t bits = found.has_next & real; bits; bits &= bits - 1)
            add_next(m, t, kept++, particles[__builtin_ctzll(bits)],
                     entries[__builtin_ctzll(bits)]);
    }
    t->count = kept;
}

/* Lists the particles whose cells have an entry. */
VEC_INLINE void list_near(const marking *m, int count, tests *t)
{
    const uint8_t *is_near = m->worker->map.is_near.items;
    const uint16_t *cells = m->chunk->cell;
    size_t listed = 0;
#pragma GCC unroll 8
    for (size_t i = 0; i < (size_t)count; i++) {
        t->particle[listed] = (uint32_t)i;
        t->entry[listed] = csrd_first_entry(cells[i]);
        listed += is_near[cells[i] / CSRD_CELL_STRIDE];
    }
    t->count = (int)listed;
}

/* Tests all against the first entries of their cells, and lists those that have a next. */
VEC_INLINE void test_all(const marking *m, int count, double bend, tests *t)
{
    const uint16_t *cells = m->chunk->cell;
    int listed = 0;
    for (int first = 0; first < count; first += 64) {
        const int now = count - first < 64 ? count - first : 64;
        const uint64_t real = UINT64_MAX >> (64 - now);
        const verdicts found = test_firsts(m, first, now, bend);
        for (uint64_t bits = found.may_meet & real; bits; bits &= bits - 1) {
            const int i = first + __builtin_ctzll(bits);
            test_exactly(m, i, csrd_first_entry(cells[i]));
        }
        for (uint64_t bits = found.has_next & real; bits; bits &= bits - 1) {
            const int i = first + __builtin_ctzll(bits);
            add_next(m, t, listed++, (uint32_t)i, csrd_first_entry(cells[i]));
        }
    }
    t->count = listed;
}

/* The flights that are longer than the map allows for may meet more than it says. */
VEC_INLINE void test_fast(const marking *m, int count, double bend)
{
    const double usual = m->worker->map.usual;
    const double speed = m->duration > 0 ? (usual * (1 - 1e-9) - bend) / m->duration : INFINITY;
    for (int first = 0; first < count; first += 64) {
        const int now = count - first < 64 ? count - first : 64;
        const uint64_t fast = find_fast(m, first, now, speed * fabs(speed));
        for (uint64_t bits = fast & UINT64_MAX >> (64 - now); bits; bits &= bits - 1) {
            const int i = first + __builtin_ctzll(bits);
            int32_t home;
            if (!test_long(m, i, &home))
                continue;
            m->homes[i] = home;
            csrd_chunk_mark(m->marks, i, 1);
        }
    }
}

/* What each test finds is random, so it goes into bits in place of branches. */
VEC_INLINE void mark(const marking *m, int count)
{
    const csrd_tile_map *map = &m->worker->map;
    const double bend = greatest_bend(m, count);
    tests t;
    t.count = 0;
    if (map->is_crowded)
        test_all(m, count, bend, &t);
    else if (map->images.count > 0)
        list_near(m, count, &t);
    while (t.count > 0)
        run_tests(m, &t, bend);
    test_fast(m, count, bend);
}

void CSRD_SIMD(csrd_mark_envelopes)(csrd_flight_worker *worker, const csrd_chunk *chunk, int count,
                                    const csrd_chunk_vectors *half_kick, csrd_chunk_marks *marks,
                                    int32_t homes[CSRD_CHUNK])
{
    const csrd_scene *scene = worker->work.scene;
    const csrd_lattice *lattice = &scene->fluid->lattice;
    if (half_kick)
        mark(&(marking){worker, lattice, chunk, half_kick, scene->duration, marks, homes,
                        worker->map.metrics, worker->map.gaps},
             count);
    else
        mark(&(marking){worker, lattice, chunk, NULL, scene->duration, marks, homes,
                        worker->map.metrics, worker->map.gaps},
             count);
}
