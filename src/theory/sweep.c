#include "theory/sweep.h"

#include "cli/parse.h"
#include "for_command.h"
#include "output/plot.h"
#include "output/progress.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* The swept value, the quantities, and whether the row has correlations. */
#define ROW_LENGTH (1 + QUANTITIES + 1)

/* In the order of SWEEP_PARAMETERS. Angles have a usual range; the others start around their value.
 */
static const struct parameter {
    const char *option, *column, *label;
    size_t offset;
    bool is_angle;
    double from;
} parameters[] = {
    {"--omega", "omega", "{/:Italic ω}" KEPT_SPACE "(rad)", offsetof(csrd_model, omega), true,
     CSRD_PI / 6},
    {"--theta", "theta", "{/:Italic θ}" KEPT_SPACE "(rad)", offsetof(csrd_model, theta), true,
     -CSRD_PI},
    {"--per-cell", "per_cell", "{/:Italic λ}", offsetof(csrd_model, per_cell), false, 0},
    {"--dt", "dt", "Δ{/:Italic t}", offsetof(csrd_model, dt), false, 0},
    {"--kT", "kT", "{/:Italic kT}", offsetof(csrd_model, kT), false, 0},
    {"--mass", "mass", "{/:Italic m}", offsetof(csrd_model, mass), false, 0},
    {"--cell", "cell", "{/:Italic l}", offsetof(csrd_model, cell), false, 0},
};

typedef struct sweep {
    const struct parameter *parameter;
    const csrd_theory_options *variant;
    int64_t corrected, uncorrected; /* the rows with correlations, and those without */
    csrd_model model;
    double from, to;
    int64_t points;
    bool is_log;
    double (*rows)[ROW_LENGTH]; /* kept, because only the closed forms are quick */
} sweep;

static double *swept_field(const sweep *s, csrd_model *model)
{
    return (double *)((char *)model + s->parameter->offset);
}

static csrd_model model_with(const sweep *s, double value)
{
    csrd_model model = s->model;
    *swept_field(s, &model) = value;
    return model;
}

static double value_at(const sweep *s, int64_t point)
{
    if (point == s->points - 1)
        return s->to;
    double share = (double)point / (double)(s->points - 1);
    return s->is_log ? s->from * pow(s->to / s->from, share) : s->from + (s->to - s->from) * share;
}

static int read_end(const command_context *context, const sweep *s, const char *name,
                    const char *text, double *end)
{
    const char *fault =
        !text ? NULL : (s->parameter->is_angle ? parse_angle : parse_real)(text, end);
    if (fault)
        return report_usage(context, "%s is '%s', but %s", name, text, fault);
    if (s->is_log && *end <= 0)
        return report_usage(context, "%s is %g, but must be positive on a log scale", name, *end);
    csrd_model model = model_with(s, *end);
    csrd_theory theory;
    csrd_error error;
    if (csrd_theory_predict(&model, s->variant, &theory, &error) == CSRD_ERROR_ARGUMENT)
        return report_usage(context, "at %s, %s", name, error.message);
    return EXIT_OK;
}

static int read_range(const command_context *context, const sweep_options *options, sweep *s)
{
    const struct parameter *parameter = s->parameter;
    if (was_given(context, parameter->option))
        return report_usage(context, "%s is being swept; set its range with --from and --to",
                            parameter->option);
    if (parameter->is_angle && csrd_is_andersen(s->model.collision))
        return report_usage(context, "--sweep is %s, but the %s collision has no angles",
                            parameter->column, csrd_collision_name(s->model.collision));
    double usual = *swept_field(s, &s->model);
    s->from = parameter->is_angle ? parameter->from : usual / 5;
    s->to = parameter->is_angle ? CSRD_PI : usual * 10;
    s->is_log = options->scale < 0 ? !parameter->is_angle : options->scale == 1;
    if (read_end(context, s, "--from", options->from, &s->from) != EXIT_OK ||
        read_end(context, s, "--to", options->to, &s->to) != EXIT_OK)
        return EXIT_USAGE;
    if (s->from == s->to)
        return report_usage(context, "--from and --to are both %g, but must differ", s->from);
    return EXIT_OK;
}

static void fill_row(double row[ROW_LENGTH], const csrd_model *model, const csrd_theory *theory)
{
    for (int q = 0; q < QUANTITIES; q++)
        row[1 + q] = theory ? quantity_value(q, theory, model) : NAN;
    row[ROW_LENGTH - 1] = theory ? (double)theory->correlations : NAN;
}

