/* Making a measurement, its part in a step, and its sections in a checkpoint. */
#include "measurement/state.h"

#include "base/memory_check.h"
#include "measurement/size.h"
#include "measurement/suspended.h"

#include <string.h>

csrd_measurement_options csrd_measurement_defaults(void)
{
    return (csrd_measurement_options){.species = CSRD_NO_SPECIES, .every = 1};
}

static csrd_status check_options(const csrd_measurement_options *options, csrd_error *error)
{
    CSRD_CHECK_RESERVED(options, error);
    CSRD_TRY(csrd_check_integer("every", options->every, 1, CSRD_LAST_STEP, error));
    return csrd_check_integer("species", options->species, CSRD_NO_SPECIES, UINT8_MAX, error);
}

static uint64_t hash_options(const csrd_measurement_options *options)
{
    uint64_t hash =
        4 * (uint64_t)options->species + 2 * (uint64_t)options->heat_flux + options->stress;
    for (int axis = 0; axis < 3; axis++)
        hash = 2 * hash + options->resolve[axis];
    return 2 * hash + options->errors + csrd_mix((uint64_t)options->every);
}

static int64_t find_shape(const csrd_fluid *fluid, const bool resolve[3], int64_t shape[3])
{
    for (int axis = 0; axis < 3; axis++)
        shape[axis] = resolve[axis] ? fluid->lattice.cells[axis] : 1;
    return shape[0] * shape[1] * shape[2];
}

static int64_t bins_in_tile(const csrd_measurement *m, const csrd_tile *tile)
{
    int64_t bins = 1;
    for (int axis = 0; axis < 3; axis++)
        bins *= m->options.resolve[axis] ? tile->high[axis] - tile->low[axis] : 1;
    return bins;
}

/* `bins` counts those of all this rank's tiles. */
static bool init_tallies(csrd_measurement *m, int64_t bins)
{
    const csrd_tiles *tiles = m->attachment.fluid->tiles;
    csrd_sum *next = m->spilled = csrd_allocate_untouched(bins * (m->rule.terms + 1), sizeof *next);
    m->tallies = csrd_allocate_zeroed(tiles->count, sizeof *m->tallies);
    m->tally_count = m->tallies ? tiles->count : 0;
    bool allocated = m->spilled && m->tallies;
    for (int64_t i = 0; allocated && i < m->tally_count; i++) {
        allocated =
            csrd_tally_init(&m->tallies[i], &m->rule, &tiles->tile[i], m->options.resolve, next);
        next += (int64_t)m->tallies[i].bins * (m->rule.terms + 1);
    }
    return allocated;
}

static csrd_status init(csrd_measurement *m, const csrd_measurement_options *options,
                        csrd_error *error)
{
    const csrd_fluid *fluid = m->attachment.fluid;
    m->options = *options;
    m->bins = find_shape(fluid, options->resolve, m->shape);
    m->rule = csrd_tally_rule_for(fluid, options);
    m->loop = CSRD_SIMD_PICK(fluid->options.kernel, csrd_tally_chunk);
    int64_t bins = 0;
    for (int64_t i = 0; i < fluid->tiles->count; i++)
        bins += bins_in_tile(m, &fluid->tiles->tile[i]);
    const csrd_bytes need =
        csrd_bytes_add((csrd_bytes){0}, (double)bins, csrd_measurement_bin_bytes(options, 0));
    CSRD_TRY(csrd_memory_check(fluid->comm, need, "a measurement", error));
    CSRD_TRY_ON_ALL(
        fluid->comm,
        init_tallies(m, bins) ? CSRD_OK : CSRD_FAIL_MEMORY(error, "a measurement's bins"), error);
    return options->errors ? csrd_history_start(m, error) : CSRD_OK;
}

