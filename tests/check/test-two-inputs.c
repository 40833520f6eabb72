/* How swfmutual pairs its inputs. All frames hold one picture and each guide a different one, so an
 * output tells which guide it had.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/promises.h"

#include <gst/app/gstappsink.h>

#define ELEMENT "swfmutual name=m epsilon=0.0001 n-threads=1"
#define FRAME (GST_SECOND / 30)
#define N_GUIDES 40
#define ITSELF (-1)
#define TIMEOUT (20 * GST_SECOND)

static GstVideoInfo
grey (void)
{
  return check_info ("GRAY8", 32, 24);
}

static GstBuffer *
guide_new (const GstVideoInfo *info, int guide, GstClockTime start, GstClockTime duration)
{
  GstBuffer *buffer = check_scene_new (info, 1 + guide);

  GST_BUFFER_PTS (buffer) = start;
  GST_BUFFER_DURATION (buffer) = duration;
  return buffer;
}

static GstBuffer *
frame_new (int index)
{
  GstVideoInfo info = grey ();

  return guide_new (&info, ITSELF, index * FRAME, FRAME);
}

/* ---- The element between harnesses */

typedef struct {
  GstHarness *sink, *guide;
  GstVideoInfo guide_info;
} Rig;

static void
rig_clear (Rig *rig)
{
  g_clear_pointer (&rig->guide, gst_harness_teardown);
  g_clear_pointer (&rig->sink, gst_harness_teardown);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Rig, rig_clear)

static void
set_guide_info (Rig *rig, GstVideoInfo info)
{
  rig->guide_info = info;
  check_harness_set_info (rig->guide, &info);
}

static Rig
rig_new (gboolean is_live)
{
  GstVideoInfo info = grey ();
  Rig rig = { check_harness_new (ELEMENT, &info) };

  rig.guide = gst_harness_new_with_element (rig.sink->element, "guide", NULL);
  gst_harness_set_live (rig.sink, is_live);
  gst_harness_set_live (rig.guide, is_live);
  gst_harness_use_testclock (rig.sink);
  set_guide_info (&rig, info);
  return rig;
}

static void
push_guide (Rig *rig, int guide, GstClockTime start, GstClockTime duration)
{
  fail_unless_equals_int (
      gst_harness_push (rig->guide, guide_new (&rig->guide_info, guide, start, duration)),
      GST_FLOW_OK);
}

static void
push_frame (Rig *rig, int index)
{
  fail_unless_equals_int (gst_harness_push (rig->sink, frame_new (index)), GST_FLOW_OK);
}

static void
end_guide (Rig *rig)
{
  fail_unless (gst_harness_push_event (rig->guide, gst_event_new_eos ()));
}

static GstBuffer *
output_with (GstVideoInfo guide_info, int guide)
{
  g_auto (Rig) rig = rig_new (FALSE);

  set_guide_info (&rig, guide_info);
  if (guide != ITSELF)
    push_guide (&rig, guide, 0, FRAME);
  end_guide (&rig);
  return check_process (rig.sink, frame_new (0));
}

static int
guide_of (GstBuffer *out)
{
  static guint8 outputs[1 + N_GUIDES][32 * 24];
  static int n_known;

  fail_unless (out != NULL);
  for (int i = 0; i <= N_GUIDES; i++) {
    if (i == n_known) {
      g_autoptr (GstBuffer) known = output_with (grey (), ITSELF + i);

      gst_buffer_extract (known, 0, outputs[n_known++], sizeof *outputs);
    }
    if (gst_buffer_memcmp (out, 0, outputs[i], sizeof *outputs) == 0)
      return ITSELF + i;
  }
  ck_abort_msg ("the output is that of no guide");
}

static int
pull_guide (Rig *rig)
{
  g_autoptr (GstBuffer) out = gst_harness_pull (rig->sink);

  return guide_of (out);
}

static int
guide_for (Rig *rig, int index)
{
  push_frame (rig, index);
  return pull_guide (rig);
}

static void
assert_waiting (Rig *rig)
{
  g_usleep (20 * G_TIME_SPAN_MILLISECOND);
  fail_unless_equals_int (gst_harness_buffers_in_queue (rig->sink), 0);
}

static void
start_segment (GstHarness *harness, GstClockTime start)
{
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  segment.start = start;
  fail_unless (gst_harness_push_event (harness, gst_event_new_segment (&segment)));
}

