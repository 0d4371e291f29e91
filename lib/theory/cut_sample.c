/* An angular rule's losses in cut cells have no closed form, so they are sampled, for a uniform
 * shear. Each cell is also collided about its mean, whose exact loss is known, and that takes most
 * of the scatter away. */
#include "theory/cut_cells.h"

#include "base/vector3.h"
#include "theory/sequence.h"
#include "theory/strata.h"

#include <math.h>
#include <string.h>

/* A height then scatters by under 0.01 cell among independent samples. */
#define CELLS_IN_A_CUT_LAYER 192
#define WHOLE_CELLS 6144

/* A fuller cell differs from one of this many only by the share of its motion that is relative. */
#define MOST_PER_CELL 36.0

/* An angular rule's loss is about this share of the plain one's. Any value leaves the mean right.
 */
#define PLAIN_SHARE 0.5

typedef struct sampler {
    csrd_model model;
    csrd_sequence sequence;
    const double *normal;
    double complex along[3]; /* picks a matrix's complex part along the surface */
    csrd_cell cell;
} sampler;

/* How an angular rule differs from a plain one. */
typedef struct difference {
    double complex shear; /* its loss from a uniform shear, over the plain one's */
    double stress;        /* the further share of a stress that it keeps */
} difference;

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
static void cut_cell(const double normal[3], double centre, csrd_cell *cell)
{
    const double corner = centre - (normal[0] + normal[1] + normal[2]) / 2;
    int kept = 0;
    for (int i = 0; i < cell->count; i++)
        if (corner + csrd_dot(cell->offset[i], normal) > 0)
            memmove(cell->offset[kept++], cell->offset[i], sizeof *cell->offset);
    cell->count = kept;
}

/* The share of a traceless stress that a block hands on, in the mean over all such stresses. */
static double stress_kept(const csrd_matrix *block, int dim)
{
    double trace = 0, trace_of_square = 0, squares = 0;
    for (int a = 0; a < dim; a++) {
        trace += block->at[a][a];
        for (int b = 0; b < dim; b++) {
            trace_of_square += block->at[a][b] * block->at[b][a];
            squares += block->at[a][b] * block->at[a][b];
        }
    }
    return ((trace * trace + trace_of_square) / 2 - squares / dim) / (dim == 3 ? 5 : 2);
}

/* The same for the whole cell. Its first particle and one other stand for all. */
static double cell_keeps_stress(const csrd_cell *cell, const csrd_matrix *compliance)
{
    const csrd_matrix own = csrd_cell_block(cell, compliance, 0, 0);
    const csrd_matrix passed = csrd_cell_block(cell, compliance, 1, 0);
    return stress_kept(&own, cell->dim) + (cell->count - 1) * stress_kept(&passed, cell->dim);
}

/* What the cell takes from a unit shear, less PLAIN_SHARE of what a plain one would. */
static double complex shear_loss(const sampler *s, bool collides, const csrd_matrix *compliance)
{
    const csrd_cell *cell = &s->cell;
    double moment[3] = {0}; /* of the height, times the offset */
    for (int i = 0; i < cell->count; i++)
        for (int axis = 0; axis < 3; axis++)
            moment[axis] += csrd_dot(cell->offset[i], s->normal) * cell->offset[i][axis];
    const csrd_matrix spin = csrd_velocity_to_spin(compliance, &cell->g, moment);
    const csrd_matrix change = csrd_spin_to_change(&cell->g, moment);
    const double spread = (collides - PLAIN_SHARE) * csrd_dot(moment, s->normal);
    double complex loss = 0;
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++) {
            const double spared = change.at[a][0] * spin.at[0][b] +
                                  change.at[a][1] * spin.at[1][b] + change.at[a][2] * spin.at[2][b];
            loss += s->along[a] * conj(s->along[b]) * (spread * cell->g.at[a][b] - spared);
        }
    return loss;
}

static void add_cell(const sampler *s, difference *sums)
{
    static const csrd_matrix no_spin;
    const csrd_cell *cell = &s->cell;
    const bool collides = cell->count >= csrd_least_colliding(&s->model);
    const csrd_matrix compliance = collides ? csrd_cell_compliance(cell) : no_spin;
    sums->shear += shear_loss(s, collides, &compliance);
    sums->stress += cell->count * ((collides ? cell_keeps_stress(cell, &compliance) : 1) -
                                   cell_keeps_stress(cell, &no_spin));
}

static difference sample_layer(sampler *s, double per_cell, int number, int cells,
                               const csrd_cut_height *layer)
{
    const double sampled = s->model.per_cell, slope = csrd_profile_rates[0];
    difference sums = {0};
    for (int index = 0; index < cells; index++) {
        s->model.omega = -s->model.omega; /* the two sides of the coin in 2D */
        s->cell.count = poisson_quantile(sampled, (index + 0.5) / cells);
        csrd_draw_cell(&s->model, &s->sequence, &s->cell);
        cut_cell(s->normal, csrd_layer_height(number), &s->cell);
        if (s->cell.count < 2)
            continue;
        csrd_cell_centre_offsets(&s->cell);
        add_cell(s, &sums);
    }
    const double complex plain =
        layer->loss[0][0] * layer->mass / (layer->product[0][0] * slope * slope);
    const double fuller =
        csrd_relative_share(per_cell * layer->mass) / csrd_relative_share(sampled * layer->mass);
    return (difference){PLAIN_SHARE + fuller * sums.shear / (sampled * cells * plain),
                        sums.stress / (per_cell * cells * layer->mass)};
}

/* A rigid rotation can stand for only the part of a profile that is a uniform shear. */
static void apply(difference found, csrd_cut_height *layer)
{
    const csrd_cut_height plain = *layer;
    for (int a = 0; a < CSRD_PROFILES; a++)
        for (int b = 0; b < CSRD_PROFILES; b++) {
            layer->loss[a][b] -=
                (1 - found.shear) * plain.loss[a][0] * plain.loss[0][b] / plain.loss[0][0];
            layer->stress_loss[a][b] -= found.stress * plain.product[a][b];
        }
}

void csrd_cut_cells_spare_rotation(const csrd_model *model, csrd_cut_cells *cells)
{
    sampler s = {*model, .normal = cells->flow.normal, .cell = {model->dim, .is_angular = true}};
    s.model.per_cell = fmin(model->per_cell, MOST_PER_CELL);
    csrd_sequence_start(&s.sequence, 0);
    find_tangent(&cells->flow, model->dim, s.along);
    const int top = CSRD_LAYERS - 1;
    const difference whole =
        sample_layer(&s, model->per_cell, top, WHOLE_CELLS, &cells->layers[top]);
    for (int number = top; csrd_layer_height(number) > CSRD_LEAST_PINNED_HEIGHT; number--) {
        csrd_cut_height *layer = &cells->layers[number];
        const bool is_cut = number < top && layer[1].section > 0;
        apply(is_cut ? sample_layer(&s, model->per_cell, number, CELLS_IN_A_CUT_LAYER, layer)
                     : whole,
              layer);
    }
}
