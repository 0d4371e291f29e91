/* An MPI host with distributed solutes. A field along x pulls positive and negative ions, and the
 * odd solvent turns their current sideways. It prints a hash, to compare between runs.
 *
 *     mpicc ions.c $(pkg-config --cflags --libs csrd-mpi) -lm && mpirun -n 2 ./a.out */
#include <csrd/csrd.h>
#include <csrd/mpi.h>

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    SIDE = 16,
    IONS = SIDE * SIDE * SIDE / 4,
    STEPS = 1000
};

static const double field = 0.15; /* the force on a positive ion */

typedef struct ion {
    double position[3], velocity[3];
    double start[3], charge;
} ion;

/* The library returns a failure on every rank, so all can stop in order. */
static void check(csrd_status status, const csrd_error *error)
{
    if (status != CSRD_OK) {
        (void)fprintf(stderr, "%s\n", error->message);
        MPI_Finalize();
        exit(EXIT_FAILURE);
    }
}

/* Each rank makes the ions that start in its part of the box, and keeps them wherever they go. A
 * host that hands them on to their new rank saves the library some messages. */
static int64_t make_ions(const csrd_fluid *fluid, ion ions[IONS])
{
    double low[3], high[3];
    csrd_error error;
    check(csrd_fluid_get_local_box(fluid, low, high, &error), &error);
    int64_t count = 0;
    for (int i = 0; i < IONS; i++) {
        const int cell[3] = {4 * i % SIDE, 4 * i / SIDE % SIDE, 4 * i / SIDE / SIDE};
        ion made = {.charge = i % 2 ? 1 : -1};
        bool is_mine = true;
        for (int axis = 0; axis < 3; axis++) {
            made.position[axis] = made.start[axis] = cell[axis] + 0.5;
            is_mine &= made.start[axis] >= low[axis] && made.start[axis] < high[axis];
        }
        if (is_mine)
            ions[count++] = made;
    }
    return count;
}

static void fly(ion *one, const csrd_model *model)
{
    const double half_kick = one->charge * field / model->mass * model->dt / 2;
    one->velocity[CSRD_X] += half_kick;
    for (int axis = 0; axis < 3; axis++)
        one->position[axis] += one->velocity[axis] * model->dt;
    one->velocity[CSRD_X] += half_kick;
}

static void run(csrd_fluid *fluid, const csrd_model *model, double mobility[2])
{
    static ion ions[IONS];
    const int64_t count = make_ions(fluid, ions);
    csrd_solutes solutes =
        csrd_solutes_describe(count, ions[0].position, ions[0].velocity, model->mass);
    solutes.position_stride = solutes.velocity_stride = sizeof(ion);

    csrd_error error;
    for (int step = 0; step < STEPS; step++) {
        for (int64_t i = 0; i < count; i++)
            fly(&ions[i], model);
        check(csrd_fluid_step_with(fluid, &solutes, &error), &error);
    }
    double own[2] = {0};
    for (int64_t i = 0; i < count; i++)
        for (int axis = 0; axis < 2; axis++)
            own[axis] += ions[i].charge * (ions[i].position[axis] - ions[i].start[axis]) /
                         (field * model->dt * STEPS * IONS);
    MPI_Allreduce(own, mobility, 2, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
}

int main(int argc, char **argv)
{
    int rank;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);

    csrd_error error;
    csrd_decomposition *decomposition;
    const csrd_decomposition_options any_cut = csrd_decomposition_defaults();
    check(csrd_decomposition_create(MPI_COMM_WORLD, &any_cut, &decomposition, &error), &error);

    csrd_fluid_options options = csrd_fluid_defaults();
    options.model.dt = 1; /* a long free path, for which the theory is good */
    options.box[0] = options.box[1] = options.box[2] = SIDE;
    options.decomposition = decomposition;
    csrd_fluid *fluid;
    check(csrd_fluid_create(&options, &fluid, &error), &error);
    csrd_thermostat *thermostat;
    const csrd_thermostat_options everywhere = csrd_thermostat_defaults();
    check(csrd_thermostat_create(fluid, &everywhere, &thermostat, &error), &error);

    double mobility[2];
    uint64_t hash;
    csrd_theory theory;
    run(fluid, &options.model, mobility);
    check(csrd_fluid_get_hash(fluid, &hash, &error), &error);
    check(csrd_fluid_get_theory(fluid, &theory, &error), &error);
    const double along = theory.diffusion_tensor[CSRD_X][CSRD_X] / options.model.kT;
    const double across = theory.diffusion_tensor[CSRD_Y][CSRD_X] / options.model.kT;
    if (rank == 0) {
        printf("mobility along the field   %6.3f  (D / kT = %6.3f)\n", mobility[CSRD_X], along);
        printf("mobility across the field  %6.3f  (D / kT = %6.3f)\n", mobility[CSRD_Y], across);
        printf("hash of the solvent        %016" PRIx64 "\n", hash);
    }

    csrd_thermostat_destroy(thermostat);
    csrd_fluid_destroy(fluid);
    csrd_decomposition_destroy(decomposition);
    MPI_Finalize();
    const double miss = hypot(mobility[CSRD_X] - along, mobility[CSRD_Y] - across);
    return miss < 0.1 * hypot(along, across) ? EXIT_SUCCESS : EXIT_FAILURE;
}
