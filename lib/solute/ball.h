/* Finding a chunk's particles inside a ball. */
#ifndef CSRD_LIB_SOLUTE_BALL_H
#define CSRD_LIB_SOLUTE_BALL_H

#include "kernel/kernel.h"

typedef struct csrd_ball {
    double centre[3]; /* inside the box along periodic axes */
    double radius;
    double period[3]; /* infinite between walls */
} csrd_ball;

/* Marks the particles whose nearest image is inside. Marks from `count` on mean nothing. */
typedef csrd_chunk_marks csrd_ball_scan(const csrd_ball *ball, const csrd_chunk *chunk, int count,
                                        const csrd_chunk *next);

CSRD_SIMD_DECLARE(csrd_ball_scan, csrd_ball_mark);

#endif
