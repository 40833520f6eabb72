/* Decides which picture a frame gets, and how long it waits for it.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstswfpairingstate.h"

/* The longest wait for a picture. It is what a file pipeline loses to an input that is silent. */
#define PATIENCE ((GstClockTimeDiff) (3 * GST_SECOND))
/* Two live pictures of one instant never arrive quite together. This fits in the processing
 * deadline of a video sink, so it adds no latency. */
#define LIVE_GRACE ((GstClockTimeDiff) (5 * GST_MSECOND))
#define LINK_POLL_MICROSECONDS 5000

GstSwfPairing *
gst_swf_pairing_new (GstPad *pad, GstSwfPairRule rule)
{
  GstSwfPairing *self = g_new0 (GstSwfPairing, 1);

  GST_DEBUG_CATEGORY_INIT (gst_swf_pairing_debug, "swfpairing", 0, "swf's pairing of two inputs");
  self->pad = gst_object_ref (pad);
  self->rule = rule;
  g_mutex_init (&self->lock);
  g_cond_init (&self->changed);
  return self;
}

void
gst_swf_pairing_free (GstSwfPairing *self)
{
  gst_swf_pairing_drop_all (self);
  gst_object_unref (self->pad);
  g_mutex_clear (&self->lock);
  g_cond_clear (&self->changed);
  g_free (self);
}

/* Whether a neighbour of the element, such as a decodebin, is still finding out what pads it has.
 */
static gboolean
link_may_come (GstElement *element)
{
  g_autoptr (GstObject) bin = gst_object_get_parent (GST_OBJECT (element));
  gboolean found = FALSE;

  if (!GST_IS_BIN (bin))
    return FALSE;
  GST_OBJECT_LOCK (bin);
  for (GList *child = GST_BIN_CHILDREN (bin); child && !found; child = child->next) {
    GST_OBJECT_LOCK (child->data);
    found = GST_STATE_RETURN (child->data) == GST_STATE_CHANGE_ASYNC && child->data != element &&
        !GST_OBJECT_FLAG_IS_SET (child->data, GST_ELEMENT_FLAG_SINK);
    GST_OBJECT_UNLOCK (child->data);
  }
  GST_OBJECT_UNLOCK (bin);
  return found;
}

static void
wait_for_link (GstSwfPairing *self, gint64 deadline)
{
  gboolean may_come = TRUE;

  while (may_come && self->link == LINK_AWAITED && self->first_flow == GST_FLOW_OK &&
      g_get_monotonic_time () < deadline) {
    g_mutex_unlock (&self->lock);
    may_come = link_may_come (GST_PAD_PARENT (self->pad));
    g_mutex_lock (&self->lock);
    if (may_come)
      g_cond_wait_until (
          &self->changed, &self->lock, g_get_monotonic_time () + LINK_POLL_MICROSECONDS);
  }
  if (self->link == LINK_AWAITED)
    gst_swf_pairing_set_link (
        self, LINK_ABSENT, may_come ? "the wait is over" : "no neighbour is making pads");
}

/* The monotonic time at which `frame` has to go on. */
static gint64
find_deadline (GstElement *element, GstSwfSpan frame, GstClockTime latency)
{
  GstClockTimeDiff wait = PATIENCE;

  if (GST_CLOCK_TIME_IS_VALID (latency)) {
    GstClockTime now = gst_element_get_current_running_time (element);

    wait = LIVE_GRACE;
    if (GST_CLOCK_TIME_IS_VALID (now) && is_timed (frame))
      wait += frame.start + GST_CLOCK_DIFF (now, latency);
  }
  return g_get_monotonic_time () + GST_TIME_AS_USECONDS (CLAMP (wait, 0, PATIENCE));
}

/* Pictures that start before this belong to the frame or to earlier ones. */
static GstClockTimeDiff
frame_limit (const GstSwfPairing *self)
{
  GstClockTimeDiff length = self->rule == GST_SWF_PAIR_ONCE ? known_length (self->frame) : 0;

  return self->frame.start + MAX (length - SAME_TIME, SAME_TIME);
}

