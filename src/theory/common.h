/* What the commands that query the theory share. */
#ifndef CSRD_SRC_THEORY_COMMON_H
#define CSRD_SRC_THEORY_COMMON_H

#include "output/json.h"

#include <csrd/theory.h>

#define SIMULATION_OPTIONS "--steps --seed --precision --threads"

/* Entries of an option list that fill the csrd_theory_options `variant`. */
/* clang-format off */
#define VARIANT_OPTIONS(variant)                                                                   \
    {"--no-correlations", NULL, "use the paper's closed forms, which assume molecular chaos",      \
     .cleared = &(variant).correlations},                                                          \
    {"--correlations", NULL, "allow for particles that meet again, in --box; the default",         \
     .flag = &(variant).correlations},                                                             \
    {"--thermostat", NULL, "hold every cell at kT", .flag = &(variant).thermostat},                \
    {"--printed-appendix", NULL, "use the paper's appendix as printed, misprints included",        \
     .flag = &(variant).printed_appendix},                                                         \
    {"--large-lambda", NULL, "use the paper's approximation for many particles per cell",          \
     .flag = &(variant).large_lambda}
/* clang-format on */

/* The shared defaults, but with no box. */
shared_options theory_defaults(void);

/* Gives `variant` the box of the command line, or warns if nothing `is_used` by it. */
void take_box(const command_context *context, const shared_options *shared, bool is_used,
              csrd_theory_options *variant);

/* Say which variant was used, in JSON and under a table's first line. Its `correlations` must be
 * those of the result. */
void json_variant(json_object *json, const csrd_model *model, const csrd_theory_options *variant);
void table_variant(const csrd_model *model, const csrd_theory_options *variant);

/* The numbers of a csrd_theory, in the order of the JSON and the CSV. */
#define QUANTITIES 47
const char *quantity_name(int index);
bool is_headline(int index); /* a part of the total conductivity, diffusivity or viscosity */
/* NaN for one that the fluid lacks, as a 2D one lacks all that involves z. */
double quantity_value(int index, const csrd_theory *theory, const csrd_model *model);

/* Why a result with correlations or a thermostat should not be trusted, or NULL. */
const char *theory_doubt(const csrd_theory *theory);

/* What would bring the correction for correlations to a result that lacks it. */
const char *way_to_correlations(const csrd_model *model, const csrd_theory_options *wished);

/* Warns of such doubts, and of a mean free path too short for molecular chaos. */
void warn_of_doubts(const command_context *context, const csrd_model *model,
                    const csrd_theory_options *wished, const csrd_theory *theory);

#endif
