#include "thermostat/thermostat.h"

struct csrd_reservoir {
    csrd_attachment attachment;
    csrd_reservoir_options options;
    int species_used;
};

csrd_reservoir_options csrd_reservoir_defaults(void)
{
    return (csrd_reservoir_options){.region = csrd_region_everywhere()};
}

static void archive_options(void *options, csrd_archive *archive)
{
    csrd_reservoir_options *stored = options;
    csrd_archive_reals(archive, stored->fractions, CSRD_SPECIES_LIMIT);
    csrd_region_archive(&stored->region, archive);
}

static csrd_status check(const csrd_fluid *fluid, const csrd_reservoir_options *options,
                         csrd_error *error)
{
    CSRD_CHECK_RESERVED(options, error);
    CSRD_TRY(csrd_check_fractions(options->fractions, false, error));
    return csrd_region_check(&options->region, &fluid->lattice, error);
}

csrd_status csrd_reservoir_set_options(csrd_reservoir *reservoir,
                                       const csrd_reservoir_options *options, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(reservoir, "reservoir", error));
    csrd_fluid *fluid = reservoir->attachment.fluid;
    CSRD_TRY_ON_ALL(fluid->comm, check(fluid, options, error), error);
    csrd_reservoir_options taken = *options;
    CSRD_TRY(csrd_attachment_check_same(fluid, archive_options, &taken, error));
    csrd_fluid_settle(fluid);
    reservoir->options = taken;
    reservoir->species_used = csrd_fractions_used(taken.fractions);
    return CSRD_OK;
}

csrd_status csrd_reservoir_create(csrd_fluid *fluid, const csrd_reservoir_options *options,
                                  csrd_reservoir **reservoir, csrd_error *error)
{
    CSRD_BEGIN_CREATE(fluid, reservoir, error);
    csrd_status status = CSRD_OK;
    csrd_reservoir *made =
        csrd_attachment_create(fluid, &csrd_reservoir_kind, sizeof *made, &status, error);
    const csrd_reservoir_options defaults = csrd_reservoir_defaults();
    if (made)
        status = csrd_reservoir_set_options(made, options ? options : &defaults, error);
    *reservoir = csrd_attachment_finish(made, status);
    return status;
}

csrd_status csrd_reservoir_get_options(const csrd_reservoir *reservoir,
                                       csrd_reservoir_options *options, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(reservoir, "reservoir", error));
    CSRD_REQUIRE(options, error);
    *options = reservoir->options;
    return CSRD_OK;
}

csrd_status csrd_reservoir_claim(csrd_fluid *fluid, csrd_reservoir **reservoir, csrd_error *error)
{
    return csrd_attachment_claim(fluid, &csrd_reservoir_kind, "reservoir", reservoir, error);
}

void csrd_reservoir_destroy(csrd_reservoir *reservoir)
{
    csrd_attachment_destroy(reservoir);
}

static void relabel(csrd_attachment *self, const csrd_chunk_visit *visit)
{
    const csrd_reservoir *reservoir = (csrd_reservoir *)self;
    const csrd_fluid *fluid = self->fluid;
    csrd_bands bands = csrd_region_bands(&reservoir->options.region, &fluid->lattice);
    int picked[CSRD_CHUNK];
    double uniforms[CSRD_CHUNK];
    int count = CSRD_SIMD_PICK(fluid->options.kernel, csrd_thermostat_loops)
                    ->pick(fluid, &bands, visit, picked, uniforms);
    for (int k = 0; k < count; k++) {
        const uint64_t tag =
            csrd_relabel(csrd_visit_tag(visit, picked[k]), reservoir->options.fractions,
                         reservoir->species_used, uniforms[k]);
        if (fluid->pending->book_relabelling) {
            const csrd_particle before = csrd_visit_get(visit, picked[k]);
            fluid->pending->book_relabelling(fluid, visit->thread, &before, tag);
        }
        csrd_visit_set_tag(visit, picked[k], tag);
    }
}

static void save(csrd_attachment *self, csrd_archive *archive)
{
    archive_options(&((csrd_reservoir *)self)->options, archive);
}

static csrd_status load(csrd_fluid *fluid, csrd_archive *archive, csrd_error *error)
{
    csrd_reservoir_options options = csrd_reservoir_defaults();
    archive_options(&options, archive);
    CSRD_TRY(csrd_archive_status(archive, error));
    csrd_region_migrate(&options.region, &fluid->lattice);
    csrd_reservoir *reservoir;
    return csrd_reservoir_create(fluid, &options, &reservoir, error);
}

const csrd_attachment_kind csrd_reservoir_kind = {
    .name = "reservoir", .relabel = relabel, .save = save, .load = load};