static void
advance (GstSwfPairing *self)
{
  g_autofree GstSwfSecond *next = g_queue_pop_head (&self->queue);

  gst_swf_second_clear (&self->current);
  self->current = *next;
  self->current_position = self->frame.position;
  g_cond_broadcast (&self->changed);
}

/* Takes what is due from the queue. Returns whether nothing that is yet to come could be due.
 * Without timestamps, frames and pictures pair off in order. */
static gboolean
take_due (GstSwfPairing *self, gboolean *is_new)
{
  for (const GstSwfSecond *next; (next = g_queue_peek_head (&self->queue));) {
    gboolean in_order = !is_timed (self->frame) || !is_timed (next->span);

    if (!in_order && next->span.start >= frame_limit (self))
      return TRUE;
    advance (self);
    *is_new = TRUE;
    if (in_order)
      return TRUE;
  }
  if (!is_timed (self->frame) || !is_timed (self->newest))
    return FALSE;
  if (!known_length (self->newest))
    return self->newest.start > self->frame.start - SAME_TIME;
  return self->newest.start + known_length (self->newest) >= frame_limit (self);
}

/* Whether the current picture, which an earlier frame had, also goes with this one. */
static gboolean
applies_again (const GstSwfPairing *self)
{
  if (self->rule == GST_SWF_PAIR_ONCE)
    return is_still (self) && GST_CLOCK_TIME_IS_VALID (self->frame.position) &&
        self->frame.position == self->current_position;
  return is_still (self) || !is_timed (self->frame) || !is_timed (self->current.span) ||
      self->current.span.start < frame_limit (self);
}

/* A flushing seek restarts running time. A recording that stayed behind is met by stream time. */
static GstSwfSpan
in_second_time (const GstSwfPairing *self, GstSwfSpan span)
{
  if (self->sync != SYNC_LEFT_BEHIND || GST_CLOCK_TIME_IS_VALID (self->latency) ||
      !GST_CLOCK_TIME_IS_VALID (span.position))
    return span;
  span.start = (GstClockTimeDiff) span.position;
  if (is_timed (self->newest) && GST_CLOCK_TIME_IS_VALID (self->newest.position))
    span.start += self->newest.start - (GstClockTimeDiff) self->newest.position;
  return span;
}

static void
pass (GstSwfPairing *self, GstSwfSpan span)
{
  if (is_timed (span) && self->first_flow == GST_FLOW_OK && self->sync != SYNC_SEEKING)
    self->passed = span.start + known_length (span);
  gst_swf_pairing_drop_superseded (self);
}

/* Why a frame waits no longer. */
typedef enum {
  WAIT_GOES_ON,
  WAIT_SETTLED,
  WAIT_NO_LINK,
  WAIT_ENDED,
  WAIT_OVERDUE,
  WAIT_TIMED_OUT,
  WAIT_INTERRUPTED,
} Wait;

static const char *const wait_reasons[] = {
  [WAIT_SETTLED] = "no later picture can be its own",
  [WAIT_NO_LINK] = "the pad is not linked",
  [WAIT_ENDED] = "the stream has ended",
  [WAIT_OVERDUE] = "the stream is overdue",
  [WAIT_TIMED_OUT] = "the time ran out",
  [WAIT_INTERRUPTED] = "the first input has stopped",
};

/* Makes the newest picture that is due the current one. */
static Wait
look_for_picture (GstSwfPairing *self, GstSwfSpan frame, gboolean *is_new)
{
  if (self->first_flow != GST_FLOW_OK)
    return WAIT_INTERRUPTED;
  self->frame = in_second_time (self, frame);
  if (take_due (self, is_new))
    return WAIT_SETTLED;
  if (self->link != LINK_PRESENT)
    return WAIT_NO_LINK;
  if (has_ended (self))
    return WAIT_ENDED;
  return self->stream == STREAM_OVERDUE ? WAIT_OVERDUE : WAIT_GOES_ON;
}

