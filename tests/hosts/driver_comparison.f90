! On two ranks, each with whole rays of a mesh that nuboltz itself divides in radius. It writes its
! start; the program runs from that; then it steps, checkpoints and restores, and must find the
! program's f. The first argument is "start" or "compare", and the second has further options.
program driver_comparison
  use, intrinsic :: iso_fortran_env, only: real64
  use mpi
  use nuboltz
  implicit none
  integer, parameter :: radii = 14, rays = 3, bins(4) = [4, 4, 6, 3]
  real(real64), parameter :: pi = acos(-1d0), duration = 0.06d0
  type(nuboltz_simulation) :: host, driver
  real(real64), allocatable :: density(:, :), velocity(:, :, :), f(:, :, :, :, :, :), expected(:, :, :, :, :, :)
  real(real64) :: step, error
  character(200) :: task, options
  integer :: rank, first, last, i, j, status, ignored

  call MPI_Init(ignored)
  call MPI_Comm_rank(MPI_COMM_WORLD, rank, ignored)
  call get_command_argument(1, task)
  call get_command_argument(2, options)
  first = merge(3, 1, rank == 0)
  last = merge(3, 2, rank == 0)
  allocate (density(radii, first:last), velocity(3, radii, first:last), source=0d0)
  allocate (f(bins(1), bins(2), bins(3), bins(4), radii, first:last), source=0d0)
  allocate (expected, source=f)
  do concurrent(i=1:radii, j=first:last)
    density(i, j) = 3d12*exp(-0.5d0*i)*(1 + 0.3d0*j)
    velocity(:, i, j) = [-0.004d0*i, 0d0, 0.01d0*j]
  end do

  call host%create(MPI_COMM_WORLD, "-coordinates spherical -phi_bins 4 -theta_bins 4 -energy_bins 6 " &
                   //"-energy_max 150 -matter frozen "//options)
  call host%set("x1_faces", [(4d0*i, i=0, radii)])
  call host%set("x2_faces", [(pi*j/rays, j=0, rays)])
  call host%set_block([1, first], [radii, last])
  call host%set("density", density)
  call host%set("temperature", 8*(density/1d12)**0.2d0)
  call host%set("electron_fraction", 0*density + 0.2d0)
  call host%set("velocity", velocity)
  call host%set("lapse", 1 - density/1d14)
  call host%start()

  if (task == "start") then
    call host%write("start.h5")
  else
    call march(3)
    call host%checkpoint("checkpoint.h5")
    call host%create(MPI_COMM_WORLD, "-restart checkpoint.h5")
    call host%set_cells([((i + radii*(j - 1), i=1, radii), j=first, last)])
    call host%start()
    call march(huge(1))
    call host%get("f", f)

    call driver%create(MPI_COMM_WORLD, "-restart driver/final.h5")
    call driver%set_block([1, first], [radii, last])
    call driver%start()
    call driver%get("f", expected)
    error = maxval(abs(f - expected))
    print "(a, i0, a, es9.2)", "after ", host%steps(), " steps f differs by ", error
    if (.not. all(abs(f - expected) < 1d-12) .or. host%steps() < 6 .or. maxval(f) < 0.01) error stop 1

    call host%get("f", density, status)
    if (status /= 2 .or. index(nuboltz_error(), "f: got room for") == 0) error stop 1
    call driver%destroy()
  end if
  call host%destroy()
  call MPI_Finalize(ignored)

contains

  subroutine march(steps)
    integer, intent(in) :: steps
    do while (host%time() < duration .and. host%steps() < steps)
      call host%plan_step(duration, huge(step), step)
      call host%step(step)
    end do
  end subroutine

end program
