#include "output/plot.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define PNG_SCALE 3
#define LINE_HEIGHT 17
#define CAPTION_MARGIN 12
#define NOT_FOUND 127 /* the shell's exit code for a missing program */

static const char style[] =
    "set datafile separator ','\n"
    "set minussign\n"
    "set border linewidth 0.8\n"
    "set tics in scale 0.8, 0.4\n"
    "set key Left reverse samplen 2 spacing 1.15\n"
    "set errorbars 0.6\n"
    "set linetype 1 linecolor rgb '#0072b2' linewidth 1.6 pointtype 7 pointsize 0.7\n"
    "set linetype 2 linecolor rgb '#d55e00' linewidth 1.6 pointtype 5 pointsize 0.7\n"
    "set linetype 3 linecolor rgb '#009e73' linewidth 1.6 pointtype 9 pointsize 0.8\n"
    "set linetype 4 linecolor rgb '#cc79a7' linewidth 1.6 pointtype 13 pointsize 0.8\n"
    "set linetype 5 linecolor rgb '#e69f00' linewidth 1.6 pointtype 11 pointsize 0.8\n"
    "set linetype 6 linecolor rgb '#56b4e9' linewidth 1.6 pointtype 15 pointsize 0.7\n"
    "set palette defined (0 '#440154', 1 '#472d7b', 2 '#3b528b', 3 '#2c728e', 4 '#21918c', \\\n"
    "    5 '#28ae80', 6 '#5ec962', 7 '#addc30', 8 '#fde725')\n\n";

bool plot_open(const command_context *context, plot *figure, const char *folder, const char *name,
               int width, int height, const caption *said)
{
    const int above = height;
    height += LINE_HEIGHT + CAPTION_MARGIN;
    for (const char *line = said->text; (line = strstr(line, "\\n")); line++)
        height += LINE_HEIGHT;
    figure->said = *said;
    figure->folder = folder;
    (void)snprintf(figure->name, sizeof figure->name, "%s", name);
    (void)snprintf(figure->script_name, sizeof figure->script_name, "%s.gp", name);
    if (!output_open(context, &figure->script, folder, figure->script_name))
        return false;
    FILE *script = figure->script.stream;
    (void)fprintf(script,
                  "# Written by csrd %s. Run it in this folder, with -e svg=1 for the SVG.\n"
                  "set encoding utf8\n"
                  "if (exists('svg')) {\n"
                  "    set terminal svg size %d, %d font 'DejaVu Sans,13' background 'white'\n"
                  "    if (!exists('piped')) { set output '%s.svg' }\n",
                  csrd_version(), width, height, name);
    (void)fprintf(script,
                  "} else {\n"
                  "    set terminal pngcairo size %d, %d font 'DejaVu Sans,9.5' \\\n"
                  "        fontscale %d linewidth %d pointscale %d dashlength 1\n"
                  "    if (!exists('piped')) { set output '%s.png' }\n"
                  "}\n%s",
                  PNG_SCALE * width, PNG_SCALE * height, PNG_SCALE, PNG_SCALE, PNG_SCALE, name,
                  style);
    (void)fprintf(script, "up(y) = (%d + %d * y) / %d.0; caption_top = up(0) - %d / %d.0\n",
                  height - above, above, height, LINE_HEIGHT / 2 + 2, height);
    return true;
}

/* Returns the process, or -1. Its picture goes to the descriptor `sink`. */
static pid_t start_gnuplot(const plot *figure, const char *kind, int sink)
{
    char settings[32];
    (void)snprintf(settings, sizeof settings, "piped=1; %s=1", kind);
    const pid_t child = fork();
    if (child != 0)
        return child;
    const int nothing = open("/dev/null", O_RDONLY);
    if (nothing < 0 || dup2(nothing, STDIN_FILENO) < 0 || dup2(sink, STDOUT_FILENO) < 0 ||
        chdir(figure->folder) != 0)
        _exit(EXIT_FAILED);
    /* -d keeps the user's own settings out of the figure. */
    execlp("gnuplot", "gnuplot", "-d", "-e", settings, figure->script_name, (char *)NULL);
    _exit(NOT_FOUND);
}

/* Returns gnuplot's exit code, or -1. */
static int wait_for(pid_t child)
{
    int status = 0;
    while (child > 0 && waitpid(child, &status, 0) < 0)
        if (errno != EINTR)
            return -1;
    return child > 0 && WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

/* gnuplot does not notice a write that fails, so its picture comes through a pipe. */
static csrd_status run_gnuplot(const plot *figure, const char *kind, const csrd_draft *draft,
                               int *code, csrd_error *error)
{
    int ends[2];
    if (pipe(ends) != 0)
        return csrd_file_failure("draw", draft->path, error);
    const pid_t child = start_gnuplot(figure, kind, ends[1]);
    (void)close(ends[1]);
    csrd_status status = CSRD_OK;
    char block[BUFSIZ];
    for (ssize_t now, done = 0; (now = read(ends[0], block, sizeof block)) > 0; done += now)
        status = status ? status : csrd_draft_write(draft, done, block, now, error);
    (void)close(ends[0]);
    *code = wait_for(child);
    if (*code != 0)
        return CSRD_FAIL(error, CSRD_ERROR_FILE, "gnuplot could not draw '%.400s'",
                         figure->script.path);
    return status;
}

static csrd_status draw_kind(const plot *figure, const char *kind, int *code, csrd_error *error)
{
    char path[PATH_MAX + sizeof figure->name + sizeof "/.png"];
    (void)snprintf(path, sizeof path, "%s/%s.%s", figure->folder, figure->name, kind);
    csrd_draft draft;
    const csrd_status status = csrd_draft_open(&draft, NULL, path, error);
    return csrd_draft_finish(
        &draft, status ? status : run_gnuplot(figure, kind, &draft, code, error), error);
}

static bool draw(const command_context *context, const plot *figure)
{
    int code = 0;
    csrd_error error;
    if (!draw_kind(figure, "png", &code, &error) && !draw_kind(figure, "svg", &code, &error))
        return true;
    if (code != NOT_FOUND)
        return !report_failure(context, "%s", error.message);
    report_warning(context, "gnuplot is not installed, so '%s' is written but not drawn",
                   figure->script.path);
    return true;
}

bool plot_close(const command_context *context, plot *figure)
{
    (void)fprintf(
        figure->script.stream,
        "\nreset; unset border; unset tics; unset key\n"
        "set label \"%s\" at screen 0.5, caption_top center noenhanced textcolor 'gray30'\n"
        "plot [0:1][0:1] 2\nunset multiplot\n",
        figure->said.text);
    return output_close(context, &figure->script) &&
           root_says(context, !context->is_root || draw(context, figure));
}
