#include "cli/command.h"
#include "output/progress.h"

#include <stdarg.h>
#include <stdio.h>

static __attribute__((format(printf, 3, 0))) void
report(const command_context *context, const char *kind, const char *format, va_list arguments)
{
    if (!context->is_root)
        return;
    (void)fflush(stdout); /* keeps the order where both go to one place */
    progress_erase();
    (void)fprintf(stderr, "csrd%s%s: %s", context->command ? " " : "",
                  context->command ? context->command->name : "", kind);
    (void)vfprintf(stderr, format, arguments);
    (void)fputc('\n', stderr);
}

#define REPORT(context, kind, format)                                                              \
    do {                                                                                           \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        report(context, kind, format, arguments);                                                  \
        va_end(arguments);                                                                         \
    } while (0)

void report_warning(const command_context *context, const char *format, ...)
{
    REPORT(context, "warning: ", format);
}

int report_usage(const command_context *context, const char *format, ...)
{
    REPORT(context, "", format);
    return EXIT_USAGE;
}

int report_failure(const command_context *context, const char *format, ...)
{
    REPORT(context, "", format);
    return EXIT_FAILED;
}

int report_error(const command_context *context, const csrd_error *error)
{
    (void)report_failure(context, "%s", error->message);
    return error->status == CSRD_ERROR_ARGUMENT ? EXIT_USAGE : EXIT_FAILED;
}

bool root_says(const command_context *context, bool value)
{
    return context->broadcast ? context->broadcast(context->communicator, value) : value;
}
