#include "run/plan.h"

#include "cli/parse.h"

#include <csrd/checkpoint.h>
#include <csrd/particles.h>

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The note is a tag, the settings in this order, the units, and the table's bytes and checksum.
 * Numbers are little-endian words. Versions 1 and 2 end with the table's rows instead, and version
 * 1 ends its settings before `from_step`. */
static const char tags[][8] = {[1] = "csrdrun1", "csrdrun2", "csrdrun3"};

enum {
    VERSION = 3,
    TABLE_BYTES = offsetof(run_table, unsaved),
    ROW_BYTES = ROW_COLUMNS * sizeof(double)
};

/* Text has no byte order. */
static void copy_units(void *to_plan, const void *from_plan)
{
    const size_t start = offsetof(run_plan, length_unit);
    memcpy((char *)to_plan + start, (const char *)from_plan + start, sizeof(run_plan) - start);
}

#define SETTING(field, option) #field, option, offsetof(run_plan, field)

static const struct setting {
    const char *key, *option;
    size_t offset;
    int64_t least, most; /* both 0 for a real */
    const char *words;
    bool may_change;
} settings[PLAN_SETTINGS] = {
    {SETTING(steps, "--steps"), 1, MOST_STEPS, .may_change = true},
    {SETTING(warm_up, "--warm-up"), .most = MOST_STEPS},
    {SETTING(output_every, "--output-every"), 1, .most = MOST_STEPS},
    {SETTING(checkpoint_every, "--checkpoint-every"), 1, MOST_STEPS, .may_change = true},
    {SETTING(trajectory_every, "--trajectory-every"), .most = MOST_STEPS},
    {SETTING(trajectory_particles, "--trajectory-particles"), -1, .most = INT64_MAX},
    {SETTING(channel, "--channel"), .most = CHANNEL_Z, .words = CHANNEL_WORDS},
    {SETTING(fields, "--fields"), .most = FIELDS_NONE, .words = FIELDS_WORDS},
    {SETTING(thermostat, "--thermostat"), .most = 1, .words = THERMOSTAT_WORDS},
    {SETTING(force, "--force"), .most = 0},
    {SETTING(wall_speed, "--wall-speed"), .most = 0},
    {SETTING(from_step, NULL), .most = MOST_STEPS},
    {SETTING(driven_steps, NULL), .most = MOST_STEPS, .may_change = true},
};

_Static_assert(offsetof(run_plan, length_unit) == PLAN_SETTINGS * sizeof(int64_t),
               "a word for each setting");

static double value_in(const run_plan *plan, const struct setting *setting)
{
    const void *field = (const char *)plan + setting->offset;
    return setting->most ? (double)*(const int64_t *)field : *(const double *)field;
}

void plan_describe(const run_plan *plan, plan_record *record)
{
    *record = (plan_record){0};
    csrd_parameter *next = record->parameters;
    for (int i = 0; i < PLAN_SETTINGS; i++) {
        if (settings[i].may_change || (!settings[i].option && plan->from_step == 0))
            continue;
        *next = (csrd_parameter){settings[i].key, .value = value_in(plan, &settings[i])};
        if (settings[i].words) {
            int length;
            const char *word = word_at(settings[i].words, (int)next->value, &length);
            (void)snprintf(record->words[i], sizeof record->words[i], "%.*s", length, word);
            next->text = record->words[i];
        }
        next++;
    }
}

/* From the processor's byte order to little-endian, or back. */
static void copy_words(void *to, const void *from, size_t size)
{
    const size_t flip = *(const unsigned char *)&(uint16_t){1} ? 0 : 7;
    for (size_t i = 0; i < size; i++)
        ((unsigned char *)to)[i] = ((const unsigned char *)from)[i ^ flip];
}

int check_allocated(const command_context *context, const csrd_fluid *fluid, bool is_allocated)
{
    csrd_error error = {CSRD_ERROR_MEMORY, "out of memory for the observables"};
    if (csrd_fluid_agree(fluid, is_allocated ? CSRD_OK : error.status, &error) == CSRD_OK)
        return EXIT_OK;
    return report_error(context, &error);
}

int plan_store(const command_context *context, const run_plan *plan, const run_table *table,
               csrd_fluid *fluid)
{
    unsigned char note[sizeof *tags + sizeof *plan + TABLE_BYTES];
    memcpy(note, tags[VERSION], sizeof *tags);
    copy_words(note + sizeof *tags, plan, sizeof *plan);
    copy_units(note + sizeof *tags, plan);
    copy_words(note + sizeof *tags + sizeof *plan, table, TABLE_BYTES);
    csrd_error error;
    return csrd_checkpoint_set_note(fluid, sizeof note, note, &error) == CSRD_OK
               ? EXIT_OK
               : report_error(context, &error);
}

