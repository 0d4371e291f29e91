/* Placing bodies at random. Throwing spheres in one by one jams at 38% of the volume. So all are
 * thrown in, pushed apart until none overlaps, and then shaken by Monte Carlo, which undoes the
 * excess of contacts that pushing leaves. */
#include "body/body.h"

#include "grid/slide.h"
#include "surface/shape/gap.h"

#include <inttypes.h>

#define THROWS 10000       /* for each body, to miss what is fixed */
#define MOST_PUSHES 3000   /* sweeps */
#define PUSHES_A_THROW 300 /* after which any that overlap something fixed are thrown again */
#define SHAKES 200         /* sweeps */

/* In girths. */
#define CLEARANCE 0.02
#define LONGEST_PUSH 0.3
#define LONGEST_SHAKE 0.15
#define ROUNDING 1e-12

/* The densest random packings of spheres, in 2D and 3D; and the densest packing of any ellipsoid.
 */
static const double jamming[] = {[2] = 0.85, [3] = 0.64};
#define JAMMING_OF_ANY 0.91

typedef struct placement {
    csrd_solid_shape shape;
    double position[3], orientation[4];
    csrd_matrix rotation;
    double depth;    /* of its centre inside it */
    double turns[3]; /* 1 about each axis that it may be turned about, and else 0 */
} placement;

/* A shift, and a turn about the centre. */
typedef struct move {
    double shift[3], turn[3];
} move;

/* The arrays have the bodies that are there, and then the new ones. */
typedef struct scattering {
    const csrd_lattice *lattice;
    const csrd_solids *solids; /* for the walls and obstacles */
    placement *all;
    csrd_envelope *balls; /* that hold them */
    int64_t fixed, count;
    double largest; /* of the new ones' girths */
    csrd_bins bins;
    csrd_envelopes images;
    csrd_random random;
    bool out_of_memory;
} scattering;

static double between_walls(const csrd_lattice *lattice, int axis, double depth, double position)
{
    const double low = lattice->origin[axis] + depth;
    const double high = lattice->origin[axis] + lattice->length[axis] - depth;
    return lattice->closed[axis] ? fmin(fmax(position, low), high) : position;
}

static void turn(placement *body, const double rotation[3])
{
    csrd_turn(body->orientation, rotation);
    body->rotation = csrd_rotation_matrix(body->orientation);
}

static void put(scattering *s, int64_t i, const placement *body)
{
    s->all[i] = *body;
    memcpy(s->balls[i].centre, body->position, sizeof body->position);
}

/* Wraps the first `count` of all, and puts them into the bins. */
static void begin_sweep(scattering *s, int64_t count)
{
    for (int64_t i = 0; i < count; i++) {
        double *position = s->all[i].position, inside[3] = {position[0], position[1], position[2]};
        csrd_lattice_bring_in(s->lattice, inside, (double[3]){0});
        for (int axis = 0; axis < 3; axis++)
            s->balls[i].centre[axis] = position[axis] =
                s->lattice->closed[axis] ? position[axis] : inside[axis];
    }
    s->out_of_memory |= !csrd_bins_fill(&s->bins, s->lattice, s->balls, count, 0, NULL);
}

/* Rods that cross in a plane have no nearest way out. */
static void part_by_centres(const csrd_placed *body, const csrd_placed *other, csrd_gap *gap)
{
    double apart[3];
    for (int axis = 0; axis < 3; axis++)
        apart[axis] = body->position[axis] - other->position[axis];
    for (int axis = 0; axis < 3 && !csrd_is_zero(apart); axis++) {
        gap->slope[axis] = apart[axis] / csrd_length(apart);
        gap->levers[0][axis] = 0;
    }
}

/* Whether a body overlaps another solid. Adds to `push` this `share` of the move that would clear
 * it. */
