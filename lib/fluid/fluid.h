/* The fluid as other modules see it. Its parts that are only declared here are in inside.h. */
#ifndef CSRD_LIB_FLUID_H
#define CSRD_LIB_FLUID_H

#include "base/error.h"
#include "base/layer.h"
#include "base/model.h"
#include "base/parallel.h"
#include "base/random.h"
#include "fluid/attachment.h"
#include "grid/lattice.h"

#define CSRD_MOST_PARTICLES (INT64_C(1) << 48)
#define CSRD_LAST_STEP (INT64_C(1) << 62)

/* Collisions can speed up a particle at the limit, so a run stops only at this multiple. */
#define CSRD_SPEED_SLACK 4

/* The shear that the boundaries impose: a mean flow that grows by `slope` with each cell along
 * `axis`. All zeros is none. */
typedef struct csrd_linear_flow {
    int axis;
    double slope[3];
    bool is_uniform; /* by Lees–Edwards boundaries; walls give it only once it is steady */
} csrd_linear_flow;

/* What later changes to the solids do to the solvent; see density.h. */
typedef struct csrd_density_rule {
    bool keeps_solvent; /* the host has last settled the number of particles, not their density */
    double restored;    /* per_cell before a solid went away and left a hole, or 0 */
} csrd_density_rule;

/* Among layers, a species' density outside them is its count over its `cells`: the free volume,
 * weighted by its Boltzmann factor. Both are as of the last time that per_cell followed. */
typedef struct csrd_mixture {
    bool exists; /* there are layers */
    int64_t counts[CSRD_DISTINCT_SPECIES];
    double cells[CSRD_DISTINCT_SPECIES], kT;
} csrd_mixture;

struct csrd_fluid {
    csrd_fluid_options options;
    double thermal_speed;     /* sqrt(kT/mass) */
    double speed_limit;       /* for a component of a velocity from the host */
    double grain;             /* of kicks in single precision, and otherwise 0; see kicks.h */
    double position_rounding; /* how far storing a particle can move it */
    int64_t most_particles;
    csrd_comm *comm;
    csrd_team *team;

    csrd_lattice lattice;   /* once a step has begun, its images are as they will be at the end */
    csrd_linear_flow shear; /* the shear and the walls keep it up to date */
    csrd_attachment *attachments;
    struct csrd_images *images; /* NULL unless they are tracked */

    int64_t particles; /* on all ranks */
    csrd_density_rule density;
    csrd_mixture mixture;
    int64_t renumberings; /* how often the particles have had new ids */
    int64_t step;
    int64_t flights;   /* streaming calls since the last collision */
    double streamed;   /* their time */
    int64_t rewinds;   /* flights that were taken back, to be made again with wider envelopes */
    double fastest;    /* velocity component in the last sweep, or 0 if the host has written */
    uint64_t revision; /* grows whenever particles stream, collide or are written */
    bool lost;         /* a step failed half way */
    /* For noticing a host that has left out part of its loop; see solute/neglect.h. */
    bool owes_solutes_a_collision;
    uint64_t handed_back;

    struct csrd_tiles *tiles;
    struct csrd_cells *cells;
    struct csrd_worker *workers;
    struct csrd_collision_plan *pending;  /* its shift stays when it has been applied */
    struct csrd_rotation_rule *rotations; /* by the model's angles */
    const struct csrd_rule *rule;
    const struct csrd_number_format *format;
    const struct csrd_loops *loops;
    bool narrow_sums_held; /* in the last step; see scale.h. It changes only the speed. */
};

/* Succeeds if `fluid` is not NULL and not lost. */
static inline csrd_status csrd_fluid_check(const csrd_fluid *fluid, csrd_error *error)
{
    CSRD_REQUIRE(fluid, error);
    if (fluid->lost)
        return CSRD_FAIL(error, CSRD_ERROR_STATE,
                         "the fluid was lost when a step failed half way; destroy it");
    return CSRD_OK;
}

/* Refuses `what`, such as "walls", if the fluid is sheared. */
csrd_status csrd_fluid_check_unsheared(const csrd_fluid *fluid, const char *what,
                                       csrd_error *error);

/* In cells. */
static inline double csrd_thermal_flight(const csrd_model *model)
{
    return sqrt(model->kT / model->mass) * model->dt / model->cell;
}

