/* The parameters that define a CSRD fluid, shared by the theory and the simulation. */
#ifndef CSRD_MODEL_H
#define CSRD_MODEL_H

#include <csrd/base.h>

CSRD_BEGIN_DECLARATIONS

/* What a collision does to the velocities in a cell. Every rule conserves momentum. */
typedef enum csrd_collision {
    /* Rotates them about their mean. It conserves energy. */
    CSRD_COLLISION_SRD = 0,
    /* Rotates them about a rigid motion, chosen to conserve angular momentum as well as energy. */
    CSRD_COLLISION_SRD_ANGULAR = 1,
    /* Draws them afresh about their mean, at kT. The fluid conducts no heat and cannot be odd. */
    CSRD_COLLISION_ANDERSEN = 2,
    /* The same about their best-fitting rigid motion, which conserves angular momentum. */
    CSRD_COLLISION_ANDERSEN_ANGULAR = 3,
    /* Turns their best-fitting strain by π - theta, and rotates the rest. It conserves angular
     * momentum and energy, and its odd viscosity can outweigh the even one. */
    CSRD_COLLISION_SRD_STRAIN = 4
} csrd_collision;

/* An SRD rule's rotation is by `omega` about a random axis and then by `theta` about z. In 2D it is
 * by theta + omega or theta - omega. An Andersen rule ignores `omega`, and needs `theta` to be 0.
 *
 * `dt`, `kT`, `mass` and `cell` may each be anything from 1e-40 to 1e40. */
typedef struct csrd_model {
    int dim;         /* 2 or 3 */
    double omega;    /* the random rotation's angle, within ±2π */
    double theta;    /* the chiral rotation's angle, within ±2π; 0 gives plain SRD */
    double per_cell; /* mean number of particles in a cell, λ, from 1e-6 to 1e9 */
    double dt;       /* time between collisions */
    double kT;       /* temperature, as an energy */
    double mass;     /* of one particle */
    double cell;     /* side of a collision cell, l */
    csrd_collision collision;
    uint64_t reserved[15];
} csrd_model;

/* The fluid of Jiao and Yang: SRD in 3D, omega = π/3, theta = π/6, 10 per cell, dt = 0.1, and
 * kT = mass = cell = 1. */
CSRD_API csrd_model csrd_model_defaults(void);

/* Succeeds if every field is within its limits. Calls that take a model do this themselves. */
CSRD_API csrd_status csrd_model_check(const csrd_model *model, csrd_error *error);

/* "srd", "srd-angular", "srd-strain", "andersen" or "andersen-angular"; otherwise "unknown". */
CSRD_API const char *csrd_collision_name(csrd_collision collision);

CSRD_END_DECLARATIONS

#endif
