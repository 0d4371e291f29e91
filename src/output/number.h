/* Numbers for programs to read. */
#ifndef CSRD_SRC_NUMBER_H
#define CSRD_SRC_NUMBER_H

#include <stdio.h>

/* Writes enough digits to read the same double back, or `missing` if it is not finite. */
void write_number(FILE *stream, double value, const char *missing);

/* Writes a line of such numbers with commas between. Those not finite leave an empty cell. */
void write_csv_row(FILE *stream, const double *values, int count);

#endif