csrd_status csrd_measurement_create(csrd_fluid *fluid, const csrd_measurement_options *options,
                                    csrd_measurement **measurement, csrd_error *error)
{
    CSRD_BEGIN_CREATE(fluid, measurement, error);
    const csrd_measurement_options defaults = csrd_measurement_defaults();
    options = options ? options : &defaults;
    CSRD_TRY_ON_ALL(fluid->comm, check_options(options, error), error);
    csrd_status status = csrd_comm_check_same(fluid->comm, hash_options(options), "options", error);
    csrd_measurement *m =
        csrd_attachment_create(fluid, &csrd_measurement_kind, sizeof *m, &status, error);
    if (!m)
        return status;
    status = init(m, options, error);
    *measurement = csrd_attachment_finish(m, status);
    return status;
}

void csrd_measurement_destroy(csrd_measurement *measurement)
{
    csrd_attachment_destroy(measurement);
}

csrd_status csrd_measurement_claim(csrd_fluid *fluid, csrd_measurement **measurement,
                                   csrd_error *error)
{
    return csrd_attachment_claim(fluid, &csrd_measurement_kind, "measurement", measurement, error);
}

csrd_status csrd_measurement_reset(csrd_measurement *measurement, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(measurement, "measurement", error));
    csrd_fluid_settle(measurement->attachment.fluid);
    for (int64_t i = 0; i < measurement->tally_count; i++)
        csrd_tally_clear(&measurement->tallies[i], &measurement->rule);
    csrd_forget_suspended_sums(measurement);
    measurement->steps = measurement->recorded = 0;
    measurement->extra_steps = 0;
    measurement->watch = (csrd_watch){0};
    return CSRD_OK;
}

csrd_status csrd_measurement_get_options(const csrd_measurement *measurement,
                                         csrd_measurement_options *options, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(measurement, "measurement", error));
    CSRD_REQUIRE(options, error);
    *options = measurement->options;
    return CSRD_OK;
}

csrd_status csrd_measurement_get_shape(const csrd_measurement *measurement, int64_t shape[3],
                                       csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(measurement, "measurement", error));
    CSRD_REQUIRE(shape, error);
    memcpy(shape, measurement->shape, sizeof measurement->shape);
    return CSRD_OK;
}

csrd_status csrd_measurement_get_samples(csrd_measurement *measurement, int64_t *samples,
                                         csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(measurement, "measurement", error));
    CSRD_REQUIRE(samples, error);
    csrd_fluid_settle(measurement->attachment.fluid);
    *samples = measurement->steps;
    return CSRD_OK;
}

csrd_status csrd_measurement_prepare(csrd_attachment *self, csrd_error *error)
{
    csrd_measurement *m = (csrd_measurement *)self;
    if (!m->history)
        return CSRD_OK;
    csrd_history_update(m);
    return self->fluid->flights == 0 ? csrd_watch_look(&m->watch, self->fluid, error) : CSRD_OK;
}

static void observe(csrd_attachment *self, const csrd_chunk_visit *visit,
                    const csrd_chunk_vectors *velocity_before)
{
    const csrd_measurement *m = (csrd_measurement *)self;
    if (!csrd_measurement_is_sampling(m))
        return;
    m->loop(&m->rule, &m->tallies[visit->tile - self->fluid->tiles->tile], visit,
            m->after_only ? &csrd_visit_chunk(visit, CSRD_VELOCITIES)->velocity : velocity_before);
}

static void observed_tile(csrd_attachment *self, const csrd_tile *tile, int thread)
{
    (void)thread;
    csrd_measurement *m = (csrd_measurement *)self;
    const csrd_fluid *fluid = self->fluid;
    if (tile != fluid->tiles->tile || !csrd_measurement_is_sampling(m))
        return;
    const csrd_linear_flow *shear = &fluid->pending->shear;
    for (int axis = 0; axis < 3; axis++) {
        const bool is_same =
            m->shear_slope[axis] == shear->slope[axis] && m->shear_axis == shear->axis;
        m->shear_slope[axis] =
            shear->is_uniform && (m->steps == 0 || is_same) ? shear->slope[axis] : 0;
    }
    m->shear_axis = shear->axis;
    m->steps++;
    m->extra_steps += fluid->pending->elapsed / fluid->options.model.dt - 1;
}

/* Up to release 1.1, a heat flux alone was stored with only the first terms. Since then it has them
 * all, so it is stored as if with `stress`, and a later section says that this was not asked for.
 */
