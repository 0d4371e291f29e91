/* The envelopes near each sphere's. They give its contacts and its island, and spare most flights
 * a search of the bins. */
#include "surface/flight/flights.h"

#include "base/parallel.h"

/* Moves the images that meet `ball` to the front, but for those of body `except`. */
static int32_t bring_forward(csrd_envelope *images, int64_t count, const csrd_chord *ball,
                             int32_t except, const csrd_lattice *lattice)
{
    int32_t chosen = 0;
    for (int64_t k = 0; k < count; k++) {
        if (images[k].surface == except || !csrd_chord_meets(ball, &images[k], lattice))
            continue;
        const csrd_envelope image = images[k];
        images[k] = images[chosen];
        images[chosen++] = image;
    }
    return chosen;
}

/* Each thread takes one run of bodies, so that it can point into its own list once that is whole.
 */
static void list_run(void *context, int64_t run, int thread)
{
    (void)thread;
    csrd_solid_flights *flights = context;
    const csrd_scene *scene = flights->scene;
    const csrd_lattice *lattice = &scene->fluid->lattice;
    csrd_envelopes *images = &flights->workers[run].neighbours;
    csrd_neighbours *lists = flights->neighbours.items;
    const int64_t count = csrd_span_size(scene->bodies);
    const int64_t begin = scene->bodies.first + count * run / flights->threads;
    const int64_t end = scene->bodies.first + count * (run + 1) / flights->threads;
    images->count = 0;
    for (int64_t body = begin; body < end; body++) {
        const csrd_envelope *own = csrd_scene_envelope(scene, (int32_t)body);
        lists[body] = (csrd_neighbours){0};
        if (!csrd_envelope_is_ball(own, lattice->dim))
            continue;
        const int64_t first = images->count;
        csrd_chord ball = csrd_ball_chord(own->centre, own->reach + csrd_usual_flight(scene));
        const csrd_bounds bounds = csrd_chord_bounds(&ball);
        if (!csrd_bins_collect(&scene->bins, &bounds, images)) {
            flights->workers[run].work.out_of_memory = true;
            return;
        }
        csrd_envelope *found = images->items + first;
        lists[body].reach = ball.slack;
        lists[body].count =
            bring_forward(found, images->count - first, &ball, CSRD_NO_SURFACE, lattice);
        ball.slack = own->reach;
        lists[body].touching =
            bring_forward(found, lists[body].count, &ball, own->surface, lattice);
        images->count = first + lists[body].count;
    }
    for (int64_t body = begin, first = 0; body < end; first += lists[body++].count)
        lists[body].images = images->items + first;
}

csrd_status csrd_list_neighbours(csrd_solid_flights *flights, csrd_error *error)
{
    bool ready = CSRD_RESERVE(&flights->neighbours, flights->scene->bodies.end);
    for (int thread = 0; ready && thread < flights->threads; thread++)
        ready = CSRD_RESERVE(&flights->workers[thread].neighbours, 1);
    if (!ready)
        return CSRD_FAIL_MEMORY(error, "the bodies' neighbours");
    const bool is_worth_threads = csrd_span_size(flights->scene->bodies) >= CSRD_MANY_BODIES;
    csrd_parallel_for(is_worth_threads ? flights->scene->fluid->team : NULL, flights->threads,
                      list_run, flights);
    return csrd_flights_gather_failures(flights, error);
}
