#include "support/maze.h"

#include "base/random.h"

#include <stdlib.h>

enum {
    PIECES = 4,
    SOLUTES = 12
};

typedef enum maze_kind {
    SHELLS,   /* thin walls that cross each other */
    CAVITIES, /* in a solid, down to slits */
    BRICKS,   /* solids in a fluid */
    NOISE,    /* a value of its own in each voxel */
    KINDS
} maze_kind;

typedef struct maze {
    uint64_t seed;
    csrd_random random;
    maze_kind kind;
    figure pieces[PIECES];
    double thickness; /* of shells, or the scale of noise */
    csrd_fluid *fluid;
    box_shape box;
    csrd_wall *wall;
    csrd_obstacle *obstacle;
    csrd_bodies *bodies;
    csrd_force *force;
    double push[3];
    voxel_sample sample;
    int *compartment; /* of each voxel, from 1; 0 in the solid */
    host_solutes solutes;
} maze;

static double between(maze *m, double low, double high)
{
    return low + (high - low) * csrd_random_uniform(&m->random);
}

static int one_of(maze *m, int count)
{
    return (int)between(m, 0, count);
}

/* The shape ------------------------------------------------------------------------------------ */

/* Axes that are not at right angles give sharp edges. Some pieces lie along the voxels instead. */
static figure draw_piece(maze *m)
{
    figure piece = figure_in(m->fluid, round_figure(m->box.dim, (double[3]){0}, 0));
    const bool is_square = one_of(m, 4) == 0;
    piece.images = one_of(m, 4) ? FIGURE_NEAREST : FIGURE_ONCE;
    piece.radius = one_of(m, 4) ? 0 : between(m, 0, 1);
    for (int k = 0; k < piece.dim; k++) {
        const double centre = between(m, 0, piece.sides[k]);
        const double half = one_of(m, 4) ? between(m, 0.5, piece.sides[k] / 3) : between(m, 0, 0.2);
        piece.centre[k] = is_square ? rint(centre) : centre;
        piece.half[k] = is_square ? ceil(8 * half) / 8 : half;
        for (int axis = 0; !is_square && axis < piece.dim; axis++)
            piece.axes[k][axis] += 0.7 * csrd_random_normal(&m->random);
        const double length = sqrt(dot(piece.axes[k], piece.axes[k]));
        for (int axis = 0; axis < 3; axis++)
            piece.axes[k][axis] /= length;
    }
    return piece;
}

static double distance_in_maze(void *user, const double point[3])
{
    maze *m = user;
    if (m->kind == NOISE)
        return m->thickness * between(m, -1, m->box.dim == 2 ? 0.7 : 0.15);
    double least = INFINITY;
    for (const figure *piece = m->pieces; piece < m->pieces + PIECES; piece++) {
        const double own = figure_distance(piece, point);
        least = fmin(least, m->kind == SHELLS ? fabs(own) - m->thickness / 2 : own);
    }
    return m->kind == CAVITIES ? -least : least;
}

static bool has_solid_and_fluid(const voxel_sample *sample)
{
    int64_t solid = 0;
    for (int64_t i = 0; i < sample->count; i++)
        solid += sample->mask[i];
    return solid > sample->count / 50 && sample->count - solid > sample->count / 50;
}

static csrd_geometry draw_geometry(maze *m)
{
    const csrd_geometry function = {.distance = distance_in_maze, .user = m};
    const int finest = m->box.dim == 2 ? 8 : 4, fineness = 1 + one_of(m, finest);
    const int to_a_cell[3] = {fineness, fineness + one_of(m, 2), fineness};
    do {
        free_voxels(&m->sample);
        for (int k = 0; k < PIECES; k++)
            m->pieces[k] = draw_piece(m);
        m->thickness = CELL / fineness * (m->kind == NOISE ? 2 : between(m, 1.5, 4));
        m->sample = sample_voxels(m->fluid, function, to_a_cell);
    } while (!has_solid_and_fluid(&m->sample));
    const int form = one_of(m, m->kind == NOISE ? 2 : 3);
    csrd_geometry geometry = form == 2 ? function : sample_geometry(&m->sample, form);
    memcpy(geometry.voxels, m->sample.voxels, sizeof geometry.voxels);
    geometry.allow_thin = true;
    return geometry;
}

/* Compartments --------------------------------------------------------------------------------- */

static int64_t voxel_at(const maze *m, const int64_t at[3])
{
    int64_t element = 0;
    for (int axis = 2; axis >= 0; axis--) {
        const int64_t count = m->sample.voxels[axis], own = at[axis];
        element = element * count + (m->box.is_periodic[axis] ? (own % count + count) % count
                                     : own < 0                ? 0
                                     : own < count            ? own
                                                              : count - 1);
    }
    return element;
}

