/* Queues the pictures of the second input, and follows its events.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstswfsecondpad.h"

#include "base/gstswfallocation.h"
#include "gstswfpairingstate.h"

/* How many pictures may wait. A live pipeline also holds as many as its latency spans. */
#define QUEUE_LENGTH 4
#define LIVE_QUEUE_LENGTH 64

static void
start_afresh (GstSwfPairing *self, const char *cause)
{
  gst_swf_pairing_drop_all (self);
  gst_segment_init (&self->segment, GST_FORMAT_UNDEFINED);
  self->newest = self->frame = GST_SWF_NO_SPAN;
  self->passed = GST_CLOCK_STIME_NONE;
  gst_swf_pairing_set_stream (self, STREAM_FLOWING, cause);
  if (self->content == CONTENT_ONE_PICTURE)
    gst_swf_pairing_set_content (self, CONTENT_NONE, cause);
  if (self->sync == SYNC_LEFT_BEHIND)
    gst_swf_pairing_set_sync (self, SYNC_IN_STEP, cause);
  /* The same seek may reach the first input a moment later. */
  if (self->first_flow == GST_FLOW_EOS)
    gst_swf_pairing_set_first_flow (self, GST_FLOW_OK, cause);
}

/* Live frames wait only within the latency, so any sign of life is reason to wait again. */
static void
note_arrival (GstSwfPairing *self, GstSwfSpan span)
{
  gboolean has_caught_up = GST_CLOCK_TIME_IS_VALID (self->latency) ||
      (is_timed (span) && is_timed (self->frame) &&
          span.start + known_length (span) > self->frame.start - SAME_TIME);

  self->newest = span;
  if (self->stream == STREAM_OVERDUE && has_caught_up)
    gst_swf_pairing_set_stream (self, STREAM_FLOWING, "it has caught up");
}

static gboolean
has_room (GstSwfPairing *self, GstSwfSpan span)
{
  const GstSwfSecond *oldest = g_queue_peek_head (&self->queue);

  if (self->queue.length < QUEUE_LENGTH)
    return TRUE;
  return self->queue.length < LIVE_QUEUE_LENGTH && GST_CLOCK_TIME_IS_VALID (self->latency) &&
      is_timed (span) && is_timed (oldest->span) &&
      span.start - oldest->span.start <=
      (GstClockTimeDiff) self->latency + known_length (self->frame);
}

static GstFlowReturn
second_flow (GstSwfPairing *self)
{
  return self->stream == STREAM_FLUSHING ? GST_FLOW_FLUSHING
      : self->first_flow == GST_FLOW_EOS ? GST_FLOW_EOS
      : !self->info.finfo                ? GST_FLOW_NOT_NEGOTIATED
                                         : GST_FLOW_OK;
}

static void
enqueue (GstSwfPairing *self, const GstSwfSecond *second)
{
  gboolean is_first = self->content == CONTENT_NONE && self->segment.time == 0;
  GstSwfSecond *queued = g_new (GstSwfSecond, 1);

  *queued = *second;
  GST_LOG_OBJECT (self->pad, "queueing the picture at %" GST_STIME_FORMAT " behind %u others",
      GST_STIME_ARGS (second->span.start), self->queue.length);
  note_arrival (self, second->span);
  gst_swf_pairing_set_content (
      self, is_first ? CONTENT_ONE_PICTURE : CONTENT_TIMELINE, "a picture came");
  g_queue_push_tail (&self->queue, queued);
  gst_swf_pairing_drop_superseded (self);
}

static GstFlowReturn
chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstSwfPairing *self = gst_pad_get_element_private (pad);
  GstSwfSecond second = { buffer, self->info,
    gst_swf_span_of (buffer, &self->segment, &self->info) };
  GstFlowReturn flow;

  g_mutex_lock (&self->lock);
  while ((flow = second_flow (self)) == GST_FLOW_OK && !has_room (self, second.span))
    g_cond_wait (&self->changed, &self->lock);
  if (flow == GST_FLOW_OK)
    enqueue (self, &second);
  unlock_and_tell (self);

  if (flow != GST_FLOW_OK) {
    GST_DEBUG_OBJECT (pad, "refusing a picture: %s", gst_flow_get_name (flow));
    gst_buffer_unref (buffer);
  }
  return flow;
}

