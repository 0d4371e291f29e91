/* csrd run */
#include "for_command.h"
#include "output/json.h"
#include "output/progress.h"
#include "output/table.h"
#include "run/simulation.h"

#include <inttypes.h>
#include <signal.h>
#include <stdatomic.h>

#define USUAL_STEPS 10000
#define USUAL_PERIOD 1000
#define EXIT_SIGNALLED 128 /* plus the signal, as shells have it */

static atomic_int caught; /* any thread may get the signal */

static void note_signal(int number)
{
    caught = number;
}

/* Queues warn with SIGUSR1, which mpirun passes on without killing the ranks soon after. */
static void catch_signals(void)
{
    struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    (void)sigemptyset(&action.sa_mask);
    (void)sigaction(SIGINT, &action, NULL);
    (void)sigaction(SIGTERM, &action, NULL);
    (void)sigaction(SIGUSR1, &action, NULL);
    (void)signal(SIGXFSZ, SIG_IGN); /* a file that is too large then gets a message */
}

typedef struct watch {
    const simulation *s;
    progress_bar bar;
} watch;

static int64_t last_step(const simulation *s)
{
    return s->plan.warm_up + s->plan.steps;
}

static int watch_step(void *user, double fraction)
{
    (void)fraction;
    watch *w = user;
    progress_show(&w->bar, (double)csrd_fluid_step_number(w->s->fluid) / (double)last_step(w->s));
    return caught;
}

/* Runs to the end or to a signal, and saves there. */
static int advance(simulation *s)
{
    watch w = {s, progress_begin(s->context, "running")};
    const csrd_progress progress = {watch_step, &w};
    for (int64_t step = csrd_fluid_step_number(s->fluid); step < last_step(s);) {
        csrd_error error;
        csrd_status status =
            csrd_fluid_run(s->fluid, outputs_next_step(s) - step, &progress, &error);
        if (status != CSRD_OK && status != CSRD_ERROR_CANCELLED)
            return report_error(s->context, &error);
        if (outputs_record(s) != EXIT_OK)
            return EXIT_FAILED;
        step = csrd_fluid_step_number(s->fluid);
        if (status == CSRD_ERROR_CANCELLED || step == last_step(s))
            break;
        if (step % s->plan.checkpoint_every == 0 && outputs_save(s) != EXIT_OK)
            return EXIT_FAILED;
    }
    return outputs_save(s);
}

static int report(simulation *s)
{
    csrd_totals totals;
    uint64_t bits;
    csrd_error error;
    if (csrd_fluid_get_totals(s->fluid, &totals, &error) ||
        csrd_fluid_get_hash(s->fluid, &bits, &error))
        return report_error(s->context, &error);
    const int64_t step = csrd_fluid_step_number(s->fluid);
    char hash[17];
    (void)snprintf(hash, sizeof hash, "%016" PRIx64, bits);
    s->shared.steps = s->plan.steps;
    progress_erase();
    if (s->shared.json) {
        json_object json = json_begin(stdout);
        json_simulation(&json, &s->shared);
        json_integer(&json, "step", step);
        json_bool(&json, "finished", step == last_step(s));
        json_integer(&json, "particles", totals.particles);
        json_number(&json, "temperature", totals.temperature);
        json_string(&json, "state_hash", hash);
        json_end(&json);
    } else {
        table_simulation(&s->shared);
        printf("\nAt step %" PRId64 " the temperature is %.6g and the state hash is %s.\n"
               "The results are in %s\n",
               step, totals.temperature, hash, s->folder);
    }
    if (step == last_step(s))
        return EXIT_OK;
    report_warning(s->context,
                   "stopped at step %" PRId64 " of %" PRId64 "; --resume goes on from there", step,
                   last_step(s));
    return EXIT_SIGNALLED + (caught ? caught : SIGTERM);
}

/* Nothing in the folder changes until the run is known to be possible. */
static int start(simulation *s, const char *source, bool overwrites)
{
    int code = source ? simulation_branch(s, source) : simulation_create(s);
    if (code != EXIT_OK)
        return code;
    bool is_ready = make_folder(s->context, s->folder) &&
                    folder_lock(s->context, s->folder, &s->lock) &&
                    (overwrites || folder_check_unused(s->context, s->folder)) &&
                    folder_rewind(s->context, s->folder, -1);
    return is_ready ? outputs_begin(s, true) : EXIT_FAILED;
}

static int resume(simulation *s)
{
    int code = folder_lock(s->context, s->folder, &s->lock) ? simulation_load(s) : EXIT_FAILED;
    if (code != EXIT_OK)
        return code;
    bool is_ready = make_folder(s->context, s->folder) &&
                    folder_rewind(s->context, s->folder, csrd_fluid_step_number(s->fluid));
    return is_ready ? outputs_begin(s, false) : EXIT_FAILED;
}