static bool overlaps_solid(const scattering *s, const placement *body, const csrd_placed *other,
                           double share, move *push)
{
    const double *x = body->position, girth = body->shape.girth;
    const double room = other->shape->hollow ? fmax(0, other->shape->radius - girth) : INFINITY;
    const double clearance = fmin(CLEARANCE * girth, room / 2);
    const csrd_placed own = {&body->shape, {x[0], x[1], x[2]}, &body->rotation};
    csrd_gap gap = csrd_find_gap(s->lattice, &own, other, clearance);
    if (gap.width >= clearance)
        return false;
    if (gap.width < -girth && body->shape.kind->is_compound && other->shape->kind->is_compound)
        part_by_centres(&own, other, &gap);
    double torque[3], mobility = 1;
    csrd_cross(gap.levers[0], gap.slope, torque);
    const double per_inertia = 3 / (body->shape.radius * body->shape.radius);
    for (int axis = 0; axis < 3; axis++)
        mobility += body->turns[axis] * per_inertia * torque[axis] * torque[axis];
    const double size = share * (clearance - gap.width) / mobility;
    for (int axis = 0; axis < 3; axis++) {
        push->shift[axis] += size * gap.slope[axis];
        push->turn[axis] += size * body->turns[axis] * per_inertia * torque[axis];
    }
    return gap.width < (other->shape->kind->is_fixed ? -ROUNDING * girth : 0);
}

/* The same for body `i`, were it `body`, with all that is fixed and the first `among` bodies.
 * Another new one moves too, so it pushes less. A sphere is kept between the walls by its centre.
 */
static bool overlaps(scattering *s, int64_t i, const placement *body, int64_t among, move *push)
{
    const csrd_chord ball =
        csrd_ball_chord(body->position, body->shape.radius + LONGEST_PUSH * s->largest);
    const csrd_bounds bounds = csrd_chord_bounds(&ball);
    bool any = false;
    for (int32_t number = body->shape.kind->is_round ? s->solids->walls.end : 0;
         number < s->solids->obstacles.end; number++) {
        const csrd_solid *fixed = &s->solids->list.items[number];
        const double *x = fixed->state.position;
        any |= overlaps_solid(s, body, &(csrd_placed){&fixed->shape, {x[0], x[1], x[2]}, NULL}, 1,
                              push);
    }
    s->images.count = 0;
    s->out_of_memory = s->out_of_memory || !csrd_bins_collect(&s->bins, &bounds, &s->images);
    for (int64_t k = 0; k < s->images.count; k++) {
        const csrd_envelope *image = &s->images.items[k];
        const placement *other = &s->all[image->surface];
        const double *x = image->centre;
        if (image->surface != i && image->surface < among &&
            csrd_chord_meets(&ball, image, s->lattice))
            any |= overlaps_solid(
                s, body, &(csrd_placed){&other->shape, {x[0], x[1], x[2]}, &other->rotation},
                image->surface < s->fixed ? 1 : 0.75, push);
    }
    return any;
}

static void draw_orientation(scattering *s, placement *body)
{
    double rotation[3];
    for (int axis = 0; axis < 3; axis++)
        rotation[axis] = body->turns[axis] * CSRD_PI * (2 * csrd_random_uniform(&s->random) - 1);
    for (int k = 0; k < 4 && csrd_dot(body->turns, body->turns) == 3; k++)
        body->orientation[k] = csrd_random_normal(&s->random);
    turn(body, rotation);
}

static void draw_position(scattering *s, placement *body)
{
    const csrd_lattice *lattice = s->lattice;
    const csrd_envelope *cavity = s->bins.cavity;
    for (int axis = 0; axis < 3 && axis < lattice->dim; axis++) {
        double half = lattice->length[axis] / 2, middle = lattice->origin[axis] + half;
        half -= lattice->closed[axis] ? body->depth : 0;
        if (cavity && cavity->round[axis] > 0 && cavity->reach - body->depth < half) {
            half = cavity->reach - body->depth;
            middle = cavity->centre[axis];
        }
        body->position[axis] = between_walls(
            lattice, axis, body->depth, middle + half * (2 * csrd_random_uniform(&s->random) - 1));
    }
}

static void throw_in(scattering *s, int64_t i)
{
    placement body = s->all[i];
    for (int attempt = 0;
         attempt == 0 || (attempt < THROWS && overlaps(s, i, &body, s->fixed, &(move){0}));
         attempt++) {
        draw_position(s, &body);
        if (!csrd_is_zero(body.turns))
            draw_orientation(s, &body);
    }
    put(s, i, &body);
}

/* Returns whether it came across an overlap. */
static bool push_apart(scattering *s, bool throws_again)
{
    bool any = false;
    begin_sweep(s, s->count);
    for (int64_t i = s->fixed; i < s->count; i++) {
        placement body = s->all[i];
        move push = {0};
        any |= overlaps(s, i, &body, s->count, &push);
        const double length = csrd_length(push.shift) + csrd_length(push.turn) * body.shape.radius;
        if (length == 0)
            continue;
        if (throws_again && overlaps(s, i, &body, s->fixed, &(move){0})) {
            throw_in(s, i);
            continue;
        }
        const double share = fmin(1, LONGEST_PUSH * body.shape.girth / length);
        for (int axis = 0; axis < 3; axis++) {
            body.position[axis] = between_walls(s->lattice, axis, body.depth,
                                                body.position[axis] + share * push.shift[axis]);
            push.turn[axis] *= share;
        }
        turn(&body, push.turn);
        put(s, i, &body);
    }
    return any;
}

