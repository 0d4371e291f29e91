/* Obstacles against the built-in surfaces of the same shape, and against the flow in a duct. */
#include "support/figure.h"
#include "support/shear_flow.h"
#include "support/slip.h"

#include <stdio.h>

typedef struct rig {
    csrd_fluid *fluid;
    figure shape;
    csrd_obstacle *obstacle;
    csrd_wall *walls[2];
    csrd_bodies *bodies;
    csrd_thermostat *thermostat;
    csrd_force *force;
} rig;

static void drive(rig *r, const csrd_thermostat_options *bath, const double direction[3],
                  double force)
{
    csrd_force_options push = csrd_force_defaults();
    for (int axis = 0; axis < 3; axis++)
        push.uniform[axis] = force * direction[axis];
    assert_ok(csrd_thermostat_create(r->fluid, bath, &r->thermostat, &test_error));
    assert_ok(csrd_force_create(r->fluid, &push, &r->force, &test_error));
}

static void destroy_rig(rig *r)
{
    csrd_force_destroy(r->force);
    csrd_thermostat_destroy(r->thermostat);
    csrd_obstacle_destroy(r->obstacle);
    csrd_bodies_destroy(r->bodies);
    for (int side = 0; side < 2; side++)
        csrd_wall_destroy(r->walls[side]);
    csrd_fluid_destroy(r->fluid);
}

/* The same shape, made twice ------------------------------------------------------------------- */

#define COOL 0.7 /* the surfaces' kT */
#define SAMPLE_EVERY 10

/* A force drives an odd fluid along or past a cool surface. The thermostat holds only the cells
 * farthest from it, so heat is conducted too. */
static const struct twin {
    const char *name;
    int rank; /* of its figure */
    bool hollow, slip;
    double radius;
    int64_t box[3];
    double direction[3], force;
    int samples_a_block;
} twins[] = {{"plane", 1, true, false, 5, {12, 8, 8}, {0, 1, 0}, 0.02, 100},
             {"pipe", 2, true, false, 5, {12, 12, 6}, {0, 0, 1}, 0.06, 100},
             {"cylinder", 2, false, false, 3, {14, 14, 4}, {1, 0, 0}, 0.02, 100},
             {"sphere", 3, false, false, 3, {12, 12, 12}, {1, 0, 0}, 0.012, 60},
             {"slip sphere", 3, false, true, 3, {12, 12, 12}, {1, 0, 0}, 0.006, 60}};

static void add_built_in(rig *r, const struct twin *t)
{
    for (int side = 0; t->rank == 1 && side < 2; side++) {
        csrd_wall_options wall = face_options(CSRD_X, side);
        wall.kT = COOL;
        r->walls[side] = new_wall(r->fluid, wall);
    }
    if (t->rank == 1)
        return;
    csrd_body body = sphere_at(0, 0, 0, t->radius);
    body.shape = t->rank == 2 ? CSRD_SHAPE_CYLINDER : CSRD_SHAPE_SPHERE;
    body.hollow = t->hollow;
    body.slip = t->slip;
    body.kT = COOL;
    r->bodies = new_bodies(r->fluid, 0, NULL);
    assert_ok(csrd_bodies_carve(r->bodies, 1, &body, &test_error));
}

/* The shape is centred on zero. But for walls, that is at no special place among the voxels. */
static rig open_twin(const struct twin *t, bool is_built_in)
{
    const bool has_walls = is_built_in && t->rank == 1;
    csrd_fluid_options options =
        box_options(has_walls ? 2 * (int64_t)t->radius : t->box[0], t->box[1], t->box[2]);
    options.model.omega = 130 * CSRD_PI / 180;
    /* Under a plain rule, only a body has the traction of a symmetric stress where it slips. */
    options.model.collision = t->slip ? CSRD_COLLISION_SRD_ANGULAR : CSRD_COLLISION_SRD;
    options.seed += 2 * (t - twins) + is_built_in;
    csrd_thermostat_options bath = csrd_thermostat_defaults();
    double centre[3];
    for (int axis = 0; axis < 3; axis++) {
        centre[axis] = (double)options.box[axis] / 2 + (has_walls ? 0 : 0.07 * (axis + 1));
        options.origin[axis] = -centre[axis];
    }
    for (int axis = 0; axis < t->rank; axis++) {
        bath.region.low[axis] = t->hollow ? -1 : (double)t->box[axis] / 2 - 2;
        bath.region.high[axis] = t->hollow ? 1 : (double)t->box[axis] / 2 + 2;
    }
    rig r = {.fluid = new_fluid(options)};
    r.shape = figure_in(r.fluid, round_figure(t->rank, centre, t->radius));
    r.shape.hollow = t->hollow;
    if (is_built_in)
        add_built_in(&r, t);
    else
        r.obstacle =
            obstacle_like(r.fluid, r.shape, &(csrd_obstacle_options){.slip = t->slip, .kT = COOL});
    drive(&r, &bath, t->direction, t->force);
    return r;
}

