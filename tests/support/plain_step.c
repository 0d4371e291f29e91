#include "support/plain_step.h"

#include "base/model.h"
#include "base/random.h"

#include <Random123/philox.h>
#include <complex.h>
#include <gsl/gsl_blas.h>
#include <gsl/gsl_eigen.h>
#include <gsl/gsl_linalg.h>
#include <stdlib.h>

static void draw(uint64_t seed, csrd_purpose purpose, int64_t step, uint64_t id, uint64_t number,
                 uint64_t bits[2])
{
    uint64_t key = csrd_folded_seed(seed) + number * 0x9E3779B97F4A7C15;
    uint64_t item = (uint64_t)purpose << 56 | id;
    philox4x32_ctr_t counter = {{item, item >> 32, step, step >> 32}};
    philox4x32_key_t halves = {{key, key >> 32}};
    philox4x32_ctr_t words = philox4x32(counter, halves);
    bits[0] = (uint64_t)words.v[0] << 32 | words.v[1];
    bits[1] = (uint64_t)words.v[2] << 32 | words.v[3];
}

static void cross(const double a[3], const double b[3], double product[3])
{
    for (int k = 0; k < 3; k++)
        product[k] = a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3];
}

/* Rodrigues' formula, for a unit axis n. */
static void rotate(const double n[3], double angle, double v[3])
{
    const double along = n[0] * v[0] + n[1] * v[1] + n[2] * v[2];
    double across[3];
    cross(n, v, across);
    for (int a = 0; a < 3; a++)
        v[a] = v[a] * cos(angle) + across[a] * sin(angle) + n[a] * along * (1 - cos(angle));
}

/* A particle as its cell sees it. */
typedef struct member {
    int64_t id, cell;
    double mass, offset[3], velocity[3];
    double frame; /* the velocity along the flow that going to its cell has taken */
} member;

typedef struct cell {
    const plain_fluid *fluid;
    member *members;
    int count;
    double axis[3], theta, coin;
} cell;

/* What is left of a velocity relative to the cell's motion, apart from any noise. */
static void remember(const cell *c, double v[3])
{
    rotate(c->axis, c->fluid->options.model.omega, v);
    rotate((const double[3]){0, 0, 1}, c->theta, v);
    if (csrd_is_andersen(c->fluid->options.model.collision))
        v[0] = v[1] = v[2] = 0;
}

static void draw_noise(const plain_fluid *fluid, int64_t id, double noise[3])
{
    const csrd_model *model = &fluid->options.model;
    uint64_t bits[2];
    draw(fluid->options.seed, CSRD_RANDOM_NOISE, fluid->step, id, 0, bits);
    for (int a = 0; a < 3; a++) {
        const uint32_t for_radius = bits[0] >> (a < 2 ? 32 : 0), word = bits[1] >> (a < 2 ? 32 : 0);
        const double uniform = ((float)(for_radius >> 1) + 0.5F) * 0x1p-31;
        const double within = (int32_t)((word & ~3U) | 2) * (CSRD_PI / 4 * 0x1p-31);
        const double angle = (word & 2 ? CSRD_PI / 2 - within : within) + (word & 1) * CSRD_PI;
        const double radius = sqrt(-2 * model->kT / model->mass * log(uniform));
        noise[a] = a >= model->dim || !csrd_is_andersen(model->collision)
                       ? 0
                       : radius * (a == 1 ? sin(angle) : cos(angle));
    }
}

typedef enum trial {
    AS_IF_AT_REST, /* and without noise */
    AS_IF,
    FOR_REAL
} trial;

/* The collision about the rigid motion whose velocity and spin are the six of `about`. It gives the
 * change in momentum and angular momentum. */
static void collide_about(const cell *c, const double about[6], trial kind, double change[6])
{
    memset(change, 0, 6 * sizeof *change);
    for (member *each = c->members; each < c->members + c->count; each++) {
        double field[3], v[3], before[3] = {0}, noise[3] = {0}, gain[3], turning[3];
        cross(&about[3], each->offset, field);
        if (kind != AS_IF_AT_REST) {
            draw_noise(c->fluid, each->id, noise);
            memcpy(before, each->velocity, sizeof before);
        }
        for (int a = 0; a < 3; a++)
            v[a] = before[a] - about[a] - field[a];
        remember(c, v);
        for (int a = 0; a < 3; a++)
            gain[a] = v[a] + about[a] + field[a] + noise[a] - before[a];
        cross(each->offset, gain, turning);
        for (int a = 0; a < 3; a++) {
            change[a] += each->mass * gain[a];
            change[3 + a] += each->mass * turning[a];
            each->velocity[a] += kind == FOR_REAL ? gain[a] : 0;
        }
    }
}

