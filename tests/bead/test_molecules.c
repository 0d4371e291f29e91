/* Growing molecules, and finding them among the bonds. */
#include "support/polymers.h"
#include "support/snapshot.h"

static double distance_between(const box_shape *box, const double a[3], const double b[3])
{
    double square = 0;
    for (int axis = 0; axis < box->dim; axis++)
        square += pow(nearest_image(box, axis, a[axis] - b[axis]), 2);
    return sqrt(square);
}

/* Nearer than 0.8 is 43 kT, and a bond of 1.2 has 14 kT more than usual. */
static void assert_no_overlaps(csrd_fluid *fluid, csrd_beads *beads, int64_t bonds_expected)
{
    const box_shape box = shape_of_box(fluid);
    const int64_t count = csrd_beads_count(beads);
    csrd_bead *list = all_beads(beads);
    int64_t(*bonds)[2] = calloc(count, sizeof *bonds), bond_count;
    double nearest = INFINITY, longest = 0;
    for (int64_t i = 0; i < count; i++)
        for (int64_t j = 0; j < i; j++)
            nearest = fmin(nearest, distance_between(&box, list[i].position, list[j].position));
    assert_ok(csrd_beads_get_bonds(beads, count, *bonds, &bond_count, &test_error));
    ck_assert_int_eq(bond_count, bonds_expected);
    for (int64_t k = 0; k < bond_count; k++)
        longest = fmax(longest, distance_between(&box, list[bonds[k][0]].position,
                                                 list[bonds[k][1]].position));
    ck_assert_double_gt(nearest, 0.8);
    ck_assert_double_lt(longest, 1.2);
    free(bonds);
    free(list);
}

/* Were they left as they were packed, the solvent would warm by 7%. */
START_TEST(a_dense_solution_starts_clear_and_at_the_temperature)
{
    const int architecture = _i % 3, size = architecture == CSRD_ARCHITECTURE_STAR ? 16 : 15;
    csrd_fluid *fluid = new_fluid(_i < 3 ? box_options(10, 10, 12) : box_options(40, 30, 0));
    csrd_beads *beads =
        new_polymers(fluid, polymers_of(fluid, architecture, 960 / size, size == 16 ? 5 : size));
    ck_assert_int_eq(csrd_beads_count(beads), 960);
    assert_no_overlaps(fluid, beads,
                       architecture == CSRD_ARCHITECTURE_RING ? 960 : 960 - 960 / size);
    const csrd_totals totals = totals_with_beads(fluid, beads, NULL);
    assert_near(hypot(totals.momentum[CSRD_X], totals.momentum[CSRD_Y]), 0, 1e-9);
    run_steps(fluid, 150);
    /* The beads have about 2.5 kT of heat capacity each, and scatter by that at both ends. */
    assert_near(fluid_totals(fluid).temperature, 1,
                4 * sqrt(2 * 2.5 * 960) / (12000 * (_i < 3 ? 1.5 : 1)));
    destroy_with_attachments(fluid);
}
END_TEST

