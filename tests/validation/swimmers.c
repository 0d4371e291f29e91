/* Catalytic swimmers against the continuum, whose source is the rate of conversion that they had.
 */
#include "support/chemistry.h"
#include "support/layers.h"
#include "support/swimmer.h"

#include <stdio.h>

#define DECAY 0.04
#define STRIDE 10 /* steps */
#define SAMPLES 12000

static const double energies[] = {-0.6, 0.6, 0};

static csrd_body body_for(const swimmer *s, csrd_sphere spheres[2])
{
    const csrd_layer layer = {s->width, {0, s->energy}};
    csrd_body body = made_free(sphere_at(9, 9, 9, s->radius), 3);
    if (s->partner_radius == 0) {
        body.layer = layer;
        body.conversion = (csrd_conversion){0.06, A, B};
        body.cap = CSRD_PI / 2;
        return body;
    }
    const double share = 1 / (1 + pow(s->radius / s->partner_radius, 3));
    spheres[0] = (csrd_sphere){s->radius, {-share * s->distance}, .layer = layer};
    spheres[1] =
        (csrd_sphere){s->partner_radius, {(1 - share) * s->distance}, .conversion = {0.16, A, B}};
    body.shape = CSRD_SHAPE_CLUSTER;
    body.spheres = spheres;
    body.sphere_count = 2;
    body.mass /= 1 - share;
    body.inertia = 0;
    return body;
}

/* Along its heading, against the solvent, which has the opposite momentum. */
static csrd_mean measure_speed(csrd_fluid *fluid, const csrd_bodies *bodies, int count)
{
    static double speeds[SAMPLES];
    const csrd_model model = fluid_model(fluid);
    const double recoil = 1 + body_of(bodies, 0).mass / csrd_fluid_particle_count(fluid);
    for (int k = 0; k < count; k++) {
        const csrd_body before = body_of(bodies, 0);
        run_steps(fluid, STRIDE);
        const csrd_body after = body_of(bodies, 0);
        speeds[k] = 0;
        for (int axis = 0; axis < 3; axis++)
            speeds[k] += recoil * (after.position[axis] - before.position[axis]) *
                         (before.heading[axis] + after.heading[axis]) / (2 * STRIDE * model.dt);
    }
    csrd_mean speed;
    assert_ok(csrd_statistics_mean(count, speeds, &speed, &test_error));
    return speed;
}

static void assert_swims_as_in_the_continuum(swimmer s, int side, int index)
{
    csrd_fluid_options options = box_options(side, side, side);
    options.model.omega = CSRD_PI / 2;
    options.model.theta = 0;
    options.model.dt = 0.25;
    options.seed += index;
    csrd_fluid *fluid = new_fluid(options);
    csrd_sphere spheres[2];
    s.energy = energies[index];
    const csrd_body body = body_for(&s, spheres);
    csrd_bodies *bodies = new_bodies(fluid, 1, &body);
    const csrd_reaction decay = first_order(B, A, DECAY);
    new_reactions(fluid, 1, &decay);
    new_thermostat(fluid);
    run_steps(fluid, 1000);
    impulse_on(bodies, 0);
    const int count = s.energy == 0 ? SAMPLES / 4 : SAMPLES;
    const csrd_mean speed = measure_speed(fluid, bodies, count);

    csrd_theory theory;
    assert_ok(csrd_fluid_get_theory(fluid, &theory, &test_error));
    s.source = impulse_on(bodies, 0).converted / (count * STRIDE * options.model.dt);
    s.decay = DECAY;
    s.diffusivity = theory.diffusion_even;
    s.viscosity = theory.viscosity_even;
    s.kT = 1;
    const double expected = continuum_speed(&s);
    printf("%s, energy %+.1f: %.4f ± %.4f, and %.4f in the continuum\n",
           s.partner_radius > 0 ? "dimer" : "Janus sphere", s.energy, speed.value, speed.error,
           expected);
    assert_near(speed.value, expected, s.energy == 0 ? 3.5 * speed.error : 0.15 * fabs(expected));
    destroy_with_attachments(fluid);
}

/* Golestanian, Liverpool and Ajdari's speed: a quarter of the slip's coefficient times the flux. */
START_TEST(the_continuum_has_the_known_speed_for_a_thin_layer)
{
    const swimmer s = {100, 0.1, -0.6, .source = 2e4 * CSRD_PI, 1e-12, 1, 1, 1};
    assert_near(continuum_speed(&s) / (expm1(0.6) * 0.1 * 0.1 / 2 / 4), 1, 0.005);
}
END_TEST

START_TEST(a_janus_sphere_swims_at_the_continuums_speed)
{
    assert_swims_as_in_the_continuum((swimmer){.radius = 3, .width = 2}, 18, _i);
}
END_TEST

START_TEST(so_does_a_dimer)
{
    assert_swims_as_in_the_continuum(
        (swimmer){.radius = 2.5, .width = 2, .partner_radius = 2, .distance = 6.6}, 20, _i);
}
END_TEST

Suite *test_suite(void)
{
    TCase *janus, *dimer = tcase_create("dimer");
    Suite *suite = suite_with_case("swimmers", &janus);
    suite_add_tcase(suite, dimer);
    tcase_set_timeout(janus, 900);
    tcase_set_timeout(dimer, 900);
    tcase_add_test(janus, the_continuum_has_the_known_speed_for_a_thin_layer);
    tcase_add_loop_test(janus, a_janus_sphere_swims_at_the_continuums_speed, 0, COUNT_OF(energies));
    tcase_add_loop_test(dimer, so_does_a_dimer, 0, COUNT_OF(energies));
    return suite;
}
