/* Reads a small CSV file that has a header line and no quoting. Any fault fails the test. */
#ifndef TESTS_SUPPORT_CSV_H
#define TESTS_SUPPORT_CSV_H

typedef struct test_csv {
    int rows, columns; /* rows leaves out the header */
    char *text;
    char **cells;
} test_csv;

/* For example csv_read(TEST_DATA "/theory.csv"). */
test_csv csv_read(const char *path);
void csv_free(test_csv *csv);

const char *csv_column_name(const test_csv *csv, int column);

/* Rows count from 0. An empty cell reads as the number NaN. */
const char *csv_text(const test_csv *csv, int row, const char *column);
double csv_number(const test_csv *csv, int row, const char *column);

#endif
