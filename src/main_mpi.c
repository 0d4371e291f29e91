/* csrd-mpi: the same commands, with each fluid spread over the ranks of mpirun. */
#include "cli/command.h"

#include <csrd/mpi.h>

#include <stdio.h>

static bool broadcast(void *communicator, bool value)
{
    MPI_Bcast(&value, 1, MPI_C_BOOL, 0, *(MPI_Comm *)communicator);
    return value;
}

int main(int argc, char **argv)
{
    int level, rank, code = EXIT_FAILED;
    MPI_Comm world = MPI_COMM_WORLD;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &level);
    MPI_Comm_rank(world, &rank);

    const csrd_decomposition_options options = csrd_decomposition_defaults();
    csrd_decomposition *decomposition;
    csrd_error error;
    if (csrd_decomposition_create(world, &options, &decomposition, &error) == CSRD_OK) {
        command_context context = {.communicator = &world,
                                   .is_root = rank == 0,
                                   .broadcast = broadcast,
                                   .decomposition = decomposition};
        code = command_main(&context, argc, argv);
    } else if (rank == 0) {
        (void)fprintf(stderr, "csrd-mpi: %s\n", error.message);
    }
    csrd_decomposition_destroy(decomposition);
    MPI_Finalize();
    return code;
}
