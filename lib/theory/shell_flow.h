/* Stokes flow round a free no-slip sphere or disc, when a force acts on the solvent in its layer.
 */
#ifndef CSRD_LIB_THEORY_SHELL_FLOW_H
#define CSRD_LIB_THEORY_SHELL_FLOW_H

/* Lengths are in the layer's outer radius, and the rest in the values outside the layer. */
typedef struct csrd_shell {
    int dim;
    double radius;             /* of the solid */
    double density, viscosity; /* in the layer */
    double kinetic[2];         /* the symmetric part of the viscosity, inside and outside */
    /* The solvent changes speed as it passes the edge. That dissipates `edge_drag` times the square
     * of the flow through it, and twice the jump times `edge_viscosity` times the slope of the
     * normal velocity, inside and outside. */
    double edge_drag, edge_viscosity[2];
    double share; /* of a periodic box, that the solid and its layer fill */
} csrd_shell;

/* For a unit force on each particle in the layer, whose reaction is on the solid. */
typedef struct csrd_shell_flow {
    double velocity; /* of the solid, against the solvent's mean */
    double through;  /* of the solvent just outside the edge, along its normal, against the solid */
} csrd_shell_flow;

csrd_shell_flow csrd_find_shell_flow(const csrd_shell *shell);

#endif
