#include "mpi/channel.h"

#include <string.h>

typedef struct mpi_decomposition {
    csrd_decomposition shared; /* the part that the core reads */
    csrd_comm *comm;
    int64_t splits[];
} mpi_decomposition;

csrd_decomposition_options csrd_decomposition_defaults(void)
{
    return (csrd_decomposition_options){0};
}

static csrd_status open_for_fluid(const csrd_decomposition *shared, csrd_comm **comm,
                                  csrd_error *error)
{
    const mpi_decomposition *self = (const mpi_decomposition *)shared;
    return csrd_channel_open(csrd_channel_communicator(self->comm), comm, error);
}

static csrd_status check_communicator(MPI_Comm communicator, csrd_error *error)
{
    CSRD_TRY(csrd_mpi_check_running(error));
    if (communicator == MPI_COMM_NULL)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT, "communicator is MPI_COMM_NULL");
    int is_inter = 0;
    if (MPI_Comm_test_inter(communicator, &is_inter) != MPI_SUCCESS || is_inter)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT, "communicator must be an intracommunicator");
    return CSRD_OK;
}

static csrd_status check_options(const csrd_decomposition_options *options, int size,
                                 csrd_error *error)
{
    static const char *const names[] = {"ranks[0]", "ranks[1]", "ranks[2]"};
    CSRD_CHECK_RESERVED(options, error);
    int left = size, free_axes = 0;
    for (int axis = 0; axis < 3; axis++) {
        int ranks = options->ranks[axis];
        CSRD_TRY(
            csrd_check_integer(names[axis], ranks, options->splits[axis] ? 1 : 0, size, error));
        free_axes += ranks == 0;
        if (ranks > 0)
            left = left % ranks == 0 ? left / ranks : 0;
    }
    if (left == 0 || (left > 1 && free_axes == 0))
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "ranks is %dx%dx%d, which cannot make the communicator's %d",
                         options->ranks[0], options->ranks[1], options->ranks[2], size);
    return CSRD_OK;
}

static csrd_status copy_options(csrd_comm *comm, const csrd_decomposition_options *options,
                                mpi_decomposition **copy, csrd_error *error)
{
    CSRD_TRY(check_options(options, comm->size, error));
    const int *ranks = options->ranks;
    size_t room = (size_t)ranks[0] + (size_t)ranks[1] + (size_t)ranks[2];
    mpi_decomposition *self = *copy =
        csrd_allocate_zeroed(1, sizeof *self + room * sizeof(int64_t));
    if (!self)
        return CSRD_FAIL_MEMORY(error, "a decomposition");
    self->comm = comm;
    self->shared = (csrd_decomposition){
        .release = CSRD_RELEASE, .ranks = {ranks[0], ranks[1], ranks[2]}, .open = open_for_fluid};
    int64_t *next = self->splits;
    for (int axis = 0; axis < 3; next += ranks[axis++])
        if (options->splits[axis])
            self->shared.splits[axis] =
                memcpy(next, options->splits[axis], (size_t)(ranks[axis] - 1) * sizeof *next);
    return CSRD_OK;
}

csrd_status csrd_decomposition_create(MPI_Comm communicator,
                                      const csrd_decomposition_options *options,
                                      csrd_decomposition **decomposition, csrd_error *error)
{
    const csrd_decomposition_options defaults = csrd_decomposition_defaults();
    if (!options)
        options = &defaults;
    if (decomposition)
        *decomposition = NULL;
    CSRD_TRY(check_communicator(communicator, error));
    csrd_comm *comm;
    CSRD_TRY(csrd_channel_open(communicator, &comm, error));
    mpi_decomposition *self = NULL;
    csrd_status status = decomposition
                             ? copy_options(comm, options, &self, error)
                             : CSRD_FAIL(error, CSRD_ERROR_ARGUMENT, "decomposition is NULL");
    status = csrd_comm_agree(comm, status, error);
    if (status != CSRD_OK) {
        comm->close(comm);
        free(self);
        return status;
    }
    *decomposition = &self->shared;
    return CSRD_OK;
}

csrd_status csrd_decomposition_create_fortran(MPI_Fint communicator,
                                              const csrd_decomposition_options *options,
                                              csrd_decomposition **decomposition, csrd_error *error)
{
    /* Converting a handle is itself an MPI call. */
    MPI_Comm converted =
        csrd_mpi_check_running(NULL) == CSRD_OK ? MPI_Comm_f2c(communicator) : MPI_COMM_NULL;
    return csrd_decomposition_create(converted, options, decomposition, error);
}

void csrd_decomposition_destroy(csrd_decomposition *decomposition)
{
    mpi_decomposition *self = (mpi_decomposition *)decomposition;
    if (self)
        self->comm->close(self->comm);
    free(self);
}
