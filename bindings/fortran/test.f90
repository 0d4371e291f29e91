! Uses each way of passing an argument, and prints the state's hash for the command's to be compared.
module callbacks
    use, intrinsic :: iso_c_binding
    implicit none
contains
    integer(c_int) function count_report(user, fraction) bind(c)
        type(c_ptr), value :: user
        real(c_double), value :: fraction
        integer, pointer :: calls
        call c_f_pointer(user, calls)
        if (fraction > 0) calls = calls + 1
        count_report = 0
    end function
end module

program test
    use callbacks
    use csrd
    implicit none
    type(csrd_fluid_options) :: options
    type(csrd_error) :: error
    type(c_ptr) :: fluid, copy
    integer(c_int64_t) :: hash, same
    character(4096) :: path

    options = csrd_fluid_defaults()
    options%model%theta = 0.7_c_double
    options%box = 6
    options%seed = 3
    call check(csrd_fluid_create(options, fluid, error))
    call check(csrd_fluid_run(fluid, 20_c_int64_t, error=error))
    call check(csrd_fluid_get_hash(fluid, hash))
    print '(z16.16)', hash

    call get_command_argument(1, path)
    call check(csrd_checkpoint_save(fluid, path, error))
    call check(csrd_checkpoint_load(trim(path), fluid=copy, error=error))
    call check(csrd_fluid_get_hash(copy, same, error))
    call require(same == hash, "a checkpoint's hash")
    call csrd_fluid_destroy(copy)

    call read_and_measure()
    call lend_sections()
    call measure_permeability()
    call trap_a_chain()
    call see_writes_through_pointers()
    call require(csrd_fluid_stream(fluid, -1.0_c_double, error) == CSRD_ERROR_ARGUMENT, "a refusal")
    call require(index(csrd_message(error), "duration is -1") == 1, "its message")
    call require(csrd_text(csrd_collision_name(CSRD_COLLISION_ANDERSEN)) == "andersen", "a name")
    call csrd_fluid_destroy(fluid)

