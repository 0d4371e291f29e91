#include "dynamics/potential.h"

#include "base/error.h"

#include <math.h>
#include <stdio.h>

#define LONGEST 1e6    /* cells */
#define SHORTEST 1e-6  /* likewise */
#define STRONGEST 1e12 /* in kT and cells */
#define MOST_ENERGIES (1 << 20)
#define USUAL_CUTOFF 2.5 /* of Lennard-Jones, in its length */
#define NEGLIGIBLE 1e-3  /* kT */
#define HALVINGS 60

/* A sub-step that crosses a jump in force errs in energy to first order, and that heats. So the
 * jump counts as a spring whose thermal force is this many times as large. */
#define WEIGHT_OF_JUMP 4

/* Shapes --------------------------------------------------------------------------------------- */

/* The slope at a table's entry, in energy a step, to second order. */
static double slope_of_entry(const double *energies, int64_t size, int64_t k)
{
    if (k == 0)
        return (4 * energies[1] - 3 * energies[0] - energies[2]) / 2;
    if (k == size - 1)
        return (3 * energies[k] - 4 * energies[k - 1] + energies[k - 2]) / 2;
    return (energies[k + 1] - energies[k - 1]) / 2;
}

/* A cubic Hermite spline, so that the force is continuous and is the slope of the energy. */
static csrd_curve_point table_at(const csrd_potential *p, double r)
{
    const double steps = (double)(p->table_size - 1), per_step = steps / (p->cutoff - p->length);
    const double place = (r - p->length) * per_step;
    const int64_t k = (int64_t)fmax(0, fmin(place, steps - 1));
    const double t = place - (double)k, rise = p->table[k + 1] - p->table[k];
    const double first = slope_of_entry(p->table, p->table_size, k);
    const double last = slope_of_entry(p->table, p->table_size, k + 1);
    const double square = 3 * rise - 2 * first - last, cube = first + last - 2 * rise;
    return (csrd_curve_point){p->table[k] + t * (first + t * (square + t * cube)),
                              (first + t * (2 * square + 3 * t * cube)) * per_step,
                              (2 * square + 6 * t * cube) * per_step * per_step};
}

static csrd_curve_point unshifted_at(const csrd_potential *p, double r)
{
    const double s = p->strength, l = p->length;
    switch (p->form) {
    case CSRD_POTENTIAL_HARMONIC:
        return (csrd_curve_point){s * (r - l) * (r - l) / 2, s * (r - l), s};
    case CSRD_POTENTIAL_FENE: {
        const double slack = 1 - r * r / (l * l);
        return (csrd_curve_point){-s * l * l * log(slack) / 2, s * r / slack,
                                  s * (2 - slack) / (slack * slack)};
    }
    case CSRD_POTENTIAL_SCREENED_COULOMB: {
        const double energy = s * exp(-r / l) / r, decay = 1 / l + 1 / r;
        return (csrd_curve_point){energy, -energy * decay, energy * (decay * decay + 1 / (r * r))};
    }
    case CSRD_POTENTIAL_TABLE:
        return table_at(p, r);
    default: {
        const double square = l * l / (r * r), sixth = square * square * square;
        return (csrd_curve_point){4 * s * sixth * (sixth - 1), 24 * s * sixth * (1 - 2 * sixth) / r,
                                  24 * s * sixth * (26 * sixth - 7) / (r * r)};
    }
    }
}

csrd_curve_point csrd_curve_at(const csrd_curve *curve, double distance)
{
    csrd_curve_point point = unshifted_at(&curve->potential, distance - curve->potential.offset);
    point.energy -= curve->shift;
    return point;
}

double csrd_curve_energy(const csrd_curve *curve, double distance)
{
    if (!(distance >= curve->least && distance <= curve->most))
        return INFINITY;
    return distance > csrd_curve_reach(curve) ? 0 : csrd_curve_at(curve, distance).energy;
}

/* Ranges --------------------------------------------------------------------------------------- */

static bool is_within(const csrd_curve *curve, double distance, csrd_curve_point most)
{
    const csrd_curve_point at = csrd_curve_at(curve, distance);
    return at.energy <= most.energy && fabs(at.slope) <= most.slope &&
           fabs(at.curvature) <= most.curvature;
}

/* A table may have any shape, so it is walked. The other forms only steepen toward their ends. */
static int64_t strides_over(const csrd_curve *curve)
{
    return curve->potential.form == CSRD_POTENTIAL_TABLE ? 2 * curve->potential.table_size : 1;
}

