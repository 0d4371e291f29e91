/* Reporting failures, and the argument checks that every module shares. */
#ifndef CSRD_LIB_ERROR_H
#define CSRD_LIB_ERROR_H

#include <csrd/base.h>

/* Fills `error`, which may be NULL. */
void csrd_error_set(csrd_error *error, csrd_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Fills `error` and yields `status`. A macro, so that static analysers can see the value. */
#define CSRD_FAIL(error, status, ...)                                                              \
    (csrd_error_set(error, status, __VA_ARGS__), (csrd_status)(status))

#define CSRD_FAIL_MEMORY(error, what)                                                              \
    CSRD_FAIL(error, CSRD_ERROR_MEMORY, "out of memory for %s", what)

/* Returns from the calling function if `call` fails. */
#define CSRD_TRY(call)                                                                             \
    do {                                                                                           \
        csrd_status tried_ = (call);                                                               \
        if (tried_ != CSRD_OK)                                                                     \
            return tried_;                                                                         \
    } while (0)

/* Returns from the calling function if the argument `pointer` is NULL. */
#define CSRD_REQUIRE(pointer, error)                                                               \
    do {                                                                                           \
        if (!(pointer))                                                                            \
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT, "%s is NULL", #pointer);                  \
    } while (0)

/* Returns from the calling function if the struct at `pointer` is NULL, or has anything in its
 * reserve. That would be an option of a later release, or garbage that a later release would act
 * on. */
#define CSRD_CHECK_RESERVED(pointer, error)                                                        \
    do {                                                                                           \
        CSRD_REQUIRE(pointer, error);                                                              \
        CSRD_TRY(                                                                                  \
            csrd_check_reserved(#pointer, (pointer)->reserved, sizeof(pointer)->reserved, error)); \
    } while (0)

csrd_status csrd_check_reserved(const char *name, const uint64_t *reserved, size_t size,
                                csrd_error *error);

/* Both limits are allowed. NaN never is. */
csrd_status csrd_check_real(const char *name, double value, double least, double most,
                            csrd_error *error);
csrd_status csrd_check_integer(const char *name, int64_t value, int64_t least, int64_t most,
                               csrd_error *error);

csrd_status csrd_check_axis(csrd_axis axis, int dim, csrd_error *error);

/* The first `dim` components must lie within ±most. */
csrd_status csrd_check_vector(const char *name, const double value[3], int dim, double most,
                              csrd_error *error);

/* Reports to `progress`, which may be NULL, and fails if it cancels. */
csrd_status csrd_progress_report(const csrd_progress *progress, double fraction, csrd_error *error);

#endif
