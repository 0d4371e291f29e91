#include "dynamics/vicinity.h"

#include "dynamics/layout.h"
#include "dynamics/topology.h"
#include "solute/outside.h"
#include "surface/shape/distance.h"
#include "surface/shape/gap.h"
#include "surface/shape/shapes.h"

#include <string.h>

const char *csrd_noun_for(csrd_things things)
{
    static const char *const nouns[] = {"bead", "body", "body", "wall", "obstacle"};
    return nouns[things];
}

bool csrd_vicinity_keep_scene(csrd_dynamics *dynamics)
{
    const csrd_scene *scene = &dynamics->surfaces->scene;
    const int32_t count = csrd_span_size(scene->bodies);
    dynamics->envelopes.count = 0;
    if (count == 0)
        return true;
    csrd_envelope *kept = CSRD_EXTEND(&dynamics->envelopes, count);
    if (!kept)
        return false;
    memcpy(kept, csrd_scene_envelope(scene, scene->bodies.first), (size_t)count * sizeof *kept);
    return csrd_bins_fill(&dynamics->bins, &dynamics->lattice, kept, count, scene->duration,
                          csrd_team_for(scene, count));
}

/* The images of the envelopes within `reach` of a point. */
static int64_t collect(const csrd_dynamics *dynamics, csrd_bead_run *run, const double point[3],
                       double reach)
{
    const csrd_chord ball = csrd_ball_chord(point, reach);
    const csrd_bounds bounds = csrd_chord_bounds(&ball);
    run->images.count = 0;
    if (dynamics->envelopes.count > 0)
        run->out_of_memory |= !csrd_bins_collect(&dynamics->bins, &bounds, &run->images);
    return run->images.count;
}

/* Sightings ------------------------------------------------------------------------------------ */

typedef struct lookout {
    const csrd_dynamics *dynamics;
    const double *point;
    const csrd_solid *body; /* or NULL */
    double reach;
    csrd_sighting_taker *take;
    void *context;
} lookout;

static csrd_sighting sighting_of(const csrd_dynamics *dynamics, int32_t number)
{
    const csrd_solids *solids = &dynamics->surfaces->solids;
    const csrd_solid_shape *shape = &solids->list.items[number].shape;
    if (number < solids->walls.end)
        return (csrd_sighting){number, CSRD_THINGS_WALLS,
                               .label = 2 * shape->axis + (shape->facing < 0)};
    if (number < solids->obstacles.end)
        return (csrd_sighting){number, CSRD_THINGS_OBSTACLES,
                               .label = number - solids->obstacles.first};
    return (csrd_sighting){number, csrd_things_of_body(&solids->list.items[number]),
                           .label = number - solids->bodies.first};
}

/* From a point to a solid that is not compound. */
static void sight_plain(const lookout *l, int32_t number)
{
    const csrd_lattice *lattice = &l->dynamics->lattice;
    const csrd_solid *solid = &l->dynamics->surfaces->solids.list.items[number];
    const csrd_solid_shape *shape = &solid->shape;
    csrd_sighting seen = sighting_of(l->dynamics, number);
    double way[3];
    for (int axis = 0; axis < 3; axis++)
        way[axis] = l->point[axis] - solid->state.position[axis];
    if (shape->kind->is_round)
        csrd_shorten(lattice, way);
    seen.height = csrd_height_of_plain(shape, lattice, way, seen.slope);
    for (int axis = 0; axis < 3; axis++)
        seen.span[axis] = shape->varies[axis] * way[axis];
    seen.distance = seen.height + (seen.things == CSRD_THINGS_BODIES ? shape->radius : 0);
    if (seen.things != CSRD_THINGS_WALLS || seen.height <= l->reach)
        l->take(l->context, &seen);
}

/* One primitive of a solid as a shape of its own, or all of one that has none. */
typedef struct piece {
    csrd_solid_shape shape;
    csrd_placed placed;
    double arm[3], radius; /* the second is what a pair adds to a gap */
} piece;

static void make_piece(const csrd_placed *whole, const csrd_primitive *primitive, piece *made)
{
    *made = (piece){*whole->shape, .placed = *whole};
    made->placed.shape = &made->shape;
    if (!csrd_shape_is_compact(whole->shape))
        return;
    made->radius = primitive->radius;
    if (!whole->shape->tree)
        return;
    made->shape = (csrd_solid_shape){&csrd_sphere_shape, .varies = {1, 1, whole->shape->varies[2]}};
    csrd_shape_take_primitive(&made->shape,
                              (csrd_primitive){.radius = made->radius, .axial = made->radius});
    csrd_rotate(whole->rotation, primitive->centre, made->arm);
    for (int axis = 0; axis < 3; axis++)
        made->placed.position[axis] += made->arm[axis];
}

