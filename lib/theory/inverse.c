/* From a ratio of odd to even back to theta. Every ratio is odd in theta, so 0 to π is searched.
 * GSL's solvers would have to be allocated by GSL, which aborts if it cannot. */
#include <csrd/theory.h>

#include "base/error.h"
#include "base/model.h"
#include "theory/collision.h"
#include "theory/predict.h"

#include <float.h>
#include <math.h>

/* A weak collision gives features of any narrowness, but only at multiples of π/2. So each quarter
 * turn is sampled on a logistic scale, which closes in on both of its ends. */
#define MOST_PER_QUARTER 1200

typedef struct scan {
    int per_quarter;
    double first, step; /* on the logistic scale */
    int refinements;
    bool is_coarse;
} scan;

typedef struct sample {
    double theta, value; /* the value is NaN where the fluid does not relax */
} sample;

typedef struct curve {
    csrd_model model;
    csrd_theory_options options; /* with `correlations` only if they can be had */
    csrd_ratio ratio;
    scan scan;
    sample samples[2 * MOST_PER_QUARTER];
    int count;
    int peak; /* the sample of greatest magnitude */
    bool out_of_memory;
} curve;

/* About the least θ from the ends of a quarter at which a peak can lie. An angular collision takes
 * at least about 1/λ from every flux in the plane. */
static double narrowest_peak(const csrd_model *model)
{
    if (csrd_is_angular(model->collision))
        return 1 / (1 + sqrt(model->per_cell));
    const csrd_collision_means m = csrd_collision_average(model, false);
    return fmax(fmin(fmin(m.c.loss, m.c.rest), fmin(m.q.loss, m.q.rest)), 1e-4);
}

/* Only the closed forms are quick enough for a fine scan. */
static scan scan_for(const csrd_model *model, const csrd_theory_options *options)
{
    if (!csrd_is_angular(model->collision) && !options->correlations && !options->thermostat)
        return (scan){MOST_PER_QUARTER, .first = -82, .step = 0.1, .refinements = 100};
    const double step = 0.8, half = ceil(log(10 / narrowest_peak(model)) / step);
    return (scan){2 * (int)half, -half * step, step, .refinements = 8, .is_coarse = true};
}

static csrd_status predict(const curve *c, double theta, csrd_theory *theory, csrd_error *error)
{
    csrd_model model = c->model;
    model.theta = theta;
    const int wanted = c->ratio == CSRD_RATIO_KAPPA       ? CSRD_RING_HEAT
                       : c->ratio == CSRD_RATIO_DIFFUSION ? CSRD_RING_DIFFUSION
                                                          : CSRD_RING_STRESS;
    return csrd_theory_predict_some(&model, &c->options, wanted, theory, error);
}

static sample sample_at(curve *c, double theta)
{
    csrd_theory t;
    const csrd_status status = predict(c, theta, &t, NULL);
    c->out_of_memory |= status == CSRD_ERROR_MEMORY;
    if (status != CSRD_OK || t.correlations != c->options.correlations)
        return (sample){theta, NAN};
    const double parts[][2] = {
        [CSRD_RATIO_KAPPA] = {t.kappa_odd, t.kappa_even},
        [CSRD_RATIO_DIFFUSION] = {t.diffusion_odd, t.diffusion_even},
        [CSRD_RATIO_VISCOSITY] = {t.viscosity_odd, t.viscosity_even},
        [CSRD_RATIO_VISCOSITY_PLANE] = {t.viscosity_plane_odd, t.viscosity_plane_even}};
    /* An even part is negative only with the paper's misprints. */
    double odd = parts[c->ratio][0], even = parts[c->ratio][1];
    return (sample){theta, even > 0 ? odd / even : NAN};
}

static bool is_higher(sample a, sample b)
{
    return isnan(b.value) || fabs(a.value) > fabs(b.value);
}

/* Moves the highest sample to the true peak, by ternary search between its neighbours. */
static void refine_peak(curve *c)
{
    double low = c->samples[c->peak > 0 ? c->peak - 1 : 0].theta;
    double high = c->samples[c->peak < c->count - 1 ? c->peak + 1 : c->peak].theta;
    for (int i = 0; i < c->scan.refinements; i++) {
        double third = (high - low) / 3;
        sample left = sample_at(c, low + third), right = sample_at(c, high - third);
        sample best = left;
        if (is_higher(left, right)) {
            high = right.theta;
        } else {
            low = left.theta;
            best = right;
        }
        if (is_higher(best, c->samples[c->peak]))
            c->samples[c->peak] = best;
    }
}

/* Where a rotation is the identity, srd-angular leaves a cell alone, but next to there it does not.
 * In 2D that makes theta = ±omega a point off the curve. */
static double off_jumps(const csrd_model *model, double theta)
{
    const bool is_identity =
        csrd_is_multiple(theta + model->omega, 2 * CSRD_PI, CSRD_LEAST_ROTATION) ||
        csrd_is_multiple(theta - model->omega, 2 * CSRD_PI, CSRD_LEAST_ROTATION);
    const bool jumps =
        is_identity && model->dim == 2 && model->collision == CSRD_COLLISION_SRD_ANGULAR;
    return jumps ? fabs(theta - 3 * CSRD_LEAST_ROTATION) : theta;
}

static csrd_status check_memory(const curve *c, csrd_error *error)
{
    return c->out_of_memory ? CSRD_FAIL_MEMORY(error, "the theory's matrices") : CSRD_OK;
}