static bool is_possible(const run_plan *plan)
{
    for (const struct setting *s = settings; s < settings + PLAN_SETTINGS; s++)
        if (s->most &&
            (value_in(plan, s) < (double)s->least || value_in(plan, s) > (double)s->most))
            return false;
    return !plan->length_unit[UNIT_BYTES - 1] && !plan->time_unit[UNIT_BYTES - 1];
}

/* The table's list holds the note, and is left with any rows of it. */
static bool decode(size_t size, run_plan *plan, run_table *table)
{
    unsigned char *note = table->unsaved.items;
    int version = VERSION;
    while (version > 0 && !(size >= sizeof *tags && memcmp(note, tags[version], sizeof *tags) == 0))
        version--;
    const size_t end = sizeof *tags + (version > 1 ? sizeof *plan : offsetof(run_plan, from_step));
    if (version == 0 || size < end ||
        (version == VERSION ? size - end != TABLE_BYTES : (size - end) % ROW_BYTES != 0))
        return false;
    copy_words(plan, note + sizeof *tags, end - sizeof *tags);
    if (version > 1)
        copy_units(plan, note + sizeof *tags);
    copy_words(version == VERSION ? (void *)table : note, note + end, size - end);
    table->unsaved.count = (int64_t)((size - end) / ROW_BYTES);
    return is_possible(plan) && table->bytes >= 0;
}

static int read_note(const command_context *context, const csrd_fluid *fluid, run_plan *kept,
                     run_table *table)
{
    csrd_error error;
    size_t size;
    if (csrd_checkpoint_get_note(fluid, 0, NULL, &size, &error))
        return report_error(context, &error);
    void *note = csrd_list_extend(&table->unsaved, (int64_t)(size / ROW_BYTES) + 1, ROW_BYTES);
    if (check_allocated(context, fluid, note != NULL) != EXIT_OK || !note)
        return EXIT_FAILED;
    if (csrd_checkpoint_get_note(fluid, size, note, &size, NULL) || !decode(size, kept, table))
        return report_failure(context, "the checkpoint was not written by csrd run");
    return EXIT_OK;
}

static int refuse_change(const command_context *context, const char *name, bool branches)
{
    if (branches)
        return report_usage(
            context, "%s differs from the run that --from names, and needs a fresh start", name);
    return report_usage(context,
                        "%s differs from the run that is being resumed; leave it out, or start a "
                        "new run (--from this one, unless the fluid or its box must differ)",
                        name);
}

static int keep_plan(const command_context *context, run_plan *wished, run_plan kept, bool branches)
{
    for (const struct setting *s = settings; s < settings + PLAN_SETTINGS; s++) {
        if (!s->option || !was_given(context, s->option) ||
            value_in(wished, s) == value_in(&kept, s))
            continue;
        if (branches ? s->offset == offsetof(run_plan, channel) : !s->may_change)
            return refuse_change(context, s->option, branches);
        memcpy((char *)&kept + s->offset, (char *)wished + s->offset, sizeof(int64_t));
    }
    if (*wished->length_unit && !branches &&
        (strcmp(wished->length_unit, kept.length_unit) != 0 ||
         strcmp(wished->time_unit, kept.time_unit) != 0))
        return refuse_change(context, "--length-unit or --time-unit", branches);
    if (*wished->length_unit)
        copy_units(&kept, wished);
    *wished = kept;
    return EXIT_OK;
}

