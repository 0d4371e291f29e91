/* A host whose objects outlive MPI, as those of Python and C++ often do. MPI cannot start again, so
 * this suite is one test. */
#include "mpi/channel.h"
#include "mpi/ranks.h"
#include "support/fluid.h"

#define assert_too_late(call) assert_fails(call, CSRD_ERROR_STATE, "MPI has been finalised")

#define NOWHERE TEST_BUILD "/never-written"

typedef struct host {
    csrd_fluid_options options;
    csrd_fluid *fluid, *bare;
    walls_and_forcing walls_and_forcing;
    csrd_bodies *bodies;
    csrd_measurement *measurement;
    csrd_grid *grid;
} host;

static void set_up(host *h)
{
    h->options = box_options(8, 8, 8);
    h->options.decomposition = test_decomposition(&h->options, CUT_BY_LIBRARY);
    h->bare = new_fluid(h->options);
    h->fluid = new_fluid(h->options);
    h->walls_and_forcing = add_walls_and_forcing(h->fluid);
    csrd_body ball = csrd_body_defaults();
    ball.radius = 1;
    ball.position[0] = ball.position[1] = ball.position[2] = 4;
    assert_ok(csrd_bodies_create(h->fluid, 1, &ball, &h->bodies, &test_error));
    csrd_measurement_options measured = csrd_measurement_defaults();
    measured.errors = true;
    assert_ok(csrd_measurement_create(h->fluid, &measured, &h->measurement, &test_error));
    assert_ok(csrd_grid_create(h->fluid, &h->grid, &test_error));
    run_steps(h->fluid, 2);
}

static void try_the_fluid(csrd_fluid *fluid)
{
    csrd_error *error = &test_error;
    double position[3] = {1, 1, 1}, velocity[3] = {0};
    const csrd_solutes solutes = csrd_solutes_describe(1, position, velocity, 1);
    assert_too_late(csrd_fluid_step(fluid, error));
    assert_too_late(csrd_fluid_run(fluid, 2, NULL, error));
    assert_too_late(csrd_fluid_stream(fluid, 0.01, error));
    assert_too_late(csrd_fluid_collide(fluid, error));
    assert_too_late(csrd_fluid_step_with(fluid, &solutes, error));
    assert_too_late(csrd_fluid_get_totals(fluid, &(csrd_totals){0}, error));
    assert_too_late(csrd_fluid_get_hash(fluid, &(uint64_t){0}, error));
    assert_too_late(csrd_fluid_set_seed(fluid, 2, error));
    assert_too_late(csrd_fluid_read(fluid, 1, (int64_t[]){0}, position, NULL, NULL, error));
    assert_too_late(csrd_fluid_replace(fluid, 1, position, velocity, NULL, error));
    assert_too_late(csrd_fluid_agree(fluid, CSRD_OK, error));
    assert_too_late(csrd_checkpoint_save(fluid, NOWHERE, error));
    assert_too_late(csrd_checkpoint_get_size(fluid, &(size_t){0}, error));
    /* What needs no other rank still works, so none of that has lost the fluid. */
    assert_ok(csrd_fluid_get_local_box(fluid, position, velocity, error));
}

static void try_the_rest(host *h)
{
    csrd_error *error = &test_error;
    double density[8 * 8 * 8];
    csrd_fluid *another;
    csrd_checkpoint_options loading = csrd_checkpoint_defaults();
    loading.decomposition = h->options.decomposition;
    assert_too_late(csrd_fluid_create(&h->options, &another, error));
    assert_too_late(csrd_checkpoint_load(NOWHERE, &loading, &another, error));
    assert_too_late(
        csrd_wall_get_uptake(h->walls_and_forcing.walls[0], &(csrd_wall_uptake){0}, error));
    assert_too_late(csrd_bodies_remove(h->bodies, 0, 1, error));
    assert_too_late(csrd_measurement_read(h->measurement, 0, 1, &(csrd_bin){0}, error));
    assert_too_late(csrd_grid_read(h->grid, COUNT_OF(density), density, NULL, NULL, error));
    assert_too_late(csrd_output_field(h->measurement, NOWHERE, NULL, error));
}

START_TEST(after_finalize_calls_fail_and_all_can_be_destroyed)
{
    host h;
    set_up(&h);
    csrd_comm *comm;
    assert_ok(csrd_channel_open(MPI_COMM_WORLD, &comm, &test_error));
    MPI_Finalize();
    try_the_fluid(h.bare);
    try_the_fluid(h.fluid);
    try_the_rest(&h);

    /* Whatever reaches the channel unchecked must not reach MPI. */
    (void)csrd_comm_greatest(comm, 1);
    (void)csrd_comm_total_below(comm, 1);
    (void)comm->scatter(comm, NULL, 0, 1, &(csrd_list){0});
    (void)comm->gather_on_node(comm, "", 1, &(csrd_list){0});
    comm->close(comm);

    csrd_bodies_destroy(h.bodies);
    remove_walls_and_forcing(&h.walls_and_forcing);
    csrd_measurement_destroy(h.measurement);
    csrd_fluid_destroy(h.fluid);
    csrd_fluid_destroy(h.bare);
    csrd_grid_destroy(h.grid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("after MPI_Finalize", &tests);
    tcase_add_test(tests, after_finalize_calls_fail_and_all_can_be_destroyed);
    return suite;
}
