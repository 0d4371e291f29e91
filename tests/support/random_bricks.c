#include "support/random_bricks.h"

#include "support/snapshot.h"

#include <gsl/gsl_randist.h>

void draw_orientation(gsl_rng *random, int dim, double quaternion[4])
{
    double across[2];
    gsl_ran_dir_nd(random, dim == 3 ? 4 : 2, dim == 3 ? quaternion : across);
    if (dim == 2)
        memcpy(quaternion, (const double[]){across[0], 0, 0, across[1]}, sizeof(double[4]));
}

void turn_by(const double quaternion[4], const double vector[3], double turned[3])
{
    const double *u = &quaternion[1], w = quaternion[0];
    const double along = u[0] * vector[0] + u[1] * vector[1] + u[2] * vector[2];
    for (int axis = 0; axis < 3; axis++) {
        const int next = (axis + 1) % 3, last = (axis + 2) % 3;
        turned[axis] = (2 * w * w - 1) * vector[axis] + 2 * along * u[axis] +
                       2 * w * (u[next] * vector[last] - u[last] * vector[next]);
    }
}

typedef struct brick {
    double centre[3], half[3], orientation[4];
} brick;

static double distance_to_brick(const brick *b, int dim, const double apart[3])
{
    double own[3], outside = 0, inside = -INFINITY;
    turn_by(b->orientation, apart, own);
    for (int axis = 0; axis < dim; axis++) {
        const double beyond = fabs(own[axis]) - b->half[axis];
        outside += pow(fmax(beyond, 0), 2);
        inside = fmax(inside, beyond);
    }
    return inside > 0 ? sqrt(outside) : inside;
}

/* With its periodic images. */
static void add_brick(random_bricks *solid, const brick *b, int dim)
{
    const int64_t *n = solid->voxels;
    for (int64_t k = 0; k < n[0] * n[1] * n[2] * 27; k++) {
        const int64_t voxel = k / 27,
                      at[3] = {voxel % n[0], voxel / n[0] % n[1], voxel / n[0] / n[1]};
        const int64_t image[3] = {k % 3 - 1, k / 3 % 3 - 1, k / 9 % 3 - 1};
        double apart[3] = {0};
        for (int axis = 0; axis < dim; axis++)
            apart[axis] =
                ((double)(at[axis] + !solid->closed[axis] * image[axis] * n[axis]) + 0.5) /
                    BRICKS_VOXELS -
                b->centre[axis];
        solid->table[voxel] = fminf(solid->table[voxel], (float)distance_to_brick(b, dim, apart));
    }
}

/* Where the voxels cut much off a brick's edge, the library finds the distances anew. */
static void take_true_distances(random_bricks *solid, int dim)
{
    const int64_t *n = solid->voxels;
    csrd_fluid_options options = box_options(n[0] / BRICKS_VOXELS, n[1] / BRICKS_VOXELS,
                                             dim == 3 ? n[2] / BRICKS_VOXELS : 0);
    options.empty = true;
    csrd_fluid *fluid = new_fluid(options);
    for (int axis = 0; axis < dim; axis++)
        if (solid->closed[axis])
            (void)new_wall(fluid, face_options(axis, CSRD_LOW));
    const csrd_obstacle *obstacle = random_bricks_attach(solid, fluid, &(csrd_wall_options){0});
    for (int64_t voxel = 0; voxel < n[0] * n[1] * n[2]; voxel++) {
        const int64_t at[3] = {voxel % n[0], voxel / n[0] % n[1], voxel / n[0] / n[1]};
        double centre[3], distance;
        for (int axis = 0; axis < 3; axis++)
            centre[axis] = ((double)at[axis] + 0.5) / BRICKS_VOXELS;
        ck_assert(!csrd_obstacle_get_distances(obstacle, 1, centre, &distance, NULL));
        solid->table[voxel] = (float)distance;
    }
    destroy_with_attachments(fluid);
}