static bool read_wishes(command_context *context, simulation *s, bool *resumes, bool *overwrites,
                        const char **source)
{
    run_plan *plan = &s->plan;
    *plan = (run_plan){.output_every = USUAL_PERIOD,
                       .checkpoint_every = USUAL_PERIOD,
                       .trajectory_particles = CSRD_ALL_PARTICLES};
    s->shared.steps = USUAL_STEPS;
    int channel = CHANNEL_NONE, fields = FIELDS_AVERAGE, thermostat = -1;
    const option own[] = {
        {"--out", "DIR", "folder for the results", .text = &s->folder, .required = true},
        {"--resume", NULL, "go on from the folder's checkpoint", .flag = resumes},
        {"--from", "DIR", "start from another run's checkpoint, with its settings as the defaults",
         .text = source},
        {"--overwrite", NULL, "replace the folder's earlier results", .flag = overwrites},
        {"--channel", CHANNEL_WORDS, "axis closed by two no-slip walls", .choice = &channel},
        {"--force", "NUMBER", "force on each particle, along x", .real = &plan->force},
        {"--wall-speed", "NUMBER", "speed of the upper wall, along x", .real = &plan->wall_speed},
        {"--thermostat", THERMOSTAT_WORDS, "hold kT; on if a force or a wall drives an SRD fluid",
         .choice = &thermostat},
        {"--warm-up", "N", "steps before anything is recorded", .integer = &plan->warm_up,
         .most = MOST_STEPS},
        {"--output-every", "N", "steps between fields and observables",
         .integer = &plan->output_every, .least = 1, .most = MOST_STEPS},
        {"--fields", FIELDS_WORDS, "what each field holds", .choice = &fields},
        {"--checkpoint-every", "N", "steps between checkpoints", .integer = &plan->checkpoint_every,
         .least = 1, .most = MOST_STEPS},
        {"--trajectory-every", "N", "steps between H5MD frames; 0 writes none",
         .integer = &plan->trajectory_every, .most = MOST_STEPS},
        {"--trajectory-particles", "N", "follow only the first N particles",
         .integer = &plan->trajectory_particles},
        {"--length-unit", "SYMBOL", "unit of length for the trajectory, such as nm",
         .text = &s->length_unit},
        {"--time-unit", "SYMBOL", "unit of time for the trajectory, such as ps",
         .text = &s->time_unit},
        {0}};
    if (!read_options(context, own, &s->shared))
        return false;
    plan->steps = s->shared.steps;
    plan->channel = channel;
    plan->fields = fields;
    plan->thermostat = thermostat;
    return true;
}

static int run(command_context *context)
{
    simulation s = {.context = context, .shared = shared_defaults()};
    bool resumes = false, overwrites = false;
    const char *source = NULL;
    if (!read_wishes(context, &s, &resumes, &overwrites, &source))
        return context->exit_code;
    if (resumes && (overwrites || source))
        return report_usage(context, "--resume and %s exclude each other",
                            source ? "--from" : "--overwrite");
    csrd_error error;
    if (csrd_check_units(s.length_unit, s.time_unit, &error) != CSRD_OK)
        return report_error(context, &error);
    (void)snprintf(s.plan.length_unit, UNIT_BYTES, "%s", s.length_unit ? s.length_unit : "");
    (void)snprintf(s.plan.time_unit, UNIT_BYTES, "%s", s.time_unit ? s.time_unit : "");
    if (s.plan.steps > MOST_STEPS)
        return report_usage(context, "--steps is %" PRId64 ", but must be at most %" PRId64,
                            s.plan.steps, MOST_STEPS);
    if (!resumes && !source && plan_settle(context, &s.shared.model, &s.plan) != EXIT_OK)
        return EXIT_USAGE;

    catch_signals();
    int code = resumes ? resume(&s) : start(&s, source, overwrites);
    if (code == EXIT_OK)
        code = advance(&s);
    if (code == EXIT_OK && csrd_fluid_step_number(s.fluid) == last_step(&s))
        code = picture_draw(&s);
    if (code == EXIT_OK)
        code = report(&s);
    simulation_free(&s);
    return code;
}

const command long_run_command = {
    .name = "run",
    .summary = "Run a bulk or channel fluid, with periodic output and checkpoints",
    .details =
        "SIGINT, SIGTERM or SIGUSR1 saves a checkpoint and stops the run. --resume takes the\n"
        "settings from the checkpoint; --steps, the run's total, may then be raised.\n\n"
        "Examples:\n"
        "  csrd run --out flow --channel z --force 0.001 --warm-up 2000\n"
        "  csrd run --out flow --resume --steps 50000\n"
        "  csrd run --out odder --from flow --theta 60deg --warm-up 2000\n",
    .run = run};
