/* The heights below which a solid pins cells, and their turn. */
#include "theory/pin_design.h"

#include "base/model.h"
#include "theory/strain_turn.h"

/* A higher cell would not be cut by a wall along the cells. */
#define GREATEST_PINNED_HEIGHT 0.5
#define GREATEST_TURNED_HEIGHT 0.4375 /* which leaves room for other normals */
#define HEIGHT_STEP 0.125
#define LONGEST_TIGHT_PATH 0.25 /* beyond it the fluid is a gas in any narrow pore */
#define HALVINGS 8
#define SLIP_TOLERANCE 5e-4

static void pin_below(double height, csrd_flat_surface *surface)
{
    for (int number = 0; number < CSRD_LAYERS; number++)
        surface->pinned[number] =
            csrd_clamp((height - csrd_layer_height(number)) / CSRD_LAYER_THICKNESS + 0.5, 0, 1);
}

static double slip_at(const csrd_half_space *space, csrd_flat_surface *surface, double height)
{
    pin_below(height, surface);
    return creal(csrd_half_space_slip(space, surface));
}

/* The height at which the flow does not slip. In a gas there may be none, and the one that leaves
 * the least slip is taken. */
static double find_height(const csrd_half_space *space, csrd_flat_surface surface)
{
    double low = CSRD_LEAST_PINNED_HEIGHT, at_low = slip_at(space, &surface, low);
    double best = low, least = fabs(at_low);
    while (low < GREATEST_PINNED_HEIGHT) {
        const double high = low + HEIGHT_STEP, at_high = slip_at(space, &surface, high);
        if (at_low > 0 && at_high <= 0) {
            const double near = csrd_secant(low, at_low, high, at_high);
            const double left = slip_at(space, &surface, near);
            return left > 0 ? csrd_secant(near, left, high, at_high)
                            : csrd_secant(low, at_low, near, left);
        }
        best = fabs(at_high) < least ? high : best;
        least = fmin(least, fabs(at_high));
        low = high;
        at_low = at_high;
    }
    return best;
}

/* Sets the loss at which the flow slips neither way, if there is one. A slip length is nearly
 * linear in the inverse of the loss. */
static bool find_loss(const csrd_half_space *space, csrd_flat_surface *surface)
{
    double complex inverse = 1 / surface->loss, step = -inverse / 8, before = 0;
    for (int trial = 0; trial < 8; trial++, inverse += step) {
        surface->loss = 1 / inverse;
        const double complex slip = csrd_half_space_slip(space, surface);
        if (cabs(slip) < SLIP_TOLERANCE)
            return true;
        if (slip == before)
            break;
        step *= trial > 0 ? slip / (before - slip) : 1;
        before = slip;
        if (!(creal(inverse + step) > 0))
            break;
    }
    return false;
}

/* The flows that fix a mean loss: over a surface normal to z, and along y and z over one normal to
 * x. 2D has the first alone, normal to x. */
typedef struct design {
    const csrd_bulk *bulk;
    csrd_reflection reflection;
    csrd_half_space *spaces;
} design;

typedef struct turned {
    csrd_pin_turn turn;
    csrd_axial loss;
    double leak;
} turned;

/* The turn's own axis takes the place of z. */
static csrd_flat_surface strain_surface_over(const design *d, csrd_flat_flow flow, const turned *t)
{
    const csrd_model *model = &d->bulk->model;
    const csrd_pin_turn turn = csrd_turn_with_loss(t->loss);
    double axis[3];
    const double odd =
        csrd_find_turn_axis(&turn, flow.normal, axis) * turn.sine[0] * turn.cosine[0];
    const csrd_axial loss = {creal(t->loss.plane) - I * odd, 2 * turn.mirrored};
    flow.normal[CSRD_Z] = csrd_dot(axis, flow.normal);
    return (csrd_flat_surface){d->reflection, .loss = csrd_part_along(&flow, model->dim, loss),
                               .stress_loss =
                                   csrd_stress_along(&flow, model, csrd_stress_loss_about_z(loss))};
}

