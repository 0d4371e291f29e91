#include "base/json.h"

#include "base/notation.h"
#include "base/parameters.h"

#include <stdio.h>
#include <string.h>

void csrd_json_raw(csrd_json *json, const char *text)
{
    json->write(json->sink, text);
}

csrd_json csrd_json_begin(csrd_json_writer *write, void *sink)
{
    write(sink, "{");
    return (csrd_json){.write = write, .sink = sink};
}

void csrd_json_end(csrd_json *json)
{
    csrd_json_raw(json, "\n}\n");
}

csrd_json *csrd_json_key(csrd_json *json, const char *key)
{
    csrd_json_raw(json, json->has_entries ? ",\n  " : "\n  ");
    json->has_entries = true;
    csrd_json_string(json, key);
    csrd_json_raw(json, ": ");
    return json;
}

void csrd_json_real(csrd_json *json, double value)
{
    csrd_json_raw(json, csrd_numeral_of_real(value, "null").text);
}

void csrd_json_whole(csrd_json *json, uint64_t value)
{
    csrd_json_raw(json, csrd_numeral_of_whole(value).text);
}

void csrd_json_flag(csrd_json *json, bool value)
{
    csrd_json_raw(json, value ? "true" : "false");
}

/* Returns the number of bytes that it took from `text`. */
static int write_character(csrd_json *json, const char *text)
{
    const int length = csrd_utf8_length(text);
    const unsigned char first = (unsigned char)*text;
    char escaped[8] = "\\ufffd"; /* a file name need not be UTF-8, but JSON must */
    if (first < ' ')
        (void)snprintf(escaped, sizeof escaped, "\\u%04x", first);
    else if (length > 0)
        (void)snprintf(escaped, sizeof escaped, "%s%.*s", strchr("\"\\", first) ? "\\" : "", length,
                       text);
    csrd_json_raw(json, escaped);
    return length > 0 ? length : 1;
}

void csrd_json_string(csrd_json *json, const char *text)
{
    csrd_json_raw(json, "\"");
    while (*text)
        text += write_character(json, text);
    csrd_json_raw(json, "\"");
}

void csrd_json_box(csrd_json *json, const int64_t box[3], int dim)
{
    for (int axis = 0; axis < dim; axis++) {
        csrd_json_raw(json, axis == 0 ? "\"" : "x");
        csrd_json_whole(json, (uint64_t)box[axis]);
    }
    csrd_json_raw(json, "\"");
}

void csrd_json_parameters(csrd_json *json, const csrd_parameter *parameters)
{
    for (const csrd_parameter *each = parameters; each && each->name; each++)
        if (each->text)
            csrd_json_string(csrd_json_key(json, each->name), each->text);
        else
            csrd_json_real(csrd_json_key(json, each->name), each->value);
}

void csrd_json_model(csrd_json *json, const csrd_model *model)
{
    csrd_json_parameters(json, CSRD_MODEL_PARAMETERS(model));
    csrd_json_string(csrd_json_key(json, "collision"), csrd_collision_name(model->collision));
}
