/* The search for the cells of one tile that a surface cuts. It goes by positions alone, so it
 * cannot disturb equilibrium.
 *
 * A solid claims a cell if its centre is low enough. No-slip comes before slip, then the nearer
 * surface, and then the lower number. */
#ifndef CSRD_LIB_SURVEY_H
#define CSRD_LIB_SURVEY_H

#include "fluid/inside.h"
#include "surface/solid/solids.h"
#include "surface/solid/surface.h"
#include "theory/pin_choice.h"

/* Below this height of its centre, in cells, all of a cell is inside a solid. */
#define CSRD_LOWEST_CUT (-0.87)

/* What a surface, or one sphere of a cluster, asks of its cut cells; see pin/conditions.h. */
typedef struct csrd_condition {
    const csrd_pin_choice *choice; /* NULL if it claims no cells */
    const csrd_pin_turn *turn;
    bool slips;
    double kT;              /* over the solvent's mass, if it redraws their energy; or else 0 */
    double jitter;          /* of the lever of a cell, to either side along each axis */
    double drag_chance;     /* with which a slip surface pins a cell that it has claimed */
    double torque_per_mass; /* the scale of that for a container, or 0 if it needs none */
} csrd_condition;

typedef struct csrd_cut {
    int64_t cell[3];
    int32_t surface;  /* CSRD_NO_SURFACE if another has taken the cell from it */
    int32_t place;    /* in the tile's window */
    double height;    /* of the cell's centre, in cells */
    double offset[3]; /* to that centre from a body's */
    double sliding;   /* the velocity of that image of the body, along a shear's flow */
    const csrd_condition *condition;
} csrd_cut;

typedef struct csrd_cuts {
    CSRD_LIST(csrd_cut) list;
    CSRD_LIST(int32_t) of_cell; /* for each of the window's: its cut's index plus 1, or 0 */
    bool out_of_memory;
} csrd_cuts;

typedef struct csrd_survey {
    const csrd_fluid *fluid;
    const csrd_tile *tile;
    const double *shift; /* of the cells */
    csrd_cuts *cuts;

    int32_t number;                   /* of the surface */
    const csrd_condition *conditions; /* one for each of its parts */
    double centre[3], sliding;        /* of the image of it that is meant */
    int32_t node;                     /* of a body of sites: the patch that is meant */
    /* The cells of the window that it may reach and that this tile collides, inclusive. */
    int low[3], high[3];
} csrd_survey;

/* The centre of the window's cell number `place` along an axis. */
static inline double csrd_survey_centre(const csrd_survey *s, int axis, int place)
{
    const csrd_lattice *lattice = &s->fluid->lattice;
    const double middle = (double)(s->tile->low[axis] + place) + 0.5 - s->shift[axis];
    return lattice->origin[axis] + middle * lattice->cell;
}

/* For a cell's centre at `height`, in cells, over a point of the surface with this `normal`. */
static inline bool csrd_is_low(const csrd_pin_choice *choice, double height, const double normal[3])
{
    return height < choice->lowest ||
           (height < choice->highest && height < csrd_at_normal(&choice->height, normal));
}

static inline bool csrd_cut_outranks(const csrd_cut *a, const csrd_cut *b)
{
    if (a->condition->slips != b->condition->slips)
        return b->condition->slips;
    return a->height != b->height ? a->height < b->height : a->surface < b->surface;
}

/* Claims the window's cell `at`. Its height is in cells. */
static inline void csrd_survey_claim(const csrd_survey *s, const csrd_condition *condition,
                                     const int at[3], double height, const double offset[3])
{
    const csrd_tile *tile = s->tile;
    const csrd_cut cut = {{tile->low[0] + at[0], tile->low[1] + at[1], tile->low[2] + at[2]},
                          s->number,
                          at[0] + tile->window[0] * (at[1] + tile->window[1] * at[2]),
                          height,
                          {offset[0], offset[1], offset[2]},
                          s->sliding,
                          condition};
    int32_t *holder = &s->cuts->of_cell.items[cut.place];
    if (*holder) {
        csrd_cut *rival = &s->cuts->list.items[*holder - 1];
        if (!csrd_cut_outranks(&cut, rival))
            return;
        rival->surface = CSRD_NO_SURFACE;
    }
    csrd_cut *added = CSRD_EXTEND(&s->cuts->list, 1);
    s->cuts->out_of_memory |= !added;
    if (!added)
        return;
    *added = cut;
    *holder = (int32_t)s->cuts->list.count;
    const csrd_cells *cells = s->fluid->cells;
    __builtin_prefetch(&cells->cells[csrd_cells_index(cells, &s->fluid->lattice, cut.cell)]);
}

#endif
