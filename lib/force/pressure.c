#include "force/pressure_drop.h"

#include "base/model.h"
#include "surface/solid/limits.h"

#include <inttypes.h>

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
static csrd_status check_strength(const csrd_scene *scene, int axis, csrd_error *error)
{
    for (int64_t i = 0; i < csrd_span_size(scene->solids->bodies); i++) {
        const csrd_solid *solid = csrd_scene_solid(scene, scene->solids->bodies.first + (int32_t)i);
        const double push =
            scene->push[axis] * csrd_displaced_volume(solid, &scene->fluid->lattice);
        const double most = solid->state.mass * csrd_most_acceleration(scene->fluid);
        if (csrd_solid_yields(solid, axis) && fabs(push) > most)
            return CSRD_FAIL(error, CSRD_ERROR_RANGE,
                             "the uniform force gives body %" PRId64 " a force of %g along %c, but "
                             "its mass allows at most %g; weaken it, or set on_bodies to "
                             "CSRD_ON_BODIES_NEVER",
                             i, push, "xyz"[axis], most);
    }
    return CSRD_OK;
}

csrd_status csrd_add_pressure_drop(csrd_fluid *fluid, const csrd_force_options *force,
                                   bool has_substrate, csrd_error *error)
{
    csrd_surfaces *surfaces = csrd_surfaces_find(fluid);
    if (!surfaces || force->on_bodies == CSRD_ON_BODIES_NEVER)
        return CSRD_OK;
    for (int axis = 0; axis < 3; axis++) {
        bool pushes = force->uniform[axis] != 0 && any_moves_along(surfaces->scene.solids, axis);
        if (pushes && force->on_bodies == CSRD_ON_BODIES_AUTO)
            CSRD_TRY(is_pressure_drop(surfaces, axis, has_substrate, &pushes, error));
        if (!pushes)
            continue;
        surfaces->scene.push[axis] +=
            csrd_number_density(&fluid->options.model) * force->uniform[axis];
        CSRD_TRY(check_strength(&surfaces->scene, axis, error));
    }
    return CSRD_OK;
}
