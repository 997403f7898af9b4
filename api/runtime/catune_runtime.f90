!> @file
!! The Fortran 2008 interface to product.h.

!> C = AB on the caller's distributed matrices, under the rules of catune::runtime::Product.
!! @code{.f90}
!!     use catune_runtime
!!     type(catune_multiplier) :: product
!!     call product%create(comm%MPI_VAL, row_starts, columns, values, size(b, 1), size(b, 2), &
!!                         catune_tuning(table="best.yaml"))
!!     call product%multiply(b, c)
!!     call product%free()
!! @endcode
!! Row starts and columns count from 1. A dense matrix is an array of this rank's rows by all columns.
!! A failure stops every rank unless `stat` is given, and `errmsg` receives its cause.
module catune_runtime
  use, intrinsic :: iso_c_binding
  use, intrinsic :: iso_fortran_env, only: error_unit
  implicit none
  private

  !> How the configuration is chosen; see catune::runtime::Options. Trailing blanks are ignored.
  type, public :: catune_tuning
    character(4096) :: keys = ""  !< that fix or narrow the choice: "algorithm=col-a c=2,4"
    character(4096) :: table = ""  !< the path of a table from `catune table`
    character(4096) :: machine = ""  !< the path of a profile from `catune calibrate`
    integer :: trials = 0  !< configurations to time on the first calls
    integer :: calls_per_trial = 3  !< consecutive calls on which each is timed
    integer(c_int64_t) :: memory_bytes = 0  !< for a configuration's blocks on a rank; 0 for its share of the node
  end type

  !> A handle to a product with one matrix A. Copies share the product, which must be freed once.
  type, public :: catune_multiplier
    type(c_ptr), private :: handle = c_null_ptr
  contains
    procedure, private :: create_32, create_64, create_dense, replace_32, replace_64, replace_dense
    procedure, private :: multiply_matrix, multiply_vector, multiply_single
    !> `(comm, row_starts, columns, values, b_rows, cols [, tuning, stat, errmsg])`, or with a dense `a` in place of the
    !! three arrays: distributes A, and frees any earlier one. `comm` is an integer handle. Collective.
    generic :: create => create_32, create_64, create_dense
    !> `(row_starts, columns, values [, stat, errmsg])` or `(a [, stat, errmsg])`: replaces A. Collective.
    generic :: replace => replace_32, replace_64, replace_dense
    !> `(b, c [, stat, errmsg])`: overwrites C with AB. Both are matrices, or both vectors. With precision=single
    !! among the keys, matrices may be `real(c_float)`. Collective.
    generic :: multiply => multiply_matrix, multiply_vector, multiply_single
    procedure :: config => product_config  !< the configuration of the next call
    procedure :: profile => product_profile  !< a table of the times and counts so far. Collective.
    procedure :: free => product_free  !< releases the product
  end type

  integer(c_int), parameter :: both_64 = 3  !< flags of catune_sparse_rows
  integer(c_int), parameter :: from_one = 4  !< another

  type, bind(c) :: c_sparse
    integer(c_int64_t) :: rows, nonzeros
    type(c_ptr) :: row_starts = c_null_ptr, columns = c_null_ptr, values = c_null_ptr
    integer(c_int) :: flags = from_one
  end type

  type, bind(c) :: c_dense
    type(c_ptr) :: values = c_null_ptr
    integer(c_int64_t) :: rows, cols
    integer(c_int) :: column_major = 1
    integer(c_int64_t) :: leading = 0
  end type

  type, bind(c) :: c_options
    integer(c_size_t) :: size
    type(c_ptr) :: keys, table, machine
    integer(c_int) :: trials, calls_per_trial
    integer(c_int64_t) :: memory_bytes
  end type

  interface
    type(c_ptr) function c_error() bind(c, name="catune_product_error")
      import
    end function

    type(c_ptr) function c_create_sparse(comm, a, b_rows, cols, options) bind(c, name="catune_product_sparse_f")
      import
      integer(c_int), value :: comm
      type(c_sparse), value :: a
      integer(c_int64_t), value :: b_rows, cols
      type(c_options), intent(in) :: options
    end function

    type(c_ptr) function c_create_dense(comm, a, b_rows, cols, options) bind(c, name="catune_product_dense_f")
      import
      integer(c_int), value :: comm
      type(c_dense), value :: a
      integer(c_int64_t), value :: b_rows, cols
      type(c_options), intent(in) :: options
    end function

    integer(c_int) function c_multiply(product, b, c) bind(c, name="catune_product_multiply")
      import
      type(c_ptr), value :: product
      type(c_dense), value :: b, c
    end function

    integer(c_int) function c_multiply_single(product, b, c) bind(c, name="catune_product_multiply_single")
      import
      type(c_ptr), value :: product
      type(c_dense), value :: b, c
    end function

    integer(c_int) function c_replace_sparse(product, a) bind(c, name="catune_product_replace_sparse")
      import
      type(c_ptr), value :: product
      type(c_sparse), value :: a
    end function

    integer(c_int) function c_replace_dense(product, a) bind(c, name="catune_product_replace_dense")
      import
      type(c_ptr), value :: product
      type(c_dense), value :: a
    end function

    type(c_ptr) function c_config(product) bind(c, name="catune_product_config")
      import
      type(c_ptr), value :: product
    end function

    type(c_ptr) function c_profile(product) bind(c, name="catune_product_profile")
      import
      type(c_ptr), value :: product
    end function

    subroutine c_free(product) bind(c, name="catune_product_free")
      import
      type(c_ptr), value :: product
    end subroutine

    integer(c_size_t) function c_strlen(text) bind(c, name="strlen")
      import
      type(c_ptr), value :: text
    end function
  end interface