/* Trilinear interpolation has no peak between voxels. So fluid voxels that share not even a corner
 * are sealed from each other, whatever their values. */
static void flood(maze *m, int64_t start, int label, int64_t *stack)
{
    const int64_t *n = m->sample.voxels;
    m->compartment[stack[0] = start] = label;
    for (int64_t height = 1; height > 0;) {
        const int64_t i = stack[--height], x = i % n[0], y = i / n[0] % n[1], z = i / n[0] / n[1];
        for (int k = 0; k < 27; k++) {
            const int64_t next =
                voxel_at(m, (int64_t[3]){x + k % 3 - 1, y + k / 3 % 3 - 1, z + k / 9 - 1});
            if (!m->sample.mask[next] && !m->compartment[next])
                m->compartment[stack[height++] = next] = label;
        }
    }
}

static void label_voxels(maze *m)
{
    int64_t *stack = calloc(m->sample.count, sizeof *stack);
    m->compartment = calloc(m->sample.count, sizeof *m->compartment);
    int labels = 0;
    for (int64_t i = 0; i < m->sample.count; i++)
        if (!m->sample.mask[i] && !m->compartment[i])
            flood(m, i, ++labels, stack);
    free(stack);
}

static uint8_t species_at(const maze *m, const double point[3])
{
    int label = 0;
    for (int k = 0; k < 8 && !label; k++) {
        int64_t at[3] = {0};
        for (int axis = 0; axis < m->box.dim; axis++) {
            const double share = (point[axis] - m->box.low[axis]) / m->box.side[axis];
            at[axis] =
                (int64_t)floor(share * (double)m->sample.voxels[axis] - 0.5) + (k >> axis & 1);
        }
        label = m->compartment[voxel_at(m, at)];
    }
    if (!label || distance_from_obstacle(m->obstacle, point) < -ROUNDING)
        ck_abort_msg("maze %lu: (%.17g, %.17g, %.17g) is in the solid", (unsigned long)m->seed,
                     point[0], point[1], point[2]);
    return (uint8_t)label;
}

/* Solute i starts where particle i does. Returns the number of species. */
static int label_particles(maze *m, snapshot *all)
{
    bool is_used[CSRD_SPECIES_LIMIT] = {0};
    int used = 0;
    for (int64_t i = 0; i < all->count; i++) {
        all->species[i] = species_at(m, all->position[i]);
        used += !is_used[all->species[i]];
        is_used[all->species[i]] = true;
    }
    write_snapshot(m->fluid, all);
    m->solutes = host_solutes_in(m->fluid, all->count < SOLUTES ? all->count : SOLUTES);
    memcpy(m->solutes.position, all->position, m->solutes.count * sizeof *all->position);
    return used;
}

static void assert_all_at_home(const maze *m, int step)
{
    snapshot all = take_snapshot(m->fluid);
    for (int64_t i = 0; i < all.count; i++)
        if (species_at(m, all.position[i]) != all.species[i] ||
            (i < m->solutes.count && species_at(m, m->solutes.position[i]) != all.species[i]))
            ck_abort_msg("maze %lu: particle or solute %ld leaked by step %d",
                         (unsigned long)m->seed, (long)i, step);
    free_snapshot(&all);
    if (csrd_bodies_count(m->bodies) == 0)
        return;
    const csrd_body sphere = body_of(m->bodies, 0);
    if (distance_from_obstacle(m->obstacle, sphere.position) < sphere.radius - ROUNDING)
        ck_abort_msg("maze %lu: the sphere is in the solid by step %d", (unsigned long)m->seed,
                     step);
}

/* The run -------------------------------------------------------------------------------------- */

/* A thermal flight is from a tenth of a cell to longer than the box. */
static csrd_fluid_options draw_fluid(maze *m)
{
    const int dim = 2 + one_of(m, 2);
    csrd_fluid_options options = scaled_box(1, 1, dim == 3);
    for (int axis = 0; axis < dim; axis++) {
        options.box[axis] = dim == 3 ? 4 + one_of(m, 6) : 6 + one_of(m, 20);
        options.origin[axis] = one_of(m, 4) ? CORNER : between(m, -1000, 1000);
    }
    options.model.dt = pow(10, between(m, -1, 1)) * CELL / sqrt(FLUID_KT / MASS);
    options.model.per_cell = 4;
    options.model.collision = one_of(m, 4) ? CSRD_COLLISION_SRD : angular_srd(m->seed % 2);
    options.seed = m->seed;
    return options;
}

