/* The solids' part in a collision. Nothing here outlasts one, except as memory to use again. */
#ifndef CSRD_LIB_PINS_H
#define CSRD_LIB_PINS_H

#include "surface/pin/pin.h"

/* The sums of a surface's terms, and then what it takes and half of the change in its motions. */
typedef union csrd_trade {
    csrd_sum sums[TERMS];
    struct {
        csrd_impulse impulse;
        double half[MOTIONS];
    };
} csrd_trade;

typedef struct csrd_pins {
    csrd_scene *scene;
    csrd_conditions conditions;
    int threads;
    csrd_pin_worker *workers;
    CSRD_LIST(csrd_trade) trades;
} csrd_pins;

/* False if memory ran out. Free them in either case. */
bool csrd_pins_init(csrd_pins *pins, csrd_scene *scene);
void csrd_pins_free(csrd_pins *pins);

/* Collective, once the cells' sums are complete. Sets the scene for now, pins the cut cells, and
 * gives the solids what those trade with them. */
csrd_status csrd_pins_trade(csrd_pins *pins, const csrd_plan *plan, csrd_error *error);

/* Rewrites the records of the pinned cells, once all have been decided. */
void csrd_pins_amend_cells(csrd_pins *pins);

/* Collective, after that, if the scene takes moments. Books those of what the cells have lost. */
void csrd_pins_book_moments(csrd_pins *pins);

#endif
