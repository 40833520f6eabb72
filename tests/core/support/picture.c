/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "picture.h"

#include <math.h>
#include <string.h>

#define GRAY SWF_MODEL_GRAY
#define YUV SWF_MODEL_YUV
#define RGB SWF_MODEL_RGB
#define N_FLOAT_LAYOUTS 2

static const TestLayout layouts[] = {
  { "GRAY8", GRAY, 8, 0, 0, 0, { 0 }, { 1 }, { 0 } },
  { "GRAY16_LE", GRAY, 16, 0, 0, 0, { 0 }, { 2 }, { 0 } },
  { "I420", YUV, 8, 0, 1, 1, { 0, 1, 2 }, { 1, 1, 1 }, { 0 } },
  { "Y42B", YUV, 8, 0, 1, 0, { 0, 1, 2 }, { 1, 1, 1 }, { 0 } },
  { "Y444", YUV, 8, 0, 0, 0, { 0, 1, 2 }, { 1, 1, 1 }, { 0 } },
  { "A420", YUV, 8, 0, 1, 1, { 0, 1, 2, 3 }, { 1, 1, 1, 1 }, { 0 } },
  { "NV12", YUV, 8, 0, 1, 1, { 0, 1, 1 }, { 1, 2, 2 }, { 0, 0, 1 } },
  { "NV21", YUV, 8, 0, 1, 1, { 0, 1, 1 }, { 1, 2, 2 }, { 0, 1, 0 } },
  { "NV16", YUV, 8, 0, 1, 0, { 0, 1, 1 }, { 1, 2, 2 }, { 0, 0, 1 } },
  { "YUY2", YUV, 8, 0, 1, 0, { 0 }, { 2, 4, 4 }, { 0, 1, 3 } },
  { "UYVY", YUV, 8, 0, 1, 0, { 0 }, { 2, 4, 4 }, { 1, 0, 2 } },
  { "AYUV", YUV, 8, 0, 0, 0, { 0 }, { 4, 4, 4, 4 }, { 1, 2, 3, 0 } },
  { "RGB", RGB, 8, 0, 0, 0, { 0 }, { 3, 3, 3 }, { 0, 1, 2 } },
  { "BGR", RGB, 8, 0, 0, 0, { 0 }, { 3, 3, 3 }, { 2, 1, 0 } },
  { "GBR", RGB, 8, 0, 0, 0, { 2, 0, 1 }, { 1, 1, 1 }, { 0 } },
  { "RGBA", RGB, 8, 0, 0, 0, { 0 }, { 4, 4, 4, 4 }, { 0, 1, 2, 3 } },
  { "BGRA", RGB, 8, 0, 0, 0, { 0 }, { 4, 4, 4, 4 }, { 2, 1, 0, 3 } },
  { "ABGR", RGB, 8, 0, 0, 0, { 0 }, { 4, 4, 4, 4 }, { 3, 2, 1, 0 } },
  { "I420_10LE", YUV, 10, 0, 1, 1, { 0, 1, 2 }, { 2, 2, 2 }, { 0 } },
  { "I422_10LE", YUV, 10, 0, 1, 0, { 0, 1, 2 }, { 2, 2, 2 }, { 0 } },
  { "Y444_10LE", YUV, 10, 0, 0, 0, { 0, 1, 2 }, { 2, 2, 2 }, { 0 } },
  { "I420_12LE", YUV, 12, 0, 1, 1, { 0, 1, 2 }, { 2, 2, 2 }, { 0 } },
  { "P010_10LE", YUV, 10, 6, 1, 1, { 0, 1, 1 }, { 2, 4, 4 }, { 0, 0, 2 } },
  { "P016_LE", YUV, 16, 0, 1, 1, { 0, 1, 1 }, { 2, 4, 4 }, { 0, 0, 2 } },
  { "ARGB64", RGB, 16, 0, 0, 0, { 0 }, { 8, 8, 8, 8 }, { 2, 4, 6, 0 } },
  { "RGBA64_LE", RGB, 16, 0, 0, 0, { 0 }, { 8, 8, 8, 8 }, { 0, 2, 4, 6 } },
  { "GRAYF32", GRAY, 32, 0, 0, 0, { 0 }, { 4 }, { 0 } },
  { "RGBF32", RGB, 32, 0, 0, 0, { 0 }, { 12, 12, 12 }, { 0, 4, 8 } },
};

const TestLayout *
test_layout (const char *name)
{
  for (gsize i = 0; i < G_N_ELEMENTS (layouts); i++)
    if (g_str_equal (layouts[i].name, name))
      return &layouts[i];
  g_assert_not_reached ();
}

const TestLayout *
test_random_layout (GRand *rand)
{
  return &layouts[g_rand_int_range (rand, 0, G_N_ELEMENTS (layouts) - N_FLOAT_LAYOUTS)];
}

static const SwfComponent *
find_component (const TestPicture *picture, int c)
{
  return c == TEST_ALPHA ? &picture->picture.alpha : &picture->picture.components[c];
}

int
test_picture_n_components (const TestPicture *picture)
{
  return picture->layout->model == GRAY ? 1 : 3;
}

int
test_picture_width (const TestPicture *picture, int c)
{
  return -(-picture->picture.width >> find_component (picture, c)->x_subsampling);
}

int
test_picture_height (const TestPicture *picture, int c)
{
  return -(-picture->picture.height >> find_component (picture, c)->y_subsampling);
}

int
test_picture_max (const TestPicture *picture)
{
  return picture->layout->depth == 32 ? 1 : (1 << picture->layout->depth) - 1;
}

