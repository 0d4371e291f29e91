#include "theory/predict.h"

#include "base/error.h"
#include "base/model.h"
#include "kinetic/pairs.h"
#include "kinetic/thermostatted.h"
#include "theory/check.h"
#include "theory/doubts.h"
#include "theory/heat.h"
#include "theory/parts.h"
#include "theory/sample.h"
#include "theory/sampled.h"
#include "theory/sampled_sources.h"
#include "theory/symmetry.h"
#include "theory/tensor.h"

#include <math.h>

csrd_theory_options csrd_theory_defaults(void)
{
    return (csrd_theory_options){.correlations = true};
}

/* 1/(G(1 - z)) - 1/2, with G the `exchange` of the means and z = f e^(i angle): the sum of a
 * correlation over steps, the first counted half. Its real part is arranged as a sum of positive
 * terms. */
static double complex memory(const csrd_collision_means *means, csrd_damping damping, double angle)
{
    double complex turned = csrd_turned_loss(damping, angle);
    double norm = creal(turned * conj(turned));
    double even = (damping.loss * damping.rest / norm + means->e0 + means->e1) / 2;
    return (even - I * (cimag(turned) / norm)) / means->exchange;
}

static void predict_diffusion(const csrd_model *model, const csrd_collision_means *means,
                              csrd_theory *t)
{
    double unit = model->kT * model->dt / model->mass;
    csrd_split(unit * memory(means, means->c, model->theta), &t->diffusion_even, &t->diffusion_odd);
    if (model->dim == 3)
        t->diffusion_parallel = unit * creal(memory(means, means->c, 0));
}

static void predict_heat(const csrd_model *model, const csrd_collision_means *means, bool printed,
                         csrd_theory *t)
{
    double density = csrd_number_density(model);
    double trace_loss =
        2 * creal(csrd_turned_loss(means->c, model->theta)) + (model->dim == 3 ? means->c.loss : 0);
    t->kappa_collisional =
        density * model->cell * model->cell / (12 * model->dt) * means->e1 * trace_loss;

    double unit = density * model->kT * model->dt / model->mass;
    csrd_kinetic_heat kinetic = csrd_kinetic_heat_solve(model, means, printed);
    csrd_split(unit * kinetic.plane, &t->kappa_kinetic_even, &t->kappa_kinetic_odd);
    if (model->dim == 3) {
        t->kappa_kinetic_parallel = unit * kinetic.parallel;
        t->kappa_collisional_parallel = t->kappa_collisional;
        t->appendix = kinetic.appendix;
    }
}

static void predict_viscosity(const csrd_model *model, const csrd_collision_means *means,
                              csrd_theory *t)
{
    double density = csrd_number_density(model);
    double kinetic = density * model->kT * model->dt;
    double collisional =
        density * model->mass * model->cell * model->cell / (12 * model->dt) * means->exchange;

    double complex eta_col = collisional * csrd_turned_loss(means->c, model->theta);
    if (model->dim == 3) {
        csrd_split(kinetic * memory(means, means->q, model->theta), &t->eta1_even, &t->eta1_odd);
        t->eta0 = kinetic * creal(memory(means, means->q, 0));
        t->eta_col_parallel = collisional * means->c.loss;
    }
    csrd_split(kinetic * memory(means, means->q, 2 * model->theta), &t->eta2_even, &t->eta2_odd);
    csrd_split(eta_col, &t->eta_col_even, &t->eta_col_odd);
    csrd_split(eta_col, &t->eta_col_plane_even, &t->eta_col_plane_odd);
    t->eta2_stretch = t->eta2_even;
    if (t->isothermal) /* the trace relaxes as the rest of the stress does */
        t->eta_bulk = 2 * t->eta2_even / model->dim;
}

static void predict_closed(const csrd_model *model, const csrd_theory_options *variant,
                           csrd_theory *t)
{
    csrd_collision_means means = csrd_collision_average(model, variant->large_lambda);
    predict_diffusion(model, &means, t);
    if (!t->isothermal)
        predict_heat(model, &means, variant->printed_appendix, t);
    predict_viscosity(model, &means, t);
    csrd_theory_start_tensors(t, model->dim);
    csrd_theory_complete(t, model->dim);
}

