#include "bench/race.h"

#include "bench/timing.h"

#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <string.h>

#define LEAST_ROUNDS 5
#define ROUNDS_TO_JUDGE 20
#define STEADY 0.01 /* the standard error of a median, over that */

typedef struct spread {
    double median, lower, upper;
} spread;

static spread spread_of(double *values, int count)
{
    const size_t size = (size_t)count;
    gsl_sort(values, 1, size);
    return (spread){gsl_stats_median_from_sorted_data(values, 1, size),
                    gsl_stats_quantile_from_sorted_data(values, 1, size, 0.25),
                    gsl_stats_quantile_from_sorted_data(values, 1, size, 0.75)};
}

static spread ratio_of(const entrant *one, const entrant *rival, int rounds)
{
    double ratios[MOST_ROUNDS];
    for (int round = 0; round < rounds; round++)
        ratios[round] = pow(one->times[round] / rival->times[round], one->as_speed ? -1 : 1);
    return spread_of(ratios, rounds);
}

/* For normal scatter, a median's standard error is 0.93 interquartile ranges over the root of the
 * count. */
static bool is_steady(spread ratio, int rounds)
{
    return 0.93 * (ratio.upper - ratio.lower) / sqrt(rounds) <= STEADY * ratio.median;
}

static bool all_are_steady(const entrant *entrants, int count, int rounds)
{
    for (const entrant *each = entrants; each < entrants + count; each++)
        if (!is_steady(ratio_of(each, &entrants[each->rival], rounds), rounds))
            return false;
    return rounds >= ROUNDS_TO_JUDGE;
}

static void print_entrant(const entrant *one, const entrant *rival, int rounds)
{
    double times[MOST_ROUNDS];
    for (int round = 0; round < rounds; round++)
        times[round] = one->times[round];
    printf("  %-40s %7.2f ns", one->name, spread_of(times, rounds).median);
    if (one != rival) {
        const spread ratio = ratio_of(one, rival, rounds);
        printf(" %6.2f (%.2f to %.2f) times the %s of %s%s", ratio.median, ratio.lower, ratio.upper,
               one->as_speed ? "speed" : "cost", rival->name,
               is_steady(ratio, rounds) ? "" : "; unsteady");
    }
    printf("\n");
}

void race(const char *title, entrant *entrants, int count, double patience)
{
    const double start = seconds();
    int rounds = 0;
    do {
        for (entrant *each = entrants; each < entrants + count; each++)
            each->times[rounds] = each->take_turn(each->self);
        rounds++;
    } while (rounds < LEAST_ROUNDS || (rounds < MOST_ROUNDS && seconds() - start < patience &&
                                       !all_are_steady(entrants, count, rounds)));
    printf("%s, in %d rounds:\n", title, rounds);
    for (const entrant *each = entrants; each < entrants + count; each++)
        print_entrant(each, &entrants[each->rival], rounds);
    (void)fflush(stdout);
}

double time_steps(csrd_fluid *fluid, int steps)
{
    const double particles = (double)csrd_fluid_particle_count(fluid);
    check(csrd_fluid_run(fluid, particles < 1e6 ? 3 : 1, NULL, &error));
    const double start = seconds();
    check(csrd_fluid_run(fluid, steps, NULL, &error));
    return 1e9 * (seconds() - start) / steps / particles;
}

double number_printed(const char *command, const char *label)
{
    char line[256];
    FILE *output = popen(command, "r");
    double number = NAN;
    while (output && fgets(line, sizeof line, output))
        if (strncmp(line, label, strlen(label)) == 0)
            number = strtod(line + strlen(label), NULL);
    if (!output || pclose(output) != 0 || isnan(number)) {
        (void)fprintf(stderr, "This did not run, so try 'make deps bench': %s\n", command);
        exit(EXIT_FAILURE);
    }
    return number;
}

bool has_hoomd(void)
{
    const bool is_there = system("\"${HOOMD_PYTHON:-python3}\" -c 'import hoomd' 2>/dev/null") == 0;
    if (!is_there)
        printf("HOOMD-blue is left out. HOOMD_PYTHON may name a Python that has it.\n");
    return is_there;
}

double run_hoomd(void *scene)
{
    const hoomd_scene *s = scene;
    const int steps = s->side < 40 ? 100 : 20; /* whole periods of its sorting */
    char command[256];
    (void)snprintf(
        command, sizeof command,
        "OMP_NUM_THREADS=1 \"${HOOMD_PYTHON:-python3}\" tests/bench/hoomd_srd.py %d %d %s", s->side,
        steps, s->options);
    return 1e9 * number_printed(command, "Seconds: ") / steps / (10 * pow(s->side, 3));
}

csrd_fluid_options cube_options(int side)
{
    csrd_fluid_options options = csrd_fluid_defaults();
    options.box[0] = options.box[1] = options.box[2] = side;
    options.threads = 1;
    return options;
}

int steps_for(int side)
{
    return side < 40 ? 20 : 2;
}
