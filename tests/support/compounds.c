#include "support/compounds.h"

#include "support/site_bodies.h"

#include <gsl/gsl_linalg.h>
#include <gsl/gsl_randist.h>

/* A spheroid about `axis`, or a sphere, swept `half` each way along that. */
typedef struct part {
    double centre[3], axis[3];
    double half, axial, radius;
} part;

bool is_compound(const csrd_body *body)
{
    return body->shape >= CSRD_SHAPE_CAPSULE;
}

csrd_body free_body(csrd_shape shape, double radius, double axial)
{
    csrd_body body = sphere_at(0, 0, 0, radius);
    body.motion = CSRD_MOTION_FREE;
    body.mass = 1;
    body.shape = shape;
    body.axial = axial;
    return body;
}

csrd_body free_cluster(int count, const csrd_sphere *spheres)
{
    csrd_body body = free_body(CSRD_SHAPE_CLUSTER, 0, 0);
    body.spheres = spheres;
    body.sphere_count = count;
    body.lateral[CSRD_Y] = 1;
    for (int k = 0; k < count; k++)
        body.radius = fmax(body.radius,
                           spheres[k].radius + sqrt(dot(spheres[k].position, spheres[k].position)));
    return body;
}

double compound_reach(const csrd_body *body)
{
    return fmax(body->radius, body->axial);
}

static int count_parts(const csrd_body *body)
{
    return body->shape == CSRD_SHAPE_CLUSTER ? (int)body->sphere_count : 1;
}

static part part_of(const csrd_body *body, int number)
{
    const double *x = body->heading, *y = body->lateral;
    part p = {.axis = {x[0], x[1], x[2]}, .axial = body->radius, .radius = body->radius};
    if (body->shape == CSRD_SHAPE_SPHEROID)
        p.axial = body->axial;
    if (body->shape == CSRD_SHAPE_CAPSULE)
        p.half = body->axial - body->radius;
    if (body->shape != CSRD_SHAPE_CLUSTER)
        return p;
    const double *own = body->spheres[number].position;
    double z[3];
    cross(x, y, z);
    for (int axis = 0; axis < 3; axis++)
        p.centre[axis] = own[0] * x[axis] + own[1] * y[axis] + own[2] * z[axis];
    p.axial = p.radius = body->spheres[number].radius;
    return p;
}

/* Geometry ------------------------------------------------------------------------------------- */

static double height_over_part(const part *p, const double point[3], double normal[3])
{
    double offset[3];
    for (int axis = 0; axis < 3; axis++)
        offset[axis] = point[axis] - p->centre[axis];
    const double along = dot(offset, p->axis), on_core = fmax(-p->half, fmin(p->half, along));
    const double squeeze = pow(p->radius / p->axial, 2) - 1;
    for (int axis = 0; axis < 3; axis++) {
        offset[axis] -= on_core * p->axis[axis];
        normal[axis] = offset[axis] + squeeze * along * p->axis[axis];
    }
    const double size = sqrt(dot(offset, normal)), slope = sqrt(dot(normal, normal));
    for (int axis = 0; axis < 3; axis++)
        normal[axis] /= slope;
    return size > 0 ? (size - p->radius) * size / slope : -p->radius;
}

double compound_height(const csrd_body *body, const double offset[3], double normal[3])
{
    double least = INFINITY, found[3];
    for (int k = 0; k < count_parts(body); k++) {
        const part p = part_of(body, k);
        const double height = height_over_part(&p, offset, found);
        if (height < least && normal)
            memcpy(normal, found, sizeof found);
        least = fmin(least, height);
    }
    return least;
}

/* From outside, the way to an ellipse is normal to it at one angle of the quadrant. */
static double distance_from_spheroid(const part *p, const double point[3])
{
    const double x = fabs(dot(point, p->axis)), y = sqrt(fmax(0, dot(point, point) - x * x));
    const double a = p->axial, b = p->radius;
    double low = 0, high = CSRD_PI / 2;
    for (int k = 0; k < 26; k++) {
        const double angle = (low + high) / 2, c = cos(angle), s = sin(angle);
        *((x - a * c) * a * s < (y - b * s) * b * c ? &low : &high) = angle;
    }
    return hypot(x - a * cos(low), y - b * sin(low));
}

