#include "dynamics/vicinity.h"

#include "dynamics/layout.h"
#include "dynamics/topology.h"
#include "solute/outside.h"
#include "surface/shape/distance.h"

#include <string.h>

/* By how much an obstacle's interpolated distance may fall short of its clearance, in cells. */
#define INTERPOLATION 0.5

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
    return csrd_bins_fill(&dynamics->bins, &dynamics->lattice, kept, count);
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

/* Of all a body's images this holds for just one. */
static bool is_nearest_image(const csrd_dynamics *dynamics, const csrd_envelope *image,
                             const double point[3])
{
    const csrd_envelope *own =
        &dynamics->envelopes.items[image->surface - dynamics->envelopes.items->surface];
    for (int axis = 0; axis < 3 && !image->is_hollow; axis++) {
        const double side = dynamics->lattice.length[axis];
        if (own->round[axis] == 0 || dynamics->lattice.closed[axis])
            continue;
        const double laps = floor((point[axis] - own->centre[axis]) / side + 0.5);
        if (2 * fabs(image->image.offset[axis] - laps * side) > side)
            return false;
    }
    return true;
}

static csrd_sighting sight_body(const csrd_dynamics *dynamics, int32_t number,
                                const double point[3])
{
    const csrd_solids *solids = &dynamics->surfaces->solids;
    const csrd_solid *body = &solids->list.items[number];
    csrd_sighting seen = {number, csrd_things_of_body(body, dynamics->lattice.dim),
                          .label = number - solids->bodies.first};
    for (int axis = 0; axis < 3; axis++)
        seen.slope[axis] = body->shape.varies[axis] * (point[axis] - body->state.position[axis]);
    csrd_shorten(&dynamics->lattice, seen.slope);
    const double distance = csrd_length(seen.slope), facing = body->shape.hollow ? -1 : 1;
    for (int axis = 0; distance > 0 && axis < 3; axis++)
        seen.slope[axis] *= facing / distance;
    seen.height = facing * (distance - body->shape.radius);
    seen.distance = seen.things == CSRD_THINGS_BODIES ? distance : seen.height;
    return seen;
}

static double height_over_face(const csrd_lattice *lattice, int face, const double point[3])
{
    const double height = point[face / 2] - lattice->origin[face / 2];
    return face % 2 == CSRD_LOW ? height : lattice->length[face / 2] - height;
}

void csrd_each_solid_near(const csrd_dynamics *dynamics, csrd_bead_run *run, const double point[3],
                          double reach, csrd_sighting_taker *take, void *context)
{
    const csrd_solids *solids = &dynamics->surfaces->solids;
    const csrd_lattice *lattice = &dynamics->lattice;
    for (int face = 0; face < CSRD_FACES; face++) {
        const double height = height_over_face(lattice, face, point);
        if (!lattice->closed[face / 2] || height > reach)
            continue;
        csrd_sighting seen = {solids->faces[face].span.first, CSRD_THINGS_WALLS, face, height,
                              .height = height};
        seen.slope[face / 2] = face % 2 == CSRD_LOW ? 1 : -1;
        take(context, &seen);
    }
    CSRD_EACH (number, solids->obstacles) {
        csrd_sighting seen = {number, CSRD_THINGS_OBSTACLES,
                              .label = number - solids->obstacles.first};
        seen.height = seen.distance =
            csrd_distance_at(solids->list.items[number].shape.grid, lattice, point, seen.slope);
        take(context, &seen);
    }
    for (int64_t k = 0, count = collect(dynamics, run, point, reach); k < count; k++)
        if (is_nearest_image(dynamics, &run->images.items[k], point)) {
            const csrd_sighting seen = sight_body(dynamics, run->images.items[k].surface, point);
            take(context, &seen);
        }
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
        dynamics->solid_reach > 0 ? dynamics->solid_reach + INTERPOLATION * cell : 0;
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
        csrd_each_solid_near(dynamics, run, dynamics->arrays.places[index], 0, keep_deepest,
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
