#include "force/pressure.h"

#include "base/model.h"

#include <inttypes.h>

/* Whether something fixed takes up the momentum of a flow along an axis. */
static bool any_drags(const csrd_scene *scene, int axis)
{
    bool drags = false;
    for (int face = 0; face < CSRD_FIRST_OBSTACLE; face++)
        drags |= scene->faces[face] && !scene->faces[face]->options.slip;
    CSRD_EACH_OBSTACLE (number, scene)
        drags |=
            !scene->faces[number]->options.slip || scene->faces[number]->grid->voxels[axis] > 1;
    for (int64_t i = 0; i < scene->solids->count; i++) {
        const csrd_body *body = &((const csrd_solid *)scene->solids->items)[i].body;
        drags |= (!csrd_body_recoils(body) || body->lock_velocity[axis]) &&
                 (csrd_body_is_round(body, scene->fluid->lattice.dim, axis) || !body->slip);
    }
    for (int64_t i = 0; i < scene->sited.count; i++)
        drags |= ((csrd_sited **)scene->sited.items)[i]->body.motion == CSRD_MOTION_DRIVEN;
    return drags;
}

/* A container may touch its own image, but the solvent does not pass there. */
static bool any_contains(const csrd_scene *scene, int axis)
{
    for (int64_t i = 0; i < scene->solids->count; i++) {
        const csrd_body *body = &((const csrd_solid *)scene->solids->items)[i].body;
        if (body->hollow && csrd_body_is_round(body, scene->fluid->lattice.dim, axis))
            return true;
    }
    return false;
}

static csrd_status is_pressure_drop(csrd_surfaces *surfaces, int axis, bool *is, csrd_error *error)
{
    *is = any_drags(&surfaces->scene, axis) && !any_contains(&surfaces->scene, axis);
    return *is ? csrd_find_passage(surfaces, axis, is, error) : CSRD_OK;
}

static bool moves_along(const csrd_solid *solid, int axis)
{
    return csrd_body_recoils(&solid->body) && !solid->body.lock_velocity[axis];
}

static bool any_moves_along(const csrd_list *solids, int axis)
{
    for (int64_t i = 0; solids && i < solids->count; i++)
        if (moves_along((const csrd_solid *)solids->items + i, axis))
            return true;
    return false;
}

/* The limit is that on a body's own force. */
static csrd_status check_strength(const csrd_scene *scene, int axis, csrd_error *error)
{
    for (int64_t i = 0; i < scene->solids->count; i++) {
        const csrd_solid *solid = (const csrd_solid *)scene->solids->items + i;
        const double push =
            csrd_body_force(&solid->body, scene->fluid, scene->pressure_drop, axis) -
            solid->body.force[axis];
        const double most = solid->body.mass * csrd_most_acceleration(scene->fluid);
        if (moves_along(solid, axis) && fabs(push) > most)
            return CSRD_FAIL(error, CSRD_ERROR_RANGE,
                             "the uniform force gives body %" PRId64 " a force of %g along %c, but "
                             "its mass allows at most %g; weaken it, or set on_bodies to "
                             "CSRD_ON_BODIES_NEVER",
                             i, push, "xyz"[axis], most);
    }
    return CSRD_OK;
}

csrd_status csrd_add_pressure_drop(csrd_fluid *fluid, const csrd_force_options *force,
                                   csrd_error *error)
{
    csrd_surfaces *surfaces = csrd_surfaces_find(fluid);
    if (!surfaces || force->on_bodies == CSRD_ON_BODIES_NEVER)
        return CSRD_OK;
    for (int axis = 0; axis < 3; axis++) {
        bool pushes = force->uniform[axis] != 0 && any_moves_along(surfaces->scene.solids, axis);
        if (pushes && force->on_bodies == CSRD_ON_BODIES_AUTO)
            CSRD_TRY(is_pressure_drop(surfaces, axis, &pushes, error));
        if (!pushes)
            continue;
        surfaces->scene.pressure_drop[axis] +=
            csrd_number_density(&fluid->options.model) * force->uniform[axis];
        CSRD_TRY(check_strength(&surfaces->scene, axis, error));
    }
    return CSRD_OK;
}
