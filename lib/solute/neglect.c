#include "solute/neglect.h"

#include "solute/arrays.h"

/* A host that moves its solutes moves nearly all, so a few stand for them. */
#define WITNESSES 16

/* It is 0 if they are all at rest, or if there are none. */
static uint64_t fingerprint_of(const csrd_solutes *solutes, int dim)
{
    uint64_t hash = 0;
    bool any_moves = false;
    for (int64_t i = 0; i < solutes->count; i += 1 + solutes->count / WITNESSES) {
        const csrd_particle solute = csrd_solutes_get(solutes, dim, i);
        hash = csrd_hash_reals(csrd_hash_reals(hash, solute.position, 3), solute.velocity, 3);
        any_moves |= !csrd_is_zero(solute.velocity);
    }
    return any_moves ? hash : 0;
}

csrd_status csrd_check_solutes_moved(const csrd_fluid *fluid, const csrd_solutes *solutes,
                                     csrd_error *error)
{
    const uint64_t now = fingerprint_of(solutes, fluid->lattice.dim);
    int64_t any[2] = {now != 0, now != fluid->handed_back}; /* has some; has changed them */
    csrd_comm_reduce(fluid->comm, any, 2, CSRD_REDUCE_MAX);
    if (!any[0] || any[1])
        return CSRD_OK;
    return CSRD_FAIL(error, CSRD_ERROR_STATE,
                     "the solutes are just as the last step left them, but a step does not move "
                     "them: do that first, or call csrd_fluid_stream_with and then "
                     "csrd_fluid_collide_with, or make them beads");
}

void csrd_note_solutes_handed_back(csrd_fluid *fluid, const csrd_solutes *solutes)
{
    fluid->handed_back = fingerprint_of(solutes, fluid->lattice.dim);
}

csrd_status csrd_check_no_solutes_wait(const csrd_fluid *fluid, csrd_error *error)
{
    if (!fluid->owes_solutes_a_collision)
        return CSRD_OK;
    return CSRD_FAIL(error, CSRD_ERROR_STATE,
                     "solutes have streamed, and this collision would leave them uncoupled: call "
                     "csrd_fluid_collide_with, with no solutes if that is meant");
}
