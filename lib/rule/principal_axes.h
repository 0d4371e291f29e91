/* Vector code for the eigenvectors of a symmetric 3 × 3 matrix. It has no loop that ends by a test,
 * so each lane's result is its own. The axes are orthonormal, and diagonalise the matrix to the
 * rounding of its greatest element, however close its eigenvalues are. */
#ifndef CSRD_LIB_RULE_PRINCIPAL_AXES_H
#define CSRD_LIB_RULE_PRINCIPAL_AXES_H

#include "kernel/vector_math.h"

/* Below this the square of a difference between elements counts as none. */
#define LEAST_SQUARE 1e-100

typedef struct principal_axes {
    vec axis[3][3]; /* one to a row */
    vec value[3];
} principal_axes;

VEC_INLINE vec negated_where(vec_mask mask, vec value)
{
    return vec_select(mask, -value, value);
}

VEC_INLINE void apply_matrix(const vec matrix[3][3], const vec vector[3], vec image[3])
{
    UNROLLED
    for (int a = 0; a < 3; a++)
        image[a] = vec_dot(matrix[a], vector);
}

/* The matrix without its trace, scaled so that its eigenvalues solve x³ − 3x = its determinant. */
VEC_INLINE void standardise(const vec matrix[3][3], vec b[3][3])
{
    const vec xy = (matrix[0][0] - matrix[1][1]) * (1.0 / 3);
    const vec yz = (matrix[1][1] - matrix[2][2]) * (1.0 / 3);
    const vec diagonal[3] = {2 * xy + yz, yz - xy, -xy - 2 * yz};
    const vec others[3] = {matrix[1][2], matrix[0][2], matrix[0][1]};
    const vec square =
        vec_dot(diagonal, diagonal) * (1.0 / 6) + vec_dot(others, others) * (1.0 / 3);
    const vec scale = vec_keep(vec_less(vec_all(LEAST_SQUARE), square),
                               1 / vec_sqrt(square + LEAST_SQUARE * 0x1p-60));
    UNROLLED
    for (int a = 0; a < 3; a++) {
        b[a][a] = scale * diagonal[a];
        b[(a + 1) % 3][(a + 2) % 3] = b[(a + 2) % 3][(a + 1) % 3] = scale * others[a];
    }
}

/* The root of x³ − 3x = `determinant` that is furthest from 0, and so at least √3 from the others.
 * The polynomial is within 2e-5 of it, and two of Newton's steps then reach its rounding. */
VEC_INLINE vec lone_root(vec determinant)
{
    static const double start[] = {1.732069, 0.332753, -0.091714, 0.035009, -0.008129};
    const vec size = vec_larger_size(determinant, determinant);
    vec x = vec_polynomial(0.5 * size, start, 5);
    UNROLLED
    for (int step = 0; step < 2; step++)
        x -= (x * (x * x - 3) - size) / (3 * (x * x - 1));
    return negated_where(vec_less(determinant, vec_all(0)), x);
}

/* That eigenvalue's axis, which points up. Each row of the adjugate of b − x lies along it. */
VEC_INLINE void find_lone_axis(const vec matrix[3][3], vec axis[3])
{
    vec b[3][3], row[3];
    standardise(matrix, b);
    vec_cross(b[1], b[2], row);
    const vec root = lone_root(vec_dot(b[0], row));
    UNROLLED
    for (int a = 0; a < 3; a++)
        b[a][a] -= root;
    vec_cross(b[1], b[2], axis);
    vec greatest = axis[0];
    UNROLLED
    for (int a = 1; a < 3; a++) {
        vec_cross(b[(a + 1) % 3], b[(a + 2) % 3], row);
        const vec_mask is_greater = vec_less(greatest, row[a]);
        greatest = vec_select(is_greater, row[a], greatest);
        UNROLLED
        for (int k = 0; k < 3; k++)
            axis[k] = vec_select(is_greater, row[k], axis[k]);
    }
    const vec scale =
        negated_where(vec_less(axis[2], vec_all(0)), 1 / vec_sqrt(vec_dot(axis, axis)));
    UNROLLED
    for (int k = 0; k < 3; k++)
        axis[k] *= scale;
}

/* Given the third axis, the others follow by one of Jacobi's rotations in the plane across it. */
VEC_INLINE void find_other_axes(const vec matrix[3][3], principal_axes *found)
{
    const vec *n = found->axis[2], tilt = -1 / (1 + n[2]), mixed = n[0] * n[1] * tilt;
    const vec first[3] = {1 + n[0] * n[0] * tilt, mixed, -n[0]};
    const vec second[3] = {mixed, 1 + n[1] * n[1] * tilt, -n[1]};
    vec image[3];
    apply_matrix(matrix, n, image);
    found->value[2] = vec_dot(n, image);
    apply_matrix(matrix, second, image);
    const vec on_second = vec_dot(second, image), between = vec_dot(first, image);
    apply_matrix(matrix, first, image);
    const vec half = 0.5 * (vec_dot(first, image) - on_second);
    const vec square = half * half + between * between;
    const vec gap = negated_where(vec_less(half, vec_all(0)), vec_sqrt(square));
    const vec along = vec_select(vec_less(vec_all(LEAST_SQUARE), square), half + gap, vec_all(1));
    const vec scale = 1 / vec_sqrt(along * along + between * between);
    const vec cosine = scale * along, sine = scale * between;
    found->value[0] = on_second + half + gap;
    found->value[1] = on_second + half - gap;
    UNROLLED
    for (int k = 0; k < 3; k++) {
        found->axis[0][k] = cosine * first[k] + sine * second[k];
        found->axis[1][k] = cosine * second[k] - sine * first[k];
    }
}

/* In 2D the third axis is z. */
VEC_INLINE void find_principal_axes(const vec matrix[3][3], int dim, principal_axes *found)
{
    if (dim == 3) {
        find_lone_axis(matrix, found->axis[2]);
    } else {
        found->axis[2][0] = found->axis[2][1] = vec_all(0);
        found->axis[2][2] = vec_all(1);
    }
    find_other_axes(matrix, found);
}

#endif
