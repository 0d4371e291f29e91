/* Creating and destroying a fluid. */
#include "fluid/footprint.h"
#include "fluid/scale.h"
#include "fluid/window.h"

#define FARTHEST_ORIGIN 1e9 /* cells */
#define SPEED_LIMIT 1e6     /* thermal speeds, and cells a step */

/* A fluid and the parts that it points to, in one allocation. */
typedef struct whole_fluid {
    csrd_fluid fluid;
    csrd_tiles tiles;
    csrd_cells cells;
    csrd_collision_plan pending;
    csrd_rotation_rule rotations;
} whole_fluid;

csrd_fluid_options csrd_fluid_defaults(void)
{
    return (csrd_fluid_options){
        .model = csrd_model_defaults(), .box = {20, 20, 20}, .seed = 1, .grid_shift = true};
}

static double cell_count(const csrd_fluid_options *options)
{
    return (double)options->box[0] * (double)options->box[1] *
           (options->model.dim == 3 ? (double)options->box[2] : 1);
}

static double start_count(const csrd_fluid_options *options)
{
    return options->empty ? 0 : round(cell_count(options) * options->model.per_cell);
}

csrd_status csrd_fluid_check_options(const csrd_fluid_options *options, csrd_error *error)
{
    static const char *const sides[] = {"box[0]", "box[1]", "box[2]"};
    CSRD_CHECK_RESERVED(options, error);
    const csrd_model *model = &options->model;
    CSRD_TRY(csrd_model_check(model, error));
    CSRD_TRY(csrd_check_real("the thermal flight in cells, sqrt(kT/mass)*dt/cell,",
                             csrd_thermal_flight(model), 0, CSRD_LONGEST_THERMAL_FLIGHT, error));
    for (int axis = 0; axis < (model->dim == 2 ? 2 : 3); axis++)
        CSRD_TRY(csrd_check_integer(sides[axis], options->box[axis], 1, CSRD_LONGEST_SIDE, error));
    CSRD_TRY(csrd_check_real("the number of cells in the box", cell_count(options), 1,
                             (double)CSRD_MOST_PARTICLES, error));
    CSRD_TRY(csrd_check_real("the number of particles, per_cell times the box,",
                             start_count(options), 0, (double)CSRD_MOST_PARTICLES, error));
    CSRD_TRY(csrd_check_vector("origin", options->origin, model->dim, FARTHEST_ORIGIN * model->cell,
                               error));
    CSRD_TRY(
        csrd_precision_check(options, csrd_thermal_flight(model), start_count(options), error));
    CSRD_TRY(csrd_check_integer("threads", options->threads, 0, CSRD_MOST_THREADS, error));
    csrd_kernel kernel = options->kernel;
    return csrd_kernel_choose(&kernel, error);
}

static bool init_workers(csrd_fluid *fluid)
{
    int room = fluid->tiles->largest_window + CSRD_GROUP;
    fluid->team = csrd_team_create(fluid->options.threads);
    fluid->workers = csrd_allocate_zeroed(fluid->options.threads, sizeof *fluid->workers);
    for (int thread = 0; fluid->workers && thread < fluid->options.threads; thread++) {
        csrd_worker *worker = &fluid->workers[thread];
        worker->records =
            csrd_allocate(room * csrd_rule_collided_slots(fluid->rule, true), sizeof(csrd_cell));
        worker->cell_ids = csrd_allocate(room, sizeof *worker->cell_ids);
        worker->cells = csrd_allocate_zeroed(room * fluid->rule->width, sizeof *worker->cells);
        worker->squares = csrd_allocate_zeroed(room, sizeof *worker->squares);
        worker->homes =
            csrd_allocate(room, sizeof *worker->homes); /* a row has two cells or more */
        if (!worker->records || !worker->homes || !worker->cell_ids || !worker->cells ||
            !worker->squares)
            return false;
    }
    return fluid->team && fluid->workers;
}

/* Everything that takes next to no memory. */
static csrd_status init_settings(csrd_fluid *fluid, const csrd_fluid_options *wishes,
                                 csrd_error *error)
{
    csrd_fluid_options *options = &fluid->options;
    const csrd_model *model = &options->model;
    *options = *wishes;
    options->decomposition = NULL;
    bool keep_to_one = wishes->threads == 0 && csrd_comm_size(fluid->comm) > 1;
    options->threads = keep_to_one ? 1 : csrd_thread_count(wishes->threads);
    CSRD_TRY(csrd_kernel_choose(&options->kernel, error));
    fluid->loops = CSRD_SIMD_PICK(options->kernel, csrd_loops);
    fluid->rule = csrd_rule_for(model->collision, options->precision, options->kernel);
    fluid->format = &csrd_number_formats[options->precision];
    fluid->position_rounding = model->cell * fluid->format->tick;
    fluid->most_particles = fluid->format->most_particles;
    fluid->thermal_speed = sqrt(model->kT / model->mass);
    fluid->speed_limit = SPEED_LIMIT * fmin(fluid->thermal_speed, model->cell / model->dt);
    csrd_fluid_take_angles(fluid);

    csrd_lattice *lattice = &fluid->lattice;
    csrd_lattice_init(lattice, model->dim, options->box, model->cell, options->origin);
    options->box[2] = lattice->cells[2];
    options->origin[2] = lattice->origin[2];
    return csrd_lattice_split(lattice, fluid->comm, wishes->decomposition, error);
}

