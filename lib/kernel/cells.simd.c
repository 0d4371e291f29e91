/* The loops over cells. */
#include "kernel/kernel.h"

#include "kernel/vector.h"

typedef uint64_t slot __attribute__((vector_size(sizeof(csrd_cell)), may_alias));

static const uint64_t lanes[CSRD_MOST_LANES] = {0, 1, 2, 3, 4, 5, 6, 7};

VEC_INLINE uint64_t id_term(const csrd_window *w, int axis, int place)
{
    return place + 1 < w->sides[axis] ? w->first_term[axis] + (uint64_t)place * w->term_step[axis]
                                      : w->last_term[axis];
}

static void name_window(const csrd_window *shared, uint64_t *ids)
{
    const csrd_window w = *shared;
    for (int z = 0; z < w.sides[2]; z++)
        for (int y = 0; y < w.sides[1]; y++, ids += w.sides[0]) {
            const uint64_t id = id_term(&w, 1, y) + id_term(&w, 2, z);
            for (int x = 0; x < w.sides[0]; x += LANES)
                vec_store(&ids[x],
                          (vec)((vec_bits)vec_load(lanes) + (id + w.first_term[0] + (uint64_t)x)));
            ids[w.sides[0] - 1] = id + w.last_term[0];
        }
}

/* Blocks --------------------------------------------------------------------------------------- */

VEC_INLINE void move_squares(const csrd_block *b, int64_t to, int64_t from, csrd_block_move move)
{
    uint64_t *sums = &b->to.squares[to], *terms = &b->from.squares[from];
    int x = 0;
    for (; move == CSRD_BLOCK_TAKE && x + LANES <= b->sides[0]; x += LANES) {
        vec_store(&sums[x], vec_load(&terms[x]));
        vec_store(&terms[x], vec_all(0));
    }
    for (; x < b->sides[0]; x++) {
        sums[x] = terms[x] + (move == CSRD_BLOCK_ADD ? sums[x] : 0);
        if (move == CSRD_BLOCK_TAKE)
            terms[x] = 0;
    }
}

/* `any` gathers the bits of the first slot. */
VEC_INLINE void move_cell(slot *target, slot *source, int slots, csrd_block_move move, slot *any)
{
    UNROLLED
    for (int k = 0; k < slots; k++) {
        slot moved = source[k];
        if (move == CSRD_BLOCK_ADD)
            moved += target[k];
        target[k] = moved;
        if (move == CSRD_BLOCK_TAKE)
            source[k] = (slot){0};
        if (k == 0)
            *any |= moved;
    }
}

/* The rank's cells are seldom in cache, so it fetches the next plane's. A step of `ahead` slots
 * gets there. */
VEC_INLINE uint64_t move_rows(csrd_block b, int slots, csrd_block_move move)
{
    const bool fetches_source = b.from.plane > b.to.plane;
    slot any = {0};
    for (int z = 0; z < b.sides[2]; z++)
        for (int y = 0; y < b.sides[1]; y++) {
            const int64_t to = y * b.to.row + z * b.to.plane,
                          from = y * b.from.row + z * b.from.plane, onward = z + 1 < b.sides[2];
            slot *target = (slot *)b.to.cells + to * b.to.width;
            slot *source = (slot *)b.from.cells + from * b.from.width;
            const slot *ahead = fetches_source ? source + onward * b.from.plane * b.from.width
                                               : target + onward * b.to.plane * b.to.width;
            slot in_row = {0}; /* so that rows need not wait for each other */
            for (int x = b.sides[0]; x > 0; x--) {
                UNROLLED
                for (int k = 0; k < slots; k += CSRD_CACHE_LINE / (int)sizeof(slot))
                    __builtin_prefetch(&ahead[k], 0, 2);
                move_cell(target, source, slots, move, &in_row);
                target += b.to.width;
                source += b.from.width;
                ahead += fetches_source ? b.from.width : b.to.width;
            }
            any |= in_row;
            if (move != CSRD_BLOCK_COPY && b.from.squares)
                move_squares(&b, to, from, move);
        }
    return any[3];
}

