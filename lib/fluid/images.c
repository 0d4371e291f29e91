#include "fluid/images.h"

#include <csrd/particles.h>

#include "fluid/inside.h"
#include "fluid/selection.h"

#include <inttypes.h>
#include <string.h>

/* A count that has passed the range keeps this value. */
#define OVERFLOWED INT32_MIN

#define MOVED_AT_ONCE 4096

typedef struct csrd_crossing {
    int64_t id;
    double laps[3];
} crossing;

/* Counting ------------------------------------------------------------------------------------- */

void csrd_images_note_laps(csrd_fluid *fluid, int thread, const double near[3],
                           const csrd_particle *particle)
{
    crossing seen = {.id = csrd_tag_id(particle->tag)};
    double apart[3];
    for (int axis = 0; axis < 3; axis++)
        apart[axis] = near[axis] - particle->position[axis];
    csrd_lattice_count_laps(&fluid->lattice, apart, seen.laps);
    if (csrd_is_zero(seen.laps))
        return;
    csrd_worker *worker = &fluid->workers[thread];
    crossing *noted = CSRD_EXTEND(&worker->crossings, 1);
    worker->missed_crossing |= !noted;
    if (noted)
        *noted = seen;
}

static int keeper_of(const void *images, const void *item)
{
    return (int)(((const crossing *)item)->id / ((const csrd_images *)images)->share);
}

bool csrd_images_forward(csrd_fluid *fluid)
{
    if (!fluid->images)
        return true;
    csrd_worker *first = fluid->workers;
    bool ok = true;
    for (int thread = 0; thread < fluid->options.threads; thread++) {
        csrd_worker *worker = &fluid->workers[thread];
        ok &= !worker->missed_crossing &&
              (thread == 0 || CSRD_MOVE_ITEMS(&first->crossings, &worker->crossings));
    }
    if (fluid->comm)
        ok &= csrd_comm_route(fluid->comm, &first->crossings.any, sizeof(crossing), keeper_of,
                              fluid->images);
    return ok;
}

static void add_laps(int32_t *count, double laps)
{
    const double sum = *count + laps;
    *count = *count != OVERFLOWED && fabs(sum) <= INT32_MAX ? (int32_t)sum : OVERFLOWED;
}

void csrd_images_settle(csrd_fluid *fluid, bool stand)
{
    const csrd_images *images = fluid->images;
    if (!images)
        return;

    for (int64_t k = 0; stand && k < fluid->workers->crossings.count; k++) {
        const crossing *each = &fluid->workers->crossings.items[k];
        for (int axis = 0; axis < 3; axis++)
            add_laps(&images->laps[each->id - images->first][axis], each->laps[axis]);
    }
    for (int thread = 0; thread < fluid->options.threads; thread++) {
        fluid->workers[thread].crossings.count = 0;
        fluid->workers[thread].missed_crossing = false;
    }
}

void csrd_images_follow_offset(csrd_fluid *fluid, double sides)
{
    const csrd_images *images = fluid->images;
    for (int64_t i = 0; images && sides != 0 && i < images->share; i++)
        add_laps(&images->laps[i][fluid->lattice.slide.flow],
                 sides * images->laps[i][fluid->lattice.slide.gradient]);
}

void csrd_images_stop(csrd_fluid *fluid)
{
    csrd_attachment_destroy(fluid->images);
    fluid->images = NULL;
}

/* The host's calls ----------------------------------------------------------------------------- */

/* Collective. The ids run on from `first` if there is no list. */
static csrd_status gather(const csrd_fluid *fluid, int64_t count, const int64_t *ids, int64_t first,
                          int32_t *laps, csrd_error *error)
{
    const csrd_images *images = fluid->images;
    const csrd_shared_array array = {laps, count * (int64_t)sizeof *images->laps};
    CSRD_TRY(csrd_comm_begin_merge(fluid->comm, &array, 1, error));
    for (int64_t place = 0; place < count; place++) {
        const int64_t own = (ids ? ids[place] : first + place) - images->first;
        if (own >= 0 && own < images->share)
            memcpy(&laps[3 * place], images->laps[own], sizeof *images->laps);
    }
    return csrd_comm_merge(fluid->comm, &array, 1, error);
}

