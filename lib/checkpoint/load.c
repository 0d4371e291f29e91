/* Loading from a file or from memory. Nothing that is read is trusted. */
#include "checkpoint/description.h"
#include "checkpoint/store.h"
#include "force/force.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

/* The release since which bodies feel a uniform force. An earlier run goes on without that. */
#define FIRST_TO_PUSH_BODIES 10200

#define FREE_CELLS (INT64_C(1) << 20)
#define CELLS_A_PARTICLE 16

csrd_checkpoint_options csrd_checkpoint_defaults(void)
{
    return (csrd_checkpoint_options){0};
}

static csrd_status open_file(csrd_store *store, const char *path, csrd_error *error)
{
    CSRD_REQUIRE(path, error);
    struct stat file;
    store->path = path;
    store->descriptor = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC); /* never wait for a pipe */
    if (store->descriptor < 0 || fstat(store->descriptor, &file) != 0)
        return csrd_file_failure("read", path, error);
    if (!S_ISREG(file.st_mode))
        return CSRD_FAIL(error, CSRD_ERROR_FILE, "cannot read '%s': it is not a plain file", path);
    store->size = file.st_size;
    return CSRD_OK;
}

static csrd_status verify_description(csrd_store *store, csrd_error *error)
{
    unsigned char start[CSRD_HEADER_BYTES] = {0};
    CSRD_TRY(csrd_store_read(
        store, 0, start, store->size < CSRD_HEADER_BYTES ? store->size : CSRD_HEADER_BYTES, error));
    csrd_crc_init(&store->crc);
    CSRD_TRY(csrd_header_decode(&store->header, &store->crc, start, store->size, error));
    return csrd_sections_verify(store, error);
}

static csrd_status check_options(const csrd_checkpoint_options *options, csrd_error *error)
{
    CSRD_CHECK_RESERVED(options, error);
    return csrd_check_integer("most_cells", options->most_cells, 0, INT64_MAX, error);
}

/* Checks that all ranks read the same description. There is no fluid yet, so this uses a channel of
 * its own. */
static csrd_status agree_on_description(const csrd_store *store, csrd_comm *comm, csrd_status read,
                                        csrd_checkpoint_options *options, csrd_error *error)
{
    const csrd_header *header = &store->header;
    if (read == CSRD_OK)
        read = check_options(options, error);
    CSRD_TRY_ON_ALL(comm, read, error);
    if (options->most_cells == 0)
        options->most_cells = FREE_CELLS + CELLS_A_PARTICLE * header->particles;
    uint64_t hash = csrd_mix((uint64_t)store->size) + header->description_checksum;
    CSRD_TRY(csrd_comm_check_same(comm, hash, "the checkpoint", error));
    return csrd_comm_check_same(comm, (uint64_t)options->most_cells, "most_cells", error);
}

static csrd_status restore(csrd_store *store, csrd_status opened, csrd_checkpoint_options options,
                           csrd_fluid **fluid, csrd_error *error)
{
    csrd_comm *comm = NULL;
    CSRD_TRY(csrd_comm_open(options.decomposition, &comm, error));
    csrd_status status = opened == CSRD_OK ? verify_description(store, error) : opened;
    status = agree_on_description(store, comm, status, &options, error);
    csrd_section_reader reader = {.store = store, .comm = comm};
    if (status == CSRD_OK)
        status = csrd_description_read(&reader, &options, fluid, error);
    if (status == CSRD_OK && store->header.release < FIRST_TO_PUSH_BODIES)
        csrd_forces_spare_bodies(*fluid);
    CSRD_FREE_LIST(&reader.window);
    if (comm)
        comm->close(comm);
    /* Particles come last, so that they are checked against the walls, and restoring a body does
     * not push them aside. */
    return status == CSRD_OK ? csrd_store_read_particles(store, *fluid, error) : status;
}

/* `opened` is this rank's result of finding the bytes. */
static csrd_status load(csrd_store *store, csrd_status opened,
                        const csrd_checkpoint_options *options, csrd_fluid **fluid,
                        csrd_error *error)
{
    if (!fluid)
        opened = CSRD_FAIL(error, CSRD_ERROR_ARGUMENT, "fluid is NULL");
    csrd_fluid *made = NULL;
    csrd_status status =
        restore(store, opened, options ? *options : csrd_checkpoint_defaults(), &made, error);
    if (fluid)
        *fluid = status == CSRD_OK ? made : NULL;
    if (status != CSRD_OK)
        csrd_fluid_destroy(made);
    if (status != CSRD_ERROR_FORMAT || !error)
        return status;
    const csrd_error cause = *error;
    if (store->path)
        return CSRD_FAIL(error, status, "cannot load '%.200s': %s", store->path, cause.message);
    return CSRD_FAIL(error, status, "cannot load the checkpoint: %s", cause.message);
}

csrd_status csrd_checkpoint_load(const char *path, const csrd_checkpoint_options *options,
                                 csrd_fluid **fluid, csrd_error *error)
{
    csrd_store store = {.descriptor = -1};
    csrd_status status = load(&store, open_file(&store, path, error), options, fluid, error);
    if (store.descriptor >= 0)
        (void)close(store.descriptor);
    return status;
}

static csrd_status open_memory(csrd_store *store, size_t size, const void *bytes, csrd_error *error)
{
    CSRD_REQUIRE(bytes, error);
    if (size > PTRDIFF_MAX)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT, "size is %zu, more than memory can hold",
                         size);
    store->source = bytes;
    store->size = (int64_t)size;
    return CSRD_OK;
}

csrd_status csrd_checkpoint_load_memory(size_t size, const void *bytes,
                                        const csrd_checkpoint_options *options, csrd_fluid **fluid,
                                        csrd_error *error)
{
    csrd_store store = {0};
    return load(&store, open_memory(&store, size, bytes, error), options, fluid, error);
}
