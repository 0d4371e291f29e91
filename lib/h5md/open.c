/* Starting a file, resuming one, and recovering from one that cannot be resumed. */
#include "h5md/file.h"

#include "base/file.h"
#include "h5md/claim.h"
#include "h5md/driver.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#define COPIED_AT_ONCE 512 /* particles */

/* Frames are copied only if the disk has this many times their file's size free, so that the copy
 * does not take the room that the run needs. */
#define ROOM_FOR_COPY 3

/* It leaves the descriptor at -1, with errno set, if the file cannot be opened. */
static csrd_status claim(csrd_h5file *file, int flags, csrd_error *error)
{
    csrd_release_file(file->descriptor);
    file->descriptor = open(file->path, flags | O_NONBLOCK | O_CLOEXEC);
    if (file->descriptor >= 0 &&
        !(csrd_claim_file(file->descriptor) && csrd_hold_off_hdf5(file->descriptor)))
        return csrd_h5file_in_use(file, error);
    return CSRD_OK;
}

/* Looking at an old file ----------------------------------------------------------------------- */

/* Opens the file to read, if it belongs to this fluid, and sets `frames` to its number of rows. */
static csrd_status inspect(csrd_h5file *file, const csrd_metadata *metadata, csrd_error *error)
{
    const bool has_options = csrd_h5_open(file->descriptor, CSRD_H5_READ, &file->file) &&
                             H5Lexists(file->file, "parameters", H5P_DEFAULT) > 0;
    const char *difference = has_options ? csrd_metadata_difference(file->file, metadata) : NULL;
    if (difference)
        return CSRD_FAIL(error, CSRD_ERROR_FORMAT, "cannot resume '%.400s': it has another %s",
                         file->path, difference);
    file->frames = has_options ? csrd_series_open(file->file, file->layout) : -1;
    if (file->frames < 0)
        return CSRD_FAIL(error, CSRD_ERROR_FORMAT,
                         "cannot resume '%.400s': it is damaged or not from libcsrd", file->path);
    file->layout->turn = csrd_metadata_stored_turn(file->file);
    return CSRD_OK;
}

/* Checks the frames up to `step`, and counts them as the file's. */
static csrd_status keep_frames(csrd_h5file *file, int64_t step, bool *has_later, csrd_error *error)
{
    if (csrd_h5_is_truncated(file->file))
        return CSRD_FAIL(error, CSRD_ERROR_FORMAT, "'%.400s' is damaged: its end is missing",
                         file->path);
    int64_t kept = 0;
    for (; kept < file->frames; kept++) {
        const int64_t next = csrd_series_step(file->layout, kept);
        *has_later = next > step;
        if (next > step || (next < 0 && kept == file->frames - 1))
            break;
        if (next <= file->last_step || !csrd_series_can_read(file->layout, kept, false))
            return CSRD_FAIL(error, CSRD_ERROR_FORMAT, "frame %" PRId64 " of '%.400s' is damaged",
                             kept, file->path);
        file->last_step = next;
    }
    /* Truncating and appending use the chunk index of the later frames, so that must be sound. */
    for (int64_t later = kept; later < file->frames; later++)
        if (!csrd_series_can_read(file->layout, later, false))
            return CSRD_FAIL(error, CSRD_ERROR_FORMAT, "frame %" PRId64 " of '%.400s' is damaged",
                             later, file->path);
    file->frames = kept;
    return CSRD_OK;
}

/* Whether the fluid is in a state that the file's run passed through, once it was under way. A job
 * that has lost its checkpoint starts from the first frame's state, or before it. */
static bool has_come_from_file(const csrd_h5file *file, const csrd_metadata *metadata)
{
    const csrd_state_mark mark = metadata->mark;
    return file->frames > 0 && csrd_series_step(file->layout, 0) < mark.step &&
           (csrd_marks_have(file->file, mark) ||
            (file->last_step == mark.step &&
             csrd_series_have_totals(file->layout, file->frames - 1, &metadata->totals)));
}

/* Making a new one ----------------------------------------------------------------------------- */

