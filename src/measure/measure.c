/* csrd measure */
#include "for_command.h"
#include "measure/results.h"
#include "output/progress.h"

#include <math.h>

#define DIFFUSION_PER_CELL 20

#define METHODS "gradient|green-kubo|displacement"
enum method {
    GRADIENT,
    GREEN_KUBO,
    DISPLACEMENT
};

/* What the command line says, where it says anything. */
typedef struct wishes {
    int subject, axis, method;
    bool thermostat;
    double drive;
    int64_t warm_up;
} wishes;

/* In equilibrium a larger box would cost more and give no smaller errors. */
static void shrink_box(shared_options *shared, int method)
{
    const bool is_flat = shared->model.dim == 2;
    for (int axis = 0; axis < shared->model.dim; axis++)
        shared->box[axis] = method == GREEN_KUBO ? (is_flat ? 8 : 6) : (is_flat ? 16 : 10);
}

static void fill_in(const command_context *context, const wishes *wanted, results *found)
{
    shared_options *shared = &found->shared;
    csrd_experiment_options *options = &found->options;
    found->subject = (csrd_experiment)wanted->subject;
    const csrd_experiment by_method[] = {[GRADIENT] = found->subject,
                                         [GREEN_KUBO] = CSRD_EXPERIMENT_GREEN_KUBO,
                                         [DISPLACEMENT] = CSRD_EXPERIMENT_DISPLACEMENT};
    *options = csrd_experiment_defaults(by_method[wanted->method]);
    options->thermostat = wanted->thermostat;
    if (found->subject == CSRD_EXPERIMENT_DIFFUSION && !was_given(context, "--per-cell"))
        shared->model.per_cell = DIFFUSION_PER_CELL;
    if (wanted->method != GRADIENT && !was_given(context, "--box"))
        shrink_box(shared, wanted->method);
    if (wanted->axis >= 0)
        options->axis = (csrd_axis)wanted->axis;
    else if (shared->model.dim == 2)
        options->axis = CSRD_Y;
    if (!isnan(wanted->drive))
        options->drive = wanted->drive;
    if (shared->steps > 0)
        options->steps = shared->steps;
    shared->steps = options->steps;
    options->warm_up = wanted->warm_up;
}

static int check_wishes(const command_context *context, const wishes *wanted,
                        csrd_collision collision)
{
    if (wanted->method != GRADIENT && !isnan(wanted->drive))
        return report_usage(context, "--drive does not apply to --method %s",
                            wanted->method == GREEN_KUBO ? "green-kubo" : "displacement");
    if (wanted->method == DISPLACEMENT && wanted->subject != CSRD_EXPERIMENT_DIFFUSION)
        return report_usage(context, "--method is displacement, which measures diffusion alone");
    /* The library cannot tell that Green–Kubo sums are wanted for heat alone. */
    if (wanted->subject != CSRD_EXPERIMENT_HEAT)
        return EXIT_OK;
    if (csrd_is_andersen(collision))
        return report_usage(
            context,
            "--collision is %s, which holds every cell at kT, so its fluid conducts "
            "no heat; use one of the srd rules",
            csrd_collision_name(collision));
    if (wanted->thermostat)
        return report_usage(context,
                            "--thermostat holds every cell at kT, so the fluid conducts no heat");
    return EXIT_OK;
}

static int run(command_context *context)
{
    results found = {.shared = shared_defaults()};
    wishes wanted = {.subject = -1, .axis = -1, .drive = NAN, .warm_up = CSRD_AUTOMATIC_WARM_UP};
    const option own[] = {
        {"EXPERIMENT", "heat|diffusion|viscosity", "what to measure", .choice = &wanted.subject},
        {"--axis", "x|y|z", "direction of the gradient", .choice = &wanted.axis},
        {"--method", METHODS, "impose a gradient, or watch equilibrium", .choice = &wanted.method},
        {"--thermostat", NULL, "hold every cell at kT", .flag = &wanted.thermostat},
        {"--drive", "NUMBER", "strength of the gradient", .real = &wanted.drive},
        {"--warm-up", "N", "steps before measuring", .integer = &wanted.warm_up},
        {0}};
    if (!read_options(context, own, &found.shared))
        return context->exit_code;
    if (check_wishes(context, &wanted, found.shared.model.collision) != EXIT_OK)
        return EXIT_USAGE;
    fill_in(context, &wanted, &found);

    const csrd_fluid_options fluid = fluid_options_of(context, &found.shared);
    progress_bar bar = progress_begin(context, "measuring");
    const csrd_progress progress = progress_part(&bar, 0, 1);
    csrd_error error;
    if (csrd_experiment_run(&fluid, &found.options, &progress, &found.transport, &error) != CSRD_OK)
        return report_error(context, &error);
    results_weigh_theory(&found);
    progress_erase();
    if (found.shared.json)
        results_print_json(&found);
    else
        results_print_table(&found);
    results_warn(context, &found);
    return EXIT_OK;
}

const command measure_command = {
    .name = "measure",
    .summary = "Measure transport coefficients by simulation, beside the theory",
    .details =
        "Defaults:    --axis  --steps  --drive\n"
        "  heat         y      20000     0.1   slabs at kT (1 - drive) and kT (1 + drive)\n"
        "  diffusion    y      10000     0.1   slabs with (1 +- drive) / 2 labelled; 20 per cell\n"
        "  viscosity    z      10000     0.2   a wave of drive thermal speeds; along y in 2D\n"
        "Green-Kubo gives the kinetic parts along every axis, from 100000 steps in a box of 6\n"
        "(8 in 2D). Displacements give all of the diffusivity, most precisely, from 50000 steps\n"
        "in a box of 10 (16 in 2D). The warm-up is chosen from the theory.\n\n"
        "Examples:\n"
        "  csrd measure heat --theta pi/2\n"
        "  csrd measure diffusion --method displacement --thermostat\n"
        "  csrd measure viscosity --method green-kubo --dt 3\n",
    .run = run};
