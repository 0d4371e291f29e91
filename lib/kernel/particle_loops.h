/* The loops over particles, written once over the number type. double.simd.c and single.simd.c each
 * include this after they have defined:
 *
 *   EXPORTED                the name under which it exports something
 *   stored, collision       the types of a chunk and of a cell's record
 *   real, reals             a component of velocity, and a vector of WIDTH of them
 *   place, places           the same for positions
 *   PLACES                  how many such vectors have the lanes of one of words
 *   IN_TICKS                whether places are integers from the tile's corner, which may overflow
 *   kick_of                 half a kick, ready to be added to a velocity
 *   advanced, to_reals      sum and conversion of places
 *   wrapped                 a place brought back into a tile that is a whole period long
 *   outside_bits, beyond_bits   a bit for each lane that may be outside the tile, or two bounds
 *   cells_along             shifted cells, in units of 1/CELL_PARTS
 *   bits_from_cell, raised, load_collisions, add_to_sums, pack_along
 *
 * A chunk goes through three short loops: one collides, one streams and finds the new cells, and
 * one sums. A single long loop would do fewer loads and stores, but its iterations are too long for
 * a core to overlap. */
#include "kernel/particles.h"

enum {
    /* Of the next chunk, for each group of this one. Tags are left until they are needed. */
    LINES = (offsetof(stored, tag) / CSRD_CACHE_LINE + GROUPS - 1) / GROUPS,
    LINES_IN_ROTATE = (LINES + 1) / 2 - (LINES > 8),
    LINES_IN_LOCATE = LINES > 8 ? 2 : 0, /* or in stream; single ones wait for their own */
    LINES_IN_ADD = LINES - LINES_IN_ROTATE - LINES_IN_LOCATE
};

VEC_INLINE reals load_reals(const void *from)
{
    return (reals)vec_load(from);
}

VEC_INLINE places load_places(const void *from)
{
    return (places)vec_load(from);
}

VEC_INLINE void load_velocities(const stored *chunk, size_t i, reals v[3])
{
    UNROLLED
    for (int axis = 0; axis < 3; axis++)
        v[axis] = load_reals(&chunk->velocity.along[axis][i]);
}

VEC_INLINE void cross(const reals a[3], const reals b[3], reals product[3])
{
    product[0] = a[1] * b[2] - a[2] * b[1];
    product[1] = a[2] * b[0] - a[0] * b[2];
    product[2] = a[0] * b[1] - a[1] * b[0];
}

/* Fetches the items of the vector that is a group after particle `i`. With the small items of
 * single precision, or the long vectors of AVX-512, it would cost more than it saves. */
VEC_INLINE void fetch_cells(const void *items, size_t size, const uint16_t *cells, size_t i)
{
    if (sizeof(real) == sizeof(float) || LANES == 8)
        return;
    UNROLLED
    for (size_t lane = 0; lane < WIDTH; lane++)
        __builtin_prefetch(item_of_cell(items, size, cells[(i + CSRD_GROUP) % CSRD_CHUNK + lane]));
}

/* Locating ------------------------------------------------------------------------------------- */

#define WORD_VECTORS (CSRD_GROUP / FLOAT_LANES) /* in a group */

/* Times CSRD_CELL_STRIDE. */
VEC_INLINE vec_words cells_of(const csrd_binning *b, bool is_unit, places x[3][PLACES])
{
    const uint32_t strides[3] = {1, (uint32_t)b->row, (uint32_t)b->plane};
    uint32_t corner = 0;
    vec_words cells = {0};
    UNROLLED
    for (int axis = 0; axis < 3; axis++) {
        corner += (uint32_t)(IN_TICKS ? 0 : b->low[axis]) * strides[axis] * CELL_PARTS;
        cells += cells_along(b, is_unit, x[axis], axis) * strides[axis];
    }
    return (cells - corner) * (CSRD_CELL_STRIDE / CELL_PARTS);
}

VEC_INLINE void locate_chunk(csrd_binning b, bool is_unit, const stored *chunk, size_t first,
                             size_t count, uint16_t *cells, const void *next)
{
    for (size_t group = first / CSRD_GROUP; group * CSRD_GROUP < count; group++) {
        fetch_ahead(next, GROUPS * LINES_IN_ROTATE, LINES_IN_LOCATE, group);
        vec_words found[WORD_VECTORS];
        UNROLLED
        for (size_t k = 0; k < WORD_VECTORS; k++) {
            const size_t i = group * CSRD_GROUP + k * FLOAT_LANES;
            places x[3][PLACES];
            UNROLLED
            for (size_t n = 0; n < 3 * (size_t)PLACES; n++)
                x[n / PLACES][n % PLACES] =
                    load_places(&chunk->position.along[n / PLACES][i + n % PLACES * WIDTH]);
            found[k] = cells_of(&b, is_unit, x);
        }
        shorts_store(&cells[group * CSRD_GROUP], shorts_from_words(found));
    }
}

