#include "support/plain_step.h"

#include "base/random.h"

#include <Random123/philox.h>
#include <stdlib.h>

static void draw(uint64_t seed, csrd_purpose purpose, int64_t step, uint64_t id, uint64_t number,
                 uint64_t bits[2])
{
    uint64_t key = seed + number * 0x9E3779B97F4A7C15, item = (uint64_t)purpose << 56 | id;
    philox4x32_ctr_t counter = {{item, item >> 32, step, step >> 32}};
    philox4x32_key_t halves = {{key, key >> 32}};
    philox4x32_ctr_t words = philox4x32(counter, halves);
    bits[0] = (uint64_t)words.v[0] << 32 | words.v[1];
    bits[1] = (uint64_t)words.v[2] << 32 | words.v[3];
}

/* Rodrigues' formula, for a unit axis n. */
static void rotate(const double n[3], double angle, double v[3])
{
    const double along = n[0] * v[0] + n[1] * v[1] + n[2] * v[2];
    const double across[3] = {n[1] * v[2] - n[2] * v[1], n[2] * v[0] - n[0] * v[2],
                              n[0] * v[1] - n[1] * v[0]};
    for (int a = 0; a < 3; a++)
        v[a] = v[a] * cos(angle) + across[a] * sin(angle) + n[a] * along * (1 - cos(angle));
}

static void collide(const csrd_fluid_options *options, int64_t step, int64_t cell, double v[3])
{
    uint64_t bits[2];
    draw(options->seed, CSRD_RANDOM_ROTATION, step, cell, 0, bits);
    double z = 2 * csrd_uniform_from_bits(bits[0]) - 1;
    double phi = 2 * CSRD_PI * csrd_uniform_from_bits(bits[1]);
    if (options->model.dim == 2)
        z = z < 0 ? -1 : 1;
    const double axis[3] = {sqrt(1 - z * z) * cos(phi), sqrt(1 - z * z) * sin(phi), z};
    rotate(axis, options->model.omega, v);
    rotate((const double[3]){0, 0, 1}, options->model.theta, v);
}

static void stream(const csrd_fluid_options *options, const double force[3], double x[3],
                   double v[3])
{
    const csrd_model *model = &options->model;
    for (int a = 0; a < model->dim; a++) {
        double length = (double)options->box[a] * model->cell,
               acceleration = force[a] / model->mass;
        x[a] += v[a] * model->dt + acceleration * model->dt * model->dt / 2;
        v[a] += acceleration * model->dt;
        x[a] -= length * floor((x[a] - options->origin[a]) / length);
    }
}

static int64_t cell_of(const csrd_fluid_options *options, int64_t step, const double x[3])
{
    uint64_t bits[4];
    draw(options->seed, CSRD_RANDOM_SHIFT, step, 0, 0, &bits[0]);
    draw(options->seed, CSRD_RANDOM_SHIFT, step, 0, 1, &bits[2]);
    int64_t cell = 0;
    for (int a = options->model.dim - 1; a >= 0; a--) {
        double shift = options->grid_shift ? ldexp((double)(bits[a] >> 34), -30) : 0;
        double place = floor((x[a] - options->origin[a]) / options->model.cell + shift);
        cell = cell * (options->box[a] + 1) + (int64_t)place % options->box[a];
    }
    return cell;
}

void plain_step(const csrd_fluid_options *options, int64_t step, const double force[3],
                snapshot *particles)
{
    const int64_t *box = options->box;
    struct {
        double count, momentum[3];
    } *cells = calloc((box[0] + 1) * (box[1] + 1) * (box[2] + 1), sizeof *cells);
    for (int64_t i = 0; i < particles->count; i++) {
        stream(options, force, particles->position[i], particles->velocity[i]);
        int64_t cell = cell_of(options, step, particles->position[i]);
        cells[cell].count++;
        for (int a = 0; a < 3; a++)
            cells[cell].momentum[a] += particles->velocity[i][a];
    }
    for (int64_t i = 0; i < particles->count; i++) {
        int64_t cell = cell_of(options, step, particles->position[i]);
        double *v = particles->velocity[i];
        for (int a = 0; a < 3; a++)
            v[a] -= cells[cell].momentum[a] / cells[cell].count;
        collide(options, step, cell, v);
        for (int a = 0; a < 3; a++)
            v[a] += cells[cell].momentum[a] / cells[cell].count;
    }
    free(cells);
}
