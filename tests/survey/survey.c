/* Simulates the fluids of the theory's error map, and prints the rows of tests/data/survey.csv.
 * The argument is bare, thermostat or andersen. Each of the first two takes a quarter of an hour.
 */
#include <csrd/csrd.h>

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof *(array)))
#define DEGREES (CSRD_PI / 180)
#define PARTICLE_STEPS 3e8
#define LONGEST_SIDE 40

static const double omegas[] = {20, 40, 60, 90, 130, 170}, thetas[] = {0, 30, 90, 60, 135, 15, 180};
static const double per_cells[] = {1, 3, 5, 10, 20}, time_steps[] = {0.02, 0.1, 0.4};

static void print_row(const csrd_fluid_options *fluid, const csrd_experiment_options *options,
                      const char *quantity, csrd_estimate found)
{
    const csrd_model *m = &fluid->model;
    if (isnan(found.value))
        return;
    printf("%s,%d,%g,%g,%g,%g,%d,%" PRId64 ",%" PRId64 ",%" PRId64 ",%s,%.5g,%.2g\n",
           csrd_collision_name(m->collision), m->dim, m->omega / DEGREES, m->theta / DEGREES,
           m->per_cell, m->dt, options->thermostat, fluid->box[0], fluid->box[1], fluid->box[2],
           quantity, found.value, found.error);
}

static void print_rows(const csrd_fluid_options *fluid, const csrd_experiment_options *options,
                       const csrd_transport *t)
{
#define PRINT(name) print_row(fluid, options, #name, t->name)
    PRINT(diffusion_even);
    PRINT(diffusion_odd);
    PRINT(diffusion_parallel);
    PRINT(kappa_even);
    PRINT(kappa_odd);
    PRINT(viscosity_even);
    PRINT(viscosity_odd);
    PRINT(viscosity_plane_even);
    PRINT(viscosity_plane_odd);
#undef PRINT
    (void)fflush(stdout);
}

static csrd_transport run(const csrd_fluid_options *fluid, const csrd_experiment_options *options)
{
    csrd_transport transport;
    csrd_error error;
    if (csrd_experiment_run(fluid, options, NULL, &transport, &error) != CSRD_OK) {
        (void)fprintf(stderr, "%s\n", error.message);
        exit(1);
    }
    return transport;
}

/* Doubles the box along the gradient until it is long beside the particles' flights. */
static bool lengthen(csrd_fluid_options *fluid, csrd_experiment_options options)
{
    options.steps = 16;
    for (int64_t *side = &fluid->box[options.axis]; *side <= LONGEST_SIDE; *side *= 2)
        if (!run(fluid, &options).box_too_small)
            return true;
    return false;
}

static void measure(csrd_fluid_options fluid, csrd_experiment experiment, bool thermostat)
{
    const int dim = fluid.model.dim;
    const bool has_gradient = experiment != CSRD_EXPERIMENT_DISPLACEMENT;
    csrd_experiment_options options = csrd_experiment_defaults(experiment);
    options.thermostat = thermostat;
    fluid.seed += (uint64_t)experiment << 32;
    for (int axis = 0; axis < 3; axis++)
        fluid.box[axis] = axis >= dim ? 1 : dim == 2 ? 20 : has_gradient ? 14 : 10;
    if (has_gradient) {
        options.axis = dim == 2 ? CSRD_Y : options.axis;
        options.drive = experiment == CSRD_EXPERIMENT_HEAT ? 0.2 : 0.3;
        fluid.box[options.axis] = 20;
        if (!lengthen(&fluid, options))
            return;
    }
    const double cells = (double)(fluid.box[0] * fluid.box[1] * fluid.box[2]);
    options.steps = (int64_t)(PARTICLE_STEPS / (cells * (fluid.model.per_cell + 3)));
    for (int attempt = 0; attempt < 2; attempt++, options.steps *= 3) {
        const csrd_transport transport = run(&fluid, &options);
        if (!transport.not_steady && !transport.too_short) {
            print_rows(&fluid, &options, &transport);
            return;
        }
    }
}

static void survey_fluid(csrd_model model, bool thermostat)
{
    static uint64_t surveyed;
    csrd_fluid_options fluid = csrd_fluid_defaults();
    fluid.model = model;
    fluid.seed = ++surveyed + ((uint64_t)thermostat << 16);
    fluid.threads = 1;
    measure(fluid, CSRD_EXPERIMENT_DISPLACEMENT, thermostat);
    measure(fluid, CSRD_EXPERIMENT_VISCOSITY, thermostat);
    if (!thermostat && model.collision == CSRD_COLLISION_SRD)
        measure(fluid, CSRD_EXPERIMENT_HEAT, thermostat);
}

/* Every λ and Δt, or in 2D every third pair of them. θ takes its values in turn. */
static void survey_angle(csrd_model model, bool thermostat)
{
    static int turn;
    for (int i = 0; i < COUNT_OF(per_cells); i++)
        for (int k = 0; k < COUNT_OF(time_steps); k++) {
            model.per_cell = per_cells[i];
            model.dt = time_steps[k];
            if (model.dim == 2 && (i + k + (int)(model.omega / DEGREES)) % 3)
                continue;
            const double theta = thetas[turn++ % COUNT_OF(thetas)] * DEGREES;
            model.theta = model.collision == CSRD_COLLISION_SRD ? theta : 0;
            if (csrd_theory_predict(&model, &(csrd_theory_options){0}, &(csrd_theory){0}, NULL) ==
                CSRD_OK)
                survey_fluid(model, thermostat);
        }
}

int main(int argc, char **argv)
{
    if (argc != 2)
        return fprintf(stderr, "usage: survey bare|thermostat|andersen\n"), 2;
    const bool is_andersen = strcmp(argv[1], "andersen") == 0;
    csrd_model model = csrd_model_defaults();
    model.collision = is_andersen ? CSRD_COLLISION_ANDERSEN : CSRD_COLLISION_SRD;
    for (model.dim = 3; model.dim >= 2; model.dim--)
        for (int i = 0; i < (is_andersen ? 1 : COUNT_OF(omegas)); i++) {
            model.omega = is_andersen ? model.omega : omegas[i] * DEGREES;
            survey_angle(model, strcmp(argv[1], "thermostat") == 0);
        }
    return 0;
}
