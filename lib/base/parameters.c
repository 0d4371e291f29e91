#include "base/parameters.h"

#include "base/error.h"

#include <string.h>

#define MOST_PARAMETERS 1000

static bool is_utf8(const char *text)
{
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
    for (const unsigned char *byte = (const unsigned char *)text; *byte;) {
        uint32_t code = *byte++;
        int more = (code >= 0xc0) + (code >= 0xe0) + (code >= 0xf0);
        if (code >= 0xf8 || (code >= 0x80 && more == 0))
            return false;
        code &= 0x7fU >> more;
        for (int i = 0; i < more; i++, byte++) {
            if (*byte >> 6 != 2)
                return false;
            code = code << 6 | (*byte & 0x3fU);
        }
        if (code < least[more] || code > 0x10ffff || (code >= 0xd800 && code < 0xe000))
            return false;
    }
    return true;
}

static bool is_taken(const csrd_parameter *parameters, int index)
{
    static const char *const built_in[] = {
        "version",    "dim",  "omega",          "theta",  "per_cell", "dt",
        "kT",         "mass", "cell",           "box",    "origin",   "seed",
        "grid_shift", "step", "averaged_steps", "species"};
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
