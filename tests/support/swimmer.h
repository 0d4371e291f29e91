/* The continuum's speed of a swimmer of one or two spheres on an axis, in unbounded space.
 *
 * A dilute product leaves a surface at an even rate, diffuses, and decays. It is found by fitting
 * multipoles, and so is the flow round the towed swimmer. The reciprocal theorem joins the two. */
#ifndef TESTS_SUPPORT_SWIMMER_H
#define TESTS_SUPPORT_SWIMMER_H

typedef struct swimmer {
    double radius, width, energy; /* of the sphere with the layer; the product's energy is in kT */
    /* Of a bare catalytic sphere ahead of it. Without one, its own front half is catalytic. */
    double partner_radius, distance;
    double source; /* products in a unit of time */
    double decay, diffusivity, viscosity, kT;
} swimmer;

double continuum_speed(const swimmer *s);

#endif
