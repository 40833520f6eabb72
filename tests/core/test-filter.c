/* The public interface: options, checks on pictures, iterations, fields and threads.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/support.h"

#include <math.h>
#include <string.h>

static void
assert_error (GError **error, SwfError code, const char *words)
{
  g_assert_error (*error, SWF_ERROR, (int) code);
  if (!strstr ((*error)->message, words))
    g_error ("\"%s\" does not say \"%s\"", (*error)->message, words);
  g_clear_error (error);
}

static void
a_bad_name_or_value_is_named_and_changes_nothing (void)
{
  g_autoptr (SwfFilter) filter = test_filter_new ("smooth", "radius=5");
  GError *error = NULL;

  g_assert_null (swf_filter_new ("sharpen", &error));
  assert_error (&error, SWF_ERROR_NOT_FOUND, "sharpen");
  g_assert_false (swf_filter_set (filter, "amount", 1, &error));
  assert_error (&error, SWF_ERROR_NOT_FOUND, "amount");
  g_assert_true (isnan (swf_filter_get (filter, "amount")));

  const double bad_radii[] = { 0, 65, 2.5, NAN, INFINITY };

  for (gsize i = 0; i < G_N_ELEMENTS (bad_radii); i++) {
    g_assert_false (swf_filter_set (filter, "radius", bad_radii[i], &error));
    assert_error (&error, SWF_ERROR_VALUE, "from 1 to 64");
  }
  g_assert_cmpfloat (swf_filter_get (filter, "radius"), ==, 5);
}

static void
assert_refused (
    const SwfPicture *in, const SwfPicture *second, const SwfPicture *out, const char *words)
{
  g_autoptr (SwfFilter) filter = test_filter_new ("smooth", "radius=1");
  GError *error = NULL;

  g_assert_false (swf_filter_process (filter, in, second, out, &error));
  assert_error (&error, SWF_ERROR_PICTURE, words);
}

/* Spoils one field of a copy of the input. */
#define ASSERT_REFUSED_WITH(assignment, words) \
  G_STMT_START \
  { \
    SwfPicture bad = in->picture; \
\
    bad.assignment; \
    assert_refused (&bad, NULL, &out->picture, words); \
  } \
  G_STMT_END

static void
a_malformed_picture_is_refused_with_its_fault (void)
{
  g_autoptr (TestPicture) in = test_picture_new (test_layout ("NV12"), 16, 16);
  g_autoptr (TestPicture) out = test_picture_new (test_layout ("I420"), 16, 16);
  g_autoptr (TestPicture) real = test_picture_new (test_layout ("GRAYF32"), 16, 16);

  ASSERT_REFUSED_WITH (width = 0, "width and height");
  ASSERT_REFUSED_WITH (height = SWF_MAX_SIZE + 1, "width and height");
  ASSERT_REFUSED_WITH (height = 14, "differs in size");
  ASSERT_REFUSED_WITH (model = 7, "model");
  ASSERT_REFUSED_WITH (model = SWF_MODEL_GRAY, "differs in model");
  ASSERT_REFUSED_WITH (duration = NAN, "duration");
  ASSERT_REFUSED_WITH (components[2].data = NULL, "no data");
  ASSERT_REFUSED_WITH (components[0].depth = 7, "depth");
  ASSERT_REFUSED_WITH (components[0].shift = 1, "shift");
  ASSERT_REFUSED_WITH (components[0].stride = 15, "stride is shorter");
  ASSERT_REFUSED_WITH (components[2].offset = 2, "pixel stride");
  ASSERT_REFUSED_WITH (components[0].x_subsampling = 1, "only Cb and Cr");
  ASSERT_REFUSED_WITH (components[1].y_subsampling = 0, "differ in subsampling");
  assert_refused (&in->picture, NULL, &in->picture, "own memory");
  assert_refused (&in->picture, &in->picture, &out->picture, "no second picture");
  assert_refused (&real->picture, NULL, &out->picture, "float");
}

static void
iterations_equal_filters_in_a_row (void)
{
  g_autoptr (GRand) rand = test_rand_new ();

  for (int round = 0; round < 30; round++) {
    int n = 2 + round % 4;
    g_autoptr (SwfFilter) once = test_filter_new ("smooth", "radius=2");
    g_autoptr (SwfFilter) often = test_filter_new ("smooth", "radius=2 iterations=%d", n);
    g_autoptr (TestPicture) picture = test_picture_new (test_random_layout (rand), 47, 35);

    test_picture_fill_random (picture, rand);

    g_autoptr (TestPicture) out = test_filter_run (often, picture, NULL);

    for (int i = 0; i < n; i++) {
      g_autoptr (TestPicture) before = picture;

      picture = test_filter_run (once, before, NULL);
    }
    g_assert_cmpfloat (test_picture_difference (out, picture), ==, 0);
  }
}

/* Only the last iteration's result is unrounded, so with whole amounts it differs from enhancing
 * with the smoothed picture by half a level times the amount. */
static void
enhancing_with_iterations_starts_from_the_input (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (SwfFilter) smoother = test_filter_new ("smooth", "radius=2 iterations=3");
  g_autoptr (SwfFilter) enhancer =
      test_filter_new ("enhance", "radius=2 iterations=3 amount=2 threshold=0 monotone=false");

  for (int round = 0; round < 12; round++) {
    g_autoptr (TestPicture) in =
        test_picture_new (test_layout (round % 2 ? "A420" : "BGRA"), 47, 35);

    test_picture_fill_random (in, rand);

    g_autoptr (TestPicture) expected = test_filter_run (smoother, in, NULL),
                            out = test_filter_run (enhancer, in, NULL);

    for (int c = 0; c < 3; c++)
      TEST_FOR_EACH_SAMPLE (in, c, x, y) {
        double input = test_picture_get (in, c, x, y), amount = c > 0 && round % 2 ? 0 : 2;

        test_picture_set (
            expected, c, x, y, input + amount * (input - test_picture_get (expected, c, x, y)));
      }
    g_assert_cmpfloat (test_picture_difference (out, expected), <=, 1);
  }
}

