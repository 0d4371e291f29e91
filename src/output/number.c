#include "output/number.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

void write_number(FILE *stream, double value, const char *missing)
{
    char text[32];
    for (int digits = DBL_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
        (void)snprintf(text, sizeof text, "%.*g", digits, value == 0 ? 0 : value);
        if (strtod(text, NULL) == value)
            break;
    }
    (void)fputs(isfinite(value) ? text : missing, stream);
}

void write_csv_row(FILE *stream, const double *values, int count)
{
    for (int i = 0; i < count; i++) {
        write_number(stream, values[i], "");
        (void)fputc(i + 1 < count ? ',' : '\n', stream);
    }
}