/* Fills the rows. Warns of doubtful points, and fails if no point has an answer. */
static int tabulate(const command_context *context, sweep *s)
{
    int64_t frozen = 0, short_paths = 0, doubtful = 0;
    const char *doubt = NULL;
    double first_doubt = 0, last_doubt = 0;
    csrd_error error;
    progress_bar bar = progress_begin(context, "sweeping");
    for (int64_t point = 0; point < s->points; point++) {
        s->rows[point][0] = value_at(s, point);
        csrd_model model = model_with(s, s->rows[point][0]);
        csrd_theory theory;
        const bool relaxes = csrd_theory_predict(&model, s->variant, &theory, &error) == CSRD_OK;
        fill_row(s->rows[point], &model, relaxes ? &theory : NULL);
        frozen += !relaxes;
        short_paths += relaxes && !theory.molecular_chaos && !theory.correlations;
        s->corrected += relaxes && theory.correlations;
        s->uncorrected += relaxes && !theory.correlations;
        if (relaxes && theory_doubt(&theory)) {
            doubt = theory_doubt(&theory);
            last_doubt = s->rows[point][0];
            first_doubt = doubtful++ > 0 ? first_doubt : last_doubt;
        }
        progress_show(&bar, (double)(point + 1) / (double)s->points);
    }
    progress_erase();
    if (frozen == s->points)
        return report_error(context, &error);
    if (frozen > 0)
        report_warning(context, "%" PRId64 " of the rows are left empty: %s", frozen,
                       error.message);
    if (short_paths > 0)
        report_warning(context,
                       "at %" PRId64 " of the points the mean free path is under %g cells, where "
                       "molecular chaos cannot be trusted: %s",
                       short_paths, CSRD_MOLECULAR_CHAOS_PATH,
                       way_to_correlations(&s->model, s->variant));
    if (doubtful > 0)
        report_warning(context, "at %" PRId64 " of the points, from %g to %g, %s", doubtful,
                       first_doubt, last_doubt, doubt);
    return EXIT_OK;
}

/* A number that is not finite leaves an empty cell. */
static void write_csv_row(FILE *stream, const double *values, int count)
{
    for (int i = 0; i < count; i++)
        (void)fprintf(stream, "%s%c", csrd_numeral_of_real(values[i], "").text,
                      i + 1 < count ? ',' : '\n');
}

static void write_rows(FILE *stream, const sweep *s)
{
    (void)fputs(s->parameter->column, stream);
    for (int q = 0; q < QUANTITIES; q++)
        (void)fprintf(stream, ",%s", quantity_name(q));
    (void)fputs(",correlations\n", stream);
    for (int64_t point = 0; point < s->points; point++)
        write_csv_row(stream, s->rows[point], ROW_LENGTH);
}

static void write_record(FILE *stream, const sweep *s)
{
    csrd_model model = model_with(s, NAN);
    json_object json = json_begin(stream);
    json_model(&json, &model);
    csrd_theory_options used = *s->variant;
    used.correlations = s->corrected > 0;
    json_variant(&json, &model, &used);
    json_string(&json, "sweep", s->parameter->column);
    json_number(&json, "from", s->from);
    json_number(&json, "to", s->to);
    json_integer(&json, "points", s->points);
    json_string(&json, "scale", s->is_log ? "log" : "linear");
    json_end(&json);
}

/* An Andersen fluid has neither a conductivity nor odd parts to draw. */
#define ANDERSEN_PANELS                                                                            \
    "set style data lines\n"                                                                       \
    "unset key\n"                                                                                  \
    "set multiplot layout 2, 1 margins 0.11, 0.98, up(0.09), up(0.94) spacing 0.12, 0.15\n"        \
    "set ylabel 'diffusivity" KEPT_SPACE "{/:Italic D}'\n"                                         \
    "plot 'sweep.csv' using swept:'diffusion_even'\n"                                              \
    "set ylabel 'shear viscosity" KEPT_SPACE "{/:Italic η}'\n"                                    \
    "plot 'sweep.csv' using swept:'viscosity_even'\n"

