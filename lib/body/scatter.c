/* Placing spheres at random. Throwing them in one by one jams at 38% of the volume. So they are all
 * thrown in, pushed apart until none overlaps, and then shaken by hard-sphere Monte Carlo, which
 * undoes the excess of contacts that pushing leaves. */
#include "body/body.h"

#include "surface/shape/distance.h"

#include <inttypes.h>

#define THROWS 10000     /* for each sphere, to miss what is fixed */
#define MOST_PUSHES 3000 /* sweeps */
#define PUSHES_A_THROW                                                                             \
    300            /* after which those that still overlap something fixed are thrown again */
#define SHAKES 200 /* sweeps */

/* In radii. */
#define CLEARANCE 0.02
#define LONGEST_PUSH 0.3
#define LONGEST_SHAKE 0.15

/* The densest random packings, in 2D and 3D. */
static const double jamming[] = {[2] = 0.85, [3] = 0.64};

typedef struct scattering {
    const csrd_lattice *lattice;
    const csrd_solids *solids; /* for the obstacles */
    csrd_envelope
        *all; /* the bodies that are there, and then the spheres; each reach is a radius */
    int64_t fixed, count;
    double largest; /* of the spheres' radii */
    csrd_bins bins;
    csrd_envelopes images;
    csrd_random random;
    bool out_of_memory;
} scattering;

static double between_walls(const csrd_lattice *lattice, int axis, double radius, double position)
{
    const double low = lattice->origin[axis] + radius;
    const double high = lattice->origin[axis] + lattice->length[axis] - radius;
    return lattice->closed[axis] ? fmin(fmax(position, low), high) : position;
}

/* Wraps the spheres, and puts the first `count` of all into the bins. */
static void begin_sweep(scattering *s, int64_t count)
{
    for (int64_t i = s->fixed; i < count; i++)
        for (int axis = 0; axis < 3; axis++)
            s->all[i].centre[axis] = csrd_lattice_confine(s->lattice, axis, s->all[i].centre[axis]);
    s->out_of_memory |= !csrd_bins_fill(&s->bins, s->lattice, s->all, count);
}

static bool overlaps_obstacles(const scattering *s, double radius, const double place[3],
                               double push[3])
{
    bool any = false;
    CSRD_EACH (number, s->solids->obstacles) {
        double gradient[3];
        const double gap = csrd_distance_at(s->solids->list.items[number].shape.grid, s->lattice,
                                            place, gradient) -
                           radius;
        any |= gap < 0;
        for (int axis = 0; gap < CLEARANCE * radius && axis < 3; axis++)
            push[axis] += (CLEARANCE * radius - gap) * gradient[axis];
    }
    return any;
}

/* Whether sphere `i` would overlap an obstacle or any of the first `among` at `place`. Adds to
 * `push` the move that would clear each of them, or half of that for another sphere, which also
 * moves. */
static bool overlaps(scattering *s, int64_t i, const double place[3], int64_t among, double push[3])
{
    const double radius = s->all[i].reach;
    const csrd_chord ball = csrd_ball_chord(place, radius + LONGEST_PUSH * s->largest);
    const csrd_bounds bounds = csrd_chord_bounds(&ball);
    s->images.count = 0;
    s->out_of_memory = s->out_of_memory || !csrd_bins_collect(&s->bins, &bounds, &s->images);
    bool any = overlaps_obstacles(s, radius, place, push);
    for (int64_t k = 0; k < s->images.count; k++) {
        const csrd_envelope *other = &s->images.items[k];
        double offset[3];
        for (int axis = 0; axis < 3; axis++) {
            const double direct = place[axis] - other->centre[axis];
            offset[axis] =
                other->round[axis] *
                (other->is_hollow ? csrd_lattice_nearest(s->lattice, axis, direct) : direct);
        }
        const double distance = csrd_length(offset), outward = other->is_hollow ? -1 : 1;
        const double gap = outward * (distance - other->reach) - radius;
        if (other->surface == i || other->surface >= among || gap >= CLEARANCE * radius)
            continue;
        any |= gap < 0;
        const double move = (other->surface < s->fixed ? 1 : 0.75) * (CLEARANCE * radius - gap);
        for (int axis = 0; distance > 0 && axis < 3; axis++)
            push[axis] += outward * move * offset[axis] / distance;
    }
    return any;
}

