/* Placing spheres at random. */
#include "support/mechanics.h"
#include "support/snapshot.h"

enum {
    MOST = 400,
    WIDTH = 14 /* cells */
};

enum {
    PERIODIC,
    UNEQUAL,
    CLOSED_BOX,
    IN_A_PIPE,
    IN_A_SHELL,
    AROUND_A_BODY,
    SCENES
};

typedef struct scene {
    int dim;
    csrd_fluid *fluid;
    csrd_wall *walls[3];
    csrd_bodies *bodies;
    double free_volume; /* in cells */
} scene;

static scene open_scene(int number, int dim)
{
    csrd_fluid_options options = scaled_box(WIDTH, WIDTH, dim == 3 ? WIDTH : 0);
    options.empty = true;
    scene s = {dim, new_fluid(options), .free_volume = pow(WIDTH, dim)};
    for (int axis = 0; number == CLOSED_BOX && axis < dim; axis++)
        s.walls[axis] = new_wall(s.fluid, face_options(axis, CSRD_HIGH));
    csrd_body old = scaled_sphere(-20, 1, 3, number == AROUND_A_BODY ? 4 : 7);
    if (number == IN_A_PIPE) {
        old = made_pipe(old, dim);
        s.free_volume = ball_volume(2, 7) * pow(WIDTH, dim - 2);
    } else if (number == IN_A_SHELL) {
        old.hollow = true;
        s.free_volume = ball_volume(dim, 7);
    } else if (number == AROUND_A_BODY) {
        s.free_volume -= ball_volume(dim, 4);
    }
    s.bodies = new_bodies(s.fluid, number >= IN_A_PIPE, &old);
    return s;
}

static void close_scene(scene *s)
{
    csrd_fluid_destroy(s->fluid);
    csrd_bodies_destroy(s->bodies);
    for (int axis = 0; axis < 3; axis++)
        csrd_wall_destroy(s->walls[axis]);
}

/* Returns the count. Their positions are not numbers yet. */
static int fill(const scene *s, double share, bool are_unequal, csrd_body list[MOST])
{
    int count = 0;
    for (double left = share * s->free_volume; left > 0; count++) {
        const double radius = are_unequal ? 0.6 + 0.3 * (count % 7) : s->dim == 3 ? 1.4 : 0.8;
        list[count] = weighing(scaled_sphere(NAN, NAN, NAN, radius), 10);
        left -= ball_volume(s->dim, radius);
    }
    return count;
}

static void assert_apart(const scene *s, int count, const csrd_body *list)
{
    const box_shape box = shape_of_box(s->fluid);
    for (const csrd_body *each = list; each < list + count; each++) {
        double gap = INFINITY;
        for (const csrd_body *other = list; other < each; other++)
            gap = fmin(gap, clearance_from(&box, other, each->position));
        if (csrd_bodies_count(s->bodies) > 0) {
            const csrd_body old = body_of(s->bodies, 0);
            gap = fmin(gap, clearance_from(&box, &old, each->position));
        }
        ck_assert_double_ge(gap, each->radius - ROUNDING);
        for (int axis = 0; axis < 3; axis++)
            assert_near(each->position[axis] - box.low[axis], box.side[axis] / 2,
                        box.side[axis] / 2 + ROUNDING -
                            (axis < box.dim && !box.is_periodic[axis] ? each->radius : 0));
    }
}

START_TEST(spheres_fill_45_percent_without_overlap)
{
    static csrd_body list[MOST];
    scene s = open_scene(_i / 2, 2 + _i % 2);
    const int count = fill(&s, 0.45, _i / 2 == UNEQUAL, list);
    assert_ok(csrd_bodies_scatter(s.bodies, 1, count, list, &test_error));
    assert_apart(&s, count, list);
    assert_ok(csrd_bodies_add(s.bodies, count, list, &test_error));
    close_scene(&s);
}
END_TEST

START_TEST(spheres_as_wide_as_a_slit_or_a_pipe_line_up_in_it)
{
    const csrd_body pipe = made_pipe(scaled_sphere(0.7, 1.1, 0, 1), 3);
    scene s = {.fluid = new_fluid(scaled_box(_i ? 3 : 6, _i ? 3 : 2, _i ? 14 : 6))};
    s.walls[0] = _i ? NULL : new_wall(s.fluid, face_options(CSRD_Y, CSRD_LOW));
    s.bodies = new_bodies(s.fluid, _i, &pipe);
    csrd_body list[5];
    for (int k = 0; k < COUNT_OF(list); k++)
        list[k] = scaled_sphere(0, 0, 0, 1);
    assert_ok(csrd_bodies_scatter(s.bodies, 1, COUNT_OF(list), list, &test_error));
    assert_apart(&s, COUNT_OF(list), list);
    close_scene(&s);
}
END_TEST

