/* What every command of csrd is given, and how it reports trouble.
 *
 * To add a command, define a `const command` and name it in commands.def. Commands print their
 * results with printf: only the root's standard output leads anywhere, and it is checked at the
 * end. The program never sets a locale, so numbers always have a decimal point. */
#ifndef CSRD_SRC_COMMAND_H
#define CSRD_SRC_COMMAND_H

#include <csrd/fluid.h>

enum exit_code {
    EXIT_OK = 0,
    EXIT_FAILED = 1, /* the run failed */
    EXIT_USAGE = 2   /* the command line is wrong */
};

#define MOST_OPTIONS 48

typedef struct command_context {
    /* Set by main(). */
    void *communicator; /* NULL when serial */
    bool is_root;       /* only the root prints or writes files */
    /* Gives every rank the root's `value`; NULL when serial. */
    bool (*broadcast)(void *communicator, bool value);
    const csrd_decomposition *decomposition; /* NULL when serial */

    /* Set by command_main() and read_options(). */
    const struct command *command;
    char **words; /* those after the command's name, up to a NULL */
    const char *given[MOST_OPTIONS];
    int exit_code; /* what to return when read_options() says to stop */
} command_context;

typedef struct command {
    const char *name;
    const char *summary; /* one line, for the list of commands */
    const char *details; /* whole lines that end its help, or NULL */
    /* Shared options that it cannot use, as in "--box --seed", or NULL. Those that could mislead
     * are refused; harmless ones are ignored with a warning. */
    const char *refuses, *ignores;
    int (*run)(command_context *context); /* returns an exit code */
} command;

/* The whole program. Returns the exit code. */
int command_main(command_context *context, int argc, char **argv);

#define PRINTF_LIKE(position) __attribute__((format(printf, position, (position) + 1)))

/* Each prints a line on standard error, after the command's name. */
void report_warning(const command_context *context, const char *format, ...) PRINTF_LIKE(2);
/* These return the exit code: EXIT_USAGE, EXIT_FAILED, and whichever fits a library's error. */
int report_usage(const command_context *context, const char *format, ...) PRINTF_LIKE(2);
int report_failure(const command_context *context, const char *format, ...) PRINTF_LIKE(2);
int report_error(const command_context *context, const csrd_error *error);

/* The root's `value` on every rank, so that all take the same path. All must call it. */
bool root_says(const command_context *context, bool value);

#endif
