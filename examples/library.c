/* Smooths a noisy step with libswf alone.
 *
 *   cc library.c $(pkg-config --cflags --libs swf)
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include <swf.h>

enum { WIDTH = 16, HEIGHT = 16 };

static SwfPicture
grey_picture (guint8 *pixels)
{
  return (SwfPicture){ .width = WIDTH,
    .height = HEIGHT,
    .model = SWF_MODEL_GRAY,
    .components = { { .data = pixels, .stride = WIDTH, .pixel_stride = 1, .depth = 8 } } };
}

static void
print_row (const char *label, const guint8 *row)
{
  g_print ("%s", label);
  for (int x = 0; x < WIDTH; x++)
    g_print (" %3d", row[x]);
  g_print ("\n");
}

int
main (void)
{
  guint8 noisy[HEIGHT][WIDTH], smooth[HEIGHT][WIDTH];
  SwfPicture in = grey_picture (noisy[0]), out = grey_picture (smooth[0]);
  g_autoptr (GError) error = NULL;

  for (int y = 0; y < HEIGHT; y++)
    for (int x = 0; x < WIDTH; x++)
      noisy[y][x] = (x < WIDTH / 2 ? 50 : 200) + ((x + y) % 2 ? 6 : -6);

  g_autoptr (SwfFilter) filter = swf_filter_new ("smooth", &error);

  if (!filter || !swf_filter_set (filter, "radius", 3, &error) ||
      !swf_filter_set (filter, "iterations", 2, &error) ||
      !swf_filter_process (filter, &in, NULL, &out, &error)) {
    g_printerr ("%s\n", error->message);
    return 1;
  }
  print_row ("before", noisy[HEIGHT / 2]);
  print_row ("after ", smooth[HEIGHT / 2]);
  return 0;
}