static void sight_pieces(const lookout *l, const piece *own, const csrd_placed *other,
                         csrd_sighting *seen)
{
    double way[3], point[3];
    for (int axis = 0; axis < 3; axis++)
        way[axis] = own->placed.position[axis] - other->position[axis];
    csrd_rotate_back(other->rotation, way, point);
    csrd_primitive_search search = {other->shape, point, .distance = l->reach + own->shape.radius};
    for (const csrd_primitive *each; (each = csrd_next_primitive(&search));) {
        piece found;
        make_piece(other, each, &found);
        const csrd_gap gap =
            csrd_find_gap(&l->dynamics->lattice, &own->placed, &found.placed, l->reach);
        if (gap.width >= l->reach)
            continue;
        seen->height = gap.width;
        seen->distance = gap.width + own->radius + found.radius;
        for (int axis = 0; axis < 3; axis++) {
            seen->slope[axis] = gap.slope[axis];
            seen->arms[0][axis] = gap.levers[0][axis] + own->arm[axis];
            seen->arms[1][axis] =
                other->shape->kind->is_compound * (gap.levers[1][axis] + found.arm[axis]);
        }
        l->take(l->context, seen);
    }
}

/* For a solid at `position`, if it or the onlooker is compound. */
static void sight_compound(const lookout *l, int32_t number, const double position[3])
{
    static const csrd_solid bead = {.shape = {.kind = &csrd_sphere_shape, .varies = {1, 1, 1}}};
    const csrd_solid *solids[2] = {l->body ? l->body : &bead,
                                   &l->dynamics->surfaces->solids.list.items[number]};
    const csrd_matrix rotations[2] = {csrd_rotation_matrix(solids[0]->state.orientation),
                                      csrd_rotation_matrix(solids[1]->state.orientation)};
    const csrd_placed own = {
        &solids[0]->shape, {l->point[0], l->point[1], l->point[2]}, &rotations[0]};
    const csrd_placed other = {
        &solids[1]->shape, {position[0], position[1], position[2]}, &rotations[1]};
    csrd_sighting seen = sighting_of(l->dynamics, number);
    for (int axis = 0; axis < 3; axis++)
        seen.span[axis] = other.shape->varies[axis] * (l->point[axis] - position[axis]);
    csrd_primitive_search search = {own.shape, (const double[3]){0}, .distance = INFINITY};
    for (const csrd_primitive *each; (each = csrd_next_primitive(&search));) {
        piece looking;
        make_piece(&own, each, &looking);
        sight_pieces(l, &looking, &other, &seen);
    }
}

static bool is_first_image(const csrd_envelope *images, int64_t k)
{
    for (int64_t earlier = 0; earlier < k; earlier++)
        if (images[earlier].surface == images[k].surface)
            return false;
    return true;
}

void csrd_each_solid_near(const csrd_dynamics *dynamics, csrd_bead_run *run, const double point[3],
                          const csrd_solid *body, double reach, csrd_sighting_taker *take,
                          void *context)
{
    const csrd_solid *solids = dynamics->surfaces->solids.list.items;
    const lookout l = {dynamics, point, body, reach, take, context};
    const bool is_compound = body && body->shape.kind->is_compound;
    for (int32_t number = 0; number < dynamics->surfaces->solids.obstacles.end; number++)
        if (is_compound)
            sight_compound(&l, number, solids[number].state.position);
        else
            sight_plain(&l, number);
    const int64_t count =
        collect(dynamics, run, point, reach + (is_compound ? body->shape.radius : 0));
    for (int64_t k = 0; k < count; k++) {
        const csrd_envelope *image = &run->images.items[k];
        const csrd_solid *other = &solids[image->surface];
        double position[3] = {other->state.position[0], other->state.position[1],
                              other->state.position[2]};
        if (other == body)
            continue;
        if (is_compound || other->shape.kind->is_compound) {
            csrd_lattice_bring_near(&dynamics->lattice, image->centre, position, (double[3]){0});
            sight_compound(&l, image->surface, position);
        } else if (is_first_image(run->images.items, k)) {
            sight_plain(&l, image->surface);
        }
    }
}

