#include "solute/outside.h"

#include "surface/scene/expel.h"

#include <inttypes.h>

csrd_status csrd_check_outside(const csrd_outside_check *check, int64_t index,
                               const double position[3], int thread, csrd_error *error)
{
    if (!check->surfaces)
        return CSRD_OK;
    const csrd_scene *scene = &check->surfaces->scene;
    const double most = CSRD_DEEPEST_SOLUTE * scene->fluid->lattice.cell;
    double depth = csrd_obstacle_depth(scene, position, NULL);
    if (depth > most)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "solute %" PRId64 " is %g inside an obstacle, but must be outside%s",
                         index, depth, check->remedy);
    if (!check->hits_bodies || !csrd_scene_has_bodies(scene))
        return CSRD_OK;
    if (!csrd_scene_depth(scene, position, 0, &check->surfaces->flights.workers[thread].work.images,
                          &depth))
        return CSRD_FAIL_MEMORY(error, "the solutes");
    if (depth > most + check->body_travel)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "solute %" PRId64
                         " is %g inside a body, but with hit_bodies it must be outside%s",
                         index, depth, check->remedy);
    return CSRD_OK;
}

csrd_status csrd_prepare_outside_check(const csrd_fluid *fluid, const csrd_solutes *solutes,
                                       double duration, csrd_outside_check *check,
                                       csrd_error *error)
{
    csrd_surfaces *surfaces = csrd_surfaces_find(fluid);
    *check = (csrd_outside_check){
        .remedy =
            ": after each move call csrd_fluid_bounce, or among bodies that move let "
            "csrd_fluid_stream_with move them, and end the step with csrd_fluid_collide_with"};
    if (!surfaces || solutes->count == 0)
        return CSRD_OK;
    csrd_scene *scene = &surfaces->scene;
    check->hits_bodies = solutes->hit_bodies && csrd_span_size(scene->solids->bodies) > 0;
    check->surfaces =
        check->hits_bodies || csrd_span_size(scene->solids->obstacles) > 0 ? surfaces : NULL;
    if (!check->hits_bodies)
        return CSRD_OK;
    CSRD_EACH (number, scene->solids->bodies) {
        const csrd_solid *body = csrd_scene_solid(scene, number);
        if (!csrd_solid_stays(body))
            check->body_travel =
                fmax(check->body_travel, csrd_length(body->state.velocity) * duration);
    }
    return csrd_scene_set(scene, 0, 0, error);
}
