"""spack repo add packaging/spack && spack install catune"""
from pathlib import Path

from spack.package import *


class Catune(CMakePackage):
    """Autotuning and performance models for communication-avoiding algorithms."""

    # The repository that holds this recipe.
    git = Path(__file__).resolve().parents[4].as_uri()

    version("main", branch="main")

    variant("programs", default=True, description="The tuner and the runtime, beside the lookup library")
    variant("simgrid", default=False, when="+programs", description="Simulated clusters")
    variant("gnuplot", default=False, when="+programs", description="Figures")

    depends_on("c", type="build")
    depends_on("cxx", type="build")
    depends_on("cmake@3.21:", type="build")
    depends_on("pkgconfig", type="build")
    depends_on("nlohmann-json@3.9:", type="build")
    depends_on("fmt@9:")
    depends_on("muparser@2.3:")
    depends_on("yaml-cpp@0.7:")

    with when("+programs"):
        depends_on("cli11@2.1:", type="build")
        depends_on("eigen@3.4:", type="build")
        depends_on("fftw@3.3: ~mpi")
        depends_on("hdf5@1.10.2: ~mpi")
        depends_on("highway@1.0.3:")
        depends_on("hwloc@2.5:")
        depends_on("igraph@0.10: +shared")
        depends_on("libarchive@3.3.3:")
        depends_on("metis@5.1:")
        depends_on("mpi@3:")
        depends_on("openblas@0.3.10: threads=openmp")
        depends_on("sqlite@3.26:")
        depends_on("suite-sparse@5.10:")
        depends_on("zlib-api")

    depends_on("simgrid@3.32:+smpi", when="+simgrid")
    depends_on("gnuplot+cairo", type="run", when="+gnuplot")

    conflicts("%gcc@:11", msg="catune needs C++20")
    conflicts("%clang@:13", msg="catune needs C++20")

    def cmake_args(self) -> "list[str]":
        return [
            self.define("CATUNE_TESTS", False),
            self.define("CATUNE_LOOKUP_ONLY", not self.spec.satisfies("+programs")),
            self.define("CATUNE_SIMGRID", self.spec.satisfies("+simgrid")),
        ]
