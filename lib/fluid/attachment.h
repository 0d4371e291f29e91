/* What the host attaches to a fluid: thermostats, surfaces, measurements and the like.
 *
 * A module's handle is a struct whose first member is a csrd_attachment. Its kind says how it is
 * stored and freed. The step calls modules by name, not through their kinds; see lib/step. */
#ifndef CSRD_LIB_ATTACHMENT_H
#define CSRD_LIB_ATTACHMENT_H

#include "base/archive.h"
#include "kernel/chunk.h"

#include <csrd/fluid.h>

struct csrd_chunk_visit;
struct csrd_tile;

typedef struct csrd_attachment {
    const struct csrd_attachment_kind *kind;
    csrd_fluid *fluid; /* NULL once the fluid has been destroyed */
    struct csrd_attachment *next;
    bool unclaimed; /* restored from a checkpoint, and the fluid's until the host claims it */
} csrd_attachment;

typedef struct csrd_half_angle {
    double cosine, sine;
} csrd_half_angle;

/* A section's layout is fixed once released, so what came later goes into further ones, right after
 * it. Saving returns false if one would hold only defaults, and it is then left out. */
typedef struct csrd_sequel {
    bool (*save)(csrd_attachment *self, csrd_archive *archive);
    csrd_status (*load)(csrd_attachment *self, csrd_archive *archive, csrd_error *error);
} csrd_sequel;

#define CSRD_MOST_SEQUELS 4

/* Any function may be NULL. */
typedef struct csrd_attachment_kind {
    const char *name; /* for messages, and for its sections in a checkpoint */

    /* A pending collision reaches the particles in the next sweep, or when something reads them, so
     * the fluid has to call up for these four. It calls the oldest first, on many threads at once.
     * The first changes the model's angle at those `centres` of cells where it has another. */
    void (*set_theta)(const csrd_attachment *self, const double (*centres)[3], int count,
                      csrd_half_angle *thetas);
    void (*relabel)(csrd_attachment *self, const struct csrd_chunk_visit *visit);
    void (*observe)(csrd_attachment *self, const struct csrd_chunk_visit *visit,
                    const csrd_chunk_vectors *velocity_before);
    void (*observed_tile)(csrd_attachment *self, const struct csrd_tile *tile, int thread);

    /* Collective, on a settled fluid. Writes what decides the future, in a form that does not
     * depend on threads or ranks. Only rank 0's archive is kept. NULL if it stores nothing. */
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

    void (*detached)(csrd_attachment *self); /* just taken off a fluid that lives on */
    void (*release)(csrd_attachment *self);  /* frees its members; never touches the fluid */
} csrd_attachment_kind;

/* The oldest attachment of a kind, from `first` on in its list, or NULL. */
static inline csrd_attachment *csrd_attachment_find(csrd_attachment *first,
                                                    const csrd_attachment_kind *kind)
{
    while (first && first->kind != kind)
        first = first->next;
    return first;
}

/* NOLINTBEGIN(bugprone-macro-parentheses): `each` is a name that they declare */
/* Loops over the attachments of one kind. */
#define CSRD_EACH_OF_KIND(each, first, kind)                                                       \
    for (csrd_attachment *each = csrd_attachment_find(first, kind); each;                          \
         (each) = csrd_attachment_find((each)->next, kind))

/* Loops over those whose kind has a `function`. */
#define CSRD_EACH_ATTACHMENT(each, fluid, function)                                                \
    for (csrd_attachment *each = (fluid)->attachments; each; (each) = (each)->next)                \
        if ((each)->kind->function)
/* NOLINTEND(bugprone-macro-parentheses) */

#endif
