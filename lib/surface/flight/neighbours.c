/* What is near each body. That gives its contacts and its island, and spares most flights a search
 * of the bins. */
#include "surface/flight/flights.h"

#include "base/parallel.h"
#include "surface/flight/contact.h"

/* Hardly any particle crosses this share of the usual flight after a bounce. */
#define LINKING_GAP 0.45

/* In cells. A body of sites that overlaps another by more could never be pushed out of it. */
#define DEEPEST_CONTACT 0.01

typedef struct listing {
    const csrd_scene *scene;
    csrd_flight_worker *worker;
    const csrd_envelope *own;
    const csrd_surface *body;
    double usual; /* flight, or 0 for a body of sites */
    bool ok;
} listing;

static double gap_between_round(const csrd_lattice *lattice, const csrd_envelope *own,
                                const csrd_envelope *other)
{
    double way[3];
    for (int axis = 0; axis < 3; axis++) {
        const double direct = own->centre[axis] - other->centre[axis];
        way[axis] = other->round[axis] *
                    (other->is_hollow ? csrd_lattice_nearest(lattice, axis, direct) : direct);
    }
    return (other->is_hollow ? -1 : 1) * (csrd_length(way) - other->reach) - own->reach;
}

/* From the body's envelope to an image of another, or `enough` if that is less. */
static double gap_to(const listing *l, const csrd_envelope *image, double enough)
{
    const csrd_lattice *lattice = &l->scene->lattice;
    const double between_balls = gap_between_round(lattice, l->own, image);
    if ((!l->own->compound && !image->compound) || between_balls >= enough)
        return between_balls;
    const csrd_placed own = csrd_placed_at(l->body, l->own->centre);
    const csrd_placed other =
        csrd_placed_at(csrd_scene_surface(l->scene, image->surface), image->centre);
    const double margins = l->own->margin + image->margin + l->own->layer + image->layer;
    return csrd_find_gap(lattice, &own, &other, enough + 2 * margins).width - margins;
}

static bool passes_through(const listing *l, const csrd_envelope *image)
{
    const csrd_surface *other = csrd_scene_surface(l->scene, image->surface);
    if (!l->body->shape.kind->is_porous && !other->shape.kind->is_porous)
        return false;
    const csrd_pair pair =
        csrd_pair_of(l->scene, l->body, l->own->surface, other, image->surface, &image->image);
    return !other->shape.hollow &&
           csrd_pair_gap(&pair, 0).width < -DEEPEST_CONTACT * l->scene->lattice.cell;
}

/* `gap` is between their envelopes, without any layers. */
static void add_partner(listing *l, const csrd_envelope *image, double gap)
{
    const bool is_fixed = image->surface < l->scene->bodies.first;
    const double margin = is_fixed ? 0 : csrd_scene_envelope(l->scene, image->surface)->margin;
    csrd_partner *added = CSRD_EXTEND(&l->worker->partners, 1);
    l->ok &= added != NULL;
    if (added)
        *added =
            (csrd_partner){image->image, gap + l->own->margin + margin, image->surface, gap < 0};
}

static void list_solid_bodies(listing *l)
{
    csrd_envelopes *images = &l->worker->neighbours;
    const csrd_chord ball = csrd_ball_chord(l->own->centre, l->own->reach + l->usual);
    const csrd_bounds bounds = csrd_chord_bounds(&ball);
    int64_t kept = images->count;
    l->ok &= csrd_bins_collect(&l->scene->bins, &bounds, images);
    for (int64_t k = kept; k < images->count; k++) {
        const csrd_envelope *image = &images->items[k];
        const bool is_itself = image->surface == l->own->surface;
        const double gap = is_itself ? gap_between_round(&l->scene->lattice, l->own, image)
                                     : gap_to(l, image, l->usual);
        const double bare = gap + l->own->layer + image->layer;
        if (!is_itself && l->body->recoils &&
            (image->recoils ? gap < LINKING_GAP * l->usual : bare < 0))
            add_partner(l, image, bare);
        if (gap < l->usual)
            images->items[kept++] = *image;
    }
    images->count = kept;
}

