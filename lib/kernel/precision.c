#include "kernel/precision.h"

#include "base/error.h"

/* In cells. The first is 1,700 ticks; beyond the second, doubles cannot tell ticks well apart. */
#define SHORTEST_SINGLE_FLIGHT 1e-4
#define FARTHEST_SINGLE_ORIGIN 1e6

const csrd_number_format csrd_number_formats[2] = {
    [CSRD_PRECISION_DOUBLE] = {.stores_cells = true,
                               .most_particles = INT64_C(1) << 48,
                               .longest_tile = INFINITY,
                               .shift_step = 0x1p-30,
                               .plain_cell_bytes = 124,
                               .wrapping_pays = 0.04,
                               .fetch_lead = 1,
                               .positions_at = offsetof(csrd_chunk, position),
                               .position_bytes = sizeof(csrd_chunk_vectors),
                               .collided_bytes = offsetof(csrd_chunk, cell),
                               .velocity_bytes = offsetof(csrd_chunk, position),
                               .motion_bytes = offsetof(csrd_chunk, tag),
                               .chunk_bytes = sizeof(csrd_chunk)},
    [CSRD_PRECISION_SINGLE] = {.most_particles = INT64_C(1) << 40,
                               .longest_tile = 64,
                               .tick = 1 / CSRD_TICKS_A_CELL,
                               .shift_step = 1 / CSRD_TICKS_A_CELL,
                               .kick_quantum = 0x1p-31,
                               .plain_cell_bytes = 62,
                               .wrapping_pays = 0.008,
                               .fetch_lead = 2,
                               .position_bytes = offsetof(csrd_single_chunk, velocity),
                               .collided_bytes = offsetof(csrd_single_chunk, velocity),
                               .velocity_bytes = offsetof(csrd_single_chunk, tag),
                               .motion_bytes = offsetof(csrd_single_chunk, tag),
                               .chunk_bytes = sizeof(csrd_single_chunk)}};

const char *csrd_precision_name(csrd_precision precision)
{
    static const char *const names[] = {"double", "single"};
    return (size_t)precision < sizeof names / sizeof *names ? names[precision] : "unknown";
}

csrd_status csrd_precision_check(const csrd_fluid_options *options, double flight, double particles,
                                 csrd_error *error)
{
    const csrd_model *model = &options->model;
    CSRD_TRY(csrd_check_integer("precision", (int)options->precision, CSRD_PRECISION_DOUBLE,
                                CSRD_PRECISION_SINGLE, error));
    if (options->precision == CSRD_PRECISION_DOUBLE)
        return CSRD_OK;
    CSRD_TRY(csrd_check_real("in single precision, the thermal flight in cells", flight,
                             SHORTEST_SINGLE_FLIGHT, CSRD_LONGEST_THERMAL_FLIGHT, error));
    CSRD_TRY(csrd_check_real("in single precision, the number of particles", particles, 0,
                             (double)csrd_number_formats[CSRD_PRECISION_SINGLE].most_particles,
                             error));
    return csrd_check_vector("in single precision, origin", options->origin, model->dim,
                             FARTHEST_SINGLE_ORIGIN * model->cell, error);
}

const csrd_particle_loops *csrd_particle_loops_for(csrd_precision precision, csrd_kernel kernel)
{
    return precision == CSRD_PRECISION_SINGLE ? CSRD_SIMD_PICK(kernel, csrd_single_loops)
                                              : CSRD_SIMD_PICK(kernel, csrd_double_loops);
}

csrd_packing csrd_packing_for(const csrd_number_format *format, const csrd_lattice *lattice,
                              double thermal_speed, const int64_t low[3])
{
    const bool is_single = format == &csrd_number_formats[CSRD_PRECISION_SINGLE];
    const double speed = is_single ? ldexp(1, ilogb(thermal_speed)) : 1;
    csrd_packing packing = {is_single,
                            .speed = speed,
                            .per_speed = 1 / speed,
                            .length = is_single ? lattice->cell / CSRD_TICKS_A_CELL : 1,
                            .cell = is_single ? CSRD_TICKS_A_CELL : lattice->cell,
                            .chunk_size = format->chunk_bytes};
    for (int axis = 0; axis < lattice->dim; axis++) {
        packing.origin[axis] = lattice->origin[axis];
        packing.tick[axis] = lattice->cell / CSRD_TICKS_A_CELL;
        packing.per_length[axis] = lattice->per_length[axis] * CSRD_TICKS_A_CELL;
        packing.corner[axis] = (double)low[axis] * CSRD_TICKS_A_CELL;
        packing.box_low[axis] = is_single ? -packing.corner[axis] : lattice->origin[axis];
    }
    return packing;
}