static void
flush (GstHarness *harness)
{
  fail_unless (gst_harness_push_event (harness, gst_event_new_flush_start ()));
  fail_unless (gst_harness_push_event (harness, gst_event_new_flush_stop (TRUE)));
  start_segment (harness, 0);
}

GST_START_TEST (the_output_follows_sink_in_caps_timing_and_metas)
{
  g_auto (Rig) rig = rig_new (FALSE);
  GstVideoInfo info = grey (), other = check_info ("BGRx", 32, 24);
  GstBuffer *frame = frame_new (3), *guide = guide_new (&other, 0, 0, GST_SECOND);

  other.fps_n = 1;
  set_guide_info (&rig, other);
  gst_buffer_add_video_region_of_interest_meta (guide, "guide", 0, 0, 1, 1);
  gst_buffer_add_video_region_of_interest_meta (frame, "frame", 0, 0, 1, 1);
  GST_BUFFER_FLAG_SET (guide, GST_BUFFER_FLAG_MARKER);
  GST_BUFFER_OFFSET (frame) = 7;
  gst_harness_push_event (
      rig.guide, gst_event_new_tag (gst_tag_list_new (GST_TAG_TITLE, "guide", NULL)));
  gst_harness_push (rig.guide, guide);

  g_autoptr (GstBuffer) out = check_process (rig.sink, frame);
  g_autoptr (GstEvent) tag = gst_pad_get_sticky_event (rig.sink->sinkpad, GST_EVENT_TAG, 0);
  GstVideoInfo out_info = check_harness_out_info (rig.sink);
  GType api = GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE;

  fail_unless (gst_video_info_is_equal (&out_info, &info));
  fail_unless_equals_uint64 (GST_BUFFER_PTS (out), 3 * FRAME);
  fail_unless_equals_uint64 (GST_BUFFER_DURATION (out), FRAME);
  fail_unless_equals_uint64 (GST_BUFFER_OFFSET (out), 7);
  fail_if (GST_BUFFER_FLAG_IS_SET (out, GST_BUFFER_FLAG_MARKER));
  fail_unless_equals_int (gst_buffer_get_n_meta (out, api), 1);
  fail_unless_equals_string (
      g_quark_to_string (
          ((GstVideoRegionOfInterestMeta *) gst_buffer_get_meta (out, api))->roi_type),
      "frame");
  fail_unless (tag == NULL);
}
GST_END_TEST

GST_START_TEST (the_guide_may_change_its_format)
{
  const char *formats[] = { "I420", "YUY2", "RGB", "GRAY16_LE", "P010_10LE" };
  g_auto (Rig) rig = rig_new (FALSE);
  g_autoptr (GstBuffer) alone = output_with (grey (), ITSELF);
  GstVideoInfo info = grey ();

  for (int i = 0; i < (int) G_N_ELEMENTS (formats); i++) {
    set_guide_info (&rig, check_info (formats[i], 32, 24));
    push_guide (&rig, i, i * FRAME, FRAME);

    g_autoptr (GstBuffer) out = check_process (rig.sink, frame_new (i));
    g_autoptr (GstBuffer) expected = output_with (rig.guide_info, i);

    fail_unless_equals_int (check_difference (out, &info, expected, &info), 0);
    fail_unless (check_difference (out, &info, alone, &info) > 0);
  }
}
GST_END_TEST

GST_START_TEST (a_frame_gets_the_newest_guide_that_is_not_later)
{
  g_auto (Rig) rig = rig_new (FALSE);

  push_guide (&rig, 0, FRAME / 2, FRAME / 4);
  push_guide (&rig, 1, FRAME - FRAME / 4, FRAME / 2);
  push_guide (&rig, 2, FRAME + FRAME / 4, FRAME);
  /* A container has rounded this time up. */
  push_guide (&rig, 3, 4 * FRAME + GST_MSECOND / 2, FRAME);
  fail_unless_equals_int (guide_for (&rig, 0), ITSELF);
  fail_unless_equals_int (guide_for (&rig, 1), 1);
  fail_unless_equals_int (guide_for (&rig, 2), 2);
  fail_unless_equals_int (guide_for (&rig, 3), 2);
  fail_unless_equals_int (guide_for (&rig, 4), 3);
}
GST_END_TEST