/* The time that a seek takes is not a recording's lateness. */
static void
wait_for_seek (GstSwfPairing *self, gint64 *deadline)
{
  while (self->sync == SYNC_SEEKING && self->first_flow == GST_FLOW_OK) {
    g_cond_wait (&self->changed, &self->lock);
    if (!GST_CLOCK_TIME_IS_VALID (self->latency))
      *deadline = g_get_monotonic_time () + GST_TIME_AS_USECONDS (PATIENCE);
  }
}

static Wait
wait_for_picture (GstSwfPairing *self, GstSwfSpan frame, gint64 deadline, gboolean *is_new)
{
  for (;;) {
    wait_for_seek (self, &deadline);

    Wait wait = look_for_picture (self, frame, is_new);

    if (wait != WAIT_GOES_ON)
      return wait;
    if (g_get_monotonic_time () >= deadline)
      return WAIT_TIMED_OUT;
    GST_LOG_OBJECT (self->pad,
        "the frame at %" GST_STIME_FORMAT " waits; the stream has reached %" GST_STIME_FORMAT,
        GST_STIME_ARGS (self->frame.start), GST_STIME_ARGS (self->newest.start));
    g_cond_wait_until (&self->changed, &self->lock, deadline);
  }
}

static void
log_decision (
    GstSwfPairing *self, GstSwfSpan frame, const GstSwfSecond *second, gboolean is_new, Wait wait)
{
  if (second->buffer)
    GST_DEBUG_OBJECT (self->pad,
        "the frame at %" GST_STIME_FORMAT " gets the picture at %" GST_STIME_FORMAT "%s (%s)",
        GST_STIME_ARGS (frame.start), GST_STIME_ARGS (second->span.start), is_new ? "" : " again",
        wait_reasons[wait]);
  else
    GST_DEBUG_OBJECT (self->pad, "the frame at %" GST_STIME_FORMAT " gets no picture (%s)",
        GST_STIME_ARGS (frame.start), wait_reasons[wait]);
}

gboolean
gst_swf_pairing_take (
    GstSwfPairing *self, GstSwfSpan frame, GstClockTime latency, GstSwfSecond *second)
{
  GstElement *element = GST_PAD_PARENT (self->pad);
  gint64 deadline = find_deadline (element, frame, latency);
  gboolean is_new = FALSE;

  g_mutex_lock (&self->lock);
  wait_for_link (self, deadline);
  self->latency = latency;

  Wait wait = wait_for_picture (self, frame, deadline, &is_new);

  if (wait == WAIT_TIMED_OUT && self->stream == STREAM_FLOWING)
    gst_swf_pairing_set_stream (self, STREAM_OVERDUE, wait_reasons[wait]);
  if (wait != WAIT_INTERRUPTED && self->current.buffer && (is_new || applies_again (self))) {
    *second = self->current;
    gst_buffer_ref (second->buffer);
  }
  log_decision (self, frame, second, is_new, wait);
  pass (self, self->frame);
  unlock_and_tell (self);

  if (wait == WAIT_TIMED_OUT && !GST_CLOCK_TIME_IS_VALID (latency))
    GST_ELEMENT_WARNING (element, STREAM, FAILED,
        ("Waited %d s for the pad %s; frames now go on without waiting until it catches up",
            (int) (PATIENCE / GST_SECOND), GST_PAD_NAME (self->pad)),
        ("If one source feeds both pads, give each branch a longer queue"));
  return wait != WAIT_INTERRUPTED;
}

void
gst_swf_pairing_skip (GstSwfPairing *self, GstSwfSpan gap)
{
  g_mutex_lock (&self->lock);
  pass (self, in_second_time (self, gap));
  unlock_and_tell (self);
}

gboolean
gst_swf_pairing_has_more (GstSwfPairing *self)
{
  g_mutex_lock (&self->lock);
  gboolean has_more = self->queue.length > 0;
  g_mutex_unlock (&self->lock);

  return has_more;
}

void
gst_swf_pairing_set_flow (GstSwfPairing *self, GstFlowReturn flow)
{
  g_mutex_lock (&self->lock);
  if (flow != GST_FLOW_EOS || self->first_flow == GST_FLOW_OK)
    gst_swf_pairing_set_first_flow (self, flow, "its own event");
  self->passed = GST_CLOCK_STIME_NONE;
  unlock_and_tell (self);
}