START_TEST(the_seed_alone_decides_and_only_positions_change)
{
    static csrd_body given[MOST], lists[3][MOST];
    scene s = open_scene(AROUND_A_BODY, _i);
    const int count = fill(&s, 0.1, true, given);
    const saved_bytes before = snapshot_of(s.fluid);
    for (int k = 0; k < 3; k++) {
        memcpy(lists[k], k == 0 ? given : lists[0], sizeof given);
        assert_ok(csrd_bodies_scatter(s.bodies, 5 + k / 2, count, lists[k], &test_error));
    }
    ck_assert_mem_eq(lists[0], lists[1], count * sizeof *given);
    for (int i = 0; i < count; i++) {
        ck_assert_double_ne(lists[0][i].position[CSRD_X], lists[2][i].position[CSRD_X]);
        memcpy(given[i].position, lists[0][i].position, sizeof given->position);
    }
    ck_assert_mem_eq(given, lists[0], count * sizeof *given);
    assert_same_snapshots(before, snapshot_of(s.fluid));
    close_scene(&s);
}
END_TEST

static void assert_refused(const scene *s, csrd_body second, csrd_status status, const char *words)
{
    csrd_body list[] = {scaled_sphere(1, 2, 3, 4), second}, given[2];
    memcpy(given, list, sizeof list);
    assert_fails(csrd_bodies_scatter(s->bodies, 1, 2, list, &test_error), status, words);
    ck_assert_mem_eq(list, given, sizeof list);
}

START_TEST(what_cannot_be_placed_is_refused_and_the_list_stays)
{
    scene s = open_scene(IN_A_SHELL, 3);
    csrd_body ball = scaled_sphere(0, 0, 0, 1), shell = ball, rod = ball;
    shell.hollow = true;
    rod.shape = CSRD_SHAPE_CYLINDER;
    assert_refused(&s, shell, CSRD_ERROR_ARGUMENT, "body 1 is hollow");
    assert_refused(&s, rod, CSRD_ERROR_ARGUMENT, "body 1 is a cylinder");
    assert_refused(&s, weighing(ball, 0), CSRD_ERROR_ARGUMENT, "body 1: mass");
    assert_refused(&s, scaled_sphere(0, 0, 0, NAN), CSRD_ERROR_ARGUMENT, "body 1: radius");
    assert_refused(&s, scaled_sphere(0, 0, 0, 7.1), CSRD_ERROR_ARGUMENT, "half of the box");
    assert_refused(&s, scaled_sphere(0, 0, 0, 3.1), CSRD_ERROR_RANGE, "no room");
    csrd_body crowd[] = {scaled_sphere(0, 0, 0, 7), scaled_sphere(0, 0, 0, 7)};
    assert_fails(csrd_bodies_scatter(s.bodies, 1, 2, crowd, &test_error), CSRD_ERROR_RANGE, "105%");
    assert_fails(csrd_bodies_scatter(s.bodies, 1, -1, &ball, &test_error), CSRD_ERROR_ARGUMENT,
                 "count");
    assert_fails(csrd_bodies_scatter(s.bodies, 1, 1, NULL, &test_error), CSRD_ERROR_ARGUMENT,
                 "list");
    assert_fails(csrd_bodies_scatter(NULL, 1, 1, &ball, &test_error), CSRD_ERROR_ARGUMENT,
                 "bodies");
    assert_ok(csrd_bodies_scatter(s.bodies, 1, 0, NULL, &test_error));
    close_scene(&s);
}
END_TEST

static int cancel_late(void *reports, double fraction)
{
    (void)fraction;
    return ++*(int *)reports > 110;
}

START_TEST(it_can_be_cancelled_between_sweeps)
{
    csrd_fluid *fluid = new_fluid(box_options(9, 9, 9));
    csrd_bodies *bodies = new_bodies(fluid, 0, NULL);
    csrd_body list[100];
    int reports = 0;
    for (int i = 0; i < COUNT_OF(list); i++)
        list[i] = sphere_at(0, 0, 0, 1);
    assert_fails(csrd_bodies_scatter_with(bodies, 1, COUNT_OF(list), list,
                                          &(csrd_progress){cancel_late, &reports}, &test_error),
                 CSRD_ERROR_CANCELLED, "");
    ck_assert(reports == 111 && list[0].position[CSRD_X] == 0);
    destroy_with_attachments(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("scattering", &tests);
    tcase_add_loop_test(tests, spheres_fill_45_percent_without_overlap, 0, 2 * SCENES);
    tcase_add_loop_test(tests, spheres_as_wide_as_a_slit_or_a_pipe_line_up_in_it, 0, 2);
    tcase_add_loop_test(tests, the_seed_alone_decides_and_only_positions_change, 2, 4);
    tcase_add_test(tests, what_cannot_be_placed_is_refused_and_the_list_stays);
    tcase_add_test(tests, it_can_be_cancelled_between_sweeps);
    return suite;
}
