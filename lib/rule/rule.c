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
