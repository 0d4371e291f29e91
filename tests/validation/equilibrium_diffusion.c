/* Einstein's relation in an odd fluid: a free sphere's diffusion tensor, with its odd part, is kT
 * times its mobility. Both are measured in one small periodic box, so its size drops out. */
#include "support/blocks.h"
#include "support/scene.h"

#include <stdio.h>

/* A small, light sphere in a thin and strongly chiral solvent diffuses fast, with a large odd part.
 */
#define RADIUS 0.7
#define MASS 3.0
#define FORCE 1.2 /* it gives under a tenth of the solvent's thermal speed */
#define LAGS 100  /* steps, in which sound and shear in this box die away */
#define STEPS_A_BLOCK 40000

/* A response across the plane of the rotation: along a push, and a quarter turn anticlockwise. */
enum {
    EVEN,
    ODD,
    PARTS
};

typedef struct rig {
    csrd_fluid *fluid;
    csrd_bodies *bodies;
    csrd_thermostat *thermostat;
    csrd_force *force;
    csrd_body body;
    double dt;
} rig;

/* The solvent feels the opposite force, so the total momentum stays zero. A thermostat takes the
 * work away, and is there without the force too, to keep the dynamics the same. */
static rig new_rig(double force)
{
    scene s = scene_in_box(scene_model(3, 2, 0.1, 0.5, 0.7), 3, 3, 3);
    s.fluid.seed = force == 0 ? 1 : 2;
    rig r = {new_fluid(s.fluid), .body = *scene_add_free_sphere(&s, RADIUS, MASS),
             .dt = s.fluid.model.dt};
    r.body.force[CSRD_X] = force;
    r.bodies = new_bodies_keeping_solvent(r.fluid, 1, &r.body);
    const csrd_thermostat_options everywhere = csrd_thermostat_defaults();
    csrd_force_options back = csrd_force_defaults();
    back.uniform[CSRD_X] = -force / (double)csrd_fluid_particle_count(r.fluid);
    assert_ok(csrd_thermostat_create(r.fluid, &everywhere, &r.thermostat, &test_error));
    if (force != 0)
        assert_ok(csrd_force_create(r.fluid, &back, &r.force, &test_error));
    run_steps(r.fluid, 1000);
    r.body = body_of(r.bodies, 0);
    return r;
}

static void destroy_rig(rig *r)
{
    const csrd_totals totals = fluid_totals(r->fluid);
    for (int axis = 0; axis < 3; axis++)
        assert_near(totals.momentum[axis] + MASS * r->body.velocity[axis], 0, rounding(1e-6, 0.02));
    csrd_force_destroy(r->force);
    csrd_thermostat_destroy(r->thermostat);
    csrd_bodies_destroy(r->bodies);
    csrd_fluid_destroy(r->fluid);
}

/* The two forces act on the distance from the solvent's centre of mass, so that is what counts. */
static void travel_for(rig *r, int steps, double travel[2])
{
    const double recoil = MASS / (double)csrd_fluid_particle_count(r->fluid);
    const double before[2] = {r->body.position[CSRD_X], r->body.position[CSRD_Y]};
    if (csrd_fluid_run(r->fluid, steps, NULL, &test_error) ||
        csrd_bodies_get(r->bodies, 0, 1, &r->body, &test_error))
        ck_abort_msg("%s", test_error.message);
    for (int axis = 0; axis < 2; axis++)
        travel[axis] = (1 + recoil) * (r->body.position[axis] - before[axis]);
}

static void measure_mobility(block_mean mobility[PARTS])
{
    rig r = new_rig(FORCE);
    double blocks[PARTS][BLOCKS];
    for (int block = 0; block < BLOCKS; block++) {
        double travel[2];
        travel_for(&r, STEPS_A_BLOCK, travel);
        blocks[EVEN][block] = travel[CSRD_X];
        blocks[ODD][block] = travel[CSRD_Y];
    }
    for (int part = 0; part < PARTS; part++)
        mobility[part] = mean_of_blocks(blocks[part], FORCE * STEPS_A_BLOCK * r.dt);
    destroy_rig(&r);
}

/* Green and Kubo's integral, as a sum over the displacements in whole steps. That is exact: a step
 * with itself counts half, and adds nothing odd, since only collisions are chiral. */
static void measure_diffusion(block_mean diffusion[PARTS])
{
    rig r = new_rig(0);
    double blocks[PARTS][BLOCKS] = {{0}}, history[LAGS][2] = {{0}}, past[2] = {0};
    for (int step = 0; step < LAGS + BLOCKS * STEPS_A_BLOCK; step++) {
        double now[2];
        travel_for(&r, 1, now);
        if (step >= LAGS) {
            const int block = (step - LAGS) / STEPS_A_BLOCK;
            blocks[EVEN][block] +=
                (past[0] + now[0] / 2) * now[0] + (past[1] + now[1] / 2) * now[1];
            blocks[ODD][block] += past[0] * now[1] - past[1] * now[0];
        }
        for (int axis = 0; axis < 2; axis++) {
            past[axis] += now[axis] - history[step % LAGS][axis];
            history[step % LAGS][axis] = now[axis];
        }
    }
    for (int part = 0; part < PARTS; part++)
        diffusion[part] = mean_of_blocks(blocks[part], 2 * STEPS_A_BLOCK * r.dt);
    destroy_rig(&r);
}

START_TEST(diffusion_is_the_temperature_times_the_mobility)
{
    block_mean mobility[PARTS], diffusion[PARTS];
    measure_mobility(mobility);
    measure_diffusion(diffusion);
    for (int part = 0; part < PARTS; part++) {
        printf("%s diffusion: %.5f ± %.5f, and kT × mobility %.5f ± %.5f\n",
               part == ODD ? "odd" : "even", diffusion[part].value, diffusion[part].error,
               mobility[part].value, mobility[part].error);
        (void)fflush(stdout);
        const double error = hypot(diffusion[part].error, mobility[part].error);
        assert_near(diffusion[part].value, mobility[part].value, 4 * error);
        ck_assert_double_gt(fabs(mobility[part].value), (part == ODD ? 10 : 30) * error);
    }
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("diffusion and mobility", &tests);
    tcase_add_test(tests, diffusion_is_the_temperature_times_the_mobility);
    return suite;
}
