#include "chirality/chirality.h"

#include "thermostat/region.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define MOST_BLOCKS (INT64_C(1) << 32)

csrd_status csrd_fluid_set_angles(csrd_fluid *fluid, double omega, double theta, csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    csrd_model model = fluid->options.model;
    model.omega = omega;
    model.theta = theta;
    CSRD_TRY_ON_ALL(fluid->comm, csrd_model_check(&model, error), error);
    CSRD_TRY(csrd_comm_check_same(
        fluid->comm, csrd_hash_reals(0, (const double[]){omega, theta}, 2), "the angles", error));
    fluid->options.model = model;
    csrd_fluid_take_angles(fluid);
    return CSRD_OK;
}

/* Without a table, there is one block. */
typedef struct theta_map {
    csrd_chirality_options options;
    double *table;
    csrd_half_angle *halves;
} theta_map;

struct csrd_chirality {
    csrd_attachment attachment;
    theta_map map;
};

csrd_chirality_options csrd_chirality_defaults(void)
{
    return (csrd_chirality_options){.region = csrd_region_everywhere(), .table_size = {1, 1, 1}};
}

bool csrd_theta_is_uniform(const csrd_fluid *fluid, double *theta)
{
    bool is_uniform = true;
    double newest = *theta;
    CSRD_EACH_OF_KIND (each, fluid->attachments, &csrd_chirality_kind) {
        const theta_map *map = &((const csrd_chirality *)each)->map;
        is_uniform =
            !map->options.table && csrd_region_covers_box(&map->options.region, &fluid->lattice);
        newest = map->options.theta;
    }
    *theta = is_uniform ? newest : *theta;
    return is_uniform;
}

static int64_t block_count(const csrd_chirality_options *options)
{
    return options->table_size[0] * options->table_size[1] * options->table_size[2];
}

static csrd_status check_size(const csrd_chirality_options *options, csrd_error *error)
{
    static const char *const names[] = {"table_size[0]", "table_size[1]", "table_size[2]"};
    for (int axis = 0; axis < 3; axis++)
        CSRD_TRY(csrd_check_integer(names[axis], options->table_size[axis], 1, CSRD_LONGEST_SIDE,
                                    error));
    return csrd_check_integer("the number of blocks in table_size", block_count(options), 1,
                              MOST_BLOCKS, error);
}

static csrd_status check_thetas(csrd_collision collision, const csrd_chirality_options *options,
                                csrd_error *error)
{
    CSRD_TRY(csrd_check_theta(collision, "theta (radians)", options->theta, error));
    for (int64_t i = 0; options->table && i < block_count(options); i++)
        if (csrd_check_theta(collision, "", options->table[i], NULL) != CSRD_OK) {
            char name[48];
            (void)snprintf(name, sizeof name, "table[%" PRId64 "] (radians)", i);
            return csrd_check_theta(collision, name, options->table[i], error);
        }
    return CSRD_OK;
}

static void free_map(theta_map *map)
{
    free(map->table);
    free(map->halves);
}

/* On failure, still free the map. */
static csrd_status make_map(const csrd_fluid *fluid, const csrd_chirality_options *given,
                            const theta_map *old, theta_map *map, csrd_error *error)
{
    CSRD_CHECK_RESERVED(given, error);
    csrd_chirality_options *options = &map->options;
    *options = *given;
    for (int axis = given->table ? fluid->lattice.dim : 0; axis < 3; axis++)
        options->table_size[axis] = 1;
    CSRD_TRY(csrd_region_check(&options->region, &fluid->lattice, error));
    CSRD_TRY(check_size(options, error));
    if (given->table && given->table == old->table &&
        block_count(options) != block_count(&old->options))
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "table_size has changed, but table is still the chirality's own");
    CSRD_TRY(check_thetas(fluid->options.model.collision, options, error));
    map->table = csrd_allocate(block_count(options), sizeof *map->table);
    map->halves = csrd_allocate(block_count(options), sizeof *map->halves);
    if (!map->table || !map->halves)
        return CSRD_FAIL_MEMORY(error, "the table of theta");
    for (int64_t i = 0; i < block_count(options); i++) {
        map->table[i] = given->table ? given->table[i] : given->theta;
        map->halves[i] = (csrd_half_angle){cos(map->table[i] / 2), sin(map->table[i] / 2)};
    }
    options->table = given->table ? map->table : NULL;
    return CSRD_OK;
}

