/* The lifetime of attachments. */
#include "fluid/fluid.h"

#include <string.h>

void *csrd_attachment_create(csrd_fluid *fluid, const csrd_attachment_kind *kind, size_t size,
                             csrd_status *checked, csrd_error *error)
{
    csrd_attachment *self = *checked == CSRD_OK ? csrd_allocate_zeroed(1, size) : NULL;
    if (*checked == CSRD_OK && !self)
        *checked = CSRD_FAIL(error, CSRD_ERROR_MEMORY, "out of memory for a %s", kind->name);
    *checked = csrd_comm_agree(fluid->comm, *checked, error);
    if (*checked != CSRD_OK || !self) {
        free(self);
        return NULL;
    }
    csrd_fluid_settle(fluid); /* the last collision is not the newcomer's business */
    *self = (csrd_attachment){.kind = kind, .fluid = fluid};
    csrd_attachment **end = &fluid->attachments;
    while (*end)
        end = &(*end)->next;
    *end = self;
    return self;
}

void csrd_attachment_destroy(void *handle)
{
    csrd_attachment *self = handle;
    if (!self)
        return;
    if (self->fluid) {
        csrd_fluid_settle(self->fluid);
        csrd_attachment **link = &self->fluid->attachments;
        while (*link != self)
            link = &(*link)->next;
        *link = self->next;
        if (self->kind->detached)
            self->kind->detached(self);
    }
    if (self->kind->release)
        self->kind->release(self);
    free(self);
}

void *csrd_attachment_finish(void *handle, csrd_status status)
{
    if (status == CSRD_OK)
        return handle;
    csrd_attachment_destroy(handle);
    return NULL;
}

csrd_status csrd_attachment_check_same(const csrd_fluid *fluid,
                                       void (*write)(void *options, csrd_archive *archive),
                                       void *options, csrd_error *error)
{
    if (!fluid->comm)
        return CSRD_OK;
    csrd_archive archive = {0};
    write(options, &archive);
    uint64_t hash = csrd_hash_reals(0, archive.bytes.items, archive.bytes.count / 8);
    csrd_list_free(&archive.bytes);
    CSRD_TRY_ON_ALL(fluid->comm, archive.failed ? CSRD_FAIL_MEMORY(error, "the options") : CSRD_OK,
                    error);
    return csrd_comm_check_same(fluid->comm, hash, "options", error);
}

csrd_status csrd_attachment_check(const void *handle, const char *name, csrd_error *error)
{
    const csrd_attachment *self = handle;
    if (!self)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT, "%s is NULL", name);
    if (!self->fluid)
        return CSRD_FAIL(error, CSRD_ERROR_STATE, "%s belongs to a fluid that has been destroyed",
                         name);
    return csrd_fluid_check(self->fluid, error);
}

csrd_status csrd_attachment_claim(csrd_fluid *fluid, const csrd_attachment_kind *kind,
                                  const char *name, void *handle, csrd_error *error)
{
    if (!handle)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT, "%s is NULL", name);
    memset(handle, 0, sizeof(csrd_attachment *));
    CSRD_TRY(csrd_fluid_check(fluid, error));
    CSRD_EACH_OF_KIND (each, fluid->attachments, kind)
        if (each->unclaimed) {
            each->unclaimed = false;
            memcpy(handle, &each,
                   sizeof(csrd_attachment *)); /* pointers to structs are all alike */
            return CSRD_OK;
        }
    return CSRD_FAIL(error, CSRD_ERROR_STATE, "the fluid has no restored %s left to claim",
                     kind->name);
}
