/* The two ways to a csrd_pin_choice. Their half-spaces are scratch. */
#ifndef CSRD_LIB_THEORY_PIN_DESIGN_H
#define CSRD_LIB_THEORY_PIN_DESIGN_H

#include "theory/half_space.h"
#include "theory/pin_choice.h"

/* pin_solid.c */
csrd_pin_choice csrd_design_solid(const csrd_bulk *bulk, csrd_reflection reflection,
                                  csrd_half_space spaces[3]);

/* pin_sheet.c */
csrd_pin_choice csrd_design_sheet(const csrd_bulk *bulk, csrd_half_space *space);

static inline double csrd_clamp(double value, double least, double most)
{
    return fmin(fmax(value, least), most);
}

/* Where the line through two points is zero, or the first point if it never is. */
static inline double csrd_secant(double x0, double y0, double x1, double y1)
{
    return y0 != y1 ? x0 + (x1 - x0) * y0 / (y0 - y1) : x0;
}

#endif
