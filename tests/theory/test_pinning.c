/* The half-space problem, and the pinning that is chosen from it. */
#include "base/model.h"
#include "base/random.h"
#include "support/theory.h"
#include "theory/pinning.h"
#include "theory/strain_turn.h"

#define DEGREE (CSRD_PI / 180)

static csrd_pin_choice choice_for(csrd_bulk bulk, csrd_surface_type type)
{
    csrd_pin_choice choice;
    bulk = csrd_round_bulk(&bulk);
    ck_assert(csrd_choose_pinning(&bulk, type, &choice));
    return choice;
}

/* A map of θ leaves the cells their own rotations. The tolerance is the table's, and as much again
 * for the profiles and the interpolation. */
START_TEST(without_flights_the_heights_are_those_of_a_fine_grid)
{
    test_csv table = csv_read(TEST_DATA "/slip.csv");
    ck_assert_int_gt(table.rows, 0);
    for (int row = 0; row < table.rows; row++) {
        csrd_bulk bulk = {model_of(3, 1, _i ? 0 : 0.5, csv_number(&table, row, "per_cell"), 1e-5),
                          .theta_varies = true};
        bulk.model.collision = _i ? CSRD_COLLISION_ANDERSEN : CSRD_COLLISION_SRD;
        const csrd_pin_choice choice = choice_for(bulk, CSRD_SURFACE_INSULATING);
        double normal[3] = {csv_number(&table, row, "x"), csv_number(&table, row, "y"),
                            csv_number(&table, row, "z")};
        const double length = sqrt(csrd_dot(normal, normal));
        for (int turn = 0; turn < 3; turn++) {
            const double unit[3] = {normal[turn] / length, -normal[(turn + 1) % 3] / length,
                                    normal[(turn + 2) % 3] / length};
            assert_near(csrd_at_normal(&choice.height, unit), csv_number(&table, row, "height"),
                        0.002);
        }
    }
    csv_free(&table);
}
END_TEST

/* It takes half as much of a particle's momentum as bounce-back does, which matters only with
 * flights. */
START_TEST(a_warm_surface_pins_more_cells)
{
    const csrd_bulk bulk = {model_of(3, 1, 0.5, 10, _i ? 0.2 : 1e-5), .theta_varies = true};
    const double more = choice_for(bulk, CSRD_SURFACE_WARM).lowest -
                        choice_for(bulk, CSRD_SURFACE_INSULATING).lowest;
    ck_assert(_i ? more > 0.01 : fabs(more) < 0.001);
}
END_TEST

/* As the kernel draws it: by ω about a random axis, and then by θ about z. */
static void draw_quaternion(const csrd_model *model, csrd_random *random, double q[4])
{
    const double height = 2 * csrd_random_uniform(random) - 1,
                 azimuth = 2 * CSRD_PI * csrd_random_uniform(random);
    const double z = model->dim == 3 ? height : copysign(1, height), flat = sqrt(1 - z * z);
    const double sine = sqrt(2) * sin(model->omega / 2), w = sqrt(2) * cos(model->omega / 2);
    const double x = sine * flat * cos(azimuth), y = sine * flat * sin(azimuth);
    const double c = cos(model->theta / 2), s = sin(model->theta / 2);
    q[0] = c * x - s * y;
    q[1] = c * y + s * x;
    q[2] = c * sine * z + s * w;
    q[3] = c * w - s * sine * z;
}

/* The last two have rotations that are too small to be turned. */
START_TEST(a_turn_has_the_mean_loss_that_it_was_found_for)
{
    static const struct {
        int dim;
        double omega, theta;
        csrd_axial loss;
    } cases[] = {{3, 60, 30, {0.65 - 0.45 * I, 0.55}},
                 {3, 60, 90, {1 - 0.65 * I, 0.35}},
                 {3, 130, 0, {1.2, 1.2}},
                 {3, 60, -30, {0.5 + 0.2 * I, 0.5}},
                 {2, 60, 30, {1.2 - 0.5 * I, 0}},
                 {3, 40, 40, {0.5 - 0.3 * I, 0.3}},
                 {2, 40, 40, {0.6 - 0.2 * I, 0}}};
    const int draws = 200000;
    const double hand = copysign(1, cases[_i].theta);
    csrd_model model =
        model_of(cases[_i].dim, cases[_i].omega * DEGREE, fabs(cases[_i].theta) * DEGREE, 10, 0.1);
    csrd_pin_turn turn;
    ck_assert(csrd_find_turn(&model, cases[_i].loss, &turn));
    model.theta *= hand;
    csrd_random random = csrd_random_open(1, CSRD_RANDOM_PIN, 0, 0);
    double even = 0, odd = 0, parallel = 0, q[4];
    for (int k = 0; k < draws; k++) {
        draw_quaternion(&model, &random, q);
        (void)csrd_apply_turn(&turn, csrd_random_uniform(&random), hand, q);
        ck_assert(fabs(csrd_dot(q, q) + q[3] * q[3] - 2) < 1e-12);
        even += (q[1] * q[1] + q[2] * q[2]) / draws;
        odd += q[3] * q[2] / draws;
        parallel += (q[0] * q[0] + q[1] * q[1]) / draws;
    }
    const double error =
        1 / sqrt(draws); /* no term is further than 1 from the middle of its range */
    assert_near(even, creal(cases[_i].loss.plane), 4 * error);
    assert_near(odd, -hand * cimag(cases[_i].loss.plane), 4 * error);
    assert_near(parallel, cases[_i].loss.parallel, 4 * error);
}
END_TEST

