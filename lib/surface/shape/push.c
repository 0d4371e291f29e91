#include "surface/shape/push.h"

#include "surface/shape/primitive.h"

#include <string.h>

/* In each sphere's layer. A swimmer's speed is a small difference from this force. */
#define POINTS 32768

/* Points that are spread evenly through the shell between two radii. */
static void find_point(int number, int dim, double inner, double outer, double point[3])
{
    const double around = 2 * CSRD_PI * fmod(number * 0.7548776662466927, 1);
    const double up = dim == 3 ? 2 * fmod(0.5 + number * 0.5698402909980532, 1) - 1 : 0;
    const double least = pow(inner, dim), share = (number + 0.5) / POINTS;
    const double radius = pow(least + share * (pow(outer, dim) - least), 1.0 / dim);
    point[0] = radius * sqrt(1 - up * up) * cos(around);
    point[1] = radius * sqrt(1 - up * up) * sin(around);
    point[2] = radius * up;
}

/* Returns how many layers hold a point, or 0 if a sphere does. */
static int add_energies(const csrd_cluster *cluster, double widest, const double point[3],
                        double energies[CSRD_LAYER_SPECIES])
{
    csrd_primitive_search search = {&(csrd_solid_shape){.tree = &cluster->tree}, point,
                                    .distance = widest};
    int layers = 0;
    for (const csrd_primitive *each; (each = csrd_next_primitive(&search));) {
        const csrd_layer *layer = &cluster->boundaries.items[each->part].layer;
        const double height = csrd_primitive_height(each, point, (double[3]){0});
        if (height < 0)
            return 0;
        layers += height < layer->width;
        for (int species = 0; height < layer->width && species < CSRD_LAYER_SPECIES; species++)
            energies[species] += layer->energies[species];
    }
    return layers;
}

/* Layers that overlap share a point equally. */
static void add_layer(csrd_cluster *cluster, const csrd_sphere *sphere, int dim)
{
    const double inner = sphere->radius, outer = inner + sphere->layer.width;
    const double volume =
        (dim == 3 ? 4.0 / 3 : 1) * CSRD_PI * (pow(outer, dim) - pow(inner, dim)) / POINTS;
    csrd_excess *excess = &cluster->excess;
    for (int number = 0; number < POINTS; number++) {
        double point[3], energies[CSRD_LAYER_SPECIES] = {0};
        find_point(number, dim, inner, outer, point);
        for (int axis = 0; axis < 3; axis++)
            point[axis] += sphere->position[axis];
        const int layers = add_energies(cluster, cluster->widest_layer, point, energies);
        for (int species = 0; layers > 0 && species < CSRD_LAYER_SPECIES; species++) {
            const double own =
                volume * csrd_boltzmann_excess(energies[species], excess->kT) / layers;
            excess->volume[species] += own;
            for (int axis = 0; axis < 3; axis++)
                excess->moment[species][axis] += own * point[axis];
        }
    }
}

void csrd_weigh_cluster_layers(csrd_cluster *cluster, int dim, double kT)
{
    if (cluster->excess.kT == kT)
        return;
    cluster->excess = (csrd_excess){.kT = kT};
    for (int64_t k = 0; k < cluster->spheres.count; k++)
        if (cluster->spheres.items[k].layer.width > 0)
            add_layer(cluster, &cluster->spheres.items[k], dim);
}

/* Steiner's formula, which holds for any convex shape. */
static double layer_volume(const csrd_solid *body, const csrd_lattice *lattice)
{
    const csrd_measures sizes = body->shape.kind->measure(&body->shape, lattice);
    const double width = body->boundary.layer.width, outward = body->shape.hollow ? -1 : 1;
    const double corners =
        csrd_dot(body->shape.varies, body->shape.varies) == 3 ? 4 * CSRD_PI / 3 : 0;
    return width * (sizes.area + width * (outward * sizes.curvature / 2 + width * corners));
}

void csrd_find_push(const csrd_push *push, const csrd_solid *body, const csrd_lattice *lattice,
                    double force[3])
{
    memset(force, 0, 3 * sizeof *force);
    if (!push->exists || !csrd_solid_recoils(body))
        return;
    const double displaced = csrd_displaced_volume(body, lattice);
    for (int axis = 0; axis < 3; axis++)
        force[axis] = push->on_all[axis] * displaced + body->overlap_push[axis];
    if (body->boundary.layer.width == 0)
        return;
    const double volume = body->shape.tree ? 0 : layer_volume(body, lattice);
    for (int species = 0; species < CSRD_LAYER_SPECIES; species++) {
        const double excess =
            body->shape.tree
                ? body->shape.cluster->excess.volume[species]
                : volume * csrd_boltzmann_excess(body->boundary.layer.energies[species], push->kT);
        for (int axis = 0; axis < 3; axis++)
            force[axis] -= push->on_species[species][axis] * excess;
    }
}

static void add_torque(const csrd_matrix *rotation, const double own[3], double factor,
                       const double force[3], double torque[3])
{
    double arm[3], part[3];
    csrd_rotate(rotation, own, arm);
    csrd_cross(arm, force, part);
    for (int axis = 0; axis < 3; axis++)
        torque[axis] += factor * part[axis];
}

void csrd_find_push_torque(const csrd_push *push, const csrd_cluster *cluster,
                           const csrd_matrix *rotation, double torque[3])
{
    memset(torque, 0, 3 * sizeof *torque);
    if (!push->exists)
        return;
    add_torque(rotation, cluster->centroid, cluster->measures.volume, push->on_all, torque);
    for (int species = 0; cluster->widest_layer > 0 && species < CSRD_LAYER_SPECIES; species++)
        add_torque(rotation, cluster->excess.moment[species], -1, push->on_species[species],
                   torque);
}
