/* The Maxwell start.
 *
 * Halving the box again and again, with a binomial share for each half, gives the cells exactly the
 * occupancies of particles thrown in at random. Yet a tile can work out its own without looking at
 * anyone else's, so the start is parallel and the same on any number of ranks. */
#include "fluid/inside.h"

/* A block of cells, and the run of serial numbers of the particles in it. */
typedef struct block {
    int64_t low[3], high[3];
    int64_t first, count;
    int depth;
} block;

typedef struct start {
    csrd_fluid *fluid;
    int64_t id_stride; /* scatters neighbouring serial numbers over the ids */
} start;

static int64_t common_divisor(int64_t a, int64_t b)
{
    while (b) {
        int64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

/* With a stride near the golden section, any run of ids is spread evenly through the box. */
static int64_t choose_id_stride(int64_t count)
{
    int64_t stride = (int64_t)(0.6180339887498949 * (double)count);
    while (common_divisor(stride, count) != 1)
        stride++;
    return stride;
}

static csrd_particle draw_particle(const csrd_fluid *fluid, const int64_t cell[3], int64_t id)
{
    const csrd_lattice *lattice = &fluid->lattice;
    csrd_random random = csrd_random_open(fluid->options.seed, CSRD_RANDOM_START, 0, (uint64_t)id);
    csrd_particle particle = {.tag = csrd_tag(id, 0)};
    for (int axis = 0; axis < lattice->dim; axis++) {
        double *position = &particle.position[axis];
        do /* rounding can put it in the next cell */
            *position = lattice->origin[axis] +
                        ((double)cell[axis] + csrd_random_uniform(&random)) * lattice->cell;
        while (floor(csrd_lattice_coordinate(lattice, axis, *position)) != (double)cell[axis]);
        particle.velocity[axis] = fluid->thermal_speed * csrd_random_normal(&random);
    }
    return particle;
}

static bool fill_cell(const start *s, csrd_tile *tile, const block *cell)
{
    if (!csrd_tile_reserve(tile, tile->count + cell->count))
        return false;
    for (int64_t serial = cell->first; serial < cell->first + cell->count; serial++) {
        int64_t id =
            (int64_t)((csrd_sum)serial * (csrd_sum)s->id_stride % (csrd_sum)s->fluid->particles);
        csrd_particle particle = draw_particle(s->fluid, cell->low, id);
        csrd_tile_put(tile, tile->count++, &particle);
    }
    return true;
}

static bool fill_block(const start *s, csrd_tile *tile, const block *whole)
{
    int longest = 0;
    for (int axis = 0; axis < 3; axis++) {
        if (whole->count == 0 || whole->high[axis] <= tile->low[axis] ||
            whole->low[axis] >= tile->high[axis])
            return true;
        if (whole->high[axis] - whole->low[axis] > whole->high[longest] - whole->low[longest])
            longest = axis;
    }
    int64_t side = whole->high[longest] - whole->low[longest], half = side / 2;
    if (side == 1)
        return fill_cell(s, tile, whole);

    csrd_random random =
        csrd_random_open(s->fluid->options.seed, CSRD_RANDOM_OCCUPANCY, whole->depth,
                         csrd_lattice_cell_id(&s->fluid->lattice, whole->low));
    block lower = *whole, upper = *whole;
    lower.depth = upper.depth = whole->depth + 1;
    lower.high[longest] = upper.low[longest] = whole->low[longest] + half;
    lower.count = csrd_random_binomial(&random, whole->count, (double)half / (double)side);
    upper.first += lower.count;
    upper.count -= lower.count;
    return fill_block(s, tile, &lower) && fill_block(s, tile, &upper);
}

static void fill_tile(void *context, int64_t index, int thread)
{
    const start *s = context;
    const int64_t *cells = s->fluid->lattice.cells;
    block box = {.high = {cells[0], cells[1], cells[2]}, .count = s->fluid->particles};
    if (!fill_block(s, &s->fluid->tiles->tile[index], &box))
        s->fluid->workers[thread].out_of_memory = true;
}

csrd_status csrd_fluid_fill(csrd_fluid *fluid, int64_t count, csrd_error *error)
{
    if (count == 0)
        return CSRD_OK;
    const csrd_model *model = &fluid->options.model;
    start s = {.fluid = fluid, .id_stride = choose_id_stride(count)};
    fluid->particles = count;
    if (csrd_tiles_expect(fluid->tiles, model->per_cell))
        csrd_parallel_for(fluid->team, fluid->tiles->count, fill_tile, &s);
    else
        fluid->workers[0].out_of_memory = true;
    csrd_status status = CSRD_OK;
    for (int thread = 0; thread < fluid->options.threads; thread++)
        if (fluid->workers[thread].out_of_memory)
            status = CSRD_FAIL_MEMORY(error, "the fluid's particles");
    CSRD_TRY_ON_ALL(fluid->comm, status, error);
    return csrd_fluid_adjust(fluid, (const double[3]){0}, model->kT, error);
}
