#include "support/swimmer.h"

#include <gsl/gsl_integration.h>
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_sf.h>
#include <stdbool.h>

enum {
    ORDERS = 14,
    NODES = 48,
    MODES = 4 * ORDERS,
    CONDITIONS = 4
};

/* A place on one of the swimmer's spheres, or on another about the same centre. */
typedef struct place {
    int sphere;
    double r, cosine;
} place;

typedef double mode_function(const swimmer *s, int mode, place at);

static double radius_of(const swimmer *s, int sphere)
{
    return sphere == 0 ? s->radius : s->partner_radius;
}

static place seen_from(const swimmer *s, int sphere, place at)
{
    const double z = at.r * at.cosine + (at.sphere - sphere) * s->distance;
    const double r = hypot(z, at.r * sqrt(1 - at.cosine * at.cosine));
    return (place){sphere, r, z / r};
}

static double slope_of(mode_function *function, const swimmer *s, int mode, place at)
{
    const double step = 1e-5;
    return (function(s, mode, (place){at.sphere, at.r + step, at.cosine}) -
            function(s, mode, (place){at.sphere, at.r - step, at.cosine})) /
           (2 * step);
}

/* Each is about 1 on its own sphere. */
static double screened(const swimmer *s, int order, bool grows, place at)
{
    const double k = sqrt(s->decay / s->diffusivity), own = radius_of(s, at.sphere);
    double (*bessel)(int, double) = grows ? gsl_sf_bessel_il_scaled : gsl_sf_bessel_kl_scaled;
    return bessel(order, k * at.r) / bessel(order, k * own) * exp((grows ? k : -k) * (at.r - own)) *
           gsl_sf_legendre_Pl(order, at.cosine);
}

/* The product has two kinds of mode outside the layer, one about each sphere, and two in it. There
 * it is the density that the outside would have in equilibrium with it. */
static double outer_product(const swimmer *s, int mode, place at)
{
    const int sphere = mode / ORDERS;
    return sphere < 2 && radius_of(s, sphere) > 0
               ? screened(s, mode % ORDERS, false, seen_from(s, sphere, at))
               : 0;
}

static double inner_product(const swimmer *s, int mode, place at)
{
    return mode / ORDERS >= 2 ? screened(s, mode % ORDERS, mode / ORDERS == 3, at) : 0;
}

/* Sampson's two kinds of mode about each sphere. */
static double stream_function(const swimmer *s, int mode, place at)
{
    const int sphere = mode / (2 * ORDERS), n = 2 + mode % ORDERS;
    if (radius_of(s, sphere) == 0)
        return 0;
    const place own = seen_from(s, sphere, at);
    return pow(own.r / radius_of(s, sphere), (mode / ORDERS % 2 ? 3 : 1) - n) *
           (gsl_sf_legendre_Pl(n - 2, own.cosine) - gsl_sf_legendre_Pl(n, own.cosine)) /
           (2 * n - 1);
}

/* One mode's part in a condition at some cosine. MODES gives what they must add up to. */
typedef double condition_function(const swimmer *s, int condition, int mode, double cosine);

static double product_condition(const swimmer *s, int condition, int mode, double cosine)
{
    const bool is_janus = s->partner_radius == 0;
    const double weight = exp(-s->energy), a = is_janus ? s->radius : s->partner_radius;
    const double fall = s->source / ((is_janus ? 2 : 4) * M_PI * a * a * s->diffusivity);
    const place edge = {0, s->radius + s->width, cosine};
    if (mode == MODES)
        return (is_janus ? condition == 0 && cosine > 0 : condition == 3) ? -fall : 0;
    if (condition == 0)
        return weight * slope_of(inner_product, s, mode, (place){0, s->radius, cosine});
    if (condition == 1)
        return inner_product(s, mode, edge) - outer_product(s, mode, edge);
    if (condition == 2)
        return weight * slope_of(inner_product, s, mode, edge) -
               slope_of(outer_product, s, mode, edge);
    return is_janus ? 0 : slope_of(outer_product, s, mode, (place){1, a, cosine});
}

static double towing_condition(const swimmer *s, int condition, int mode, double cosine)
{
    const place at = {condition / 2, radius_of(s, condition / 2), cosine};
    if (at.r == 0)
        return 0;
    if (mode == MODES)
        return (1 - cosine * cosine) * (condition % 2 ? at.r : at.r * at.r / 2);
    return condition % 2 ? slope_of(stream_function, s, mode, at) : stream_function(s, mode, at);
}

/* By least squares. A faint last row for each mode holds those of a missing sphere at 0. */
static void fit(const swimmer *s, condition_function *conditions,
                const gsl_integration_glfixed_table *rule, double amplitudes[MODES])
{
    const int rows = CONDITIONS * NODES + MODES;
    gsl_matrix *matrix = gsl_matrix_calloc(rows, MODES);
    gsl_vector *wanted = gsl_vector_calloc(rows), *residual = gsl_vector_alloc(rows);
    gsl_vector *tau = gsl_vector_alloc(MODES);
    for (int row = 0; row < CONDITIONS * NODES; row++) {
        double cosine, weight;
        gsl_integration_glfixed_point(-1, 1, row % NODES, &cosine, &weight, rule);
        gsl_vector_set(wanted, row, sqrt(weight) * conditions(s, row / NODES, MODES, cosine));
        for (int mode = 0; mode < MODES; mode++)
            gsl_matrix_set(matrix, row, mode,
                           sqrt(weight) * conditions(s, row / NODES, mode, cosine));
    }
    for (int mode = 0; mode < MODES; mode++)
        gsl_matrix_set(matrix, CONDITIONS * NODES + mode, mode, 1e-9);
    gsl_vector_view found = gsl_vector_view_array(amplitudes, MODES);
    gsl_linalg_QR_decomp(matrix, tau);
    gsl_linalg_QR_lssolve(matrix, tau, wanted, &found.vector, residual);
    gsl_matrix_free(matrix);
    gsl_vector_free(wanted);
    gsl_vector_free(residual);
    gsl_vector_free(tau);
}

static double sum_at(mode_function *function, const swimmer *s, const double amplitudes[MODES],
                     place at)
{
    double sum = 0;
    for (int mode = 0; mode < MODES; mode++)
        sum += amplitudes[mode] * function(s, mode, at);
    return sum;
}

/* The force in the layer is the gradient of the product's excess pressure. Its work on the towed
 * flow, relative to the swimmer, is an integral over the edge. */
double continuum_speed(const swimmer *s)
{
    gsl_integration_glfixed_table *rule = gsl_integration_glfixed_table_alloc(NODES);
    double product[MODES], flow[MODES], work = 0;
    fit(s, product_condition, rule, product);
    fit(s, towing_condition, rule, flow);
    const double b = s->radius + s->width, step = 1e-6;
    for (int node = 0; node < NODES; node++) {
        double cosine, weight;
        gsl_integration_glfixed_point(-1, 1, node, &cosine, &weight, rule);
        const double inflow =
            b * b * cosine + (sum_at(stream_function, s, flow, (place){0, b, cosine + step}) -
                              sum_at(stream_function, s, flow, (place){0, b, cosine - step})) /
                                 (2 * step);
        work +=
            2 * M_PI * weight * inflow * sum_at(outer_product, s, product, (place){0, b, cosine});
    }
    gsl_integration_glfixed_table_free(rule);
    const double point_forces = flow[ORDERS] / s->radius +
                                (s->partner_radius > 0 ? flow[3 * ORDERS] / s->partner_radius : 0);
    return s->kT * expm1(-s->energy) * work / (4 * M_PI * s->viscosity * point_forces);
}
