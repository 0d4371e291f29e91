/* Versions, errors and progress: what every other header builds on.
 *
 * These rules hold for the whole API.
 *
 * Errors. A call that can fail returns a csrd_status, which is zero on success. Its last argument
 * is a csrd_error for the message, or NULL. A call that refuses its arguments changes nothing.
 *
 * Arguments. The handle comes first, then inputs, then outputs, then the error. The library keeps
 * no pointer to an argument after the call unless the call says so.
 *
 * Ownership. Every handle that a call gives you is yours to destroy, once, in any order; destroying
 * NULL does nothing. Destroying something attached to a fluid takes it off that fluid. If the fluid
 * goes first, calls on what was attached return CSRD_ERROR_STATE.
 *
 * Structs. Get options from their `_defaults` call and then set what you need. A `_create` call
 * takes NULL options for the defaults, and sets the handle to NULL if it fails. Leave `reserved`
 * zero, or the call is refused: later releases take new fields from it, so no struct changes size
 * under a built host. A struct without one is final.
 *
 * Units. Mass, length, time and energy are the host's, with Boltzmann's constant equal to 1, so a
 * temperature is an energy. Angles are radians. Vectors have three components; in 2D the third is
 * ignored on input and zero on output.
 *
 * Threads. Use a fluid and what is attached to it from one thread at a time. Different fluids share
 * nothing. */
#ifndef CSRD_BASE_H
#define CSRD_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define CSRD_VERSION_MAJOR 1
#define CSRD_VERSION_MINOR 2
#define CSRD_VERSION_PATCH 0

/* Strict C11 has no M_PI. */
#define CSRD_PI 3.14159265358979323846

#if defined(__GNUC__)
#define CSRD_API __attribute__((visibility("default")))
#else
#define CSRD_API
#endif

#ifdef __cplusplus
#define CSRD_BEGIN_DECLARATIONS extern "C" {
#define CSRD_END_DECLARATIONS }
#else
#define CSRD_BEGIN_DECLARATIONS
#define CSRD_END_DECLARATIONS
#endif

CSRD_BEGIN_DECLARATIONS

typedef enum csrd_status {
    CSRD_OK = 0,
    CSRD_ERROR_ARGUMENT = 1,     /* an argument is NULL, not a number or out of range */
    CSRD_ERROR_MEMORY = 2,       /* an allocation failed */
    CSRD_ERROR_STATE = 3,        /* the handle cannot do this now */
    CSRD_ERROR_RANGE = 4,        /* the answer does not exist, or the run reached a limit */
    CSRD_ERROR_CANCELLED = 5,    /* a callback asked to stop */
    CSRD_ERROR_FILE = 6,         /* a file could not be read or written */
    CSRD_ERROR_FORMAT = 7,       /* stored data is damaged, foreign or too new */
    CSRD_ERROR_COMMUNICATION = 8 /* MPI reported a failure */
} csrd_status;

/* Written only when a call fails. */
typedef struct csrd_error {
    csrd_status status;
    char message[508]; /* one line: the argument, its value and what is allowed */
} csrd_error;

typedef enum csrd_axis {
    CSRD_X = 0,
    CSRD_Y = 1,
    CSRD_Z = 2 /* the axis of the chiral rotation */
} csrd_axis;

/* Long calls take a pointer to one of these, or NULL. They call `report` on the calling thread with
 * the fraction done, from 0 to 1. A nonzero return cancels the call. */
typedef struct csrd_progress {
    int (*report)(void *user, double fraction);
    void *user;
} csrd_progress;

/* The version of the library in use, such as "1.2.0". It may be newer than the macros above. */
CSRD_API const char *csrd_version(void);

/* A few words that describe a status. */
CSRD_API const char *csrd_status_name(csrd_status status);

CSRD_END_DECLARATIONS

#endif