static double height_over_face(const csrd_lattice *lattice, int face, const double point[3])
{
    const double height = point[face / 2] - lattice->origin[face / 2];
    return face % 2 == CSRD_LOW ? height : lattice->length[face / 2] - height;
}

/* Clearances ----------------------------------------------------------------------------------- */

static double clearance_from(const csrd_envelope *image, const csrd_lattice *lattice,
                             const double point[3])
{
    double way[3];
    for (int axis = 0; axis < 3; axis++)
        way[axis] = image->round[axis] * (point[axis] - image->centre[axis]);
    if (!image->is_hollow)
        return csrd_length(way) - image->reach;
    csrd_shorten(lattice, way);
    return image->reach - csrd_length(way);
}

/* It is at most `enough`. */
static double clearance_at(const csrd_dynamics *dynamics, csrd_bead_run *run, const double point[3],
                           double enough)
{
    const csrd_solids *solids = &dynamics->surfaces->solids;
    const csrd_lattice *lattice = &dynamics->lattice;
    double least = enough;
    for (int face = 0; face < CSRD_FACES; face++) {
        const double height = height_over_face(lattice, face, point);
        least = lattice->closed[face / 2] && height < least ? height : least;
    }
    CSRD_EACH (number, solids->obstacles)
        least =
            fmin(least, csrd_clearance_at(solids->list.items[number].shape.grid, lattice, point) *
                            lattice->cell / CSRD_CLEARANCE_PARTS);
    for (int64_t k = 0, count = collect(dynamics, run, point, enough); k < count; k++)
        least = fmin(least, clearance_from(&run->images.items[k], lattice, point));
    return least;
}

static void survey_run(void *context, int64_t number, int thread)
{
    (void)thread;
    const csrd_dynamics *dynamics = context;
    const csrd_bead_arrays *arrays = &dynamics->arrays;
    csrd_bead_run *run = &dynamics->runs[number];
    const double cell = dynamics->lattice.cell;
    const double felt =
        dynamics->solid_reach > 0 ? dynamics->solid_reach + CSRD_INTERPOLATION * cell : 0;
    const double enough = dynamics->skin / 2 + felt + 1e-3 * cell;
    run->near_solids.count = 0;
    for (int32_t index = run->first; index < run->end; index++) {
        const double listed_at[3] = {arrays->listed_at[0][index], arrays->listed_at[1][index],
                                     arrays->listed_at[2][index]};
        arrays->clearance[index] = clearance_at(dynamics, run, listed_at, enough);
        if (arrays->clearance[index] == enough)
            continue;
        int32_t *added = CSRD_EXTEND(&run->near_solids, 1);
        run->out_of_memory |= !added;
        if (added)
            *added = index;
    }
}

void csrd_vicinity_survey(csrd_dynamics *dynamics)
{
    csrd_each_run(dynamics, survey_run, dynamics);
}

static void keep_deepest(void *context, const csrd_sighting *seen)
{
    csrd_sighting *deepest = context;
    const double excused = seen->things == CSRD_THINGS_WALLS && seen->height < 0 ? -INFINITY : 0;
    if (seen->height + excused < deepest->height) {
        *deepest = *seen;
        deepest->distance = seen->height;
        deepest->height += excused;
    }
}

static csrd_status check_run(const csrd_dynamics *dynamics, csrd_bead_run *run, csrd_error *error)
{
    for (int64_t k = 0; k < run->near_solids.count; k++) {
        const int32_t index = run->near_solids.items[k];
        csrd_sighting deepest = {0};
        csrd_each_solid_near(dynamics, run, dynamics->arrays.places[index], NULL, 0, keep_deepest,
                             &deepest);
        if (deepest.height < -CSRD_DEEPEST_SOLUTE * dynamics->lattice.cell)
            return CSRD_FAIL(error, CSRD_ERROR_STATE,
                             "bead %d is %g inside %s %d; make the solids before the beads, or "
                             "move it out",
                             (int)dynamics->arrays.ids[index], -deepest.distance,
                             csrd_noun_for(deepest.things), (int)deepest.label);
    }
    return CSRD_OK;
}

csrd_status csrd_vicinity_check(csrd_dynamics *dynamics, csrd_error *error)
{
    csrd_status status = CSRD_OK;
    for (int k = 0; k < dynamics->busy_runs && status == CSRD_OK; k++)
        status = check_run(dynamics, &dynamics->runs[k], error);
    CSRD_TRY(csrd_check_runs(dynamics, error));
    return csrd_comm_agree(dynamics->attachment.fluid->comm, status, error);
}
