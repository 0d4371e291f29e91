#include "support/replica.h"

#include "support/hard_spheres.h"
#include "support/scene_site_bodies.h"
#include "support/site_bodies.h"

#include <gsl/gsl_randist.h>
#include <stdlib.h>

static double draw_thermal(const scene *s, gsl_rng *random, double mass)
{
    return gsl_ran_gaussian_ziggurat(random, sqrt(s->fluid.model.kT / mass));
}

static void draw_bodies(scene *s, gsl_rng *random)
{
    for (int k = 0; k < s->body_count; k++)
        s->bodies[k].spheres = s->bodies[k].sphere_count > 0 ? s->spheres : NULL;
    hard_spheres_draw(s, random);
    site_bodies_draw(s, random);
    for (int k = 0; k < s->body_count; k++)
        for (int axis = 0; axis < 3; axis++) {
            if (scene_body_moves(s, k, axis))
                s->bodies[k].velocity[axis] = draw_thermal(s, random, s->bodies[k].mass);
            if (scene_body_turns(s, k, axis) && !is_compound(&s->bodies[k]))
                s->bodies[k].spin[axis] = draw_thermal(s, random, scene_body_inertia(s, k));
        }
    for (int k = s->placed; k < s->body_count; k++)
        if (is_compound(&s->bodies[k]))
            compound_draw_spin(&s->bodies[k], s->fluid.model.dim, s->fluid.model.kT, random);
}

static void draw_solvent(replica *r, gsl_rng *random)
{
    const scene *s = &r->start;
    snapshot *all = &r->solvent;
    *all = (snapshot){s->points, calloc(s->points, sizeof *all->position),
                      calloc(s->points, sizeof *all->velocity),
                      calloc(s->points, sizeof *all->species)};
    ck_assert(all->position && all->velocity && all->species);
    for (int64_t i = 0; i < all->count; i++) {
        all->species[i] = draw_particle(s, random, all->position[i]);
        for (int axis = 0; axis < s->fluid.model.dim; axis++)
            all->velocity[i][axis] = draw_thermal(s, random, s->fluid.model.mass);
    }
    assert_ok(csrd_fluid_replace(r->fluid, all->count, (double *)all->position,
                                 (double *)all->velocity, all->species, &test_error));
}

static void draw_solutes(replica *r, gsl_rng *random)
{
    const scene *s = &r->start;
    if (s->solutes > 0)
        r->solutes = host_solutes_in(r->fluid, s->solutes);
    for (int i = 0; (s->hit_bodies || s->has_obstacle) && i < s->solutes; i++)
        draw_point_in_fluid(s, s->hit_bodies, random, r->solutes.position[i]);
}

static void make_beads(replica *r)
{
    const host_solutes *all = &r->solutes;
    assert_ok(csrd_beads_create(r->fluid, 0, NULL, &r->beads, &test_error));
    for (int i = 0; i < r->start.solutes; i++) {
        csrd_bead bead = {.mass = all->mass[i]};
        memcpy(bead.position, all->position[i], sizeof bead.position);
        memcpy(bead.velocity, all->velocity[i], sizeof bead.velocity);
        assert_ok(csrd_beads_add(r->beads, 1, &bead, &test_error));
    }
    assert_ok(csrd_fluid_set_substeps(r->fluid, r->start.substeps, &test_error));
}

static void read_beads(replica *r)
{
    for (int i = 0; r->beads && i < r->start.solutes; i++) {
        csrd_bead bead;
        if (csrd_beads_get(r->beads, i, 1, &bead, &test_error))
            ck_abort_msg("%s", test_error.message);
        memcpy(r->solutes.position[i], bead.position, sizeof bead.position);
        memcpy(r->solutes.velocity[i], bead.velocity, sizeof bead.velocity);
    }
}

static csrd_wall_uptake uptake_of(const replica *r, int wall)
{
    if (!scene_is_obstacle(&r->now, wall))
        return wall_uptake(r->walls[wall]);
    csrd_wall_uptake uptake;
    assert_ok(csrd_obstacle_get_uptake(r->obstacle, &uptake, &test_error));
    return uptake;
}

