#include "surface/surfaces.h"

#include "base/invariant.h"
#include "surface/scene/expel.h"
#include "surface/scene/volume.h"
#include "surface/solid/limits.h"

#include <inttypes.h>
#include <string.h>

#define MOST_SIDES_FOR_SITES 4 /* of the box's shortest, in a step */

csrd_status csrd_surfaces_check_run(const csrd_surfaces *surfaces, csrd_error *error)
{
    const csrd_scene *scene = &surfaces->scene;
    for (const csrd_group *group = surfaces->solids.groups; group; group = group->next)
        CSRD_EACH (number, group->span) {
            csrd_error cause;
            if (group->order >= CSRD_ORDER_BODIES &&
                csrd_check_state(scene->fluid, csrd_scene_solid(scene, number), &cause) != CSRD_OK)
                return CSRD_FAIL(error, CSRD_ERROR_RANGE, "the run cannot go on with %sbody %d: %s",
                                 group->order == CSRD_ORDER_SITES ? "site " : "",
                                 (int)(number - group->span.first), cause.message);
        }
    return CSRD_OK;
}

/* How far a point is from the centre or axis of the nearest image of a body, and the `offset` from
 * there. */
static double distance_from(const csrd_solid *body, const csrd_lattice *lattice,
                            const double point[3], double offset[3])
{
    memcpy(offset, body->state.position, sizeof body->state.position);
    csrd_lattice_bring_near(lattice, point, offset, (double[3]){0});
    for (int axis = 0; axis < 3; axis++)
        offset[axis] = body->shape.varies[axis] * (point[axis] - offset[axis]);
    return csrd_length(offset);
}

static bool is_buried(const csrd_scene *scene, const csrd_solid *container, const double point[3])
{
    return (container && distance_from(container, &scene->fluid->lattice, point, (double[3]){0}) >
                             container->shape.radius) ||
           csrd_obstacle_depth(scene, point, NULL) > 0;
}

static bool are_sites_buried(const csrd_scene *scene, const csrd_solid *container,
                             const csrd_solid *body)
{
    const csrd_ball_tree *sites = body->shape.tree;
    for (int64_t k = 0; k < sites->primitives.count; k++) {
        double point[3];
        csrd_into_box_frame(body->state.orientation, sites->primitives.items[k].centre, point);
        for (int axis = 0; axis < 3; axis++)
            point[axis] += body->state.position[axis];
        if (!is_buried(scene, body->is_phantom ? NULL : container, point))
            return false;
    }
    return true;
}

/* Nothing would ever push out a free body that is deep in an obstacle or outside a container. */
static csrd_status check_unburied(const csrd_scene *scene, csrd_error *error)
{
    const csrd_solid *container = NULL;
    CSRD_EACH (number, scene->solids->bodies)
        if (csrd_scene_solid(scene, number)->shape.hollow)
            container = csrd_scene_solid(scene, number);
    if (!container && csrd_span_size(scene->solids->obstacles) == 0)
        return CSRD_OK;
    CSRD_EACH (number, scene->solids->bodies) {
        const csrd_solid *body = csrd_scene_solid(scene, number);
        if (csrd_solid_is_free(body) && csrd_solid_roams(body) &&
            is_buried(scene, container, body->state.position))
            return CSRD_FAIL(error, CSRD_ERROR_STATE,
                             "body %d is free, but its centre is inside an obstacle or outside the "
                             "container; place free bodies once those are made",
                             (int)(number - scene->solids->bodies.first));
    }
    for (const csrd_group *group = scene->solids->groups; group; group = group->next)
        CSRD_EACH (number, group->span) {
            const csrd_solid *body = csrd_scene_solid(scene, number);
            if (group->order == CSRD_ORDER_SITES && csrd_solid_is_free(body) &&
                are_sites_buried(scene, container, body))
                return CSRD_FAIL(error, CSRD_ERROR_STATE,
                                 "site body %d is free, but all its sites are inside an obstacle "
                                 "or outside the container; place it in the solvent",
                                 (int)(number - group->span.first));
        }
    return CSRD_OK;
}

/* A body of sites would else have a partner in any number of the box's images. */
static csrd_status check_sites_stay_near(const csrd_scene *scene, csrd_error *error)
{
    const double dt = scene->fluid->options.model.dt, most = csrd_most_straying(scene->fluid) * dt;
    if (csrd_span_size(scene->solids->of_sites) == 0 || !csrd_any_may_meet_sites(scene->solids))
        return CSRD_OK;
    CSRD_EACH (number, scene->solids->of_sites) {
        const csrd_solid *body = csrd_scene_solid(scene, number);
        const double travel = csrd_length(body->state.velocity) * dt +
                              fmin(2, csrd_length(body->state.spin) * dt) * body->shape.radius;
        if (!body->is_phantom && travel > MOST_SIDES_FOR_SITES * most)
            return CSRD_FAIL(error, CSRD_ERROR_RANGE,
                             "a site body would move its sites by %g in a step, but among other "
                             "bodies that may be at most %g; slow it down, or make it a phantom",
                             travel, MOST_SIDES_FOR_SITES * most);
    }
    return CSRD_OK;
}

