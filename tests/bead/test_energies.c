/* Energies against sums over all pairs, and forces against their gradients. */
#include "support/polymers.h"

#include <gsl/gsl_rng.h>

enum {
    BEADS = 60,
    ENTRIES = 400
};

typedef struct gas {
    csrd_fluid *fluid;
    csrd_beads *beads;
    csrd_bead list[BEADS];
    box_shape box;
    double lean; /* of the image above along y */
} gas;

static double distance_in(const gas *g, const double a[3], const double b[3])
{
    double way[3] = {a[0] - b[0], a[1] - b[1], a[2] - b[2]}, square = 0;
    way[CSRD_X] -= g->lean * round(way[CSRD_Y] / g->box.side[CSRD_Y]);
    for (int axis = 0; axis < g->box.dim; axis++)
        square += pow(nearest_image(&g->box, axis, way[axis]), 2);
    return sqrt(square);
}

/* Beads at rest in an empty box, at least 0.8 cell apart and in random images. */
static gas gas_in(int dim, bool is_sheared)
{
    csrd_fluid_options options = dim == 3 ? scaled_box(7, 6, 6) : scaled_box(13, 12, 0);
    options.empty = true;
    gas g = {new_fluid(options)};
    g.box = shape_of_box(g.fluid);
    if (is_sheared) {
        csrd_shear *shear;
        assert_ok(csrd_shear_create(g.fluid, &(csrd_shear_options){CSRD_X, CSRD_Y, 0.7}, &shear,
                                    &test_error));
        run_steps(g.fluid, 3);
        assert_ok(csrd_shear_set_rate(shear, 0, &test_error));
        assert_ok(csrd_shear_get_offset(shear, &g.lean, &test_error));
    }
    gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
    for (int k = 0; k < BEADS;) {
        g.list[k] = (csrd_bead){.mass = (3 + k % 4) * MASS, .type = k % 3};
        for (int axis = 0; axis < dim; axis++)
            g.list[k].position[axis] =
                CORNER + g.box.side[axis] * (5 * gsl_rng_uniform(random) - 2);
        bool is_clear = true;
        for (int other = 0; other < k; other++)
            is_clear &= distance_in(&g, g.list[k].position, g.list[other].position) > 0.8 * CELL;
        k += is_clear;
    }
    gsl_rng_free(random);
    g.beads = new_beads(g.fluid, BEADS, g.list);
    return g;
}

static double lennard_jones(double r)
{
    return 4 * 1.3 * (pow(0.9 * CELL / r, 12) - pow(0.9 * CELL / r, 6));
}

static double coulomb(double r)
{
    return -2 * exp(-r / (0.8 * CELL)) / r;
}

static double wave(double r)
{
    return cos(4 * r);
}

static csrd_potential wave_table(double first, double last)
{
    static double energies[ENTRIES];
    for (int k = 0; k < ENTRIES; k++)
        energies[k] = wave(first + (last - first) * k / (ENTRIES - 1));
    return (csrd_potential){CSRD_POTENTIAL_TABLE, 0, first, last, 0, energies, ENTRIES};
}

/* A kick is the force times the time, so a flight that is short enough shows the force. */
static void assert_forces_are_gradients(gas *g)
{
    const double time = 1e-7, shift = 1e-6;
    assert_ok(csrd_fluid_stream(g->fluid, time, &test_error));
    csrd_bead *kicked = all_beads(g->beads);
    assert_ok(csrd_beads_set(g->beads, 0, BEADS, g->list, &test_error));
    for (int k = 0; k < BEADS; k++) {
        const int axis = k % g->box.dim;
        double energies[2];
        for (int side = 0; side < 2; side++) {
            csrd_bead moved = g->list[k];
            moved.position[axis] += side ? shift : -shift;
            assert_ok(csrd_beads_set(g->beads, k, 1, &moved, &test_error));
            energies[side] = potential_energy(g->fluid);
        }
        assert_ok(csrd_beads_set(g->beads, k, 1, &g->list[k], &test_error));
        const double force = (energies[0] - energies[1]) / (2 * shift);
        assert_near(kicked[k].mass * kicked[k].velocity[axis] / time, force,
                    1e-5 * (1 + fabs(force)));
    }
    free(kicked);
    destroy_with_attachments(g->fluid);
}

