#include "output/record.h"

#include "base/json.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

static void add_to_text(void *text, const char *words)
{
    csrd_text_add(text, words);
}

static void add_options(csrd_json *json, const csrd_record *record)
{
    const csrd_fluid_options *options = record->options;
    const int dim = options->model.dim == 2 ? 2 : 3;
    csrd_json_model(json, &options->model);
    csrd_json_box(csrd_json_key(json, "box"), options->box, dim);
    csrd_json_key(json, "origin");
    for (int axis = 0; axis < dim; axis++) {
        csrd_json_raw(json, axis == 0 ? "[" : ", ");
        csrd_json_real(json, options->origin[axis]);
    }
    csrd_json_raw(json, "]");
    csrd_json_whole(csrd_json_key(json, "seed"), options->seed);
    csrd_json_flag(csrd_json_key(json, "grid_shift"), options->grid_shift);
    if (options->precision != CSRD_PRECISION_DOUBLE)
        csrd_json_string(csrd_json_key(json, "precision"), csrd_precision_name(options->precision));
}

static void add_if_known(csrd_json *json, const char *name, int64_t value)
{
    if (value >= 0)
        csrd_json_whole(csrd_json_key(json, name), (uint64_t)value);
}

csrd_status csrd_record_write(const csrd_record *record, csrd_text *text, csrd_error *error)
{
    CSRD_TRY(csrd_parameters_check(record->parameters, error));
    csrd_json json = csrd_json_begin(add_to_text, text);
    csrd_json_string(csrd_json_key(&json, "version"), csrd_version());
    if (record->options)
        add_options(&json, record);
    add_if_known(&json, "step", record->step);
    add_if_known(&json, "averaged_steps", record->averaged_steps);
    add_if_known(&json, "species", record->species);
    csrd_json_parameters(&json, record->parameters);
    csrd_json_end(&json);
    return text->failed ? CSRD_FAIL_MEMORY(error, "the record of a file") : CSRD_OK;
}

/* Other programs' JSON may start with a version too, and so does the command's. */
bool csrd_record_may_replace(const char *path, bool has_table)
{
    static const char opening[] = "{\n  \"version\": \"";
    char start[1024] = "";
    struct stat status;
    if (stat(path, &status) != 0)
        return true;
    FILE *file = S_ISREG(status.st_mode) ? fopen(path, "re") : NULL;
    if (!file)
        return false;
    (void)fread(start, 1, sizeof start - 1, file);
    (void)fclose(file);
    return strncmp(start, opening, strlen(opening)) == 0 &&
           (strstr(start, "\n  \"dim\": ") ? strstr(start, "\n  \"grid_shift\": ") != NULL
                                           : has_table);
}
