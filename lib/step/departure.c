#include "step/departure.h"

#include "surface/surfaces.h"

#include <string.h>

/* Well beyond the rounding of floats, in cells and relative to a distance. */
#define WALL_MARGIN 1e-3
#define RELATIVE_WALL_MARGIN 1e-6

static void set_bounds(const csrd_lattice *lattice, const csrd_tile *tile, int axis,
                       csrd_flights *flights)
{
    const double cell = tile->packing.cell, bottom = tile->packing.box_low[axis];
    const double cells = (double)lattice->cells[axis];

    const double margin = WALL_MARGIN + RELATIVE_WALL_MARGIN * cells;
    const double middle = tile->floor[axis] + (tile->ceiling[axis] - tile->floor[axis]) / 2;
    const double half = fmin(middle - tile->floor[axis], tile->ceiling[axis] - middle);
    flights->middle[axis] = middle;
    flights->per_quarter[axis] = axis < lattice->dim ? 2 / half * (1 + 1e-14) : 0;
    flights->last_tick[axis] =
        ((uint32_t)(tile->high[axis] - tile->low[axis]) << CSRD_TICK_BITS) - 1;

    flights->clear_low[axis] = lattice->closed[axis] ? bottom + margin * cell : -INFINITY;
    flights->clear_high[axis] = lattice->closed[axis] ? bottom + (cells - margin) * cell : INFINITY;
}

/* A tile that spans a periodic axis can keep the particles that cross it, if nothing else happens
 * to them. In single precision it must be short enough that none of their flights is overlong. If
 * one tile spans an axis then all do. */
static bool spans_period(const csrd_fluid *fluid, int axis)
{
    const csrd_tile *tile = fluid->tiles->tile;
    const int64_t side = tile->high[axis] - tile->low[axis];
    return side == fluid->lattice.cells[axis] && !fluid->images &&
           !(tile->packing.is_single && side << CSRD_TICK_BITS > CSRD_OVERLONG_FLIGHT / 2);
}

csrd_flights csrd_shared_flights(const csrd_fluid *fluid)
{
    const csrd_lattice *lattice = &fluid->lattice;
    csrd_flights flights = {.per_speed = fluid->tiles->tile->packing.per_speed,
                            .has_walls =
                                lattice->closed[0] || lattice->closed[1] || lattice->closed[2]};
    bool is_plain = true;
    for (int axis = 0; axis < 3; axis++)
        is_plain &= csrd_lattice_is_plain(lattice, axis);
    double crossing = 0;
    for (int axis = 0; axis < lattice->dim && is_plain; axis++) {
        if (!spans_period(fluid, axis))
            continue;
        flights.period_ticks[axis] = (uint32_t)lattice->cells[axis] << CSRD_TICK_BITS;
        flights.period[axis] = lattice->length[axis];
        flights.box_low[axis] = lattice->origin[axis];
        flights.box_high[axis] = nextafter(lattice->last[axis], INFINITY);
        crossing += csrd_thermal_flight(&fluid->options.model) / (double)lattice->cells[axis];
    }
    flights.wraps = crossing > fluid->format->wrapping_pays;
    return flights;
}

void csrd_departures_init(csrd_departures *departures, const csrd_plan *plan, csrd_tile *tile,
                          int thread)
{
    departures->fluid = plan->fluid;
    departures->surfaces = plan->surfaces;
    departures->tile = tile;
    departures->thread = thread;
    departures->duration = plan->duration;
    departures->leavers = departures->hole_count = 0;
    memset(departures->wall_counts, 0, sizeof departures->wall_counts);
    departures->flights = plan->flights;
    departures->flights.travel = plan->duration * tile->packing.speed / tile->packing.length;
    for (int axis = 0; axis < 3; axis++)
        set_bounds(&plan->fluid->lattice, tile, axis, &departures->flights);
}

/* Rounds as the vector loop does, which gives INT32_MIN for a number that is out of range. */
static int32_t ticks_flown(float travel)
{
    return fabsf(travel) < 0x1p31F ? (int32_t)lrintf(travel) : INT32_MIN;
}

/* Finds both ends of a flight in single precision. A position may have overflowed, so this goes by
 * the ticks flown, or in doubles if those may have too. */
