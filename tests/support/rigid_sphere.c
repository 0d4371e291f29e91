/* By Eshelby's theorem, force dipoles that fill a sphere evenly give a uniform gradient inside it.
 */
#include "support/rigid_sphere.h"

#include "support/event.h"

#include <gsl/gsl_linalg.h>

#define HEIGHTS 200
#define AZIMUTHS 16

/* Replaces `side` by the solution. */
static void solve(double *matrix, size_t size, double *side)
{
    gsl_matrix_view m = gsl_matrix_view_array(matrix, size, size);
    gsl_vector_view x = gsl_vector_view_array(side, size);
    gsl_linalg_HH_svx(&m.matrix, &x.vector);
}

/* The flow that a wave of force along `axis` drives, and then its pressure. */
static void respond(const csrd_theory *theory, const double k[3], int axis, double flow[4])
{
    double rows[4][4] = {{0}};
    for (int a = 0; a < 3; a++) {
        rows[a][3] = rows[3][a] = k[a];
        for (int n = 0; n < 27; n++)
            rows[a][n / 9] +=
                k[n / 3 % 3] * theory->viscosity_tensor[a][n / 3 % 3][n / 9][n % 3] * k[n % 3];
    }
    for (int a = 0; a < 4; a++)
        flow[a] = a == axis;
    solve(*rows, 4, flow);
}

void sphere_torque(const csrd_theory *theory, const double gradient[3][3], const double spin[3],
                   double torque[3])
{
    double hill[9][9], dipoles[3][3];
    for (int n = 0; n < 81; n++) /* pressure takes up a dipole's trace */
        hill[n / 9][n % 9] = n / 9 % 4 == 0 && n % 9 % 4 == 0;
    for (int point = 0; point < HEIGHTS * AZIMUTHS; point++) {
        const int ring = point / AZIMUTHS;
        const double z = (2 * ring + 1.0) / HEIGHTS - 1, angle = 2 * CSRD_PI * point / AZIMUTHS;
        const double k[3] = {sqrt(1 - z * z) * cos(angle), sqrt(1 - z * z) * sin(angle), z};
        for (int c = 0; c < 3; c++) {
            double flow[4];
            respond(theory, k, c, flow);
            for (int n = 0; n < 27; n++)
                hill[n / 3][3 * c + n % 3] +=
                    flow[n / 9] * k[n / 3 % 3] * k[n % 3] / (HEIGHTS * AZIMUTHS);
        }
    }
    for (int b = 0; b < 3; b++) {
        double turning[3];
        cross(spin, (const double[3]){b == 0, b == 1, b == 2}, turning);
        for (int a = 0; a < 3; a++)
            dipoles[a][b] = turning[a] - gradient[a][b];
    }
    solve(*hill, 9, *dipoles);
    for (int a = 0; a < 3; a++)
        torque[a] = dipoles[(a + 1) % 3][(a + 2) % 3] - dipoles[(a + 2) % 3][(a + 1) % 3];
}

/* If the flow that a wave drives is g at rest, it is (1 + (a·g)²)⁻¹·g in phase with the force,
 * where a is the flux times the wave vector along it. The difference falls as k⁻⁶, so few waves are
 * needed. */
static void add_wave(const csrd_theory *theory, const double k[3], double a, double weight,
                     double mobility[3][3])
{
    double g[3][4]; /* by columns */
    for (int axis = 0; axis < 3; axis++)
        respond(theory, k, axis, g[axis]);
    for (int column = 0; column < 3; column++) {
        double rows[3][3], flow[3] = {g[column][0], g[column][1], g[column][2]};
        for (int n = 0; n < 9; n++) {
            const int i = n / 3, j = n % 3;
            rows[i][j] =
                (i == j) + a * a * (g[0][i] * g[j][0] + g[1][i] * g[j][1] + g[2][i] * g[j][2]);
        }
        solve(*rows, 3, flow);
        for (int axis = 0; axis < 3; axis++)
            mobility[axis][column] += weight * (flow[axis] - g[column][axis]);
    }
}

void add_inertia(const csrd_theory *theory, double side, double radius, double flux,
                 double mobility[3][3])
{
    const int most = 12, across = 2 * most + 1;
    for (int n = 0; n < across * across * across; n++) {
        const int waves[3] = {n % across - most, n / across % across - most,
                              n / across / across - most};
        const double unit = 2 * CSRD_PI / side,
                     k[3] = {unit * waves[0], unit * waves[1], unit * waves[2]};
        const double x = radius * sqrt(dot(k, k));
        if (waves[0] != 0)
            add_wave(theory, k, flux * k[0], pow(sin(x) / x, 2) / pow(side, 3), mobility);
    }
}
