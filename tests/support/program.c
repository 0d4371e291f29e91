#include "support/program.h"

#include "support/files.h"
#include "support/test.h"

#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

const test_run *run_program(const char *const argv[])
{
    static test_run run;
    FILE *out = tmpfile(), *err = tmpfile();
    ck_assert(out && err);
    pid_t child = fork();
    if (child == 0) {
        if (dup2(fileno(out), STDOUT_FILENO) >= 0 && dup2(fileno(err), STDERR_FILENO) >= 0)
            execvp(argv[0], (char *const *)argv);
        _exit(127);
    }
    int status = 0;
    ck_assert(child > 0 && waitpid(child, &status, 0) == child);
    free(run.out);
    free(run.err);
    run.status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
    run.out = read_and_close(out);
    run.err = read_and_close(err);
    return &run;
}

const test_run *check_exit(const test_run *run, int status, const char *words, const char *file,
                           int line)
{
    ck_assert_msg(run->status == status && strstr(run->err, words),
                  "%s:%d: expected exit code %d and \"%s\", got %d: \"%.1000s\"", file, line,
                  status, words, run->status, run->err);
    return run;
}

const char *json_value_at(const char *json, const char *key)
{
    for (const char *part = key; *part;) {
        char quoted[128];
        int length = (int)strcspn(part, ".");
        (void)snprintf(quoted, sizeof quoted, "\"%.*s\":", length, part);
        json = strstr(json, quoted);
        ck_assert_msg(json, "the JSON has no %s", key);
        json += strlen(quoted);
        part += length + (part[length] == '.');
    }
    return json + strspn(json, " ");
}

double json_number_at(const char *json, const char *key)
{
    const char *text = json_value_at(json, key);
    if (strncmp(text, "null", 4) == 0)
        return NAN;
    char *end;
    double value = strtod(text, &end);
    ck_assert_msg(end != text && isfinite(value), "%s is not a number: %.20s", key, text);
    return value;
}
