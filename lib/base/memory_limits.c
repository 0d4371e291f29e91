#define _DARWIN_C_SOURCE /* for _SC_PHYS_PAGES */

#include "base/memory_limits.h"

#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#if defined __GLIBC__ && __GLIBC__ * 100 + __GLIBC_MINOR__ >= 233
#include <malloc.h>
#define FREED_BUT_KEPT ((double)mallinfo2().fordblks)
#else
#define FREED_BUT_KEPT 0.0
#endif

#define KIB 1024.0
#define MACHINE 1 /* as an owner */

/* Where this process is in the tree of one version of cgroups. */
typedef struct cgroup {
    int version;
    char name[PATH_MAX];   /* from the top of the tree */
    char folder[PATH_MAX]; /* its files */
    size_t top;            /* the length of the part of `folder` that is the mount point */
} cgroup;

static FILE *open_in(const char *folder, const char *name)
{
    char path[PATH_MAX];
    return snprintf(path, sizeof path, "%s/%s", folder, name) < PATH_MAX ? fopen(path, "re") : NULL;
}

/* The number on the first line that starts with `label`. Words such as "max" count as absent. */
static double read_number(const char *folder, const char *name, const char *label, double if_absent)
{
    FILE *file = open_in(folder, name);
    if (!file)
        return if_absent;
    char line[256], *end;
    bool is_found = false;
    while (!is_found && fgets(line, sizeof line, file))
        is_found = strncmp(line, label, strlen(label)) == 0;
    (void)fclose(file);
    if (!is_found)
        return if_absent;
    const double number = (double)strtoull(line + strlen(label), &end, 10);
    return end > line + strlen(label) ? number : if_absent;
}

static bool lists_memory(const char *words)
{
    char padded[260];
    (void)snprintf(padded, sizeof padded, ",%s,", words);
    return strstr(padded, ",memory,");
}

/* A line of /proc/self/cgroup is "number:controllers:name", with no controllers in version 2. */
static bool take_name(char *line, const char *root, cgroup *group)
{
    (void)root;
    char *controllers = strchr(line, ':'), *name = controllers ? strchr(++controllers, ':') : NULL;
    if (!name)
        return false;
    *name++ = 0;
    return (group->version == 2 ? !*controllers : lists_memory(controllers)) &&
           snprintf(group->name, PATH_MAX, "%s", name) < PATH_MAX;
}

/* In /proc/self/mountinfo a space is \040, and a backslash, which systemd puts in names, is \134.
 */
static void undo_octal_escapes(char *text)
{
    for (const char *from = text; (*text = *from++); text++)
        if (*text == '\\' && strspn(from, "01234567") >= 3) {
            *text = (char)((from[0] - '0') * 64 + (from[1] - '0') * 8 + (from[2] - '0'));
            from += 3;
        }
}

/* A line of /proc/self/mountinfo is "id parent device subtree point ... - type source options". A
 * container mounts only its own subtree. */
static bool take_folder(char *line, const char *root, cgroup *group)
{
    char subtree[1024], point[1024], type[16], options[256];
    const char *rest = strstr(line, " - ");
    if (!rest || sscanf(line, "%*s %*s %*s %1023s %1023s", subtree, point) != 2 ||
        sscanf(rest, " - %15s %*s %255s", type, options) != 2 ||
        strcmp(type, group->version == 2 ? "cgroup2" : "cgroup") != 0 ||
        (group->version == 1 && !lists_memory(options)))
        return false;
    undo_octal_escapes(subtree);
    undo_octal_escapes(point);
    const size_t hidden = strcmp(subtree, "/") == 0 ? 0 : strlen(subtree);
    const char *below = group->name + hidden;
    if (strncmp(group->name, subtree, hidden) != 0 || (*below && *below != '/') ||
        strstr(below, "/.."))
        return false;
    if (strcmp(below, "/") == 0)
        below = "";
    group->top = strlen(root) + strlen(point);
    return snprintf(group->folder, PATH_MAX, "%s%s%s", root, point, below) < PATH_MAX;
}

