/* What a step costs and sends at L = 64 on the ranks of mpirun, against rank 0 working alone. The
 * messages are counted through MPI's profiling interface. */
#include "bench/race.h"
#include "bench/timing.h"

#include <csrd/mpi.h>

#include <math.h>
#include <sys/resource.h>

#define STEPS 3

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

/* Rank 0 runs the race, and tells the others whether there is another turn for them. */
static bool goes_on(int answer)
{
    MPI_Bcast(&answer, 1, MPI_INT, 0, MPI_COMM_WORLD);
    return answer;
}

static double turn_alone(void *fluid)
{
    return time_steps(fluid, STEPS);
}

static double turn_together(void *fluid)
{
    (void)goes_on(true);
    return time_steps(fluid, STEPS);
}

static double peak_megabytes(void)
{
    struct rusage usage;
    return getrusage(RUSAGE_SELF, &usage) == 0 ? 1024e-6 * (double)usage.ru_maxrss : NAN;
}

static csrd_fluid *aged_fluid(const csrd_decomposition *decomposition)
{
    csrd_fluid_options options = cube_options(64);
    options.decomposition = decomposition;
    csrd_fluid *fluid;
    check(csrd_fluid_create(&options, &fluid, &error));
    check(csrd_fluid_run(fluid, 10, NULL, &error));
    return fluid;
}

static void print_traffic(const char *name, struct traffic traffic, double steps)
{
    printf("  %-26s %5.1f messages, %8.0f bytes a step from rank 0\n", name,
           traffic.messages / steps, traffic.bytes / steps);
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
    const int64_t first_step = csrd_fluid_step_number(spread);
    while (rank > 0 && goes_on(false))
        (void)time_steps(spread, STEPS);
    if (rank == 0) {
        static entrant both[2];
        char title[32];
        both[0] = (entrant){"one", turn_alone, .self = alone};
        both[1] = (entrant){"all", turn_together, spread, .as_speed = true};
        (void)snprintf(title, sizeof title, "%d ranks, L = 64", ranks);
        race(title, both, 2, 30);
        (void)goes_on(false);
        const double steps = (double)(csrd_fluid_step_number(spread) - first_step);
        printf("  peak memory %.0f MB against %.0f MB, %.0f%%\n", shared_peak, lone_peak,
               100 * shared_peak / lone_peak);
        print_traffic("layers of cells", layers, steps);
        print_traffic("migrating particles", particles, steps);
        print_traffic("reductions and barriers", reductions, steps);
    }
    csrd_fluid_destroy(alone);
    csrd_fluid_destroy(spread);
    csrd_decomposition_destroy(decomposition);
    MPI_Finalize();
    return EXIT_SUCCESS;
}