enum {
    HEAT_TERMS = 12,
    STRESS_TERMS = CSRD_FLUX_TERMS - HEAT_TERMS
};

static bool lacks_stress(const csrd_measurement_options *options)
{
    return options->heat_flux && !options->stress;
}

/* As if those samples had had no shear stress, which is how they were read then. */
static void make_up_stress(const csrd_tally_rule *rule, csrd_sum *sums)
{
    static const int pairs[3][2] = {{0, 1}, {0, 2}, {1, 2}};
    const double *quantum = rule->quantum, particles = (double)sums[rule->terms];
    memset(&sums[HEAT_TERMS], 0, STRESS_TERMS * sizeof *sums);
    for (int k = 0; k < 3 && particles > 0; k++) {
        double product = 1 / (2 * particles * quantum[HEAT_TERMS + k]);
        for (int end = 0; end < 2; end++)
            product *= (double)(csrd_signed_sum)sums[CSRD_TERM_VELOCITY + pairs[k][end]] *
                       quantum[CSRD_TERM_VELOCITY];
        sums[HEAT_TERMS + k] = (csrd_sum)(csrd_signed_sum)fmin(fmax(product, -0x1p126), 0x1p126);
    }
}

static void archive_bin(const csrd_measurement *m, csrd_archive *archive, csrd_sum *sums)
{
    if (!archive->unread || !lacks_stress(&m->options)) {
        csrd_archive_sums(archive, sums, m->rule.terms + 1);
        return;
    }
    csrd_archive_sums(archive, sums, HEAT_TERMS);
    csrd_archive_sums(archive, &sums[CSRD_FLUX_TERMS], m->rule.terms + 1 - CSRD_FLUX_TERMS);
    make_up_stress(&m->rule, sums);
}

/* Stored in order: the flags resolve[3], heat_flux and stress, species, every, steps, and the flag
 * for a particle that was too fast. Then for each bin, as 128-bit sums, its terms in the order of
 * tally.h and its number of particles. A term of degree d in velocity counts in units of 2^(d (e +
 * 5) - 45), where 2^e is the thermal speed rounded down to a power of two. */
static void archive_head(csrd_archive *archive, csrd_measurement_options *options, int64_t *steps,
                         bool *too_fast)
{
    for (int axis = 0; axis < 3; axis++)
        csrd_archive_flag(archive, &options->resolve[axis]);
    csrd_archive_flag(archive, &options->heat_flux);
    csrd_archive_flag(archive, &options->stress);
    options->species = csrd_archive_int(archive, options->species);
    csrd_archive_integers(archive, &options->every, 1);
    csrd_archive_integers(archive, steps, 1);
    csrd_archive_flag(archive, too_fast);
}

static void save(csrd_attachment *self, csrd_archive *archive)
{
    csrd_measurement *m = (csrd_measurement *)self;
    bool too_fast = csrd_measurement_is_too_fast(m);
    csrd_measurement_options stored = m->options;
    stored.stress |= stored.heat_flux;
    archive_head(archive, &stored, &m->steps, &too_fast);
    csrd_bin_sums sums[CSRD_GATHERED_BINS];
    for (int64_t first = 0; first < m->bins; first += CSRD_GATHERED_BINS) {
        const int count = (int)fmin((double)(m->bins - first), CSRD_GATHERED_BINS);
        csrd_measurement_gather(m, first, count, sums);
        for (int i = 0; i < count && csrd_comm_rank(self->fluid->comm) == 0; i++)
            archive_bin(m, archive, sums[i]);
        csrd_archive_flush(archive);
    }
}

