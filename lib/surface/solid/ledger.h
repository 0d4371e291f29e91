/* The books of what a solid has taken. Masses are in units of a solvent particle's. */
#ifndef CSRD_LIB_LEDGER_H
#define CSRD_LIB_LEDGER_H

#include <csrd/body.h>
#include <csrd/particles.h>

#include "fluid/fluid.h"

/* What a solid takes in a bounce or in a cut cell. */
typedef struct csrd_impulse {
    double momentum[3], angular_momentum[3], heat;
} csrd_impulse;

/* One bounce. */
typedef struct csrd_impact {
    csrd_impulse impulse;
    double lever[3];      /* from a body's centre */
    double chemical_work; /* in kT; only an entry of a log that has no surface has any */
    int32_t surface;
    /* The simulation that it came from, which a later one may replace; see flight/islands.c. */
    int32_t island, round;
    uint8_t arriving_species, leaving_species;
    bool is_contact; /* of a body */
    bool crushes;
} csrd_impact;

/* Exact sums, in the solvent's thermal speed. */
typedef struct csrd_takings {
    csrd_sum momentum[3], angular_momentum[3]; /* the latter over the solid's radius */
    /* The same two from contacts. A body can bring more than one sum holds, so a larger term goes
     * into the second row, in units of 2^64. */
    csrd_sum contacts[2][6];
    csrd_sum moment[3][3]; /* as a ledger's, over the radius */
    csrd_sum twice_heat, crushed, converted;
} csrd_takings;

enum {
    CSRD_TAKINGS_SUMS = sizeof(csrd_takings) / sizeof(csrd_sum)
};

/* One thread's part of a ledger. */
typedef struct csrd_page {
    _Alignas(CSRD_CACHE_LINE) csrd_takings takings;
    uint64_t species[CSRD_SPECIES_LIMIT]; /* those that arrived, less those that left */
} csrd_page;

/* All threads hit a wall or an obstacle, so it has a page for each, and those are added up when the
 * host asks. A body is read by any rank alone, so its sums are settled after each flight. */
typedef struct csrd_ledger {
    csrd_page *pages; /* NULL for a body */
    csrd_takings unsettled;
    csrd_body_impulse settled; /* in the host's units */
    /* Momentum a times lever b, over the impulses that no measurement of stress has had yet. It is
     * kept only while there is one, and never from one call of the host's to the next. */
    double moment[3][3];
} csrd_ledger;

/* The counts of crushed particles, jams and conversions stop here, as a checkpoint's do. */
#define CSRD_MOST_COUNTED (INT64_C(1) << 62)

static inline void csrd_add_to_count(int64_t *count, int64_t more)
{
    *count = more < CSRD_MOST_COUNTED - *count ? *count + more : CSRD_MOST_COUNTED;
}

static inline void csrd_add_impulse(csrd_impulse *sum, const csrd_impulse *term)
{
    for (int axis = 0; axis < 3; axis++) {
        sum->momentum[axis] += term->momentum[axis];
        sum->angular_momentum[axis] += term->angular_momentum[axis];
    }
    sum->heat += term->heat;
}

static inline void csrd_add_moment(double moment[3][3], const double momentum[3],
                                   const double lever[3])
{
#pragma GCC unroll 9
    for (int k = 0; k < 9; k++)
        moment[k / 3][k % 3] += momentum[k / 3] * lever[k % 3];
}

/* Books what this rank has seen. Only one thread at a time may book to a ledger without pages. */
void csrd_ledger_book(csrd_ledger *ledger, const csrd_fluid *fluid, double radius, int thread,
                      const csrd_impact *impact);

/* Books the moment of a body's impact too. */
void csrd_ledger_book_moment(csrd_ledger *ledger, const csrd_fluid *fluid, double radius,
                             const csrd_impact *impact);

/* Books what all ranks know, so each makes the same call. The `contacts` are from other solids. */
void csrd_ledger_credit(csrd_ledger *ledger, const csrd_fluid *fluid, const csrd_impulse *impulse,
                        const csrd_impulse *contacts);

/* Replaces a body's unsettled sums by a credit of their `total` over the ranks. */
void csrd_ledger_settle(csrd_ledger *ledger, const csrd_fluid *fluid, double radius,
                        const csrd_takings *total);

/* Collective. Adds up the pages of all threads and ranks. */
csrd_page csrd_ledger_total(const csrd_ledger *ledger, const csrd_fluid *fluid);

void csrd_ledger_reset(csrd_ledger *ledger, const csrd_fluid *fluid);

/* The momentum from contacts, in thermal units. From axis 3 on it is the angular momentum. */
double csrd_contact_momentum(const csrd_takings *takings, int axis);

#endif
