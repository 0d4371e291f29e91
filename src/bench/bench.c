/* csrd bench: how fast a step is on this machine. */
#include "bench/floor.h"
#include "for_command.h"
#include "output/json.h"
#include "output/progress.h"
#include "output/table.h"

#include <csrd/csrd.h>

#include <inttypes.h>
#include <math.h>
#include <sys/resource.h>

#define WARM_UP_STEPS 5
#define DEFAULT_PARTICLE_STEPS 1e8

typedef struct wishes {
    int kernel;
    bool thermostat, walls;
} wishes;

typedef struct findings {
    csrd_fluid_options options;
    int64_t particles, local_particles;
    double nanoseconds, floor_nanoseconds, peak_bytes;
    uint64_t hash;
} findings;

static csrd_status time_steps(const command_context *context, csrd_fluid *fluid, int64_t steps,
                              findings *found, csrd_error *error)
{
    progress_bar bar = progress_begin(context, "timing");
    const csrd_progress progress = progress_part(&bar, 0, 1);
    csrd_status status = csrd_fluid_run(fluid, WARM_UP_STEPS, NULL, error);
    const double start = wall_seconds();
    if (status == CSRD_OK)
        status = csrd_fluid_run(fluid, steps, bar.is_visible ? &progress : NULL, error);
    found->nanoseconds = 1e9 * (wall_seconds() - start) / (double)steps / (double)found->particles;
    progress_erase();

    struct rusage usage;
    found->peak_bytes = getrusage(RUSAGE_SELF, &usage) == 0 ? 1024 * (double)usage.ru_maxrss : NAN;
    found->local_particles = csrd_fluid_local_count(fluid);
    if (status == CSRD_OK)
        status = csrd_fluid_get_options(fluid, &found->options, error);
    return status == CSRD_OK ? csrd_fluid_get_hash(fluid, &found->hash, error) : status;
}

static csrd_status measure(const command_context *context, const wishes *wanted,
                           shared_options *shared, findings *found, csrd_error *error)
{
    csrd_fluid_options options = fluid_options_of(context, shared);
    options.kernel = (csrd_kernel)wanted->kernel;
    csrd_fluid *fluid;
    csrd_thermostat *thermostat = NULL;
    csrd_wall *walls[CSRD_PIPE_FACES] = {NULL};
    csrd_status status = csrd_fluid_create(&options, &fluid, error);
    const csrd_thermostat_options everywhere = csrd_thermostat_defaults();
    if (status == CSRD_OK && wanted->thermostat)
        status = csrd_thermostat_create(fluid, &everywhere, &thermostat, error);
    const csrd_pipe_walls pipe =
        csrd_pipe_walls_for(CSRD_EXPERIMENT_HEAT, CSRD_Y, options.model.kT, 0);
    for (int face = 0; status == CSRD_OK && wanted->walls && face < CSRD_PIPE_FACES; face++)
        status = csrd_wall_create(fluid, &pipe.at[face], &walls[face], error);
    found->particles = csrd_fluid_particle_count(fluid);
    if (!was_given(context, "--steps"))
        shared->steps =
            (int64_t)fmin(fmax(DEFAULT_PARTICLE_STEPS / (double)found->particles, 10), 1e5);
    if (status == CSRD_OK && found->particles > 0)
        status = time_steps(context, fluid, shared->steps, found, error);
    csrd_fluid_destroy(fluid);
    csrd_thermostat_destroy(thermostat);
    for (int face = 0; face < CSRD_PIPE_FACES; face++)
        csrd_wall_destroy(walls[face]);
    return status;
}

static void print(const shared_options *shared, const findings *found)
{
    char hash[17];
    (void)snprintf(hash, sizeof hash, "%016" PRIx64, found->hash);
    const char *kernel = csrd_kernel_name(found->options.kernel);
    if (shared->json) {
        json_object json = json_begin(stdout);
        json_simulation(&json, shared);
        json_number(&json, "ns_per_particle_step", found->nanoseconds);
        json_number(&json, "floor_ns_per_particle_step", found->floor_nanoseconds);
        json_number(&json, "peak_bytes", found->peak_bytes);
        json_string(&json, "kernel", kernel);
        json_integer(&json, "threads", found->options.threads);
        json_integer(&json, "particles", found->particles);
        json_string(&json, "state_hash", hash);
        json_end(&json);
        return;
    }
    table_simulation(shared);
    printf("\n%.3g ns per particle-step, with the %s kernel on %d thread%s\n", found->nanoseconds,
           kernel, found->options.threads, found->options.threads == 1 ? "" : "s");
    printf("%.3g ns for one thread just to read and write a particle\n", found->floor_nanoseconds);
    printf("%.3g MB at the peak, for this process's %" PRId64 " of %" PRId64 " particles\n",
           found->peak_bytes / 1e6, found->local_particles, found->particles);
    printf("state hash %s\n", hash);
}

static int run(command_context *context)
{
    shared_options shared = shared_defaults();
    wishes wanted = {0};
    const option own[] = {
        {"--kernel", "auto|baseline|avx2|avx512", "the vector path", .choice = &wanted.kernel},
        {"--thermostat", NULL, "thermostat every cell", .flag = &wanted.thermostat},
        {"--walls", NULL, "close x and y as in the heat pipe", .flag = &wanted.walls},
        {0}};
    if (!read_options(context, own, &shared))
        return context->exit_code;
    findings found = {0};
    csrd_error error;
    if (measure(context, &wanted, &shared, &found, &error) != CSRD_OK)
        return report_error(context, &error);
    if (found.particles == 0)
        return report_usage(context, "--per-cell and --box give no particles to time");
    found.floor_nanoseconds =
        context->is_root ? memory_floor(found.local_particles, shared.precision) : NAN;
    print(&shared, &found);
    return EXIT_OK;
}

const command bench_command = {
    .name = "bench",
    .summary = "Time a step, and print a hash of the final state",
    .details =
        "By default it times about 1e8 particle-steps, after 5 steps of warm-up. The hash does\n"
        "not depend on --threads, --kernel or the number of ranks.\n",
    .run = run};