static bool has_unit_cells(const csrd_binning *b)
{
    return b->is_unit || IN_TICKS;
}

static void locate(const csrd_binning *b, const void *chunk, int first, int count,
                   uint16_t cells[CSRD_CHUNK], const void *next)
{
    if (has_unit_cells(b))
        locate_chunk(*b, true, chunk, (size_t)first, (size_t)count, cells, next);
    else
        locate_chunk(*b, false, chunk, (size_t)first, (size_t)count, cells, next);
}

/* Streaming ------------------------------------------------------------------------------------ */

/* A parabola may pass a wall and return, but not if its tangents meet clear of it. */
VEC_INLINE unsigned bent_bits(const csrd_flights *f, const stored *chunk, size_t i)
{
    reals corner[3];
    load_velocities(chunk, i, corner);
    UNROLLED
    for (int axis = 0; axis < 3; axis++)
        corner[axis] = to_reals(load_places(&chunk->position.along[axis][i])) +
                       corner[axis] * (real)(f->travel / 2);
    return beyond_bits(corner, f->clear_low, f->clear_high);
}

static void mark_bent(const csrd_flights *shared, const stored *chunk, size_t count,
                      csrd_chunk_marks *bent)
{
    const csrd_flights f = *shared;
    for (size_t group = 0; group < count; group += CSRD_GROUP) {
        unsigned bits = 0;
        UNROLLED
        for (size_t lane = 0; lane < CSRD_GROUP; lane += WIDTH)
            bits |= bent_bits(&f, chunk, group + lane) << lane;
        csrd_chunk_mark(bent, (int)group, bits);
    }
}

/* Gives where they end. `start` may be NULL. */
VEC_INLINE void stream_vector(const csrd_flights *f, const csrd_chunk_vectors *half_kick,
                              bool wraps, stored *chunk, size_t i, stored *start, places x[3])
{
    UNROLLED
    for (int axis = 0; axis < 3; axis++) {
        reals v = load_reals(&chunk->velocity.along[axis][i]);
        x[axis] = load_places(&chunk->position.along[axis][i]);
        if (half_kick && f->is_kicked[axis]) {
            if (start) {
                vec_store(&start->position.along[axis][i], (vec)x[axis]);
                vec_store(&start->velocity.along[axis][i], (vec)v);
            }
            const reals kick = kick_of(&half_kick->along[axis][i], f->per_speed);
            vec_store(&chunk->velocity.along[axis][i], (vec)(v + (kick + kick)));
            v += kick;
        }
        x[axis] = advanced(x[axis], v * (real)f->travel);
        if (wraps)
            x[axis] = wrapped(f, x[axis], axis);
        vec_store(&chunk->position.along[axis][i], (vec)x[axis]);
    }
}

VEC_INLINE void stream_chunk(csrd_flights f, const csrd_chunk_vectors *half_kick, bool wraps,
                             stored *chunk, size_t count, stored *start, bool locates, bool is_unit,
                             csrd_landing landing, csrd_chunk_marks *outside)
{
    const csrd_binning b = *landing.binning;
    for (size_t group = 0; group * CSRD_GROUP < count; group++) {
        fetch_ahead(landing.next, GROUPS * LINES_IN_ROTATE, LINES_IN_LOCATE, group);
        vec_words found[WORD_VECTORS];
        unsigned bits = 0;
        UNROLLED
        for (size_t k = 0; k < WORD_VECTORS; k++) {
            places ends[3][PLACES];
            UNROLLED
            for (size_t part = 0; part < PLACES; part++) {
                const size_t lane = k * FLOAT_LANES + part * WIDTH;
                places x[3];
                stream_vector(&f, half_kick, wraps, chunk, group * CSRD_GROUP + lane, start, x);
                bits |= outside_bits(&f, x) << lane;
                UNROLLED
                for (int axis = 0; axis < 3; axis++)
                    ends[axis][part] = x[axis];
            }
            found[k] = cells_of(&b, is_unit, ends);
        }
        if (locates)
            shorts_store(&landing.cells[group * CSRD_GROUP],
                         shorts_replace(shorts_from_words(found), bits, landing.spare));
        csrd_chunk_mark(outside, (int)(group * CSRD_GROUP), bits);
    }
}

