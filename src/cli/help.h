#ifndef CSRD_SRC_HELP_H
#define CSRD_SRC_HELP_H

#include "cli/options.h"

/* Prints a command's help from its options, with their present values as the defaults. */
void print_help(const command *subject, const option *table);

#endif