static double energy_in_books(const replica *r)
{
    const scene *s = &r->now;
    double energy = host_solutes_totals(&r->solutes, r->fluid).energy;
    for (int64_t i = 0; s->densest > 0 && i < s->points; i++)
        energy += scene_layer_energy(s, r->solvent.position[i], r->solvent.species[i]);
    for (int k = 0; k < s->wall_count; k++)
        energy += uptake_of(r, k).heat;
    for (const csrd_site_body *top = s->site_bodies; top < s->site_bodies + s->site_body_count;
         top++) {
        double turning[3];
        site_body_turning_energies(top, turning);
        energy += (site_body_moving_energy(top) + turning[0] + turning[1] + turning[2]) / 2;
    }
    for (int k = 0; k < s->body_count; k++) {
        const csrd_body *body = &s->bodies[k];
        double turning[3];
        scene_spin_momentum(s, k, turning);
        energy += r->impulses[k].heat + dot(turning, body->spin) / 2;
        for (int axis = 0; axis < 3; axis++)
            energy +=
                body->mass * pow(body->velocity[axis], 2) / 2 -
                body->force[axis] * (body->position[axis] - r->start.bodies[k].position[axis]);
    }
    return energy;
}

static double momentum_in_books(const replica *r, int axis)
{
    double momentum = host_solutes_totals(&r->solutes, r->fluid).momentum[axis];
    for (int k = 0; k < r->now.wall_count; k++)
        momentum += uptake_of(r, k).momentum[axis];
    for (int k = 0; k < r->now.site_body_count; k++)
        momentum += r->now.site_bodies[k].mass * r->now.site_bodies[k].velocity[axis];
    for (int k = 0; k < r->now.body_count; k++)
        momentum += r->impulses[k].momentum[axis] + r->impulses[k].contact_momentum[axis];
    return momentum;
}

replica *replica_create(const scene *s, gsl_rng *random)
{
    replica *r = calloc(1, sizeof *r);
    ck_assert_ptr_nonnull(r);
    r->start = *s;
    r->start.fluid.empty = true;
    r->start.fluid.seed = s->fluid.seed << 32 | gsl_rng_get(random);
    draw_bodies(&r->start, random);
    r->now = r->start;
    r->fluid = new_fluid(r->start.fluid);
    for (int k = 0; k < s->wall_count - s->has_obstacle; k++)
        r->walls[k] = new_wall(r->fluid, s->walls[k]);
    if (s->has_obstacle)
        r->obstacle = random_bricks_attach(&s->obstacle, r->fluid, &s->walls[s->wall_count - 1]);
    r->site_bodies = site_bodies_attach(&r->start, r->fluid);
    r->bodies = new_bodies(r->fluid, s->body_count, r->start.bodies);
    csrd_chirality_options half = csrd_chirality_defaults();
    half.theta = -s->fluid.model.theta;
    half.region.high[CSRD_X] = s->fluid.origin[CSRD_X] + scene_side(s, CSRD_X) / 2;
    if (s->has_interface)
        assert_ok(csrd_chirality_create(r->fluid, &half, &r->mirrored, &test_error));
    draw_solvent(r, random);
    draw_solutes(r, random);
    if (s->substeps > 0)
        make_beads(r);
    r->first_energy = energy_in_books(r);
    for (int axis = 0; axis < 3; axis++)
        r->first_momentum[axis] = momentum_in_books(r, axis);
    return r;
}

void replica_destroy(replica *r)
{
    csrd_chirality_destroy(r->mirrored);
    csrd_beads_destroy(r->beads);
    csrd_bodies_destroy(r->bodies);
    csrd_site_bodies_destroy(r->site_bodies);
    csrd_obstacle_destroy(r->obstacle);
    for (int k = 0; k < r->now.wall_count - r->now.has_obstacle; k++)
        csrd_wall_destroy(r->walls[k]);
    csrd_fluid_destroy(r->fluid);
    free_snapshot(&r->solvent);
    host_solutes_free(&r->solutes);
    free(r);
}