/* The traction on a plane, from a shear across it, has an odd part that is a cross product. In a
 * full cell that vector is the turn's. */
START_TEST(a_strain_turn_is_as_odd_as_the_bulk_over_any_surface)
{
    csrd_model model = model_of(3, 2, 1, 1e6, 0.01);
    model.collision = CSRD_COLLISION_SRD_STRAIN;
    const csrd_theory t = predict_with(model, MOLECULAR_CHAOS);
    const csrd_pin_turn turn = csrd_turn_with_loss((csrd_axial){1 - 0.5 * I, 1});
    static const double normals[][3] = {{0, 0, 1}, {0, -1, 0}, {0.6, 0, 0.8}, {0.48, -0.64, -0.6}};
    for (int k = 0; k < COUNT_OF(normals); k++) {
        const double *n = normals[k];
        double axis[3];
        const double bias = csrd_find_turn_axis(&turn, n, axis);
        for (int e = 0; e < 3; e++) {
            const int a = (e + 1) % 3, c = (e + 2) % 3;
            double odd = 0;
            for (int i = 0; i < 9; i++)
                odd += n[i / 3] * n[i % 3] / 2 *
                       (t.viscosity_tensor[a][i / 3][c][i % 3] -
                        t.viscosity_tensor[c][i / 3][a][i % 3]);
            assert_near(odd / t.viscosity_odd, axis[e] * bias / 0.5, 0.01); /* the sample's error */
        }
    }
}
END_TEST

START_TEST(no_turn_is_stronger_than_a_half_turn)
{
    const csrd_model model = model_of(3, 1, 0.5, 10, 0.1);
    csrd_pin_turn turn = {0};
    ck_assert(!csrd_find_turn(&model, (csrd_axial){1.5, 1.5}, &turn));
    ck_assert(!csrd_find_turn(&model, (csrd_axial){0.7 - 0.7 * I, 0.6}, &turn));
    ck_assert(!turn.applies);
}
END_TEST

static double any_of(csrd_random *random, const double *values, int count)
{
    return values[csrd_random_bits(random) % (uint64_t)count];
}

/* The fluids include gases, near vacuums, and those that never relax. */
START_TEST(any_fluid_gets_a_choice_that_the_search_for_cells_can_use)
{
    static const double angles[] = {0, 1e-7, 0.1, 1, CSRD_PI / 2, 2.5, CSRD_PI, -4, 2 * CSRD_PI};
    static const double densities[] = {1e-6, 0.3, 3, 10, 1e9},
                        steps[] = {1e-12, 0.02, 0.1, 0.7, 1e6};
    csrd_random random = csrd_random_open(1, CSRD_RANDOM_PIN, _i, 0);
    for (int trial = 0; trial < (csrd_is_angular(_i) ? 12 : 150); trial++) {
        csrd_bulk bulk = {csrd_model_defaults(), trial % 2};
        bulk.model.collision = _i;
        bulk.model.dim = 2 + trial / 2 % 2;
        bulk.model.omega = any_of(&random, angles, COUNT_OF(angles));
        bulk.model.theta = !csrd_is_andersen(_i) ? any_of(&random, angles, COUNT_OF(angles)) : 0;
        bulk.model.per_cell = any_of(&random, densities, COUNT_OF(densities));
        bulk.model.dt = any_of(&random, steps, COUNT_OF(steps));
        const csrd_pin_choice choice = choice_for(bulk, trial % 3);
        ck_assert_double_ge(choice.inset, 0);
        ck_assert_double_le(choice.inset, sqrt(3)); /* no pinned cell reaches further */
        ck_assert(choice.turn.with_theta >= 0 && choice.turn.with_theta <= 1);
        if (trial % 3 == CSRD_SURFACE_POROUS)
            continue;
        ck_assert(choice.lowest >= -0.125 && choice.lowest <= choice.highest &&
                  choice.highest <= 0.5);
        ck_assert(choice.volume > 0.03 && choice.volume < 1 && choice.strength > 0 &&
                  isfinite(choice.strength));
    }
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("the choice of pinning", &tests);
    tcase_add_loop_test(tests, without_flights_the_heights_are_those_of_a_fine_grid, 0, 2);
    tcase_add_loop_test(tests, a_turn_has_the_mean_loss_that_it_was_found_for, 0, 7);
    tcase_add_loop_test(tests, a_warm_surface_pins_more_cells, 0, 2);
    tcase_add_test(tests, a_strain_turn_is_as_odd_as_the_bulk_over_any_surface);
    tcase_add_test(tests, no_turn_is_stronger_than_a_half_turn);
    tcase_add_loop_test(tests, any_fluid_gets_a_choice_that_the_search_for_cells_can_use, 0,
                        CSRD_LAST_COLLISION + 1);
    return suite;
}
