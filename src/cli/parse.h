/* Strict readers of what users type. Each reads the whole text or none of it. It returns NULL on
 * success, and otherwise words that finish the sentence "the value ...". */
#ifndef CSRD_SRC_PARSE_H
#define CSRD_SRC_PARSE_H

#include <stdint.h>

/* A finite decimal number. */
const char *parse_real(const char *text, double *value);

/* 0.5236, pi/6, -2pi/3, 2*pi/3, π/6, 30deg or 30°, within ±2π. */
const char *parse_angle(const char *text, double *radians);

/* Digits, with an optional power of ten as in 5e4. */
const char *parse_whole(const char *text, uint64_t *value);

/* One to three positive sides, as in 20x20x40. The sides left out become 0. */
const char *parse_box(const char *text, int64_t sides[3]);

/* The place of `word` in a list such as "y|z" or "--box --seed", which may be NULL; or -1. */
int find_word(const char *list, const char *word);

/* The start of the word at a place in such a list, and its length. */
const char *word_at(const char *list, int place, int *length);

#endif
