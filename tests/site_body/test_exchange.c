/* What the solvent and bodies of sites trade, against conservation laws. */
#include "support/site_bodies.h"

enum {
    BODIES = 3
};

typedef struct rig {
    csrd_fluid_options options;
    csrd_fluid *fluid;
    csrd_site_bodies *site_bodies;
} rig;

/* The index chooses the rule, and then 2D. What is left of it chooses a test's own variants. */
enum {
    FLUIDS = 2 * RULES
};

static csrd_fluid_options options_for(int index)
{
    return with_rule(index / RULES % 2 ? scaled_box(9, 7, 0) : scaled_box(6, 5, 5), index % RULES);
}

/* One lies across the box's corner, one overlaps it from a far image, and one is in the middle. */
static rig new_rig(csrd_fluid_options options, double particles)
{
    double room[IRREGULAR_SITES][3], moments[3];
    csrd_site_body list[BODIES];
    for (int i = 0; i < BODIES; i++) {
        list[i] = asymmetric_top(&options.model, particles, moments);
        list[i].orientation[1 + i] = 0.7;
        for (int axis = 0; axis < 3; axis++) {
            const double cells[BODIES] = {0.1, 0.6 - 3 * (double)options.box[axis], 2.5};
            list[i].position[axis] = options.origin[axis] + cells[i] * options.model.cell;
        }
    }
    rig r = {options, new_fluid(options), NULL};
    r.site_bodies =
        new_site_bodies(r.fluid, irregular_sites(options.model.cell, room), BODIES, list);
    return r;
}

static void destroy_rig(rig *r)
{
    csrd_site_bodies_destroy(r->site_bodies);
    csrd_fluid_destroy(r->fluid);
}

static csrd_totals with_site_bodies(csrd_totals totals, const csrd_site_bodies *site_bodies)
{
    for (int64_t i = 0; i < csrd_site_bodies_count(site_bodies); i++) {
        const csrd_site_body top = site_body_of(site_bodies, i);
        totals.energy += site_body_energy(&top);
        for (int axis = 0; axis < 3; axis++)
            totals.momentum[axis] += top.mass * top.velocity[axis];
    }
    return totals;
}

static void assert_conserved(const rig *r, csrd_totals before, csrd_totals after, bool energy_too)
{
    const csrd_model *model = &r->options.model;
    const double thermal = sqrt((double)before.particles * model->mass * model->kT);
    for (int axis = 0; axis < 3; axis++)
        assert_near(after.momentum[axis], before.momentum[axis], 1e-10 * thermal);
    if (energy_too && !csrd_is_andersen(model->collision))
        assert_near(after.energy, before.energy, 1e-10 * before.energy);
    for (int i = 0; i < BODIES; i++) {
        const csrd_site_body top = site_body_of(r->site_bodies, i);
        ck_assert_double_gt(site_body_energy(&top), 1e-4 * model->kT);
    }
}

/* The index's higher bits choose the mass and SI units. */
START_TEST(free_bodies_conserve_momentum_and_energy)
{
    csrd_fluid_options options = options_for(_i);
    if (_i >= 2 * FLUIDS) {
        csrd_model *model = &options.model;
        model->mass = 3e-17;
        model->cell = 2e-7;
        model->kT = 4e-21;
        model->dt = model->cell * sqrt(model->mass / model->kT);
        memcpy(options.origin, (const double[]){1e-3, -1e-6, 0}, sizeof options.origin);
    }
    const bool is_light = _i / FLUIDS % 2; /* it then turns so fast that a step is slow */
    rig r = new_rig(options, is_light ? 1 : 5000);
    const csrd_totals before = with_site_bodies(fluid_totals(r.fluid), r.site_bodies);
    run_steps(r.fluid, is_light ? 15 : 60);
    assert_conserved(&r, before, with_site_bodies(fluid_totals(r.fluid), r.site_bodies), true);
    destroy_rig(&r);
}
END_TEST