static csrd_status take_step(replica *r)
{
    const scene *s = &r->now;
    if (s->solutes == 0 && s->streams == 1)
        return csrd_fluid_step(r->fluid, &test_error);
    csrd_solutes lent =
        s->solutes && !r->beads ? host_solutes_lend(&r->solutes, 0, s->solutes) : (csrd_solutes){0};
    lent.hit_bodies = s->hit_bodies;
    for (int k = 0; k < s->streams; k++) {
        const csrd_status status =
            csrd_fluid_stream_with(r->fluid, &lent, s->fluid.model.dt / s->streams, &test_error);
        if (status)
            return status;
    }
    return csrd_fluid_collide_with(r->fluid, &lent, &test_error);
}

/* It avoids assert_ok, which writes to a file each time that it passes. */
void replica_run(replica *r, int steps)
{
    for (int step = 0; step < steps; step++)
        if (take_step(r))
            ck_abort_msg("%s", test_error.message);
    read_beads(r);
    r->time += steps * r->now.fluid.model.dt;
    if (csrd_bodies_get(r->bodies, 0, r->now.body_count, r->now.bodies, &test_error) ||
        csrd_bodies_get_impulses(r->bodies, 0, r->now.body_count, r->impulses, &test_error) ||
        csrd_fluid_read_local(r->fluid, r->solvent.count, NULL, (double *)r->solvent.position,
                              (double *)r->solvent.velocity, r->solvent.species, &test_error))
        ck_abort_msg("%s", test_error.message);
    if (r->site_bodies && csrd_site_bodies_get(r->site_bodies, 0, r->now.site_body_count,
                                               r->now.site_bodies, &test_error))
        ck_abort_msg("%s", test_error.message);
}

double replica_energy_gained(const replica *r)
{
    return energy_in_books(r) - r->first_energy;
}

/* Unlike fmax, it keeps a NaN. */
static double worse(double error, double other)
{
    return isnan(error) || error > fabs(other) ? error : fabs(other);
}

/* A component that thermal motion does not reach must stay at zero. */
static double error_of_body(const replica *r, int k, int axis)
{
    const scene *s = &r->now;
    const csrd_body *now = &s->bodies[k], *start = &r->start.bodies[k];
    const csrd_body_impulse *had = &r->impulses[k];
    const double push =
        had->momentum[axis] + had->contact_momentum[axis] + now->force[axis] * r->time;
    const double linear = now->mass * (now->velocity[axis] - start->velocity[axis]) -
                          (scene_body_moves(s, k, axis) ? push : 0);
    double turning[2][3];
    scene_spin_momentum(s, k, turning[0]);
    scene_spin_momentum(&r->start, k, turning[1]);
    const double twist = had->angular_momentum[axis] + had->contact_angular_momentum[axis];
    const double angular =
        turning[0][axis] - turning[1][axis] - (scene_body_turns(s, k, axis) ? twist : 0);
    return worse(fabs(linear), angular / now->radius);
}

double replica_momentum_error(const replica *r)
{
    const scene *s = &r->now;
    double error = 0, mass = (double)s->points * s->fluid.model.mass;
    for (int axis = 0; axis < 3; axis++) {
        error = worse(error, momentum_in_books(r, axis) - r->first_momentum[axis]);
        for (int k = 0; k < s->body_count; k++)
            error = worse(error, error_of_body(r, k, axis));
    }
    for (int k = 0; k < s->body_count; k++)
        mass += s->bodies[k].mass;
    return error / sqrt(mass * s->fluid.model.kT);
}

int64_t replica_mishaps(const replica *r)
{
    int64_t count = r->obstacle ? uptake_of(r, r->now.wall_count - 1).crushed : 0;
    for (int k = 0; k < r->now.body_count; k++)
        count += r->impulses[k].crushed + r->impulses[k].jammed;
    for (int k = 0; k < r->now.site_body_count; k++)
        count += impulse_on_site_body(r->site_bodies, k).jammed;
    return count;
}
