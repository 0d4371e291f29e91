#include "thermostat/thermostat.h"

#include "kernel/vector_math.h"

VEC_INLINE vec_mask is_in_band(const csrd_band *band, vec coordinate)
{
    vec offset = coordinate - band->start;
    offset = vec_select(vec_less(offset, vec_all(0)), offset + band->period, offset);
    return mask_and(vec_at_least(offset, vec_all(0)), vec_less(offset, vec_all(band->width)));
}

/* The centre of a cell that reaches out of the box is wrapped, or else held just inside the wall.
 */
VEC_INLINE vec cell_centre(const csrd_fluid *fluid, const csrd_band *band, vec place)
{
    const vec top = vec_all((double)fluid->lattice.cells[band->axis] - 0x1p-31);
    vec centre = place + (0.5 - fluid->shift[band->axis]);
    centre = vec_select(vec_less(centre, vec_all(0)),
                        band->period > 0 ? centre + band->period : vec_all(0), centre);
    return vec_select(vec_less(centre, top), centre, top);
}

/* One try of Marsaglia and Tsang's method for a gamma variate of a shape of at least 1. */
VEC_INLINE vec_mask try_gamma(const csrd_random *random, vec_bits ids, vec shape, vec *variate)
{
    vec_bits bits[2];
    vec cosine, sine;
    vec_random_bits(random, ids, bits);
    vec_circle(vec_uniform(bits[1] << 32), &cosine, &sine);
    vec d = shape - 1.0 / 3;
    vec radius_squared = -2 * vec_log(vec_uniform(bits[0]));
    vec root = 1 + cosine * vec_sqrt(radius_squared / (9 * d));
    vec cube = root * root * root;
    vec_mask is_positive = vec_less(vec_all(0x1p-200), cube);
    cube = vec_select(is_positive, cube, vec_all(1));
    *variate = d * cube;
    vec bound = 0.5 * radius_squared * cosine * cosine + d * (1 - cube + vec_log(cube));
    return mask_and(is_positive, vec_less(vec_log(vec_uniform(bits[1] >> 32 << 32)), bound));
}

VEC_INLINE vec draw_gamma(csrd_random random, vec_bits ids, vec shape, unsigned wanted)
{
    vec result = vec_all(0);
    for (; wanted; random.draw++) {
        vec variate;
        unsigned accepted = wanted & mask_bits(try_gamma(&random, ids, shape, &variate));
        result = vec_select(mask_from_bits(accepted), variate, result);
        wanted &= ~accepted;
    }
    return result;
}

static void rescale(const csrd_fluid *fluid, const csrd_bands *bands, double kT, csrd_batch *batch)
{
    const csrd_cell_totals *totals = &batch->totals;
    const csrd_random random =
        csrd_random_open(fluid->options.seed, CSRD_RANDOM_THERMOSTAT, fluid->step, 0);
    const double least = CSRD_LEAST_THERMAL_QUANTA * csrd_square_quantum(fluid->scale);
    for (int i = 0; i < batch->count; i += LANES) {
        vec particles = vec_load(&totals->particles[i]), squares = vec_load(&totals->squares[i]);
        vec thermal = squares;
        UNROLLED
        for (int axis = 0; axis < 3; axis++)
            thermal -=
                vec_load(&totals->momentum[axis][i]) * vec_load(&batch->centres.velocity[axis][i]);
        vec_mask chosen =
            mask_and(vec_less(vec_all(1), particles),
                     vec_less(least * particles + CSRD_LEAST_THERMAL_SHARE * squares, thermal));
        for (const csrd_band *band = bands->band; band < bands->band + bands->count; band++)
            chosen = mask_and(
                chosen,
                is_in_band(band, cell_centre(fluid, band, vec_load(&batch->place[band->axis][i]))));
        unsigned wanted = mask_bits(chosen);
        for (int lane = 0; lane < LANES; lane++)
            wanted &= ~((unsigned)(batch->pinned_by[i + lane] != NULL) << lane);
        if (!wanted)
            continue;

        chosen = mask_from_bits(wanted);
        vec shape = vec_select(chosen, 0.5 * fluid->lattice.dim * (particles - 1), vec_all(1));
        vec target = 2 * kT / fluid->options.model.mass *
                     draw_gamma(random, (vec_bits)vec_load(&batch->id[i]), shape, wanted);
        vec stretch = vec_sqrt(target / vec_select(chosen, thermal, vec_all(1))) - 1;
        vec_store(&batch->centres.stretch[i],
                  vec_select(chosen, stretch, vec_load(&batch->centres.stretch[i])));
    }
}

static int pick(const csrd_fluid *fluid, const csrd_bands *bands, const csrd_chunk_visit *visit,
                int picked[CSRD_CHUNK], double uniforms[CSRD_CHUNK])
{
    const csrd_lattice *lattice = &fluid->lattice;
    int count = 0;
    for (int i = 0; i < visit->count; i += LANES) {
        vec_mask inside = mask_from_bits(UINT64_MAX);
        for (const csrd_band *band = bands->band; band < bands->band + bands->count; band++) {
            vec position = vec_load(&visit->chunk->position.along[band->axis][i]);
            inside = mask_and(inside, is_in_band(band, (position - lattice->origin[band->axis]) *
                                                           lattice->per_length[band->axis]));
        }
        unsigned bits = mask_bits(inside);
        for (int lane = 0; lane < LANES && i + lane < visit->count; lane++) {
            picked[count] = i + lane; /* no branch, because these are unpredictable */
            count += (int)(bits >> lane & 1);
        }
    }

    const csrd_random random =
        csrd_random_open(fluid->options.seed, CSRD_RANDOM_RESERVOIR, fluid->pending.step, 0);
    for (int k = 0; k < count; k += LANES) {
        vec_bits ids = {0}, bits[2];
        for (int lane = 0; lane < LANES && k + lane < count; lane++)
            ids[lane] = (uint64_t)csrd_tag_id(visit->chunk->tag[picked[k + lane]]);
        vec_random_bits(&random, ids, bits);
        vec_store(&uniforms[k], vec_uniform(bits[0]));
    }
    return count;
}

const csrd_thermostat_loops CSRD_SIMD(csrd_thermostat_loops) = {rescale, pick};