GST_START_TEST (streams_meet_in_running_time)
{
  g_auto (Rig) rig = rig_new (FALSE);

  start_segment (rig.guide, 10 * GST_SECOND);
  start_segment (rig.sink, 5 * FRAME);
  for (int i = 0; i < 3; i++)
    push_guide (&rig, i, 10 * GST_SECOND + i * FRAME, FRAME);
  fail_unless_equals_int (guide_for (&rig, 6), 1);
}
GST_END_TEST

GST_START_TEST (guides_without_timestamps_pair_off_in_order)
{
  g_auto (Rig) rig = rig_new (FALSE);

  for (int i = 0; i < 3; i++)
    push_guide (&rig, i, GST_CLOCK_TIME_NONE, GST_CLOCK_TIME_NONE);
  for (int i = 0; i < 3; i++)
    fail_unless_equals_int (guide_for (&rig, 2 * i), i);
}
GST_END_TEST

GST_START_TEST (a_frame_waits_for_its_guide_a_gap_the_end_or_an_unlink)
{
  g_auto (Rig) rig = rig_new (FALSE);
  g_autoptr (GstBus) bus = gst_bus_new ();

  gst_element_set_bus (rig.sink->element, bus);
  push_guide (&rig, 0, 0, FRAME);
  push_frame (&rig, 1);
  assert_waiting (&rig);
  if (__i__ == 0)
    push_guide (&rig, 1, FRAME, FRAME);
  else if (__i__ == 1)
    gst_harness_push_event (rig.guide, gst_event_new_gap (FRAME, FRAME));
  else if (__i__ == 2)
    end_guide (&rig);
  else
    gst_pad_unlink (rig.guide->srcpad, GST_PAD_PEER (rig.guide->srcpad));
  fail_unless_equals_int (pull_guide (&rig), __i__ == 0);
  fail_if (gst_bus_pop_filtered (bus, GST_MESSAGE_WARNING));
  gst_element_set_bus (rig.sink->element, NULL);
}
GST_END_TEST

/* The clock stands at the frame's time, and the guide has reported no latency. */
static int
live_guide_for (Rig *rig, int index)
{
  gst_harness_set_time (rig->sink, index * FRAME);
  return guide_for (rig, index);
}

GST_START_TEST (live_frames_go_on_without_a_late_guide)
{
  g_auto (Rig) rig = rig_new (TRUE);

  for (int i = 0; i < 3; i++)
    fail_unless_equals_int (live_guide_for (&rig, i), ITSELF);
  push_guide (&rig, 0, 0, FRAME);
  fail_unless_equals_int (live_guide_for (&rig, 3), 0);
  push_guide (&rig, 4, 4 * FRAME, FRAME);
  fail_unless_equals_int (live_guide_for (&rig, 4), 4);
}
GST_END_TEST

GST_START_TEST (a_live_guide_that_was_late_once_is_waited_for_again)
{
  g_auto (Rig) rig = rig_new (TRUE);

  gst_harness_set_upstream_latency (rig.guide, 2 * GST_SECOND);
  gst_harness_set_time (rig.sink, 5 * GST_SECOND);
  fail_unless_equals_int (guide_for (&rig, 30), ITSELF);
  push_guide (&rig, 0, 0, FRAME);
  push_frame (&rig, 150);
  assert_waiting (&rig);
  push_guide (&rig, 1, 150 * FRAME, FRAME);
  fail_unless_equals_int (pull_guide (&rig), 1);
}
GST_END_TEST

/* One thread feeds both pads, as a tee without queues does. */
GST_START_TEST (guides_do_not_pile_up_during_a_long_frame_or_a_gap)
{
  g_auto (Rig) rig = rig_new (FALSE);
  GstBuffer *frame = frame_new (0);

  GST_BUFFER_DURATION (frame) = 15 * FRAME;
  push_guide (&rig, 0, 0, FRAME);
  gst_buffer_unref (check_process (rig.sink, frame));
  for (int i = 1; i <= 30; i++) {
    if (i == 15)
      gst_harness_push_event (rig.sink, gst_event_new_gap (15 * FRAME, 15 * FRAME));
    push_guide (&rig, i, i * FRAME, FRAME);
  }
  fail_unless_equals_int (guide_for (&rig, 30), 30);
}
GST_END_TEST

