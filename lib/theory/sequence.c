#include "theory/sequence.h"

#include "base/random.h"
#include "theory/collision.h"

static int prime_after(int number)
{
    int candidate = number + 1;
    for (int divisor = 2; divisor * divisor <= candidate; divisor++)
        if (candidate % divisor == 0) {
            candidate++;
            divisor = 1;
        }
    return candidate;
}

void csrd_sequence_start(csrd_sequence *s, uint64_t key)
{
    for (int k = 0, prime = 2; k < CSRD_COORDINATES; k++, prime = prime_after(prime)) {
        s->step[k] = (uint64_t)(fmod(sqrt(prime), 1) * 0x1p64);
        s->point[k] = csrd_mix(csrd_mix(key) + s->step[k]);
    }
}

static double draw(csrd_sequence *s, int coordinate)
{
    return csrd_uniform_from_bits(s->point[coordinate] += s->step[coordinate]);
}

/* Uniform too, but with no jump where the sequence wraps, so that means converge faster. */
static double draw_folded(csrd_sequence *s, int coordinate)
{
    return fabs(2 * draw(s, coordinate) - 1);
}

/* 1 - R, for the quaternion (w, x, y, z). */
static csrd_square loss_of_rotation(double w, double x, double y, double z)
{
    return (csrd_square){{{2 * (y * y + z * z), 2 * (w * z - x * y), -2 * (x * z + w * y)},
                          {-2 * (x * y + w * z), 2 * (x * x + z * z), 2 * (w * x - y * z)},
                          {2 * (w * y - x * z), -2 * (y * z + w * x), 2 * (x * x + y * y)}}};
}

csrd_square csrd_loss_about(const csrd_model *model, double height, double azimuth)
{
    if (csrd_is_andersen(model->collision))
        return (csrd_square){{{1, 0, 0}, {0, 1, 0}, {0, 0, model->dim == 3}}};
    if (model->dim == 2) {
        const double angle = model->theta + model->omega;
        const bool is_still = csrd_is_multiple(angle, 2 * CSRD_PI, CSRD_LEAST_ROTATION);
        return loss_of_rotation(cos(angle / 2), 0, 0, is_still ? 0 : sin(angle / 2));
    }
    const double w = cos(model->omega / 2), sine = sin(model->omega / 2);
    const double radius = sine * sqrt(1 - height * height);
    const double x = radius * cos(azimuth), y = radius * sin(azimuth), z = sine * height;
    const double c = cos(model->theta / 2), s = sin(model->theta / 2);
    return loss_of_rotation(c * w - s * z, c * x - s * y, c * y + s * x, c * z + s * w);
}

void csrd_draw_cell(const csrd_model *model, csrd_sequence *s, csrd_drawn_cell *cell)
{
    cell->g = csrd_loss_about(model, 2 * draw_folded(s, 0) - 1, 2 * CSRD_PI * draw(s, 1));
    for (int i = 0; i < cell->count; i++)
        for (int axis = 0; axis < 3; axis++)
            cell->place[i][axis] =
                axis < model->dim ? draw_folded(s, 2 + model->dim * i + axis) - 0.5 : 0;
    cell->coin = 2 * draw(s, CSRD_COORDINATES - 1) - 1;
}
