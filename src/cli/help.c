#include "cli/help.h"

#include "cli/parse.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#define HELP_COLUMN 24

static void print_default_angle(double angle)
{
    double divisor = CSRD_PI / angle;
    if (divisor >= 2 && fabs(divisor - round(divisor)) < 1e-12)
        printf(" [pi/%.0f]", divisor);
    else
        printf(" [%g]", angle);
}

static void print_default_box(const int64_t box[3])
{
    printf(" [%" PRId64, box[0]);
    for (int axis = 1; axis < 3 && (box[1] != box[0] || box[2] != box[0]); axis++)
        printf("x%" PRId64, box[axis]);
    printf("]");
}

static void print_default(const option *entry)
{
    if (entry->real && !isnan(*entry->real))
        printf(" [%g]", *entry->real);
    if (entry->angle && !isnan(*entry->angle))
        print_default_angle(*entry->angle);
    if (entry->integer && *entry->integer >= entry->least)
        printf(" [%" PRId64 "]", *entry->integer);
    if (entry->seed)
        printf(" [%" PRIu64 "]", *entry->seed);
    if (entry->box && entry->box[0] > 0)
        print_default_box(entry->box);
    if (entry->text && *entry->text)
        printf(" [%s]", *entry->text);
    if (entry->choice && *entry->choice >= 0) {
        int length;
        const char *word = word_at(entry->value, *entry->choice, &length);
        printf(" [%.*s]", length, word);
    }
}

static void print_option(const option *entry)
{
    int width = printf("  %s %s", entry->name, entry->value ? entry->value : "");
    if (width > HELP_COLUMN - 2) {
        printf("\n");
        width = 0;
    }
    printf("%*s%s", HELP_COLUMN - width, "", entry->help);
    if (!entry->required && !is_positional(entry))
        print_default(entry);
    printf("\n");
}

void print_help(const command *subject, const option *table)
{
    printf("Usage: csrd %s", subject->name);
    for (const option *entry = table; entry->name; entry++)
        if (is_positional(entry))
            printf(" %s", entry->name);
        else if (entry->required)
            printf(" %s %s", entry->name, entry->value);
    printf(" [OPTIONS]\n\n%s.\n\nOptions, with their [defaults]:\n", subject->summary);
    for (const option *entry = table; entry->name; entry++)
        if (find_word(subject->refuses, entry->name) < 0 &&
            find_word(subject->ignores, entry->name) < 0)
            print_option(entry);
    printf("\nAn ANGLE is in radians, as 0.5236, pi/6 or -2pi/3, or in degrees, as 30deg.\n");
    if (subject->details)
        printf("\n%s", subject->details);
}
