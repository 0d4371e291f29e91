#include "support/disk.h"

#include "support/files.h"
#include "support/program.h"
#include "support/test.h"

#include <fcntl.h>
#include <locale.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define NOBODY 65534

void limit_files_to(int64_t bytes)
{
    struct rlimit limit;
    ck_assert(signal(SIGXFSZ, SIG_IGN) != SIG_ERR && getrlimit(RLIMIT_FSIZE, &limit) == 0);
    limit.rlim_cur = bytes < 0 ? limit.rlim_max : (rlim_t)bytes;
    ck_assert_int_eq(setrlimit(RLIMIT_FSIZE, &limit), 0);
}

static int former_folder;

void lock_folder(const char *folder)
{
    former_folder = open(".", O_RDONLY);
    ck_assert(former_folder >= 0 && chdir(folder) == 0 && chmod(".", 0555) == 0);
    ck_assert(getuid() != 0 || seteuid(NOBODY) == 0);
}

void unlock_folder(void)
{
    ck_assert(seteuid(getuid()) == 0 && chmod(".", 0755) == 0);
    ck_assert(fchdir(former_folder) == 0 && close(former_folder) == 0);
}

void sleep_for(double seconds)
{
    (void)nanosleep(&(struct timespec){(time_t)seconds, (long)(1e9 * fmod(seconds, 1))}, NULL);
}

int stop_child(pid_t child, int signal)
{
    int status = 0;
    ck_assert(child > 0 && kill(child, signal) == 0 && waitpid(child, &status, 0) == child);
    return WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
}

void use_decimal_comma(const char *folder)
{
    const char *const words[] = {
        "localedef", "-i", "de_DE", "-f", "ISO-8859-1", path_in(folder, "comma"), NULL};
    assert_exits(run_program(words), 0, "");
    ck_assert(setenv("LOCPATH", folder, 1) == 0 && setlocale(LC_NUMERIC, "comma"));
    ck_assert_str_eq(localeconv()->decimal_point, ",");
}
