#include "output/progress.h"

#include <math.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#define BAR "########################"
#define BAR_WIDTH ((int)sizeof BAR - 1)
#define LINE_WIDTH 78
#define REDRAW_SECONDS 0.2

/* Kept here because the terminal, like this flag, is one for the whole program. */
static bool is_on_screen;

double wall_seconds(void)
{
    struct timespec now;
    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

progress_bar progress_begin(const command_context *context, const char *label)
{
    return (progress_bar){
        .label = label, .is_visible = context->is_root && isatty(STDERR_FILENO), .first = NAN};
}

static void format_time_left(char *text, size_t size, double seconds)
{
    if (!(seconds >= 0 && seconds < 1e9))
        text[0] = '\0';
    else if (seconds < 100)
        (void)snprintf(text, size, "%.0f s left", ceil(seconds));
    else if (seconds < 6000)
        (void)snprintf(text, size, "%.0f min left", seconds / 60);
    else
        (void)snprintf(text, size, "%.1f h left", seconds / 3600);
}

void progress_show(progress_bar *bar, double share)
{
    if (!bar->is_visible)
        return;
    double now = wall_seconds();
    share = fmin(fmax(share, 0), 1);
    if (isnan(bar->first)) { /* a resumed run starts part of the way along */
        bar->first = share;
        bar->start_time = now;
    } else if (now - bar->drawn_time < REDRAW_SECONDS) {
        return;
    }
    bar->drawn_time = now;

    char left[32], line[2 * LINE_WIDTH];
    format_time_left(left, sizeof left,
                     (now - bar->start_time) * (1 - share) / (share - bar->first));
    (void)snprintf(line, sizeof line, "%.30s [%-*.*s] %3.0f%%  %s", bar->label, BAR_WIDTH,
                   (int)(share * BAR_WIDTH), BAR, floor(100 * share), left);
    (void)fprintf(stderr, "\r%-*s", LINE_WIDTH, line);
    is_on_screen = true;
}

static int show_part(void *user, double fraction)
{
    progress_bar *bar = user;
    progress_show(bar, bar->from + fraction * (bar->to - bar->from));
    return 0;
}

csrd_progress progress_part(progress_bar *bar, double from, double to)
{
    bar->from = from;
    bar->to = to;
    return (csrd_progress){.report = show_part, .user = bar};
}

void progress_erase(void)
{
    if (is_on_screen)
        (void)fprintf(stderr, "\r%*s\r", LINE_WIDTH, "");
    is_on_screen = false;
}
