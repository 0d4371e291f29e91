/* An angular rule's losses in cut cells have no closed form, so they are sampled. How widely the
 * particles of a cell are spread is known exactly, and that takes most of the scatter away. */
#include "theory/cut_cells.h"

#include "base/model.h"
#include "base/vector3.h"
#include "theory/sequence.h"

#include <math.h>
#include <string.h>

/* A height then scatters by under 0.01 cell among independent samples. */
#define CELLS_IN_A_CUT_LAYER 192
#define WHOLE_CELLS 6144

/* A fuller cell differs from one of this many only by the share of its motion that is relative. */
#define MOST_PER_CELL 36.0

/* The part of a loss that follows a cell's own rotation is about this share of the plain rule's,
 * unless the rule turns the strain. Any value leaves the mean right. */
#define PLAIN_SHARE 0.5

typedef struct sampler {
    csrd_model model;
    bool thermostat;
    csrd_sequence sequence;
    const double *normal;
    double complex along[3];   /* picks a matrix's complex part along the surface */
    double complex plain_loss; /* the mean of that part of G */
    csrd_drawn_cell cell;
} sampler;

/* Sums over cells. */
typedef struct losses {
    double complex velocity[CSRD_PROFILES][CSRD_PROFILES];
    double varying;        /* of the first profile about each cell's mean */
    double complex stress; /* the further share that is kept, over that under a plain rule */
} losses;

static void find_tangent(const csrd_flat_flow *flow, int dim, double complex along[3])
{
    double first[3], second[3];
    csrd_find_tangents(flow->normal, first, second);
    for (int axis = 0; axis < 3; axis++)
        along[axis] = dim == 2 || flow->along == CSRD_ALONG_Y ? first[axis]
                      : flow->along == CSRD_ALONG_Z           ? second[axis]
                                                    : (first[axis] + I * second[axis]) / sqrt(2);
}

static int poisson_quantile(double mean, double quantile)
{
    int count = 0;
    for (double chance = exp(-mean); quantile > chance && count < CSRD_FULLEST_CELL;
         chance *= mean / ++count)
        quantile -= chance;
    return count;
}

/* Keeps the particles that lie above the surface, if the cell's centre has this height. */
static void cut_cell(const double normal[3], double centre, csrd_drawn_cell *cell)
{
    int kept = 0;
    for (int i = 0; i < cell->count; i++)
        if (centre + csrd_dot(cell->place[i], normal) > 0)
            memmove(cell->place[kept++], cell->place[i], sizeof *cell->place);
    cell->count = kept;
}

static double complex part_along(const sampler *s, const csrd_square *matrix)
{
    double complex sum = 0;
    for (int a = 0; a < 3; a++)
        sum += s->along[a] *
               (matrix->at[a][0] * conj(s->along[0]) + matrix->at[a][1] * conj(s->along[1]) +
                matrix->at[a][2] * conj(s->along[2]));
    return sum;
}

/* The share of the shear stress on the surface that a block hands on. */
static double complex stress_kept(const sampler *s, const csrd_square *block)
{
    double complex from_normal = 0, to_normal = 0;
    double across = 0;
    for (int a = 0; a < 3; a++) {
        const double gets = csrd_dot(block->at[a], s->normal);
        across += s->normal[a] * gets;
        from_normal += s->along[a] * gets;
        to_normal +=
            conj(s->along[a]) * (s->normal[0] * block->at[0][a] + s->normal[1] * block->at[1][a] +
                                 s->normal[2] * block->at[2][a]);
    }
    return part_along(s, block) * across + from_normal * to_normal;
}

/* The same for the whole cell. Its first particle and one other stand for all. */
static double complex cell_keeps_stress(const sampler *s, const csrd_cell_map *map)
{
    const csrd_influence first = csrd_influence_of(map, 0);
    const csrd_square own = csrd_block_of(&first, 0), passed = csrd_block_of(&first, 1);
    return stress_kept(s, &own) + (map->count - 1) * stress_kept(s, &passed);
}

/* Each profile about the cell's mean: its sums times the offset, and times each other profile. */
typedef struct profile_sums {
    double moment[CSRD_PROFILES][3], product[CSRD_PROFILES][CSRD_PROFILES];
} profile_sums;

static profile_sums sum_profiles(const sampler *s, const csrd_cell_map *map, double centre)
{
    double values[CSRD_FULLEST_CELL][CSRD_PROFILES], means[CSRD_PROFILES] = {0};
    for (int i = 0; i < map->count; i++) {
        csrd_find_profiles(centre + csrd_dot(s->cell.place[i], s->normal), values[i]);
        for (int a = 0; a < CSRD_PROFILES; a++)
            means[a] += values[i][a] / map->count;
    }
    profile_sums sums = {0};
    for (int i = 0; i < map->count; i++)
        for (int a = 0; a < CSRD_PROFILES; a++) {
            const double varying = values[i][a] - means[a];
            for (int axis = 0; axis < 3; axis++)
                sums.moment[a][axis] += varying * s->cell.place[i][axis];
            for (int b = 0; b < CSRD_PROFILES; b++)
                sums.product[a][b] += varying * (values[i][b] - means[b]);
        }
    return sums;
}

