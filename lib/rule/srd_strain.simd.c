/* SRD that turns a cell's strain, which makes its odd stress symmetric. With s the offset from the
 * centre of mass, and u + A·s the linear flow that fits the cell best,
 *
 *     v' = u + A'·s + R·(v − u − A·s).
 *
 * Among linear flows, those whose A·S is symmetric carry no angular momentum; S is Σ m s ⊗ s. They
 * have six orthonormal components E, and A' differs from A by an orthogonal map of those. So the
 * whole is orthogonal too. docs/collisions.md gives the map. */
#include "rule/flow.h"
#include "rule/principal_axes.h"

/* The slots of a record, for v' = R·v + b + B·r. The last element of B takes the place of the scale
 * factor if there is none, so that a record fills two cache lines; or else it follows W(0). */
enum {
    CENTRE, /* b, and the scale factor less one */
    ROTATION,
    GRADIENT, /* a row of B in each of two slots, and then an element of the third */
    BEST_VELOCITY = GRADIENT + 2
};

/* Deciding ------------------------------------------------------------------------------------- */

/* Gives 1/S for each principal value, or 1 where there is none, and says which cells have them all.
 * The `weight` is a cell's mass times its count. */
VEC_INLINE vec_mask invert_spreads(const principal_axes *axes, vec weight, int dim, vec inverse[3])
{
    const vec least = CSRD_LEAST_SPREAD * vec_sqrt(weight);
    vec_mask is_sound = vec_less(vec_all(0), least);
    UNROLLED
    for (int a = 0; a < 3; a++) {
        const vec value = a < dim ? axes->value[a] : least + 1;
        const vec_mask is_wide = vec_less(least, value);
        inverse[a] = 1 / vec_select(is_wide, value, vec_all(1));
        is_sound = mask_and(is_sound, is_wide);
    }
    return is_sound;
}

/* Puts a symmetric tensor on the `axes`, or takes it back from them. */
VEC_INLINE void change_basis(const vec axes[3][3], bool is_back, vec tensor[3][3])
{
    vec rows[3][3], half[3][3];
    UNROLLED
    for (int k = 0; k < 9; k++)
        rows[k / 3][k % 3] = is_back ? axes[k % 3][k / 3] : axes[k / 3][k % 3];
    UNROLLED
    for (int a = 0; a < 3; a++)
        apply_matrix((const vec(*)[3])tensor, rows[a], half[a]);
    UNROLLED
    for (int a = 0; a < 3; a++)
        UNROLLED
    for (int b = a; b < 3; b++)
        tensor[a][b] = tensor[b][a] = vec_dot(half[a], rows[b]);
}

/* A factor on a complex number, less one. */
typedef struct change_of_phase {
    vec real, imaginary;
} change_of_phase;

VEC_INLINE void apply_change(change_of_phase factor, vec *real, vec *imaginary)
{
    const vec was_real = *real;
    *real = factor.real * was_real - factor.imaginary * *imaginary;
    *imaginary = factor.imaginary * was_real + factor.real * *imaginary;
}

/* Replaces E by its change. The shears are multiplied by −exp(−iθ). What no turn about z changes
 * cannot be odd, and only loses as much on average. */
VEC_INLINE void turn_strain(const csrd_cell_phases *phases, int i, int dim, vec e[3][3])
{
    const vec cosine = vec_load(&phases->cosine[i]), coin = vec_load(&phases->coin[i]);
    const change_of_phase of_shear = {-1 - cosine, vec_load(&phases->sine[i])};
    const change_of_phase of_rest =
        dim == 3 ? (change_of_phase){of_shear.real,
                                     negated_where(vec_less(coin, vec_all(0)), of_shear.imaginary)}
                 : (change_of_phase){vec_keep(vec_less(coin, cosine), vec_all(-2)), vec_all(0)};
    vec stretch = 0.5 * (e[0][0] - e[1][1]), area = M_SQRT1_2 * (e[0][0] + e[1][1]);
    apply_change(of_shear, &stretch, &e[0][1]);
    apply_change(of_shear, &e[0][2], &e[1][2]);
    apply_change(of_rest, &area, &e[2][2]);
    e[0][0] = M_SQRT1_2 * area + stretch;
    e[1][1] = M_SQRT1_2 * area - stretch;
    e[1][0] = e[0][1];
    e[2][0] = e[0][2];
    e[2][1] = e[1][2];
}