/* A shell is half a cell thick, and the last holds all the rest. */
enum {
    SHELLS = 6,
    FLOW = 0,
    DRAG,
    HEAT,
    SHELL_SHARE,
    SHELL_FLOW = SHELL_SHARE + SHELLS,
    SHELL_ENERGY = SHELL_FLOW + SHELLS,
    OBSERVABLES = SHELL_ENERGY + SHELLS
};

static void add_sample(const rig *r, const double direction[3], double sums[OBSERVABLES])
{
    snapshot all = take_snapshot(r->fluid);
    const double share = 1 / (double)all.count;
    for (int64_t i = 0; i < all.count; i++) {
        const int shell = (int)fmin(2 * figure_distance(&r->shape, all.position[i]), SHELLS - 1);
        const double *velocity = all.velocity[i], flow = dot(velocity, direction);
        sums[FLOW] += share * flow;
        sums[SHELL_SHARE + shell] += share;
        sums[SHELL_FLOW + shell] += share * flow;
        sums[SHELL_ENERGY + shell] += share * dot(velocity, velocity);
    }
    free_snapshot(&all);
}

/* It also resets the ledgers. */
static void add_uptake(rig *r, const double direction[3], double sums[OBSERVABLES])
{
    csrd_wall_uptake uptakes[2] = {0};
    if (r->obstacle)
        uptakes[0] = take_uptake(r->obstacle);
    if (r->bodies) {
        const csrd_body_impulse impulse = impulse_on(r->bodies, 0);
        memcpy(uptakes[0].momentum, impulse.momentum, sizeof impulse.momentum);
        uptakes[0].heat = impulse.heat;
    }
    for (int side = 0; side < 2; side++) {
        if (r->walls[side]) {
            uptakes[side] = wall_uptake(r->walls[side]);
            assert_ok(csrd_wall_reset(r->walls[side], &test_error));
        }
        sums[DRAG] += dot(uptakes[side].momentum, direction);
        sums[HEAT] += uptakes[side].heat;
    }
}

static void measure_twin(const struct twin *t, bool is_built_in, block_mean means[OBSERVABLES])
{
    rig r = open_twin(t, is_built_in);
    double blocks[OBSERVABLES][BLOCKS];
    run_steps(r.fluid, 3000);
    add_uptake(&r, t->direction, (double[OBSERVABLES]){0});
    for (int block = 0; block < BLOCKS; block++) {
        double sums[OBSERVABLES] = {0};
        for (int sample = 0; sample < t->samples_a_block; sample++) {
            run_steps(r.fluid, SAMPLE_EVERY);
            add_sample(&r, t->direction, sums);
        }
        add_uptake(&r, t->direction, sums);
        for (int k = 0; k < OBSERVABLES; k++)
            blocks[k][block] = sums[k];
    }
    for (int k = 0; k < OBSERVABLES; k++)
        means[k] = mean_of_blocks(blocks[k], t->samples_a_block);
    destroy_rig(&r);
}

/* Interpolation moves a curved surface by a twelfth of a voxel's side squared times its curvatures,
 * which changes the volume of the first shell. */
static double allowance_for(const struct twin *t, int observable)
{
    const double side = 0.25, moved = side * side / 12 * (t->rank - 1) / t->radius;
    return observable >= SHELL_SHARE && (observable - SHELL_SHARE) % SHELLS == 0 ? 2 * moved : 0;
}

START_TEST(a_shape_given_as_a_distance_matches_the_built_in_one)
{
    block_mean own[OBSERVABLES], built_in[OBSERVABLES], ratios[OBSERVABLES];
    measure_twin(&twins[_i], false, own);
    measure_twin(&twins[_i], true, built_in);
    double worst = 0;
    for (int k = 0; k < OBSERVABLES; k++) {
        ratios[k] = (block_mean){own[k].value / built_in[k].value,
                                 hypot(own[k].error, built_in[k].error) / fabs(built_in[k].value)};
        if (k >= SHELL_SHARE)
            worst = fmax(worst, fabs(ratios[k].value - 1) / ratios[k].error);
    }
    printf("%s over the built-in: flow %.4f ± %.4f, drag %.4f ± %.4f, heat %.4f ± %.4f; profiles "
           "within %.1f errors\n",
           twins[_i].name, ratios[FLOW].value, ratios[FLOW].error, ratios[DRAG].value,
           ratios[DRAG].error, ratios[HEAT].value, ratios[HEAT].error, worst);
    for (int k = 0; k < OBSERVABLES; k++)
        assert_agrees(ratios[k], 1, allowance_for(&twins[_i], k));
}
END_TEST

/* A square duct -------------------------------------------------------------------------------- */

#define DUCT_SIDE 16.0
#define DUCT_SPEED 0.25 /* the mean. Straight flow has no inertia, and compresses nothing. */

/* The series is for a fluid with one viscosity, whatever the direction. Plain SRD without a chiral
 * angle is that, while the angular rules feel that a cell is a cube. A thermostat everywhere keeps
 * the force's work from warming the fluid. */
static csrd_model duct_model(void)
{
    csrd_model model = csrd_model_defaults();
    model.omega = 130 * CSRD_PI / 180;
    model.theta = 0;
    return model;
}