static void add_cell(const sampler *s, double centre, losses *sums)
{
    csrd_cell_map map;
    csrd_rescaling rescaling;
    csrd_map_cell(&s->model, &s->cell, s->cell.count, &map, s->thermostat ? &rescaling : NULL);
    const profile_sums profiles = sum_profiles(s, &map, centre);
    const double share = s->model.collision == CSRD_COLLISION_SRD_STRAIN ? 0 : PLAIN_SHARE;
    const double complex loss =
        part_along(s, &map.g) - share * (part_along(s, &s->cell.g) - s->plain_loss);
    double complex response[3][3];
    for (int k = 0; k < 9; k++)
        response[k / 3][k % 3] = part_along(s, &map.response[k / 3][k % 3]);
    for (int b = 0; b < CSRD_PROFILES; b++) {
        const double *from = profiles.moment[b];
        double complex spared[3];
        for (int k = 0; k < 3; k++)
            spared[k] =
                response[k][0] * from[0] + response[k][1] * from[1] + response[k][2] * from[2];
        for (int a = 0; a < CSRD_PROFILES; a++) {
            const double *to = profiles.moment[a];
            sums->velocity[a][b] += loss * profiles.product[a][b] -
                                    (to[0] * spared[0] + to[1] * spared[1] + to[2] * spared[2]);
        }
    }
    sums->varying += profiles.product[0][0];
    const csrd_cell_map plain = {&s->cell, map.count, .g = s->cell.g};
    sums->stress += map.count * (cell_keeps_stress(s, &map) - cell_keeps_stress(s, &plain));
}

/* Its `stress` is for a unit of the whole cell's volume. */
static losses sample_layer(sampler *s, double per_cell, int number, int cells)
{
    losses sums = {0};
    for (int index = 0; index < cells; index++) {
        s->model.omega = -s->model.omega; /* the two sides of the coin in 2D */
        s->cell.count = poisson_quantile(s->model.per_cell, (index + 0.5) / cells);
        csrd_draw_cell(&s->model, &s->sequence, &s->cell);
        cut_cell(s->normal, csrd_layer_height(number), &s->cell);
        if (s->cell.count >= 2)
            add_cell(s, csrd_layer_height(number), &sums);
    }
    sums.stress /= per_cell * cells;
    return sums;
}

/* The sample may be of a `rise` higher cell, if neither is cut. */
static void apply(const losses *found, double complex correlated, double rise,
                  csrd_cut_height *layer)
{
    if (!(found->varying > 0))
        return;
    const double *rates = csrd_profile_rates;
    const double scale = layer->relative[0][0] / (found->varying * exp(2 * rates[0] * rise));
    for (int a = 0; a < CSRD_PROFILES; a++)
        for (int b = 0; b < CSRD_PROFILES; b++) {
            layer->loss[a][b] = scale * exp((rates[a] + rates[b]) * rise) * found->velocity[a][b] +
                                correlated * layer->relative[a][b];
            layer->stress_loss[a][b] -= found->stress / layer->mass * layer->product[a][b];
        }
}

/* What a cell would have to lose of a shear, to give that viscosity. */
static double complex loss_for(const sampler *s, const csrd_correlated_stress *stress,
                               double per_cell)
{
    csrd_square traction = {{{0}}};
    for (int k = 0; k < 81; k++) {
        const int a = k / 27, b = k / 9 % 3, c = k / 3 % 3, d = k % 3;
        traction.at[a][c] += s->normal[b] * stress->at[a][b][c][d] * s->normal[d];
    }
    return 12 * part_along(s, &traction) / csrd_relative_share(per_cell);
}

void csrd_cut_cells_sample(const csrd_bulk *bulk, const csrd_correlated_stress *correlated,
                           csrd_cut_cells *cells)
{
    const csrd_model *model = &bulk->model;
    sampler s = {*model, bulk->thermostat && !csrd_is_andersen(model->collision),
                 .normal = cells->flow.normal, .plain_loss = cells->loss};
    s.model.per_cell = fmin(model->per_cell, MOST_PER_CELL);
    csrd_sequence_start(&s.sequence, 0);
    find_tangent(&cells->flow, model->dim, s.along);
    const double complex more = loss_for(&s, correlated, model->per_cell);
    const int top = CSRD_LAYERS - 1;
    const losses whole = sample_layer(&s, model->per_cell, top, WHOLE_CELLS);
    const double lowest = cells->pins_mean_alone ? -INFINITY : CSRD_LEAST_PINNED_HEIGHT;
    for (int number = top; number >= 0 && csrd_layer_height(number) > lowest; number--) {
        csrd_cut_height *layer = &cells->layers[number];
        if (number == top || (layer[1].section == 0 && csrd_layer_height(number) > 0)) {
            apply(&whole, more, (top - number) * CSRD_LAYER_THICKNESS, layer);
        } else if (layer->mass > 0) {
            const losses cut = sample_layer(&s, model->per_cell, number, CELLS_IN_A_CUT_LAYER);
            apply(&cut, more, 0, layer);
        }
    }
}