/* B = A' − R·A. Here a gradient's `slopes` are what it gives along each principal axis. */
VEC_INLINE void find_gradient(const csrd_decision *decision, int i, const principal_axes *axes,
                              const vec inverse[3], vec flow[3][3], const vec q[4], vec b[3][3])
{
    const vec(*axis)[3] = axes->axis;
    vec slopes[3][3], weights[3][3], strain[3][3];
    UNROLLED
    for (int k = 0; k < 9; k++) {
        const int a = k / 3, c = k % 3;
        slopes[a][c] = inverse[a] * (axis[a][0] * flow[0][c] + axis[a][1] * flow[1][c] +
                                     axis[a][2] * flow[2][c]);
    }
    UNROLLED
    for (int a = 0; a < 3; a++)
        UNROLLED
    for (int c = a; c < 3; c++) {
        weights[a][c] = weights[c][a] = vec_sqrt(2 / (inverse[a] + inverse[c]));
        strain[a][c] = strain[c][a] =
            0.5 * weights[a][c] * (vec_dot(slopes[a], axis[c]) + vec_dot(slopes[c], axis[a]));
    }
    change_basis(axis, true, strain);
    turn_strain(decision->phases, i, decision->dim, strain);
    change_basis(axis, false, strain);
    UNROLLED
    for (int a = 0; a < 3; a++) {
        const vec own[3] = {weights[a][0] * strain[a][0], weights[a][1] * strain[a][1],
                            weights[a][2] * strain[a][2]};
        vec rotated[3];
        change_by_rotation(q, slopes[a], rotated);
        UNROLLED
        for (int c = 0; c < 3; c++)
            slopes[a][c] =
                inverse[a] * (own[0] * axis[0][c] + own[1] * axis[1][c] + own[2] * axis[2][c]) -
                rotated[c];
    }
    UNROLLED
    for (int k = 0; k < 9; k++) {
        const int c = k / 3, d = k % 3;
        b[c][d] = slopes[0][c] * axis[0][d] + slopes[1][c] * axis[1][d] + slopes[2][c] * axis[2][d];
    }
}

VEC_INLINE void decide_vector(const csrd_decision *decision, int i, const principal_axes *axes,
                              csrd_cell *cells)
{
    const csrd_cell_centres *centres = decision->centres;
    const cell_shape shape = shape_of(decision->totals, i);
    vec flow[3][3], inverse[3], q[4], b[3][3], mean[3], at_centre[3];
    const vec_mask is_sound = invert_spreads(
        axes, shape.mass * vec_load(&decision->totals->particles[i]), decision->dim, inverse);
    find_flow(decision->totals, &shape, i, flow);
    load_rotations(decision, i, q);
    find_gradient(decision, i, axes, inverse, flow, q, b);
    UNROLLED
    for (int k = 0; k < 9; k++)
        b[k / 3][k % 3] = vec_keep(is_sound, b[k / 3][k % 3]);
    UNROLLED
    for (int k = 0; k < 4; k++)
        q[k] = vec_keep(is_sound, q[k]);
    load_rows(centres->velocity, i, mean);
    change_by_rotation(q, mean, at_centre);
    UNROLLED
    for (int axis = 0; axis < 3; axis++)
        at_centre[axis] = -at_centre[axis] - vec_dot(b[axis], shape.centre);
    store_slot(cells, WIDTH, i, CENTRE, at_centre,
               decision->rescales ? vec_load(&centres->scale_less_one[i]) : b[2][2]);
    store_slot(cells, WIDTH, i, ROTATION, q, q[3]);
    store_slot(cells, WIDTH, i, GRADIENT, b[0], b[2][0]);
    store_slot(cells, WIDTH, i, GRADIENT + 1, b[1], b[2][1]);
    if (decision->rescales)
        store_best_fit(centres, &shape, i, cells, BEST_VELOCITY, b[2][2]);
}