static csrd_status copy_frame(csrd_h5file *made, const csrd_layout *old, int64_t frame,
                              int64_t step, csrd_error *error)
{
    for (int i = 0; i + 1 < old->series_count; i++) {
        const csrd_series *from = &old->series[i];
        for (int64_t first = 0; from->dataset >= 0 && (first == 0 || first < from->count);
             first += COPIED_AT_ONCE) {
            double values[4 * COPIED_AT_ONCE];
            const int64_t left = from->count - first,
                          count = left < COPIED_AT_ONCE ? left : COPIED_AT_ONCE;
            if (!csrd_series_read(from, (csrd_span){frame, first, count}, values))
                return CSRD_OK; /* the next frame takes its place */
            csrd_h5file_put(made, &made->layout->series[i], first, count, values);
        }
    }
    return csrd_h5file_finish(made, step, error);
}

static csrd_status copy_frames(csrd_h5file *made, const csrd_h5file *old, int64_t step,
                               csrd_error *error)
{
    for (int64_t frame = 0; frame < old->frames; frame++) {
        const int64_t next = csrd_series_step(old->layout, frame);
        if (next > made->last_step && next <= step &&
            csrd_series_can_read(old->layout, frame, true))
            CSRD_TRY(copy_frame(made, old->layout, frame, next, error));
    }
    return csrd_h5file_shut(made, csrd_series_trim(made->file, made->layout, made->frames), error);
}

/* Writes the draft, with any frames to be copied from `file`, and sets `file->frames` to the number
 * that the draft has. */
static csrd_status fill_draft(csrd_h5file *file, const csrd_draft *draft,
                              const csrd_metadata *metadata, int64_t step, csrd_error *error)
{
    csrd_layout layout = *file->layout;
    layout.series = csrd_allocate(layout.series_count, sizeof *layout.series);
    if (!layout.series)
        return CSRD_FAIL_MEMORY(error, "a trajectory");
    for (int i = 0; i < layout.series_count; i++) {
        layout.series[i] = file->layout->series[i];
        layout.series[i].is_optional &= file->frames > 0;
    }
    csrd_h5file made = {&layout, .last_step = -1};
    memcpy(made.path, file->path, sizeof made.path);
    const csrd_status status = csrd_h5_open(draft->descriptor, CSRD_H5_CREATE, &made.file) &&
                                       csrd_metadata_write(made.file, metadata, &layout)
                                   ? copy_frames(&made, file, step, error)
                                   : csrd_h5file_shut(&made, false, error);
    file->frames = made.frames;
    file->last_step = made.last_step;
    free(layout.series);
    return status;
}

/* Puts a new file at the path. The old one is lost, unless there is room for its name in `aside`.
 */
static csrd_status build(csrd_h5file *file, const csrd_metadata *metadata, int64_t step,
                         char *aside, csrd_error *error)
{
    csrd_draft draft;
    csrd_status status = csrd_draft_open(&draft, NULL, file->path, error);
    if (status == CSRD_OK && metadata->options.mode == CSRD_H5MD_NEW &&
        access(file->path, F_OK) == 0)
        status =
            CSRD_FAIL(error, CSRD_ERROR_FILE,
                      "'%.400s' exists; set the mode to resume it or to replace it", file->path);
    if (status == CSRD_OK)
        status = fill_draft(file, &draft, metadata, step, error);
    if (status == CSRD_OK && aside)
        status = csrd_file_set_aside(draft.path, aside, error);
    (void)csrd_h5file_shut(file, true, NULL);
    CSRD_TRY(csrd_draft_finish(&draft, status, error));
    CSRD_TRY(claim(file, O_RDWR, error));
    return file->descriptor >= 0 ? CSRD_OK : csrd_file_failure("open", file->path, error);
}

/* Resuming ------------------------------------------------------------------------------------- */

static bool has_room_for_copy(int descriptor)
{
    struct stat file;
    struct statvfs disk;
    return fstat(descriptor, &file) == 0 && fstatvfs(descriptor, &disk) == 0 &&
           (double)disk.f_bavail * (double)disk.f_frsize > ROOM_FOR_COPY * (double)file.st_size;
}