/* Enlarged by repeating its pixels, a guide holds nothing new. */
GST_START_TEST (a_guide_of_twice_the_size_guides_as_the_small_one_does)
{
  g_auto (Rig) rig = rig_new (FALSE);
  GstVideoInfo info = grey (), large = check_info ("GRAY8", 64, 48);
  g_autoptr (GstBuffer) small = guide_new (&info, 2, 0, FRAME);
  GstBuffer *guide = check_buffer_new (&large, 0);
  GstVideoFrame from, to;

  fail_unless (gst_video_frame_map (&from, &info, small, GST_MAP_READ));
  fail_unless (gst_video_frame_map (&to, &large, guide, GST_MAP_WRITE));
  CHECK_FOR_EACH_SAMPLE (&to, c, x, y)
    check_set (&to, c, x, y, check_get (&from, c, x / 2, y / 2));
  gst_video_frame_unmap (&from);
  gst_video_frame_unmap (&to);
  set_guide_info (&rig, large);
  fail_unless_equals_int (gst_harness_push (rig.guide, guide), GST_FLOW_OK);
  fail_unless_equals_int (guide_for (&rig, 0), 2);
}
GST_END_TEST

GST_START_TEST (single_fields_take_a_whole_guide_of_any_size)
{
  g_auto (Rig) rig = rig_new (FALSE);
  GstVideoInfo fields;

  gst_video_info_set_interlaced_format (
      &fields, GST_VIDEO_FORMAT_GRAY8, GST_VIDEO_INTERLACE_MODE_ALTERNATE, 32, 48);
  check_harness_set_info (rig.sink, &fields);
  for (int i = 0; i < 10; i++) {
    GstBuffer *field = frame_new (i);

    GST_BUFFER_FLAG_SET (
        field, i % 2 ? GST_VIDEO_BUFFER_FLAG_BOTTOM_FIELD : GST_VIDEO_BUFFER_FLAG_TOP_FIELD);
    set_guide_info (&rig, check_info ("I420", 9, 1 + i / 2));
    push_guide (&rig, i, i * FRAME, FRAME);

    g_autoptr (GstBuffer) out = check_process (rig.sink, field);

    fail_unless_equals_uint64 (gst_buffer_get_size (out), fields.size);
  }
}
GST_END_TEST

GST_START_TEST (both_may_change_size_though_the_guide_is_slower)
{
  g_auto (Rig) rig = rig_new (FALSE);
  GstVideoInfo large = check_info ("GRAY8", 64, 48), info = grey ();

  check_harness_set_info (rig.sink, &large);
  set_guide_info (&rig, large);
  push_guide (&rig, 0, 0, 2 * FRAME);
  gst_buffer_unref (check_process (rig.sink, check_scene_new (&large, 0)));
  check_harness_set_info (rig.sink, &info);
  set_guide_info (&rig, info);
  push_guide (&rig, 1, 2 * FRAME, 2 * FRAME);

  /* The large guide still serves this frame. */
  g_autoptr (GstBuffer) out = check_process (rig.sink, frame_new (1)),
                        expected = output_with (large, 0);

  fail_unless_equals_int (check_difference (out, &info, expected, &info), 0);
  fail_unless_equals_int (guide_for (&rig, 2), 1);
}
GST_END_TEST

GST_START_TEST (each_input_flushes_alone)
{
  g_auto (Rig) rig = rig_new (FALSE);

  push_guide (&rig, 0, 0, FRAME);
  push_frame (&rig, 5);
  assert_waiting (&rig);
  flush (rig.sink);
  fail_unless_equals_int (guide_for (&rig, 0), 0);
  push_guide (&rig, 1, FRAME, FRAME);
  flush (rig.guide);
  push_guide (&rig, 2, 2 * FRAME, FRAME);
  fail_unless_equals_int (guide_for (&rig, 1), ITSELF);
  fail_unless_equals_int (guide_for (&rig, 2), 2);
  fail_unless_equals_int (gst_harness_buffers_received (rig.sink), 3);
}
GST_END_TEST

enum { IS_ASKING, IS_ANSWERING, HAS_RETURNED };

static int query_stage; /* atomic */

static GstPadProbeReturn
answer_slowly (GstPad *pad, GstPadProbeInfo *probe, gpointer unused)
{
  if (GST_QUERY_TYPE (probe->data) != GST_QUERY_DRAIN)
    return GST_PAD_PROBE_OK;
  g_atomic_int_set (&query_stage, IS_ANSWERING);
  g_usleep (100 * G_TIME_SPAN_MILLISECOND);
  fail_unless_equals_int (g_atomic_int_get (&query_stage), IS_ANSWERING);
  return GST_PAD_PROBE_HANDLED;
}