static csrd_flat_surface surface_over(const design *d, const csrd_half_space *space,
                                      const turned *t)
{
    const csrd_model *model = &d->bulk->model;
    if (space->cells.pins_mean_alone)
        return strain_surface_over(d, space->cells.flow, t);
    if (!t->turn.applies)
        return csrd_unturned_surface(space, d->reflection);
    return (csrd_flat_surface){
        d->reflection, .loss = csrd_part_along(&space->cells.flow, model->dim, t->loss),
        .stress_loss = csrd_stress_along(&space->cells.flow, model, t->turn.stress_loss)};
}

/* Replaces a turn by one with which no flow would slip, if the stress lost what it does under the
 * old one. */
static bool refine_turn(const design *d, double height, turned *t)
{
    const csrd_model *model = &d->bulk->model;
    const csrd_axial own = csrd_pinned_loss(model);
    csrd_flat_surface surface;
    double complex losses[3] = {1, 1, 1};
    for (int k = model->dim == 3 && model->theta != 0 ? 2 : 0; k >= 0; k--) {
        surface = surface_over(d, &d->spaces[k], t);
        pin_below(height, &surface);
        if (!find_loss(&d->spaces[k], &surface))
            return false;
        losses[k] = surface.loss;
    }
    t->leak = csrd_half_space_leak(&d->spaces[0], &surface);
    t->loss = model->dim == 3
                  ? (csrd_axial){losses[0], creal(losses[0]) * creal(losses[2] / losses[1])}
                  : (csrd_axial){own.plane * (losses[0] / d->spaces[0].cells.loss), 0};
    return csrd_find_turn(model, t->loss, &t->turn);
}

/* Finds the turn with which no flow slips, if cells are pinned below `height` over the first. It
 * starts from a `guess`, whose stress matters only a little. */
static bool find_turn(const design *d, double height, const turned *guess, turned *found)
{
    *found = *guess;
    for (int pass = 0; pass < 2; pass++)
        if (!refine_turn(d, height, found))
            return false;
    return true;
}

/* A thinner layer that is pinned harder leaks less, so this takes the height at which narrow pores
 * come out right too, or as near to it as a turn exists. */
static void find_tight_turn(const design *d, turned *best)
{
    double low = CSRD_LEAST_PINNED_HEIGHT, high = GREATEST_TURNED_HEIGHT;
    for (int halving = 0; halving < HALVINGS; halving++) {
        const double middle = (low + high) / 2;
        turned trial;
        const bool exists = find_turn(d, middle, best, &trial);
        if (exists && (!best->turn.applies || fabs(trial.leak) < fabs(best->leak)))
            *best = trial;
        *(exists && trial.leak > 0 ? &high : &low) = middle;
    }
}

/* This keeps the height that cells have without a turn, unless only a gentler turn exists. */
static void find_usual_turn(const design *d, turned *best)
{
    const double usual = find_height(d->spaces, csrd_unturned_surface(d->spaces, d->reflection));
    turned trial;
    for (int raised = 0; !best->turn.applies; raised++) {
        const double height = usual + raised * CSRD_LAYER_THICKNESS;
        if (height > GREATEST_TURNED_HEIGHT)
            return;
        if (find_turn(d, height, best, &trial))
            *best = trial;
    }
}

/* An angular rule's cut cells hardly leak, and a warm surface needs all of its own to pass heat.
 * Those are turned only against the slips that a height cannot cancel. */
static turned choose_turn(const design *d)
{
    const csrd_model *model = &d->bulk->model;
    turned best = {.loss = csrd_pinned_loss(model)};
    if (d->bulk->theta_varies || csrd_is_andersen(model->collision))
        return best;
    if (!csrd_is_angular(model->collision) && d->reflection == CSRD_BOUNCE_BACK &&
        d->spaces->free_path < LONGEST_TIGHT_PATH)
        find_tight_turn(d, &best);
    else if (model->dim == 3 && model->theta != 0)
        find_usual_turn(d, &best);
    return best;
}

/* The normals at which a csrd_by_normal is solved for. 2D has those in its plane. */
enum {
    ALONG_Z,
    ALONG_X,
    FACE_XY,
    FACE_XZ,
    DIAGONAL,
    NORMALS
};

static csrd_by_normal interpolate(const double at[NORMALS], int dim)
{
    csrd_by_normal f = {{at[ALONG_X], 4 * (at[FACE_XY] - at[ALONG_X])}};
    if (dim == 2)
        return f;
    f.terms[2] = at[ALONG_Z] - at[ALONG_X];
    f.terms[3] = 4 * at[FACE_XZ] - 2 * (at[ALONG_X] + at[ALONG_Z]);
    f.terms[4] =
        27 * (at[DIAGONAL] - f.terms[0]) - 3 * f.terms[1] - 9 * f.terms[2] - 6 * f.terms[3];
    return f;
}

