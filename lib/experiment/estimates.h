/* Which coefficient of the theory each estimate of an experiment is compared with. */
#ifndef CSRD_LIB_ESTIMATES_H
#define CSRD_LIB_ESTIMATES_H

#include <csrd/experiment.h>

/* Every estimate is NaN throughout. */
csrd_transport csrd_transport_blank(void);

void csrd_transport_take_theory(csrd_transport *transport, const csrd_experiment_options *options,
                                const csrd_theory *theory);

#endif
