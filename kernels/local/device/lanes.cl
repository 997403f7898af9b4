// Precedes each kernel. A work-item handles WIDTH particles, one to a lane: 1 on a GPU, a vector on a CPU.
#ifdef cl_khr_fp64
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#endif

#define PASTE(a, b) a##b
#define JOIN(a, b) PASTE(a, b)
#if WIDTH == 1
#define LANES(type) type
#define LOAD(pointer) (*(pointer))
#define STORE(value, pointer) (*(pointer) = (value))
#else
#define LANES(type) JOIN(type, WIDTH)
#define LOAD(pointer) JOIN(vload, WIDTH)(0, pointer)
#define STORE(value, pointer) JOIN(vstore, WIDTH)(value, 0, pointer)
#endif
#define CONVERT(type, value) JOIN(convert_, LANES(type))(value)

#define KERNEL kernel __attribute__((reqd_work_group_size(GROUP, 1, 1))) void

constant float lane_numbers[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