static void retrace_single(const csrd_departures *d, const csrd_streamed *streamed, int i, int axis,
                           csrd_wall_flight *f, csrd_particle *end)
{
    const csrd_packing *packing = &d->tile->packing;
    const csrd_single_chunk *chunk = streamed->visit->stored;
    const uint32_t to = (uint32_t)chunk->position.along[axis][i];
    const uint32_t from =
        d->flights.is_kicked[axis]
            ? (uint32_t)streamed->flown.start.singles.position.along[axis][i]
            : to - (uint32_t)ticks_flown(chunk->velocity.along[axis][i] * (float)d->flights.travel);
    const int32_t ticks = (int32_t)(to - from);
    const double start = (int32_t)from; /* which is negative if only the end was wrapped */
    f->start.position[axis] = csrd_unpack_position(packing, axis, start);
    end->position[axis] = ticks > -CSRD_OVERLONG_FLIGHT && ticks < CSRD_OVERLONG_FLIGHT
                              ? csrd_unpack_position(packing, axis, start + ticks)
                              : f->start.position[axis] +
                                    (f->start.velocity[axis] + f->half_kick[axis]) * d->duration;
}

/* The end is where the vector loop put it, and is not wrapped. Where it started matters only to
 * walls, and a straight flight gives that to rounding. Fields are set one by one, as copying a
 * struct that has just been written stalls. */
static void find_flight(const csrd_departures *d, const csrd_streamed *streamed, int i,
                        csrd_wall_flight *f, csrd_particle *end)
{
    const csrd_packing *packing = &d->tile->packing;
    const void *flown = streamed->visit->stored;
    const csrd_any_chunk *start = &streamed->flown.start;
    const csrd_chunk_vectors *half_kick = streamed->half_kick;
    const bool keeps_starts = packing->is_single || d->flights.has_walls;
    f->start.tag = end->tag = csrd_packed_tag(packing, flown, i);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        const bool has_start = keeps_starts && d->flights.is_kicked[axis];
        f->start.velocity[axis] = csrd_packed_velocity(packing, has_start ? start : flown, i, axis);
        end->velocity[axis] = csrd_packed_velocity(packing, flown, i, axis);
        f->half_kick[axis] = half_kick ? half_kick->along[axis][i] : 0;
        if (packing->is_single) {
            retrace_single(d, streamed, i, axis, f, end);
            continue;
        }
        end->position[axis] = csrd_packed_position(packing, flown, i, axis);
        f->start.position[axis] = has_start
                                      ? csrd_packed_position(packing, start, i, axis)
                                      : end->position[axis] - end->velocity[axis] * d->duration;
    }
}

static inline bool is_beyond_walls(const csrd_lattice *lattice, int axis, double position)
{
    return lattice->closed[axis] &
           ((position < lattice->origin[axis]) | (position > lattice->last[axis]));
}

/* A flight with a negative duration retraces one that met no wall, whatever rounding says. */
static bool may_meet_wall(const csrd_departures *d, const csrd_wall_flight *f,
                          const csrd_particle *end)
{
    const csrd_lattice *lattice = &d->fluid->lattice;
    bool may = false;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        const double corner = f->start.position[axis] + f->start.velocity[axis] * (d->duration / 2);
        may |= is_beyond_walls(lattice, axis, end->position[axis]);
        may |= d->flights.bends_at_walls && is_beyond_walls(lattice, axis, corner);
    }
    return may && d->duration > 0;
}

static void meet_walls(csrd_departures *d, int axis)
{
    csrd_flights_meet_walls(&d->surfaces->flights, d->wall_flights[axis], d->wall_counts[axis],
                            d->thread);
    d->wall_counts[axis] = 0;
}

/* The axis of a wall that the flight ends beyond. A wrong guess only costs time. */
static int queue_for(const csrd_departures *d, const csrd_streamed *streamed, int i)
{
    int queue = 0;
#pragma GCC unroll 2
    for (int axis = 1; axis < 3; axis++) {
        const double end =
            csrd_packed_position(&d->tile->packing, streamed->visit->stored, i, axis);
        queue = is_beyond_walls(&d->fluid->lattice, axis, end) ? axis : queue;
    }
    return queue;
}

void csrd_depart_with_care(csrd_departures *departures, const csrd_streamed *streamed, int i)
{
    const int queue = queue_for(departures, streamed, i);
    csrd_wall_flight *flight = &departures->wall_flights[queue][departures->wall_counts[queue]];
    csrd_particle end;
    find_flight(departures, streamed, i, flight, &end);
    if (!may_meet_wall(departures, flight, &end))
        csrd_send_on(departures->fluid, departures->thread, &end);
    else if (++departures->wall_counts[queue] == CSRD_WALL_FLIGHTS)
        meet_walls(departures, queue);
}

void csrd_departures_meet_walls(csrd_departures *departures)
{
    for (int axis = 0; axis < 3; axis++)
        if (departures->wall_counts[axis] > 0)
            meet_walls(departures, axis);
}
