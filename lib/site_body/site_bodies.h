/* Bodies of one shape of sites. What they do in a step is in surface/. */
#ifndef CSRD_LIB_SITE_BODIES_H
#define CSRD_LIB_SITE_BODIES_H

#include <csrd/site_body.h>

#include "fluid/fluid.h"

#define CSRD_MOST_SITES (INT64_C(1) << 24)
#define CSRD_FARTHEST_SITE 1e4 /* cells */

extern const csrd_attachment_kind csrd_site_bodies_kind;

#endif
