/* In the solid's frame the flow is g(r) cos ϑ along the radius and −h(r) sin ϑ across it, and the
 * pressure is η p(r) cos ϑ. The layer has all four such solutions. Outside there is only a uniform
 * flow and a dipole, as the solid with its layer is free of force. The force is a gradient, so it
 * shows only as a step of pressure at the edge. */
#include "theory/shell_flow.h"

#include "theory/small.h"

#include <math.h>
#include <stdbool.h>

enum {
    UNIFORM,
    DIPOLE,
    POINT_FORCE,
    PARABOLA,
    INNER_MODES,
    OUTER_UNIFORM = INNER_MODES,
    OUTER_DIPOLE
};

enum {
    NO_LEAK,
    NO_SLIP,
    SAME_FLUX,
    SAME_TANGENT,
    SAME_SHEAR,
    PRESSURE_STEP
};

/* Below this width the modes cancel to rounding, and the first order is exact to as much. */
#define THIN 1e-3

typedef struct mode {
    double g, g_slope, h, h_slope, p;
} mode;

static mode mode_at(int kind, int dim, double r)
{
    const double power = (const double[]){0, -dim, 2 - dim, 2}[kind];
    const bool is_logarithm = kind == POINT_FORCE && dim == 2;
    mode m = {.g = is_logarithm ? log(r) : pow(r, power),
              .g_slope = (is_logarithm ? 1 : power) * pow(r, power - 1)};
    m.h = m.g + r * m.g_slope / (dim - 1);
    m.h_slope = m.g_slope * (dim + power - 1) / (dim - 1);
    if (kind == POINT_FORCE || kind == PARABOLA)
        m.p = m.g_slope * (dim + power) / (power - 1);
    return m;
}

/* What the edge dissipates, as a quadratic form in g and h just outside it. With no divergence, the
 * slope of g is (dim − 1)(h − g), and a symmetric stress differs from η ∇u only by such a term. */
static void find_edge_form(const csrd_shell *shell, double form[2][2])
{
    const double jump = 1 - 1 / shell->density, across = shell->dim - 1;
    form[0][0] = shell->edge_drag;
    form[0][1] = form[1][1] = 0;
    for (int side = 0; side < 2; side++) {
        const double speed = side == 0 ? 1 / shell->density : 1;
        const double mixing = across * jump * shell->edge_viscosity[side];
        const double symmetric = across * (side == 0 ? -1 : 1) * shell->kinetic[side];
        form[0][0] += speed * (speed * symmetric - 2 * mixing);
        form[0][1] += mixing - speed * symmetric;
        form[1][1] += symmetric;
    }
    form[1][0] = form[0][1];
}

static csrd_small matching(const csrd_shell *shell)
{
    csrd_small rows = {{{0}}};
    double form[2][2];
    find_edge_form(shell, form);
    for (int kind = 0; kind < INNER_MODES; kind++) {
        const mode solid = mode_at(kind, shell->dim, shell->radius);
        const mode edge = mode_at(kind, shell->dim, 1);
        rows.at[NO_LEAK][kind] = solid.g;
        rows.at[NO_SLIP][kind] = solid.h;
        rows.at[SAME_FLUX][kind] = shell->density * edge.g;
        rows.at[SAME_TANGENT][kind] = edge.h;
        rows.at[SAME_SHEAR][kind] = shell->viscosity * edge.h_slope;
        rows.at[PRESSURE_STEP][kind] = shell->viscosity * (edge.g_slope - edge.p) / shell->density;
        if (kind <= DIPOLE) {
            rows.at[SAME_FLUX][OUTER_UNIFORM + kind] = -edge.g;
            rows.at[SAME_TANGENT][OUTER_UNIFORM + kind] = -edge.h;
            rows.at[SAME_SHEAR][OUTER_UNIFORM + kind] =
                (form[1][0] * edge.g + form[1][1] * edge.h) / (shell->dim - 1) - edge.h_slope;
            rows.at[PRESSURE_STEP][OUTER_UNIFORM + kind] =
                form[0][0] * edge.g + form[0][1] * edge.h - edge.g_slope;
        }
    }
    return rows;
}

csrd_shell_flow csrd_find_shell_flow(const csrd_shell *shell)
{
    const double width = 1 - shell->radius;
    const double slip = shell->density * width * width / (2 * shell->viscosity);
    double uniform = slip * (shell->dim - 1) / shell->dim, dipole = -uniform;
    if (width >= THIN) {
        const csrd_small solved = csrd_small_inverse(matching(shell));
        uniform = solved.at[OUTER_UNIFORM][PRESSURE_STEP];
        dipole = solved.at[OUTER_DIPOLE][PRESSURE_STEP];
    }
    const double filled = shell->density * (1 - pow(shell->radius, shell->dim));
    return (csrd_shell_flow){-(uniform + shell->share * dipole) / (1 + shell->share * (filled - 1)),
                             uniform + dipole};
}