/* The change is linear in the motion, so trying each of its components gives the equations for one
 * that conserves what the rule does. Any of their solutions gives the same velocities. */
static void collide_cell(const cell *c)
{
    const int size = csrd_is_angular(c->fluid->options.model.collision) ? 6 : 3;
    double about[6] = {0}, unbalanced[6], change[6], matrix[6][6], right[6][6], singular[6],
           work[6];
    for (int j = 0; j < size; j++) {
        double unit[6] = {0};
        unit[j] = 1;
        collide_about(c, unit, AS_IF_AT_REST, change);
        for (int i = 0; i < size; i++)
            matrix[i][j] = -change[i];
    }
    gsl_matrix_view u = gsl_matrix_view_array_with_tda(matrix[0], size, size, 6);
    gsl_matrix_view v = gsl_matrix_view_array_with_tda(right[0], size, size, 6);
    gsl_vector_view s = gsl_vector_view_array(singular, size),
                    w = gsl_vector_view_array(work, size);
    gsl_vector_view b = gsl_vector_view_array(unbalanced, size),
                    x = gsl_vector_view_array(change, size);
    gsl_linalg_SV_decomp(&u.matrix, &v.matrix, &s.vector, &w.vector);
    for (int k = 0; k < size; k++)
        singular[k] = singular[k] > 1e-11 ? singular[k] : 0;
    for (int refinement = 0; refinement < 2; refinement++) {
        collide_about(c, about, AS_IF, unbalanced);
        gsl_linalg_SV_solve(&u.matrix, &v.matrix, &s.vector, &b.vector, &x.vector);
        for (int k = 0; k < size; k++)
            about[k] += change[k];
    }
    collide_about(c, about, FOR_REAL, change);
}

typedef struct matrix {
    double at[3][3];
} matrix;

/* Each factor may be transposed. */
static matrix times(matrix a, bool turns_a, matrix b, bool turns_b)
{
    matrix product = {{{0}}};
    cblas_dgemm(CblasRowMajor, turns_a ? CblasTrans : CblasNoTrans,
                turns_b ? CblasTrans : CblasNoTrans, 3, 3, 3, 1, a.at[0], 3, b.at[0], 3, 0,
                product.at[0], 3);
    return product;
}

/* On the `axes`, which are columns, multiplies each element by its factor. */
static matrix weigh_on(matrix axes, matrix factors, matrix tensor)
{
    matrix turned = times(times(axes, true, tensor, false), false, axes, false);
    for (int k = 0; k < 9; k++)
        turned.at[k / 3][k % 3] *= factors.at[k / 3][k % 3];
    return times(times(axes, false, turned, false), false, axes, true);
}

/* (O − 1)·E. */
static matrix strain_change(const cell *c, matrix strain)
{
    double(*e)[3] = strain.at;
    const double complex turn = -cexp(-I * c->theta);
    const double complex other = c->fluid->options.model.dim == 2
                                     ? (c->coin < cos(c->theta) ? -1 : 1)
                                 : c->coin < 0 ? conj(turn)
                                               : turn;
    const double complex flat = (turn - 1) * ((e[0][0] - e[1][1]) / 2 + I * e[0][1]);
    const double complex tilted = (turn - 1) * (e[0][2] + I * e[1][2]);
    const double complex rest = (other - 1) * ((e[0][0] + e[1][1]) / sqrt(2) + I * e[2][2]);
    return (matrix){{{creal(rest) / sqrt(2) + creal(flat), cimag(flat), creal(tilted)},
                     {cimag(flat), creal(rest) / sqrt(2) - creal(flat), cimag(tilted)},
                     {creal(tilted), cimag(tilted), cimag(rest)}}};
}

/* Moves the members to their centre of mass, and returns their mass. */
static double centre_members(const cell *c, double mean[3], matrix *spread, matrix *flow)
{
    double mass = 0, centre[3] = {0};
    for (member *each = c->members; each < c->members + c->count; each++)
        mass += each->mass;
    for (member *each = c->members; each < c->members + c->count; each++)
        for (int a = 0; a < 3; a++) {
            centre[a] += each->mass * each->offset[a] / mass;
            mean[a] += each->mass * each->velocity[a] / mass;
        }
    for (member *each = c->members; each < c->members + c->count; each++) {
        cblas_daxpy(3, -1, centre, 1, each->offset, 1);
        cblas_dger(CblasRowMajor, 3, 3, each->mass, each->offset, 1, each->offset, 1, spread->at[0],
                   3);
        cblas_dger(CblasRowMajor, 3, 3, each->mass, each->velocity, 1, each->offset, 1, flow->at[0],
                   3);
    }
    return mass;
}

