/* The command's results as a JSON object on a stream. Failed writes show when it is closed. */
#ifndef CSRD_SRC_JSON_H
#define CSRD_SRC_JSON_H

#include "cli/options.h"
#include "for_command.h"

#include <csrd/experiment.h>

#include <stdio.h>

typedef csrd_json json_object;

json_object json_begin(FILE *stream);
void json_end(json_object *json);

/* A number that is not finite becomes null. */
void json_number(json_object *json, const char *key, double value);
void json_integer(json_object *json, const char *key, int64_t value);
void json_bool(json_object *json, const char *key, bool value);
void json_string(json_object *json, const char *key, const char *text);
/* "key": {"value": ..., "error": ..., "theory": ...}, and then any `others`, which may be NULL. */
void json_measured(json_object *json, const char *key, csrd_estimate estimate,
                   const csrd_parameter *others);

/* What made a result. The first gives the version and the model's fields;
 * the second gives those and box, steps and seed. */
void json_model(json_object *json, const csrd_model *model);
void json_simulation(json_object *json, const shared_options *shared);

#endif
