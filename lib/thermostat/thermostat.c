#include "thermostat/thermostat.h"

struct csrd_thermostat {
    csrd_attachment attachment;
    csrd_thermostat_options options;
};

csrd_thermostat_options csrd_thermostat_defaults(void)
{
    return (csrd_thermostat_options){.region = csrd_region_everywhere()};
}

static void archive_options(void *options, csrd_archive *archive)
{
    csrd_thermostat_options *stored = options;
    csrd_archive_reals(archive, &stored->kT, 1);
    csrd_region_archive(&stored->region, archive);
}

static csrd_status check(const csrd_fluid *fluid, const csrd_thermostat_options *options,
                         csrd_error *error)
{
    CSRD_CHECK_RESERVED(options, error);
    CSRD_TRY(csrd_check_temperature(fluid, options->kT, error));
    return csrd_region_check(&options->region, &fluid->lattice, error);
}

csrd_status csrd_thermostat_set_options(csrd_thermostat *thermostat,
                                        const csrd_thermostat_options *options, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(thermostat, "thermostat", error));
    const csrd_fluid *fluid = thermostat->attachment.fluid;
    CSRD_TRY_ON_ALL(fluid->comm, check(fluid, options, error), error);
    csrd_thermostat_options taken = *options;
    if (taken.kT == 0)
        taken.kT = fluid->options.model.kT;
    CSRD_TRY(csrd_attachment_check_same(fluid, archive_options, &taken, error));
    thermostat->options = taken;

    return CSRD_OK;
}

csrd_status csrd_thermostat_create(csrd_fluid *fluid, const csrd_thermostat_options *options,
                                   csrd_thermostat **thermostat, csrd_error *error)
{
    CSRD_BEGIN_CREATE(fluid, thermostat, error);
    csrd_status status = CSRD_OK;
    csrd_thermostat *made =
        csrd_attachment_create(fluid, &csrd_thermostat_kind, sizeof *made, &status, error);
    const csrd_thermostat_options defaults = csrd_thermostat_defaults();
    if (made)
        status = csrd_thermostat_set_options(made, options ? options : &defaults, error);
    *thermostat = csrd_attachment_finish(made, status);
    return status;
}

csrd_status csrd_thermostat_get_options(const csrd_thermostat *thermostat,
                                        csrd_thermostat_options *options, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(thermostat, "thermostat", error));
    CSRD_REQUIRE(options, error);
    *options = thermostat->options;
    return CSRD_OK;
}

csrd_status csrd_thermostat_claim(csrd_fluid *fluid, csrd_thermostat **thermostat,
                                  csrd_error *error)
{
    return csrd_attachment_claim(fluid, &csrd_thermostat_kind, "thermostat", thermostat, error);
}

void csrd_thermostat_destroy(csrd_thermostat *thermostat)
{
    csrd_attachment_destroy(thermostat);
}

void csrd_thermostats_rescale(csrd_batch *batch)
{
    const csrd_fluid *fluid = batch->plan->fluid;
    const csrd_thermostat_loops *loops =
        CSRD_SIMD_PICK(fluid->options.kernel, csrd_thermostat_loops);
    CSRD_EACH_OF_KIND (each, batch->plan->thermostats, &csrd_thermostat_kind) {
        const csrd_thermostat_options *options = &((csrd_thermostat *)each)->options;
        const csrd_bands bands = csrd_region_bands(&options->region, &fluid->lattice);
        csrd_batch_name(batch, bands.count > 0);
        (fluid->rule->redraws ? loops->scale_noise : loops->rescale)(fluid, &bands, options->kT,
                                                                     batch);
    }
}

double csrd_thermostats_kT(const csrd_plan *plan, uint64_t cell_id)
{
    const csrd_lattice *lattice = &plan->fluid->lattice;
    double centre[3], kT = plan->fluid->options.model.kT;
    csrd_lattice_cell_centre(lattice, cell_id, plan->collision.shift, centre);
    CSRD_EACH_OF_KIND (each, plan->thermostats, &csrd_thermostat_kind) {
        const csrd_thermostat_options *options = &((const csrd_thermostat *)each)->options;
        const csrd_bands bands = csrd_region_bands(&options->region, lattice);
        kT = csrd_bands_hold(&bands, centre) ? options->kT : kT;
    }
    return kT;
}

bool csrd_thermostat_holds_all(const csrd_fluid *fluid, double *kT)
{
    bool holds = false;
    CSRD_EACH_OF_KIND (each, fluid->attachments, &csrd_thermostat_kind) {
        const csrd_thermostat_options *options = &((const csrd_thermostat *)each)->options;
        if (csrd_region_covers_box(&options->region, &fluid->lattice)) {
            *kT = options->kT;
            holds = true;
        }
    }
    return holds;
}

static void save(csrd_attachment *self, csrd_archive *archive)
{
    archive_options(&((csrd_thermostat *)self)->options, archive);
}

static csrd_status load(csrd_fluid *fluid, csrd_archive *archive, csrd_error *error)
{
    csrd_thermostat_options options = csrd_thermostat_defaults();
    archive_options(&options, archive);
    CSRD_TRY(csrd_archive_status(archive, error));
    csrd_region_migrate(&options.region, &fluid->lattice);
    csrd_thermostat *thermostat;
    return csrd_thermostat_create(fluid, &options, &thermostat, error);
}

const csrd_attachment_kind csrd_thermostat_kind = {
    .name = "thermostat", .save = save, .load = load};
