#include "run/observables.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define BLOCK_BYTES 65536

static const char *const columns[ROW_COLUMNS] = {
    "step", "time", "temperature", "energy", "momentum_x", "momentum_y", "momentum_z"};

int observables_add_row(simulation *s)
{
    csrd_totals totals;
    csrd_error error;
    if (csrd_fluid_get_totals(s->fluid, &totals, &error))
        return report_error(s->context, &error);
    const double step = (double)csrd_fluid_step_number(s->fluid), *p = totals.momentum;
    const double row[ROW_COLUMNS] = {
        step, step * s->shared.model.dt, totals.temperature, totals.energy, p[0], p[1], p[2]};
    void *place = csrd_list_extend(&s->table.unsaved, 1, sizeof row);
    if (place)
        memcpy(place, row, sizeof row);
    return check_allocated(s->context, s->fluid, place != NULL);
}

/* Whether the file starts with what the checkpoint knows. */
static bool starts_as_saved(const char *path, const run_table *table)
{
    FILE *file = fopen(path, "re");
    if (!file)
        return false;
    csrd_crc crc;
    csrd_crc_init(&crc);
    unsigned char block[BLOCK_BYTES];
    uint32_t checksum = 0;
    size_t left = (size_t)table->bytes;
    for (size_t now; (now = fread(block, 1, left < BLOCK_BYTES ? left : BLOCK_BYTES, file)) > 0;
         left -= now)
        checksum = csrd_crc_of(&crc, checksum, block, (int64_t)now);
    (void)fclose(file);
    return left == 0 && checksum == table->checksum;
}

static bool start_anew(simulation *s, const char *path)
{
    char aside[PATH_MAX];
    csrd_error error;
    s->table.bytes = s->table.checksum = 0;
    if (!s->context->is_root)
        return true;
    if (access(path, F_OK) != 0)
        report_warning(s->context, "'%s' is missing, so a new table goes on without its rows",
                       path);
    else if (csrd_file_set_aside(path, aside, &error) == CSRD_OK)
        report_warning(s->context,
                       "'%s' has been changed. It is kept as '%s', and a new table goes on", path,
                       strrchr(aside, '/') + 1);
    else
        return !report_error(s->context, &error);
    return true;
}

int observables_rewind(simulation *s)
{
    char path[PATH_MAX];
    if (!join_path(s->context, path, s->folder, OBSERVABLES_NAME, ""))
        return EXIT_FAILED;
    const bool goes_on = !s->context->is_root || s->table.bytes == 0 ||
                         (starts_as_saved(path, &s->table) && truncate(path, s->table.bytes) == 0);
    return root_says(s->context, goes_on) || root_says(s->context, start_anew(s, path))
               ? EXIT_OK
               : EXIT_FAILED;
}

/* Every rank keeps the count and the checksum, but only the root has a file. */
static void add_cell(run_table *table, const csrd_crc *crc, FILE *file, const char *text,
                     int column)
{
    char cell[sizeof(csrd_numeral) + 1];
    const int length =
        snprintf(cell, sizeof cell, "%s%c", text, column + 1 < ROW_COLUMNS ? ',' : '\n');
    table->bytes += length;
    table->checksum = csrd_crc_of(crc, (uint32_t)table->checksum, (unsigned char *)cell, length);
    if (file)
        (void)fputs(cell, file);
}

static void add_rows(run_table *table, FILE *file)
{
    csrd_crc crc;
    csrd_crc_init(&crc);
    const bool is_new = table->bytes == 0;
    for (int column = 0; is_new && column < ROW_COLUMNS; column++)
        add_cell(table, &crc, NULL, columns[column], column);
    const double *values = table->unsaved.items;
    for (int64_t i = 0; i < table->unsaved.count * ROW_COLUMNS; i++)
        add_cell(table, &crc, file, csrd_numeral_of_real(values[i], "").text,
                 (int)(i % ROW_COLUMNS));
    table->unsaved.count = 0;
}

/* A failure leaves no half of a row. */
static csrd_status append(simulation *s, const char *path, csrd_error *error)
{
    const csrd_fluid_options options = fluid_options_of(s->context, &s->shared);
    const csrd_table header = {0, ROW_COLUMNS, .names = columns};
    if (s->table.bytes == 0 &&
        csrd_output_table(&header, path, &options, s->record.parameters, error) != CSRD_OK)
        return error->status;
    struct stat before;
    FILE *file = stat(path, &before) == 0 ? fopen(path, "ae") : NULL;
    if (!file)
        return csrd_file_failure("write", path, error);
    add_rows(&s->table, file);
    const bool is_written = fflush(file) == 0 && !ferror(file) && fsync(fileno(file)) == 0;
    const csrd_status status = is_written ? CSRD_OK : csrd_file_failure("write", path, error);
    (void)fclose(file);
    if (!is_written)
        (void)!truncate(path, before.st_size);
    return status;
}

int observables_save(simulation *s)
{
    char path[PATH_MAX];
    struct stat file;
    if (!join_path(s->context, path, s->folder, OBSERVABLES_NAME, ""))
        return EXIT_FAILED;
    const bool is_as_left = !s->context->is_root || s->table.bytes == 0 ||
                            (stat(path, &file) == 0 && file.st_size == s->table.bytes);
    if (!root_says(s->context, is_as_left) && !root_says(s->context, start_anew(s, path)))
        return EXIT_FAILED;
    csrd_error error;
    csrd_status status = CSRD_OK;
    if (s->context->is_root)
        status = append(s, path, &error);
    else
        add_rows(&s->table, NULL);
    return csrd_fluid_agree(s->fluid, status, &error) == CSRD_OK
               ? EXIT_OK
               : report_failure(s->context, "%s", error.message);
}
