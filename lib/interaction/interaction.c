#include "interaction/interaction.h"

#include "dynamics/fault.h"
#include "dynamics/topology.h"
#include "dynamics/verlet.h"
#include "interaction/law.h"

csrd_interaction_options csrd_interaction_defaults(csrd_interaction_kind kind)
{
    const csrd_party all = {CSRD_THINGS_BEADS, 0, CSRD_ALL_LABELS};
    return (csrd_interaction_options){kind, all, all, .along = {true, true, true}};
}

/* Collective. Fills in an empty law; free it whatever this returns. */
static csrd_status agree_on_law(csrd_dynamics *dynamics, const csrd_interaction_options *options,
                                csrd_force_law *law, csrd_error *error)
{
    const csrd_fluid *fluid = dynamics->attachment.fluid;
    csrd_dynamics_gather(dynamics);
    csrd_dynamics_take_moment(dynamics);
    CSRD_TRY_ON_ALL(fluid->comm, csrd_law_make(dynamics, options, law, error), error);
    return csrd_attachment_check_same(fluid, csrd_law_write, law, error);
}

/* Collective. Takes over the law, or frees it if that fails or was not `made`. */
static csrd_status attach(csrd_dynamics *dynamics, csrd_force_law *law, csrd_status made,
                          csrd_interaction **interaction, csrd_error *error)
{
    if (made == CSRD_OK && !CSRD_RESERVE(&dynamics->interactions, dynamics->interactions.count + 1))
        made = CSRD_FAIL_MEMORY(error, "the interaction");
    *interaction = csrd_attachment_create(dynamics->attachment.fluid, &csrd_interactions_kind,
                                          sizeof **interaction, &made, error);
    if (!*interaction) {
        csrd_law_free(law);
        return made;
    }
    (*interaction)->dynamics = dynamics;
    (*interaction)->law = *law;
    dynamics->interactions.items[dynamics->interactions.count++] = *interaction;
    csrd_dynamics_reopen(dynamics);
    return CSRD_OK;
}

csrd_status csrd_interaction_create(csrd_fluid *fluid, const csrd_interaction_options *options,
                                    csrd_interaction **interaction, csrd_error *error)
{
    CSRD_BEGIN_CREATE(fluid, interaction, error);
    csrd_dynamics *dynamics;
    CSRD_TRY(csrd_dynamics_of(fluid, &dynamics, error));
    csrd_force_law law = {0};
    CSRD_TRY(
        attach(dynamics, &law, agree_on_law(dynamics, options, &law, error), interaction, error));
    dynamics->may_overlap |= options->kind == CSRD_INTERACTION_PAIR;
    return CSRD_OK;
}

csrd_status csrd_interaction_set_options(csrd_interaction *interaction,
                                         const csrd_interaction_options *options, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(interaction, "interaction", error));
    csrd_force_law law = {0};
    csrd_status status = agree_on_law(interaction->dynamics, options, &law, error);
    if (status == CSRD_OK && law.options.kind != interaction->law.options.kind)
        status = CSRD_FAIL(error, CSRD_ERROR_ARGUMENT, "an interaction cannot change its kind");
    if (status == CSRD_OK) {
        const csrd_force_law old = interaction->law;
        interaction->law = law;
        interaction->dynamics->may_overlap |= law.options.kind == CSRD_INTERACTION_PAIR;
        csrd_dynamics_reopen(interaction->dynamics);
        law = old;
    }
    csrd_law_free(&law);
    return status;
}

csrd_status csrd_interaction_get_options(csrd_interaction *interaction,
                                         csrd_interaction_options *options, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(interaction, "interaction", error));
    CSRD_REQUIRE(options, error);
    const csrd_force_law *law = &interaction->law;
    if (law->anchors)
        CSRD_TRY(csrd_check_parties(interaction->dynamics, law, error));
    for (int64_t k = 0; law->anchors && k < 2 * law->options.count; k++)
        if (csrd_things_in(&law->options, (int)(k % 2)) == CSRD_THINGS_BODIES)
            csrd_into_box_frame(
                csrd_body_numbered(interaction->dynamics, law->members[k])->state.orientation,
                law->anchors[k], law->points[k]);
    *options = law->options;
    return CSRD_OK;
}

csrd_status csrd_interaction_get_energy(csrd_interaction *interaction, double *energy,
                                        csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(interaction, "interaction", error));
    csrd_dynamics *dynamics = interaction->dynamics;
    CSRD_REQUIRE_ON_ALL(dynamics->attachment.fluid->comm, energy, error);
    CSRD_TRY(csrd_dynamics_look(dynamics, error));
    if (interaction->law.options.kind != CSRD_INTERACTION_CALLBACK)
        return csrd_sum_energy(dynamics, interaction, energy, error);
    CSRD_TRY(csrd_call_back(dynamics, error));
    *energy = interaction->supplied_energy;
    return CSRD_OK;
}

csrd_status csrd_interaction_claim(csrd_fluid *fluid, csrd_interaction **interaction,
                                   csrd_error *error)
{
    return csrd_attachment_claim(fluid, &csrd_interactions_kind, "interaction", interaction, error);
}

void csrd_interaction_destroy(csrd_interaction *interaction)
{
    csrd_attachment_destroy(interaction);
}

static void save(csrd_attachment *self, csrd_archive *archive)
{
    csrd_law_write(&((csrd_interaction *)self)->law, archive);
}

static csrd_status load(csrd_fluid *fluid, csrd_archive *archive, csrd_error *error)
{
    csrd_dynamics *dynamics;
    CSRD_TRY(csrd_dynamics_of(fluid, &dynamics, error));
    csrd_force_law law = {0};
    csrd_interaction *interaction;
    return attach(dynamics, &law, csrd_law_read(fluid, archive, &law, error), &interaction, error);
}

static void detached(csrd_attachment *self)
{
    csrd_dynamics *dynamics = ((csrd_interaction *)self)->dynamics;
    int64_t kept = 0;
    for (int64_t k = 0; k < dynamics->interactions.count; k++)
        if (dynamics->interactions.items[k] != (csrd_interaction *)self)
            dynamics->interactions.items[kept++] = dynamics->interactions.items[k];
    dynamics->interactions.count = kept;
    csrd_dynamics_reopen(dynamics);
}

static void release(csrd_attachment *self)
{
    csrd_law_free(&((csrd_interaction *)self)->law);
    CSRD_FREE_LIST(&((csrd_interaction *)self)->supplied);
}

const csrd_attachment_kind csrd_interactions_kind = {
    .name = "interaction", .save = save, .load = load, .detached = detached, .release = release};
