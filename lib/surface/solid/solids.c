#include "surface/solid/solids.h"

#include "base/invariant.h"
#include "base/parallel.h"

#include <string.h>

/* Lays the groups end to end again, after one has changed its size. */
static void renumber(csrd_solids *solids)
{
    int32_t ends[CSRD_ORDER_SITES + 1] = {0}, count = 0;
    for (csrd_group *group = solids->groups; group; group = group->next) {
        CSRD_INVARIANT(!group->next || group->order <= group->next->order);
        group->span = (csrd_span){count, count + csrd_span_size(group->span)};
        count = group->span.end;
        for (csrd_order order = group->order; order <= CSRD_ORDER_SITES; order++)
            ends[order] = count;
    }
    CSRD_INVARIANT(count == solids->list.count);
    solids->walls = (csrd_span){0, ends[CSRD_FACES - 1]};
    solids->obstacles = (csrd_span){solids->walls.end, ends[CSRD_ORDER_OBSTACLES]};
    solids->bodies = (csrd_span){solids->obstacles.end, ends[CSRD_ORDER_BODIES]};
    solids->of_sites = (csrd_span){solids->bodies.end, count};
}

void csrd_solids_join(csrd_solids *solids, csrd_group *group, csrd_order order)
{
    csrd_group **link = &solids->groups;
    while (*link && (*link)->order <= order)
        link = &(*link)->next;
    *group = (csrd_group){.order = order, .next = *link};
    *link = group;
    renumber(solids);
}

csrd_solid *csrd_solids_grow(csrd_solids *solids, csrd_group *group, int64_t count, int threads)
{
    CSRD_INVARIANT(threads == 0 || count == 1);
    const int64_t later = solids->list.count - group->span.end;
    csrd_page *pages = threads > 0 ? csrd_allocate_zeroed(threads, sizeof *pages) : NULL;
    if ((threads > 0 && !pages) || !CSRD_EXTEND(&solids->list, count)) {
        free(pages);
        return NULL;
    }
    csrd_solid *added = &solids->list.items[group->span.end];
    memmove(added + count, added, (size_t)later * sizeof *added);
    memset(added, 0, (size_t)count * sizeof *added);
    if (pages) {
        added->state.orientation[0] = 1;
        added->ledger.pages = pages;
    }
    group->span.end += (int32_t)count;
    solids->changes += pages != NULL;
    renumber(solids);
    return added;
}

void csrd_solids_remove(csrd_solids *solids, csrd_group *group, int64_t first, int64_t count)
{
    CSRD_INVARIANT(first >= 0 && first + count <= csrd_span_size(group->span));
    if (count == 0)
        return;
    const int64_t start = group->span.first + first;
    csrd_solid *gone = &solids->list.items[start];
    solids->changes += gone->ledger.pages != NULL;
    free(gone->ledger.pages);
    solids->list.count -= count;
    memmove(gone, gone + count, (size_t)(solids->list.count - start) * sizeof *gone);
    group->span.end -= (int32_t)count;
    renumber(solids);
}

void csrd_solids_leave(csrd_solids *solids, csrd_group *group)
{
    csrd_solids_remove(solids, group, 0, csrd_span_size(group->span));
    csrd_group **link = &solids->groups;
    while (*link != group)
        link = &(*link)->next;
    *link = group->next;
}

bool csrd_any_may_meet_sites(const csrd_solids *solids)
{
    int64_t bodies = 0, free = 0;
    CSRD_EACH (number, csrd_all_bodies(solids)) {
        const csrd_solid *body = &solids->list.items[number];
        bodies += !body->is_phantom;
        free += !body->is_phantom && csrd_solid_is_free(body);
    }
    return bodies > 1 && free > 0;
}

void csrd_total_unsettled(const csrd_solid *bodies, int64_t count, csrd_comm *comm,
                          csrd_takings totals[CSRD_LEDGERS_AT_ONCE])
{
    count = count < CSRD_LEDGERS_AT_ONCE ? count : CSRD_LEDGERS_AT_ONCE;
    for (int64_t i = 0; i < count; i++)
        totals[i] = bodies[i].ledger.unsettled;
    csrd_comm_add_sums(comm, (csrd_sum *)totals, count * CSRD_TAKINGS_SUMS);
}

typedef struct settling {
    csrd_solid *bodies;
    int64_t count;
    const csrd_fluid *fluid;
} settling;

static void settle_batch(void *context, int64_t batch, int thread)
{
    (void)thread;
    const settling *s = context;
    csrd_solid *bodies = s->bodies + batch * CSRD_LEDGERS_AT_ONCE;
    const int64_t left = s->count - batch * CSRD_LEDGERS_AT_ONCE;
    csrd_takings totals[CSRD_LEDGERS_AT_ONCE];
    csrd_total_unsettled(bodies, left, s->fluid->comm, totals);
    for (int64_t i = 0; i < left && i < CSRD_LEDGERS_AT_ONCE; i++)
        csrd_ledger_settle(&bodies[i].ledger, s->fluid, bodies[i].shape.radius, &totals[i]);
}

/* Only the calling thread may speak to other ranks. */
void csrd_solids_settle(csrd_solids *solids, const csrd_fluid *fluid, csrd_team *team)
{
    const csrd_span all = csrd_all_bodies(solids);
    if (csrd_span_size(all) == 0)
        return;
    settling s = {&solids->list.items[all.first], csrd_span_size(all), fluid};
    csrd_parallel_for(fluid->comm ? NULL : team,
                      (s.count + CSRD_LEDGERS_AT_ONCE - 1) / CSRD_LEDGERS_AT_ONCE, settle_batch,
                      &s);
}

void csrd_solids_free(csrd_solids *solids)
{
    for (int64_t number = 0; number < solids->list.count; number++)
        free(solids->list.items[number].ledger.pages);
    CSRD_FREE_LIST(&solids->list);
}
