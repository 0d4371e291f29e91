/* The vector loops of a step. They know chunks and cells, and nothing of the fluid.
 *
 * They work on one tile at a time: a block of cells with its particles. Its window is the shifted
 * cells that it overlaps. A marked particle is one that the loops leave to scalar code, because it
 * leaves the tile or may meet a surface.
 *
 * Arrays are padded with valid entries: of particles to whole groups, and of cells to a multiple of
 * CSRD_MOST_LANES. */
#ifndef CSRD_LIB_KERNEL_H
#define CSRD_LIB_KERNEL_H

#include "base/random.h"
#include "grid/cells.h"
#include "kernel/isa.h"
#include "kernel/packing.h"

/* All that a collision does to the particles of one cell, in one cache line. */
typedef struct csrd_cell_collision {
    _Alignas(64) csrd_cell_centre centre;
    double quaternion[4]; /* x, y, z, w, times √2, which saves the doubling in every rotation */
} csrd_cell_collision;

/* The same in single precision, with velocities in the units of a csrd_packing. */
typedef struct csrd_single_collision {
    _Alignas(32) float centre[4];
    float quaternion[4];
} csrd_single_collision;

/* What decides the rotations of one collision. */
typedef struct csrd_rotation_rule {
    int dim;
    double cos_omega, sin_omega; /* of half the angle, times √2 */
    double cos_theta, sin_theta; /* of half the angle */
    bool suits_floats;           /* their products round without bias */
    csrd_cell_random random;
} csrd_rotation_rule;

#define CSRD_FIXED_POINT_CROWD 2048

/* A window's sums have a *narrow* form, which is faster to add to, and gives the same sums unless
 * it overflows. In single precision it is this. */
typedef struct csrd_narrow_sums {
    int32_t velocity[3], count;
} csrd_narrow_sums;

/* In double precision the sum of squares shares the count's word, above this many bits. */
#define CSRD_NARROW_COUNT_BITS 8

/* What the cells of a block of narrow sums had. */
typedef struct csrd_counts {
    uint64_t greatest, total;
} csrd_counts;

static inline double csrd_square_quantum(csrd_fixed_point scale)
{
    return scale.limit * scale.limit * 0x1p-50;
}

/* A number whose last bit is worth one of those. */
static inline double csrd_square_rounder(csrd_fixed_point scale)
{
    return 4 * scale.limit * scale.limit;
}

/* Streaming within one tile, in the units of its chunks. */
typedef struct csrd_flights {
    double travel;     /* for each unit of velocity */
    double per_speed;  /* converts a kick */
    bool is_kicked[3]; /* whether any particle may be, along each axis */
    /* The tile. In double precision: its middle, and a little over 4 divided by its side. */
    double middle[3], per_quarter[3];
    uint32_t last_tick[3];
    /* Whether particles are put back in it across periodic faces. Along an axis where they are not,
     * the period is 0. In double precision the box is from low up to, but without, high. */
    bool wraps;
    uint32_t period_ticks[3];
    double period[3], box_low[3], box_high[3];
    bool has_walls, bends_at_walls;     /* the second if one of their axes is kicked */
    double clear_low[3], clear_high[3]; /* between these it is clear of them beyond rounding */
} csrd_flights;

/* What streaming a chunk leaves for scalar code. */
typedef struct csrd_flown {
    /* The old positions and velocities along the kicked axes, with walls or in single precision. */
    csrd_any_chunk start;
    csrd_chunk_marks outside; /* of the tile, or within rounding of it */
    csrd_chunk_marks bent;    /* by a force, so that they may have met a wall and come back */
} csrd_flown;

/* Finding the cells of one tile's particles, and adding them to the sums of its window. */
typedef struct csrd_binning {
    double origin[3], per_length[3], shift[3];
    bool is_unit;   /* positions are coordinates: the origin is 0, and a cell is 1 long */
    double cell;    /* the length of one, in the chunks' unit */
    int low[3];     /* the window's first cell */
    int row, plane; /* its strides */
    csrd_cell_sums *sums;
    bool is_narrow;    /* they are in that form instead */
    uint64_t *squares; /* may be NULL */
    int square_shift;  /* from squared quanta of velocity to quanta of squares */
    csrd_fixed_point scale;
    double per_speed;  /* converts a velocity to the chunks' unit */
    float per_quantum; /* and that to quanta */
    double fastest;    /* the largest velocity component so far */

    /* For the rules that need offsets or noise. */
    int dim;
    csrd_random noise; /* a particle's id is added to this one's */
    double thermal_speed;
    const double *noise_factors; /* for each particle, or NULL for ones */
} csrd_binning;

