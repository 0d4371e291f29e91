/* The scene: a fluid's walls, obstacles and bodies as one array of surfaces, for one flight or one
 * instant. It is worked out afresh from them by each call that needs it, and is the same on every
 * rank. */
#ifndef CSRD_LIB_SCENE_H
#define CSRD_LIB_SCENE_H

#include "surface/bins.h"
#include "surface/ledger.h"
#include "surface/sited.h"

/* With fewer, starting threads costs more than the work on each body. */
#define CSRD_MANY_BODIES 32

typedef struct csrd_scene {
    /* The walls, obstacles and bodies keep these five up to date. */
    csrd_face *faces[CSRD_FIRST_BODY]; /* NULL where there is none */
    int obstacles;
    uint64_t obstacles_made; /* including those that have gone */
    csrd_list sited;         /* of csrd_sited * */
    csrd_list *solids;       /* of csrd_solid, or NULL */

    csrd_fluid *fluid;
    const csrd_plan *plan;   /* of the step under way, and not valid outside one */
    double pressure_drop[3]; /* in the coming flight: the force on a unit of a body's volume */
    double duration;
    int32_t bodies;
    bool any_recoils;
    int wall_count, walls[CSRD_FIRST_OBSTACLE]; /* the faces of the closed axes */
    csrd_list surfaces;                         /* of csrd_surface, by number */
    csrd_list envelopes;                        /* of csrd_envelope, by body */
    csrd_bins bins;
} csrd_scene;

static inline const csrd_surface *csrd_scene_surface(const csrd_scene *scene, int32_t number)
{
    return (const csrd_surface *)scene->surfaces.items + number;
}

static inline const csrd_envelope *csrd_scene_envelope(const csrd_scene *scene, int32_t number)
{
    return (const csrd_envelope *)scene->envelopes.items + (number - CSRD_FIRST_BODY);
}

static inline csrd_solid *csrd_scene_solid(const csrd_scene *scene, int32_t number)
{
    return (csrd_solid *)scene->solids->items + (number - CSRD_FIRST_BODY);
}

/* NOLINTBEGIN(bugprone-macro-parentheses): `number` is a name that it declares */
#define CSRD_EACH_OBSTACLE(number, scene)                                                          \
    for (int32_t number = CSRD_FIRST_OBSTACLE; number < CSRD_FIRST_OBSTACLE + (scene)->obstacles;  \
         number++)
/* NOLINTEND(bugprone-macro-parentheses) */

static inline int32_t csrd_scene_first_sited(const csrd_scene *scene)
{
    return CSRD_FIRST_BODY + scene->bodies;
}

static inline csrd_sited *csrd_scene_sited(const csrd_scene *scene, int32_t number)
{
    return ((csrd_sited **)scene->sited.items)[number - csrd_scene_first_sited(scene)];
}

/* The fluid's, whether or not the scene has been set. */
static inline int64_t csrd_scene_count_bodies(const csrd_scene *scene)
{
    return scene->solids ? scene->solids->count : 0;
}

/* Whether a flight may end inside something, or need more than the walls. */
static inline bool csrd_scene_has_solids(const csrd_scene *scene)
{
    return scene->bodies > 0 || scene->obstacles > 0;
}

/* Sets the scene for a flight of `duration`, or for now if that is 0. Each failed `attempt` at the
 * flight widens the envelopes. It does not communicate. */
csrd_status csrd_scene_set(csrd_scene *scene, double duration, int attempt, csrd_error *error);

/* The same with only the first `count` bodies, and of those only the ones that are `wanted`. */
csrd_status csrd_scene_set_some(csrd_scene *scene, int64_t count,
                                bool (*wanted)(const csrd_body *body, int dim), double duration,
                                csrd_error *error);

/* Adds the bodies of sites to a scene that has been set. */
csrd_status csrd_scene_add_sites(csrd_scene *scene, csrd_error *error);

void csrd_scene_free(csrd_scene *scene);

/* Books an impact. Only one thread at a time may book to a body. */
void csrd_scene_book(const csrd_scene *scene, int thread, const csrd_impact *impact);

/* Gives a body's `momentum` along the axes in which it has no room to the surfaces that hold it.
 * Every rank makes the same call. */
void csrd_scene_pass_on(const csrd_scene *scene, int32_t number, const double momentum[3]);

/* expel.c. Moves a particle that is inside a body or an obstacle, as the scene starts, to a free
 * place: nearby if `stays_nearby` and it is shallow, and else anywhere. `images` is scratch. Sets
 * `moved`. */
csrd_status csrd_scene_expel(const csrd_scene *scene, bool stays_nearby, csrd_list *images,
                             csrd_particle *particle, bool *moved, csrd_error *error);

/* expel.c. Sets `depth` to how far a point is inside the bodies and obstacles, or to less than 0.
 * False if memory ran out. */
bool csrd_scene_depth(const csrd_scene *scene, const double point[3], csrd_list *images,
                      double *depth);

/* expel.c. How far a point is inside the obstacles, or minus infinity if there are none. `deepest`
 * gets the number of that one. The scene need not have been set. */
double csrd_scene_obstacle_depth(const csrd_scene *scene, const double point[3], int32_t *deepest);

#endif