/* Picks a build of the loop that leaves out what this flight does not need. */
VEC_INLINE void stream_as_needed(const csrd_flights *f, const csrd_chunk_vectors *half_kick,
                                 stored *chunk, size_t n, bool locates, const csrd_landing *landing,
                                 csrd_flown *flown)
{
    stored *start = (stored *)&flown->start;
    csrd_chunk_marks *outside = &flown->outside;
    const bool is_unit = !locates || has_unit_cells(landing->binning);
    if (half_kick && (IN_TICKS || f->has_walls))
        stream_chunk(*f, half_kick, false, chunk, n, start, locates, is_unit, *landing, outside);
    else if (half_kick)
        stream_chunk(*f, half_kick, false, chunk, n, NULL, locates, is_unit, *landing, outside);
    else if (f->wraps)
        stream_chunk(*f, NULL, true, chunk, n, NULL, locates, is_unit, *landing, outside);
    else if (is_unit)
        stream_chunk(*f, NULL, false, chunk, n, NULL, locates, true, *landing, outside);
    else
        stream_chunk(*f, NULL, false, chunk, n, NULL, locates, false, *landing, outside);
}

static void stream(const csrd_flights *f, const csrd_chunk_vectors *half_kick, void *chunk,
                   int count, const csrd_landing *landing, csrd_flown *flown)
{
    flown->outside = flown->bent = (csrd_chunk_marks){0};
    if (f->bends_at_walls)
        mark_bent(f, chunk, (size_t)count, &flown->bent);
    if (landing->cells)
        stream_as_needed(f, half_kick, chunk, (size_t)count, true, landing, flown);
    else
        stream_as_needed(f, half_kick, chunk, (size_t)count, false, landing, flown);
}

/* Summing -------------------------------------------------------------------------------------- */

/* Returns whether any of the particles may be the fastest so far. */
VEC_INLINE bool add_chunk(csrd_binning b, bool is_narrow, bool with_squares, const stored *chunk,
                          csrd_binned binned)
{
    reals fastest = {0};
    for (size_t group = (size_t)binned.first / CSRD_GROUP;
         group * CSRD_GROUP < (size_t)binned.count; group++) {
        fetch_ahead(binned.next, GROUPS * (LINES_IN_ROTATE + LINES_IN_LOCATE), LINES_IN_ADD, group);
        UNROLLED
        for (size_t lane = 0; lane < CSRD_GROUP; lane += WIDTH) {
            const size_t i = group * CSRD_GROUP + lane;
            reals v[3];
            load_velocities(chunk, i, v);
            fastest = raised(raised(raised(fastest, v[0]), v[1]), v[2]);
            fetch_cells(b.sums, sizeof *b.sums, binned.cells, i);
            add_to_sums(&b, is_narrow, with_squares, &binned.cells[i], v);
        }
    }
    return words_sign_bits((vec_words)(fastest > (real)(b.fastest * b.per_speed)));
}

bool EXPORTED(add)(const csrd_binning *b, const void *chunk, const csrd_binned *binned)
{
    if (b->is_narrow)
        return b->squares || sizeof(real) == sizeof(double)
                   ? add_chunk(*b, true, true, chunk, *binned)
                   : add_chunk(*b, true, false, chunk, *binned);
    return b->squares ? add_chunk(*b, false, true, chunk, *binned)
                      : add_chunk(*b, false, false, chunk, *binned);
}

/* Colliding ------------------------------------------------------------------------------------ */

VEC_INLINE void rotate_vector(stored *chunk, size_t i, const reals record[8], bool rescales)
{
    const reals *centre = record, *q = &record[4];
    reals v[3], once[3], twice[3];
    load_velocities(chunk, i, v);
    const reals relative[3] = {v[0] - centre[0], v[1] - centre[1], v[2] - centre[2]};
    cross(q, relative, once);
    cross(q, once, twice);
    UNROLLED
    for (int axis = 0; axis < 3; axis++) {
        const reals turn = q[3] * once[axis] + twice[axis];
        /* A scale factor of 1 gives the same bits either way. */
        v[axis] = rescales ? v[axis] + centre[3] * relative[axis] + (1 + centre[3]) * turn
                           : v[axis] + turn;
        vec_store(&chunk->velocity.along[axis][i], (vec)v[axis]);
    }
}