/* Where streaming puts the cells that particles end in. Those outside the tile get `spare`. */
typedef struct csrd_landing {
    const csrd_binning *binning;
    uint16_t *cells, spare; /* times CSRD_CELL_STRIDE; `cells` is NULL if they are not wanted */
    const void *next;       /* a chunk to fetch from memory meanwhile */
} csrd_landing;

/* The particles from `first`, a multiple of CSRD_GROUP, up to `count`, and their cells. */
typedef struct csrd_binned {
    const uint16_t *cells;
    int first, count;
    const void *next; /* a chunk to fetch from memory meanwhile */
} csrd_binned;

/* What a chunk's sliding particles had along the flow, and the velocity that each has lost. */
typedef struct csrd_originals {
    int count;
    double lost;
    struct csrd_original {
        double position, velocity; /* which hold either precision's exactly */
        int i;
    } particles[CSRD_CHUNK];
} csrd_originals;

/* The loops over chunks of one precision. `next` is a chunk to fetch from memory meanwhile. */
typedef struct csrd_particle_loops {
    /* `half_kick`, which may be NULL, is added to the velocity before and after the flight. */
    void (*stream)(const csrd_flights *flights, const csrd_chunk_vectors *half_kick, void *chunk,
                   int count, const csrd_landing *landing, csrd_flown *flown);

    void (*locate)(const csrd_binning *binning, const void *chunk, int first, int count,
                   uint16_t cells[CSRD_CHUNK], const void *next);

    /* Fills the places from `first` up to `stop`. */
    void (*pack)(const csrd_packing *packing, const csrd_particle *particles, void *chunk,
                 int first, int stop);

    /* For the length of a loop, these replace the particles of the sliding layer by their images
     * below, less whole cells, so that no collision rule needs to know of shear. */
    void (*to_images)(const csrd_binning *binning, const csrd_sliding_layer *sliding, void *chunk,
                      int count, csrd_originals *originals);
    void (*from_images)(const csrd_sliding_layer *sliding, const csrd_originals *originals,
                        bool has_collided, void *chunk);
} csrd_particle_loops;

CSRD_SIMD_DECLARE(const csrd_particle_loops, csrd_double_loops);
CSRD_SIMD_DECLARE(const csrd_particle_loops, csrd_single_loops);

/* Adds particles to their cells' sums. Returns false unless a particle, even in the spare cell, is
 * faster than binning->fastest. */
typedef bool csrd_summing_loop(const csrd_binning *binning, const void *chunk,
                               const csrd_binned *binned);

/* Applies to each particle, from the chunk's first, the record of its cell. */
typedef void csrd_colliding_loop(const csrd_binning *binning, void *chunk,
                                 const csrd_binned *binned, const void *records, bool rescales);

/* Those of plain SRD. */
CSRD_SIMD_DECLARE(csrd_summing_loop, csrd_double_add);
CSRD_SIMD_DECLARE(csrd_summing_loop, csrd_single_add);
CSRD_SIMD_DECLARE(csrd_colliding_loop, csrd_double_rotate);
CSRD_SIMD_DECLARE(csrd_colliding_loop, csrd_single_rotate);

/* A block of cells in two arrays, each given by the block's first cell and the array's strides. */
typedef struct csrd_block {
    int sides[3], slots; /* so many of each cell are moved */
    struct csrd_block_place {
        csrd_cell *cells;
        uint64_t *squares; /* which go along, unless the source's is NULL */
        int64_t row, plane;
        int width; /* slots a cell */
    } to, from;
} csrd_block;

typedef enum csrd_block_move {
    CSRD_BLOCK_COPY,
    CSRD_BLOCK_TAKE, /* copies sums, and leaves zeros */
    CSRD_BLOCK_ADD
} csrd_block_move;

/* Moves a block of narrow sums, of single or of double precision, into ordinary ones. */
typedef csrd_counts csrd_widening_loop(const csrd_block *block);
CSRD_SIMD_DECLARE(csrd_widening_loop, csrd_widen_block);
CSRD_SIMD_DECLARE(csrd_widening_loop, csrd_split_block);

/* Replaces the sums of cells of one slot by their centres. */
typedef void csrd_averaging_loop(csrd_cell *cells, int count, double quantum);
CSRD_SIMD_DECLARE(csrd_averaging_loop, csrd_average_in_place);

/* Where a tile's window lies in the lattice. */
typedef struct csrd_window {
    int sides[3];
    /* A cell's id is a sum of terms, one for each axis. The last differs if the window wraps. */
    uint64_t first_term[3], term_step[3], last_term[3];
} csrd_window;

#define CSRD_BATCH 128
#define CSRD_BATCH_ROOM (CSRD_BATCH + CSRD_MOST_LANES)

