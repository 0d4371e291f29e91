#include "support/snapshot.h"

#include "support/files.h"
#include "support/test.h"

#include <stdlib.h>
#include <sys/stat.h>

saved_bytes snapshot_of(csrd_fluid *fluid)
{
    saved_bytes taken = {0};
    assert_ok(csrd_checkpoint_get_size(fluid, &taken.size, &test_error));
    taken.bytes = malloc(taken.size);
    assert_ok(csrd_checkpoint_save_memory(fluid, taken.size, taken.bytes, &test_error));
    return taken;
}

saved_bytes snapshot_of_file(const char *path)
{
    struct stat file;
    ck_assert_msg(stat(path, &file) == 0, "there is no %s", path);
    return (saved_bytes){(unsigned char *)read_whole_file(path), (size_t)file.st_size};
}

csrd_fluid *restored_copy(csrd_fluid *fluid, int threads)
{
    saved_bytes taken = snapshot_of(fluid);
    csrd_checkpoint_options options = csrd_checkpoint_defaults();
    options.threads = threads;
    csrd_fluid *copy;
    assert_ok(csrd_checkpoint_load_memory(taken.size, taken.bytes, &options, &copy, &test_error));
    free(taken.bytes);
    return copy;
}

saved_bytes copy_of_snapshot(saved_bytes original)
{
    unsigned char *bytes = malloc(original.size);
    ck_assert(bytes);
    return (saved_bytes){memcpy(bytes, original.bytes, original.size), original.size};
}

void assert_same_snapshots(saved_bytes first, saved_bytes second)
{
    ck_assert_uint_eq(first.size, second.size);
    size_t same = 0;
    while (same < first.size &&
           first.bytes[first.size - 1 - same] == second.bytes[first.size - 1 - same])
        same++;
    ck_assert_msg(same == first.size, "the last difference is at byte %zu of %zu",
                  first.size - 1 - same, first.size);
    free(first.bytes);
    free(second.bytes);
}
