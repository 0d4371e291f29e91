/* Where a flow finds a shell of sites, and the turn of its cells. */
#include "theory/pin_design.h"

#include <string.h>

/* Means over the normals of a sphere, of matrices that act along its surface. The real part is the
 * even one in the plane, and the imaginary part the odd one. */
typedef struct sheet_means {
    double complex fluidity; /* the sphere's mobility is in proportion to this */
    double complex yield;    /* and the sheet adds this, over the radius */
} sheet_means;

static double complex in_plane(double complex along, const double normal[3], int dim)
{
    const double up = normal[CSRD_Z];
    return creal(along) * (dim == 3 ? 1 + up * up : 1) / 2 + I * cimag(along) * up;
}

/* Under srd-strain a cell's own loss fades as θ nears π, and a quarter turn takes its place. */
static csrd_axial with_odd_share(const csrd_bulk *bulk, double share)
{
    const csrd_model *model = &bulk->model;
    if (model->collision == CSRD_COLLISION_SRD_STRAIN && !bulk->theta_varies)
        return (csrd_axial){1 - I * share, 1};
    const csrd_axial own = csrd_pinned_loss(model);
    return (csrd_axial){creal(own.plane) + CSRD_LEAST_LOSS + I * share * cimag(own.plane),
                        own.parallel + CSRD_LEAST_LOSS};
}

/* The chance that a cell holds a site, over the turns and shifts of a square lattice of them. One
 * does if its centre is no further from the sheet than the cell reaches along the normal from a
 * site. */
static void find_chances(const double normal[3], int dim, double chances[CSRD_LAYERS])
{
    const int placements = 256, reach = (int)ceil(1.25 / CSRD_SITE_SPACING), side = 2 * reach + 1;
    double first[3], second[3];
    csrd_find_tangents(normal, first, second);
    memset(chances, 0, CSRD_LAYERS * sizeof *chances);
    for (int k = 0; k < placements; k++) {
        const double angle = dim == 3 ? CSRD_PI / 2 * fmod(k * sqrt(3), 1) : 0;
        const double c = CSRD_SITE_SPACING * cos(angle), s = CSRD_SITE_SPACING * sin(angle);
        double furthest = 0;
        for (int site = 0; site < (dim == 3 ? side * side : side); site++) {
            const int row = site / side - reach;
            const double u = site % side - reach + (k + 0.5) / placements;
            const double v = dim == 3 ? row + fmod(k * sqrt(2), 1) : 0;
            double top = INFINITY, bottom = -INFINITY;
            for (int axis = 0; axis < 3 && axis < dim; axis++) {
                const double aside = (c * u - s * v) * first[axis] + (s * u + c * v) * second[axis];
                top = fmin(top, (0.5 - aside) / normal[axis]);
                bottom = fmax(bottom, (-0.5 - aside) / normal[axis]);
            }
            furthest = top > bottom ? fmax(furthest, top) : furthest;
        }
        for (int number = 0; number < CSRD_LAYERS; number++)
            chances[number] += (fabs(csrd_layer_height(number)) < furthest) / (double)placements;
    }
}

/* The fluid on its inner side has no shear, so the flow is half even and half odd about the sheet.
 * Those are the flows at a specular wall and at one that bounces back. The sheet leaks too, by
 * Darcy's law for the mean of the velocities before and after a collision. */
static void add_sheet(const csrd_bulk *bulk, const csrd_half_space *space,
                      const double chances[CSRD_LAYERS], double odd_share, sheet_means *means)
{
    const csrd_cut_cells *cells = &space->cells;
    const double *normal = cells->flow.normal;
    const csrd_axial loss = with_odd_share(bulk, odd_share);
    const int dim = bulk->model.dim;
    csrd_flat_surface sheet = csrd_unturned_surface(space, CSRD_SPECULAR);
    sheet.loss = csrd_part_along(&cells->flow, dim, loss);
    double thickness = 0;
    memcpy(sheet.pinned, chances, sizeof sheet.pinned);
    for (int number = 0; number < CSRD_LAYERS; number++)
        thickness += sheet.pinned[number] * CSRD_LAYER_THICKNESS;
    double complex slip = csrd_half_space_slip(space, &sheet) / 2;
    sheet.reflection = CSRD_BOUNCE_BACK;
    slip += csrd_half_space_slip(space, &sheet) / 2;
    const double complex leak = 1 / loss.plane - 0.5 - in_plane(1 / sheet.loss - 0.5, normal, dim);
    means->fluidity += in_plane(1 / space->viscosity[0], normal, dim);
    means->yield += in_plane(slip / space->viscosity[0], normal, dim) + leak / thickness;
}

/* A shell is a sphere of another radius if its yield is in proportion to the fluidity. Its leak is
 * too odd for that, so its cells turn with a smaller share of their odd loss. */
csrd_pin_choice csrd_design_sheet(const csrd_bulk *bulk, csrd_half_space *space)
{
    enum {
        TRIALS = 5
    };
    /* With their images under the cube's symmetry, these average polynomials of degree 7 exactly.
     */
    const double a = 0.8662468181078206, b = 0.4225186537611115, c = 0.2666354015167047;
    const csrd_flat_flow flows[] = {{.normal = {a, b, c}},
                                    {.normal = {b, c, a}},
                                    {.normal = {c, a, b}},
                                    {.normal = {cos(CSRD_PI / 16), sin(CSRD_PI / 16)}},
                                    {.normal = {cos(CSRD_PI * 3 / 16), sin(CSRD_PI * 3 / 16)}}};
    const csrd_model *model = &bulk->model;
    const double odd_shares[TRIALS] = {1, 0.5, 0, -0.5, -1};
    sheet_means means[TRIALS] = {{0}};
    for (int k = model->dim == 3 ? 0 : 3; k < (model->dim == 3 ? 3 : 5); k++) {
        double chances[CSRD_LAYERS];
        find_chances(flows[k].normal, model->dim, chances);
        csrd_half_space_start(bulk, flows[k], space);
        for (int trial = 0; trial < TRIALS; trial++)
            add_sheet(bulk, space, chances, odd_shares[trial], &means[trial]);
    }
    double insets[TRIALS], excess[TRIALS];
    for (int k = 0; k < TRIALS; k++) {
        insets[k] = -creal(means[k].yield) / creal(means[k].fluidity);
        excess[k] = cimag(means[k].yield + insets[k] * means[k].fluidity);
    }
    csrd_pin_choice choice = {.inset = insets[0]};
    for (int k = 0; model->theta != 0 && !bulk->theta_varies && k + 1 < TRIALS; k++) {
        const double share =
            csrd_secant(odd_shares[k], excess[k], odd_shares[k + 1], excess[k + 1]);
        if ((excess[k] > 0) != (excess[k + 1] > 0) && !choice.turn.applies &&
            csrd_find_turn(model, with_odd_share(bulk, share), &choice.turn))
            choice.inset = csrd_secant(insets[k], excess[k], insets[k + 1], excess[k + 1]);
    }
    if (space->cells.pins_mean_alone && !choice.turn.applies && !bulk->theta_varies) {
        const int best = model->theta == 0                            ? TRIALS / 2
                         : fabs(excess[0]) < fabs(excess[TRIALS - 1]) ? 0
                                                                      : TRIALS - 1;
        (void)csrd_find_turn(model, with_odd_share(bulk, odd_shares[best]), &choice.turn);
        choice.inset = insets[best];
    }
    /* In a gas or a near vacuum, a flow that is straight beside the sheet is no guide. */
    choice.inset = csrd_clamp(choice.inset, 0, sqrt(model->dim));
    return choice;
}