/* Against a wall a force has a potential. Along a periodic axis it heats the fluid without end, so
 * it is weaker there. */
static void draw_force(maze *m, double dt)
{
    csrd_force_options options = csrd_force_defaults();
    for (int axis = 0; axis < m->box.dim; axis++)
        if (!m->wall || !m->box.is_periodic[axis])
            options.uniform[axis] =
                between(m, -1, 1) * (m->wall ? FLUID_KT / CELL : 0.3 * sqrt(MASS * FLUID_KT) / dt);
    memcpy(m->push, options.uniform, sizeof m->push);
    assert_ok(csrd_force_create(m->fluid, &options, &m->force, &test_error));
}

/* A free one, if a place with room for it turns up. */
static void add_sphere(maze *m)
{
    csrd_body sphere = weighing(sphere_at(0, 0, 0, CELL / 2), 10);
    for (int attempt = 0; attempt < 100; attempt++) {
        for (int axis = 0; axis < m->box.dim; axis++)
            sphere.position[axis] =
                m->box.low[axis] + between(m, sphere.radius, m->box.side[axis] - sphere.radius);
        if (distance_from_obstacle(m->obstacle, sphere.position) > sphere.radius) {
            assert_ok(csrd_bodies_carve(m->bodies, 1, &sphere, &test_error));
            return;
        }
    }
}

static double energy_of(const maze *m)
{
    csrd_wall_uptake uptake;
    assert_ok(csrd_obstacle_get_uptake(m->obstacle, &uptake, &test_error));
    double energy = host_solutes_totals(&m->solutes, m->fluid).energy + uptake.heat +
                    totals_with_bodies(m->fluid, m->bodies).energy - fluid_totals(m->fluid).energy;
    snapshot all = take_snapshot(m->fluid);
    for (int64_t i = 0; i < all.count; i++)
        energy -= dot(m->push, all.position[i]) - dot(m->push, m->box.low);
    free_snapshot(&all);
    return energy;
}

static void close_maze(maze *m)
{
    host_solutes_free(&m->solutes);
    free(m->compartment);
    free_voxels(&m->sample);
    csrd_force_destroy(m->force);
    csrd_bodies_destroy(m->bodies);
    csrd_obstacle_destroy(m->obstacle);
    csrd_wall_destroy(m->wall);
    csrd_fluid_destroy(m->fluid);
}

/* Returns the time step. */
static double open_maze(maze *m)
{
    const csrd_fluid_options options = draw_fluid(m);
    m->fluid = new_fluid(options);
    if (one_of(m, 3) == 0)
        m->wall = new_wall(m->fluid, face_options(one_of(m, options.model.dim), CSRD_LOW));
    m->box = shape_of_box(m->fluid);
    csrd_obstacle_options surface = csrd_obstacle_defaults();
    surface.slip = one_of(m, 2);
    surface.kT = one_of(m, 4) ? 0 : SURFACE_KT;
    m->obstacle = obstacle_from(m->fluid, draw_geometry(m), &surface);
    m->bodies = new_bodies(m->fluid, 0, NULL);
    if (options.model.dt < 2 * CELL && one_of(m, 2))
        add_sphere(m);
    if (one_of(m, 2))
        draw_force(m, options.model.dt);
    label_voxels(m);
    return options.model.dt;
}

maze_outcome run_maze(uint64_t seed, int steps)
{
    maze m = {seed, csrd_random_open(seed, CSRD_RANDOM_SCATTER, 0, 0),
              .kind = (maze_kind)(seed % KINDS)};
    const double dt = open_maze(&m);
    snapshot all = take_snapshot(m.fluid);
    maze_outcome outcome = {.compartments = label_particles(&m, &all),
                            .flights = steps * all.count};
    free_snapshot(&all);
    const double start = energy_of(&m), scale = host_solutes_totals(&m.solutes, m.fluid).energy;
    const csrd_solutes lent = host_solutes_lend(&m.solutes, 0, m.solutes.count);
    for (int step = 0; step < steps; step++) {
        assert_ok(csrd_fluid_stream_with(m.fluid, &lent, dt, &test_error));
        assert_ok(csrd_fluid_collide_with(m.fluid, &lent, &test_error));
        assert_all_at_home(&m, step);
    }
    if (m.wall || !m.force)
        outcome.energy_error = fabs(energy_of(&m) - start) / scale;
    ck_assert_msg(outcome.energy_error < ROUNDING, "maze %lu: energy is off by %g of itself",
                  (unsigned long)seed, outcome.energy_error);
    outcome.spheres = (int)csrd_bodies_count(m.bodies);
    outcome.crushed = take_uptake(m.obstacle).crushed;
    close_maze(&m);
    return outcome;
}
