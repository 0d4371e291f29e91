/* When and where two solids touch, if either is not round. */
#ifndef CSRD_LIB_CONTACT_H
#define CSRD_LIB_CONTACT_H

#include "surface/flight/bounce.h"
#include "surface/scene/scene.h"
#include "surface/shape/gap.h"

/* The one with the lower number is first, so that both partners get the same bits. */
typedef struct csrd_pair {
    const csrd_scene *scene;
    const csrd_surface *surfaces[2];
    csrd_image image; /* of the second */
    bool is_swapped;
} csrd_pair;

static inline csrd_image csrd_opposite_image(const csrd_image *image)
{
    const double *x = image->offset, *v = image->velocity;
    return (csrd_image){{-x[0], -x[1], -x[2]}, {-v[0], -v[1], -v[2]}};
}

/* The `image` is of the `other`. */
static inline csrd_pair csrd_pair_of(const csrd_scene *scene, const csrd_surface *own,
                                     int32_t own_number, const csrd_surface *other, int32_t number,
                                     const csrd_image *image)
{
    return own_number < number ? (csrd_pair){scene, {own, other}, *image, false}
                               : (csrd_pair){scene, {other, own}, csrd_opposite_image(image), true};
}

/* With the orientation that it has at the time of its centre's path. */
static inline csrd_placed csrd_placed_at(const csrd_surface *surface, const double position[3])
{
    return (csrd_placed){
        &surface->shape, {position[0], position[1], position[2]}, &surface->turning.start.rotation};
}

/* How much faster than a true distance a gap from this surface may change. */
double csrd_steepest_gap(const csrd_lattice *lattice, const csrd_surface *surface);

/* At the later of their paths' times. */
csrd_gap csrd_pair_gap(const csrd_pair *pair, double enough);

/* When they next hit each other. What overlaps can only leave. Any time past `limit` may come back
 * infinite, but an earlier one does not depend on it. */
double csrd_time_to_contact(const csrd_pair *pair, double limit);

/* Describes their contact then, with the `own` body as the projectile, and gives that one's `lever`
 * and its part of the `rule`. The velocity is only right along the normal, as the centre of that
 * body sees it. False if it has no normal. */
bool csrd_pair_touch(const csrd_pair *pair, csrd_contact *at, double lever[3], csrd_rebound *rule);

#endif
