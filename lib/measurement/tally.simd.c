#include "measurement/tally.h"

#include "fluid/fluid.h"
#include "kernel/vector.h"

/* A chunk's particles, as a tally takes them. */
typedef struct source {
    csrd_chunk_vectors offset; /* from the centres of their shifted cells */
    int32_t bin[CSRD_CHUNK];
    const csrd_tally_rule *rule;
    const csrd_chunk *chunk;
    const csrd_chunk_vectors *before, *after; /* the velocities */
    int count;
} source;

/* Gives the coordinates along an axis, which are the positions themselves in the usual units. */
VEC_INLINE const double *find_coordinates(const source *s, int axis, double room[CSRD_CHUNK])
{
    const csrd_lattice *lattice = &s->rule->fluid->lattice;
    const double origin = lattice->origin[axis], per_length = lattice->per_length[axis];
    const double *positions = s->chunk->position.along[axis];
    if (origin == 0 && per_length == 1)
        return positions;
    for (int i = 0, count = s->count; i < count; i += LANES)
        vec_store(&room[i], (vec_load(&positions[i]) - origin) * per_length);
    return room;
}

/* The padding goes to the spare bin. */
static void find_bins(source *s, const csrd_tally *tally, const csrd_tile *tile,
                      const double *const coordinates[3])
{
    bool is_first = true;
    for (int axis = 0; axis < 3; axis++) {
        const int stride = tally->stride[axis], low = (int)tile->low[axis];
        for (int i = 0, count = s->count; stride && i < count; i += LANES) {
            vec_int bin = {0};
            if (!is_first)
                memcpy(&bin, &s->bin[i], sizeof bin);
            bin += stride * (vec_to_int(vec_load(&coordinates[axis][i])) - low);
            memcpy(&s->bin[i], &bin, sizeof bin);
        }
        is_first &= !stride;
    }
    if (is_first)
        memset(s->bin, 0, sizeof s->bin);
    for (int i = s->count; i % LANES != 0; i++)
        s->bin[i] = tally->bins;
}

/* Cells across a Lees–Edwards boundary have a grid shift of their own along the flow. */
static void slide(const source *s, const double *coordinates[3], double room[3][CSRD_CHUNK])
{
    const csrd_collision_plan *pending = s->rule->fluid->pending;
    const csrd_sliding_layer sliding = pending->sliding;
    for (int i = 0; i < s->count; i += LANES) {
        const vec height =
            vec_load(&coordinates[sliding.gradient][i]) + pending->shift[sliding.gradient];
        vec_store(&room[sliding.flow][i], vec_load(&coordinates[sliding.flow][i]) +
                                              vec_keep(vec_at_least(height, vec_all(sliding.top)),
                                                       vec_all(sliding.extra_shift)));
    }
    coordinates[sliding.flow] = room[sliding.flow];
}

/* Rounding by addition is far quicker than a floor. The nudge settles a tie upward. */
static void find_offsets(source *s, const double *const coordinates[3])
{
    const double *shift = s->rule->fluid->pending->shift;
    const double to_centre[3] = {shift[0] - 0.5, shift[1] - 0.5, shift[2] - 0.5};
    const double *const from[3] = {coordinates[0], coordinates[1], coordinates[2]};
    for (int i = 0, count = s->count; i < count; i += LANES) {
        UNROLLED
        for (int axis = 0; axis < 3; axis++) {
            const vec place = vec_load(&from[axis][i]) + to_centre[axis];
            vec_store(&s->offset.along[axis][i], place - (place + 0x1p-32 + 0x1.8p52 - 0x1.8p52));
        }
    }
}

VEC_INLINE void flux_terms(const vec u[3], const vec v[3], vec uu, vec vv, const vec offset[3],
                           vec *terms)
{
    static const int pairs[5][2] = {{0, 0}, {1, 1}, {0, 1}, {0, 2}, {1, 2}};
    UNROLLED
    for (int k = 0; k < 5; k++) {
        const int a = pairs[k][0], b = pairs[k][1];
        terms[CSRD_TERM_PRODUCT + k] = u[a] * u[b] + v[a] * v[b];
    }
    UNROLLED
    for (int a = 0; a < 3; a++) {
        UNROLLED
        for (int b = 0; b < 3; b++)
            terms[CSRD_TERM_MOMENTUM_GAIN + 3 * a + b] = (v[a] - u[a]) * offset[b];
        terms[CSRD_TERM_ENERGY_GAIN + a] = (vv - uu) * offset[a];
        terms[CSRD_TERM_CUBE + a] = uu * u[a] + vv * v[a];
    }
}

