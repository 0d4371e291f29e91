#include "theory/cut_cells.h"

#include "base/vector3.h"

#include <math.h>
#include <string.h>

const double csrd_profile_rates[CSRD_PROFILES] = {1.0 / 256, 2, 6, 18};

void csrd_find_profiles(double height, double values[CSRD_PROFILES])
{
    for (int a = 0; a < 2; a++)
        values[a] = exp(-csrd_profile_rates[a] * height);
    for (int a = 2; a < CSRD_PROFILES; a++) /* each rate is three times the last */
        values[a] = values[a - 1] * values[a - 1] * values[a - 1];
}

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
 * of Wigner's d as weights. Their lifetimes add. Under srd-strain the loss is that of a cell's mean
 * alone, which comes on top of a greater one, so the losses add. */
double complex csrd_stress_along(const csrd_flat_flow *flow, const csrd_model *model,
                                 csrd_stress_loss loss)
{
    const bool is_on_top = model->collision == CSRD_COLLISION_SRD_STRAIN;
    const double up = flow->normal[CSRD_Z];
    if (model->dim == 2 || flow->along != CSRD_ALONG_BOTH) {
        const double complex one = loss.of[flow->along == CSRD_ALONG_Z ? 1 : 2] + CSRD_LEAST_LOSS;
        return is_on_top ? creal(one) : 1 / creal(1 / one);
    }
    const double above = (1 + up) / 2, below = (1 - up) / 2, flat = 1 - up * up;
    const double weights[] = {below * below * flat, pow(below * (2 * up + 1), 2),
                              1.5 * up * up * flat, pow(above * (2 * up - 1), 2),
                              above * above * flat};
    double complex sum = 0;
    for (int k = -2; k <= 2; k++) {
        const double complex one = (k < 0 ? conj(loss.of[-k]) : loss.of[k]) + CSRD_LEAST_LOSS;
        sum += weights[k + 2] * (is_on_top ? one : 1 / one);
    }
    return is_on_top ? sum : 1 / sum;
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

static void set_pinned_losses(const csrd_model *model, csrd_cut_cells *cells)
{
    cells->loss =
        csrd_part_along(&cells->flow, model->dim, csrd_pinned_loss(model)) + CSRD_LEAST_LOSS;
    cells->stress_loss = csrd_stress_along(&cells->flow, model, csrd_pinned_stress_loss(model));
}

void csrd_cut_cells_find(const csrd_bulk *bulk, csrd_flat_flow flow, csrd_cut_cells *cells)
{
    double shares[CSRD_LAYERS], values[CSRD_LAYERS][CSRD_PROFILES];
    find_heights(flow.normal, shares);
    for (int k = 0; k < CSRD_LAYERS; k++)
        csrd_find_profiles((k + 0.5) * CSRD_LAYER_THICKNESS, values[k]);
    cells->flow = flow;
    cells->pins_mean_alone = bulk->model.collision == CSRD_COLLISION_SRD_STRAIN;
    csrd_model rotating = bulk->model;
    rotating.collision = cells->pins_mean_alone ? CSRD_COLLISION_SRD : rotating.collision;
    set_pinned_losses(&rotating, cells);
    for (int number = 0; number < CSRD_LAYERS; number++) {
        sum_fluid(shares, values, number, &cells->layers[number]);
        collide_about_mean(bulk, cells, &cells->layers[number]);
    }
    set_pinned_losses(&bulk->model, cells);
}