/* An obstacle's gap may change faster than a true distance. */
static void list_fixed(listing *l)
{
    const csrd_placed own = csrd_placed_at(l->body, l->own->centre);
    for (int32_t number = 0; number < l->scene->obstacles.end; number++) {
        const csrd_surface *fixed = csrd_scene_surface(l->scene, number);
        const csrd_placed other = csrd_placed_at(fixed, fixed->centre.path.position);
        const double steepest = csrd_steepest_gap(&l->scene->lattice, fixed);
        const double enough = steepest * l->own->margin;
        const double width = csrd_find_gap(&l->scene->lattice, &own, &other, enough).width;
        if (width < enough)
            add_partner(l, &(csrd_envelope){.surface = number}, width / steepest - l->own->margin);
    }
}

/* With bodies of sites ------------------------------------------------------------------------- */

static int compare_images(const void *first, const void *second)
{
    const csrd_envelope *a = first, *b = second;
    return a->surface != b->surface ? (a->surface > b->surface) - (a->surface < b->surface)
                                    : memcmp(a->laps, b->laps, sizeof a->laps);
}

/* Adds to the thread's scratch the images in some `bins` that an envelope may touch. */
static void collect_near(listing *l, const csrd_bins *bins, const csrd_envelope *near)
{
    const csrd_lattice *lattice = &l->scene->lattice;
    const bool are_sites = l->body->shape.kind->is_porous && bins == &l->scene->patch_bins;
    const csrd_chord ball =
        csrd_ball_chord(near->centre, near->reach + are_sites * CSRD_SITE_DIAMETER * lattice->cell);
    const csrd_bounds bounds = csrd_chord_bounds(&ball);
    csrd_envelopes *images = &l->worker->work.images;
    int64_t kept = images->count;
    l->ok &= csrd_bins_collect(bins, &bounds, images);
    for (int64_t k = kept; k < images->count; k++) {
        const csrd_envelope *image = &images->items[k];
        if (image->surface != l->own->surface &&
            (l->body->is_free || csrd_scene_surface(l->scene, image->surface)->is_free) &&
            csrd_chord_meets(&ball, image, lattice))
            images->items[kept++] = *image;
    }
    images->count = kept;
}

/* Several patches may have found one image of a body. */
static void add_collected(listing *l)
{
    const csrd_envelopes *images = &l->worker->work.images;
    const csrd_placed own = csrd_placed_at(l->body, l->own->centre);
    if (images->count > 1)
        qsort(images->items, (size_t)images->count, sizeof *images->items, compare_images);
    for (int64_t k = 0; k < images->count; k++) {
        if (k > 0 && compare_images(&images->items[k - 1], &images->items[k]) == 0)
            continue;
        csrd_envelope whole;
        csrd_bins_make_image(&l->scene->patch_bins,
                             csrd_scene_envelope(l->scene, images->items[k].surface),
                             images->items[k].laps, &whole);
        const csrd_placed other =
            csrd_placed_at(csrd_scene_surface(l->scene, whole.surface), whole.centre);
        const double margins = l->own->margin + whole.margin;
        const double gap = csrd_find_gap(&l->scene->lattice, &own, &other, margins).width - margins;
        if (gap < 0 && !passes_through(l, &whole))
            add_partner(l, &whole, gap);
    }
}

/* The first patch of a body, or of the next that has any. */
static const csrd_envelope *first_patch(const csrd_envelopes *patches, int32_t number)
{
    int64_t low = 0;
    for (int64_t high = patches->count; low < high;) {
        const int64_t middle = (low + high) / 2;
        if (patches->items[middle].surface < number)
            low = middle + 1;
        else
            high = middle;
    }
    return &patches->items[low];
}