static gpointer
ask_to_drain (gpointer pad)
{
  g_autoptr (GstQuery) query = gst_query_new_drain ();

  gst_pad_peer_query (pad, query);
  g_atomic_int_set (&query_stage, HAS_RETURNED);
  return NULL;
}

GST_START_TEST (a_flush_does_not_free_a_query_that_is_being_answered)
{
  g_auto (Rig) rig = rig_new (FALSE);

  gst_pad_add_probe (
      rig.sink->sinkpad, GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM, answer_slowly, NULL, NULL);

  GThread *asker = g_thread_new ("asker", ask_to_drain, rig.sink->srcpad);

  while (g_atomic_int_get (&query_stage) == IS_ASKING)
    g_usleep (G_TIME_SPAN_MILLISECOND);
  flush (rig.sink);
  g_thread_join (asker);
}
GST_END_TEST

/* ---- Pipelines */

#define CAPS(fps) " ! video/x-raw,format=GRAY8,width=32,height=24,framerate=" #fps "/1"
#define FRAMES(options) " videotestsrc name=frames " options CAPS (30) " ! m.sink"
#define GUIDES(options, fps) " videotestsrc name=guides " options CAPS (fps) " ! m.guide"

typedef struct {
  GstElement *pipeline;
  GstAppSink *out;
} Player;

static void
player_clear (Player *player)
{
  fail_unless_equals_int (
      gst_element_set_state (player->pipeline, GST_STATE_NULL), GST_STATE_CHANGE_SUCCESS);
  gst_object_unref (player->out);
  gst_object_unref (player->pipeline);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Player, player_clear)

/* A guide gets the picture of its number in its stream. */
static GstPadProbeReturn
paint (GstPad *pad, GstPadProbeInfo *probe, gpointer is_guide)
{
  GstBuffer *buffer = probe->data = gst_buffer_make_writable (probe->data);
  GstVideoInfo info = grey ();
  int number =
      (int) gst_util_uint64_scale_round (GST_BUFFER_PTS (buffer), 1, GST_BUFFER_DURATION (buffer));

  check_paint_scene (buffer, &info, is_guide ? 1 + number % N_GUIDES : 0);
  return GST_PAD_PROBE_OK;
}

static void
add_probe (const Player *player, const char *name, const char *pad_name, GstPadProbeType type,
    GstPadProbeCallback probe, gconstpointer data)
{
  g_autoptr (GstElement) element = gst_bin_get_by_name (GST_BIN (player->pipeline), name);
  g_autoptr (GstPad) pad = gst_element_get_static_pad (element, pad_name);

  gst_pad_add_probe (pad, type, probe, (gpointer) data, NULL);
}

static Player
player_new (const char *inputs)
{
  g_autofree char *launch =
      g_strconcat (ELEMENT " ! appsink name=out sync=false max-buffers=1", inputs, NULL);
  g_autoptr (GError) error = NULL;
  Player player = { gst_object_ref_sink (gst_parse_launch (launch, &error)) };

  fail_unless (error == NULL);
  player.out = GST_APP_SINK (gst_bin_get_by_name (GST_BIN (player.pipeline), "out"));
  add_probe (&player, "m", "sink", GST_PAD_PROBE_TYPE_BUFFER, paint, NULL);
  add_probe (&player, "m", "guide", GST_PAD_PROBE_TYPE_BUFFER, paint, "guide");
  return player;
}

static void
play (const Player *player)
{
  gst_element_set_state (player->pipeline, GST_STATE_PLAYING);
  fail_unless_equals_int (
      gst_element_get_state (player->pipeline, NULL, NULL, TIMEOUT), GST_STATE_CHANGE_SUCCESS);
}

static int
next_guide (const Player *player, int index)
{
  g_autoptr (GstSample) sample = gst_app_sink_try_pull_sample (player->out, TIMEOUT);

  fail_unless (sample != NULL, "frame %d did not come", index);

  GstBuffer *out = gst_sample_get_buffer (sample);

  fail_unless_equals_uint64 (GST_BUFFER_PTS (out), gst_util_uint64_scale (index, GST_SECOND, 30));
  return guide_of (out);
}

