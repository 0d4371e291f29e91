/* Transport coefficients from kinetic theory. These calls need a model but no fluid, and may be
 * made from any number of threads. Only `correlations` and `thermostat` make them allocate memory.
 *
 * The rules srd and andersen have closed forms under molecular chaos. At the usual time steps those
 * are off by 10% and more, so by default they are corrected for `correlations`. The rules that
 * conserve angular momentum, called angular, are averaged over a fixed sample of cells. That takes
 * about 0.2 s more, and leaves errors of a few parts in 1000.
 *
 * A tensor with parts `even`, `odd` and `parallel` is
 *
 *     [ even  odd     0    ]
 *     [ -odd  even    0    ]
 *     [  0     0  parallel ]
 *
 * and flux = -tensor · gradient. Below, n = per_cell / cell^dim and ρ = n · mass. */
#ifndef CSRD_THEORY_H
#define CSRD_THEORY_H

#include <csrd/fluid.h>
#include <csrd/layer.h>

CSRD_BEGIN_DECLARATIONS

/* The mean free path, in cells, from which csrd_theory.molecular_chaos is true. */
#define CSRD_MOLECULAR_CHAOS_PATH 0.5

typedef struct csrd_theory_options {
    /* Variants for comparing with the paper of Jiao and Yang. They are those of its closed forms,
     * so they turn `correlations` off and do not go with `thermostat`. */
    bool printed_appendix; /* keep the five misprinted appendix coefficients; srd in 3D */
    bool large_lambda;     /* put exactly per_cell particles, enough to collide, in each cell */

    /* The periodic box in cells, which matters only with `correlations`. All 0 is unbounded space.
     * In 2D the coefficients grow with the box without end, so a correction needs one. */
    int64_t box[3];
    /* Allow for particles that meet again, by the ring approximation. A call takes about 0.1 s, and
     * up to a second if omega is only a few degrees or the box is huge. Without it, the paper's
     * closed forms take microseconds. */
    bool correlations;
    /* Every cell is held at kT, as by the default csrd_thermostat. It
     * changes nothing under an Andersen rule. */
    bool thermostat;
    uint64_t reserved[4];
} csrd_theory_options;

/* The paper's coefficients for the effect of one collision on the third moments of velocity. */
typedef struct csrd_appendix {
    double Se1, Se2, Se3, Se4, So1, So2;
    double Q1, Q2, Q3, Q4, Q5, Q6;
} csrd_appendix;

/* In 2D, whatever involves z is zero: every `parallel`, eta0, eta1 and the appendix. In a box whose
 * sides along x and y differ, a tensor has each axis's own value, and `even` is their mean. */
