/* csrd theory */
#include "output/table.h"
#include "theory/sweep.h"

#include <math.h>

#define MOST_POINTS 100000
#define LEAST_RADIUS 2
#define LEAST_PATHS 20

typedef struct prediction {
    const csrd_model *model;
    csrd_theory_options variant; /* as used */
    csrd_theory theory;
    csrd_theory chaos; /* the same without correlations */
    double radius;     /* NaN if no mobility is wanted */
    double mobility[3][3];
} prediction;

/* Whether the coefficients along x and y differ. */
static bool is_oblong(const prediction *p)
{
    return p->variant.correlations && p->variant.box[CSRD_X] != p->variant.box[CSRD_Y];
}

static void json_axes(json_object *json, const csrd_theory *t)
{
    json_number(json, "kappa_xx", t->isothermal ? NAN : t->kappa_tensor[CSRD_X][CSRD_X]);
    json_number(json, "kappa_yy", t->isothermal ? NAN : t->kappa_tensor[CSRD_Y][CSRD_Y]);
    json_number(json, "diffusion_xx", t->diffusion_tensor[CSRD_X][CSRD_X]);
    json_number(json, "diffusion_yy", t->diffusion_tensor[CSRD_Y][CSRD_Y]);
}

static void json_chaos(json_object *json, const prediction *p)
{
    for (int q = 0; q < QUANTITIES; q++) {
        char key[64];
        (void)snprintf(key, sizeof key, "chaos_%s", quantity_name(q));
        if (is_headline(q))
            json_number(json, key, quantity_value(q, &p->chaos, p->model));
    }
}

static void json_mobility(json_object *json, const prediction *p)
{
    json_number(json, "radius", p->radius);
    json_number(json, "mobility_xx", p->mobility[CSRD_X][CSRD_X]);
    json_number(json, "mobility_xy", p->mobility[CSRD_X][CSRD_Y]);
    json_number(json, "mobility_yx", p->mobility[CSRD_Y][CSRD_X]);
    json_number(json, "mobility_yy", p->mobility[CSRD_Y][CSRD_Y]);
    json_number(json, "mobility_zz", p->model->dim == 3 ? p->mobility[CSRD_Z][CSRD_Z] : NAN);
}

static void print_json(const prediction *p)
{
    const csrd_theory *theory = &p->theory;
    json_object json = json_begin(stdout);
    json_model(&json, p->model);
    json_variant(&json, p->model, &p->variant);
    for (int q = 0; q < QUANTITIES; q++)
        json_number(&json, quantity_name(q), quantity_value(q, theory, p->model));
    if (is_oblong(p))
        json_axes(&json, theory);
    if (p->variant.correlations)
        json_chaos(&json, p);
    if (!isnan(p->radius))
        json_mobility(&json, p);
    json_bool(&json, "molecular_chaos", theory->molecular_chaos);
    json_bool(&json, "isothermal", theory->isothermal);
    json_bool(&json, "few_particles", theory->few_particles);
    json_bool(&json, "long_lived_velocity", theory->long_lived_velocity);
    json_end(&json);
}

static void print_parts(const char *label, int dim, double even, double odd, double parallel)
{
    table_row(label, (double[]){even, odd, parallel}, dim);
}

static const char *parts_in(int dim)
{
    return dim == 3 ? "even|odd|parallel" : "even|odd";
}

static void print_heat(const csrd_model *model, const csrd_theory *t)
{
    if (t->isothermal) {
        const bool is_andersen = csrd_is_andersen(model->collision);
        printf("\nThe %s%s holds every cell at kT, so the fluid conducts no heat:\n"
               "it has no thermal conductivity, thermal diffusivity or Prandtl number.\n",
               is_andersen ? csrd_collision_name(model->collision) : "thermostat",
               is_andersen ? " collision" : "");
        return;
    }
    const int dim = model->dim;
    table_heading("Thermal conductivity", parts_in(dim));
    print_parts("total", dim, t->kappa_even, t->kappa_odd, t->kappa_parallel);
    print_parts("kinetic", dim, t->kappa_kinetic_even, t->kappa_kinetic_odd,
                t->kappa_kinetic_parallel);
    print_parts("collisional", dim, t->kappa_collisional, t->kappa_collisional_odd,
                t->kappa_collisional_parallel);
}

