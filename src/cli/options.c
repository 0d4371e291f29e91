#include "cli/options.h"

#include "cli/help.h"
#include "cli/parse.h"
#include "for_command.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define MOST_THREADS 1024

/* In the order of csrd_collision. */
#define COLLISION_WORDS "srd|srd-angular|andersen|andersen-angular|srd-strain"

shared_options shared_defaults(void)
{
    return (shared_options){.model = csrd_model_defaults(), .box = {20, 20, 20}, .seed = 1};
}

csrd_fluid_options fluid_options_of(const command_context *context, const shared_options *shared)
{
    csrd_fluid_options options = csrd_fluid_defaults();
    options.model = shared->model;
    memcpy(options.box, shared->box, sizeof options.box);
    options.seed = shared->seed;
    options.precision = shared->precision;
    options.threads = shared->threads;
    options.decomposition = context->decomposition;
    return options;
}

bool was_given(const command_context *context, const char *name)
{
    for (int i = 0; i < MOST_OPTIONS; i++)
        if (context->given[i] && strcmp(context->given[i], name) == 0)
            return true;
    return false;
}

static int store_integer(const command_context *context, const option *entry, const char *text)
{
    uint64_t number;
    int64_t most = entry->most ? entry->most : INT64_MAX;
    if (parse_whole(text, &number) || number > (uint64_t)most || (int64_t)number < entry->least)
        return report_usage(context,
                            "%s is '%s', but must be a whole number from %" PRId64 " to %" PRId64,
                            entry->name, text, entry->least, most);
    *entry->integer = (int64_t)number;
    return EXIT_OK;
}

static int store_choice(const command_context *context, const option *entry, const char *text)
{
    *entry->choice = find_word(entry->value, text);
    if (*entry->choice < 0)
        return report_usage(context, "%s is '%s', but must be one of %s", entry->name, text,
                            entry->value);
    return EXIT_OK;
}

static int store(const command_context *context, const option *entry, const char *text)
{
    if (entry->integer)
        return store_integer(context, entry, text);
    if (entry->choice)
        return store_choice(context, entry, text);
    const char *fault = NULL;
    if (entry->real)
        fault = parse_real(text, entry->real);
    else if (entry->angle)
        fault = parse_angle(text, entry->angle);
    else if (entry->seed)
        fault = parse_whole(text, entry->seed);
    else if (entry->box)
        fault = parse_box(text, entry->box);
    else if (*text)
        *entry->text = text;
    else
        fault = "must not be empty";
    return fault ? report_usage(context, "%s is '%s', but %s", entry->name, text, fault) : EXIT_OK;
}

static bool is_option(const char *word)
{
    return strncmp(word, "--", 2) == 0;
}

/* The option that `word` names or, for a bare word, the first positional one still to come. */
static const option *find_entry(const command_context *context, const option *table,
                                const char *word)
{
    size_t length = strcspn(word, "=");
    for (const option *entry = table; entry->name; entry++)
        if (is_option(word) ? strncmp(entry->name, word, length) == 0 && !entry->name[length]
                            : is_positional(entry) && !was_given(context, entry->name))
            return entry;
    return NULL;
}

/* Reads the word at `*next`, and the one after if that is its value. */
static int read_word(command_context *context, const option *table, char ***next)
{
    const char *word = *(*next)++, *name = context->command->name;
    const option *entry = find_entry(context, table, word);
    if (!entry)
        return report_usage(context, "'%s' is not an option; 'csrd %s --help' lists them", word,
                            name);
    if (find_word(context->command->refuses, entry->name) >= 0)
        return report_usage(context, "%s does not apply to this command", entry->name);
    if (find_word(context->command->ignores, entry->name) >= 0)
        report_warning(context, "%s has no effect on this command", entry->name);
    context->given[entry - table] = entry->name;

    const char *equals = strchr(word, '=');
    if (is_positional(entry))
        return store(context, entry, word);
    if (entry->flag || entry->cleared) {
        *(entry->flag ? entry->flag : entry->cleared) = entry->flag != NULL;
        return equals ? report_usage(context, "%s takes no value", entry->name) : EXIT_OK;
    }
    if (equals)
        return store(context, entry, equals + 1);
    if (!**next || is_option(**next))
        return report_usage(context, "%s needs a value: %s", entry->name, entry->value);
    return store(context, entry, *(*next)++);
}

