/* Solvent particles that bounce off bodies. */
#include "body/bodies.h"

#define MOST_HITS 64

void csrd_bodies_mark(csrd_attachment *self, const csrd_chunk_visit *visit, double duration,
                      const csrd_chunk_vectors *half_kick, csrd_chunk_marks *marks)
{
    const csrd_fluid *fluid = self->fluid;
    csrd_bodies *bodies = (csrd_bodies *)self;
    const csrd_surroundings *around = &bodies->around[visit->tile - fluid->tiles.tile];
    csrd_body_marker *mark = CSRD_SIMD_PICK(fluid->options.kernel, csrd_mark_near_bodies);
    bodies->workers[visit->thread].around = around;
    if (around->nearby.count > 0)
        mark(&around->nearby, &fluid->lattice, visit->chunk, visit->count, duration, half_kick,
             marks);
}

typedef struct search {
    csrd_bodies *bodies;
    const csrd_flight *flight;
    csrd_hit *hit;
} search;

/* The test that decides. A tie goes to the lowest number, so the order of trying does not matter.
 */
static void try_body(const search *s, int64_t body, const double centre[3])
{
    const csrd_solid *solid = csrd_bodies_solid(s->bodies, body);
    const csrd_particle *particle = &s->flight->particle;
    double offset[3], relative[3];
    for (int axis = 0; axis < 3; axis++) {
        const double now = centre[axis] + solid->drift[axis] * s->flight->elapsed;
        offset[axis] = solid->round[axis] * (particle->position[axis] - now);
        relative[axis] = solid->round[axis] * (particle->velocity[axis] - solid->drift[axis]);
    }
    if (solid->body.hollow)
        csrd_solid_offset(solid, s->bodies->bins.lattice, 0, particle->position, offset);
    const double time =
        csrd_time_to_cross(offset, relative, solid->body.radius, solid->body.hollow);
    csrd_attachment *self = &s->bodies->attachment;
    if (time < s->hit->time ||
        (time == s->hit->time && s->hit->owner == self && body < s->hit->surface))
        *s->hit = (csrd_hit){time, self, body};
}

static void try_image(void *context, int64_t body, const double shift[3])
{
    const search *s = context;
    const double *centre = csrd_bodies_solid(s->bodies, body)->centre;
    try_body(s, body,
             (const double[3]){centre[0] + shift[0], centre[1] + shift[1], centre[2] + shift[2]});
}

/* A long flight is searched a bin's length at a time, so that it costs no more than its length. */
static void try_everywhere(search *s)
{
    const csrd_bins *bins = &s->bodies->bins;
    const csrd_particle *particle = &s->flight->particle;
    double bins_a_time = 0;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        bins_a_time += fabs(particle->velocity[axis]) * bins->per_length[axis];
    if (s->bodies->container >= 0)
        try_image(s, s->bodies->container, (const double[3]){0});
    double from = 0;
    do {
        double to = (s->hit->time - from) * bins_a_time > 1 ? from + 1 / bins_a_time : s->hit->time;
        csrd_bounds piece;
#pragma GCC unroll 3
        for (int axis = 0; axis < 3; axis++) {
            double start = particle->position[axis] + particle->velocity[axis] * from;
            double end = particle->position[axis] + particle->velocity[axis] * to;
            piece.low[axis] = start < end ? start : end;
            piece.high[axis] = start < end ? end : start;
        }
        csrd_bins_visit(bins, &piece, try_image, s);
        from = to;
    } while (from < s->hit->time);
}

static inline bool stays_within(const csrd_bounds *bounds, const csrd_particle *particle,
                                double time)
{
    bool within = true;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        const double start = particle->position[axis],
                     end = start + particle->velocity[axis] * time;
        within &= (start >= bounds->low[axis]) & (start <= bounds->high[axis]) &
                  (end >= bounds->low[axis]) & (end <= bounds->high[axis]);
    }
    return within;
}

/* The bound of mark.simd.c, for the many particles that fly alone only to change tiles. */
static inline bool may_meet(const csrd_nearby *near, const csrd_flight *flight)
{
    const double twice = 2 * (flight->duration - flight->elapsed);
    double least = 0;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        const double drift = near->drift[axis];
        const double from =
            flight->particle.position[axis] - (near->centre[axis] + drift * flight->elapsed);
        least +=
            near->round[axis] * from * (from + (flight->particle.velocity[axis] - drift) * twice);
    }
    return near->hollow || least < near->reach * near->reach;
}

void csrd_bodies_find_hit(csrd_attachment *self, const csrd_flight *flight, csrd_hit *hit)
{
    search s = {(csrd_bodies *)self, flight, hit};
    csrd_body_worker *worker = &s.bodies->workers[flight->thread];
    const csrd_surroundings *around = worker->around;
    if (!stays_within(&around->bounds, &flight->particle, hit->time)) {
        worker->came_near = true;
        try_everywhere(&s);
        return;
    }
    for (int64_t k = 0; k < around->nearby.count; k++) {
        const csrd_nearby *near = (const csrd_nearby *)around->nearby.items + k;
        if (may_meet(near, flight)) {
            worker->came_near = true;
            try_body(&s, near->body, near->centre);
        }
    }
}

