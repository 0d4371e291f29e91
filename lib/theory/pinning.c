#include "theory/pinning.h"

#include "base/memory.h"
#include "kinetic/ring.h"
#include "theory/collision.h"
#include "theory/pin_design.h"
#include "theory/sample.h"
#include "theory/sampled.h"
#include "theory/sampled_sources.h"

#define ANGLE_STEP (CSRD_PI / 720)
#define STEPS_TO_AN_OCTAVE 32

/* Beyond these the correction for correlations is unsound, or in a gas is not needed. */
#define LEAST_PER_CELL 5
#define LONGEST_MEMORY 10
#define SHORTEST_PATH 1e-4
#define LONGEST_PATH 0.5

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

/* Under srd-strain correlations change the collisional viscosity by a tenth. They reach about a
 * cell, so a small box and a rough sample will do. Returns false if memory runs out. */
static bool find_correlated_stress(const csrd_bulk *bulk, csrd_correlated_stress *stress)
{
    const csrd_model *model = &bulk->model;
    const double path = fmax(csrd_path_in_cells(model), SHORTEST_PATH);
    if (model->collision != CSRD_COLLISION_SRD_STRAIN || model->per_cell < LEAST_PER_CELL ||
        path > LONGEST_PATH)
        return true;
    const csrd_sampling sampling = {*model, bulk->thermostat, .is_rough = true};
    csrd_effect effect;
    csrd_sample_effect(&sampling, &effect);
    csrd_sources sources;
    const csrd_ring_task task = {
        &sources,        model->per_cell, {3, 3, 3}, path, csrd_effect_memory(&effect, model->dim),
        CSRD_RING_STRESS};
    if (!(task.memory < LONGEST_MEMORY))
        return true;
    csrd_transport_parts parts;
    const bool found =
        csrd_sources_sample(&sampling, &effect, path, &sources) && csrd_ring_correct(&task, &parts);
    csrd_sources_free(&sources);
    for (int k = 0; found && k < 81; k++) {
        const int a = k / 27, b = k / 9 % 3, c = k / 3 % 3, d = k % 3;
        stress->at[a][b][c][d] =
            path / model->per_cell *
            parts.collisional[CSRD_QUANTITY_MOMENTUM + a][b][CSRD_QUANTITY_MOMENTUM + c][d];
    }
    return found;
}

bool csrd_choose_pinning(const csrd_bulk *bulk, csrd_surface_type type, csrd_pin_choice *choice)
{
    const csrd_reflection reflection = type == CSRD_SURFACE_WARM ? CSRD_DIFFUSE : CSRD_BOUNCE_BACK;
    csrd_correlated_stress correlated = {0};
    csrd_half_space *spaces =
        find_correlated_stress(bulk, &correlated) ? csrd_allocate(3, sizeof *spaces) : NULL;
    if (!spaces)
        return false;
    for (int k = 0; k < 3; k++)
        spaces[k].correlated = &correlated;
    *choice = type == CSRD_SURFACE_POROUS ? csrd_design_sheet(bulk, spaces)
                                          : csrd_design_solid(bulk, reflection, spaces);
    free(spaces);
    return true;
}
