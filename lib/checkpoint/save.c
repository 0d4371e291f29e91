/* Saving to a file or to memory. */
#include "checkpoint/description.h"
#include "checkpoint/store.h"

#include <string.h>

/* Gives every rank the header. Rank 0 also stores the description, if it `writes`; otherwise the
 * header lacks its checksum. */
static csrd_status describe(csrd_fluid *fluid, csrd_store *store, bool writes, csrd_error *error)
{
    const bool leads = csrd_comm_rank(fluid->comm) == 0;
    csrd_fluid_settle(fluid);
    csrd_section_writer writer = csrd_section_writer_for(writes && leads ? store : NULL);
    const csrd_status status = csrd_description_write(fluid, &writer, error);
    csrd_list_free(&writer.archive.bytes);
    CSRD_TRY(status);
    int64_t size_and_checksum[2] = {leads ? writer.sections.size : 0, writer.sections.checksum};
    csrd_comm_reduce(fluid->comm, size_and_checksum, 2, CSRD_REDUCE_SUM);
    store->header = (csrd_header){size_and_checksum[0], fluid->particles,
                                  .description_checksum = (uint32_t)size_and_checksum[1]};
    return CSRD_OK;
}

static csrd_status write_parts(csrd_fluid *fluid, csrd_store *store, csrd_error *error)
{
    csrd_crc_init(&store->crc);
    CSRD_TRY(describe(fluid, store, true, error));
    CSRD_TRY(csrd_store_write_particles(store, fluid, error));
    if (csrd_comm_rank(fluid->comm) != 0)
        return CSRD_OK;
    unsigned char header[CSRD_HEADER_BYTES];
    csrd_header_encode(&store->header, &store->crc, header);
    return csrd_store_write(store, 0, header, sizeof header, error);
}

csrd_status csrd_checkpoint_save(csrd_fluid *fluid, const char *path, csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    csrd_draft draft;
    csrd_store store = {.draft = &draft};
    csrd_status status = csrd_draft_open(&draft, fluid->comm, path, error);
    if (status == CSRD_OK)
        status = write_parts(fluid, &store, error);
    return csrd_draft_finish(&draft, status, error);
}

csrd_status csrd_checkpoint_get_size(csrd_fluid *fluid, size_t *size, csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    CSRD_REQUIRE_ON_ALL(fluid->comm, size, error);
    csrd_store store = {0};
    CSRD_TRY(describe(fluid, &store, false, error));
    *size = (size_t)csrd_header_total_size(&store.header);
    return CSRD_OK;
}

csrd_status csrd_checkpoint_save_memory(csrd_fluid *fluid, size_t capacity, void *bytes,
                                        csrd_error *error)
{
    size_t size = 0;
    CSRD_TRY(csrd_fluid_check(fluid, error));
    CSRD_REQUIRE_ON_ALL(fluid->comm, bytes, error);
    CSRD_TRY(csrd_checkpoint_get_size(fluid, &size, error));
    csrd_status status = CSRD_OK;
    if (capacity < size)
        status = CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                           "capacity is %zu, but the checkpoint needs %zu bytes", capacity, size);
    CSRD_TRY_ON_ALL(fluid->comm, status, error);
    if (fluid->comm)
        memset(bytes, 0, size);
    csrd_store store = {.target = bytes};
    CSRD_TRY_ON_ALL(fluid->comm, write_parts(fluid, &store, error), error);
    return csrd_comm_merge(fluid->comm, &(csrd_shared_array){bytes, (int64_t)size}, 1, error);
}