static bool any_overlaps(scattering *s)
{
    begin_sweep(s, s->count);
    for (int64_t i = s->fixed; i < s->count; i++)
        if (overlaps(s, i, &s->all[i], s->count, &(move){0}))
            return true;
    return false;
}

/* Across a slit that a body nearly fills, the moves are no longer than its room. */
static void shake(scattering *s)
{
    const csrd_lattice *lattice = s->lattice;
    begin_sweep(s, s->count);
    for (int64_t i = s->fixed; i < s->count; i++) {
        placement body = s->all[i];
        const double longest = LONGEST_SHAKE * body.shape.girth;
        double rotation[3] = {0};
        bool fits = true;
        for (int axis = 0; axis < 3 && axis < lattice->dim; axis++) {
            const double room =
                lattice->closed[axis] ? lattice->length[axis] - 2 * body.depth : INFINITY;
            double *place = &body.position[axis];
            *place += fmin(longest, room) * (2 * csrd_random_uniform(&s->random) - 1);
            fits &= between_walls(lattice, axis, body.depth, *place) == *place;
        }
        for (int axis = 0; axis < 3; axis++)
            if (body.turns[axis] > 0)
                rotation[axis] =
                    longest / body.shape.radius * (2 * csrd_random_uniform(&s->random) - 1);
        turn(&body, rotation);
        if (fits && !overlaps(s, i, &body, s->count, &(move){0}))
            put(s, i, &body);
    }
}

/* How many pushes it takes is not known, so they count as no progress. */
static csrd_status place(scattering *s, const csrd_progress *progress, csrd_error *error)
{
    begin_sweep(s, s->fixed);
    for (int64_t i = s->fixed; i < s->count && !s->out_of_memory; i++) {
        CSRD_TRY(csrd_progress_report(progress, 0, error));
        throw_in(s, i);
    }
    int sweeps = 1;
    for (; !s->out_of_memory && (push_apart(s, sweeps % PUSHES_A_THROW == 0) || any_overlaps(s));
         sweeps++) {
        if (sweeps == MOST_PUSHES)
            return CSRD_FAIL(error, CSRD_ERROR_RANGE,
                             "no room was found for %" PRId64 " such bodies", s->count - s->fixed);
        CSRD_TRY(csrd_progress_report(progress, 0, error));
    }
    for (sweeps = 1; sweeps <= SHAKES && !s->out_of_memory; sweeps++) {
        shake(s);
        CSRD_TRY(csrd_progress_report(progress, (double)sweeps / SHAKES, error));
    }
    begin_sweep(s, s->count);
    return s->out_of_memory ? CSRD_FAIL_MEMORY(error, "the bodies' places") : CSRD_OK;
}

/* The host's list ------------------------------------------------------------------------------ */

static void enter(scattering *s, int64_t i, const csrd_solid *solid)
{
    const csrd_solid_shape *shape = &solid->shape;
    placement *body = &s->all[i];
    *body = (placement){*shape, .rotation = csrd_rotation_matrix(solid->state.orientation),
                        .depth = shape->girth};
    memcpy(body->position, solid->state.position, sizeof body->position);
    memcpy(body->orientation, solid->state.orientation, sizeof body->orientation);
    if (shape->tree) {
        double height = 0;
        (void)csrd_nearest_ball(shape->tree, (const double[3]){0}, &height);
        body->depth = -height;
    }
    for (int axis = s->lattice->dim == 3 ? 0 : CSRD_Z; axis < 3; axis++)
        body->turns[axis] = shape->kind->is_compound && !solid->state.lock_spin[axis];
    s->balls[i] =
        (csrd_envelope){.reach = shape->radius, .surface = (int32_t)i, .is_hollow = shape->hollow};
    memcpy(s->balls[i].round, shape->varies, sizeof shape->varies);
}

