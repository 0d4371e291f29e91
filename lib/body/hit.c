/* Finding where solvent particles meet bodies. */
#include "body/bodies.h"

void csrd_bodies_mark(csrd_attachment *self, const csrd_chunk_visit *visit, double duration,
                      const csrd_chunk_vectors *half_kick, csrd_chunk_marks *marks)
{
    const csrd_fluid *fluid = self->fluid;
    csrd_bodies *bodies = (csrd_bodies *)self;
    const csrd_surroundings *around = &bodies->around[visit->tile - fluid->tiles.tile];
    csrd_body_marker *mark = CSRD_SIMD_PICK(fluid->options.kernel, csrd_mark_near_bodies);
    bodies->workers[visit->thread].around = around;
    mark(around, &fluid->lattice, visit->chunk, visit->count, duration, half_kick, marks);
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

/* Takes the hit from any wall in the way. */
static void stop_at_walls(const search *s)
{
    const csrd_lattice *lattice = s->bodies->bins.lattice;
    for (int axis = 0; axis < 3; axis++) {
        const double velocity = s->flight->particle.velocity[axis];
        if (!lattice->closed[axis] || velocity == 0)
            continue;
        const double face = velocity < 0 ? lattice->origin[axis] : lattice->last[axis];
        const double time = fmax(0, (face - s->flight->particle.position[axis]) / velocity);
        if (time <= s->hit->time)
            *s->hit = (csrd_hit){time, &s->bodies->attachment, -1};
    }
}

void csrd_bodies_find_hit(csrd_attachment *self, const csrd_flight *flight, csrd_hit *hit)
{
    search s = {(csrd_bodies *)self, flight, hit};
    csrd_body_worker *worker = &s.bodies->workers[flight->thread];
    const csrd_surroundings *around = worker->around;
    if (worker->is_waiting)
        return;
    if (worker->has_recoiled)
        stop_at_walls(&s);
    if (!stays_within(&around->bounds, &flight->particle, hit->time)) {
        try_everywhere(&s);
        return;
    }
    for (int64_t k = 0; k < around->nearby.count; k++) {
        const csrd_nearby *near = (const csrd_nearby *)around->nearby.items + k;
        try_body(&s, near->body, near->centre);
    }
}