double compound_layer_energy(const csrd_body *body, const double offset[3], int species)
{
    double energy = 0, normal[3];
    for (int k = 0; k < count_parts(body); k++) {
        const part p = part_of(body, k);
        const csrd_layer *layer = body->sphere_count > 0 ? &body->spheres[k].layer : &body->layer;
        double height = height_over_part(&p, offset, normal); /* never more than the distance */
        if (height < layer->width && p.axial != p.radius)
            height = distance_from_spheroid(&p, offset);
        energy += layer->width > 0 && height < layer->width ? layer->energies[species] : 0;
    }
    return energy;
}

typedef struct pair {
    part first, second;
} pair;

/* By golden sections, from −1 to 1. */
static double least_of(double (*convex)(const pair *, double), const pair *parts)
{
    const double ratio = (sqrt(5) - 1) / 2;
    double far = -1, near = 1, inner = far + ratio * (near - far), value = convex(parts, inner);
    for (int k = 0; k < 30; k++) {
        const double other = far + near - inner, found = convex(parts, other);
        if (found < value) {
            near = inner;
            inner = other;
            value = found;
        } else {
            far = near;
            near = other;
        }
    }
    return value;
}

/* Perram and Wertheim's function, negated. Its greatest value is the square of the factor by which
 * both spheroids must grow to touch. */
static double negated_contact(const pair *parts, double place)
{
    const part *a = &parts->first, *b = &parts->second;
    const double share = (1 + place) / 2;
    double m[3][3], apart[3], adjugate[3][3], form = 0;
    for (int k = 0; k < 9; k++)
        m[k / 3][k % 3] = 0;
    for (int side = 0; side < 2; side++) {
        const part *p = side ? b : a;
        const double weight = side ? share : 1 - share, round = p->radius * p->radius;
        for (int k = 0; k < 9; k++)
            m[k / 3][k % 3] +=
                weight * (round * (k / 3 == k % 3) +
                          (p->axial * p->axial - round) * p->axis[k / 3] * p->axis[k % 3]);
    }
    for (int axis = 0; axis < 3; axis++) {
        apart[axis] = b->centre[axis] - a->centre[axis];
        cross(m[(axis + 1) % 3], m[(axis + 2) % 3], adjugate[axis]);
    }
    for (int axis = 0; axis < 3; axis++)
        form += apart[axis] * dot(adjugate[axis], apart);
    return -share * (1 - share) * form / dot(m[0], adjugate[0]);
}

/* With the second one stopped at a `place` of its sweep. */
static double gap_at(const pair *parts, double place)
{
    pair stopped = *parts;
    const part *a = &stopped.first;
    part *b = &stopped.second;
    for (int axis = 0; axis < 3; axis++)
        b->centre[axis] += place * b->half * b->axis[axis];
    if (a->axial == a->radius && b->axial == b->radius)
        return height_over_part(a, b->centre, (double[3]){0}) - b->radius;
    return (sqrt(-least_of(negated_contact, &stopped)) - 1) * (a->radius + b->radius);
}

double compound_gap(const csrd_body *first, const csrd_body *second, const double offset[3])
{
    double least = INFINITY;
    for (int i = 0; i < count_parts(first); i++)
        for (int j = 0; j < count_parts(second); j++) {
            pair parts = {part_of(first, i), part_of(second, j)};
            for (int axis = 0; axis < 3; axis++)
                parts.second.centre[axis] += offset[axis];
            if (parts.second.axial != parts.second.radius)
                parts = (pair){parts.second, parts.first};
            least =
                fmin(least, parts.second.half > 0 ? least_of(gap_at, &parts) : gap_at(&parts, 0));
        }
    return least;
}

double compound_extent(const csrd_body *body, const double direction[3])
{
    double most = -INFINITY;
    for (int k = 0; k < count_parts(body); k++) {
        const part p = part_of(body, k);
        const double cosine = dot(p.axis, direction);
        most = fmax(most,
                    dot(p.centre, direction) + p.half * fabs(cosine) +
                        sqrt(pow(p.radius, 2) * (1 - cosine * cosine) + pow(p.axial * cosine, 2)));
    }
    return most;
}

