/* Files for tests. Any fault fails the test. */
#ifndef TESTS_SUPPORT_FILES_H
#define TESTS_SUPPORT_FILES_H

#include <stdio.h>

/* The whole of a file, with a zero after it. Free the result. */
char *read_whole_file(const char *path);

/* The same for an open file, which is then closed. */
char *read_and_close(FILE *file);

/* Makes a new, empty folder under the build folder. The name lasts until the next call. */
const char *scratch_folder(void);

/* Removes a folder and all that it holds. */
void remove_folder(const char *path);

/* "folder/name". The result lasts until the next call. */
const char *path_in(const char *folder, const char *name);

void assert_file_holds(const char *folder, const char *name, const char *words);

#endif
