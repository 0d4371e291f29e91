/* The figure of a channel's profile, over the steady solution of Stokes' equation. */
#include "output/dataset.h"
#include "output/plot.h"
#include "run/simulation.h"

#include <csrd/statistics.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

enum {
    HEIGHT,
    VALUES, /* each is followed by its error */
    THEORY = VALUES + 8,
    COLUMNS = THEORY + 2
};

static const char *const columns[COLUMNS] = {
    "height",  "velocity_x",    "velocity_x_error", "velocity_y",        "velocity_y_error",
    "density", "density_error", "temperature",      "temperature_error", "theory_x",
    "theory_y"};

/* The flow has reached its steady state to 1% after this many times of its slowest mode. */
#define SETTLING_TIMES 4.6

typedef struct prediction {
    double (*flow)[3]; /* for each layer */
    double viscosity;  /* the even one; NAN if there is no theory */
    bool has_correlations;
} prediction;

static void predict(const simulation *s, prediction *p)
{
    const int64_t layers = s->shared.box[s->plan.channel];
    csrd_theory theory;
    const bool exists =
        csrd_measurement_predict_flow(s->profile, layers, *p->flow, NULL) == CSRD_OK &&
        csrd_fluid_get_theory(s->fluid, &theory, NULL) == CSRD_OK;
    p->viscosity =
        exists ? theory.viscosity_tensor[CSRD_X][s->plan.channel][CSRD_X][s->plan.channel] : NAN;
    p->has_correlations = exists && theory.correlations;
}

static double gap_of(const simulation *s)
{
    return (double)s->shared.box[s->plan.channel] * s->shared.model.cell;
}

static double density_of(const csrd_model *model)
{
    return model->per_cell / pow(model->cell, model->dim);
}

static csrd_status fill_row(const simulation *s, prediction p, int64_t layer, double row[COLUMNS],
                            csrd_error *error)
{
    csrd_bin bins[2];
    if (csrd_measurement_read(s->profile, layer, 1, &bins[0], error) ||
        csrd_measurement_read_errors(s->profile, layer, 1, &bins[1], NULL, error))
        return error->status;
    row[HEIGHT] = bins[0].centre[s->plan.channel];
    for (int k = 0; k < 2; k++) {
        row[VALUES + k] = bins[k].velocity[CSRD_X];
        row[VALUES + 2 + k] = bins[k].velocity[CSRD_Y];
        row[VALUES + 4 + k] = bins[k].density;
        row[VALUES + 6 + k] = bins[k].temperature;
    }
    for (int axis = CSRD_X; axis <= CSRD_Y; axis++)
        row[THEORY + axis] = isnan(p.viscosity) ? NAN : p.flow[layer][axis];
    return CSRD_OK;
}

static int write_points(const simulation *s, prediction p)
{
    const int64_t layers = s->shared.box[s->plan.channel];
    double(*rows)[COLUMNS] = calloc((size_t)layers, sizeof *rows);
    int code = check_allocated(s->context, s->fluid, rows != NULL);
    csrd_error error;
    for (int64_t layer = 0; rows && code == EXIT_OK && layer < layers; layer++)
        if (fill_row(s, p, layer, rows[layer], &error) != CSRD_OK)
            code = report_error(s->context, &error);
    const csrd_fluid_options options = fluid_options_of(s->context, &s->shared);
    const csrd_table table = {layers, COLUMNS, columns, .values = (double *)rows};
    if (code == EXIT_OK &&
        !write_dataset(s->context, &table, &options, s->record.parameters, s->folder, FIGURE_NAME))
        code = EXIT_FAILED;
    free(rows);
    return code;
}

static const char layout[] =
    "set multiplot layout 1, 2 margins 0.1, 0.98, up(0.15), up(0.88) spacing 0.12, 0\n"
    "set key at graph 0.5, 1.02 center bottom horizontal maxrows 1\n"
    "set offsets 0, 0, graph 0.06, graph 0.06\n"
    "set ylabel 'velocity'\n"
    "axes = 'x y'; file = '" FIGURE_NAME ".csv'\n";

static const char curves[] =
    "for [i=1:flows] file using 'height':'theory_'.word(axes, i) with lines linetype i notitle, "
    "\\\n    ";

static const char points[] =
    "for [i=1:flows] file using 'height':(column('velocity_'.word(axes, i))): \\\n"
    "    (column('velocity_'.word(axes, i).'_error')) with yerrorbars linetype i linewidth 1 \\\n"
    "    title '{/:Italic u_'.word(axes, i).'}'\n"
    "set ylabel 'over the model''s value'\n"
    "plot 1 linecolor 'gray60' linewidth 0.8 notitle, \\\n"
    "    file using 'height':(column('density') / n):(column('density_error') / n) \\\n"
    "    with yerrorbars linetype 3 linewidth 1 title 'density', \\\n"
    "    file using 'height':(column('temperature') / kT):(column('temperature_error') / kT) \\\n"
    "    with yerrorbars linetype 4 linewidth 1 title 'temperature'\n";

