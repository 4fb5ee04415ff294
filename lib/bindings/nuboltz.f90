!> nuboltz for programs in Fortran 2018. Each procedure is the one of that name in nuboltz.h, which
!> explains it. Compile this file with your own code, and link to nuboltz_c.
!>
!> Without the last argument, `status`, a failure prints its reason and stops the program. Cells are
!> counted from 1, and arrays have their axes in Fortran's order: f(phi, theta, energy, species, i, j, k).
module nuboltz
  use, intrinsic :: iso_c_binding
  use, intrinsic :: iso_fortran_env, only: error_unit
  implicit none
  private
  public :: nuboltz_simulation, nuboltz_state, nuboltz_error

  integer(c_int), parameter, public :: nuboltz_temperature = 0, nuboltz_energy = 1, nuboltz_entropy = 2

  type, bind(c) :: nuboltz_state
    real(c_double) :: density = 0, temperature = 0, electron_fraction = 0, energy = 0, entropy = 0
    real(c_double) :: pressure = 0, sound_speed_squared = 0, mu_e = 0, mu_hat = 0
  end type

  type :: nuboltz_simulation
    private
    type(c_ptr) :: handle = c_null_ptr
  contains
    procedure :: create, destroy, set_block, set_cells, set, start, notes, get
    procedure :: size => field_size
    procedure :: time => clock_time
    procedure :: steps => clock_steps
    procedure :: plan_step, step, advance_to, solve_stationary, checkpoint, eos
    procedure :: write => write_state
  end type

  interface
    type(c_ptr) function c_error() bind(c, name="nuboltz_error")
      import
    end function
    integer(c_size_t) function c_length(text) bind(c, name="strlen")
      import
      type(c_ptr), value :: text
    end function
    integer(c_int) function c_create(comm, options, handle) bind(c, name="nuboltz_create_fortran")
      import
      integer(c_int), value :: comm
      character(kind=c_char), intent(in) :: options(*)
      type(c_ptr), intent(inout) :: handle
    end function
    subroutine c_destroy(handle) bind(c, name="nuboltz_destroy")
      import
      type(c_ptr), value :: handle
    end subroutine
    integer(c_int) function c_set_block(handle, first, count) bind(c, name="nuboltz_set_block")
      import
      type(c_ptr), value :: handle
      integer(c_int64_t), intent(in) :: first(3), count(3)
    end function
    integer(c_int) function c_set_cells(handle, cells, count) bind(c, name="nuboltz_set_cells")
      import
      type(c_ptr), value :: handle
      integer(c_int64_t), intent(in) :: cells(*)
      integer(c_int64_t), value :: count
    end function
    integer(c_int) function c_start(handle) bind(c, name="nuboltz_start")
      import
      type(c_ptr), value :: handle
    end function
    type(c_ptr) function c_notes(handle) bind(c, name="nuboltz_notes")
      import
      type(c_ptr), value :: handle
    end function
    integer(c_int) function c_size(handle, name, count) bind(c, name="nuboltz_size")
      import
      type(c_ptr), value :: handle
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int64_t), intent(out) :: count
    end function
    integer(c_int) function c_clock(handle, time, steps) bind(c, name="nuboltz_clock")
      import
      type(c_ptr), value :: handle
      real(c_double), intent(out) :: time
      integer(c_int64_t), intent(out) :: steps
    end function
    integer(c_int) function c_plan_step(handle, time, longest, duration) bind(c, name="nuboltz_plan_step")
      import
      type(c_ptr), value :: handle
      real(c_double), value :: time, longest
      real(c_double), intent(out) :: duration
    end function
    integer(c_int) function c_step(handle, duration) bind(c, name="nuboltz_step")
      import
      type(c_ptr), value :: handle
      real(c_double), value :: duration
    end function
    integer(c_int) function c_advance_to(handle, time) bind(c, name="nuboltz_advance_to")
      import
      type(c_ptr), value :: handle
      real(c_double), value :: time
    end function
    integer(c_int) function c_solve_stationary(handle, tolerance) bind(c, name="nuboltz_solve_stationary")
      import
      type(c_ptr), value :: handle
      real(c_double), value :: tolerance
    end function
    integer(c_int) function c_eos(handle, given, state) bind(c, name="nuboltz_eos")
      import
      type(c_ptr), value :: handle
      integer(c_int), value :: given
      type(nuboltz_state), intent(inout) :: state
    end function
    integer(c_int) function c_set(handle, name, values, count) bind(c, name="nuboltz_set")
      import
      type(c_ptr), value :: handle, values
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int64_t), value :: count
    end function
    integer(c_int) function c_get(handle, name, values, count) bind(c, name="nuboltz_get")
      import
      type(c_ptr), value :: handle, values
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int64_t), value :: count
    end function
    integer(c_int) function c_write(handle, path) bind(c, name="nuboltz_write")
      import
      type(c_ptr), value :: handle
      character(kind=c_char), intent(in) :: path(*)
    end function
    integer(c_int) function c_checkpoint(handle, path) bind(c, name="nuboltz_checkpoint")
      import
      type(c_ptr), value :: handle
      character(kind=c_char), intent(in) :: path(*)
    end function
  end interface