/* A pipe with a post across it, a sphere in it, and then more molecules among the first. */
START_TEST(molecules_fit_among_solids_and_earlier_ones)
{
    csrd_fluid_options options = box_options(14, 14, 8);
    options.model.per_cell = 1;
    csrd_fluid *fluid = new_fluid(options);
    new_wall(fluid, face_options(CSRD_Z, CSRD_LOW));
    csrd_obstacle *post =
        obstacle_like(fluid, round_figure(2, (const double[]){4, 7, 0}, 1.5), NULL);
    const csrd_body solids[] = {made_pipe(sphere_at(7, 7, 0, 6.5), 3),
                                made_free(sphere_at(9, 7, 4, 2), 3)};
    csrd_bodies *bodies = new_bodies(fluid, 2, solids);
    new_pair(fluid, CSRD_THINGS_BEADS, CSRD_THINGS_WALLS, kg_pair(fluid));
    csrd_beads *beads =
        new_polymers(fluid, polymers_of(fluid, _i, 20, _i == CSRD_ARCHITECTURE_STAR ? 5 : 16));
    csrd_bead *first = all_beads(beads);
    const csrd_polymer_options more = polymers_of(fluid, CSRD_ARCHITECTURE_CHAIN, 16, 5);
    assert_ok(csrd_beads_grow(beads, &more, NULL, &test_error));
    csrd_bead *list = all_beads(beads);
    assert_no_overlaps(fluid, beads, (_i == CSRD_ARCHITECTURE_RING ? 320 : 300) + 64);
    for (int k = 0; k < 400; k++) {
        ck_assert(k >= 320 || memcmp(&first[k], &list[k], offsetof(csrd_bead, type)) == 0);
        assert_points_clear(fluid, bodies, 1, &list[k].position);
        ck_assert_double_gt(distance_from_obstacle(post, list[k].position), 0);
        ck_assert_double_lt(fabs(list[k].position[CSRD_Z] - 4), 3.2);
    }
    const csrd_body sphere = body_of(bodies, 1);
    ck_assert(sphere.motion == CSRD_MOTION_FREE && sphere.position[CSRD_X] == 9);
    assert_near(impulse_on(bodies, 1).momentum[CSRD_X], 0, 0);
    run_steps(fluid, 3);
    free(first);
    free(list);
    destroy_with_attachments(fluid);
}
END_TEST

/* Gauss's integral, with the second ring at its nearest image. */
static double linking_number(const box_shape *box, const csrd_bead *a, const csrd_bead *b, int size)
{
    double sum = 0, shift[3];
    for (int axis = 0; axis < 3; axis++) {
        const double apart = b->position[axis] - a->position[axis];
        shift[axis] = nearest_image(box, axis, apart) - apart;
    }
    for (int k = 0; k < size * size; k++) {
        const int i = k / size, j = k % size;
        double da[3], db[3], r[3];
        for (int axis = 0; axis < 3; axis++) {
            da[axis] = a[(i + 1) % size].position[axis] - a[i].position[axis];
            db[axis] = b[(j + 1) % size].position[axis] - b[j].position[axis];
            r[axis] =
                a[i].position[axis] - b[j].position[axis] - shift[axis] + (da[axis] - db[axis]) / 2;
        }
        sum += (r[0] * (da[1] * db[2] - da[2] * db[1]) + r[1] * (da[2] * db[0] - da[0] * db[2]) +
                r[2] * (da[0] * db[1] - da[1] * db[0])) /
               pow(r[0] * r[0] + r[1] * r[1] + r[2] * r[2], 1.5);
    }
    return sum / (4 * CSRD_PI);
}

