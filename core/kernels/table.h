/* The list of kernels. A new row makes a kernel a choice of every "kernel" option.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

/* ROW (choice, functions, radii, margin): an output sample depends on the input within `radii`
 * times the radius, plus `margin` pixels. The guided kernels average over a second radius, and the
 * edge weight looks a few samples further.
 *
 * A row's position is its value in the option and in SwfKernel, so new rows go last. */
#define SWF_FOR_EACH_KERNEL(ROW) \
  ROW ("box", swf_box_kernel, 1, 0) \
  ROW ("gaussian", swf_gaussian_kernel, 1, 0) \
  ROW ("median", swf_median_kernel, 1, 0) \
  ROW ("bilateral", swf_bilateral_kernel, 1, 0) \
  ROW ("guided", swf_guided_kernel, 2, 6) \
  ROW ("weighted-guided", swf_weighted_guided_kernel, 2, 6)

#define SWF_KERNEL_INDEX(choice, functions, radii, margin) functions##_index,
enum { SWF_FOR_EACH_KERNEL (SWF_KERNEL_INDEX) SWF_N_KERNELS };
