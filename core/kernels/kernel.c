#include "kernels/kernel.h"

SWF_DECLARE_PER_CPU (SwfKernelFuncs, swf_box_kernel)
/* Kernels that are not built yet resolve to NULL. */
#define WEAK(name) \
  extern const SwfKernelFuncs name##_portable __attribute__ ((weak)), \
      name##_neon __attribute__ ((weak)), name##_avx2 __attribute__ ((weak)), \
      name##_avx512 __attribute__ ((weak)); \
  SWF_DECLARE_PER_CPU (SwfKernelFuncs, name)
WEAK (swf_gaussian_kernel)
WEAK (swf_median_kernel)
WEAK (swf_bilateral_kernel)
WEAK (swf_guided_kernel)
WEAK (swf_weighted_guided_kernel)

static const SwfKernelFuncs *(*const kernels[]) (void) = {
  [SWF_KERNEL_BOX] = swf_box_kernel,
  [SWF_KERNEL_GAUSSIAN] = swf_gaussian_kernel,
  [SWF_KERNEL_MEDIAN] = swf_median_kernel,
  [SWF_KERNEL_BILATERAL] = swf_bilateral_kernel,
  [SWF_KERNEL_GUIDED] = swf_guided_kernel,
  [SWF_KERNEL_WEIGHTED_GUIDED] = swf_weighted_guided_kernel,
};

const SwfKernelFuncs *
swf_kernel_funcs (SwfKernel kernel)
{
  return kernels[kernel]();
}
