/* SRD that conserves angular momentum: velocities rotate about a rigid motion U,
 *
 *     v' = v − (1 − R)·(v − U(r)),
 *
 * whose spin is such that the angular momentum does not change. Then neither does the energy, since
 * it changes by the work that U does. */
#include "rule/centre.h"
#include "rule/flow.h"

/* The slots of a record. Those of W are there only with scale factors. */
enum {
    CENTRE, /* U(0), and the scale factor less one */
    ROTATION,
    SPIN,
    BEST_VELOCITY,
    BEST_SPIN
};

/* Deciding ------------------------------------------------------------------------------------- */

/* 1 − R, from its quaternion times √2. */
VEC_INLINE void resistance_of(const vec q[4], vec resistance[3][3])
{
    UNROLLED
    for (int a = 0; a < 3; a++) {
        const int b = (a + 1) % 3, c = (a + 2) % 3;
        resistance[a][a] = q[b] * q[b] + q[c] * q[c];
        resistance[a][b] = q[3] * q[c] - q[a] * q[b];
        resistance[b][a] = -(q[3] * q[c]) - q[a] * q[b];
    }
}

VEC_INLINE vec size_of(vec value)
{
    return vec_larger_size(value, value);
}

/* The equations Σ s × resistance·(spin × s) = Σ s × resistance·v, with their right-hand sides last.
 */
VEC_INLINE void set_equations(const cell_shape *shape, vec flow[3][3], const vec q[4],
                              vec rows[3][4])
{
    const vec(*s)[3] = shape->spread;
    vec resistance[3][3];
    resistance_of(q, resistance);
    UNROLLED
    for (int a = 0; a < 3; a++) {
        const int b = (a + 1) % 3, c = (a + 2) % 3;
        vec first[3], second[3];
        vec_cross(s[b], resistance[c], first);
        vec_cross(s[c], resistance[b], second);
        UNROLLED
        for (int k = 0; k < 3; k++)
            rows[a][k] = first[k] - second[k];
        rows[a][3] = vec_dot(flow[b], resistance[c]) - vec_dot(flow[c], resistance[b]);
    }
}

VEC_INLINE void raise_pivot(vec upper[4], vec lower[4], int column)
{
    const vec_mask swaps = vec_less(size_of(upper[column]), size_of(lower[column]));
    UNROLLED
    for (int k = column; k < 4; k++) {
        const vec was_upper = upper[k];
        upper[k] = vec_select(swaps, lower[k], was_upper);
        lower[k] = vec_select(swaps, was_upper, lower[k]);
    }
}

/* Gaussian elimination with pivoting, whose residual is only rounding. Returns the determinant's
 * size. Where that is zero the solution is finite, and means nothing. */
VEC_INLINE vec solve(vec rows[3][4], vec solution[3])
{
    vec per_pivot[3], determinant = vec_all(1);
    UNROLLED
    for (int column = 0; column < 3; column++) {
        UNROLLED
        for (int row = column + 1; row < 3; row++)
            raise_pivot(rows[column], rows[row], column);
        const vec pivot = rows[column][column];
        determinant *= size_of(pivot);
        per_pivot[column] =
            1 / vec_select(vec_less(vec_all(1e-40), size_of(pivot)), pivot, vec_all(1));
        UNROLLED
        for (int row = column + 1; row < 3; row++) {
            const vec factor = rows[row][column] * per_pivot[column];
            UNROLLED
            for (int k = column + 1; k < 4; k++)
                rows[row][k] -= factor * rows[column][k];
        }
    }
    solution[2] = rows[2][3] * per_pivot[2];
    solution[1] = (rows[1][3] - rows[1][2] * solution[2]) * per_pivot[1];
    solution[0] = (rows[0][3] - rows[0][1] * solution[1] - rows[0][2] * solution[2]) * per_pivot[0];
    return determinant;
}

/* Rounding changes a cell's energy by about 1e-16 over the equations' least singular value,
 * relative to its size and resistance. Where a bound on that is below this, the cell is left alone.
 * The choice does not depend on velocities, so it keeps equilibrium. */
#define LEAST_SINGULAR_VALUE 1e-7

/* Zeroes the rotation and the spin of the cells that are left alone. */
VEC_INLINE void find_spin(const cell_shape *shape, vec particles, vec flow[3][3], int dim, vec q[4],
                          vec spin[3])
{
    vec rows[3][4];
    set_equations(shape, flow, q, rows);
    if (dim == 2) /* the first two equations are then empty */
        rows[0][0] = rows[1][1] = rows[2][2];
    const vec squared =
        vec_dot(rows[0], rows[0]) + vec_dot(rows[1], rows[1]) + vec_dot(rows[2], rows[2]);
    const vec size = vec_sqrt(vec_dot(q, q) * shape->mass * particles);
    const vec_mask is_sound =
        mask_and(vec_less(vec_all(CSRD_LEAST_ROTATION * CSRD_LEAST_ROTATION / 2), vec_dot(q, q)),
                 vec_less(LEAST_SINGULAR_VALUE * size * squared, solve(rows, spin)));
    UNROLLED
    for (int k = 0; k < 3; k++) {
        q[k] = vec_keep(is_sound, q[k]);
        spin[k] = vec_keep(is_sound, spin[k]);
    }
}

