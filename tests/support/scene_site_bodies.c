#include "support/scene_site_bodies.h"

#include "support/event.h"
#include "support/hard_spheres.h"

#include <gsl/gsl_randist.h>

/* The principal axes are the body's own. The masses and moments run from light to heavy. */
void site_bodies_add(scene *s, bool are_phantoms, gsl_rng *random)
{
    s->site_body_count = 1 + (int)gsl_rng_uniform_int(random, SCENE_MOST_SITE_BODIES);
    for (int site = 0; site < SCENE_SITES; site++)
        for (int axis = 0; axis < s->fluid.model.dim; axis++)
            s->sites[site][axis] = gsl_ran_flat(random, -1, 1) * (axis == CSRD_X ? 1.2 : 0.5);
    for (csrd_site_body *top = s->site_bodies; top < s->site_bodies + s->site_body_count; top++) {
        *top = csrd_site_body_defaults();
        top->phantom = are_phantoms;
        top->mass = exp(gsl_ran_flat(random, 0, log(100)));
        for (int axis = 0; axis < 3; axis++) {
            const double spread = top->mass * exp(gsl_ran_flat(random, log(0.02), 0));
            top->inertia[(axis + 1) % 3][(axis + 1) % 3] += spread;
            top->inertia[(axis + 2) % 3][(axis + 2) % 3] += spread;
        }
    }
}

void site_body_place(const scene *s, const csrd_site_body *top, int site, double point[3])
{
    turn_by(top->orientation, s->sites[site], point);
    for (int axis = 0; axis < 3; axis++)
        point[axis] += top->position[axis];
}

static double gap_to_other_sites(const scene *s, const csrd_site_body *top, const double point[3])
{
    double least = INFINITY, other[3];
    for (int k = 0; k < s->site_body_count * SCENE_SITES; k++)
        if (&s->site_bodies[k / SCENE_SITES] != top) {
            site_body_place(s, &s->site_bodies[k / SCENE_SITES], k % SCENE_SITES, other);
            scene_way(s, point, other, other);
            least = fmin(least, dot(other, other));
        }
    return sqrt(least) - s->fluid.model.cell;
}

double site_body_clearance(const scene *s, const csrd_site_body *top)
{
    double least = INFINITY;
    for (int site = 0; site < SCENE_SITES && least > -1e-6 * s->fluid.model.cell; site++) {
        double point[3];
        site_body_place(s, top, site, point);
        for (int k = 0; k < s->wall_count + (top->phantom ? 0 : s->body_count); k++)
            least = fmin(least, scene_height(s, k, point, NULL));
        if (!top->phantom)
            least = fmin(least, gap_to_other_sites(s, top, point));
    }
    return least;
}

/* The centre may lie beyond a wall, since the sites need not surround it. */
static void draw_place(const scene *s, gsl_rng *random, csrd_site_body *top)
{
    const int dim = s->fluid.model.dim;
    do {
        double first_site[3];
        draw_orientation(random, dim, top->orientation);
        draw_point_in_box(s, random, top->position);
        turn_by(top->orientation, s->sites[0], first_site);
        for (int axis = 0; axis < dim; axis++)
            top->position[axis] -= first_site[axis];
    } while (site_body_clearance(s, top) <= 0);
}

void site_bodies_draw(scene *s, gsl_rng *random)
{
    const csrd_model *model = &s->fluid.model;
    for (csrd_site_body *top = s->site_bodies; top < s->site_bodies + s->site_body_count; top++) {
        double spin[3] = {0};
        draw_place(s, random, top);
        for (int axis = 0; axis < model->dim; axis++)
            top->velocity[axis] = gsl_ran_gaussian(random, sqrt(model->kT / top->mass));
        for (int axis = model->dim == 3 ? 0 : CSRD_Z; axis < 3; axis++)
            spin[axis] = gsl_ran_gaussian(random, sqrt(model->kT / top->inertia[axis][axis]));
        turn_by(top->orientation, spin, top->spin);
    }
}

csrd_site_bodies *site_bodies_attach(scene *s, csrd_fluid *fluid)
{
    const csrd_sites shape = {SCENE_SITES, (double *)s->sites};
    csrd_site_bodies *site_bodies = NULL;
    if (s->site_body_count > 0)
        assert_ok(csrd_site_bodies_create(fluid, &shape, s->site_body_count, s->site_bodies,
                                          &site_bodies, &test_error));
    return site_bodies;
}

void site_body_turning_energies(const csrd_site_body *top, double doubled[3])
{
    const double *q = top->orientation;
    double spin[3];
    turn_by((const double[]){-q[0], q[1], q[2], q[3]}, top->spin, spin);
    for (int axis = 0; axis < 3; axis++)
        doubled[axis] = top->inertia[axis][axis] * spin[axis] * spin[axis];
}

double site_body_moving_energy(const csrd_site_body *top)
{
    const double *v = top->velocity;
    return top->mass * (v[0] * v[0] + v[1] * v[1] + v[2] * v[2]);
}
