// Finite inputs whose results are not.
#include "support/shell.hpp"

using namespace catune::test;

TEST_CASE("every kernel refuses a result that is not finite, and leaves the old output") {
  const Shell shell;
  shell.write("x.csv", "1e160,2,1\n3,-1e160,1\n2e160,1e160,1\n");
  shell.write("a.mtx", "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 1 1\n3 2 1e160\n");
  shell.write("close.csv", "x,y,z\n0,0,0\n1e-120,0,0\n1,1,1\n");
  shell.write("closer.csv", "x,y,z\n1,0,0\n1,1e-200,0\n1,1,1\n");
  shell.write("heavy.csv", "x,y,z,mass\n0,0,0,1e160\n0.5,0,0,1e160\n1,1,1,1e160\n");
  for (const std::string arguments :
       {"gram data=x.csv --ranks 1 -o s.csv", "gram data=x.csv --ranks 2",
        "spmm matrix=a.mtx dense=x.csv --ranks 2 -o s.csv --verify",
        "fmm particles=close.csv --ranks 1 -o s.csv", "fmm particles=close.csv algorithm=fmm --ranks 1",
        "fmm particles=closer.csv --ranks 1 -o s.csv", "fmm particles=heavy.csv --ranks 1",
        "pairlist particles=close.csv cutoff=2 --ranks 1 -o s.csv",
        "nbody particles=close.csv --ranks 1 -o s.csv", "kbody particles=close.csv --ranks 1 -o s.csv"}) {
    CAPTURE(arguments);
    shell.write("s.csv", "old");
    check_refusal(shell.catune("run " + arguments + " --machine generic --repetitions 1"), "not finite");
    CHECK(read_file(shell / "s.csv") == "old");
  }
}

TEST_CASE("a result that is only just finite is written") {
  const Shell shell;
  shell.write("x.csv", "1e154\n");
  shell.output("run gram data=x.csv --ranks 1 --machine generic --repetitions 1 -o s.csv");
  CHECK(std::stod(read_file(shell / "s.csv")) == Approx(1e308));
}
