/* swfcolorize as an element: which frame gets the marks, what comes out, and the warning.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/promises.h"

#define WIDTH 48
#define HEIGHT 32
#define GREY 128

typedef struct {
  GstVideoInfo info, marks_info;
  GstHarness *frames, *marks;
  GstBus *bus;
} Rig;

static void
rig_clear (Rig *rig)
{
  gst_harness_teardown (rig->marks);
  gst_harness_teardown (rig->frames);
  gst_bus_set_flushing (rig->bus, TRUE);
  gst_object_unref (rig->bus);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Rig, rig_clear)

static Rig
rig_new (const char *format)
{
  Rig rig = { check_info (format, WIDTH, HEIGHT), check_info ("AYUV", WIDTH, HEIGHT) };

  rig.frames = check_harness_new ("swfcolorize", &rig.info);
  rig.marks = gst_harness_new_with_element (rig.frames->element, "marks", NULL);
  check_harness_set_info (rig.marks, &rig.marks_info);
  rig.bus = gst_bus_new ();
  gst_element_set_bus (rig.frames->element, rig.bus);
  return rig;
}

/* A layer with one dot of this Cb, or with none if that is 0. */
static GstBuffer *
layer_new (const Rig *rig, int index, int cb)
{
  GstBuffer *layer = check_buffer_new (&rig->marks_info, index);
  const guint8 dot[4] = { cb ? 255 : 0, GREY, cb, GREY };

  gst_buffer_fill (layer, sizeof dot * (10 * WIDTH + 10), dot, sizeof dot);
  return layer;
}

static void
push_marks (Rig *rig, GstBuffer *layer, gboolean is_last)
{
  fail_unless_equals_int (gst_harness_push (rig->marks, layer), GST_FLOW_OK);
  if (is_last)
    fail_unless (gst_harness_push_event (rig->marks, gst_event_new_eos ()));
}

static GstBuffer *
still_frame_new (const Rig *rig, int index)
{
  GstBuffer *frame = check_buffer_new (&rig->info, index);

  check_paint_scene (frame, &rig->info, 0);
  return frame;
}

/* Takes `frame`, and asserts that it comes out with its own luma, and `cb` all over. */
static void
assert_colored (Rig *rig, GstBuffer *frame, int cb)
{
  g_autoptr (GstBuffer) in = frame, out = check_process (rig->frames, gst_buffer_ref (frame));
  GstVideoInfo out_info = check_harness_out_info (rig->frames);
  GstVideoFrame before, after;

  fail_unless (GST_VIDEO_INFO_IS_YUV (&out_info));
  fail_unless (gst_video_frame_map (&before, &rig->info, in, GST_MAP_READ));
  fail_unless (gst_video_frame_map (&after, &out_info, out, GST_MAP_READ));
  CHECK_FOR_EACH_SAMPLE (&after, c, x, y) {
    int expected = c == 0 ? check_get (&before, 0, x, y) : c == 1 ? cb : GREY;

    if (check_get (&after, c, x, y) != expected)
      ck_abort_msg ("component %d is %d, not %d", c, check_get (&after, c, x, y), expected);
  }
  gst_video_frame_unmap (&before);
  gst_video_frame_unmap (&after);
}

static int
count_warnings (const Rig *rig, const char *cause)
{
  for (int n = 0;; n++) {
    g_autoptr (GstMessage) message = gst_bus_pop_filtered (rig->bus, GST_MESSAGE_WARNING);
    g_autoptr (GError) warning = NULL;

    if (!message)
      return n;
    gst_message_parse_warning (message, &warning, NULL);
    fail_unless (strstr (warning->message, cause), "%s", warning->message);
  }
}

GST_START_TEST (marks_apply_to_the_frame_of_their_timestamp)
{
  static const int expected[] = { GREY, GREY, 180, 180, 180, 70, 70 };
  g_auto (Rig) rig = rig_new ("I420");

  push_marks (&rig, layer_new (&rig, 2, 180), FALSE);
  push_marks (&rig, layer_new (&rig, 5, 70), TRUE);
  for (int index = 0; index < (int) G_N_ELEMENTS (expected); index++)
    assert_colored (&rig, still_frame_new (&rig, index), expected[index]);
  fail_unless_equals_int (count_warnings (&rig, "no marks"), 0);
}
GST_END_TEST

