/* The slip along a layer, and the phoresis of a sphere, in a continuum with local equilibrium.
 *
 * There are two fields: the share x of species 1, and τ = ln kT. In the layer they stand for the
 * values of an outer solvent in equilibrium with it, so both are continuous at the edge. A matrix
 * acts on their two gradients, three components each. */
#include <csrd/theory.h>

#include "base/error.h"
#include "base/layer.h"
#include "base/model.h"
#include "kinetic/waves.h"
#include "theory/shell_flow.h"
#include "theory/small.h"

#include <gsl/gsl_math.h>

#define AZIMUTHS 32

enum {
    FRACTION,
    HEAT,
    FIELDS
};

typedef struct medium {
    csrd_model model;
    csrd_theory outer, inner;
    double fraction;
    double energy[2];     /* of each species, in kT */
    double density;       /* in the layer, over that outside */
    double step;          /* species 1's energy less that of species 0, in kT */
    double slope;         /* of the share in the layer by that outside */
    double force[FIELDS]; /* on a particle in the layer, in kT, for a unit gradient */
} medium;

static csrd_status predict_inside(medium *m, const csrd_theory_options *options, csrd_error *error)
{
    csrd_model inner = m->model;
    inner.per_cell *= m->density;
    if (inner.per_cell < 1)
        return CSRD_FAIL(error, CSRD_ERROR_RANGE,
                         "the layer would hold %.3g particles to a cell, and under 1 it is no "
                         "continuum",
                         inner.per_cell);
    if (csrd_model_check(&inner, NULL) != CSRD_OK)
        return CSRD_FAIL(error, CSRD_ERROR_RANGE,
                         "the layer would hold %.3g particles to a cell, which no model can",
                         inner.per_cell);
    return csrd_theory_predict(&inner, options, &m->inner, error);
}

static csrd_status check_medium(const csrd_model *model, const csrd_layer *layer, double fraction,
                                csrd_error *error)
{
    CSRD_TRY(csrd_model_check(model, error));
    CSRD_REQUIRE(layer, error);
    CSRD_TRY(csrd_check_layer(model, layer, error));
    return csrd_check_real("fraction", fraction, 0, 1, error);
}

static csrd_status describe(const csrd_model *model, const csrd_theory_options *options,
                            const csrd_layer *layer, double fraction, medium *m, csrd_error *error)
{
    *m = (medium){.model = *model, .fraction = fraction};
    CSRD_TRY(csrd_theory_predict(model, options, &m->outer, error));

    double *energy = m->energy, weight[2];
    for (int species = 0; species < 2; species++) {
        energy[species] = layer->width > 0 ? fmin(layer->energies[species] / model->kT, 100) : 0;
        weight[species] = exp(-energy[species]);
    }
    m->density = (1 - fraction) * weight[0] + fraction * weight[1];
    m->slope = weight[0] * weight[1] / gsl_pow_2(m->density);
    m->force[FRACTION] = (weight[0] - weight[1]) / m->density;
    if (!m->outer.isothermal) {
        m->step = energy[1] - energy[0];
        m->force[HEAT] = -(energy[0] + m->step * fraction * weight[1] / m->density);
    }
    return predict_inside(m, options, error);
}

static csrd_phoresis flagged(const medium *m)
{
    return (csrd_phoresis){.isothermal = m->outer.isothermal,
                           .few_particles = m->outer.few_particles || m->inner.few_particles,
                           .long_lived_velocity =
                               m->outer.long_lived_velocity || m->inner.long_lived_velocity};
}

/* The first three rows of `velocity` are the two tensors, side by side. */
static csrd_phoresis result_of(const medium *m, const csrd_small *velocity)
{
    csrd_phoresis result = flagged(m);
    for (int field = 0; field < FIELDS; field++)
        for (int a = 0; a < m->model.dim; a++)
            for (int b = 0; b < m->model.dim; b++) {
                const double size =
                    fabs(velocity->at[0][3 * field]) + fabs(velocity->at[1][3 * field + 1]);
                const double value = velocity->at[a][3 * field + b];
                if (fabs(value) > 1e-12 * size)
                    (field == HEAT ? result.by_kT : result.by_fraction)[a][b] =
                        value / (field == HEAT ? m->model.kT : 1);
            }
    return result;
}

