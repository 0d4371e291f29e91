/* A uniform force as a drop in pressure or in chemical potential, which moving bodies feel too. */
#include "force/pressure_drop.h"

#include "base/model.h"
#include "fluid/species.h"
#include "force/force.h"
#include "force/overlap.h"
#include "surface/solid/limits.h"

#include <inttypes.h>
#include <string.h>

/* Whether something fixed takes up the momentum of a flow along an axis. */
static bool any_drags(const csrd_solids *solids, int axis)
{
    bool drags = false;
    for (const csrd_solid *each = solids->list.items;
         each < solids->list.items + solids->list.count; each++)
        drags |= !csrd_solid_yields(each, axis) &&
                 (!each->boundary.slip || each->shape.varies[axis] > 0);
    return drags;
}

static csrd_status is_pressure_drop(csrd_surfaces *surfaces, int axis, bool has_substrate, bool *is,
                                    csrd_error *error)
{
    *is = has_substrate || any_drags(&surfaces->solids, axis);
    return *is ? csrd_find_passage(surfaces, axis, is, error) : CSRD_OK;
}

static bool any_moves_along(const csrd_solids *solids, int axis)
{
    CSRD_EACH (number, solids->bodies)
        if (csrd_solid_yields(&solids->list.items[number], axis))
            return true;
    return false;
}

/* The limit is that on a body's own force. */
static csrd_status check_strength(const csrd_scene *scene, csrd_error *error)
{
    const csrd_lattice *lattice = &scene->fluid->lattice;
    for (int64_t i = 0; i < csrd_span_size(scene->solids->bodies); i++) {
        const csrd_solid *solid = csrd_scene_solid(scene, scene->solids->bodies.first + (int32_t)i);
        const double most = solid->state.mass * csrd_most_acceleration(scene->fluid);
        double push[3];
        if (solid->shape.spheres > 0 && csrd_solid_recoils(solid))
            csrd_weigh_cluster_layers((csrd_cluster *)solid->shape.cluster, lattice->dim,
                                      scene->push.kT);
        csrd_find_push(&scene->push, solid, lattice, push);
        for (int axis = 0; axis < 3; axis++)
            if (csrd_solid_yields(solid, axis) && fabs(push[axis]) > most)
                return CSRD_FAIL(error, CSRD_ERROR_RANGE,
                                 "the uniform force gives body %" PRId64
                                 " a force of %g along %c, but "
                                 "its mass allows at most %g; weaken it, or set on_bodies to "
                                 "CSRD_ON_BODIES_NEVER",
                                 i, push[axis], "xyz"[axis], most);
    }
    return CSRD_OK;
}

typedef struct pushing {
    csrd_surfaces *surfaces;
    bool has_substrate;
    double densities[CSRD_SPECIES_LIMIT], density; /* outside layers: of each species, and of all */
} pushing;

static void add_push(const pushing *p, const csrd_force_options *force, int axis)
{
    csrd_push *push = &p->surfaces->scene.push;
    const bool is_on_all = force->felt_by != CSRD_FELT_BY_SPECIES;
    push->exists = true;
    push->on_all[axis] +=
        (is_on_all ? p->density : p->densities[force->species]) * force->uniform[axis];
    for (int species = 0; species < CSRD_LAYER_SPECIES; species++)
        if (is_on_all || species == force->species)
            push->on_species[species][axis] += p->densities[species] * force->uniform[axis];
}

static csrd_status add_force(const pushing *p, const csrd_force_options *force, csrd_error *error)
{
    for (int axis = 0; force->on_bodies != CSRD_ON_BODIES_NEVER && axis < 3; axis++) {
        bool pushes = force->uniform[axis] != 0 && any_moves_along(&p->surfaces->solids, axis);
        if (pushes && force->on_bodies == CSRD_ON_BODIES_AUTO &&
            force->felt_by != CSRD_FELT_BY_SPECIES)
            CSRD_TRY(is_pressure_drop(p->surfaces, axis, p->has_substrate, &pushes, error));
        if (pushes)
            add_push(p, force, axis);
    }
    return CSRD_OK;
}

csrd_status csrd_forces_prepare(const csrd_plan *plan, csrd_error *error)
{
    csrd_fluid *fluid = plan->fluid;
    const csrd_solids *solids = csrd_solids_of(fluid);
    if (!any_moves_along(solids, 0) && !any_moves_along(solids, 1) && !any_moves_along(solids, 2))
        return CSRD_OK;
    pushing p = {plan->surfaces, .density = csrd_number_density(&fluid->options.model)};
    bool needs_species = fluid->mixture.exists;
    CSRD_EACH_OF_KIND (each, plan->forces, &csrd_force_kind) {
        const csrd_force_options *force = csrd_options_of_force(each);
        p.has_substrate |= force->drag > 0 && force->felt_by <= CSRD_FELT_BY_SOLVENT;
        needs_species |= force->felt_by == CSRD_FELT_BY_SPECIES;
    }
    if (needs_species) {
        csrd_find_outer_densities(fluid, &fluid->mixture, p.densities);
        p.density = 0;
        for (int species = 0; species < CSRD_SPECIES_LIMIT; species++)
            p.density += p.densities[species];
    }
    CSRD_EACH_OF_KIND (each, plan->forces, &csrd_force_kind)
        CSRD_TRY_ON_ALL(fluid->comm, add_force(&p, csrd_options_of_force(each), error), error);
    if (!p.surfaces->scene.push.exists)
        return CSRD_OK;
    p.surfaces->scene.push.kT = fluid->mixture.exists ? csrd_steady_kT(fluid, solids) : 0;
    CSRD_EACH (number, solids->bodies)
        memset(solids->list.items[number].overlap_push, 0, sizeof(double[3]));
    CSRD_TRY(check_strength(&p.surfaces->scene, error));
    if (fluid->mixture.exists && solids->list.count > 1)
        CSRD_TRY_ON_ALL(fluid->comm, csrd_find_overlap_pushes(p.surfaces, error), error);
    return CSRD_OK;
}
