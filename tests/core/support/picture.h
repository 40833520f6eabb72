/* Pictures for tests, in every layout that the elements take.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "swf.h"

/* Component 3 is alpha. */
#define TEST_ALPHA 3

typedef struct {
  const char *name;
  SwfModel model;
  int depth, shift, x_subsampling, y_subsampling;
  int plane[4], pixel_stride[4], offset[4]; /* a pixel stride of 0 means no such component */
} TestLayout;

/* Every plane is a block of its own that ends with its last row, so ASan sees any overrun. */
typedef struct {
  SwfPicture picture;
  const TestLayout *layout;
  guint8 *planes[4];
} TestPicture;

/* The names are GStreamer's, and "GRAYF32" and "RGBF32" for float. */
const TestLayout *test_layout (const char *name);
/* Any integer layout. */
const TestLayout *test_random_layout (GRand *rand);

/* The memory starts filled with a pattern, not zero. */
TestPicture *test_picture_new (const TestLayout *layout, int width, int height);
void test_picture_free (TestPicture *picture);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (TestPicture, test_picture_free)

/* Without alpha. */
int test_picture_n_components (const TestPicture *picture);
int test_picture_width (const TestPicture *picture, int c);
int test_picture_height (const TestPicture *picture, int c);
int test_picture_max (const TestPicture *picture);
/* Outside the picture the nearest sample repeats. */
double test_picture_get (const TestPicture *picture, int c, int x, int y);
/* Integer samples are rounded and clipped. */
void test_picture_set (TestPicture *picture, int c, int x, int y, double value);

/* One of: noise over the whole range, the two extremes, a few neighbouring levels (for ties), and
 * blocks or ramps under light noise. */
void test_picture_fill_random (TestPicture *picture, GRand *rand);
/* A copy whose first component is 0 everywhere. */
TestPicture *test_picture_with_flat_luma (const TestPicture *picture);
/* The largest difference in any component, alpha too. */
double test_picture_difference (const TestPicture *a, const TestPicture *b);

/* NOLINTBEGIN(bugprone-macro-parentheses): x and y are declared */
#define TEST_FOR_EACH_SAMPLE(picture, c, x, y) \
  for (int y = 0; (y) < test_picture_height (picture, c); (y)++) \
    for (int x = 0; (x) < test_picture_width (picture, c); (x)++)
/* NOLINTEND(bugprone-macro-parentheses) */