contains

  subroutine create_32(product, comm, row_starts, columns, values, b_rows, cols, tuning, stat, errmsg)
    class(catune_multiplier), intent(inout) :: product
    integer, intent(in) :: comm, b_rows, cols
    integer(c_int32_t), intent(in), contiguous, target :: row_starts(:), columns(:)
    real(c_double), intent(in), contiguous, target :: values(:)
    type(catune_tuning), intent(in), optional :: tuning
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call create(product, comm, b_rows, cols, tuning, stat, errmsg, sparse=view_32(row_starts, columns, values))
  end subroutine

  subroutine create_64(product, comm, row_starts, columns, values, b_rows, cols, tuning, stat, errmsg)
    class(catune_multiplier), intent(inout) :: product
    integer, intent(in) :: comm, b_rows, cols
    integer(c_int64_t), intent(in), contiguous, target :: row_starts(:), columns(:)
    real(c_double), intent(in), contiguous, target :: values(:)
    type(catune_tuning), intent(in), optional :: tuning
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call create(product, comm, b_rows, cols, tuning, stat, errmsg, sparse=view_64(row_starts, columns, values))
  end subroutine

  subroutine create_dense(product, comm, a, b_rows, cols, tuning, stat, errmsg)
    class(catune_multiplier), intent(inout) :: product
    integer, intent(in) :: comm, b_rows, cols
    real(c_double), intent(in), contiguous, target :: a(:, :)
    type(catune_tuning), intent(in), optional :: tuning
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call create(product, comm, b_rows, cols, tuning, stat, errmsg, dense=matrix_view(a))
  end subroutine

  subroutine create(product, comm, b_rows, cols, tuning, stat, errmsg, sparse, dense)
    class(catune_multiplier), intent(inout) :: product
    integer, intent(in) :: comm, b_rows, cols
    type(catune_tuning), intent(in), optional :: tuning
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    type(c_sparse), intent(in), optional :: sparse
    type(c_dense), intent(in), optional :: dense
    type(catune_tuning) :: given
    character(kind=c_char), target :: texts(len(given%keys) + 1, 3)
    type(c_options) :: options

    if (present(tuning)) given = tuning
    options%size = c_sizeof(options)
    options%keys = as_c_text(given%keys, 1)
    options%table = as_c_text(given%table, 2)
    options%machine = as_c_text(given%machine, 3)
    options%trials = given%trials
    options%calls_per_trial = given%calls_per_trial
    options%memory_bytes = given%memory_bytes
    call product%free()
    if (present(sparse)) then
      product%handle = c_create_sparse(int(comm, c_int), sparse, int(b_rows, c_int64_t), int(cols, c_int64_t), options)
    else
      product%handle = c_create_dense(int(comm, c_int), dense, int(b_rows, c_int64_t), int(cols, c_int64_t), options)
    end if
    call check(c_associated(product%handle), stat, errmsg)
  contains
    type(c_ptr) function as_c_text(text, place)
      character(*), intent(in) :: text
      integer, intent(in) :: place
      texts(:len_trim(text) + 1, place) = transfer(trim(text)//c_null_char, texts(:, place))
      as_c_text = c_loc(texts(1, place))
    end function
  end subroutine

  subroutine replace_32(product, row_starts, columns, values, stat, errmsg)
    class(catune_multiplier), intent(inout) :: product
    integer(c_int32_t), intent(in), contiguous, target :: row_starts(:), columns(:)
    real(c_double), intent(in), contiguous, target :: values(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call check(c_replace_sparse(product%handle, view_32(row_starts, columns, values)) == 0, stat, errmsg)
  end subroutine

  subroutine replace_64(product, row_starts, columns, values, stat, errmsg)
    class(catune_multiplier), intent(inout) :: product
    integer(c_int64_t), intent(in), contiguous, target :: row_starts(:), columns(:)
    real(c_double), intent(in), contiguous, target :: values(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call check(c_replace_sparse(product%handle, view_64(row_starts, columns, values)) == 0, stat, errmsg)
  end subroutine

  subroutine replace_dense(product, a, stat, errmsg)
    class(catune_multiplier), intent(inout) :: product
    real(c_double), intent(in), contiguous, target :: a(:, :)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call check(c_replace_dense(product%handle, matrix_view(a)) == 0, stat, errmsg)
  end subroutine

  subroutine multiply_matrix(product, b, c, stat, errmsg)
    class(catune_multiplier), intent(inout) :: product
    real(c_double), intent(in), contiguous, target :: b(:, :)
    real(c_double), intent(inout), contiguous, target :: c(:, :)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call check(c_multiply(product%handle, matrix_view(b), matrix_view(c)) == 0, stat, errmsg)
  end subroutine

  subroutine multiply_single(product, b, c, stat, errmsg)
    class(catune_multiplier), intent(inout) :: product
    real(c_float), intent(in), contiguous, target :: b(:, :)
    real(c_float), intent(inout), contiguous, target :: c(:, :)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call check(c_multiply_single(product%handle, single_view(b), single_view(c)) == 0, stat, errmsg)
  end subroutine

  subroutine multiply_vector(product, b, c, stat, errmsg)
    class(catune_multiplier), intent(inout) :: product
    real(c_double), intent(in), contiguous, target :: b(:)
    real(c_double), intent(inout), contiguous, target :: c(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    real(c_double), pointer, contiguous :: b_column(:, :), c_column(:, :)
    b_column(1:size(b), 1:1) => b
    c_column(1:size(c), 1:1) => c
    call multiply_matrix(product, b_column, c_column, stat, errmsg)
  end subroutine

  function product_config(product) result(config)
    class(catune_multiplier), intent(in) :: product
    character(:), allocatable :: config
    call take_text(c_config(product%handle), config)
  end function

  function product_profile(product) result(profile)
    class(catune_multiplier), intent(in) :: product
    character(:), allocatable :: profile
    call take_text(c_profile(product%handle), profile)
  end function

  subroutine product_free(product)
    class(catune_multiplier), intent(inout) :: product
    call c_free(product%handle)
    product%handle = c_null_ptr
  end subroutine

  ! The views' arguments are not declared contiguous, since a compiler could then pass copies that do not last. An array
  ! without entries has no address. Columns and values may be longer than the row starts say, but not shorter.
  type(c_sparse) function view_32(row_starts, columns, values) result(view)
    integer(c_int32_t), intent(in), target :: row_starts(:), columns(:)
    real(c_double), intent(in), target :: values(:)
    view = c_sparse(rows=max(size(row_starts) - 1, 0), nonzeros=0)
    if (size(row_starts) == 0) return
    view%row_starts = c_loc(row_starts(1))
    view%nonzeros = min(row_starts(size(row_starts)) - 1, size(columns), size(values))
    if (view%nonzeros <= 0) return
    view%columns = c_loc(columns(1))
    view%values = c_loc(values(1))
  end function

  type(c_sparse) function view_64(row_starts, columns, values) result(view)
    integer(c_int64_t), intent(in), target :: row_starts(:), columns(:)
    real(c_double), intent(in), target :: values(:)
    view = c_sparse(rows=max(size(row_starts) - 1, 0), nonzeros=0, flags=from_one + both_64)
    if (size(row_starts) == 0) return
    view%row_starts = c_loc(row_starts(1))
    view%nonzeros = min(row_starts(size(row_starts)) - 1, size(columns, kind=c_int64_t), size(values, kind=c_int64_t))
    if (view%nonzeros <= 0) return
    view%columns = c_loc(columns(1))
    view%values = c_loc(values(1))
  end function

  type(c_dense) function matrix_view(matrix) result(view)
    real(c_double), intent(in), target :: matrix(:, :)
    view = c_dense(rows=size(matrix, 1), cols=size(matrix, 2))
    if (view%rows > 0 .and. view%cols > 0) view%values = c_loc(matrix(1, 1))
  end function

  type(c_dense) function single_view(matrix) result(view)
    real(c_float), intent(in), target :: matrix(:, :)
    view = c_dense(rows=size(matrix, 1), cols=size(matrix, 2))
    if (view%rows > 0 .and. view%cols > 0) view%values = c_loc(matrix(1, 1))
  end function

  recursive subroutine check(succeeded, stat, errmsg)
    logical, intent(in) :: succeeded
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    character(:), allocatable :: cause
    if (present(stat)) stat = merge(0, 1, succeeded)
    if (succeeded) return
    call take_text(c_error(), cause)
    if (present(errmsg)) errmsg = cause
    if (present(stat)) return
    write (error_unit, "(a)") "catune: "//cause
    flush (error_unit)
    error stop 1
  end subroutine

  ! Copies what a function of the library returned, which is null after a failure.
  recursive subroutine take_text(first, text)
    type(c_ptr), intent(in) :: first
    character(:), allocatable, intent(out) :: text
    character(kind=c_char), pointer :: letters(:)
    call check(c_associated(first))
    call c_f_pointer(first, letters, [c_strlen(first)])
    allocate (character(size(letters)) :: text)
    if (size(letters) > 0) text = transfer(letters, text)
  end subroutine

end module