static void write_panels(FILE *script, const sweep *s)
{
    (void)fprintf(
        script,
        "swept = '%s'\nsolid = %d\nheat = %d\nset xlabel '%s'\nset xrange [%.17g:%.17g]\n%s",
        s->parameter->column, s->model.dim == 3, !s->variant->thermostat, s->parameter->label,
        s->from, s->to, s->is_log ? "set logscale x\n" : "");
    if (csrd_is_andersen(s->model.collision)) {
        (void)fputs(ANDERSEN_PANELS, script);
        return;
    }
    (void)fputs(
        "set xzeroaxis linetype 1 linecolor rgb 'gray70' linewidth 0.6\n"
        "set key at graph 0.5, 1.02 center bottom horizontal maxrows 1 samplen 1 width -2\n"
        "set style data lines\n"
        "set multiplot layout 2, 2 margins 0.11, 0.98, up(0.09), up(0.94) spacing 0.12, 0.15\n"
        "parts = 'even odd parallel'\n"
        "if (heat) {\n"
        "    set ylabel 'conductivity" KEPT_SPACE "{/:Italic κ}'\n"
        "    plot for [i=1:2+solid] 'sweep.csv' using swept:'kappa_'.word(parts, i) title "
        "word(parts, i)\n"
        "} else {\n"
        "    set ylabel 'Schmidt number'; plot 'sweep.csv' using swept:'schmidt' notitle\n"
        "}\n"
        "set ylabel 'diffusivity" KEPT_SPACE "{/:Italic D}'\n"
        "plot for [i=1:2+solid] 'sweep.csv' using swept:'diffusion_'.word(parts, i) title "
        "word(parts, i)\n"
        "set ylabel 'shear viscosity" KEPT_SPACE "{/:Italic η}'\n"
        "set key width 1\n"
        "plot for [i=1:2] 'sweep.csv' using swept:'viscosity_'.word(parts, i) title word(parts, "
        "i)\n"
        "set ylabel 'odd / even'\n"
        "set key width 2\n"
        "ratio(name) = column(name.'_odd') / column(name.'_even')\n"
        "names = 'kappa diffusion viscosity'; symbols = 'κ D η'\n"
        "plot for [i=2-heat:3] 'sweep.csv' using swept:(ratio(word(names, i))) linetype 3 + i \\\n"
        "    title '{/:Italic '.word(symbols, i).'}'\n",
        script);
}

static bool write_files(const command_context *context, const sweep *s, const char *folder)
{
    output_file file;
    if (!make_folder(context, folder) || !output_open(context, &file, folder, "sweep.csv"))
        return false;
    write_rows(file.stream, s);
    if (!output_close(context, &file) || !output_open(context, &file, folder, "sweep.json"))
        return false;
    write_record(file.stream, s);
    caption said = caption_of(&s->model, s->parameter->column);
    caption_add(&said, "\\nTheory with %s%s%s%s",
                s->corrected == 0     ? "molecular chaos"
                : s->uncorrected == 0 ? "correlations"
                                      : "correlations where they can be had",
                s->variant->thermostat ? ", under a thermostat" : "",
                s->variant->large_lambda ? ", for large λ" : "",
                s->variant->printed_appendix ? ", as printed" : "");
    for (int axis = 0; s->corrected > 0 && s->variant->box[0] > 0 && axis < s->model.dim; axis++)
        caption_add(&said, "%s%" PRId64, axis ? " × " : ", in a box of ", s->variant->box[axis]);
    plot figure;
    if (!output_close(context, &file) ||
        !plot_open(context, &figure, folder, "sweep", 760, 600, &said))
        return false;
    write_panels(figure.script.stream, s);
    return plot_close(context, &figure);
}

static int report(const command_context *context, const sweep *s, const char *folder, bool as_json)
{
    if (!folder)
        write_rows(stdout, s);
    else if (!write_files(context, s, folder))
        return EXIT_FAILED;
    else if (as_json)
        write_record(stdout, s);
    else
        printf("Wrote %" PRId64 " points to %s/sweep.csv\n", s->points, folder);
    return EXIT_OK;
}

int run_sweep(const command_context *context, const shared_options *shared,
              const csrd_theory_options *variant, const sweep_options *options)
{
    if (shared->json && !options->folder)
        return report_usage(context, "a sweep prints CSV, so --json needs --out as well");
    sweep s = {.parameter = &parameters[options->parameter],
               .variant = variant,
               .model = shared->model,
               .points = options->points};
    int code = read_range(context, options, &s);
    if (code != EXIT_OK)
        return code;
    s.rows = calloc((size_t)s.points, sizeof *s.rows);
    if (!s.rows)
        return report_failure(context, "out of memory for the sweep");
    code = tabulate(context, &s);
    if (code == EXIT_OK)
        code = report(context, &s, options->folder, shared->json);
    free(s.rows);
    return code;
}
