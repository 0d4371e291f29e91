/* csrd find-theta */
#include "output/table.h"
#include "theory/common.h"

#include <math.h>

typedef struct answer {
    double wanted, theta; /* NaN if none was asked for, or found */
    double largest, largest_theta;
} answer;

static void print_json(const csrd_model *model, const csrd_theory_options *variant, const answer *a)
{
    csrd_model found = *model;
    found.theta = a->theta;
    json_object json = json_begin(stdout);
    json_model(&json, &found);
    json_variant(&json, model, variant);
    json_number(&json, "ratio", a->wanted);
    json_number(&json, "largest_ratio", a->largest);
    json_number(&json, "largest_ratio_theta", a->largest_theta);
    json_end(&json);
}

static void print_angle(const char *label, double ratio, double theta)
{
    table_row(label, (double[]){ratio, theta, theta * 180 / CSRD_PI}, 3);
}

static void print_table(const csrd_model *model, const csrd_theory_options *variant,
                        const answer *a)
{
    printf("The chiral angle theta that gives a ratio of odd to even%s%s\n",
           csrd_is_angular(model->collision) ? ", under " : "",
           csrd_is_angular(model->collision) ? csrd_collision_name(model->collision) : "");
    table_variant(model, variant);
    table_heading("", "ratio|radians|degrees");
    if (!isnan(a->theta))
        print_angle("wanted", a->wanted, a->theta);
    print_angle("lowest reachable", -a->largest, -a->largest_theta);
    print_angle("highest reachable", a->largest, a->largest_theta);
}

static int run(command_context *context)
{
    shared_options shared = theory_defaults();
    csrd_theory_options variant = csrd_theory_defaults();
    answer a = {.wanted = NAN, .theta = NAN};
    int place = 0;
    const option own[] = {{"COEFFICIENT", "kappa|diffusion|viscosity|viscosity-plane",
                           "whose odd and even parts are compared", .choice = &place},
                          {"--ratio", "NUMBER",
                           "the wanted odd / even; without it, only the range is given",
                           .real = &a.wanted},
                          VARIANT_OPTIONS(variant),
                          {0}};
    if (!read_options(context, own, &shared))
        return context->exit_code;
    take_box(context, &shared, variant.correlations, &variant);

    csrd_model *model = &shared.model;
    csrd_ratio ratio = (csrd_ratio)place;
    csrd_error error;
    if (csrd_theory_find_largest_ratio(model, &variant, ratio, &a.largest, &a.largest_theta,
                                       &error))
        return report_error(context, &error);
    bool is_out_of_reach =
        !isnan(a.wanted) &&
        csrd_theory_find_theta(model, &variant, ratio, a.wanted, &a.theta, &error) != CSRD_OK;
    csrd_model found = *model;
    found.theta = isnan(a.theta) ? a.largest_theta : a.theta;
    csrd_theory theory;
    csrd_error failure;
    if (csrd_theory_predict(&found, &variant, &theory, &failure) != CSRD_OK)
        return report_error(context, &failure);
    csrd_theory_options used = variant;
    used.correlations = theory.correlations;
    if (shared.json)
        print_json(model, &used, &a);
    else
        print_table(model, &used, &a);
    if (is_out_of_reach)
        return report_error(context, &error);
    warn_of_doubts(context, &found, &variant, &theory);
    return EXIT_OK;
}

const command find_theta_command = {
    .name = "find-theta",
    .summary = "Find the theta that gives a wanted ratio of odd to even",
    .details = "If the ratio is out of reach, the range is printed and the exit code is 1.\n\n"
               "Example:\n"
               "  csrd find-theta viscosity --ratio 0.5\n",
    .refuses = "--theta",
    .ignores = SIMULATION_OPTIONS,
    .run = run};