static csrd_status load(csrd_fluid *fluid, csrd_archive *archive, csrd_error *error)
{
    csrd_measurement_options options = csrd_measurement_defaults();
    int64_t steps = 0, shape[3];
    bool too_fast = false;
    archive_head(archive, &options, &steps, &too_fast);
    const int width = csrd_tally_rule_for(fluid, &options).terms + 1 -
                      (lacks_stress(&options) ? STRESS_TERMS : 0);
    const int64_t stored_bins = (int64_t)(archive->left / sizeof(csrd_sum)) / width;
    archive->failed |= stored_bins < find_shape(fluid, options.resolve, shape) || steps < 0 ||
                       steps > CSRD_LAST_STEP || check_options(&options, NULL) != CSRD_OK;
    CSRD_TRY(csrd_archive_status(archive, error));

    csrd_measurement *m;
    const csrd_status status = csrd_measurement_create(fluid, &options, &m, error);
    if (!m)
        return status;
    m->steps = steps;
    m->tallies[0].too_fast = too_fast;
    for (int64_t bin = 0; bin < m->bins; bin++) {
        csrd_bin_sums sums = {0};
        archive_bin(m, archive, sums);
        csrd_measurement_deposit(m, bin, sums);
    }
    return csrd_archive_status(archive, error);
}

static void archive_history(csrd_measurement *m, csrd_archive *archive)
{
    for (int64_t k = 0, count = csrd_history_stored_bins(m); k < count; k++) {
        archive_bin(m, archive, &m->history[k * (m->rule.terms + 1)]);
        csrd_archive_flush(archive);
    }
}

static bool save_history(csrd_attachment *self, csrd_archive *archive)
{
    csrd_measurement *m = (csrd_measurement *)self;
    csrd_archive_reals(archive, &m->extra_steps, 1);
    csrd_archive_flag(archive, &m->options.errors);
    if (m->history) {
        csrd_history_update(m);
        archive_history(m, archive);
    }
    return m->extra_steps != 0 || m->history;
}

static csrd_status load_history(csrd_attachment *self, csrd_archive *archive, csrd_error *error)
{
    csrd_measurement *m = (csrd_measurement *)self;
    csrd_archive_reals(archive, &m->extra_steps, 1);
    csrd_archive_flag(archive, &m->options.errors);
    if (m->options.errors) {
        CSRD_TRY(csrd_history_start(m, error));
        archive_history(m, archive);
    }
    return csrd_check_real("the extra time", m->extra_steps, -(double)m->steps, 0x1p126, error);
}

static bool save_watch(csrd_attachment *self, csrd_archive *archive)
{
    csrd_measurement *m = (csrd_measurement *)self;
    bool hides_stress = lacks_stress(&m->options);
    csrd_archive_flag(archive, &hides_stress);
    csrd_watch_archive(&m->watch, archive);
    return hides_stress || m->watch.looks > 0;
}

static csrd_status load_watch(csrd_attachment *self, csrd_archive *archive, csrd_error *error)
{
    csrd_measurement *m = (csrd_measurement *)self;
    bool hides_stress = false;
    csrd_archive_flag(archive, &hides_stress);
    m->options.stress &= !(hides_stress && m->options.heat_flux);
    csrd_watch_archive(&m->watch, archive);
    return csrd_watch_check(&m->watch, error);
}

static bool save_shear(csrd_attachment *self, csrd_archive *archive)
{
    csrd_measurement *m = (csrd_measurement *)self;
    csrd_archive_reals(archive, m->shear_slope, 3);
    m->shear_axis = csrd_archive_int(archive, m->shear_axis);
    return m->options.stress && m->steps > 0 && !csrd_is_zero(m->shear_slope);
}

/* It is only ever compared with the fluid's, so any numbers are safe. */
static csrd_status load_shear(csrd_attachment *self, csrd_archive *archive, csrd_error *error)
{
    (void)save_shear(self, archive);
    return csrd_archive_status(archive, error);
}

static void release(csrd_attachment *self)
{
    csrd_measurement *m = (csrd_measurement *)self;
    for (int64_t i = 0; i < m->tally_count; i++)
        csrd_tally_free(&m->tallies[i]);
    free(m->tallies);
    free(m->spilled);
    free(m->history);
    csrd_forget_suspended_sums(m);
}

const csrd_attachment_kind csrd_measurement_kind = {
    .name = "measurement",
    .observe = observe,
    .observed_tile = observed_tile,
    .save = save,
    .load = load,
    .sequels = {{save_history, load_history},
                {save_watch, load_watch},
                {csrd_save_suspended_sums, csrd_load_suspended_sums},
                {save_shear, load_shear}},
    .loads_in_pieces = true,
    .release = release};
