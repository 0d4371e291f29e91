/* The fluid's state, for the modules that attach to it. */
#ifndef CSRD_LIB_FLUID_H
#define CSRD_LIB_FLUID_H

#include "base/error.h"
#include "base/random.h"
#include "fluid/attachment.h"
#include "grid/slide.h"

#define CSRD_MOST_PARTICLES (INT64_C(1) << 48)
#define CSRD_LAST_STEP (INT64_C(1) << 62)

/* Collisions can speed up a particle that was at the limit, so a run stops only at this multiple.
 */
#define CSRD_SPEED_SLACK 4

#define CSRD_WORKER_SUMS 5

/* One thread's scratch and findings. Whoever gathers a finding clears it. */
typedef struct csrd_worker {
    _Alignas(CSRD_CACHE_LINE) void *records; /* of a tile's window */
    uint64_t *cell_ids;
    csrd_cell *cells; /* its sums, which are empty between tiles */
    uint64_t *squares;
    struct csrd_row_home *homes;
    csrd_sum sums[CSRD_WORKER_SUMS];
    double fastest;
    int64_t fullest;     /* no cell of its windows had more particles */
    csrd_list crossings; /* for images.h */
    bool out_of_memory, crowded, missed_crossing;
} csrd_worker;

/* The shear that the boundaries impose: a mean flow that grows by `slope` with each cell along
 * `axis`. All zeros is none. */
typedef struct csrd_linear_flow {
    int axis;
    double slope[3];
    bool is_uniform; /* by Lees–Edwards boundaries; walls give it only once it is steady */
} csrd_linear_flow;

/* A collision that is decided, but that the particles have not had yet. The next pass applies it on
 * its way, so that a step reads the particles only once. */
typedef struct csrd_pending {
    bool exists, rescales;
    int64_t step;    /* the step number before that collision */
    double elapsed;  /* the time streamed since the collision before it */
    double shift[3]; /* stays when the collision has been applied */
    csrd_rotation_rule rotations;
    csrd_sliding_layer sliding;
    csrd_slab excluded[3];
    csrd_linear_flow shear;
} csrd_pending;

/* What later changes to the solids do to the solvent; see density.h. */
typedef struct csrd_density_rule {
    bool keeps_solvent; /* the host has last settled the number of particles, not their density */
    double restored;    /* per_cell before a solid went away and left a hole, or 0 */
} csrd_density_rule;

struct csrd_fluid {
    csrd_fluid_options options;
    double thermal_speed; /* sqrt(kT/mass) */
    double speed_limit;   /* for a component of a velocity from the host */
    double grain;         /* of kicks in single precision, and otherwise 0; see kicks.h */
    csrd_rotation_rule rotations;
    const csrd_loops *loops;
    const csrd_particle_loops *particle_loops;
    const csrd_rule *rule;
    csrd_comm *comm;
    csrd_team *team;

    csrd_lattice lattice;
    csrd_slide slide;       /* once a call that streams has begun, as it will be at the end */
    csrd_linear_flow shear; /* the shear and the walls keep it up to date */
    csrd_cells cells;
    csrd_tiles tiles;
    csrd_worker *workers;
    csrd_attachment *attachments;
    struct csrd_images *images; /* NULL unless they are tracked */

