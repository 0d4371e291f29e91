/* One bounce off a tilted obstacle, and one collision in a cell that it cuts. */
#include "support/distribution.h"
#include "support/figure.h"

enum {
    COPIES = 4000,
    COLLISIONS = 600,
    CASES = 8 /* 2D and 3D, either side, slip and no-slip */
};

#define FLIGHT_BEFORE (0.3 * STEP)

typedef struct scene {
    int dim;
    csrd_fluid *fluid;
    csrd_wall *walls[3];
    csrd_obstacle *obstacle;
    csrd_obstacle_options options;
    double normal[3], point[3]; /* into the solvent, and on the surface */
    double incoming[3];         /* a velocity toward it */
} scene;

/* A sliding slab between walls. Its distance has a slope just off 1, which makes each voxel's
 * value exact in single precision. The voxels are not cubes. */
static scene open_scene(int index, double kT)
{
    const int dim = 2 + index % 2, side = index / 2 % 2 ? -1 : 1;
    const double slant[3] = {1, -2, dim == 3 ? 2 : 0},
                 gain = sqrt(dot(slant, slant)) * (dim == 3 ? 171 : 229) / 512;
    scene s = {.dim = dim,
               .fluid = new_empty_fluid(dim),
               .options = {.slip = index / 4, .velocity = {0.3, 0.15}, .kT = kT}};
    figure slab =
        figure_in(s.fluid, slab_figure(slant, (double[3]){4, 4, 4}, 8 / sqrt(dot(slant, slant))));
    slab.images = FIGURE_ONCE;
    slab.gain = gain;
    for (int axis = 0; axis < dim; axis++) {
        s.walls[axis] = new_wall(s.fluid, face_options(axis, CSRD_LOW));
        s.normal[axis] = side * slab.axes[0][axis];
        s.point[axis] =
            CORNER + CELL * (4 + slab.radius * s.normal[axis]) + s.options.velocity[axis];
        s.incoming[axis] = -1.2 * s.normal[axis] + 0.3 * axis - 0.4;
    }
    csrd_geometry geometry = figure_geometry(&slab);
    geometry.voxels[CSRD_Y] = 2 * (int64_t)SIDE;
    s.obstacle = obstacle_from(s.fluid, geometry, &s.options);
    return s;
}

static void close_scene(scene *s)
{
    csrd_obstacle_destroy(s->obstacle);
    for (int axis = 0; axis < 3; axis++)
        csrd_wall_destroy(s->walls[axis]);
    csrd_fluid_destroy(s->fluid);
}

static void assert_booked(const scene *s, loss lost)
{
    const csrd_wall_uptake uptake = take_uptake(s->obstacle);
    assert_same_vector("the obstacle's momentum", uptake.momentum, lost.momentum);
    assert_near(uptake.heat, lost.energy, ROUNDING * (1 + fabs(lost.energy)));
}

static void rebound_of(const scene *s, double outgoing[3])
{
    for (int axis = 0; axis < 3; axis++)
        outgoing[axis] = s->options.slip
                             ? s->incoming[axis] - 2 * dot(s->incoming, s->normal) * s->normal[axis]
                             : 2 * s->options.velocity[axis] - s->incoming[axis];
}

/* From the point, for `time`, which may be negative. */
static void fly(const scene *s, const double velocity[3], const double acceleration[3], double time,
                double position[3], double then[3])
{
    for (int axis = 0; axis < 3; axis++) {
        position[axis] = s->point[axis] + time * (velocity[axis] + acceleration[axis] * time / 2);
        then[axis] = velocity[axis] + acceleration[axis] * time;
    }
}

static const double no_force[3];

/* Throws particles at the point. They must fly on from there, and the obstacle must book what they
 * lose. */
static snapshot bounce(const scene *s, int count)
{
    double start[3], end[3], unused[3];
    fly(s, s->incoming, no_force, -FLIGHT_BEFORE, start, unused);
    const snapshot after = stream_copies(s->fluid, count, start, s->incoming);
    for (int i = 0; i < count; i++) {
        fly(s, after.velocity[i], no_force, STEP - FLIGHT_BEFORE, end, unused);
        assert_same_vector("the position", after.position[i], end);
    }
    assert_booked(s, loss_since(s->incoming, &after, s->options.velocity));
    return after;
}

START_TEST(an_insulating_obstacle_bounces_back_or_reflects)
{
    scene s = open_scene(_i, 0);
    double expected[3];
    rebound_of(&s, expected);
    snapshot after = bounce(&s, 1);
    assert_same_vector("the velocity", after.velocity[0], expected);
    free_snapshot(&after);
    close_scene(&s);
}
END_TEST

