/* A catalytic sphere turns fuel into product, which decays back to fuel in the bulk. Diffusion
 * limits the rate, so a sphere with only one catalytic half makes more than half as much. */
#include <csrd/csrd.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    FUEL = 0,
    PRODUCT = 1,
    SIDE = 20,
    WARM_UP = 300,
    STEPS = 1000
};

static const double radius = 3, chance = 0.5, decay_rate = 0.05;

static void check(csrd_status status, const csrd_error *error)
{
    if (status != CSRD_OK) {
        (void)fprintf(stderr, "%s\n", error->message);
        exit(EXIT_FAILURE);
    }
}

/* The steady number of conversions in a unit of time. */
static double measure_rate(const csrd_fluid_options *options, double cap)
{
    csrd_body sphere = csrd_body_defaults();
    sphere.radius = radius;
    sphere.conversion = (csrd_conversion){.chance = chance, .reactant = FUEL, .product = PRODUCT};
    sphere.cap = cap;
    csrd_reaction decay = csrd_reaction_defaults();
    decay.reactants[0] = PRODUCT;
    decay.products[0] = FUEL;
    decay.rate = decay_rate;

    csrd_fluid *fluid;
    csrd_bodies *bodies;
    csrd_reactions *reactions;
    csrd_body_impulse impulse;
    csrd_error error;
    check(csrd_fluid_create(options, &fluid, &error), &error);
    check(csrd_bodies_create(fluid, 1, &sphere, &bodies, &error), &error);
    check(csrd_reactions_create(fluid, 1, &decay, &reactions, &error), &error);
    check(csrd_fluid_run(fluid, WARM_UP, NULL, &error), &error);
    check(csrd_bodies_reset_impulses(bodies, 0, 1, &error), &error);
    check(csrd_fluid_run(fluid, STEPS, NULL, &error), &error);
    check(csrd_bodies_get_impulses(bodies, 0, 1, &impulse, &error), &error);

    csrd_reactions_destroy(reactions);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
    return (double)impulse.converted / (STEPS * options->model.dt);
}

/* The surface and diffusion are resistances in series. Here kT = mass = cell = 1. */
static double predict_rate(const csrd_model *model)
{
    csrd_theory theory;
    csrd_error error;
    check(csrd_theory_predict(model, NULL, &theory, &error), &error);
    const double D = theory.diffusion_even;
    const double by_surface = chance / (1 - chance / 2) / sqrt(2 * CSRD_PI);
    const double by_diffusion = D / radius + sqrt(decay_rate * D);
    return 4 * CSRD_PI * radius * radius * model->per_cell / (1 / by_surface + 1 / by_diffusion);
}

int main(void)
{
    csrd_fluid_options options = csrd_fluid_defaults();
    options.model.omega = 130 * CSRD_PI / 180;
    options.model.theta = 0; /* so that diffusion is the same in all directions */
    options.model.dt = 0.4;
    options.box[0] = options.box[1] = options.box[2] = SIDE;

    const double expected = predict_rate(&options.model);
    const double whole = measure_rate(&options, 0), half = measure_rate(&options, CSRD_PI / 2);
    printf("rate of the whole sphere  %.1f (diffusion equation: %.1f)\n", whole, expected);
    printf("rate of one half          %.1f, or %.0f%% of that\n", half, 100 * half / whole);
    return fabs(whole / expected - 1) < 0.1 ? EXIT_SUCCESS : EXIT_FAILURE;
}