static void
assert_in_step (const Player *player, int from, int last)
{
  for (int i = from; i <= last; i++)
    fail_unless_equals_int (next_guide (player, i), i % N_GUIDES);
}

/* The next message that is a complaint or the end of a segment. */
static GstMessageType
next_message (const Player *player, GstClockTime timeout)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (player->pipeline);
  g_autoptr (GstMessage) message = gst_bus_timed_pop_filtered (
      bus, timeout, GST_MESSAGE_ERROR | GST_MESSAGE_WARNING | GST_MESSAGE_SEGMENT_DONE);

  return message ? GST_MESSAGE_TYPE (message) : GST_MESSAGE_UNKNOWN;
}

/* A frame that waited in vain would have left a warning. */
static void
assert_no_complaint (const Player *player)
{
  fail_unless_equals_int (next_message (player, 0), GST_MESSAGE_UNKNOWN);
}

static void
assert_clean_end (const Player *player)
{
  fail_if (gst_app_sink_try_pull_sample (player->out, TIMEOUT));
  fail_unless (gst_app_sink_is_eos (player->out));
  assert_no_complaint (player);
}

static void
seek (const Player *player, GstSeekFlags flags, int from, int end)
{
  fail_unless (gst_element_seek (player->pipeline, 1, GST_FORMAT_TIME, flags, GST_SEEK_TYPE_SET,
      gst_util_uint64_scale_ceil (from, GST_SECOND, 30), GST_SEEK_TYPE_SET,
      end < 0 ? -1 : (gint64) gst_util_uint64_scale (end, GST_SECOND, 30)));
  fail_unless_equals_int (
      gst_element_get_state (player->pipeline, NULL, NULL, TIMEOUT), GST_STATE_CHANGE_SUCCESS);
}

#define EIGHT "num-buffers=8"
#define LIVE "is-live=true"
#define TEE(queue) \
  " videotestsrc " EIGHT CAPS (30) " ! tee name=t t. ! " queue "m.sink t. ! " queue "m.guide"

static const struct {
  const char *inputs;
  int guides[8];
} runs[] = {
  { FRAMES (EIGHT) GUIDES ("", 30), { 0, 1, 2, 3, 4, 5, 6, 7 } },
  { FRAMES (EIGHT) GUIDES ("", 12), { 0, 0, 0, 1, 1, 2, 2, 2 } },
  { FRAMES (EIGHT) GUIDES ("", 100), { 0, 3, 6, 10, 13, 16, 20, 23 } },
  { FRAMES (EIGHT) GUIDES ("num-buffers=3", 30), { 0, 1, 2, 2, 2, 2, 2, 2 } },
  { FRAMES (EIGHT) GUIDES ("num-buffers=0", 30), { -1, -1, -1, -1, -1, -1, -1, -1 } },
  { FRAMES (EIGHT), { -1, -1, -1, -1, -1, -1, -1, -1 } },
  { TEE (""), { 0, 1, 2, 3, 4, 5, 6, 7 } },
  { TEE ("queue ! "), { 0, 1, 2, 3, 4, 5, 6, 7 } },
  { FRAMES (EIGHT " " LIVE), { -1, -1, -1, -1, -1, -1, -1, -1 } },
  /* This branch cannot tell its latency. */
  { FRAMES (EIGHT " " LIVE) " videoconvert ! m.guide", { -1, -1, -1, -1, -1, -1, -1, -1 } },
};

GST_START_TEST (a_pipeline_pairs_every_frame_and_ends_with_sink)
{
  g_auto (Player) player = player_new (runs[__i__].inputs);

  play (&player);
  for (int i = 0; i < 8; i++) {
    g_autoptr (GstSample) sample = gst_app_sink_try_pull_sample (player.out, TIMEOUT);

    fail_unless (sample != NULL);
    fail_unless_equals_int (guide_of (gst_sample_get_buffer (sample)), runs[__i__].guides[i]);
  }
  assert_clean_end (&player);
}
GST_END_TEST

GST_START_TEST (a_silent_guide_costs_a_recording_one_wait_and_a_warning)
{
  g_auto (Player) player = player_new (FRAMES (EIGHT) " appsrc format=time ! m.guide");

  play (&player);
  fail_unless_equals_int (next_message (&player, 0), GST_MESSAGE_WARNING);
  for (int i = 0; i < 8; i++)
    fail_unless_equals_int (next_guide (&player, i), ITSELF);
  assert_clean_end (&player);
}
GST_END_TEST

