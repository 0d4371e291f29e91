/* Tables for people to read, on standard output: a label, then columns of one width. */
#ifndef CSRD_SRC_TABLE_H
#define CSRD_SRC_TABLE_H

#include "cli/options.h"

#include <csrd/experiment.h>

/* The line or two that say what was computed. The second adds the box, steps and seed. */
void table_model(const csrd_model *model);
void table_simulation(const shared_options *shared);

/* As "20x20x40 cells", within a line. */
void table_box(const int64_t box[3], int dim);

/* A blank line, then a title and the names of the columns, given as "even|odd". */
void table_heading(const char *title, const char *columns);

/* NaN leaves a cell blank. */
void table_row(const char *label, const double *values, int count);
void table_value(const char *label, double value);
void table_text(const char *label, const char *text);

/* A heading, and a row under it: a value rounded to suit its error, beside the theory, and
 * beside that of molecular chaos unless it is NaN. */
void table_measured_heading(const char *title, bool has_chaos);
void table_measured(const char *label, csrd_estimate estimate, double chaos);

#endif
