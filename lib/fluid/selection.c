#include "fluid/selection.h"

#include <inttypes.h>

/* A list of consecutive ids needs no table. */
static void recognise_run(csrd_selection *selection, int64_t particles)
{
    const int64_t *ids = selection->ids;
    if (!ids || selection->count == 0 || ids[0] < 0 || ids[0] > particles - selection->count)
        return;
    for (int64_t place = 1; place < selection->count; place++)
        if (ids[place] != ids[0] + place)
            return;
    selection->first = ids[0];
    selection->ids = NULL;
}

static csrd_status index_ids(csrd_selection *selection, int64_t particles, csrd_error *error)
{
    CSRD_TRY(csrd_check_integer("count", selection->count, 0, particles, error));
    recognise_run(selection, particles);
    if (!selection->ids)
        return CSRD_OK;
    int64_t size = 64;
    while (size < 2 * selection->count)
        size *= 2;
    selection->mask = (uint64_t)size - 1;
    selection->table = csrd_allocate_zeroed(size, sizeof *selection->table);
    if (!selection->table)
        return CSRD_FAIL_MEMORY(error, "an index of the ids");
    for (int64_t place = 0; place < selection->count; place++) {
        int64_t id = selection->ids[place];
        if (id < 0 || id >= particles)
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                             "ids[%" PRId64 "] is %" PRId64 ", but must be from 0 to %" PRId64,
                             place, id, particles - 1);
        int64_t *entry = csrd_selection_entry(selection, id);
        if (*entry)
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                             "ids[%" PRId64 "] is %" PRId64 " like ids[%" PRId64
                             "], but ids must be distinct",
                             place, id, *entry - 1);
        *entry = place + 1;
    }
    return CSRD_OK;
}

csrd_status csrd_selection_init(csrd_selection *selection, const csrd_fluid *fluid, int64_t count,
                                const int64_t *ids, csrd_error *error)
{
    *selection = (csrd_selection){.count = count, .ids = ids};
    CSRD_TRY_ON_ALL(fluid->comm, index_ids(selection, fluid->particles, error), error);
    uint64_t hash = (uint64_t)count;
    for (int64_t place = 0; fluid->comm && place < count; place++)
        hash = csrd_mix(hash + 1) ^ (uint64_t)csrd_selection_id(selection, place);
    return csrd_comm_check_same(fluid->comm, hash, "count and ids", error);
}

void csrd_selection_free(csrd_selection *selection)
{
    free(selection->table);
}