VEC_INLINE uint64_t move_slots(const csrd_block *block, csrd_block_move move)
{
    const int usual = move == CSRD_BLOCK_COPY ? 3 : 6; /* of an angular rule's record, or sums */
    return block->slots == 1       ? move_rows(*block, 1, move)
           : block->slots == usual ? move_rows(*block, usual, move)
                                   : move_rows(*block, block->slots, move);
}

static uint64_t move_block(const csrd_block *block, csrd_block_move move)
{
    return move == CSRD_BLOCK_COPY   ? move_slots(block, CSRD_BLOCK_COPY)
           : move == CSRD_BLOCK_TAKE ? move_slots(block, CSRD_BLOCK_TAKE)
                                     : move_slots(block, CSRD_BLOCK_ADD);
}

VEC_INLINE void note_count(csrd_counts *counts, uint64_t count)
{
    counts->greatest = count > counts->greatest ? count : counts->greatest;
    counts->total += count;
}

csrd_counts CSRD_SIMD(csrd_widen_block)(const csrd_block *block)
{
    const csrd_block b = *block;
    csrd_counts counts = {0};
    for (int z = 0; z < b.sides[2]; z++)
        for (int y = 0; y < b.sides[1]; y++) {
            const int64_t to = y * b.to.row + z * b.to.plane,
                          from = y * b.from.row + z * b.from.plane;
            four_words *source = (four_words *)b.from.cells + from;
            const int64_t ahead = z + 1 < b.sides[2] ? b.to.plane : 0;
            for (int x = 0; x < b.sides[0]; x++) {
                __builtin_prefetch(&b.to.cells[to + x + ahead], 0, 2);
                note_count(&counts, source[x][3]);
                put_widened_slot((double *)&b.to.cells[to + x], &source[x], false);
                source[x] = (four_words){0};
            }
            if (b.from.squares)
                move_squares(&b, to, from, CSRD_BLOCK_TAKE);
        }
    return counts;
}

csrd_counts CSRD_SIMD(csrd_split_block)(const csrd_block *block)
{
    const csrd_block b = *block;
    const slot but_squares = {UINT64_MAX, UINT64_MAX, UINT64_MAX,
                              (1 << CSRD_NARROW_COUNT_BITS) - 1};
    csrd_counts counts = {0};
    for (int z = 0; z < b.sides[2]; z++)
        for (int y = 0; y < b.sides[1]; y++) {
            const int64_t to = y * b.to.row + z * b.to.plane;
            csrd_cell *source = b.from.cells + y * b.from.row + z * b.from.plane;
            for (int x = 0; x < b.sides[0]; x++) {
                const uint64_t both = source[x].sums.count;
                note_count(&counts, both & but_squares[3]);
                b.to.squares[to + x] = both >> CSRD_NARROW_COUNT_BITS;
                *(slot *)&b.to.cells[to + x] = *(slot *)&source[x] & but_squares;
                *(slot *)&source[x] = (slot){0};
            }
        }
    return counts;
}

static uint64_t narrow_block(const csrd_block *block, double per_speed)
{
    typedef double wide __attribute__((vector_size(32), may_alias));
    typedef float narrow __attribute__((vector_size(16), may_alias));
    const csrd_block b = *block;
    slot any = {0};
    const wide units = {per_speed, per_speed, per_speed, 1};
    for (int z = 0; z < b.sides[2]; z++)
        for (int y = 0; y < b.sides[1]; y++) {
            csrd_cell *target = b.to.cells + y * b.to.row + z * b.to.plane;
            const csrd_cell *source = b.from.cells + y * b.from.row + z * b.from.plane;
            const int64_t ahead = z + 1 < b.sides[2] ? b.from.plane : 0;
            slot in_row = {0};
            for (int x = 0; x < b.sides[0]; x++) {
                const wide centre = *(const wide *)&source[x];
                __builtin_prefetch(&source[x + ahead], 0, 2);
                *(narrow *)&target[x] = __builtin_convertvector(centre * units, narrow);
                in_row |= (slot)centre;
            }
            any |= in_row;
        }
    return any[3];
}

