/* The fluid far from any surface, as far as a surface has to match it. */
#ifndef CSRD_LIB_THEORY_BULK_H
#define CSRD_LIB_THEORY_BULK_H

#include <csrd/model.h>

#include <complex.h>
#include <math.h>

/* A fluid that never relaxes has no viscosity to match, and gets that of one that barely does. */
#define CSRD_LEAST_LOSS 1e-6

typedef struct csrd_bulk {
    csrd_model model;
    bool thermostat;   /* on every cell */
    bool theta_varies; /* from place to place */
} csrd_bulk;

/* A matrix that is symmetric about z, with its part in the plane as in csrd_turned_loss. */
typedef struct csrd_axial {
    double complex plane;
    double parallel;
} csrd_axial;

/* What the mean velocity of a pinned cell loses without a turn: the mean of 1 − R, or 1 under an
 * Andersen rule, or under srd-strain what a shear does. */
csrd_axial csrd_pinned_loss(const csrd_model *model);

/* The last: it turns by π − θ. As θ nears π that fades, and a little even loss takes its place. */
static inline csrd_axial csrd_strain_loss(double cos_theta, double sin_theta)
{
    const double even = fmin(fmax(1 + cos_theta, 0.125), 2);
    return (csrd_axial){even - I * sin_theta, even};
}

/* What a stress loses there, for the three harmonics that turn about z as 1, e^iφ and e^2iφ. */
typedef struct csrd_stress_loss {
    double complex of[3];
} csrd_stress_loss;

csrd_stress_loss csrd_pinned_stress_loss(const csrd_model *model);

/* The same, if velocities have this mean `loss` by turns about z, all by one angle, and by
 * reversals along it. */
csrd_stress_loss csrd_stress_loss_about_z(csrd_axial loss);

/* The mean of (N − 1)/N, for cells with this many particles on average. */
double csrd_relative_share(double occupancy);

/* What srd or andersen takes from a shear across such a cell, if a pinned one takes `pinned`. */
double complex csrd_shear_loss(const csrd_bulk *bulk, double occupancy, double complex pinned);

#endif
