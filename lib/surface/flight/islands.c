/* Dividing a flight into islands, which threads and ranks can fly independently.
 *
 * Bodies that recoil start in one island if they are close. If a point of one island then turns
 * out to meet a body of another, the two are joined and flown again, in a further round. What is
 * left in the end is the motion that one queue of all events would give. */
#include "surface/flight/flights.h"

#include "base/invariant.h"
#include "base/parallel.h"
#include "surface/flight/hit.h"

#include <string.h>

/* The arrays are by surface number, as in csrd_grouping. */
typedef struct division {
    csrd_solid_flights *flights;
    const csrd_scene *scene;
    csrd_span bodies;
    int32_t size, round;
    int32_t *island; /* while islands are being joined, any lower number in the same one */
    int32_t *next, *slot;
    int32_t *flown_in; /* the round in which an island is flown last */
    int32_t *rank;     /* that flies an island */
    int32_t *tasks, task_count;
} division;

static bool init(division *c)
{
    enum {
        ARRAYS = 6
    };
    csrd_solid_flights *flights = c->flights;
    c->size = c->bodies.end;
    if (!CSRD_RESERVE(&flights->groups, (int64_t)ARRAYS * c->size) ||
        !CSRD_RESERVE(&flights->outcomes, c->size))
        return false;
    memset(flights->outcomes.items, 0, (size_t)c->bodies.first * sizeof(csrd_outcome));
    int32_t **const arrays[ARRAYS] = {&c->island,   &c->next, &c->slot,
                                      &c->flown_in, &c->rank, &c->tasks};
    for (int k = 0; k < ARRAYS; k++)
        *arrays[k] = flights->groups.items + (int64_t)k * c->size;
    for (int32_t n = 0; n < c->size; n++) {
        c->island[n] = n;
        c->flown_in[n] = 0;
    }
    return true;
}

static bool recoils(const csrd_scene *scene, int32_t number)
{
    return number >= scene->bodies.first && csrd_scene_envelope(scene, number)->recoils;
}

/* Joining -------------------------------------------------------------------------------------- */

static int32_t lowest_in_island(int32_t *island, int32_t n)
{
    while (island[n] != n)
        n = island[n] = island[island[n]];
    return n;
}

static void join(division *c, int32_t a, int32_t b)
{
    a = lowest_in_island(c->island, a);
    b = lowest_in_island(c->island, b);
    c->island[a > b ? a : b] = a < b ? a : b;
    c->flown_in[a] = c->flown_in[b] = c->round;
}

static void join_close_bodies(division *c)
{
    CSRD_EACH (n, c->bodies) {
        const csrd_neighbours *list = &c->flights->neighbours.items[n];
        for (int32_t k = 0; k < list->partner_count; k++)
            if (recoils(c->scene, list->partners[k].number))
                join(c, n, list->partners[k].number);
    }
}

/* Begins the next round. False if there is no need for one. */
static bool join_linked(division *c)
{
    const csrd_outcome *outcomes = c->flights->outcomes.items;
    bool any = false;
    c->round++;
    CSRD_EACH (n, c->bodies)
        if (outcomes[n].link) {
            CSRD_INVARIANT(recoils(c->scene, (int32_t)outcomes[n].link - 1));
            join(c, n, (int32_t)outcomes[n].link - 1);
            any = true;
        }
    c->flights->extra_rounds += any;
    return any;
}

static int rank_of_body(const csrd_scene *scene, int32_t number)
{
    const csrd_lattice *lattice = &scene->fluid->lattice;
    double centre[3];
    int64_t cell[3];
    for (int axis = 0; axis < 3; axis++)
        centre[axis] =
            csrd_lattice_confine(lattice, axis, csrd_scene_envelope(scene, number)->centre[axis]);
    csrd_lattice_locate(lattice, centre, (const double[3]){0}, cell);
    return csrd_lattice_rank_of(lattice, cell);
}

