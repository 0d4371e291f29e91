#include "theory/turn.h"

#include "base/model.h"

#include <float.h>

#define AXES 128

/* Sums over the axes of one class, or over the cells that keep their rotation. */
typedef struct axis_sums {
    double plane, parallel, odd; /* for a unit of 1 − cos, and of sin */
} axis_sums;

/* A rotation, by the two parts w + iz of its quaternion that a mean about z sees. They depend only
 * on the height of the random axis. */
static double complex rotation_number(const csrd_model *model, int k)
{
    const double middle = (2 * k + 1.0) / AXES - 1;
    const double height = model->dim == 3 ? middle : copysign(1, middle);
    return cexp(I * model->theta / 2) *
           (cos(model->omega / 2) + I * sin(model->omega / 2) * height);
}

/* Just under the mean square of the axes' parts along z, so that both classes have some unless all
 * axes are z. */
static double find_polar(const double complex rotations[AXES])
{
    double along = 0, whole = DBL_MIN;
    for (int k = 0; k < AXES; k++) {
        along += cimag(rotations[k]) * cimag(rotations[k]);
        whole += 1 - creal(rotations[k]) * creal(rotations[k]);
    }
    return along / whole - 1e-6;
}

static void sum_axes(const double complex rotations[AXES], double polar, axis_sums turned[2],
                     axis_sums *kept)
{
    for (int k = 0; k < AXES; k++) {
        const double w = creal(rotations[k]), z = cimag(rotations[k]), squared = 1 - w * w;
        if (2 * squared < CSRD_LEAST_TURNED) {
            kept->plane += (squared + z * z) / AXES;
            kept->parallel += 2 * (squared - z * z) / AXES;
            kept->odd += 2 * w * z / AXES;
            continue;
        }
        const double up = z * z / squared;
        axis_sums *sums = &turned[up > polar];
        sums->plane += (1 + up) / 2 / AXES;
        sums->parallel += (1 - up) / AXES;
        sums->odd += sqrt(up) / AXES;
    }
}

/* By the diagonal of Wigner's matrix of degree 2. */
static void add_stress_loss(double complex a, double weight, csrd_stress_loss *loss)
{
    const double norm = creal(a * conj(a));
    loss->of[0] += weight * 6 * norm * (1 - norm);
    loss->of[1] += weight * (1 - a * a * (4 * norm - 3));
    loss->of[2] += weight * (1 - a * a * a * a);
}

static void find_stress_loss(const double complex rotations[AXES], csrd_pin_turn *turn)
{
    for (int k = 0; k < AXES; k++) {
        const double w = creal(rotations[k]), z = cimag(rotations[k]);
        for (int side = 0; side < 2; side++) {
            double q[4] = {sqrt(fmax(0, 2 * (1 - w * w - z * z))), 0, M_SQRT2 * z, M_SQRT2 * w};
            (void)csrd_apply_turn(turn, side, 1, q);
            add_stress_loss((q[3] + I * q[2]) / M_SQRT2,
                            (side ? 1 - turn->with_theta : turn->with_theta) / AXES,
                            &turn->stress_loss);
        }
    }
}

static bool find_strain_turn(csrd_axial loss, csrd_pin_turn *turn)
{
    const double versine = creal(loss.plane), odd = -cimag(loss.plane);
    if (!(odd * odd <= versine * (2 - versine) && versine > 0 && loss.parallel >= 0))
        return false;
    *turn = csrd_turn_with_loss(loss);
    return true;
}

bool csrd_find_turn(const csrd_model *model, csrd_axial loss, csrd_pin_turn *turn)
{
    if (model->collision == CSRD_COLLISION_SRD_STRAIN)
        return find_strain_turn(loss, turn);
    axis_sums sums[2] = {{0}}, kept = {0};
    if (csrd_is_andersen(model->collision))
        return false;
    double complex rotations[AXES];
    for (int k = 0; k < AXES; k++)
        rotations[k] = rotation_number(model, k);
    csrd_pin_turn found = {true, .polar = find_polar(rotations)};
    sum_axes(rotations, found.polar, sums, &kept);
    const double plane = creal(loss.plane) - kept.plane, parallel = loss.parallel - kept.parallel;
    const double determinant = sums[1].plane * sums[0].parallel - sums[0].plane * sums[1].parallel;
    if (sums[1].plane == 0)
        return false;
    double versines[2] = {plane / sums[1].plane, plane / sums[1].plane}, most_odd = 0;
    if (determinant > 0) {
        versines[0] = (sums[1].plane * parallel - sums[1].parallel * plane) / determinant;
        versines[1] = (sums[0].parallel * plane - sums[0].plane * parallel) / determinant;
    }
    for (int polar = 0; polar < 2; polar++) {
        if (!(versines[polar] >= 0 && versines[polar] <= 2))
            return false;
        found.sine[polar] = sqrt(versines[polar]);
        found.cosine[polar] = sqrt(2 - versines[polar]);
        most_odd += sums[polar].odd * found.sine[polar] * found.cosine[polar];
    }
    const double odd = -cimag(loss.plane) - kept.odd;
    if (!(fabs(odd) < most_odd))
        return false;
    found.with_theta = (1 + odd / most_odd) / 2;
    find_stress_loss(rotations, &found);
    *turn = found;
    return true;
}