static void
the_output_may_have_another_layout_and_run_bottom_up (void)
{
  static const char *const pairs[][2] = { { "YUY2", "NV16" }, { "RGB", "ABGR" }, { "BGRA", "GBR" },
    { "I420_10LE", "P010_10LE" } };
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (SwfFilter) filter = test_filter_new ("enhance", "radius=3");

  for (gsize i = 0; i < G_N_ELEMENTS (pairs); i++) {
    g_autoptr (TestPicture) in = test_picture_new (test_layout (pairs[i][0]), 83, 20);
    g_autoptr (TestPicture) out = test_picture_new (test_layout (pairs[i][1]), 83, 20);

    test_picture_fill_random (in, rand);
    for (int c = 0; c < 3 && !out->picture.alpha.data; c++) {
      SwfComponent *component = &out->picture.components[c];

      component->data =
          (guint8 *) component->data + (test_picture_height (out, c) - 1) * component->stride;
      component->stride = -component->stride;
    }

    g_autoptr (TestPicture) expected = test_filter_run (filter, in, NULL);

    g_assert_true (swf_filter_process (filter, &in->picture, NULL, &out->picture, NULL));
    g_assert_cmpfloat (test_picture_difference (out, expected), ==, 0);
    if (out->picture.alpha.data)
      g_assert_cmpfloat (test_picture_get (out, TEST_ALPHA, 82, 19), ==, 255);
  }
}

static void
fields_of_any_height_do_not_mix (void)
{
  g_autoptr (SwfFilter) filter = test_filter_new ("smooth", "radius=3 window=centered");

  for (int height = 1; height <= 11; height++) {
    g_autoptr (TestPicture) in = test_picture_new (test_layout ("A420"), 40, height);

    in->picture.scan = SWF_SCAN_INTERLEAVED;
    for (int c = 0; c < 4; c++)
      TEST_FOR_EACH_SAMPLE (in, c, x, y)
        test_picture_set (in, c, x, y, 20 + c + y % 2 * 200);

    g_autoptr (TestPicture) out = test_filter_run (filter, in, NULL);

    g_assert_cmpfloat (test_picture_difference (out, in), ==, 0);
  }
}

static void
stray_high_bits_read_as_the_largest_sample (void)
{
  g_autoptr (SwfFilter) filter = test_filter_new ("smooth", "radius=3");
  g_autoptr (TestPicture) in = test_picture_new (test_layout ("I420_10LE"), 70, 4);
  g_autoptr (TestPicture) out = test_filter_run (filter, in, NULL);

  g_assert_cmpfloat (test_picture_get (in, 0, 0, 0), >, 1023);
  for (int c = 0; c < 3; c++)
    TEST_FOR_EACH_SAMPLE (out, c, x, y)
      g_assert_cmpfloat (test_picture_get (out, c, x, y), ==, 1023);
}

/* Filters come and go while others use the pool, which is what a race detector needs to see. */
static gpointer
compare_with_one_thread (gpointer seed)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (GPOINTER_TO_UINT (seed));

  for (int round = 0; round < 12; round++) {
    g_autoptr (SwfFilter) one =
        test_filter_new ("smooth", "kernel=%d radius=2 iterations=3 n-threads=1", round % 6);
    g_autoptr (SwfFilter) many =
        test_filter_new ("smooth", "kernel=%d radius=2 iterations=3 n-threads=0", round % 6);
    g_autoptr (TestPicture) in =
        test_picture_new (test_random_layout (rand), 40, g_rand_int_range (rand, 30, 200));

    test_picture_fill_random (in, rand);

    g_autoptr (TestPicture) a = test_filter_run (one, in, NULL),
                            b = test_filter_run (many, in, NULL);

    g_assert_cmpfloat (test_picture_difference (a, b), ==, 0);
  }
  return NULL;
}

static void
streams_share_the_pool_without_mixing (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  GThread *threads[4];

  for (gsize i = 0; i < G_N_ELEMENTS (threads); i++)
    threads[i] =
        g_thread_new ("stream", compare_with_one_thread, GUINT_TO_POINTER (g_rand_int (rand)));
  for (gsize i = 0; i < G_N_ELEMENTS (threads); i++)
    g_thread_join (threads[i]);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/filter/a-bad-name-or-value-is-named-and-changes-nothing",
      a_bad_name_or_value_is_named_and_changes_nothing);
  g_test_add_func ("/filter/a-malformed-picture-is-refused-with-its-fault",
      a_malformed_picture_is_refused_with_its_fault);
  g_test_add_func ("/filter/iterations-equal-filters-in-a-row", iterations_equal_filters_in_a_row);
  g_test_add_func ("/filter/enhancing-with-iterations-starts-from-the-input",
      enhancing_with_iterations_starts_from_the_input);
  test_add_for_each_cpu ("/filter/the-output-may-have-another-layout-and-run-bottom-up",
      the_output_may_have_another_layout_and_run_bottom_up);
  g_test_add_func ("/filter/fields-of-any-height-do-not-mix", fields_of_any_height_do_not_mix);
  test_add_for_each_cpu ("/filter/stray-high-bits-read-as-the-largest-sample",
      stray_high_bits_read_as_the_largest_sample);
  g_test_add_func (
      "/filter/streams-share-the-pool-without-mixing", streams_share_the_pool_without_mixing);
  return g_test_run ();
}