static void throw_in(scattering *s, int64_t i)
{
    const csrd_lattice *lattice = s->lattice;
    const csrd_envelope *cavity = s->bins.cavity;
    csrd_envelope *sphere = &s->all[i];
    double place[3] = {0}, unused[3] = {0};
    for (int attempt = 0;
         attempt == 0 || (attempt < THROWS && overlaps(s, i, place, s->fixed, unused)); attempt++)
        for (int axis = 0; axis < 3 && axis < lattice->dim; axis++) {
            double half = lattice->length[axis] / 2, middle = lattice->origin[axis] + half;
            half -= lattice->closed[axis] ? sphere->reach : 0;
            if (cavity && cavity->round[axis] > 0 && cavity->reach - sphere->reach < half) {
                half = cavity->reach - sphere->reach;
                middle = cavity->centre[axis];
            }
            place[axis] = between_walls(lattice, axis, sphere->reach,
                                        middle + half * (2 * csrd_random_uniform(&s->random) - 1));
        }
    for (int axis = 0; axis < 3; axis++)
        sphere->centre[axis] = place[axis];
}

/* Returns whether it came across an overlap. */
static bool push_apart(scattering *s, bool throws_again)
{
    bool any = false;
    begin_sweep(s, s->count);
    for (int64_t i = s->fixed; i < s->count; i++) {
        csrd_envelope *sphere = &s->all[i];
        double push[3] = {0}, unused[3] = {0};
        any |= overlaps(s, i, sphere->centre, s->count, push);
        if (csrd_is_zero(push))
            continue;
        if (throws_again && overlaps(s, i, sphere->centre, s->fixed, unused)) {
            throw_in(s, i);
            continue;
        }
        const double share = fmin(1, LONGEST_PUSH * sphere->reach / csrd_length(push));
        for (int axis = 0; axis < 3; axis++)
            sphere->centre[axis] = between_walls(s->lattice, axis, sphere->reach,
                                                 sphere->centre[axis] + share * push[axis]);
    }
    return any;
}

static bool any_overlaps(scattering *s)
{
    double unused[3] = {0};
    begin_sweep(s, s->count);
    for (int64_t i = s->fixed; i < s->count; i++)
        if (overlaps(s, i, s->all[i].centre, s->count, unused))
            return true;
    return false;
}

/* Across a slit that a sphere nearly fills, the moves are no longer than its room. */
static void shake(scattering *s)
{
    const csrd_lattice *lattice = s->lattice;
    begin_sweep(s, s->count);
    for (int64_t i = s->fixed; i < s->count; i++) {
        csrd_envelope *sphere = &s->all[i];
        double place[3] = {0}, unused[3] = {0};
        bool fits = true;
        for (int axis = 0; axis < 3 && axis < lattice->dim; axis++) {
            const double room =
                lattice->closed[axis] ? lattice->length[axis] - 2 * sphere->reach : INFINITY;
            place[axis] = sphere->centre[axis] + fmin(LONGEST_SHAKE * sphere->reach, room) *
                                                     (2 * csrd_random_uniform(&s->random) - 1);
            fits &= between_walls(lattice, axis, sphere->reach, place[axis]) == place[axis];
        }
        fits = fits && !overlaps(s, i, place, s->count, unused);
        for (int axis = 0; fits && axis < 3; axis++)
            sphere->centre[axis] = place[axis];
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
                             "no room was found for %" PRId64 " such spheres", s->count - s->fixed);
        CSRD_TRY(csrd_progress_report(progress, 0, error));
    }
    for (sweeps = 1; sweeps <= SHAKES && !s->out_of_memory; sweeps++) {
        shake(s);
        CSRD_TRY(csrd_progress_report(progress, (double)sweeps / SHAKES, error));
    }
    begin_sweep(s, s->count);
    return s->out_of_memory ? CSRD_FAIL_MEMORY(error, "the spheres' places") : CSRD_OK;
}

