#include "support/scene.h"

#include "support/event.h"
#include "support/scene_site_bodies.h"

csrd_model scene_model(int dim, double per_cell, double dt, double omega, double theta)
{
    csrd_model model = csrd_model_defaults();
    model.dim = dim;
    model.per_cell = per_cell;
    model.dt = dt;
    model.omega = omega;
    model.theta = theta;
    return model;
}

void scene_vary(scene *s, int variant)
{
    static const int odd_rules[] = {CSRD_COLLISION_SRD, CSRD_COLLISION_SRD_ANGULAR,
                                    CSRD_COLLISION_SRD_STRAIN};
    s->fluid = with_rule(s->fluid, variant < RULES ? variant : odd_rules[variant - RULES]);
    if (s->fluid.model.collision == CSRD_COLLISION_SRD_STRAIN) /* it is oddest near π */
        s->fluid.model.theta *= 2;
    s->has_interface = variant >= RULES;
}

const char *scene_variant_name(int variant)
{
    static const char *const names[] = {"srd with an interface", "srd-angular with an interface",
                                        "srd-strain with an interface"};
    return variant < RULES ? csrd_collision_name(variant) : names[variant - RULES];
}

scene scene_in_box(csrd_model model, int64_t x, int64_t y, int64_t z)
{
    scene s = {.fluid = box_options(x, y, model.dim == 3 ? z : 0), .held = -1, .streams = 1};
    s.fluid.model = model;
    s.points = llround(model.per_cell * (double)(x * y * s.fluid.box[2]));
    return s;
}

void scene_add_walls(scene *s, int axis, bool slip, double kT)
{
    for (int side = 0; side < 2; side++) {
        csrd_wall_options *wall = &s->walls[s->wall_count++];
        *wall = face_options(axis, side);
        wall->slip = slip;
        wall->kT = kT;
    }
}

static bool is_closed(const scene *s, int axis)
{
    for (int k = 0; k + 1 < s->wall_count; k += 2)
        if ((int)s->walls[k].axis == axis)
            return true;
    return false;
}

csrd_wall_options *scene_add_obstacle(scene *s, gsl_rng *random)
{
    const bool closed[3] = {is_closed(s, CSRD_X), is_closed(s, CSRD_Y), is_closed(s, CSRD_Z)};
    s->has_obstacle = true;
    s->obstacle = random_bricks_draw(random, &s->fluid, closed);
    s->points -=
        llround(s->fluid.model.per_cell * random_bricks_volume(&s->obstacle, s->fluid.model.dim));
    return &s->walls[s->wall_count++];
}

static csrd_body *append(scene *s, csrd_body body)
{
    ck_assert_int_lt(s->body_count, SCENE_MOST_BODIES);
    const int dim = s->fluid.model.dim;
    /* The solvent keeps about its density. */
    const double solid = body.shape == CSRD_SHAPE_CYLINDER
                             ? ball_volume(2, body.radius) * (double)s->fluid.box[body.axis]
                             : compound_volume(&body, dim);
    s->points = llround(body.hollow ? s->fluid.model.per_cell * solid
                                    : (double)s->points - s->fluid.model.per_cell * solid);
    s->bodies[s->body_count] = body;
    return &s->bodies[s->body_count++];
}

csrd_body *scene_place(scene *s, csrd_body body)
{
    ck_assert_int_eq(s->placed, s->body_count);
    s->placed++;
    return append(s, body);
}

csrd_body *scene_add_free_sphere(scene *s, double radius, double mass)
{
    csrd_body body = free_body(CSRD_SHAPE_SPHERE, radius, 0);
    body.mass = mass;
    return append(s, body);
}

csrd_body *scene_add_compound(scene *s, csrd_body body)
{
    return append(s, body);
}

static void change_units_of_site_bodies(scene *s, double cell, double mass)
{
    for (int k = 0; k < 3 * SCENE_SITES; k++)
        s->sites[k / 3][k % 3] *= cell;
    for (csrd_site_body *top = s->site_bodies; top < s->site_bodies + s->site_body_count; top++) {
        top->mass *= mass;
        for (int axis = 0; axis < 3; axis++)
            top->inertia[axis][axis] *= mass * cell * cell;
    }
}

static void change_units_of_layer(csrd_layer *layer, double cell, double kT)
{
    layer->width *= cell;
    for (int species = 0; species < CSRD_LAYER_SPECIES; species++)
        layer->energies[species] *= kT;
}