static bool find_line(const char *root, const char *name,
                      bool (*take)(char *line, const char *root, cgroup *group), cgroup *group)
{
    FILE *file = open_in(root, name);
    if (!file)
        return false;
    char *line = NULL;
    size_t room = 0;
    bool is_found = false;
    while (!is_found && getline(&line, &room, file) > 0) {
        line[strcspn(line, "\n")] = 0;
        is_found = take(line, root, group);
    }
    free(line);
    (void)fclose(file);
    return is_found;
}

/* Also lowers `swap` to what the cgroups below this one may use. */
static double read_limit(const char *folder, int version, bool is_own, double *swap)
{
    if (version == 2) {
        *swap = fmin(*swap, read_number(folder, "memory.swap.max", "", INFINITY));
        return read_number(folder, "memory.max", "", INFINITY) + *swap;
    }
    if (!is_own && read_number(folder, "memory.use_hierarchy", "", 1) == 0)
        return INFINITY;
    return fmin(read_number(folder, "memory.limit_in_bytes", "", INFINITY) + *swap,
                read_number(folder, "memory.memsw.limit_in_bytes", "", INFINITY));
}

static void add_cgroup(csrd_memory_limits *limits, const char *folder, size_t top, double bytes)
{
    struct stat identity;
    if (bytes >= limits->shared[0].bytes || limits->count == CSRD_MOST_LIMITS ||
        stat(folder, &identity) != 0)
        return;
    csrd_shared_limit *limit = &limits->shared[limits->count++];
    limit->owner = ((uint64_t)identity.st_dev << 40) + (uint64_t)identity.st_ino + MACHINE + 1;
    limit->bytes = bytes;
    (void)snprintf(limit->name, sizeof limit->name, "the cgroup '%.80s'",
                   folder[top] ? folder + top : "/");
}

/* A batch scheduler sets its limit on the job or the job step, some levels above the process's own
 * cgroup. */
static void add_cgroups(csrd_memory_limits *limits, const char *root, int version, double swap)
{
    cgroup group = {.version = version};
    if (!find_line(root, "proc/self/cgroup", take_name, &group) ||
        !find_line(root, "proc/self/mountinfo", take_folder, &group))
        return;
    for (char *end = group.folder + group.top;; end += 1 + strcspn(end + 1, "/")) {
        const bool is_own = !*end;
        *end = 0;
        add_cgroup(limits, group.folder, group.top,
                   read_limit(group.folder, version, is_own, &swap));
        if (is_own)
            return;
        *end = '/';
    }
}

static double physical_memory(const char *root)
{
    const double told = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    return KIB * read_number(root, "proc/meminfo", "MemTotal:", told > 0 ? told / KIB : INFINITY);
}

/* Pages of files do not count as touched, because the system can take them back. */
static csrd_bytes held_now(const char *root)
{
    const double touched = KIB * read_number(root, "proc/self/status", "RssAnon:", 0);
    const double mapped = KIB * read_number(root, "proc/self/status", "VmSize:", 0);
    const double reusable = FREED_BUT_KEPT;
    return (csrd_bytes){fmax(0, touched - reusable), fmax(0, mapped - reusable)};
}

void csrd_memory_limits_read(const char *root, csrd_memory_limits *limits)
{
    const double swap = KIB * read_number(root, "proc/meminfo", "SwapTotal:", 0);
    struct rlimit space;
    const bool is_limited = getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur != RLIM_INFINITY;
    *limits =
        (csrd_memory_limits){.held = held_now(root),
                             .address_space = is_limited ? (double)space.rlim_cur : INFINITY,
                             .count = 1,
                             .shared = {{MACHINE, physical_memory(root) + swap, "this machine"}}};
    for (int version = 1; version <= 2; version++)
        add_cgroups(limits, root, version, swap);
}
