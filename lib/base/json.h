/* Writes one JSON object, an entry to a line. */
#ifndef CSRD_LIB_JSON_H
#define CSRD_LIB_JSON_H

#include <csrd/output.h>

/* Takes the next piece of text. It must remember any failure itself. */
typedef void csrd_json_writer(void *sink, const char *text);

typedef struct csrd_json {
    csrd_json_writer *write;
    void *sink;
    bool has_entries;
} csrd_json;

csrd_json csrd_json_begin(csrd_json_writer *write, void *sink);
void csrd_json_end(csrd_json *json);

/* Starts an entry, and returns `json`, ready for the value. */
csrd_json *csrd_json_key(csrd_json *json, const char *key);

/* Values. A number that is not finite becomes null, and a byte that is not UTF-8 becomes U+FFFD. */
void csrd_json_real(csrd_json *json, double value);
void csrd_json_whole(csrd_json *json, uint64_t value);
void csrd_json_flag(csrd_json *json, bool value);
void csrd_json_string(csrd_json *json, const char *text);
void csrd_json_box(csrd_json *json, const int64_t box[3], int dim); /* such as "20x20x40" */

/* Text that is JSON already, such as the brackets and commas of a compound value. */
void csrd_json_raw(csrd_json *json, const char *text);

/* Whole entries: one for each parameter, if the list is not NULL, or for each field of a model. */
void csrd_json_parameters(csrd_json *json, const csrd_parameter *parameters);
void csrd_json_model(csrd_json *json, const csrd_model *model);

#endif
