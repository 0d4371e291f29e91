/* Beads: point solutes that the library owns and moves, such as the monomers of polymers.
 *
 * One csrd_beads holds all the beads of a fluid, numbered from 0 in the order given. They feel the
 * forces of <csrd/interaction.h>, bounce off walls, obstacles and bodies as solutes do, and join
 * every collision. Make the solids first: a step refuses a bead that is inside one.
 *
 * Under MPI every rank makes each call here, with the same arguments, and gets the same results. In
 * a step each rank moves only the beads in its part of the box. */
#ifndef CSRD_BEAD_H
#define CSRD_BEAD_H

#include <csrd/interaction.h>

CSRD_BEGIN_DECLARATIONS

typedef struct csrd_beads csrd_beads;

#define CSRD_BEAD_TYPES 256

/* The position, the velocity and the mass have the limits of a solute's. */
typedef struct csrd_bead {
    double position[3]; /* steps never wrap it */
    double velocity[3];
    double mass;
    int type;
    int64_t molecule; /* ignored on input; see csrd_molecule */
    uint64_t reserved[3];
} csrd_bead;

/* Attaches `count` beads, which may be none. */
CSRD_API csrd_status csrd_beads_create(csrd_fluid *fluid, int64_t count, const csrd_bead *list,
                                       csrd_beads **beads, csrd_error *error);

/* Takes the beads of a fluid loaded from a checkpoint. */
CSRD_API csrd_status csrd_beads_claim(csrd_fluid *fluid, csrd_beads **beads, csrd_error *error);

/* The interactions stay, without their terms on beads. */
CSRD_API void csrd_beads_destroy(csrd_beads *beads);

/* It involves no other rank, and gives 0 for NULL. */
CSRD_API int64_t csrd_beads_count(const csrd_beads *beads);

/* Appends beads, up to 2^27 in all. */
CSRD_API csrd_status csrd_beads_add(csrd_beads *beads, int64_t count, const csrd_bead *list,
                                    csrd_error *error);

/* Copies out `count` beads from number `first` on. */
CSRD_API csrd_status csrd_beads_get(csrd_beads *beads, int64_t first, int64_t count,
                                    csrd_bead *list, csrd_error *error);

/* Overwrites those. */
CSRD_API csrd_status csrd_beads_set(csrd_beads *beads, int64_t first, int64_t count,
                                    const csrd_bead *list, csrd_error *error);

/* Sets `count` to the number of bonds between beads, of all interactions, and copies up to
 * `capacity` of them to `members`, with two numbers for each. It involves no other rank. */
CSRD_API csrd_status csrd_beads_get_bonds(const csrd_beads *beads, int64_t capacity,
                                          int64_t *members, int64_t *count, csrd_error *error);

/* The beads that bonds between beads connect, or one that has none. Molecules are numbered in the
 * order of their lowest beads, and are taken whole across periodic faces. */
typedef struct csrd_molecule {
    int64_t beads;
    double mass;
    double position[3], velocity[3]; /* of the centre of mass, which is never wrapped */
    /* The mean product of the beads' offsets from that, by mass. Its trace is the squared radius of
     * gyration. */
    double gyration[3][3];
    uint64_t reserved[7];
} csrd_molecule;

CSRD_API csrd_status csrd_beads_count_molecules(csrd_beads *beads, int64_t *count,
                                                csrd_error *error);

/* Copies out `count` molecules from number `first` on. */
CSRD_API csrd_status csrd_beads_get_molecules(csrd_beads *beads, int64_t first, int64_t count,
                                              csrd_molecule *list, csrd_error *error);

typedef enum csrd_architecture {
    CSRD_ARCHITECTURE_CHAIN = 0,
    CSRD_ARCHITECTURE_RING = 1, /* with no knots and no links */
    CSRD_ARCHITECTURE_STAR = 2  /* a core, and then each arm from the core outward */
} csrd_architecture;

/* Molecules of one kind. */
typedef struct csrd_polymer_options {
    csrd_architecture architecture;
    int64_t count;
    int64_t length; /* the beads of a chain, a ring or an arm */
    int64_t arms;
    double mass; /* of a bead; 0 is the solvent's mass in a cell */
    int type;
    csrd_potential bond; /* only single beads need none */
    double bending;      /* the strength of a bending energy along chains, rings and arms, or 0 */
    /* Three doubles for the first bead of each chain or star, as for grafting; or NULL. */
    const double *starts;
    uint64_t reserved[16];
} csrd_polymer_options;

/* One chain of 20 beads of type 0, or three such arms. It has no bond yet. */
CSRD_API csrd_polymer_options csrd_polymer_defaults(void);

/* Appends molecules at random places, by the fluid's seed. It makes an interaction for their bonds
 * and one for any bending, which the fluid owns until they are claimed.
 *
 * Make the pair interactions first. The new beads then start clear of each other, of the earlier
 * ones and of the solids, with their bonds, contacts and velocities at the model's kT. Their large
 * shapes still need a warm-up. They move with the solvent's mean flow. If no room is found, the
 * call is refused with CSRD_ERROR_RANGE. */
CSRD_API csrd_status csrd_beads_grow(csrd_beads *beads, const csrd_polymer_options *options,
                                     const csrd_progress *progress, csrd_error *error);

CSRD_END_DECLARATIONS

#endif
