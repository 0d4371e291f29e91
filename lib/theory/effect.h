/* The mean effect of collisions that are linear in the velocities, v_i -> sum of O_ij v_j, under
 * molecular chaos. Hermite polynomials of velocity then transform as monomials do, so the effect on
 * velocity, stress and heat flux is a matrix on the monomials of degree 1, 2 and 3. */
#ifndef CSRD_LIB_THEORY_EFFECT_H
#define CSRD_LIB_THEORY_EFFECT_H

/* Unrolling makes the indices from fixed tables constants. */
#define UNROLLED _Pragma("GCC unroll 10")

/* Within a degree, those without z come first. */
/* clang-format off */
enum {
    CSRD_V_X, CSRD_V_Y, CSRD_V_Z,
    CSRD_V_XX, CSRD_V_XY, CSRD_V_YY, CSRD_V_XZ, CSRD_V_YZ, CSRD_V_ZZ,
    CSRD_V_XXX, CSRD_V_XXY, CSRD_V_XYY, CSRD_V_YYY, CSRD_V_XXZ,
    CSRD_V_XYZ, CSRD_V_YYZ, CSRD_V_XZZ, CSRD_V_YZZ, CSRD_V_ZZZ,
    CSRD_MONOMIALS
};
/* clang-format on */

/* The powers of x, y and z in each monomial. */
extern const int csrd_monomial_powers[CSRD_MONOMIALS][3];

typedef struct csrd_square {
    double at[3][3];
} csrd_square;

/* For one particle of unit mass, with lengths in cells and times in steps. */
typedef struct csrd_effect {
    /* A collision takes loss[m][n] times monomial n away from monomial m. Degree 1 is a tagged
     * particle's velocity, and the others are summed over the cell. */
    double loss[CSRD_MONOMIALS][CSRD_MONOMIALS];
    double conductivity[3][3], viscosity[3][3][3][3]; /* collisional, indexed as in csrd_theory */
} csrd_effect;

/* Adds `weight` times the loss m(v) - m(block · v) of a particle's own velocity. */
void csrd_effect_add_own(csrd_effect *effect, double weight, const csrd_square *block);

/* Takes from the loss `weight` times the m(block · v) that another particle receives. */
void csrd_effect_add_passed(csrd_effect *effect, double weight, const csrd_square *block);

/* Takes from the loss of each v_a v_b `weight` times after[a][b] times v · before · v. */
void csrd_effect_add_traces(csrd_effect *effect, double weight, const csrd_square *after,
                            const csrd_square *before);

#endif
