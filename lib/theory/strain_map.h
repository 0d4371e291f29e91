/* A cell's response under srd-strain. */
#ifndef CSRD_LIB_THEORY_STRAIN_MAP_H
#define CSRD_LIB_THEORY_STRAIN_MAP_H

#include "theory/cell_map.h"

#include <csrd/model.h>

/* Sets the response, and says whether the cell collides. */
bool csrd_find_strain_response(const csrd_model *model, csrd_cell_map *map);

#endif
