/* Solvent under a force that has a potential, among insulating surfaces. */
#include "support/blocks.h"
#include "support/hard_spheres.h"
#include "support/replica.h"

#include <gsl/gsl_sf_bessel.h>
#include <stdio.h>

#define SIDE 6
#define PULL 0.5 /* kT a cell, along y */
#define WAVE_NUMBER (2 * CSRD_PI / SIDE)
#define PHASE 1.0 /* so that a wave of force has both a value and a slope at the walls */

typedef enum setting {
    SLIP_WALLS,
    NO_SLIP_WALLS,
    FIXED_SPHERE,
    FREE_SPHERES,
    HOLLOW_SPHERE,
    NO_SURFACE,
    SETTINGS
} setting;

static const char *const names[SETTINGS] = {
    "slip walls",      "no-slip walls", "walls and a fixed sphere", "walls and free spheres",
    "a hollow sphere", "no surface"};

static scene scene_for(setting which, int dim, double dt)
{
    scene s =
        scene_in_box(scene_model(dim, dim == 3 ? 3 : 10, dt, CSRD_PI / 2, 0.7), SIDE, SIDE, SIDE);
    csrd_body body = sphere_at(SIDE / 2.0, SIDE / 2.0, dim == 3 ? SIDE / 2.0 : 0, 2);
    if (which <= FREE_SPHERES)
        scene_add_walls(&s, CSRD_Y, which == SLIP_WALLS, 0);
    if (which == HOLLOW_SPHERE) {
        body.hollow = true;
        body.radius = SIDE / 2.0;
    }
    if (which == FIXED_SPHERE || which == HOLLOW_SPHERE)
        scene_place(&s, body);
    for (int k = 0; which == FREE_SPHERES && k < 2; k++) {
        csrd_body *sphere = scene_add_free_sphere(&s, 1, k ? 2 : 20);
        sphere->force[CSRD_Y] = -PULL * sphere->mass / 2;
        sphere->slip = k;
    }
    return s;
}

typedef struct rig {
    replica *run;
    csrd_force *force;
    csrd_force_options options;
} rig;

static double potential(const rig *r, double y)
{
    return r->options.amplitude[CSRD_Y] * cos(WAVE_NUMBER * y + PHASE) / WAVE_NUMBER -
           r->options.uniform[CSRD_Y] * y;
}

/* The solvent starts with Boltzmann's density, or else it would warm as it settled. */
static rig new_rig(const scene *s, csrd_force_options options, gsl_rng *random)
{
    rig r = {replica_create(s, random), .options = options};
    snapshot *solvent = &r.run->solvent;
    const double lowest = -options.amplitude[CSRD_Y] / WAVE_NUMBER;
    for (int64_t i = 0; i < solvent->count; i++)
        while (gsl_rng_uniform(random) > exp(lowest - potential(&r, solvent->position[i][CSRD_Y])))
            draw_point_in_fluid(&r.run->now, true, random, solvent->position[i]);
    write_snapshot(r.run->fluid, solvent);
    assert_ok(csrd_force_create(r.run->fluid, &options, &r.force, &test_error));
    return r;
}

static void destroy_rig(rig *r)
{
    ck_assert_int_eq(replica_mishaps(r->run), 0);
    csrd_force_destroy(r->force);
    replica_destroy(r->run);
}

/* Kinetic plus potential, up to a constant, for each particle. */
static double energy_of(const rig *r)
{
    const snapshot *solvent = &r->run->solvent;
    double energy = replica_energy_gained(r->run);
    for (int64_t i = 0; i < solvent->count; i++)
        energy += potential(r, solvent->position[i][CSRD_Y]);
    return energy / (double)solvent->count;
}

static double energy_gained_in(const rig *r, int steps)
{
    const double before = energy_of(r);
    replica_run(r->run, steps);
    return energy_of(r) - before;
}

static csrd_force_options gravity(void)
{
    csrd_force_options options = csrd_force_defaults();
    options.uniform[CSRD_Y] = -PULL;
    return options;
}

START_TEST(a_uniform_force_keeps_the_energy)
{
    gsl_rng *random = gsl_rng_alloc(gsl_rng_taus2);
    double worst = 0;
    for (int k = 0; k < 4; k++) {
        const scene s = scene_for(_i, 2 + k % 2, k < 2 ? 0.1 : 1);
        rig r = new_rig(&s, gravity(), random);
        const double gained = energy_gained_in(&r, 2000);
        assert_near(gained, 0, rounding(1e-9, 1e-5));
        worst = fmax(worst, fabs(gained));
        destroy_rig(&r);
    }
    printf("uniform force, %s: a particle's energy changes by at most %.0e kT in 2000 steps\n",
           names[_i], worst);
    (void)fflush(stdout);
    gsl_rng_free(random);
}
END_TEST