/* Everything but the table's values. Returns whether there is a table. */
static bool archive_options(csrd_chirality_options *options, csrd_archive *archive)
{
    bool has_table = options->table;
    csrd_archive_reals(archive, &options->theta, 1);
    csrd_region_archive(&options->region, archive);
    csrd_archive_integers(archive, options->table_size, 3);
    csrd_archive_flag(archive, &has_table);
    return has_table;
}

static void write_map(void *context, csrd_archive *archive)
{
    theta_map *map = context;
    if (archive_options(&map->options, archive))
        csrd_archive_reals(archive, map->table, block_count(&map->options));
}

csrd_status csrd_chirality_set_options(csrd_chirality *chirality,
                                       const csrd_chirality_options *options, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(chirality, "chirality", error));
    csrd_fluid *fluid = chirality->attachment.fluid;
    theta_map map = {0};
    csrd_status status =
        csrd_comm_agree(fluid->comm, make_map(fluid, options, &chirality->map, &map, error), error);
    if (status == CSRD_OK)
        status = csrd_attachment_check_same(fluid, write_map, &map, error);
    if (status != CSRD_OK) {
        free_map(&map);
        return status;
    }
    csrd_fluid_settle(fluid); /* which may draw the last collision's rotations again */
    free_map(&chirality->map);
    chirality->map = map;
    return CSRD_OK;
}

csrd_status csrd_chirality_create(csrd_fluid *fluid, const csrd_chirality_options *options,
                                  csrd_chirality **chirality, csrd_error *error)
{
    CSRD_BEGIN_CREATE(fluid, chirality, error);
    csrd_status status = CSRD_OK;
    csrd_chirality *made =
        csrd_attachment_create(fluid, &csrd_chirality_kind, sizeof *made, &status, error);
    const csrd_chirality_options defaults = csrd_chirality_defaults();
    if (made)
        status = csrd_chirality_set_options(made, options ? options : &defaults, error);
    *chirality = csrd_attachment_finish(made, status);
    return status;
}

csrd_status csrd_chirality_get_options(const csrd_chirality *chirality,
                                       csrd_chirality_options *options, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(chirality, "chirality", error));
    CSRD_REQUIRE(options, error);
    *options = chirality->map.options;
    return CSRD_OK;
}

csrd_status csrd_chirality_claim(csrd_fluid *fluid, csrd_chirality **chirality, csrd_error *error)
{
    return csrd_attachment_claim(fluid, &csrd_chirality_kind, "chirality", chirality, error);
}

void csrd_chirality_destroy(csrd_chirality *chirality)
{
    csrd_attachment_destroy(chirality);
}

static void set_theta(const csrd_attachment *self, const double (*centres)[3], int count,
                      csrd_half_angle *thetas)
{
    const theta_map *map = &((const csrd_chirality *)self)->map;
    const csrd_lattice *lattice = &self->fluid->lattice;
    const csrd_bands bands = csrd_region_bands(&map->options.region, lattice);
    const int64_t *size = map->options.table_size;
    for (int i = 0; i < count; i++) {
        int64_t block = 0;
        for (int axis = 2; map->options.table && axis >= 0; axis--) {
            const int64_t place =
                (int64_t)(centres[i][axis] * (double)size[axis] / (double)lattice->cells[axis]);
            block = block * size[axis] + (place < size[axis] ? place : size[axis] - 1);
        }
        if (csrd_bands_hold(&bands, centres[i]))
            thetas[i] = map->halves[block];
    }
}

static void save(csrd_attachment *self, csrd_archive *archive)
{
    write_map(&((csrd_chirality *)self)->map, archive);
}

static csrd_status load(csrd_fluid *fluid, csrd_archive *archive, csrd_error *error)
{
    csrd_chirality_options options = csrd_chirality_defaults();
    const bool has_table = archive_options(&options, archive);
    CSRD_TRY(csrd_archive_status(archive, error));
    CSRD_TRY(check_size(&options, error));
    csrd_region_migrate(&options.region, &fluid->lattice);
    double *table = NULL;
    csrd_status status =
        has_table ? csrd_archive_read_table(archive, block_count(&options), "table", &table, error)
                  : CSRD_OK;
    status = csrd_comm_agree(fluid->comm, status, error);
    options.table = table;
    csrd_chirality *chirality;
    if (status == CSRD_OK)
        status = csrd_chirality_create(fluid, &options, &chirality, error);
    free(table);
    return status;
}

static void release(csrd_attachment *self)
{
    free_map(&((csrd_chirality *)self)->map);
}

const csrd_attachment_kind csrd_chirality_kind = {
    .name = "chirality", .set_theta = set_theta, .save = save, .load = load, .release = release};
