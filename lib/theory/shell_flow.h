/* Stokes flow round a free no-slip sphere or disc, when a force acts on the solvent in its layer.
 */
#ifndef CSRD_LIB_THEORY_SHELL_FLOW_H
#define CSRD_LIB_THEORY_SHELL_FLOW_H

/* Lengths are in the layer's outer radius, and the rest in the values outside the layer. */
typedef struct csrd_shell {
    int dim;
    double radius;             /* of the solid */
    double density, viscosity; /* in the layer */
    double edge_drag;          /* the pressure that a unit of flow through the edge takes */
    double share;              /* of a periodic box, that the solid and its layer fill */
} csrd_shell;

/* For a unit force on each particle in the layer, whose reaction is on the solid. */
typedef struct csrd_shell_flow {
    double velocity; /* of the solid, against the solvent's mean */
    double through;  /* of the solvent just outside the edge, along its normal, against the solid */
} csrd_shell_flow;

csrd_shell_flow csrd_find_shell_flow(const csrd_shell *shell);

#endif
