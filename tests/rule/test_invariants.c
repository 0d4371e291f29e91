/* What each rule conserves, in one cell of any kind and over a long run. */
#include "base/model.h"
#include "base/random.h"
#include "support/bodies.h"

enum {
    MOST = 40,
    TRIALS = 200
};

typedef enum arrangement {
    SCATTERED,
    COLLINEAR,
    NEARLY_COLLINEAR,
    COPLANAR,
    NEARLY_COPLANAR,
    ON_A_CUBE, /* whose principal values are all the same */
    COINCIDENT,
    ONE_PAIR_COINCIDENT,
    ARRANGEMENTS
} arrangement;

typedef struct cell {
    int count;
    double position[MOST][3], velocity[MOST][3], mass[MOST];
} cell;

typedef struct invariants {
    double momentum[3], angular_momentum[3], energy;
} invariants;

static void add_particle(invariants *sum, double mass, const double x[3], const double v[3])
{
    for (int a = 0; a < 3; a++) {
        sum->momentum[a] += mass * v[a];
        sum->angular_momentum[a] +=
            mass * (x[(a + 1) % 3] * v[(a + 2) % 3] - x[(a + 2) % 3] * v[(a + 1) % 3]);
        sum->energy += mass * v[a] * v[a] / 2;
    }
}

static invariants invariants_of(const cell *c)
{
    invariants sum = {0};
    for (int i = 0; i < c->count; i++)
        add_particle(&sum, c->mass[i], c->position[i], c->velocity[i]);
    return sum;
}

static void assert_conserved(invariants after, invariants before, csrd_collision rule, bool is_warm,
                             double tolerance)
{
    for (int a = 0; a < 3; a++) {
        assert_near(after.momentum[a], before.momentum[a], tolerance);
        if (csrd_is_angular(rule))
            assert_near(after.angular_momentum[a], before.angular_momentum[a], tolerance);
    }
    if (!csrd_is_andersen(rule) && !is_warm)
        assert_near(after.energy, before.energy, tolerance);
}

static cell random_cell(csrd_random *random, int dim, int count, arrangement kind, bool is_solvent)
{
    cell c = {.count = count};
    for (int i = 0; i < count; i++) {
        const double along = csrd_random_uniform(random);
        c.mass[i] = is_solvent ? 1 : pow(10, 2 * csrd_random_uniform(random) - 1);
        for (int a = 0; a < dim; a++) {
            const double anywhere = csrd_random_uniform(random),
                         line = 0.1 + along * (0.8 - 0.3 * a);
            const double flat = a < dim - 1 ? anywhere * 0.99 : 0.1 + 0.7 * c.position[i][0];
            const double places[] = {anywhere,
                                     line,
                                     line + 1e-5 * anywhere,
                                     flat,
                                     flat + 1e-3 * anywhere,
                                     0.25 + 0.5 * (i >> a & 1),
                                     0.3,
                                     i < 2 ? 0.3 : anywhere};
            c.position[i][a] = places[kind];
            c.velocity[i][a] = csrd_random_normal(random) / sqrt(c.mass[i]);
        }
    }
    return c;
}

static void collide(csrd_fluid *fluid, cell *c, bool is_solvent)
{
    csrd_solutes solutes =
        csrd_solutes_describe(is_solvent ? 0 : c->count, c->position[0], c->velocity[0], 1);
    solutes.masses = c->mass;
    const int64_t solvent = is_solvent ? c->count : 0;
    assert_ok(
        csrd_fluid_replace(fluid, solvent, c->position[0], c->velocity[0], NULL, &test_error));
    assert_ok(csrd_fluid_collide_with(fluid, &solutes, &test_error));
    assert_ok(csrd_fluid_read(fluid, solvent, NULL, NULL, c->velocity[0], NULL, &test_error));
}

