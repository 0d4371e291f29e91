/* The description of a fluid with its walls, bodies and solutes, and its geometry. The geometry
 * owes nothing to the library's, so that each checks the other. */
#ifndef TESTS_SUPPORT_SCENE_H
#define TESTS_SUPPORT_SCENE_H

#include "support/compounds.h"
#include "support/random_bricks.h"

#define SCENE_MOST_BODIES 40
#define SCENE_MOST_SITE_BODIES 4
#define SCENE_SITES 7
#define SCENE_SPHERES 3

/* Nothing is driven, and a surface with a temperature has the fluid's. Surfaces are numbered from
 * 0, walls first. An obstacle counts as the last wall. */
typedef struct scene {
    csrd_fluid_options fluid;
    csrd_wall_options walls[7];
    csrd_body bodies[SCENE_MOST_BODIES];
    int wall_count, body_count;
    int placed;     /* this many bodies come first and start where given; the rest are free */
    int held;       /* the body whose mean force is measured, or -1 */
    int solutes;    /* of 0.1, 1 and 10 solvent masses */
    int streams;    /* for each collision */
    int64_t points; /* of solvent */
    int substeps;   /* with any, the solutes are beads, and hit bodies */
    bool hit_bodies;
    bool has_interface; /* theta has the other sign below the middle of x */

    /* With layers, the species that they tell apart are equally common outside them. This bounds
     * the density inside, over that outside. It is 0 in a scene with none. */
    double densest;

    bool has_obstacle;
    random_bricks obstacle;
    csrd_site_body site_bodies[SCENE_MOST_SITE_BODIES];
    double sites[SCENE_SITES][3];
    int site_body_count;
    csrd_sphere spheres[SCENE_SPHERES]; /* of every cluster; replica_create points them here */
} scene;

/* Every scene's model comes from here. Its cell, mass and kT are 1. */
csrd_model scene_model(int dim, double per_cell, double dt, double omega, double theta);

/* The variants of a scene are the rules, and then the two SRD rules with an interface. */
enum {
    VARIANTS = RULES + 3
};

void scene_vary(scene *s, int variant);
const char *scene_variant_name(int variant);

/* Solvent alone in a periodic box. The calls that add to it take cells, solvent masses and kT. */
scene scene_in_box(csrd_model model, int64_t x, int64_t y, int64_t z);

/* Both walls of an axis, alike. */
void scene_add_walls(scene *s, int axis, bool slip, double kT);

/* A random one. Add it after any walls. Returns the wall that it counts as. */
csrd_wall_options *scene_add_obstacle(scene *s, gsl_rng *random);

/* Add those that start where given before any that are placed at random. */
csrd_body *scene_place(scene *s, csrd_body body);
csrd_body *scene_add_free_sphere(scene *s, double radius, double mass);

/* Only a cluster may meet an obstacle, and no spheroid a container. */
csrd_body *scene_add_compound(scene *s, csrd_body body);

/* The same physics in other units, in a box whose corner is not at zero. Call it last. */
void scene_change_units(scene *s, double cell, double mass, double kT);

double scene_side(const scene *s, int axis);
double scene_thermal_speed(const scene *s);
bool scene_is_obstacle(const scene *s, int surface);
bool scene_is_warm(const scene *s);

/* How far a point is from a surface, on the fluid's side. `normal` may be NULL. */
double scene_height(const scene *s, int surface, const double point[3], double normal[3]);

/* The energy of a species in all layers. */
double scene_layer_energy(const scene *s, const double point[3], int species);

/* The way from one point to the nearest image of another. */
void scene_way(const scene *s, const double from[3], const double to[3], double way[3]);

/* The gap between a free body and a surface. One of `enough` or more may come out less wide. */
double scene_gap(const scene *s, const csrd_body *body, int surface, double enough);

/* Whether a free body overlaps none of the first `surfaces`, and no site that is not a phantom's.
 */
bool scene_is_clear(const scene *s, int body, int surfaces);

/* Whether thermal motion reaches a component of a body's velocity or spin. */
bool scene_body_moves(const scene *s, int body, int axis);
bool scene_body_turns(const scene *s, int body, int axis);
double scene_body_inertia(const scene *s, int body); /* of a round one */
void scene_spin_momentum(const scene *s, int body, double momentum[3]);

#endif
