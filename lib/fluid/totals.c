/* Sums over all the particles. */
#include "fluid/moments.h"

#include "fluid/inside.h"

static void find_fastest(void *context, int64_t index, int thread)
{
    const csrd_fluid *fluid = context;
    const csrd_tile *tile = &fluid->tiles->tile[index];
    double fastest = fluid->workers[thread].fastest;
    for (int64_t c = 0; c < csrd_tile_chunk_count(tile); c++)
        for (int axis = 0; axis < 3; axis++)
            for (int i = 0, size = csrd_tile_chunk_size(tile, c); i < size; i++) {
                const double speed =
                    fabs(csrd_packed_velocity(&tile->packing, csrd_tile_chunk(tile, c), i, axis));
                fastest = speed > fastest ? speed : fastest;
            }
    fluid->workers[thread].fastest = fastest;
}

double csrd_moments_unit(csrd_fluid *fluid)
{
    csrd_fluid_settle(fluid);
    csrd_parallel_for(fluid->team, fluid->tiles->count, find_fastest, fluid);
    double fastest = 0x1p-100 * fluid->thermal_speed;
    for (int thread = 0; thread < fluid->options.threads; thread++) {
        fastest = fmax(fastest, fluid->workers[thread].fastest);
        fluid->workers[thread].fastest = 0;
    }
    /* Squares are then below 2^24, so 2^48 of them fit. A power of two divides exactly. */
    return ldexp(1, ilogb(csrd_comm_greatest(fluid->comm, fastest)) - 10);
}

csrd_totals csrd_moments_totals(const csrd_moments *moments, const csrd_model *model, double unit)
{
    csrd_totals totals = {.particles = (int64_t)moments->count};
    double count = (double)totals.particles, squares = csrd_sum_value(moments->squares);
    double flow_squares = 0;
    for (int axis = 0; axis < 3; axis++) {
        double velocity = csrd_sum_value(moments->velocity[axis]);
        totals.momentum[axis] = model->mass * unit * velocity;
        flow_squares += count > 0 ? velocity * velocity / count : 0;
    }
    double energy_unit = model->mass * unit * unit;
    totals.energy = energy_unit * squares / 2;
    if (count > 1)
        totals.temperature =
            energy_unit * fmax(0, squares - flow_squares) / (model->dim * (count - 1));
    return totals;
}

typedef struct summing {
    const csrd_fluid *fluid;
    void (*add)(const struct summing *s, const csrd_particle *particle, csrd_sum *sums);
    double unit;
} summing;

static void sum_tile(void *context, int64_t index, int thread)
{
    const summing *s = context;
    const csrd_tile *tile = &s->fluid->tiles->tile[index];
    for (int64_t i = 0; i < tile->count; i++) {
        const csrd_particle particle = csrd_tile_get(tile, i);
        s->add(s, &particle, s->fluid->workers[thread].sums);
    }
}

/* Over the particles of all threads and ranks. */
static void sum_all(summing s, csrd_sum sums[CSRD_WORKER_SUMS])
{
    const csrd_fluid *fluid = s.fluid;
    csrd_parallel_for(fluid->team, fluid->tiles->count, sum_tile, &s);
    for (int k = 0; k < CSRD_WORKER_SUMS; k++) {
        sums[k] = 0;
        for (int thread = 0; thread < fluid->options.threads; thread++) {
            sums[k] += fluid->workers[thread].sums[k];
            fluid->workers[thread].sums[k] = 0;
        }
    }
    csrd_comm_add_sums(fluid->comm, sums, CSRD_WORKER_SUMS);
}

static void add_moments(const summing *s, const csrd_particle *particle, csrd_sum *sums)
{
    csrd_moments_add((csrd_moments *)sums, particle->velocity, s->unit);
}

static void add_hash(const summing *s, const csrd_particle *particle, csrd_sum *sums)
{
    (void)s;
    sums[0] += csrd_hash_reals(csrd_hash_reals(particle->tag, particle->position, 3),
                               particle->velocity, 3);
}

/* Sums with a particle's height s along the shear's axis, in box sides from the middle. */
enum {
    HEIGHT,
    HEIGHT_SQUARED,
    HEIGHT_TIMES_VELOCITY
};
_Static_assert(HEIGHT_TIMES_VELOCITY + 3 <= CSRD_WORKER_SUMS, "a worker holds them");

static void add_height(const summing *s, const csrd_particle *particle, csrd_sum *sums)
{
    const csrd_lattice *lattice = &s->fluid->lattice;
    const int across = s->fluid->shear.axis;
    const double height =
        (particle->position[across] - lattice->origin[across]) / lattice->length[across] - 0.5;
    sums[HEIGHT] += csrd_sum_term(height);
    sums[HEIGHT_SQUARED] += csrd_sum_term(height * height);
    for (int axis = 0; axis < 3; axis++)
        sums[HEIGHT_TIMES_VELOCITY + axis] +=
            csrd_sum_term(height * particle->velocity[axis] / s->unit);
}

/* The temperature about the linear flow. That between walls takes time to develop, so its slope is
 * fitted, which uses up a degree of freedom along each axis. */
static double temperature_in_shear(const csrd_fluid *fluid, double unit, const csrd_totals *totals)
{
    const csrd_model *model = &fluid->options.model;
    const csrd_linear_flow *shear = &fluid->shear;
    csrd_sum sums[CSRD_WORKER_SUMS];
    sum_all((summing){fluid, add_height, unit}, sums);
    const double count = (double)totals->particles, mean = csrd_sum_value(sums[HEIGHT]) / count;
    const double spread = csrd_sum_value(sums[HEIGHT_SQUARED]) - count * mean * mean;
    if (count < 3 || !(spread > 0))
        return totals->temperature;
    double squares = totals->temperature * model->dim * (count - 1) / model->mass;
    for (int axis = 0; axis < model->dim; axis++) {
        const double covariance = unit * csrd_sum_value(sums[HEIGHT_TIMES_VELOCITY + axis]) -
                                  mean * totals->momentum[axis] / model->mass;
        const double slope = shear->is_uniform
                                 ? shear->slope[axis] * (double)fluid->lattice.cells[shear->axis]
                                 : covariance / spread;
        squares -= slope * (2 * covariance - slope * spread);
    }
    return model->mass * fmax(0, squares) / (model->dim * (count - (shear->is_uniform ? 1 : 2)));
}

csrd_status csrd_fluid_get_totals(csrd_fluid *fluid, csrd_totals *totals, csrd_error *error)
{
    _Static_assert(CSRD_MOMENTS_SUMS == CSRD_WORKER_SUMS, "a worker holds one set of moments");
    CSRD_TRY(csrd_fluid_check(fluid, error));
    CSRD_REQUIRE_ON_ALL(fluid->comm, totals, error);
    const double unit = csrd_moments_unit(fluid);
    csrd_moments moments;
    sum_all((summing){fluid, add_moments, unit}, (csrd_sum *)&moments);
    *totals = csrd_moments_totals(&moments, &fluid->options.model, unit);
    if (!csrd_is_zero(fluid->shear.slope))
        totals->temperature = temperature_in_shear(fluid, unit, totals);
    return CSRD_OK;
}

csrd_status csrd_fluid_get_hash(csrd_fluid *fluid, uint64_t *hash, csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    CSRD_REQUIRE_ON_ALL(fluid->comm, hash, error);
    csrd_fluid_settle(fluid);

    csrd_sum sums[CSRD_WORKER_SUMS];
    sum_all((summing){fluid, add_hash, 1}, sums);
    *hash = (uint64_t)sums[0];
    return CSRD_OK;
}
