/* Whether the fluid runs on through the periodic box, past all the solids that are fixed. A flood
 * fill notes in which image of the box it first reaches each voxel. Meeting a voxel again in
 * another image closes a path that winds round. The same for the centre of a ball, which keeps its
 * distance from the solids, gives the width of the throats. */
#include "force/pressure_drop.h"

#include "base/random.h"
#include "surface/scene/expel.h"

#include <string.h>

/* Along each axis. A solid that is a cell thick then leaks nowhere. */
#define VOXELS_A_CELL 2

typedef struct visit {
    bool is_reached;
    uint8_t image[3];
} visit;

typedef CSRD_LIST(int64_t) voxels;

typedef struct flood {
    csrd_scene scene;
    csrd_envelopes images;
    double radius; /* of the ball */
    int64_t voxels[3];
    visit *visits;
    voxels front, next;
    int64_t reached, sealed;                   /* voxels */
    bool has_passage[3], winds, out_of_memory; /* `winds` is of the pore that is being filled */
} flood;

static bool can_block(const csrd_solid *body)
{
    return !csrd_solid_roams(body) && csrd_solid_is_at_rest(body);
}

/* A slip wall is a mirror, which does not narrow a pore. */
static bool touches_wall(const flood *f, const double point[3])
{
    bool touches = false;
    CSRD_EACH (number, f->scene.solids->walls) {
        const csrd_solid *wall = csrd_scene_solid(&f->scene, number);
        const int axis = wall->shape.axis;
        touches |=
            !wall->boundary.slip && fabs(point[axis] - wall->state.position[axis]) < f->radius;
    }
    return touches;
}

static bool is_solid(flood *f, int64_t voxel)
{
    const csrd_lattice *lattice = &f->scene.fluid->lattice;
    double point[3] = {0}, depth = 0;
    for (int axis = 0; axis < 3 && axis < lattice->dim; voxel /= f->voxels[axis++])
        point[axis] = lattice->origin[axis] +
                      ((double)(voxel % f->voxels[axis]) + 0.5) * lattice->cell / VOXELS_A_CELL;
    if (touches_wall(f, point) || csrd_obstacle_depth(&f->scene, point, NULL) >= -f->radius)
        return true;
    f->out_of_memory |= !csrd_scene_depth(&f->scene, point, f->radius, &f->images, &depth);
    return depth >= 0;
}

static void reach(flood *f, int64_t voxel, visit way)
{
    if (!f->visits[voxel].is_reached) {
        if (is_solid(f, voxel))
            return;
        int64_t *queued = CSRD_EXTEND(&f->next, 1);
        f->out_of_memory |= !queued;
        if (queued)
            *queued = voxel;
        f->visits[voxel] = way;
        f->reached++;
    }
    for (int axis = 0; axis < 3; axis++)
        if (f->visits[voxel].image[axis] != way.image[axis])
            f->winds = f->has_passage[axis] = true;
}

static void reach_neighbours(flood *f, int64_t voxel)
{
    const csrd_lattice *lattice = &f->scene.fluid->lattice;
    int64_t stride = 1;
    for (int axis = 0; axis < 3 && axis < lattice->dim; stride *= f->voxels[axis++]) {
        const int64_t count = f->voxels[axis], place = voxel / stride % count;
        for (int step = -1; step <= 1; step += 2) {
            const int laps = place + step < 0 ? -1 : place + step == count;
            visit way = f->visits[voxel];
            way.image[axis] = (uint8_t)(way.image[axis] + laps);
            if (laps == 0 || !lattice->closed[axis])
                reach(f, voxel + (step - laps * count) * stride, way);
        }
    }
}

static void fill_from(flood *f, int64_t seed)
{
    const int64_t before = f->reached;
    f->winds = false;
    reach(f, seed, (visit){.is_reached = true});
    while (f->next.count > 0) {
        const voxels front = f->next;
        f->next = f->front;
        f->next.count = 0;
        f->front = front;
        for (int64_t k = 0; k < front.count; k++)
            reach_neighbours(f, front.items[k]);
    }
    f->sealed += f->winds ? 0 : f->reached - before;
}

/* It has a scene of its own, since a step may be under way. That leaves out the obstacles, whose
 * heights hold only near their surfaces. */
