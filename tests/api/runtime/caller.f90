! Calls every procedure of the module catune_runtime, with the rows dealt unevenly and none on rank 0.
program caller
  use, intrinsic :: iso_fortran_env, only: int64, real64
  use mpi_f08
  use catune_runtime
  implicit none
  integer, parameter :: cols = 3
  integer :: rank, ranks, comm, n, first, last, i, j, stat
  integer, allocatable :: starts(:), columns(:)
  real(real64), allocatable :: a(:, :), b(:, :), c(:, :), wide(:, :), expected(:, :), values(:)
  type(catune_multiplier) :: product
  character(200) :: cause

  call product%create(0, reshape([1.0_real64], [1, 1]), 1, 1, stat=stat, errmsg=cause)
  call require(stat /= 0 .and. index(cause, "MPI") > 0, "before MPI_Init")
  call MPI_Init()
  call MPI_Comm_rank(MPI_COMM_WORLD, rank)
  call MPI_Comm_size(MPI_COMM_WORLD, ranks)
  comm = MPI_COMM_WORLD%MPI_VAL
  n = ranks*(ranks - 1)
  first = rank*(rank - 1) + 1
  last = rank*(rank + 1)
  a = reshape([((real(mod(i*j + i, 3), real64), i=1, n), j=1, n)], [n, n])
  b = reshape([(real(i, real64), i=1, n*cols)], [n, cols])
  expected = matmul(a(first:last, :), b)
  starts = [(count(a(first:i - 1, :) > 0) + 1, i=first, last + 1)]
  columns = [(pack([(j, j=1, n)], a(i, :) > 0), i=first, last)]
  values = [(pack(a(i, :), a(i, :) > 0), i=first, last)]
  allocate (c(2*rank, cols), wide(4*rank, cols), source=0.0_real64)

  call product%create(comm, starts, columns, values, 2*rank, cols, catune_tuning(keys="algorithm=col-a c=1"))
  call require(index(product%config(), "algorithm=col-a") > 0, "keys")
  call require_product(1, "32 bits")
  call require(index(product%profile(), "compute") > 0, "profile")
  call product%replace(int(starts, int64), int(columns, int64), 2*values)
  call require_product(2, "replaced with 64 bits")
  call product%replace(starts, [columns, 0], [3*values, 0.0_real64])
  call require_product(3, "arrays with room to spare")
  call product%multiply(b(first:last, :), wide(::2, :))
  call require(all(nint(wide(::2, :) - 3*expected) == 0) .and. all(nint(wide(2::2, :)) == 0), "strides")

  call product%multiply(b(first:last, :merge(2, cols, rank == 1)), c, stat, cause)
  call require(stat /= 0 .and. index(cause, "rank 1: its part of B is 2 x 2") > 0, "a wrong shape")
  call product%replace(starts, columns, values(2:), stat, cause)
  call require(stat /= 0 .and. index(cause, "rank 1: row_starts ends") > 0, "too few values")
  call product%replace(starts - 1, columns, values, stat, cause)
  call require(stat /= 0 .and. index(cause, "must count from 1") > 0, "starts from 0")

  call product%create(comm, a(first:last, :), 2*rank, cols)
  call require_product(1, "dense")
  call product%replace(2*a(first:last, :))
  call require_product(2, "replaced with dense")
  call product%create(comm, int(starts, int64), int(columns, int64), values, 2*rank, 1)
  call product%multiply(b(first:last, 2), c(:, 1))
  call require(all(nint(c(:, 1) - expected(:, 2)) == 0), "vectors")

  call product%create(comm, starts, columns, values, 2*rank, cols, catune_tuning(keys="precision=single"))
  block
    real :: floats(2*rank, cols)
    call product%multiply(real(b(first:last, :)), floats)
    call require(all(nint(floats - expected) == 0), "floats")
  end block

  call product%create(comm, starts, columns, values, 2*rank, 1, catune_tuning(table="none.yaml"), stat, cause)
  call require(stat /= 0 .and. index(cause, "none.yaml") > 0, "a missing table")
  call product%free()
  call MPI_Finalize()

contains

  subroutine require(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what
    if (holds) return
    print *, "wrong: ", what, "; ", trim(cause)
    error stop 1
  end subroutine

  subroutine require_product(factor, what)
    integer, intent(in) :: factor
    character(*), intent(in) :: what
    call product%multiply(b(first:last, :), c)
    call require(all(nint(c - factor*expected) == 0), what)
  end subroutine

end program