START_TEST(pairs_have_their_formulas)
{
    const struct {
        csrd_potential potential;
        double (*energy)(double r);
        double cutoff;
    } forms[] = {
        {{CSRD_POTENTIAL_WCA, 1.3, 0.9 * CELL}, lennard_jones, 0.9 * CELL * pow(2, 1.0 / 6)},
        {{CSRD_POTENTIAL_LENNARD_JONES, 1.3, 0.9 * CELL}, lennard_jones, 2.25 * CELL},
        {{CSRD_POTENTIAL_LENNARD_JONES, 1.3, 0.9 * CELL, 1.5, 0.01}, lennard_jones, 1.5},
        {{CSRD_POTENTIAL_SCREENED_COULOMB, -2, 0.8 * CELL, 3 * CELL}, coulomb, 3 * CELL},
        {wave_table(0.3, 1.6), wave, 1.6}};
    const int form = _i / 4;
    gas g = gas_in(2 + _i % 2, _i / 2 % 2);
    new_pair(g.fluid, CSRD_THINGS_BEADS, CSRD_THINGS_BEADS, forms[form].potential);
    double expected = 0;
    for (int i = 0; i < BEADS; i++)
        for (int j = 0; j < i; j++) {
            const double r = distance_in(&g, g.list[i].position, g.list[j].position) -
                             forms[form].potential.offset;
            if (r < forms[form].cutoff)
                expected += forms[form].energy(r) - forms[form].energy(forms[form].cutoff);
        }
    ck_assert_double_gt(fabs(expected), 1);
    assert_near(potential_energy(g.fluid), expected, form == 4 ? 1e-5 : 1e-9);
    assert_forces_are_gradients(&g);
}
END_TEST

START_TEST(the_newest_core_acts_and_other_families_add)
{
    gas g = gas_in(3, false);
    new_pair(g.fluid, CSRD_THINGS_BEADS, CSRD_THINGS_BEADS,
             potential_of(CSRD_POTENTIAL_WCA, 1.3, 0.9 * CELL));
    csrd_interaction_options pair = csrd_interaction_defaults(CSRD_INTERACTION_PAIR);
    pair.first = (csrd_party){CSRD_THINGS_BEADS, 2, 1};
    pair.second = (csrd_party){CSRD_THINGS_BEADS, 0, 2};
    pair.potential = potential_of(CSRD_POTENTIAL_LENNARD_JONES, 1.3, 0.9 * CELL);
    new_interaction(g.fluid, pair);
    pair.second.count = CSRD_ALL_LABELS;
    pair.potential = (csrd_potential){CSRD_POTENTIAL_SCREENED_COULOMB, -2, 0.8 * CELL, 1};
    new_interaction(g.fluid, pair);
    double expected = 0;
    for (int i = 0; i < BEADS; i++)
        for (int j = 0; j < i; j++) {
            const double r = distance_in(&g, g.list[i].position, g.list[j].position);
            const int twos = (g.list[i].type == 2) + (g.list[j].type == 2);
            const double cutoff = 0.9 * CELL * (twos == 1 ? 2.5 : pow(2, 1.0 / 6));
            expected += r < cutoff ? lennard_jones(r) - lennard_jones(cutoff) : 0;
            expected += twos > 0 && r < 1 ? coulomb(r) - coulomb(1) : 0;
        }
    assert_near(potential_energy(g.fluid), expected, 1e-9);
    assert_forces_are_gradients(&g);
}
END_TEST

/* Each bead, its nearest neighbour and its next nearest; the first of those is in the middle. */
static void list_triples(const gas *g, int64_t triples[BEADS][3], double lengths[BEADS][3])
{
    for (int k = 0; k < BEADS; k++) {
        triples[k][1] = k;
        for (int end = 0; end < 3; end += 2) {
            lengths[k][end] = INFINITY;
            for (int other = 0; other < BEADS; other++) {
                const double r = distance_in(g, g->list[k].position, g->list[other].position);
                if (other != k && r < lengths[k][end] && (end == 0 || other != triples[k][0])) {
                    lengths[k][end] = r;
                    triples[k][end] = other;
                }
            }
        }
    }
}

START_TEST(bonds_have_their_formulas)
{
    gas g = gas_in(2 + _i % 2, _i / 2 % 2);
    int64_t triples[BEADS][3], pairs[BEADS][2];
    double lengths[BEADS][3], expected = 0;
    list_triples(&g, triples, lengths);
    const csrd_potential forms[] = {
        {CSRD_POTENTIAL_HARMONIC, 7, 0.5}, {CSRD_POTENTIAL_FENE, 3, 2}, wave_table(0.2, 2)};
    for (int k = 0; k < BEADS; k++) {
        const double r = lengths[k][0];
        memcpy(pairs[k], triples[k], sizeof pairs[k]);
        expected +=
            (double[]){3.5 * (r - 0.5) * (r - 0.5), -6 * log(1 - r * r / 4), wave(r)}[_i / 4];
    }
    csrd_interaction_options bonds = terms_of(CSRD_INTERACTION_BOND, BEADS, *pairs);
    bonds.potential = forms[_i / 4];
    new_interaction(g.fluid, bonds);
    assert_near(potential_energy(g.fluid), expected, _i / 4 == 2 ? 1e-5 : 1e-9);
    assert_forces_are_gradients(&g);
}
END_TEST

