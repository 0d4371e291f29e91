/* Every kind of attachment that a checkpoint can hold. Their names are part of the format. */
#include "bead/state.h"
#include "body/bodies.h"
#include "checkpoint/attachments.h"
#include "chirality/chirality.h"
#include "fluid/images.h"
#include "force/force.h"
#include "interaction/interaction.h"
#include "measurement/state.h"
#include "obstacle/voxels.h"
#include "reaction/state.h"
#include "shear/shear.h"
#include "site_body/site_bodies.h"
#include "thermostat/thermostat.h"
#include "wall/wall.h"

#include <string.h>

static const csrd_attachment_kind *const kinds[] = {
    &csrd_note_kind,   &csrd_measurement_kind, &csrd_thermostat_kind, &csrd_reservoir_kind,
    &csrd_force_kind,  &csrd_wall_kind,        &csrd_bodies_kind,     &csrd_chirality_kind,
    &csrd_shear_kind,  &csrd_obstacle_kind,    &csrd_reactions_kind,  &csrd_site_bodies_kind,
    &csrd_images_kind, &csrd_dynamics_kind,    &csrd_beads_kind,      &csrd_interactions_kind,
};

const csrd_attachment_kind *csrd_stored_kind(const char *name)
{
    for (size_t i = 0; i < sizeof kinds / sizeof(csrd_attachment_kind *); i++)
        if (strcmp(kinds[i]->name, name) == 0)
            return kinds[i];
    return NULL;
}