static int read_words(command_context *context, const option *table)
{
    for (char **next = context->words; *next;)
        if (read_word(context, table, &next) != EXIT_OK)
            return EXIT_USAGE;
    for (const option *entry = table; entry->name; entry++)
        if ((entry->required || is_positional(entry)) && !was_given(context, entry->name))
            return report_usage(context, "%s is needed: %s", entry->name, entry->value);
    return EXIT_OK;
}

static int fit_box(const command_context *context, shared_options *shared)
{
    int64_t *box = shared->box;
    int sides = 1 + (box[1] > 0) + (box[2] > 0);
    bool is_flat = shared->model.dim == 2;
    if (was_given(context, "--box") && (is_flat ? box[2] > 1 : sides == 2))
        return report_usage(context, "--box has %d sides, but the fluid has %d dimensions", sides,
                            shared->model.dim);
    if (sides == 1)
        box[1] = box[2] = box[0];
    if (is_flat)
        box[2] = 1;
    return EXIT_OK;
}

/* An Andersen rule rotates nothing. A theta that was typed is left for the model's check. */
static void fit_angles(const command_context *context, csrd_model *model)
{
    if (!csrd_is_andersen(model->collision))
        return;
    if (!was_given(context, "--theta"))
        model->theta = 0;
    if (was_given(context, "--omega"))
        report_warning(context, "--omega has no effect on the %s collision",
                       csrd_collision_name(model->collision));
}

static int check_model(const command_context *context, const csrd_model *model)
{
    csrd_error error;
    if (csrd_model_check(model, &error) == CSRD_OK)
        return EXIT_OK;
    /* The message starts with a field's name, which becomes the option's. */
    for (char *c = error.message; *c && *c != ' '; c++)
        if (*c == '_')
            *c = '-';
    return report_usage(context, "--%s", error.message);
}

static bool asks_for_help(char **words)
{
    for (; *words; words++)
        if (strcmp(*words, "--help") == 0 || strcmp(*words, "-h") == 0)
            return true;
    return false;
}

bool read_options(command_context *context, const option *own, shared_options *shared)
{
    csrd_model *model = &shared->model;
    int64_t dim = model->dim, threads = shared->threads;
    int collision = (int)model->collision, precision = (int)shared->precision;
    const option common[] = {
        {"--collision", COLLISION_WORDS, "the collision rule; an Andersen rule has theta 0",
         .choice = &collision},
        {"--omega", "ANGLE", "angle of the random rotation", .angle = &model->omega},
        {"--theta", "ANGLE", "angle of the chiral rotation about z", .angle = &model->theta},
        {"--per-cell", "NUMBER", "mean number of particles in a cell", .real = &model->per_cell},
        {"--dt", "NUMBER", "time between collisions", .real = &model->dt},
        {"--kT", "NUMBER", "temperature, as an energy", .real = &model->kT},
        {"--mass", "NUMBER", "mass of a particle", .real = &model->mass},
        {"--cell", "NUMBER", "side of a collision cell", .real = &model->cell},
        {"--dim", "2|3", "number of dimensions", .integer = &dim, .least = 2, .most = 3},
        {"--box", "CELLS", "size of the box, as 20 or 20x20x40", .box = shared->box},
        {"--steps", "N", "measured steps, after any warm-up", .integer = &shared->steps,
         .least = 1},
        {"--seed", "N", "seed of the random numbers", .seed = &shared->seed},
        {"--precision", "double|single", "of the particles; single is faster",
         .choice = &precision},
        {"--threads", "N", "threads to use; 0 lets OpenMP choose", .integer = &threads,
         .most = MOST_THREADS},
        {"--json", NULL, "print the results as one JSON object", .flag = &shared->json},
        {0}};
    option table[MOST_OPTIONS] = {{0}};
    size_t count = 0;
    for (; own[count].name && count < MOST_OPTIONS - sizeof common / sizeof *common; count++)
        table[count] = own[count];
    memcpy(table + count, common, sizeof common);

    if (asks_for_help(context->words)) {
        print_help(context->command, table);
        context->exit_code = EXIT_OK;
        return false;
    }
    context->exit_code = EXIT_USAGE;
    if (read_words(context, table) != EXIT_OK)
        return false;
    model->dim = (int)dim;
    model->collision = (csrd_collision)collision;
    fit_angles(context, model);
    shared->precision = (csrd_precision)precision;
    shared->threads = (int)threads;
    return fit_box(context, shared) == EXIT_OK && check_model(context, model) == EXIT_OK;
}
