#include "mpi/ranks.h"
#include "support/fluid.h"
#include "support/host_solutes.h"

enum {
    SOLUTES = 900
};

/* A fluid with walls, a thermostat and a force, and all the solutes. */
typedef struct world {
    csrd_fluid *fluid;
    walls_and_forcing pieces;
    host_solutes solutes;
    csrd_solutes lent;
} world;

static world world_of(int dim, int cut, bool is_spread)
{
    csrd_fluid_options options = box_options(9, 6, dim == 3 ? 5 : 0);
    options.origin[CSRD_X] = -3.3;
    options.decomposition = is_spread ? test_decomposition(&options, cut) : NULL;
    world w = {.fluid = new_fluid(options)};
    w.pieces = add_walls_and_forcing(w.fluid);
    w.solutes = host_solutes_in(w.fluid, SOLUTES);
    w.solutes.velocity[SOLUTES - 1][CSRD_X] = 55; /* skips whole domains */

    /* Shares that have nothing to do with position, and of which the first of several is empty. */
    const int lenders = test_ranks > 1 ? test_ranks - 1 : 1;
    const int place = test_rank - (test_ranks - lenders);
    const int64_t first = place < 0 ? 0 : SOLUTES * place / lenders;
    w.lent = is_spread
                 ? host_solutes_lend(&w.solutes, first, SOLUTES * (place + 1) / lenders - first)
                 : host_solutes_lend(&w.solutes, 0, SOLUTES);
    return w;
}

static void end_world(world *w)
{
    host_solutes_free(&w->solutes);
    remove_walls_and_forcing(&w->pieces);
    csrd_fluid_destroy(w->fluid);
}

static void step(world *w)
{
    host_solutes_drift(&w->solutes, 0.1);
    assert_ok(csrd_fluid_bounce(w->fluid, &w->lent, 0.1, &test_error));
    assert_ok(csrd_fluid_step_with(w->fluid, &w->lent, &test_error));
}

START_TEST(solutes_on_any_rank_match_serial)
{
    const int dim = 2 + _i / CUT_COUNT;
    world serial = world_of(dim, 0, false), spread = world_of(dim, _i % CUT_COUNT, true);
    for (int done = 0; done < 8; done++) {
        step(&serial);
        step(&spread);
    }
    ck_assert_uint_eq(fluid_hash(spread.fluid), fluid_hash(serial.fluid));
    const csrd_wall_uptake here = wall_uptake(serial.pieces.walls[0]);
    const csrd_wall_uptake there = wall_uptake(spread.pieces.walls[0]);
    ck_assert_mem_eq(&here, &there, sizeof here);
    if (spread.lent.count > 0) {
        const ptrdiff_t first = spread.lent.masses - spread.solutes.mass;
        ck_assert(!memcmp(spread.solutes.velocity + first, serial.solutes.velocity + first,
                          spread.lent.count * sizeof *serial.solutes.velocity));
    }
    end_world(&serial);
    end_world(&spread);
}
END_TEST

START_TEST(one_ranks_bad_solute_is_refused_on_all)
{
    world w = world_of(3, CUT_UNEVENLY, true);
    const uint64_t before = fluid_hash(w.fluid);
    w.solutes.mass[SOLUTES - 1] = 0;
    assert_fails(csrd_fluid_step_with(w.fluid, &w.lent, &test_error), CSRD_ERROR_ARGUMENT,
                 "has the mass 0");
    assert_fails(csrd_fluid_step_with(w.fluid, test_rank == 0 ? NULL : &w.lent, &test_error),
                 CSRD_ERROR_ARGUMENT, "solutes is NULL");
    ck_assert_uint_eq(fluid_hash(w.fluid), before);
    w.solutes.mass[SOLUTES - 1] = 1;
    step(&w);
    end_world(&w);
}
END_TEST

/* Returns how many particles this rank pushed. */
static int64_t push_outward(csrd_fluid *fluid)
{
    csrd_probe *probe;
    csrd_neighbour *near;
    int64_t count = 0;
    assert_ok(csrd_probe_create(fluid, &probe, &test_error));
    for (int done = 0; done < 3; done++) {
        run_steps(fluid, 1);
        assert_ok(csrd_probe_find(probe, (double[]){-3, 2, 2}, 2.5, &near, &count, &test_error));
        for (int64_t k = 0; k < count; k++)
            memcpy(near[k].impulse, near[k].offset, sizeof near[k].impulse);
        assert_ok(csrd_probe_apply(probe, &test_error));
    }
    csrd_probe_destroy(probe);
    return count;
}

START_TEST(probes_on_each_rank_together_match_serial)
{
    const int dim = 2 + _i / CUT_COUNT;
    world serial = world_of(dim, 0, false), spread = world_of(dim, _i % CUT_COUNT, true);
    int64_t own = push_outward(spread.fluid), total;
    MPI_Allreduce(&own, &total, 1, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
    ck_assert_int_gt(total, 0);
    ck_assert_int_eq(total, push_outward(serial.fluid));
    ck_assert_uint_eq(fluid_hash(spread.fluid), fluid_hash(serial.fluid));
    end_world(&serial);
    end_world(&spread);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("solutes on ranks", &tests);
    tcase_add_loop_test(tests, solutes_on_any_rank_match_serial, 0, 2 * CUT_COUNT);
    tcase_add_test(tests, one_ranks_bad_solute_is_refused_on_all);
    tcase_add_loop_test(tests, probes_on_each_rank_together_match_serial, 0, 2 * CUT_COUNT);
    return suite;
}