double compound_lowest(const csrd_body *body, double (*height)(const void *, const double[3]),
                       const void *user)
{
    double least = INFINITY, point[3];
    for (int k = 0; k < 2 * count_parts(body); k++) {
        const part p = part_of(body, k / 2);
        for (int axis = 0; axis < 3; axis++)
            point[axis] =
                body->position[axis] + p.centre[axis] + (k % 2 ? 1 : -1) * p.half * p.axis[axis];
        least = fmin(least, height(user, point) - p.radius);
    }
    return least;
}

/* Inertia -------------------------------------------------------------------------------------- */

/* Returns the volume, and gives the integrals of the squares along the axis and one way across. */
static double measure_part(const part *p, int dim, double *along, double *across)
{
    const double r = p->radius, h = p->half, ends = ball_volume(dim, r) * p->axial / r;
    const double shaft = 2 * h * (dim == 3 ? CSRD_PI * r * r : 2 * r);
    const double centroid = dim == 3 ? 3 * r / 8 : 4 * r / (3 * CSRD_PI); /* of half a ball */
    *along =
        ends * (p->axial * p->axial / (dim + 2) + 2 * h * centroid + h * h) + shaft * h * h / 3;
    *across = r * r * (ends / (dim + 2) + shaft / (dim + 1));
    return ends + shaft;
}

double compound_volume(const csrd_body *body, int dim)
{
    double volume = 0, unused;
    for (int k = 0; k < count_parts(body); k++) {
        const part p = part_of(body, k);
        volume += measure_part(&p, dim, &unused, &unused);
    }
    return volume;
}

void compound_inertia(const csrd_body *body, int dim, double tensor[3][3])
{
    double second[3][3] = {{0}}, z[3] = {0, 0, 1};
    for (int number = 0; number < count_parts(body); number++) {
        const part p = part_of(body, number);
        double along, across;
        const double volume = measure_part(&p, dim, &along, &across);
        for (int k = 0; k < 9; k++)
            second[k / 3][k % 3] += volume * p.centre[k / 3] * p.centre[k % 3] +
                                    (along - across) * p.axis[k / 3] * p.axis[k % 3] +
                                    across * (k / 3 == k % 3 && k / 3 < dim);
    }
    const double trace = second[0][0] + second[1][1] + second[2][2];
    if (dim == 3)
        cross(body->heading,
              body->shape == CSRD_SHAPE_CLUSTER ? body->lateral : (double[]){3, 4, 5}, z);
    const double about_z =
        trace -
        dot(z, (double[]){dot(second[0], z), dot(second[1], z), dot(second[2], z)}) / dot(z, z);
    const double density =
        body->inertia > 0 ? body->inertia / about_z : body->mass / compound_volume(body, dim);
    for (int k = 0; k < 9; k++)
        tensor[k / 3][k % 3] = density * (trace * (k / 3 == k % 3) - second[k / 3][k % 3]);
}

void compound_spin_momentum(const csrd_body *body, int dim, double momentum[3])
{
    double tensor[3][3];
    compound_inertia(body, dim, tensor);
    for (int axis = 0; axis < 3; axis++)
        momentum[axis] = dot(tensor[axis], body->spin);
}

void compound_draw_spin(csrd_body *body, int dim, double kT, gsl_rng *random)
{
    double root[3][3];
    compound_inertia(body, dim, root);
    gsl_matrix_view matrix = gsl_matrix_view_array(*root, 3, 3);
    gsl_linalg_cholesky_decomp1(&matrix.matrix);
    for (int axis = 2; axis >= (dim == 3 ? 0 : 2); axis--) {
        double rest = gsl_ran_gaussian(random, sqrt(kT));
        for (int later = axis + 1; later < 3; later++)
            rest -= root[later][axis] * body->spin[later];
        body->spin[axis] = rest / root[axis][axis];
    }
}

void compound_turn(csrd_body *body, int dim, double most, gsl_rng *random)
{
    const double half = gsl_ran_flat(random, -most, most) / 2;
    double q[4] = {cos(half), 0, 0, 1};
    if (dim == 3)
        gsl_ran_dir_3d(random, &q[1], &q[2], &q[3]);
    for (int k = 1; k < 4; k++)
        q[k] *= sin(half);
    turn_vector(q, 1, body->heading, body->heading);
    turn_vector(q, 1, body->lateral, body->lateral);
}
