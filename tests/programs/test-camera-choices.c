/* What swf-camera decides by itself: modes, sizes to offer, and cheaper settings.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "camera/economy.h"
#include "camera/governor.h"
#include "camera/modes.h"
#include "common/program.h"

/* A USB 2 webcam, whose large modes are quick only as JPEG. */
#define WEBCAM \
  "video/x-raw,format=YUY2,width=1920,height=1080,framerate=5/1;" \
  "video/x-raw,format=YUY2,width=1280,height=720,framerate={10/1,5/1};" \
  "image/jpeg,width=640,height=480,framerate=30/1;" \
  "video/x-raw,format=YUY2,width=640,height=480,framerate={15/1,30/1};" \
  "video/x-h264,width=1280,height=720,framerate=30/1;" \
  "image/jpeg,width=1920,height=1080,framerate=30/1;" \
  "image/jpeg,width=1280,height=720,framerate={60/1,30/1}"
#define FRAME_SECONDS (1.0 / 30)

static void
assert_mode (const char *camera, int width, int height, const char *expected)
{
  g_autoptr (GstCaps) caps = gst_caps_from_string (camera);
  Mode mode;
  g_autoptr (GstCaps) chosen = modes_choose (caps, (Mode){ width, height, 30, 1 }, &mode);
  g_autofree char *text =
      g_strdup_printf ("%s %dx%d %d", gst_structure_get_name (gst_caps_get_structure (chosen, 0)),
          mode.width, mode.height, mode.fps_n);

  g_assert_cmpstr (text, ==, expected);
}

static void
test_the_best_mode_is_fluent_and_just_large_enough (void)
{
  assert_mode (WEBCAM, 1280, 720, "image/jpeg 1280x720 30");
  assert_mode (WEBCAM, 1920, 1080, "image/jpeg 1920x1080 30");
  assert_mode (WEBCAM, 3840, 2160, "image/jpeg 1920x1080 30");
  assert_mode (WEBCAM, 320, 240, "video/x-raw 640x480 30");
  assert_mode (WEBCAM, 640, 360, "image/jpeg 1280x720 30");
  assert_mode ("video/x-raw,width=[16,4000],height=[16,3000]", 960, 540, "video/x-raw 960x540 30");
}

static void
assert_offers (const char *camera, Mode forced, const char *expected)
{
  g_autoptr (GstCaps) caps = gst_caps_from_string (camera);
  g_autoptr (GArray) offers = modes_to_offer (caps, forced);
  g_autoptr (GString) text = g_string_new (NULL);

  for (guint i = 0; i < offers->len; i++)
    g_string_append_printf (text, "%dx%d ", g_array_index (offers, Mode, i).width,
        g_array_index (offers, Mode, i).height);
  g_assert_cmpstr (g_strchomp (text->str), ==, expected);
}

static void
test_no_size_is_offered_that_the_camera_cannot_fill (void)
{
  assert_offers (WEBCAM, (Mode){ 0 }, "1280x720 1920x1080 960x540 640x480 640x360 320x240 320x180");
  assert_offers ("video/x-raw,width=351,height=288", (Mode){ 0 }, "352x288 320x240 320x180");
  assert_offers (WEBCAM, (Mode){ 800, 600, 30, 1 }, "800x600");
}

/* Plays so many seconds in which each level has its own load. Returns the number of changes. */
static int
play (Governor *governor, const double *loads, int seconds)
{
  int n_changes = 0;

  for (int i = 0; i < 30 * seconds; i++)
    n_changes += governor_count (governor, loads[governor->level] * FRAME_SECONDS, FRAME_SECONDS);
  return n_changes;
}

static void
test_the_governor_acts_before_frames_are_lost_and_returns (void)
{
  Governor governor;

  governor_init (&governor, 3);
  g_assert_cmpint (play (&governor, (double[]){ 0.9, 0.6, 0.3 }, 1), ==, 1);
  g_assert_cmpint (play (&governor, (double[]){ 0.9, 0.6, 0.3 }, 60), ==, 0);
  play (&governor, (double[]){ 9, 6, 3 }, 2);
  g_assert_true (governor.level == 2 && governor.overloaded);
  play (&governor, (double[]){ 0.3, 0.2, 0.1 }, 12);
  g_assert_true (governor.level == 0 && !governor.overloaded);
}

static void
test_the_governor_ignores_spikes_and_does_not_oscillate (void)
{
  Governor governor;

  governor_init (&governor, 2);
  for (int i = 0; i < 300; i++)
    g_assert_false (governor_count (&governor, (i % 4 ? 0.5 : 5) * FRAME_SECONDS, FRAME_SECONDS));
  play (&governor, (double[]){ 1.2, 0.2 }, 1800);
  g_assert_cmpint (play (&governor, (double[]){ 1.2, 0.2 }, 1800), <=, 2);
}

static Economy
cheapest (GstElement *filter)
{
  g_autoptr (GArray) list = economy_list (filter);

  return g_array_index (list, Economy, list->len - 1);
}

static void
test_economies_respect_what_the_user_has_set (void)
{
  g_autoptr (GstElement) plain = program_parse_filter ("swfdenoise name=it motion=false", NULL);
  g_autoptr (GstElement) hiding = program_parse_filter ("swfsmooth region=<0,0,9,9>", NULL);
  g_autoptr (GstElement) cropping = program_parse_filter ("swfdenoise ! videocrop top=9", NULL);
  Economy economy = cheapest (plain);
  gboolean motion, temporal;

  g_assert_cmpint (economy.sixths, ==, 3);
  g_assert_cmpint (cheapest (hiding).sixths, ==, 6);
  g_assert_cmpint (cheapest (cropping).sixths, ==, 6);

  economy_apply (&economy, plain);
  gst_child_proxy_get (GST_CHILD_PROXY (plain), "it::temporal", &temporal, NULL);
  g_assert_false (temporal);
  economy_apply (&(Economy){ .sixths = 6 }, plain);
  gst_child_proxy_get (
      GST_CHILD_PROXY (plain), "it::temporal", &temporal, "it::motion", &motion, NULL);
  g_assert_true (temporal && !motion);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  program_init ("test");
  g_test_add_func ("/modes/best", test_the_best_mode_is_fluent_and_just_large_enough);
  g_test_add_func ("/modes/offers", test_no_size_is_offered_that_the_camera_cannot_fill);
  g_test_add_func ("/governor/acts", test_the_governor_acts_before_frames_are_lost_and_returns);
  g_test_add_func ("/governor/steady", test_the_governor_ignores_spikes_and_does_not_oscillate);
  g_test_add_func ("/economy/user", test_economies_respect_what_the_user_has_set);
  return g_test_run ();
}
