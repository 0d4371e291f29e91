#include "theory/cut_cells.h"

#include "base/vector3.h"

#include <math.h>
#include <string.h>

const double csrd_profile_rates[CSRD_PROFILES] = {1.0 / 256, 2, 6, 18};

/* The shares of a cell that lie in each layer about its centre. */
static void find_heights(const double normal[3], double shares[CSRD_LAYERS])
{
    memset(shares, 0, CSRD_LAYERS * sizeof *shares);
    shares[CSRD_LAYER_REACH] = 1;
    for (int axis = 0; axis < 3; axis++) {
        const double half = fmax(fabs(normal[axis]) / CSRD_LAYER_THICKNESS, 1) / 2;
        const int reach = (int)ceil(half - 0.5);
        double spread[CSRD_LAYERS] = {0};
        for (int step = -reach; step <= reach; step++) {
            const double weight = (fmin(step + 0.5, half) - fmax(step - 0.5, -half)) / (2 * half);
            for (int k = reach; k < CSRD_LAYERS - reach; k++)
                spread[k + step] += weight * shares[k];
        }
        memcpy(shares, spread, sizeof spread);
    }
}

void csrd_find_tangents(const double normal[3], double first[3], double second[3])
{
    const double flat = hypot(normal[0], normal[1]);
    first[0] = flat > 0 ? -normal[1] / flat : 1;
    first[1] = flat > 0 ? normal[0] / flat : 0;
    first[2] = 0;
    csrd_cross(normal, first, second);
}

double complex csrd_part_along(const csrd_flat_flow *flow, int dim, csrd_axial matrix)
{
    const double up = flow->normal[CSRD_Z];
    if (dim == 2 || flow->along != CSRD_ALONG_BOTH)
        return flow->along == CSRD_ALONG_Z ? matrix.parallel : creal(matrix.plane);
    return creal(matrix.plane) * (1 + up * up) / 2 + matrix.parallel * (1 - up * up) / 2 +
           I * cimag(matrix.plane) * up;
}

/* The shear stress on the surface is a sum of harmonics that turn about z by kθ, with the squares
 * of Wigner's d as weights. Their lifetimes add. */
double complex csrd_stress_along(const csrd_flat_flow *flow, int dim, csrd_stress_loss loss)
{
    const double up = flow->normal[CSRD_Z];
    if (dim == 2 || flow->along != CSRD_ALONG_BOTH)
        return 1 / creal(1 / (loss.of[flow->along == CSRD_ALONG_Z ? 1 : 2] + CSRD_LEAST_LOSS));
    const double above = (1 + up) / 2, below = (1 - up) / 2, flat = 1 - up * up;
    const double weights[] = {below * below * flat, pow(below * (2 * up + 1), 2),
                              1.5 * up * up * flat, pow(above * (2 * up - 1), 2),
                              above * above * flat};
    double complex lifetime = 0;
    for (int k = -2; k <= 2; k++)
        lifetime += weights[k + 2] / ((k < 0 ? conj(loss.of[-k]) : loss.of[k]) + CSRD_LEAST_LOSS);
    return 1 / lifetime;
}

/* `values` are the profiles at the middle of each layer above the surface. */
static void sum_fluid(const double shares[CSRD_LAYERS], double values[][CSRD_PROFILES], int number,
                      csrd_cut_height *layer)
{
    *layer = (csrd_cut_height){.section = shares[number] / CSRD_LAYER_THICKNESS};
    for (int k = 0; k <= number; k++) {
        const double share = shares[CSRD_LAYERS - 1 - number + k];
        layer->mass += share;
        for (int a = 0; share > 0 && a < CSRD_PROFILES; a++) {
            layer->momentum[a] += share * values[k][a];
            for (int b = 0; b < CSRD_PROFILES; b++)
                layer->product[a][b] += share * values[k][a] * values[k][b];
        }
    }
}

/* As srd and andersen do. */
static void collide_about_mean(const csrd_bulk *bulk, const csrd_cut_cells *cells,
                               csrd_cut_height *layer)
{
    const double occupancy = bulk->model.per_cell * layer->mass;
    const double share = csrd_relative_share(occupancy);
    const double complex loss = csrd_shear_loss(bulk, occupancy, cells->loss);
    layer->relative_share = share;
    for (int a = 0; layer->mass > 0 && a < CSRD_PROFILES; a++)
        for (int b = 0; b < CSRD_PROFILES; b++) {
            const double varying =
                layer->product[a][b] - layer->momentum[a] * layer->momentum[b] / layer->mass;
            layer->relative[a][b] = share * varying;
            layer->loss[a][b] = loss * varying;
            layer->stress_loss[a][b] = share * cells->stress_loss * layer->product[a][b];
        }
}

void csrd_cut_cells_find(const csrd_bulk *bulk, csrd_flat_flow flow, csrd_cut_cells *cells)
{
    double shares[CSRD_LAYERS], values[CSRD_LAYERS][CSRD_PROFILES];
    find_heights(flow.normal, shares);
    for (int k = 0; k < CSRD_LAYERS; k++)
        for (int a = 0; a < CSRD_PROFILES; a++)
            values[k][a] = exp(-csrd_profile_rates[a] * (k + 0.5) * CSRD_LAYER_THICKNESS);
    cells->flow = flow;
    cells->loss =
        csrd_part_along(&flow, bulk->model.dim, csrd_pinned_loss(&bulk->model)) + CSRD_LEAST_LOSS;
    cells->stress_loss =
        csrd_stress_along(&flow, bulk->model.dim, csrd_pinned_stress_loss(&bulk->model));
    for (int number = 0; number < CSRD_LAYERS; number++) {
        sum_fluid(shares, values, number, &cells->layers[number]);
        collide_about_mean(bulk, cells, &cells->layers[number]);
    }
}