/* Half of the 2D rotations of the last two fluids are by exactly 0, and in 3D some are nearly. */
START_TEST(a_cell_keeps_its_invariants)
{
    static const double angles[][2] = {{2.27, 0.5}, {CSRD_PI, 0}, {0.01, 0}, {1, 1}, {1, -1}};
    static const int counts[] = {1, 2, 3, 4, MOST};
    const int dim = 2 + _i % 2, rule = 1 + _i / 4, is_warm = _i / 2 % 2;
    csrd_fluid_options options = with_rule(box_options(1, 1, dim == 3), rule);
    options.grid_shift = false;
    csrd_fluid *fluid = new_fluid(options);
    csrd_thermostat *thermostat = NULL;
    if (is_warm)
        thermostat = new_thermostat(fluid);
    csrd_random random = csrd_random_open(_i, CSRD_RANDOM_START, 0, 0);
    for (int trial = 0; trial < 2 * TRIALS * ARRANGEMENTS; trial++) {
        const int round = trial / (2 * ARRANGEMENTS);
        const double *pair = angles[round / COUNT_OF(counts) % COUNT_OF(angles)];
        const int count = counts[round % COUNT_OF(counts)], kind = trial / 2 % ARRANGEMENTS;
        assert_ok(csrd_fluid_set_angles(fluid, pair[0], csrd_is_andersen(rule) ? 0 : pair[1],
                                        &test_error));
        cell c = random_cell(&random, dim, count, kind, trial % 2);
        const cell before = c;
        collide(fluid, &c, trial % 2);
        /* A moment of inertia is rounded to 1e-16, and a nearly straight cell's is about 1e-11. */
        const double tolerance = kind == NEARLY_COLLINEAR             ? 1e-6
                                 : count == MOST && kind == SCATTERED ? 1e-11
                                                                      : 1e-8;
        assert_conserved(invariants_of(&c), invariants_of(&before), rule, is_warm, tolerance);
        if (count == MOST && kind == SCATTERED && (dim == 3 || fabs(pair[0]) != fabs(pair[1])))
            ck_assert_double_ne(c.velocity[0][CSRD_X], before.velocity[0][CSRD_X]);
    }
    csrd_thermostat_destroy(thermostat);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* Three a cell has the most cells that are badly conditioned. */
START_TEST(energy_does_not_drift)
{
    csrd_fluid_options options = with_rule(box_options(5, 5, _i % 2 ? 5 : 0), angular_srd(_i / 4));
    options.model.per_cell = 3;
    options.model.theta = _i / 2 % 2 ? options.model.omega : options.model.theta;
    csrd_fluid *fluid = new_fluid(options);
    const csrd_totals before = fluid_totals(fluid);
    run_steps(fluid, 10000);
    const csrd_totals after = fluid_totals(fluid);
    assert_near(after.energy / before.energy, 1, 1e-9);
    for (int axis = 0; axis < 3; axis++)
        assert_near(after.momentum[axis], 0, 1e-9);
    csrd_fluid_destroy(fluid);
}
END_TEST

static invariants invariants_in(csrd_fluid *fluid, csrd_bodies *bodies, int dim, double *heat)
{
    invariants sum = {0};
    snapshot all = take_snapshot(fluid);
    for (int64_t i = 0; i < all.count; i++)
        add_particle(&sum, 1, all.position[i], all.velocity[i]);
    free_snapshot(&all);
    for (int64_t number = 0; number < csrd_bodies_count(bodies); number++) {
        const csrd_body body = body_of(bodies, number);
        const csrd_body_impulse impulse = impulse_on(bodies, number);
        *heat += impulse.heat;
        if (body.hollow) {
            double taken[3];
            for (int a = 0; a < 3; a++) {
                taken[a] = impulse.momentum[a] + impulse.contact_momentum[a];
                sum.angular_momentum[a] += impulse.angular_momentum[a];
            }
            const double energy = sum.energy;
            add_particle(&sum, 1, body.position, taken);
            sum.energy = energy;
            continue;
        }
        add_particle(&sum, body.mass, body.position, body.velocity);
        for (int a = dim == 3 ? 0 : 2; a < 3; a++) {
            sum.angular_momentum[a] += body.inertia * body.spin[a];
            sum.energy += body.inertia * body.spin[a] * body.spin[a] / 2;
        }
    }
    return sum;
}

/* A shell holds a light body, a heavy one and one with slip. Its ledger counts. */
START_TEST(bodies_in_a_shell_keep_the_invariants)
{
    const int dim = 2 + _i % 2, rule = 1 + _i / 4, is_warm = _i / 2 % 2;
    csrd_fluid *fluid = new_fluid(with_rule(box_options(10, 10, dim == 3 ? 10 : 0), rule));
    csrd_body list[] = {sphere_at(5, 5, 5, 4), made_free(sphere_at(3, 5, 5, 1.5), dim),
                        made_free(sphere_at(6.6, 5, 5, 2), dim),
                        made_free(sphere_at(4.5, 7.7, 5, 1), dim)};
    list[0].hollow = list[3].slip = true;
    list[1].mass = 2;
    for (int k = 0; k < COUNT_OF(list); k++) {
        list[k].inertia = 0.3 * list[k].mass * list[k].radius * list[k].radius;
        list[k].kT = is_warm ? 1 + 0.2 * k : 0;
        list[k].position[CSRD_Z] *= dim == 3;
    }
    csrd_bodies *bodies = new_bodies(fluid, COUNT_OF(list), list);
    double heat = 0;
    const invariants before = invariants_in(fluid, bodies, dim, &heat);
    run_steps(fluid, 60);
    invariants after = invariants_in(fluid, bodies, dim, &heat);
    after.energy += heat;
    assert_conserved(after, before, rule, false, 1e-7);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* Without thermal motion, fluid that turns with its container and a body must feel neither. */
START_TEST(a_collision_leaves_a_rigid_rotation_alone)
{
    const int dim = 2 + _i % 2;
    const double spin = 0.3;
    csrd_fluid *fluid =
        new_fluid(with_rule(box_options(12, 12, dim == 3 ? 12 : 0), angular_srd(_i / 2)));
    csrd_body list[] = {sphere_at(6, 6, 6, 5), made_free(sphere_at(8, 6, 6, 2), dim)};
    list[0].hollow = true;
    list[0].spin[CSRD_Z] = list[1].spin[CSRD_Z] = spin;
    list[1].velocity[CSRD_Y] = 2 * spin;
    csrd_bodies *bodies = new_bodies(fluid, 2, list);
    snapshot before = take_snapshot(fluid);
    for (int64_t i = 0; i < before.count; i++)
        memcpy(before.velocity[i],
               (double[3]){spin * (6 - before.position[i][1]), spin * (before.position[i][0] - 6)},
               sizeof(double[3]));
    write_snapshot(fluid, &before);
    for (int step = 0; step < 5; step++)
        assert_ok(csrd_fluid_collide(fluid, &test_error));
    snapshot after = take_snapshot(fluid);
    for (int64_t i = 0; i < after.count; i++)
        for (int axis = 0; axis < dim; axis++)
            assert_near(after.velocity[i][axis], before.velocity[i][axis], 1e-9);
    for (int number = 0; number < 2; number++)
        assert_near(impulse_on(bodies, number).angular_momentum[CSRD_Z], 0, 1e-9);
    free_snapshot(&before);
    free_snapshot(&after);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("invariants of the rules", &tests);
    tcase_add_loop_test(tests, a_cell_keeps_its_invariants, 0, 4 * (RULES - 1));
    tcase_add_loop_test(tests, energy_does_not_drift, 0, 8);
    tcase_add_loop_test(tests, bodies_in_a_shell_keep_the_invariants, 0, 4 * (RULES - 1));
    tcase_add_loop_test(tests, a_collision_leaves_a_rigid_rotation_alone, 0, 4);
    return suite;
}