START_TEST(bending_has_its_formula)
{
    gas g = gas_in(2 + _i % 2, _i / 2);
    int64_t triples[BEADS][3];
    double lengths[BEADS][3], expected = 0;
    int count = 0;
    list_triples(&g, triples, lengths);
    for (int k = 0; k < BEADS; k++) {
        const double a = lengths[k][0], b = lengths[k][2];
        const double c =
            distance_in(&g, g.list[triples[k][0]].position, g.list[triples[k][2]].position);
        if (a + b > 3 * CELL) /* its ends may be nearer by another way round the box */
            continue;
        expected += 5 * (1 + (a * a + b * b - c * c) / (2 * a * b));
        memmove(triples[count++], triples[k], sizeof *triples);
    }
    csrd_interaction_options bends = terms_of(CSRD_INTERACTION_BENDING, count, *triples);
    bends.strength = 5;
    new_interaction(g.fluid, bends);
    ck_assert_int_gt(count, 30);
    assert_near(potential_energy(g.fluid), expected, 1e-9);
    assert_forces_are_gradients(&g);
}
END_TEST

static int quartic_well(void *user, csrd_force_request *request)
{
    for (int64_t k = 0; k < 3 * request->count; k++) {
        request->energy += *(double *)user * pow(request->position[k], 4) / 4;
        request->force[k] = -*(double *)user * pow(request->position[k], 3);
    }
    return 0;
}

START_TEST(outside_forces_have_their_formulas)
{
    gas g = gas_in(2 + _i, false);
    const double centres[2][3] = {{1, -2, 0.5}, {-20, 3, 1}};
    csrd_interaction_options trap = terms_of(CSRD_INTERACTION_TRAP, 2, (const int64_t[]){4, 9});
    trap.potential = potential_of(CSRD_POTENTIAL_HARMONIC, 3, 0);
    trap.points = *centres;
    trap.along[CSRD_Y] = false;
    csrd_interaction_options pull = terms_of(CSRD_INTERACTION_PULL, 1, (const int64_t[]){7});
    pull.force[CSRD_Y] = 1.5;
    csrd_interaction_options own = csrd_interaction_defaults(CSRD_INTERACTION_CALLBACK);
    own.callback = quartic_well;
    own.user = &(double){1e-3};
    double expected = -1.5 * g.list[7].position[CSRD_Y];
    for (int axis = 0; axis < g.box.dim; axis++) {
        for (int k = 0; k < 2 && axis != CSRD_Y; k++)
            expected += 1.5 * pow(g.list[trap.members[k]].position[axis] - centres[k][axis], 2);
        for (int k = 0; k < BEADS; k++)
            expected += 1e-3 * pow(g.list[k].position[axis], 4) / 4;
    }
    new_interaction(g.fluid, trap);
    new_interaction(g.fluid, pull);
    new_interaction(g.fluid, own);
    assert_near(potential_energy(g.fluid), expected, 1e-9);
    assert_forces_are_gradients(&g);
}
END_TEST

/* A dumbbell that points along (3, 4) across a face speeds up that way, at force over mass. */
START_TEST(propulsion_points_from_tail_to_head)
{
    csrd_fluid_options options = box_options(8, 8, 0);
    options.empty = true;
    csrd_fluid *fluid = new_fluid(options);
    csrd_beads *beads =
        new_beads(fluid, 2, (csrd_bead[]){{{7.7, 1}, .mass = 2}, {{0.3, 1.8}, .mass = 2}});
    csrd_interaction_options active =
        terms_of(CSRD_INTERACTION_PROPULSION, 1, (const int64_t[]){0, 1});
    active.strength = 6;
    new_interaction(fluid, active);
    run_steps(fluid, 10);
    csrd_bead *now = all_beads(beads);
    for (int k = 0; k < 2; k++) {
        assert_near(now[k].velocity[CSRD_X], 0.6 * 1.5, 1e-8);
        assert_near(now[k].velocity[CSRD_Y], 0.8 * 1.5, 1e-8);
    }
    free(now);
    destroy_with_attachments(fluid);
}
END_TEST