static void print_viscosity(const csrd_model *model, const csrd_theory *t)
{
    const int dim = model->dim;
    const bool is_angular = csrd_is_angular(model->collision);
    table_heading("Dynamic viscosity", parts_in(dim));
    if (dim == 3) {
        print_parts("total, shear along z", dim, t->viscosity_even, t->viscosity_odd, NAN);
        print_parts("total, shear in the plane", dim, t->viscosity_plane_even,
                    t->viscosity_plane_odd, NAN);
        print_parts("kinetic eta0", dim, NAN, NAN, t->eta0);
        print_parts("kinetic eta1", dim, t->eta1_even, t->eta1_odd, NAN);
    } else {
        print_parts("total", dim, t->viscosity_even, t->viscosity_odd, NAN);
    }
    print_parts("kinetic eta2", dim, t->eta2_even, t->eta2_odd, NAN);
    if (is_angular)
        table_value("kinetic eta2, stretch", t->eta2_stretch);
    if (t->isothermal)
        table_value("kinetic, bulk", t->eta_bulk);
    print_parts("collisional", dim, t->eta_col_even, t->eta_col_odd, t->eta_col_parallel);
    if (is_angular && dim == 3)
        print_parts("collisional, in the plane", dim, t->eta_col_plane_even, t->eta_col_plane_odd,
                    NAN);
}

static void print_scales(const csrd_theory *t)
{
    table_heading("Scales", "value");
    table_value("kinematic viscosity", t->kinematic_viscosity);
    if (!t->isothermal) {
        table_value("thermal diffusivity", t->thermal_diffusivity);
        table_value("sound speed", t->sound_speed);
    }
    table_value("sound speed, isothermal", t->sound_speed_isothermal);
    table_value("mean free path", t->mean_free_path);
    table_value("Schmidt number", t->schmidt);
    if (!t->isothermal)
        table_value("Prandtl number", t->prandtl);
}

static void print_chaos(int dim, const csrd_theory *t)
{
    table_heading("Without correlations", parts_in(dim));
    if (!t->isothermal)
        print_parts("thermal conductivity", dim, t->kappa_even, t->kappa_odd, t->kappa_parallel);
    print_parts("self-diffusivity", dim, t->diffusion_even, t->diffusion_odd,
                t->diffusion_parallel);
    print_parts(dim == 3 ? "viscosity, shear along z" : "viscosity", dim, t->viscosity_even,
                t->viscosity_odd, NAN);
}

static void print_axes(const csrd_theory *t)
{
    table_heading("Even parts along each axis", "x|y");
    if (!t->isothermal)
        print_parts("thermal conductivity", 2, t->kappa_tensor[0][0], t->kappa_tensor[1][1], NAN);
    print_parts("self-diffusivity", 2, t->diffusion_tensor[0][0], t->diffusion_tensor[1][1], NAN);
}

static void print_mobility(const prediction *p)
{
    const int dim = p->model->dim == 3 ? 3 : 2;
    char title[64];
    (void)snprintf(title, sizeof title, "Mobility at radius %g", p->radius);
    table_heading(title, dim == 3 ? "F_x|F_y|F_z" : "F_x|F_y");
    for (int axis = 0; axis < dim; axis++)
        table_row((const char *const[]){"v_x", "v_y", "v_z"}[axis], p->mobility[axis], dim);
}