/* Makes a source act like a file with key frames that lie `interval` apart. */
static GstPadProbeReturn
snap_to_key_frame (GstPad *pad, GstPadProbeInfo *probe, gpointer interval)
{
  GstSeekFlags flags = 0;
  gint64 start;

  if (GST_EVENT_TYPE (probe->data) == GST_EVENT_SEEK)
    gst_event_parse_seek (probe->data, NULL, NULL, &flags, NULL, &start, NULL, NULL);
  if (flags & GST_SEEK_FLAG_KEY_UNIT) {
    gst_event_unref (probe->data);
    probe->data = gst_event_new_seek (1, GST_FORMAT_TIME, flags, GST_SEEK_TYPE_SET,
        start - start % *(const gint64 *) interval, GST_SEEK_TYPE_NONE, -1);
  }
  return GST_PAD_PROBE_OK;
}

static gboolean
refuse_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  gst_event_unref (event);
  return FALSE;
}

static void
make_unseekable (const Player *player, const char *name)
{
  g_autoptr (GstElement) source = gst_bin_get_by_name (GST_BIN (player->pipeline), name);

  gst_pad_set_event_function (source->srcpads->data, refuse_event);
}

static const char *const seekable[] = {
  FRAMES ("") GUIDES ("", 30),
  " videotestsrc" CAPS (30) " ! tee name=t t. ! m.sink t. ! m.guide",
  " videotestsrc" CAPS (30) " ! tee name=t t. ! queue ! m.sink t. ! queue ! m.guide",
};

GST_START_TEST (both_inputs_follow_a_seek_also_after_the_end)
{
  g_auto (Player) player = player_new (seekable[__i__]);

  play (&player);
  assert_in_step (&player, 0, 2);
  seek (&player, GST_SEEK_FLAG_FLUSH, 21, -1);
  assert_in_step (&player, 21, 23);
  /* A stream that ends after one picture here is not a still. */
  seek (&player, GST_SEEK_FLAG_FLUSH, 30, 31);
  assert_in_step (&player, 30, 30);
  assert_clean_end (&player);
  seek (&player, GST_SEEK_FLAG_FLUSH, 6, 12);
  assert_in_step (&player, 6, 11);
  assert_clean_end (&player);
}
GST_END_TEST

GST_START_TEST (inputs_with_different_key_frames_stay_in_step)
{
  static const gint64 intervals[] = { GST_SECOND / 2, GST_SECOND / 5 };
  g_auto (Player) player = player_new (seekable[0]);

  add_probe (&player, "frames", "src", GST_PAD_PROBE_TYPE_EVENT_UPSTREAM, snap_to_key_frame,
      &intervals[0]);
  add_probe (&player, "guides", "src", GST_PAD_PROBE_TYPE_EVENT_UPSTREAM, snap_to_key_frame,
      &intervals[1]);
  play (&player);
  seek (&player, GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_KEY_UNIT, 27, -1);
  assert_in_step (&player, 27, 30);
}
GST_END_TEST

GST_START_TEST (a_looped_segment_stays_in_step)
{
  g_auto (Player) player = player_new (seekable[0]);

  play (&player);
  for (int round = 0; round < 3; round++) {
    seek (&player, GST_SEEK_FLAG_SEGMENT | (round ? 0 : GST_SEEK_FLAG_FLUSH), 3, 9);
    assert_in_step (&player, 3, 8);
    fail_unless_equals_int (next_message (&player, TIMEOUT), GST_MESSAGE_SEGMENT_DONE);
  }
}
GST_END_TEST

GST_START_TEST (a_guide_that_cannot_seek_catches_up)
{
  g_auto (Player) player = player_new (seekable[0]);

  make_unseekable (&player, "guides");
  play (&player);
  seek (&player, GST_SEEK_FLAG_FLUSH, 21, -1);
  assert_in_step (&player, 21, 24);
  seek (&player, GST_SEEK_FLAG_FLUSH, 3, -1);
  fail_unless_equals_int (next_guide (&player, 3), ITSELF);
  assert_no_complaint (&player);
}
GST_END_TEST