/* The five steps of docs/collisions.md. In 2D any spread along z stands in. */
static void collide_strain(const cell *c)
{
    double mean[3] = {0}, values[3];
    matrix spread = {.at[2][2] = c->fluid->options.model.dim == 2 ? c->count : 0}, flow = {{{0}}};
    matrix axes, weights, inverse = {{{0}}}, strain;
    const double mass = centre_members(c, mean, &spread, &flow);
    gsl_matrix_view s = gsl_matrix_view_array(spread.at[0], 3, 3),
                    v = gsl_matrix_view_array(axes.at[0], 3, 3);
    gsl_vector_view w = gsl_vector_view_array(values, 3);
    unsigned sweeps;
    gsl_eigen_jacobi(&s.matrix, &w.vector, &v.matrix, 20, &sweeps);
    if (gsl_vector_min(&w.vector) <= 1e-6 * sqrt(mass * c->count))
        return;
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++) {
            weights.at[a][b] = sqrt(2 * values[a] * values[b] / (values[a] + values[b]));
            for (int k = 0; k < 3; k++)
                inverse.at[a][b] += axes.at[a][k] * axes.at[b][k] / values[k];
        }
    const matrix gradient = times(flow, false, inverse, false);
    for (int k = 0; k < 9; k++)
        strain.at[k / 3][k % 3] = (gradient.at[k / 3][k % 3] + gradient.at[k % 3][k / 3]) / 2;
    const matrix change =
        times(weigh_on(axes, weights, strain_change(c, weigh_on(axes, weights, strain))), false,
              inverse, false);
    for (member *each = c->members; each < c->members + c->count; each++) {
        double rest[3];
        for (int a = 0; a < 3; a++)
            rest[a] =
                each->velocity[a] - mean[a] - cblas_ddot(3, gradient.at[a], 1, each->offset, 1);
        cblas_daxpy(3, -1, rest, 1, each->velocity, 1);
        remember(c, rest);
        for (int a = 0; a < 3; a++)
            each->velocity[a] += rest[a] + cblas_ddot(3, change.at[a], 1, each->offset, 1);
    }
}

static double shift_of(const plain_fluid *fluid, int axis)
{
    uint64_t bits[2];
    draw(fluid->options.seed, CSRD_RANDOM_SHIFT, fluid->step, 0, axis / 2, bits);
    return fluid->options.grid_shift ? ldexp((double)(bits[axis % 2] >> 34), -30) : 0;
}

/* One of a cell's two numbers from −1 to 1. */
static double draw_for_cell(const plain_fluid *fluid, csrd_purpose purpose, int64_t id, int which)
{
    uint64_t bits[2];
    draw(fluid->options.seed, purpose, fluid->step, (UINT64_C(1) << 56) - 1, 0, bits);
    const uint64_t sum = bits[0] + id;
    const philox2x32_ctr_t counter = {{sum, sum >> 32}};
    const philox2x32_key_t key = {{bits[1]}};
    return (philox2x32(counter, key).v[which] | 1) * 0x1p-31 - 1;
}

static cell cell_of(const plain_fluid *fluid, member *members, int count)
{
    const csrd_fluid_options *options = &fluid->options;
    double z = draw_for_cell(fluid, CSRD_RANDOM_ROTATION, members->cell, 0), centre[3] = {0};
    const double phi = CSRD_PI * draw_for_cell(fluid, CSRD_RANDOM_ROTATION, members->cell, 1);
    if (options->model.dim == 2)
        z = z < 0 ? -1 : 1;
    int64_t left = members->cell;
    for (int a = 0; a < options->model.dim; left /= options->box[a++] + 1)
        centre[a] = fmod(left % (options->box[a] + 1) + 0.5 - shift_of(fluid, a) + options->box[a],
                         options->box[a]);
    return (cell){fluid,
                  members,
                  count,
                  {sqrt(1 - z * z) * cos(phi), sqrt(1 - z * z) * sin(phi), z},
                  fluid->theta ? fluid->theta(centre) : options->model.theta,
                  draw_for_cell(fluid, CSRD_RANDOM_COIN, members->cell, 0)};
}