/* An image decoder stamps its picture with 0 or with nothing, wherever the video starts. */
GST_START_TEST (a_single_picture_applies_to_the_first_frame)
{
  g_auto (Rig) rig = rig_new ("NV12");
  GstBuffer *layer = layer_new (&rig, 0, 180);

  GST_BUFFER_PTS (layer) = __i__ ? GST_CLOCK_TIME_NONE : 0;
  GST_BUFFER_DURATION (layer) = GST_CLOCK_TIME_NONE;
  push_marks (&rig, layer, TRUE);
  for (int index = 10; index < 13; index++)
    assert_colored (&rig, still_frame_new (&rig, index), 180);
  fail_unless_equals_int (count_warnings (&rig, "no marks"), 0);
}
GST_END_TEST

GST_START_TEST (no_marks_give_grey_and_one_warning)
{
  g_auto (Rig) rig = rig_new ("I420");

  if (__i__ == 0)
    gst_pad_unlink (rig.marks->srcpad, GST_PAD_PEER (rig.marks->srcpad));
  else if (__i__ == 1)
    gst_harness_push_event (rig.marks, gst_event_new_eos ());
  else
    push_marks (&rig, layer_new (&rig, 0, 0), TRUE);
  for (int index = 0; index < 3; index++)
    assert_colored (&rig, still_frame_new (&rig, index), GREY);
  fail_unless_equals_int (count_warnings (&rig, "no marks"), 1);
}
GST_END_TEST

GST_START_TEST (doubtful_marks_give_one_warning_with_the_cause)
{
  g_auto (Rig) rig = rig_new ("I420");

  /* An opaque chessboard, which is as rough as any dither. */
  for (int index = 0; index < 2; index++) {
    GstBuffer *marks = check_buffer_new (&rig.marks_info, index);

    for (int i = 0; i < WIDTH * HEIGHT; i++) {
      const guint8 pixel[4] = { 255, (i + i / WIDTH) % 2 ? 40 : 220, 180, GREY };

      gst_buffer_fill (marks, sizeof pixel * i, pixel, sizeof pixel);
    }
    push_marks (&rig, marks, FALSE);
    gst_buffer_unref (check_process (rig.frames, still_frame_new (&rig, index)));
  }
  fail_unless_equals_int (count_warnings (&rig, "dithered"), 1);
}
GST_END_TEST

/* Grey is full-range, where 35 levels of limited-range chroma are 40. */
GST_START_TEST (grey_comes_out_as_yuv_with_the_same_luma)
{
  g_auto (Rig) rig = rig_new ("GRAY8");

  push_marks (&rig, layer_new (&rig, 0, GREY + 35), TRUE);
  assert_colored (&rig, still_frame_new (&rig, 0), GREY + 40);
}
GST_END_TEST

GST_START_TEST (a_discontinuity_ends_the_color)
{
  g_auto (Rig) rig = rig_new ("I420");
  GstBuffer *after_gap = still_frame_new (&rig, 1);

  push_marks (&rig, layer_new (&rig, 0, 180), TRUE);
  assert_colored (&rig, still_frame_new (&rig, 0), 180);
  GST_BUFFER_FLAG_SET (after_gap, GST_BUFFER_FLAG_DISCONT);
  assert_colored (&rig, after_gap, GREY);
}
GST_END_TEST

GST_START_TEST (marks_may_have_another_size)
{
  g_auto (Rig) rig = rig_new ("I420");

  rig.marks_info = check_info ("AYUV", 64, 40);
  check_harness_set_info (rig.marks, &rig.marks_info);
  push_marks (&rig, layer_new (&rig, 0, 180), TRUE);
  assert_colored (&rig, still_frame_new (&rig, 0), 180);
}
GST_END_TEST

static void
add_tests (TCase *tcase)
{
  tcase_add_test (tcase, marks_apply_to_the_frame_of_their_timestamp);
  tcase_add_loop_test (tcase, a_single_picture_applies_to_the_first_frame, 0, 2);
  tcase_add_test (tcase, doubtful_marks_give_one_warning_with_the_cause);
  tcase_add_loop_test (tcase, no_marks_give_grey_and_one_warning, 0, 3);
  tcase_add_test (tcase, grey_comes_out_as_yuv_with_the_same_luma);
  tcase_add_test (tcase, a_discontinuity_ends_the_color);
  tcase_add_test (tcase, marks_may_have_another_size);
}

PROMISES_MAIN (colorize, add_tests)
