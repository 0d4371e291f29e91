/* The sections of a checkpoint's description, on their way to and from the store. One may have
 * something for every cell or particle of the box, so no rank holds them all. */
#ifndef CSRD_LIB_CHECKPOINT_SECTION_H
#define CSRD_LIB_CHECKPOINT_SECTION_H

#include "checkpoint/store.h"

#define CSRD_SECTION_NAME_BYTES 32

typedef struct csrd_byte_run {
    int64_t size;
    uint32_t checksum;
} csrd_byte_run;

/* Free `archive.bytes` afterwards. */
typedef struct csrd_section_writer {
    csrd_archive archive;    /* takes the contents of the next section */
    const csrd_store *store; /* NULL if only sizes are wanted */
    csrd_byte_run sections;  /* those that are finished */
    csrd_byte_run contents;  /* what has left the archive since */
    csrd_error failure;      /* the first from the store */
} csrd_section_writer;

csrd_section_writer csrd_section_writer_for(const csrd_store *store);

/* Makes a section of what the archive has taken. */
void csrd_section_finish(csrd_section_writer *writer, const char *name);

/* Discards what the archive has taken. None of it may have been flushed. */
void csrd_section_drop(csrd_section_writer *writer);

/* This rank's result so far. */
csrd_status csrd_section_writer_status(const csrd_section_writer *writer, csrd_error *error);

typedef struct csrd_section {
    char name[CSRD_SECTION_NAME_BYTES];
    bool is_optional; /* a release that does not know it may pass over it */
    int64_t size;
} csrd_section;

/* Free `window` afterwards. */
typedef struct csrd_section_reader {
    csrd_archive archive; /* gives the contents of the section last opened */
    const csrd_store *store;
    csrd_comm *comm;
    csrd_section section; /* the one last peeked at */
    int64_t next;         /* where the next section starts, in the description */
    CSRD_LIST(unsigned char) window;
    csrd_error failure; /* the store's first error while fetching a later piece */
} csrd_section_reader;

static inline bool csrd_sections_remain(const csrd_section_reader *reader)
{
    return reader->next < reader->store->header.description_bytes;
}

/* Collective. Reads the next section's heading, and stays before it. */
csrd_status csrd_section_peek(csrd_section_reader *reader, csrd_error *error);

void csrd_section_skip(csrd_section_reader *reader);

/* Collective. Moves past the section, and fetches all its contents, or only the first piece. */
csrd_status csrd_section_open(csrd_section_reader *reader, bool in_pieces, csrd_error *error);

/* Collective. Takes this rank's result of reading the contents. A value that a module refuses is
 * the file's fault. */
csrd_status csrd_section_close(csrd_section_reader *reader, csrd_status status, csrd_error *error);

/* Fails unless the whole description has the checksum in the store's header. */
csrd_status csrd_sections_verify(const csrd_store *store, csrd_error *error);

#endif