/* Collective. Copies the old counts. Each rank now keeps other ids, so all ranks see them all. */
static csrd_status take_over(csrd_images *made, int64_t count, csrd_error *error)
{
    for (int64_t first = 0; first < count; first += MOVED_AT_ONCE) {
        const int64_t now = count - first < MOVED_AT_ONCE ? count - first : MOVED_AT_ONCE;
        int32_t laps[3 * MOVED_AT_ONCE] = {0};
        CSRD_TRY(gather(made->attachment.fluid, now, NULL, first, laps, error));
        for (int64_t k = 0, own = first - made->first; k < now; k++, own++)
            if (own >= 0 && own < made->share)
                memcpy(made->laps[own], &laps[3 * k], sizeof *made->laps);
    }
    return CSRD_OK;
}

/* The first `kept` particles go on with their counts. */
static csrd_status start(csrd_fluid *fluid, int64_t count, int64_t since, int64_t kept,
                         csrd_error *error)
{
    const int64_t share = (count - 1) / csrd_comm_size(fluid->comm) + 1;
    void *laps = csrd_allocate_zeroed(share, sizeof(int32_t[3]));
    csrd_status status = laps ? CSRD_OK : CSRD_FAIL_MEMORY(error, "the image counts");
    csrd_images *made =
        csrd_attachment_create(fluid, &csrd_images_kind, sizeof *made, &status, error);
    if (!made || !laps) {
        free(laps);
        return status;
    }
    made->attachment.unclaimed = true;
    made->count = count;
    made->since = since;
    made->share = share;
    made->first = share * csrd_comm_rank(fluid->comm);
    made->laps = laps;
    status = take_over(made, kept, error);
    if (!csrd_attachment_finish(made, status))
        return status;
    csrd_images_stop(fluid);
    fluid->images = made;
    return CSRD_OK;
}

csrd_status csrd_fluid_track_images(csrd_fluid *fluid, int64_t count, csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    CSRD_TRY_ON_ALL(fluid->comm,
                    csrd_check_integer("count", count, CSRD_ALL_PARTICLES, fluid->particles, error),
                    error);
    CSRD_TRY(csrd_comm_check_same(fluid->comm, (uint64_t)count, "count", error));
    count = count == CSRD_ALL_PARTICLES ? fluid->particles : count;
    const int64_t tracked = csrd_fluid_tracked_count(fluid);
    if (count == tracked)
        return CSRD_OK;
    if (tracked > 0 && count > tracked)
        return start(fluid, count, csrd_fluid_tracked_since(fluid), tracked, error);
    if (count > 0)
        return start(fluid, count, fluid->step, 0, error);
    csrd_images_stop(fluid);
    return CSRD_OK;
}

int64_t csrd_fluid_tracked_count(const csrd_fluid *fluid)
{
    return fluid && fluid->images ? fluid->images->count : 0;
}

int64_t csrd_fluid_tracked_since(const csrd_fluid *fluid)
{
    return fluid && fluid->images ? fluid->images->since : -1;
}

static csrd_status check_tracked(const csrd_fluid *fluid, int64_t count, const int64_t *ids,
                                 csrd_error *error)
{
    csrd_selection selection;
    csrd_status status = csrd_selection_init(&selection, fluid, count, ids, error);
    for (int64_t place = 0; status == CSRD_OK && place < count; place++)
        if (csrd_selection_id(&selection, place) >= csrd_fluid_tracked_count(fluid))
            status = CSRD_FAIL(error, CSRD_ERROR_STATE,
                               "the images of particle %" PRId64 " are not tracked; call "
                               "csrd_fluid_track_images, after any call that gives new ids",
                               csrd_selection_id(&selection, place));
    csrd_selection_free(&selection);
    return status;
}