random_bricks random_bricks_draw(gsl_rng *random, const csrd_fluid_options *box,
                                 const bool closed[3])
{
    const int dim = box->model.dim;
    random_bricks solid;
    for (int axis = 0; axis < 3; axis++) {
        solid.voxels[axis] = axis < dim ? BRICKS_VOXELS * box->box[axis] : 1;
        solid.closed[axis] = closed[axis];
    }
    ck_assert_int_le(solid.voxels[0] * solid.voxels[1] * solid.voxels[2], BRICKS_MOST_VOXELS);
    for (int voxel = 0; voxel < BRICKS_MOST_VOXELS; voxel++)
        solid.table[voxel] = INFINITY;
    for (int left = 1 + (int)gsl_rng_uniform_int(random, 2); left > 0; left--) {
        brick b = {0};
        for (int axis = 0; axis < dim; axis++) {
            b.centre[axis] = gsl_ran_flat(random, 0, (double)box->box[axis]);
            b.half[axis] = gsl_ran_flat(random, 0.55, dim == 3 ? 1.1 : 2);
        }
        draw_orientation(random, dim, b.orientation);
        add_brick(&solid, &b, dim);
    }
    take_true_distances(&solid, dim);
    return solid;
}

double random_bricks_volume(const random_bricks *solid, int dim)
{
    double count = 0;
    for (int voxel = 0; voxel < BRICKS_MOST_VOXELS; voxel++)
        count += solid->table[voxel] < 0;
    return count / pow(BRICKS_VOXELS, dim);
}

double random_bricks_distance(const random_bricks *solid, const double point[3], double normal[3])
{
    int64_t at[3][2];
    double weight[3][2], distance = 0, slope[3] = {0};
    for (int axis = 0; axis < 3; axis++) {
        const int64_t n = solid->voxels[axis];
        const double place = point[axis] * BRICKS_VOXELS - 0.5, below = floor(place);
        for (int side = 0; side < 2; side++) {
            const int64_t index = (int64_t)below + side;
            at[axis][side] = !solid->closed[axis] ? (index % n + n) % n
                             : index < 0          ? 0
                             : index < n          ? index
                                                  : n - 1;
            weight[axis][side] = side ? place - below : 1 - (place - below);
        }
    }
    for (int k = 0; k < 8; k++) {
        const int x = k & 1, y = k >> 1 & 1, z = k >> 2;
        const double value =
            solid->table[at[0][x] + solid->voxels[0] * (at[1][y] + solid->voxels[1] * at[2][z])];
        distance += value * weight[0][x] * weight[1][y] * weight[2][z];
        slope[0] += value * (2 * x - 1) * weight[1][y] * weight[2][z];
        slope[1] += value * weight[0][x] * (2 * y - 1) * weight[2][z];
        slope[2] += value * weight[0][x] * weight[1][y] * (2 * z - 1);
    }
    for (int axis = 0; normal && axis < 3; axis++)
        normal[axis] = slope[axis] / fmax(hypot(hypot(slope[0], slope[1]), slope[2]), 1e-9);
    return distance;
}

csrd_obstacle *random_bricks_attach(const random_bricks *solid, csrd_fluid *fluid,
                                    const csrd_wall_options *surface)
{
    csrd_fluid_options box;
    assert_ok(csrd_fluid_get_options(fluid, &box, &test_error));
    double table[BRICKS_MOST_VOXELS];
    for (int voxel = 0; voxel < BRICKS_MOST_VOXELS; voxel++)
        table[voxel] = solid->table[voxel] * box.model.cell;
    csrd_geometry geometry = {.table = table, .allow_thin = true};
    memcpy(geometry.voxels, solid->voxels, sizeof geometry.voxels);
    const csrd_obstacle_options options = {
        .slip = surface->slip, .kT = surface->kT, .layer = surface->layer};
    csrd_obstacle *obstacle;
    assert_ok(csrd_obstacle_create(fluid, &geometry, &options, &obstacle, &test_error));
    return obstacle;
}