void scene_change_units(scene *s, double cell, double mass, double kT)
{
    csrd_model *model = &s->fluid.model;
    model->cell = cell;
    model->mass = mass;
    model->kT = kT;
    model->dt *= cell / scene_thermal_speed(s);
    for (int axis = 0; axis < model->dim; axis++)
        s->fluid.origin[axis] = (1.7 - 2.4 * axis) * cell;
    for (int k = 0; k < s->wall_count; k++) {
        s->walls[k].kT *= kT;
        change_units_of_layer(&s->walls[k].layer, cell, kT);
    }
    change_units_of_site_bodies(s, cell, mass);
    for (csrd_sphere *sphere = s->spheres; sphere < s->spheres + SCENE_SPHERES; sphere++) {
        sphere->radius *= cell;
        sphere->kT *= kT;
        change_units_of_layer(&sphere->layer, cell, kT);
        for (int axis = 0; axis < 3; axis++)
            sphere->position[axis] *= cell;
    }
    for (csrd_body *body = s->bodies; body < s->bodies + s->body_count; body++) {
        body->radius *= cell;
        body->axial *= cell;
        body->mass *= mass;
        body->inertia *= mass * cell * cell;
        body->kT *= kT;
        change_units_of_layer(&body->layer, cell, kT);
        for (int axis = 0; axis < model->dim; axis++) {
            body->position[axis] = s->fluid.origin[axis] + body->position[axis] * cell;
            body->force[axis] *= kT / cell;
        }
    }
}

double scene_side(const scene *s, int axis)
{
    return (double)s->fluid.box[axis] * s->fluid.model.cell;
}

double scene_thermal_speed(const scene *s)
{
    return sqrt(s->fluid.model.kT / s->fluid.model.mass);
}

bool scene_is_obstacle(const scene *s, int surface)
{
    return s->has_obstacle && surface == s->wall_count - 1;
}

bool scene_is_warm(const scene *s)
{
    bool warm = false;
    for (int k = 0; k < s->wall_count; k++)
        warm |= s->walls[k].kT > 0;
    for (int k = 0; k < s->body_count; k++)
        warm |= s->bodies[k].kT > 0;
    for (int k = 0; k < SCENE_SPHERES; k++)
        warm |= s->spheres[k].kT > 0;
    return warm;
}

static double height_over_wall(const scene *s, const csrd_wall_options *wall, const double point[3],
                               double normal[3])
{
    const double place = point[wall->axis] - s->fluid.origin[wall->axis];
    if (normal) {
        memset(normal, 0, sizeof(double[3]));
        normal[wall->axis] = wall->side == CSRD_LOW ? 1 : -1;
    }
    return wall->side == CSRD_LOW ? place : scene_side(s, wall->axis) - place;
}

static double nearest_image(const scene *s, int axis, double apart)
{
    const double side = scene_side(s, axis);
    return is_closed(s, axis) ? apart : apart - side * rint(apart / side);
}

void scene_way(const scene *s, const double from[3], const double to[3], double way[3])
{
    for (int axis = 0; axis < 3; axis++)
        way[axis] = axis < s->fluid.model.dim ? nearest_image(s, axis, to[axis] - from[axis]) : 0;
}

static double height_over_obstacle(const scene *s, const double point[3], double normal[3])
{
    const double cell = s->fluid.model.cell;
    double place[3];
    for (int axis = 0; axis < 3; axis++)
        place[axis] = (point[axis] - s->fluid.origin[axis]) / cell;
    return cell * random_bricks_distance(&s->obstacle, place, normal);
}

static double height_over_body(const scene *s, const csrd_body *body, const double point[3],
                               double normal[3])
{
    double offset[3] = {0}, squared = 0;
    for (int axis = 0; axis < s->fluid.model.dim; axis++) {
        if (body->shape == CSRD_SHAPE_CYLINDER && (int)body->axis == axis)
            continue;
        offset[axis] = nearest_image(s, axis, point[axis] - body->position[axis]);
        squared += offset[axis] * offset[axis];
    }
    if (is_compound(body))
        return compound_height(body, offset, normal);
    const double distance = sqrt(squared), outward = body->hollow ? -1 : 1;
    for (int axis = 0; normal && axis < 3; axis++)
        normal[axis] = outward * offset[axis] / distance;
    return outward * (distance - body->radius);
}

double scene_height(const scene *s, int surface, const double point[3], double normal[3])
{
    if (scene_is_obstacle(s, surface))
        return height_over_obstacle(s, point, normal);
    return surface < s->wall_count
               ? height_over_wall(s, &s->walls[surface], point, normal)
               : height_over_body(s, &s->bodies[surface - s->wall_count], point, normal);
}

