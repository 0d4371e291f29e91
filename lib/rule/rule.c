#include "rule/rule.h"

#include <string.h>

const csrd_rule *csrd_rule_for(csrd_collision collision, csrd_kernel kernel)
{
    const csrd_rule *const rules[] = {
        [CSRD_COLLISION_SRD] = CSRD_SIMD_PICK(kernel, csrd_srd),
        [CSRD_COLLISION_SRD_ANGULAR] = CSRD_SIMD_PICK(kernel, csrd_srd_angular),
        [CSRD_COLLISION_ANDERSEN] = CSRD_SIMD_PICK(kernel, csrd_andersen),
        [CSRD_COLLISION_ANDERSEN_ANGULAR] = CSRD_SIMD_PICK(kernel, csrd_andersen_angular)};
    return rules[collision];
}

double csrd_moment_value(const csrd_rule *rule, const csrd_cell *cell, csrd_fixed_point scale,
                         int moment)
{
    const double rounder = csrd_moment_rounder(scale, moment < rule->lengths);
    uint64_t sum, bits;
    memcpy(&sum, (const char *)(cell + 1) + (size_t)moment * sizeof sum, sizeof sum);
    memcpy(&bits, &rounder, sizeof bits);
    return (double)(int64_t)(sum - cell->sums.count * bits) * (rounder / 3 * 0x1p-51);
}
