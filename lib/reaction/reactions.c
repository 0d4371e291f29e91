/* The host's calls, and the reactions in a checkpoint. */
#include "reaction/state.h"

#include <inttypes.h>
#include <string.h>

/* Events of a particle, or of a pair in a cell, in a step. A step costs in proportion. */
#define MOST_EVENTS 100.0

csrd_reaction csrd_reaction_defaults(void)
{
    return (csrd_reaction){.reactants = {0, CSRD_NO_SPECIES}, .products = {1, CSRD_NO_SPECIES}};
}

static csrd_status check_reaction(const csrd_model *model, const csrd_reaction *reaction,
                                  csrd_error *error)
{
    const int last = CSRD_SPECIES_LIMIT - 1;
    CSRD_CHECK_RESERVED(reaction, error);
    CSRD_TRY(csrd_check_integer("reactants[0]", reaction->reactants[0], 0, last, error));
    CSRD_TRY(
        csrd_check_integer("reactants[1]", reaction->reactants[1], CSRD_NO_SPECIES, last, error));
    CSRD_TRY(csrd_check_integer("products[0]", reaction->products[0], 0, last, error));
    CSRD_TRY(
        csrd_check_integer("products[1]", reaction->products[1], CSRD_NO_SPECIES, last, error));
    const bool is_pairwise = csrd_reaction_is_pairwise(reaction);
    if (is_pairwise != (reaction->products[1] != CSRD_NO_SPECIES))
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "it has %d reactants and %d products, but no particle can be made or lost",
                         1 + is_pairwise, 2 - is_pairwise);
    const double volume = is_pairwise ? pow(model->cell, model->dim) : 1;
    return csrd_check_real("rate", reaction->rate, 0, MOST_EVENTS * volume / model->dt, error);
}

static csrd_status check_span(const csrd_reactions *reactions, int64_t first, int64_t count,
                              const char *name, const void *array, csrd_error *error)
{
    CSRD_TRY(csrd_check_integer("first", first, 0, reactions->count, error));
    CSRD_TRY(csrd_check_integer("count", count, 0, reactions->count - first, error));
    if (count > 0 && !array)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT, "%s is NULL", name);
    return CSRD_OK;
}

static void archive_list(void *handle, csrd_archive *archive)
{
    csrd_reactions *reactions = handle;
    for (csrd_reaction *each = reactions->list; each < reactions->list + reactions->count; each++) {
        for (int side = 0; side < 2; side++) {
            each->reactants[side] = csrd_archive_int(archive, each->reactants[side]);
            each->products[side] = csrd_archive_int(archive, each->products[side]);
        }
        csrd_archive_reals(archive, &each->rate, 1);
    }
}

static csrd_status overwrite(csrd_reactions *reactions, int64_t first, int64_t count,
                             const csrd_reaction *list, csrd_error *error)
{
    CSRD_TRY(check_span(reactions, first, count, "list", list, error));
    for (int64_t i = 0; i < count; i++) {
        csrd_error cause;
        if (check_reaction(&reactions->attachment.fluid->options.model, &list[i], &cause) !=
            CSRD_OK)
            return CSRD_FAIL(error, cause.status, "reaction %" PRId64 ": %s", first + i,
                             cause.message);
        reactions->list[first + i] = list[i];
    }
    return CSRD_OK;
}

csrd_status csrd_reactions_set(csrd_reactions *reactions, int64_t first, int64_t count,
                               const csrd_reaction *list, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(reactions, "reactions", error));
    const csrd_fluid *fluid = reactions->attachment.fluid;
    csrd_reactions changed = *reactions;
    CSRD_TRY_ON_ALL(fluid->comm, overwrite(&changed, first, count, list, error), error);
    CSRD_TRY(csrd_attachment_check_same(fluid, archive_list, &changed, error));
    memcpy(reactions->list, changed.list, sizeof changed.list);
    return CSRD_OK;
}

static csrd_status check_new(const csrd_fluid *fluid, int64_t count, csrd_error *error)
{
    for (const csrd_attachment *each = fluid->attachments; each; each = each->next)
        if (each->kind == &csrd_reactions_kind)
            return CSRD_FAIL(error, CSRD_ERROR_STATE, "the fluid already has its reactions: %s",
                             each->unclaimed ? "use csrd_reactions_claim to get them"
                                             : "give them all in one list");
    return csrd_check_integer("count", count, 1, CSRD_MOST_REACTIONS, error);
}