static csrd_status check_fits(const csrd_lattice *lattice, const csrd_solid_shape *shape,
                              int64_t number, csrd_error *error)
{
    if (!csrd_shape_is_compact(shape))
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "body %" PRId64 " is %s, and so cannot be scattered", number,
                         shape->hollow ? "hollow" : "a cylinder");
    for (int axis = 0; axis < lattice->dim; axis++) {
        const double radius = lattice->closed[axis] ? shape->girth : shape->radius;
        if (2 * radius > lattice->length[axis])
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                             "body %" PRId64
                             ": %s is %g, but it must be at most %g, half of the box",
                             number, radius > shape->girth ? "the radius that holds it" : "radius",
                             radius, lattice->length[axis] / 2);
    }
    return CSRD_OK;
}

static csrd_status enter_list(scattering *s, const csrd_fluid *fluid, csrd_clusters *clusters,
                              const csrd_body *list, csrd_error *error)
{
    const csrd_lattice *lattice = s->lattice;
    double filled = 0, most = jamming[lattice->dim == 3 ? 3 : 2];
    for (int64_t i = 0; i < s->count - s->fixed; i++) {
        csrd_body body = list[i];
        csrd_solid solid = {0};
        memcpy(body.position, lattice->origin, sizeof body.position);
        CSRD_TRY(csrd_body_admit(fluid, clusters, &body, i, 1, &solid, error));
        CSRD_TRY(check_fits(lattice, &solid.shape, i, error));
        enter(s, s->fixed + i, &solid);
        s->largest = fmax(s->largest, solid.shape.girth);
        filled += csrd_displaced_volume(&solid, lattice) /
                  (csrd_lattice_volume(lattice) * pow(lattice->cell, lattice->dim));
        most = solid.shape.kind->is_round ? most : JAMMING_OF_ANY;
    }
    if (filled > most)
        return CSRD_FAIL(error, CSRD_ERROR_RANGE,
                         "the bodies would fill %.0f%% of the box, more than any random packing",
                         100 * filled);
    return CSRD_OK;
}

static void hand_back(const placement *placed, csrd_body *body)
{
    memcpy(body->position, placed->position, sizeof body->position);
    for (int axis = 0; axis < 3 && !csrd_is_zero(placed->turns); axis++) {
        body->heading[axis] = placed->rotation.row[axis][0];
        body->lateral[axis] = placed->shape.tree ? placed->rotation.row[axis][1] : 0;
    }
}

csrd_status csrd_bodies_scatter(const csrd_bodies *bodies, uint64_t seed, int64_t count,
                                csrd_body *list, csrd_error *error)
{
    return csrd_bodies_scatter_with(bodies, seed, count, list, NULL, error);
}

csrd_status csrd_bodies_scatter_with(const csrd_bodies *bodies, uint64_t seed, int64_t count,
                                     csrd_body *list, const csrd_progress *progress,
                                     csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(bodies, "bodies", error));
    const csrd_fluid *fluid = bodies->owner.attachment.fluid;
    const csrd_solids *solids = &bodies->owner.surfaces->solids;
    CSRD_TRY(csrd_check_integer("count", count, 0,
                                CSRD_MOST_BODIES - csrd_owned_count(&bodies->owner), error));
    int64_t fixed = 0, entered = 0;
    CSRD_EACH (number, csrd_all_bodies(solids))
        fixed += !solids->list.items[number].is_phantom;
    if (count > 0)
        CSRD_REQUIRE(list, error);
    csrd_clusters clusters = {0};
    scattering s = {&fluid->lattice,
                    solids,
                    csrd_allocate(fixed + count, sizeof *s.all),
                    csrd_allocate(fixed + count, sizeof *s.balls),
                    fixed,
                    fixed + count,
                    .random = csrd_random_open(seed, CSRD_RANDOM_SCATTER, 0, 0)};
    csrd_status status = s.all && s.balls ? enter_list(&s, fluid, &clusters, list, error)
                                          : CSRD_FAIL_MEMORY(error, "the bodies' places");
    CSRD_EACH (number, csrd_all_bodies(solids))
        if (status == CSRD_OK && !solids->list.items[number].is_phantom)
            enter(&s, entered++, &solids->list.items[number]);
    if (status == CSRD_OK)
        status = place(&s, progress, error);
    for (int64_t i = 0; status == CSRD_OK && i < count; i++)
        hand_back(&s.all[fixed + i], &list[i]);
    free(s.all);
    free(s.balls);
    csrd_bins_free(&s.bins);
    csrd_clusters_free(&clusters);
    CSRD_FREE_LIST(&s.images);
    return status;
}
