#include "output/table.h"

#include "cli/parse.h"
#include "for_command.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#define LABEL_WIDTH 30
#define CELL_WIDTH 13

/* Pads by characters rather than bytes, so that a label may hold Greek. */
static void print_label(int indent, const char *label)
{
    int width = indent;
    for (const char *c = label; *c; c++)
        width += (*c & 0xc0) != 0x80;
    printf("%*s%s%*s", indent, "", label, width < LABEL_WIDTH ? LABEL_WIDTH - width : 0, "");
}

static void print_cell(double value, int digits)
{
    if (isnan(value))
        printf(" %*s", CELL_WIDTH - 1, "");
    else
        printf(" %*.*g", CELL_WIDTH - 1, digits, value == 0 ? 0 : value);
}

void table_model(const csrd_model *model)
{
    printf("%dD fluid: ", model->dim);
    if (model->collision != CSRD_COLLISION_SRD)
        printf("%s, ", csrd_collision_name(model->collision));
    if (!csrd_is_andersen(model->collision))
        printf("omega = %.6g, theta = %.6g, ", model->omega, model->theta);
    printf("%g per cell, dt = %g, kT = %g, mass = %g, cell = %g\n", model->per_cell, model->dt,
           model->kT, model->mass, model->cell);
}

void table_box(const int64_t box[3], int dim)
{
    for (int axis = 0; axis < dim; axis++)
        printf("%s%" PRId64, axis ? "x" : "", box[axis]);
    printf(" cells");
}

void table_simulation(const shared_options *shared)
{
    table_model(&shared->model);
    table_box(shared->box, shared->model.dim);
    printf(", %" PRId64 " steps, seed %" PRIu64 "%s\n", shared->steps, shared->seed,
           shared->precision == CSRD_PRECISION_SINGLE ? ", in single precision" : "");
}

void table_heading(const char *title, const char *columns)
{
    printf("\n");
    print_label(0, title);
    for (int place = 0;; place++) {
        int length;
        const char *name = word_at(columns, place, &length);
        if (length == 0)
            break;
        printf(" %*.*s", CELL_WIDTH - 1, length, name);
    }
    printf("\n");
}

void table_row(const char *label, const double *values, int count)
{
    while (count > 0 && isnan(values[count - 1]))
        count--;
    print_label(2, label);
    for (int i = 0; i < count; i++)
        print_cell(values[i], 6);
    printf("\n");
}

void table_value(const char *label, double value)
{
    table_row(label, &value, 1);
}

void table_text(const char *label, const char *text)
{
    print_label(2, label);
    printf(" %*s\n", CELL_WIDTH - 1, text);
}

void table_measured_heading(const char *title, bool has_chaos)
{
    table_heading(title, has_chaos ? "measured|error|theory|difference|chaos"
                                   : "measured|error|theory|difference");
}

/* Prints down to the second digit of `error`. */
static void print_rounded(double value, double error)
{
    if (!isfinite(value) || !isnormal(error)) {
        print_cell(value, 6);
        return;
    }
    int last = (int)floor(log10(fabs(error))) - 1;
    if (last <= 0 && last >= -8 && fabs(value) < 1e6)
        printf(" %*.*f", CELL_WIDTH - 1, -last, value);
    else
        printf(" %*.*e", CELL_WIDTH - 1, (int)fmin(fmax(floor(log10(fabs(value))) - last, 0), 5),
               value);
}

void table_measured(const char *label, csrd_estimate estimate, double chaos)
{
    const double value = estimate.value, error = estimate.error;
    print_label(2, label);
    print_rounded(value, error);
    print_rounded(error, error);
    print_rounded(estimate.theory, error);
    /* A percentage of a theory that is lost in the noise would mean nothing. */
    if (isfinite(value) && fabs(estimate.theory) > error)
        printf(" %+*.1f%%", CELL_WIDTH - 2, 100 * (value / estimate.theory - 1));
    else if (!isnan(chaos))
        print_cell(NAN, 0);
    if (!isnan(chaos))
        print_rounded(chaos, error);
    printf("\n");
}