VEC_INLINE void species_terms(const csrd_chunk *chunk, int species, int i, const vec velocity[3],
                              vec *terms)
{
    const vec_bits tags = (vec_bits)vec_load(&chunk->tag[i]);
    const vec_bits chosen = (vec_bits)((tags & UINT8_MAX) == (uint64_t)species);
    UNROLLED
    for (int axis = 0; axis < 3; axis++)
        terms[axis] = (vec)((vec_bits)velocity[axis] & chosen);
    terms[3] = (vec)((vec_bits)vec_all(1) & chosen);
}

VEC_INLINE void find_terms(const source *s, const csrd_chunk *chunk,
                           const csrd_chunk_vectors *before, const csrd_chunk_vectors *after,
                           int width, int i, vec terms[CSRD_MOST_TERMS])
{
    vec u[3], v[3], offset[3];
    UNROLLED
    for (int axis = 0; axis < 3; axis++) {
        u[axis] = vec_load(&before->along[axis][i]);
        v[axis] = vec_load(&after->along[axis][i]);
        offset[axis] = width >= CSRD_FLUX_TERMS ? vec_load(&s->offset.along[axis][i]) : vec_all(0);
        terms[CSRD_TERM_VELOCITY + axis] = u[axis] + v[axis];
    }
    const vec uu = vec_dot(u, u), vv = vec_dot(v, v);
    terms[CSRD_TERM_SQUARE] = uu + vv;
    if (width >= CSRD_FLUX_TERMS)
        flux_terms(u, v, uu, vv, offset, terms);
    if (csrd_terms_have_species(width))
        species_terms(chunk, s->rule->species, i, terms, &terms[width - CSRD_SPECIES_TERMS]);
}

/* Adds the `fast` ones of a vector of particles to the sums, and gives them the spare bin. */
static __attribute__((cold, noinline)) void divert_fast(source *s, csrd_tally *tally, int i,
                                                        unsigned fast)
{
    vec terms[CSRD_MOST_TERMS] = {0};
    find_terms(s, s->chunk, s->before, s->after, s->rule->terms, i, terms);
    for (int lane = 0; lane < LANES && i + lane < s->count; lane++) {
        if (!(fast >> lane & 1))
            continue;
        double own[CSRD_MOST_TERMS];
        for (int term = 0; term < CSRD_MOST_TERMS; term++)
            own[term] = terms[term][lane];
        csrd_tally_add_fast(tally, s->rule, s->bin[i + lane], own);
        s->bin[i + lane] = tally->bins;
    }
}

VEC_INLINE void add_terms(int width, const vec *terms, const double rounder[CSRD_DEGREES],
                          double *const bins[LANES])
{
    const int at_once = width % 8 ? 4 : 8; /* or else 8 words would straddle cache lines */
    UNROLLED
    for (int first = 0; first < width; first += at_once) {
        vec rounded[8];
        double *words[LANES];
        UNROLLED
        for (int k = 0; k < at_once; k++)
            rounded[k] = terms[first + k] + rounder[csrd_term_degree(first + k, width)];
        UNROLLED
        for (int lane = 0; lane < LANES; lane++)
            words[lane] = bins[lane] + first;
        if (at_once == 8)
            vec_add_two_slots(words, rounded);
        else
            vec_add_slots(words, rounded);
    }
}

VEC_INLINE void add_chunk(source *s, int width, csrd_tally *tally)
{
    uint64_t *const words = tally->words;
    uint32_t *const counts = tally->counts;
    const csrd_chunk *chunk = s->chunk;
    const csrd_chunk_vectors *before = s->before, *after = s->after;
    const vec usual_square = vec_all(s->rule->usual_square);
    double rounder[CSRD_DEGREES];
    memcpy(rounder, s->rule->rounder, sizeof rounder);
    for (int i = 0, count = s->count; i < count; i += LANES) {
        vec terms[CSRD_MOST_TERMS];
        double *bins[LANES];
        find_terms(s, chunk, before, after, width, i, terms);
        const unsigned fast = mask_bits(vec_at_least(terms[CSRD_TERM_SQUARE], usual_square));
        if (__builtin_expect(fast != 0, 0))
            divert_fast(s, tally, i, fast);
        UNROLLED
        for (int lane = 0; lane < LANES; lane++) {
            const size_t bin = (uint32_t)s->bin[i + lane];
            bins[lane] = (double *)&words[bin * (size_t)width];
            counts[bin]++;
        }
        add_terms(width, terms, rounder, bins);
    }
}

