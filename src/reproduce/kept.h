/* Finished runs, kept in a folder so that an interrupted command can go on from them.
 *
 * Each is a binary file: the line of its settings, its results as they lie in memory, and a
 * checksum of both. The file's name holds a hash of the settings, so runs with others lie beside
 * it. */
#ifndef CSRD_SRC_KEPT_H
#define CSRD_SRC_KEPT_H

#include "cli/command.h"

#define KEPT_PARTS 2

typedef struct kept_run {
    char settings[512]; /* all that decides the results */
    struct {
        void *bytes;
        size_t size;
    } parts[KEPT_PARTS];
} kept_run;

/* Fills the root's parts, if the run is there and whole. A damaged file gets a warning. */
bool kept_load(const command_context *context, const char *folder, const kept_run *run);

/* Fails as the calls of output/file.h do. */
bool kept_save(const command_context *context, const char *folder, const kept_run *run);

#endif