static csrd_status check_sphere(const csrd_fluid *fluid, csrd_body sphere, int64_t number,
                                csrd_error *error)
{
    const csrd_lattice *lattice = &fluid->lattice;
    for (int axis = 0; axis < 3; axis++)
        sphere.position[axis] = lattice->origin[axis];
    CSRD_TRY(csrd_body_admit(fluid, &sphere, number, 1, &(csrd_solid){0}, error));
    if (sphere.shape != CSRD_SHAPE_SPHERE || sphere.hollow)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "body %" PRId64 " is %s, but only solid spheres can be scattered", number,
                         sphere.hollow ? "hollow" : "a cylinder");
    for (int axis = 0; axis < lattice->dim; axis++)
        if (2 * sphere.radius > lattice->length[axis])
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                             "body %" PRId64
                             ": radius is %g, but it must be at most %g, half of the box",
                             number, sphere.radius, lattice->length[axis] / 2);
    return CSRD_OK;
}

static csrd_status check(const csrd_bodies *bodies, int64_t count, const csrd_body *list,
                         csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(bodies, "bodies", error));
    CSRD_TRY(csrd_check_integer("count", count, 0,
                                CSRD_MOST_BODIES - csrd_owned_count(&bodies->owner), error));
    if (count > 0)
        CSRD_REQUIRE(list, error);
    const csrd_lattice *lattice = &bodies->owner.attachment.fluid->lattice;
    double filled = 0;
    for (int64_t i = 0; i < count; i++) {
        const double radius = list[i].radius;
        CSRD_TRY(check_sphere(bodies->owner.attachment.fluid, list[i], i, error));
        filled += CSRD_PI * radius * radius / (lattice->length[0] * lattice->length[1]) *
                  (lattice->dim == 3 ? 4 * radius / 3 / lattice->length[2] : 1);
    }
    if (filled > jamming[lattice->dim == 3 ? 3 : 2])
        return CSRD_FAIL(error, CSRD_ERROR_RANGE,
                         "the spheres would fill %.0f%% of the box, more than any random packing",
                         100 * filled);
    return CSRD_OK;
}

static csrd_envelope outline_of(const csrd_solid *body, const csrd_lattice *lattice, int64_t number)
{
    csrd_envelope outline = {
        .reach = body->shape.radius, .surface = (int32_t)number, .is_hollow = body->shape.hollow};
    for (int axis = 0; axis < 3; axis++) {
        outline.round[axis] = body->shape.varies[axis];
        outline.centre[axis] =
            lattice->closed[axis] ? body->state.position[axis]
                                  : csrd_lattice_confine(lattice, axis, body->state.position[axis]);
    }
    return outline;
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
    CSRD_TRY(check(bodies, count, list, error));
    const int64_t fixed = csrd_owned_count(&bodies->owner);
    scattering s = {.lattice = &bodies->owner.attachment.fluid->lattice,
                    .solids = &bodies->owner.surfaces->solids,
                    .all = csrd_allocate(fixed + count, sizeof *s.all),
                    .fixed = fixed,
                    .count = fixed + count,
                    .random = csrd_random_open(seed, CSRD_RANDOM_SCATTER, 0, 0)};
    if (!s.all)
        return CSRD_FAIL_MEMORY(error, "the spheres' places");
    for (int64_t i = 0; i < s.count; i++) {
        const csrd_solid sphere = {.shape = {.radius = i < fixed ? 0 : list[i - fixed].radius,
                                             .varies = {1, 1, s.lattice->dim == 3}}};
        s.all[i] = outline_of(i < fixed ? csrd_owned(&bodies->owner, i) : &sphere, s.lattice, i);
        s.largest = i < fixed ? 0 : fmax(s.largest, s.all[i].reach);
    }
    const csrd_status status = place(&s, progress, error);
    for (int64_t i = 0; status == CSRD_OK && i < count; i++)
        for (int axis = 0; axis < 3; axis++)
            list[i].position[axis] = s.all[fixed + i].centre[axis];
    free(s.all);
    csrd_bins_free(&s.bins);
    CSRD_FREE_LIST(&s.images);
    return status;
}
