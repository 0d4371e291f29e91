/* What a run writes, and when.
 *
 * Everything up to a step is on the disk before that step's checkpoint, and a resumed run drops
 * what came after it. So wherever a run is killed, nothing ends up missing or doubled. */
#include "run/observables.h"

static int conclude(const simulation *s, csrd_status status, const csrd_error *error)
{
    return status == CSRD_OK ? EXIT_OK : report_failure(s->context, "%s", error->message);
}

static csrd_status write_field(simulation *s, const char *path, csrd_error *error)
{
    const csrd_parameter *parameters = s->record.parameters;
    if (s->grid)
        return csrd_output_grid(s->grid, path, parameters, error);
    if (!s->averages)
        return CSRD_OK;
    csrd_status status = CSRD_OK;
    if (csrd_fluid_step_number(s->fluid) > s->plan.warm_up)
        status = csrd_output_field(s->averages, path, parameters, error);
    return status ? status : csrd_measurement_reset(s->averages, error);
}

int outputs_record(simulation *s)
{
    const int64_t step = csrd_fluid_step_number(s->fluid);
    csrd_error error;
    if (step < s->plan.warm_up)
        return EXIT_OK;
    if (s->trajectory && csrd_h5md_write(s->trajectory, s->fluid, &error) != CSRD_OK)
        return report_error(s->context, &error);
    if (step > s->plan.warm_up && step % s->plan.output_every != 0)
        return EXIT_OK;
    if (step == s->plan.warm_up && s->profile && csrd_measurement_reset(s->profile, &error))
        return report_error(s->context, &error);
    char path[PATH_MAX];
    if (!join_path(s->context, path, s->folder, field_name_at(step).text, ""))
        return EXIT_FAILED;
    return write_field(s, path, &error) ? report_error(s->context, &error) : observables_add_row(s);
}

static int save_checkpoint(simulation *s)
{
    char path[PATH_MAX];
    csrd_error error;
    if (!join_path(s->context, path, s->folder, CHECKPOINT_NAME, "") ||
        plan_store(s->context, &s->plan, &s->table, s->fluid) != EXIT_OK)
        return EXIT_FAILED;
    csrd_status status = s->trajectory ? csrd_h5md_sync(s->trajectory, s->fluid, &error) : CSRD_OK;
    return conclude(s, status ? status : csrd_checkpoint_save(s->fluid, path, &error), &error);
}

static int save_profile(simulation *s)
{
    char path[PATH_MAX];
    csrd_error error;
    if (!s->profile || csrd_fluid_step_number(s->fluid) <= s->plan.warm_up)
        return EXIT_OK;
    if (!join_path(s->context, path, s->folder, PROFILE_NAME, ""))
        return EXIT_FAILED;
    return conclude(s, csrd_output_profile(s->profile, path, s->record.parameters, &error), &error);
}

/* The profile is last, because a queue that has sent its warning will not wait long. */
int outputs_save(simulation *s)
{
    int code = observables_save(s);
    if (code == EXIT_OK)
        code = save_checkpoint(s);
    return code != EXIT_OK ? code : save_profile(s);
}

/* Up to the end of the warm-up, it has no frame that is not about to be made again. */
static int open_trajectory(simulation *s)
{
    const int64_t step = csrd_fluid_step_number(s->fluid);
    char path[PATH_MAX];
    if (s->plan.trajectory_every == 0)
        return EXIT_OK;
    if (!join_path(s->context, path, s->folder, TRAJECTORY_NAME, ""))
        return EXIT_FAILED;
    csrd_h5md_options options = csrd_h5md_defaults();
    options.mode = step <= s->plan.warm_up ? CSRD_H5MD_REPLACE : CSRD_H5MD_RECOVER;
    options.every = s->plan.trajectory_every;
    options.count = s->plan.trajectory_particles;
    options.parameters = s->record.parameters;
    options.length_unit = *s->plan.length_unit ? s->plan.length_unit : NULL;
    options.time_unit = *s->plan.time_unit ? s->plan.time_unit : NULL;
    csrd_error error;
    if (csrd_h5md_create(s->fluid, path, &options, &s->trajectory, &error) != CSRD_OK ||
        (step == s->plan.warm_up && csrd_h5md_write(s->trajectory, s->fluid, &error) != CSRD_OK))
        return report_failure(s->context, "%s", error.message);
    if (csrd_h5md_warning(s->trajectory))
        report_warning(s->context, "%s", csrd_h5md_warning(s->trajectory));
    return EXIT_OK;
}

/* The checkpoint of step 0 comes before any other file, so that whatever exists can be resumed. */
int outputs_begin(simulation *s, bool is_new)
{
    const bool is_at_start = csrd_fluid_step_number(s->fluid) == 0;
    int code = is_new ? save_checkpoint(s) : observables_rewind(s);
    if (code == EXIT_OK)
        code = open_trajectory(s);
    return code == EXIT_OK && is_at_start ? outputs_record(s) : code;
}

int64_t outputs_next_step(const simulation *s)
{
    const run_plan *plan = &s->plan;
    const int64_t step = csrd_fluid_step_number(s->fluid);
    const int64_t periods[] = {plan->output_every, plan->checkpoint_every, plan->trajectory_every};
    int64_t next = plan->warm_up + (step < plan->warm_up ? 0 : plan->steps);
    for (size_t i = 0; i < sizeof periods / sizeof *periods; i++)
        if (periods[i] > 0 && step - step % periods[i] + periods[i] < next)
            next = step - step % periods[i] + periods[i];
    return next;
}
