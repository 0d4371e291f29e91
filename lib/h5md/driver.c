#include "h5md/driver.h"

#if H5_VERSION_GE(1, 13, 0)
#include <H5FDdevelop.h>
#endif

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* SIGKILL can stop a write between two pages, so every header and index block starts a page. */
#define PAGE_BYTES 4096

/* On a bad checksum, HDF5 waits for a writer to finish: twice as long each time, and by default 100
 * times, which is for ever. */
#define READ_ATTEMPTS 2

#define LONGEST_TRANSFER ((size_t)1 << 30)

/* HDF5 leaves the numbers from 256 to 511 to drivers that are not shared. */
#define DRIVER_NUMBER 367

typedef struct disk_request {
    int descriptor;
    hid_t *handle;
} disk_request;

typedef struct disk {
    H5FD_t base;
    int descriptor, fault;
    pid_t process;
    hid_t *handle; /* its owner's, until the owner closes it */
    haddr_t allocated, size;
} disk;

static H5FD_t *open_disk(const char *name, unsigned flags, hid_t access, haddr_t limit)
{
    (void)name, (void)flags, (void)limit;
    const disk_request *given = H5Pget_driver_info(access);
    struct stat status;
    disk *self = given && fstat(given->descriptor, &status) == 0
                     ? H5allocate_memory(sizeof *self, true)
                     : NULL;
    if (!self)
        return NULL;
    self->size = (haddr_t)status.st_size;
    self->process = getpid();
    self->handle = given->handle;
    /* HDF5 may outlive the caller's descriptor. */
    self->descriptor = fcntl(given->descriptor, F_DUPFD_CLOEXEC, 0);
    if (self->descriptor >= 0)
        return &self->base;
    H5free_memory(self);
    return NULL;
}

/* After the host's H5close, the handle's number will be given to something of the host's. */
static herr_t close_disk(H5FD_t *file)
{
    const disk *self = (disk *)file;
    if (self->handle)
        *self->handle = H5I_INVALID_HID;
    (void)close(self->descriptor);
    return H5free_memory(file);
}

static herr_t query(const H5FD_t *file, unsigned long *features)
{
    (void)file;
    *features = H5FD_FEAT_SUPPORTS_SWMR_IO | H5FD_FEAT_DEFAULT_VFD_COMPATIBLE;
    return 0;
}

static haddr_t get_allocated(const H5FD_t *file, H5FD_mem_t type)
{
    (void)type;
    return ((const disk *)file)->allocated;
}

static herr_t set_allocated(H5FD_t *file, H5FD_mem_t type, haddr_t end)
{
    (void)type;
    ((disk *)file)->allocated = end;
    return 0;
}

static haddr_t get_size(const H5FD_t *file, H5FD_mem_t type)
{
    (void)type;
    return ((const disk *)file)->size;
}

static herr_t get_handle(H5FD_t *file, hid_t access, void **handle)
{
    (void)access;
    *handle = file;
    return 0;
}

/* HDF5 guesses the sizes of headers, so it may read those past the end. */
static herr_t read_disk(H5FD_t *file, H5FD_mem_t type, hid_t transfer, haddr_t at, size_t size,
                        void *buffer)
{
    (void)transfer;
    for (size_t done = 0; done < size;) {
        const size_t left = size - done;
        const ssize_t now =
            pread(((disk *)file)->descriptor, (char *)buffer + done,
                  left < LONGEST_TRANSFER ? left : LONGEST_TRANSFER, (off_t)(at + done));
        if (now == 0) {
            memset((char *)buffer + done, 0, left);
            return type == H5FD_MEM_DRAW && !((disk *)file)->fault ? -1 : 0;
        }
        if (now < 0 && errno != EINTR)
            return -1;
        done += now > 0 ? (size_t)now : 0;
    }
    return 0;
}

/* When a forked child exits, HDF5 writes out its stale copy of the parent's state. */
static bool may_write(disk *self)
{
    if (!self->fault && self->process != getpid())
        self->fault = EPERM;
    return !self->fault;
}

/* It never shortens the file. */
static herr_t cover_allocated(H5FD_t *file, hid_t transfer, hbool_t closing)
{
    (void)transfer, (void)closing;
    disk *self = (disk *)file;
    if (self->allocated <= self->size || !may_write(self))
        return 0;
    if (ftruncate(self->descriptor, (off_t)self->allocated) == 0)
        self->size = self->allocated;
    else
        self->fault = errno;
    return 0;
}

