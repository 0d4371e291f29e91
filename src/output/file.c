#include "output/file.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Shares whether the root succeeded, and reports errno if it did not. */
static bool conclude(const command_context *context, bool succeeded, const char *action,
                     const char *path)
{
    if (!succeeded)
        (void)report_failure(context, "cannot %s '%s': %s", action, path, strerror(errno));
    return root_says(context, succeeded);
}

bool join_path(const command_context *context, char path[PATH_MAX], const char *folder,
               const char *name, const char *suffix)
{
    if (snprintf(path, PATH_MAX, "%s/%s%s", folder, name, suffix) < PATH_MAX)
        return true;
    (void)report_failure(context, "the folder's name is too long: '%.60s...'", folder);
    return false;
}

/* `path` ends with a slash, so it names nothing but a folder. */
static bool make_each_folder(char *path)
{
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        bool is_there = mkdir(path, 0777) == 0 || errno == EEXIST;
        *slash = '/';
        if (!is_there)
            return false;
    }
    return access(path, W_OK | X_OK) == 0;
}

bool make_folder(const command_context *context, const char *folder)
{
    char path[PATH_MAX];
    return join_path(context, path, folder, "", "") &&
           conclude(context, !context->is_root || make_each_folder(path), "write in the folder",
                    folder);
}

bool output_open(const command_context *context, output_file *file, const char *folder,
                 const char *name)
{
    if (!join_path(context, file->path, folder, name, "") ||
        !join_path(context, file->draft, folder, name, ".partial"))
        return false;
    file->stream = context->is_root ? fopen(file->draft, "w") : stdout;
    return conclude(context, file->stream != NULL, "write", file->path);
}

static bool finish(output_file *file)
{
    FILE *stream = file->stream;
    errno = EIO; /* for a failure whose own cause has been overwritten */
    bool is_whole = fflush(stream) == 0 && !ferror(stream) && fsync(fileno(stream)) == 0;
    int cause = errno;
    if (fclose(stream) == 0 && is_whole && rename(file->draft, file->path) == 0)
        return true;
    cause = is_whole ? errno : cause;
    (void)remove(file->draft);
    errno = cause;
    return false;
}

bool output_close(const command_context *context, output_file *file)
{
    return conclude(context, !context->is_root || finish(file), "write", file->path);
}
