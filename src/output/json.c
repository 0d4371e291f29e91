#include "output/json.h"

static void write_to_stream(void *stream, const char *text)
{
    (void)fputs(text, stream);
}

json_object json_begin(FILE *stream)
{
    return csrd_json_begin(write_to_stream, stream);
}

void json_end(json_object *json)
{
    csrd_json_end(json);
}

void json_number(json_object *json, const char *key, double value)
{
    csrd_json_real(csrd_json_key(json, key), value);
}

void json_integer(json_object *json, const char *key, int64_t value)
{
    csrd_json_raw(csrd_json_key(json, key), value < 0 ? "-" : "");
    csrd_json_whole(json, value < 0 ? -(uint64_t)value : (uint64_t)value);
}

void json_bool(json_object *json, const char *key, bool value)
{
    csrd_json_flag(csrd_json_key(json, key), value);
}

void json_string(json_object *json, const char *key, const char *text)
{
    csrd_json_string(csrd_json_key(json, key), text);
}

void json_measured(json_object *json, const char *key, csrd_estimate estimate,
                   const csrd_parameter *others)
{
    csrd_json_raw(csrd_json_key(json, key), "{\"value\": ");
    csrd_json_real(json, estimate.value);
    csrd_json_raw(json, ", \"error\": ");
    csrd_json_real(json, estimate.error);
    csrd_json_raw(json, ", \"theory\": ");
    csrd_json_real(json, estimate.theory);
    for (const csrd_parameter *each = others; each && each->name; each++) {
        csrd_json_raw(json, ", ");
        csrd_json_string(json, each->name);
        csrd_json_raw(json, ": ");
        csrd_json_real(json, each->value);
    }
    csrd_json_raw(json, "}");
}

void json_model(json_object *json, const csrd_model *model)
{
    json_string(json, "version", csrd_version());
    csrd_json_model(json, model);
}

void json_simulation(json_object *json, const shared_options *shared)
{
    json_model(json, &shared->model);
    csrd_json_box(csrd_json_key(json, "box"), shared->box, shared->model.dim);
    json_integer(json, "steps", shared->steps);
    csrd_json_whole(csrd_json_key(json, "seed"), shared->seed);
    json_string(json, "precision", csrd_precision_name(shared->precision));
}