static double mean_over_normals(const double at[NORMALS], int dim)
{
    const csrd_by_normal f = interpolate(at, dim);
    if (dim == 2)
        return f.terms[0] + f.terms[1] / 8;
    return f.terms[0] + f.terms[1] / 15 + f.terms[2] / 3 + f.terms[3] * 2 / 15 + f.terms[4] / 105;
}

/* A curved surface has more cells at each height, and falls away from the plane within each cell by
 * 1/24 of its curvature on average. */
static void sum_pinned(const csrd_half_space *space, double height, double *volume,
                       double *per_curvature)
{
    csrd_flat_surface surface;
    pin_below(height, &surface);
    *volume = *per_curvature = 0;
    for (int number = 0; number < CSRD_LAYERS; number++) {
        const csrd_cut_height *layer = &space->cells.layers[number];
        const double cells = surface.pinned[number] * CSRD_LAYER_THICKNESS;
        *volume += cells * layer->mass;
        *per_curvature += cells * (layer->mass * csrd_layer_height(number) + layer->section / 24);
    }
}

/* The odd part of the traction that a slip sphere lacks is opposite to a pinned cell's, in the mean
 * over the flow past it. */
static csrd_pin_turn find_slip_turn(const csrd_bulk *bulk)
{
    const csrd_axial own = csrd_pinned_loss(&bulk->model);
    csrd_pin_turn turn = {0};
    if (bulk->model.dim == 3 && bulk->model.theta != 0 && !bulk->theta_varies)
        (void)csrd_find_turn(&bulk->model, (csrd_axial){conj(own.plane), own.parallel}, &turn);
    return turn;
}

static double trace_of(csrd_axial loss)
{
    return 2 * creal(loss.plane) + loss.parallel + CSRD_LEAST_LOSS;
}

csrd_pin_choice csrd_design_solid(const csrd_bulk *bulk, csrd_reflection reflection,
                                  csrd_half_space spaces[3])
{
    const design *d = &(design){bulk, reflection, spaces};
    const double face = sqrt(0.5), cube = sqrt(1.0 / 3);
    const csrd_flat_flow flows[NORMALS] = {{.normal = {0, 0, 1}},
                                           {{1, 0, 0}, CSRD_ALONG_Y},
                                           {.normal = {face, face, 0}},
                                           {.normal = {face, 0, face}},
                                           {.normal = {cube, cube, cube}}};
    const csrd_model *model = &d->bulk->model;
    const int first = model->dim == 3 ? ALONG_Z : ALONG_X, started = model->dim == 3 ? 2 : 1;
    for (int k = 0; k < started; k++)
        csrd_half_space_start(d->bulk, flows[first + k], &d->spaces[k]);
    if (model->dim == 3 && model->theta != 0)
        csrd_half_space_start(d->bulk, (csrd_flat_flow){{1, 0, 0}, CSRD_ALONG_Z}, &d->spaces[2]);
    const turned t = choose_turn(d);

    csrd_pin_choice choice = {t.turn, trace_of(t.loss) / trace_of(csrd_pinned_loss(model)),
                              .lowest = INFINITY, .highest = -INFINITY};
    double heights[NORMALS] = {0}, volumes[NORMALS] = {0}, growths[NORMALS] = {0};
    for (int k = first; k <= (model->dim == 3 ? DIAGONAL : FACE_XY); k++) {
        csrd_half_space *space = &d->spaces[k - first < started ? k - first : 0];
        if (k - first >= started)
            csrd_half_space_start(d->bulk, flows[k], space);
        heights[k] = find_height(space, surface_over(d, space, &t));
        sum_pinned(space, heights[k], &volumes[k], &growths[k]);
        choice.lowest = fmin(choice.lowest, heights[k]);
        choice.highest = fmax(choice.highest, heights[k]);
    }
    choice.slip_turn = find_slip_turn(bulk);
    choice.height = interpolate(heights, model->dim);
    choice.volume = mean_over_normals(volumes, model->dim);
    choice.volume_per_curvature = mean_over_normals(growths, model->dim);
    return choice;
}