/* Nothing from the second input goes downstream. */
static GstFlowReturn
receive_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstSwfPairing *self = gst_pad_get_element_private (pad);
  GstFlowReturn flow = GST_FLOW_OK;
  GstClockTime time, duration;
  GstCaps *caps;

  g_mutex_lock (&self->lock);
  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_FLUSH_START:
      gst_swf_pairing_set_stream (self, STREAM_FLUSHING, "flush start");
      self->flush_seqnum = gst_event_get_seqnum (event);
      break;
    case GST_EVENT_FLUSH_STOP:
      start_afresh (self, "flush stop");
      break;
    case GST_EVENT_CAPS:
      gst_event_parse_caps (event, &caps);
      if (!gst_video_info_from_caps (&self->info, caps)) {
        self->info.finfo = NULL;
        flow = GST_FLOW_NOT_NEGOTIATED;
      }
      break;
    case GST_EVENT_SEGMENT:
      gst_event_copy_segment (event, &self->segment);
      if (has_ended (self))
        gst_swf_pairing_set_stream (self, STREAM_FLOWING, "new segment");
      break;
    case GST_EVENT_GAP:
      gst_event_parse_gap (event, &time, &duration);
      note_arrival (self, gst_swf_span_in_segment (&self->segment, time, duration));
      break;
    case GST_EVENT_SEGMENT_DONE:
    case GST_EVENT_EOS:
      /* A flush may have overtaken the event. */
      if (self->stream != STREAM_FLUSHING)
        gst_swf_pairing_set_stream (self,
            GST_EVENT_TYPE (event) == GST_EVENT_EOS ? STREAM_ENDED : STREAM_SEGMENT_DONE,
            GST_EVENT_TYPE_NAME (event));
      break;
    default:
      break;
  }
  unlock_and_tell (self);
  gst_event_unref (event);
  return flow;
}

static gboolean
answer_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  if (GST_QUERY_TYPE (query) != GST_QUERY_ALLOCATION)
    return !GST_QUERY_IS_SERIALIZED (query) && gst_pad_query_default (pad, parent, query);
  /* One picture is kept until the next has come. */
  return gst_swf_allocation_propose (GST_ELEMENT (parent), NULL, query, 2);
}

/* A branch that is not complete yet cannot tell its latency. That must not leave the whole pipeline
 * without one. */
static GstPadProbeReturn
ask_latency (GstPad *pad, GstPadProbeInfo *probe, gpointer unused)
{
  GstQuery *query = GST_PAD_PROBE_INFO_QUERY (probe);

  if (GST_QUERY_TYPE (query) != GST_QUERY_LATENCY)
    return GST_PAD_PROBE_OK;

  g_autoptr (GstPad) peer = gst_pad_get_peer (pad);

  if (!peer || !gst_pad_query (peer, query))
    gst_query_set_latency (query, FALSE, 0, GST_CLOCK_TIME_NONE);
  return GST_PAD_PROBE_HANDLED;
}

static gboolean
activate (GstPad *pad, GstObject *parent, GstPadMode mode, gboolean active)
{
  GstSwfPairing *self = gst_pad_get_element_private (pad);
  const char *cause = active ? "start" : "stop";

  g_mutex_lock (&self->lock);
  gst_swf_pairing_set_stream (self, STREAM_FLUSHING, cause);
  unlock_and_tell (self);

  GST_PAD_STREAM_LOCK (pad);
  g_mutex_lock (&self->lock);
  start_afresh (self, cause);
  self->info.finfo = NULL;
  self->latency = GST_CLOCK_TIME_NONE;
  if (self->link == LINK_ABSENT)
    gst_swf_pairing_set_link (self, LINK_AWAITED, cause);
  gst_swf_pairing_set_content (self, CONTENT_NONE, cause);
  self->seek_seqnum = GST_SEQNUM_INVALID;
  unlock_and_tell (self);
  GST_PAD_STREAM_UNLOCK (pad);
  return mode == GST_PAD_MODE_PUSH;
}

static void
set_link (GstPad *pad, LinkState state, const char *cause)
{
  GstSwfPairing *self = gst_pad_get_element_private (pad);

  g_mutex_lock (&self->lock);
  gst_swf_pairing_set_link (self, state, cause);
  unlock_and_tell (self);
}

static GstPadLinkReturn
note_link (GstPad *pad, GstObject *parent, GstPad *peer)
{
  set_link (pad, LINK_PRESENT, "linked");
  return GST_PAD_LINK_OK;
}

static void
note_unlink (GstPad *pad, GstObject *parent)
{
  set_link (pad, LINK_ABSENT, "unlinked");
}

void
gst_swf_second_pad_connect (GstPad *pad, GstSwfPairing *pairing)
{
  gst_pad_set_element_private (pad, pairing);
  gst_pad_set_chain_function (pad, chain);
  gst_pad_set_event_full_function (pad, receive_event);
  gst_pad_set_query_function (pad, answer_query);
  gst_pad_set_activatemode_function (pad, activate);
  gst_pad_set_link_function (pad, note_link);
  gst_pad_set_unlink_function (pad, note_unlink);
  gst_pad_add_probe (
      pad, GST_PAD_PROBE_TYPE_QUERY_UPSTREAM | GST_PAD_PROBE_TYPE_PUSH, ask_latency, NULL, NULL);
}
