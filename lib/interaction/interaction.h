/* The host's handle on an interaction. */
#ifndef CSRD_LIB_INTERACTION_H
#define CSRD_LIB_INTERACTION_H

#include "fluid/attachment.h"

extern const csrd_attachment_kind csrd_interactions_kind;

#endif
