/* Tables of numbers as files. Failures are as in file.h. */
#ifndef CSRD_SRC_DATASET_H
#define CSRD_SRC_DATASET_H

#include "cli/command.h"

#include <csrd/output.h>

/* Writes folder/name.csv, and its record as folder/name.json. Only the root's table is read. */
bool write_dataset(const command_context *context, const csrd_table *table,
                   const csrd_fluid_options *fluid, const csrd_parameter *record,
                   const char *folder, const char *name);

#endif
