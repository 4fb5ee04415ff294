! A host in Fortran that owns the matter: a slab of a hot neutron star, which neutrinos even out.
!
! Each rank holds a range of cells, with two ghost zones at either end of the mesh. In each step it
! hands over its matter and takes the source terms. Half-way it goes on from a checkpoint.
program fortran_host
  use, intrinsic :: iso_fortran_env, only: real64
  use mpi
  use nuboltz
  implicit none
  integer, parameter :: cells = 12, ghosts = 2
  real(real64), parameter :: duration = 0.1d0  ! [ms]
  real(real64), parameter :: atomic_mass_unit = 1.66053906660d-24  ! [g]

  type(nuboltz_simulation) :: radiation
  real(real64), allocatable, dimension(:) :: density, temperature, ye, mass, energy, leptons
  real(real64) :: first_leptons, error
  integer :: rank, ranks, first, last, lower, upper, i, ignored

  call MPI_Init(ignored)
  call MPI_Comm_rank(MPI_COMM_WORLD, rank, ignored)
  call MPI_Comm_size(MPI_COMM_WORLD, ranks, ignored)
  first = rank*cells/ranks + 1
  last = (rank + 1)*cells/ranks
  lower = merge(first - ghosts, first, rank == 0)
  upper = merge(last + ghosts, last, rank == ranks - 1)
  allocate (density(lower:upper), temperature(lower:upper), ye(lower:upper), mass(lower:upper), &
            energy(lower:upper), leptons(lower:upper), source=0d0)
  density = 1d13  ! [g/cm^3]
  temperature = [(8 + i/3d0, i=lower, upper)]  ! [MeV]
  ye = 0.3d0

  call radiation%create(MPI_COMM_WORLD, "-matter host -boundary_lower reflect -boundary_upper reflect " &
                        //"-energy_bins 12 -theta_bins 4 -energy_boundary_upper closed")
  call radiation%set("x1_faces", [(0.5d0*i, i=0, cells)])  ! [km]
  call radiation%set_block([lower], [upper])
  call hand_over()
  call radiation%start()
  if (rank == 0) write (*, "(a)", advance="no") radiation%notes()
  call radiation%get("proper_volume", mass)
  mass = mass*density
  first_leptons = all_leptons()

  call march(duration/2)
  call radiation%checkpoint("fortran_host.h5")
  call radiation%create(MPI_COMM_WORLD, "-restart fortran_host.h5")
  call radiation%set_block([lower], [upper])
  call radiation%start()
  call march(duration)

  error = all_leptons()/first_leptons - 1
  if (rank == 0) print "(a, i0, a, f7.4, a, f6.4, a, es8.1)", "After ", radiation%steps(), &
    " steps the first cell has ", temperature(1), " MeV and Ye ", ye(1), ". Lepton number is off by ", error
  call radiation%destroy()
  call MPI_Finalize(ignored)
  if (.not. abs(error) < 1d-12) error stop 1

contains

  subroutine hand_over()
    call radiation%set("density", density)
    call radiation%set("temperature", temperature)
    call radiation%set("electron_fraction", ye)
  end subroutine

  subroutine march(time)
    real(real64), intent(in) :: time
    type(nuboltz_state) :: state
    real(real64) :: step
    do while (radiation%time() < time)
      call radiation%plan_step(time, duration/50, step)
      ! A real host moves its fluid here, and also hands over its velocity and metric.
      call hand_over()
      call radiation%step(step)
      call radiation%get("exchange_energy", energy)
      call radiation%get("exchange_leptons", leptons)
      do i = first, last
        state = nuboltz_state(density(i), temperature(i), ye(i))
        call radiation%eos(nuboltz_temperature, state)
        state%energy = state%energy + energy(i)/mass(i)
        state%electron_fraction = ye(i) + leptons(i)*atomic_mass_unit/mass(i)
        call radiation%eos(nuboltz_energy, state)
        temperature(i) = state%temperature
        ye(i) = state%electron_fraction
      end do
    end do
  end subroutine

  real(real64) function all_leptons()
    real(real64) :: own
    call radiation%get("radiation_leptons", leptons)
    own = sum(leptons(first:last) + ye(first:last)*mass(first:last)/atomic_mass_unit)
    call MPI_Allreduce(own, all_leptons, 1, MPI_DOUBLE_PRECISION, MPI_SUM, MPI_COMM_WORLD, ignored)
  end function

end program
