/* Forces that the host supplies. */
#include "dynamics/terms.h"

#include "dynamics/topology.h"
#include "dynamics/vicinity.h"

#include <inttypes.h>
#include <string.h>

static csrd_status check_supplied(const csrd_dynamics *dynamics, csrd_things things,
                                  const csrd_force_request *request, csrd_error *error)
{
    const double most = CSRD_GREATEST_FORCE / CSRD_FORCE_QUANTUM * dynamics->force_quantum;
    for (int64_t k = 0; k < 3 * request->count; k++)
        if (k % 3 < dynamics->lattice.dim && !(fabs(request->force[k]) <= most))
            return CSRD_FAIL(error, CSRD_ERROR_RANGE,
                             "the callback gave %s %" PRId64
                             " the force %g along %c, but that must be within ±%g",
                             csrd_noun_for(things), k / 3, request->force[k], "xyz"[k % 3], most);
    return CSRD_OK;
}

static csrd_status ask(csrd_dynamics *dynamics, csrd_interaction *interaction, csrd_error *error)
{
    const csrd_fluid *fluid = dynamics->attachment.fluid;
    const csrd_interaction_options *options = &interaction->law.options;
    const csrd_things things = options->first.things;
    const int64_t count = csrd_count_of(dynamics, things);
    if (!options->callback)
        return CSRD_FAIL(error, CSRD_ERROR_STATE,
                         "an interaction has no callback, as a checkpoint cannot hold one; set it "
                         "again, or take the interaction off");
    dynamics->scratch.count = interaction->supplied.count = 0;
    double *positions = CSRD_EXTEND(&dynamics->scratch, 3 * count);
    double *forces = CSRD_EXTEND(&interaction->supplied, 3 * count);
    if (!positions || !forces)
        return CSRD_FAIL_MEMORY(error, "the callback's forces");
    memset(forces, 0, (size_t)count * sizeof(double[3]));
    for (int64_t k = 0; k < count; k++)
        memcpy(&positions[3 * k],
               things == CSRD_THINGS_BEADS ? dynamics->beads.items[k].position
                                           : csrd_body_numbered(dynamics, k)->state.position,
               sizeof(double[3]));
    const double time =
        (double)fluid->step * fluid->options.model.dt + fluid->streamed + dynamics->elapsed;
    csrd_force_request request = {time, count, positions, .force = forces};
    if (options->callback(options->user, &request) != 0)
        return CSRD_FAIL(error, CSRD_ERROR_CANCELLED, "an interaction's callback stopped the step");
    interaction->supplied_energy = request.energy;
    return check_supplied(dynamics, things, &(csrd_force_request){.count = count, .force = forces},
                          error);
}

csrd_status csrd_call_back(csrd_dynamics *dynamics, csrd_error *error)
{
    for (int64_t k = 0; dynamics->has_callbacks && k < dynamics->interactions.count; k++) {
        csrd_interaction *each = dynamics->interactions.items[k];
        if (each->law.options.kind != CSRD_INTERACTION_CALLBACK)
            continue;
        if (each->law.options.first.things == CSRD_THINGS_BEADS)
            csrd_dynamics_gather(dynamics);
        CSRD_TRY_ON_ALL(dynamics->attachment.fluid->comm, ask(dynamics, each, error), error);
    }
    return CSRD_OK;
}
