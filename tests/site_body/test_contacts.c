/* Free bodies of sites at solids and at each other. */
#include "support/distribution.h"
#include "support/site_bodies.h"

#include <gsl/gsl_randist.h>

#define ARM (1.5 * CELL)
#define WEIGHTY (6 * MASS)
#define MOMENT (WEIGHTY * ARM * ARM / 3)

/* A rod along x. Only its two ends can touch. */
static csrd_site_bodies *new_rods(csrd_fluid *fluid, int64_t count, const csrd_site_body *list)
{
    return new_site_bodies(fluid, (csrd_sites){2, (double[]){-ARM, 0, 0, ARM, 0, 0}}, count, list);
}

/* It leans by `tilt` from x towards y. */
static csrd_site_body rod_at(double height, double tilt)
{
    csrd_site_body rod = csrd_site_body_defaults();
    rod.mass = WEIGHTY;
    rod.phantom = true;
    give_inertia(&rod, (const double[]){MOMENT / 4, MOMENT, MOMENT}, rod.orientation);
    rod.position[CSRD_Y] = CORNER + height;
    rod.orientation[0] = cos(tilt / 2);
    rod.orientation[3] = sin(tilt / 2);
    return rod;
}

static double rise_of(const csrd_site_body *rod)
{
    double along[3];
    turn_vector(rod->orientation, 1, (const double[]){1, 0, 0}, along);
    return along[CSRD_Y];
}

static double gap_below(const csrd_site_body *rod)
{
    return rod->position[CSRD_Y] - CORNER - ARM * fabs(rise_of(rod));
}

