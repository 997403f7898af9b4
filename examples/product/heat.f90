! Heat spreads on a ring, for several starting states at once. Each step is a sparse product, which catune tunes on
! the first calls.
!
!     mpirun -n 4 ./heat_fortran
!
! The states are waves, and a step multiplies wave w by cos^2(pi w / n). That checks the result.
program heat
  use, intrinsic :: iso_fortran_env, only: real64
  use mpi_f08
  use catune_runtime
  implicit none
  integer, parameter :: rows = 100, waves = 8, steps = 20
  integer :: rank, ranks, n, first, i, w, step, wrong, row_starts(rows + 1), columns(3*rows)
  real(real64) :: angle, values(3*rows), now(rows, waves), next(rows, waves), expected(rows, waves)
  type(catune_multiplier) :: product

  call MPI_Init()
  call MPI_Comm_rank(MPI_COMM_WORLD, rank)
  call MPI_Comm_size(MPI_COMM_WORLD, ranks)
  n = rows*ranks
  first = rows*rank
  angle = acos(-1.0_real64)/n

  row_starts = [(3*i + 1, i=0, rows)]
  columns = [(modulo(first + i + [-2, -1, 0], n) + 1, i=1, rows)]
  values = [([0.25_real64, 0.5_real64, 0.25_real64], i=1, rows)]
  do w = 1, waves
    now(:, w) = [(cos(2*angle*w*(first + i)), i=1, rows)]
    expected(:, w) = cos(angle*w)**(2*steps)*now(:, w)
  end do

  call product%create(MPI_COMM_WORLD%MPI_VAL, row_starts, columns, values, rows, waves, catune_tuning(trials=3))
  do step = 1, steps
    call product%multiply(now, next)
    now = next
  end do

  wrong = count(.not. abs(now - expected) < 1e-12_real64)
  call MPI_Allreduce(MPI_IN_PLACE, wrong, 1, MPI_INTEGER, MPI_SUM, MPI_COMM_WORLD)
  if (rank == 0) print "(a, ': ', i0, ' wrong entries')", product%config(), wrong
  call product%free()
  call MPI_Finalize()
  if (wrong > 0) error stop 1
end program