/* The velocity with which a surface at a temperature emits a particle, in its own frame. */
static void draw_emitted(const csrd_fluid *fluid, const csrd_flight *flight, const csrd_body *body,
                         const double direction[3], double emitted[3])
{
    csrd_random random = csrd_flight_random(fluid, flight, CSRD_RANDOM_BODY_BOUNCE);
    const double spread = sqrt(body->kT / fluid->options.model.mass);
    const double away = spread * sqrt(-2 * log(csrd_random_uniform(&random)));
    for (int axis = 0; axis < 3; axis++)
        emitted[axis] = axis < fluid->lattice.dim ? spread * csrd_random_normal(&random) : 0;
    const double change = (body->hollow ? -away : away) - csrd_dot(emitted, direction);
    for (int axis = 0; axis < 3; axis++)
        emitted[axis] += change * direction[axis];
}

/* In the surface's frame, a bounce reverses the velocity or draws it afresh. With slip it does so
 * to the normal part alone. */
static void rebound(const csrd_fluid *fluid, const csrd_flight *flight, const csrd_body *body,
                    csrd_touch *touch)
{
    const double *direction = touch->direction;
    double before[3], after[3];
    for (int axis = 0; axis < 3; axis++) {
        before[axis] = flight->particle.velocity[axis] - touch->surface[axis];
        after[axis] = -before[axis];
    }
    if (body->kT > 0)
        draw_emitted(fluid, flight, body, direction, after);
    const double normal_gain = csrd_dot(after, direction) - csrd_dot(before, direction);
    const double grip = body->kT > 0 ? 1 : 2;
    for (int i = 0; i < 3; i++) {
        touch->gain[i] = body->slip ? normal_gain * direction[i] : after[i] - before[i];
        for (int j = 0; j < 3; j++)
            touch->response[i][j] = grip * (body->slip ? direction[i] * direction[j] : i == j);
    }
    if (body->kT > 0)
        touch->heat = -csrd_dot(touch->gain, before) - csrd_dot(touch->gain, touch->gain) / 2;
}

/* A particle pinched between surfaces bounces ever faster, and n hits take 2n² solvent masses times
 * the surface's velocity. That must stay well below what the body has, or it would overshoot. */
static bool is_pinched(const csrd_fluid *fluid, const csrd_body *body, int hits)
{
    if (hits == 1 || !csrd_body_recoils(body))
        return hits >= MOST_HITS;
    const double per_mass =
        1 / body->mass + body->radius * body->radius / csrd_body_inertia(body, fluid->lattice.dim);
    return hits >= MOST_HITS || 16 * hits * hits * fluid->options.model.mass * per_mass > 1;
}

void csrd_bodies_bounce(csrd_attachment *self, csrd_flight *flight, int64_t body)
{
    csrd_bodies *bodies = (csrd_bodies *)self;
    const csrd_solid *solid = csrd_bodies_solid(bodies, body);
    csrd_touch *touch = csrd_bodies_new_touch(bodies, flight->thread, body);
    if (!touch) {
        flight->elapsed = flight->duration;
        return;
    }
    double offset[3];
    csrd_solid_offset(solid, &self->fluid->lattice, flight->elapsed, flight->particle.position,
                      offset);
    csrd_solid_direction(solid, offset, touch->direction);
    csrd_solid_surface_velocity(solid, solid->drift, touch->direction, touch->surface);
    rebound(self->fluid, flight, &solid->body, touch);
    for (int axis = 0; axis < 3; axis++)
        flight->particle.velocity[axis] += touch->gain[axis];
    if (is_pinched(self->fluid, &solid->body, ++bodies->workers[flight->thread].hits))
        flight->elapsed = flight->duration; /* it waits here until the next flight */
}

void csrd_bodies_land(csrd_attachment *self, csrd_flight *flight)
{
    csrd_bodies *bodies = (csrd_bodies *)self;
    csrd_body_worker *worker = &bodies->workers[flight->thread];
    if (worker->came_near && !worker->out_of_room)
        worker->out_of_room = !csrd_bodies_expel(bodies, &flight->particle);
    worker->came_near = false;
}

/* Only a particle's sole bounce can be corrected afterwards: a second one would depend on it. */
void csrd_bodies_posted(csrd_attachment *self, const csrd_flight *flight, csrd_ticket ticket)
{
    csrd_body_worker *worker = &((csrd_bodies *)self)->workers[flight->thread];
    if (worker->hits == 1 && flight->bounces == 1) {
        csrd_touch *touch = (csrd_touch *)worker->touches.items + worker->touches.count - 1;
        touch->ticket = ticket;
        touch->responds = true;
    }
    worker->hits = 0;
}

static void correct_particle(csrd_touch *touch, const double change[3])
{
    double *velocity = csrd_ticket_particle(touch->ticket)->velocity;
    for (int axis = 0; axis < 3; axis++)
        velocity[axis] += change[axis];
}

csrd_status csrd_bodies_after_flights(csrd_attachment *self, double duration, csrd_error *error)
{
    (void)duration;
    csrd_bodies *bodies = (csrd_bodies *)self;
    CSRD_TRY(csrd_bodies_foresee_recoil(bodies, correct_particle, error));
    csrd_bodies_finish_flight(bodies);
    csrd_bodies_recoil(bodies);
    return CSRD_OK;
}
