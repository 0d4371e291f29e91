/* Giving a sampled effect the symmetries that the true mean has. */
#ifndef CSRD_LIB_THEORY_SYMMETRY_H
#define CSRD_LIB_THEORY_SYMMETRY_H

#include "theory/effect.h"

/* Averages over quarter turns about z. */
void csrd_effect_make_square(csrd_effect *effect);

/* Averages over the choice of the axis that is called z. */
void csrd_effect_make_cubic(csrd_effect *effect);

/* Gives `effect` a `share` of the mirror image of `opposite`, which is that of the opposite theta.
 */
void csrd_effect_blend_mirrored(csrd_effect *effect, const csrd_effect *opposite, double share);

#endif
