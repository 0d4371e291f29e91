/* Results as files for other programs: tables as CSV, and fields as VTK image data for ParaView.
 *
 * Each comes with a record, in JSON, of the library's version, the fluid's options and your own
 * parameters. A file replaces an older one only once it is whole, and does not depend on the
 * locale. Under MPI, rank 0 writes for all. docs/files.md gives the formats. */
#ifndef CSRD_OUTPUT_H
#define CSRD_OUTPUT_H

#include <csrd/grid.h>
#include <csrd/measurement.h>

CSRD_BEGIN_DECLARATIONS

/* Something more to record, such as a wall's speed. Calls take NULL for none, or a list of up to
 * 1000 that ends with a NULL name. Each name must be new to the record. All text is UTF-8. */
typedef struct csrd_parameter {
    const char *name;
    double value;
    const char *text; /* unless this is NULL, it is recorded instead of `value` */
    uint64_t reserved[4];
} csrd_parameter;

typedef struct csrd_table {
    int64_t rows;
    int columns;              /* at least 1 */
    const char *const *names; /* one for each column */
    const double *values;     /* row by row; one that is not finite leaves its cell empty */
    uint64_t reserved[8];
} csrd_table;

/* Writes a table to `path`, and its record beside it: results.csv gets results.json, and any other
 * name has .json added. So has results.csv, if results.json is a file of your own. `fluid_options`
 * are those of the fluid that made the numbers, or NULL. This call is not collective, so make it on
 * one rank. */
CSRD_API csrd_status csrd_output_table(const csrd_table *table, const char *path,
                                       const csrd_fluid_options *fluid_options,
                                       const csrd_parameter *parameters, csrd_error *error);

/* Writes a measurement's averages in the same way, with a row for each bin. It fails where
 * csrd_measurement_read would. */
CSRD_API csrd_status csrd_output_profile(csrd_measurement *measurement, const char *path,
                                         const csrd_parameter *parameters, csrd_error *error);

/* Writes them as a VTK image with a cell for each bin. End `path` with .vti. */
CSRD_API csrd_status csrd_output_field(csrd_measurement *measurement, const char *path,
                                       const csrd_parameter *parameters, csrd_error *error);

/* Writes each cell's density, velocity and temperature at this moment as a VTK image. */
CSRD_API csrd_status csrd_output_grid(csrd_grid *grid, const char *path,
                                      const csrd_parameter *parameters, csrd_error *error);

CSRD_END_DECLARATIONS

#endif
