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

enum {
    VECTORS = CSRD_BATCH / LANES
};

/* A cell's second word gives its upper bits to an angle, and these to the test of acceptance. */
#define TEST_BITS 12

/* The work on a batch, in stages short enough for a core to overlap. The variates are drawn in
 * single precision. */
typedef struct rescaling {
    _Alignas(64) double thermal[CSRD_BATCH]; /* 1 in cells that are not wanted */
    double shape[CSRD_BATCH];                /* of the gamma distribution, less 1/3 */
    float normal[CSRD_BATCH];                /* a normal variate over sqrt(9·shape) */
    uint32_t tests[CSRD_BATCH];
    vec_bits words[VECTORS][2];
    unsigned wanted[VECTORS];
    csrd_chunk_marks unsure;
    int vectors;
} rescaling;

_Static_assert(CSRD_BATCH == CSRD_CHUNK, "marks have a bit for each cell");

VEC_INLINE vec_mask is_in_bands(const csrd_fluid *fluid, const csrd_bands *bands,
                                const csrd_batch *batch, int i, vec_mask among)
{
    for (const csrd_band *band = bands->band; band < bands->band + bands->count; band++)
        among = mask_and(
            among,
            is_in_band(band, cell_centre(fluid, band, vec_load(&batch->place[band->axis][i]))));
    return among;
}

/* Returns whether any cell is wanted. */
static bool choose_cells(const csrd_fluid *fluid, const csrd_bands *bands, const csrd_batch *batch,
                         rescaling *r)
{
    const csrd_cell_totals *totals = &batch->totals;
    const double least = CSRD_LEAST_THERMAL_QUANTA * csrd_square_quantum(fluid->scale);
    unsigned any = 0;
    int i = 0;
    for (; i < batch->count; i += LANES) {
        const vec particles = vec_load(&totals->particles[i]),
                  squares = vec_load(&totals->squares[i]);
        const vec thermal = vec_load(&batch->centres.thermal[i]),
                  freedom = vec_load(&batch->centres.freedom[i]);
        const vec_mask chosen = is_in_bands(
            fluid, bands, batch, i,
            mask_and(vec_less(vec_all(0), freedom),
                     vec_less(least * particles + CSRD_LEAST_THERMAL_SHARE * squares, thermal)));
        vec_store(&r->thermal[i], vec_select(chosen, thermal, vec_all(1)));
        vec_store(&r->shape[i], vec_select(chosen, 0.5 * freedom, vec_all(1)) - 1.0 / 3);
        any |= r->wanted[i / LANES] = mask_bits(chosen);
    }
    if (i % FLOAT_LANES != 0) {
        vec_store(&r->shape[i], vec_all(1));
        memset(r->words[i / LANES], 0, sizeof *r->words);
    }
    r->vectors = i / LANES;
    return any;
}

/* sin(πx/2) for x from −1 to 1, to the last digit or two of a float. */
VEC_INLINE vec_floats sine_of(vec_floats x)
{
    const vec_floats angle = x * (float)(CSRD_PI / 2), y = angle * angle, z = y * y;
    return angle + angle * y *
                       (y * (1.0F / 120) - 1.0F / 6 +
                        z * (y * (1.0F / 362880) - 1.0F / 5040 - z * (1.0F / 39916800)));
}

/* Marsaglia and Tsang's gamma variates: d·(1 + y)³ for a normal y, accepted if the logarithm of a
 * uniform number is below 3d times the tail of the series of log(1 + y) from y⁴ on. Bounds on both
 * sides decide all but a few in a thousand without any logarithm, and those are marked. */
static void draw_normals(csrd_cell_random random, const csrd_batch *batch, rescaling *r)
{
    vec_floats radii[VECTORS / 2];
    vec_cell_random_run(random, batch->id, r->vectors, r->words);
    for (int k = 0; k < r->vectors; k += 2)
        radii[k / 2] =
            floats_squared_radii(words_from_low_halves(r->words[k][0], r->words[k + 1][0]));
    r->unsure = (csrd_chunk_marks){0};
    for (int k = 0, i = 0; k < r->vectors; k += 2, i += FLOAT_LANES) {
        const vec_words word = words_from_low_halves(r->words[k][1], r->words[k + 1][1]);
        const vec_words test = word & ((1 << TEST_BITS) - 1);
        const vec_floats d = floats_narrow(vec_load(&r->shape[i]), vec_load(&r->shape[i + LANES]));
        const vec_floats turn = to_floats((vec_halves)((word ^ test) | 1 << (TEST_BITS - 1)));
        const vec_floats y = vec_sqrt_floats(radii[k / 2] / (9 * d)) * sine_of(turn * 0x1p-31F);
        const vec_floats room = 1 + (vec_floats)((vec_halves)y & (vec_halves)y >> 31);
        const vec_floats least_left = to_floats((vec_halves)test) * (1.0F / (1 << TEST_BITS));
        vec_store(&r->normal[i], (vec)y);
        vec_store(&r->tests[i], (vec)test);
        csrd_chunk_mark(
            &r->unsure, i,
            words_sign_bits((vec_words)(least_left * room - 0.751F * d * (y * y) * (y * y))));
    }
}

