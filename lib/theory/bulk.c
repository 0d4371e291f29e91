#include "theory/bulk.h"

#include "theory/collision.h"

csrd_axial csrd_pinned_loss(const csrd_model *model)
{
    if (model->collision == CSRD_COLLISION_SRD_STRAIN)
        return csrd_strain_loss(cos(model->theta), sin(model->theta));
    const csrd_damping c = csrd_damping_of(model, 1);
    return (csrd_axial){csrd_turned_loss(c, model->theta), model->dim == 3 ? c.loss : 0};
}

csrd_stress_loss csrd_stress_loss_about_z(csrd_axial loss)
{
    const double complex kept = 1 - loss.plane;
    return (csrd_stress_loss){{0, 1 - kept * (1 - loss.parallel), 2 - 2 * creal(kept) * kept}};
}

csrd_stress_loss csrd_pinned_stress_loss(const csrd_model *model)
{
    if (model->collision == CSRD_COLLISION_SRD_STRAIN)
        return csrd_stress_loss_about_z(csrd_pinned_loss(model));
    const csrd_damping q = csrd_damping_of(model, 2);
    return (csrd_stress_loss){
        {q.loss, csrd_turned_loss(q, model->theta), csrd_turned_loss(q, 2 * model->theta)}};
}

double csrd_relative_share(double occupancy)
{
    return occupancy > 1e-5 ? 1 + expm1(-occupancy) / occupancy : occupancy / 2;
}

/* A thermostat redraws the length of a cell's f relative velocities, which takes a further 1/2f of
 * whatever order they have kept. */
double complex csrd_shear_loss(const csrd_bulk *bulk, double occupancy, double complex pinned)
{
    const double share = csrd_relative_share(occupancy);
    const double redrawn = (-expm1(-occupancy) - share) / (2 * bulk->model.dim);
    return share * pinned + (bulk->thermostat ? redrawn * (1 - pinned) : 0);
}
