/* All that the csrd command may use of the library beyond its public headers, so that these things
 * are written once. None of it is installed or exported: the command links the static library. */
#ifndef CSRD_LIB_FOR_COMMAND_H
#define CSRD_LIB_FOR_COMMAND_H

#include "base/file.h"
#include "base/json.h"
#include "base/memory.h"
#include "base/model.h"
#include "base/notation.h"
#include "base/parameters.h"
#include "checkpoint/format.h"
#include "checkpoint/size.h"
#include "experiment/pipe_walls.h"
#include "fluid/footprint.h"
#include "measurement/size.h"

#endif
