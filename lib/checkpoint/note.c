/* The host's own bytes, kept as an attachment that the fluid owns. Its section is just the bytes.
 */
#include "checkpoint/attachments.h"

#include <csrd/checkpoint.h>

#include <string.h>

#define LONGEST_NOTE ((size_t)1 << 30)

typedef struct note {
    csrd_attachment attachment;
    size_t size;
    unsigned char bytes[];
} note;

static csrd_status check_note(size_t size, const void *bytes, csrd_error *error)
{
    if (size > LONGEST_NOTE)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "size is %zu, but a note has at most %zu bytes", size, LONGEST_NOTE);
    if (size > 0)
        CSRD_REQUIRE(bytes, error);
    return CSRD_OK;
}

csrd_status csrd_checkpoint_set_note(csrd_fluid *fluid, size_t size, const void *bytes,
                                     csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    CSRD_TRY_ON_ALL(fluid->comm, check_note(size, bytes, error), error);
    CSRD_TRY(csrd_comm_check_same(fluid->comm, csrd_hash_bytes(bytes, size), "the note", error));
    note *old = (note *)csrd_attachment_find(fluid->attachments, &csrd_note_kind);
    if (size > 0) {
        csrd_status status = CSRD_OK;
        note *made =
            csrd_attachment_create(fluid, &csrd_note_kind, sizeof *made + size, &status, error);
        if (!made)
            return status;
        made->attachment.unclaimed = true;
        made->size = size;
        memcpy(made->bytes, bytes, size);
    }
    csrd_attachment_destroy(old);
    return CSRD_OK;
}

csrd_status csrd_checkpoint_get_note(const csrd_fluid *fluid, size_t capacity, void *bytes,
                                     size_t *size, csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    CSRD_REQUIRE(size, error);
    const note *found = (note *)csrd_attachment_find(fluid->attachments, &csrd_note_kind);
    if (found && bytes) {
        if (capacity < found->size)
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                             "capacity is %zu, but the note has %zu bytes", capacity, found->size);
        memcpy(bytes, found->bytes, found->size);
    }
    *size = found ? found->size : 0;
    return CSRD_OK;
}

static void save(csrd_attachment *attachment, csrd_archive *archive)
{
    const note *self = (note *)attachment;
    void *end = csrd_list_extend(&archive->bytes, (int64_t)self->size, 1);
    archive->failed |= !end;
    if (end)
        memcpy(end, self->bytes, self->size);
}

static csrd_status load(csrd_fluid *fluid, csrd_archive *archive, csrd_error *error)
{
    size_t size = archive->left;
    archive->left = 0;
    return csrd_checkpoint_set_note(fluid, size, archive->unread, error);
}

const csrd_attachment_kind csrd_note_kind = {.name = "note", .save = save, .load = load};
