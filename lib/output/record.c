#include "output/record.h"

static void add_string(csrd_text *json, const char *words)
{
    csrd_text_add_character(json, '"');
    for (; *words; words++) {
        if ((unsigned char)*words < ' ') {
            csrd_text_add(json, *words < 16 ? "\\u000" : "\\u001");
            csrd_text_add_character(json, "0123456789abcdef"[*words % 16]);
            continue;
        }
        if (*words == '"' || *words == '\\')
            csrd_text_add_character(json, '\\');
        csrd_text_add_character(json, *words);
    }
    csrd_text_add_character(json, '"');
}

/* Yields `json`, ready for the value. */
static csrd_text *key(csrd_text *json, const char *name)
{
    csrd_text_add(json, ",\n  ");
    add_string(json, name);
    csrd_text_add(json, ": ");
    return json;
}

static void add_parameters(csrd_text *json, const csrd_parameter *each)
{
    for (; each && each->name; each++)
        if (each->text)
            add_string(key(json, each->name), each->text);
        else
            csrd_text_add_real(key(json, each->name), each->value, "null");
}

static void add_options(csrd_text *json, const csrd_fluid_options *options)
{
    add_parameters(json, CSRD_MODEL_PARAMETERS(&options->model));
    const int dim = options->model.dim == 2 ? 2 : 3;
    key(json, "box");
    for (int axis = 0; axis < dim; axis++) {
        csrd_text_add(json, axis == 0 ? "\"" : "x");
        csrd_text_add_whole(json, (uint64_t)options->box[axis]);
    }
    csrd_text_add(json, "\"");
    key(json, "origin");
    for (int axis = 0; axis < dim; axis++) {
        csrd_text_add(json, axis == 0 ? "[" : ", ");
        csrd_text_add_real(json, options->origin[axis], "null");
    }
    csrd_text_add(json, "]");
    csrd_text_add_whole(key(json, "seed"), options->seed);
    csrd_text_add(key(json, "grid_shift"), options->grid_shift ? "true" : "false");
}

static void add_if_known(csrd_text *json, const char *name, int64_t value)
{
    if (value >= 0)
        csrd_text_add_whole(key(json, name), (uint64_t)value);
}

csrd_status csrd_record_write(const csrd_record *record, csrd_text *json, csrd_error *error)
{
    CSRD_TRY(csrd_parameters_check(record->parameters, error));
    csrd_text_add(json, "{\n  \"version\": ");
    add_string(json, csrd_version());
    if (record->options)
        add_options(json, record->options);
    add_if_known(json, "step", record->step);
    add_if_known(json, "averaged_steps", record->averaged_steps);
    add_if_known(json, "species", record->species);
    add_parameters(json, record->parameters);
    csrd_text_add(json, "\n}\n");
    return json->failed ? CSRD_FAIL_MEMORY(error, "the record of a file") : CSRD_OK;
}
