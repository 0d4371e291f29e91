/* What a step costs and sends at L = 64 on the ranks of mpirun, against rank 0 working alone. The
 * messages are counted through MPI's profiling interface. */
#include "bench/timing.h"

#include <csrd/mpi.h>

#include <math.h>
#include <sys/resource.h>

enum {
    ROUNDS = 10,
    STEPS = 3
};

static struct traffic {
    double messages, bytes;
} layers, particles, reductions;

static void tally(struct traffic *traffic, int count, MPI_Datatype type)
{
    int size;
    MPI_Type_size(type, &size);
    traffic->messages++;
    traffic->bytes += (double)count * size;
}

int MPI_Sendrecv(const void *sendbuf, int sendcount, MPI_Datatype sendtype, int dest, int sendtag,
                 void *recvbuf, int recvcount, MPI_Datatype recvtype, int source, int recvtag,
                 MPI_Comm comm, MPI_Status *status)
{
    tally(&layers, sendcount, sendtype);
    return PMPI_Sendrecv(sendbuf, sendcount, sendtype, dest, sendtag, recvbuf, recvcount, recvtype,
                         source, recvtag, comm, status);
}

int MPI_Issend(const void *buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm,
               MPI_Request *request)
{
    tally(&particles, count, datatype);
    return PMPI_Issend(buf, count, datatype, dest, tag, comm, request);
}

int MPI_Allreduce(const void *sendbuf, void *recvbuf, int count, MPI_Datatype datatype, MPI_Op op,
                  MPI_Comm comm)
{
    tally(&reductions, count, datatype);
    return PMPI_Allreduce(sendbuf, recvbuf, count, datatype, op, comm);
}

int MPI_Ibarrier(MPI_Comm comm, MPI_Request *request)
{
    tally(&reductions, 0, MPI_BYTE);
    return PMPI_Ibarrier(comm, request);
}

static double time_steps(csrd_fluid *fluid)
{
    const double start = seconds();
    for (int step = 0; step < STEPS; step++)
        check(csrd_fluid_step(fluid, &error));
    return 1e9 * (seconds() - start) / STEPS / (double)csrd_fluid_particle_count(fluid);
}

static double peak_megabytes(void)
{
    struct rusage usage;
    return getrusage(RUSAGE_SELF, &usage) == 0 ? 1024e-6 * (double)usage.ru_maxrss : NAN;
}

static csrd_fluid *aged_fluid(const csrd_decomposition *decomposition)
{
    csrd_fluid_options options = csrd_fluid_defaults();
    options.box[0] = options.box[1] = options.box[2] = 64;
    options.threads = 1;
    options.decomposition = decomposition;
    csrd_fluid *fluid;
    check(csrd_fluid_create(&options, &fluid, &error));
    check(csrd_fluid_run(fluid, 10, NULL, &error));
    return fluid;
}

static void print_traffic(const char *name, struct traffic traffic)
{
    printf("  %-26s %5.1f messages, %8.0f bytes a step from rank 0\n", name,
           traffic.messages / (ROUNDS * STEPS), traffic.bytes / (ROUNDS * STEPS));
}

int main(int argc, char **argv)
{
    int rank, ranks;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const csrd_decomposition_options options = csrd_decomposition_defaults();
    csrd_decomposition *decomposition;
    check(csrd_decomposition_create(MPI_COMM_WORLD, &options, &decomposition, &error));
    const double before = peak_megabytes();
    csrd_fluid *spread = aged_fluid(decomposition);
    const double shared_peak = peak_megabytes();
    csrd_fluid *alone = rank == 0 ? aged_fluid(NULL) : NULL;
    const double lone_peak = peak_megabytes() - shared_peak + before;

    layers = particles = reductions = (struct traffic){0};
    double one = INFINITY, all = INFINITY;
    for (int round = 0; round < ROUNDS; round++) {
        if (alone)
            one = fmin(one, time_steps(alone));
        MPI_Barrier(MPI_COMM_WORLD);
        all = fmin(all, time_steps(spread));
    }
    if (rank == 0) {
        printf("%d ranks: %.2f ns per particle-step against %.2f on one, %.2f times as fast\n",
               ranks, all, one, one / all);
        printf("  peak memory %.0f MB against %.0f MB, %.0f%%\n", shared_peak, lone_peak,
               100 * shared_peak / lone_peak);
        print_traffic("layers of cells", layers);
        print_traffic("migrating particles", particles);
        print_traffic("reductions and barriers", reductions);
    }
    csrd_fluid_destroy(alone);
    csrd_fluid_destroy(spread);
    csrd_decomposition_destroy(decomposition);
    MPI_Finalize();
    return EXIT_SUCCESS;
}