contains

  function from_c(address) result(text)
    type(c_ptr), intent(in) :: address
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    call c_f_pointer(address, letters, [c_length(address)])
    allocate (character(size(letters)) :: text)
    if (len(text) > 0) text = transfer(letters, text)
  end function

  function nuboltz_error() result(text)
    character(:), allocatable :: text
    text = from_c(c_error())
  end function

  subroutine report(code, status)
    integer(c_int), intent(in) :: code
    integer, intent(out), optional :: status
    if (present(status)) then
      status = code
    else if (code /= 0) then
      write (error_unit, "(2a)") "nuboltz: error: ", nuboltz_error()
      if (code == 2) error stop 2
      error stop 1
    end if
  end subroutine

  !> `comm` is the integer of `use mpi`; with `use mpi_f08`, pass comm%mpi_val.
  subroutine create(self, comm, options, status)
    class(nuboltz_simulation), intent(inout) :: self
    integer, intent(in) :: comm
    character(*), intent(in) :: options
    integer, intent(out), optional :: status
    call self%destroy()
    call report(c_create(int(comm, c_int), trim(options)//c_null_char, self%handle), status)
  end subroutine

  subroutine destroy(self)
    class(nuboltz_simulation), intent(inout) :: self
    call c_destroy(self%handle)
    self%handle = c_null_ptr
  end subroutine

  !> The bounds of this rank's arrays along each axis of the mesh.
  subroutine set_block(self, first, last, status)
    class(nuboltz_simulation), intent(in) :: self
    integer, intent(in) :: first(:), last(size(first))
    integer, intent(out), optional :: status
    integer(c_int64_t) :: start(3), count(3)
    if (size(first) > 3) error stop "nuboltz: error: a block has at most three axes"
    start = 0
    count = 1
    start(:size(first)) = first - 1
    count(:size(first)) = max(last - first + 1, 0)
    call report(c_set_block(self%handle, start, count), status)
  end subroutine

  !> Each entry's cell, i + n1 (j - 1 + n2 (k - 1)), or 0 for an entry to skip.
  subroutine set_cells(self, cells, status)
    class(nuboltz_simulation), intent(in) :: self
    integer, intent(in) :: cells(:)
    integer, intent(out), optional :: status
    call report(c_set_cells(self%handle, int(cells, c_int64_t) - 1, size(cells, kind=c_int64_t)), status)
  end subroutine

  subroutine set(self, name, values, status)
    class(nuboltz_simulation), intent(in) :: self
    character(*), intent(in) :: name
    real(c_double), intent(in), contiguous, target :: values(..)
    integer, intent(out), optional :: status
    call report(c_set(self%handle, trim(name)//c_null_char, c_loc(values), size(values, kind=c_int64_t)), status)
  end subroutine

  subroutine get(self, name, values, status)
    class(nuboltz_simulation), intent(in) :: self
    character(*), intent(in) :: name
    real(c_double), intent(inout), contiguous, target :: values(..)
    integer, intent(out), optional :: status
    call report(c_get(self%handle, trim(name)//c_null_char, c_loc(values), size(values, kind=c_int64_t)), status)
  end subroutine

  subroutine start(self, status)
    class(nuboltz_simulation), intent(in) :: self
    integer, intent(out), optional :: status
    call report(c_start(self%handle), status)
  end subroutine

  function notes(self) result(text)
    class(nuboltz_simulation), intent(in) :: self
    character(:), allocatable :: text
    text = from_c(c_notes(self%handle))
  end function

  integer(c_int64_t) function field_size(self, name)
    class(nuboltz_simulation), intent(in) :: self
    character(*), intent(in) :: name
    call report(c_size(self%handle, trim(name)//c_null_char, field_size))
  end function

  real(c_double) function clock_time(self)
    class(nuboltz_simulation), intent(in) :: self
    integer(c_int64_t) :: steps
    call report(c_clock(self%handle, clock_time, steps))
  end function

  integer(c_int64_t) function clock_steps(self)
    class(nuboltz_simulation), intent(in) :: self
    real(c_double) :: time
    call report(c_clock(self%handle, time, clock_steps))
  end function

  subroutine plan_step(self, time, longest, duration, status)
    class(nuboltz_simulation), intent(in) :: self
    real(c_double), intent(in) :: time, longest
    real(c_double), intent(out) :: duration
    integer, intent(out), optional :: status
    call report(c_plan_step(self%handle, time, longest, duration), status)
  end subroutine

  subroutine step(self, duration, status)
    class(nuboltz_simulation), intent(in) :: self
    real(c_double), intent(in) :: duration
    integer, intent(out), optional :: status
    call report(c_step(self%handle, duration), status)
  end subroutine

  subroutine advance_to(self, time, status)
    class(nuboltz_simulation), intent(in) :: self
    real(c_double), intent(in) :: time
    integer, intent(out), optional :: status
    call report(c_advance_to(self%handle, time), status)
  end subroutine

  subroutine solve_stationary(self, tolerance, status)
    class(nuboltz_simulation), intent(in) :: self
    real(c_double), intent(in), optional :: tolerance
    integer, intent(out), optional :: status
    real(c_double) :: wanted
    wanted = 0
    if (present(tolerance)) wanted = tolerance
    call report(c_solve_stationary(self%handle, wanted), status)
  end subroutine

  subroutine write_state(self, path, status)
    class(nuboltz_simulation), intent(in) :: self
    character(*), intent(in) :: path
    integer, intent(out), optional :: status
    call report(c_write(self%handle, trim(path)//c_null_char), status)
  end subroutine

  subroutine checkpoint(self, path, status)
    class(nuboltz_simulation), intent(in) :: self
    character(*), intent(in) :: path
    integer, intent(out), optional :: status
    call report(c_checkpoint(self%handle, trim(path)//c_null_char), status)
  end subroutine

  subroutine eos(self, given, state, status)
    class(nuboltz_simulation), intent(in) :: self
    integer(c_int), intent(in) :: given
    type(nuboltz_state), intent(inout) :: state
    integer, intent(out), optional :: status
    call report(c_eos(self%handle, given, state), status)
  end subroutine

end module
