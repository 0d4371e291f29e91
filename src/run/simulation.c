/* Setting up a run's fluid. */
#include "run/simulation.h"

#include "run/room.h"

#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>

static csrd_status add_drive(simulation *s, csrd_error *error)
{
    const run_plan *plan = &s->plan;
    csrd_status status = CSRD_OK;
    for (int side = CSRD_LOW; !status && plan->channel != CHANNEL_NONE && side <= CSRD_HIGH;
         side++) {
        csrd_wall_options wall = csrd_wall_defaults();
        wall.axis = (csrd_axis)plan->channel;
        wall.side = (csrd_side)side;
        wall.velocity[CSRD_X] = side == CSRD_HIGH ? plan->wall_speed : 0;
        status = s->walls[side] ? csrd_wall_set_options(s->walls[side], &wall, error)
                                : csrd_wall_create(s->fluid, &wall, &s->walls[side], error);
    }
    if (!status && plan->force != 0) {
        csrd_force_options force = csrd_force_defaults();
        force.uniform[CSRD_X] = plan->force;
        status = csrd_force_create(s->fluid, &force, &s->force, error);
    }
    if (!status && plan->thermostat) {
        const csrd_thermostat_options thermostat = csrd_thermostat_defaults();
        status = csrd_thermostat_create(s->fluid, &thermostat, &s->thermostat, error);
    }
    return status;
}

/* Makes the plan's measurements, or takes them from a fluid that was loaded. */
static csrd_status observe(simulation *s, bool is_new, csrd_error *error)
{
    const run_plan *plan = &s->plan;
    csrd_measurement_options options = csrd_measurement_defaults();
    csrd_status status = csrd_fluid_track_images(
        s->fluid, plan->trajectory_every > 0 ? plan->trajectory_particles : 0, error);
    if (!status && plan->channel != CHANNEL_NONE) {
        options.resolve[plan->channel] = options.errors = true;
        status = is_new ? csrd_measurement_create(s->fluid, &options, &s->profile, error)
                        : csrd_measurement_claim(s->fluid, &s->profile, error);
    }
    if (status || plan->fields == FIELDS_NONE)
        return status;
    if (plan->fields == FIELDS_INSTANT)
        return csrd_grid_create(s->fluid, &s->grid, error);
    options.errors = false;
    for (int axis = 0; axis < s->shared.model.dim; axis++)
        options.resolve[axis] = true;
    return is_new ? csrd_measurement_create(s->fluid, &options, &s->averages, error)
                  : csrd_measurement_claim(s->fluid, &s->averages, error);
}

static int complete(simulation *s, bool is_new)
{
    const int64_t particles = csrd_fluid_particle_count(s->fluid);
    if (s->plan.trajectory_every > 0 && !HAS_TRAJECTORIES)
        return report_usage(s->context, "--trajectory-every needs a csrd that was built with HDF5 "
                                        "(Debian's libhdf5-dev), and this one was not");
    if (s->plan.trajectory_particles > particles)
        return report_usage(s->context,
                            "--trajectory-particles is %" PRId64 ", but the fluid has %" PRId64,
                            s->plan.trajectory_particles, particles);
    plan_describe(&s->plan, &s->record);
    csrd_error error;
    return observe(s, is_new, &error) ? report_error(s->context, &error) : EXIT_OK;
}

static int complete_loaded(simulation *s, bool is_new)
{
    const int code = complete(s, is_new);
    csrd_error error;
    return code == EXIT_OK && room_check_loaded(s, &error) ? report_error(s->context, &error)
                                                           : code;
}

int simulation_create(simulation *s)
{
    const csrd_fluid_options options = fluid_options_of(s->context, &s->shared);
    csrd_error error;
    if (room_check_new(s, &options, &error) || csrd_fluid_create(&options, &s->fluid, &error) ||
        add_drive(s, &error))
        return report_error(s->context, &error);
    return complete(s, true);
}

