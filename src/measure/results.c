#include "measure/results.h"

#include "output/json.h"
#include "output/table.h"
#include "theory/common.h"

#include <csrd/theory.h>

#include <inttypes.h>
#include <math.h>

/* clang-format off */
#define NAMED_ROW(subject, name, field, label)                                                     \
    {CSRD_EXPERIMENT_##subject, name, label, offsetof(csrd_transport, field)}
#define ROW(subject, field, label) NAMED_ROW(subject, #field, field, label)

static const struct row {
    csrd_experiment subject;
    const char *name, *label;
    size_t offset;
} rows[] = {
    ROW(HEAT, kappa_even, "total, even"),
    ROW(HEAT, kappa_odd, "total, odd"),
    ROW(HEAT, kappa_parallel, "total, parallel"),
    ROW(HEAT, kappa_kinetic_even, "kinetic, even"),
    ROW(HEAT, kappa_kinetic_odd, "kinetic, odd"),
    ROW(HEAT, kappa_kinetic_parallel, "kinetic, parallel"),
    ROW(HEAT, kappa_collisional, "collisional"),
    ROW(HEAT, kappa_collisional_odd, "collisional, odd"),
    ROW(DIFFUSION, diffusion_even, "even"),
    ROW(DIFFUSION, diffusion_odd, "odd"),
    ROW(DIFFUSION, diffusion_parallel, "parallel"),
    ROW(VISCOSITY, viscosity_even, "total, even"),
    ROW(VISCOSITY, viscosity_odd, "total, odd"),
    /* A wave measures one pair, which has the same names along any axis. */
    NAMED_ROW(VISCOSITY, "viscosity_even", viscosity_plane_even, "total, even"),
    NAMED_ROW(VISCOSITY, "viscosity_odd", viscosity_plane_odd, "total, odd"),
    ROW(VISCOSITY, eta0, "kinetic eta0"),
    ROW(VISCOSITY, eta1_even, "kinetic eta1, even"),
    ROW(VISCOSITY, eta1_odd, "kinetic eta1, odd"),
    ROW(VISCOSITY, eta2_even, "kinetic eta2, even"),
    ROW(VISCOSITY, eta2_odd, "kinetic eta2, odd"),
    ROW(VISCOSITY, eta2_stretch, "kinetic eta2, stretch"),
    ROW(VISCOSITY, eta_col_even, "collisional, even"),
    ROW(VISCOSITY, eta_col_odd, "collisional, odd"),
};
/* clang-format on */
#define ROWS (sizeof rows / sizeof *rows)

static const struct subject {
    const char *name, *title, *driven_by;
} subjects[] = {
    [CSRD_EXPERIMENT_HEAT] = {"heat", "Thermal conductivity", "Temperature gradient"},
    [CSRD_EXPERIMENT_DIFFUSION] = {"diffusion", "Self-diffusivity", "Concentration gradient"},
    [CSRD_EXPERIMENT_VISCOSITY] = {"viscosity", "Dynamic viscosity", "Shear wave"}};

/* NULL for a row that was not asked for, or not measured. */
static const csrd_estimate *estimate_in(const results *found, const struct row *row)
{
    const csrd_estimate *estimate = (const void *)((const char *)&found->transport + row->offset);
    return row->subject == found->subject && !isnan(estimate->value) ? estimate : NULL;
}

static double chaos_in(const results *found, const struct row *row)
{
    return ((const csrd_estimate *)((const char *)&found->chaos + row->offset))->theory;
}

void results_weigh_theory(results *found)
{
    const int64_t *box = found->shared.box;
    csrd_theory_options variant = {.box = {box[0], box[1], box[2]},
                                   .thermostat = found->options.thermostat};
    csrd_theory theory;
    found->chaos = found->transport;
    if (csrd_theory_predict(&found->shared.model, &variant, &theory, NULL) == CSRD_OK)
        (void)csrd_experiment_compare(&found->options, &theory, &found->chaos, NULL);
    variant.correlations = true;
    if (csrd_theory_predict(&found->shared.model, &variant, &theory, NULL) == CSRD_OK)
        found->doubt = theory_doubt(&theory);
}

static bool is_driven(const results *found)
{
    return found->options.experiment == found->subject;
}

static bool is_green_kubo(const results *found)
{
    return found->options.experiment == CSRD_EXPERIMENT_GREEN_KUBO;
}

static const char *axis_name(const results *found)
{
    return (const char *const[]){"x", "y", "z"}[found->options.axis];
}

void results_print_json(const results *found)
{
    const csrd_transport *transport = &found->transport;
    json_object json = json_begin(stdout);
    json_simulation(&json, &found->shared);
    json_string(&json, "experiment", subjects[found->subject].name);
    json_string(&json, "method",
                is_driven(found)       ? "gradient"
                : is_green_kubo(found) ? "green-kubo"
                                       : "displacement");
    json_bool(&json, "thermostat", found->options.thermostat);
    if (is_driven(found)) {
        json_string(&json, "axis", axis_name(found));
        json_number(&json, "drive", found->options.drive);
    }
    json_integer(&json, "warm_up", transport->warm_up);
    for (size_t i = 0; i < ROWS; i++) {
        const csrd_estimate *estimate = estimate_in(found, &rows[i]);
        if (estimate)
            json_measured(
                &json, rows[i].name, *estimate,
                (const csrd_parameter[]){
                    {"correlated", .value = transport->correlations ? estimate->theory : NAN},
                    {"chaos", .value = chaos_in(found, &rows[i])},
                    {0}});
    }
    json_bool(&json, "too_short", transport->too_short);
    json_bool(&json, "not_steady", transport->not_steady);
    json_bool(&json, "box_too_small", transport->box_too_small);
    json_end(&json);
}

static void explain_theories(const results *found)
{
    if (found->transport.correlations)
        printf("\nThe theory allows for particles that meet again, in this box. Chaos is the "
               "theory\nwithout that.\n");
    else
        printf("\nThe theory assumes molecular chaos, and has no correction for this fluid.\n");
}

void results_print_table(const results *found)
{
    const struct subject *subject = &subjects[found->subject];
    table_simulation(&found->shared);
    if (is_driven(found))
        printf("%s along %s, drive %g", subject->driven_by, axis_name(found), found->options.drive);
    else
        printf("%s in equilibrium", is_green_kubo(found) ? "Green-Kubo sums" : "Displacements");
    if (found->options.thermostat)
        printf(", with a thermostat");
    printf(", after %" PRId64 " steps of warm-up\n", found->transport.warm_up);
    table_measured_heading(subject->title, found->transport.correlations);
    for (size_t i = 0; i < ROWS; i++) {
        const csrd_estimate *estimate = estimate_in(found, &rows[i]);
        if (estimate)
            table_measured(rows[i].label, *estimate,
                           found->transport.correlations ? chaos_in(found, &rows[i]) : NAN);
    }
    explain_theories(found);
}

void results_warn(const command_context *context, const results *found)
{
    if (found->doubt)
        report_warning(context, "trust the measured values, and not the theory: %s", found->doubt);
    if (found->transport.too_short)
        report_warning(context,
                       "the run is too short to trust its values and errors: raise --steps");
    if (found->transport.not_steady)
        report_warning(context,
                       "the fluid may not be steady after %" PRId64 " steps: raise --warm-up",
                       found->transport.warm_up);
    if (found->transport.box_too_small)
        report_warning(context,
                       "particles fly too far for a gradient this short, which biases the result: "
                       "lengthen --box along %s, or use --method %s",
                       axis_name(found),
                       found->subject == CSRD_EXPERIMENT_DIFFUSION ? "displacement" : "green-kubo");
}
