#include "checkpoint/section.h"

#include <stdio.h>
#include <string.h>

/* A section starts with its name, padded with zeros, a flag and the size of its contents. */
enum {
    NAME_BYTES = CSRD_SECTION_NAME_BYTES,
    IS_OPTIONAL = NAME_BYTES,
    SIZE = IS_OPTIONAL + CSRD_WORD_BYTES,
    HEADING_BYTES = SIZE + CSRD_WORD_BYTES
};

static csrd_status report(const csrd_error *failure, csrd_error *error)
{
    return CSRD_FAIL(error, failure->status, "%s", failure->message);
}

static int64_t piece_of(int64_t size)
{
    return size < CSRD_ARCHIVE_PIECE ? size : CSRD_ARCHIVE_PIECE;
}

/* Writing -------------------------------------------------------------------------------------- */

/* Appends bytes to a `run` that begins at `start` in the description. */
static void append(csrd_section_writer *writer, int64_t start, csrd_byte_run *run,
                   const unsigned char *bytes, int64_t size)
{
    if (writer->store && size > 0 && writer->failure.status == CSRD_OK) {
        run->checksum = csrd_crc_of(&writer->store->crc, run->checksum, bytes, size);
        (void)csrd_store_write(writer->store, CSRD_HEADER_BYTES + start + run->size, bytes, size,
                               &writer->failure);
    }
    run->size += size;
}

static void drain(csrd_archive *archive)
{
    csrd_section_writer *writer = (csrd_section_writer *)archive;
    append(writer, writer->sections.size + HEADING_BYTES, &writer->contents, archive->bytes.items,
           archive->bytes.count);
    archive->bytes.count = 0;
}

csrd_section_writer csrd_section_writer_for(const csrd_store *store)
{
    return (csrd_section_writer){.archive.drain = drain, .store = store};
}

void csrd_section_finish(csrd_section_writer *writer, const char *name)
{
    drain(&writer->archive);
    const csrd_byte_run contents = writer->contents;
    unsigned char heading[HEADING_BYTES] = {0};
    (void)snprintf((char *)heading, NAME_BYTES, "%s", name);
    csrd_word_put(heading + SIZE, (uint64_t)contents.size);
    csrd_byte_run *all = &writer->sections;
    append(writer, 0, all, heading, sizeof heading);
    all->checksum = csrd_crc_join(all->checksum, contents.checksum, contents.size);
    all->size += contents.size;
    writer->contents = (csrd_byte_run){0};
}

void csrd_section_drop(csrd_section_writer *writer)
{
    writer->archive.bytes.count = 0;
}

csrd_status csrd_section_writer_status(const csrd_section_writer *writer, csrd_error *error)
{
    return writer->failure.status != CSRD_OK ? report(&writer->failure, error)
                                             : csrd_archive_status(&writer->archive, error);
}

/* Reading -------------------------------------------------------------------------------------- */

static csrd_status fetch(const csrd_store *store, int64_t start, void *bytes, int64_t size,
                         csrd_error *error)
{
    return csrd_store_read(store, CSRD_HEADER_BYTES + start, bytes, size, error);
}

csrd_status csrd_sections_verify(const csrd_store *store, csrd_error *error)
{
    const int64_t size = store->header.description_bytes;
    unsigned char piece[CSRD_ARCHIVE_PIECE];
    uint32_t checksum = 0;
    for (int64_t done = 0; done < size; done += CSRD_ARCHIVE_PIECE) {
        CSRD_TRY(fetch(store, done, piece, piece_of(size - done), error));
        checksum = csrd_crc_of(&store->crc, checksum, piece, piece_of(size - done));
    }
    if (checksum != store->header.description_checksum)
        return CSRD_FAIL(error, CSRD_ERROR_FORMAT,
                         "it is damaged: its description fails its checksum");
    return CSRD_OK;
}

/* Names go into messages, so they must be plain text. */
static bool is_name(const char name[NAME_BYTES])
{
    int length = 0;
    while (length < NAME_BYTES - 1 && name[length] >= ' ' && name[length] <= '~')
        length++;
    return length > 0 && name[length] == 0;
}

csrd_status csrd_section_peek(csrd_section_reader *reader, csrd_error *error)
{
    csrd_section *section = &reader->section;
    const int64_t room = reader->store->header.description_bytes - reader->next - HEADING_BYTES;
    unsigned char heading[HEADING_BYTES] = {0};
    if (room >= 0)
        CSRD_TRY_ON_ALL(reader->comm,
                        fetch(reader->store, reader->next, heading, HEADING_BYTES, error), error);
    if (room < 0 || csrd_word_get(heading + SIZE) > (uint64_t)room)
        return CSRD_FAIL(error, CSRD_ERROR_FORMAT, "a section claims more bytes than there are");
    memcpy(section->name, heading, NAME_BYTES);
    if (!is_name(section->name))
        return CSRD_FAIL(error, CSRD_ERROR_FORMAT, "a section has no readable name");
    section->is_optional = csrd_word_get(heading + IS_OPTIONAL) == 1;
    section->size = (int64_t)csrd_word_get(heading + SIZE);
    return CSRD_OK;
}

void csrd_section_skip(csrd_section_reader *reader)
{
    reader->next += HEADING_BYTES + reader->section.size;
}

/* Puts the next `size` unread bytes into the window. */
static csrd_status fill_window(csrd_section_reader *reader, int64_t size, csrd_error *error)
{
    csrd_archive *archive = &reader->archive;
    archive->unread = reader->window.items;
    archive->unfetched = archive->left - (size_t)size;
    return fetch(reader->store, reader->next - (int64_t)archive->left, reader->window.items, size,
                 error);
}

static void refill(csrd_archive *archive)
{
    csrd_section_reader *reader = (csrd_section_reader *)archive;
    archive->failed |=
        fill_window(reader, piece_of((int64_t)archive->left), &reader->failure) != CSRD_OK;
}

csrd_status csrd_section_open(csrd_section_reader *reader, bool in_pieces, csrd_error *error)
{
    const int64_t size = in_pieces ? piece_of(reader->section.size) : reader->section.size;
    csrd_section_skip(reader);
    reader->archive = (csrd_archive){.left = (size_t)reader->section.size, .refill = refill};
    const csrd_status status = CSRD_RESERVE(&reader->window, size)
                                   ? fill_window(reader, size, error)
                                   : CSRD_FAIL_MEMORY(error, "a checkpoint");
    return csrd_comm_agree(reader->comm, status, error);
}

static csrd_status check_all_read(const csrd_archive *contents, csrd_error *error)
{
    CSRD_TRY(csrd_archive_status(contents, error));
    if (contents->left > 0)
        return CSRD_FAIL(error, CSRD_ERROR_FORMAT, "%zu bytes are left over", contents->left);
    return CSRD_OK;
}

csrd_status csrd_section_close(csrd_section_reader *reader, csrd_status status, csrd_error *error)
{
    if (reader->failure.status != CSRD_OK)
        status = report(&reader->failure, error);
    if (status == CSRD_OK)
        status = check_all_read(&reader->archive, error);
    status = csrd_comm_agree(reader->comm, status, error);
    if (status == CSRD_OK || status == CSRD_ERROR_MEMORY || status == CSRD_ERROR_COMMUNICATION ||
        status == CSRD_ERROR_FILE)
        return status;
    csrd_error cause = error ? *error : (csrd_error){0};
    return CSRD_FAIL(error, CSRD_ERROR_FORMAT, "in its section '%s', %s", reader->section.name,
                     cause.message);
}
