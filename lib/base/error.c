#include "base/error.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

void csrd_error_set(csrd_error *error, csrd_status status, const char *format, ...)
{
    if (!error)
        return;
    va_list arguments;
    va_start(arguments, format);
    error->status = status;
    (void)vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}

csrd_status csrd_check_reserved(const char *name, const uint64_t *reserved, size_t size,
                                csrd_error *error)
{
    for (size_t word = 0; word < size / sizeof *reserved; word++)
        if (reserved[word])
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                             "%s has reserved[%zu] set, but libcsrd %s needs it to be zero", name,
                             word, csrd_version());
    return CSRD_OK;
}

csrd_status csrd_check_real(const char *name, double value, double least, double most,
                            csrd_error *error)
{
    if (value >= least && value <= most)
        return CSRD_OK;
    return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT, "%s is %.15g, but must be from %g to %g", name,
                     value, least, most);
}

csrd_status csrd_check_integer(const char *name, int64_t value, int64_t least, int64_t most,
                               csrd_error *error)
{
    if (value >= least && value <= most)
        return CSRD_OK;
    return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                     "%s is %" PRId64 ", but must be from %" PRId64 " to %" PRId64, name, value,
                     least, most);
}

csrd_status csrd_check_axis(csrd_axis axis, int dim, csrd_error *error)
{
    if (axis == CSRD_Z && dim == 2)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT, "axis is z, but must be x or y in 2D");
    return csrd_check_integer("axis", (int)axis, CSRD_X, dim - 1, error);
}

csrd_status csrd_check_vector(const char *name, const double value[3], int dim, double most,
                              csrd_error *error)
{
    for (int axis = 0; axis < dim; axis++)
        if (!(fabs(value[axis]) <= most))
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                             "%s[%d] is %.15g, but must be from %g to %g", name, axis, value[axis],
                             -most, most);
    return CSRD_OK;
}

csrd_status csrd_progress_report(const csrd_progress *progress, double fraction, csrd_error *error)
{
    if (progress && progress->report && progress->report(progress->user, fraction))
        return CSRD_FAIL(error, CSRD_ERROR_CANCELLED, "cancelled at %.0f%%", 100 * fraction);
    return CSRD_OK;
}
