/* Fails each allocation of a call in turn, on a fresh scene. The sanitizer build finds leaks. */
#include "support/light_bodies.h"
#include "support/snapshot.h"

#include <stdlib.h>

typedef struct scene {
    csrd_fluid *fluid;
    csrd_wall *wall;
    csrd_bodies *bodies;
    csrd_body more[2];
    double position[2][3], velocity[2][3];
} scene;

typedef enum call {
    SCATTER,
    CARVE,
    BOUNCE,
    FIRST_FLIGHT, /* from here on, a failure may lose the fluid */
    STREAM_WITH = FIRST_FLIGHT,
    STEP_ONCE,
    CALLS
} call;

/* In a flight, the first solute knocks body 0 out of its envelope, and the second is crushed by
 * body 1. */
static scene open_scene(call made)
{
    csrd_fluid_options options = scaled_box(made == CARVE ? 6 : 24, 6, 0);
    options.model.per_cell = 1;
    csrd_body list[] = {scaled_sphere(1.5, 3, 0, 1), scaled_sphere(4, 1.2, 0, 1),
                        weighing(scaled_sphere(12, 3, 0, 1), 50)};
    scene s = {.fluid = new_fluid(options),
               .more = {scaled_sphere(4, 4, 0, 1), scaled_sphere(0, 0, 0, 0.7)},
               .position = {{CORNER + (made == BOUNCE ? 4 : 0.4) * CELL, list[0].position[1]},
                            {list[1].position[0], CORNER + 0.1 * CELL}},
               .velocity = {{5 * CELL / STEP}}};
    if (made >= FIRST_FLIGHT) {
        list[0] = weighing(list[0], 1);
        list[1].velocity[CSRD_Y] = -CELL / STEP;
    }
    s.wall = new_wall(s.fluid, face_options(CSRD_Y, CSRD_LOW));
    s.bodies = new_bodies(s.fluid, made >= FIRST_FLIGHT ? 3 : 2, list);
    return s;
}

static void close_scene(scene *s)
{
    csrd_fluid_destroy(s->fluid);
    csrd_bodies_destroy(s->bodies);
    csrd_wall_destroy(s->wall);
}

static csrd_status make_call(scene *s, call made)
{
    csrd_solutes solutes = csrd_solutes_describe(2, *s->position, *s->velocity, 100 * MASS);
    switch (made) {
    case SCATTER:
        return csrd_bodies_scatter(s->bodies, 1, 2, s->more, &test_error);
    case CARVE:
        return csrd_bodies_carve(s->bodies, 2, s->more, &test_error);
    case BOUNCE:
        return csrd_fluid_bounce(s->fluid, &solutes, STEP, &test_error);
    case STREAM_WITH:
        return csrd_fluid_stream_with(s->fluid, &solutes, STEP, &test_error);
    default:
        return csrd_fluid_step(s->fluid, &test_error);
    }
}

static void assert_same_arrays(const scene *a, const scene *b)
{
    ck_assert_mem_eq(a->position, b->position, sizeof a->position);
    ck_assert_mem_eq(a->velocity, b->velocity, sizeof a->velocity);
    for (int k = 0; k < 2; k++)
        ck_assert_mem_eq(a->more[k].position, b->more[k].position, sizeof a->more->position);
}

/* Unless the fluid is lost, nothing has changed and the call can be made again. */
static void check_aftermath(scene *s, call made, const scene *fresh, const scene *done)
{
    assert_same_arrays(s, fresh);
    uint64_t hash;
    if (made >= FIRST_FLIGHT && csrd_fluid_get_hash(s->fluid, &hash, NULL) == CSRD_ERROR_STATE)
        return;
    assert_same_snapshots(snapshot_of(s->fluid), snapshot_of(fresh->fluid));
    assert_ok(make_call(s, made));
    assert_same_arrays(s, done);
    assert_same_snapshots(snapshot_of(s->fluid), snapshot_of(done->fluid));
}

START_TEST(each_failed_allocation_is_reported)
{
    scene fresh = open_scene(_i), done = open_scene(_i);
    flight_watch *watch = watch_flights(done.fluid);
    assert_ok(make_call(&done, _i));
    ck_assert(_i != STREAM_WITH || rewinds_seen(watch) > 0);
    end_watch(watch);
    long successes = 0;
    for (bool failed = true; failed; successes++) {
        scene s = open_scene(_i);
        test_error = (csrd_error){0};
        fail_allocation_after(successes);
        const csrd_status status = make_call(&s, _i);
        failed = stop_failing_allocations();
        if (failed) {
            check_failure(status, CSRD_ERROR_MEMORY, "memory", __FILE__, __LINE__);
            check_aftermath(&s, _i, &fresh, &done);
        }
        close_scene(&s);
    }
    ck_assert_int_gt(successes, 2);
    close_scene(&fresh);
    close_scene(&done);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("bodies short of memory", &tests);
    tcase_add_loop_test(tests, each_failed_allocation_is_reported, 0, CALLS);
    return suite;
}
