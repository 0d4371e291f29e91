#include "theory/doubts.h"

#include "theory/collision.h"

/* The correction's largest share of a coefficient that is trusted, with this many particles in a
 * cell, and with fewer. */
#define ENOUGH_PER_CELL 3
#define MOST_SHARE 0.3
#define MOST_SHARE_IF_FEWER 0.05
/* Under an angular rule, of a viscosity and of the others. What is left out is up to 0.4 of the
 * viscosity's correction, and a tenth of the others'. */
#define MOST_ANGULAR_SHARE_OF_VISCOSITY 0.09
#define MOST_ANGULAR_SHARE 0.5
/* The same for an even part alone, which a large odd part would hide. */
#define MOST_SHARE_OF_EVEN 0.6

static double share(double chaos_even, double chaos_odd, double even, double odd)
{
    return even == chaos_even ? 0 : hypot(even - chaos_even, odd - chaos_odd) / hypot(even, odd);
}

bool csrd_dissipates(const csrd_theory *t)
{
    const double parts[] = {t->diffusion_even, t->diffusion_parallel, t->kappa_even,
                            t->kappa_parallel, t->viscosity_even,     t->viscosity_plane_even};
    bool dissipates = true;
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
        dissipates &= isfinite(parts[i]) && parts[i] >= 0;
    return dissipates;
}

/* What is left out goes about as the square of the correction. */
bool csrd_has_few_particles(const csrd_model *model, const csrd_theory *chaos,
                            const csrd_theory *correlated)
{
    const csrd_theory *c = chaos, *t = correlated;
    const double shares[] = {
        share(c->diffusion_even, c->diffusion_odd, t->diffusion_even, t->diffusion_odd),
        share(c->diffusion_parallel, 0, t->diffusion_parallel, 0),
        share(c->kappa_even, c->kappa_odd, t->kappa_even, t->kappa_odd),
        share(c->kappa_parallel, 0, t->kappa_parallel, 0)};
    const bool is_angular = csrd_is_angular(model->collision);
    const double most = model->per_cell < ENOUGH_PER_CELL ? MOST_SHARE_IF_FEWER
                        : is_angular                      ? MOST_ANGULAR_SHARE
                                                          : MOST_SHARE;
    bool is_trusted =
        share(c->diffusion_even, 0, t->diffusion_even, 0) <= MOST_SHARE_OF_EVEN &&
        share(c->viscosity_even, c->viscosity_odd, t->viscosity_even, t->viscosity_odd) <=
            fmin(most, is_angular ? MOST_ANGULAR_SHARE_OF_VISCOSITY : 1);
    for (size_t i = 0; i < sizeof shares / sizeof *shares; i++)
        is_trusted &= shares[i] <= most;
    return !is_trusted;
}

/* The thermostat takes about 1 / (2 dim λ) of a velocity in a step. Where the rotation takes less
 * than twice that, speeds change while directions last, which polynomials follow poorly. */
static bool outlasts_thermostat(const csrd_model *model)
{
    const csrd_collision_means m = csrd_collision_average(model, false);
    const double theta = model->dim == 2 ? model->theta : 0; /* in 3D, z is the slowest */
    const double loss =
        fmin(creal(csrd_turned_loss(m.c, theta)), creal(csrd_turned_loss(m.q, 2 * theta)));
    return model->dim * model->per_cell * loss < 1;
}

/* In 2D, omega near a multiple of π gives every cell nearly the same rotation. Then little but the
 * exchange of partners scrambles velocities, and more than pairs stay correlated. */
static bool is_hardly_random(const csrd_model *model)
{
    return model->dim == 2 && 2 * model->per_cell * (1 - fabs(cos(model->omega))) < 1;
}

/* An angular rule changes a few motions of a cell whatever its rotation is. Where the rotation
 * scrambles fewer than that, the same few are changed again and again, and more than pairs stay
 * correlated. */
static bool scrambles_few_motions(const csrd_model *model)
{
    const csrd_damping c = csrd_damping_of(model, 1);
    return model->dim * model->per_cell * fmin(c.loss, c.rest) <
           (model->collision == CSRD_COLLISION_SRD_STRAIN ? 5 : 2);
}

bool csrd_has_long_lived_velocity(const csrd_model *model, const csrd_theory_options *options)
{
    if (csrd_is_angular(model->collision))
        return !csrd_is_andersen(model->collision) && options->correlations &&
               scrambles_few_motions(model);
    return model->collision == CSRD_COLLISION_SRD &&
           ((options->thermostat && outlasts_thermostat(model)) ||
            (options->correlations && is_hardly_random(model)));
}