/* A quota can stop the copy even on an empty disk. */
static csrd_status recover(csrd_h5file *file, const csrd_metadata *metadata, int64_t step,
                           const csrd_error *cause, csrd_error *error)
{
    char aside[PATH_MAX] = "";
    const bool copies = file->frames > 0 && has_room_for_copy(file->descriptor);
    if (!copies || build(file, metadata, step, aside, error) != CSRD_OK) {
        file->frames = 0;
        CSRD_TRY(build(file, metadata, step, *aside ? NULL : aside, error));
    }
    const char *slash = strrchr(aside, '/');
    (void)snprintf(file->warning, sizeof file->warning,
                   "%s. It is kept as '%.255s', and a new file goes on with %" PRId64
                   " of its frames",
                   cause->message, slash ? slash + 1 : aside, file->frames);
    return CSRD_OK;
}

static csrd_status part_from_later_frames(csrd_h5file *file, const csrd_metadata *metadata,
                                          int64_t step, csrd_error *error)
{
    csrd_error cause;
    (void)CSRD_FAIL(&cause, CSRD_ERROR_STATE,
                    "'%.300s' goes on after step %" PRId64
                    ", where the fluid is, and may be of another run",
                    file->path, step);
    if (csrd_series_step(file->layout, 0) >= step)
        file->frames = 0;
    return recover(file, metadata, step, &cause, error);
}

static csrd_status resume(csrd_h5file *file, const csrd_metadata *metadata, int64_t step,
                          csrd_error *error)
{
    const bool recovers = metadata->options.mode == CSRD_H5MD_RECOVER;
    CSRD_TRY(claim(file, O_RDWR, error));
    if (file->descriptor < 0 && !(recovers && errno == ENOENT))
        return csrd_file_failure("resume", file->path, error);
    if (file->descriptor < 0) {
        (void)snprintf(file->warning, sizeof file->warning,
                       "'%.400s' is missing, so a new file goes on without its frames", file->path);
        return build(file, metadata, step, NULL, error);
    }
    csrd_error cause;
    bool has_later = false;
    if (inspect(file, metadata, &cause) != CSRD_OK ||
        keep_frames(file, step, &has_later, &cause) != CSRD_OK)
        return recovers ? recover(file, metadata, step, &cause, error)
                        : CSRD_FAIL(error, cause.status, "%s", cause.message);
    if (has_later && !has_come_from_file(file, metadata))
        return part_from_later_frames(file, metadata, step, error);
    if (file->frames > 0 && file->last_step == step &&
        !csrd_marks_have(file->file, metadata->mark) &&
        !csrd_series_have_totals(file->layout, file->frames - 1, &metadata->totals))
        (void)snprintf(file->warning, sizeof file->warning,
                       "'%.400s' ends at the fluid's step but not in its state, so the new frames "
                       "may follow those of another run",
                       file->path);
    if (recovers && file->frames > 0 && step - file->last_step > metadata->options.every)
        (void)snprintf(file->warning, sizeof file->warning,
                       "'%.400s' ends at step %" PRId64
                       ", so it lacks the frames up to step %" PRId64,
                       file->path, file->last_step, step);
    return csrd_h5file_shut(file, true, error);
}

csrd_status csrd_h5file_open(csrd_h5file *file, const char *path, const csrd_metadata *metadata,
                             int64_t step, csrd_error *error)
{
    *file = (csrd_h5file){metadata->layout, .descriptor = -1, .file = H5I_INVALID_HID,
                          .process = getpid(), .last_step = -1};
    if (snprintf(file->path, sizeof file->path, "%s", path) >= PATH_MAX)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT, "path is longer than %d bytes", PATH_MAX - 1);
    csrd_status status = metadata->options.mode >= CSRD_H5MD_RESUME
                             ? resume(file, metadata, step, error)
                             : claim(file, O_RDONLY, error);
    if (status == CSRD_OK && metadata->options.mode < CSRD_H5MD_RESUME)
        status = build(file, metadata, step, NULL, error);
    if (status == CSRD_OK)
        return csrd_h5file_prepare(file, error);
    (void)csrd_h5file_shut(file, true, NULL);
    return status;
}
