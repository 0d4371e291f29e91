#include "theory/cell.h"

#include "base/model.h"
#include "kinetic/occupancy.h"
#include "theory/strain_map.h"

#include <string.h>

static const int next[3] = {1, 2, 0}, last[3] = {2, 0, 1};

static void find_shape(csrd_cell_map *map)
{
    double x = 0, y = 0, z = 0, xx = 0, xy = 0, xz = 0, yy = 0, yz = 0, zz = 0;
    for (int i = 0; i < map->count; i++)
        x += map->cell->place[i][0], y += map->cell->place[i][1], z += map->cell->place[i][2];
    x /= map->count, y /= map->count, z /= map->count;
    for (int i = 0; i < map->count; i++) {
        const double *r = map->cell->place[i], s[3] = {r[0] - x, r[1] - y, r[2] - z};
        xx += s[0] * s[0], xy += s[0] * s[1], xz += s[0] * s[2];
        yy += s[1] * s[1], yz += s[1] * s[2], zz += s[2] * s[2];
    }
    memcpy(map->centre, (const double[]){x, y, z}, sizeof map->centre);
    map->spread = (csrd_square){{{xx, xy, xz}, {xy, yy, yz}, {xz, yz, zz}}};
}

/* Rigid motions: with X_i Ω = Ω × s_i and A the sum of X_iᵀ G X_i, they add G X_i A⁻¹ X_jᵀ G ----
 */

static csrd_square spin_system(const csrd_square *g, const csrd_square *moments)
{
    csrd_square system;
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
static csrd_square inverse_of(const csrd_square *m)
{
    csrd_square inverse;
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

static csrd_square inverse_system(int dim, const csrd_cell_map *map)
{
    const csrd_square *moments = &map->spread, system = spin_system(&map->g, moments);
    if (dim == 2)
        return (csrd_square){.at[2][2] = system.at[2][2] != 0 ? 1 / system.at[2][2] : 0};
    if (map->count > 2)
        return inverse_of(&system);
    /* Only an Andersen rule collides a pair in 3D, and the pair has one moment of inertia. */
    const double each = 1 / (moments->at[0][0] + moments->at[1][1] + moments->at[2][2]);
    return (csrd_square){{{each, 0, 0}, {0, each, 0}, {0, 0, each}}};
}

static void find_rigid_response(int dim, csrd_cell_map *map)
{
    const csrd_square inverse = inverse_system(dim, map), *g = &map->g;
    csrd_square change[3] = {0}, spin[3];
    for (int b = 0; b < 3; b++) {
        csrd_square torque = {{{0}}};
        for (int c = 0; c < 3; c++) {
            change[b].at[c][last[b]] = g->at[c][next[b]];
            change[b].at[c][next[b]] = -g->at[c][last[b]];
            torque.at[last[b]][c] = g->at[next[b]][c];
            torque.at[next[b]][c] = -g->at[last[b]][c];
        }
        spin[b] = csrd_matrix_product(&inverse, &torque);
    }
    for (int b = 0; b < dim; b++)
        for (int d = 0; d < dim; d++)
            map->response[b][d] = csrd_matrix_product(&change[b], &spin[d]);
}

/* The whole map -------------------------------------------------------------------------------- */

/* An angular rule's thermostat needs three particles. */
static int least_rescaled(const csrd_model *model)
{
    return 2 + csrd_is_angular(model->collision);
}

int csrd_least_colliding(const csrd_model *model, bool thermostat)
{
    const int least = model->collision == CSRD_COLLISION_SRD_STRAIN    ? model->dim + 1
                      : model->collision == CSRD_COLLISION_SRD_ANGULAR ? model->dim
                                                                       : 2;
    return thermostat && least_rescaled(model) < least ? least_rescaled(model) : least;
}

static void blend(csrd_square *matrix, double kept, const csrd_square *other)
{
    for (int k = 0; k < 9; k++)
        matrix->at[k / 3][k % 3] =
            kept * matrix->at[k / 3][k % 3] + (1 - kept) * other->at[k / 3][k % 3];
}

static void rescale(const csrd_model *model, csrd_cell_map *map, csrd_rescaling *rescaling)
{
    const int dim = model->dim, is_angular = csrd_is_angular(model->collision);
    rescaling->kept = 1;
    if (map->count < least_rescaled(model))
        return;
    csrd_cell_map *conserved = &rescaling->conserved;
    *conserved = *map;
    conserved->g = (csrd_square){{{1, 0, 0}, {0, 1, 0}, {0, 0, dim == 3}}};
    if (is_angular)
        find_rigid_response(dim, conserved);
    const double freedom = dim * map->count - (is_angular ? 3 * (dim - 1) : dim);
    const double kept = rescaling->kept = csrd_mean_retention(freedom);
    rescaling->excess = freedom / (freedom + 2) / (kept * kept) - 1;
    rescaling->trace = -1 / (freedom + 2);
    blend(&map->g, kept, &conserved->g);
    for (int k = 0; k < 9; k++)
        blend(&map->response[k / 3][k % 3], kept, &conserved->response[k / 3][k % 3]);
}

void csrd_map_cell(const csrd_model *model, const csrd_drawn_cell *cell, int count,
                   csrd_cell_map *map, csrd_rescaling *rescaling)
{
    *map = (csrd_cell_map){cell, count, .g = cell->g};
    find_shape(map);
    bool collides = count >= csrd_least_colliding(model, false);
    if (collides && model->collision == CSRD_COLLISION_SRD_STRAIN)
        collides = csrd_find_strain_response(model, map);
    else if (collides && csrd_is_angular(model->collision))
        find_rigid_response(model->dim, map);
    if (!collides)
        map->g = (csrd_square){{{0}}};
    if (rescaling)
        rescale(model, map, rescaling);
}

static void find_offset(const csrd_cell_map *map, int i, double offset[3])
{
    for (int axis = 0; axis < 3; axis++)
        offset[axis] = map->cell->place[i][axis] - map->centre[axis];
}

csrd_influence csrd_influence_of(const csrd_cell_map *map, int j)
{
    double s[3];
    find_offset(map, j, s);
    return (csrd_influence){map,
                            j,
                            {csrd_combine(map->response[0], s), csrd_combine(map->response[1], s),
                             csrd_combine(map->response[2], s)}};
}

csrd_square csrd_block_of(const csrd_influence *influence, int i)
{
    const csrd_cell_map *map = influence->map;
    const double is_own = i == influence->giver, share = 1.0 / map->count - is_own;
    double s[3];
    find_offset(map, i, s);
    csrd_square block = csrd_combine(influence->along, s);
    for (int a = 0; a < 3; a++) {
        for (int b = 0; b < 3; b++)
            block.at[a][b] += share * map->g.at[a][b];
        block.at[a][a] += is_own;
    }
    return block;
}

void csrd_find_carried(const csrd_cell_map *map, int j, csrd_square carried[3])
{
    const csrd_influence influence = csrd_influence_of(map, j);
    double s[3];
    find_offset(map, j, s);
    for (int b = 0; b < 3; b++) {
        carried[b] = csrd_combine(influence.along, map->spread.at[b]);
        for (int k = 0; k < 9; k++)
            carried[b].at[k / 3][k % 3] -= s[b] * map->g.at[k / 3][k % 3];
    }
}