START_TEST(solvent_follows_the_barometric_law)
{
    const int samples = 1000;
    gsl_rng *random = gsl_rng_alloc(gsl_rng_taus2);
    scene s = scene_for(NO_SLIP_WALLS, 2, 1);
    s.walls[CSRD_LOW].kT = s.walls[CSRD_HIGH].kT = 1;
    rig r = new_rig(&s, gravity(), random);
    replica_run(r.run, 1000);
    double blocks[BLOCKS] = {0};
    for (int sample = 0; sample < BLOCKS * samples; sample++) {
        replica_run(r.run, 3);
        for (int64_t i = 0; i < s.points; i++)
            blocks[sample / samples] += r.run->solvent.position[i][CSRD_Y];
    }
    const double expected = 1 / PULL - SIDE / expm1(PULL * SIDE);
    const block_mean height = mean_of_blocks(blocks, expected * samples * (double)s.points);
    printf("solvent's mean height / the barometric law's: %.4f ± %.4f\n", height.value,
           height.error);
    (void)fflush(stdout);
    assert_agrees(height, 1, 0);
    ck_assert_double_lt(height.error, 0.002);
    destroy_rig(&r);
    gsl_rng_free(random);
}
END_TEST

/* In kT for each particle and unit of time. Each block is a run of its own, too short to change the
 * temperature much. */
static block_mean heating_by_wave(setting which, double dt, gsl_rng *random)
{
    const int steps = (int)lround(fmin(50, 5 / (dt * dt)) / dt);
    const scene s = scene_for(which, 2, dt);
    csrd_force_options wave = csrd_force_defaults();
    wave.amplitude[CSRD_Y] = PULL;
    wave.waves[CSRD_Y] = 1;
    wave.phase = PHASE;
    double blocks[BLOCKS];
    for (int block = 0; block < BLOCKS; block++) {
        rig r = new_rig(&s, wave, random);
        blocks[block] = energy_gained_in(&r, steps);
        destroy_rig(&r);
    }
    return mean_of_blocks(blocks, steps * dt);
}

/* A flight takes the force half way along its line, which a bounce leaves. To leading order each
 * bounce off a flat wall so loses slope·kT·dt²/(3·mass), where the slope is that of the normal
 * force along the normal. */
static double heating_at_flat_walls(double dt)
{
    const double depth = PULL / WAVE_NUMBER, slope = PULL * WAVE_NUMBER * cos(PHASE);
    const double density = exp(-depth * cos(PHASE)) / (SIDE * gsl_sf_bessel_I0(depth));
    return -2 * density / sqrt(2 * CSRD_PI) * slope * dt * dt / 3;
}

START_TEST(a_varying_force_drifts_at_surfaces_as_the_step_squared)
{
    static const double steps[] = {0.05, 0.1, 0.5, 1};
    gsl_rng *random = gsl_rng_alloc(gsl_rng_taus2);
    block_mean drift[COUNT_OF(steps)];
    printf("sinusoidal force, %s: kT gained by a particle in unit time\n", names[_i]);
    for (int k = 0; k < COUNT_OF(steps); k++) {
        drift[k] = heating_by_wave(_i, steps[k], random);
        printf("    dt %.2f: %9.2e ± %.1e\n", steps[k], drift[k].value, drift[k].error);
    }
    (void)fflush(stdout);
    const double flat = heating_at_flat_walls(steps[0]);
    ck_assert_double_lt(drift[0].error, fabs(flat) / 4);
    if (_i == SLIP_WALLS || _i == NO_SLIP_WALLS)
        assert_agrees(drift[0], flat, 0);
    else /* curved surfaces add nothing of a larger order, and the bulk adds nothing */
        assert_agrees(drift[0], 0, _i == NO_SURFACE ? 0 : fabs(flat));
    gsl_rng_free(random);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("solvent in a potential", &tests);
    tcase_add_loop_test(tests, a_uniform_force_keeps_the_energy, 0, NO_SURFACE);
    tcase_add_test(tests, solvent_follows_the_barometric_law);
    tcase_add_loop_test(tests, a_varying_force_drifts_at_surfaces_as_the_step_squared, 0, SETTINGS);
    return suite;
}