typedef struct csrd_theory {
    /* Thermal conductivity, in 1 / (length^(dim-2) · time). */
    double kappa_even, kappa_odd, kappa_parallel; /* kinetic plus collisional */
    double kappa_kinetic_even, kappa_kinetic_odd, kappa_kinetic_parallel;
    double kappa_collisional; /* its even part; the others are further down */
    double kappa_tensor[3][3];

    /* Self-diffusivity, in length² / time. */
    double diffusion_even, diffusion_odd, diffusion_parallel;
    double diffusion_tensor[3][3];

    /* Dynamic viscosity, in mass / (length^(dim-2) · time). The kinetic stress is 2 eta_k times a
     * part of the traceless strain rate e: eta0 acts on e_zz, eta1 on the pair (e_xz, e_yz), and
     * eta2 on ((e_xx - e_yy) / 2, e_xy), with eta2_stretch as the even part on the first of those.
     */
    double eta0, eta1_even, eta1_odd, eta2_even, eta2_odd;
    /* The collisional part for a flow in x and y that varies along z (along y in 2D), and for a
     * flow along z that varies along x. Under srd and andersen with molecular chaos these give the
     * whole collisional stress, σ_ab = eta_col_ac ∂u_c/∂x_b. Otherwise see viscosity_tensor. */
    double eta_col_even, eta_col_odd, eta_col_parallel;
    /* The shear viscosity of a flow in x and y that varies along z: eta1 + eta_col. In 2D it is
     * the same as the next. */
    double viscosity_even, viscosity_odd;
    /* The shear viscosity of a flow along x that varies along y: eta2 + eta_col_plane. The even
     * part gives σ_xy, and the odd part -σ_yy. */
    double viscosity_plane_even, viscosity_plane_odd;
    /* σ_ab = viscosity_tensor[a][b][c][d] ∂u_c/∂x_d, whose force density is ∂σ_ab/∂x_b. */
    double viscosity_tensor[3][3][3][3];

    double kinematic_viscosity;    /* viscosity_even / ρ */
    double thermal_diffusivity;    /* kappa_even / (n c_p), with c_p = 1 + dim / 2 */
    double sound_speed;            /* sqrt((1 + 2 / dim) kT / mass), or the next if `isothermal` */
    double sound_speed_isothermal; /* under a thermostat on every cell: sqrt(kT / mass) */
    double mean_free_path;         /* dt · sqrt(kT / mass), a length */
    double schmidt;                /* kinematic_viscosity / diffusion_even */
    double prandtl;                /* kinematic_viscosity / thermal_diffusivity */

    /* False when the mean free path is so short that the same particles keep colliding. The
     * kinetic parts are then only estimates, unless they include `correlations`. */
    bool molecular_chaos;

    csrd_appendix appendix; /* zero for any rule but srd, and with a thermostat */

    /* These tell parts apart under an angular rule or with correlations. Otherwise they are 0,
     * kappa_collisional (in 3D), eta2_even, eta_col_even and eta_col_odd. */
    double kappa_collisional_odd, kappa_collisional_parallel;
    double eta2_stretch;
    double eta_col_plane_even, eta_col_plane_odd;

    /* The kinetic stress also has eta_bulk · div u on its diagonal. It is 0 unless `isothermal`. */
    double eta_bulk;
    /* True with a thermostat or an Andersen rule, which hold every cell at kT, so that no heat is
     * conducted. Every kappa, thermal_diffusivity and prandtl then do not exist, and are 0. */
    bool isothermal;

    /* Reasons to distrust a result with `correlations` or `thermostat`. docs/theory.md maps the
     * error on both sides of them. */
    bool few_particles;       /* too few to a cell for a correction of the first order in 1 / λ */
    bool long_lived_velocity; /* collisions scramble it too little for the theory */

    /* Whether the result is corrected for correlations. Even if that was asked for, it is false
     * for 2D without a box, for a mean free path outside 1e-4 to 1e4 cells,
     * for a velocity that lasts over 1e6 steps, and where the correction would make a coefficient
     * negative. The result is then that of molecular chaos. */
    bool correlations;
    uint64_t reserved[25];
} csrd_theory;

/* The best prediction for unbounded space with no thermostat: only `correlations` is set. */
CSRD_API csrd_theory_options csrd_theory_defaults(void);

/* Predicts every coefficient. `options` may be NULL, for the defaults.
 *
 * A fluid that never relaxes has infinite coefficients, and gives CSRD_ERROR_RANGE. That is, to
 * within 1e-14: in 3D, omega a multiple of 2π; in 2D, theta + omega and theta - omega both
 * multiples of π. For srd-angular it is omega within 1e-4 of such a multiple in 3D, and multiples
 * of 2π in 2D. Under srd-strain only theta = π stops it relaxing, with omega = 0 in 3D or π in 2D.
 */
CSRD_API csrd_status csrd_theory_predict(const csrd_model *model,
                                         const csrd_theory_options *options, csrd_theory *theory,
                                         csrd_error *error);

/* The best prediction for a fluid as it is now: in its box, at the density in the volume that its
 * solids leave free, and with any thermostat or chirality that covers the whole box. It is at the
 * kT of such a thermostat, or else at that of its warm surfaces if they agree, or else at the
 * model's. Between no-slip walls no side of the box counts as longer than their gap. It assumes the
 * grid shift. Where velocities last too long for the theory with a thermostat, the result is that
 * without, and is not `isothermal`.
 *
 * A fluid whose theta varies from place to place gives CSRD_ERROR_STATE. It involves no other rank.
 */
CSRD_API csrd_status csrd_fluid_get_theory(csrd_fluid *fluid, csrd_theory *theory,
                                           csrd_error *error);

/* A ratio of an odd coefficient to its even partner. Each changes sign with theta. */
typedef enum csrd_ratio {
    CSRD_RATIO_KAPPA = 0,          /* kappa_odd / kappa_even */
    CSRD_RATIO_DIFFUSION = 1,      /* diffusion_odd / diffusion_even */
    CSRD_RATIO_VISCOSITY = 2,      /* viscosity_odd / viscosity_even */
    CSRD_RATIO_VISCOSITY_PLANE = 3 /* viscosity_plane_odd / viscosity_plane_even */
} csrd_ratio;