/* The index's next bit adds a thermostat. */
START_TEST(they_conserve_with_solutes_a_sphere_and_another_shape)
{
    rig r = new_rig(options_for(_i), 20);
    const csrd_body sphere = weighing(scaled_sphere(2, 2, 2, 1.5), 40);
    csrd_bodies *spheres = new_bodies(r.fluid, 1, &sphere);
    csrd_site_body point = csrd_site_body_defaults();
    point.mass = 3 * MASS;
    csrd_site_bodies *points = new_site_bodies(r.fluid, (csrd_sites){1, (double[3]){0}}, 1, &point);
    csrd_thermostat *thermostat = NULL;
    if (_i >= FLUIDS)
        thermostat = new_thermostat(r.fluid);
    host_solutes solutes = host_solutes_in(r.fluid, 90);
    const csrd_solutes lent = host_solutes_lend(&solutes, 0, solutes.count);
    csrd_totals totals[2];
    for (int pass = 0; pass < 2; pass++) {
        for (int step = 0; step < 40 * pass; step++) {
            host_solutes_drift(&solutes, STEP);
            assert_ok(csrd_fluid_step_with(r.fluid, &lent, &test_error));
        }
        totals[pass] = with_site_bodies(
            with_site_bodies(totals_with_bodies(r.fluid, spheres), r.site_bodies), points);
        for (int64_t k = 0; k < 3 * solutes.count; k++) {
            const double velocity = solutes.velocity[k / 3][k % 3];
            totals[pass].momentum[k % 3] += solutes.mass[k / 3] * velocity;
            totals[pass].energy += solutes.mass[k / 3] * velocity * velocity / 2;
        }
    }
    assert_conserved(&r, totals[0], totals[1], !thermostat);
    host_solutes_free(&solutes);
    csrd_thermostat_destroy(thermostat);
    csrd_site_bodies_destroy(points);
    csrd_bodies_destroy(spheres);
    destroy_rig(&r);
}
END_TEST

/* The wall slides, and cuts two of the bodies at first. */
START_TEST(walls_account_for_the_rest)
{
    rig r = new_rig(options_for(_i), _i >= FLUIDS ? 2 : 100);
    csrd_wall_options floor = face_options(CSRD_Y, CSRD_LOW);
    floor.velocity[CSRD_X] = 0.4;
    csrd_wall *walls[2] = {new_wall(r.fluid, floor),
                           new_wall(r.fluid, face_options(CSRD_Y, CSRD_HIGH))};
    const csrd_totals before = with_site_bodies(fluid_totals(r.fluid), r.site_bodies);
    double pushed = 0; /* the first body, by either wall */
    while (pushed == 0 && csrd_fluid_step_number(r.fluid) < 2000) {
        run_steps(r.fluid, 100);
        pushed = impulse_on_site_body(r.site_bodies, 0).contact_momentum[CSRD_Y];
    }
    csrd_totals after = with_site_bodies(fluid_totals(r.fluid), r.site_bodies);
    for (int side = 0; side < 2; side++) {
        const csrd_wall_uptake uptake = wall_uptake(walls[side]);
        after.energy += uptake.heat + (side == 0) * dot(floor.velocity, uptake.momentum);
        for (int axis = 0; axis < 3; axis++)
            after.momentum[axis] += uptake.momentum[axis];
        csrd_wall_destroy(walls[side]);
    }
    assert_conserved(&r, before, after, true);
    ck_assert_double_ne(pushed, 0);
    destroy_rig(&r);
}
END_TEST

/* Of the solvent's change of velocities, about the nearest image of `centre`. */
static void angular_gain(csrd_fluid *fluid, const snapshot *before, const double centre[3],
                         double gain[3])
{
    const box_shape box = shape_of_box(fluid);
    snapshot after = take_snapshot(fluid);
    memset(gain, 0, 3 * sizeof *gain);
    for (int64_t i = 0; i < after.count; i++) {
        double lever[3] = {0}, kick[3] = {0}, moment[3];
        for (int axis = 0; axis < box.dim; axis++) {
            lever[axis] = nearest_image(&box, axis, after.position[i][axis] - centre[axis]);
            kick[axis] = MASS * (after.velocity[i][axis] - before->velocity[i][axis]);
        }
        cross(lever, kick, moment);
        for (int axis = 0; axis < 3; axis++)
            gain[axis] += moment[axis];
    }
    free_snapshot(&after);
}

/* Takes out the solvent that is not near `centre`, so that no cell mixes two images. */
static void keep_solvent_near(csrd_fluid *fluid, const double centre[3], double distance)
{
    const box_shape box = shape_of_box(fluid);
    snapshot all = take_snapshot(fluid);
    int64_t kept = 0;
    for (int64_t i = 0; i < all.count; i++) {
        double apart[3] = {0};
        for (int axis = 0; axis < box.dim; axis++)
            apart[axis] = nearest_image(&box, axis, all.position[i][axis] - centre[axis]);
        memmove(all.position[kept], all.position[i], sizeof *all.position);
        memmove(all.velocity[kept], all.velocity[i], sizeof *all.velocity);
        kept += dot(apart, apart) < distance * distance;
    }
    assert_ok(csrd_fluid_replace(fluid, kept, *all.position, *all.velocity, NULL, &test_error));
    free_snapshot(&all);
}