/* Batches -------------------------------------------------------------------------------------- */

/* Lists the cells' ids and places row by row. A row is written in whole vectors, and the next row
 * overwrites the excess. */
static void name_cells(const csrd_lattice *lattice, const csrd_cells *cells, int64_t first,
                       int count, uint64_t ids[CSRD_BATCH_ROOM], double places[3][CSRD_BATCH_ROOM])
{
    const vec_bits numbers = (vec_bits)vec_load(lanes);
    const vec offsets = __builtin_convertvector((vec_long)numbers, vec);
    const int64_t *span = cells->span, *low = lattice->low, padded = csrd_round_up_to_lanes(count);
    int64_t at[3] = {first % span[0], first / span[0] % span[1], first / span[0] / span[1]};
    for (int64_t start = 0; start < padded; start += span[0] - at[0], at[0] = 0) {
        const int64_t cell[3] = {low[0] + at[0], low[1] + at[1], low[2] + at[2]};
        const uint64_t id = csrd_lattice_cell_id(lattice, cell);
        for (int64_t x = 0; x < span[0] - at[0] && start + x < padded; x += LANES) {
            vec_store(&ids[start + x], (vec)(numbers + (id + (uint64_t)x)));
            if (!places)
                continue;
            vec_store(&places[0][start + x], offsets + (double)(cell[0] + x));
            vec_store(&places[1][start + x], vec_all((double)cell[1]));
            vec_store(&places[2][start + x], vec_all((double)cell[2]));
        }
        at[1] = at[1] + 1 < span[1] ? at[1] + 1 : 0;
        at[2] += at[1] == 0;
    }
}

VEC_INLINE vec from_fixed_point(vec bits, double quantum)
{
    return vec_from_integers((vec_bits)bits) * quantum;
}

/* The momentum and the number of particles of a vector of cells. */
VEC_INLINE void load_sums(const csrd_cell *cells, int width, double quantum, vec sums[4])
{
    const double *at[LANES];
    UNROLLED
    for (int lane = 0; lane < LANES; lane++)
        at[lane] = (const double *)&cells[lane * width];
    vec_load_slots(at, sums);
    UNROLLED
    for (int axis = 0; axis < 3; axis++)
        sums[axis] = from_fixed_point(sums[axis], quantum);
    sums[3] = (vec)((vec_bits)sums[3] | (vec_bits)vec_all(0x1p52)) - 0x1p52;
}

static void total(const csrd_cell *cells, int width, const uint64_t *squares, int count,
                  csrd_fixed_point scale, csrd_cell_totals *totals)
{
    for (int i = 0; i < count; i += LANES) {
        vec sums[4];
        load_sums(&cells[i * width], width, scale.quantum, sums);
        UNROLLED
        for (int axis = 0; axis < 3; axis++)
            vec_store(&totals->momentum[axis][i], sums[axis]);
        vec_store(&totals->particles[i], sums[3]);
        vec_store(&totals->mass[i], sums[3]);
        vec_store(&totals->squares[i],
                  squares ? from_fixed_point(vec_load(&squares[i]), csrd_square_quantum(scale))
                          : vec_all(0));
    }
}

VEC_INLINE vec per_mass_of(vec mass)
{
    return 1 / vec_select(vec_less(vec_all(0), mass), mass, vec_all(1));
}