double scene_layer_energy(const scene *s, const double point[3], int species)
{
    double energy = 0, way[3];
    for (int k = 0; k < s->wall_count + s->body_count; k++) {
        const csrd_body *body = k < s->wall_count ? NULL : &s->bodies[k - s->wall_count];
        const csrd_layer *layer = body ? &body->layer : &s->walls[k].layer;
        if (body && is_compound(body) && (layer->width > 0 || body->sphere_count > 0)) {
            scene_way(s, body->position, point, way);
            energy += compound_layer_energy(body, way, species);
        } else if (layer->width > 0 && scene_height(s, k, point, NULL) < layer->width) {
            energy += layer->energies[species];
        }
    }
    return energy;
}

/* A body is in one image of a container, as a whole. */
typedef struct setting {
    const scene *s;
    int surface;
} setting;

static double height_in_setting(const void *user, const double point[3])
{
    const setting *in = user;
    if (in->surface < in->s->wall_count)
        return scene_height(in->s, in->surface, point, NULL);
    const csrd_body *container = &in->s->bodies[in->surface - in->s->wall_count];
    double squared = 0;
    for (int axis = 0; axis < 3; axis++)
        if (container->shape == CSRD_SHAPE_SPHERE || axis != (int)container->axis)
            squared += pow(point[axis] - container->position[axis], 2);
    return container->radius - sqrt(squared);
}

double scene_gap(const scene *s, const csrd_body *body, int surface, double enough)
{
    const csrd_body *other = surface < s->wall_count ? NULL : &s->bodies[surface - s->wall_count];
    double way[3];
    if (!is_compound(body) && !(other && is_compound(other)))
        return scene_height(s, surface, body->position, NULL) - body->radius;
    if (other && !other->hollow) {
        scene_way(s, body->position, other->position, way);
        const double least = sqrt(dot(way, way)) - compound_reach(body) - compound_reach(other);
        return least > enough ? least : compound_gap(body, other, way);
    }
    if (other || scene_is_obstacle(s, surface))
        return compound_lowest(body, height_in_setting, &(setting){s, surface});
    const double height = scene_height(s, surface, body->position, way);
    return height - compound_extent(body, (const double[]){-way[0], -way[1], -way[2]});
}

bool scene_is_clear(const scene *s, int body, int surfaces)
{
    for (int k = 0; k < surfaces; k++)
        if (k != s->wall_count + body && scene_gap(s, &s->bodies[body], k, 0) <= 0)
            return false;
    for (int k = 0; k < s->site_body_count * SCENE_SITES && !s->site_bodies->phantom; k++) {
        double site[3];
        site_body_place(s, &s->site_bodies[k / SCENE_SITES], k % SCENE_SITES, site);
        if (scene_height(s, s->wall_count + body, site, NULL) <= 0)
            return false;
    }
    return true;
}

bool scene_body_moves(const scene *s, int body, int axis)
{
    const csrd_body *b = &s->bodies[body];
    /* Nothing pushes a cylinder with slip along its axis. */
    return b->motion != CSRD_MOTION_DRIVEN && axis < s->fluid.model.dim &&
           !b->lock_velocity[axis] && !(b->shape == CSRD_SHAPE_CYLINDER && b->slip);
}

bool scene_body_turns(const scene *s, int body, int axis)
{
    const csrd_body *b = &s->bodies[body];
    return b->motion != CSRD_MOTION_DRIVEN && (s->fluid.model.dim == 3 || axis == CSRD_Z) &&
           !b->lock_spin[axis] && (!b->slip || is_compound(b));
}

double scene_body_inertia(const scene *s, int body)
{
    const csrd_body *b = &s->bodies[body];
    const bool is_flat = s->fluid.model.dim == 2 || b->shape == CSRD_SHAPE_CYLINDER;
    const double share = b->hollow ? (is_flat ? 1 : 2.0 / 3) : (is_flat ? 0.5 : 0.4);
    return b->inertia > 0 ? b->inertia : share * b->mass * b->radius * b->radius;
}

void scene_spin_momentum(const scene *s, int body, double momentum[3])
{
    if (is_compound(&s->bodies[body]))
        compound_spin_momentum(&s->bodies[body], s->fluid.model.dim, momentum);
    else
        for (int axis = 0; axis < 3; axis++)
            momentum[axis] = scene_body_inertia(s, body) * s->bodies[body].spin[axis];
}
