#include "pipe/section.h"

#include "output/dataset.h"

#include <stdlib.h>

const char *section_experiment(const section *s)
{
    return s->options.experiment == CSRD_EXPERIMENT_HEAT ? "heat" : "diffusion";
}

const char *section_along(const section *s)
{
    return s->options.along == CSRD_Z ? "z" : "y";
}

int64_t section_cell_count(const section *s)
{
    const int64_t *box = s->fluid.box, up = box[s->options.along == CSRD_Z ? CSRD_Y : CSRD_Z];
    return box[CSRD_X] <= INT64_MAX / up ? box[CSRD_X] * up : INT64_MAX;
}

/* Only the root holds cells; the library lets the other ranks go without. */
static bool allocate_on_root(const command_context *context, const section *s, size_t size,
                             void **memory)
{
    *memory = context->is_root ? calloc((size_t)section_cell_count(s), size) : NULL;
    if (root_says(context, *memory != NULL))
        return true;
    free(*memory);
    (void)report_failure(context, "out of memory for the cross-section of this --box");
    return false;
}

bool section_allocate(const command_context *context, section *s)
{
    void *memory;
    const bool succeeded = allocate_on_root(context, s, sizeof *s->cells, &memory);
    s->cells = succeeded ? memory : NULL;
    return succeeded;
}

bool section_write(const command_context *context, const section *s, const char *folder,
                   const char *name)
{
    static const char *const names[] = {"across", "up", "simulated", "continuum"};
    const int64_t count = section_cell_count(s);
    void *memory;
    if (!allocate_on_root(context, s, sizeof(double[4]), &memory))
        return false;
    double(*values)[4] = memory;
    for (int64_t i = 0; values && i < count; i++) {
        values[i][0] = s->cells[i].across;
        values[i][1] = s->cells[i].up;
        values[i][2] = s->cells[i].simulated;
        values[i][3] = s->cells[i].continuum;
    }
    const csrd_table table = {.rows = count, .columns = 4, .names = names, .values = memory};
    const csrd_parameter record[] = {{"experiment", .text = section_experiment(s)},
                                     {"along", .text = section_along(s)},
                                     {"drive", .value = s->options.drive},
                                     {"steps", .value = (double)s->options.steps},
                                     {"warm_up", .value = (double)s->result.warm_up},
                                     {"bottom", .value = s->result.bottom},
                                     {"top", .value = s->result.top},
                                     {"difference", .value = s->result.difference},
                                     {0}};
    const bool succeeded = write_dataset(context, &table, &s->fluid, record, folder, name);
    free(memory);
    return succeeded;
}
