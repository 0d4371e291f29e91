/* One particle at the edge of a layer. */
#include "support/layers.h"
#include "support/mechanics.h"

#define WIDTH (0.8 * CELL)
#define SHIFT 1e-8 /* covers the edge's own, which is a few hundred roundings */

/* In turn: a well from outside and from inside, and then a barrier that is low, and high. */
typedef struct crossing {
    double energy;
    bool starts_inside, passes;
} crossing;

static const crossing crossings[] = {{-1.5, false, true}, {-1.5, true, true}, {-9, true, false},
                                     {1.5, false, true},  {1.5, true, true},  {9, false, false}};

/* Along the normal, which points out of the layer, for a pair with this reduced mass. */
static double speed_after(const crossing *c, double before, double mass)
{
    const double square = before * before - 2 * (c->starts_inside ? -1 : 1) * c->energy / mass;
    ck_assert_int_eq(square > 0, c->passes);
    return c->passes ? copysign(sqrt(square), before) : -before;
}

/* It meets the edge at `place` after a quarter of the step, and moves along z or y as well. */
static void check_crossing(csrd_fluid *fluid, const crossing *c, const double place[3],
                           const double normal[3], double reduced_mass, double recoil[3])
{
    const double speed = c->starts_inside ? 1.6 : -1.6;
    const double change = (speed_after(c, speed, reduced_mass) - speed) * reduced_mass / MASS;
    double start[3], velocity[3], end[3], after[3];
    for (int axis = 0; axis < 3; axis++) {
        const double along = axis == 0 ? -0.3 * normal[1] : axis == 1 ? 0.3 * normal[0] : 0;
        velocity[axis] = speed * normal[axis] + along;
        start[axis] = place[axis] - velocity[axis] * STEP / 4;
        after[axis] = velocity[axis] + change * normal[axis];
        end[axis] = place[axis] + after[axis] * STEP * 3 / 4;
        recoil[axis] = -MASS * change * normal[axis];
    }
    snapshot one = stream_copies(fluid, 1, start, velocity);
    for (int axis = 0; axis < 3; axis++) {
        assert_near(one.velocity[0][axis], after[axis], SHIFT);
        assert_near(one.position[0][axis], end[axis], SHIFT);
    }
    free_snapshot(&one);
}

START_TEST(a_walls_edge_refracts_or_reflects)
{
    const crossing *c = &crossings[_i / 2];
    const int side = _i % 2;
    csrd_fluid *fluid = new_empty_fluid(2 + _i / 2 % 2);
    csrd_wall_options options = face_options(CSRD_Y, side);
    options.layer = (csrd_layer){WIDTH, {c->energy, 100}};
    options.velocity[CSRD_X] = 0.7;
    options.kT = SURFACE_KT;
    csrd_wall *wall = new_wall(fluid, options);
    const double place[3] = {0, CORNER + (side ? SIDE * CELL - WIDTH : WIDTH), 0};
    double recoil[3];
    check_crossing(fluid, c, place, (const double[]){0, side ? -1 : 1, 0}, MASS, recoil);
    assert_same_vector("momentum", wall_uptake(wall).momentum, recoil);
    ck_assert_double_eq(wall_uptake(wall).heat, 0);
    destroy_with_attachments(fluid);
}
END_TEST

/* The body is fixed, free, or hollow. */
START_TEST(a_spheres_edge_shares_the_step_by_the_reduced_mass)
{
    const crossing *c = &crossings[_i / 3];
    const int dim = 2 + _i / 3 % 2;
    const bool is_free = _i % 3 == 1, is_hollow = _i % 3 == 2;
    csrd_fluid *fluid = new_empty_fluid(dim);
    csrd_body body = scaled_sphere(4, 4, 4, is_hollow ? 3.5 : 1.5);
    body = is_free ? weighing(body, 3) : body;
    body.hollow = is_hollow;
    body.spin[CSRD_Z] = 0.9;
    body.layer = (csrd_layer){WIDTH, {c->energy}};
    csrd_bodies *bodies = new_bodies(fluid, 1, &body);
    const double outward = is_hollow ? -1 : 1, reach = body.radius + outward * WIDTH;
    const double place[3] = {body.position[0] + 0.6 * reach, body.position[1] - 0.8 * reach,
                             dim == 3 ? body.position[2] : 0};
    double recoil[3];
    check_crossing(fluid, c, place, (const double[]){0.6 * outward, -0.8 * outward, 0},
                   is_free ? MASS * 3 / 4 : MASS, recoil);
    const csrd_body_impulse had = impulse_on(bodies, 0);
    for (int axis = 0; axis < 3; axis++) {
        assert_near(had.momentum[axis], recoil[axis], SHIFT);
        assert_near(body_of(bodies, 0).velocity[axis], is_free * recoil[axis] / (3 * MASS), SHIFT);
    }
    ck_assert_double_eq(had.angular_momentum[CSRD_Z], 0);
    destroy_with_attachments(fluid);
}
END_TEST

