/* The cells at one moment, as an image. */
#include "fluid/fluid.h"
#include "output/image.h"

static csrd_status write_cells(const csrd_fluid *fluid, double *const arrays[3], int64_t cells,
                               const char *path, const csrd_parameter *parameters,
                               csrd_error *error)
{
    const int64_t *box = fluid->options.box;
    const csrd_image_layout layout = {
        {box[0], box[1], box[2]}, 3, {"density", "velocity", "temperature"}, {1, 3, 1}};
    csrd_record record = csrd_record_of(&fluid->options, parameters);
    record.step = fluid->step;
    csrd_image_file image;
    csrd_status status = csrd_image_open(&image, path, &layout, &record, error);
    for (int i = 0; status == CSRD_OK && i < layout.arrays; i++)
        status = csrd_image_put(&image, i, 0, cells, arrays[i],
                                (size_t)layout.components[i] * sizeof(double), error);
    return csrd_draft_finish(&image.draft, status, error);
}

csrd_status csrd_output_grid(csrd_grid *grid, const char *path, const csrd_parameter *parameters,
                             csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(grid, "grid", error));
    const csrd_fluid *fluid = ((csrd_attachment *)grid)->fluid;
    const int64_t cells = csrd_grid_cell_count(grid);
    double *values = csrd_allocate(5 * cells, sizeof *values);
    csrd_status status =
        csrd_comm_agree(fluid->comm, values ? CSRD_OK : CSRD_FAIL_MEMORY(error, "a field"), error);
    if (status == CSRD_OK) {
        double *const arrays[3] = {values, values + cells, values + 4 * cells};
        status = csrd_grid_read(grid, cells, arrays[0], arrays[1], arrays[2], error);
        if (status == CSRD_OK && csrd_comm_rank(fluid->comm) == 0)
            status = write_cells(fluid, arrays, cells, path, parameters, error);
    }
    free(values);
    return csrd_comm_agree(fluid->comm, status, error);
}
