/* With X_i Ω = Ω × s_i and A the sum of X_iᵀ G X_i, the map's blocks are
 *
 *     O_ij = δ_ij (1 - G) + G / N + G X_i A⁻¹ X_jᵀ G */
#include "theory/cell.h"

/* Following more particles of a cell gains less than taking more cells. */
#define FOLLOWED 4

static const int next[3] = {1, 2, 0}, last[3] = {2, 0, 1};

static csrd_matrix product(const csrd_matrix *left, const csrd_matrix *right)
{
    csrd_matrix result;
    UNROLLED
    for (int a = 0; a < 3; a++)
        UNROLLED
    for (int b = 0; b < 3; b++)
        result.at[a][b] = left->at[a][0] * right->at[0][b] + left->at[a][1] * right->at[1][b] +
                          left->at[a][2] * right->at[2][b];
    return result;
}

/* G X. */
csrd_matrix csrd_spin_to_change(const csrd_matrix *g, const double s[3])
{
    csrd_matrix result;
    UNROLLED
    for (int c = 0; c < 3; c++)
        UNROLLED
    for (int a = 0; a < 3; a++)
        result.at[c][a] = g->at[c][last[a]] * s[next[a]] - g->at[c][next[a]] * s[last[a]];
    return result;
}

/* A⁻¹ Xᵀ G. */
csrd_matrix csrd_velocity_to_spin(const csrd_matrix *compliance, const csrd_matrix *g,
                                  const double s[3])
{
    csrd_matrix torque;
    UNROLLED
    for (int a = 0; a < 3; a++)
        UNROLLED
    for (int c = 0; c < 3; c++)
        torque.at[a][c] = g->at[last[a]][c] * s[next[a]] - g->at[next[a]][c] * s[last[a]];
    return product(compliance, &torque);
}

static csrd_matrix second_moments(const csrd_cell *cell)
{
    double xx = 0, xy = 0, xz = 0, yy = 0, yz = 0, zz = 0;
    for (int i = 0; i < cell->count; i++) {
        const double *s = cell->offset[i];
        xx += s[0] * s[0], xy += s[0] * s[1], xz += s[0] * s[2];
        yy += s[1] * s[1], yz += s[1] * s[2], zz += s[2] * s[2];
    }
    return (csrd_matrix){{{xx, xy, xz}, {xy, yy, yz}, {xz, yz, zz}}};
}

static csrd_matrix spin_system(const csrd_matrix *g, const csrd_matrix *moments)
{
    csrd_matrix system;
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++) {
            const int a1 = next[a], a2 = last[a], b1 = next[b], b2 = last[b];
            system.at[a][b] =
                (g->at[a1][b1] * moments->at[a2][b2] + g->at[a2][b2] * moments->at[a1][b1]) -
                (g->at[a1][b2] * moments->at[a2][b1] + g->at[a2][b1] * moments->at[a1][b2]);
        }
    return system;
}

/* Cramer's rule is good enough for a mean: the cells where it fails are too rare to be drawn. */
static csrd_matrix inverse_of(const csrd_matrix *m)
{
    csrd_matrix inverse;
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++)
            inverse.at[b][a] = m->at[next[a]][next[b]] * m->at[last[a]][last[b]] -
                               m->at[next[a]][last[b]] * m->at[last[a]][next[b]];
    const double determinant = m->at[0][0] * inverse.at[0][0] + m->at[0][1] * inverse.at[1][0] +
                               m->at[0][2] * inverse.at[2][0];
    const double scale = determinant != 0 ? 1 / determinant : 0;
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++)
            inverse.at[a][b] *= scale;
    return inverse;
}

static csrd_matrix inverse_system(const csrd_cell *cell, const csrd_matrix *moments)
{
    if (!cell->is_angular)
        return (csrd_matrix){{{0}}};
    const csrd_matrix system = spin_system(&cell->g, moments);
    if (cell->dim == 2)
        return (csrd_matrix){.at[2][2] = system.at[2][2] != 0 ? 1 / system.at[2][2] : 0};
    if (cell->count > 2)
        return inverse_of(&system);
    /* Only an Andersen rule collides a pair in 3D, and the pair has one moment of inertia. */
    const double each = 1 / (moments->at[0][0] + moments->at[1][1] + moments->at[2][2]);
    return (csrd_matrix){{{each, 0, 0}, {0, each, 0}, {0, 0, each}}};
}

void csrd_cell_centre_offsets(csrd_cell *cell)
{
    for (int axis = 0; axis < cell->dim; axis++) {
        double sum = 0;
        for (int i = 0; i < cell->count; i++)
            sum += cell->offset[i][axis];
        const double centre = sum / cell->count;
        for (int i = 0; i < cell->count; i++)
            cell->offset[i][axis] -= centre;
    }
}