/* Finds the theta nearest to zero at which `ratio` has the value `wanted`. The model's own theta
 * plays no part. If no theta will do, returns CSRD_ERROR_RANGE, and the message gives the range
 * that can be reached. `options` may be NULL.
 *
 * This call and the next refuse the Andersen rules, which cannot be odd. For an angular rule, or
 * with `correlations` or `thermostat`, each predicts a few dozen times. They use the theory that
 * csrd_theory_predict would, and pass over any theta at which its correction fails. */
CSRD_API csrd_status csrd_theory_find_theta(const csrd_model *model,
                                            const csrd_theory_options *options, csrd_ratio ratio,
                                            double wanted, double *theta, csrd_error *error);

/* Finds the largest value of `ratio` over all theta, and the theta within ±π that gives it. The
 * range that can be reached is from -largest to largest. In 2D, a ratio can grow without bound next
 * to a fluid that never relaxes; `largest` is then huge but finite. `options` may be NULL. */
CSRD_API csrd_status csrd_theory_find_largest_ratio(const csrd_model *model,
                                                    const csrd_theory_options *options,
                                                    csrd_ratio ratio, double *largest,
                                                    double *theta, csrd_error *error);

/* What a fluid is wanted for. Every fluid that it can get conserves momentum and energy. */
typedef struct csrd_wish {
    double ratio;          /* viscosity_odd / viscosity_even, of either sign, to ±1000 */
    double schmidt;        /* from 1 to 1e6; a liquid's is 10 or more */
    bool angular_momentum; /* must be conserved too, which makes the stress symmetric */
    uint64_t reserved[8];
} csrd_wish;

/* Finds a fluid whose theory has the wished ratio and Schmidt number, each to 0.2%. It is the model
 * `like`, with another collision, omega, theta and dt. The rule is srd-strain if angular momentum
 * must be conserved, and otherwise srd, which is faster. Its omega scrambles velocities as well as
 * the ratio allows.
 *
 * If there is none, it returns CSRD_ERROR_RANGE, and the message gives the largest ratio at that
 * Schmidt number and density. srd-strain needs 8 a cell. It predicts a few dozen times, and the
 * theory of its result may be flagged. `like` and `options` may be NULL, for
 * the defaults. */
CSRD_API csrd_status csrd_theory_find_fluid(const csrd_wish *wish, const csrd_model *like,
                                            const csrd_theory_options *options, csrd_model *found,
                                            csrd_error *error);

/* The mobility of a no-slip sphere, or in 2D a disc, by Stokes' equations with the theory's
 * viscosity_tensor: velocity = mobility · force. Its odd part is the lift.
 *
 * `box` is periodic and in cells. NULL or all 0 is unbounded space, which 2D does not allow. In a
 * box the opposite force is spread evenly, and the velocity is relative to the mean of the whole
 * volume. `radius` is a length, up to a quarter of the shortest side, or in 2D a sixth.
 * docs/bodies.md says how to compare the result with a simulation. */
CSRD_API csrd_status csrd_theory_mobility(const csrd_model *model, const csrd_theory *theory,
                                          const int64_t box[3], double radius,
                                          double mobility[3][3], csrd_error *error);

/* A velocity in gradients: by_fraction · ∇x + by_kT · ∇kT. The solvent has the species 0 and 1, and
 * x is the share of species 1 outside the layer. docs/phoresis.md says where this holds. */
typedef struct csrd_phoresis {
    double by_fraction[3][3]; /* in length² / time */
    double by_kT[3][3];       /* in length² / (time · energy); 0 if `isothermal` */
    /* As in csrd_theory. Either doubt may be about the solvent in the layer, or that outside. */
    bool isothermal, few_particles, long_lived_velocity;
    uint64_t reserved[16];
} csrd_phoresis;

/* The velocity of the solvent outside the layer of a flat no-slip surface with this `normal`, by
 * Derjaguin's formula with the viscosity at the layer's own density. `fraction` is x, and `options`
 * may be NULL. */
CSRD_API csrd_status csrd_theory_slip(const csrd_model *model, const csrd_theory_options *options,
                                      const csrd_layer *layer, double fraction,
                                      const double normal[3], csrd_phoresis *slip,
                                      csrd_error *error);

/* The velocity of a free no-slip sphere or disc that is inert and insulating, with a layer of any
 * width. If the options have a `box`, the sphere is alone in it, the gradients are the box's mean
 * ones, and the velocity is relative to the solvent's mean. */
CSRD_API csrd_status csrd_theory_phoresis(const csrd_model *model,
                                          const csrd_theory_options *options,
                                          const csrd_layer *layer, double fraction, double radius,
                                          csrd_phoresis *phoresis, csrd_error *error);

CSRD_END_DECLARATIONS

#endif
