#include "theory/sample.h"

#include "base/model.h"
#include "theory/collision.h"
#include "theory/sequence.h"
#include "theory/strata.h"
#include "theory/symmetry.h"

#include <math.h>

/* For each sign of theta, which in 2D supplies the other sign of omega too. They are shared among
 * the strata by weight. */
#define CELLS 16000
#define LEAST_CELLS 16

/* The weights taper to nothing at both ends of a stratum's cells. So their number need not be
 * whole, and the mean changes smoothly with it. */
static double taper(int index, double cells)
{
    return index * (cells - index);
}

/* Leaves out N - 2 times the loss in a full cell, which takes most of the scatter with it. */
static void add_stratum(const csrd_model *model, const csrd_stratum *stratum, double cells,
                        uint64_t replica, csrd_effect *effect)
{
    csrd_sequence s;
    csrd_sequence_start(&s, replica * (CSRD_FULLEST_CELL + 1) + (uint64_t)stratum->count);
    csrd_cell cell = {model->dim, stratum->count, .is_angular = csrd_is_angular(model->collision)};
    double total = 0;
    for (int index = 1; index < cells; index++)
        total += taper(index, cells);
    for (int index = 1; index < cells; index++) {
        const double share = taper(index, cells) / total, weight = share * stratum->bounded;
        csrd_draw_cell(model, &s, &cell);
        csrd_cell_centre_offsets(&cell);
        csrd_cell_add(&cell, weight, share * stratum->extensive, effect);
        csrd_cell_add_full(&cell.g, -weight * (cell.count - 2), effect);
    }
}

/* The loss in a full cell is of degree 6 in the axis, so Gauss's four heights and seven azimuths
 * give its mean exactly. */
static void add_full_cells(const csrd_model *model, double weight, csrd_effect *effect)
{
    for (int node = 0; node < 4; node++) {
        const double outer = node / 2 ? 1 : -1, side = node % 2 ? 1 : -1;
        const double height = side * sqrt((3 + outer * 2 * sqrt(1.2)) / 7);
        for (int k = 0; k < 7; k++) {
            const csrd_matrix g = csrd_loss_about(model, height, 2 * CSRD_PI * k / 7);
            csrd_cell_add_full(&g, weight * (18 - outer * sqrt(30)) / (72 * 7), effect);
        }
    }
}

static double importance(const csrd_stratum *stratum)
{
    return fabs(stratum->extensive) * stratum->count;
}

static void sample_one_hand(const csrd_model *model, const csrd_strata *strata, uint64_t replica,
                            csrd_effect *effect)
{
    double total = 0;
    for (int i = 0; i < CSRD_STRATA; i++)
        total += importance(&strata->at[i]);
    *effect = (csrd_effect){0};
    for (const csrd_stratum *each = strata->at; each < strata->at + CSRD_STRATA; each++)
        if (importance(each) > 0)
            add_stratum(model, each, LEAST_CELLS + CELLS * importance(each) / total, replica,
                        effect);
    add_full_cells(model, strata->beyond_two, effect);
    csrd_effect_make_square(effect);
}

void csrd_sample_effect(const csrd_model *model, bool large_lambda, uint64_t replica,
                        csrd_effect *effect)
{
    const csrd_strata strata = csrd_strata_of(model, large_lambda);
    sample_one_hand(model, &strata, replica, effect);
    csrd_effect opposite = *effect;
    if (model->theta != 0) {
        csrd_model reversed = *model;
        reversed.theta = -model->theta;
        sample_one_hand(&reversed, &strata, replica, &opposite);
    }
    csrd_effect_join_mirrored(effect, &opposite);
    if (csrd_is_andersen(model->collision) && model->dim == 3)
        csrd_effect_make_cubic(effect);
}
