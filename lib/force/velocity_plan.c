/* Planning what the forces that depend on velocity do in a step. */
#include "force/velocity.h"

#include "dynamics/layout.h"
#include "force/force.h"

/* In radians in a step. A straight flight between two turns is too long by a 24th of the square. */
#define MOST_TURN 1.0
#define MOST_TURN_OF_HELIX CSRD_PI

static csrd_velocity_force force_on(const csrd_plan *plan, csrd_felt_by things, int64_t type)
{
    csrd_velocity_force sum = {0};
    CSRD_EACH_OF_KIND (each, plan->forces, &csrd_force_kind)
        csrd_add_velocity_force(csrd_options_of_force(each), &plan->fluid->options.model, things,
                                type, &sum);
    return sum;
}

typedef struct mapping {
    const csrd_plan *plan;
    int end;
} mapping;

static void map_run(void *context, int64_t number, int thread)
{
    (void)thread;
    const mapping *m = context;
    const csrd_dynamics *dynamics = m->plan->dynamics;
    const csrd_bead_arrays *arrays = &dynamics->arrays;
    const csrd_bead_state *like = NULL; /* a bead that has this map */
    csrd_velocity_map map = {0};
    for (int32_t index = dynamics->runs[number].first; index < dynamics->runs[number].end;
         index++) {
        const csrd_bead_state *bead = &dynamics->beads.items[arrays->ids[index]];
        if (!like || like->type != bead->type || like->mass != bead->mass) {
            const csrd_velocity_force force = force_on(m->plan, CSRD_FELT_BY_BEADS, bead->type);
            map = csrd_map_of(&force, m->plan, bead->mass, m->end);
            like = bead;
        }
        double velocity[3] = {arrays->velocity[0][index], arrays->velocity[1][index],
                              arrays->velocity[2][index]};
        if (map.exists)
            csrd_map_velocity(m->plan->fluid, &map,
                              CSRD_FIRST_BEAD_ID + (uint64_t)arrays->ids[index],
                              arrays->places[index], velocity);
        for (int axis = 0; axis < 3; axis++)
            arrays->velocity[axis][index] = velocity[axis];
    }
}

static void map_beads(const csrd_plan *plan, int end)
{
    csrd_each_run(plan->dynamics, map_run, &(mapping){plan, end});
}

static void map_bodies(const csrd_plan *plan, int end)
{
    const csrd_velocity_force force = force_on(plan, CSRD_FELT_BY_BODIES, 0);
    CSRD_EACH (number, csrd_all_bodies(&plan->surfaces->solids))
        if (csrd_solid_recoils(csrd_scene_solid(&plan->surfaces->scene, number)))
            csrd_map_body(&force, plan, number, end);
}

/* Sets `acts` if the force does anything. */
static csrd_status check_turn(const csrd_plan *plan, const csrd_velocity_force *force, double mass,
                              double most, const char *whose, bool *acts, csrd_error *error)
{
    double gyration[3];
    csrd_find_gyration(force, mass, gyration);
    const double angle = csrd_length(gyration) * plan->fluid->options.model.dt;
    *acts |= angle > 0 || force->drag > 0 || !csrd_is_zero(force->rotation);
    if (angle > most * (1 + 1e-12))
        return CSRD_FAIL(
            error, CSRD_ERROR_RANGE,
            "rotation and magnetic turn the velocity of %s by %g radians in a step, but "
            "the limit here is %g; weaken them, or shorten dt",
            whose, angle, most);
    return CSRD_OK;
}

static csrd_status plan_solvent(csrd_plan *plan, csrd_error *error)
{
    const csrd_fluid *fluid = plan->fluid;
    const double mass = fluid->options.model.mass;
    const csrd_velocity_force force = force_on(plan, CSRD_FELT_BY_SOLVENT, 0);
    const bool meets_nothing =
        csrd_solids_of(fluid)->bodies.end == 0 && !fluid->lattice.slide.exists && force.drag == 0;
    CSRD_TRY(check_turn(plan, &force, mass, meets_nothing ? MOST_TURN_OF_HELIX : MOST_TURN,
                        "the solvent", &(bool){false}, error));
    for (int end = 0; end < 2; end++)
        plan->maps[end] = csrd_map_of(&force, plan, mass, end);
    if (meets_nothing)
        csrd_follow_helix(&force, plan);
    return CSRD_OK;
}

csrd_status csrd_plan_velocity_forces(csrd_plan *plan, csrd_error *error)
{
    bool beads_feel = false, bodies_feel = false;
    CSRD_TRY(plan_solvent(plan, error));
    for (int64_t k = 0; plan->has_beads && k < plan->dynamics->beads.count; k++) {
        const csrd_bead_state *bead = &plan->dynamics->beads.items[k];
        if (k > 0 && bead->type == bead[-1].type && bead->mass == bead[-1].mass)
            continue;
        const csrd_velocity_force force = force_on(plan, CSRD_FELT_BY_BEADS, bead->type);
        CSRD_TRY(check_turn(plan, &force, bead->mass, MOST_TURN, "a bead", &beads_feel, error));
    }
    const csrd_solids *solids = csrd_solids_of(plan->fluid);
    const csrd_velocity_force force = force_on(plan, CSRD_FELT_BY_BODIES, 0);
    CSRD_EACH (number, csrd_all_bodies(solids))
        if (csrd_solid_recoils(&solids->list.items[number]))
            CSRD_TRY(check_turn(plan, &force, solids->list.items[number].state.mass, MOST_TURN,
                                "a body", &bodies_feel, error));
    plan->map_beads = beads_feel ? map_beads : NULL;
    plan->map_bodies = bodies_feel ? map_bodies : NULL;
    return CSRD_OK;
}
