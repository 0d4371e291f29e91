#include "checkpoint/store.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

csrd_status csrd_store_write(const csrd_store *store, int64_t offset, const void *bytes,
                             int64_t size, csrd_error *error)
{
    if (store->draft)
        return csrd_draft_write(store->draft, offset, bytes, size, error);
    memcpy(store->target + offset, bytes, (size_t)size);
    return CSRD_OK;
}

csrd_status csrd_store_read(const csrd_store *store, int64_t offset, void *bytes, int64_t size,
                            csrd_error *error)
{
    if (store->source) {
        memcpy(bytes, store->source + offset, (size_t)size);
        return CSRD_OK;
    }
    for (int64_t done = 0; done < size;) {
        ssize_t now =
            pread(store->descriptor, (char *)bytes + done, (size_t)(size - done), offset + done);
        if (now == 0)
            return CSRD_FAIL(error, CSRD_ERROR_FORMAT, "it was truncated while it was being read");
        if (now < 0 && errno != EINTR)
            return csrd_file_failure("read", store->path, error);
        done += now > 0 ? now : 0;
    }
    return CSRD_OK;
}
