#include "measurement/tally.h"

#include "fluid/fluid.h"
#include "kernel/vector.h"

/* Few enough particles that their terms stay in the first-level cache beside the chunk. */
#define GROUP 32

typedef struct group {
    _Alignas(64) double terms[GROUP * CSRD_MOST_TERMS]; /* [particle][term] */
    int32_t bin[GROUP];
    uint64_t fast; /* a bit for each particle */
} group;

typedef struct source {
    const csrd_tally_rule *rule;
    const csrd_chunk *chunk;
    const csrd_chunk_vectors *before;
    double origin[3], per_length[3], shift[3];
    int stride[3], low[3];
    const csrd_slid_layer *slid; /* or NULL, if the tile has none of it */
} source;

VEC_INLINE vec coordinate_of(const source *s, int axis, int i)
{
    return (vec_load(&s->chunk->position.along[axis][i]) - s->origin[axis]) * s->per_length[axis];
}

/* Gives the bins of a vector of particles, and their offsets from their shifted cells' centres. */
VEC_INLINE vec_int locate(const source *s, int i, vec offset[3])
{
    vec_int bin = {0};
    UNROLLED
    for (int axis = 0; axis < 3; axis++) {
        vec coordinate = coordinate_of(s, axis, i);
        if (s->stride[axis])
            bin += s->stride[axis] * (vec_to_int(coordinate) - s->low[axis]);
        if (s->slid && axis == s->slid->flow) {
            const vec height = coordinate_of(s, s->slid->gradient, i) + s->shift[s->slid->gradient];
            coordinate += vec_keep(vec_at_least(height, vec_all(s->slid->top)),
                                   vec_all(s->slid->extra_shift));
        }
        /* Rounding by addition is far quicker than a floor. The nudge settles a tie upward. */
        const vec from_centre = coordinate + (s->shift[axis] - 0.5);
        offset[axis] = from_centre - (from_centre + 0x1p-32 + 0x1.8p52 - 0x1.8p52);
    }
    return bin;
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

VEC_INLINE void species_terms(const source *s, int i, const vec velocity[3], vec *terms)
{
    const vec_bits tags = (vec_bits)vec_load(&s->chunk->tag[i]);
    const vec_bits chosen = (vec_bits)((tags & UINT8_MAX) == (uint64_t)s->rule->species);
    UNROLLED
    for (int axis = 0; axis < 3; axis++)
        terms[axis] = (vec)((vec_bits)velocity[axis] & chosen);
    terms[3] = (vec)((vec_bits)vec_all(1) & chosen);
}

/* Fills a group with `count` particles from `first` on. */
VEC_INLINE void fill(const source *s, int width, const vec rounder[CSRD_DEGREES], int first,
                     int count, group *g)
{
    uint64_t fast = 0;
    for (int k = 0; k < count; k += LANES) {
        vec u[3], v[3], offset[3], terms[CSRD_MOST_TERMS];
        const vec_int bin = locate(s, first + k, offset);
        memcpy(&g->bin[k], &bin, sizeof bin);
        UNROLLED
        for (int axis = 0; axis < 3; axis++) {
            u[axis] = vec_load(&s->before->along[axis][first + k]);
            v[axis] = vec_load(&s->chunk->velocity.along[axis][first + k]);
            terms[CSRD_TERM_VELOCITY + axis] = u[axis] + v[axis];
        }
        const vec uu = vec_dot(u, u), vv = vec_dot(v, v);
        terms[CSRD_TERM_SQUARE] = uu + vv;
        fast |= (uint64_t)mask_bits(vec_at_least(uu + vv, vec_all(s->rule->usual_square))) << k;
        if (width >= CSRD_HEAT_TERMS) /* the compiler drops the terms past the width */
            flux_terms(u, v, uu, vv, offset, terms);
        if (csrd_terms_have_species(width))
            species_terms(s, first + k, terms, &terms[width - CSRD_SPECIES_TERMS]);
#pragma GCC unroll 32
        for (int t = 0; t < width; t++)
            terms[t] += rounder[csrd_term_degree(t, width)];
        UNROLLED
        for (int t = 0; t < width; t += 4)
            vec_store_quads_spaced(&g->terms[k * width + t], width, &terms[t]);
    }
    g->fast = fast;
}

VEC_INLINE void add_words(uint64_t *words, const double *terms, int width)
{
    typedef uint64_t quad __attribute__((vector_size(32), may_alias));
    const int whole = width / LANES * LANES;
    UNROLLED
    for (int t = 0; t < whole; t += LANES)
        vec_store(&words[t], (vec)((vec_bits)vec_load(&words[t]) + (vec_bits)vec_load(&terms[t])));
    if (whole < width)
        *(quad *)&words[whole] += *(const quad *)&terms[whole];
}

/* Adds the group's fast particles to the sums, and sends their words to the spare bin. */
VEC_INLINE void divert_fast(const source *s, int width, csrd_tally *tally, int first, int size,
                            group *g)
{
    const vec unrounded[CSRD_DEGREES] = {0};
    group exact;
    fill(s, width, unrounded, first, size, &exact);
    for (int k = 0; k < size; k++)
        if (g->fast >> k & 1) {
            csrd_tally_add_fast(tally, s->rule, g->bin[k], &exact.terms[k * width]);
            g->bin[k] = tally->bins;
        }
}

VEC_INLINE void add_chunk(const source *s, int width, csrd_tally *tally, int count)
{
    uint64_t *const words = tally->words;
    uint32_t *const counts = tally->counts;
    vec rounder[CSRD_DEGREES];
    UNROLLED
    for (int degree = 0; degree < CSRD_DEGREES; degree++)
        rounder[degree] = vec_all(s->rule->rounder[degree]);
    group g;
    for (int first = 0; first < count; first += GROUP) {
        const int size = count - first < GROUP ? count - first : GROUP;
        fill(s, width, rounder, first, size, &g);
        if (__builtin_expect(g.fast != 0, 0))
            divert_fast(s, width, tally, first, size, &g);
#pragma GCC unroll 4
        for (int k = 0; k < size; k++) {
            const size_t bin = (uint32_t)g.bin[k];
            add_words(&words[bin * (size_t)width], &g.terms[k * width], width);
            counts[bin]++;
        }
    }
}

void CSRD_SIMD(csrd_tally_chunk)(const csrd_tally_rule *rule, csrd_tally *tally,
                                 const csrd_chunk_visit *visit, const csrd_chunk_vectors *before)
{
    csrd_tally_make_room(tally, rule, visit->count);
    const unsigned parts = CSRD_MOTIONS | (csrd_terms_have_species(rule->terms) ? CSRD_TAGS : 0U);
    source s = {.rule = rule, .chunk = csrd_visit_chunk(visit, parts), .before = before};
    if (csrd_tile_slides(visit->tile, &rule->fluid->lattice, &rule->fluid->pending.slid))
        s.slid = &rule->fluid->pending.slid;
    for (int axis = 0; axis < 3; axis++) {
        s.origin[axis] = rule->fluid->lattice.origin[axis];
        s.per_length[axis] = rule->fluid->lattice.per_length[axis];
        s.shift[axis] = rule->fluid->pending.shift[axis];
        s.stride[axis] = tally->stride[axis];
        s.low[axis] = (int)visit->tile->low[axis];
    }
    /* A constant width lets each case keep its terms in registers. */
    switch (rule->terms) {
    case CSRD_FLOW_TERMS:
        add_chunk(&s, CSRD_FLOW_TERMS, tally, visit->count);
        break;
    case CSRD_FLOW_TERMS + CSRD_SPECIES_TERMS:
        add_chunk(&s, CSRD_FLOW_TERMS + CSRD_SPECIES_TERMS, tally, visit->count);
        break;
    case CSRD_HEAT_TERMS:
        add_chunk(&s, CSRD_HEAT_TERMS, tally, visit->count);
        break;
    case CSRD_HEAT_TERMS + CSRD_SPECIES_TERMS:
        add_chunk(&s, CSRD_HEAT_TERMS + CSRD_SPECIES_TERMS, tally, visit->count);
        break;
    case CSRD_STRESS_TERMS:
        add_chunk(&s, CSRD_STRESS_TERMS, tally, visit->count);
        break;
    default:
        add_chunk(&s, CSRD_MOST_TERMS, tally, visit->count);
    }
}
