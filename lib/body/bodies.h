/* The bodies' handle. What they do in a step is in surface/. */
#ifndef CSRD_LIB_BODIES_H
#define CSRD_LIB_BODIES_H

#include "fluid/attachment.h"

extern const csrd_attachment_kind csrd_bodies_kind;

#endif
