/* What a caller of swf.h relies on: the version, the values of constants, and the rule on overlap.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/support.h"

#include <string.h>

/* No function's type mentions these, so abidiff does not see them. */
G_STATIC_ASSERT (SWF_ERROR_NOT_FOUND == 0 && SWF_ERROR_VALUE == 1);
G_STATIC_ASSERT (SWF_ERROR_PICTURE == 2 && SWF_ERROR_MEMORY == 3);
G_STATIC_ASSERT (SWF_KERNEL_BOX == 0 && SWF_KERNEL_GAUSSIAN == 1 && SWF_KERNEL_MEDIAN == 2);
G_STATIC_ASSERT (SWF_KERNEL_BILATERAL == 3 && SWF_KERNEL_GUIDED == 4);
G_STATIC_ASSERT (SWF_KERNEL_WEIGHTED_GUIDED == 5);
G_STATIC_ASSERT (SWF_WINDOW_SIDE == 0 && SWF_WINDOW_CENTERED == 1);
G_STATIC_ASSERT (SWF_SELECTION_JOINT == 0 && SWF_SELECTION_PER_CHANNEL == 1);
G_STATIC_ASSERT (SWF_MAX_SIZE >= 16384);

#define BUFFER_SIZE 256

static void
the_library_has_the_version_of_its_header (void)
{
  g_autofree char *version =
      g_strdup_printf ("%d.%d.%d", SWF_VERSION_MAJOR, SWF_VERSION_MINOR, SWF_VERSION_MICRO);

  g_assert_cmpstr (swf_version (), ==, version);
  g_assert_true (SWF_CHECK_VERSION (1, 0, 9));
  g_assert_true (SWF_CHECK_VERSION (SWF_VERSION_MAJOR, SWF_VERSION_MINOR, SWF_VERSION_MICRO));
  g_assert_false (SWF_CHECK_VERSION (SWF_VERSION_MAJOR, SWF_VERSION_MINOR, SWF_VERSION_MICRO + 1));
  g_assert_false (SWF_CHECK_VERSION (SWF_VERSION_MAJOR, SWF_VERSION_MINOR + 1, 0));
  g_assert_false (SWF_CHECK_VERSION (SWF_VERSION_MAJOR + 1, 0, 0));
}

/* Lays a grey picture somewhere in the buffer, and marks the bytes of its samples in `used`. */
static void
place_at_random (SwfPicture *picture, int size, guint8 *buffer, guint8 *used, GRand *rand)
{
  int step = size + g_rand_int_range (rand, 0, 3);
  int offset = g_rand_int_range (rand, 0, step - size + 1);
  int stride = picture->width * step + g_rand_int_range (rand, 0, 20);
  int start = g_rand_int_range (rand, 0, 60);

  if (g_rand_boolean (rand)) {
    start += (picture->height - 1) * stride;
    stride = -stride;
  }
  picture->components[0] =
      (SwfComponent){ buffer + start, stride, step, offset, 8 * size, 0, 0, 0 };
  for (int y = 0; y < picture->height; y++)
    for (int x = 0; x < picture->width; x++)
      memset (&used[start + y * stride + x * step + offset], 1, size);
}

static void
pictures_are_refused_just_when_they_share_a_byte (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (SwfFilter) filter = test_filter_new ("smooth", "radius=1 n-threads=1");

  for (int round = 0; round < 3000; round++) {
    guint8 buffer[BUFFER_SIZE] = { 0 }, read[BUFFER_SIZE] = { 0 }, written[BUFFER_SIZE] = { 0 };
    SwfPicture in = { .width = 1 + round % 5, .height = 1 + round % 4 }, out = in;
    int size = g_rand_int_range (rand, 1, 3);
    g_autoptr (GError) error = NULL;

    place_at_random (&in, size, buffer, read, rand);
    place_at_random (&out, size, buffer, written, rand);

    gboolean shared = in.components[0].data == out.components[0].data;

    for (int i = 0; i < BUFFER_SIZE; i++)
      shared |= read[i] & written[i];
    g_assert_cmpint (swf_filter_process (filter, &in, NULL, &out, &error), ==, !shared);
    if (shared)
      g_assert_error (error, SWF_ERROR, SWF_ERROR_PICTURE);
  }
}

static void
alpha_and_the_second_picture_may_not_be_overwritten (void)
{
  g_autoptr (SwfFilter) filter = swf_filter_new ("mutual", NULL);
  g_autoptr (TestPicture) in = test_picture_new (test_layout ("GRAY8"), 16, 16);
  g_autoptr (TestPicture) out = test_picture_new (test_layout ("GRAY8"), 16, 16);
  g_autoptr (TestPicture) alpha = test_picture_new (test_layout ("GRAY8"), 16, 16);
  g_autoptr (GError) error = NULL;

  g_assert_false (swf_filter_process (filter, &in->picture, &out->picture, &out->picture, &error));
  g_assert_nonnull (strstr (error->message, "overlaps the second picture"));

  in->picture.alpha = out->picture.components[0];
  g_assert_false (swf_filter_process (filter, &in->picture, NULL, &out->picture, NULL));
  in->picture.alpha = alpha->picture.components[0];
  out->picture.alpha = in->picture.components[0];
  g_assert_false (swf_filter_process (filter, &in->picture, NULL, &out->picture, NULL));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/interface/the-library-has-the-version-of-its-header",
      the_library_has_the_version_of_its_header);
  g_test_add_func ("/interface/pictures-are-refused-just-when-they-share-a-byte",
      pictures_are_refused_just_when_they_share_a_byte);
  g_test_add_func ("/interface/alpha-and-the-second-picture-may-not-be-overwritten",
      alpha_and_the_second_picture_may_not_be_overwritten);
  return g_test_run ();
}