contains

    subroutine require(holds, what)
        logical, intent(in) :: holds
        character(*), intent(in) :: what
        if (.not. holds) print '(2a)', "wrong: ", what
        if (.not. holds) error stop 1
    end subroutine

    subroutine check(status)
        integer(c_int), intent(in) :: status
        call require(status == CSRD_OK, csrd_message(error))
    end subroutine

    subroutine read_and_measure()
        real(c_double), allocatable :: velocity(:, :)
        type(csrd_totals) :: totals
        type(csrd_theory) :: theory
        type(csrd_measurement_options) :: wanted
        type(csrd_bin) :: bins(6)
        type(c_ptr) :: profile
        allocate (velocity(3, csrd_fluid_particle_count(fluid)))
        call check(csrd_fluid_read(fluid, size(velocity, 2, c_int64_t), velocity=velocity))
        call check(csrd_fluid_get_totals(fluid, totals))
        call require(abs(sum(velocity**2) / 2 / totals%energy - 1) < 1e-9, "the energy")
        call check(csrd_theory_predict(options%model, theory=theory))
        call require(abs(theory%diffusion_tensor(2, 1) / theory%diffusion_odd - 1) < 1e-9, "a tensor's order")
        wanted = csrd_measurement_defaults()
        wanted%resolve(1 + CSRD_Z) = .true.
        call check(csrd_measurement_create(fluid, wanted, profile))
        call check(csrd_fluid_step(fluid))
        call check(csrd_measurement_read(profile, 0_c_int64_t, 6_c_int64_t, bins))
        call require(abs(sum(bins%density) - 60) < 1e-9, "the density")
        call csrd_measurement_destroy(profile)
    end subroutine

    ! An odd fluid that is pushed along x in a slit veers along y.
    subroutine measure_permeability()
        type(csrd_wall_options) :: face
        type(csrd_permeability_options) :: wanted
        type(csrd_permeability) :: k
        type(csrd_theory) :: theory
        type(c_ptr) :: slit, wall
        call check(csrd_fluid_create(options, slit, error))
        face = csrd_wall_defaults()
        face%axis = CSRD_Z
        call check(csrd_wall_create(slit, face, wall, error))
        wanted = csrd_permeability_defaults()
        wanted%tolerance = 0.1_c_double
        call check(csrd_permeability_run(slit, wanted, permeability=k, error=error))
        call check(csrd_fluid_get_theory(slit, theory, error))
        call require(k%steps == csrd_fluid_step_number(slit), "the permeability's steps")
        call require(k%odd(1, 2)%value * sign(1.0_c_double, theory%viscosity_odd) > 4 * k%odd(1, 2)%error, &
                     "the permeability's order")
        call csrd_wall_destroy(wall)
        call csrd_fluid_destroy(slit)
    end subroutine

    ! Its first bead is held, and its last is pulled along x.
    subroutine trap_a_chain()
        integer(c_int64_t), target :: ends(2) = [0, 3]
        type(csrd_polymer_options) :: chain
        type(csrd_interaction_options) :: wanted
        type(csrd_bead) :: list(4)
        type(c_ptr) :: solution, beads, trap, pull
        call check(csrd_fluid_create(options, solution, error))
        call check(csrd_beads_create(solution, 0_c_int64_t, beads=beads, error=error))
        chain = csrd_polymer_defaults()
        chain%length = 4
        chain%bond%form = CSRD_POTENTIAL_HARMONIC
        chain%bond%strength = 100
        chain%bond%length = 0.5_c_double
        call check(csrd_beads_grow(beads, chain, error=error))
        wanted = csrd_interaction_defaults(CSRD_INTERACTION_TRAP)
        wanted%potential = chain%bond
        wanted%count = 1
        wanted%members = c_loc(ends(1))
        call check(csrd_interaction_create(solution, wanted, trap, error))
        wanted = csrd_interaction_defaults(CSRD_INTERACTION_PULL)
        wanted%force(1) = 50
        wanted%count = 1
        wanted%members = c_loc(ends(2))
        call check(csrd_interaction_create(solution, wanted, pull, error))
        call check(csrd_fluid_run(solution, 2000_c_int64_t, error=error))
        call check(csrd_beads_get(beads, 0_c_int64_t, 4_c_int64_t, list, error))
        ! Each bond is then 1 long, give or take 0.1.
        call require(abs(list(4)%position(1) - list(1)%position(1) - 3) < 0.7, "a chain's stretch")
        call csrd_interaction_destroy(pull)
        call csrd_interaction_destroy(trap)
        call csrd_beads_destroy(beads)
        call csrd_fluid_destroy(solution)
    end subroutine

    ! Every other bead of one array takes part, and the total momentum stays zero.
    subroutine lend_sections()
        real(c_double), target :: state(6, 8)
        type(csrd_totals) :: totals
        type(csrd_solutes) :: solutes
        state = 0
        state(1:3, :) = 2.5
        solutes = csrd_solutes_in(state(1:3, ::2), state(4:6, ::2), 5.0_c_double)
        call check(csrd_fluid_step_with(fluid, solutes, error))
        call check(csrd_fluid_get_totals(fluid, totals))
        call require(all(abs(state(4:6, ::2)) > 0) .and. .not. any(abs(state(4:6, 2::2)) > 0), "the beads")
        call require(all(abs(totals%momentum + 5 * sum(state(4:6, :), 2)) < 1e-8), "the momentum")
        solutes = csrd_solutes_in(state(1:3, :), state(4:6, ::2), 5.0_c_double)
        call require(csrd_fluid_step_with(fluid, solutes) == CSRD_ERROR_ARGUMENT, "unequal shapes")
    end subroutine

    ! The optimiser must not keep its own copies of what C changes through a struct's pointers.
    subroutine see_writes_through_pointers()
        real(c_double), target :: position(3), velocity(3)
        integer, target :: calls
        type(csrd_solutes) :: solutes
        type(csrd_progress) :: progress
        position = 1.5
        velocity = 3
        calls = 0
        solutes%count = 1
        solutes%mass = 5
        solutes%position = [c_loc(position(1)), c_loc(position(2)), c_loc(position(3))]
        solutes%velocity = [c_loc(velocity(1)), c_loc(velocity(2)), c_loc(velocity(3))]
        solutes%position_stride = 8
        solutes%velocity_stride = 8
        call check(csrd_fluid_step_with(fluid, solutes, error))
        call require(abs(velocity(1) - 3) > 0, "a velocity behind c_loc")
        progress%report = c_funloc(count_report)
        progress%user = c_loc(calls)
        call check(csrd_fluid_run(fluid, 10_c_int64_t, progress, error))
        call require(calls == 10, "a count behind c_loc")
    end subroutine
end program
