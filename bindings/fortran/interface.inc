! Made from the headers by generate.py. docs/api.md says what each call does.

    real(c_double), parameter :: CSRD_PI = 3.14159265358979323846_c_double
    integer(c_int), parameter :: CSRD_VERSION_MAJOR = 1
    integer(c_int), parameter :: CSRD_VERSION_MINOR = 2
    integer(c_int), parameter :: CSRD_VERSION_PATCH = 0
    integer(c_int), parameter :: CSRD_ALL_LABELS = -1
    integer(c_int), parameter :: CSRD_BEAD_TYPES = 256
    integer(c_int), parameter :: CSRD_SPECIES_LIMIT = 256
    integer(c_int), parameter :: CSRD_NO_SPECIES = -1
    integer(c_int), parameter :: CSRD_ALL_PARTICLES = -1
    integer(c_int), parameter :: CSRD_LAYER_SPECIES = 8
    integer(c_int), parameter :: CSRD_MOST_REACTIONS = 64
    integer(c_int), parameter :: CSRD_MOST_SPHERES = 4096
    integer(c_int), parameter :: CSRD_AUTOMATIC_WARM_UP = -1
    integer(c_int), parameter :: CSRD_LEAST_SAMPLES = 8
    integer(c_int), parameter :: CSRD_ENOUGH_SAMPLES = 20
    integer(c_int), parameter :: CSRD_MOST_LOOKS = 32
    integer(c_int), parameter :: CSRD_MOST_OBSTACLES = 4096
    integer(c_int), parameter :: CSRD_OK = 0
    integer(c_int), parameter :: CSRD_ERROR_ARGUMENT = 1
    integer(c_int), parameter :: CSRD_ERROR_MEMORY = 2
    integer(c_int), parameter :: CSRD_ERROR_STATE = 3
    integer(c_int), parameter :: CSRD_ERROR_RANGE = 4
    integer(c_int), parameter :: CSRD_ERROR_CANCELLED = 5
    integer(c_int), parameter :: CSRD_ERROR_FILE = 6
    integer(c_int), parameter :: CSRD_ERROR_FORMAT = 7
    integer(c_int), parameter :: CSRD_ERROR_COMMUNICATION = 8
    integer(c_int), parameter :: CSRD_X = 0
    integer(c_int), parameter :: CSRD_Y = 1
    integer(c_int), parameter :: CSRD_Z = 2
    integer(c_int), parameter :: CSRD_COLLISION_SRD = 0
    integer(c_int), parameter :: CSRD_COLLISION_SRD_ANGULAR = 1
    integer(c_int), parameter :: CSRD_COLLISION_ANDERSEN = 2
    integer(c_int), parameter :: CSRD_COLLISION_ANDERSEN_ANGULAR = 3
    integer(c_int), parameter :: CSRD_COLLISION_SRD_STRAIN = 4
    integer(c_int), parameter :: CSRD_KERNEL_AUTO = 0
    integer(c_int), parameter :: CSRD_KERNEL_BASELINE = 1
    integer(c_int), parameter :: CSRD_KERNEL_AVX2 = 2
    integer(c_int), parameter :: CSRD_KERNEL_AVX512 = 3
    integer(c_int), parameter :: CSRD_PRECISION_DOUBLE = 0
    integer(c_int), parameter :: CSRD_PRECISION_SINGLE = 1
    integer(c_int), parameter :: CSRD_POTENTIAL_NONE = 0
    integer(c_int), parameter :: CSRD_POTENTIAL_HARMONIC = 1
    integer(c_int), parameter :: CSRD_POTENTIAL_FENE = 2
    integer(c_int), parameter :: CSRD_POTENTIAL_WCA = 3
    integer(c_int), parameter :: CSRD_POTENTIAL_LENNARD_JONES = 4
    integer(c_int), parameter :: CSRD_POTENTIAL_SCREENED_COULOMB = 5
    integer(c_int), parameter :: CSRD_POTENTIAL_TABLE = 6
    integer(c_int), parameter :: CSRD_INTERACTION_PAIR = 0
    integer(c_int), parameter :: CSRD_INTERACTION_BOND = 1
    integer(c_int), parameter :: CSRD_INTERACTION_BENDING = 2
    integer(c_int), parameter :: CSRD_INTERACTION_PROPULSION = 3
    integer(c_int), parameter :: CSRD_INTERACTION_TRAP = 4
    integer(c_int), parameter :: CSRD_INTERACTION_PULL = 5
    integer(c_int), parameter :: CSRD_INTERACTION_CALLBACK = 6
    integer(c_int), parameter :: CSRD_THINGS_BEADS = 0
    integer(c_int), parameter :: CSRD_THINGS_BODIES = 1
    integer(c_int), parameter :: CSRD_THINGS_CONTAINERS = 2
    integer(c_int), parameter :: CSRD_THINGS_WALLS = 3
    integer(c_int), parameter :: CSRD_THINGS_OBSTACLES = 4
    integer(c_int), parameter :: CSRD_ARCHITECTURE_CHAIN = 0
    integer(c_int), parameter :: CSRD_ARCHITECTURE_RING = 1
    integer(c_int), parameter :: CSRD_ARCHITECTURE_STAR = 2
    integer(c_int), parameter :: CSRD_SHAPE_SPHERE = 0
    integer(c_int), parameter :: CSRD_SHAPE_CYLINDER = 1
    integer(c_int), parameter :: CSRD_SHAPE_CAPSULE = 2
    integer(c_int), parameter :: CSRD_SHAPE_SPHEROID = 3
    integer(c_int), parameter :: CSRD_SHAPE_CLUSTER = 4
    integer(c_int), parameter :: CSRD_MOTION_DRIVEN = 0
    integer(c_int), parameter :: CSRD_MOTION_HOSTED = 1
    integer(c_int), parameter :: CSRD_MOTION_FREE = 2
    integer(c_int), parameter :: CSRD_RATIO_KAPPA = 0
    integer(c_int), parameter :: CSRD_RATIO_DIFFUSION = 1
    integer(c_int), parameter :: CSRD_RATIO_VISCOSITY = 2
    integer(c_int), parameter :: CSRD_RATIO_VISCOSITY_PLANE = 3
    integer(c_int), parameter :: CSRD_EXPERIMENT_HEAT = 0
    integer(c_int), parameter :: CSRD_EXPERIMENT_DIFFUSION = 1
    integer(c_int), parameter :: CSRD_EXPERIMENT_VISCOSITY = 2
    integer(c_int), parameter :: CSRD_EXPERIMENT_GREEN_KUBO = 3
    integer(c_int), parameter :: CSRD_EXPERIMENT_DISPLACEMENT = 4
    integer(c_int), parameter :: CSRD_ON_BODIES_AUTO = 0
    integer(c_int), parameter :: CSRD_ON_BODIES_ALWAYS = 1
    integer(c_int), parameter :: CSRD_ON_BODIES_NEVER = 2
    integer(c_int), parameter :: CSRD_FELT_BY_ALL = 0
    integer(c_int), parameter :: CSRD_FELT_BY_SOLVENT = 1
    integer(c_int), parameter :: CSRD_FELT_BY_BEADS = 2
    integer(c_int), parameter :: CSRD_FELT_BY_BODIES = 3
    integer(c_int), parameter :: CSRD_FELT_BY_SPECIES = 4
    integer(c_int), parameter :: CSRD_LOW = 0
    integer(c_int), parameter :: CSRD_HIGH = 1
    integer(c_int), parameter :: CSRD_CHANNEL_WAVY = 0
    integer(c_int), parameter :: CSRD_CHANNEL_CONSTRICTION = 1
    integer(c_int), parameter :: CSRD_CHANNEL_SLIT_PORE = 2

    type, bind(c) :: csrd_error
        integer(c_int) :: status = 0
        character(kind=c_char) :: message(508) = c_null_char
    end type

    type, bind(c) :: csrd_progress
        type(c_funptr) :: report = c_null_funptr
        type(c_ptr) :: user = c_null_ptr
    end type

    type, bind(c) :: csrd_model
        integer(c_int) :: dim = 0
        real(c_double) :: omega = 0
        real(c_double) :: theta = 0
        real(c_double) :: per_cell = 0
        real(c_double) :: dt = 0
        real(c_double) :: kT = 0
        real(c_double) :: mass = 0
        real(c_double) :: cell = 0
        integer(c_int) :: collision = 0
        integer(c_int64_t) :: reserved(15) = 0
    end type

    type, bind(c) :: csrd_fluid_options
        type(csrd_model) :: model
        integer(c_int64_t) :: box(3) = 0
        real(c_double) :: origin(3) = 0
        integer(c_int64_t) :: seed = 0
        logical(c_bool) :: grid_shift = .false.
        logical(c_bool) :: empty = .false.
        integer(c_int) :: threads = 0
        integer(c_int) :: kernel = 0
        type(c_ptr) :: decomposition = c_null_ptr
        integer(c_int) :: precision = 0
        integer(c_int64_t) :: reserved(31) = 0
    end type

    type, bind(c) :: csrd_totals
        integer(c_int64_t) :: particles = 0
        real(c_double) :: momentum(3) = 0
        real(c_double) :: energy = 0
        real(c_double) :: temperature = 0
        integer(c_int64_t) :: reserved(16) = 0
    end type

    type, bind(c) :: csrd_potential
        integer(c_int) :: form = 0
        real(c_double) :: strength = 0
        real(c_double) :: length = 0
        real(c_double) :: cutoff = 0
        real(c_double) :: offset = 0
        type(c_ptr) :: table = c_null_ptr
        integer(c_int64_t) :: table_size = 0
        integer(c_int64_t) :: reserved(5) = 0
    end type

    type, bind(c) :: csrd_party
        integer(c_int) :: things = 0
        integer(c_int64_t) :: label = 0
        integer(c_int64_t) :: count = 0
    end type

    type, bind(c) :: csrd_force_request
        real(c_double) :: time = 0
        integer(c_int64_t) :: count = 0
        type(c_ptr) :: position = c_null_ptr
        type(c_ptr) :: force = c_null_ptr
        real(c_double) :: energy = 0
        integer(c_int64_t) :: reserved(7) = 0
    end type

    type, bind(c) :: csrd_interaction_options
        integer(c_int) :: kind = 0
        type(csrd_party) :: first
        type(csrd_party) :: second
        type(csrd_potential) :: potential
        integer(c_int64_t) :: count = 0
        type(c_ptr) :: members = c_null_ptr
        type(c_ptr) :: points = c_null_ptr
        logical(c_bool) :: along(3) = .false.
        real(c_double) :: velocity(3) = 0
        real(c_double) :: force(3) = 0
        real(c_double) :: strength = 0
        type(c_funptr) :: callback = c_null_funptr
        type(c_ptr) :: user = c_null_ptr
        integer(c_int64_t) :: reserved(16) = 0
    end type

    type, bind(c) :: csrd_bead
        real(c_double) :: position(3) = 0
        real(c_double) :: velocity(3) = 0
        real(c_double) :: mass = 0
        integer(c_int) :: type = 0
        integer(c_int64_t) :: molecule = 0
        integer(c_int64_t) :: reserved(3) = 0
    end type

    type, bind(c) :: csrd_molecule
        integer(c_int64_t) :: beads = 0
        real(c_double) :: mass = 0
        real(c_double) :: position(3) = 0
        real(c_double) :: velocity(3) = 0
        real(c_double) :: gyration(3, 3) = 0
        integer(c_int64_t) :: reserved(7) = 0
    end type

    type, bind(c) :: csrd_polymer_options
        integer(c_int) :: architecture = 0
        integer(c_int64_t) :: count = 0
        integer(c_int64_t) :: length = 0
        integer(c_int64_t) :: arms = 0
        real(c_double) :: mass = 0
        integer(c_int) :: type = 0
        type(csrd_potential) :: bond
        real(c_double) :: bending = 0
        type(c_ptr) :: starts = c_null_ptr
        integer(c_int64_t) :: reserved(16) = 0
    end type

    type, bind(c) :: csrd_layer
        real(c_double) :: width = 0
        real(c_double) :: energies(CSRD_LAYER_SPECIES) = 0
    end type

    type, bind(c) :: csrd_layer_totals
        real(c_double) :: energy = 0
        real(c_double) :: chemical_work = 0
        real(c_double) :: outer_densities(CSRD_SPECIES_LIMIT) = 0
        integer(c_int64_t) :: reserved(14) = 0
    end type

    type, bind(c) :: csrd_conversion
        real(c_double) :: chance = 0
        integer(c_int8_t) :: reactant = 0
        integer(c_int8_t) :: product = 0
    end type

    type, bind(c) :: csrd_reaction
        integer(c_int) :: reactants(2) = 0
        integer(c_int) :: products(2) = 0
        real(c_double) :: rate = 0
        integer(c_int64_t) :: reserved(8) = 0
    end type

    type, bind(c) :: csrd_sphere
        real(c_double) :: radius = 0
        real(c_double) :: position(3) = 0
        logical(c_bool) :: slip = .false.
        real(c_double) :: kT = 0
        type(csrd_conversion) :: conversion
        type(csrd_layer) :: layer
        integer(c_int64_t) :: reserved(12) = 0
    end type

    type, bind(c) :: csrd_body
        integer(c_int) :: shape = 0
        integer(c_int) :: axis = 0
        integer(c_int) :: motion = 0
        logical(c_bool) :: hollow = .false.
        logical(c_bool) :: slip = .false.
        real(c_double) :: radius = 0
        real(c_double) :: position(3) = 0
        real(c_double) :: velocity(3) = 0
        real(c_double) :: spin(3) = 0
        real(c_double) :: heading(3) = 0
        real(c_double) :: mass = 0
        real(c_double) :: inertia = 0
        real(c_double) :: force(3) = 0
        real(c_double) :: torque(3) = 0
        real(c_double) :: kT = 0
        real(c_double) :: squirm(2) = 0
        logical(c_bool) :: lock_velocity(3) = .false.
        logical(c_bool) :: lock_spin(3) = .false.
        type(csrd_conversion) :: conversion
        real(c_double) :: cap = 0
        real(c_double) :: axial = 0
        real(c_double) :: lateral(3) = 0
        type(c_ptr) :: spheres = c_null_ptr
        integer(c_int64_t) :: sphere_count = 0
        type(csrd_layer) :: layer
        integer(c_int64_t) :: reserved(5) = 0
    end type

    type, bind(c) :: csrd_body_impulse
        real(c_double) :: momentum(3) = 0
        real(c_double) :: angular_momentum(3) = 0
        real(c_double) :: heat = 0
        real(c_double) :: contact_momentum(3) = 0
        integer(c_int64_t) :: crushed = 0
        integer(c_int64_t) :: jammed = 0
        integer(c_int64_t) :: converted = 0
        real(c_double) :: contact_angular_momentum(3) = 0
    end type

    type, bind(c) :: csrd_checkpoint_options
        integer(c_int) :: threads = 0
        integer(c_int) :: kernel = 0
        type(c_ptr) :: decomposition = c_null_ptr
        integer(c_int64_t) :: most_cells = 0
        integer(c_int64_t) :: reserved(16) = 0
    end type

    type, bind(c) :: csrd_region
        real(c_double) :: low(3) = 0
        real(c_double) :: high(3) = 0
        integer(c_int64_t) :: reserved(8) = 0
    end type

    type, bind(c) :: csrd_thermostat_options
        real(c_double) :: kT = 0
        type(csrd_region) :: region
        integer(c_int64_t) :: reserved(16) = 0
    end type

    type, bind(c) :: csrd_reservoir_options
        real(c_double) :: fractions(CSRD_SPECIES_LIMIT) = 0
        type(csrd_region) :: region
        integer(c_int64_t) :: reserved(16) = 0
    end type

    type, bind(c) :: csrd_chirality_options
        real(c_double) :: theta = 0
        type(csrd_region) :: region
        type(c_ptr) :: table = c_null_ptr
        integer(c_int64_t) :: table_size(3) = 0
        integer(c_int64_t) :: reserved(16) = 0
    end type

    type, bind(c) :: csrd_continuum_options
        real(c_double) :: width = 0
        real(c_double) :: height = 0
        real(c_double) :: even_across = 0
        real(c_double) :: even_up = 0
        real(c_double) :: odd = 0
        real(c_double) :: bottom = 0
        real(c_double) :: top = 0
        integer(c_int) :: refinement = 0
        integer(c_int64_t) :: reserved(16) = 0
    end type

    type, bind(c) :: csrd_theory_options
        logical(c_bool) :: printed_appendix = .false.
        logical(c_bool) :: large_lambda = .false.
        integer(c_int64_t) :: box(3) = 0
        logical(c_bool) :: correlations = .false.
        logical(c_bool) :: thermostat = .false.
        integer(c_int64_t) :: reserved(4) = 0
    end type

    type, bind(c) :: csrd_appendix
        real(c_double) :: Se1 = 0
        real(c_double) :: Se2 = 0
        real(c_double) :: Se3 = 0
        real(c_double) :: Se4 = 0
        real(c_double) :: So1 = 0
        real(c_double) :: So2 = 0
        real(c_double) :: Q1 = 0
        real(c_double) :: Q2 = 0
        real(c_double) :: Q3 = 0
        real(c_double) :: Q4 = 0
        real(c_double) :: Q5 = 0
        real(c_double) :: Q6 = 0
    end type

    type, bind(c) :: csrd_theory
        real(c_double) :: kappa_even = 0
        real(c_double) :: kappa_odd = 0
        real(c_double) :: kappa_parallel = 0
        real(c_double) :: kappa_kinetic_even = 0
        real(c_double) :: kappa_kinetic_odd = 0
        real(c_double) :: kappa_kinetic_parallel = 0
        real(c_double) :: kappa_collisional = 0
        real(c_double) :: kappa_tensor(3, 3) = 0
        real(c_double) :: diffusion_even = 0
        real(c_double) :: diffusion_odd = 0
        real(c_double) :: diffusion_parallel = 0
        real(c_double) :: diffusion_tensor(3, 3) = 0
        real(c_double) :: eta0 = 0
        real(c_double) :: eta1_even = 0
        real(c_double) :: eta1_odd = 0
        real(c_double) :: eta2_even = 0
        real(c_double) :: eta2_odd = 0
        real(c_double) :: eta_col_even = 0
        real(c_double) :: eta_col_odd = 0
        real(c_double) :: eta_col_parallel = 0
        real(c_double) :: viscosity_even = 0
        real(c_double) :: viscosity_odd = 0
        real(c_double) :: viscosity_plane_even = 0
        real(c_double) :: viscosity_plane_odd = 0
        real(c_double) :: viscosity_tensor(3, 3, 3, 3) = 0
        real(c_double) :: kinematic_viscosity = 0
        real(c_double) :: thermal_diffusivity = 0
        real(c_double) :: sound_speed = 0
        real(c_double) :: sound_speed_isothermal = 0
        real(c_double) :: mean_free_path = 0
        real(c_double) :: schmidt = 0
        real(c_double) :: prandtl = 0
        logical(c_bool) :: molecular_chaos = .false.
        type(csrd_appendix) :: appendix
        real(c_double) :: kappa_collisional_odd = 0
        real(c_double) :: kappa_collisional_parallel = 0
        real(c_double) :: eta2_stretch = 0
        real(c_double) :: eta_col_plane_even = 0
        real(c_double) :: eta_col_plane_odd = 0
        real(c_double) :: eta_bulk = 0
        logical(c_bool) :: isothermal = .false.
        logical(c_bool) :: few_particles = .false.
        logical(c_bool) :: long_lived_velocity = .false.
        logical(c_bool) :: correlations = .false.
        integer(c_int64_t) :: reserved(25) = 0
    end type

    type, bind(c) :: csrd_wish
        real(c_double) :: ratio = 0
        real(c_double) :: schmidt = 0
        logical(c_bool) :: angular_momentum = .false.
        integer(c_int64_t) :: reserved(8) = 0
    end type

    type, bind(c) :: csrd_phoresis
        real(c_double) :: by_fraction(3, 3) = 0
        real(c_double) :: by_kT(3, 3) = 0
        logical(c_bool) :: isothermal = .false.
        logical(c_bool) :: few_particles = .false.
        logical(c_bool) :: long_lived_velocity = .false.
        integer(c_int64_t) :: reserved(16) = 0
    end type

    type, bind(c) :: csrd_experiment_options
        integer(c_int) :: experiment = 0
        integer(c_int) :: axis = 0
        real(c_double) :: drive = 0
        integer(c_int64_t) :: steps = 0
        integer(c_int64_t) :: warm_up = 0
        logical(c_bool) :: thermostat = .false.
        integer(c_int64_t) :: reserved(15) = 0
    end type

    type, bind(c) :: csrd_estimate
        real(c_double) :: value = 0
        real(c_double) :: error = 0
        real(c_double) :: theory = 0
    end type

    type, bind(c) :: csrd_transport
        type(csrd_estimate) :: kappa_even
        type(csrd_estimate) :: kappa_odd
        type(csrd_estimate) :: kappa_parallel
        type(csrd_estimate) :: kappa_kinetic_even
        type(csrd_estimate) :: kappa_kinetic_odd
        type(csrd_estimate) :: kappa_kinetic_parallel
        type(csrd_estimate) :: kappa_collisional
        type(csrd_estimate) :: kappa_collisional_odd
        type(csrd_estimate) :: diffusion_even
        type(csrd_estimate) :: diffusion_odd
        type(csrd_estimate) :: diffusion_parallel
        type(csrd_estimate) :: viscosity_even
        type(csrd_estimate) :: viscosity_odd
        type(csrd_estimate) :: viscosity_plane_even
        type(csrd_estimate) :: viscosity_plane_odd
        type(csrd_estimate) :: eta0
        type(csrd_estimate) :: eta1_even
        type(csrd_estimate) :: eta1_odd
        type(csrd_estimate) :: eta2_even
        type(csrd_estimate) :: eta2_odd
        type(csrd_estimate) :: eta_col_even
        type(csrd_estimate) :: eta_col_odd
        integer(c_int64_t) :: warm_up = 0
        logical(c_bool) :: too_short = .false.
        logical(c_bool) :: not_steady = .false.
        logical(c_bool) :: box_too_small = .false.
        logical(c_bool) :: correlations = .false.
        type(csrd_estimate) :: eta2_stretch
        integer(c_int64_t) :: reserved(61) = 0
    end type

    type, bind(c) :: csrd_force_options
        real(c_double) :: uniform(3) = 0
        real(c_double) :: amplitude(3) = 0
        integer(c_int64_t) :: waves(3) = 0
        real(c_double) :: phase = 0
        type(c_ptr) :: field = c_null_ptr
        integer(c_int64_t) :: field_size(3) = 0
        integer(c_int) :: on_bodies = 0
        real(c_double) :: rotation(3) = 0
        real(c_double) :: magnetic(3) = 0
        real(c_double) :: drag = 0
        real(c_double) :: drag_kT = 0
        integer(c_int) :: felt_by = 0
        integer(c_int32_t) :: bead_type = 0
        integer(c_int64_t) :: species = 0
        integer(c_int64_t) :: reserved(5) = 0
    end type

    type, bind(c) :: csrd_mean
        real(c_double) :: value = 0
        real(c_double) :: error = 0
        real(c_double) :: inefficiency = 0
        logical(c_bool) :: too_short = .false.
        real(c_double) :: independent = 0
        integer(c_int64_t) :: reserved(3) = 0
    end type

    type, bind(c) :: csrd_paths
        integer(c_int64_t) :: frames = 0
        integer(c_int64_t) :: particles = 0
        real(c_double) :: interval = 0
        type(c_ptr) :: position = c_null_ptr
        type(c_ptr) :: velocity = c_null_ptr
        integer(c_int64_t) :: reserved(8) = 0
    end type

    type, bind(c) :: csrd_watch
        integer(c_int64_t) :: looks = 0
        integer(c_int64_t) :: steps_apart = 0
        integer(c_int64_t) :: step(CSRD_MOST_LOOKS) = 0
        real(c_double) :: temperature(CSRD_MOST_LOOKS) = 0
        real(c_double) :: speed_squared(CSRD_MOST_LOOKS) = 0
        integer(c_int64_t) :: reserved(8) = 0
    end type

    type, bind(c) :: csrd_doubts
        real(c_double) :: speed = 0
        real(c_double) :: warming = 0
        logical(c_bool) :: too_fast = .false.
        logical(c_bool) :: temperature_drifted = .false.
        integer(c_int64_t) :: reserved(4) = 0
    end type

    type, bind(c) :: csrd_measurement_options
        logical(c_bool) :: resolve(3) = .false.
        logical(c_bool) :: heat_flux = .false.
        logical(c_bool) :: stress = .false.
        integer(c_int) :: species = 0
        integer(c_int64_t) :: every = 0
        logical(c_bool) :: errors = .false.
        integer(c_int64_t) :: reserved(15) = 0
    end type

    type, bind(c) :: csrd_bin
        real(c_double) :: centre(3) = 0
        real(c_double) :: density = 0
        real(c_double) :: velocity(3) = 0
        real(c_double) :: temperature = 0
        real(c_double) :: species_density = 0
        real(c_double) :: species_flux(3) = 0
        real(c_double) :: heat_flux_kinetic(3) = 0
        real(c_double) :: heat_flux_collisional(3) = 0
        real(c_double) :: stress_kinetic(3, 3) = 0
        real(c_double) :: stress_collisional(3, 3) = 0
        real(c_double) :: stress_suspended(3, 3) = 0
        integer(c_int64_t) :: reserved(7) = 0
    end type

    type, bind(c) :: csrd_rheology
        real(c_double) :: rate = 0
        type(csrd_mean) :: viscosity_even
        type(csrd_mean) :: viscosity_odd
        type(csrd_mean) :: first_normal
        type(csrd_mean) :: second_normal
        integer(c_int64_t) :: reserved(32) = 0
    end type

    type, bind(c) :: csrd_wall_options
        integer(c_int) :: axis = 0
        integer(c_int) :: side = 0
        logical(c_bool) :: slip = .false.
        real(c_double) :: velocity(3) = 0
        real(c_double) :: kT = 0
        real(c_double) :: fractions(CSRD_SPECIES_LIMIT) = 0
        type(csrd_conversion) :: conversion
        type(csrd_layer) :: layer
        integer(c_int64_t) :: reserved(5) = 0
    end type

    type, bind(c) :: csrd_wall_uptake
        real(c_double) :: momentum(3) = 0
        real(c_double) :: heat = 0
        integer(c_int64_t) :: species(CSRD_SPECIES_LIMIT) = 0
        integer(c_int64_t) :: crushed = 0
        integer(c_int64_t) :: reserved(15) = 0
    end type

    type, bind(c) :: csrd_geometry
        type(c_funptr) :: distance = c_null_funptr
        type(c_ptr) :: user = c_null_ptr
        type(c_ptr) :: table = c_null_ptr
        type(c_ptr) :: mask = c_null_ptr
        integer(c_int64_t) :: voxels(3) = 0
        logical(c_bool) :: allow_thin = .false.
        integer(c_int64_t) :: reserved(8) = 0
    end type

    type, bind(c) :: csrd_obstacle_options
        logical(c_bool) :: slip = .false.
        real(c_double) :: velocity(3) = 0
        real(c_double) :: kT = 0
        real(c_double) :: fractions(CSRD_SPECIES_LIMIT) = 0
        type(csrd_conversion) :: conversion
        type(csrd_layer) :: layer
        integer(c_int64_t) :: reserved(7) = 0
    end type

    type, bind(c) :: csrd_channel
        integer(c_int) :: kind = 0
        integer(c_int) :: along = 0
        integer(c_int) :: across = 0
        real(c_double) :: width = 0
        real(c_double) :: amplitude = 0
        real(c_double) :: throat = 0
        real(c_double) :: length = 0
        integer(c_int64_t) :: waves = 0
        integer(c_int64_t) :: reserved(8) = 0
    end type

    type, bind(c) :: csrd_parameter
        type(c_ptr) :: name = c_null_ptr
        real(c_double) :: value = 0
        type(c_ptr) :: text = c_null_ptr
        integer(c_int64_t) :: reserved(4) = 0
    end type

    type, bind(c) :: csrd_table
        integer(c_int64_t) :: rows = 0
        integer(c_int) :: columns = 0
        type(c_ptr) :: names = c_null_ptr
        type(c_ptr) :: values = c_null_ptr
        integer(c_int64_t) :: reserved(8) = 0
    end type

    type, bind(c) :: csrd_permeability_options
        real(c_double) :: tolerance = 0
        integer(c_int64_t) :: most_steps = 0
        real(c_double) :: drive = 0
        integer(c_int64_t) :: reserved(16) = 0
    end type

    type, bind(c) :: csrd_permeability
        type(csrd_estimate) :: tensor(3, 3)
        type(csrd_estimate) :: even(3, 3)
        type(csrd_estimate) :: odd(3, 3)
        real(c_double) :: viscosity = 0
        real(c_double) :: porosity = 0
        real(c_double) :: throat(3) = 0
        real(c_double) :: force(3) = 0
        real(c_double) :: mach(3) = 0
        real(c_double) :: reynolds(3) = 0
        real(c_double) :: compression(3) = 0
        integer(c_int64_t) :: steps = 0
        logical(c_bool) :: too_short = .false.
        logical(c_bool) :: not_steady = .false.
        logical(c_bool) :: too_fast = .false.
        logical(c_bool) :: coarse_cells = .false.
        logical(c_bool) :: long_free_path = .false.
        logical(c_bool) :: rough_viscosity = .false.
        real(c_double) :: magnification = 0
        real(c_double) :: longest_dt = 0
        integer(c_int64_t) :: reserved(32) = 0
    end type

    type, bind(c) :: csrd_pipe_options
        integer(c_int) :: experiment = 0
        integer(c_int) :: along = 0
        real(c_double) :: drive = 0
        integer(c_int64_t) :: steps = 0
        integer(c_int64_t) :: warm_up = 0
        integer(c_int64_t) :: reserved(16) = 0
    end type

    type, bind(c) :: csrd_pipe_cell
        real(c_double) :: across = 0
        real(c_double) :: up = 0
        real(c_double) :: simulated = 0
        real(c_double) :: continuum = 0
        integer(c_int64_t) :: reserved(4) = 0
    end type

    type, bind(c) :: csrd_pipe_result
        integer(c_int64_t) :: columns = 0
        integer(c_int64_t) :: rows = 0
        real(c_double) :: bottom = 0
        real(c_double) :: top = 0
        real(c_double) :: difference = 0
        type(csrd_estimate) :: tilt
        integer(c_int64_t) :: warm_up = 0
        logical(c_bool) :: not_steady = .false.
        integer(c_int64_t) :: reserved(16) = 0
    end type

    type, bind(c) :: csrd_neighbour
        integer(c_int64_t) :: id = 0
        real(c_double) :: offset(3) = 0
        real(c_double) :: velocity(3) = 0
        real(c_double) :: impulse(3) = 0
        integer(c_int8_t) :: species = 0
        integer(c_int64_t) :: reserved(3) = 0
    end type

    type, bind(c) :: csrd_shear_options
        integer(c_int) :: flow = 0
        integer(c_int) :: gradient = 0
        real(c_double) :: rate = 0
        integer(c_int64_t) :: reserved(16) = 0
    end type

    type, bind(c) :: csrd_sites
        integer(c_int64_t) :: count = 0
        type(c_ptr) :: position = c_null_ptr
    end type

    type, bind(c) :: csrd_site_body
        integer(c_int) :: motion = 0
        real(c_double) :: position(3) = 0
        real(c_double) :: orientation(4) = 0
        real(c_double) :: velocity(3) = 0
        real(c_double) :: spin(3) = 0
        real(c_double) :: mass = 0
        real(c_double) :: inertia(3, 3) = 0
        real(c_double) :: force(3) = 0
        real(c_double) :: torque(3) = 0
        logical(c_bool) :: phantom = .false.
        integer(c_int64_t) :: reserved(15) = 0
    end type

    type, bind(c) :: csrd_solutes
        integer(c_int64_t) :: count = 0
        type(c_ptr) :: position(3) = c_null_ptr
        type(c_ptr) :: velocity(3) = c_null_ptr
        type(c_ptr) :: masses = c_null_ptr
        real(c_double) :: mass = 0
        integer(c_size_t) :: position_stride = 0
        integer(c_size_t) :: velocity_stride = 0
        integer(c_size_t) :: mass_stride = 0
        logical(c_bool) :: hit_bodies = .false.
        integer(c_int64_t) :: reserved(15) = 0
    end type

    interface
        function csrd_version() bind(c)
            import
            type(c_ptr) :: csrd_version
        end function

        function csrd_status_name(status) bind(c)
            import
            integer(c_int), value :: status
            type(c_ptr) :: csrd_status_name
        end function

        function csrd_model_defaults() bind(c)
            import
            type(csrd_model) :: csrd_model_defaults
        end function

        function csrd_model_check(model, error) bind(c)
            import
            type(csrd_model), intent(in), optional :: model
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_model_check
        end function

        function csrd_collision_name(collision) bind(c)
            import
            integer(c_int), value :: collision
            type(c_ptr) :: csrd_collision_name
        end function

        function csrd_fluid_defaults() bind(c)
            import
            type(csrd_fluid_options) :: csrd_fluid_defaults
        end function

        function csrd_fluid_create(options, fluid, error) bind(c)
            import
            type(csrd_fluid_options), optional :: options
            type(c_ptr), intent(out) :: fluid
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_fluid_create
        end function

        subroutine csrd_fluid_destroy(fluid) bind(c)
            import
            type(c_ptr), value :: fluid
        end subroutine

        function csrd_fluid_step(fluid, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_fluid_step
        end function

        function csrd_fluid_run(fluid, steps, progress, error) bind(c)
            import
            type(c_ptr), value :: fluid
            integer(c_int64_t), value :: steps
            type(csrd_progress), optional :: progress
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_fluid_run
        end function

        function csrd_fluid_stream(fluid, duration, error) bind(c)
            import
            type(c_ptr), value :: fluid
            real(c_double), value :: duration
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_fluid_stream
        end function

        function csrd_fluid_collide(fluid, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_fluid_collide
        end function

        function csrd_fluid_get_options(fluid, options, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(csrd_fluid_options), intent(inout), optional :: options
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_fluid_get_options
        end function

        function csrd_fluid_get_totals(fluid, totals, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(csrd_totals), intent(inout), optional :: totals
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_fluid_get_totals
        end function

        function csrd_fluid_particle_count(fluid) bind(c)
            import
            type(c_ptr), value :: fluid
            integer(c_int64_t) :: csrd_fluid_particle_count
        end function

        function csrd_fluid_step_number(fluid) bind(c)
            import
            type(c_ptr), value :: fluid
            integer(c_int64_t) :: csrd_fluid_step_number
        end function

        function csrd_fluid_is_periodic(fluid, axis) bind(c)
            import
            type(c_ptr), value :: fluid
            integer(c_int), value :: axis
            logical(c_bool) :: csrd_fluid_is_periodic
        end function

        function csrd_fluid_rank(fluid) bind(c)
            import
            type(c_ptr), value :: fluid
            integer(c_int) :: csrd_fluid_rank
        end function

        function csrd_fluid_agree(fluid, status, error) bind(c)
            import
            type(c_ptr), value :: fluid
            integer(c_int), value :: status
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_fluid_agree
        end function

        function csrd_fluid_set_step_number(fluid, step, error) bind(c)
            import
            type(c_ptr), value :: fluid
            integer(c_int64_t), value :: step
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_fluid_set_step_number
        end function

        function csrd_fluid_set_seed(fluid, seed, error) bind(c)
            import
            type(c_ptr), value :: fluid
            integer(c_int64_t), value :: seed
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_fluid_set_seed
        end function

        function csrd_fluid_get_hash(fluid, hash, error) bind(c)
            import
            type(c_ptr), value :: fluid
            integer(c_int64_t), intent(inout), optional :: hash
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_fluid_get_hash
        end function

        function csrd_kernel_name(kernel) bind(c)
            import
            integer(c_int), value :: kernel
            type(c_ptr) :: csrd_kernel_name
        end function

        function csrd_precision_name(precision) bind(c)
            import
            integer(c_int), value :: precision
            type(c_ptr) :: csrd_precision_name
        end function

        function csrd_kernel_is_available(kernel) bind(c)
            import
            integer(c_int), value :: kernel
            logical(c_bool) :: csrd_kernel_is_available
        end function

        function csrd_interaction_defaults(kind) bind(c)
            import
            integer(c_int), value :: kind
            type(csrd_interaction_options) :: csrd_interaction_defaults
        end function

        function csrd_interaction_create(fluid, options, interaction, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(csrd_interaction_options), optional :: options
            type(c_ptr), intent(out) :: interaction
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_interaction_create
        end function

        function csrd_interaction_set_options(interaction, options, error) bind(c)
            import
            type(c_ptr), value :: interaction
            type(csrd_interaction_options), optional :: options
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_interaction_set_options
        end function

        function csrd_interaction_get_options(interaction, options, error) bind(c)
            import
            type(c_ptr), value :: interaction
            type(csrd_interaction_options), intent(inout), optional :: options
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_interaction_get_options
        end function

        function csrd_interaction_get_energy(interaction, energy, error) bind(c)
            import
            type(c_ptr), value :: interaction
            real(c_double), intent(inout), optional :: energy
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_interaction_get_energy
        end function

        function csrd_interaction_claim(fluid, interaction, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(c_ptr), intent(out) :: interaction
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_interaction_claim
        end function

        subroutine csrd_interaction_destroy(interaction) bind(c)
            import
            type(c_ptr), value :: interaction
        end subroutine

        function csrd_fluid_set_substeps(fluid, substeps, error) bind(c)
            import
            type(c_ptr), value :: fluid
            integer(c_int64_t), value :: substeps
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_fluid_set_substeps
        end function

        function csrd_fluid_get_substeps(fluid, substeps, error) bind(c)
            import
            type(c_ptr), value :: fluid
            integer(c_int64_t), intent(inout), optional :: substeps
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_fluid_get_substeps
        end function

        function csrd_beads_create(fluid, count, list, beads, error) bind(c)
            import
            type(c_ptr), value :: fluid
            integer(c_int64_t), value :: count
            type(csrd_bead), intent(in), optional :: list(*)
            type(c_ptr), intent(out) :: beads
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_beads_create
        end function

        function csrd_beads_claim(fluid, beads, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(c_ptr), intent(out) :: beads
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_beads_claim
        end function

        subroutine csrd_beads_destroy(beads) bind(c)
            import
            type(c_ptr), value :: beads
        end subroutine

        function csrd_beads_count(beads) bind(c)
            import
            type(c_ptr), value :: beads
            integer(c_int64_t) :: csrd_beads_count
        end function

        function csrd_beads_add(beads, count, list, error) bind(c)
            import
            type(c_ptr), value :: beads
            integer(c_int64_t), value :: count
            type(csrd_bead), intent(in), optional :: list(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_beads_add
        end function

        function csrd_beads_get(beads, first, count, list, error) bind(c)
            import
            type(c_ptr), value :: beads
            integer(c_int64_t), value :: first
            integer(c_int64_t), value :: count
            type(csrd_bead), intent(inout), optional :: list(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_beads_get
        end function

        function csrd_beads_set(beads, first, count, list, error) bind(c)
            import
            type(c_ptr), value :: beads
            integer(c_int64_t), value :: first
            integer(c_int64_t), value :: count
            type(csrd_bead), intent(in), optional :: list(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_beads_set
        end function

        function csrd_beads_get_bonds(beads, capacity, members, count, error) bind(c)
            import
            type(c_ptr), value :: beads
            integer(c_int64_t), value :: capacity
            integer(c_int64_t), intent(inout), optional :: members(*)
            integer(c_int64_t), intent(inout), optional :: count
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_beads_get_bonds
        end function

        function csrd_beads_count_molecules(beads, count, error) bind(c)
            import
            type(c_ptr), value :: beads
            integer(c_int64_t), intent(inout), optional :: count
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_beads_count_molecules
        end function

        function csrd_beads_get_molecules(beads, first, count, list, error) bind(c)
            import
            type(c_ptr), value :: beads
            integer(c_int64_t), value :: first
            integer(c_int64_t), value :: count
            type(csrd_molecule), intent(inout), optional :: list(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_beads_get_molecules
        end function

        function csrd_polymer_defaults() bind(c)
            import
            type(csrd_polymer_options) :: csrd_polymer_defaults
        end function

        function csrd_beads_grow(beads, options, progress, error) bind(c)
            import
            type(c_ptr), value :: beads
            type(csrd_polymer_options), optional :: options
            type(csrd_progress), optional :: progress
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_beads_grow
        end function

        function csrd_fluid_read(fluid, count, ids, position, velocity, species, error) bind(c)
            import
            type(c_ptr), value :: fluid
            integer(c_int64_t), value :: count
            integer(c_int64_t), intent(in), optional :: ids(*)
            real(c_double), intent(inout), optional :: position(*)
            real(c_double), intent(inout), optional :: velocity(*)
            integer(c_int8_t), intent(inout), optional :: species(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_fluid_read
        end function

        function csrd_fluid_write(fluid, count, ids, position, velocity, species, error) bind(c)
            import
            type(c_ptr), value :: fluid
            integer(c_int64_t), value :: count
            integer(c_int64_t), intent(in), optional :: ids(*)
            real(c_double), intent(in), optional :: position(*)
            real(c_double), intent(in), optional :: velocity(*)
            integer(c_int8_t), intent(in), optional :: species(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_fluid_write
        end function

        function csrd_fluid_replace(fluid, count, position, velocity, species, error) bind(c)
            import
            type(c_ptr), value :: fluid
            integer(c_int64_t), value :: count
            real(c_double), intent(in), optional :: position(*)
            real(c_double), intent(in), optional :: velocity(*)
            integer(c_int8_t), intent(in), optional :: species(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_fluid_replace
        end function

        function csrd_fluid_renumberings(fluid) bind(c)
            import
            type(c_ptr), value :: fluid
            integer(c_int64_t) :: csrd_fluid_renumberings
        end function

        function csrd_fluid_track_images(fluid, count, error) bind(c)
            import
            type(c_ptr), value :: fluid
            integer(c_int64_t), value :: count
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_fluid_track_images
        end function

        function csrd_fluid_tracked_count(fluid) bind(c)
            import
            type(c_ptr), value :: fluid
            integer(c_int64_t) :: csrd_fluid_tracked_count
        end function

        function csrd_fluid_tracked_since(fluid) bind(c)
            import
            type(c_ptr), value :: fluid
            integer(c_int64_t) :: csrd_fluid_tracked_since
        end function

        function csrd_fluid_read_unwrapped(fluid, count, ids, position, error) bind(c)
            import
            type(c_ptr), value :: fluid
            integer(c_int64_t), value :: count
            integer(c_int64_t), intent(in), optional :: ids(*)
            real(c_double), intent(inout), optional :: position(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_fluid_read_unwrapped
        end function

        function csrd_fluid_read_images(fluid, count, ids, images, error) bind(c)
            import
            type(c_ptr), value :: fluid
            integer(c_int64_t), value :: count
            integer(c_int64_t), intent(in), optional :: ids(*)
            integer(c_int32_t), intent(inout), optional :: images(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_fluid_read_images
        end function

        function csrd_fluid_get_edges(fluid, edges, error) bind(c)
            import
            type(c_ptr), value :: fluid
            real(c_double), intent(inout), optional :: edges(3, 3)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_fluid_get_edges
        end function

        function csrd_fluid_get_local_box(fluid, low, high, error) bind(c)
            import
            type(c_ptr), value :: fluid
            real(c_double), intent(inout), optional :: low(3)
            real(c_double), intent(inout), optional :: high(3)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_fluid_get_local_box
        end function

        function csrd_fluid_local_count(fluid) bind(c)
            import
            type(c_ptr), value :: fluid
            integer(c_int64_t) :: csrd_fluid_local_count
        end function

        function csrd_fluid_read_local(fluid, capacity, ids, position, velocity, species, error) &
                bind(c)
            import
            type(c_ptr), value :: fluid
            integer(c_int64_t), value :: capacity
            integer(c_int64_t), intent(inout), optional :: ids(*)
            real(c_double), intent(inout), optional :: position(*)
            real(c_double), intent(inout), optional :: velocity(*)
            integer(c_int8_t), intent(inout), optional :: species(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_fluid_read_local
        end function

        function csrd_fluid_edge_slides(fluid, edge, along) bind(c)
            import
            type(c_ptr), value :: fluid
            integer(c_int), value :: edge
            integer(c_int), value :: along
            logical(c_bool) :: csrd_fluid_edge_slides
        end function

        function csrd_fluid_get_layer_totals(fluid, totals, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(csrd_layer_totals), intent(inout), optional :: totals
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_fluid_get_layer_totals
        end function

        function csrd_reaction_defaults() bind(c)
            import
            type(csrd_reaction) :: csrd_reaction_defaults
        end function

        function csrd_reactions_create(fluid, count, list, reactions, error) bind(c)
            import
            type(c_ptr), value :: fluid
            integer(c_int64_t), value :: count
            type(csrd_reaction), intent(in), optional :: list(*)
            type(c_ptr), intent(out) :: reactions
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_reactions_create
        end function

        function csrd_reactions_count(reactions) bind(c)
            import
            type(c_ptr), value :: reactions
            integer(c_int64_t) :: csrd_reactions_count
        end function

        function csrd_reactions_get(reactions, first, count, list, error) bind(c)
            import
            type(c_ptr), value :: reactions
            integer(c_int64_t), value :: first
            integer(c_int64_t), value :: count
            type(csrd_reaction), intent(inout), optional :: list(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_reactions_get
        end function

        function csrd_reactions_set(reactions, first, count, list, error) bind(c)
            import
            type(c_ptr), value :: reactions
            integer(c_int64_t), value :: first
            integer(c_int64_t), value :: count
            type(csrd_reaction), intent(in), optional :: list(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_reactions_set
        end function

        function csrd_reactions_get_events(reactions, first, count, events, error) bind(c)
            import
            type(c_ptr), value :: reactions
            integer(c_int64_t), value :: first
            integer(c_int64_t), value :: count
            integer(c_int64_t), intent(inout), optional :: events(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_reactions_get_events
        end function

        function csrd_reactions_claim(fluid, reactions, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(c_ptr), intent(out) :: reactions
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_reactions_claim
        end function

        subroutine csrd_reactions_destroy(reactions) bind(c)
            import
            type(c_ptr), value :: reactions
        end subroutine

        function csrd_body_defaults() bind(c)
            import
            type(csrd_body) :: csrd_body_defaults
        end function

        function csrd_body_get_volume(fluid, body, volume, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(csrd_body), optional :: body
            real(c_double), intent(inout), optional :: volume
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_body_get_volume
        end function

        function csrd_bodies_create(fluid, count, list, bodies, error) bind(c)
            import
            type(c_ptr), value :: fluid
            integer(c_int64_t), value :: count
            type(csrd_body), optional :: list(*)
            type(c_ptr), intent(out) :: bodies
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_bodies_create
        end function

        function csrd_bodies_claim(fluid, bodies, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(c_ptr), intent(out) :: bodies
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_bodies_claim
        end function

        subroutine csrd_bodies_destroy(bodies) bind(c)
            import
            type(c_ptr), value :: bodies
        end subroutine

        function csrd_bodies_count(bodies) bind(c)
            import
            type(c_ptr), value :: bodies
            integer(c_int64_t) :: csrd_bodies_count
        end function

        function csrd_bodies_add(bodies, count, list, error) bind(c)
            import
            type(c_ptr), value :: bodies
            integer(c_int64_t), value :: count
            type(csrd_body), optional :: list(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_bodies_add
        end function

        function csrd_bodies_carve(bodies, count, list, error) bind(c)
            import
            type(c_ptr), value :: bodies
            integer(c_int64_t), value :: count
            type(csrd_body), optional :: list(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_bodies_carve
        end function

        function csrd_bodies_scatter(bodies, seed, count, list, error) bind(c)
            import
            type(c_ptr), value :: bodies
            integer(c_int64_t), value :: seed
            integer(c_int64_t), value :: count
            type(csrd_body), intent(inout), optional :: list(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_bodies_scatter
        end function

        function csrd_bodies_scatter_with(bodies, seed, count, list, progress, error) bind(c)
            import
            type(c_ptr), value :: bodies
            integer(c_int64_t), value :: seed
            integer(c_int64_t), value :: count
            type(csrd_body), intent(inout), optional :: list(*)
            type(csrd_progress), optional :: progress(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_bodies_scatter_with
        end function

        function csrd_bodies_remove(bodies, first, count, error) bind(c)
            import
            type(c_ptr), value :: bodies
            integer(c_int64_t), value :: first
            integer(c_int64_t), value :: count
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_bodies_remove
        end function

        function csrd_bodies_get(bodies, first, count, list, error) bind(c)
            import
            type(c_ptr), value :: bodies
            integer(c_int64_t), value :: first
            integer(c_int64_t), value :: count
            type(csrd_body), intent(inout), optional :: list(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_bodies_get
        end function

        function csrd_bodies_set(bodies, first, count, list, error) bind(c)
            import
            type(c_ptr), value :: bodies
            integer(c_int64_t), value :: first
            integer(c_int64_t), value :: count
            type(csrd_body), optional :: list(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_bodies_set
        end function

        function csrd_bodies_get_impulses(bodies, first, count, impulses, error) bind(c)
            import
            type(c_ptr), value :: bodies
            integer(c_int64_t), value :: first
            integer(c_int64_t), value :: count
            type(csrd_body_impulse), intent(inout), optional :: impulses(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_bodies_get_impulses
        end function

        function csrd_bodies_reset_impulses(bodies, first, count, error) bind(c)
            import
            type(c_ptr), value :: bodies
            integer(c_int64_t), value :: first
            integer(c_int64_t), value :: count
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_bodies_reset_impulses
        end function

        function csrd_checkpoint_defaults() bind(c)
            import
            type(csrd_checkpoint_options) :: csrd_checkpoint_defaults
        end function

        function c_csrd_checkpoint_save(fluid, path, error) bind(c, name="csrd_checkpoint_save")
            import
            type(c_ptr), value :: fluid
            character(kind=c_char), intent(in), optional :: path(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: c_csrd_checkpoint_save
        end function

        function c_csrd_checkpoint_load(path, options, fluid, error) bind(c, &
                name="csrd_checkpoint_load")
            import
            character(kind=c_char), intent(in), optional :: path(*)
            type(csrd_checkpoint_options), optional :: options
            type(c_ptr), intent(out) :: fluid
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: c_csrd_checkpoint_load
        end function

        function csrd_checkpoint_get_size(fluid, size, error) bind(c)
            import
            type(c_ptr), value :: fluid
            integer(c_size_t), intent(inout), optional :: size
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_checkpoint_get_size
        end function

        function csrd_checkpoint_save_memory(fluid, capacity, bytes, error) bind(c)
            import
            type(c_ptr), value :: fluid
            integer(c_size_t), value :: capacity
            type(*), intent(inout), optional :: bytes(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_checkpoint_save_memory
        end function

        function csrd_checkpoint_load_memory(size, bytes, options, fluid, error) bind(c)
            import
            integer(c_size_t), value :: size
            type(*), intent(in), optional :: bytes(*)
            type(csrd_checkpoint_options), optional :: options
            type(c_ptr), intent(out) :: fluid
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_checkpoint_load_memory
        end function

        function csrd_checkpoint_set_note(fluid, size, bytes, error) bind(c)
            import
            type(c_ptr), value :: fluid
            integer(c_size_t), value :: size
            type(*), intent(in), optional :: bytes(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_checkpoint_set_note
        end function

        function csrd_checkpoint_get_note(fluid, capacity, bytes, size, error) bind(c)
            import
            type(c_ptr), value :: fluid
            integer(c_size_t), value :: capacity
            type(*), intent(inout), optional :: bytes(*)
            integer(c_size_t), intent(inout), optional :: size
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_checkpoint_get_note
        end function

        function csrd_thermostat_defaults() bind(c)
            import
            type(csrd_thermostat_options) :: csrd_thermostat_defaults
        end function

        function csrd_thermostat_create(fluid, options, thermostat, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(csrd_thermostat_options), intent(in), optional :: options
            type(c_ptr), intent(out) :: thermostat
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_thermostat_create
        end function

        function csrd_thermostat_set_options(thermostat, options, error) bind(c)
            import
            type(c_ptr), value :: thermostat
            type(csrd_thermostat_options), intent(in), optional :: options
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_thermostat_set_options
        end function

        function csrd_thermostat_get_options(thermostat, options, error) bind(c)
            import
            type(c_ptr), value :: thermostat
            type(csrd_thermostat_options), intent(inout), optional :: options
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_thermostat_get_options
        end function

        function csrd_thermostat_claim(fluid, thermostat, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(c_ptr), intent(out) :: thermostat
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_thermostat_claim
        end function

        subroutine csrd_thermostat_destroy(thermostat) bind(c)
            import
            type(c_ptr), value :: thermostat
        end subroutine

        function csrd_reservoir_defaults() bind(c)
            import
            type(csrd_reservoir_options) :: csrd_reservoir_defaults
        end function

        function csrd_reservoir_create(fluid, options, reservoir, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(csrd_reservoir_options), intent(in), optional :: options
            type(c_ptr), intent(out) :: reservoir
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_reservoir_create
        end function

        function csrd_reservoir_set_options(reservoir, options, error) bind(c)
            import
            type(c_ptr), value :: reservoir
            type(csrd_reservoir_options), intent(in), optional :: options
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_reservoir_set_options
        end function

        function csrd_reservoir_get_options(reservoir, options, error) bind(c)
            import
            type(c_ptr), value :: reservoir
            type(csrd_reservoir_options), intent(inout), optional :: options
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_reservoir_get_options
        end function

        function csrd_reservoir_claim(fluid, reservoir, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(c_ptr), intent(out) :: reservoir
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_reservoir_claim
        end function

        subroutine csrd_reservoir_destroy(reservoir) bind(c)
            import
            type(c_ptr), value :: reservoir
        end subroutine

        function csrd_fluid_set_angles(fluid, omega, theta, error) bind(c)
            import
            type(c_ptr), value :: fluid
            real(c_double), value :: omega
            real(c_double), value :: theta
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_fluid_set_angles
        end function

        function csrd_chirality_defaults() bind(c)
            import
            type(csrd_chirality_options) :: csrd_chirality_defaults
        end function

        function csrd_chirality_create(fluid, options, chirality, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(csrd_chirality_options), optional :: options
            type(c_ptr), intent(out) :: chirality
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_chirality_create
        end function

        function csrd_chirality_set_options(chirality, options, error) bind(c)
            import
            type(c_ptr), value :: chirality
            type(csrd_chirality_options), optional :: options
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_chirality_set_options
        end function

        function csrd_chirality_get_options(chirality, options, error) bind(c)
            import
            type(c_ptr), value :: chirality
            type(csrd_chirality_options), intent(inout), optional :: options
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_chirality_get_options
        end function

        function csrd_chirality_claim(fluid, chirality, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(c_ptr), intent(out) :: chirality
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_chirality_claim
        end function

        subroutine csrd_chirality_destroy(chirality) bind(c)
            import
            type(c_ptr), value :: chirality
        end subroutine

        function csrd_continuum_defaults() bind(c)
            import
            type(csrd_continuum_options) :: csrd_continuum_defaults
        end function

        function csrd_continuum_create(options, continuum, error) bind(c)
            import
            type(csrd_continuum_options), intent(in), optional :: options
            type(c_ptr), intent(out) :: continuum
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_continuum_create
        end function

        subroutine csrd_continuum_destroy(continuum) bind(c)
            import
            type(c_ptr), value :: continuum
        end subroutine

        function csrd_continuum_sample(continuum, across, up, value, error) bind(c)
            import
            type(c_ptr), value :: continuum
            real(c_double), value :: across
            real(c_double), value :: up
            real(c_double), intent(inout), optional :: value
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_continuum_sample
        end function

        function csrd_continuum_sample_cells(continuum, columns, rows, values, error) bind(c)
            import
            type(c_ptr), value :: continuum
            integer(c_int64_t), value :: columns
            integer(c_int64_t), value :: rows
            real(c_double), intent(inout), optional :: values(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_continuum_sample_cells
        end function

        function csrd_theory_defaults() bind(c)
            import
            type(csrd_theory_options) :: csrd_theory_defaults
        end function

        function csrd_theory_predict(model, options, theory, error) bind(c)
            import
            type(csrd_model), intent(in), optional :: model
            type(csrd_theory_options), intent(in), optional :: options
            type(csrd_theory), intent(inout), optional :: theory
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_theory_predict
        end function

        function csrd_fluid_get_theory(fluid, theory, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(csrd_theory), intent(inout), optional :: theory
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_fluid_get_theory
        end function

        function csrd_theory_find_theta(model, options, ratio, wanted, theta, error) bind(c)
            import
            type(csrd_model), intent(in), optional :: model
            type(csrd_theory_options), intent(in), optional :: options
            integer(c_int), value :: ratio
            real(c_double), value :: wanted
            real(c_double), intent(inout), optional :: theta
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_theory_find_theta
        end function

        function csrd_theory_find_largest_ratio(model, options, ratio, largest, theta, error) &
                bind(c)
            import
            type(csrd_model), intent(in), optional :: model
            type(csrd_theory_options), intent(in), optional :: options
            integer(c_int), value :: ratio
            real(c_double), intent(inout), optional :: largest
            real(c_double), intent(inout), optional :: theta
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_theory_find_largest_ratio
        end function

        function csrd_theory_find_fluid(wish, like, options, found, error) bind(c)
            import
            type(csrd_wish), intent(in), optional :: wish
            type(csrd_model), intent(in), optional :: like
            type(csrd_theory_options), intent(in), optional :: options
            type(csrd_model), intent(inout), optional :: found
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_theory_find_fluid
        end function

        function csrd_theory_mobility(model, theory, box, radius, mobility, error) bind(c)
            import
            type(csrd_model), intent(in), optional :: model
            type(csrd_theory), intent(in), optional :: theory
            integer(c_int64_t), intent(in), optional :: box(3)
            real(c_double), value :: radius
            real(c_double), intent(inout), optional :: mobility(3, 3)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_theory_mobility
        end function

        function csrd_theory_slip(model, options, layer, fraction, normal, slip, error) bind(c)
            import
            type(csrd_model), intent(in), optional :: model
            type(csrd_theory_options), intent(in), optional :: options
            type(csrd_layer), intent(in), optional :: layer
            real(c_double), value :: fraction
            real(c_double), intent(in), optional :: normal(3)
            type(csrd_phoresis), intent(inout), optional :: slip
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_theory_slip
        end function

        function csrd_theory_phoresis(model, options, layer, fraction, radius, phoresis, error) &
                bind(c)
            import
            type(csrd_model), intent(in), optional :: model
            type(csrd_theory_options), intent(in), optional :: options
            type(csrd_layer), intent(in), optional :: layer
            real(c_double), value :: fraction
            real(c_double), value :: radius
            type(csrd_phoresis), intent(inout), optional :: phoresis
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_theory_phoresis
        end function

        function csrd_experiment_defaults(experiment) bind(c)
            import
            integer(c_int), value :: experiment
            type(csrd_experiment_options) :: csrd_experiment_defaults
        end function

        function csrd_experiment_run(fluid_options, options, progress, transport, error) bind(c)
            import
            type(csrd_fluid_options), optional :: fluid_options
            type(csrd_experiment_options), intent(in), optional :: options
            type(csrd_progress), optional :: progress
            type(csrd_transport), intent(inout), optional :: transport
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_experiment_run
        end function

        function csrd_experiment_compare(options, theory, transport, error) bind(c)
            import
            type(csrd_experiment_options), intent(in), optional :: options
            type(csrd_theory), intent(in), optional :: theory
            type(csrd_transport), intent(inout), optional :: transport
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_experiment_compare
        end function

        function csrd_force_defaults() bind(c)
            import
            type(csrd_force_options) :: csrd_force_defaults
        end function

        function csrd_force_create(fluid, options, force, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(csrd_force_options), optional :: options
            type(c_ptr), intent(out) :: force
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_force_create
        end function

        function csrd_force_set_options(force, options, error) bind(c)
            import
            type(c_ptr), value :: force
            type(csrd_force_options), optional :: options
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_force_set_options
        end function

        function csrd_force_get_options(force, options, error) bind(c)
            import
            type(c_ptr), value :: force
            type(csrd_force_options), intent(inout), optional :: options
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_force_get_options
        end function

        function csrd_force_claim(fluid, force, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(c_ptr), intent(out) :: force
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_force_claim
        end function

        subroutine csrd_force_destroy(force) bind(c)
            import
            type(c_ptr), value :: force
        end subroutine

        function csrd_grid_create(fluid, grid, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(c_ptr), intent(out) :: grid
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_grid_create
        end function

        function csrd_grid_cell_count(grid) bind(c)
            import
            type(c_ptr), value :: grid
            integer(c_int64_t) :: csrd_grid_cell_count
        end function

        function csrd_grid_locate(grid, position, cell, error) bind(c)
            import
            type(c_ptr), value :: grid
            real(c_double), intent(in), optional :: position(3)
            integer(c_int64_t), intent(inout), optional :: cell
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_grid_locate
        end function

        function csrd_grid_get_shift(grid, shift, error) bind(c)
            import
            type(c_ptr), value :: grid
            real(c_double), intent(inout), optional :: shift(3)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_grid_get_shift
        end function

        function csrd_grid_read(grid, capacity, density, velocity, temperature, error) bind(c)
            import
            type(c_ptr), value :: grid
            integer(c_int64_t), value :: capacity
            real(c_double), intent(inout), optional :: density(*)
            real(c_double), intent(inout), optional :: velocity(*)
            real(c_double), intent(inout), optional :: temperature(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_grid_read
        end function

        subroutine csrd_grid_destroy(grid) bind(c)
            import
            type(c_ptr), value :: grid
        end subroutine

        function csrd_statistics_mean(count, samples, mean, error) bind(c)
            import
            integer(c_int64_t), value :: count
            real(c_double), intent(in), optional :: samples(*)
            type(csrd_mean), intent(inout), optional :: mean
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_statistics_mean
        end function

        function csrd_statistics_mean_conserved(count, samples, mean, error) bind(c)
            import
            integer(c_int64_t), value :: count
            real(c_double), intent(in), optional :: samples(*)
            type(csrd_mean), intent(inout), optional :: mean
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_statistics_mean_conserved
        end function

        function csrd_statistics_diffusion(paths, lag, even, odd, error) bind(c)
            import
            type(csrd_paths), optional :: paths
            integer(c_int64_t), value :: lag
            type(csrd_mean), intent(inout), optional :: even(3, 3)
            type(csrd_mean), intent(inout), optional :: odd(3, 3)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_statistics_diffusion
        end function

        function csrd_watch_look(watch, fluid, error) bind(c)
            import
            type(csrd_watch), intent(inout), optional :: watch
            type(c_ptr), value :: fluid
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_watch_look
        end function

        function csrd_watch_get_doubts(watch, doubts, error) bind(c)
            import
            type(csrd_watch), intent(in), optional :: watch
            type(csrd_doubts), intent(inout), optional :: doubts
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_watch_get_doubts
        end function

        function csrd_measurement_defaults() bind(c)
            import
            type(csrd_measurement_options) :: csrd_measurement_defaults
        end function

        function csrd_measurement_create(fluid, options, measurement, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(csrd_measurement_options), intent(in), optional :: options
            type(c_ptr), intent(out) :: measurement
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_measurement_create
        end function

        subroutine csrd_measurement_destroy(measurement) bind(c)
            import
            type(c_ptr), value :: measurement
        end subroutine

        function csrd_measurement_claim(fluid, measurement, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(c_ptr), intent(out) :: measurement
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_measurement_claim
        end function

        function csrd_measurement_reset(measurement, error) bind(c)
            import
            type(c_ptr), value :: measurement
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_measurement_reset
        end function

        function csrd_measurement_get_options(measurement, options, error) bind(c)
            import
            type(c_ptr), value :: measurement
            type(csrd_measurement_options), intent(inout), optional :: options
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_measurement_get_options
        end function

        function csrd_measurement_get_shape(measurement, shape, error) bind(c)
            import
            type(c_ptr), value :: measurement
            integer(c_int64_t), intent(inout), optional :: shape(3)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_measurement_get_shape
        end function

        function csrd_measurement_get_samples(measurement, samples, error) bind(c)
            import
            type(c_ptr), value :: measurement
            integer(c_int64_t), intent(inout), optional :: samples
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_measurement_get_samples
        end function

        function csrd_measurement_read(measurement, first, count, bins, error) bind(c)
            import
            type(c_ptr), value :: measurement
            integer(c_int64_t), value :: first
            integer(c_int64_t), value :: count
            type(csrd_bin), intent(inout), optional :: bins(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_measurement_read
        end function

        function csrd_measurement_read_errors(measurement, first, count, errors, independent, &
                error) bind(c)
            import
            type(c_ptr), value :: measurement
            integer(c_int64_t), value :: first
            integer(c_int64_t), value :: count
            type(csrd_bin), intent(inout), optional :: errors(*)
            type(csrd_bin), intent(inout), optional :: independent(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_measurement_read_errors
        end function

        function csrd_measurement_get_doubts(measurement, doubts, error) bind(c)
            import
            type(c_ptr), value :: measurement
            type(csrd_doubts), intent(inout), optional :: doubts
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_measurement_get_doubts
        end function

        function csrd_measurement_get_rheology(measurement, rheology, error) bind(c)
            import
            type(c_ptr), value :: measurement
            type(csrd_rheology), intent(inout), optional :: rheology
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_measurement_get_rheology
        end function

        function csrd_measurement_predict_flow(measurement, layers, velocity, error) bind(c)
            import
            type(c_ptr), value :: measurement
            integer(c_int64_t), value :: layers
            real(c_double), intent(inout), optional :: velocity
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_measurement_predict_flow
        end function

        function csrd_wall_defaults() bind(c)
            import
            type(csrd_wall_options) :: csrd_wall_defaults
        end function

        function csrd_wall_create(fluid, options, wall, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(csrd_wall_options), intent(in), optional :: options
            type(c_ptr), intent(out) :: wall
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_wall_create
        end function

        function csrd_wall_set_options(wall, options, error) bind(c)
            import
            type(c_ptr), value :: wall
            type(csrd_wall_options), intent(in), optional :: options
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_wall_set_options
        end function

        function csrd_wall_get_options(wall, options, error) bind(c)
            import
            type(c_ptr), value :: wall
            type(csrd_wall_options), intent(inout), optional :: options
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_wall_get_options
        end function

        function csrd_wall_get_uptake(wall, uptake, error) bind(c)
            import
            type(c_ptr), value :: wall
            type(csrd_wall_uptake), intent(inout), optional :: uptake
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_wall_get_uptake
        end function

        function csrd_wall_reset(wall, error) bind(c)
            import
            type(c_ptr), value :: wall
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_wall_reset
        end function

        function csrd_wall_claim(fluid, wall, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(c_ptr), intent(out) :: wall
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_wall_claim
        end function

        subroutine csrd_wall_destroy(wall) bind(c)
            import
            type(c_ptr), value :: wall
        end subroutine

        function csrd_geometry_defaults() bind(c)
            import
            type(csrd_geometry) :: csrd_geometry_defaults
        end function

        function csrd_obstacle_defaults() bind(c)
            import
            type(csrd_obstacle_options) :: csrd_obstacle_defaults
        end function

        function csrd_channel_defaults(kind) bind(c)
            import
            integer(c_int), value :: kind
            type(csrd_channel) :: csrd_channel_defaults
        end function

        function csrd_obstacle_create(fluid, geometry, options, obstacle, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(csrd_geometry), optional :: geometry
            type(csrd_obstacle_options), intent(in), optional :: options
            type(c_ptr), intent(out) :: obstacle
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_obstacle_create
        end function

        function csrd_obstacle_create_channel(fluid, channel, options, obstacle, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(csrd_channel), intent(in), optional :: channel
            type(csrd_obstacle_options), intent(in), optional :: options
            type(c_ptr), intent(out) :: obstacle
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_obstacle_create_channel
        end function

        function csrd_obstacle_set_options(obstacle, options, error) bind(c)
            import
            type(c_ptr), value :: obstacle
            type(csrd_obstacle_options), intent(in), optional :: options
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_obstacle_set_options
        end function

        function csrd_obstacle_get_options(obstacle, options, error) bind(c)
            import
            type(c_ptr), value :: obstacle
            type(csrd_obstacle_options), intent(inout), optional :: options
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_obstacle_get_options
        end function

        function csrd_obstacle_get_distances(obstacle, count, points, distances, error) bind(c)
            import
            type(c_ptr), value :: obstacle
            integer(c_int64_t), value :: count
            real(c_double), intent(in), optional :: points(*)
            real(c_double), intent(inout), optional :: distances(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_obstacle_get_distances
        end function

        function csrd_obstacle_get_uptake(obstacle, uptake, error) bind(c)
            import
            type(c_ptr), value :: obstacle
            type(csrd_wall_uptake), intent(inout), optional :: uptake
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_obstacle_get_uptake
        end function

        function csrd_obstacle_reset(obstacle, error) bind(c)
            import
            type(c_ptr), value :: obstacle
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_obstacle_reset
        end function

        function csrd_obstacle_claim(fluid, obstacle, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(c_ptr), intent(out) :: obstacle
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_obstacle_claim
        end function

        subroutine csrd_obstacle_destroy(obstacle) bind(c)
            import
            type(c_ptr), value :: obstacle
        end subroutine

        function c_csrd_output_table(table, path, fluid_options, parameters, error) bind(c, &
                name="csrd_output_table")
            import
            type(csrd_table), optional :: table
            character(kind=c_char), intent(in), optional :: path(*)
            type(csrd_fluid_options), optional :: fluid_options
            type(csrd_parameter), optional :: parameters(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: c_csrd_output_table
        end function

        function c_csrd_output_profile(measurement, path, parameters, error) bind(c, &
                name="csrd_output_profile")
            import
            type(c_ptr), value :: measurement
            character(kind=c_char), intent(in), optional :: path(*)
            type(csrd_parameter), optional :: parameters(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: c_csrd_output_profile
        end function

        function c_csrd_output_field(measurement, path, parameters, error) bind(c, &
                name="csrd_output_field")
            import
            type(c_ptr), value :: measurement
            character(kind=c_char), intent(in), optional :: path(*)
            type(csrd_parameter), optional :: parameters(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: c_csrd_output_field
        end function

        function c_csrd_output_grid(grid, path, parameters, error) bind(c, &
                name="csrd_output_grid")
            import
            type(c_ptr), value :: grid
            character(kind=c_char), intent(in), optional :: path(*)
            type(csrd_parameter), optional :: parameters(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: c_csrd_output_grid
        end function

        function csrd_permeability_defaults() bind(c)
            import
            type(csrd_permeability_options) :: csrd_permeability_defaults
        end function

        function csrd_permeability_run(fluid, options, progress, permeability, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(csrd_permeability_options), intent(in), optional :: options
            type(csrd_progress), optional :: progress
            type(csrd_permeability), intent(inout), optional :: permeability
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_permeability_run
        end function

        function csrd_pipe_defaults(experiment) bind(c)
            import
            integer(c_int), value :: experiment
            type(csrd_pipe_options) :: csrd_pipe_defaults
        end function

        function csrd_pipe_run(fluid_options, options, progress, capacity, cells, result, error) &
                bind(c)
            import
            type(csrd_fluid_options), optional :: fluid_options
            type(csrd_pipe_options), intent(in), optional :: options
            type(csrd_progress), optional :: progress
            integer(c_int64_t), value :: capacity
            type(csrd_pipe_cell), intent(inout), optional :: cells(*)
            type(csrd_pipe_result), intent(inout), optional :: result
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_pipe_run
        end function

        function csrd_probe_create(fluid, probe, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(c_ptr), intent(out) :: probe
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_probe_create
        end function

        subroutine csrd_probe_destroy(probe) bind(c)
            import
            type(c_ptr), value :: probe
        end subroutine

        function csrd_probe_find(probe, point, radius, neighbours, count, error) bind(c)
            import
            type(c_ptr), value :: probe
            real(c_double), intent(in), optional :: point(3)
            real(c_double), value :: radius
            type(c_ptr), intent(out) :: neighbours
            integer(c_int64_t), intent(inout), optional :: count
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_probe_find
        end function

        function csrd_probe_apply(probe, error) bind(c)
            import
            type(c_ptr), value :: probe
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_probe_apply
        end function

        function csrd_shear_defaults() bind(c)
            import
            type(csrd_shear_options) :: csrd_shear_defaults
        end function

        function csrd_shear_create(fluid, options, shear, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(csrd_shear_options), intent(in), optional :: options
            type(c_ptr), intent(out) :: shear
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_shear_create
        end function

        function csrd_shear_set_rate(shear, rate, error) bind(c)
            import
            type(c_ptr), value :: shear
            real(c_double), value :: rate
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_shear_set_rate
        end function

        function csrd_shear_get_options(shear, options, error) bind(c)
            import
            type(c_ptr), value :: shear
            type(csrd_shear_options), intent(inout), optional :: options
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_shear_get_options
        end function

        function csrd_shear_get_offset(shear, offset, error) bind(c)
            import
            type(c_ptr), value :: shear
            real(c_double), intent(inout), optional :: offset
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_shear_get_offset
        end function

        function csrd_shear_claim(fluid, shear, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(c_ptr), intent(out) :: shear
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_shear_claim
        end function

        subroutine csrd_shear_destroy(shear) bind(c)
            import
            type(c_ptr), value :: shear
        end subroutine

        function csrd_sites_spheroid(model, axial, equatorial, sites, error) bind(c)
            import
            type(csrd_model), intent(in), optional :: model
            real(c_double), value :: axial
            real(c_double), value :: equatorial
            type(csrd_sites), intent(inout), optional :: sites
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_sites_spheroid
        end function

        function csrd_sites_rod(model, length, radius, sites, error) bind(c)
            import
            type(csrd_model), intent(in), optional :: model
            real(c_double), value :: length
            real(c_double), value :: radius
            type(csrd_sites), intent(inout), optional :: sites
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_sites_rod
        end function

        function csrd_sites_helix(model, radius, pitch, turns, sites, error) bind(c)
            import
            type(csrd_model), intent(in), optional :: model
            real(c_double), value :: radius
            real(c_double), value :: pitch
            real(c_double), value :: turns
            type(csrd_sites), intent(inout), optional :: sites
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_sites_helix
        end function

        subroutine csrd_sites_free(sites) bind(c)
            import
            type(csrd_sites), intent(inout), optional :: sites
        end subroutine

        function csrd_site_body_defaults() bind(c)
            import
            type(csrd_site_body) :: csrd_site_body_defaults
        end function

        function csrd_site_bodies_create(fluid, sites, count, list, bodies, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(csrd_sites), optional :: sites
            integer(c_int64_t), value :: count
            type(csrd_site_body), intent(in), optional :: list(*)
            type(c_ptr), intent(out) :: bodies
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_site_bodies_create
        end function

        function csrd_site_bodies_count(bodies) bind(c)
            import
            type(c_ptr), value :: bodies
            integer(c_int64_t) :: csrd_site_bodies_count
        end function

        function csrd_site_bodies_site_count(bodies) bind(c)
            import
            type(c_ptr), value :: bodies
            integer(c_int64_t) :: csrd_site_bodies_site_count
        end function

        function csrd_site_bodies_get(bodies, first, count, list, error) bind(c)
            import
            type(c_ptr), value :: bodies
            integer(c_int64_t), value :: first
            integer(c_int64_t), value :: count
            type(csrd_site_body), intent(inout), optional :: list(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_site_bodies_get
        end function

        function csrd_site_bodies_set(bodies, first, count, list, error) bind(c)
            import
            type(c_ptr), value :: bodies
            integer(c_int64_t), value :: first
            integer(c_int64_t), value :: count
            type(csrd_site_body), intent(in), optional :: list(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_site_bodies_set
        end function

        function csrd_site_bodies_get_shape(bodies, sites, error) bind(c)
            import
            type(c_ptr), value :: bodies
            real(c_double), intent(inout), optional :: sites(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_site_bodies_get_shape
        end function

        function csrd_site_bodies_get_sites(bodies, first, count, positions, error) bind(c)
            import
            type(c_ptr), value :: bodies
            integer(c_int64_t), value :: first
            integer(c_int64_t), value :: count
            real(c_double), intent(inout), optional :: positions(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_site_bodies_get_sites
        end function

        function csrd_site_bodies_get_impulses(bodies, first, count, impulses, error) bind(c)
            import
            type(c_ptr), value :: bodies
            integer(c_int64_t), value :: first
            integer(c_int64_t), value :: count
            type(csrd_body_impulse), intent(inout), optional :: impulses(*)
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_site_bodies_get_impulses
        end function

        function csrd_site_bodies_reset_impulses(bodies, first, count, error) bind(c)
            import
            type(c_ptr), value :: bodies
            integer(c_int64_t), value :: first
            integer(c_int64_t), value :: count
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_site_bodies_reset_impulses
        end function

        function csrd_site_bodies_claim(fluid, bodies, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(c_ptr), intent(out) :: bodies
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_site_bodies_claim
        end function

        subroutine csrd_site_bodies_destroy(bodies) bind(c)
            import
            type(c_ptr), value :: bodies
        end subroutine

        function csrd_solutes_describe(count, position, velocity, mass) bind(c)
            import
            integer(c_int64_t), value :: count
            type(c_ptr), value :: position
            type(c_ptr), value :: velocity
            real(c_double), value :: mass
            type(csrd_solutes) :: csrd_solutes_describe
        end function

        function csrd_fluid_step_with(fluid, solutes, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(csrd_solutes), optional :: solutes
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_fluid_step_with
        end function

        function csrd_fluid_collide_with(fluid, solutes, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(csrd_solutes), optional :: solutes
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_fluid_collide_with
        end function

        function csrd_fluid_stream_with(fluid, solutes, duration, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(csrd_solutes), optional :: solutes
            real(c_double), value :: duration
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_fluid_stream_with
        end function

        function csrd_fluid_bounce(fluid, solutes, duration, error) bind(c)
            import
            type(c_ptr), value :: fluid
            type(csrd_solutes), optional :: solutes
            real(c_double), value :: duration
            type(csrd_error), intent(inout), optional :: error
            integer(c_int) :: csrd_fluid_bounce
        end function

    end interface

contains

    integer(c_int) function csrd_checkpoint_save(fluid, path, error)
        type(c_ptr), value :: fluid
        character(*), intent(in) :: path
        type(csrd_error), intent(inout), optional :: error
        csrd_checkpoint_save = c_csrd_checkpoint_save(fluid, trim(path) // c_null_char, error)
    end function

    integer(c_int) function csrd_checkpoint_load(path, options, fluid, error)
        character(*), intent(in) :: path
        type(csrd_checkpoint_options), optional :: options
        type(c_ptr), intent(out) :: fluid
        type(csrd_error), intent(inout), optional :: error
        csrd_checkpoint_load = c_csrd_checkpoint_load(trim(path) // c_null_char, options, fluid, &
                error)
    end function

    integer(c_int) function csrd_output_table(table, path, fluid_options, parameters, error)
        type(csrd_table), optional :: table
        character(*), intent(in) :: path
        type(csrd_fluid_options), optional :: fluid_options
        type(csrd_parameter), optional :: parameters(*)
        type(csrd_error), intent(inout), optional :: error
        csrd_output_table = c_csrd_output_table(table, trim(path) // c_null_char, fluid_options, &
                parameters, error)
    end function

    integer(c_int) function csrd_output_profile(measurement, path, parameters, error)
        type(c_ptr), value :: measurement
        character(*), intent(in) :: path
        type(csrd_parameter), optional :: parameters(*)
        type(csrd_error), intent(inout), optional :: error
        csrd_output_profile = c_csrd_output_profile(measurement, trim(path) // c_null_char, &
                parameters, error)
    end function

    integer(c_int) function csrd_output_field(measurement, path, parameters, error)
        type(c_ptr), value :: measurement
        character(*), intent(in) :: path
        type(csrd_parameter), optional :: parameters(*)
        type(csrd_error), intent(inout), optional :: error
        csrd_output_field = c_csrd_output_field(measurement, trim(path) // c_null_char, &
                parameters, error)
    end function

    integer(c_int) function csrd_output_grid(grid, path, parameters, error)
        type(c_ptr), value :: grid
        character(*), intent(in) :: path
        type(csrd_parameter), optional :: parameters(*)
        type(csrd_error), intent(inout), optional :: error
        csrd_output_grid = c_csrd_output_grid(grid, trim(path) // c_null_char, parameters, error)
    end function

