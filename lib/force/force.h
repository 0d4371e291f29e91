#ifndef CSRD_LIB_FORCE_H
#define CSRD_LIB_FORCE_H

#include <csrd/force.h>

#include "fluid/attachment.h"

extern const csrd_attachment_kind csrd_force_kind;

#endif
