#include "force/pressure.h"

#include "base/model.h"

#include <inttypes.h>

/* What the fixed things do to a flow along one axis. */
typedef struct hindrance {
    bool drags, blocks;
} hindrance;

static void add_walls(const csrd_scene *scene, int axis, hindrance *h)
{
    h->blocks |= scene->fluid->lattice.closed[axis];
    for (int face = 0; face < CSRD_FIRST_OBSTACLE; face++)
        h->drags |= scene->faces[face] && !scene->faces[face]->options.slip;
}

static void add_bodies(const csrd_scene *scene, int axis, hindrance *h)
{
    for (int64_t i = 0; i < scene->solids->count; i++) {
        const csrd_body *body = &((const csrd_solid *)scene->solids->items)[i].body;
        const bool is_round = csrd_body_is_round(body, scene->fluid->lattice.dim, axis);
        const bool is_fixed = !csrd_body_recoils(body) || body->lock_velocity[axis];
        h->blocks |= body->hollow && is_round;
        h->drags |= is_fixed && (is_round || !body->slip);
    }
    for (int64_t i = 0; i < scene->sited.count; i++)
        h->drags |= ((csrd_sited **)scene->sited.items)[i]->body.motion == CSRD_MOTION_DRIVEN;
}

static csrd_status add_obstacles(const csrd_scene *scene, int axis, hindrance *h, csrd_error *error)
{
    CSRD_EACH_OBSTACLE (number, scene) {
        csrd_face *face = scene->faces[number];
        if (!face->knows_passages && !csrd_find_passages(face->grid, face->has_passage))
            return CSRD_FAIL_MEMORY(error, "the passages through an obstacle");
        face->knows_passages = true;
        h->blocks |= !face->has_passage[axis];
        h->drags |= !face->options.slip || face->grid->voxels[axis] > 1;
    }
    return CSRD_OK;
}

static csrd_status is_pressure_drop(const csrd_scene *scene, int axis, bool *is, csrd_error *error)
{
    hindrance h = {0};
    add_walls(scene, axis, &h);
    add_bodies(scene, axis, &h);
    if (!h.blocks)
        CSRD_TRY(add_obstacles(scene, axis, &h, error));
    *is = h.drags && !h.blocks;
    return CSRD_OK;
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
            csrd_body_force(&solid->body, scene->fluid, axis) - solid->body.force[axis];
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
    const csrd_surfaces *surfaces = csrd_surfaces_find(fluid);
    if (!surfaces || force->on_bodies == CSRD_ON_BODIES_NEVER)
        return CSRD_OK;
    for (int axis = 0; axis < 3; axis++) {
        bool pushes = force->uniform[axis] != 0 && any_moves_along(surfaces->scene.solids, axis);
        if (pushes && force->on_bodies == CSRD_ON_BODIES_AUTO)
            CSRD_TRY(is_pressure_drop(&surfaces->scene, axis, &pushes, error));
        if (!pushes)
            continue;
        fluid->pressure_drop[axis] +=
            csrd_number_density(&fluid->options.model) * force->uniform[axis];
        CSRD_TRY(check_strength(&surfaces->scene, axis, error));
    }
    return CSRD_OK;
}
