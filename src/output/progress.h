/* A progress bar with the time left. It shows only when standard error is a terminal. */
#ifndef CSRD_SRC_PROGRESS_H
#define CSRD_SRC_PROGRESS_H

#include "cli/command.h"

typedef struct progress_bar {
    const char *label; /* may be changed along the way */
    bool is_visible;
    double start_time, drawn_time;
    double first; /* the share done at the first report, or NaN before it */
    double from, to;
} progress_bar;

progress_bar progress_begin(const command_context *context, const char *label);

/* A callback for one library call, whose work is the part of the whole between `from` and `to`:
 * 0 and 1 if it is the only call. The bar must outlast it. */
csrd_progress progress_part(progress_bar *bar, double from, double to);

/* For a loop of the command's own: `share` of the whole is done. */
void progress_show(progress_bar *bar, double share);

/* Takes any bar off the screen. Call it before printing results. */
void progress_erase(void);

/* Seconds on a clock that never jumps. */
double wall_seconds(void);

#endif