static int load(simulation *s, const char *path)
{
    csrd_checkpoint_options options = csrd_checkpoint_defaults();
    options.threads = s->shared.threads;
    options.decomposition = s->context->decomposition;
    options.most_cells = INT64_MAX; /* whatever this machine can start, it must be able to resume */
    csrd_error error;
    return csrd_checkpoint_load(path, &options, &s->fluid, &error)
               ? report_error(s->context, &error)
               : EXIT_OK;
}

/* Keeps the particles and the walls of a loaded fluid, and gives it the new run's angles and seed.
 */
static csrd_status renew(simulation *s, csrd_error *error)
{
    for (csrd_measurement *each; csrd_measurement_claim(s->fluid, &each, NULL) == CSRD_OK;)
        csrd_measurement_destroy(each);
    for (csrd_force *each; csrd_force_claim(s->fluid, &each, NULL) == CSRD_OK;)
        csrd_force_destroy(each);
    for (csrd_thermostat *each; csrd_thermostat_claim(s->fluid, &each, NULL) == CSRD_OK;)
        csrd_thermostat_destroy(each);
    for (int side = CSRD_LOW; s->plan.channel != CHANNEL_NONE && side <= CSRD_HIGH; side++)
        if (csrd_wall_claim(s->fluid, &s->walls[side], error) ||
            csrd_wall_reset(s->walls[side], error))
            return error->status;
    if (csrd_fluid_track_images(s->fluid, 0, error) ||
        csrd_fluid_set_step_number(s->fluid, 0, error) ||
        csrd_fluid_set_seed(s->fluid, s->shared.seed, error) ||
        csrd_fluid_set_angles(s->fluid, s->shared.model.omega, s->shared.model.theta, error))
        return error->status;
    return add_drive(s, error);
}

static bool is_same_file(const char *path, const char *other)
{
    struct stat a, b;
    return stat(path, &a) == 0 && stat(other, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

int simulation_branch(simulation *s, const char *source)
{
    char inside[PATH_MAX], own[PATH_MAX];
    if (!join_path(s->context, inside, source, CHECKPOINT_NAME, "") ||
        !join_path(s->context, own, s->folder, CHECKPOINT_NAME, ""))
        return EXIT_FAILED;
    struct stat status;
    const char *path = root_says(s->context, stat(source, &status) == 0 && S_ISDIR(status.st_mode))
                           ? inside
                           : source;
    if (root_says(s->context, is_same_file(path, own)))
        return report_usage(
            s->context,
            "--from names the checkpoint of --out; give the new run a folder of its own");
    int code = load(s, path);
    if (code == EXIT_OK)
        code = plan_inherit(s->context, s->fluid, &s->plan, &s->shared);
    csrd_error error;
    if (code == EXIT_OK && renew(s, &error) != CSRD_OK)
        code = report_error(s->context, &error);
    return code != EXIT_OK ? code : complete_loaded(s, true);
}

int simulation_load(simulation *s)
{
    char path[PATH_MAX];
    if (!join_path(s->context, path, s->folder, CHECKPOINT_NAME, ""))
        return EXIT_FAILED;
    const int loaded = load(s, path);
    if (loaded != EXIT_OK)
        return loaded;
    int code = plan_restore(s->context, s->fluid, &s->plan, &s->shared, &s->table);
    return code != EXIT_OK ? code : complete_loaded(s, false);
}

void simulation_free(simulation *s)
{
    csrd_h5md_destroy(s->trajectory);
    csrd_fluid_destroy(s->fluid);
    csrd_grid_destroy(s->grid);
    csrd_measurement_destroy(s->averages);
    csrd_measurement_destroy(s->profile);
    csrd_thermostat_destroy(s->thermostat);
    csrd_force_destroy(s->force);
    csrd_wall_destroy(s->walls[CSRD_LOW]);
    csrd_wall_destroy(s->walls[CSRD_HIGH]);
    csrd_list_free(&s->table.unsaved);
    if (s->lock)
        (void)closedir(s->lock);
}
