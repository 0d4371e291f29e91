#include "output/json.h"

#include "output/number.h"

#include <inttypes.h>
#include <string.h>

/* The length of the well-formed UTF-8 sequence at `text`, or 0. */
static int sequence_length(const unsigned char *text)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    if (*text < 0x80)
        return 1;
    int length = *text >= 0xf8 ? 0 : *text >= 0xf0 ? 4 : *text >= 0xe0 ? 3 : *text >= 0xc0 ? 2 : 0;
    uint32_t code = *text & (0x7fU >> length);
    for (int i = 1; i < length; i++) {
        if ((text[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (text[i] & 0x3fU);
    }
    bool is_surrogate = code >= 0xd800 && code < 0xe000;
    return code >= least[length] && code <= 0x10ffff && !is_surrogate ? length : 0;
}

static void write_string(FILE *stream, const char *text)
{
    (void)fputc('"', stream);
    for (const unsigned char *c = (const unsigned char *)text; *c;) {
        int length = sequence_length(c);
        if (length == 0) /* a file name need not be UTF-8, but JSON must */
            (void)fputs("\\ufffd", stream);
        else if (*c < ' ')
            (void)fprintf(stream, "\\u%04x", *c);
        else
            (void)fprintf(stream, "%s%.*s", strchr("\"\\", *c) ? "\\" : "", length, c);
        c += length ? length : 1;
    }
    (void)fputc('"', stream);
}

static FILE *write_key(json_object *json, const char *key)
{
    (void)fputs(json->has_entries ? ",\n  " : "\n  ", json->stream);
    json->has_entries = true;
    write_string(json->stream, key);
    (void)fputs(": ", json->stream);
    return json->stream;
}

json_object json_begin(FILE *stream)
{
    (void)fputc('{', stream);
    return (json_object){.stream = stream};
}

void json_end(json_object *json)
{
    (void)fputs("\n}\n", json->stream);
}

void json_number(json_object *json, const char *key, double value)
{
    write_number(write_key(json, key), value, "null");
}

void json_integer(json_object *json, const char *key, int64_t value)
{
    (void)fprintf(write_key(json, key), "%" PRId64, value);
}

void json_bool(json_object *json, const char *key, bool value)
{
    (void)fputs(value ? "true" : "false", write_key(json, key));
}

void json_string(json_object *json, const char *key, const char *text)
{
    write_string(write_key(json, key), text);
}

void json_measured(json_object *json, const char *key, double value, double error, double theory)
{
    FILE *stream = write_key(json, key);
    (void)fputs("{\"value\": ", stream);
    write_number(stream, value, "null");
    (void)fputs(", \"error\": ", stream);
    write_number(stream, error, "null");
    (void)fputs(", \"theory\": ", stream);
    write_number(stream, theory, "null");
    (void)fputc('}', stream);
}

void json_model(json_object *json, const csrd_model *model)
{
    json_string(json, "version", csrd_version());
    json_integer(json, "dim", model->dim);
    json_number(json, "omega", model->omega);
    json_number(json, "theta", model->theta);
    json_number(json, "per_cell", model->per_cell);
    json_number(json, "dt", model->dt);
    json_number(json, "kT", model->kT);
    json_number(json, "mass", model->mass);
    json_number(json, "cell", model->cell);
}

void json_simulation(json_object *json, const shared_options *shared)
{
    json_model(json, &shared->model);
    FILE *stream = write_key(json, "box");
    for (int axis = 0; axis < shared->model.dim; axis++)
        (void)fprintf(stream, "%c%" PRId64, axis ? 'x' : '"', shared->box[axis]);
    (void)fputc('"', stream);
    json_integer(json, "steps", shared->steps);
    (void)fprintf(write_key(json, "seed"), "%" PRIu64, shared->seed);
}
