#include "fluid/scale.h"

/* The limit moves in large strides, so that the last step's is nearly always right. */
#define STRIDE 16

/* With more headroom, the square of a velocity's quantum would be coarser than that of squares. */
#define MOST_HEADROOM 64

/* How many particles at the limit a narrow sum should hold: enough for the fastest particle and the
 * fullest cell that a billion particles are likely to have in equilibrium. */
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

csrd_fixed_point csrd_scale_for(const csrd_fluid *fluid, double fastest, int64_t fullest)
{
    const bool in_floats = fluid->rule->for_doubles != NULL;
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
    /* A grain is a whole number of quanta even after one stride up. */
    const double usual = usual_limit(fluid);
    fluid->grain = STRIDE * usual * fluid->format->kick_quantum * headroom_for(fluid, usual);
    fluid->cells->scale = csrd_scale_for(fluid, 4 * fluid->thermal_speed, 0);
}