static double side_of(const plain_fluid *fluid, int axis)
{
    return (double)fluid->options.box[axis] * fluid->options.model.cell;
}

/* Brings a particle into the box that begins at `low`. Returns the velocity that it loses. */
static double wrap(const plain_fluid *fluid, const double low[3], double x[3], double v[3])
{
    const int flow = fluid->shear.flow, gradient = fluid->shear.gradient;
    const double laps = floor((x[gradient] - low[gradient]) / side_of(fluid, gradient));
    const double lost = laps * fluid->shear.rate * side_of(fluid, gradient);
    x[flow] -= laps * fluid->offset;
    v[flow] -= lost;
    for (int a = 0; a < fluid->options.model.dim; a++)
        x[a] -= side_of(fluid, a) * floor((x[a] - low[a]) / side_of(fluid, a));
    return lost;
}

static void stream(const plain_fluid *fluid, double x[3], double v[3])
{
    const csrd_model *model = &fluid->options.model;
    for (int a = 0; a < model->dim; a++) {
        const double acceleration = fluid->force[a] / model->mass;
        x[a] += v[a] * model->dt + acceleration * model->dt * model->dt / 2;
        v[a] += acceleration * model->dt;
    }
    wrap(fluid, fluid->options.origin, x, v);
}

static member member_of(const plain_fluid *fluid, const snapshot *particles, int64_t id)
{
    const csrd_fluid_options *options = &fluid->options;
    member made = {.id = id, .mass = fluid->masses ? fluid->masses[id] : 1};
    double low[3], x[3];
    for (int a = 0; a < 3; a++) {
        low[a] = options->origin[a] - shift_of(fluid, a) * options->model.cell;
        x[a] = particles->position[id][a];
        made.velocity[a] = particles->velocity[id][a];
    }
    made.frame = wrap(fluid, low, x, made.velocity);
    for (int a = options->model.dim - 1; a >= 0; a--) {
        const double place = (x[a] - low[a]) / options->model.cell;
        made.offset[a] = place - floor(place) - 0.5;
        made.cell = made.cell * (options->box[a] + 1) + (int64_t)place;
    }
    return made;
}

static int compare_cells(const void *first, const void *second)
{
    const member *a = first, *b = second;
    return (a->cell > b->cell) - (a->cell < b->cell);
}

void plain_step(plain_fluid *fluid, snapshot *particles)
{
    member *members = malloc(particles->count * sizeof *members), *end = members + particles->count;
    fluid->offset +=
        fluid->shear.rate * side_of(fluid, fluid->shear.gradient) * fluid->options.model.dt;
    for (int64_t i = 0; i < particles->count; i++) {
        stream(fluid, particles->position[i], particles->velocity[i]);
        members[i] = member_of(fluid, particles, i);
    }
    qsort(members, particles->count, sizeof *members, compare_cells);
    for (member *first = members, *next = first; first < end; first = next) {
        while (next < end && next->cell == first->cell)
            next++;
        const cell c = cell_of(fluid, first, next - first);
        if (fluid->options.model.collision == CSRD_COLLISION_SRD_STRAIN)
            collide_strain(&c);
        else
            collide_cell(&c);
    }
    for (member *each = members; each < end; each++) {
        each->velocity[fluid->shear.flow] += each->frame;
        memcpy(particles->velocity[each->id], each->velocity, sizeof each->velocity);
    }
    free(members);
    fluid->step++;
}

void assert_follows_plain_steps(csrd_fluid *fluid, plain_fluid plain, int steps, double tolerance)
{
    assert_ok(csrd_fluid_get_options(fluid, &plain.options, &test_error));
    const csrd_model *model = &plain.options.model;
    plain.step = csrd_fluid_step_number(fluid);
    if (csrd_is_andersen(model->collision)) /* its noise has single precision */
        tolerance = fmax(tolerance, 1e-4);
    snapshot expected = take_snapshot(fluid);
    for (int k = 0; k < steps; k++)
        plain_step(&plain, &expected);
    run_steps(fluid, steps);
    snapshot found = take_snapshot(fluid);
    for (int64_t i = 0; i < found.count; i++)
        for (int a = 0; a < 3; a++) {
            assert_near(found.position[i][a], expected.position[i][a], tolerance * model->cell);
            assert_near(found.velocity[i][a], expected.velocity[i][a],
                        tolerance * sqrt(model->kT / model->mass));
        }
    free_snapshot(&expected);
    free_snapshot(&found);
}