static csrd_status start_curve(const csrd_model *model, const csrd_theory_options *options,
                               csrd_ratio ratio, curve *c, csrd_error *error)
{
    CSRD_REQUIRE(model, error);
    CSRD_TRY(csrd_check_integer("ratio", ratio, 0, CSRD_RATIO_VISCOSITY_PLANE, error));
    if (csrd_is_andersen(model->collision))
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "collision is %s, which keeps no memory of velocities, so its fluid "
                         "cannot be odd and has no theta to find",
                         csrd_collision_name(model->collision));
    *c = (curve){
        .model = *model, .options = options ? *options : csrd_theory_defaults(), .ratio = ratio};
    /* Any ordinary angle serves to check the other parameters. */
    csrd_theory theory;
    CSRD_TRY(predict(c, 1, &theory, error));
    if (ratio == CSRD_RATIO_KAPPA && theory.isothermal)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "thermostat is set, so the fluid conducts no heat and has no kappa");

    c->options.correlations = theory.correlations;
    c->scan = scan_for(model, &c->options);
    c->count = 2 * c->scan.per_quarter + c->scan.is_coarse; /* a fine scan reaches π by itself */
    return CSRD_OK;
}

static void take_sample(curve *c, int i)
{
    int quarter = i / c->scan.per_quarter, step = i % c->scan.per_quarter;
    double share = step ? 1 / (1 + exp(-c->scan.first - c->scan.step * step)) : 0;
    c->samples[i] = sample_at(c, off_jumps(&c->model, CSRD_PI / 2 * (quarter + share)));
    if (is_higher(c->samples[i], c->samples[c->peak]))
        c->peak = i;
}

/* The theta between two samples at which the curve passes `wanted`, or NaN. */
static double crossing(curve *c, sample low, sample high, double wanted)
{
    if (!(low.value <= wanted && wanted <= high.value) &&
        !(low.value >= wanted && wanted >= high.value))
        return NAN;
    for (int i = 0; i < c->scan.refinements && low.value != wanted; i++) {
        sample middle = sample_at(c, (low.theta + high.theta) / 2);
        if (middle.value != wanted && (middle.value < wanted) == (low.value < wanted))
            low = middle;
        else
            high = middle;
    }
    if (c->scan.is_coarse && low.value != wanted && !isnan(high.value))
        return low.theta +
               (high.theta - low.theta) * (wanted - low.value) / (high.value - low.value);
    return fabs(low.value - wanted) <= fabs(high.value - wanted) ? low.theta : high.theta;
}

/* The theta of either sign that gives `wanted` just before sample `i`, or NaN. */
static double root_before(curve *c, int i, double wanted)
{
    if (i < 1 || i >= c->count)
        return NAN;
    double forward = crossing(c, c->samples[i - 1], c->samples[i], wanted);
    double backward = crossing(c, c->samples[i - 1], c->samples[i], -wanted);
    return isnan(forward) || backward < forward ? -backward : forward;
}

/* The scan ends at the first root. Only one next to the peak can lie between its samples. */
static double first_root(curve *c, double wanted)
{
    double root = NAN;
    for (int i = 0; i < c->count && isnan(root); i++) {
        take_sample(c, i);
        root = root_before(c, i, wanted);
    }
    if (isnan(root))
        refine_peak(c);
    for (int i = c->peak; i <= c->peak + 1 && isnan(root); i++)
        root = root_before(c, i, wanted);
    return root;
}

csrd_status csrd_theory_find_theta(const csrd_model *model, const csrd_theory_options *options,
                                   csrd_ratio ratio, double wanted, double *theta,
                                   csrd_error *error)
{
    CSRD_REQUIRE(theta, error);
    CSRD_TRY(csrd_check_real("the wanted ratio", wanted, -DBL_MAX, DBL_MAX, error));
    curve c;
    CSRD_TRY(start_curve(model, options, ratio, &c, error));
    const double root = first_root(&c, wanted);
    CSRD_TRY(check_memory(&c, error));
    if (!isnan(root)) {
        *theta = root;
        return CSRD_OK;
    }
    double largest = fabs(c.samples[c.peak].value);
    if (fabs(wanted) < largest)
        return CSRD_FAIL(error, CSRD_ERROR_RANGE,
                         "the wanted ratio is %.15g, which is reached only where the fluid never "
                         "relaxes; change omega",
                         wanted);
    return CSRD_FAIL(error, CSRD_ERROR_RANGE,
                     "the wanted ratio is %.15g, but with these parameters theta reaches only "
                     "from %.6g to %.6g",
                     wanted, -largest, largest);
}

csrd_status csrd_theory_find_largest_ratio(const csrd_model *model,
                                           const csrd_theory_options *options, csrd_ratio ratio,
                                           double *largest, double *theta, csrd_error *error)
{
    CSRD_REQUIRE(largest, error);
    CSRD_REQUIRE(theta, error);
    curve c;
    CSRD_TRY(start_curve(model, options, ratio, &c, error));
    for (int i = 0; i < c.count; i++)
        take_sample(&c, i);
    refine_peak(&c);
    CSRD_TRY(check_memory(&c, error));
    sample peak = c.samples[c.peak];
    *largest = fabs(peak.value);
    *theta = peak.value < 0 ? -peak.theta : peak.theta;
    return CSRD_OK;
}