START_TEST(rings_are_not_linked)
{
    enum {
        RINGS = 20,
        SIZE = 40
    };
    csrd_fluid_options options = box_options(10, 10, 10);
    options.empty = true;
    csrd_fluid *fluid = new_fluid(options);
    csrd_bead *list =
        all_beads(new_polymers(fluid, polymers_of(fluid, CSRD_ARCHITECTURE_RING, RINGS, SIZE)));
    const box_shape box = shape_of_box(fluid);
    for (int a = 0; a < RINGS; a++)
        for (int b = 0; b < a; b++)
            assert_near(linking_number(&box, &list[a * SIZE], &list[b * SIZE], SIZE), 0, 0.5);
    csrd_bead linked[2][SIZE] = {0};
    for (int k = 0; k < SIZE; k++) {
        linked[1][k].position[0] = 2 + (linked[0][k].position[0] = 2 * cos(2 * CSRD_PI * k / SIZE));
        linked[1][k].position[2] = linked[0][k].position[1] = 2 * sin(2 * CSRD_PI * k / SIZE);
    }
    ck_assert_double_gt(fabs(linking_number(&box, linked[0], linked[1], SIZE)), 0.5);
    free(list);
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(chains_start_where_they_are_grafted)
{
    enum {
        CHAINS = 6
    };
    csrd_fluid *fluid = new_fluid(box_options(12, 12, _i ? 4 : 0));
    new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
    double starts[CHAINS][3] = {0};
    for (int k = 0; k < CHAINS; k++)
        starts[k][CSRD_X] = 2 * k;
    csrd_polymer_options brush = polymers_of(fluid, CSRD_ARCHITECTURE_CHAIN, CHAINS, 8);
    brush.starts = *starts;
    csrd_beads *beads = new_polymers(fluid, brush);
    csrd_bead *list = all_beads(beads);
    for (int k = 0; k < CHAINS; k++)
        ck_assert_mem_eq(list[8 * k].position, starts[k], sizeof *starts);
    assert_no_overlaps(fluid, beads, 7 * CHAINS);
    run_steps(fluid, 3);
    free(list);
    destroy_with_attachments(fluid);
}
END_TEST

static int cancel(void *user, double fraction)
{
    return fraction > *(double *)user;
}

START_TEST(molecules_without_room_or_leave_change_nothing)
{
    csrd_fluid *fluid = new_fluid(box_options(4, 4, 4));
    csrd_beads *beads = new_polymers(fluid, polymers_of(fluid, CSRD_ARCHITECTURE_CHAIN, 1, 5));
    const saved_bytes before = snapshot_of(fluid);
    const csrd_polymer_options more = polymers_of(fluid, _i == 1, _i < 2 ? 30 : 2, 5);
    const csrd_progress progress = {cancel, &(double){_i < 2 ? 1 : 0.6}};
    assert_fails(csrd_beads_grow(beads, &more, &progress, &test_error),
                 _i < 2 ? CSRD_ERROR_RANGE : CSRD_ERROR_CANCELLED, _i < 2 ? "no room" : "cancel");
    assert_same_snapshots(before, snapshot_of(fluid));
    destroy_with_attachments(fluid);
}
END_TEST

/* Beads 1, 3 and 4 lie in a row along y, which has been wrapped across a sliding face. */
START_TEST(a_molecule_is_whole_across_faces)
{
    csrd_fluid_options options = box_options(8, 8, 0);
    options.empty = true;
    csrd_fluid *fluid = new_fluid(options);
    csrd_shear *shear;
    assert_ok(
        csrd_shear_create(fluid, &(csrd_shear_options){CSRD_X, CSRD_Y, 0.25}, &shear, &test_error));
    run_steps(fluid, 10);
    csrd_beads *beads = new_beads(fluid, 5,
                                  (csrd_bead[]){{{5, 5}, .mass = 1},
                                                {{3, 6.5}, {0.5}, 1},
                                                {{6, 3}, .mass = 1},
                                                {{1, 0.5}, {-1.5}, 1},
                                                {{3, 7.5}, {0.5}, 2}});
    csrd_interaction_options bonds =
        terms_of(CSRD_INTERACTION_BOND, 2, (const int64_t[]){3, 4, 4, 1});
    bonds.potential = kg_bond(fluid);
    new_interaction(fluid, bonds);
    int64_t count;
    csrd_molecule *all = all_molecules(beads, &count), row = all[1];
    csrd_bead *list = all_beads(beads);
    ck_assert(count == 3 && row.beads == 3 && row.mass == 4);
    ck_assert(list[2].molecule == 2 && list[3].molecule == 1);
    assert_near(hypot(row.position[CSRD_X] - 3, row.position[CSRD_Y] - 7.5), 0, 1e-12);
    assert_near(row.velocity[CSRD_X], 0.5, 1e-12);
    assert_near(row.gyration[CSRD_Y][CSRD_Y], 0.5, 1e-12);
    assert_near(fabs(row.gyration[CSRD_X][CSRD_X]) + fabs(row.gyration[CSRD_X][CSRD_Y]), 0, 1e-12);
    free(all);
    free(list);
    destroy_with_attachments(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("molecules", &tests);
    tcase_add_loop_test(add_long_case(suite), a_dense_solution_starts_clear_and_at_the_temperature,
                        0, 6);
    tcase_add_loop_test(tests, molecules_fit_among_solids_and_earlier_ones, 0, 3);
    tcase_add_test(tests, rings_are_not_linked);
    tcase_add_loop_test(tests, chains_start_where_they_are_grafted, 0, 2);
    tcase_add_loop_test(tests, molecules_without_room_or_leave_change_nothing, 0, 3);
    tcase_add_test(tests, a_molecule_is_whole_across_faces);
    return suite;
}
