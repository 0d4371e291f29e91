/* Stochastic rotation dynamics: velocities rotate about their cell's mean.
 *
 * A cell's record is its centre. Drawing its rotation again for each tile that shares the cell is
 * cheaper than keeping that in memory. */
#include "rule/centre.h"

#include "kernel/vector.h"

static void fit(const csrd_cell_totals *totals, int count, int dim, csrd_cell_centres *centres)
{
    for (int i = 0; i < count; i += LANES) {
        vec thermal = vec_load(&totals->squares[i]);
        UNROLLED
        for (int axis = 0; axis < 3; axis++)
            thermal -= vec_load(&totals->momentum[axis][i]) * vec_load(&centres->velocity[axis][i]);
        vec_store(&centres->thermal[i], thermal);
        vec_store(&centres->freedom[i], (double)dim * (vec_load(&totals->particles[i]) - 1));
    }
}

static void decide(const csrd_decision *decision, csrd_cell *cells)
{
    const csrd_cell_centres *centres = decision->centres;
    for (int i = 0, count = decision->count; i < count; i += LANES) {
        const vec centre[4] = {
            vec_load(&centres->velocity[0][i]), vec_load(&centres->velocity[1][i]),
            vec_load(&centres->velocity[2][i]), vec_load(&centres->scale_less_one[i])};
        vec_store_slots_spaced(&cells[i], 4, centre);
    }
}

static bool narrow_doubles_hold(csrd_fixed_point scale, double count, double fastest)
{
    const double square = 3.001 * fastest * fastest / csrd_square_quantum(scale) + 1;
    return count < 1 << CSRD_NARROW_COUNT_BITS &&
           count * square < ldexp(1, 64 - CSRD_NARROW_COUNT_BITS);
}

static void resist(const csrd_cell_total *total, const csrd_pinning *pinning,
                   const csrd_rigid *best_fit, csrd_resistance *resistance)
{
    (void)best_fit; /* scaling about the mean leaves the momentum alone */
    csrd_resistance_start(total, pinning,
                          pinning->scales_about_pin ? 1 + pinning->scale_less_one : 1, false,
                          resistance);
}

static void pin(const csrd_pinning *pinning, csrd_cell *record)
{
    csrd_cell_centre *centre = &record->centre;
    centre->scale_less_one = pinning->scale_less_one;
    if (pinning->is_turned || (pinning->scale_less_one != 0 && !pinning->scales_about_pin))
        csrd_find_centre(pinning, pinning->scale_less_one, centre->velocity);
    else
        memcpy(centre->velocity, pinning->about.velocity, sizeof centre->velocity);
}

static bool narrow_singles_hold(csrd_fixed_point scale, double count, double fastest)
{
    return count * (fastest / scale.quantum + 1) < 0x1p31;
}

#define IN_EITHER_PRECISION                                                                        \
    .width = 1, .record_slots = {1, 1}, .rotation = CSRD_ROTATION_REDRAWN, .fit = fit,             \
    .decide = decide, .resist = resist, .pin = pin, .has_one_centre = true,                        \
    .decide_from_sums = CSRD_SIMD(csrd_average_in_place)

const csrd_rule CSRD_SIMD(csrd_srd) = {
    IN_EITHER_PRECISION, .bin = CSRD_SIMD(csrd_double_add),
    .collide = CSRD_SIMD(csrd_double_rotate),
    .narrow = {CSRD_SIMD(csrd_split_block), narrow_doubles_hold, sizeof(csrd_cell), true}};

const csrd_rule CSRD_SIMD(csrd_srd_single) = {
    IN_EITHER_PRECISION, .for_doubles = &CSRD_SIMD(csrd_srd), .bin = CSRD_SIMD(csrd_single_add),
    .collide = CSRD_SIMD(csrd_single_rotate),
    .narrow = {CSRD_SIMD(csrd_widen_block), narrow_singles_hold, sizeof(csrd_narrow_sums), false}};