/* From the gradients to the force on the particles in a unit of outer volume. */
static csrd_small force_of(const medium *m)
{
    csrd_small force = {{{0}}};
    for (int i = 0; i < 3 * FIELDS; i++)
        force.at[i % 3][i] = csrd_number_density(&m->model) * m->model.kT * m->force[i / 3];
    return force;
}

/* The shear rate along a surface that a unit of stress along it keeps up. */
static csrd_small fluidity(const csrd_theory *theory, int dim, const double normal[3])
{
    csrd_small across = {{{0}}}, viscosity = {{{0}}};
    const double size = theory->viscosity_even;
    for (int a = 0; a < 3 && a < dim; a++)
        for (int c = 0; c < 3 && c < dim; c++) {
            across.at[a][c] = (a == c) - normal[a] * normal[c];
            for (int i = 0; i < 9; i++)
                viscosity.at[a][c] += normal[i / 3] * normal[i % 3] *
                                      theory->viscosity_tensor[a][i / 3][c][i % 3] / size;
        }
    viscosity = csrd_small_product(across, csrd_small_product(viscosity, across));
    const csrd_small rest = csrd_small_sum(csrd_small_identity(), -1, across);
    const csrd_small inverse = csrd_small_inverse(csrd_small_sum(viscosity, 1, rest));
    return csrd_small_times(1 / size, csrd_small_product(inverse, across));
}

csrd_status csrd_theory_slip(const csrd_model *model, const csrd_theory_options *options,
                             const csrd_layer *layer, double fraction, const double normal[3],
                             csrd_phoresis *slip, csrd_error *error)
{
    medium m;
    CSRD_REQUIRE(normal, error);
    CSRD_REQUIRE(slip, error);
    CSRD_TRY(check_medium(model, layer, fraction, error));
    CSRD_TRY(describe(model, options, layer, fraction, &m, error));
    const double size = hypot(hypot(normal[0], normal[1]), normal[2]);
    if (!(size > 0 && isfinite(size)) || (model->dim == 2 && normal[2] != 0))
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "normal is (%g, %g, %g), but must be a direction in %dD", normal[0],
                         normal[1], normal[2], model->dim);
    const double unit[3] = {normal[0] / size, normal[1] / size, normal[2] / size};
    const csrd_small velocity =
        csrd_small_times(m.density * gsl_pow_2(layer->width) / 2,
                         csrd_small_product(fluidity(&m.inner, model->dim, unit), force_of(&m)));
    *slip = result_of(&m, &velocity);
    return CSRD_OK;
}

/* From the gradients to minus the fluxes of species 1 and of energy, in kT, for each outer
 * particle. In the layer heat shifts the composition, and that flux carries energy. */
static csrd_small conductivity(const medium *m, bool is_inside)
{
    const csrd_theory *theory = is_inside ? &m->inner : &m->outer;
    const double step = is_inside ? m->step : 0, mixed = m->fraction * (1 - m->fraction);
    csrd_small matrix = {{{0}}};
    for (int a = 0; a < m->model.dim; a++)
        for (int b = 0; b < m->model.dim; b++) {
            const double species =
                (is_inside ? m->density * m->slope : 1) * theory->diffusion_tensor[a][b];
            const double heat = theory->isothermal
                                    ? theory->diffusion_tensor[a][b] /* any will do */
                                    : theory->kappa_tensor[a][b] / csrd_number_density(&m->model);
            matrix.at[a][b] = species;
            matrix.at[a][3 + b] = mixed * step * species;
            matrix.at[3 + a][b] = step * species;
            matrix.at[3 + a][3 + b] = heat + mixed * step * step * species;
        }
    return matrix;
}

