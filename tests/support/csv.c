#include "support/csv.h"

#include "support/files.h"
#include "support/test.h"

#include <stdlib.h>

test_csv csv_read(const char *path)
{
    test_csv csv = {.rows = -1, .text = read_whole_file(path)};
    csv.cells = calloc(strlen(csv.text) + 1, sizeof *csv.cells);
    ck_assert_ptr_nonnull(csv.cells);
    int count = 0;
    for (char *cell = csv.text; *cell;) {
        char *end = cell + strcspn(cell, ",\n");
        csv.cells[count++] = cell;
        if (*end != ',') {
            if (++csv.rows == 0)
                csv.columns = count;
            if (!*end || count != (csv.rows + 1) * csv.columns)
                ck_abort_msg("%s: line %d is ragged or unfinished", path, csv.rows + 1);
        }
        *end = '\0';
        cell = end + 1;
    }
    ck_assert_msg(csv.rows >= 0, "%s has no header", path);
    return csv;
}

void csv_free(test_csv *csv)
{
    free(csv->cells);
    free(csv->text);
}

const char *csv_column_name(const test_csv *csv, int column)
{
    return csv->cells[column];
}

const char *csv_text(const test_csv *csv, int row, const char *column)
{
    for (int c = 0; c < csv->columns && row >= 0 && row < csv->rows; c++)
        if (strcmp(csv->cells[c], column) == 0)
            return csv->cells[(row + 1) * csv->columns + c];
    ck_abort_msg("there is no row %d with a column %s", row, column);
    return "";
}

double csv_number(const test_csv *csv, int row, const char *column)
{
    const char *text = csv_text(csv, row, column);
    char *end;
    double value = strtod(text, &end);
    if (*end)
        ck_abort_msg("%s in row %d is \"%s\", not a number", column, row, text);
    return *text ? value : NAN;
}