/* The force is so strong that the particle starts by flying away from the surface. */
START_TEST(a_force_bends_the_way_to_the_surface_and_back)
{
    scene s = open_scene(_i, 0);
    const double before = 0.9 * STEP;
    csrd_force_options push = csrd_force_defaults();
    double acceleration[3] = {0}, start[3], thrown[3], outgoing[3], end[3], last[3];
    for (int axis = 0; axis < s.dim; axis++) {
        acceleration[axis] = 1.8 * dot(s.incoming, s.normal) / before * s.normal[axis] +
                             s.options.velocity[axis] / STEP;
        push.uniform[axis] = MASS * acceleration[axis];
    }
    csrd_force *force;
    assert_ok(csrd_force_create(s.fluid, &push, &force, &test_error));
    fly(&s, s.incoming, acceleration, -before, start, thrown);
    ck_assert(dot(thrown, s.normal) > 0);
    rebound_of(&s, outgoing);
    fly(&s, outgoing, acceleration, STEP - before, end, last);
    snapshot after = stream_copies(s.fluid, 1, start, thrown);
    assert_same_vector("the position", after.position[0], end);
    assert_same_vector("the velocity", after.velocity[0], last);
    memcpy(after.velocity[0], outgoing, sizeof outgoing);
    assert_booked(&s, loss_since(s.incoming, &after, s.options.velocity));
    free_snapshot(&after);
    csrd_force_destroy(force);
    close_scene(&s);
}
END_TEST

START_TEST(a_thermal_obstacle_emits_the_flux_of_a_gas_at_its_temperature)
{
    scene s = open_scene(_i, SURFACE_KT);
    snapshot after = bounce(&s, COPIES);
    assert_thermal_emission(&after, s.dim, s.options.slip, s.incoming, s.options.velocity,
                            s.normal);
    free_snapshot(&after);
    close_scene(&s);
}
END_TEST

/* Its mass is not the solvent's, and a surface's temperature does not reach it in a bounce. */
START_TEST(a_solute_bounces_as_the_solvent_does_when_insulated)
{
    scene s = open_scene(_i % CASES, SURFACE_KT);
    const bool host_moves_it = _i / CASES;
    double position[3], velocity[3], outgoing[3], end[3], taken[3];
    fly(&s, s.incoming, no_force, host_moves_it ? STEP - FLIGHT_BEFORE : -FLIGHT_BEFORE, position,
        velocity);
    const csrd_solutes solute = csrd_solutes_describe(1, position, velocity, 7 * MASS);
    assert_ok((host_moves_it ? csrd_fluid_bounce : csrd_fluid_stream_with)(s.fluid, &solute, STEP,
                                                                           &test_error));
    rebound_of(&s, outgoing);
    fly(&s, outgoing, no_force, STEP - FLIGHT_BEFORE, end, outgoing);
    assert_same_vector("the position", position, end);
    assert_same_vector("the velocity", velocity, outgoing);
    for (int axis = 0; axis < 3; axis++)
        taken[axis] = 7 * MASS * (s.incoming[axis] - outgoing[axis]);
    assert_booked(&s, (loss){{taken[0], taken[1], taken[2]}, 0});
    close_scene(&s);
}
END_TEST

START_TEST(a_free_sphere_reflects_at_its_radius)
{
    scene s = open_scene(_i, 0);
    csrd_obstacle_destroy(s.obstacle);
    figure slab = figure_in(s.fluid, slab_figure(s.normal, (double[3]){4, 4, 4}, 1.5));
    slab.images = FIGURE_ONCE;
    s.obstacle = obstacle_like(s.fluid, slab, &s.options);
    const double radius = figure_distance(&slab, s.point);
    csrd_body sphere = weighing(sphere_at(0, 0, 0, radius), 30);
    fly(&s, s.incoming, no_force, -FLIGHT_BEFORE, sphere.position, sphere.velocity);
    csrd_bodies *bodies = new_bodies(s.fluid, 1, &sphere);
    assert_ok(csrd_fluid_stream(s.fluid, STEP, &test_error));
    double outgoing[3], end[3];
    s.options.slip = true; /* a contact has no friction */
    rebound_of(&s, outgoing);
    fly(&s, outgoing, no_force, STEP - FLIGHT_BEFORE, end, outgoing);
    sphere = body_of(bodies, 0);
    const csrd_wall_uptake uptake = take_uptake(s.obstacle);
    for (int axis = 0; axis < 3; axis++) { /* these voxels are rounded to single precision */
        assert_near(sphere.position[axis], end[axis], 1e-5);
        assert_near(sphere.velocity[axis], outgoing[axis], 1e-5);
        assert_near(uptake.momentum[axis], sphere.mass * (s.incoming[axis] - sphere.velocity[axis]),
                    ROUNDING);
    }
    csrd_bodies_destroy(bodies);
    close_scene(&s);
}
END_TEST

/* Collides a crowd `height` cells from the surface, which must book what the crowd loses. */
static cell_event collide_at(const scene *s, double height)
{
    double position[3];
    for (int axis = 0; axis < 3; axis++)
        position[axis] = s->point[axis] + height * CELL * s->normal[axis];
    const cell_event event = collide_crowd(s->fluid, position);
    assert_booked(s, loss_in_cell(&event, s->options.velocity));
    return event;
}

