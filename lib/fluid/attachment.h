/* How thermostats, surfaces, solutes and measurements take part in a step.
 *
 * The fluid owns the order of a step, and calls each attachment, oldest first, at the named points
 * of csrd_attachment_kind. A module's handle is a struct whose first member is a csrd_attachment.
 */
#ifndef CSRD_LIB_ATTACHMENT_H
#define CSRD_LIB_ATTACHMENT_H

#include "base/archive.h"
#include "fluid/visit.h"
#include "rule/rule.h"

typedef struct csrd_attachment {
    const struct csrd_attachment_kind *kind;
    csrd_fluid *fluid; /* NULL once the fluid has been destroyed */
    struct csrd_attachment *next;
    bool unclaimed; /* restored from a checkpoint, and the fluid's until the host claims it */
    bool rescales;  /* it may change scale factors in this step, and so needs sums of squares */
} csrd_attachment;

typedef struct csrd_half_angle {
    double cosine, sine;
} csrd_half_angle;

/* A run of the array in csrd_cells: batch number b starts at cell b × CSRD_BATCH. Cells of a shared
 * top layer are among them, but are empty: leave them so. */
typedef struct csrd_batch {
    csrd_cell_totals totals;
    csrd_cell_centres centres;
    uint64_t id[CSRD_BATCH_ROOM]; /* for random numbers */
    /* The shifted cell, which spans the coordinates from place - shift to place - shift + 1. */
    double place[3][CSRD_BATCH_ROOM];
    bool has_ids, has_places;
    int64_t number;
    int count, thread;
} csrd_batch;

/* Makes sure of a batch's ids, and perhaps of its places. */
void csrd_batch_name(csrd_batch *batch, const csrd_fluid *fluid, bool with_places);

#define CSRD_WALL_FLIGHTS 32 /* at most, at once */

/* A flight that may meet a wall. */
typedef struct csrd_wall_flight {
    csrd_particle start;
    double half_kick[3];
} csrd_wall_flight;

/* A section's layout is fixed once released, so what came later goes into further ones, right after
 * it. Saving returns false if one would hold only defaults, and it is then left out. */
typedef struct csrd_sequel {
    bool (*save)(csrd_attachment *self, csrd_archive *archive);
    csrd_status (*load)(csrd_attachment *self, csrd_archive *archive, csrd_error *error);
} csrd_sequel;

#define CSRD_MOST_SEQUELS 2

/* Any point may be NULL. Those that return a status run on one thread, on every rank together, and
 * the fluid makes the ranks agree on it afterwards. The others run on many threads at once. */
typedef struct csrd_attachment_kind {
    const char *name; /* for messages, and for its sections in a checkpoint */

    /* Before anything changes: the only point that can fail without losing the fluid. The call will
     * stream for `duration` unless that is 0, and then collide if `collides`, with fluid->shift. */
    csrd_status (*prepare)(csrd_attachment *self, double duration, bool collides,
                           csrd_error *error);

    /* Streaming. A particle that an attachment holds, or that meets a wall, leaves its tile: the
     * attachment flies it, and puts it in an outbox. `half_kick` is NULL if there is no force. Only
     * one attachment may hold particles, and only one meet walls. */
    csrd_status (*before_flights)(csrd_attachment *self, double duration, int attempt,
                                  csrd_error *error);
    void (*enter_tile)(csrd_attachment *self, const csrd_tile *tile, int thread);
    void (*accelerate)(csrd_attachment *self, const csrd_chunk_visit *visit, double duration,
                       const csrd_chunk_vectors *so_far, /* it adds to this, unless it is NULL */
                       csrd_chunk_vectors *half_kick);
    void (*hold)(csrd_attachment *self, const csrd_chunk_visit *visit,
                 const csrd_chunk_vectors *half_kick, csrd_chunk_marks *held);
    void (*meet_walls)(csrd_attachment *self, const csrd_wall_flight *flights, int count,
                       int thread);
    /* It sets `must_rewind`, on every rank, if it should have held more particles. Then the others
     * fly back to where they started, it puts its own back, and the flight is attempted again. */
    csrd_status (*after_flights)(csrd_attachment *self, bool *must_rewind, csrd_error *error);
    void (*put_back)(csrd_attachment *self);
    void (*verify)(csrd_attachment *self); /* asserts its invariants, in a checking build */

    /* Colliding. */
    csrd_status (*before_cells)(csrd_attachment *self, csrd_error *error); /* sums are complete */
    void (*join)(csrd_attachment *self, csrd_batch *batch);                /* adds to the totals */
    void (*join_cell)(const csrd_attachment *self, int64_t cell,
                      csrd_cell_total *total); /* alike */
    void (*rescale)(csrd_attachment *self, csrd_batch *batch);
    /* These two change the model's value if they rule at a cell's `centre`, a coordinate in the
     * box. Only a rule that redraws asks for a temperature, and only of cut cells. */
    void (*set_kT)(const csrd_attachment *self, const double centre[3], double *kT);
    void (*set_theta)(const csrd_attachment *self, const double (*centres)[3], int count,
                      csrd_half_angle *thetas);
    void (*amend_cells)(csrd_attachment *self); /* replaces centres in fluid->cells; one thread */
    csrd_status (*after_cells)(csrd_attachment *self, csrd_error *error);

    /* The collision reaches the particles: in the next pass, or when something reads them. It is
     * described by fluid->pending. */
    void (*relabel)(csrd_attachment *self, const csrd_chunk_visit *visit);
    void (*observe)(csrd_attachment *self, const csrd_chunk_visit *visit,
                    const csrd_chunk_vectors *velocity_before);
    void (*observed_tile)(csrd_attachment *self, const csrd_tile *tile, int thread);

    /* Collective, on a settled fluid. Writes what decides the future, in a form that does not
     * depend on threads or ranks. Only rank 0's archive is kept. NULL if there is nothing to store.
     */
    void (*save)(csrd_attachment *self, csrd_archive *archive);
    /* Collective; every rank has the same bytes. Attaches one like the one saved. It trusts nothing
     * that it reads. If it fails the fluid is destroyed, with whatever it has attached. */
    csrd_status (*load)(csrd_fluid *fluid, csrd_archive *archive, csrd_error *error);

    csrd_sequel sequels[CSRD_MOST_SEQUELS];

    /* Its sections grow with the box, so they are fetched as they are read. That can fail on one
     * rank alone, so loading must not communicate once it is past the first CSRD_ARCHIVE_PIECE. */
    bool loads_in_pieces;

    /* Sets the volume, in cells, that its solids leave to the solvent. It does not communicate. */
    csrd_status (*find_free_cells)(csrd_attachment *self, double *cells, csrd_error *error);

    /* The host has closed an axis that was periodic. */
    void (*closed)(csrd_attachment *self, int axis);

    void (*detached)(csrd_attachment *self); /* just taken off a fluid that lives on */
    void (*release)(csrd_attachment *self);  /* frees its members; never touches the fluid */
} csrd_attachment_kind;