/* Half way between its pole and its equator, a spheroid's edge is not that of a larger one. */
START_TEST(a_spheroids_edge_is_at_the_true_distance)
{
    csrd_fluid *fluid = new_empty_fluid(2 + _i % 2);
    csrd_body body = scaled_sphere(4, 4, 4, 0.7);
    body.shape = CSRD_SHAPE_SPHEROID;
    body.axial = 2.8 * CELL;
    body.layer = (csrd_layer){WIDTH, {crossings[_i].energy}};
    new_bodies(fluid, 1, &body);
    const double cosine = 0.96, sine = 0.28, slope = hypot(cosine / body.axial, sine / body.radius);
    const double normal[3] = {cosine / body.axial / slope, sine / body.radius / slope, 0};
    const double place[3] = {body.position[0] + body.axial * cosine + WIDTH * normal[0],
                             body.position[1] + body.radius * sine + WIDTH * normal[1],
                             _i % 2 ? body.position[2] : 0};
    check_crossing(fluid, &crossings[_i], place, normal, MASS, (double[3]){0});
    destroy_with_attachments(fluid);
}
END_TEST

/* Two wells meet in the middle of a slit. If the order of their edges were the same from both
 * sides, a slow particle could pass only one way. */
START_TEST(edges_in_one_place_are_alike_from_both_sides)
{
    double ends[2];
    for (int from = 0; from < 2; from++) {
        csrd_fluid *fluid = new_empty_fluid(2);
        for (int side = 0; side < 2; side++) {
            csrd_wall_options options = face_options(CSRD_Y, side);
            options.layer = (csrd_layer){SIDE * CELL / 2, {_i ? 9 : -9}};
            new_wall(fluid, options);
        }
        const double middle = CORNER + SIDE * CELL / 2, sign = from ? -1 : 1;
        snapshot one = stream_copies(fluid, 1, (const double[]){0, middle - sign * STEP / 4, 0},
                                     (const double[]){0, sign, 0});
        ends[from] = sign * (one.position[0][CSRD_Y] - middle);
        assert_near(fabs(one.velocity[0][CSRD_Y]), 1, ROUNDING);
        free_snapshot(&one);
        destroy_with_attachments(fluid);
    }
    assert_near(ends[0], ends[1], SHIFT);
}
END_TEST

/* The same for two that face one way, and whose steps cancel. */
START_TEST(so_are_the_edges_of_two_spheres_in_one_place)
{
    double ends[2];
    for (int from = 0; from < 2; from++) {
        csrd_fluid *fluid = new_empty_fluid(2);
        csrd_body twins[2] = {scaled_sphere(4, 4, 4, 1.5), scaled_sphere(4, 4, 4, 1.5)};
        twins[_i].layer = (csrd_layer){WIDTH, {9}};
        twins[1 - _i].layer = (csrd_layer){WIDTH, {-9}};
        new_bodies(fluid, 2, twins);
        const double edge = twins[0].position[CSRD_Y] + twins[0].radius + WIDTH,
                     sign = from ? -1 : 1;
        snapshot one = stream_copies(
            fluid, 1, (const double[]){twins[0].position[CSRD_X], edge - sign * STEP / 4, 0},
            (const double[]){0, sign, 0});
        ends[from] = sign * (one.position[0][CSRD_Y] - edge);
        assert_near(fabs(ends[from]), 3 * STEP / 4, SHIFT);
        free_snapshot(&one);
        destroy_with_attachments(fluid);
    }
    assert_near(ends[0], ends[1], SHIFT);
}
END_TEST

START_TEST(solutes_and_higher_species_feel_no_layer)
{
    csrd_fluid *fluid = new_empty_fluid(2);
    csrd_wall_options options = face_options(CSRD_Y, CSRD_LOW);
    options.layer = (csrd_layer){WIDTH, {9, 9, 9, 9, 9, 9, 9, 9}};
    const csrd_wall *wall = new_wall(fluid, options);
    double position[3] = {0, CORNER + WIDTH + STEP / 2, 0}, velocity[3] = {0, -1, 0};
    assert_ok(csrd_fluid_replace(fluid, 1, position, velocity, &(uint8_t){CSRD_LAYER_SPECIES},
                                 &test_error));
    const csrd_solutes solute = csrd_solutes_describe(1, position, velocity, 3);
    assert_ok(csrd_fluid_stream_with(fluid, &solute, STEP, &test_error));
    assert_near(position[CSRD_Y], CORNER + WIDTH - STEP / 2, ROUNDING);
    ck_assert_double_eq(wall_uptake(wall).momentum[CSRD_Y], 0);
    ck_assert_double_eq(layer_totals(fluid).energy, 0);
    destroy_with_attachments(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("edges of layers", &tests);
    tcase_add_loop_test(tests, a_walls_edge_refracts_or_reflects, 0, 2 * COUNT_OF(crossings));
    tcase_add_loop_test(tests, a_spheres_edge_shares_the_step_by_the_reduced_mass, 0,
                        3 * COUNT_OF(crossings));
    tcase_add_loop_test(tests, a_spheroids_edge_is_at_the_true_distance, 0, COUNT_OF(crossings));
    tcase_add_loop_test(tests, edges_in_one_place_are_alike_from_both_sides, 0, 2);
    tcase_add_loop_test(tests, so_are_the_edges_of_two_spheres_in_one_place, 0, 2);
    tcase_add_test(tests, solutes_and_higher_species_feel_no_layer);
    return suite;
}
