#ifndef CSRD_LIB_THEORY_TENSOR_H
#define CSRD_LIB_THEORY_TENSOR_H

#include <csrd/theory.h>

/* Fills the viscosity tensor with the collisional stress σ_ab = eta_col_ac ∂u_c/∂x_b, which is that
 * of the rules that do not conserve angular momentum. */
void csrd_theory_start_tensors(csrd_theory *theory, int dim);

/* Adds up the kinetic and collisional parts of each coefficient, fills the tensors of heat and
 * diffusion, and adds the kinetic stress to that of viscosity. */
void csrd_theory_complete(csrd_theory *theory, int dim);

#endif