/* The time of the flow's slowest mode, in steps; NAN if there is no theory. */
static double relaxation_steps(const simulation *s, prediction p)
{
    const csrd_model *model = &s->shared.model;
    return density_of(model) * model->mass * pow(gap_of(s) / CSRD_PI, 2) /
           (p.viscosity * model->dt);
}

static void warn_if_unsettled(const simulation *s, prediction p)
{
    const double steps = SETTLING_TIMES * relaxation_steps(s, p) - (double)s->plan.driven_steps;
    const bool may_flow = s->plan.force != 0 || s->plan.wall_speed != 0 || s->plan.from_step > 0;
    if (may_flow && (double)s->plan.warm_up < steps)
        report_warning(
            s->context,
            "the profile includes the flow's start; a --warm-up of %.0f steps leaves it out",
            ceil(steps));
}

static void warn_of_doubts(const simulation *s)
{
    csrd_doubts doubts = {0};
    (void)csrd_measurement_get_doubts(s->profile, &doubts, NULL);
    if (doubts.too_fast)
        report_warning(s->context,
                       "the flow has %.2g of the thermal speed, and above %g it is compressed; "
                       "lower --force or --wall-speed",
                       doubts.speed, CSRD_FASTEST_FLOW);
    if (doubts.temperature_drifted)
        report_warning(s->context, "the temperature changed by %+.2g%% while the profile was taken",
                       100 * doubts.warming);
}

static bool is_too_short(const simulation *s)
{
    csrd_bin errors, independent;
    return csrd_measurement_read_errors(s->profile, s->shared.box[s->plan.channel] / 2, 1, &errors,
                                        &independent, NULL) != CSRD_OK ||
           independent.velocity[CSRD_X] < CSRD_ENOUGH_SAMPLES;
}

static bool draw(const simulation *s, prediction p, int64_t samples, bool is_short)
{
    const csrd_fluid_options options = fluid_options_of(s->context, &s->shared);
    caption said = caption_of(&options.model, NULL);
    caption_box(&said, &options);
    caption_add(&said,
                "force %g, wall speed %g, thermostat %s, %" PRId64 " steps after %" PRId64 ".",
                s->plan.force, s->plan.wall_speed, s->plan.thermostat ? "on" : "off", samples,
                s->plan.warm_up);
    caption_add(&said, "\\nBars: standard errors%s.   %s.",
                is_short ? ", perhaps too small in so short a run" : "",
                isnan(p.viscosity) ? "No theory describes this fluid at its temperature"
                : p.has_correlations
                    ? "Lines: steady flow without slip, from the theory with correlations"
                    : "Lines: steady flow without slip, from the theory with molecular chaos");
    plot figure;
    if (!plot_open(s->context, &figure, s->folder, FIGURE_NAME, 800, 340, &said))
        return false;
    (void)fprintf(figure.script.stream,
                  "n = %.15e; kT = %.15e; flows = %d\nset xrange [0:%.15e]; "
                  "set xlabel '{/:Italic %c}'\n%splot %s%s",
                  density_of(&options.model), options.model.kT,
                  s->plan.channel == CHANNEL_Z ? 2 : 1, gap_of(s), "xyz"[s->plan.channel], layout,
                  isnan(p.viscosity) ? "" : curves, points);
    return plot_close(s->context, &figure);
}

static int warn_and_draw(const simulation *s, prediction p, int64_t samples)
{
    predict(s, &p);
    warn_if_unsettled(s, p);
    warn_of_doubts(s);
    const bool is_short = is_too_short(s);
    if (is_short)
        report_warning(
            s->context,
            "the run is short beside the flow's memory, so the profile's errors may be too small");
    const int code = write_points(s, p);
    return code != EXIT_OK ? code : draw(s, p, samples, is_short) ? EXIT_OK : EXIT_FAILED;
}

int picture_draw(const simulation *s)
{
    csrd_measurement_options options;
    int64_t samples;
    if (!s->profile || csrd_measurement_get_options(s->profile, &options, NULL) ||
        csrd_measurement_get_samples(s->profile, &samples, NULL) || !options.errors ||
        samples < CSRD_LEAST_SAMPLES)
        return EXIT_OK;
    const prediction p = {.flow = calloc((size_t)s->shared.box[s->plan.channel], sizeof *p.flow)};
    int code = check_allocated(s->context, s->fluid, p.flow != NULL);
    if (p.flow && code == EXIT_OK)
        code = warn_and_draw(s, p, samples);
    free(p.flow);
    return code;
}