/* Direction `number` of a rule for the mean over all. Returns its weight, or 0 past the last. */
static double direction_of(int dim, const csrd_nodes *heights, int number, double unit[3])
{
    const int ring = number / AZIMUTHS;
    if (ring >= (dim == 3 ? heights->count : 1))
        return 0;
    const double azimuth = 2 * M_PI * number / AZIMUTHS, z = dim == 3 ? heights->place[ring] : 0;
    unit[0] = sqrt(1 - z * z) * cos(azimuth);
    unit[1] = sqrt(1 - z * z) * sin(azimuth);
    unit[2] = z;
    return (dim == 3 ? heights->weight[ring] : 1) / AZIMUTHS;
}

/* Eshelby's tensor: minus the gradients in a ball whose fluxes are all a unit less than its
 * gradients would drive. */
static csrd_small depolarisation(int dim, const csrd_nodes *heights, const csrd_small *matrix)
{
    csrd_small mean = {{{0}}};
    double k[3] = {0}, weight;
    for (int number = 0; (weight = direction_of(dim, heights, number, k)) > 0; number++) {
        double along[FIELDS][FIELDS] = {{0}};
        for (int i = 0; i < CSRD_SMALL; i++)
            for (int j = 0; j < CSRD_SMALL; j++)
                along[i / 3][j / 3] += k[i % 3] * matrix->at[i][j] * k[j % 3];
        const double inverse[FIELDS][FIELDS] = {{along[1][1], -along[0][1]},
                                                {-along[1][0], along[0][0]}};
        weight /= along[0][0] * along[1][1] - along[0][1] * along[1][0];
        for (int i = 0; i < CSRD_SMALL; i++)
            for (int j = 0; j < CSRD_SMALL; j++)
                mean.at[i][j] += weight * k[i % 3] * inverse[i / 3][j / 3] * k[j % 3];
    }
    return mean;
}

/* Of the solid with its layer, as one ball: Maxwell's formula. */
static csrd_small coated_conductivity(const medium *m, const csrd_nodes *heights,
                                      double solid_share)
{
    const csrd_small inner = conductivity(m, true), one = csrd_small_identity();
    const csrd_small screening =
        csrd_small_product(depolarisation(m->model.dim, heights, &inner), inner);
    const csrd_small in_solid = csrd_small_inverse(csrd_small_sum(one, solid_share - 1, screening));
    return csrd_small_product(inner, csrd_small_sum(one, -solid_share, in_solid));
}

/* The mean of `fluidity` over a sphere, scaled to be 1 / η in a simple fluid. A thin layer moves
 * the sphere by exactly this, whatever the viscosity tensor. */
static csrd_small mean_fluidity(const csrd_theory *theory, int dim, const csrd_nodes *heights)
{
    csrd_small mean = {{{0}}};
    double normal[3] = {0}, weight;
    for (int number = 0; (weight = direction_of(dim, heights, number, normal)) > 0; number++)
        mean = csrd_small_sum(mean, weight * dim / (dim - 1), fluidity(theory, dim, normal));
    return mean;
}

/* A cell that lies across the edge mixes its two parts, by their reduced mass. This is the mean of
 * that mass times half the depth of the part on one side, and it is 1/2 for a uniform density. */
static double edge_mixing(double density, bool is_inside)
{
    const csrd_nodes rule = csrd_gauss_rule(CSRD_MOST_NODES, INFINITY);
    double mean = 0;
    for (int i = 0; i < rule.count; i++) {
        const double in = (1 + rule.place[i]) / 2, out = 1 - in;
        mean +=
            6 * rule.weight[i] * (is_inside ? in : out) * density * in * out / (density * in + out);
    }
    return mean;
}

/* Between two drifting Maxwell distributions, the step reflects a part of each species' flux, and a
 * drop in pressure must make up for that. */
static double kinetic_edge_drag(const medium *m)
{
    double sum = 0;
    for (int species = 0; species < 2; species++) {
        const double height = fabs(m->energy[species]), root = sqrt(height);
        const double reflected = erf(root) / 2 - root * exp(-height) / M_SQRTPI;
        sum += (species == 1 ? m->fraction : 1 - m->fraction) * reflected *
               fmax(1, exp(-m->energy[species])) / m->density;
    }
    return csrd_number_density(&m->model) * sqrt(2 * M_PI * m->model.mass * m->model.kT) * sum;
}

