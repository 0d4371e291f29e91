/* A measurement's life, and its part in a step and in a checkpoint. */
#include "measurement/measurement.h"

#include "base/memory_check.h"
#include "measurement/size.h"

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

/* Sets the shape, and returns the number of bins. */
static int64_t find_shape(const csrd_fluid *fluid, const bool resolve[3], int64_t shape[3])
{
    for (int axis = 0; axis < 3; axis++)
        shape[axis] = resolve[axis] ? fluid->lattice.cells[axis] : 1;
    return shape[0] * shape[1] * shape[2];
}

static int64_t bins_in_tile(const csrd_measurement *m, const csrd_tile *tile)
{
    return csrd_tally_count_bins(tile->low, tile->high, m->options.resolve);
}

/* `bins` counts those of all this rank's tiles. */
static bool init_tallies(csrd_measurement *m, int64_t bins)
{
    const csrd_tiles *tiles = &m->attachment.fluid->tiles;
    csrd_sum *next = m->spilled = csrd_allocate_untouched(bins * (m->rule.terms + 1), sizeof *next);
    m->tallies = csrd_allocate_zeroed(tiles->count, sizeof *m->tallies);
    m->tally_count = m->tallies ? tiles->count : 0;
    bool allocated = m->spilled && m->tallies;
    for (int64_t i = 0; allocated && i < m->tally_count; i++) {
        allocated =
            csrd_tally_init(&m->tallies[i], &m->rule, &tiles->tile[i], m->options.resolve, next);
        next += bins_in_tile(m, &tiles->tile[i]) * (m->rule.terms + 1);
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
    for (int64_t i = 0; i < fluid->tiles.count; i++)
        bins += bins_in_tile(m, &fluid->tiles.tile[i]);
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
    CSRD_REQUIRE(measurement, error);
    csrd_status status;
    *measurement = csrd_attachment_claim(fluid, &csrd_measurement_kind, &status, error);
    return status;
}

csrd_status csrd_measurement_reset(csrd_measurement *measurement, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(measurement, "measurement", error));
    csrd_fluid_settle(measurement->attachment.fluid);
    for (int64_t i = 0; i < measurement->tally_count; i++)
        csrd_tally_clear(&measurement->tallies[i], &measurement->rule);
    measurement->steps = measurement->recorded = 0;
    measurement->extra_steps = 0;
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

static bool is_sampling(const csrd_measurement *m)
{
    return (m->attachment.fluid->pending.step + 1) % m->options.every == 0;
}

bool csrd_measurement_has_pending(const csrd_measurement *measurement)
{
    return measurement->attachment.fluid->pending.exists && is_sampling(measurement);
}

static csrd_status prepare(csrd_attachment *self, double duration, bool collides, csrd_error *error)
{
    (void)duration, (void)collides, (void)error;
    if (((csrd_measurement *)self)->history)
        csrd_history_update((csrd_measurement *)self);
    return CSRD_OK;
}

static void observe(csrd_attachment *self, const csrd_chunk_visit *visit,
                    const csrd_chunk_vectors *velocity_before)
{
    const csrd_measurement *m = (csrd_measurement *)self;
    if (!is_sampling(m))
        return;
    m->loop(&m->rule, &m->tallies[visit->tile - self->fluid->tiles.tile], visit,
            m->after_only ? &csrd_visit_chunk(visit, CSRD_VELOCITIES)->velocity : velocity_before);
}

static void observed_tile(csrd_attachment *self, const csrd_tile *tile, int thread)
{
    (void)thread;
    csrd_measurement *m = (csrd_measurement *)self;
    const csrd_fluid *fluid = self->fluid;
    if (tile != fluid->tiles.tile || !is_sampling(m))
        return;
    m->steps++;
    m->extra_steps += fluid->pending.elapsed / fluid->options.model.dt - 1;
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
    archive_head(archive, &m->options, &m->steps, &too_fast);
    csrd_bin_sums sums[CSRD_GATHERED_BINS];
    for (int64_t first = 0; first < m->bins; first += CSRD_GATHERED_BINS) {
        const int count = (int)fmin((double)(m->bins - first), CSRD_GATHERED_BINS);
        csrd_measurement_gather(m, first, count, sums);
        for (int i = 0; i < count && csrd_comm_rank(self->fluid->comm) == 0; i++)
            csrd_archive_sums(archive, sums[i], m->rule.terms + 1);
        csrd_archive_flush(archive);
    }
}

static csrd_status load(csrd_fluid *fluid, csrd_archive *archive, csrd_error *error)
{
    csrd_measurement_options options = csrd_measurement_defaults();
    int64_t steps = 0, shape[3];
    bool too_fast = false;
    archive_head(archive, &options, &steps, &too_fast);
    const int width = csrd_tally_rule_for(fluid, &options).terms + 1;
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
        csrd_archive_sums(archive, sums, width);
        csrd_measurement_deposit(m, bin, sums);
    }
    return csrd_archive_status(archive, error);
}

static bool save_more(csrd_attachment *self, csrd_archive *archive)
{
    csrd_measurement *m = (csrd_measurement *)self;
    csrd_archive_reals(archive, &m->extra_steps, 1);
    csrd_archive_flag(archive, &m->options.errors);
    if (m->history) {
        csrd_history_update(m);
        csrd_history_archive(m, archive);
    }
    return m->extra_steps != 0 || m->history;
}

static csrd_status load_more(csrd_attachment *self, csrd_archive *archive, csrd_error *error)
{
    csrd_measurement *m = (csrd_measurement *)self;
    csrd_archive_reals(archive, &m->extra_steps, 1);
    csrd_archive_flag(archive, &m->options.errors);
    if (m->options.errors) {
        CSRD_TRY(csrd_history_start(m, error));
        csrd_history_archive(m, archive);
    }
    return csrd_check_real("the extra time", m->extra_steps, -(double)m->steps, 0x1p126, error);
}

static void release(csrd_attachment *self)
{
    csrd_measurement *m = (csrd_measurement *)self;
    for (int64_t i = 0; i < m->tally_count; i++)
        csrd_tally_free(&m->tallies[i]);
    free(m->tallies);
    free(m->spilled);
    free(m->history);
}

const csrd_attachment_kind csrd_measurement_kind = {.name = "measurement",
                                                    .prepare = prepare,
                                                    .observe = observe,
                                                    .observed_tile = observed_tile,
                                                    .save = save,
                                                    .load = load,
                                                    .sequels = {{save_more, load_more}},
                                                    .loads_in_pieces = true,
                                                    .release = release};
