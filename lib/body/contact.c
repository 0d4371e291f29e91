/* Keeping free bodies off walls and other bodies.
 *
 * A body flies straight for a whole flight, so a bounce that would come during it is made at its
 * start, before the external kick, along the normal that the contact would have. A body that a
 * bounce cannot save stays where it is, and takes no kick, since that would be work without a
 * displacement. So energy is conserved, and nothing comes to overlap. */
#include "body/bodies.h"

/* Bodies that still run into each other after this many rounds sit out the flight. */
#define ROUNDS_OF_BOUNCES 16

typedef struct encounter {
    csrd_bodies *bodies;
    csrd_solid *solid; /* a free one */
    bool may_bounce, changed;
} encounter;

static bool is_free(const csrd_solid *solid)
{
    return solid->body.motion == CSRD_MOTION_FREE;
}

static bool meets_wall(const csrd_bodies *bodies, const csrd_solid *solid, int axis, double drift)
{
    const csrd_lattice *lattice = &bodies->attachment.fluid->lattice;
    const double end = solid->centre[axis] + drift * bodies->duration - lattice->origin[axis];
    return lattice->closed[axis] && bodies->duration > 0 &&
           (drift < 0 ? end < solid->body.radius
                      : drift > 0 && end > lattice->length[axis] - solid->body.radius);
}

/* Bounces a free body off the walls of an axis, and says whether it can then fly along it. */
static bool clears_walls(const csrd_bodies *bodies, csrd_solid *solid, int axis, double half_kick)
{
    double *velocity = &solid->velocity[axis];
    if (meets_wall(bodies, solid, axis, *velocity + half_kick) &&
        (*velocity < 0) == (*velocity + half_kick < 0))
        *velocity = -*velocity;
    const double drift = *velocity + half_kick;
    /* A bounce may have broken the speed limit, which the next step will report. */
    return !meets_wall(bodies, solid, axis, drift) &&
           fabs(drift) * bodies->duration <= 2 * bodies->attachment.fluid->lattice.length[axis];
}

static void set_drift(const csrd_bodies *bodies, csrd_solid *solid)
{
    const csrd_body *body = &solid->body;
    for (int axis = 0; axis < 3; axis++) {
        const double half_kick =
            csrd_body_recoils(body) ? body->force[axis] / body->mass * bodies->duration / 2 : 0;
        const bool flies =
            !is_free(solid) || (!solid->jammed && clears_walls(bodies, solid, axis, half_kick));
        solid->half_kick[axis] = flies ? half_kick : 0;
        solid->drift[axis] = flies ? solid->velocity[axis] + half_kick : 0;
    }
}

/* False if they are parting, and only a force or a jam brings them together. */
static bool bounce(csrd_solid *solid, csrd_solid *other, const double normal[3])
{
    const double *oncoming = is_free(other) ? other->velocity : other->drift;
    const double closing = csrd_dot(oncoming, normal) - csrd_dot(solid->velocity, normal);
    if (closing <= 0)
        return false;
    const double mass_ratio = is_free(other) ? solid->body.mass / other->body.mass : 0;
    const double change = 2 * closing / (1 + mass_ratio);
    for (int axis = 0; axis < 3; axis++) {
        solid->velocity[axis] += change * normal[axis];
        other->velocity[axis] -= mass_ratio * change * normal[axis];
    }
    return true;
}

static void meet(encounter *e, csrd_solid *other, double offset[3])
{
    csrd_solid *solid = e->solid;
    const bool hollow = other->body.hollow;
    const double apart = other->body.radius + (hollow ? -solid->body.radius : solid->body.radius);
    double relative[3], normal[3];
    for (int axis = 0; axis < 3; axis++)
        relative[axis] = other->round[axis] * (solid->drift[axis] - other->drift[axis]);
    const double time = csrd_time_to_cross(offset, relative, fmax(apart, 0), hollow);
    if (solid->jammed || time >= e->bodies->duration)
        return;
    for (int axis = 0; axis < 3; axis++)
        offset[axis] = (offset[axis] + relative[axis] * time) * (hollow ? -1 : 1);
    csrd_solid_direction(other, offset, normal);
    solid->jammed = !(e->may_bounce && bounce(solid, other, normal));
    e->changed = true;
    set_drift(e->bodies, solid);
    set_drift(e->bodies, other);
}

static void meet_image(void *context, int64_t body, const double shift[3])
{
    encounter *e = context;
    csrd_solid *other = csrd_bodies_solid(e->bodies, body);
    double offset[3];
    for (int axis = 0; axis < 3; axis++)
        offset[axis] =
            other->round[axis] * (e->solid->centre[axis] - (other->centre[axis] + shift[axis]));
    if (other != e->solid)
        meet(e, other, offset);
}

/* Says whether any flight has changed. */
static bool run_round(csrd_bodies *bodies, bool may_bounce)
{
    const csrd_lattice *lattice = &bodies->attachment.fluid->lattice;
    encounter e = {.bodies = bodies, .may_bounce = may_bounce};
    for (int64_t body = 0; body < bodies->solids.count; body++) {
        e.solid = csrd_bodies_solid(bodies, body);
        if (!is_free(e.solid))
            continue;
        const csrd_bounds bounds = csrd_solid_bounds(e.solid, lattice, bodies->duration);
        csrd_bins_visit(&bodies->bins, &bounds, meet_image, &e);
        if (bodies->container < 0)
            continue;
        csrd_solid *container = csrd_bodies_solid(bodies, bodies->container);
        double offset[3];
        csrd_solid_offset(container, lattice, 0, e.solid->centre, offset);
        meet(&e, container, offset);
    }
    return e.changed;
}

csrd_status csrd_bodies_resolve_contacts(csrd_bodies *bodies, csrd_error *error)
{
    for (int64_t body = 0; body < bodies->solids.count; body++)
        set_drift(bodies, csrd_bodies_solid(bodies, body));
    int64_t round = 0;
    do {
        if (!csrd_bins_fill(&bodies->bins, &bodies->attachment.fluid->lattice, bodies->solids.items,
                            bodies->solids.count, bodies->duration))
            return CSRD_FAIL_MEMORY(error, "the bodies' places");
    } while (bodies->duration > 0 && run_round(bodies, round++ < ROUNDS_OF_BOUNCES));
    return CSRD_OK;
}
