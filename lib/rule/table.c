/* Every collision rule, by its public name. */
#include "rule/rule.h"

const csrd_rule *csrd_rule_for(csrd_collision collision, csrd_precision precision,
                               csrd_kernel kernel)
{
    const csrd_rule *const rules[] = {
        [CSRD_COLLISION_SRD] = precision == CSRD_PRECISION_SINGLE
                                   ? CSRD_SIMD_PICK(kernel, csrd_srd_single)
                                   : CSRD_SIMD_PICK(kernel, csrd_srd),
        [CSRD_COLLISION_SRD_ANGULAR] = CSRD_SIMD_PICK(kernel, csrd_srd_angular),
        [CSRD_COLLISION_ANDERSEN] = CSRD_SIMD_PICK(kernel, csrd_andersen),
        [CSRD_COLLISION_ANDERSEN_ANGULAR] = CSRD_SIMD_PICK(kernel, csrd_andersen_angular),
        [CSRD_COLLISION_SRD_STRAIN] = CSRD_SIMD_PICK(kernel, csrd_srd_strain)};
    return rules[collision];
}