static csrd_status fill(csrd_reactions *reactions, int64_t count, const csrd_reaction *list,
                        csrd_error *error)
{
    const csrd_fluid *fluid = reactions->attachment.fluid;
    reactions->count = count;
    reactions->reactors = csrd_allocate_zeroed(fluid->options.threads, sizeof *reactions->reactors);
    reactions->threads = reactions->reactors ? fluid->options.threads : 0;
    CSRD_TRY_ON_ALL(fluid->comm,
                    reactions->reactors ? CSRD_OK : CSRD_FAIL_MEMORY(error, "the reactions"),
                    error);
    return csrd_reactions_set(reactions, 0, count, list, error);
}

csrd_status csrd_reactions_create(csrd_fluid *fluid, int64_t count, const csrd_reaction *list,
                                  csrd_reactions **reactions, csrd_error *error)
{
    CSRD_BEGIN_CREATE(fluid, reactions, error);
    csrd_status status = check_new(fluid, count, error);
    csrd_reactions *made =
        csrd_attachment_create(fluid, &csrd_reactions_kind, sizeof *made, &status, error);
    if (made)
        status = fill(made, count, list, error);
    *reactions = csrd_attachment_finish(made, status);
    return status;
}

int64_t csrd_reactions_count(const csrd_reactions *reactions)
{
    return reactions ? reactions->count : 0;
}

csrd_status csrd_reactions_get(const csrd_reactions *reactions, int64_t first, int64_t count,
                               csrd_reaction *list, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(reactions, "reactions", error));
    CSRD_TRY(check_span(reactions, first, count, "list", list, error));
    for (int64_t i = 0; i < count; i++)
        list[i] = reactions->list[first + i];
    return CSRD_OK;
}

/* Collective. */
static void total_events(const csrd_reactions *reactions, uint64_t events[CSRD_MOST_REACTIONS])
{
    for (int number = 0; number < CSRD_MOST_REACTIONS; number++) {
        events[number] = 0;
        for (int thread = 0; thread < reactions->threads; thread++)
            events[number] += reactions->reactors[thread].events[number];
    }
    csrd_comm_reduce(reactions->attachment.fluid->comm, events, CSRD_MOST_REACTIONS,
                     CSRD_REDUCE_SUM);
}

csrd_status csrd_reactions_get_events(const csrd_reactions *reactions, int64_t first, int64_t count,
                                      int64_t *events, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(reactions, "reactions", error));
    CSRD_TRY_ON_ALL(reactions->attachment.fluid->comm,
                    check_span(reactions, first, count, "events", events, error), error);
    uint64_t totals[CSRD_MOST_REACTIONS];
    total_events(reactions, totals);
    for (int64_t i = 0; i < count; i++)
        events[i] = (int64_t)totals[first + i];
    return CSRD_OK;
}

csrd_status csrd_reactions_claim(csrd_fluid *fluid, csrd_reactions **reactions, csrd_error *error)
{
    return csrd_attachment_claim(fluid, &csrd_reactions_kind, "reactions", reactions, error);
}

void csrd_reactions_destroy(csrd_reactions *reactions)
{
    csrd_attachment_destroy(reactions);
}

static void save(csrd_attachment *self, csrd_archive *archive)
{
    csrd_reactions *reactions = (csrd_reactions *)self;
    uint64_t events[CSRD_MOST_REACTIONS];
    total_events(reactions, events);
    csrd_archive_integers(archive, &reactions->count, 1);
    archive_list(reactions, archive);
    csrd_archive_integers(archive, (int64_t *)events, reactions->count);
}

static csrd_status load(csrd_fluid *fluid, csrd_archive *archive, csrd_error *error)
{
    csrd_reactions stored = {0}, *reactions;
    uint64_t events[CSRD_MOST_REACTIONS] = {0};
    csrd_archive_integers(archive, &stored.count, 1);
    CSRD_TRY(
        csrd_check_integer("the count of reactions", stored.count, 1, CSRD_MOST_REACTIONS, error));
    archive_list(&stored, archive);
    csrd_archive_integers(archive, (int64_t *)events, stored.count);
    CSRD_TRY(csrd_archive_status(archive, error));
    CSRD_TRY(csrd_reactions_create(fluid, stored.count, stored.list, &reactions, error));
    if (reactions && csrd_comm_rank(fluid->comm) == 0)
        memcpy(reactions->reactors[0].events, events, sizeof events);
    return CSRD_OK;
}

static void release(csrd_attachment *self)
{
    csrd_reactions *reactions = (csrd_reactions *)self;
    for (int thread = 0; thread < reactions->threads; thread++) {
        csrd_reactor *own = &reactions->reactors[thread];
        CSRD_FREE_LISTS(&own->places.any, &own->counts.any, &own->cells.any, &own->reacting.any,
                        &own->members.any, &own->tags.any, &own->images.any);
    }
    free(reactions->reactors);
}

const csrd_attachment_kind csrd_reactions_kind = {
    .name = "reactions", .save = save, .load = load, .release = release};
