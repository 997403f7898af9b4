// The matrix product, as the registry lists it.
#pragma once

#include <catune/model/workload.hpp>

namespace catune::model::spmm {

Kernel kernel();

}  // namespace catune::model::spmm
