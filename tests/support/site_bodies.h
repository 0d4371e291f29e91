/* Bodies of sites for tests, and their mechanics, written apart from the library. Each function
 * fails the test if the library refuses. */
#ifndef TESTS_SUPPORT_SITE_BODIES_H
#define TESTS_SUPPORT_SITE_BODIES_H

#include "support/mechanics.h"

static inline csrd_site_bodies *new_site_bodies(csrd_fluid *fluid, csrd_sites sites, int64_t count,
                                                const csrd_site_body *list)
{
    csrd_site_bodies *site_bodies;
    assert_ok(csrd_site_bodies_create(fluid, &sites, count, list, &site_bodies, &test_error));
    return site_bodies;
}

static inline csrd_site_body site_body_of(const csrd_site_bodies *site_bodies, int64_t number)
{
    csrd_site_body top;
    assert_ok(csrd_site_bodies_get(site_bodies, number, 1, &top, &test_error));
    return top;
}

static inline void set_site_body(csrd_site_bodies *site_bodies, int64_t number, csrd_site_body top)
{
    assert_ok(csrd_site_bodies_set(site_bodies, number, 1, &top, &test_error));
}

/* It also resets the impulse. */
static inline csrd_body_impulse impulse_on_site_body(csrd_site_bodies *site_bodies, int64_t number)
{
    csrd_body_impulse impulse;
    assert_ok(csrd_site_bodies_get_impulses(site_bodies, number, 1, &impulse, &test_error));
    assert_ok(csrd_site_bodies_reset_impulses(site_bodies, number, 1, &test_error));
    return impulse;
}

/* By a unit quaternion if `sense` is 1, and by its inverse if that is −1. */
static inline void turn_vector(const double q[4], double sense, const double vector[3],
                               double turned[3])
{
    double once[3], twice[3];
    cross(&q[1], vector, once);
    cross(&q[1], once, twice);
    for (int axis = 0; axis < 3; axis++)
        turned[axis] = vector[axis] + 2 * (sense * q[0] * once[axis] + twice[axis]);
}

/* The angular momentum about its centre, in the box's frame. */
static inline void spin_momentum(const csrd_site_body *top, double momentum[3])
{
    double spin[3], own[3];
    turn_vector(top->orientation, -1, top->spin, spin);
    for (int axis = 0; axis < 3; axis++)
        own[axis] = dot(top->inertia[axis], spin);
    turn_vector(top->orientation, 1, own, momentum);
}

static inline double site_body_energy(const csrd_site_body *top)
{
    double momentum[3];
    spin_momentum(top, momentum);
    return (top->mass * dot(top->velocity, top->velocity) + dot(top->spin, momentum)) / 2;
}

/* Sets the inertia to have these principal values about the axes that the unit quaternion `frame`
 * makes of x, y and z. */
static inline void give_inertia(csrd_site_body *top, const double values[3], const double frame[4])
{
    memset(top->inertia, 0, sizeof top->inertia);
    for (int i = 0; i < 3; i++) {
        double axis[3];
        turn_vector(frame, 1, (const double[]){i == 0, i == 1, i == 2}, axis);
        for (int k = 0; k < 9; k++)
            top->inertia[k / 3][k % 3] += values[i] * axis[k / 3] * axis[k % 3];
    }
}

/* A unit quaternion that maps no axis to another. */
#define ASKEW ((const double[4]){2.0 / 9, 4.0 / 9, 5.0 / 9, 6.0 / 9})

enum {
    IRREGULAR_SITES = 7
};

/* A shape without any symmetry, about three cells wide, in the caller's `room`. */
static inline csrd_sites irregular_sites(double cell, double room[IRREGULAR_SITES][3])
{
    static const double places[IRREGULAR_SITES][3] = {
        {1.6, 0.1, -0.2}, {0.9, 0.2, 0.3},  {-1.2, 0.7, 0.1},  {-0.4, -1.1, 0.5},
        {0.1, 0.3, -1},   {-0.7, 0.6, 0.8}, {-0.3, -0.8, -0.5}};
    for (int k = 0; k < 3 * IRREGULAR_SITES; k++)
        room[k / 3][k % 3] = cell * places[k / 3][k % 3];
    return (csrd_sites){IRREGULAR_SITES, *room};
}

/* A free top of so many solvent masses, with three different moments about skew axes. */
static inline csrd_site_body asymmetric_top(const csrd_model *model, double particles,
                                            double moments[3])
{
    csrd_site_body top = csrd_site_body_defaults();
    top.mass = particles * model->mass;
    for (int axis = 0; axis < 3; axis++)
        moments[axis] = (const double[]){0.4, 0.9, 1.2}[axis] * top.mass * pow(model->cell, 2);
    give_inertia(&top, moments, ASKEW);
    return top;
}

#endif
