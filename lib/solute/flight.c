/* Solutes among surfaces: in a flight with the solvent, or over a move that the host has made. */
#include "solute/flight.h"

#include "solute/arrays.h"
#include "solute/outside.h"
#include "surface/flight/hit.h"

#include <inttypes.h>

static void keep_between_walls(const csrd_lattice *lattice, double position[3])
{
    for (int axis = 0; axis < 3; axis++)
        if (lattice->closed[axis])
            position[axis] = csrd_lattice_confine(lattice, axis, position[axis]);
}

static csrd_status check_outside_solids(csrd_surfaces *surfaces, const csrd_held *held,
                                        csrd_error *error)
{
    const csrd_outside_check check = {surfaces, held->kind == CSRD_POINT_SOLUTE, 0,
                                      " at the start of its move"};
    return csrd_check_outside(&check, (int64_t)held->start.tag, held->start.position, 0, error);
}

/* Checks a solute, which is as the host has it in `checked` but for what the caller has excused. */
static csrd_status describe(const csrd_fluid *fluid, const csrd_solutes *solutes, int64_t index,
                            csrd_particle checked, csrd_held *held, csrd_error *error)
{
    *held = (csrd_held){.start = csrd_solutes_get(solutes, fluid->lattice.dim, index),
                        .home = CSRD_NO_SURFACE,
                        .lender = csrd_comm_rank(fluid->comm),
                        .kind = solutes->hit_bodies ? CSRD_POINT_SOLUTE : CSRD_POINT_GHOST};
    held->start.tag = (uint64_t)index;
    CSRD_TRY(csrd_fluid_admit(fluid, &checked, fluid->speed_limit, "solute", index, error));
    return csrd_solutes_weigh(fluid, solutes, index, &held->mass, error);
}

static void hand_back(const csrd_lattice *lattice, const csrd_held_list *flown,
                      const csrd_solutes *solutes)
{
    for (int64_t i = 0; i < flown->count; i++) {
        csrd_particle end = flown->items[i].end;
        keep_between_walls(lattice, end.position);
        csrd_strided_put(solutes->position, solutes->position_stride, lattice->dim,
                         (int64_t)end.tag, end.position);
        csrd_strided_put(solutes->velocity, solutes->velocity_stride, lattice->dim,
                         (int64_t)end.tag, end.velocity);
    }
}

/* With the solvent ----------------------------------------------------------------------------- */

static csrd_status list_all(csrd_surfaces *surfaces, const csrd_solutes *solutes,
                            csrd_held_list *list, csrd_error *error)
{
    const csrd_fluid *fluid = surfaces->scene.fluid;
    CSRD_TRY(csrd_solutes_check(fluid->lattice.dim, solutes, error));
    csrd_held *all = CSRD_EXTEND(list, solutes->count);
    if (!all)
        return CSRD_FAIL_MEMORY(error, "the solutes");
    if (solutes->count > 0 && solutes->hit_bodies)
        CSRD_TRY(csrd_scene_set(&surfaces->scene, 0, 0, error));
    for (int64_t i = 0; i < solutes->count; i++) {
        CSRD_TRY(describe(fluid, solutes, i, csrd_solutes_get(solutes, fluid->lattice.dim, i),
                          &all[i], error));
        CSRD_TRY(check_outside_solids(surfaces, &all[i], error));
    }
    return CSRD_OK;
}

static int lender_of(const void *context, const void *item)
{
    (void)context;
    return ((const csrd_held *)item)->lender;
}

csrd_status csrd_solutes_join_flight(csrd_fluid *fluid, const csrd_solutes *solutes,
                                     csrd_held_list *flying, csrd_error *error)
{
    csrd_surfaces *surfaces;
    CSRD_TRY(csrd_surfaces_of(fluid, &surfaces, error));
    surfaces->flights.solutes = flying;
    return csrd_comm_agree(fluid->comm, list_all(surfaces, solutes, flying, error), error);
}

csrd_status csrd_solutes_land(csrd_fluid *fluid, const csrd_solutes *solutes,
                              csrd_held_list *flying, csrd_error *error)
{
    const bool sent =
        csrd_comm_route(fluid->comm, &flying->any, sizeof(csrd_held), lender_of, NULL);
    const csrd_status status = csrd_comm_agree(
        fluid->comm, sent ? CSRD_OK : CSRD_FAIL_MEMORY(error, "the solutes"), error);
    fluid->lost = status != CSRD_OK;
    CSRD_TRY(status);
    hand_back(&fluid->lattice, flying, solutes);
    int64_t most = solutes->count;
    csrd_comm_reduce(fluid->comm, &most, 1, CSRD_REDUCE_MAX);
    fluid->owes_solutes_a_collision |= most > 0;
    return CSRD_OK;
}

void csrd_solutes_leave_flight(csrd_fluid *fluid, csrd_held_list *flying)
{
    csrd_surfaces *surfaces = csrd_surfaces_find(fluid);
    if (surfaces)
        surfaces->flights.solutes = NULL;
    CSRD_FREE_LIST(flying);
}

/* Over the host's move ------------------------------------------------------------------------- */

