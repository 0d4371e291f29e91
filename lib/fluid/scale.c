#include "fluid/scale.h"

/* The limit moves in large strides, so that the last step's is nearly always right. */
#define STRIDE 16

/* Any more would leave squared quanta coarser than the quantum of squares. */
#define MOST_HEADROOM 64

/* How many particles at the limit narrow sums should hold. It is enough for the fastest and the
 * fullest that a billion particles are likely to have in equilibrium. */
static double headroom_for(const csrd_fluid *fluid, double usual)
{
    const double mean = fluid->options.model.per_cell;
    const double greatest_sum = 6.3 * fluid->thermal_speed * (mean + 7 * sqrt(mean) + 4);
    return fmin(exp2(ceil(log2(greatest_sum / usual))), MOST_HEADROOM);
}

static double usual_limit(const csrd_fluid *fluid)
{
    return exp2(ceil(log2(12 * fluid->thermal_speed)));
}

/* It is a whole number of quanta even after one stride up. */
static double kick_grain(const csrd_fluid *fluid)
{
    const double usual = usual_limit(fluid);
    return csrd_fluid_is_single(fluid) ? STRIDE * usual * 0x1p-31 * headroom_for(fluid, usual) : 0;
}

csrd_fixed_point csrd_scale_for(const csrd_fluid *fluid, double fastest, int64_t fullest)
{
    const bool in_floats = csrd_fluid_sums_floats(fluid);
    const double usual = usual_limit(fluid);
    const double least = usual * (in_floats ? 0x1p-64 : 0x1p-100);
    if (fluid->rule->redraws)
        fastest = fmax(fastest, CSRD_LOUDEST_NOISE * fluid->thermal_speed);
    double limit = usual, crowding = 1;
    while (limit <= fastest && isfinite(limit))
        limit *= STRIDE;
    while (limit / STRIDE > fastest && limit > least)
        limit /= STRIDE;
    for (int64_t room = CSRD_FIXED_POINT_CROWD; room < fullest; room *= 2)
        crowding *= 2;
    limit *= crowding;
    return (csrd_fixed_point){
        limit, limit * (in_floats ? 0x1p-31 * headroom_for(fluid, usual) : 0x1p-51), crowding};
}

void csrd_fluid_start_scale(csrd_fluid *fluid)
{
    fluid->grain = kick_grain(fluid);
    fluid->scale = csrd_scale_for(fluid, 4 * fluid->thermal_speed, 0);
}

bool csrd_narrow_sums_hold(const csrd_fluid *fluid, double count, double fastest)
{
    if (csrd_fluid_is_single(fluid))
        return count * (fastest / fluid->scale.quantum + 1) < 0x1p31;
    const double square = 3.001 * fastest * fastest / csrd_square_quantum(fluid->scale) + 1;
    return count < 1 << CSRD_NARROW_COUNT_BITS &&
           count * square < ldexp(1, 64 - CSRD_NARROW_COUNT_BITS);
}