static void
allocate_plane (TestPicture *picture, int plane, SwfComponent *components[4])
{
  gsize row_size = 0, height = 0;

  for (int c = 0; c < 4; c++) {
    if (picture->layout->plane[c] != plane || !components[c]->pixel_stride)
      continue;
    row_size =
        MAX (row_size, (gsize) test_picture_width (picture, c) * components[c]->pixel_stride);
    height = test_picture_height (picture, c);
  }
  if (!height)
    return;

  /* Some padding, which leaves most rows unaligned. */
  gsize stride = row_size + picture->picture.height % 4, size = stride * (height - 1) + row_size;

  picture->planes[plane] = memset (g_malloc (size), 0xa5, size);
  for (int c = 0; c < 4; c++) {
    if (picture->layout->plane[c] == plane && components[c]->pixel_stride) {
      components[c]->data = picture->planes[plane];
      components[c]->stride = (gssize) stride;
    }
  }
}

TestPicture *
test_picture_new (const TestLayout *layout, int width, int height)
{
  TestPicture *picture = g_new0 (TestPicture, 1);
  SwfComponent *colour = picture->picture.components;
  SwfComponent *components[4] = { &colour[0], &colour[1], &colour[2], &picture->picture.alpha };

  picture->layout = layout;
  picture->picture = (SwfPicture){ .width = width, .height = height, .model = layout->model };
  for (int c = 0; c < 4; c++) {
    gboolean is_chroma = c == 1 || c == 2;

    *components[c] = (SwfComponent){ NULL, 0, layout->pixel_stride[c], layout->offset[c],
      layout->depth, layout->shift, is_chroma ? layout->x_subsampling : 0,
      is_chroma ? layout->y_subsampling : 0 };
  }
  for (int plane = 0; plane < 4; plane++)
    allocate_plane (picture, plane, components);
  return picture;
}

void
test_picture_free (TestPicture *picture)
{
  for (int plane = 0; plane < 4; plane++)
    g_free (picture->planes[plane]);
  g_free (picture);
}

static guint8 *
sample_address (const TestPicture *picture, int c, int x, int y)
{
  const SwfComponent *component = find_component (picture, c);

  x = CLAMP (x, 0, test_picture_width (picture, c) - 1);
  y = CLAMP (y, 0, test_picture_height (picture, c) - 1);
  return (guint8 *) component->data + y * component->stride + x * component->pixel_stride +
      component->offset;
}

double
test_picture_get (const TestPicture *picture, int c, int x, int y)
{
  const guint8 *at = sample_address (picture, c, x, y);
  float value;

  if (picture->layout->depth <= 16)
    return picture->layout->depth == 8 ? at[0] : (at[0] | at[1] << 8) >> picture->layout->shift;
  memcpy (&value, at, sizeof value);
  return value;
}

void
test_picture_set (TestPicture *picture, int c, int x, int y, double value)
{
  guint8 *at = sample_address (picture, c, x, y);

  if (picture->layout->depth == 32) {
    memcpy (at, &(float){ (float) value }, sizeof (float));
  } else {
    guint16 stored = (int) floor (CLAMP (value, 0, test_picture_max (picture)) + 0.5)
        << picture->layout->shift;

    memcpy (at, &stored, picture->layout->depth == 8 ? 1 : 2);
  }
}

typedef enum {
  FILL_NOISE,
  FILL_EXTREMES,
  FILL_SPECKS,
  FILL_TIES,
  FILL_BLOCKS,
  FILL_RAMP,
  N_FILLS
} Fill;

static double
random_sample (GRand *rand, Fill fill, double max, double base, int x, int y)
{
  int block = x / 7 * 5 + y / 5 * 3;

  switch (fill) {
    case FILL_NOISE:
      return g_rand_double_range (rand, 0, max);
    case FILL_EXTREMES:
      return g_rand_boolean (rand) * max;
    case FILL_SPECKS:
      return ((g_rand_int_range (rand, 0, 200) == 0) != (base > max / 2)) * max;
    case FILL_TIES:
      return base + g_rand_int_range (rand, -1, 2);
    case FILL_BLOCKS:
      return fmod (base + block * 0.137 * max, max) + g_rand_double_range (rand, -0.02, 0.02) * max;
    default:
      return fmod (base + x * floor (max / 100) + y % 2, max);
  }
}

void
test_picture_fill_random (TestPicture *picture, GRand *rand)
{
  Fill fill = g_rand_int_range (rand, 0, N_FILLS);
  double max = test_picture_max (picture);

  for (int c = 0; c < 4; c++) {
    double base = floor (g_rand_double_range (rand, 0, max));

    if (find_component (picture, c)->data)
      TEST_FOR_EACH_SAMPLE (picture, c, x, y)
        test_picture_set (picture, c, x, y, random_sample (rand, fill, max, base, x, y));
  }
}

TestPicture *
test_picture_with_flat_luma (const TestPicture *picture)
{
  TestPicture *copy =
      test_picture_new (picture->layout, picture->picture.width, picture->picture.height);

  for (int c = 0; c <= TEST_ALPHA; c++)
    if (picture->layout->pixel_stride[c])
      TEST_FOR_EACH_SAMPLE (copy, c, x, y)
        test_picture_set (copy, c, x, y, c ? test_picture_get (picture, c, x, y) : 0);
  return copy;
}

double
test_picture_difference (const TestPicture *a, const TestPicture *b)
{
  double largest = 0;

  for (int c = 0; c < 4; c++)
    if (find_component (a, c)->data && find_component (b, c)->data)
      TEST_FOR_EACH_SAMPLE (a, c, x, y) {
        double difference = fabs (test_picture_get (a, c, x, y) - test_picture_get (b, c, x, y));

        /* GCC 12 for Arm can crash when it vectorises fmax () here. */
        largest = MAX (difference, largest);
      }
  return largest;
}
