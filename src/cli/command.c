#include "cli/command.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#define COMMAND(name) extern const command name;
#include "commands.def"
#undef COMMAND

static const command *const commands[] = {
#define COMMAND(name) &(name),
#include "commands.def"
#undef COMMAND
    NULL};

static int list_commands(void)
{
    printf("Usage: csrd COMMAND [OPTIONS]\n\n"
           "Odd fluids by chiral stochastic rotation dynamics.\n\n"
           "Commands:\n");
    for (const command *const *c = commands; *c; c++)
        printf("  %-12s%s\n", (*c)->name, (*c)->summary);
    printf("\n'csrd COMMAND --help' lists a command's options, and 'csrd --version' gives the "
           "version.\n");
    return EXIT_OK;
}

static int run_command(command_context *context, const char *name, char **words)
{
    for (const command *const *c = commands; *c; c++)
        if (strcmp(name, (*c)->name) == 0) {
            context->command = *c;
            context->words = words;
            return (*c)->run(context);
        }
    return report_usage(context, "'%s' is not a command; 'csrd --help' lists them", name);
}

static int dispatch(command_context *context, int argc, char **argv)
{
    if (argc < 2)
        return report_usage(context, "a command is needed; 'csrd --help' lists them");
    const char *first = argv[1];
    if (strcmp(first, "--version") == 0) {
        printf("csrd %s\n", csrd_version());
        return EXIT_OK;
    }
    if (strcmp(first, "--help") == 0 || strcmp(first, "-h") == 0 || strcmp(first, "help") == 0) {
        char help[] = "--help";
        return argc > 2 ? run_command(context, argv[2], (char *[]){help, NULL}) : list_commands();
    }
    return run_command(context, first, argv + 2);
}

int command_main(command_context *context, int argc, char **argv)
{
    if (!context->is_root && !freopen("/dev/null", "w", stdout))
        return EXIT_FAILED;
    int code = dispatch(context, argc, argv);
    errno = 0;
    if (fflush(stdout) != 0 || ferror(stdout))
        return report_failure(context, "cannot write to standard output%s%s", errno ? ": " : "",
                              errno ? strerror(errno) : "");
    return code;
}