static int keep_fluid(const command_context *context, shared_options *shared,
                      const csrd_fluid *fluid, bool branches)
{
    csrd_fluid_options kept;
    csrd_error error;
    if (csrd_fluid_get_options(fluid, &kept, &error))
        return report_error(context, &error);
    if (branches) {
        kept.model.omega = was_given(context, "--omega") ? shared->model.omega : kept.model.omega;
        kept.model.theta = was_given(context, "--theta") ? shared->model.theta : kept.model.theta;
        kept.seed = was_given(context, "--seed") ? shared->seed : kept.seed;
    }
    const csrd_model *a = &shared->model, *b = &kept.model;
    const struct {
        const char *option;
        bool is_same;
    } checks[] = {{"--collision", a->collision == b->collision},
                  {"--precision", shared->precision == kept.precision},
                  {"--dim", a->dim == b->dim},
                  {"--omega", a->omega == b->omega},
                  {"--theta", a->theta == b->theta},
                  {"--per-cell", a->per_cell == b->per_cell},
                  {"--dt", a->dt == b->dt},
                  {"--kT", a->kT == b->kT},
                  {"--mass", a->mass == b->mass},
                  {"--cell", a->cell == b->cell},
                  {"--seed", shared->seed == kept.seed},
                  {"--box", memcmp(shared->box, kept.box, (size_t)b->dim * sizeof(int64_t)) == 0}};
    for (size_t i = 0; i < sizeof checks / sizeof *checks; i++)
        if (!checks[i].is_same && was_given(context, checks[i].option))
            return refuse_change(context, checks[i].option, branches);
    shared->model = kept.model;
    shared->precision = kept.precision;
    shared->seed = kept.seed;
    memcpy(shared->box, kept.box, sizeof shared->box);
    return EXIT_OK;
}

int plan_restore(const command_context *context, const csrd_fluid *fluid, run_plan *plan,
                 shared_options *shared, run_table *table)
{
    run_plan kept = {0};
    if (read_note(context, fluid, &kept, table) != EXIT_OK)
        return EXIT_FAILED;
    if (keep_plan(context, plan, kept, false) != EXIT_OK ||
        keep_fluid(context, shared, fluid, false) != EXIT_OK)
        return EXIT_USAGE;
    const int64_t done = csrd_fluid_step_number(fluid) - plan->warm_up;
    if (plan->steps < done)
        return report_usage(context,
                            "--steps is %" PRId64 ", but the run has done %" PRId64 " already",
                            plan->steps, done);
    return EXIT_OK;
}

static int64_t add_steps(int64_t earlier, const csrd_fluid *fluid)
{
    return (int64_t)fmin((double)earlier + (double)csrd_fluid_step_number(fluid), MOST_STEPS);
}

static bool keeps_drive(const csrd_fluid *fluid, const run_plan *before, const run_plan *plan,
                        const csrd_model *model)
{
    csrd_fluid_options kept;
    return csrd_fluid_get_options(fluid, &kept, NULL) == CSRD_OK &&
           kept.model.omega == model->omega && kept.model.theta == model->theta &&
           before->force == plan->force && before->wall_speed == plan->wall_speed &&
           before->thermostat == plan->thermostat;
}

int plan_inherit(const command_context *context, const csrd_fluid *fluid, run_plan *plan,
                 shared_options *shared)
{
    run_plan kept = {0};
    run_table table = {0};
    const int code = read_note(context, fluid, &kept, &table);
    csrd_list_free(&table.unsaved);
    if (code != EXIT_OK)
        return code;
    kept.warm_up = 0;
    kept.from_step = add_steps(kept.from_step, fluid);
    if (!kept.thermostat && kept.force == 0 && kept.wall_speed == 0)
        kept.thermostat = -1; /* a new drive brings one */
    if (was_given(context, "--trajectory-every") && plan->trajectory_every == 0)
        kept.trajectory_particles = CSRD_ALL_PARTICLES;
    if (keep_plan(context, plan, kept, true) != EXIT_OK ||
        keep_fluid(context, shared, fluid, true) != EXIT_OK)
        return EXIT_USAGE;
    plan->driven_steps =
        keeps_drive(fluid, &kept, plan, &shared->model) ? add_steps(kept.driven_steps, fluid) : 0;
    return plan_settle(context, &shared->model, plan);
}

int plan_settle(const command_context *context, const csrd_model *model, run_plan *plan)
{
    if (plan->channel >= model->dim)
        return report_usage(context, "--channel is z, but a 2D fluid has only x and y");
    if (plan->wall_speed != 0 && plan->channel == CHANNEL_NONE)
        return report_usage(context, "--wall-speed needs the walls of --channel");
    if (plan->trajectory_particles >= 0 && plan->trajectory_every == 0)
        return report_usage(context, "--trajectory-particles needs --trajectory-every");
    if (plan->thermostat < 0)
        plan->thermostat =
            (plan->force != 0 || plan->wall_speed != 0) && !csrd_is_andersen(model->collision);
    if (plan->warm_up % plan->output_every + plan->steps < plan->output_every)
        report_warning(context,
                       "the run ends before its first periodic output; see --output-every");
    return EXIT_OK;
}
