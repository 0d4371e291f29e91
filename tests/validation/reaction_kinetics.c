/* Well-mixed kinetics against the rate equations, as GSL integrates them. */
#include "support/blocks.h"
#include "support/chemistry.h"
#include "support/theory.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>
#include <stdio.h>

enum {
    TIMES = 4,
    STEPS_A_TIME = 75,
    MOST_IN_NETWORK = 3
};

/* Rates are in events a step, for a particle or for a pair in a cell. */
typedef struct network {
    const char *name;
    double start[SPECIES];
    int count;
    csrd_reaction list[MOST_IN_NETWORK];
} network;

static network network_of(int number)
{
    const network all[] = {
        {"A → B → C", {1}, 2, {first_order(A, B, 0.01), first_order(B, C, 0.006)}},
        {"A + B → C + D", {0.6, 0.4}, 1, {second_order(A, B, C, D, 0.001)}},
        {"A + A → B + C", {1}, 1, {second_order(A, A, B, C, 0.0005)}},
        {"A + B ⇌ C + D",
         {0.5, 0.5},
         2,
         {second_order(A, B, C, D, 0.001), second_order(C, D, A, B, 0.0005)}},
        {"cyclic autocatalysis",
         {0.6, 0.3, 0.1},
         3,
         {second_order(A, B, B, B, 0.002), second_order(B, C, C, C, 0.002),
          second_order(C, A, A, A, 0.002)}}};
    return all[number];
}

typedef struct trial {
    const char *setting;
    csrd_fluid_options box;
    network network; /* in the fluid's units */
    double density;
} trial;

static bool is_pairwise(const csrd_reaction *reaction)
{
    return reaction->reactants[1] != CSRD_NO_SPECIES;
}

static trial trial_of(int number)
{
    const int fluid = number < 5 ? 0 : number < 8 ? 1 : 2;
    const csrd_fluid_options boxes[] = {in_odd_units(box_options(14, 14, 14), 2),
                                        in_odd_units(box_options(52, 52, 0), 2),
                                        box_options(14, 14, 14)};
    trial t = {(const char *[]){"3D", "2D", "default fluid"}[fluid], boxes[fluid],
               network_of((int[]){0, 1, 2, 3, 4, 1, 2, 4, 1}[number]), 0};
    const csrd_model *model = &t.box.model;
    const double volume = pow(model->cell, model->dim);
    t.density = model->per_cell / volume;
    for (int k = 0; k < t.network.count; k++)
        t.network.list[k].rate *= (is_pairwise(&t.network.list[k]) ? volume : 1) / model->dt;
    return t;
}

static int rate_equations(double time, const double shares[], double change[], void *context)
{
    (void)time;
    const trial *t = context;
    memset(change, 0, SPECIES * sizeof *change);
    for (const csrd_reaction *r = t->network.list; r < t->network.list + t->network.count; r++) {
        const double flow = r->rate * shares[r->reactants[0]] *
                            (is_pairwise(r) ? t->density * shares[r->reactants[1]] : 1);
        for (int side = 0; side <= is_pairwise(r); side++) {
            change[r->reactants[side]] -= flow;
            change[r->products[side]] += flow;
        }
    }
    return GSL_SUCCESS;
}

static void integrate(trial *t, double until, double shares[SPECIES])
{
    const gsl_odeiv2_system system = {rate_equations, NULL, SPECIES, t};
    gsl_odeiv2_driver *driver =
        gsl_odeiv2_driver_alloc_y_new(&system, gsl_odeiv2_step_rk8pd, t->box.model.dt, 1e-10, 0);
    memcpy(shares, t->network.start, sizeof t->network.start);
    ck_assert_int_eq(gsl_odeiv2_driver_apply(driver, &(double){0}, until, shares), GSL_SUCCESS);
    gsl_odeiv2_driver_free(driver);
}

/* The rate equations take partners to be strangers. They run too fast by the chance that a pair has
 * reacted before: in this step, or when diffusion last had them in one cell. The mean of 1/r in a
 * unit cube is 1.88. */
static double unmixed_share(const trial *t)
{
    const csrd_model *model = &t->box.model;
    const csrd_reaction *fastest = &t->network.list[0];
    csrd_theory theory;
    assert_ok(csrd_theory_predict(model, &MOLECULAR_CHAOS, &theory, &test_error));
    const double returns = model->dim == 3 ? 1.88 / model->cell : log(TIMES * STEPS_A_TIME);
    const double exposure =
        model->dt / pow(model->cell, model->dim) + returns / (8 * CSRD_PI * theory.diffusion_even);
    const int ways = is_pairwise(fastest) + (fastest->reactants[0] == fastest->reactants[1]);
    return ways * fastest->rate * exposure;
}

static void run_replica(const trial *t, int replica, double shares[TIMES][SPECIES][BLOCKS])
{
    csrd_fluid_options box = t->box;
    box.seed = 1 + replica;
    csrd_fluid *fluid = new_fluid(box);
    draw_labels(fluid, t->network.start, box.seed);
    csrd_reactions *reactions = new_reactions(fluid, t->network.count, t->network.list);
    for (int time = 0; time < TIMES; time++) {
        run_steps(fluid, STEPS_A_TIME);
        const census found = take_census(fluid);
        for (int species = A; species < SPECIES; species++)
            shares[time][species][replica] =
                (double)found.of[species] / csrd_fluid_particle_count(fluid);
    }
    csrd_reactions_destroy(reactions);
    csrd_fluid_destroy(fluid);
}

START_TEST(shares_follow_the_rate_equations)
{
    trial t = trial_of(_i);
    double shares[TIMES][SPECIES][BLOCKS];
    for (int replica = 0; replica < BLOCKS; replica++)
        run_replica(&t, replica, shares);
    double worst = 0, its_error = 0;
    for (int time = 0; time < TIMES; time++) {
        const double now = (time + 1) * STEPS_A_TIME * t.box.model.dt;
        double expected[SPECIES], slowed[SPECIES];
        integrate(&t, now, expected);
        integrate(&t, now * (1 - unmixed_share(&t)), slowed);
        for (int species = A; species < SPECIES; species++) {
            const block_mean found = mean_of_blocks(shares[time][species], 1);
            const double miss = found.value - expected[species];
            assert_agrees(found, expected[species], fabs(slowed[species] - expected[species]));
            its_error = fabs(miss) > fabs(worst) ? found.error : its_error;
            worst = fabs(miss) > fabs(worst) ? miss : worst;
        }
    }
    printf("%-14s worst miss of a share %+.4f ± %.4f, allowing %.2f%% of the rate: %s\n", t.setting,
           worst, its_error, 100 * unmixed_share(&t), t.network.name);
    (void)fflush(stdout);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("reaction kinetics", &tests);
    tcase_add_loop_test(tests, shares_follow_the_rate_equations, 0, 9);
    return suite;
}
