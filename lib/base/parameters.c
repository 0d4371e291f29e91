#include "base/parameters.h"

#include "base/error.h"
#include "base/notation.h"

#include <string.h>

#define MOST_PARAMETERS 1000

static bool is_utf8(const char *text)
{
    while (*text) {
        const int length = csrd_utf8_length(text);
        if (length == 0)
            return false;
        text += length;
    }
    return true;
}

static bool is_taken(const csrd_parameter *parameters, int index)
{
    static const char *const built_in[] = {
        "version",    "dim",  "omega",          "theta",   "per_cell",  "dt",
        "kT",         "mass", "cell",           "box",     "origin",    "seed",
        "grid_shift", "step", "averaged_steps", "species", "collision", "precision"};
    const char *name = parameters[index].name;
    for (size_t i = 0; i < sizeof built_in / sizeof *built_in; i++)
        if (strcmp(name, built_in[i]) == 0)
            return true;
    for (int i = 0; i < index; i++)
        if (strcmp(name, parameters[i].name) == 0)
            return true;
    return false;
}

csrd_status csrd_parameters_check(const csrd_parameter *parameters, csrd_error *error)
{
    for (int i = 0; parameters && parameters[i].name; i++) {
        const csrd_parameter *parameter = &parameters[i];
        if (i == MOST_PARAMETERS)
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                             "parameters has more than %d entries; end it with a NULL name",
                             MOST_PARAMETERS);
        CSRD_CHECK_RESERVED(parameter, error);
        if (!*parameter->name || !is_utf8(parameter->name) ||
            (parameter->text && !is_utf8(parameter->text)))
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                             "parameters[%d] must have a name, and only UTF-8 text", i);
        if (is_taken(parameters, i))
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                             "parameters[%d] is called '%.100s', which the record has already", i,
                             parameter->name);
    }
    return CSRD_OK;
}

static csrd_status check_unit(const char *name, const char *symbol, csrd_error *error)
{
    const size_t letters =
        symbol ? strspn(symbol, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ") : 0;
    if (letters == 0 || letters > CSRD_LONGEST_UNIT || symbol[letters])
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "%s is '%.40s', but must be a symbol of 1 to %d letters", name,
                         symbol ? symbol : "", CSRD_LONGEST_UNIT);
    return CSRD_OK;
}

csrd_status csrd_check_units(const char *length, const char *time, csrd_error *error)
{
    if (!length && !time)
        return CSRD_OK;
    CSRD_TRY(check_unit("length_unit", length, error));
    return check_unit("time_unit", time, error);
}
