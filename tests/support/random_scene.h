/* Scenes that mix the library's features at random, since faults lie where features meet. */
#ifndef TESTS_SUPPORT_RANDOM_SCENE_H
#define TESTS_SUPPORT_RANDOM_SCENE_H

#include "support/ensemble.h"

/* Any 8 numbers in a row have each of 2D and 3D with each of: a periodic box, a slit, a hollow
 * sphere, and a pipe (in 2D a closed box). All else is drawn, with the number, from 1 up, as the
 * seed. */
scene random_scene(int number);

/* From this number on, scenes have bodies of sites, and an obstacle unless they have a container.
 */
#define FIRST_SHAPED_SCENE 1001

/* From this one on they also have beads, and fly in sub-steps. */
#define FIRST_BEAD_SCENE 2001

/* From this one on they have capsules, spheroids and clusters. Some have beads, an obstacle, or
 * bodies of sites that bounce off the others. */
#define FIRST_COMPOUND_SCENE 3001

/* From this one on they have up to three layers, among each of those in turn. Every fourth eight
 * has layers that change the density of the whole solvent, and at most one free body. */
#define FIRST_LAYERED_SCENE 4001

/* Runs `count` scenes for about so many `seconds` each, and returns their pool. It fails the test
 * if any, or the pool, leaves equilibrium. */
ensemble run_random_scenes(int variant, int first, int count, int replicas, double seconds);

void print_pool(const ensemble *pool, int variant, int count);

/* Fails the test unless a pool resolves every observable, but those of other shapes, as `seconds`
 * in all should. So it also shows that the scenes had every kind of thing in them. */
void assert_pool_resolved(const ensemble *pool, double seconds);

#endif