static void average(const csrd_cell_totals *totals, int count, csrd_cell_centres *centres)
{
    for (int i = 0; i < count; i += LANES) {
        const vec per_mass = per_mass_of(vec_load(&totals->mass[i]));
        UNROLLED
        for (int axis = 0; axis < 3; axis++)
            vec_store(&centres->velocity[axis][i], vec_load(&totals->momentum[axis][i]) * per_mass);
        vec_store(&centres->scale_less_one[i], vec_all(0));
    }
}

void CSRD_SIMD(csrd_average_in_place)(csrd_cell *cells, int count, double quantum)
{
    for (int i = 0; i < count; i += LANES) {
        vec sums[4];
        load_sums(&cells[i], 1, quantum, sums);
        const vec per_mass = per_mass_of(sums[3]);
        const vec centre[4] = {sums[0] * per_mass, sums[1] * per_mass, sums[2] * per_mass};
        vec_store_slots_spaced(&cells[i], 4, centre);
    }
}

/* Chunks --------------------------------------------------------------------------------------- */

static void divert(const uint16_t cells[CSRD_CHUNK], const csrd_chunk_marks *marks, int spare,
                   uint16_t diverted[CSRD_CHUNK])
{
    const csrd_chunk_marks all = *marks;
    UNROLLED
    for (int i = 0; i < CSRD_CHUNK; i += CSRD_GROUP)
        shorts_store(&diverted[i],
                     shorts_replace(shorts_load(&cells[i]), (uint16_t)(all.words[i / 64] >> i % 64),
                                    (uint16_t)(spare * CSRD_CELL_STRIDE)));
}

static csrd_chunk_marks mark_faster(const csrd_chunk_vectors *velocity, int count, double speed)
{
    csrd_chunk_marks marks = {0};
    for (int i = 0; i < count; i += LANES) {
        vec size = vec_all(0);
        UNROLLED
        for (int axis = 0; axis < 3; axis++)
            size = vec_raise(size, vec_load(&velocity->along[axis][i]));
        csrd_chunk_mark(&marks, i, mask_bits(vec_less(vec_all(speed), size)));
    }
    return marks;
}

static void mark_slab(const csrd_slab *slab, const double *positions, double period, int count,
                      csrd_chunk_marks *marks)
{
    const vec middle = vec_all(slab->middle), half = vec_all(slab->half_width);
    for (int i = 0; i < count; i += LANES) {
        const vec direct = vec_larger_size(vec_all(0), vec_load(&positions[i]) - middle);
        const vec around = vec_larger_size(vec_all(0), period - direct);
        csrd_chunk_mark(marks, i,
                        mask_bits(mask_or(vec_less(direct, half), vec_less(around, half))));
    }
}

/* As csrd_unpack does. */
static void widen(const csrd_packing *packing, const csrd_single_chunk *from, int count,
                  unsigned parts, csrd_chunk *to)
{
    const csrd_packing p = *packing;
    const int padded = csrd_round_up_to_groups(count);
    for (int i = 0; parts & CSRD_POSITIONS && i < padded; i += LANES) {
        UNROLLED
        for (int axis = 0; axis < 3; axis++)
            vec_store(&to->position.along[axis][i],
                      p.origin[axis] + (vec_widen_ints(&from->position.along[axis][i]) +
                                        (p.corner[axis] + 0.5)) *
                                           p.tick[axis]);
    }
    for (int i = 0; parts & CSRD_VELOCITIES && i < padded; i += LANES) {
        UNROLLED
        for (int axis = 0; axis < 3; axis++)
            vec_store(&to->velocity.along[axis][i],
                      vec_widen_floats(&from->velocity.along[axis][i]) * p.speed);
    }
    for (int group = 0; parts & CSRD_TAGS && group < padded; group += CSRD_GROUP) {
        uint64_t tags[CSRD_GROUP];
        for (int k = 0; k < CSRD_GROUP; k++)
            tags[k] = (uint64_t)from->upper_tag[group + k] << 32 | from->tag[group + k];
        memcpy(&to->tag[group], tags, sizeof tags);
    }
}

