#include "fluid/velocity_map.h"

#include "grid/slide.h"

csrd_velocity_map csrd_inverse_map(const csrd_velocity_map *map)
{
    csrd_velocity_map inverse = {map->exists, .noise = {-map->noise[1], 0}, .seed = map->seed};
    double cofactors[3][3];
    for (int row = 0; row < 3; row++)
        csrd_cross(map->matrix[(row + 1) % 3], map->matrix[(row + 2) % 3], cofactors[row]);
    const double determinant = csrd_dot(map->matrix[0], cofactors[0]);
    for (int k = 0; map->exists && k < 9; k++)
        inverse.matrix[k / 3][k % 3] = cofactors[k % 3][k / 3] / determinant;
    return inverse;
}

void csrd_map_velocity(const csrd_fluid *fluid, const csrd_velocity_map *map, uint64_t id,
                       const double position[3], double velocity[3])
{
    const csrd_lattice *lattice = &fluid->lattice;
    csrd_random random = csrd_random_open(map->seed, CSRD_RANDOM_LONE_DRAG, fluid->step, id);
    double flow[3] = {0}, own[3], variates[3] = {0};
    if (lattice->slide.exists)
        flow[lattice->slide.flow] = csrd_shear_flow_at(lattice, position);
    for (int axis = 0; axis < 3; axis++) {
        if (axis < lattice->dim && (map->noise[0] != 0 || map->noise[1] != 0))
            variates[axis] = csrd_random_normal(&random);
        own[axis] = velocity[axis] - flow[axis] + map->noise[0] * variates[axis];
    }
    for (int axis = 0; axis < lattice->dim; axis++)
        velocity[axis] =
            csrd_dot(map->matrix[axis], own) + map->noise[1] * variates[axis] + flow[axis];
}
