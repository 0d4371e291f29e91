#include "theory/sample.h"

#include "base/model.h"
#include "theory/collision.h"
#include "theory/sequence.h"
#include "theory/symmetry.h"

#include <math.h>

/* For each sign of theta, which in 2D supplies the other sign of omega too. */
#define CELLS 16000

/* Following more particles of a cell gains less than taking more cells. They come in no special
 * order. */
#define FOLLOWED 4

/* The stress of the flow v_i = e_c s_id is minus the sum of dv_ia s_ib. It is linear in each of the
 * two offsets, so the rows of the spread stand in for the particles. */
static void add_viscosity(const csrd_cell_map *map, int dim, double weight, csrd_effect *effect)
{
    for (int d = 0; d < dim; d++) {
        csrd_square along[3];
        for (int b = 0; b < 3; b++)
            along[b] = csrd_combine(map->response[b], map->spread.at[d]);
        for (int b = 0; b < dim; b++) {
            const csrd_square spared = csrd_combine(along, map->spread.at[b]);
            for (int a = 0; a < 3; a++)
                for (int c = 0; c < 3; c++)
                    effect->viscosity[a][b][c][d] +=
                        weight * (map->g.at[a][c] * map->spread.at[b][d] - spared.at[a][c]);
        }
    }
}

/* Particle i takes the energy |O_ij|² T / 2 from j. */
static void add_conduction(const csrd_cell_map *map, int i, int j, const csrd_square *block,
                           double weight, csrd_effect *effect)
{
    const double *to = map->cell->place[i], *from = map->cell->place[j];
    double square = 0;
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++)
            square += block->at[a][b] * block->at[a][b];
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++)
            effect->conductivity[a][b] -=
                weight * square / 2 * (to[a] - from[a]) * (from[b] - map->centre[b]);
}

/* The weights of a followed particle's block for another, and for itself. */
typedef struct following {
    int count;
    double weight[2];
} following;

static void add_blocks(const csrd_cell_map *map, following f, csrd_effect *effect)
{
    for (int j = 0; j < f.count; j++) {
        const csrd_influence influence = csrd_influence_of(map, j);
        for (int i = 0; i < f.count; i++) {
            const csrd_square block = csrd_block_of(&influence, i);
            if (i == j) {
                csrd_effect_add_own(effect, f.weight[1], &block);
            } else {
                csrd_effect_add_passed(effect, f.weight[0], &block);
                add_conduction(map, i, j, &block, f.weight[0], effect);
            }
        }
    }
}

/* What a thermostat does to a stress, beyond the mean map. These terms are all of order 1/N, so two
 * particles are enough. */
static void add_rescaling(const csrd_cell_map *map, const csrd_rescaling *rescaling, int dim,
                          double weight, csrd_effect *effect)
{
    csrd_square thermal[2]; /* Q_ii */
    for (int j = 0; j < 2; j++) {
        const csrd_influence whole = csrd_influence_of(map, j);
        const csrd_influence conserved = csrd_influence_of(&rescaling->conserved, j);
        for (int i = 0; i < 2; i++) {
            csrd_square scaled = csrd_block_of(&whole, i);
            const csrd_square spared = csrd_block_of(&conserved, i);
            for (int k = 0; k < 9; k++) {
                const int a = k / 3, b = k % 3;
                scaled.at[a][b] -= spared.at[a][b];
                if (i == j)
                    thermal[j].at[a][b] = a < dim ? (a == b) - spared.at[a][b] : 0;
            }
            csrd_effect_add_passed(
                effect, weight / 2 * (i == j ? 1 : map->count - 1) * rescaling->excess, &scaled);
        }
    }
    for (int k = 0; k < 4; k++)
        csrd_effect_add_traces(
            effect, weight / 2 * (k / 2 == k % 2 ? 1 : map->count - 1) * rescaling->trace,
            &thermal[k / 2], &thermal[k % 2]);
}

/* Adds `weight` times the loss of one particle in an endlessly full cell: v -> v - G v. */
static void add_full(const csrd_square *g, double weight, csrd_effect *effect)
{
    csrd_square block;
    for (int k = 0; k < 9; k++)
        block.at[k / 3][k % 3] = (k / 3 == k % 3) - g->at[k / 3][k % 3];
    csrd_effect_add_own(effect, weight, &block);
}

typedef struct summing {
    const csrd_sampling *sampling;
    csrd_effect *effect;
} summing;

/* Leaves out N - 2 times the loss in a full cell, which takes most of the scatter with it. */
static void add_cell(void *context, csrd_drawn_cell *cell, csrd_stratum weights)
{
    const summing *s = context;
    const csrd_model *model = &s->sampling->model;
    csrd_cell_map map;
    csrd_rescaling rescaling;
    csrd_map_cell(model, cell, cell->count, &map, s->sampling->thermostat ? &rescaling : NULL);
    const int followed = cell->count < FOLLOWED ? cell->count : FOLLOWED;
    const double all = weights.bounded * cell->count, own = all / followed;
    add_blocks(&map, (following){followed, {own * (cell->count - 1) / (followed - 1), own}},
               s->effect);
    if (s->sampling->thermostat && rescaling.kept < 1)
        add_rescaling(&map, &rescaling, model->dim, all, s->effect);
    add_viscosity(&map, model->dim, weights.extensive, s->effect);
    add_full(&cell->g, -weights.bounded * (cell->count - 2), s->effect);
}

/* The loss in a full cell is of degree 6 in the axis, so Gauss's four heights and seven azimuths
 * give its mean exactly. */
static void add_full_cells(const csrd_model *model, double weight, csrd_effect *effect)
{
    for (int node = 0; node < 4; node++) {
        const double outer = node / 2 ? 1 : -1, side = node % 2 ? 1 : -1;
        const double height = side * sqrt((3 + outer * 2 * sqrt(1.2)) / 7);
        for (int k = 0; k < 7; k++) {
            const csrd_square g = csrd_loss_about(model, height, 2 * CSRD_PI * k / 7);
            add_full(&g, weight * (18 - outer * sqrt(30)) / (72 * 7), effect);
        }
    }
}

static void sample_one_hand(const csrd_sampling *sampling, const csrd_strata *strata,
                            csrd_effect *effect)
{
    *effect = (csrd_effect){0};
    csrd_visit_sample(sampling, strata, CELLS, add_cell, &(summing){sampling, effect});
    add_full_cells(&sampling->model, strata->beyond_two, effect);
    csrd_effect_make_square(effect);
}

void csrd_sample_effect(const csrd_sampling *sampling, csrd_effect *effect)
{
    const csrd_model *model = &sampling->model;
    const csrd_strata strata = csrd_strata_of(sampling);
    sample_one_hand(sampling, &strata, effect);
    csrd_effect opposite = *effect;
    if (model->theta != 0) {
        csrd_sampling reversed = *sampling;
        reversed.model.theta = -model->theta;
        sample_one_hand(&reversed, &strata, &opposite);
    }
    csrd_effect_blend_mirrored(effect, &opposite, 0.5);
    if (csrd_is_andersen(model->collision) && model->dim == 3)
        csrd_effect_make_cubic(effect);
}
