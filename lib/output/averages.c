/* A measurement's averages, as a table or as an image. */
#include "fluid/fluid.h"
#include "measurement/state.h"
#include "output/csv.h"
#include "output/image.h"

#include <stdio.h>

#define BINS_AT_ONCE 4096

typedef struct quantity {
    const char *name;
    size_t offset; /* in a csrd_bin */
    int components;
    bool needs_species, needs_heat_flux, needs_stress, needs_suspended;
} quantity;

#define FIELD(name) #name, offsetof(csrd_bin, name)

static const quantity quantities[CSRD_MOST_ARRAYS] = {
    {FIELD(density), .components = 1},
    {FIELD(velocity), .components = 3},
    {FIELD(temperature), .components = 1},
    {FIELD(species_density), .components = 1, .needs_species = true},
    {FIELD(species_flux), .components = 3, .needs_species = true},
    {FIELD(heat_flux_kinetic), .components = 3, .needs_heat_flux = true},
    {FIELD(heat_flux_collisional), .components = 3, .needs_heat_flux = true},
    {FIELD(stress_kinetic), .components = 9, .needs_stress = true},
    {FIELD(stress_collisional), .components = 9, .needs_stress = true},
    {FIELD(stress_suspended), .components = 9, .needs_suspended = true},
};

typedef struct averages {
    csrd_measurement *measurement;
    csrd_comm *comm;
    bool writes; /* on this rank */
    csrd_measurement_options options;
    csrd_record record;
    csrd_image_layout layout;         /* the fields that the measurement has */
    size_t offsets[CSRD_MOST_ARRAYS]; /* of those fields in a csrd_bin */
} averages;

/* Writes `count` bins, the first of which has the number `first`. */
typedef csrd_status bin_writer(const averages *a, void *file, const csrd_bin *bins, int64_t first,
                               int64_t count, csrd_error *error);

static csrd_status survey(averages *a, csrd_measurement *measurement,
                          const csrd_parameter *parameters, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(measurement, "measurement", error));
    const csrd_fluid *fluid = ((csrd_attachment *)measurement)->fluid;
    *a = (averages){measurement, fluid->comm, csrd_comm_rank(fluid->comm) == 0,
                    .record = csrd_record_of(&fluid->options, parameters)};
    CSRD_TRY(csrd_measurement_get_options(measurement, &a->options, error));
    CSRD_TRY(csrd_measurement_get_shape(measurement, a->layout.shape, error));
    CSRD_TRY(csrd_measurement_get_samples(measurement, &a->record.averaged_steps, error));
    a->record.step = fluid->step;
    a->record.species = a->options.species;
    for (const quantity *q = quantities; q < quantities + CSRD_MOST_ARRAYS; q++) {
        if ((q->needs_species && a->options.species == CSRD_NO_SPECIES) ||
            (q->needs_heat_flux && !a->options.heat_flux) ||
            (q->needs_stress && !a->options.stress) ||
            (q->needs_suspended && !measurement->of_suspended))
            continue;
        a->offsets[a->layout.arrays] = q->offset;
        a->layout.names[a->layout.arrays] = q->name;
        a->layout.components[a->layout.arrays++] = q->components;
    }
    return CSRD_OK;
}

/* Collective. `opened` is this rank's result so far. */
static csrd_status write_bins(const averages *a, csrd_status opened, bin_writer *write, void *file,
                              csrd_error *error)
{
    const int64_t total = a->layout.shape[0] * a->layout.shape[1] * a->layout.shape[2];
    csrd_bin *bins = csrd_allocate(total < BINS_AT_ONCE ? total : BINS_AT_ONCE, sizeof *bins);
    csrd_status status =
        csrd_comm_agree(a->comm, bins ? opened : CSRD_FAIL_MEMORY(error, "the bins"), error);
    for (int64_t first = 0; status == CSRD_OK && first < total; first += BINS_AT_ONCE) {
        int64_t count = total - first < BINS_AT_ONCE ? total - first : BINS_AT_ONCE;
        status = csrd_measurement_read(a->measurement, first, count, bins, error);
        if (status == CSRD_OK && a->writes)
            status = write(a, file, bins, first, count, error);
        status = csrd_comm_agree(a->comm, status, error);
    }
    free(bins);
    return status;
}

static const double *values_in(const averages *a, const csrd_bin *bin, int array)
{
    return (const double *)((const char *)bin + a->offsets[array]);
}

static csrd_status write_cells(const averages *a, void *image, const csrd_bin *bins, int64_t first,
                               int64_t count, csrd_error *error)
{
    for (int i = 0; i < a->layout.arrays; i++)
        CSRD_TRY(
            csrd_image_put(image, i, first, count, values_in(a, bins, i), sizeof *bins, error));
    return CSRD_OK;
}

csrd_status csrd_output_field(csrd_measurement *measurement, const char *path,
                              const csrd_parameter *parameters, csrd_error *error)
{
    averages a;
    CSRD_TRY(survey(&a, measurement, parameters, error));
    csrd_image_file image;
    csrd_status status =
        a.writes ? csrd_image_open(&image, path, &a.layout, &a.record, error) : CSRD_OK;
    status = write_bins(&a, status, write_cells, &image, error);
    if (a.writes)
        status = csrd_draft_finish(&image.draft, status, error);
    return csrd_comm_agree(a.comm, status, error);
}

static bool has_column_for(const averages *a, int axis)
{
    return a->options.resolve[axis] && axis < a->record.options->model.dim;
}

static csrd_status write_names(const averages *a, csrd_csv *csv, csrd_error *error)
{
    static const char *const axes[] = {"x", "y", "z"};
    for (int axis = 0; axis < 3; axis++)
        if (has_column_for(a, axis))
            csrd_csv_add_name(csv, axes[axis]);
    for (int i = 0; i < a->layout.arrays; i++)
        for (int k = 0, count = a->layout.components[i]; k < count; k++) {
            char name[64];
            (void)snprintf(name, sizeof name, "%s%s%s%s", a->layout.names[i], count > 1 ? "_" : "",
                           count > 3 ? axes[k / 3] : "", count > 1 ? axes[k % 3] : "");
            csrd_csv_add_name(csv, name);
        }
    return csrd_csv_end_row(csv, error);
}

static csrd_status write_rows(const averages *a, void *csv, const csrd_bin *bins, int64_t first,
                              int64_t count, csrd_error *error)
{
    if (first == 0)
        CSRD_TRY(write_names(a, csv, error));
    for (const csrd_bin *bin = bins; bin < bins + count; bin++) {
        for (int axis = 0; axis < 3; axis++)
            if (has_column_for(a, axis))
                csrd_csv_add_values(csv, &bin->centre[axis], 1);
        for (int i = 0; i < a->layout.arrays; i++)
            csrd_csv_add_values(csv, values_in(a, bin, i), a->layout.components[i]);
        CSRD_TRY(csrd_csv_end_row(csv, error));
    }
    return CSRD_OK;
}

csrd_status csrd_output_profile(csrd_measurement *measurement, const char *path,
                                const csrd_parameter *parameters, csrd_error *error)
{
    averages a;
    CSRD_TRY(survey(&a, measurement, parameters, error));
    csrd_csv csv;
    csrd_status status = a.writes ? csrd_csv_open(&csv, path, &a.record, error) : CSRD_OK;
    status = write_bins(&a, status, write_rows, &csv, error);
    if (a.writes)
        status = csrd_csv_finish(&csv, status, error);
    return csrd_comm_agree(a.comm, status, error);
}