/* No header or index may point past the file's end. So after a kill, all beyond it is free. */
static herr_t write_disk(H5FD_t *file, H5FD_mem_t type, hid_t transfer, haddr_t at, size_t size,
                         const void *buffer)
{
    disk *self = (disk *)file;
    if (type != H5FD_MEM_DRAW)
        (void)cover_allocated(file, transfer, false);
    for (size_t done = 0; done < size && may_write(self);) {
        const size_t left = size - done;
        const ssize_t now =
            pwrite(self->descriptor, (const char *)buffer + done,
                   left < LONGEST_TRANSFER ? left : LONGEST_TRANSFER, (off_t)(at + done));
        self->fault = now < 0 && errno != EINTR ? errno : 0;
        done += now > 0 ? (size_t)now : 0;
    }
    if (!self->fault && at + size > self->size)
        self->size = at + size;
    return 0;
}

static const H5FD_class_t disk_class = {
#if H5_VERSION_GE(1, 13, 2)
    .version = H5FD_CLASS_VERSION,
    .value = DRIVER_NUMBER,
#endif
    .name = "libcsrd",
    .maxaddr = INT64_MAX,
    .fc_degree = H5F_CLOSE_STRONG,
    .fapl_size = sizeof(disk_request),
    .open = open_disk,
    .close = close_disk,
    .query = query,
    .get_eoa = get_allocated,
    .set_eoa = set_allocated,
    .get_eof = get_size,
    .get_handle = get_handle,
    .read = read_disk,
    .write = write_disk,
    .truncate = cover_allocated,
    .fl_map = H5FD_FLMAP_DICHOTOMY};

/* There is no cache of chunks: each value is written once. The last two properties are h5clear's.
 */
static bool set_access(hid_t list, hid_t driver, disk_request request, bool appends)
{
    hbool_t clears_mark_of_writer = appends, may_be_truncated = !appends;
    return H5Pset_driver(list, driver, &request) >= 0 &&
           H5Pset_libver_bounds(list, H5F_LIBVER_V110, H5F_LIBVER_V110) >= 0 &&
           H5Pset_metadata_read_attempts(list, READ_ATTEMPTS) >= 0 &&
           H5Pset_alignment(list, 1, PAGE_BYTES) >= 0 && H5Pset_cache(list, 0, 1, 0, 1) >= 0 &&
           H5Pset(list, "clear_status_flags", &clears_mark_of_writer) >= 0 &&
           H5Pset(list, "skip_eof_check", &may_be_truncated) >= 0;
}

bool csrd_h5_open(int descriptor, csrd_h5_access access, hid_t *handle)
{
    const char *unused_name = "/";
    const unsigned flags = access == CSRD_H5_READ ? H5F_ACC_RDONLY | H5F_ACC_SWMR_READ
                                                  : H5F_ACC_RDWR | H5F_ACC_SWMR_WRITE;
    hid_t list = H5Pcreate(H5P_FILE_ACCESS), creation = H5Pcreate(H5P_FILE_CREATE);
    hid_t driver = H5FDregister(&disk_class), file = H5I_INVALID_HID;
    if (set_access(list, driver, (disk_request){descriptor, handle}, access == CSRD_H5_APPEND) &&
        H5Pset_obj_track_times(creation, false) >= 0)
        file = access == CSRD_H5_CREATE ? H5Fcreate(unused_name, H5F_ACC_TRUNC, creation, list)
                                        : H5Fopen(unused_name, flags, list);
    H5Pclose(creation);
    H5Pclose(list);
    *handle = file;
    if (file >= 0 && (access != CSRD_H5_APPEND || H5Fincrement_filesize(file, 0) >= 0))
        return true;
    (void)csrd_h5_close(file);
    if (file < 0)
        H5FDunregister(driver);
    *handle = H5I_INVALID_HID;
    return false;
}

static disk *disk_of(hid_t file)
{
    void *handle = NULL;
    return H5Fget_vfd_handle(file, H5P_DEFAULT, &handle) >= 0 ? handle : NULL;
}

int csrd_h5_fault(hid_t file)
{
    const disk *self = disk_of(file);
    return self ? self->fault : 0;
}

bool csrd_h5_is_truncated(hid_t file)
{
    const disk *self = disk_of(file);
    return self && self->allocated > self->size;
}

int csrd_h5_close(hid_t file)
{
    unsigned intent = 0;
    const bool is_flushed = H5Fget_intent(file, &intent) >= 0 &&
                            (!(intent & H5F_ACC_RDWR) || H5Fflush(file, H5F_SCOPE_LOCAL) >= 0);
    const int fault = csrd_h5_fault(file);
    disk *self = disk_of(file);
    const hid_t driver = self ? self->base.driver_id : H5I_INVALID_HID;
    if (self)
        self->handle = NULL;
    const bool is_closed = H5Fclose(file) >= 0;
    H5FDunregister(driver); /* only now, because HDF5 uses it after giving up its own hold */
    return fault ? fault : is_flushed && is_closed ? 0 : EIO;
}
