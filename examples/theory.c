/* Asks the theory for a fluid's coefficients, and for the theta that gives a wanted odd viscosity.
 * Neither needs a simulation. */
#include <csrd/theory.h>

#include <stdio.h>

int main(void)
{
    csrd_model model = csrd_model_defaults();
    model.per_cell = 20;

    csrd_theory theory;
    csrd_error error;
    if (csrd_theory_find_theta(&model, NULL, CSRD_RATIO_VISCOSITY, 0.5, &model.theta, &error) ||
        csrd_theory_predict(&model, NULL, &theory, &error)) {
        (void)fprintf(stderr, "%s\n", error.message);
        return 1;
    }

    printf("theta = %.4f makes the odd viscosity half of the even one\n", model.theta);
    printf("viscosity     even %8.4f  odd %8.4f\n", theory.viscosity_even, theory.viscosity_odd);
    printf("conductivity  even %8.4f  odd %8.4f\n", theory.kappa_even, theory.kappa_odd);
    printf("diffusivity   even %8.4f  odd %8.4f\n", theory.diffusion_even, theory.diffusion_odd);
    return 0;
}
