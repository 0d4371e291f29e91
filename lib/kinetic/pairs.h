/* The correlations that one collision of srd or andersen leaves between two particles of a cell. */
#ifndef CSRD_LIB_PAIRS_H
#define CSRD_LIB_PAIRS_H

#include "kinetic/sources.h"

/* `path` is Δt. Returns false if memory runs out. Either way the sources are to be freed. */
bool csrd_sources_find(const csrd_model *model, bool thermostat, double path,
                       csrd_sources *sources);

#endif
