/* Where spheres overlap, the plane through their seam divides them. Each one's share is then
 * convex, and is integrated along rays from its centre. */
#include "surface/shape/cluster.h"

#include "surface/shape/shapes.h"

/* Rays, as so many angles from x by so many about it. The few are exact for a whole sphere, and the
 * many give the volume of a cut one to about 1e-4. */
#define FEW_RAYS 4
#define MANY_RAYS 64

/* The points x, from a sphere's centre, with x·normal ≤ limit. */
typedef struct half_space {
    double normal[3], limit;
} half_space;

typedef CSRD_LIST(half_space) half_spaces;

/* Of two spheres with one centre, the larger has it all, or else the earlier. */
static bool list_seams(const csrd_cluster *cluster, int64_t number, half_spaces *seams)
{
    const csrd_sphere *own = &cluster->spheres.items[number];
    seams->count = 0;
    for (int64_t k = 0; k < cluster->spheres.count; k++) {
        const csrd_sphere *other = &cluster->spheres.items[k];
        half_space seam;
        for (int axis = 0; axis < 3; axis++)
            seam.normal[axis] = other->position[axis] - own->position[axis];
        const double square = csrd_dot(seam.normal, seam.normal), sum = own->radius + other->radius;
        seam.limit = (square + (own->radius - other->radius) * sum) / 2;
        if (k == number || square >= sum * sum)
            continue;
        seam.limit -= square == 0 && seam.limit == 0 && k < number ? sum : 0;
        half_space *added = CSRD_EXTEND(seams, 1);
        if (!added)
            return false;
        *added = seam;
    }
    return true;
}

/* Narrows the `ends` of a ray to the part that is within all the seams. */
static void clip_ray(const half_spaces *seams, const double direction[3], double ends[2])
{
    for (int64_t k = 0; k < seams->count; k++) {
        const half_space *seam = &seams->items[k];
        const double rate = csrd_dot(seam->normal, direction);
        if (rate > 0 || (rate == 0 && seam->limit < 0))
            ends[1] = fmin(ends[1], seam->limit / fabs(rate));
        else if (rate < 0)
            ends[0] = fmax(ends[0], seam->limit / rate);
    }
}

/* Adds a ray that stands for the angle `weight`. The cluster's inertia gathers second moments. */
static void add_ray(csrd_cluster *cluster, int64_t number, const half_spaces *seams, int dim,
                    const double n[3], double weight)
{
    const double radius = cluster->spheres.items[number].radius;
    const double *c = cluster->spheres.items[number].position;
    csrd_measures *share = &cluster->shares.items[number];
    double ends[2] = {0, radius}, powers[3];
    clip_ray(seams, n, ends);
    if (ends[0] >= ends[1])
        return;
    for (int k = 0; k < 3; k++)
        powers[k] = weight * (pow(ends[1], dim + k) - pow(ends[0], dim + k)) / (dim + k);
    share->volume += powers[0];
    share->area += ends[1] == radius ? weight * pow(radius, dim - 1) : 0;
    for (int a = 0; a < 3; a++) {
        cluster->centroid[a] += powers[0] * c[a] + powers[1] * n[a];
        for (int b = 0; b < 3; b++)
            cluster->inertia[a][b] += powers[0] * c[a] * c[b] + powers[2] * n[a] * n[b] +
                                      powers[1] * (c[a] * n[b] + n[a] * c[b]);
    }
}

/* Each two rings are Gauss's two points in a band, so a whole sphere's moments are exact. */
static void add_sphere(csrd_cluster *cluster, int64_t number, const half_spaces *seams, int dim)
{
    const int rays = seams->count > 0 ? MANY_RAYS : FEW_RAYS;
    for (int ring = 0; ring < rays; ring++) {
        const double cosine = ((ring | 1) + (ring % 2 ? 1 : -1) / sqrt(3)) * 2 / rays - 1;
        const double sine = sqrt(1 - cosine * cosine), step = 2 * CSRD_PI / rays;
        for (int k = 0; k < rays; k++) {
            const double angle = step * (k + (dim == 3 ? 0.5 : (ring + 0.5) / rays));
            const double flat[3] = {cos(angle), sin(angle), 0};
            const double round[3] = {cosine, sine * flat[0], sine * flat[1]};
            add_ray(cluster, number, seams, dim, dim == 3 ? round : flat, step * (dim - 1) / rays);
        }
    }
    csrd_measures *share = &cluster->shares.items[number];
    share->curvature = (dim - 1) * share->area / cluster->spheres.items[number].radius;
    cluster->measures.volume += share->volume;
    cluster->measures.area += share->area;
    cluster->measures.curvature += share->curvature;
}

/* A row of spheres along x gets the symmetry that rounding has spoilt. */
static void finish_moments(csrd_cluster *cluster, int dim)
{
    double(*tensor)[3] = cluster->inertia;
    const double trace = tensor[0][0] + tensor[1][1] + tensor[2][2];
    bool is_row = dim == 3;
    for (int64_t k = 0; k < cluster->spheres.count; k++) {
        const double *position = cluster->spheres.items[k].position;
        is_row &= position[1] == 0 && position[2] == 0;
    }
    for (int a = 0; a < 3; a++) {
        cluster->centroid[a] /= cluster->measures.volume;
        for (int b = 0; b < 3; b++)
            tensor[a][b] =
                is_row && a != b ? 0 : ((a == b) * trace - tensor[a][b]) / cluster->measures.volume;
    }
    tensor[1][1] = is_row ? tensor[2][2] : tensor[1][1];
}

bool csrd_cluster_complete(csrd_cluster *cluster, const csrd_lattice *lattice)
{
    const int64_t count = cluster->spheres.count;
    half_spaces seams = {0};
    bool ok = CSRD_EXTEND(&cluster->boundaries, count) && CSRD_EXTEND(&cluster->shares, count) &&
              CSRD_EXTEND(&cluster->tree.primitives, count);
    for (int32_t k = 0; ok && k < count; k++) {
        const csrd_sphere *each = &cluster->spheres.items[k];
        const double *x = each->position;
        cluster->boundaries.items[k] = (csrd_boundary){.slip = each->slip,
                                                       .kT = each->kT,
                                                       .conversion = each->conversion,
                                                       .layer = each->layer};
        cluster->tree.primitives.items[k] =
            (csrd_primitive){{x[0], x[1], x[2]}, each->radius, each->radius, .part = k};
        cluster->shares.items[k] = (csrd_measures){0};
        cluster->widest_layer = fmax(cluster->widest_layer, each->layer.width);
        ok = list_seams(cluster, k, &seams);
        add_sphere(cluster, k, &seams, lattice->dim);
    }
    CSRD_FREE_LIST(&seams);
    if (ok)
        finish_moments(cluster, lattice->dim);
    return ok && csrd_ball_tree_build(&cluster->tree, lattice->cell);
}

void csrd_cluster_free(csrd_cluster *cluster)
{
    CSRD_FREE_LISTS(&cluster->spheres.any, &cluster->boundaries.any, &cluster->shares.any);
    csrd_ball_tree_free(&cluster->tree);
}

static csrd_measures measure(const csrd_solid_shape *shape, const csrd_lattice *lattice)
{
    (void)lattice;
    return shape->cluster->measures;
}

static void inertia(const csrd_solid_shape *shape, const csrd_lattice *lattice, double tensor[3][3])
{
    (void)lattice;
    memcpy(tensor, shape->cluster->inertia, sizeof shape->cluster->inertia);
}

const csrd_shape_kind csrd_cluster_shape = {
    .is_compound = true, .find_cuts = csrd_cut_compound, .measure = measure, .inertia = inertia};