/* Loops over the attachments that take part at `point`. */
/* NOLINTBEGIN(bugprone-macro-parentheses): `each` is a name that it declares */
#define CSRD_EACH_ATTACHMENT(each, fluid, point)                                                   \
    CSRD_EACH_ATTACHMENT_FROM (each, (fluid)->attachments, point)

/* Sets `first` to the oldest of them, or to NULL. */
#define CSRD_FIND_ATTACHMENT(first, fluid, point)                                                  \
    for ((first) = (fluid)->attachments; (first) && !(first)->kind->point;)                        \
    (first) = (first)->next

/* Loops from such a one on. In an inner loop it spares the walk past all those that take no part.
 */
#define CSRD_EACH_ATTACHMENT_FROM(each, first, point)                                              \
    for (csrd_attachment *each = (first); each; (each) = (each)->next)                             \
        if ((each)->kind->point)
/* NOLINTEND(bugprone-macro-parentheses) */

/* Collective. Allocates a zeroed handle of `size` bytes and attaches it, unless `checked`, the
 * result of this rank's argument checks, is a failure on any rank. Returns NULL on failure. */
void *csrd_attachment_create(csrd_fluid *fluid, const csrd_attachment_kind *kind, size_t size,
                             csrd_status *checked, csrd_error *error);

/* Begins a public `create` call whose result goes to the argument `handle`. */
#define CSRD_BEGIN_CREATE(fluid, handle, error)                                                    \
    do {                                                                                           \
        if (handle)                                                                                \
            *(handle) = NULL;                                                                      \
        CSRD_TRY(csrd_fluid_check(fluid, error));                                                  \
        CSRD_REQUIRE_ON_ALL((fluid)->comm, handle, error);                                         \
    } while (0)

/* Ends one: returns `handle` if `status` is a success, and otherwise destroys it. */
void *csrd_attachment_finish(void *handle, csrd_status status);

/* Collective. Fails unless `write` puts the same bytes for `options` into an archive on every rank.
 */
csrd_status csrd_attachment_check_same(const csrd_fluid *fluid,
                                       void (*write)(void *options, csrd_archive *archive),
                                       void *options, csrd_error *error);

/* Detaches and frees. `handle` may be NULL. */
void csrd_attachment_destroy(void *handle);

/* Succeeds if `handle`, the argument called `name`, is not NULL and its fluid can be used. */
csrd_status csrd_attachment_check(const void *handle, const char *name, csrd_error *error);

/* Gives the host the oldest restored attachment of a kind that it has not claimed yet. Returns
 * NULL, with `status` set, on failure. */
void *csrd_attachment_claim(csrd_fluid *fluid, const csrd_attachment_kind *kind,
                            csrd_status *status, csrd_error *error);

#endif