static void decide(const csrd_decision *decision, csrd_cell *cells)
{
    const csrd_cell_centres *centres = decision->centres;
    for (int i = 0; i < decision->count; i += LANES) {
        const cell_shape shape = shape_of(decision->totals, i);
        vec flow[3][3], q[4], mean[3], spin[3], velocity[3];
        load_rotations(decision, i, q);
        fetch_next_batch(cells, WIDTH, i);
        find_flow(decision->totals, &shape, i, flow);
        find_spin(&shape, vec_load(&decision->totals->particles[i]), flow, decision->dim, q, spin);
        load_rows(centres->velocity, i, mean);
        velocity_at_centre(&shape, mean, spin, velocity);
        store_slot(cells, WIDTH, i, CENTRE, velocity, vec_load(&centres->scale_less_one[i]));
        store_slot(cells, WIDTH, i, ROTATION, q, q[3]);
        store_slot(cells, WIDTH, i, SPIN, spin, vec_all(0));
        if (decision->rescales)
            store_best_fit(centres, &shape, i, cells, BEST_VELOCITY, vec_all(0));
    }
}

/* Colliding ------------------------------------------------------------------------------------ */

VEC_INLINE void collide_vector(double *const at[LANES], const vec r[3], vec v[3], bool rescales)
{
    (void)rescales;
    vec centre[4], spin[4], q[4], relative[3], change[3];
    load_slot(at, CENTRE, centre);
    load_slot(at, SPIN, spin);
    rigid_at(centre, spin, r, relative);
    UNROLLED
    for (int axis = 0; axis < 3; axis++)
        relative[axis] = v[axis] - relative[axis];
    load_slot(at, ROTATION, q);
    change_by_rotation(q, relative, change);
    UNROLLED
    for (int axis = 0; axis < 3; axis++)
        v[axis] += change[axis];
}

DEFINE_COLLIDE(collide_vector, BEST_VELOCITY)

/* Pinning -------------------------------------------------------------------------------------- */

static void resist(const csrd_cell_total *total, const csrd_pinning *pinning,
                   const csrd_rigid *best_fit, csrd_resistance *resistance)
{
    csrd_resistance_start(total, pinning, 1, true, resistance);
    for (int a = 0; a < 3; a++) {
        double rigid[3];
        csrd_cross(best_fit->spin, resistance->spread[a], rigid);
        for (int b = 0; b < 3; b++) {
            const double flow = total->moments[FLOW + 3 * a + b];
            resistance->flow[a][b] =
                flow + pinning->scale_less_one *
                           (flow - rigid[b] - resistance->offset[a] * best_fit->velocity[b]);
        }
    }
}

/* The motion about which the cell's own rotation gives its mean the turn. */
static csrd_rigid turn_mean(const csrd_pinning *pinning)
{
    csrd_rigid moved = pinning->about;
    double carried[3];
    csrd_cross(moved.spin, pinning->centre, carried);
    for (int axis = 0; axis < 3; axis++)
        moved.velocity[axis] = pinning->mean[axis] - carried[axis];
    csrd_find_centre(pinning, 0, moved.velocity);
    return moved;
}

/* The record scales after it rotates, so its U is the pin's before scaling about W. */
static void pin(const csrd_pinning *pinning, csrd_cell *record)
{
    const csrd_rigid turned = pinning->is_turned ? turn_mean(pinning) : pinning->about,
                     *about = &turned;
    const double scale = 1 + pinning->scale_less_one;
    memcpy(&record[ROTATION], pinning->own, sizeof *record);
    record[CENTRE].centre.scale_less_one = scale - 1;
    for (int axis = 0; axis < 3; axis++) {
        const double velocity = scale == 1 ? 0 : record[BEST_VELOCITY].centre.velocity[axis];
        const double spin = scale == 1 ? 0 : record[BEST_SPIN].centre.velocity[axis];
        record[CENTRE].centre.velocity[axis] =
            velocity + (about->velocity[axis] - velocity) / scale;
        record[SPIN].centre.velocity[axis] = spin + (about->spin[axis] - spin) / scale;
    }
}

const csrd_rule CSRD_SIMD(csrd_srd_angular) = {FLOW_RULE(BEST_VELOCITY), .decide = decide,
                                               .collide = collide, .resist = resist, .pin = pin};
