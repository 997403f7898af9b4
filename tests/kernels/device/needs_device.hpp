#pragma once

#include <catune/kernels/local/device/opencl.hpp>

#include "support/skip.hpp"

#define NEEDS_DEVICE() SKIP_UNLESS(!catune::kernels::device::installed().empty(), "OpenCL finds no device")
