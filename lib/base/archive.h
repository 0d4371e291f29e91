/* Numbers as little-endian bytes, for checkpoints.
 *
 * The same calls write and read, so one function describes a stored struct in both directions. A
 * failure is remembered, and later reads give zeros: check once, with csrd_archive_status. */
#ifndef CSRD_LIB_ARCHIVE_H
#define CSRD_LIB_ARCHIVE_H

#include "base/memory.h"
#include "base/sum.h"

#define CSRD_ARCHIVE_PIECE 16384 /* bytes */

/* All zeros is an empty archive for writing; free its `bytes` afterwards. */
typedef struct csrd_archive {
    csrd_list bytes;             /* written so far */
    const unsigned char *unread; /* NULL when writing */
    size_t left;                 /* bytes to read; check sizes against it before allocating */
    bool failed;

    /* For contents that are too long to hold, and otherwise zero. */
    void (*drain)(struct csrd_archive *self);  /* takes `bytes` away */
    size_t unfetched;                          /* those of `left` that are not at `unread` yet */
    void (*refill)(struct csrd_archive *self); /* fetches a piece that starts with the unread */
} csrd_archive;

/* Whoever writes something for each cell or particle calls this often, so that it does not pile up.
 */
static inline void csrd_archive_flush(csrd_archive *archive)
{
    if (archive->drain && archive->bytes.count >= CSRD_ARCHIVE_PIECE)
        archive->drain(archive);
}

/* Each value takes 8 bytes, but a sum takes 16, and two floats share 8. */
void csrd_archive_word(csrd_archive *archive, uint64_t *value);
void csrd_archive_integers(csrd_archive *archive, int64_t *values, int64_t count);
void csrd_archive_reals(csrd_archive *archive, double *values, int64_t count);
void csrd_archive_sums(csrd_archive *archive, csrd_sum *values, int64_t count);
void csrd_archive_floats(csrd_archive *archive, float *values, int64_t count);
void csrd_archive_flag(csrd_archive *archive, bool *value);

/* Each takes from 1 to 5 bytes: 2n, or −2n − 1 if n is negative, in LEB128. */
void csrd_archive_small_integers(csrd_archive *archive, int32_t *values, int64_t count);

/* For an int or an enum: stores `value` and returns it, or returns the one read. */
int csrd_archive_int(csrd_archive *archive, int value);

csrd_status csrd_archive_status(const csrd_archive *archive, csrd_error *error);

/* Reads `count` doubles into a new array, unless the archive is too short to hold them. A message
 * calls them `name`. */
csrd_status csrd_archive_read_table(csrd_archive *archive, int64_t count, const char *name,
                                    double **table, csrd_error *error);

#endif