/* Measured under the same thermostat, in uniform shear, which has no surface. */
static block_mean viscosity;

static void measure_viscosity(void)
{
    viscosity = measure_shear_flow(duct_model(), 0.1, true, 2000).even;
    printf("the viscosity is %.3f ± %.3f\n", viscosity.value, viscosity.error);
    (void)fflush(stdout);
}

/* The mean speed, over side² × force density / viscosity. */
static double duct_series(void)
{
    double sum = 0;
    for (int n = 1; n < 200; n += 2)
        sum += tanh(n * CSRD_PI / 2) / pow(n, 5);
    return (1 - 192 * sum / pow(CSRD_PI, 5)) / 12;
}

/* Each is first turned about its own axis, z, and then tipped so that this lies along `winding`. */
static const struct duct {
    const char *name;
    double turn; /* degrees */
    int64_t box[3];
    double winding[3];
    int steps;
    bool as_mask;
} ducts[] = {{"along the cells", 0, {18, 18, 4}, {0, 0, 1}, 20000, false},
             {"turned by 30 degrees", 30, {24, 24, 4}, {0, 0, 1}, 20000, false},
             {"turned by 30 degrees, as a mask", 30, {24, 24, 4}, {0, 0, 1}, 20000, true},
             {"turned by 45 degrees", 45, {25, 25, 4}, {0, 0, 1}, 20000, false},
             {"turned, and along (1, 1, 1)", 15, {26, 26, 26}, {1, 1, 1}, 3000, false}};

static figure duct_figure(const struct duct *d)
{
    const double *w = d->winding;
    figure shape = round_figure(2, (double[3]){0.31, 0.17, 0}, 0);
    shape.half[0] = shape.half[1] = DUCT_SIDE / 2;
    shape.hollow = true;
    shape.images = FIGURE_ALL;
    shape = turned_figure(shape, CSRD_Z, d->turn * CSRD_PI / 180);
    shape = turned_figure(shape, CSRD_Y, atan2(hypot(w[0], w[1]), w[2]));
    return turned_figure(shape, CSRD_Z, atan2(w[1], w[0]));
}

/* By the fluctuation-dissipation theorem the speed's correlation time is speed / acceleration,
 * which gives the error. */
static block_mean mean_speed(csrd_fluid *fluid, const double along[3], double force, int steps)
{
    const double dt = duct_model().dt, particles = (double)csrd_fluid_particle_count(fluid);
    /* During a flight the solvent has, on average, half of a step's push more than at its end. */
    double speed = force * dt / 2;
    for (int step = 0; step < steps; step += SAMPLE_EVERY) {
        run_steps(fluid, SAMPLE_EVERY);
        const csrd_totals totals = fluid_totals(fluid);
        speed += dot(totals.momentum, along) / particles * SAMPLE_EVERY / steps;
    }
    return (block_mean){speed, sqrt(2 * speed / (force * particles * steps * dt))};
}

START_TEST(flow_in_a_square_duct_follows_the_series)
{
    const struct duct *d = &ducts[_i];
    csrd_fluid_options options = box_options(d->box[0], d->box[1], d->box[2]);
    options.model = duct_model();
    options.seed += _i;
    rig r = {.fluid = new_fluid(options)};
    r.shape = figure_in(r.fluid, duct_figure(d));
    voxel_sample sample = sample_voxels(r.fluid, figure_geometry(&r.shape), (int[3]){4, 4, 4});
    r.obstacle = obstacle_from(r.fluid, sample_geometry(&sample, d->as_mask), NULL);
    free_voxels(&sample);
    const double *along = r.shape.axes[2];
    const double force = DUCT_SPEED * viscosity.value /
                         (duct_series() * DUCT_SIDE * DUCT_SIDE * options.model.per_cell);
    drive(&r, NULL, along, force);
    run_steps(r.fluid, 1200); /* eight times the slowest decay */
    block_mean flow = mean_speed(r.fluid, along, force, d->steps);
    flow.value /= DUCT_SPEED;
    flow.error = hypot(flow.error / DUCT_SPEED, viscosity.error / viscosity.value);
    printf("duct %s: flow over the series' is %.4f ± %.4f\n", d->name, flow.value, flow.error);
    /* Slip moves each side out, and a mask's steps are up to half of a voxel deep. */
    assert_agrees(flow, 1, 8 * (MOST_SLIP + (d->as_mask ? 0.125 : 0)) / DUCT_SIDE);
    destroy_rig(&r);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("flow past obstacles", &tests);
    tcase_add_loop_test(tests, a_shape_given_as_a_distance_matches_the_built_in_one, 0,
                        COUNT_OF(twins));
    TCase *in_ducts = tcase_create("ducts");
    tcase_set_timeout(in_ducts, 600);
    tcase_add_unchecked_fixture(in_ducts, measure_viscosity, NULL);
    tcase_add_loop_test(in_ducts, flow_in_a_square_duct_follows_the_series, 0, COUNT_OF(ducts));
    suite_add_tcase(suite, in_ducts);
    return suite;
}
