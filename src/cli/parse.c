#include "cli/parse.h"

#include <csrd/base.h>

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define SEPARATORS "| "

/* Each take_ function moves `*text` past what it reads, and reads nothing if it fails. */
static bool take(const char **text, const char *word)
{
    bool found = strncmp(*text, word, strlen(word)) == 0;
    *text += found ? strlen(word) : 0;
    return found;
}

static double take_sign(const char **text)
{
    if (take(text, "-") || take(text, "−"))
        return -1;
    (void)take(text, "+");
    return 1;
}

/* strtod alone would also take spaces, a second sign, "nan" and hexadecimal. */
static bool take_unsigned(const char **text, double *value)
{
    if (!isdigit((unsigned char)**text) && **text != '.')
        return false;
    char *end;
    errno = 0;
    double number = strtod(*text, &end);
    if (errno || end == *text || end > *text + strspn(*text, "0123456789.eE+-"))
        return false;
    *text = end;
    *value = number;
    return true;
}

static bool take_digits(const char **text, uint64_t *value)
{
    if (!isdigit((unsigned char)**text))
        return false;
    char *end;
    errno = 0;
    *value = strtoull(*text, &end, 10);
    if (errno)
        return false;
    *text = end;
    return true;
}

const char *parse_real(const char *text, double *value)
{
    double sign = take_sign(&text), number;
    if (!take_unsigned(&text, &number) || *text)
        return "must be a finite number such as 0.5 or 2e-3";
    *value = sign * number;
    return NULL;
}

const char *parse_angle(const char *text, double *radians)
{
    static const char *const forms = "must be an angle such as 0.5236, pi/6, -2pi/3 or 30deg";
    double sign = take_sign(&text), number = 1, divisor = 1, unit = 1;
    bool has_number = take_unsigned(&text, &number);
    bool has_star = has_number && take(&text, "*");
    if (take(&text, "pi") || take(&text, "π")) {
        unit = CSRD_PI;
        if (take(&text, "/") && (!take_unsigned(&text, &divisor) || divisor == 0))
            return forms;
    } else if (!has_number || has_star) {
        return forms;
    } else if (take(&text, "deg") || take(&text, "°")) {
        unit = CSRD_PI;
        divisor = 180;
    }
    if (*text)
        return forms;

    /* The extra digits make 30deg and pi/6 the same double, and so the same trajectory. */
    double angle = (double)((long double)number * unit / divisor);
    if (angle > 2 * CSRD_PI)
        return unit == 1 ? "is in radians and must be within 2pi of zero; for degrees add deg, "
                           "as in 30deg"
                         : "must be within one turn (2pi, 360deg) of zero";
    *radians = sign * angle;
    return NULL;
}

const char *parse_whole(const char *text, uint64_t *value)
{
    static const char *const forms = "must be a whole number from 0 to 2^64 - 1, such as 20 or 5e4";
    uint64_t number, power = 0;
    if (!take_digits(&text, &number) || (take(&text, "e") && !take_digits(&text, &power)) || *text)
        return forms;
    for (; power > 0 && number > 0; power--, number *= 10)
        if (number > UINT64_MAX / 10)
            return forms;
    *value = number;
    return NULL;
}

const char *parse_box(const char *text, int64_t sides[3])
{
    int64_t read[3] = {0};
    for (int axis = 0; axis < 3; axis++) {
        uint64_t side;
        if (!take_digits(&text, &side) || side == 0 || side > INT64_MAX)
            break;
        read[axis] = (int64_t)side;
        if (!*text) {
            memcpy(sides, read, sizeof read);
            return NULL;
        }
        if (!take(&text, "x") && !take(&text, "×"))
            break;
    }
    return "must be whole, positive numbers of cells such as 20 or 20x20x40";
}

const char *word_at(const char *list, int place, int *length)
{
    for (; place > 0; place--) {
        list += strcspn(list, SEPARATORS);
        list += strspn(list, SEPARATORS);
    }
    *length = (int)strcspn(list, SEPARATORS);
    return list;
}

int find_word(const char *list, const char *word)
{
    for (int place = 0; list; place++) {
        int length;
        const char *candidate = word_at(list, place, &length);
        if (length == 0)
            break;
        if (strncmp(candidate, word, (size_t)length) == 0 && !word[length])
            return place;
    }
    return -1;
}