/* In the frame of the trap it is a plain oscillator that starts at the centre. */
START_TEST(a_moving_trap_carries_its_member)
{
    csrd_fluid_options options = box_options(8, 8, 8);
    options.empty = true;
    csrd_fluid *fluid = new_fluid(options);
    csrd_body sphere = made_free(sphere_at(1, 2, 3, 1), 3);
    sphere.mass = 4;
    csrd_beads *beads = _i == 0 ? new_beads(fluid, 1, &(csrd_bead){{1, 2, 3}, .mass = 4}) : NULL;
    csrd_bodies *bodies = _i == 1 ? new_bodies_keeping_solvent(fluid, 1, &sphere) : NULL;
    csrd_interaction_options trap = terms_of(CSRD_INTERACTION_TRAP, 1, &(int64_t){0});
    trap.first.things = _i;
    trap.potential = potential_of(CSRD_POTENTIAL_HARMONIC, 36, 0);
    trap.velocity[CSRD_X] = 2;
    csrd_interaction *held = new_interaction(fluid, trap);
    assert_ok(csrd_fluid_set_substeps(fluid, 100, &test_error));
    for (int step = 0; step < 60; step++)
        assert_ok(csrd_fluid_stream(fluid, 0.1, &test_error));
    csrd_bead bead = {0};
    if (beads)
        assert_ok(csrd_beads_get(beads, 0, 1, &bead, &test_error));
    /* Its phase is off by (ωh)²/24 of the 18 radians. */
    assert_near(bodies ? body_of(bodies, 0).position[CSRD_X] : bead.position[CSRD_X],
                13 - 2 * sin(18) / 3, 1e-5);
    assert_ok(csrd_interaction_get_options(held, &trap, &test_error));
    assert_near(trap.points[CSRD_X], 13, 1e-12);
    destroy_with_attachments(fluid);
}
END_TEST

/* A bead and a sphere, each 0.7 from a wall, a post, a cylinder and a container in turn. */
START_TEST(surfaces_are_felt_from_their_distance)
{
    csrd_fluid_options options = box_options(14, 12, 4);
    options.empty = true;
    csrd_fluid *fluid = new_fluid(options);
    const csrd_things things[] = {CSRD_THINGS_WALLS, CSRD_THINGS_OBSTACLES, CSRD_THINGS_CONTAINERS,
                                  CSRD_THINGS_CONTAINERS};
    const double x = (double[]){13.3, 10.7, 10.7, 9.3}[_i];
    csrd_body solids[] = {made_free(sphere_at(x, 6, 3, 0.5), 3),
                          made_pipe(sphere_at(7, 6, 0, 3), 3)};
    solids[1].hollow = _i == 3;
    const figure post = round_figure(2, (const double[]){7, 6, 0}, 3);
    if (_i == 0)
        new_wall(fluid, face_options(CSRD_X, CSRD_HIGH));
    if (_i == 1)
        obstacle_like(fluid, post, NULL);
    csrd_bodies *bodies = new_bodies_keeping_solvent(fluid, 1 + (_i >= 2), solids);
    csrd_beads *beads = new_beads(fluid, 1, &(csrd_bead){{x, 6, 1}, .mass = solids->mass});
    const csrd_potential soft = {CSRD_POTENTIAL_SCREENED_COULOMB, 2, 1, 1.5};
    new_pair(fluid, CSRD_THINGS_BEADS, things[_i], soft);
    new_pair(fluid, CSRD_THINGS_BODIES, things[_i], soft);
    /* An obstacle's voxels put its surface off by up to an eighth of their side squared, over its
     * radius. The force is 3.4 there. */
    const double tolerance = _i == 1 ? 2 * 3.5 * 0.25 * 0.25 / 8 / 3 : 1e-9;
    assert_near(potential_energy(fluid), 2 * 2 * (exp(-0.7) / 0.7 - exp(-1.5) / 1.5), tolerance);
    assert_ok(csrd_fluid_stream(fluid, 1e-4, &test_error));
    const double kick =
        (_i % 3 == 0 ? -1 : 1) * 2 * exp(-0.7) / 0.7 * (1 + 1 / 0.7) * 1e-4 / solids->mass;
    csrd_bead bead;
    assert_ok(csrd_beads_get(beads, 0, 1, &bead, &test_error));
    assert_near(bead.velocity[CSRD_X] / kick, 1, tolerance + 1e-6);
    assert_near(body_of(bodies, 0).velocity[CSRD_X] / kick, 1, tolerance + 1e-6);
    destroy_with_attachments(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("energies of beads", &tests);
    tcase_add_loop_test(tests, pairs_have_their_formulas, 0, 20);
    tcase_add_test(tests, the_newest_core_acts_and_other_families_add);
    tcase_add_loop_test(tests, bonds_have_their_formulas, 0, 12);
    tcase_add_loop_test(tests, bending_has_its_formula, 0, 4);
    tcase_add_loop_test(tests, outside_forces_have_their_formulas, 0, 2);
    tcase_add_test(tests, propulsion_points_from_tail_to_head);
    tcase_add_loop_test(tests, a_moving_trap_carries_its_member, 0, 2);
    tcase_add_loop_test(tests, surfaces_are_felt_from_their_distance, 0, 4);
    return suite;
}