static void list_through_patches(listing *l)
{
    const csrd_scene *scene = l->scene;
    const csrd_envelope *end = scene->patches.items + scene->patches.count;
    l->worker->work.images.count = 0;
    if (!l->body->shape.kind->is_porous)
        collect_near(l, &scene->patch_bins, l->own);
    for (const csrd_envelope *patch = first_patch(&scene->patches, l->own->surface);
         patch < end && patch->surface == l->own->surface; patch++) {
        collect_near(l, &scene->patch_bins, patch);
        if (csrd_scene_has_bodies(scene))
            collect_near(l, &scene->bins, patch);
    }
    add_collected(l);
}

/* All bodies ----------------------------------------------------------------------------------- */

static bool list_body(const csrd_scene *scene, int32_t number, csrd_flight_worker *worker,
                      csrd_neighbours *list)
{
    const csrd_surface *body = csrd_scene_surface(scene, number);
    const int64_t images = worker->neighbours.count, partners = worker->partners.count;
    const bool is_compact = csrd_shape_is_compact(&body->shape);
    listing l = {scene,
                 worker,
                 csrd_scene_envelope(scene, number),
                 body,
                 is_compact && !body->shape.kind->is_porous ? csrd_usual_flight(scene) : 0,
                 true};
    if (l.usual > 0)
        list_solid_bodies(&l);
    if (is_compact && body->recoils && scene->patches.count > 0)
        list_through_patches(&l);
    if (body->is_free && body->shape.kind->is_compound)
        list_fixed(&l);
    *list = (csrd_neighbours){.reach = l.usual,
                              .count = (int32_t)(worker->neighbours.count - images),
                              .partner_count = (int32_t)(worker->partners.count - partners)};
    return l.ok;
}

/* Each thread takes one run of bodies, so that it can point into its own lists once those are
 * whole.
 */
static void list_run(void *context, int64_t run, int thread)
{
    (void)thread;
    csrd_solid_flights *flights = context;
    csrd_flight_worker *worker = &flights->workers[run];
    csrd_neighbours *lists = flights->neighbours.items;
    const csrd_span all = csrd_all_bodies(flights->scene->solids);
    const int64_t count = csrd_span_size(all);
    const csrd_span own = {all.first + (int32_t)(count * run / flights->threads),
                           all.first + (int32_t)(count * (run + 1) / flights->threads)};
    worker->neighbours.count = worker->partners.count = 0;
    CSRD_EACH (number, own)
        worker->work.out_of_memory |= !list_body(flights->scene, number, worker, &lists[number]);
    const csrd_envelope *images = worker->neighbours.items;
    const csrd_partner *partners = worker->partners.items;
    CSRD_EACH (number, own) {
        lists[number].images = images;
        lists[number].partners = partners;
        images += lists[number].count;
        partners += lists[number].partner_count;
    }
}

csrd_status csrd_list_neighbours(csrd_solid_flights *flights, csrd_error *error)
{
    csrd_scene *scene = flights->scene;
    scene->patches.count = 0;
    if (csrd_span_size(scene->solids->of_sites) > 0 && csrd_any_may_meet_sites(scene->solids))
        CSRD_TRY(csrd_scene_set_patches(scene, false, error));
    bool ready = CSRD_RESERVE(&flights->neighbours, scene->solids->list.count);
    for (int thread = 0; ready && thread < flights->threads; thread++)
        ready = CSRD_RESERVE(&flights->workers[thread].neighbours, 1) &&
                CSRD_RESERVE(&flights->workers[thread].partners, 1);
    if (!ready)
        return CSRD_FAIL_MEMORY(error, "the bodies' neighbours");
    csrd_parallel_for(csrd_team_for(scene, csrd_span_size(csrd_all_bodies(scene->solids))),
                      flights->threads, list_run, flights);
    return csrd_flights_gather_failures(flights, error);
}
