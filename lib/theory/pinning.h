/* Solving for a csrd_pin_choice. */
#ifndef CSRD_LIB_THEORY_PINNING_H
#define CSRD_LIB_THEORY_PINNING_H

#include "theory/pin_choice.h"

/* Rounds a fluid's parameters, by so little that no slip length moves by 0.002 cell, and takes its
 * units and its hand off. Fluids that then have the same ones can share a choice. */
csrd_bulk csrd_round_bulk(const csrd_bulk *bulk);

/* For a fluid that has been rounded. It takes about a millisecond, or thirty under an angular rule.
 * False if memory ran out. */
bool csrd_choose_pinning(const csrd_bulk *bulk, csrd_surface_type type, csrd_pin_choice *choice);

#endif
