/* csrd find-fluid */
#include "output/table.h"
#include "theory/common.h"

static void print_json(const csrd_model *model, const csrd_theory_options *variant,
                       const csrd_theory *t)
{
    json_object json = json_begin(stdout);
    json_model(&json, model);
    json_variant(&json, model, variant);
    json_number(&json, "ratio", t->viscosity_odd / t->viscosity_even);
    json_number(&json, "schmidt", t->schmidt);
    json_number(&json, "viscosity_even", t->viscosity_even);
    json_number(&json, "viscosity_odd", t->viscosity_odd);
    json_end(&json);
}

static void print_table(const csrd_model *model, const csrd_theory_options *variant,
                        const csrd_theory *t)
{
    table_model(model);
    table_variant(model, variant);
    table_heading("Its theory", "value");
    table_value("even viscosity", t->viscosity_even);
    table_value("odd viscosity", t->viscosity_odd);
    table_value("odd over even", t->viscosity_odd / t->viscosity_even);
    table_value("Schmidt number", t->schmidt);
    printf("\nUse it with: --collision %s --omega %.6gdeg --theta %.6gdeg --dt %.6g\n",
           csrd_collision_name(model->collision), model->omega * 180 / CSRD_PI,
           model->theta * 180 / CSRD_PI, model->dt);
}

static int run(command_context *context)
{
    shared_options shared = theory_defaults();
    csrd_theory_options variant = csrd_theory_defaults();
    csrd_wish wish = {.schmidt = 10};
    const option own[] = {
        {"--ratio", "NUMBER", "the wanted odd viscosity over the even one", .real = &wish.ratio},
        {"--schmidt", "NUMBER", "the wanted Schmidt number", .real = &wish.schmidt},
        {"--angular-momentum", NULL, "conserve that too, so that the stress is symmetric",
         .flag = &wish.angular_momentum},
        VARIANT_OPTIONS(variant),
        {0}};
    if (!read_options(context, own, &shared))
        return context->exit_code;
    take_box(context, &shared, variant.correlations, &variant);

    csrd_model found;
    csrd_theory theory;
    csrd_error error;
    if (csrd_theory_find_fluid(&wish, &shared.model, &variant, &found, &error) != CSRD_OK ||
        csrd_theory_predict(&found, &variant, &theory, &error) != CSRD_OK)
        return report_error(context, &error);
    csrd_theory_options used = variant;
    used.correlations = theory.correlations;
    (shared.json ? print_json : print_table)(&found, &used, &theory);
    warn_of_doubts(context, &found, &variant, &theory);
    return EXIT_OK;
}

const command find_fluid_command = {
    .name = "find-fluid",
    .summary = "Find a fluid with a wanted odd viscosity and Schmidt number",
    .details =
        "It chooses the rule, both angles and the time step. If the wish is out of reach, the\n"
        "largest ratio is given and the exit code is 1.\n\n"
        "Example:\n"
        "  csrd find-fluid --ratio 1.3 --schmidt 16 --angular-momentum --thermostat\n",
    .refuses = "--collision --omega --theta --dt",
    .ignores = SIMULATION_OPTIONS,
    .run = run};
