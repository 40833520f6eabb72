#include "kernels/kernel.h"

SWF_DECLARE_PER_CPU (SwfKernelFuncs, swf_box_kernel)
SWF_DECLARE_PER_CPU (SwfKernelFuncs, swf_gaussian_kernel)
SWF_DECLARE_PER_CPU (SwfKernelFuncs, swf_median_kernel)
SWF_DECLARE_PER_CPU (SwfKernelFuncs, swf_bilateral_kernel)
SWF_DECLARE_PER_CPU (SwfKernelFuncs, swf_guided_kernel)
SWF_DECLARE_PER_CPU (SwfKernelFuncs, swf_weighted_guided_kernel)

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