/* Lists each island's bodies, and the islands that this rank flies in this round. */
static void list_islands(division *c)
{
    csrd_comm *comm = c->scene->fluid->comm;
    csrd_outcome *outcomes = c->flights->outcomes.items;
    c->task_count = 0;
    CSRD_EACH (n, c->bodies) {
        const int32_t lowest = c->island[n] = c->island[c->island[n]];
        CSRD_INVARIANT(lowest <= n && c->island[lowest] == lowest);
        CSRD_INVARIANT(lowest == n || (recoils(c->scene, n) && recoils(c->scene, lowest)));
        c->next[n] = n == lowest ? CSRD_NO_SURFACE : c->next[lowest];
        if (n != lowest)
            c->next[lowest] = n;
        if (c->flown_in[lowest] != c->round)
            continue;
        if (comm || !recoils(c->scene, n)) /* or else its island sets all of it */
            outcomes[n] = (csrd_outcome){0};
        if (!recoils(c->scene, n))
            continue;
        c->rank[n] = comm && n == lowest ? rank_of_body(c->scene, n) : 0;
        if (n == lowest && c->rank[n] == csrd_comm_rank(comm))
            c->tasks[c->task_count++] = n;
    }
}

/* The points ----------------------------------------------------------------------------------- */

/* Flies those of a thread's points that need no island, and lists the homes of the rest. */
static void fly_loners(void *context, int64_t index, int thread)
{
    (void)thread;
    csrd_solid_flights *flights = context;
    csrd_flight_worker *worker = &flights->workers[index];
    csrd_held *all = worker->held.items;
    worker->homes.count = 0;
    int32_t *homes = CSRD_EXTEND(&worker->homes, worker->held.count);
    worker->work.out_of_memory |= !homes;
    worker->work.island = CSRD_NO_SURFACE;
    for (int64_t i = 0; homes && i < worker->held.count; i++) {
        if (all[i].progress == CSRD_NOT_FLOWN && !recoils(flights->scene, all[i].home))
            csrd_fly_alone(&worker->work, &all[i]);
        homes[i] = all[i].progress == CSRD_FLOWN_ALONE ? CSRD_NO_SURFACE : all[i].home;
    }
}

static int rank_of_held(const void *context, const void *item)
{
    const division *c = context;
    const csrd_held *held = item;
    return held->progress == CSRD_FLOWN_ALONE ? csrd_comm_rank(c->scene->fluid->comm)
                                              : c->rank[c->island[held->home]];
}

/* Collective. False if memory ran out on this rank. */
static bool send_to_islands(division *c)
{
    csrd_solid_flights *flights = c->flights;
    csrd_held_list *all = &flights->workers[0].held;
    bool ok = true;
    for (int thread = 1; thread < flights->threads; thread++)
        ok &= CSRD_MOVE_ITEMS(all, &flights->workers[thread].held);
    ok &= csrd_comm_route(c->scene->fluid->comm, &all->any, sizeof(csrd_held), rank_of_held, c);
    for (int thread = 0; ok && thread < flights->threads; thread++)
        fly_loners(flights, thread, 0);
    return ok;
}

static void count_by_home(void *context, int64_t run, int64_t *counts)
{
    const csrd_solid_flights *flights = context;
    const csrd_flight_worker *worker = &flights->workers[run];
    for (int64_t i = 0; i < worker->homes.count; i++) {
        const int32_t home = worker->homes.items[i];
        CSRD_INVARIANT(home == CSRD_NO_SURFACE || recoils(flights->scene, home));
        if (home != CSRD_NO_SURFACE)
            counts[home]++;
    }
}

static void place_by_home(void *context, int64_t run, int64_t *places)
{
    const csrd_solid_flights *flights = context;
    const csrd_flight_worker *worker = &flights->workers[run];
    csrd_held **points = flights->points.items;
    for (int64_t i = 0; i < worker->homes.count; i++)
        if (worker->homes.items[i] != CSRD_NO_SURFACE)
            points[places[worker->homes.items[i]]++] = &worker->held.items[i];
}

