/* Looks kernels up in their table.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernels/kernel.h"

#define DECLARE(choice, functions, radii, margin) SWF_DECLARE_PER_CPU (SwfKernelFuncs, functions)
#define NAME(choice, functions, radii, margin) choice,
#define ENTRY(choice, functions, radii, margin) { functions, radii, margin },

SWF_FOR_EACH_KERNEL (DECLARE)

const char *const swf_kernel_names[] = { SWF_FOR_EACH_KERNEL (NAME) NULL };

static const struct {
  const SwfKernelFuncs *(*functions) (void);
  int radii, margin;
} kernels[] = { SWF_FOR_EACH_KERNEL (ENTRY) };

const SwfKernelFuncs *
swf_kernel_funcs (SwfKernel kernel)
{
  return kernels[kernel].functions ();
}

int
swf_kernel_reach (SwfKernel kernel, int radius)
{
  return kernels[kernel].radii * radius + kernels[kernel].margin;
}
