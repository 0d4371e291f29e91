#include "support/busy_run.h"

#include "fluid/fluid.h"
#include "fluid/tiles.h"

#include "support/every_kind.h"
#include "support/reactive_solids.h"
#include "support/sheared.h"
#include "support/suspension.h"

typedef struct busy_fluid {
    busy_setting setting;
    csrd_fluid *fluid;
    every_kind walls;
    reactive_solids shapes;
    sheared shear;
} busy_fluid;

/* Claims the attachments of a `loaded` fluid, or makes a new one if that is NULL. */
static busy_fluid open_busy(busy_setting setting, csrd_fluid_options options, csrd_fluid *loaded)
{
    busy_fluid b = {setting};
    if (setting == AMONG_WALLS) {
        b.walls = loaded ? every_kind_of(loaded) : every_kind_in(options);
        b.fluid = b.walls.fluid;
    } else if (setting == AMONG_SHAPES) {
        b.shapes = loaded ? reactive_solids_of(loaded) : reactive_solids_in(options);
        b.fluid = b.shapes.fluid;
    } else if (setting == IN_SUSPENSION) {
        b.fluid = loaded ? loaded
                         : new_busy_suspension(options, options.model.collision % 2,
                                               &b.shear.measurement);
    } else {
        b.shear = loaded ? sheared_of(loaded) : sheared_in(options, options.model.collision % 2);
        b.fluid = b.shear.fluid;
    }
    return b;
}

static void advance(busy_fluid *b, int steps)
{
    if (b->setting == AMONG_WALLS)
        every_kind_run(&b->walls, steps);
    else if (b->setting == AMONG_SHAPES)
        reactive_solids_run(&b->shapes, steps);
    else if (b->setting == IN_SUSPENSION)
        run_steps(b->fluid, steps);
    else
        sheared_run(&b->shear, steps);
}

saved_bytes run_busy_fluid(busy_setting setting, csrd_fluid_options options, bool restarts,
                           int64_t *tiles)
{
    busy_fluid b = open_busy(setting, options, NULL);
    advance(&b, 3);
    if (restarts) {
        csrd_fluid *original = b.fluid;
        b = open_busy(setting, options, restored_copy(original, 2));
        destroy_with_attachments(original);
    }
    advance(&b, 3);
    const saved_bytes saved = snapshot_of(b.fluid);
    if (tiles)
        *tiles = b.fluid->tiles->count;
    destroy_with_attachments(b.fluid);
    return saved;
}
