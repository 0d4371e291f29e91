#include "theory/pinning.h"

#include "base/memory.h"
#include "theory/collision.h"
#include "theory/pin_design.h"

#define ANGLE_STEP (CSRD_PI / 720)
#define STEPS_TO_AN_OCTAVE 32

static double round_angle(double angle)
{
    return ANGLE_STEP * round(fabs(remainder(angle, 2 * CSRD_PI)) / ANGLE_STEP);
}

static double round_size(double size)
{
    return exp2(round(log2(size) * STEPS_TO_AN_OCTAVE) / STEPS_TO_AN_OCTAVE);
}

csrd_bulk csrd_round_bulk(const csrd_bulk *bulk)
{
    const csrd_model *model = &bulk->model;
    return (csrd_bulk){{.dim = model->dim,
                        .collision = model->collision,
                        .omega = round_angle(model->omega),
                        .theta = round_angle(model->theta),
                        .per_cell = round_size(model->per_cell),
                        .dt = round_size(csrd_path_in_cells(model)),
                        .cell = 1,
                        .mass = 1,
                        .kT = 1},
                       bulk->thermostat,
                       bulk->theta_varies};
}

bool csrd_choose_pinning(const csrd_bulk *bulk, csrd_surface_type type, csrd_pin_choice *choice)
{
    const csrd_reflection reflection = type == CSRD_SURFACE_WARM ? CSRD_DIFFUSE : CSRD_BOUNCE_BACK;
    csrd_half_space *spaces = csrd_allocate(3, sizeof *spaces);
    if (!spaces)
        return false;
    *choice = type == CSRD_SURFACE_POROUS ? csrd_design_sheet(bulk, spaces)
                                          : csrd_design_solid(bulk, reflection, spaces);
    free(spaces);
    return true;
}
