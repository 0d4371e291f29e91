#include "theory/common.h"

#include <math.h>

/* clang-format off */
#define ANY(field) {#field, offsetof(csrd_theory, field), 2}
#define SOLID(field) {#field, offsetof(csrd_theory, field), 3}
#define APPENDIX(field) {#field, offsetof(csrd_theory, appendix.field), 3}

static const struct quantity {
    const char *name;
    size_t offset;
    int least_dim;
} quantities[] = {
    ANY(kappa_even), ANY(kappa_odd), SOLID(kappa_parallel),
    ANY(kappa_kinetic_even), ANY(kappa_kinetic_odd), SOLID(kappa_kinetic_parallel),
    ANY(kappa_collisional),
    ANY(diffusion_even), ANY(diffusion_odd), SOLID(diffusion_parallel),
    ANY(viscosity_even), ANY(viscosity_odd), ANY(viscosity_plane_even), ANY(viscosity_plane_odd),
    SOLID(eta0), SOLID(eta1_even), SOLID(eta1_odd), ANY(eta2_even), ANY(eta2_odd),
    ANY(eta_col_even), ANY(eta_col_odd), SOLID(eta_col_parallel),
    ANY(kinematic_viscosity), ANY(thermal_diffusivity), ANY(sound_speed),
    ANY(sound_speed_isothermal), ANY(mean_free_path), ANY(schmidt), ANY(prandtl),
    APPENDIX(Se1), APPENDIX(Se2), APPENDIX(Se3), APPENDIX(Se4), APPENDIX(So1), APPENDIX(So2),
    APPENDIX(Q1), APPENDIX(Q2), APPENDIX(Q3), APPENDIX(Q4), APPENDIX(Q5), APPENDIX(Q6),
};
/* clang-format on */
_Static_assert(sizeof quantities / sizeof *quantities == QUANTITIES, "QUANTITIES is out of date");

const char *quantity_name(int index)
{
    return quantities[index].name;
}

double quantity_value(int index, const csrd_theory *theory, int dim)
{
    const struct quantity *quantity = &quantities[index];
    return dim < quantity->least_dim ? NAN
                                     : *(const double *)((const char *)theory + quantity->offset);
}

void json_variant(json_object *json, const csrd_theory_options *variant)
{
    json_bool(json, "printed_appendix", variant->printed_appendix);
    json_bool(json, "large_lambda", variant->large_lambda);
}

void table_variant(const csrd_theory_options *variant)
{
    if (variant->printed_appendix)
        printf("With the appendix as printed: the kinetic conductivity is not the fluid's.\n");
    if (variant->large_lambda)
        printf("In the large-lambda approximation.\n");
}

void warn_of_short_path(const command_context *context, const csrd_model *model,
                        const csrd_theory *theory)
{
    if (!theory->molecular_chaos)
        report_warning(context,
                       "the mean free path is %.3g cells, and below %g molecular chaos cannot be "
                       "trusted: take the kinetic parts as estimates, and check them with "
                       "'csrd measure'",
                       theory->mean_free_path / model->cell, CSRD_MOLECULAR_CHAOS_PATH);
}