static bool sort_by_home(division *c)
{
    csrd_solid_flights *flights = c->flights;
    csrd_team *team = csrd_team_for(c->scene, c->size);
    if (!csrd_buckets_count(&flights->by_home, team, flights->threads, c->size, count_by_home,
                            flights) ||
        !CSRD_RESERVE(&flights->points, csrd_buckets_total(&flights->by_home)))
        return false;
    csrd_buckets_place(&flights->by_home, team, place_by_home, flights);
    return true;
}

/* The rounds ----------------------------------------------------------------------------------- */

static void fly_island(void *context, int64_t task, int thread)
{
    const division *c = context;
    csrd_solid_flights *flights = c->flights;
    csrd_flight_worker *worker = &flights->workers[thread];
    const csrd_grouping groups = {c->island,
                                  c->next,
                                  flights->by_home.starts.items,
                                  flights->points.items,
                                  c->slot,
                                  flights->outcomes.items};
    worker->work.island = c->tasks[task];
    worker->work.round = c->round;
    csrd_fly_island(&worker->work, &worker->events, &groups);
}

static csrd_status fly_round(division *c, csrd_error *error)
{
    csrd_solid_flights *flights = c->flights;
    csrd_comm *comm = c->scene->fluid->comm;
    list_islands(c);
    if (comm && !send_to_islands(c))
        return CSRD_FAIL_MEMORY(error, "the particles near surfaces");
    CSRD_TRY(csrd_flights_gather_failures(flights, error));
    if ((comm || c->round == 0) && !sort_by_home(c))
        return CSRD_FAIL_MEMORY(error, "the particles near surfaces");
    csrd_parallel_for_uneven(flights->scene->fluid->team, c->task_count, fly_island, c);
    return csrd_flights_gather_failures(flights, error);
}

static csrd_status fly_rounds(division *c, bool *outran, csrd_error *error)
{
    csrd_comm *comm = c->scene->fluid->comm;
    CSRD_TRY_ON_ALL(comm, init(c) ? CSRD_OK : CSRD_FAIL_MEMORY(error, "the islands"), error);
    csrd_outcome *outcomes = c->flights->outcomes.items;
    join_close_bodies(c);
    do {
        CSRD_TRY_ON_ALL(comm, fly_round(c, error), error);
        csrd_comm_reduce(comm, outcomes, c->size * (int64_t)sizeof *outcomes, CSRD_REDUCE_OR);
    } while (join_linked(c));
    CSRD_EACH (n, c->bodies)
        *outran |= outcomes[n].outran;
    return CSRD_OK;
}

static void book_logs(const division *c)
{
    for (int thread = 0; thread < c->flights->threads; thread++) {
        const csrd_workspace *work = &c->flights->workers[thread].work;
        for (int64_t i = 0; i < work->log.count; i++) {
            const csrd_impact *impact = &work->log.items[i];
            if (impact->island == CSRD_NO_SURFACE ||
                (c->flown_in && impact->round == c->flown_in[impact->island]))
                csrd_scene_book(c->scene, impact);
        }
    }
}

csrd_status csrd_fly_held(csrd_solid_flights *flights, bool *outran, csrd_error *error)
{
    division c = {.flights = flights,
                  .scene = flights->scene,
                  .bodies = csrd_all_bodies(flights->scene->solids)};
    for (int thread = 0; thread < flights->threads; thread++)
        flights->workers[thread].work.logs_fixed = c.scene->any_recoils;
    csrd_parallel_for(flights->scene->fluid->team, flights->threads, fly_loners, flights);
    CSRD_TRY_ON_ALL(c.scene->fluid->comm, csrd_flights_gather_failures(flights, error), error);
    if (c.scene->any_recoils)
        CSRD_TRY(fly_rounds(&c, outran, error));
    if (!*outran)
        book_logs(&c);
    return CSRD_OK;
}
