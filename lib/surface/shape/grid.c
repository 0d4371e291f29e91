/* An obstacle: the zero surface of a grid of distances. Its position is the zero vector. */
#include "surface/shape/distance.h"
#include "surface/shape/shapes.h"
#include "surface/shape/survey.h"

static double height(const csrd_solid_shape *shape, const csrd_lattice *lattice,
                     const double offset[3], double normal[3])
{
    return csrd_height_at(shape->grid, lattice, offset, normal);
}

static double time_of_impact(const csrd_surface *obstacle, const csrd_lattice *lattice,
                             const csrd_projectile *projectile, double from, double limit,
                             csrd_approach *approach)
{
    return csrd_time_to_level(obstacle->shape.grid, lattice, &projectile->path, projectile->radius,
                              false, from, limit, approach->normal);
}

#define RUN 32 /* cells of a row that are screened together */

/* The cells that the clearances leave in doubt. They wait while their voxels are fetched. */
typedef struct suspects {
    const csrd_distance_grid *grid;
    const csrd_survey *survey;
    int row; /* an axis. If the shape does not vary along it, each cell stands for its whole row. */
    int count;
    struct suspect {
        int at[3];
        double centre[3];
    } cells[RUN];
} suspects;

static void claim_low(suspects *list)
{
    const csrd_survey *s = list->survey;
    const csrd_lattice *lattice = &s->fluid->lattice;
    const int row = list->row, copies = list->grid->voxels[row] == 1 ? s->high[row] + 1 : 1;
    for (struct suspect *cell = list->cells; cell < list->cells + list->count; cell++) {
        double normal[3];
        const double found =
            csrd_height_at(list->grid, lattice, cell->centre, normal) / lattice->cell;
        if (!csrd_is_low(s->conditions->choice, found, normal))
            continue;
        for (int k = 0; k < copies; k++, cell->at[row]++)
            csrd_survey_claim(s, s->conditions, cell->at, found, (const double[3]){0});
    }
    list->count = 0;
}

static void add_suspect(suspects *list, const int at[3])
{
    struct suspect *cell = &list->cells[list->count];
    for (int axis = 0; axis < 3; axis++) {
        cell->at[axis] = at[axis];
        cell->centre[axis] = csrd_survey_centre(list->survey, axis, at[axis]);
    }
    csrd_fetch_block(list->grid, &list->survey->fluid->lattice, cell->centre);
    if (++list->count == RUN)
        claim_low(list);
}

static int64_t term_of(const suspects *list, int axis, int place)
{
    return csrd_clearance_term(list->grid, &list->survey->fluid->lattice, axis,
                               csrd_survey_centre(list->survey, axis, place));
}

/* In each row, lists those of `count` cells from `first` on that are not too high to be claimed,
 * nor deep inside. */
static void screen_rows(suspects *list, int first, int count)
{
    const csrd_survey *s = list->survey;
    const int row = list->row, next = (row + 1) % 3, last = (row + 2) % 3;
    const double lowest = CSRD_LOWEST_CUT * CSRD_CLEARANCE_PARTS;
    const double highest = fmax(0, s->conditions->choice->highest * CSRD_CLEARANCE_PARTS);
    int64_t terms[RUN];
    for (int k = 0; k < count; k++)
        terms[k] = term_of(list, row, first + k);
    int at[3];
    for (at[last] = 0; at[last] <= s->high[last]; at[last]++)
        for (at[next] = 0; at[next] <= s->high[next]; at[next]++) {
            const int8_t *clearances = list->grid->clearance + term_of(list, last, at[last]) +
                                       term_of(list, next, at[next]);
            uint32_t in_doubt = 0;
            for (int k = 0; k < count; k++)
                in_doubt |=
                    (uint32_t)((clearances[terms[k]] >= lowest) & (clearances[terms[k]] <= highest))
                    << k;
            for (; in_doubt; in_doubt &= in_doubt - 1) {
                at[row] = first + __builtin_ctz(in_doubt);
                add_suspect(list, at);
            }
        }
}

static void find_cuts(const csrd_surface *obstacle, const csrd_survey *s)
{
    const csrd_distance_grid *grid = obstacle->shape.grid;
    /* A cell's centre is within a cell of its tile, and the cut ones within half as much of the
     * surface. */
    if (grid->tile_clearance[s->tile - s->fluid->tiles->tile] > 1.5 * CSRD_CLEARANCE_PARTS)
        return;
    suspects list = {grid, s, .row = grid->voxels[1] == 1 ? 1 : grid->voxels[2] == 1 ? 2 : 0};
    const int length = grid->voxels[list.row] == 1 ? 1 : s->high[list.row] + 1;
    for (int first = 0; first < length; first += RUN)
        screen_rows(&list, first, length - first < RUN ? length - first : RUN);
    claim_low(&list);
}

const csrd_shape_kind csrd_grid_shape = {.is_fixed = true,
                                         .has_creases = true,
                                         .height = height,
                                         .time_of_impact = time_of_impact,
                                         .find_cuts = find_cuts};