/* The method's exact test, and a fresh variate if it fails. */
static double settle_gamma(const csrd_fluid *fluid, const csrd_batch *batch, const rescaling *r,
                           int i)
{
    csrd_random random =
        csrd_random_open(fluid->options.seed, CSRD_RANDOM_THERMOSTAT, fluid->step, batch->id[i]);
    const double d = r->shape[i], y = r->normal[i];
    const double left = (r->tests[i] + csrd_random_uniform(&random)) / (1 << TEST_BITS);
    if (y > -1 && log1p(-left) < 3 * d * (log1p(y) - y + y * y / 2 - y * y * y / 3))
        return d * (1 + y) * (1 + y) * (1 + y);
    return csrd_random_gamma(&random, d + 1.0 / 3);
}

static void rescale(const csrd_fluid *fluid, const csrd_bands *bands, double kT, csrd_batch *batch)
{
    const double scale = 2 * kT / fluid->options.model.mass;
    double *scales = batch->centres.scale_less_one;
    rescaling r;
    if (!choose_cells(fluid, bands, batch, &r))
        return;
    draw_normals(csrd_cell_random_open(fluid->options.seed, CSRD_RANDOM_THERMOSTAT, fluid->step),
                 batch, &r);
    for (int k = 0, i = 0; k < r.vectors; k++, i += LANES) {
        const vec root = 1 + vec_widen_floats(&r.normal[i]);
        const vec target =
            scale * vec_load(&r.shape[i]) * vec_larger_size(root, root) * root * root;
        vec_store_where(mask_from_bits(r.wanted[k]), &scales[i],
                        vec_sqrt(target / vec_load(&r.thermal[i])) - 1);
    }
    while (csrd_chunk_has_marks(&r.unsure)) {
        const int i = csrd_chunk_take_lowest_mark(&r.unsure);
        if (i < batch->count && r.wanted[i / LANES] >> i % LANES & 1)
            scales[i] = sqrt(scale * settle_gamma(fluid, batch, &r, i) / r.thermal[i]) - 1;
    }
}

static void scale_noise(const csrd_fluid *fluid, const csrd_bands *bands, double kT,
                        csrd_batch *batch)
{
    const vec scale_less_one = vec_all(sqrt(kT / fluid->options.model.kT) - 1);
    for (int i = 0; i < batch->count; i += LANES)
        vec_store_where(is_in_bands(fluid, bands, batch, i, mask_from_bits(UINT64_MAX)),
                        &batch->centres.scale_less_one[i], scale_less_one);
}

static int pick(const csrd_fluid *fluid, const csrd_bands *bands, const csrd_chunk_visit *visit,
                int picked[CSRD_CHUNK], double uniforms[CSRD_CHUNK])
{
    const csrd_lattice *lattice = &fluid->lattice;
    const csrd_chunk *chunk = csrd_visit_chunk(visit, CSRD_POSITIONS);
    int count = 0;
    for (int i = 0; i < visit->count; i += LANES) {
        vec_mask inside = mask_from_bits(UINT64_MAX);
        for (const csrd_band *band = bands->band; band < bands->band + bands->count; band++) {
            vec position = vec_load(&chunk->position.along[band->axis][i]);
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
            ids[lane] = (uint64_t)csrd_tag_id(csrd_visit_tag(visit, picked[k + lane]));
        vec_random_bits(&random, ids, bits);
        vec_store(&uniforms[k], vec_uniform(bits[0]));
    }
    return count;
}

const csrd_thermostat_loops CSRD_SIMD(csrd_thermostat_loops) = {rescale, scale_noise, pick};