    int64_t particles; /* on all ranks */
    csrd_density_rule density;
    int64_t renumberings; /* how often the particles have had new ids */
    int64_t step;
    int64_t flights;            /* streaming calls since the last collision */
    double streamed;            /* their time */
    double shift[3];            /* of the coming collision, once a call that collides has begun */
    csrd_slab excluded[3];      /* likewise: along each axis, where particles sit it out */
    csrd_sliding_layer sliding; /* likewise */
    double pressure_drop[3];    /* in the coming flight: the force on a unit of a body's volume */
    csrd_pending pending;
    csrd_fixed_point scale; /* of the sums in `cells`, and the guess for the next */
    bool narrow_sums_held;  /* in the last step; see scale.h. It changes only the speed. */
    double fastest;         /* velocity component in the last pass, or 0 if the host has written */
    uint64_t revision;      /* grows whenever particles stream, collide or are written */
    bool lost;              /* a step failed half way */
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
static inline csrd_status csrd_fluid_check_unsheared(const csrd_fluid *fluid, const char *what,
                                                     csrd_error *error)
{
    if (fluid->slide.exists)
        return CSRD_FAIL(error, CSRD_ERROR_STATE,
                         "the fluid has Lees-Edwards shear, so it cannot have %s", what);
    return CSRD_OK;
}

/* In cells. */
static inline double csrd_thermal_flight(const csrd_model *model)
{
    return sqrt(model->kT / model->mass) * model->dt / model->cell;
}

static inline bool csrd_fluid_is_single(const csrd_fluid *fluid)
{
    return fluid->options.precision == CSRD_PRECISION_SINGLE;
}

/* The other rules take single chunks as doubles. */
static inline bool csrd_fluid_sums_floats(const csrd_fluid *fluid)
{
    return csrd_fluid_is_single(fluid) && csrd_rule_is_plain(fluid->rule);
}

/* Whether the pending collision does; if not, it too takes them as doubles. */
static inline bool csrd_fluid_rotates_floats(const csrd_fluid *fluid)
{
    return csrd_fluid_sums_floats(fluid) && fluid->pending.rotations.suits_floats;
}

/* How far storing a particle can move it. */
static inline double csrd_fluid_position_rounding(const csrd_fluid *fluid)
{
    return csrd_fluid_is_single(fluid) ? fluid->lattice.cell / CSRD_TICKS_A_CELL : 0;
}

static inline int64_t csrd_most_particles(csrd_precision precision)
{
    return precision == CSRD_PRECISION_SINGLE ? CSRD_MOST_SINGLE_PARTICLES : CSRD_MOST_PARTICLES;
}

csrd_tiling csrd_fluid_tiling(const csrd_fluid *fluid);

/* Checks options as csrd_fluid_create does, and allocates nothing. */
csrd_status csrd_fluid_check_options(const csrd_fluid_options *options, csrd_error *error);

/* Applies the pending collision, if any. Call it before touching particles, or anything that the
 * `relabel` and `observe` points use. It does not communicate, cannot fail, and changes no result.
 */
void csrd_fluid_settle(csrd_fluid *fluid);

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
                                     void (*make_way)(csrd_tile *tile, const void *context),
                                     const void *context, csrd_error *error);

/* Collective, on a settled fluid. Shifts and scales all velocities to this mean and temperature. */
csrd_status csrd_fluid_adjust(csrd_fluid *fluid, const double velocity[3], double kT,
                              csrd_error *error);

void csrd_fluid_mean_velocity(const csrd_fluid *fluid, const csrd_totals *totals, double mean[3]);

static inline bool csrd_any_excluded(const csrd_slab excluded[3])
{
    return excluded[0].half_width + excluded[1].half_width + excluded[2].half_width > 0;
}

/* Whether a particle at `position`, in the box, sits out the coming collision. */
static inline bool csrd_fluid_is_excluded(const csrd_fluid *fluid, const double position[3])
{
    bool is_excluded = false;
    for (int axis = 0; axis < 3; axis++)
        is_excluded |=
            csrd_slab_holds(&fluid->excluded[axis], fluid->lattice.length[axis], position[axis]);
    return is_excluded;
}

/* Sets the quaternions of `count` cells for the collision after step number `step`. Both arrays
 * have room for `count` rounded up to whole vectors. */
void csrd_fluid_draw_rotations(const csrd_fluid *fluid, int64_t step, uint64_t *ids, int count,
                               csrd_cell_collision *collisions);

/* Completes the records of a tile's window with the pending collision's rotations. */
void csrd_fluid_redraw_window(const csrd_fluid *fluid, const csrd_tile *tile, csrd_worker *worker);

/* Takes the angles from the model. */
void csrd_fluid_take_angles(csrd_fluid *fluid);

/* Those for the coming collision, given what is attached. */
csrd_rotation_rule csrd_fluid_coming_rotations(const csrd_fluid *fluid);

/* Whether the coming collision has scale factors. */
static inline bool csrd_fluid_rescales(const csrd_fluid *fluid)
{
    for (const csrd_attachment *each = fluid->attachments; each; each = each->next)
        if (each->rescales)
            return true;
    return false;
}

/* At the `before_cells` point: all that a cell of this rank's array holds, with the solutes of the
 * attachments from `joiner` on. The rule's moments go into `moments`, unless that is NULL. */
static inline void csrd_fluid_total_cell(const csrd_fluid *fluid, csrd_attachment *joiner,
                                         int64_t cell, bool with_squares, double *moments,
                                         csrd_cell_total *total)
{
    const csrd_cell *own = csrd_cells_at(&fluid->cells, cell);
    const csrd_cell_sums *sums = &own->sums;
    total->mass = total->particles = (double)(int64_t)sums->count;
    total->moments = moments;
    for (int k = 0; moments && k < fluid->rule->moments; k++)
        moments[k] = csrd_moment_value(fluid->rule, own, fluid->scale, k);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        total->momentum[axis] = (double)(int64_t)sums->velocity[axis] * fluid->scale.quantum;
    total->squares = with_squares ? (double)(int64_t)fluid->cells.squares[cell] *
                                        csrd_square_quantum(fluid->scale)
                                  : 0;
    CSRD_EACH_ATTACHMENT_FROM (each, joiner, join_cell)
        each->kind->join_cell(each, cell, total);
}

#endif