/* Checks options as csrd_fluid_create does, and allocates nothing. */
csrd_status csrd_fluid_check_options(const csrd_fluid_options *options, csrd_error *error);

/* Applies any pending collision. Call it before touching particles, or anything that `relabel` and
 * `observe` use. It does not communicate, cannot fail, and changes no result. */
void csrd_fluid_settle(csrd_fluid *fluid);

/* Looks at each tile, and then at its chunks from the last down. Either function may be NULL. */
typedef struct csrd_visitor {
    void (*enter)(void *context, const struct csrd_tile *tile, int thread);
    void (*visit)(void *context, const struct csrd_chunk_visit *visit);
    void *context;
} csrd_visitor;

/* Shows a visitor this rank's particles, on many threads, and settles the fluid on the way. */
void csrd_fluid_visit(csrd_fluid *fluid, const csrd_visitor *visitor);

/* Places the Maxwell start in an empty fluid. Collective. */
csrd_status csrd_fluid_fill(csrd_fluid *fluid, int64_t count, csrd_error *error);

/* Checks a particle from outside against the limits of csrd_fluid_write, and brings it into the
 * box, across any sliding faces. A message calls it `noun` `number`. */
csrd_status csrd_fluid_admit(const csrd_fluid *fluid, csrd_particle *particle, double speed_limit,
                             const char *noun, int64_t number, csrd_error *error);

/* Collective, on a settled fluid. Adds the migrants to their tiles on any rank. If
 * `queued`, the result of putting them in the outboxes here, is a failure on any rank, or memory
 * runs out, it drops them instead. Otherwise it first calls `make_way` on every tile, unless that
 * is NULL. The caller keeps fluid->particles right. */
csrd_status csrd_fluid_take_migrants(csrd_fluid *fluid, csrd_status queued,
                                     void (*make_way)(struct csrd_tile *tile, const void *context),
                                     const void *context, csrd_error *error);

/* Collective, on a settled fluid. Shifts and scales all velocities to this mean and temperature. */
csrd_status csrd_fluid_adjust(csrd_fluid *fluid, const double velocity[3], double kT,
                              csrd_error *error);

void csrd_fluid_mean_velocity(const csrd_fluid *fluid, const csrd_totals *totals, double mean[3]);

/* Takes the angles from the model. */
void csrd_fluid_take_angles(csrd_fluid *fluid);

/* Attachments ---------------------------------------------------------------------------------- */

/* Collective. Allocates a zeroed handle of `size` bytes and attaches it, unless `checked`, the
 * result of this rank's argument checks, is a failure on any rank. Returns NULL on failure. */
void *csrd_attachment_create(csrd_fluid *fluid, const csrd_attachment_kind *kind, size_t size,
                             csrd_status *checked, csrd_error *error);

/* Begins a public `create` call whose result goes to the argument `handle`. */
#define CSRD_BEGIN_CREATE(fluid, handle, error)                                                    \
    do {                                                                                           \
        if (handle)                                                                                \
            *(handle) = NULL;                                                                      \
        CSRD_TRY(csrd_fluid_check(fluid, error));                                                  \
        CSRD_REQUIRE_ON_ALL((fluid)->comm, handle, error);                                         \
    } while (0)

/* Ends one: returns `handle` if `status` is a success, and otherwise destroys it. */
void *csrd_attachment_finish(void *handle, csrd_status status);

/* Collective. Fails unless `write` archives the same bytes for `options` on every rank. */
csrd_status csrd_attachment_check_same(const csrd_fluid *fluid,
                                       void (*write)(void *options, csrd_archive *archive),
                                       void *options, csrd_error *error);

/* Detaches and frees. `handle` may be NULL. */
void csrd_attachment_destroy(void *handle);

/* Succeeds if `handle`, the argument called `name`, is not NULL and its fluid can be used. */
csrd_status csrd_attachment_check(const void *handle, const char *name, csrd_error *error);

/* Gives the host the oldest restored attachment of a kind that it has not claimed yet, or NULL
 * on failure. `handle`, the argument called `name`, is the address of the host's pointer. */
csrd_status csrd_attachment_claim(csrd_fluid *fluid, const csrd_attachment_kind *kind,
                                  const char *name, void *handle, csrd_error *error);

#endif
