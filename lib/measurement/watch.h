#ifndef CSRD_LIB_WATCH_H
#define CSRD_LIB_WATCH_H

#include "fluid/fluid.h"

#include <csrd/watch.h>

/* It holds whatever a host or a file may have put in it, so check it before any other use. */
csrd_status csrd_watch_check(const csrd_watch *watch, csrd_error *error);

void csrd_watch_archive(csrd_watch *watch, csrd_archive *archive);

/* speed.c. The square of the speed in csrd_doubts, at this moment. It is right on average, and so
 * may be negative. */
double csrd_relative_speed_squared(const csrd_fluid *fluid, const csrd_totals *totals);

/* The mean of its looks, over the model's kT. It is above 0. */
double csrd_watch_temperature(const csrd_watch *watch);

#endif