/* `unit` turns a pressure over a speed into the shell's units. */
static void describe_edge(const medium *m, double unit, csrd_shell *shell)
{
    double mixing = 0;
    for (int side = 0; side < 2; side++) {
        const csrd_theory *theory = side == 0 ? &m->inner : &m->outer;
        shell->kinetic[side] = (side == 0 ? shell->viscosity : 1) *
                               (1 - theory->eta_col_even / theory->viscosity_even);
        mixing += shell->edge_viscosity[side] = edge_mixing(m->density, side == 0);
    }
    shell->edge_drag =
        unit * (kinetic_edge_drag(m) +
                2 * mixing * m->outer.eta_col_even / m->model.cell * gsl_pow_2(1 - 1 / m->density));
}

static csrd_status find_share(const csrd_model *model, const csrd_theory_options *options,
                              double outer_radius, double *share, csrd_error *error)
{
    *share = model->dim == 3 ? 4 * M_PI / 3 : M_PI;
    for (int axis = 0; axis < model->dim; axis++) {
        const double side = options ? (double)options->box[axis] * model->cell : 0;
        if (side > 0 && 2 * outer_radius > side)
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                             "the radius and the layer's width add up to %g, which is over half "
                             "of the box's side along %c, %g",
                             outer_radius, "xyz"[axis], side);
        *share *= side > 0 ? outer_radius / side : 0;
    }
    return CSRD_OK;
}

static csrd_small sphere_velocity(const medium *m, double radius, double outer_radius, double share)
{
    const int dim = m->model.dim;
    const csrd_nodes heights = csrd_gauss_rule(CSRD_MOST_NODES, INFINITY);
    const csrd_small inner_fluidity = mean_fluidity(&m->inner, dim, &heights);
    const double outer_fluidity = mean_fluidity(&m->outer, dim, &heights).at[0][0];
    csrd_shell shell = {dim, radius / outer_radius, m->density,
                        outer_fluidity / inner_fluidity.at[0][0], .share = share};
    describe_edge(m, outer_radius * outer_fluidity, &shell);
    const csrd_shell_flow flow = csrd_find_shell_flow(&shell);
    const csrd_small drive = csrd_small_times(gsl_pow_2(outer_radius) * shell.viscosity,
                                              csrd_small_product(inner_fluidity, force_of(m)));

    /* The flow through the layer carries its excess along, which flattens the gradients. */
    csrd_small carried = {{{0}}};
    for (int i = 0; i < CSRD_SMALL; i++)
        carried.at[i][i % 3] = -m->force[i / 3] * (i < 3 ? m->fraction * (1 - m->fraction) : 1);
    const csrd_small outer = conductivity(m, false);
    csrd_small contrast =
        csrd_small_sum(coated_conductivity(m, &heights, pow(shell.radius, dim)), -1, outer);
    contrast = csrd_small_sum(contrast, -flow.through, csrd_small_product(carried, drive));
    const csrd_small screening =
        csrd_small_product(depolarisation(dim, &heights, &outer), contrast);
    const csrd_small at_edge =
        csrd_small_inverse(csrd_small_sum(csrd_small_identity(), 1 - share, screening));
    return csrd_small_times(flow.velocity, csrd_small_product(drive, at_edge));
}

csrd_status csrd_theory_phoresis(const csrd_model *model, const csrd_theory_options *options,
                                 const csrd_layer *layer, double fraction, double radius,
                                 csrd_phoresis *phoresis, csrd_error *error)
{
    medium m;
    double share;
    CSRD_REQUIRE(phoresis, error);
    CSRD_TRY(check_medium(model, layer, fraction, error));
    CSRD_TRY(csrd_check_real("radius", radius, 1e-3 * model->cell, 1e9 * model->cell, error));
    CSRD_TRY(find_share(model, options, radius + layer->width, &share, error));
    CSRD_TRY(describe(model, options, layer, fraction, &m, error));
    const csrd_small velocity = layer->width > 0
                                    ? sphere_velocity(&m, radius, radius + layer->width, share)
                                    : (csrd_small){{{0}}};
    *phoresis = result_of(&m, &velocity);
    return CSRD_OK;
}
