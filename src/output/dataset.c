#include "output/dataset.h"

#include "output/file.h"

bool write_dataset(const command_context *context, const csrd_table *table,
                   const csrd_fluid_options *fluid, const csrd_parameter *record,
                   const char *folder, const char *name)
{
    char path[PATH_MAX];
    if (!join_path(context, path, folder, name, ".csv"))
        return false;
    csrd_error error;
    const bool failed = context->is_root && csrd_output_table(table, path, fluid, record, &error);
    if (failed)
        (void)report_error(context, &error);
    return root_says(context, !failed);
}