/* How far it stays within limits on the way from its bottom to `end`. */
static double last_within(const csrd_curve *curve, double end, csrd_curve_point most)
{
    const int64_t strides = strides_over(curve);
    double good = curve->bottom, bad = good;
    for (int64_t k = 1; good == bad; k++) {
        if (k > strides)
            return end;
        bad = curve->bottom + (end - curve->bottom) * (double)k / (double)strides;
        good = is_within(curve, bad, most) ? bad : good;
    }
    for (int halving = 0; halving < HALVINGS; halving++) {
        const double middle = (good + bad) / 2;
        *(is_within(curve, middle, most) ? &good : &bad) = middle;
    }
    return good;
}

static csrd_range range_within(const csrd_curve *curve, csrd_curve_point most)
{
    const double end = fmin(curve->most, csrd_curve_reach(curve));
    const double high = last_within(curve, end, most);
    return (csrd_range){last_within(curve, curve->least, most), high == end ? curve->most : high};
}

csrd_range csrd_curve_within_energy(const csrd_curve *curve, double rise)
{
    const double bottom = csrd_curve_at(curve, curve->bottom).energy;
    return range_within(curve, (csrd_curve_point){bottom + rise, INFINITY, INFINITY});
}

csrd_range csrd_curve_within_stiffness(const csrd_curve *curve, double stiffness, double force)
{
    const csrd_curve_point most = {INFINITY, force, stiffness};
    return is_within(curve, curve->bottom, most) ? range_within(curve, most)
                                                 : (csrd_range){INFINITY, 0};
}

/* A slope counts as the spring that has it at an energy of kT. An attraction with no core of its
 * own is as stiff as what stops it. */
static double thermal_stiffness(const csrd_curve *curve, double kT)
{
    const csrd_potential *p = &curve->potential;
    if (p->form == CSRD_POTENTIAL_SCREENED_COULOMB && p->strength <= 0)
        return 0;
    const double end = fmin(curve->most, csrd_curve_reach(curve));
    const csrd_range range = csrd_curve_within_energy(curve, kT);
    const int64_t strides = strides_over(curve);
    double stiffness = 0;
    for (int64_t k = 0; k <= strides; k++) {
        const double share = (double)k / (double)strides;
        const double distance = range.low + (fmin(range.high, end) - range.low) * share;
        const csrd_curve_point at = csrd_curve_at(curve, distance);
        stiffness = fmax(stiffness, fmax(fabs(at.curvature), at.slope * at.slope / (2 * kT)));
    }
    return stiffness;
}

/* Checking ------------------------------------------------------------------------------------- */

static csrd_status check_field(const char *name, const char *field, double value, double least,
                               double most, csrd_error *error)
{
    char whole[64];
    (void)snprintf(whole, sizeof whole, "%s.%s", name, field);
    return csrd_check_real(whole, value, least, most, error);
}

static csrd_status check_form(const csrd_potential *p, bool is_pair, const char *name,
                              csrd_error *error)
{
    const bool binds = p->form == CSRD_POTENTIAL_HARMONIC || p->form == CSRD_POTENTIAL_FENE;
    const bool ends = p->form >= CSRD_POTENTIAL_WCA && p->form < CSRD_POTENTIAL_TABLE;
    if (p->form == CSRD_POTENTIAL_TABLE || (is_pair ? ends : binds))
        return CSRD_OK;
    return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT, "%s must be %s or a table", name,
                     is_pair ? "WCA, Lennard-Jones, screened Coulomb" : "harmonic, FENE");
}

static csrd_status check_table(const csrd_potential *p, const csrd_model *model, const char *name,
                               csrd_error *error)
{
    CSRD_TRY(check_field(name, "table_size", (double)p->table_size, 4, MOST_ENERGIES, error));
    if (!p->table)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT, "%s.table is NULL", name);
    for (int64_t k = 0; k < p->table_size; k++)
        if (!(fabs(p->table[k]) <= STRONGEST * model->kT))
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                             "%s.table[%d] is %g, but must be within ±%g; start the table at a "
                             "greater distance",
                             name, (int)k, p->table[k], STRONGEST * model->kT);
    return check_field(name, "cutoff", p->cutoff, p->length + SHORTEST * model->cell,
                       LONGEST * model->cell, error);
}

