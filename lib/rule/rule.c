#include "rule/rule.h"

#include <string.h>

double csrd_moment_value(const csrd_rule *rule, const csrd_cell *cell, csrd_fixed_point scale,
                         int moment)
{
    const double rounder = csrd_moment_rounder(scale, moment < rule->lengths);
    uint64_t sum, bits;
    memcpy(&sum, (const char *)(cell + 1) + (size_t)moment * sizeof sum, sizeof sum);
    memcpy(&bits, &rounder, sizeof bits);
    return (double)(int64_t)(sum - cell->sums.count * bits) * (rounder / 3 * 0x1p-51);
}

csrd_grip csrd_grip_start(const csrd_cell_total *total, const double quaternion[4], bool is_angular)
{
    csrd_grip made = {.mass = total->mass};
    csrd_cell_collision rotation = {0};
    if (quaternion)
        memcpy(rotation.quaternion, quaternion, sizeof rotation.quaternion);
    for (int b = 0; b < 3; b++) {
        double rotated[3] = {0};
        rotated[b] = quaternion != NULL;
        csrd_rotate_and_scale(rotation.quaternion, &rotation.centre, rotated);
        made.momentum[b] = total->momentum[b];
        made.offset[b] = is_angular ? total->moments[CSRD_MOMENT_OFFSET + b] : 0;
        for (int a = 0; a < 3; a++) {
            made.grip[a][b] = (a == b) - rotated[a];
            made.spread[a][b] = is_angular ? total->moments[csrd_spread_moment(a, b)] : 0;
        }
    }
    return made;
}

/* Takes the sums of w·y, w and w·r for some weight w, and gives that of w·grip·(y − U(r)). */
static void weighted_loss(const csrd_grip *grip, const csrd_rigid *about, const double y[3],
                          double weight, const double offset[3], double loss[3])
{
    double relative[3];
    csrd_cross(about->spin, offset, relative);
    for (int axis = 0; axis < 3; axis++)
        relative[axis] = y[axis] - weight * about->velocity[axis] - relative[axis];
    for (int axis = 0; axis < 3; axis++)
        loss[axis] = csrd_dot(grip->grip[axis], relative);
}

csrd_rigid csrd_grip_loss(const csrd_grip *grip, const csrd_rigid *about)
{
    csrd_rigid lost;
    double by_offset[3][3];
    weighted_loss(grip, about, grip->momentum, grip->mass, grip->offset, lost.velocity);
    for (int a = 0; a < 3; a++)
        weighted_loss(grip, about, grip->flow[a], grip->offset[a], grip->spread[a], by_offset[a]);
    for (int a = 0; a < 3; a++)
        lost.spin[a] = by_offset[(a + 1) % 3][(a + 2) % 3] - by_offset[(a + 2) % 3][(a + 1) % 3];
    return lost;
}
