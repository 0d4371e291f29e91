#include "output/csv.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define BUFFERED_BYTES 65536

typedef struct record_name {
    char text[PATH_MAX + sizeof ".json"];
} record_name;

/* NAME.json beside NAME.csv, unless that is the user's own: then NAME.csv.json, now and later. */
static csrd_status name_record(const char *table, record_name *name, csrd_error *error)
{
    const char *suffix = strrchr(table, '.');
    const bool has_table = access(table, F_OK) == 0;
    (void)snprintf(name->text, sizeof name->text, "%s.json", table);
    if (suffix && strcmp(suffix, ".csv") == 0 &&
        !(access(name->text, F_OK) == 0 && csrd_record_may_replace(name->text, true))) {
        record_name usual;
        (void)snprintf(usual.text, sizeof usual.text, "%.*s.json", (int)(suffix - table), table);
        if (csrd_record_may_replace(usual.text, has_table))
            *name = usual;
    }
    if (csrd_record_may_replace(name->text, true))
        return CSRD_OK;
    return CSRD_FAIL(error, CSRD_ERROR_FILE,
                     "the table's record would replace '%.300s', which is not one; give the table "
                     "another name",
                     name->text);
}

csrd_status csrd_csv_open(csrd_csv *csv, const char *path, const csrd_record *record,
                          csrd_error *error)
{
    *csv = (csrd_csv){.table.descriptor = -1, .record.descriptor = -1};
    CSRD_TRY(csrd_record_write(record, &csv->text, error));
    CSRD_TRY(csrd_draft_open(&csv->table, NULL, path, error));

    record_name beside;
    CSRD_TRY(name_record(path, &beside, error));
    CSRD_TRY(csrd_draft_open(&csv->record, NULL, beside.text, error));
    return csrd_text_drain(&csv->text, &csv->record, &(int64_t){0}, error);
}

static csrd_text *next_cell(csrd_csv *csv)
{
    csrd_text_add(&csv->text, csv->is_in_row ? "," : "");
    csv->is_in_row = true;
    return &csv->text;
}

void csrd_csv_add_name(csrd_csv *csv, const char *name)
{
    csrd_text *text = next_cell(csv);
    const char *quote = strpbrk(name, ",\"\r\n") ? "\"" : "";
    csrd_text_add(text, quote);
    for (; *name; name++) {
        csrd_text_add(text, *name == '"' ? "\"" : "");
        csrd_text_add_character(text, *name);
    }
    csrd_text_add(text, quote);
}

void csrd_csv_add_values(csrd_csv *csv, const double *values, int count)
{
    for (int i = 0; i < count; i++)
        csrd_text_add_real(next_cell(csv), values[i], "");
}

csrd_status csrd_csv_end_row(csrd_csv *csv, csrd_error *error)
{
    csrd_text_add(&csv->text, "\n");
    csv->is_in_row = false;
    if (csv->text.bytes.count < BUFFERED_BYTES)
        return CSRD_OK;
    return csrd_text_drain(&csv->text, &csv->table, &csv->written, error);
}

csrd_status csrd_csv_finish(csrd_csv *csv, csrd_status written, csrd_error *error)
{
    if (written == CSRD_OK)
        written = csrd_text_drain(&csv->text, &csv->table, &csv->written, error);
    CSRD_FREE_LIST(&csv->text.bytes);
    return csrd_draft_finish(&csv->record, csrd_draft_finish(&csv->table, written, error), error);
}

static csrd_status check_table(const csrd_table *table, csrd_error *error)
{
    CSRD_CHECK_RESERVED(table, error);
    CSRD_TRY(csrd_check_integer("columns", table->columns, 1, INT_MAX, error));
    const int64_t most_values = PTRDIFF_MAX / sizeof(double);
    CSRD_TRY(csrd_check_integer("rows", table->rows, 0, most_values / table->columns, error));
    CSRD_REQUIRE(table->names, error);
    if (table->rows > 0)
        CSRD_REQUIRE(table->values, error);
    for (int i = 0; i < table->columns; i++)
        if (!table->names[i] || !*table->names[i])
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT, "names[%d] is NULL or empty", i);
    return CSRD_OK;
}

static csrd_status write_table(csrd_csv *csv, const csrd_table *table, csrd_error *error)
{
    for (int i = 0; i < table->columns; i++)
        csrd_csv_add_name(csv, table->names[i]);
    CSRD_TRY(csrd_csv_end_row(csv, error));
    for (int64_t row = 0; row < table->rows; row++) {
        const int64_t before = csv->text.bytes.count;
        csrd_csv_add_values(csv, table->values + row * table->columns, table->columns);
        if (csv->text.bytes.count == before) /* a lone empty cell: readers skip blank lines */
            csrd_text_add(&csv->text, "\"\"");
        CSRD_TRY(csrd_csv_end_row(csv, error));
    }
    return CSRD_OK;
}

csrd_status csrd_output_table(const csrd_table *table, const char *path,
                              const csrd_fluid_options *fluid_options,
                              const csrd_parameter *parameters, csrd_error *error)
{
    CSRD_TRY(check_table(table, error));
    if (fluid_options) {
        const csrd_model *model = &fluid_options->model;
        CSRD_CHECK_RESERVED(fluid_options, error);
        CSRD_CHECK_RESERVED(model, error);
    }
    const csrd_record record = csrd_record_of(fluid_options, parameters);
    csrd_csv csv;
    csrd_status status = csrd_csv_open(&csv, path, &record, error);
    return csrd_csv_finish(&csv, status == CSRD_OK ? write_table(&csv, table, error) : status,
                           error);
}
