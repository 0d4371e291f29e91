/* An angular rule's losses in cut cells have no closed form, so they are sampled. Each cell is also
 * collided about its mean, whose exact loss is known, and that takes most of the scatter away. */
#include "theory/cut_cells.h"

#include "base/vector3.h"
#include "theory/sequence.h"
#include "theory/strata.h"

#include <math.h>
#include <string.h>

/* With these, a slip length scatters by about 0.002 cell among independent samples. */
#define CELLS_IN_A_CUT_LAYER 48
#define WHOLE_CELLS 1536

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
    /* Sums over the cell's particles: of each profile, times the offset, and times another. */
    double total[CSRD_PROFILES], moment[CSRD_PROFILES][3], product[CSRD_PROFILES][CSRD_PROFILES];
} sampler;

static void find_tangent(const csrd_flat_flow *flow, int dim, double complex along[3])
{
    const double *normal = flow->normal;
    const double flat = hypot(normal[0], normal[1]);
    const double first[3] = {flat > 0 ? -normal[1] / flat : 1, flat > 0 ? normal[0] / flat : 0, 0};
    double second[3];
    csrd_cross(normal, first, second);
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

/* Keeps the particles that lie above the surface, and sums the profiles over them. */
static void cut_cell(sampler *s, double centre)
{
    csrd_cell *cell = &s->cell;
    const double corner = centre - (s->normal[0] + s->normal[1] + s->normal[2]) / 2;
    double values[CSRD_FULLEST_CELL][CSRD_PROFILES];
    int kept = 0;
    for (int i = 0; i < cell->count; i++) {
        const double height = corner + csrd_dot(cell->offset[i], s->normal);
        if (height <= 0)
            continue;
        for (int a = 0; a < CSRD_PROFILES; a++)
            values[kept][a] = exp(-csrd_profile_rates[a] * height);
        memmove(cell->offset[kept++], cell->offset[i], sizeof *cell->offset);
    }
    cell->count = kept;
    if (kept > 0)
        csrd_cell_centre_offsets(cell);
    memset(s->total, 0, sizeof s->total);
    memset(s->moment, 0, sizeof s->moment);
    memset(s->product, 0, sizeof s->product);
    for (int i = 0; i < kept; i++)
        for (int a = 0; a < CSRD_PROFILES; a++) {
            s->total[a] += values[i][a];
            for (int axis = 0; axis < 3; axis++)
                s->moment[a][axis] += values[i][a] * cell->offset[i][axis];
            for (int b = 0; b < CSRD_PROFILES; b++)
                s->product[a][b] += values[i][a] * values[i][b];
        }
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

/* For each profile: the spin that it brings about, and how much of it a unit spin gives back. */
static void find_spins(const sampler *s, const csrd_matrix *compliance,
                       double complex spins[CSRD_PROFILES][3],
                       double complex gains[CSRD_PROFILES][3])
{
    for (int a = 0; a < CSRD_PROFILES; a++) {
        const csrd_matrix spin = csrd_velocity_to_spin(compliance, &s->cell.g, s->moment[a]);
        const csrd_matrix change = csrd_spin_to_change(&s->cell.g, s->moment[a]);
        for (int k = 0; k < 3; k++) {
            spins[a][k] = gains[a][k] = 0;
            for (int axis = 0; axis < 3; axis++) {
                spins[a][k] += spin.at[k][axis] * conj(s->along[axis]);
                gains[a][k] += s->along[axis] * change.at[axis][k];
            }
        }
    }
}

static void add_cell(const sampler *s, double weight, csrd_layer *layer)
{
    static const csrd_matrix no_spin;
    const csrd_cell *cell = &s->cell;
    const bool collides = cell->count >= csrd_least_colliding(&s->model);
    const csrd_matrix compliance = collides ? csrd_cell_compliance(cell) : no_spin;
    const double more_kept =
        (collides ? cell_keeps_stress(cell, &compliance) : 1) - cell_keeps_stress(cell, &no_spin);
    double complex spins[CSRD_PROFILES][3], gains[CSRD_PROFILES][3], loss = 0;
    find_spins(s, &compliance, spins, gains);
    for (int k = 0; k < 9; k++)
        loss += s->along[k / 3] * cell->g.at[k / 3][k % 3] * conj(s->along[k % 3]);
    for (int a = 0; a < CSRD_PROFILES; a++)
        for (int b = 0; b < CSRD_PROFILES; b++) {
            const double varying = s->product[a][b] - s->total[a] * s->total[b] / cell->count;
            const double complex spared =
                gains[a][0] * spins[b][0] + gains[a][1] * spins[b][1] + gains[a][2] * spins[b][2];
            layer->loss[a][b] += weight * ((collides - PLAIN_SHARE) * loss * varying - spared);
            layer->stress_loss[a][b] -= weight * more_kept * s->product[a][b];
        }
}

static void sample_layer(sampler *s, double per_cell, int number, int cells, csrd_layer *layer)
{
    const double sampled = s->model.per_cell;
    const double weight = csrd_relative_share(per_cell * layer->mass) /
                          csrd_relative_share(sampled * layer->mass) / (sampled * cells);
    for (int k = 0; k < CSRD_PROFILES * CSRD_PROFILES; k++)
        layer->loss[k / CSRD_PROFILES][k % CSRD_PROFILES] *= PLAIN_SHARE;
    for (int index = 0; index < cells; index++) {
        s->model.omega = -s->model.omega; /* the two sides of the coin in 2D */
        s->cell.count = poisson_quantile(sampled, (index + 0.5) / cells);
        csrd_draw_cell(&s->model, &s->sequence, &s->cell);
        cut_cell(s, csrd_layer_height(number));
        if (s->cell.count >= 2)
            add_cell(s, weight, layer);
    }
}

/* Whole cells differ only by their height, so one sample serves them all. */
static void lower_whole_cell(const csrd_layer *top, int layers_down, csrd_layer *layer)
{
    for (int a = 0; a < CSRD_PROFILES; a++)
        for (int b = 0; b < CSRD_PROFILES; b++) {
            const double growth = exp((csrd_profile_rates[a] + csrd_profile_rates[b]) *
                                      layers_down * CSRD_LAYER_THICKNESS);
            layer->loss[a][b] = growth * top->loss[a][b];
            layer->stress_loss[a][b] = growth * top->stress_loss[a][b];
        }
}

void csrd_cut_cells_spare_rotation(const csrd_model *model, csrd_cut_cells *cells)
{
    sampler s = {*model, .normal = cells->flow.normal, .cell = {model->dim, .is_angular = true}};
    s.model.per_cell = fmin(model->per_cell, MOST_PER_CELL);
    csrd_sequence_start(&s.sequence, 0);
    find_tangent(&cells->flow, model->dim, s.along);
    const int top = CSRD_LAYERS - 1;
    sample_layer(&s, model->per_cell, top, WHOLE_CELLS, &cells->layers[top]);
    for (int number = top - 1; csrd_layer_height(number) > CSRD_LEAST_PINNED_HEIGHT; number--)
        if (cells->layers[number + 1].section > 0)
            sample_layer(&s, model->per_cell, number, CELLS_IN_A_CUT_LAYER, &cells->layers[number]);
        else
            lower_whole_cell(&cells->layers[top], top - number, &cells->layers[number]);
}
