#include "theory/symmetry.h"

#include <string.h>

/* Takes each axis a to the axis to[a], times sign[a]. */
typedef struct symmetry {
    int to[3];
    double sign[3];
} symmetry;

static int move_monomial(const symmetry *s, int monomial, double *sign)
{
    int powers[3], moved = 0;
    *sign = 1;
    for (int a = 0; a < 3; a++) {
        powers[s->to[a]] = csrd_monomial_powers[monomial][a];
        *sign *= csrd_monomial_powers[monomial][a] % 2 ? s->sign[a] : 1;
    }
    while (memcmp(csrd_monomial_powers[moved], powers, sizeof powers) != 0)
        moved++;
    return moved;
}

static void blend(double *value, double other, double share)
{
    *value = (1 - share) * *value + share * other;
}

/* Gives `effect` a `share` of the image of `other`, which may be a copy of it. */
static void blend_image(csrd_effect *effect, csrd_effect other, symmetry s, double share)
{
    int moved[CSRD_MONOMIALS];
    double sign[CSRD_MONOMIALS];
    for (int m = 0; m < CSRD_MONOMIALS; m++)
        moved[m] = move_monomial(&s, m, &sign[m]);
    for (int m = 0; m < CSRD_MONOMIALS; m++)
        for (int n = 0; n < CSRD_MONOMIALS; n++)
            blend(&effect->loss[moved[m]][moved[n]], sign[m] * sign[n] * other.loss[m][n], share);

    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++) {
            const double outer = s.sign[a] * s.sign[b];
            blend(&effect->conductivity[s.to[a]][s.to[b]], outer * other.conductivity[a][b], share);
            for (int c = 0; c < 3; c++)
                for (int d = 0; d < 3; d++)
                    blend(&effect->viscosity[s.to[a]][s.to[b]][s.to[c]][s.to[d]],
                          outer * s.sign[c] * s.sign[d] * other.viscosity[a][b][c][d], share);
        }
}

/* Taking images in pairs leaves exact zeros wherever the symmetry forbids an element. */
void csrd_effect_make_square(csrd_effect *effect)
{
    blend_image(effect, *effect, (symmetry){{0, 1, 2}, {-1, -1, 1}}, 0.5);
    blend_image(effect, *effect, (symmetry){{1, 0, 2}, {1, -1, 1}}, 0.5);
}

void csrd_effect_make_cubic(csrd_effect *effect)
{
    const csrd_effect copy = *effect;
    blend_image(effect, copy, (symmetry){{1, 2, 0}, {1, 1, 1}}, 1.0 / 2);
    blend_image(effect, copy, (symmetry){{2, 0, 1}, {1, 1, 1}}, 1.0 / 3);
}

void csrd_effect_blend_mirrored(csrd_effect *effect, const csrd_effect *opposite, double share)
{
    blend_image(effect, *opposite, (symmetry){{0, 1, 2}, {1, -1, 1}}, share);
}