static void derive_scales(const csrd_model *model, csrd_theory *t)
{
    double density = csrd_number_density(model);
    t->kinematic_viscosity = t->viscosity_even / (density * model->mass);
    t->thermal_diffusivity = t->kappa_even / (density * (1 + model->dim / 2.0));
    t->sound_speed_isothermal = sqrt(model->kT / model->mass);
    t->sound_speed = (t->isothermal ? 1 : sqrt(1 + 2.0 / model->dim)) * t->sound_speed_isothermal;
    t->mean_free_path = model->dt * t->sound_speed_isothermal;
    t->schmidt = t->kinematic_viscosity / t->diffusion_even;
    t->prandtl = t->isothermal ? 0 : t->kinematic_viscosity / t->thermal_diffusivity;
    t->molecular_chaos = t->mean_free_path >= CSRD_MOLECULAR_CHAOS_PATH * model->cell;
}

/* What the correction takes over from the theory of molecular chaos. */
typedef struct prediction {
    const csrd_model *model;
    const csrd_theory_options *variant;
    csrd_sampling sampling; /* of the right-handed model */
    csrd_effect effect;     /* under an angular rule */
    double memory;
} prediction;

static void predict_sampled(prediction *p, csrd_theory *t)
{
    csrd_sample_effect(&p->sampling, &p->effect);
    p->memory = csrd_effect_memory(&p->effect, p->model->dim);
    csrd_effect effect = p->effect;
    csrd_effect_blend_mirrored(&effect, &p->effect, sin(p->model->theta) < 0);
    csrd_theory_from_effect(p->model, &effect, t);
}

static bool predict_chaos(prediction *p, csrd_theory *t)
{
    if (csrd_is_angular(p->model->collision)) {
        predict_sampled(p, t);
        return true;
    }
    p->memory = csrd_collision_memory(p->model);
    if (!p->sampling.thermostat) {
        predict_closed(p->model, p->variant, t);
        return true;
    }
    csrd_transport_parts parts;
    if (!csrd_thermostatted_predict(&p->sampling.model, csrd_path_in_cells(p->model), &parts))
        return false;
    csrd_theory_add_parts(p->model, &parts, t);
    return true;
}

static bool find_correction(const prediction *p, int wanted, csrd_transport_parts *correction)
{
    const csrd_sampling *sampling = &p->sampling;
    const int64_t *box = p->variant->box;
    csrd_sources sources;
    const csrd_ring_task task = {&sources,
                                 p->model->per_cell,
                                 {box[0], box[1], box[2]},
                                 csrd_path_in_cells(p->model),
                                 p->memory,
                                 wanted};
    const bool found =
        (csrd_is_angular(p->model->collision)
             ? csrd_sources_sample(sampling, &p->effect, task.path, &sources)
             : csrd_sources_find(&sampling->model, sampling->thermostat, task.path, &sources)) &&
        csrd_ring_correct(&task, correction);
    csrd_sources_free(&sources);
    return found;
}

static bool add_correlations(const prediction *p, int wanted, csrd_theory *t)
{
    csrd_transport_parts correction;
    if (!csrd_theory_correlates(p->model, p->variant) || !(p->memory <= CSRD_LONGEST_MEMORY))
        return true;
    if (!find_correction(p, wanted, &correction))
        return false;
    const csrd_theory chaos = *t;
    csrd_theory_add_parts(p->model, &correction, t);
    t->correlations = csrd_dissipates(t);
    if (!t->correlations)
        *t = chaos;
    t->few_particles = !t->correlations || csrd_has_few_particles(p->model, &chaos, t);
    return true;
}

csrd_status csrd_theory_predict_some(const csrd_model *model, const csrd_theory_options *options,
                                     int wanted, csrd_theory *theory, csrd_error *error)
{
    csrd_theory_options variant = options ? *options : csrd_theory_defaults();
    CSRD_TRY(csrd_model_check(model, error));
    if (options)
        CSRD_CHECK_RESERVED(options, error);
    CSRD_REQUIRE(theory, error);
    CSRD_TRY(csrd_theory_check(model, &variant, error));

    const bool is_andersen = csrd_is_andersen(model->collision);
    prediction p = {model, &variant,
                    .sampling = {.model = csrd_right_handed(model),
                                 .thermostat = variant.thermostat && !is_andersen,
                                 .large_lambda = variant.large_lambda}};
    csrd_theory found = {.isothermal = variant.thermostat || is_andersen};
    if (!predict_chaos(&p, &found) || !add_correlations(&p, wanted, &found))
        return CSRD_FAIL_MEMORY(error, "the theory's matrices");
    derive_scales(model, &found);
    variant.correlations = found.correlations || found.few_particles;
    found.long_lived_velocity = csrd_has_long_lived_velocity(model, &variant);
    *theory = found;
    return CSRD_OK;
}

csrd_status csrd_theory_predict(const csrd_model *model, const csrd_theory_options *options,
                                csrd_theory *theory, csrd_error *error)
{
    return csrd_theory_predict_some(model, options, CSRD_RING_ALL, theory, error);
}
