#pragma once

#ifdef __CUDACC__
#define SPRISS_HOST_DEVICE __host__ __device__
#else
#define SPRISS_HOST_DEVICE
#endif