/* The totals of a batch of consecutive cells, with masses in units of the solvent's. */
typedef struct csrd_cell_totals {
    _Alignas(64) double particles[CSRD_BATCH];
    double mass[CSRD_BATCH];
    double momentum[3][CSRD_BATCH];
    double squares[CSRD_BATCH];                    /* of mass × speed², in steps that need it */
    double moments[CSRD_MOST_MOMENTS][CSRD_BATCH]; /* the rule's own */
} csrd_cell_totals;

/* csrd_cell_centre for a batch of cells. */
typedef struct csrd_cell_centres {
    _Alignas(64) double velocity[3][CSRD_BATCH];
    double scale_less_one[CSRD_BATCH];

    /* In steps that rescale: mass × speed² of the motion that a collision does not conserve, and
     * its degrees of freedom. For an angular rule, also the spin that fits the cell best. */
    double thermal[CSRD_BATCH], freedom[CSRD_BATCH], spin[3][CSRD_BATCH];
} csrd_cell_centres;

/* Each cell's θ in a batch, and a number that is uniform from −1 to 1. */
typedef struct csrd_cell_phases {
    _Alignas(64) double cosine[CSRD_BATCH];
    double sine[CSRD_BATCH], coin[CSRD_BATCH];
} csrd_cell_phases;

/* They draw the rotations of up to CSRD_BATCH cells from their ids, into their records. */
typedef struct csrd_rotation_loops {
    void (*draw)(const csrd_rotation_rule *rule, const uint64_t *ids, int count,
                 csrd_cell_collision *collisions);
    void (*draw_singles)(const csrd_rotation_rule *rule, const uint64_t *ids, int count,
                         csrd_single_collision *collisions);
    void (*toss)(csrd_cell_random random, const uint64_t *ids, int count, double *coins);
} csrd_rotation_loops;

CSRD_SIMD_DECLARE(const csrd_rotation_loops, csrd_rotation_loops);

/* The parts of a chunk. */
enum {
    CSRD_POSITIONS = 1,
    CSRD_VELOCITIES = 2,
    CSRD_TAGS = 4,
    CSRD_MOTIONS = CSRD_POSITIONS | CSRD_VELOCITIES
};

/* The loops that serve both precisions, and those that go between them. */
typedef struct csrd_loops {
    /* Lists the ids of a window's cells. `ids` has room for a vector more. */
    void (*name_window)(const csrd_window *window, uint64_t *ids);

    /* Returns the bitwise or of the fourth words that result: a bound on the counts of sums, or for
     * centres 0 if none has a scale factor. */
    uint64_t (*move_block)(const csrd_block *block, csrd_block_move move);

    /* Copies centres into an array of csrd_single_collision, and returns the same. */
    uint64_t (*narrow_block)(const csrd_block *block, double per_speed);

    /* Copies cells, but gives the marked particles the cell `spare`. */
    void (*divert)(const uint16_t cells[CSRD_CHUNK], const csrd_chunk_marks *marks, int spare,
                   uint16_t diverted[CSRD_CHUNK]);

    /* Marks the particles that are in a slab. */
    void (*mark_slab)(const csrd_slab *slab, const double *positions, double period, int count,
                      csrd_chunk_marks *marks);

    /* Marks those that have a component larger than `speed`. */
    csrd_chunk_marks (*mark_faster)(const csrd_chunk_vectors *velocity, int count, double speed);

    /* Rounds half kicks at random to halves of grains; see fluid/kicks.h. If all get one `even`
     * kick, it takes that, and leaves the axes along which it is 0 as they are. */
    void (*round_kicks)(const csrd_packing *packing, const csrd_single_chunk *chunk, int count,
                        double grain, uint32_t salt, const double *even,
                        csrd_chunk_vectors *half_kick);

    /* Converts some `parts` of a chunk to double precision, and its velocities back. */
    void (*widen)(const csrd_packing *packing, const csrd_single_chunk *from, int count,
                  unsigned parts, csrd_chunk *to);
    void (*narrow_velocities)(const csrd_packing *packing, const csrd_chunk *from, int count,
                              csrd_single_chunk *to);

    /* The ids and places in the lattice of `count` of the rank's cells, from number `first`.
     * `places` may be NULL. */
    void (*name_cells)(const csrd_lattice *lattice, const csrd_cells *cells, int64_t first,
                       int count, uint64_t ids[CSRD_BATCH_ROOM], double places[3][CSRD_BATCH_ROOM]);

    /* Converts the first slots of `count` cells into totals. `squares` may be NULL. */
    void (*total)(const csrd_cell *cells, int width, const uint64_t *squares, int count,
                  csrd_fixed_point scale, csrd_cell_totals *totals);

    /* Sets each centre to its cell's mean velocity, with a scale factor of 1. */
    void (*average)(const csrd_cell_totals *totals, int count, csrd_cell_centres *centres);
} csrd_loops;

CSRD_SIMD_DECLARE(const csrd_loops, csrd_loops);

#endif
