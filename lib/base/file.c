#include "base/file.h"

#include "base/random.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

csrd_status csrd_file_failure(const char *verb, const char *path, csrd_error *error)
{
    enum {
        LONGEST_SHOWN = 300 /* leaves room in the message for the reason */
    };
    char reason[128] = "unknown error";
    (void)strerror_r(errno, reason, sizeof reason);
    size_t length = strlen(path), hidden = length > LONGEST_SHOWN ? length - LONGEST_SHOWN : 0;
    return CSRD_FAIL(error, CSRD_ERROR_FILE, "cannot %s '%s%s': %s", verb, hidden ? "..." : "",
                     path + hidden, reason);
}

csrd_status csrd_file_set_aside(const char *path, char aside[PATH_MAX], csrd_error *error)
{
    const char *dot = strrchr(path, '.');
    const int stem = (int)(dot && !strchr(dot, '/') ? (size_t)(dot - path) : strlen(path));
    struct stat unused;
    int number = 0;
    do
        if (snprintf(aside, PATH_MAX, "%.*s.old-%d%s", stem, path, ++number, path + stem) >=
            PATH_MAX)
            return errno = ENAMETOOLONG, csrd_file_failure("rename", path, error);
    while (lstat(aside, &unused) == 0);
    return rename(path, aside) == 0 ? CSRD_OK : csrd_file_failure("rename", path, error);
}

/* A link is followed, so that the file it leads to is the one replaced. */
static csrd_status choose_names(csrd_draft *draft, const char *path, csrd_error *error)
{
    CSRD_REQUIRE(path, error);
    if (!*path)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT, "path is empty");
    struct stat old;
    bool exists = stat(path, &old) == 0;
    if (exists && !S_ISREG(old.st_mode))
        return CSRD_FAIL(error, CSRD_ERROR_FILE, "cannot replace '%s': it is not a plain file",
                         path);
    if (!exists || !realpath(path, draft->path))
        (void)snprintf(draft->path, sizeof draft->path, "%s", path);
    if (snprintf(draft->partial, sizeof draft->partial, "%s.partial", draft->path) < PATH_MAX)
        return CSRD_OK;
    errno = ENAMETOOLONG;
    return csrd_file_failure("write", path, error);
}

/* Whether another writer has locked the file, or renamed it since it was opened. Some cluster file
 * systems have no locks, and there it counts as free. */
static bool is_taken(int descriptor, const char *name)
{
    struct stat opened, named;
    if (flock(descriptor, LOCK_EX | LOCK_NB) != 0)
        return errno == EWOULDBLOCK;
    return fstat(descriptor, &opened) != 0 || stat(name, &named) != 0 ||
           opened.st_ino != named.st_ino;
}

/* The draft of a file always has the same name, so that killed runs leave one stray file at
 * most. */
static csrd_status create(csrd_draft *draft, csrd_error *error)
{
    int descriptor =
        open(draft->partial, O_RDWR | O_CREAT | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC, 0666);
    if (descriptor < 0)
        return csrd_file_failure("create", draft->partial, error);
    if (is_taken(descriptor, draft->partial)) {
        (void)close(descriptor);
        return CSRD_FAIL(error, CSRD_ERROR_FILE, "something else is writing '%s' now", draft->path);
    }
    draft->descriptor = descriptor;
    struct stat old;
    if (stat(draft->path, &old) == 0) /* a private file stays private */
        (void)fchmod(descriptor, (old.st_mode & 0777) | S_IWUSR);
    return ftruncate(descriptor, 0) == 0 ? CSRD_OK : csrd_file_failure("write", draft->path, error);
}

static csrd_status join(csrd_draft *draft, csrd_error *error)
{
    draft->descriptor = open(draft->partial, O_WRONLY | O_NOFOLLOW | O_CLOEXEC);
    return draft->descriptor >= 0 ? CSRD_OK
                                  : csrd_file_failure("share rank 0's", draft->partial, error);
}

csrd_status csrd_draft_open(csrd_draft *draft, csrd_comm *comm, const char *path, csrd_error *error)
{
    draft->descriptor = -1;
    draft->comm = comm;
    CSRD_TRY_ON_ALL(comm, choose_names(draft, path, error), error);
    CSRD_TRY(csrd_comm_check_same(comm, csrd_hash_bytes(path, strlen(path)), "path", error));
    bool leads = csrd_comm_rank(comm) == 0;
    CSRD_TRY_ON_ALL(comm, leads ? create(draft, error) : CSRD_OK, error);
    return csrd_comm_agree(comm, leads ? CSRD_OK : join(draft, error), error);
}

csrd_status csrd_draft_write(const csrd_draft *draft, int64_t offset, const void *bytes,
                             int64_t size, csrd_error *error)
{
    for (int64_t done = 0; done < size;) {
        ssize_t now = pwrite(draft->descriptor, (const char *)bytes + done, (size_t)(size - done),
                             offset + done);
        if (now < 0 && errno != EINTR)
            return csrd_file_failure("write", draft->path, error);
        done += now > 0 ? now : 0;
    }
    return CSRD_OK;
}

/* Makes the new name last through a power cut. Not every file system can sync a folder, and the
 * file is whole either way. */
static void sync_folder_of(char *path)
{
    int folder = open(dirname(path), O_RDONLY | O_CLOEXEC);
    if (folder < 0)
        return;
    (void)fsync(folder);
    (void)close(folder);
}

static csrd_status publish(csrd_draft *draft, csrd_error *error)
{
    if (rename(draft->partial, draft->path) != 0)
        return csrd_file_failure("replace", draft->path, error);
    sync_folder_of(draft->partial);
    return CSRD_OK;
}

csrd_status csrd_draft_finish(csrd_draft *draft, csrd_status written, csrd_error *error)
{
    bool is_open = draft->descriptor >= 0;
    if (written == CSRD_OK && fsync(draft->descriptor) != 0)
        written = csrd_file_failure("write", draft->path, error);
    csrd_status status = csrd_comm_agree(draft->comm, written, error);
    if (is_open && csrd_comm_rank(draft->comm) == 0) {
        if (status == CSRD_OK)
            status = publish(draft, error);
        if (status != CSRD_OK)
            (void)unlink(draft->partial);
    }
    if (is_open)
        (void)close(draft->descriptor); /* last, because it holds the lock */
    return csrd_comm_agree(draft->comm, status, error);
}