csrd_status csrd_surfaces_prepare(csrd_surfaces *surfaces, csrd_plan *plan, csrd_error *error)
{
    surfaces->scene.push = (csrd_push){0};
    surfaces->scene.lag = plan->duration;
    plan->collision.rescales |= csrd_any_is_warm(&surfaces->solids);
    if (plan->collision.exists)
        csrd_find_excluded(&surfaces->scene, &plan->collision);
    CSRD_TRY(csrd_surfaces_check_run(surfaces, error));
    CSRD_TRY(check_sites_stay_near(&surfaces->scene, error));
    return check_unburied(&surfaces->scene, error);
}

void csrd_surfaces_end_step(const csrd_fluid *fluid)
{
    csrd_surfaces *surfaces = csrd_surfaces_find(fluid);
    if (!surfaces)
        return;
    surfaces->scene.lag = 0;
    surfaces->scene.takes_moments = false;
}

/* It goes by the solids as the host sees them, and not by the scene. */
static void verify_outside(const csrd_scene *scene, const double point[3])
{
    const csrd_lattice *lattice = &scene->fluid->lattice;
    int32_t deepest = CSRD_NO_SURFACE;
    const double depth = csrd_obstacle_depth(scene, point, &deepest);
    CSRD_INVARIANT(deepest == CSRD_NO_SURFACE ||
                   depth < csrd_scene_surface(scene, deepest)->skin + 1e-9 * lattice->cell);
    CSRD_EACH (number, scene->bodies) {
        const csrd_solid *body = csrd_scene_solid(scene, number);
        const csrd_matrix rotation = csrd_rotation_matrix(body->state.orientation);
        double offset[3],
            outside = distance_from(body, lattice, point, offset) - body->shape.radius;
        if (body->shape.kind->is_compound && outside < 0) {
            outside = INFINITY;
            (void)csrd_compound_nearest(&body->shape, &rotation, offset, &outside, (double[3]){0});
        }
        CSRD_INVARIANT((body->shape.hollow ? -outside : outside) >
                       -csrd_scene_surface(scene, number)->skin);
    }
}

void csrd_surfaces_verify(const csrd_surfaces *surfaces)
{
    const csrd_scene *scene = &surfaces->scene;
    const csrd_tiles *tiles = scene->fluid->tiles;
    for (const csrd_tile *tile = tiles->tile; tile < tiles->tile + tiles->count; tile++)
        for (int64_t i = 0; i < tile->count; i++)
            verify_outside(scene, csrd_tile_get(tile, i).position);
}

static csrd_status find_free_cells(csrd_attachment *self, double *cells, csrd_error *error)
{
    csrd_surfaces *surfaces = (csrd_surfaces *)self;
    return csrd_find_free_cells(&surfaces->scene, csrd_count_solids(&surfaces->solids), 1, cells,
                                error);
}

static void release(csrd_attachment *self)
{
    csrd_surfaces *surfaces = (csrd_surfaces *)self;
    csrd_flights_free(&surfaces->flights);
    csrd_pins_free(&surfaces->pins);
    csrd_scene_free(&surfaces->scene);
    csrd_solids_free(&surfaces->solids);
}

static const csrd_attachment_kind surfaces_kind = {
    .name = "list of surfaces", .find_free_cells = find_free_cells, .release = release};

csrd_surfaces *csrd_surfaces_find(const csrd_fluid *fluid)
{
    return (csrd_surfaces *)csrd_attachment_find(fluid->attachments, &surfaces_kind);
}

const csrd_solids *csrd_solids_of(const csrd_fluid *fluid)
{
    static const csrd_solids none;
    const csrd_surfaces *surfaces = csrd_surfaces_find(fluid);
    return surfaces ? &surfaces->solids : &none;
}

csrd_status csrd_surfaces_check_can_slide(const csrd_fluid *fluid, int gradient, csrd_error *error)
{
    const csrd_solids *solids = csrd_solids_of(fluid);
    if (solids->obstacles.end > 0)
        return CSRD_FAIL(error, CSRD_ERROR_STATE,
                         "the fluid has %s, so it cannot have Lees-Edwards shear",
                         csrd_span_size(solids->obstacles) > 0 ? "obstacles" : "walls");
    CSRD_EACH (number, solids->bodies)
        CSRD_TRY(csrd_check_can_slide(&solids->list.items[number], gradient, error));
    return CSRD_OK;
}

csrd_status csrd_surfaces_of(csrd_fluid *fluid, csrd_surfaces **surfaces, csrd_error *error)
{
    *surfaces = csrd_surfaces_find(fluid);
    if (*surfaces)
        return CSRD_OK;
    csrd_status status = CSRD_OK;
    csrd_surfaces *made =
        csrd_attachment_create(fluid, &surfaces_kind, sizeof *made, &status, error);
    if (!made)
        return status != CSRD_OK ? status : CSRD_ERROR_MEMORY;
    made->attachment.unclaimed = true;
    made->scene = (csrd_scene){.fluid = fluid, .solids = &made->solids};
    for (int face = 0; face < CSRD_FACES; face++)
        csrd_solids_join(&made->solids, &made->solids.faces[face], (csrd_order)face);
    if (!csrd_flights_init(&made->flights, &made->scene) ||
        !csrd_pins_init(&made->pins, &made->scene))
        status = CSRD_FAIL_MEMORY(error, "the surfaces");
    status = csrd_comm_agree(fluid->comm, status, error);
    *surfaces = csrd_attachment_finish(made, status);
    return status;
}
