/* The autocorrelation of a series, and so how well its mean is known. */
#ifndef CSRD_LIB_STATISTICS_MEMORY_H
#define CSRD_LIB_STATISTICS_MEMORY_H

#define CSRD_MOST_BLOCKS 128

typedef struct csrd_blocks {
    int count;     /* at least 2 */
    double extent; /* of the whole series, in blocks: a remainder may have filled none */
    double mean[CSRD_MOST_BLOCKS];
} csrd_blocks;

typedef struct csrd_memory_fit {
    double error;       /* of the whole series' mean */
    double independent; /* independent samples of its slow mode; infinite if it has none */
} csrd_memory_fit;

/* `odds` are those, before the blocks are seen, that their running sum stays bounded. */
csrd_memory_fit csrd_fit_memory(const csrd_blocks *blocks, double odds);

#endif