/* The wall is met in the middle of a flight. The index's bits choose 2D and the high wall. */
START_TEST(a_tip_bounces_elastically_and_without_friction)
{
    const double tilt = 0.7, speed = 0.01, up = _i & 2 ? -1 : 1;
    const double height = ARM * sin(tilt) + speed * STEP * 0.49;
    csrd_fluid *fluid = new_empty_fluid(_i & 1 ? 2 : 3);
    csrd_wall *wall = new_wall(fluid, face_options(CSRD_Y, _i & 2 ? CSRD_HIGH : CSRD_LOW));
    csrd_site_body rod = rod_at(_i & 2 ? SIDE * CELL - height : height, up * tilt);
    rod.velocity[CSRD_X] = 0.8;
    rod.velocity[CSRD_Y] = -up * speed;
    csrd_site_bodies *rods = new_rods(fluid, 1, &rod);
    run_steps(fluid, 1);
    rod = site_body_of(rods, 0);
    const double lever = ARM * cos(tilt);
    const double push = up * 2 * speed / (1 / WEIGHTY + lever * lever / MOMENT);
    assert_same_vector("push", impulse_on_site_body(rods, 0).contact_momentum,
                       (const double[]){0, push, 0});
    assert_same_vector("uptake", wall_uptake(wall).momentum, (const double[]){0, -push, 0});
    assert_same_vector("velocity", rod.velocity,
                       (const double[]){0.8, push / WEIGHTY - up * speed, 0});
    assert_same_vector("spin", rod.spin, (const double[]){0, 0, -lever * push / MOMENT});
    assert_near(rod.position[CSRD_X], 0.8 * STEP, ROUNDING);
    csrd_site_bodies_destroy(rods);
    csrd_wall_destroy(wall);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* The index's bits choose a rod that lies exactly flat, and a weight so great that it would fall
 * half a cell in a step. */
START_TEST(a_settled_rod_slides_and_the_floor_bears_its_weight)
{
    const int steps = _i & 1 ? 20 : 200; /* each has thousands of hops */
    const double time = steps * STEP, pull = WEIGHTY * CELL / (time * time);
    csrd_fluid *fluid = new_empty_fluid(3);
    csrd_wall *wall = new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
    /* A wall far ahead must not make the floor rough. */
    csrd_wall *far = _i & 4 ? new_wall(fluid, face_options(CSRD_Z, CSRD_HIGH)) : NULL;
    csrd_site_body rod = _i & 1 ? rod_at(0, 0) : rod_at(0.01, 0.005);
    rod.force[CSRD_Y] = -WEIGHTY * (_i & 2 ? 0.99 * CELL / (STEP * STEP) : 1);
    rod.force[CSRD_Z] = pull;
    rod.position[CSRD_Z] = CORNER + CELL;
    csrd_site_bodies *rods = new_rods(fluid, 1, &rod);
    run_steps(fluid, steps);
    const csrd_site_body end = site_body_of(rods, 0);
    const double borne = WEIGHTY * end.velocity[CSRD_Y] - rod.force[CSRD_Y] * time;
    ck_assert_double_ge(gap_below(&end), -1e-15);
    assert_near(end.position[CSRD_Z] - rod.position[CSRD_Z], pull / WEIGHTY * time * time / 2,
                ROUNDING);
    assert_same_vector("push", impulse_on_site_body(rods, 0).contact_momentum,
                       (const double[]){0, borne, 0});
    assert_same_vector("uptake", wall_uptake(wall).momentum, (const double[]){0, -borne, 0});
    /* One that rests must be given the least hop, of 1/2048 of a step, at each tip in turn. */
    const double hop = pow(rod.force[CSRD_Y] * STEP / 4096, 2) / (2 * WEIGHTY);
    assert_near(site_body_energy(&end) - dot(rod.force, end.position),
                -dot(rod.force, rod.position), ROUNDING + (_i & 1) * 2 * hop);
    csrd_site_bodies_destroy(rods);
    csrd_wall_destroy(far);
    csrd_wall_destroy(wall);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* On a smooth floor its centre falls straight down, and energy gives its spin at each tilt. */
START_TEST(a_leaning_rod_topples)
{
    const double start = 1.2, gravity = 0.1;
    csrd_fluid *fluid = new_empty_fluid(_i);
    csrd_wall *wall = new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
    csrd_site_body rod = rod_at(ARM * sin(start) + 1e-5, start);
    rod.force[CSRD_Y] = -WEIGHTY * gravity;
    csrd_site_bodies *rods = new_rods(fluid, 1, &rod);
    const int steps = 20, slices = 1000;
    run_steps(fluid, steps);
    rod = site_body_of(rods, 0);
    const double root = sqrt(start - asin(rise_of(&rod)));
    double time = 0;
    for (int slice = 0; slice < slices; slice++) {
        const double u = root * (slice + 0.5) / slices, tilt = start - u * u;
        time += 2 * u * root / slices *
                sqrt((MOMENT / WEIGHTY + pow(ARM * cos(tilt), 2)) /
                     (2 * gravity * ARM * (sin(start) - sin(tilt))));
    }
    /* It hops, so its tip is off the floor by about the 1e-5 that it started with. */
    assert_near(time, steps * STEP, 0.01);
    csrd_site_bodies_destroy(rods);
    csrd_wall_destroy(wall);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* A draw from Boltzmann's law for a rod of `weight` over the floor, in 3D. Its rise has the
 * density exp(−weight × ARM × rise / kT), and its gap is independent of that. */
static csrd_site_body thermal_rod(gsl_rng *rng, double weight)
{
    const double scale = FLUID_KT / weight;
    const double rise = -scale / ARM * log1p(gsl_rng_uniform(rng) * expm1(-ARM / scale));
    csrd_site_body rod = rod_at(ARM * rise + gsl_ran_exponential(rng, scale), asin(rise));
    rod.force[CSRD_Y] = -weight;
    for (int axis = 0; axis < 3; axis++) {
        rod.velocity[axis] = gsl_ran_gaussian(rng, sqrt(FLUID_KT / WEIGHTY));
        rod.spin[axis] = gsl_ran_gaussian(rng, sqrt(FLUID_KT / rod.inertia[axis][axis]));
    }
    turn_vector(rod.orientation, 1, rod.spin, rod.spin);
    return rod;
}

/* The rods are independent, since there is no solvent. At the longer step, even the parts of a
 * flight often meet the floor twice. */
START_TEST(contacts_keep_the_barometric_law)
{
    enum {
        RODS = 2000
    };
    static csrd_site_body list[RODS];
    static double ranks[3][RODS];
    const double weight = 4 * FLUID_KT / CELL;
    csrd_fluid_options options = scaled_box(SIDE, 4 * SIDE, SIDE);
    options.empty = true;
    options.model.dt = _i ? 0.85 : STEP;
    csrd_fluid *fluid = new_fluid(options);
    csrd_wall *wall = new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
    for (int i = 0; i < RODS; i++)
        list[i] = thermal_rod(rng, weight);
    csrd_site_bodies *rods = new_rods(fluid, RODS, list);
    run_steps(fluid, 6);
    assert_ok(csrd_site_bodies_get(rods, 0, RODS, list, &test_error));
    for (int i = 0; i < RODS; i++) {
        ranks[0][i] = -expm1(-weight * gap_below(&list[i]) / FLUID_KT);
        ranks[1][i] = expm1(-weight * ARM * fabs(rise_of(&list[i])) / FLUID_KT) /
                      expm1(-weight * ARM / FLUID_KT);
        ranks[2][i] = erfc(list[i].velocity[CSRD_Y] * sqrt(WEIGHTY / FLUID_KT / 2)) / 2;
    }
    assert_uniform("gap", ranks[0], RODS);
    assert_uniform("rise", ranks[1], RODS);
    assert_uniform("velocity", ranks[2], RODS);
    gsl_rng_free(rng);
    csrd_site_bodies_destroy(rods);
    csrd_wall_destroy(wall);
    csrd_fluid_destroy(fluid);
}
END_TEST

static double inside_a_ball(void *dim, const double point[3])
{
    double squared = 0;
    for (int axis = 0; axis < *(int *)dim; axis++)
        squared += pow(point[axis] - CORNER - SIDE * CELL / 2, 2);
    return 2.2 * CELL - sqrt(squared);
}

/* A fast top rattles in a hollow that it nearly fills, which a wall also cuts. Each step must be
 * undone by the same step with the motion reversed: equilibrium rests on that. */
START_TEST(a_rattling_top_stays_clear_keeps_its_energy_and_can_be_reversed)
{
    int dim = _i;
    csrd_fluid_options options = scaled_box(SIDE, 5, dim == 3 ? SIDE : 0);
    options.empty = true;
    csrd_fluid *fluid = new_fluid(options);
    csrd_wall *wall = new_wall(fluid, face_options(CSRD_Y, CSRD_HIGH));
    csrd_geometry geometry = csrd_geometry_defaults();
    geometry.distance = inside_a_ball;
    geometry.user = &dim;
    csrd_obstacle *hollow;
    assert_ok(csrd_obstacle_create(fluid, &geometry, NULL, &hollow, &test_error));
    double room[IRREGULAR_SITES][3], moments[3], places[IRREGULAR_SITES][3],
        distances[IRREGULAR_SITES];
    csrd_site_body top = asymmetric_top(&options.model, 3, moments);
    for (int axis = 0; axis < 3; axis++) {
        top.position[axis] = CORNER + (axis == CSRD_Y ? 3.8 : 4) * CELL;
        top.velocity[axis] = top.spin[axis] = top.force[axis] = 1.5 + axis;
    }
    csrd_site_bodies *site_bodies = new_site_bodies(fluid, irregular_sites(CELL, room), 1, &top);
    const csrd_site_body first = top = site_body_of(site_bodies, 0);
    for (int step = 0; step < 300; step++) {
        const csrd_site_body start = top;
        run_steps(fluid, 1);
        csrd_site_body back = top = site_body_of(site_bodies, 0);
        assert_ok(csrd_site_bodies_get_sites(site_bodies, 0, 1, *places, &test_error));
        assert_ok(
            csrd_obstacle_get_distances(hollow, IRREGULAR_SITES, *places, distances, &test_error));
        for (int site = 0; site < IRREGULAR_SITES; site++)
            ck_assert_double_ge(fmin(distances[site], CORNER + 5 * CELL - places[site][1]), -1e-12);
        for (int axis = 0; axis < 3; axis++) {
            back.velocity[axis] *= -1;
            back.spin[axis] *= -1;
        }
        set_site_body(site_bodies, 0, back);
        run_steps(fluid, 1);
        back = site_body_of(site_bodies, 0);
        for (int axis = 0; axis < 3; axis++) {
            assert_near(back.position[axis], start.position[axis], 1e-7);
            assert_near(back.spin[axis], -start.spin[axis], 1e-7);
        }
        set_site_body(site_bodies, 0, top);
    }
    assert_near(site_body_energy(&top) - dot(top.force, top.position),
                site_body_energy(&first) - dot(first.force, first.position), ROUNDING);
    csrd_wall_uptake uptake;
    assert_ok(csrd_obstacle_get_uptake(hollow, &uptake, &test_error));
    const csrd_body_impulse got = impulse_on_site_body(site_bodies, 0);
    ck_assert_double_gt(wall_uptake(wall).momentum[CSRD_Y], 0);
    for (int axis = 0; axis < 3; axis++)
        assert_near(uptake.momentum[axis] + wall_uptake(wall).momentum[axis],
                    -got.contact_momentum[axis], ROUNDING);
    csrd_site_bodies_destroy(site_bodies);
    csrd_obstacle_destroy(hollow);
    csrd_wall_destroy(wall);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* The index is the motion. Each rod starts with a tip in the floor, and heads farther in. */
START_TEST(only_a_free_body_turns_back_and_comes_out)
{
    csrd_fluid *fluid = new_empty_fluid(3);
    csrd_wall *wall = new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
    csrd_site_body rod = rod_at(ARM / 2, CSRD_PI / 2);
    rod.motion = _i;
    rod.velocity[CSRD_Y] = -ARM / (10 * STEP);
    csrd_site_bodies *rods = new_rods(fluid, 1, &rod);
    run_steps(fluid, 10);
    rod = site_body_of(rods, 0);
    if (_i == CSRD_MOTION_FREE)
        ck_assert_double_gt(gap_below(&rod), 0);
    else
        assert_near(gap_below(&rod), -1.5 * ARM, ROUNDING);
    csrd_site_bodies_destroy(rods);
    csrd_wall_destroy(wall);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(a_new_wall_brings_bodies_into_the_box_but_leaves_a_bump)
{
    csrd_fluid *fluid = new_empty_fluid(3);
    csrd_site_body list[3] = {rod_at(2 - 3 * SIDE * CELL, 0), rod_at(2 + SIDE * CELL, 0),
                              rod_at(-ARM / 2, 1)};
    list[1].motion = list[2].motion = CSRD_MOTION_DRIVEN;
    csrd_site_bodies *rods = new_rods(fluid, 3, list);
    csrd_wall *wall = new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
    for (int i = 0; i < 3; i++)
        assert_near(site_body_of(rods, i).position[CSRD_Y], CORNER + (i < 2 ? 2 : -ARM / 2),
                    ROUNDING);
    csrd_site_bodies_destroy(rods);
    csrd_wall_destroy(wall);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* The index's bits choose 2D, and phantoms. Their tips meet head on, half way through the step. */
START_TEST(the_sites_of_two_bodies_bounce_a_cell_apart)
{
    const double speed = 0.4 * CELL / STEP;
    csrd_fluid *fluid = new_empty_fluid(_i & 1 ? 2 : 3);
    csrd_site_body list[2] = {rod_at(2, 0), rod_at(2, 0)};
    for (int k = 0; k < 2; k++) {
        list[k].phantom = _i & 2;
        list[k].position[CSRD_X] = (2 * k - 1) * (ARM + CELL / 2 + speed * STEP / 2);
        list[k].velocity[CSRD_X] = (1 - 2 * k) * speed;
    }
    csrd_site_bodies *rods = new_rods(fluid, 2, list);
    run_steps(fluid, 1);
    const csrd_site_body end = site_body_of(rods, 0);
    assert_near(end.velocity[CSRD_X], _i & 2 ? speed : -speed, ROUNDING);
    assert_near(end.position[CSRD_X], list[0].position[CSRD_X] + (_i & 2 ? speed * STEP : 0),
                ROUNDING);
    destroy_with_attachments(fluid);
}
END_TEST

/* A smooth dish exerts no torque about its centre. */
START_TEST(a_rod_stays_in_a_dish_and_keeps_its_angular_momentum)
{
    csrd_fluid *fluid = new_empty_fluid(_i);
    csrd_body dish = sphere_at(0, 0, 0, 3 * CELL);
    dish.hollow = true;
    new_bodies(fluid, 1, &dish);
    csrd_site_body rod = rod_at(CELL - CORNER, 0.4);
    rod.phantom = false;
    rod.velocity[CSRD_X] = 0.5 * CELL / STEP;
    csrd_site_bodies *rods = new_rods(fluid, 1, &rod);
    const double energy = site_body_energy(&rod), turning = -WEIGHTY * CELL * rod.velocity[CSRD_X];
    for (int step = 0; step < 50; step++) {
        double tips[2][3], orbital[3];
        run_steps(fluid, 1);
        rod = site_body_of(rods, 0);
        assert_ok(csrd_site_bodies_get_sites(rods, 0, 1, *tips, &test_error));
        ck_assert_double_le(fmax(dot(tips[0], tips[0]), dot(tips[1], tips[1])),
                            pow(dish.radius, 2) + ROUNDING);
        cross(rod.position, rod.velocity, orbital);
        assert_near(WEIGHTY * orbital[CSRD_Z] + MOMENT * rod.spin[CSRD_Z], turning, ROUNDING);
    }
    assert_near(site_body_energy(&rod), energy, ROUNDING);
    destroy_with_attachments(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("contacts of bodies of sites", &tests);
    tcase_add_loop_test(tests, a_tip_bounces_elastically_and_without_friction, 0, 4);
    tcase_add_loop_test(tests, a_settled_rod_slides_and_the_floor_bears_its_weight, 0, 8);
    tcase_add_loop_test(tests, a_leaning_rod_topples, 2, 4);
    tcase_add_loop_test(tests, contacts_keep_the_barometric_law, 0, 2);
    tcase_add_loop_test(tests, a_rattling_top_stays_clear_keeps_its_energy_and_can_be_reversed, 2,
                        4);
    tcase_add_loop_test(tests, only_a_free_body_turns_back_and_comes_out, 0, 3);
    tcase_add_test(tests, a_new_wall_brings_bodies_into_the_box_but_leaves_a_bump);
    tcase_add_loop_test(tests, the_sites_of_two_bodies_bounce_a_cell_apart, 0, 4);
    tcase_add_loop_test(tests, a_rod_stays_in_a_dish_and_keeps_its_angular_momentum, 2, 4);
    return suite;
}