csrd_status csrd_fluid_read_images(csrd_fluid *fluid, int64_t count, const int64_t *ids,
                                   int32_t *images, csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    CSRD_TRY(check_tracked(fluid, count, ids, error));
    if (count == 0)
        return CSRD_OK;
    CSRD_REQUIRE_ON_ALL(fluid->comm, images, error);
    CSRD_TRY(gather(fluid, count, ids, 0, images, error));
    for (int64_t k = 0; k < 3 * count; k++)
        if (images[k] == OVERFLOWED)
            return CSRD_FAIL(error, CSRD_ERROR_RANGE,
                             "particle %" PRId64 " has gone round the box more than 2^31 times",
                             ids ? ids[k / 3] : k / 3);
    return CSRD_OK;
}

csrd_status csrd_fluid_get_edges(const csrd_fluid *fluid, double edges[3][3], csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    CSRD_REQUIRE(edges, error);
    for (int edge = 0; edge < 3; edge++)
        memcpy(edges[edge], fluid->lattice.above[edge].offset, sizeof edges[edge]);
    return CSRD_OK;
}

csrd_status csrd_fluid_read_unwrapped(csrd_fluid *fluid, int64_t count, const int64_t *ids,
                                      double *position, csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    CSRD_TRY(check_tracked(fluid, count, ids, error));
    if (count == 0)
        return CSRD_OK;
    CSRD_REQUIRE_ON_ALL(fluid->comm, position, error);
    int32_t *laps = csrd_allocate(count, sizeof(int32_t[3]));
    csrd_status status = csrd_comm_agree(
        fluid->comm, laps ? CSRD_OK : CSRD_FAIL_MEMORY(error, "the image counts"), error);
    if (status == CSRD_OK && laps)
        status = csrd_fluid_read_images(fluid, count, ids, laps, error);
    if (status == CSRD_OK)
        status = csrd_fluid_read(fluid, count, ids, position, NULL, NULL, error);
    for (int64_t k = 0; status == CSRD_OK && laps && k < 3 * count; k++)
        for (int axis = 0; axis < 3; axis++)
            position[k - k % 3 + axis] += laps[k] * fluid->lattice.above[k % 3].offset[axis];
    free(laps);
    return status;
}

/* In a checkpoint ------------------------------------------------------------------------------ */

static void save(csrd_attachment *self, csrd_archive *archive)
{
    csrd_images *images = (csrd_images *)self;
    csrd_archive_integers(archive, &images->count, 1);
    csrd_archive_integers(archive, &images->since, 1);
    for (int64_t first = 0; first < images->count; first += MOVED_AT_ONCE) {
        const int64_t left = images->count - first,
                      now = left < MOVED_AT_ONCE ? left : MOVED_AT_ONCE;
        int32_t laps[3 * MOVED_AT_ONCE] = {0};
        archive->failed |= gather(self->fluid, now, NULL, first, laps, NULL) != CSRD_OK;
        if (csrd_comm_rank(self->fluid->comm) == 0)
            csrd_archive_small_integers(archive, laps, 3 * now);
        csrd_archive_flush(archive);
    }
}

static csrd_status load(csrd_fluid *fluid, csrd_archive *archive, csrd_error *error)
{
    int64_t count = 0, since = 0;
    csrd_archive_integers(archive, &count, 1);
    csrd_archive_integers(archive, &since, 1);
    archive->failed |= count < 1 || since < 0 || (uint64_t)count > archive->left / 3;
    CSRD_TRY(csrd_archive_status(archive, error));
    CSRD_TRY(start(fluid, count, since, 0, error));
    const csrd_images *images = fluid->images;
    for (int64_t id = 0; images && id < count; id++) {
        const int64_t own = id - images->first;
        int32_t elsewhere[3] = {0};
        csrd_archive_small_integers(
            archive, own >= 0 && own < images->share ? images->laps[own] : elsewhere, 3);
    }
    return csrd_archive_status(archive, error);
}

static void release(csrd_attachment *self)
{
    free(((csrd_images *)self)->laps);
}

const csrd_attachment_kind csrd_images_kind = {
    .name = "images", .save = save, .load = load, .loads_in_pieces = true, .release = release};