/* A half turn often gives a tie between two floats, but for an error in the doubles' last digits
 * that would always break it the same way. This rounds those digits off. */
VEC_INLINE vec restore_ties(vec value)
{
    return (vec)(((vec_bits)value + (1 << 11)) & ~UINT64_C(0xFFF));
}

static void narrow_velocities(const csrd_packing *packing, const csrd_chunk *from, int count,
                              csrd_single_chunk *to)
{
    const double per_speed = packing->per_speed;
    for (int i = 0; i < csrd_round_up_to_groups(count); i += FLOAT_LANES) {
        UNROLLED
        for (int axis = 0; axis < 3; axis++) {
            const double *v = &from->velocity.along[axis][i];
            vec_store(&to->velocity.along[axis][i],
                      (vec)floats_narrow(restore_ties(vec_load(v) * per_speed),
                                         restore_ties(vec_load(v + LANES) * per_speed)));
        }
    }
}

VEC_INLINE bool has_any(const double *values, int count)
{
    vec_bits any = {0};
    for (int i = 0; i < count; i += LANES)
        any |= (vec_bits)vec_load(&values[i]);
    return mask_bits(vec_less(vec_all(0), (vec)((any & INT64_MAX) >> 1)));
}

/* The random numbers are a hash of the particles' tags and their places in their cells. */
static void round_kicks(const csrd_packing *packing, const csrd_single_chunk *chunk, int count,
                        double grain, uint32_t salt, const double *even,
                        csrd_chunk_vectors *half_kick)
{
    const double speed = packing->speed, to_whole = 2 * packing->per_speed;
    const vec_floats least = (float)(grain * packing->per_speed * 0x1p23) - (vec_floats){0};
    const int padded = csrd_round_up_to_groups(count);
    for (int axis = 0; axis < 3; axis++) {
        double *kicks = half_kick->along[axis];
        if (even ? even[axis] == 0 : !has_any(kicks, padded))
            continue;
        const vec_floats all = (float)(even ? even[axis] * to_whole : 0) - (vec_floats){0};
        for (int i = 0; i < padded; i += FLOAT_LANES) {
            const vec_words tag = (vec_words)vec_load(&chunk->tag[i]);
            const vec_words place = (vec_words)vec_load(&chunk->position.along[axis][i]) << 8;
            const vec_words mixed = ((place ^ tag) + salt) * 0x9E3779B9;
            const vec_words hash = (mixed ^ mixed >> 16) * 0x85EBCA6B;
            const vec_floats binade = floats_raise(
                least,
                (vec_floats)((vec_words)vec_load(&chunk->velocity.along[axis][i]) & 0x7F800000));
            const vec_floats dither = to_floats(((vec_halves)hash >> 8) | 1) * (binade * 0x1p-47F);
            const vec_floats kick = even ? all
                                         : floats_narrow(vec_load(&kicks[i]) * to_whole,
                                                         vec_load(&kicks[i + LANES]) * to_whole);
            float rounded[FLOAT_LANES];
            vec_store(rounded, (vec)(kick + dither + 1.5F * binade - 1.5F * binade));
            vec_store(&kicks[i], vec_widen_floats(rounded) * (speed / 2));
            vec_store(&kicks[i + LANES], vec_widen_floats(rounded + LANES) * (speed / 2));
        }
    }
}

const csrd_loops CSRD_SIMD(csrd_loops) = {.name_window = name_window,
                                          .move_block = move_block,
                                          .narrow_block = narrow_block,
                                          .divert = divert,
                                          .mark_slab = mark_slab,
                                          .mark_faster = mark_faster,
                                          .round_kicks = round_kicks,
                                          .widen = widen,
                                          .narrow_velocities = narrow_velocities,
                                          .name_cells = name_cells,
                                          .total = total,
                                          .average = average};
