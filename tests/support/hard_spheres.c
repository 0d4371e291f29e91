#include "support/hard_spheres.h"

#include "support/scene_site_bodies.h"

#define SETTLING_SWEEPS 200
#define TRIES 2000

void draw_point_in_box(const scene *s, gsl_rng *random, double point[3])
{
    point[CSRD_Z] = 0;
    for (int axis = 0; axis < s->fluid.model.dim; axis++)
        point[axis] = s->fluid.origin[axis] + scene_side(s, axis) * gsl_rng_uniform_pos(random);
}

static bool is_in_fluid(const scene *s, bool avoids_bodies, const double point[3])
{
    for (int k = -s->has_obstacle; k < (avoids_bodies ? s->body_count : 0); k++)
        if (scene_height(s, s->wall_count + k, point, NULL) <= 0)
            return false;
    return true;
}

void draw_point_in_fluid(const scene *s, bool avoids_bodies, gsl_rng *random, double point[3])
{
    do
        draw_point_in_box(s, random, point);
    while (!is_in_fluid(s, avoids_bodies, point));
}

int draw_particle(const scene *s, gsl_rng *random, double point[3])
{
    for (;;) {
        draw_point_in_fluid(s, true, random, point);
        if (s->densest == 0)
            return 0;
        double left = gsl_rng_uniform(random) * s->densest * CSRD_LAYER_SPECIES;
        for (int species = 0; species < CSRD_LAYER_SPECIES; species++)
            if ((left -= exp(-scene_layer_energy(s, point, species) / s->fluid.model.kT)) < 0)
                return species;
    }
}

static bool insert(scene *s, int body, gsl_rng *random)
{
    double *centre = s->bodies[body].position;
    for (int attempt = 0; attempt < TRIES; attempt++) {
        draw_point_in_box(s, random, centre);
        for (int k = 0; k < 4 * is_compound(&s->bodies[body]); k++)
            compound_turn(&s->bodies[body], s->fluid.model.dim, CSRD_PI, random);
        if (scene_is_clear(s, body, s->wall_count + body))
            return true;
    }
    return false;
}

static bool insert_all(scene *s, gsl_rng *random)
{
    for (int body = s->placed; body < s->body_count; body++)
        if (!insert(s, body, random))
            return false;
    return true;
}

void hard_spheres_draw(scene *s, gsl_rng *random)
{
    const int site_body_count = s->site_body_count;
    const bool meet_sites = site_body_count > 0 && !s->site_bodies->phantom;
    s->site_body_count = 0;
    for (int attempt = 0; !insert_all(s, random); attempt++)
        ck_assert_msg(attempt < TRIES, "the spheres do not fit");
    for (int sweep = 0; sweep < SETTLING_SWEEPS; sweep++) {
        s->site_body_count = site_body_count;
        if (meet_sites && sweep % 10 == 0)
            site_bodies_draw(s, random);
        hard_spheres_sweep(s, random);
    }
}

/* Short moves suit a crowd, and long ones a sphere on its own. */
static void try_move(scene *s, int number, gsl_rng *random)
{
    csrd_body *body = &s->bodies[number];
    const double reach = s->fluid.model.cell * (gsl_rng_uniform(random) < 0.7 ? 0.4 : 3);
    double centre[3], work = 0;
    for (int axis = 0; axis < 3; axis++) {
        const double move =
            scene_body_moves(s, number, axis) ? reach * (2 * gsl_rng_uniform_pos(random) - 1) : 0;
        centre[axis] = body->position[axis] + move;
        work += body->force[axis] * move;
    }
    if (gsl_rng_uniform(random) >= exp(work / s->fluid.model.kT))
        return;
    /* A jump into a container's periodic image would change the potential energy. */
    if (s->bodies[0].hollow &&
        fabs(centre[CSRD_Y] - s->bodies[0].position[CSRD_Y]) > s->bodies[0].radius)
        return;
    const csrd_body old = *body;
    memcpy(body->position, centre, sizeof centre);
    if (is_compound(body))
        compound_turn(body, s->fluid.model.dim, reach / s->fluid.model.cell, random);
    if (!scene_is_clear(s, number, s->wall_count + s->body_count))
        *body = old;
}

void hard_spheres_sweep(scene *s, gsl_rng *random)
{
    for (int body = s->placed; body < s->body_count; body++)
        try_move(s, body, random);
}
