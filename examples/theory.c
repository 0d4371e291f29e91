/* Asks the theory for a fluid's coefficients, for the theta that gives a wanted odd viscosity,
 * and for the lift on a colloid. None needs a simulation. */
#include <csrd/theory.h>

#include <stdio.h>

int main(void)
{
    csrd_model model = csrd_model_defaults();
    model.per_cell = 20;

    csrd_theory_options options = csrd_theory_defaults();
    options.box[CSRD_X] = options.box[CSRD_Y] = options.box[CSRD_Z] = 16;

    csrd_theory theory;
    double mobility[3][3];
    csrd_error error;
    if (csrd_theory_find_theta(&model, &options, CSRD_RATIO_VISCOSITY, 0.5, &model.theta, &error) ||
        csrd_theory_predict(&model, &options, &theory, &error) ||
        csrd_theory_mobility(&model, &theory, options.box, 3, mobility, &error)) {
        (void)fprintf(stderr, "%s\n", error.message);
        return 1;
    }

    printf("theta = %.4f makes the odd viscosity half of the even one\n", model.theta);
    printf("viscosity     even %8.4f  odd %8.4f\n", theory.viscosity_even, theory.viscosity_odd);
    printf("conductivity  even %8.4f  odd %8.4f\n", theory.kappa_even, theory.kappa_odd);
    printf("diffusivity   even %8.4f  odd %8.4f\n", theory.diffusion_even, theory.diffusion_odd);
    printf("a sphere of radius 3 drifts sideways at %.3f of its speed along a force\n",
           mobility[CSRD_Y][CSRD_X] / mobility[CSRD_X][CSRD_X]);
    return 0;
}