static void print_table(const prediction *p)
{
    const csrd_model *model = p->model;
    const csrd_theory *t = &p->theory;
    table_model(model);
    table_variant(model, &p->variant);
    if (csrd_is_angular(model->collision))
        printf("Averaged over sampled cells, with errors of a few parts in 1000.\n");
    print_heat(model, t);
    table_heading("Self-diffusivity", parts_in(model->dim));
    print_parts("total", model->dim, t->diffusion_even, t->diffusion_odd, t->diffusion_parallel);
    print_viscosity(model, t);
    print_scales(t);
    if (is_oblong(p))
        print_axes(t);
    if (p->variant.correlations)
        print_chaos(model->dim, &p->chaos);
    if (!isnan(p->radius))
        print_mobility(p);
}

static csrd_status predict(prediction *p, csrd_error *error)
{
    csrd_theory_options uncorrelated = p->variant;
    uncorrelated.correlations = false;
    csrd_status status = csrd_theory_predict(p->model, &p->variant, &p->theory, error);
    p->variant.correlations = p->theory.correlations;
    if (status == CSRD_OK && p->variant.correlations)
        status = csrd_theory_predict(p->model, &uncorrelated, &p->chaos, error);
    if (status == CSRD_OK && !isnan(p->radius))
        status = csrd_theory_mobility(p->model, &p->theory, p->variant.box, p->radius, p->mobility,
                                      error);
    return status;
}

static int run_point(const command_context *context, const shared_options *shared,
                     const csrd_theory_options *variant, double radius)
{
    prediction p = {.model = &shared->model, .variant = *variant, .radius = radius};
    csrd_error error;
    if (predict(&p, &error) != CSRD_OK)
        return report_error(context, &error);
    if (shared->json)
        print_json(&p);
    else
        print_table(&p);
    warn_of_doubts(context, p.model, variant, &p.theory);
    if (radius < LEAST_RADIUS * p.model->cell || radius < LEAST_PATHS * p.theory.mean_free_path)
        report_warning(context,
                       "the solvent is no continuum to a sphere this small: its mobility needs a "
                       "radius of %d cells, and of %d mean free paths",
                       LEAST_RADIUS, LEAST_PATHS);
    return EXIT_OK;
}

static int run(command_context *context)
{
    shared_options shared = theory_defaults();
    csrd_theory_options variant = csrd_theory_defaults();
    sweep_options sweep = {.parameter = -1, .scale = -1, .points = 201};
    double radius = NAN;
    const option own[] = {
        VARIANT_OPTIONS(variant),
        {"--radius", "LENGTH", "give the mobility of a no-slip sphere, in --box or else unbounded",
         .real = &radius},
        {"--sweep", SWEEP_PARAMETERS, "vary one parameter, and print CSV",
         .choice = &sweep.parameter},
        {"--from", "VALUE", "where the sweep starts", .text = &sweep.from},
        {"--to", "VALUE", "where it ends", .text = &sweep.to},
        {"--points", "N", "how many points it has", .integer = &sweep.points, .least = 2,
         .most = MOST_POINTS},
        {"--scale", SWEEP_SCALES, "their spacing; linear for angles, log for the rest",
         .choice = &sweep.scale},
        {"--out", "DIR", "write the sweep and its plot to this folder", .text = &sweep.folder},
        {0}};
    if (!read_options(context, own, &shared))
        return context->exit_code;
    take_box(context, &shared, variant.correlations || !isnan(radius), &variant);
    if (sweep.parameter >= 0 && !isnan(radius))
        return report_usage(context, "--radius does not go with --sweep");
    if (sweep.parameter >= 0)
        return run_sweep(context, &shared, &variant, &sweep);
    for (const option *entry = own; entry->name; entry++)
        if (entry->value && !entry->real && was_given(context, entry->name))
            return report_usage(context, "%s needs --sweep", entry->name);
    return run_point(context, &shared, &variant, radius);
}

const command theory_command = {
    .name = "theory",
    .summary = "Predict the transport coefficients, or sweep a parameter",
    .details = "Examples:\n"
               "  csrd theory --theta 45deg --per-cell 20\n"
               "  csrd theory --thermostat --box 32 --radius 4\n"
               "  csrd theory --no-correlations --sweep theta --from 0 --to pi --out sweep\n",
    .ignores = SIMULATION_OPTIONS,
    .run = run};
