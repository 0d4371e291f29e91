/* A measurement's life, and its part in a step. */
#include "measurement/measurement.h"

#include "base/memory_check.h"
#include "measurement/size.h"

#include <string.h>

csrd_measurement_options csrd_measurement_defaults(void)
{
    return (csrd_measurement_options){.species = CSRD_NO_SPECIES, .every = 1};
}

csrd_status csrd_measurement_check_options(const csrd_measurement_options *options,
                                           csrd_error *error)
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

int64_t csrd_measurement_find_shape(const csrd_fluid *fluid, const bool resolve[3],
                                    int64_t shape[3])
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
    const csrd_tiles *tiles = m->attachment.fluid->tiles;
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
    m->bins = csrd_measurement_find_shape(fluid, options->resolve, m->shape);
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
    CSRD_TRY_ON_ALL(fluid->comm, csrd_measurement_check_options(options, error), error);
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

static bool is_sampling(const csrd_measurement *m)
{
    return (m->attachment.fluid->pending->step + 1) % m->options.every == 0;
}

bool csrd_measurement_has_pending(const csrd_measurement *measurement)
{
    return measurement->attachment.fluid->pending->exists && is_sampling(measurement);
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
    if (!is_sampling(m))
        return;
    m->loop(&m->rule, &m->tallies[visit->tile - self->fluid->tiles->tile], visit,
            m->after_only ? &csrd_visit_chunk(visit, CSRD_VELOCITIES)->velocity : velocity_before);
}

static void observed_tile(csrd_attachment *self, const csrd_tile *tile, int thread)
{
    (void)thread;
    csrd_measurement *m = (csrd_measurement *)self;
    const csrd_fluid *fluid = self->fluid;
    if (tile != fluid->tiles->tile || !is_sampling(m))
        return;
    m->steps++;
    m->extra_steps += fluid->pending->elapsed / fluid->options.model.dt - 1;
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

const csrd_attachment_kind csrd_measurement_kind = {
    .name = "measurement",
    .observe = observe,
    .observed_tile = observed_tile,
    .save = csrd_measurement_save,
    .load = csrd_measurement_load,
    .sequels = {{csrd_measurement_save_history, csrd_measurement_load_history},
                {csrd_measurement_save_watch, csrd_measurement_load_watch}},
    .loads_in_pieces = true,
    .release = release};
