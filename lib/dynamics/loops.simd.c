#include "dynamics/loops.h"

#include "kernel/vector_math.h"

#define BLOCK 512

/* A closed axis has the period 0. */
typedef struct periods {
    double side[3], per_side[3];
    double lean[3]; /* how far the image above has slid */
    int gradient;
} periods;

VEC_INLINE periods periods_of(const csrd_lattice *lattice)
{
    periods box = {.gradient = lattice->slide.gradient};
    for (int axis = 0; axis < 3; axis++) {
        box.side[axis] = lattice->closed[axis] ? 0 : lattice->length[axis];
        box.per_side[axis] = 1 / lattice->length[axis];
    }
    box.lean[lattice->slide.flow] =
        lattice->slide.exists ? lattice->above[box.gradient].offset[lattice->slide.flow] : 0;
    return box;
}

VEC_INLINE vec vec_round(vec value)
{
    return value + VEC_ROUNDER - VEC_ROUNDER;
}

/* Every operation here is odd, so both ends of a term find the same bits. */
VEC_INLINE void shorten(const periods *box, bool slides, vec way[3])
{
    if (slides) {
        const vec height = box->gradient == 0 ? way[0] : box->gradient == 1 ? way[1] : way[2];
        const vec laps = vec_round(height * box->per_side[box->gradient]);
        UNROLLED
        for (int axis = 0; axis < 3; axis++)
            way[axis] -= laps * box->lean[axis];
    }
    UNROLLED
    for (int axis = 0; axis < 3; axis++)
        way[axis] -= vec_round(way[axis] * box->per_side[axis]) * box->side[axis];
}

/* A potential's slope over its distance. The first three restate potential.c, with no square root
 * where none is needed. */
VEC_INLINE vec tension_of(const csrd_curve *curve, csrd_potential_form form, vec square,
                          vec_mask acts)
{
    const double strength = curve->potential.strength, length = curve->potential.length;
    if (form == CSRD_POTENTIAL_FENE)
        return strength * length * length / (length * length - square);
    const vec_mask is_apart = mask_and(acts, vec_less(vec_all(0), square));
    square = vec_select(is_apart, square, vec_all(1));
    if (form == CSRD_POTENTIAL_HARMONIC)
        return strength - strength * length / vec_sqrt(square);
    if (form == CSRD_POTENTIAL_LENNARD_JONES) {
        const vec per_square = 1 / square, ratio = length * length * per_square;
        const vec sixth = ratio * ratio * ratio;
        return 24 * strength * per_square * sixth * (1 - 2 * sixth);
    }
    const vec distance = vec_sqrt(square);
    vec slope = {0};
    for (unsigned bits = mask_bits(is_apart); bits; bits &= bits - 1)
        slope[__builtin_ctz(bits)] = csrd_curve_at(curve, distance[__builtin_ctz(bits)]).slope;
    return slope / distance;
}

VEC_INLINE void load_ways(const double (*places)[4], const int32_t *ends, vec way[3])
{
    const double *at[2][LANES];
    vec slots[2][4];
    UNROLLED
    for (int end = 0; end < 2; end++) {
        UNROLLED
        for (int lane = 0; lane < LANES; lane++)
            at[end][lane] = places[(uint32_t)ends[2 * lane + end]];
        vec_load_slots(at[end], slots[end]);
    }
    UNROLLED
    for (int axis = 0; axis < 3; axis++)
        way[axis] = slots[1][axis] - slots[0][axis];
}

/* Gives the first ends their `pull`, in quanta, and the second ends the opposite. */
VEC_INLINE void add_pulls(uint64_t (*forces)[4], const int32_t *ends, const vec pull[3])
{
    const vec_bits zero = (vec_bits)vec_all(VEC_ROUNDER);
    UNROLLED
    for (int end = 0; end < 2; end++) {
        double *at[LANES];
        vec slots[4] = {0};
        UNROLLED
        for (int lane = 0; lane < LANES; lane++)
            at[lane] = (double *)forces[(uint32_t)ends[2 * lane + end]];
        UNROLLED
        for (int axis = 0; axis < 3; axis++) {
            const vec_bits rounded = (vec_bits)(pull[axis] + VEC_ROUNDER);
            slots[axis] = (vec)(end == 0 ? rounded - zero : zero - rounded);
        }
        vec_add_slots(at, slots);
    }
}

VEC_INLINE vec_mask first_lanes(int64_t count)
{
    return mask_from_bits(count < LANES ? (1U << count) - 1 : ~0U);
}

/* Most listed pairs are beyond their reach, and to sift those out first costs less than to add
 * their zeros. Returns how many are left, and pads them with zeros. */
VEC_INLINE int64_t sift(const csrd_dynamics *dynamics, const periods *box, double reach,
                        const int32_t *ends, int64_t count, int32_t *acting)
{
    const double(*places)[4] = (const double(*)[4])dynamics->arrays.places;
    const bool slides = dynamics->lattice.slide.exists;
    int64_t kept = 0;
    for (; count > 0; count -= LANES, ends += 2 * LANES) {
        vec way[3];
        load_ways(places, ends, way);
        shorten(box, slides, way);
        const vec_mask acts =
            mask_and(first_lanes(count), vec_less(vec_dot(way, way), vec_all(reach * reach)));
        vec_store(&acting[2 * kept], vec_pack(acts, vec_load(ends)));
        kept += __builtin_popcount(mask_bits(acts));
    }
    vec_store(&acting[2 * kept], vec_all(0));
    return kept;
}