/* NaN counts as beyond. */
static inline bool is_beyond_walls(const csrd_lattice *lattice, const csrd_solutes *solutes,
                                   int64_t index)
{
    for (int axis = 0; axis < lattice->dim; axis++) {
        if (!lattice->closed[axis])
            continue;
        const double low = lattice->origin[axis];
        const double position =
            csrd_strided_get(solutes->position[axis], solutes->position_stride, index);
        if (!(position >= low && position <= low + lattice->length[axis]))
            return true;
    }
    return false;
}

/* The box is convex, so one that ends its move between the walls has not met them. */
static bool any_is_beyond_walls(const csrd_lattice *lattice, const csrd_solutes *solutes)
{
    for (int64_t i = 0; i < solutes->count; i++)
        if (is_beyond_walls(lattice, solutes, i))
            return true;
    return false;
}

/* Checks a stray solute, and finds where its move began. */
static csrd_status retrace(csrd_surfaces *surfaces, const csrd_solutes *solutes, int64_t index,
                           csrd_held *held, csrd_error *error)
{
    const csrd_fluid *fluid = surfaces->scene.fluid;
    const csrd_lattice *lattice = &fluid->lattice;
    const csrd_particle end = csrd_solutes_get(solutes, lattice->dim, index);
    csrd_particle checked = end;
    keep_between_walls(lattice, checked.position);
    CSRD_TRY(describe(fluid, solutes, index, checked, held, error));

    double start[3], *kept = held->start.position;
    for (int axis = 0; axis < 3; axis++)
        start[axis] = kept[axis] -= end.velocity[axis] * surfaces->scene.duration;
    keep_between_walls(lattice, kept);
    for (int axis = 0; axis < 3; axis++)
        if (!(fabs(kept[axis] - start[axis]) <= CSRD_DEEPEST_SOLUTE * lattice->cell))
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                             "solute %" PRId64 " has the position %c = %g, and so began its move "
                             "at %g, but that must be between the walls",
                             index, "xyz"[axis], end.position[axis], start[axis]);
    return check_outside_solids(surfaces, held, error);
}

/* Lists the solutes whose moves change, and logs their impacts. */
static csrd_status fly_strays(csrd_surfaces *surfaces, const csrd_solutes *solutes,
                              csrd_error *error)
{
    const csrd_lattice *lattice = &surfaces->scene.fluid->lattice;
    csrd_flight_worker *worker = &surfaces->flights.workers[0];
    worker->work.neighbours = NULL;
    worker->work.logs_fixed = worker->work.logs_bodies = true;
    worker->work.log.count = worker->held.count = 0;
    const bool has_solids = csrd_scene_has_solids(&surfaces->scene);
    for (int64_t i = 0; i < solutes->count; i++) {
        if (!has_solids && !is_beyond_walls(lattice, solutes, i))
            continue;
        csrd_held *held = CSRD_EXTEND(&worker->held, 1);
        if (!held)
            return CSRD_FAIL_MEMORY(error, "the solutes");
        CSRD_TRY(retrace(surfaces, solutes, i, held, error));
        csrd_fly_alone(&worker->work, held);
        /* Retracing rounds, so one that is where it should be is left as the host has it. */
        worker->held.count -= !held->bounced && !is_beyond_walls(lattice, solutes, i);
    }
    return CSRD_OK;
}

static bool any_body_stays(const csrd_scene *scene)
{
    CSRD_EACH (number, scene->solids->bodies)
        if (csrd_solid_stays(csrd_scene_solid(scene, number)))
            return true;
    return false;
}

csrd_status csrd_fluid_bounce(csrd_fluid *fluid, const csrd_solutes *solutes, double duration,
                              csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    CSRD_TRY(csrd_solutes_check(fluid->lattice.dim, solutes, error));
    CSRD_TRY(csrd_check_real("duration", duration, 0, fluid->options.model.dt, error));
    csrd_surfaces *surfaces = csrd_surfaces_find(fluid);
    if (!surfaces || solutes->count == 0)
        return CSRD_OK;
    csrd_scene *scene = &surfaces->scene;
    csrd_solid_counts first = csrd_count_solids(scene->solids);
    first.bodies *= solutes->hit_bodies && any_body_stays(scene);
    if (first.bodies > 0 && fluid->lattice.slide.exists)
        return CSRD_FAIL(error, CSRD_ERROR_STATE,
                         "under shear the images of all bodies move, so solutes that hit them must "
                         "fly by csrd_fluid_stream_with");
    if (first.bodies == 0 && first.obstacles == 0 && !any_is_beyond_walls(&fluid->lattice, solutes))
        return CSRD_OK;
    CSRD_TRY(csrd_scene_set_some(scene, first, csrd_solid_stays, duration, error));
    const csrd_status flown = fly_strays(surfaces, solutes, error);
    CSRD_TRY(csrd_flights_gather_failures(&surfaces->flights, error));
    CSRD_TRY(flown);

    const csrd_flight_worker *worker = &surfaces->flights.workers[0];
    hand_back(&fluid->lattice, &worker->held, solutes);
    for (int64_t i = 0; i < worker->work.log.count; i++) {
        const csrd_impact *impact = &worker->work.log.items[i];
        csrd_solid_book(csrd_scene_solid(scene, impact->surface), fluid, 0, impact);
    }
    return CSRD_OK;
}