static csrd_status find_passages(const csrd_scene *own, double radius, csrd_passages *found,
                                 csrd_error *error)
{
    const csrd_lattice *lattice = &own->fluid->lattice;
    flood f = {.scene = {.fluid = own->fluid, .solids = own->solids, .lag = own->lag},
               .radius = radius};
    const csrd_solid_counts bodies = {.bodies = csrd_span_size(own->solids->bodies)};
    for (int axis = 0; axis < 3; axis++)
        f.voxels[axis] = axis < lattice->dim ? VOXELS_A_CELL * lattice->cells[axis] : 1;
    const int64_t count = f.voxels[0] * f.voxels[1] * f.voxels[2];
    f.visits = csrd_allocate_zeroed(count, sizeof *f.visits);
    f.out_of_memory =
        !f.visits || csrd_scene_set_some(&f.scene, bodies, can_block, 0, NULL) != CSRD_OK;
    for (int64_t seed = 0; !f.out_of_memory && seed < count; seed++)
        if (!f.visits[seed].is_reached)
            fill_from(&f, seed);
    memcpy(found->along, f.has_passage, sizeof f.has_passage);
    found->sealed = (double)f.sealed / fmax((double)f.reached, 1);
    free(f.visits);
    CSRD_FREE_LISTS(&f.front.any, &f.next.any, &f.images.any);
    csrd_scene_free(&f.scene);
    return f.out_of_memory ? CSRD_FAIL_MEMORY(error, "the passages between solids") : CSRD_OK;
}

static uint64_t hash_turned_shape(uint64_t hash, const csrd_solid *body, double cell)
{
    const csrd_solid_shape *shape = &body->shape;
    double sizes[7] = {shape->girth, shape->spheres * cell, shape->axial};
    for (int k = 0; k < 4; k++)
        sizes[3 + k] = body->state.orientation[k] * shape->radius / 4;
    for (int k = 0; k < 7; k++)
        sizes[k] = floor(8 * sizes[k] / cell);
    return csrd_hash_reals(hash, sizes, 7);
}

/* It is 0 if there are no fixed solids, and changes with any, but for moves within a cell. */
static uint64_t outline_of_solids(const csrd_scene *scene)
{
    const csrd_lattice *lattice = &scene->fluid->lattice;
    uint64_t outline =
        csrd_span_size(scene->solids->obstacles) > 0 ? csrd_mix(scene->solids->changes) : 0;
    CSRD_EACH (number, scene->solids->bodies) {
        const csrd_solid *body = csrd_scene_solid(scene, number);
        const double *varies = body->shape.varies, *x = body->state.position, cell = lattice->cell;
        if (can_block(body))
            outline = csrd_hash_reals(
                outline,
                (double[]){floor(x[0] / cell), floor(x[1] / cell), floor(x[2] / cell),
                           floor(8 * body->shape.radius / cell), csrd_dot(varies, varies),
                           body->shape.axis, body->shape.hollow},
                7);
        if (can_block(body) && body->shape.kind->is_compound)
            outline = hash_turned_shape(outline, body, cell);
    }
    return outline;
}

/* A container may touch its own image, but the solvent does not pass there. */
static bool any_contains(const csrd_solids *solids, int axis)
{
    CSRD_EACH (number, solids->bodies)
        if (solids->list.items[number].shape.hollow &&
            solids->list.items[number].shape.varies[axis] > 0)
            return true;
    return false;
}

csrd_status csrd_find_passage(csrd_surfaces *surfaces, int axis, bool *exists, csrd_error *error)
{
    const bool *closed = surfaces->scene.fluid->lattice.closed;
    *exists = false;
    if (any_contains(&surfaces->solids, axis))
        return CSRD_OK;
    const uint64_t solids = closed[axis] ? 0 : outline_of_solids(&surfaces->scene);
    const uint64_t outline = solids + closed[0] + UINT64_C(2) * closed[1] + UINT64_C(4) * closed[2];
    csrd_passages *known = &surfaces->passages;
    if (solids != 0 && known->outline != outline) {
        known->outline = 0;
        CSRD_TRY(find_passages(&surfaces->scene, 0, known, error));
        known->outline = outline;
    }
    *exists = solids != 0 ? known->along[axis] : !closed[axis];
    return CSRD_OK;
}

/* The ball's radius doubles until it sticks, and is then bisected. */
static csrd_status find_throat(const csrd_scene *scene, int axis, double *width, csrd_error *error)
{
    const csrd_lattice *lattice = &scene->fluid->lattice;
    const double voxel = lattice->cell / VOXELS_A_CELL;
    double passes = 0, sticks = csrd_length(lattice->length);
    while (sticks - passes > voxel / 4) {
        const double radius = fmin(2 * fmax(passes, voxel), (passes + sticks) / 2);
        csrd_passages found;
        CSRD_TRY(find_passages(scene, radius, &found, error));
        *(found.along[axis] ? &passes : &sticks) = radius;
    }
    *width = passes + sticks + voxel; /* a pore's middle may be half a voxel from any centre */
    return CSRD_OK;
}

csrd_status csrd_find_throats(csrd_surfaces *surfaces, double throats[3], double *sealed,
                              csrd_error *error)
{
    csrd_passages open;
    CSRD_TRY(find_passages(&surfaces->scene, 0, &open, error));
    *sealed = open.sealed;
    for (int axis = 0; axis < 3; axis++) {
        throats[axis] = 0;
        if (open.along[axis] && !any_contains(&surfaces->solids, axis))
            CSRD_TRY(find_throat(&surfaces->scene, axis, &throats[axis], error));
    }
    return CSRD_OK;
}