static void locate(source *s, const csrd_tally *tally, const csrd_tile *tile)
{
    const csrd_fluid *fluid = s->rule->fluid;
    const bool needs_offsets = s->rule->terms >= CSRD_FLUX_TERMS;
    double room[3][CSRD_CHUNK];
    const double *coordinates[3] = {NULL};
    for (int axis = 0; axis < 3; axis++)
        if (needs_offsets || tally->stride[axis])
            coordinates[axis] = find_coordinates(s, axis, room[axis]);
    find_bins(s, tally, tile, coordinates);
    if (!needs_offsets)
        return;
    if (csrd_tile_slides(tile, &fluid->lattice, &fluid->pending->sliding))
        slide(s, coordinates, room);
    find_offsets(s, coordinates);
}

/* Whether to subtract a linear flow within each bin. The flow between sliding walls is linear only
 * once it is steady, so it is not subtracted in bins that are one cell thick. */
static bool has_flow_within_bins(const csrd_linear_flow *shear, const csrd_tally *tally)
{
    return !csrd_is_zero(shear->slope) && (shear->is_uniform || !tally->stride[shear->axis]);
}

/* Takes off the linear flow about each bin's centre, which would otherwise count as heat. */
static void take_off_flow(source *s, const csrd_tally *tally, csrd_chunk_vectors room[2])
{
    const csrd_fluid *fluid = s->rule->fluid;
    const csrd_linear_flow shear = fluid->pending->shear;
    double own[CSRD_CHUNK];
    const double *heights = find_coordinates(s, shear.axis, own);
    const vec middle = vec_all((double)fluid->lattice.cells[shear.axis] / 2);
    for (int i = 0; i < s->count; i += LANES) {
        const vec height = vec_load(&heights[i]);
        const vec layer = __builtin_convertvector(vec_to_int(height), vec);
        const vec above = height - (tally->stride[shear.axis] ? layer + 0.5 : middle);
        for (int axis = 0; axis < 3; axis++) {
            const vec flow = shear.slope[axis] * above;
            vec_store(&room[0].along[axis][i], vec_load(&s->before->along[axis][i]) - flow);
            vec_store(&room[1].along[axis][i], vec_load(&s->after->along[axis][i]) - flow);
        }
    }
    s->before = &room[0];
    s->after = &room[1];
}

void CSRD_SIMD(csrd_tally_chunk)(const csrd_tally_rule *rule, csrd_tally *tally,
                                 const csrd_chunk_visit *visit, const csrd_chunk_vectors *before)
{
    const unsigned parts = CSRD_MOTIONS | (csrd_terms_have_species(rule->terms) ? CSRD_TAGS : 0U);
    source s;
    s.rule = rule;
    s.chunk = csrd_visit_chunk(visit, parts);
    s.before = before;
    s.after = &s.chunk->velocity;
    s.count = visit->count;
    csrd_chunk_vectors about_flow[2];
    if (has_flow_within_bins(&rule->fluid->pending->shear, tally))
        take_off_flow(&s, tally, about_flow);
    csrd_tally_make_room(tally, rule, visit->count);
    locate(&s, tally, visit->tile);
    /* A constant width lets each case keep its terms in registers. */
    switch (rule->terms) {
    case CSRD_FLOW_TERMS:
        add_chunk(&s, CSRD_FLOW_TERMS, tally);
        break;
    case CSRD_FLOW_TERMS + CSRD_SPECIES_TERMS:
        add_chunk(&s, CSRD_FLOW_TERMS + CSRD_SPECIES_TERMS, tally);
        break;
    case CSRD_FLUX_TERMS:
        add_chunk(&s, CSRD_FLUX_TERMS, tally);
        break;
    default:
        add_chunk(&s, CSRD_MOST_TERMS, tally);
    }
}
