/* One fluid across MPI ranks. Link with `pkg-config csrd-mpi`.
 *
 * Put a decomposition in csrd_fluid_options, and use the same calls as without MPI. Calls on the
 * fluid and on what is attached to it, destroying included, are then collective, with the same
 * arguments on every rank. The exceptions are those that say so, and those that only report a
 * setting or a count:
 * `_get_options`, `_count`, `_number`, `_get_shift`, `_locate` and the like. A failure on one rank
 * is returned on all, provided that each passed its handle and, to csrd_fluid_create, its
 * decomposition.
 *
 * The library works on a duplicate of the communicator, calls MPI only from the calling thread, and
 * never initialises, finalises or aborts it. */
#ifndef CSRD_MPI_H
#define CSRD_MPI_H

#include <csrd/fluid.h>

#include <mpi.h>

CSRD_BEGIN_DECLARATIONS

typedef struct csrd_decomposition_options {
    /* The grid of ranks; the library chooses where this is 0. Ranks are numbered as by
     * MPI_Cart_create, with z fastest. */
    int ranks[3];
    /* For an axis with ranks[axis] set: its ranks[axis] − 1 inner boundaries, in cells from the
     * origin and rising. NULL divides the axis evenly. They are copied. */
    const int64_t *splits[3];
    uint64_t reserved[16];
} csrd_decomposition_options;

/* Leaves every choice to the library. */
CSRD_API csrd_decomposition_options csrd_decomposition_defaults(void);

/* Collective over `communicator`. A decomposition can serve any number of fluids, and may be
 * destroyed before them. To give a fluid several threads, initialise MPI with at least
 * MPI_THREAD_FUNNELED. */
CSRD_API csrd_status csrd_decomposition_create(MPI_Comm communicator,
                                               const csrd_decomposition_options *options,
                                               csrd_decomposition **decomposition,
                                               csrd_error *error);

/* The same for a Fortran handle, which is also what mpi4py's py2f gives. */
CSRD_API csrd_status csrd_decomposition_create_fortran(MPI_Fint communicator,
                                                       const csrd_decomposition_options *options,
                                                       csrd_decomposition **decomposition,
                                                       csrd_error *error);

/* Collective. */
CSRD_API void csrd_decomposition_destroy(csrd_decomposition *decomposition);

CSRD_END_DECLARATIONS

#endif
