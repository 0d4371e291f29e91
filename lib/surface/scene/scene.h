/* The scene: a fluid's solids as surfaces, for one flight or one instant. It is worked out afresh
 * by each call that needs it, and is the same on every rank. */
#ifndef CSRD_LIB_SCENE_H
#define CSRD_LIB_SCENE_H

#include "fluid/inside.h"
#include "surface/scene/bins.h"
#include "surface/shape/push.h"
#include "surface/solid/solids.h"
#include "surface/solid/surface.h"

/* With fewer, starting threads costs more than the work on each body. */
#define CSRD_MANY_BODIES 32

/* The first three are its owner's to set, and the rest may start as zeros. */
typedef struct csrd_scene {
    csrd_fluid *fluid;
    csrd_solids *solids;
    double lag; /* of the solids' states behind the fluid's images, while a step is under way */

    csrd_lattice lattice; /* the fluid's, with its images as the flight begins */
    double duration;
    int64_t part; /* of a flight that is made in parts: how many came before */
    csrd_push push;
    csrd_span obstacles, bodies;       /* those that are in it */
    bool any_recoils;                  /* of those bodies, or of the bodies of sites */
    bool any_lacks_room;               /* of them: it is held by a wall or the cavity */
    bool takes_moments;                /* of the impulses on bodies, for a measurement of stress */
    int32_t cavity;                    /* the hollow one, or CSRD_NO_SURFACE */
    bool any_slides;                   /* of the walls and obstacles */
    bool has_layers, has_fixed_layers; /* the second is also of those */
    double layer_kT;                   /* for Boltzmann's factors */
    int32_t wall_of_face[CSRD_FACES];
    CSRD_LIST(csrd_surface) surfaces;
    csrd_envelopes envelopes; /* only those of the bodies are set */
    csrd_bins bins;           /* of those that are solid */

    /* A body of sites may be long and thin, so each patch of its sites has an envelope. */
    csrd_envelopes patches;
    csrd_bins patch_bins;

    /* Which of the points that sample the volume are in the first `sampled_obstacles`. This alone
     * is kept from call to call, or each new obstacle would cost as much as all the earlier ones.
     */
    CSRD_LIST(bool) is_covered;
    int32_t sampled_obstacles;
} csrd_scene;

/* What the fluid comes to: the kT of a thermostat on every cell, or else that of its warm surfaces
 * if they agree, or else the model's. */
double csrd_steady_kT(const csrd_fluid *fluid, const csrd_solids *solids);

static inline const csrd_surface *csrd_scene_surface(const csrd_scene *scene, int32_t number)
{
    return &scene->surfaces.items[number];
}

static inline const csrd_envelope *csrd_scene_envelope(const csrd_scene *scene, int32_t number)
{
    return &scene->envelopes.items[number];
}

static inline csrd_solid *csrd_scene_solid(const csrd_scene *scene, int32_t number)
{
    return &scene->solids->list.items[number];
}

/* The threads for a loop over so many bodies, or NULL if they would not pay. */
static inline struct csrd_team *csrd_team_for(const csrd_scene *scene, int64_t bodies)
{
    return bodies >= CSRD_MANY_BODIES ? scene->fluid->team : NULL;
}

/* The same for a loop that credits them. One that has no room passes its momentum on to another. */
static inline struct csrd_team *csrd_team_for_ledgers(const csrd_scene *scene, int64_t bodies)
{
    return scene->any_lacks_room ? NULL : csrd_team_for(scene, bodies);
}

/* Books an impact from a log. */
static inline void csrd_scene_book(const csrd_scene *scene, const csrd_impact *impact)
{
    if (impact->surface == CSRD_NO_SURFACE) {
        scene->fluid->workers->chemical_work += csrd_sum_term(impact->chemical_work);
        return;
    }
    csrd_solid *solid = csrd_scene_solid(scene, impact->surface);
    csrd_solid_book(solid, scene->fluid, 0, impact);
    if (scene->takes_moments)
        csrd_ledger_book_moment(&solid->ledger, scene->fluid, solid->shape.radius, impact);
}

static inline bool csrd_scene_has_bodies(const csrd_scene *scene)
{
    return scene->bodies.end > scene->bodies.first;
}

static inline bool csrd_scene_has_obstacles(const csrd_scene *scene)
{
    return scene->obstacles.end > scene->obstacles.first;
}

/* Whether a flight may end inside something, or need more than the walls. */
static inline bool csrd_scene_has_solids(const csrd_scene *scene)
{
    return csrd_scene_has_bodies(scene) || csrd_scene_has_obstacles(scene);
}

/* Whether the sweep must hold particles back. */
static inline bool csrd_scene_holds_back(const csrd_scene *scene)
{
    return csrd_scene_has_solids(scene) || scene->has_layers;
}

/* So many of the first of each. */
typedef struct csrd_solid_counts {
    int32_t bodies, obstacles;
} csrd_solid_counts;

static inline csrd_solid_counts csrd_count_solids(const csrd_solids *solids)
{
    return (csrd_solid_counts){csrd_span_size(solids->bodies), csrd_span_size(solids->obstacles)};
}

/* Sets the scene for a flight of `duration`, or for now if that is 0. Each failed `attempt` at the
 * flight widens the envelopes. It does not communicate. */
csrd_status csrd_scene_set(csrd_scene *scene, double duration, int attempt, csrd_error *error);

/* The same with only the `first` solids, and of their bodies only those that are `wanted`. */
csrd_status csrd_scene_set_some(csrd_scene *scene, csrd_solid_counts first,
                                bool (*wanted)(const csrd_solid *body), double duration,
                                csrd_error *error);

/* Describes a solid as it is now, in a scene that has been set. */
void csrd_scene_describe(const csrd_scene *scene, int32_t number, csrd_surface *surface);

/* Adds the patches to a scene that has been set: all, or those of bodies that are no `phantoms`. */
csrd_status csrd_scene_set_patches(csrd_scene *scene, bool phantoms, csrd_error *error);

void csrd_scene_free(csrd_scene *scene);

/* Gives a body's `momentum` along the axes in which it has no room to the surfaces that hold it.
 * Every rank makes the same call. */
void csrd_scene_pass_on(const csrd_scene *scene, int32_t number, const double momentum[3]);

#endif
