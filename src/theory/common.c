#include "theory/common.h"

#include "for_command.h"
#include "output/table.h"

#include <math.h>
#include <string.h>

/* What a fluid needs for a quantity to exist. */
enum need {
    NOTHING = 0,
    SOLID = 1,
    HEAT = 2,
    PLAIN_SRD = 4
};

/* clang-format off */
#define OF(needs, field) {#field, offsetof(csrd_theory, field), needs, false}
#define TOTAL(needs, field) {#field, offsetof(csrd_theory, field), needs, true}
#define ANY(field) OF(NOTHING, field)
#define APPENDIX(field) {#field, offsetof(csrd_theory, appendix.field), SOLID | HEAT | PLAIN_SRD, false}

static const struct quantity {
    const char *name;
    size_t offset;
    int needs;
    bool is_headline;
} quantities[] = {
    TOTAL(HEAT, kappa_even), TOTAL(HEAT, kappa_odd), TOTAL(HEAT | SOLID, kappa_parallel),
    OF(HEAT, kappa_kinetic_even), OF(HEAT, kappa_kinetic_odd),
    OF(HEAT | SOLID, kappa_kinetic_parallel), OF(HEAT, kappa_collisional),
    TOTAL(NOTHING, diffusion_even), TOTAL(NOTHING, diffusion_odd), TOTAL(SOLID, diffusion_parallel),
    TOTAL(NOTHING, viscosity_even), TOTAL(NOTHING, viscosity_odd),
    TOTAL(NOTHING, viscosity_plane_even), TOTAL(NOTHING, viscosity_plane_odd),
    OF(SOLID, eta0), OF(SOLID, eta1_even), OF(SOLID, eta1_odd), ANY(eta2_even), ANY(eta2_odd),
    ANY(eta_col_even), ANY(eta_col_odd), OF(SOLID, eta_col_parallel),
    ANY(kinematic_viscosity), OF(HEAT, thermal_diffusivity), ANY(sound_speed),
    ANY(sound_speed_isothermal), ANY(mean_free_path), ANY(schmidt), OF(HEAT, prandtl),
    APPENDIX(Se1), APPENDIX(Se2), APPENDIX(Se3), APPENDIX(Se4), APPENDIX(So1), APPENDIX(So2),
    APPENDIX(Q1), APPENDIX(Q2), APPENDIX(Q3), APPENDIX(Q4), APPENDIX(Q5), APPENDIX(Q6),
    OF(HEAT, kappa_collisional_odd), OF(HEAT | SOLID, kappa_collisional_parallel),
    ANY(eta2_stretch), ANY(eta_col_plane_even), ANY(eta_col_plane_odd), ANY(eta_bulk),
};
/* clang-format on */
_Static_assert(sizeof quantities / sizeof *quantities == QUANTITIES, "it is out of date");

const char *quantity_name(int index)
{
    return quantities[index].name;
}

bool is_headline(int index)
{
    return quantities[index].is_headline;
}

double quantity_value(int index, const csrd_theory *theory, const csrd_model *model)
{
    const struct quantity *quantity = &quantities[index];
    const int has = (model->dim == 3 ? SOLID : 0) | (theory->isothermal ? 0 : HEAT) |
                    (model->collision == CSRD_COLLISION_SRD ? PLAIN_SRD : 0);
    return quantity->needs & ~has ? NAN
                                  : *(const double *)((const char *)theory + quantity->offset);
}

shared_options theory_defaults(void)
{
    shared_options shared = shared_defaults();
    memset(shared.box, 0, sizeof shared.box);
    return shared;
}

void take_box(const command_context *context, const shared_options *shared, bool is_used,
              csrd_theory_options *variant)
{
    if (is_used)
        memcpy(variant->box, shared->box, sizeof variant->box);
    else if (was_given(context, "--box"))
        report_warning(context, "--box has no effect on this command with --no-correlations");
}

void json_variant(json_object *json, const csrd_model *model, const csrd_theory_options *variant)
{
    json_bool(json, "printed_appendix", variant->printed_appendix);
    json_bool(json, "large_lambda", variant->large_lambda);
    json_bool(json, "correlations", variant->correlations);
    json_bool(json, "thermostat", variant->thermostat);
    if (variant->box[0] > 0)
        csrd_json_box(csrd_json_key(json, "box"), variant->box, model->dim);
}

void table_variant(const csrd_model *model, const csrd_theory_options *variant)
{
    if (variant->printed_appendix)
        printf("With the appendix as printed: the kinetic conductivity is not the fluid's.\n");
    if (variant->large_lambda)
        printf("In the large-lambda approximation.\n");
    if (variant->thermostat)
        printf("With a thermostat on every cell.\n");
    if (variant->correlations)
        printf("With correlations%s.\n", variant->box[0] > 0 ? "" : ", in unbounded space");
    else
        printf("Under molecular chaos.\n");
    if (variant->box[0] > 0) {
        printf("In a periodic box of ");
        table_box(variant->box, model->dim);
        printf(".\n");
    }
}

const char *theory_doubt(const csrd_theory *theory)
{
    if (theory->few_particles)
        return "a cell has too few particles for correlations this strong";
    return theory->long_lived_velocity ? "collisions scramble velocities too slowly for this theory"
                                       : NULL;
}

const char *way_to_correlations(const csrd_model *model, const csrd_theory_options *wished)
{
    if (!wished->correlations || wished->printed_appendix || wished->large_lambda)
        return "without the options for the paper's forms, the theory corrects for that";
    if (model->dim == 2 && wished->box[0] == 0)
        return "in 2D the correction depends on the box, so give --box";
    return "this fluid is beyond the correction's reach, so use 'csrd measure'";
}

void warn_of_doubts(const command_context *context, const csrd_model *model,
                    const csrd_theory_options *wished, const csrd_theory *theory)
{
    if (!theory->correlations && !theory->molecular_chaos)
        report_warning(context,
                       "the mean free path is %.3g cells, and below %g molecular chaos cannot be "
                       "trusted: %s",
                       theory->mean_free_path / model->cell, CSRD_MOLECULAR_CHAOS_PATH,
                       way_to_correlations(model, wished));
    if (theory_doubt(theory))
        report_warning(context, "%s: check the result with 'csrd measure'", theory_doubt(theory));
}