static csrd_status init_storage(csrd_fluid *fluid, csrd_error *error)
{
    const csrd_lattice *lattice = &fluid->lattice;
    const csrd_tiling tiling = csrd_fluid_tiling(fluid);
    if (!csrd_cells_init(fluid->cells, lattice, fluid->rule->width) ||
        !csrd_tiles_init(fluid->tiles, lattice, &tiling) || !csrd_windows_init(fluid) ||
        !init_workers(fluid))
        return CSRD_FAIL_MEMORY(error, "the fluid's cells");
    csrd_fluid_start_scale(fluid);
    return CSRD_OK;
}

/* Of everything that the ranks must have in common. */
static uint64_t hash_of_setup(const csrd_fluid *fluid)
{
    const csrd_fluid_options *options = &fluid->options;
    const csrd_model *model = &options->model;
    const double values[] = {model->dim,      model->omega,     model->theta,
                             model->per_cell, model->dt,        model->kT,
                             model->mass,     model->cell,      options->grid_shift,
                             options->empty,  model->collision, options->precision};
    uint64_t hash = csrd_hash_reals(options->seed, values, sizeof values / sizeof *values);
    hash = csrd_hash_reals(hash, options->origin, 3);
    for (int axis = 0; axis < 3; axis++)
        for (int part = 0; part <= fluid->lattice.ranks[axis]; part++)
            hash = csrd_mix(hash + (uint64_t)fluid->lattice.splits[axis][part]);
    return hash;
}

/* Collective. Makes the settings of a fluid that will fit in memory. `checked` is this rank's
 * result so far. Destroy `*made` whatever it returns. */
static csrd_status make_settings(const csrd_fluid_options *options, csrd_extra_bytes extra,
                                 csrd_status checked, csrd_fluid **made, csrd_error *error)
{
    csrd_comm *comm = NULL;
    CSRD_TRY(csrd_comm_open(options->decomposition, &comm, error));
    whole_fluid *whole = csrd_allocate_zeroed(1, sizeof *whole);
    if (!whole) {
        checked = csrd_comm_agree(comm, CSRD_FAIL_MEMORY(error, "the fluid"), error);
        if (comm)
            comm->close(comm);
        return checked;
    }
    csrd_fluid *fluid = *made = &whole->fluid;
    *fluid = (csrd_fluid){.comm = comm,
                          .tiles = &whole->tiles,
                          .cells = &whole->cells,
                          .pending = &whole->pending,
                          .rotations = &whole->rotations};
    if (checked == CSRD_OK)
        checked = csrd_fluid_check_options(options, error);
    CSRD_TRY_ON_ALL(comm, checked == CSRD_OK ? init_settings(fluid, options, error) : checked,
                    error);
    CSRD_TRY(csrd_comm_check_same(comm, hash_of_setup(fluid), "the fluid's options", error));
    return csrd_fluid_check_footprint(fluid, start_count(options), extra, error);
}

csrd_status csrd_fluid_foresee(const csrd_fluid_options *options, csrd_extra_bytes extra,
                               csrd_error *error)
{
    csrd_fluid *made = NULL;
    const csrd_status status = make_settings(options, extra, CSRD_OK, &made, error);
    csrd_fluid_destroy(made);
    return status;
}

static csrd_status build(const csrd_fluid_options *options, csrd_status checked, csrd_fluid **made,
                         csrd_error *error)
{
    CSRD_TRY(make_settings(options, (csrd_extra_bytes){0}, checked, made, error));
    CSRD_TRY_ON_ALL((*made)->comm, init_storage(*made, error), error);
    return csrd_fluid_fill(*made, (int64_t)start_count(options), error);
}

csrd_status csrd_fluid_create(const csrd_fluid_options *options, csrd_fluid **fluid,
                              csrd_error *error)
{
    const csrd_fluid_options defaults = csrd_fluid_defaults();
    csrd_fluid *made = NULL;
    csrd_status status = fluid ? CSRD_OK : CSRD_FAIL(error, CSRD_ERROR_ARGUMENT, "fluid is NULL");
    status = build(options ? options : &defaults, status, &made, error);
    if (fluid)
        *fluid = status == CSRD_OK ? made : NULL;
    if (status != CSRD_OK)
        csrd_fluid_destroy(made);
    return status;
}

void csrd_fluid_destroy(csrd_fluid *fluid)
{
    if (!fluid)
        return;
    for (csrd_attachment *each = fluid->attachments, *next; each; each = next) {
        next = each->next;
        each->fluid = NULL;
        if (each->unclaimed)
            csrd_attachment_destroy(each);
    }
    for (int thread = 0; fluid->workers && thread < fluid->options.threads; thread++) {
        free(fluid->workers[thread].records);
        free(fluid->workers[thread].cell_ids);
        free(fluid->workers[thread].cells);
        free(fluid->workers[thread].squares);
        free(fluid->workers[thread].homes);
        CSRD_FREE_LIST(&fluid->workers[thread].crossings);
    }
    free(fluid->workers);
    csrd_team_destroy(fluid->team);
    csrd_tiles_free(fluid->tiles);
    csrd_cells_free(fluid->cells);
    csrd_lattice_free(&fluid->lattice);
    if (fluid->comm)
        fluid->comm->close(fluid->comm);
    free(fluid);
}