VEC_INLINE void rotate_chunk(stored *chunk, const uint16_t *cells, size_t count,
                             const collision *collisions, bool rescales, const void *next)
{
    const size_t lead = LANES == 8 ? WIDTH : 0; /* only AVX-512 has registers for two records */
    reals record[8], latest[8];
    if (lead)
        load_collisions(collisions, cells, latest);
    for (size_t group = 0; group * CSRD_GROUP < count; group++) {
        fetch_ahead(next, 0, LINES_IN_ROTATE, group);
        UNROLLED
        for (size_t lane = 0; lane < CSRD_GROUP; lane += WIDTH) {
            const size_t i = group * CSRD_GROUP + lane;
            UNROLLED
            for (int k = 0; lead && k < 8; k++)
                record[k] = latest[k];
            fetch_cells(collisions, sizeof *collisions, cells, i);
            if (lane + lead < CSRD_GROUP || i + lead < count)
                load_collisions(collisions, &cells[i + lead], latest);
            rotate_vector(chunk, i, lead ? record : latest, rescales);
        }
    }
}

void EXPORTED(rotate)(const csrd_binning *binning, void *chunk, const csrd_binned *binned,
                      const void *records, bool rescales)
{
    (void)binning;
    if (rescales)
        rotate_chunk(chunk, binned->cells, (size_t)binned->count, records, true, binned->next);
    else
        rotate_chunk(chunk, binned->cells, (size_t)binned->count, records, false, binned->next);
}

/* Packing -------------------------------------------------------------------------------------- */

/* Gives the position, velocity and tag of a vector of particles. */
VEC_INLINE void load_particles(const csrd_particle *particles, vec fields[7])
{
    const double *positions[LANES], *velocities[LANES];
    UNROLLED
    for (int lane = 0; lane < LANES; lane++) {
        positions[lane] = (const double *)&particles[lane];
        velocities[lane] = positions[lane] + 3;
    }
    vec_load_slots(positions, &fields[0]);
    vec_load_slots(velocities, &fields[3]);
}

static void pack(const csrd_packing *shared, const csrd_particle *particles, void *chunk, int i,
                 int stop)
{
    csrd_packing packing = *shared;
    packing.is_single = IN_TICKS; /* so that the compiler knows */
    for (; i + LANES <= stop; i += LANES, particles += LANES) {
        vec fields[7];
        load_particles(particles, fields);
        UNROLLED
        for (int axis = 0; axis < 3; axis++)
            pack_along(&packing, axis, fields[axis], fields[3 + axis], chunk, i);
        UNROLLED
        for (int lane = 0; lane < LANES; lane++)
            csrd_pack_tag(&packing, chunk, i + lane, particles[lane].tag);
    }
    for (; i < stop; i++)
        csrd_pack(&packing, chunk, i, particles++);
}

/* Sliding -------------------------------------------------------------------------------------- */

static csrd_chunk_marks mark_sliding(csrd_binning b, const csrd_sliding_layer *sliding,
                                     const stored *chunk, int count)
{
    const place *heights = (const place *)chunk->position.along[sliding->gradient];
    const int gradient = sliding->gradient;
    const double top = sliding->top;
    csrd_chunk_marks marks = {0};
    for (int i = 0; i < count; i += CSRD_GROUP) {
        unsigned bits = 0;
        UNROLLED
        for (int lane = 0; lane < CSRD_GROUP; lane += WIDTH)
            bits |= bits_from_cell(&b, load_places(&heights[i + lane]), gradient, top) << lane;
        csrd_chunk_mark(&marks, i, bits);
    }
    return marks;
}

static void to_images(const csrd_binning *binning, const csrd_sliding_layer *sliding,
                      void *particles, int count, csrd_originals *originals)
{
    stored *chunk = particles;
    place *x = (place *)chunk->position.along[sliding->flow];
    real *v = chunk->velocity.along[sliding->flow];
    const place further =
        advanced((places){0}, (real)(sliding->extra_shift * binning->cell) - (reals){0})[0];
    const real slower = (real)(sliding->velocity * binning->per_speed);
    csrd_chunk_marks marks = mark_sliding(*binning, sliding, chunk, count);
    int listed = 0;
    while (csrd_chunk_has_marks(&marks)) {
        const int i = csrd_chunk_take_lowest_mark(&marks);
        originals->particles[listed++] = (struct csrd_original){x[i], v[i], i};
        x[i] += further;
        v[i] -= slower;
    }
    originals->count = listed;
    originals->lost = slower;
}

static void from_images(const csrd_sliding_layer *sliding, const csrd_originals *originals,
                        bool has_collided, void *particles)
{
    stored *chunk = particles;
    place *x = (place *)chunk->position.along[sliding->flow];
    real *v = chunk->velocity.along[sliding->flow];
    const real lost = (real)originals->lost;
    for (int k = 0; k < originals->count; k++) {
        const struct csrd_original was = originals->particles[k];
        x[was.i] = (place)was.position;
        v[was.i] = has_collided ? v[was.i] + lost : (real)was.velocity;
    }
}

const csrd_particle_loops EXPORTED(loops) = {stream, locate, pack, to_images, from_images};
