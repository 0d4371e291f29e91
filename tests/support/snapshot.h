/* Checkpoints in memory, for tests. Any fault fails the test. */
#ifndef TESTS_SUPPORT_SNAPSHOT_H
#define TESTS_SUPPORT_SNAPSHOT_H

#include <csrd/checkpoint.h>

/* Free `bytes` when done. */
typedef struct saved_bytes {
    unsigned char *bytes;
    size_t size;
} saved_bytes;

saved_bytes snapshot_of(csrd_fluid *fluid);
saved_bytes snapshot_of_file(const char *path);
saved_bytes copy_of_snapshot(saved_bytes original);

/* A new fluid from a checkpoint of this one, with its attachments unclaimed. */
csrd_fluid *restored_copy(csrd_fluid *fluid, int threads);

/* Asserts that they have the same bytes, and frees both. */
void assert_same_snapshots(saved_bytes first, saved_bytes second);

#endif
