/* The solvent: a box of particles that stream and collide, by multi-particle collision dynamics.
 *
 * For when a seed repeats a trajectory, see "The same bits everywhere" in docs/architecture.md. */
#ifndef CSRD_FLUID_H
#define CSRD_FLUID_H

#include <csrd/model.h>

CSRD_BEGIN_DECLARATIONS

typedef struct csrd_fluid csrd_fluid;

/* How a fluid is spread over MPI ranks; see <csrd/mpi.h>. */
typedef struct csrd_decomposition csrd_decomposition;

/* The vector path, which affects only speed. */
typedef enum csrd_kernel {
    CSRD_KERNEL_AUTO = 0,     /* the fastest that this processor runs */
    CSRD_KERNEL_BASELINE = 1, /* SSE2 or NEON */
    CSRD_KERNEL_AVX2 = 2,
    CSRD_KERNEL_AVX512 = 3
} csrd_kernel;

/* How the solvent's particles are stored. Every call takes and gives doubles with either. */
typedef enum csrd_precision {
    CSRD_PRECISION_DOUBLE = 0,
    /* In about half the memory, and faster; see docs/precision.md. Velocities are rounded to
     * floats, and positions to the middles of steps of 2^-24 cells. It needs a thermal flight of at
     * least 1e-4 cells, an origin within 1e6 cells of zero, and at most 2^40 particles. */
    CSRD_PRECISION_SINGLE = 1
} csrd_precision;

typedef struct csrd_fluid_options {
    csrd_model model; /* the thermal speed may cover at most 10,000 cells in a step */
    int64_t box[3];   /* sides in cells, from 1 to 2^20; at most 2^48 cells and particles */
    double origin[3]; /* the box's lowest corner, within 1e9 cells of zero */
    uint64_t seed;
    bool grid_shift; /* shift the cells at random each step, for Galilean invariance */
    bool empty;      /* start with no particles, for csrd_fluid_replace */
    int threads;     /* up to 1024; 0 takes OpenMP's setting, or 1 on several ranks */
    csrd_kernel kernel;
    const csrd_decomposition *decomposition; /* NULL for one process */
    csrd_precision precision;
    uint64_t reserved[31];
} csrd_fluid_options;

/* Sums over the solvent's particles. */
typedef struct csrd_totals {
    int64_t particles;
    double momentum[3];
    double energy; /* kinetic, with that of the mean flow */
    /* From the motion about the mean velocity, and about the linear flow of a csrd_shear or of two
     * walls that slide past each other. It is 0 with under two particles. */
    double temperature;
    uint64_t reserved[16];
} csrd_totals;

/* The default model in a box of 20 cells a side at the origin, with seed 1 and the grid shift. */
CSRD_API csrd_fluid_options csrd_fluid_defaults(void);

/* Makes a periodic fluid of per_cell × cells particles, all of species 0. They are placed at
 * random, with Maxwell velocities adjusted to zero momentum and temperature kT, to rounding. */
CSRD_API csrd_status csrd_fluid_create(const csrd_fluid_options *options, csrd_fluid **fluid,
                                       csrd_error *error);

CSRD_API void csrd_fluid_destroy(csrd_fluid *fluid);

/* Streams for dt and collides.
 *
 * If a velocity component has grown to four times the limit of csrd_fluid_write, the step is
 * refused with CSRD_ERROR_RANGE. If memory runs out or MPI fails in the middle of a step, the fluid
 * is lost: every later call but csrd_fluid_destroy returns CSRD_ERROR_STATE. */
CSRD_API csrd_status csrd_fluid_step(csrd_fluid *fluid, csrd_error *error);

/* Takes `steps` steps. If `progress` cancels, the steps taken so far stand. */
CSRD_API csrd_status csrd_fluid_run(csrd_fluid *fluid, int64_t steps, const csrd_progress *progress,
                                    csrd_error *error);

/* The first half of a step: moves the particles for `duration`, from 0 to dt. A host that applies
 * forces between collisions streams several times for each csrd_fluid_collide. */
CSRD_API csrd_status csrd_fluid_stream(csrd_fluid *fluid, double duration, csrd_error *error);

/* The second half of a step. It adds one to the step number. */
CSRD_API csrd_status csrd_fluid_collide(csrd_fluid *fluid, csrd_error *error);

/* The options in force: `threads` and `kernel` say what was chosen, `decomposition` is NULL, and in
 * 2D box[2] is 1. The model's per_cell is the density in the volume that solids leave free, as of
 * the last call that added, removed or resized any, or that changed the number of particles. */
CSRD_API csrd_status csrd_fluid_get_options(const csrd_fluid *fluid, csrd_fluid_options *options,
                                            csrd_error *error);

CSRD_API csrd_status csrd_fluid_get_totals(csrd_fluid *fluid, csrd_totals *totals,
                                           csrd_error *error);

/* The number of particles, or 0 for NULL. Their ids run from 0 to one less. */
CSRD_API int64_t csrd_fluid_particle_count(const csrd_fluid *fluid);

/* The number of collisions so far, or 0 for NULL. */
CSRD_API int64_t csrd_fluid_step_number(const csrd_fluid *fluid);

/* Whether an axis is periodic. It is not if a wall closes it, nor is z in 2D. False for NULL. */
CSRD_API bool csrd_fluid_is_periodic(const csrd_fluid *fluid, csrd_axis axis);

/* This process's rank among those that share the fluid: 0 without MPI, and for NULL. */
CSRD_API int csrd_fluid_rank(const csrd_fluid *fluid);

/* Gives every rank the `status` and the message of the lowest rank whose status is a failure, so
 * that code that runs with or without MPI can stop on all ranks when one fails at its own work.
 * With a failure, pass `error` with its message filled in, or NULL. */
CSRD_API csrd_status csrd_fluid_agree(const csrd_fluid *fluid, csrd_status status,
                                      csrd_error *error);

/* Sets the step number, from 0 to 2^62. With the seed, it decides the coming random numbers. */
CSRD_API csrd_status csrd_fluid_set_step_number(csrd_fluid *fluid, int64_t step, csrd_error *error);

/* Gives the steps from now on another seed, as for independent runs from one checkpoint. */
CSRD_API csrd_status csrd_fluid_set_seed(csrd_fluid *fluid, uint64_t seed, csrd_error *error);

/* A hash of every particle's id, position, velocity and species, whatever their order in memory. */
CSRD_API csrd_status csrd_fluid_get_hash(csrd_fluid *fluid, uint64_t *hash, csrd_error *error);

/* "auto", "baseline", "avx2" or "avx512"; "unknown" for anything else. */
CSRD_API const char *csrd_kernel_name(csrd_kernel kernel);

/* "double" or "single"; "unknown" for anything else. */
CSRD_API const char *csrd_precision_name(csrd_precision precision);

/* Whether this build and this processor can run a vector path. */
CSRD_API bool csrd_kernel_is_available(csrd_kernel kernel);

CSRD_END_DECLARATIONS

#endif