GST_START_TEST (a_seek_that_sink_refuses_changes_nothing)
{
  g_auto (Player) player = player_new (seekable[0]);

  make_unseekable (&player, "frames");
  play (&player);
  fail_if (
      gst_element_seek_simple (player.pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, GST_SECOND));
  assert_in_step (&player, 0, 9);
}
GST_END_TEST

GST_START_TEST (a_still_guide_outlasts_seeks)
{
  g_auto (Player) player = player_new (FRAMES ("") GUIDES ("num-buffers=1", 30));

  play (&player);
  for (int i = 0; i < 2; i++)
    fail_unless_equals_int (next_guide (&player, i), 0);
  seek (&player, GST_SEEK_FLAG_FLUSH, 21, -1);
  fail_unless_equals_int (next_guide (&player, 21), 0);
}
GST_END_TEST

/* Both inputs are blocked at each stop. */
GST_START_TEST (a_stopped_pipeline_starts_afresh)
{
  g_auto (Player) player = player_new (seekable[__i__]);

  for (int round = 0; round < 4; round++) {
    play (&player);
    assert_in_step (&player, 0, 3);
    gst_element_set_state (player.pipeline, GST_STATE_PAUSED);
    play (&player);
    assert_in_step (&player, 4, 6);
    assert_no_complaint (&player);
    gst_element_set_state (player.pipeline, round % 2 ? GST_STATE_NULL : GST_STATE_READY);
    /* In READY, appsink keeps its last frame. */
    gst_element_set_state (GST_ELEMENT (player.out), GST_STATE_NULL);
  }
}
GST_END_TEST

GST_START_TEST (a_stop_ends_the_wait_for_a_guide)
{
  g_auto (Player) player = player_new (FRAMES ("") " appsrc format=time ! m.guide");

  gst_element_set_state (player.pipeline, GST_STATE_PLAYING);
  g_usleep (20 * G_TIME_SPAN_MILLISECOND);
  gst_element_set_state (player.pipeline, GST_STATE_READY);
  assert_no_complaint (&player);
}
GST_END_TEST

static void
add_tests (TCase *tcase)
{
  tcase_add_test (tcase, the_output_follows_sink_in_caps_timing_and_metas);
  tcase_add_test (tcase, the_guide_may_change_its_format);
  tcase_add_test (tcase, a_frame_gets_the_newest_guide_that_is_not_later);
  tcase_add_test (tcase, streams_meet_in_running_time);
  tcase_add_test (tcase, guides_without_timestamps_pair_off_in_order);
  tcase_add_loop_test (tcase, a_frame_waits_for_its_guide_a_gap_the_end_or_an_unlink, 0, 4);
  tcase_add_test (tcase, live_frames_go_on_without_a_late_guide);
  tcase_add_test (tcase, a_live_guide_that_was_late_once_is_waited_for_again);
  tcase_add_test (tcase, guides_do_not_pile_up_during_a_long_frame_or_a_gap);
  tcase_add_test (tcase, a_guide_of_twice_the_size_guides_as_the_small_one_does);
  tcase_add_test (tcase, single_fields_take_a_whole_guide_of_any_size);
  tcase_add_test (tcase, both_may_change_size_though_the_guide_is_slower);
  tcase_add_test (tcase, each_input_flushes_alone);
  tcase_add_test (tcase, a_flush_does_not_free_a_query_that_is_being_answered);
  tcase_add_loop_test (
      tcase, a_pipeline_pairs_every_frame_and_ends_with_sink, 0, G_N_ELEMENTS (runs));
  tcase_add_test (tcase, a_silent_guide_costs_a_recording_one_wait_and_a_warning);
  tcase_add_loop_test (
      tcase, both_inputs_follow_a_seek_also_after_the_end, 0, G_N_ELEMENTS (seekable));
  tcase_add_test (tcase, inputs_with_different_key_frames_stay_in_step);
  tcase_add_test (tcase, a_looped_segment_stays_in_step);
  tcase_add_test (tcase, a_guide_that_cannot_seek_catches_up);
  tcase_add_test (tcase, a_seek_that_sink_refuses_changes_nothing);
  tcase_add_test (tcase, a_still_guide_outlasts_seeks);
  tcase_add_loop_test (tcase, a_stopped_pipeline_starts_afresh, 0, G_N_ELEMENTS (seekable));
  tcase_add_test (tcase, a_stop_ends_the_wait_for_a_guide);
}

PROMISES_MAIN (two_inputs, add_tests)
