#include "theory/strata.h"

#include "theory/sequence.h"

#include <math.h>

/* Above this λ, putting N = λ gives the mean of 1/N exactly and that of 1/N² to within 1/λ³. */
#define DENSE 400.0
#define POISSON_TERMS 800

#define LEAST_CELLS 16 /* in a stratum */

static const int counts[CSRD_STRATA] = {2, 3, 4, 5, 6, 7, 9, 12, 16, 24, CSRD_FULLEST_CELL};

static void add_share(csrd_stratum *stratum, double count, double chance)
{
    stratum->bounded += chance / count;
    stratum->extensive += chance / stratum->count;
}

static void add_occupancy(csrd_strata *strata, double count, double chance)
{
    int low = 0;
    while (low < CSRD_STRATA - 2 && counts[low + 1] <= count)
        low++;
    const double fewer = 1.0 / counts[low], more = 1.0 / counts[low + 1];
    const double share = (fewer - 1 / count) / (fewer - more);
    add_share(&strata->at[low], count, chance * (1 - share));
    add_share(&strata->at[low + 1], count, chance * share);
    strata->beyond_two += chance * (count - 2) / count;
}

csrd_strata csrd_strata_of(const csrd_sampling *sampling)
{
    const csrd_model *model = &sampling->model;
    csrd_strata strata = {0};
    for (int i = 0; i < CSRD_STRATA; i++)
        strata.at[i].count = counts[i];
    if (sampling->large_lambda || model->per_cell > DENSE) {
        add_occupancy(&strata, model->per_cell, 1);
        return strata;
    }
    double chance = exp(-model->per_cell);
    for (int count = 1; count <= POISSON_TERMS; count++) {
        if (count >= csrd_least_colliding(model, sampling->thermostat))
            add_occupancy(&strata, count, chance);
        chance *= model->per_cell / count;
    }
    return strata;
}

/* The weights taper to nothing at both ends of a stratum's cells. So their number need not be
 * whole, and the mean changes smoothly with it. */
static double taper(int index, double cells)
{
    return index * (cells - index);
}

static void visit_stratum(const csrd_sampling *sampling, const csrd_stratum *stratum, double cells,
                          csrd_cell_visitor *visit, void *context)
{
    csrd_sequence s;
    csrd_sequence_start(&s, sampling->replica * (CSRD_FULLEST_CELL + 1) + (uint64_t)stratum->count);
    csrd_drawn_cell cell = {.count = stratum->count};
    double total = 0;
    for (int index = 1; index < cells; index++)
        total += taper(index, cells);
    for (int index = 1; index < cells; index++) {
        const double share = taper(index, cells) / total;
        csrd_draw_cell(&sampling->model, &s, &cell);
        visit(context, &cell,
              (csrd_stratum){cell.count, share * stratum->bounded, share * stratum->extensive});
    }
}

static double importance(const csrd_stratum *stratum)
{
    return fabs(stratum->extensive) * stratum->count;
}

void csrd_visit_sample(const csrd_sampling *sampling, const csrd_strata *strata, double cells,
                       csrd_cell_visitor *visit, void *context)
{
    double total = 0;
    cells /= sampling->is_rough ? 8 : 1;
    for (int i = 0; i < CSRD_STRATA; i++)
        total += importance(&strata->at[i]);
    for (const csrd_stratum *each = strata->at; each < strata->at + CSRD_STRATA; each++)
        if (importance(each) > 0)
            visit_stratum(sampling, each, LEAST_CELLS + cells * importance(each) / total, visit,
                          context);
}