#define TOUCHING 1e-6 /* cells */

START_TEST(a_shallow_cut_cell_rotates_about_the_obstacles_velocity)
{
    scene s = open_scene(_i, 0);
    for (int k = 0; k < COLLISIONS; k++) {
        const cell_event event = collide_at(&s, TOUCHING + 0.4 * (k % 4));
        const double height = (dot(event.centre, s.normal) - dot(s.point, s.normal)) / CELL;
        const bool is_pinned = lost_momentum(&event);
        if (is_pinned != (!s.options.slip && height < pinned_height(s.fluid, s.normal)))
            ck_abort_msg("a cell at the height %g is %spinned", height, is_pinned ? "" : "not ");
        assert_rotated_about(&event, is_pinned ? s.options.velocity : event.mean);
    }
    close_scene(&s);
}
END_TEST

/* With slip the cell keeps its momentum, which takes away one particle's degrees of freedom. */
START_TEST(a_thermal_obstacle_gives_a_cut_cell_a_canonical_energy)
{
    scene s = open_scene(_i, SURFACE_KT);
    const bool slip = s.options.slip;
    double ranks[COLLISIONS];
    int redrawn = 0;
    for (int k = 0; k < COLLISIONS; k++) {
        const cell_event event = collide_at(&s, TOUCHING);
        ck_assert(lost_momentum(&event) == (!slip && lost_energy(&event)));
        if (lost_energy(&event))
            ranks[redrawn++] = canonical_rank(&event, slip ? event.mean : s.options.velocity,
                                              s.dim * (CROWD - slip));
    }
    ck_assert_int_gt(redrawn, COLLISIONS / 2);
    assert_uniform("the cell's energy", ranks, redrawn);
    close_scene(&s);
}
END_TEST

static void assert_only_shallow_cells_are_pinned(const scene *s)
{
    for (int k = 0; k < COLLISIONS; k++) {
        const cell_event event = collide_at(s, TOUCHING);
        const double height = (dot(event.centre, s->normal) - dot(s->point, s->normal)) / CELL;
        if (lost_momentum(&event) != (height < pinned_height(s->fluid, s->normal)))
            ck_abort_msg("a cell at the height %g is treated wrongly", height);
    }
}

/* In so narrow a gap the values are near enough to a distance to be kept as they are. */
START_TEST(a_distance_that_is_a_little_flat_pins_the_same_cells)
{
    const int dim = 2 + _i;
    scene s = {.dim = dim,
               .fluid = new_empty_fluid(dim),
               .normal = {1},
               .point = {CORNER + 0.75 * SIDE * CELL, 0.4}};
    figure slab = slab_figure(s.normal, (double[3]){SIDE / 2.0}, SIDE / 2.0);
    slab.gain = 0.875;
    s.obstacle = obstacle_like(s.fluid, slab, NULL);
    assert_only_shallow_cells_are_pinned(&s);
    close_scene(&s);
}
END_TEST

/* The host's distance jumps at that face, where it knows of no surface. */
START_TEST(a_solid_that_a_periodic_face_cuts_off_pins_cells_there)
{
    const int dim = 2 + _i % 2, axis = dim - 1, side = _i / 2;
    scene s = {.dim = dim, .fluid = new_empty_fluid(dim), .point = {0.3, 0.4}};
    double centre[3] = {0};
    s.normal[axis] = side ? 1 : -1;
    s.point[axis] = CORNER + (side ? 0 : SIDE * CELL);
    centre[axis] = side ? SIDE : 0;
    figure slab = slab_figure(s.normal, centre, 4);
    slab.images = FIGURE_ONCE;
    s.obstacle = obstacle_like(s.fluid, slab, NULL);
    assert_only_shallow_cells_are_pinned(&s);
    close_scene(&s);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("one event at an obstacle", &tests);
    tcase_add_loop_test(tests, an_insulating_obstacle_bounces_back_or_reflects, 0, CASES);
    tcase_add_loop_test(tests, a_force_bends_the_way_to_the_surface_and_back, 0, CASES);
    tcase_add_loop_test(tests, a_thermal_obstacle_emits_the_flux_of_a_gas_at_its_temperature, 0,
                        CASES);
    tcase_add_loop_test(tests, a_solute_bounces_as_the_solvent_does_when_insulated, 0, 2 * CASES);
    tcase_add_loop_test(tests, a_free_sphere_reflects_at_its_radius, 0, CASES);
    tcase_add_loop_test(tests, a_shallow_cut_cell_rotates_about_the_obstacles_velocity, 0, CASES);
    tcase_add_loop_test(tests, a_thermal_obstacle_gives_a_cut_cell_a_canonical_energy, 0, CASES);
    tcase_add_loop_test(tests, a_distance_that_is_a_little_flat_pins_the_same_cells, 0, 2);
    tcase_add_loop_test(tests, a_solid_that_a_periodic_face_cuts_off_pins_cells_there, 0, 4);
    return suite;
}
