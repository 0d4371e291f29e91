#include "thermostat/thermostat.h"

#include "kernel/gamma.h"
#include "kernel/vector_math.h"

VEC_INLINE vec_mask is_in_band(const csrd_band *band, vec coordinate)
{
    vec offset = coordinate - band->start;
    offset = vec_select(vec_less(offset, vec_all(0)), offset + band->period, offset);
    return mask_and(vec_at_least(offset, vec_all(0)), vec_less(offset, vec_all(band->width)));
}

/* The centre of a cell that reaches out of the box is wrapped, or else held just inside the wall.
 */
VEC_INLINE vec cell_centre(const csrd_plan *plan, const csrd_band *band, vec place)
{
    const vec top = vec_all((double)plan->fluid->lattice.cells[band->axis] - 0x1p-31);
    vec centre = place + (0.5 - plan->collision.shift[band->axis]);
    centre = vec_select(vec_less(centre, vec_all(0)),
                        band->period > 0 ? centre + band->period : vec_all(0), centre);
    return vec_select(vec_less(centre, top), centre, top);
}

/* The cells of a batch that are to be rescaled. The others have harmless numbers. */
typedef struct rescaling {
    _Alignas(64) double thermal[CSRD_BATCH];
    double shape[CSRD_BATCH]; /* of the gamma distribution */
    unsigned wanted[CSRD_BATCH / LANES];
} rescaling;

VEC_INLINE vec_mask is_in_bands(const csrd_bands *bands, const csrd_batch *batch, int i,
                                vec_mask among)
{
    for (const csrd_band *band = bands->band; band < bands->band + bands->count; band++)
        among =
            mask_and(among, is_in_band(band, cell_centre(batch->plan, band,
                                                         vec_load(&batch->place[band->axis][i]))));
    return among;
}

/* Returns whether any cell is wanted. */
static bool choose_cells(const csrd_fluid *fluid, const csrd_bands *bands, const csrd_batch *batch,
                         rescaling *r)
{
    const csrd_cell_totals *totals = &batch->totals;
    const double least = CSRD_LEAST_THERMAL_QUANTA * csrd_square_quantum(fluid->cells->scale);
    unsigned any = 0;
    for (int i = 0; i < batch->count; i += LANES) {
        const vec particles = vec_load(&totals->particles[i]),
                  squares = vec_load(&totals->squares[i]);
        const vec thermal = vec_load(&batch->centres.thermal[i]),
                  freedom = vec_load(&batch->centres.freedom[i]);
        const vec_mask chosen = is_in_bands(
            bands, batch, i,
            mask_and(vec_less(vec_all(0), freedom),
                     vec_less(least * particles + CSRD_LEAST_THERMAL_SHARE * squares, thermal)));
        vec_store(&r->thermal[i], vec_select(chosen, thermal, vec_all(1)));
        vec_store(&r->shape[i], vec_select(chosen, 0.5 * freedom, vec_all(8)));
        any |= r->wanted[i / LANES] = mask_bits(chosen);
    }
    return any;
}

static void rescale(const csrd_fluid *fluid, const csrd_bands *bands, double kT, csrd_batch *batch)
{
    const double scale = 2 * kT / fluid->options.model.mass;
    const int count = batch->count;
    double gammas[CSRD_BATCH];
    rescaling r;
    if (!choose_cells(fluid, bands, batch, &r))
        return;
    CSRD_SIMD(csrd_draw_gammas)
    (&(csrd_gamma_batch){fluid->options.seed, CSRD_RANDOM_THERMOSTAT, fluid->step, count, batch->id,
                         r.shape},
     gammas);
    for (int k = 0, i = 0; i < count; k++, i += LANES)
        vec_store_where(mask_from_bits(r.wanted[k]), &batch->centres.scale_less_one[i],
                        vec_sqrt(scale * vec_load(&gammas[i]) / vec_load(&r.thermal[i])) - 1);
}

static void scale_noise(const csrd_fluid *fluid, const csrd_bands *bands, double kT,
                        csrd_batch *batch)
{
    const vec scale_less_one = vec_all(sqrt(kT / fluid->options.model.kT) - 1);
    for (int i = 0; i < batch->count; i += LANES)
        vec_store_where(is_in_bands(bands, batch, i, mask_from_bits(UINT64_MAX)),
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
        csrd_random_open(fluid->options.seed, CSRD_RANDOM_RESERVOIR, fluid->pending->step, 0);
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