/* The body lies across the box's corner. The index chooses the mass, 2D and the rule. */
START_TEST(an_angular_rule_conserves_angular_momentum)
{
    const csrd_fluid_options options =
        with_rule(scaled_box(8, 8, _i & 2 ? 0 : 8),
                  _i / 4 < 2 ? angular_srd(_i / 4) : CSRD_COLLISION_ANDERSEN_ANGULAR);
    double room[IRREGULAR_SITES][3], moments[3], lost[3], own[3], gained[3];
    csrd_site_body top = asymmetric_top(&options.model, _i & 1 ? 1 : 300, moments);
    memcpy(top.orientation, ASKEW, sizeof top.orientation);
    for (int axis = 0; axis < 3; axis++)
        top.position[axis] = CORNER + (8 * axis + 0.2) * CELL;
    csrd_fluid *fluid = new_fluid(options);
    csrd_site_bodies *site_bodies = new_site_bodies(fluid, irregular_sites(CELL, room), 1, &top);
    keep_solvent_near(fluid, top.position, 3 * CELL);
    snapshot before = take_snapshot(fluid);
    for (int collision = 0; collision < 10; collision++)
        assert_ok(csrd_fluid_collide(fluid, &test_error));
    top = site_body_of(site_bodies, 0);
    spin_momentum(&top, own);
    angular_gain(fluid, &before, top.position, gained);
    for (int axis = 0; axis < 3; axis++)
        lost[axis] = -gained[axis];
    ck_assert_double_gt(dot(own, own), 1e-4);
    assert_same_vector("the body's angular momentum", own, lost);
    free_snapshot(&before);
    csrd_site_bodies_destroy(site_bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* A host's Euler step overwrites the library's flight, and it adds up the impulses itself. */
START_TEST(a_host_that_adds_the_impulses_gets_the_same_motion)
{
    rig r = new_rig(options_for(_i), 30);
    csrd_site_body own = site_body_of(r.site_bodies, 1);
    own.motion = CSRD_MOTION_HOSTED;
    for (int step = 0; step < 10; step++) {
        assert_ok(csrd_fluid_stream(r.fluid, STEP, &test_error));
        for (int axis = 0; axis < 3; axis++)
            own.position[axis] += own.velocity[axis] * STEP;
        own.orientation[3] += own.spin[CSRD_Z] * STEP / 2;
        set_site_body(r.site_bodies, 1, own);
        own = site_body_of(r.site_bodies, 1);
        assert_ok(csrd_fluid_collide(r.fluid, &test_error));
        const csrd_body_impulse got = impulse_on_site_body(r.site_bodies, 1);
        const csrd_site_body kicked = site_body_of(r.site_bodies, 1);
        double before[3], after[3];
        spin_momentum(&own, before);
        spin_momentum(&kicked, after);
        ck_assert_double_gt(dot(got.angular_momentum, got.angular_momentum), 0);
        for (int axis = 0; axis < 3; axis++) {
            assert_near(own.mass * (kicked.velocity[axis] - own.velocity[axis]), got.momentum[axis],
                        ROUNDING);
            assert_near(after[axis] - before[axis], got.angular_momentum[axis], ROUNDING);
            ck_assert_double_eq(kicked.position[axis], own.position[axis]);
        }
        own = kicked;
    }
    destroy_rig(&r);
}
END_TEST

START_TEST(driven_bodies_account_for_their_momentum_and_work)
{
    rig r = new_rig(options_for(_i), 1);
    csrd_site_body top;
    for (int i = 0; i < BODIES; i++) {
        top = site_body_of(r.site_bodies, i);
        top.motion = CSRD_MOTION_DRIVEN;
        top.velocity[CSRD_X] = 0.5;
        top.spin[CSRD_Z] = 0.8;
        set_site_body(r.site_bodies, i, top);
    }
    const csrd_totals before = fluid_totals(r.fluid);
    run_steps(r.fluid, 50);
    csrd_totals after = fluid_totals(r.fluid);
    for (int i = 0; i < BODIES; i++) {
        const csrd_body_impulse got = impulse_on_site_body(r.site_bodies, i);
        ck_assert_double_lt(got.angular_momentum[CSRD_Z], 0);
        after.energy += dot(top.velocity, got.momentum) + dot(top.spin, got.angular_momentum);
        for (int axis = 0; axis < 3; axis++)
            after.momentum[axis] += got.momentum[axis];
        ck_assert_double_eq(impulse_on_site_body(r.site_bodies, i).momentum[CSRD_X], 0);
    }
    assert_conserved(&r, before, after, true);
    ck_assert_double_gt(fluid_totals(r.fluid).momentum[CSRD_X], 0);
    destroy_rig(&r);
}
END_TEST

/* The particles are all at the site, so they share its cell, in whichever tile that is. */
START_TEST(a_site_pins_its_own_cell_to_the_bodys_motion)
{
    const int dim = _i;
    csrd_fluid_options options = dim == 3 ? scaled_box(40, 30, 20) : scaled_box(120, 100, 0);
    options.empty = true;
    csrd_fluid *fluid = new_fluid(options);
    const box_shape box = shape_of_box(fluid);
    csrd_site_body top = csrd_site_body_defaults();
    top.motion = CSRD_MOTION_DRIVEN;
    memcpy(top.orientation, ASKEW, sizeof top.orientation);
    memcpy(top.velocity, (const double[]){0.3, -0.2, 0.1}, sizeof top.velocity);
    memcpy(top.spin, (const double[]){0.05, 0.1, -0.2}, sizeof top.spin);
    double site[3] = {5, -2, 1}, place[3], lever[3] = {0}, pivot[3];
    csrd_site_bodies *site_bodies = new_site_bodies(fluid, (csrd_sites){1, site}, 1, &top);
    top = site_body_of(site_bodies, 0);
    site[2] *= dim == 3;
    for (int trial = 0; trial < 40; trial++) {
        turn_vector(top.orientation, 1, site, place);
        for (int axis = 0; axis < dim; axis++) {
            top.position[axis] = 100 * sin(trial * (1.0 + axis));
            place[axis] += top.position[axis];
        }
        set_site_body(site_bodies, 0, top);
        const cell_event event = collide_crowd(fluid, place);
        for (int axis = 0; axis < dim; axis++)
            lever[axis] = place[axis] - top.position[axis] +
                          nearest_image(&box, axis, event.centre[axis] - place[axis]);
        cross(top.spin, lever, pivot);
        for (int axis = 0; axis < dim; axis++)
            pivot[axis] += top.velocity[axis];
        ck_assert(lost_momentum(&event));
        assert_rotated_about(&event, pivot);
        place[trial % dim] += 1.01 * CELL;
        const cell_event beside = collide_crowd(fluid, place);
        ck_assert(!lost_momentum(&beside));
    }
    csrd_site_bodies_destroy(site_bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(solvent_flies_through_them_and_forgets_those_destroyed)
{
    rig r = new_rig(options_for(0), 10);
    csrd_fluid *plain = new_fluid(r.options);
    assert_ok(csrd_fluid_stream(r.fluid, STEP, &test_error));
    assert_ok(csrd_fluid_stream(plain, STEP, &test_error));
    csrd_site_bodies_destroy(r.site_bodies);
    run_steps(r.fluid, 5);
    run_steps(plain, 5);
    ck_assert_uint_eq(fluid_hash(r.fluid), fluid_hash(plain));
    csrd_fluid_destroy(plain);
    csrd_fluid_destroy(r.fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("exchange with bodies of sites", &tests);
    tcase_add_loop_test(tests, free_bodies_conserve_momentum_and_energy, 0, 4 * FLUIDS);
    tcase_add_loop_test(tests, they_conserve_with_solutes_a_sphere_and_another_shape, 0,
                        2 * FLUIDS);
    tcase_add_loop_test(tests, walls_account_for_the_rest, 0, 2 * FLUIDS);
    tcase_add_loop_test(tests, an_angular_rule_conserves_angular_momentum, 0, 12);
    tcase_add_loop_test(tests, a_host_that_adds_the_impulses_gets_the_same_motion, 0, FLUIDS);
    tcase_add_loop_test(tests, driven_bodies_account_for_their_momentum_and_work, 0, FLUIDS);
    tcase_add_loop_test(tests, a_site_pins_its_own_cell_to_the_bodys_motion, 2, 4);
    tcase_add_test(tests, solvent_flies_through_them_and_forgets_those_destroyed);
    return suite;
}
