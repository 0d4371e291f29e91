#include "h5md/file.h"

#include "base/file.h"
#include "h5md/claim.h"
#include "h5md/driver.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

csrd_status csrd_h5file_shut(csrd_h5file *file, bool is_sound, csrd_error *error)
{
    const int fault = file->file >= 0 ? csrd_h5_close(file->file) : 0;
    file->file = H5I_INVALID_HID;
    errno = fault;
    if (fault)
        return csrd_file_failure("write", file->path, error);
    return is_sound ? CSRD_OK
                    : CSRD_FAIL(error, CSRD_ERROR_FILE, "HDF5 cannot write '%.400s'", file->path);
}

csrd_status csrd_h5file_in_use(const csrd_h5file *file, csrd_error *error)
{
    return CSRD_FAIL(error, CSRD_ERROR_FILE, "'%.400s' is in use: something else is writing it now",
                     file->path);
}

static csrd_status reopen(csrd_h5file *file, csrd_error *error)
{
    if (!csrd_hold_off_hdf5(file->descriptor))
        return csrd_h5file_in_use(file, error);
    const bool is_open = csrd_h5_open(file->descriptor, CSRD_H5_APPEND, &file->file);
    csrd_admit_hdf5(file->descriptor);
    (void)csrd_claim_file(file->descriptor); /* a per-process lock is lost at any close */
    if (is_open && csrd_series_open(file->file, file->layout) >= file->frames &&
        csrd_series_trim(file->file, file->layout, file->frames) && !csrd_h5_fault(file->file))
        return CSRD_OK;
    return csrd_h5file_shut(file, false, error);
}

static csrd_status check_is_named(const csrd_h5file *file, csrd_error *error)
{
    struct stat status;
    if (fstat(file->descriptor, &status) != 0)
        return csrd_file_failure("write", file->path, error);
    if (status.st_nlink == 0)
        return CSRD_FAIL(error, CSRD_ERROR_FILE,
                         "'%.400s' has been removed or replaced, so its frames would be lost",
                         file->path);
    return CSRD_OK;
}

csrd_status csrd_h5file_prepare(csrd_h5file *file, csrd_error *error)
{
    if (file->process != getpid())
        return CSRD_FAIL(error, CSRD_ERROR_STATE,
                         "'%.400s' belongs to the process that opened it, and this is a child",
                         file->path);
    file->has_failed = false;
    CSRD_TRY(check_is_named(file, error));
    return file->file >= 0 ? CSRD_OK : reopen(file, error);
}

void csrd_h5file_put(csrd_h5file *file, const csrd_series *series, int64_t first, int64_t count,
                     const void *values)
{
    if (series->dataset >= 0 && !file->has_failed)
        file->has_failed =
            !csrd_series_write(series, (csrd_span){file->frames, first, count}, values) ||
            csrd_h5_fault(file->file);
}

static void flush(csrd_h5file *file)
{
    if (!file->has_failed)
        file->has_failed = H5Fflush(file->file, H5F_SCOPE_LOCAL) < 0 || csrd_h5_fault(file->file);
}

csrd_status csrd_h5file_finish(csrd_h5file *file, int64_t step, csrd_error *error)
{
    flush(file);
    csrd_h5file_put(file, &file->layout->series[file->layout->series_count - 1], 0, 0, &step);
    flush(file);
    if (file->has_failed)
        return csrd_h5file_shut(file, false, error);
    file->frames++;
    file->last_step = step;
    return CSRD_OK;
}

void csrd_h5file_abandon(csrd_h5file *file)
{
    file->has_failed |= !csrd_series_trim(file->file, file->layout, file->frames);
    flush(file);
    if (file->has_failed)
        (void)csrd_h5file_shut(file, false, NULL);
}

csrd_status csrd_h5file_sync(csrd_h5file *file, const csrd_model *model, csrd_state_mark mark,
                             csrd_error *error)
{
    CSRD_TRY(csrd_h5file_prepare(file, error));
    file->has_failed =
        !csrd_metadata_note_angles(file->file, model) || !csrd_marks_add(file->file, mark);
    flush(file);
    if (file->has_failed)
        return csrd_h5file_shut(file, false, error);
    return fsync(file->descriptor) == 0 ? CSRD_OK : csrd_file_failure("write", file->path, error);
}

/* After a failure, opening it again drops the broken frame and makes it an ordinary file. */
void csrd_h5file_close(csrd_h5file *file)
{
    if (file->process != getpid()) { /* the claim and the frames are the parent's */
        (void)csrd_h5file_shut(file, true, NULL);
        (void)close(file->descriptor);
        return;
    }
    if (file->has_failed && file->file < 0)
        (void)reopen(file, NULL);
    else if (file->file >= 0)
        (void)csrd_series_trim(file->file, file->layout, file->frames);
    (void)csrd_h5file_shut(file, true, NULL);
    csrd_release_file(file->descriptor);
    file->descriptor = -1;
}