VEC_INLINE void find_ways(const csrd_dynamics *dynamics, const periods *box, const int32_t *ends,
                          int64_t count, double ways[3][BLOCK])
{
    const double(*places)[4] = (const double(*)[4])dynamics->arrays.places;
    const bool slides = dynamics->lattice.slide.exists;
    for (int64_t k = 0; k < count; k += LANES) {
        vec way[3];
        load_ways(places, &ends[2 * k], way);
        shorten(box, slides, way);
        UNROLLED
        for (int axis = 0; axis < 3; axis++)
            vec_store(&ways[axis][k], way[axis]);
    }
}

VEC_INLINE bool add_of_form(const csrd_dynamics *dynamics, const csrd_interaction *interaction,
                            csrd_potential_form form, const csrd_indices *terms,
                            uint64_t (*forces)[4])
{
    const csrd_curve curve = interaction->law.curve;
    const periods box = periods_of(&dynamics->lattice);
    const bool is_pair = interaction->law.options.kind == CSRD_INTERACTION_PAIR;
    const double per_quantum = 1 / dynamics->force_quantum;
    const vec low = vec_all(interaction->sound.low), high = vec_all(interaction->sound.high);
    _Alignas(CSRD_CACHE_LINE) double ways[3][BLOCK];
    int32_t acting[2 * (BLOCK + LANES)];
    for (int64_t done = 0, all = terms->count / 2; done < all; done += BLOCK) {
        const int32_t *ends = &terms->items[2 * done];
        int64_t count = all - done < BLOCK ? all - done : BLOCK;
        if (is_pair) {
            count = sift(dynamics, &box, csrd_curve_reach(&curve), ends, count, acting);
            ends = acting;
        }
        find_ways(dynamics, &box, ends, count, ways);
        for (int64_t k = 0; k < count; k += LANES) {
            const vec way[3] = {vec_load(&ways[0][k]), vec_load(&ways[1][k]),
                                vec_load(&ways[2][k])};
            const vec square = vec_dot(way, way);
            const vec_mask acts = first_lanes(count - k);
            if (mask_bits(mask_and(acts, mask_or(vec_less(square, low), vec_less(high, square)))))
                return false;
            const vec tension = tension_of(&curve, form, square, acts) * per_quantum;
            add_pulls(forces, &ends[2 * k],
                      (const vec[]){tension * way[0], tension * way[1], tension * way[2]});
        }
    }
    return true;
}

static bool add_central(const csrd_dynamics *dynamics, const csrd_interaction *interaction,
                        const csrd_indices *terms, uint64_t (*forces)[4])
{
    const csrd_potential *potential = &interaction->law.curve.potential;
    switch (potential->offset == 0 ? potential->form : CSRD_POTENTIAL_TABLE) {
    case CSRD_POTENTIAL_HARMONIC:
        return add_of_form(dynamics, interaction, CSRD_POTENTIAL_HARMONIC, terms, forces);
    case CSRD_POTENTIAL_FENE:
        return add_of_form(dynamics, interaction, CSRD_POTENTIAL_FENE, terms, forces);
    case CSRD_POTENTIAL_WCA:
    case CSRD_POTENTIAL_LENNARD_JONES:
        return add_of_form(dynamics, interaction, CSRD_POTENTIAL_LENNARD_JONES, terms, forces);
    default:
        return add_of_form(dynamics, interaction, CSRD_POTENTIAL_TABLE, terms, forces);
    }
}

VEC_INLINE void load_in_order(const void *first, vec slots[4])
{
    const double *at[LANES];
    UNROLLED
    for (int lane = 0; lane < LANES; lane++)
        at[lane] = (const double *)first + 4 * lane;
    vec_load_slots(at, slots);
}

static void move(const csrd_dynamics *dynamics, csrd_bead_run *run, const csrd_kick_and_drift *by)
{
    const csrd_bead_arrays arrays = dynamics->arrays;
    const csrd_lattice *lattice = &dynamics->lattice;
    const int gradient = lattice->slide.gradient;
    const double middle = lattice->origin[gradient] + lattice->length[gradient] / 2;
    const double kick = by->kick * dynamics->force_quantum, drift = by->drift;
    double strain[3] = {0};
    strain[lattice->slide.flow] = dynamics->strain;
    vec farthest = {0}, fastest = {0};
    for (int32_t i = run->first, end = run->end; i < end; i += LANES) {
        vec place[4], force[4], strayed[3];
        load_in_order(arrays.places[i], place);
        load_in_order(run->forces[i], force);
        const vec per_mass = vec_load(&arrays.per_mass[i]) * kick;
        const vec height = vec_load(&arrays.listed_at[gradient][i]) - middle;
        UNROLLED
        for (int axis = 0; axis < 3; axis++) {
            const vec velocity = vec_load(&arrays.velocity[axis][i]) +
                                 vec_from_integers((vec_bits)force[axis]) * per_mass;
            vec_store(&arrays.velocity[axis][i], velocity);
            place[axis] += velocity * drift;
            strayed[axis] =
                place[axis] - vec_load(&arrays.listed_at[axis][i]) - strain[axis] * height;
            fastest = vec_raise(fastest, velocity);
        }
        vec_store_slots_spaced(arrays.next_places[i], 4, place);
        const vec_mask is_real = first_lanes(end - i);
        farthest = vec_raise(farthest, vec_keep(is_real, vec_dot(strayed, strayed)));
    }
    const double limit = dynamics->attachment.fluid->speed_limit;
    run->has_strayed |= mask_bits(vec_less(vec_all(by->leeway * by->leeway), farthest)) != 0;
    run->is_unsound |= mask_bits(vec_less(vec_all(limit), fastest)) != 0;
}

const csrd_bead_loops CSRD_SIMD(csrd_bead_loops) = {add_central, move};