/* Each loop is one long chain of roots and quotients. Apart, they are short enough to overlap. */
static void decide(const csrd_decision *decision, csrd_cell *cells)
{
    principal_axes axes[CSRD_BATCH / LANES];
    for (int i = 0; i < decision->count; i += LANES) {
        const cell_shape shape = shape_of(decision->totals, i);
        find_principal_axes(shape.spread, decision->dim, &axes[i / LANES]);
    }
    for (int i = 0; i < decision->count; i += LANES) {
        fetch_next_batch(cells, WIDTH, i);
        decide_vector(decision, i, &axes[i / LANES], cells);
    }
}

/* Colliding ------------------------------------------------------------------------------------ */

VEC_INLINE void collide_vector(double *const at[LANES], const vec r[3], vec v[3], bool rescales)
{
    vec centre[4], q[4], b[3][4], change[3];
    load_slot(at, ROTATION, q);
    change_by_rotation(q, v, change);
    load_slot(at, GRADIENT, b[0]);
    load_slot(at, GRADIENT + 1, b[1]);
    load_slot(at, CENTRE, centre);
    load_slot(at, rescales ? BEST_VELOCITY : CENTRE, b[2]);
    b[2][0] = b[0][3];
    b[2][1] = b[1][3];
    b[2][2] = b[2][3];
    UNROLLED
    for (int axis = 0; axis < 3; axis++)
        v[axis] += change[axis] + (centre[axis] + vec_dot(b[axis], r));
}

DEFINE_COLLIDE(collide_vector, BEST_VELOCITY)

/* Pinning -------------------------------------------------------------------------------------- */

/* A pinned cell collides as any other does, which leaves its mean velocity alone. Only that turns.
 */
static void find_mean_loss(const csrd_pinning *pinning, double matrix[3][3])
{
    const double *q = pinning->quaternion, along = pinning->mirrors ? 2 / csrd_dot(q, q) : 0;
    csrd_loss_matrix(q, 1, matrix);
    for (int k = 0; k < 9; k++)
        matrix[k / 3][k % 3] += along * q[k / 3] * q[k % 3];
}

static void resist(const csrd_cell_total *total, const csrd_pinning *pinning,
                   const csrd_rigid *best_fit, csrd_resistance *resistance)
{
    (void)best_fit;
    csrd_resistance_start(total, pinning, 1, true, resistance);
    find_mean_loss(pinning, resistance->matrix);
}

/* The record scales after it adds b. */
static void pin(const csrd_pinning *pinning, csrd_cell *record)
{
    csrd_cell_centre *centre = &record[CENTRE].centre;
    double matrix[3][3], lag[3];
    find_mean_loss(pinning, matrix);
    csrd_cross(pinning->about.spin, pinning->centre, lag);
    for (int axis = 0; axis < 3; axis++)
        lag[axis] += pinning->about.velocity[axis] - pinning->mean[axis];
    for (int axis = 0; axis < 3; axis++)
        centre->velocity[axis] += csrd_dot(matrix[axis], lag) / (1 + pinning->scale_less_one);
    if (pinning->rescales)
        centre->scale_less_one = pinning->scale_less_one;
}

const csrd_rule CSRD_SIMD(csrd_srd_strain) = {FLOW_RULE(BEST_VELOCITY), .turns_strain = true,
                                              .decide = decide,         .collide = collide,
                                              .resist = resist,         .pin = pin};