csrd_matrix csrd_cell_compliance(const csrd_cell *cell)
{
    const csrd_matrix moments = second_moments(cell);
    return inverse_system(cell, &moments);
}

/* The stress of the flow v_i = e_c s_id is minus the sum of dv_ia s_ib. It is linear in each of the
 * two offsets, so the rows of the second moments stand in for the particles. */
static void add_viscosity(const csrd_cell *cell, const csrd_matrix *moments,
                          const csrd_matrix *inverse, double weight, csrd_effect *effect)
{
    csrd_matrix change[3], spin[3];
    for (int b = 0; b < cell->dim; b++) {
        change[b] = csrd_spin_to_change(&cell->g, moments->at[b]);
        spin[b] = csrd_velocity_to_spin(inverse, &cell->g, moments->at[b]);
    }
    for (int b = 0; b < cell->dim; b++)
        for (int d = 0; d < cell->dim; d++) {
            const csrd_matrix spared = product(&change[b], &spin[d]);
            for (int a = 0; a < 3; a++)
                for (int c = 0; c < 3; c++)
                    effect->viscosity[a][b][c][d] +=
                        weight * (cell->g.at[a][c] * moments->at[b][d] - spared.at[a][c]);
        }
}

/* The particle at `to` takes the energy |O_ij|² T / 2 from the one at `from`. */
static void add_conduction(const double to[3], const double from[3], const csrd_matrix *block,
                           double weight, csrd_effect *effect)
{
    double square = 0;
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++)
            square += block->at[a][b] * block->at[a][b];
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++)
            effect->conductivity[a][b] -= weight * square / 2 * (to[a] - from[a]) * from[b];
}

/* Adds `share` times G, and `diagonal` times the identity. */
static void add_to_block(csrd_matrix *block, const csrd_matrix *g, double share, double diagonal)
{
    for (int a = 0; a < 3; a++) {
        for (int b = 0; b < 3; b++)
            block->at[a][b] += share * g->at[a][b];
        block->at[a][a] += diagonal;
    }
}

static csrd_matrix block_of(const csrd_cell *cell, const csrd_matrix *change,
                            const csrd_matrix *spin, bool is_own)
{
    csrd_matrix block = product(change, spin);
    add_to_block(&block, &cell->g, 1.0 / cell->count - is_own, is_own);
    return block;
}

csrd_matrix csrd_cell_block(const csrd_cell *cell, const csrd_matrix *compliance, int i, int j)
{
    const csrd_matrix change = csrd_spin_to_change(&cell->g, cell->offset[i]);
    const csrd_matrix spin = csrd_velocity_to_spin(compliance, &cell->g, cell->offset[j]);
    return block_of(cell, &change, &spin, i == j);
}

static void add_blocks(const csrd_cell *cell, const csrd_matrix *inverse, double weight,
                       csrd_effect *effect)
{
    const int followed = cell->count < FOLLOWED ? cell->count : FOLLOWED;
    const double own_weight = weight * cell->count / followed;
    const double pair_weight = own_weight * (cell->count - 1) / (followed - 1);
    csrd_matrix change[FOLLOWED], spin[FOLLOWED];
    for (int i = 0; i < followed; i++) {
        change[i] = csrd_spin_to_change(&cell->g, cell->offset[i]);
        spin[i] = csrd_velocity_to_spin(inverse, &cell->g, cell->offset[i]);
    }
    for (int j = 0; j < followed; j++)
        for (int i = 0; i < followed; i++) {
            const csrd_matrix block = block_of(cell, &change[i], &spin[j], i == j);
            if (i == j) {
                csrd_effect_add_own(effect, own_weight, &block);
            } else {
                csrd_effect_add_passed(effect, pair_weight, &block);
                add_conduction(cell->offset[i], cell->offset[j], &block, pair_weight, effect);
            }
        }
}

void csrd_cell_add(const csrd_cell *cell, double weight, double viscosity_weight,
                   csrd_effect *effect)
{
    const csrd_matrix moments = second_moments(cell), inverse = inverse_system(cell, &moments);
    add_blocks(cell, &inverse, weight, effect);
    add_viscosity(cell, &moments, &inverse, viscosity_weight, effect);
}

void csrd_cell_add_full(const csrd_matrix *g, double weight, csrd_effect *effect)
{
    csrd_matrix block = {{{0}}};
    add_to_block(&block, g, -1, 1);
    csrd_effect_add_own(effect, weight, &block);
}
