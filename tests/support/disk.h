/* Disks that refuse, and processes that die. Each test has a process of its own, which these
 * change.
 */
#ifndef TESTS_SUPPORT_DISK_H
#define TESTS_SUPPORT_DISK_H

#include <stdint.h>
#include <sys/types.h>

/* From now on no file can grow past `bytes`, here or in a program that is started, as on a full
 * disk. A negative number lifts the limit. */
void limit_files_to(int64_t bytes);

/* Goes into the folder and makes it read-only, even for root, until unlock_folder(). */
void lock_folder(const char *folder);
void unlock_folder(void);

void sleep_for(double seconds);

/* Sends a signal to a child, and returns its exit code, or 128 plus the signal that ended it. */
int stop_child(pid_t child, int signal);

/* Sets a locale with a decimal comma for numbers, after building it in `folder`. */
void use_decimal_comma(const char *folder);

#endif