static csrd_status check_numbers(const csrd_potential *p, bool is_pair, const csrd_model *model,
                                 const char *name, csrd_error *error)
{
    const double longest = LONGEST * model->cell;
    const bool is_spring = p->form <= CSRD_POTENTIAL_FENE;
    const bool is_coulomb = p->form == CSRD_POTENTIAL_SCREENED_COULOMB;
    const bool may_be_zero = p->form == CSRD_POTENTIAL_HARMONIC || p->form == CSRD_POTENTIAL_TABLE;
    CSRD_TRY(check_field(name, "length", p->length, may_be_zero ? 0 : SHORTEST * model->cell,
                         longest, error));
    CSRD_TRY(check_field(name, "offset", p->offset, 0, is_pair ? longest : 0, error));
    if (p->form == CSRD_POTENTIAL_TABLE)
        return check_table(p, model, name, error);
    const double unit = model->kT * pow(model->cell, is_spring ? -2 : is_coulomb ? 1 : 0);
    CSRD_TRY(check_field(name, "strength", p->strength,
                         is_coulomb ? -STRONGEST * unit : unit / STRONGEST, STRONGEST * unit,
                         error));
    return check_field(name, "cutoff", p->cutoff, 0, p->form > CSRD_POTENTIAL_WCA ? longest : 0,
                       error);
}

static double screened_cutoff(const csrd_potential *p, const csrd_model *model)
{
    double low = SHORTEST * model->cell, high = LONGEST * model->cell;
    for (int halving = 0; halving < HALVINGS; halving++) {
        const double middle = (low + high) / 2;
        *(fabs(unshifted_at(p, middle).energy) > NEGLIGIBLE * model->kT ? &low : &high) = middle;
    }
    return high;
}

static double lowest_entry(const csrd_potential *p)
{
    int64_t lowest = 0;
    for (int64_t k = 1; k < p->table_size; k++)
        lowest = p->table[k] < p->table[lowest] ? k : lowest;
    return p->length + (p->cutoff - p->length) * (double)lowest / (double)(p->table_size - 1);
}

/* Sets the cutoff, and the three distances in r. */
static void find_extent(const csrd_potential *p, const csrd_model *model, csrd_curve *curve)
{
    const double well = p->length * pow(2, 1.0 / 6);
    curve->cutoff = p->cutoff;
    curve->least = SHORTEST * model->cell;
    curve->most = LONGEST * model->cell;
    if (p->form == CSRD_POTENTIAL_TABLE) {
        curve->least = p->length;
        curve->most = p->cutoff;
        curve->bottom = lowest_entry(p);
    } else if (p->form <= CSRD_POTENTIAL_FENE) {
        curve->cutoff = INFINITY;
        curve->least = 0;
        curve->most = p->form == CSRD_POTENTIAL_FENE ? p->length * (1 - 0x1p-40) : curve->most;
        curve->bottom = p->form == CSRD_POTENTIAL_FENE ? 0 : p->length;
    } else if (p->form == CSRD_POTENTIAL_SCREENED_COULOMB) {
        curve->bottom = curve->cutoff = p->cutoff > 0 ? p->cutoff : screened_cutoff(p, model);
    } else {
        const double usual = p->form == CSRD_POTENTIAL_WCA ? well : USUAL_CUTOFF * p->length;
        curve->cutoff = p->cutoff > 0 ? p->cutoff : usual;
        curve->bottom = fmin(well, curve->cutoff);
    }
}

csrd_status csrd_curve_make(const csrd_potential *potential, bool is_pair, const csrd_model *model,
                            const char *name, csrd_curve *curve, csrd_error *error)
{
    CSRD_CHECK_RESERVED(potential, error);
    CSRD_TRY(check_form(potential, is_pair, name, error));
    CSRD_TRY(check_numbers(potential, is_pair, model, name, error));
    *curve = (csrd_curve){.potential = *potential};
    find_extent(potential, model, curve);
    curve->least += potential->offset;
    curve->bottom += potential->offset;
    const csrd_curve_point end =
        is_pair ? unshifted_at(potential, curve->cutoff) : (csrd_curve_point){0};
    const double jump = WEIGHT_OF_JUMP * end.slope;
    curve->most = is_pair ? INFINITY : curve->most;
    curve->shift = end.energy;
    curve->stiffness = fmax(thermal_stiffness(curve, model->kT), jump * jump / model->kT);
    return CSRD_OK;
}
