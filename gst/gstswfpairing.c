#include "gstswfpairing.h"

#include "gstswfallocation.h"

/* Containers round timestamps to milliseconds, so times that are closer count as equal. */
#define SAME_TIME ((GstClockTimeDiff) GST_MSECOND)
/* The longest wait for a picture. It is what a file pipeline loses to an input that is silent. */
#define PATIENCE ((GstClockTimeDiff) (3 * GST_SECOND))
/* Two live pictures of one instant never arrive quite together. This fits in the processing
 * deadline of a video sink, so it adds no latency. */
#define LIVE_GRACE ((GstClockTimeDiff) (5 * GST_MSECOND))
#define LINK_POLL_MICROSECONDS 5000
/* How many pictures may wait. A live pipeline also holds as many as its latency spans. */
#define QUEUE_LENGTH 4
#define LIVE_QUEUE_LENGTH 64

struct _GstSwfPairing {
  GstPad *pad;
  GstSwfPairRule rule;

  /* The second input's streaming thread's. */
  GstSegment segment;
  GstVideoInfo info;

  GMutex lock; /* for all below. It is taken inside the pad's object lock, never around it */
  GCond changed;
  GQueue queue; /* of GstSwfSecond, oldest first */
  GstSwfSecond current; /* the last to leave the queue */
  GstClockTime current_position; /* of the first frame that had it */
  GstSwfSpan newest; /* the last buffer or gap to arrive */
  GstSwfSpan frame; /* the last to be paired */
  GstClockTime latency;
  guint64 n_pictures; /* since the last flush */
  guint32 flush_seqnum;
  GstFlowReturn first_flow;
  gboolean is_linked, is_flushing, has_ended, is_seeking;
  gboolean expects_link; /* no frame has been paired yet */
  gboolean is_overdue; /* a wait was in vain, and none follows until the input catches up */
};

static const GstSwfSpan no_span = { GST_CLOCK_STIME_NONE, GST_CLOCK_TIME_NONE,
  GST_CLOCK_TIME_NONE };

static GstSwfSpan
span_in_segment (const GstSegment *segment, GstClockTime time, GstClockTime duration)
{
  GstSwfSpan span = no_span;
  guint64 start;

  if (segment->format != GST_FORMAT_TIME || !GST_CLOCK_TIME_IS_VALID (time))
    return span;
  span.position = gst_segment_to_stream_time (segment, GST_FORMAT_TIME, time);
  if (GST_CLOCK_TIME_IS_VALID (duration)) {
    span.length = (GstClockTime) ((double) duration / ABS (segment->rate));
    time += segment->rate < 0 ? duration : 0;
  }

  int sign = gst_segment_to_running_time_full (segment, GST_FORMAT_TIME, time, &start);

  if (sign)
    span.start = sign * (GstClockTimeDiff) start;
  return span;
}

GstSwfSpan
gst_swf_span_of (GstBuffer *buffer, const GstSegment *segment, const GstVideoInfo *info)
{
  GstClockTime duration = GST_BUFFER_DURATION (buffer);

  if (!GST_CLOCK_TIME_IS_VALID (duration) && info->fps_n > 0)
    duration =
        gst_util_uint64_scale_int (GST_SECOND, info->fps_d, GST_VIDEO_INFO_FIELD_RATE_N (info));
  return span_in_segment (segment, GST_BUFFER_PTS (buffer), duration);
}

static gboolean
is_timed (GstSwfSpan span)
{
  return GST_CLOCK_STIME_IS_VALID (span.start);
}

static GstClockTimeDiff
known_length (GstSwfSpan span)
{
  return GST_CLOCK_TIME_IS_VALID (span.length) ? (GstClockTimeDiff) span.length : 0;
}

void
gst_swf_second_clear (GstSwfSecond *second)
{
  gst_clear_buffer (&second->buffer);
}

static void
free_second (gpointer second)
{
  gst_swf_second_clear (second);
  g_free (second);
}

static void
unlock_and_tell (GstSwfPairing *self)
{
  g_cond_broadcast (&self->changed);
  g_mutex_unlock (&self->lock);
}

/* ---- The second input's side */

static void
start_afresh (GstSwfPairing *self)
{
  while (self->queue.length)
    free_second (g_queue_pop_head (&self->queue));
  gst_swf_second_clear (&self->current);
  gst_segment_init (&self->segment, GST_FORMAT_UNDEFINED);
  self->newest = self->frame = no_span;
  self->n_pictures = 0;
  self->is_flushing = self->has_ended = self->is_overdue = FALSE;
  /* The same seek may reach the first input a moment later. */
  if (self->first_flow == GST_FLOW_EOS)
    self->first_flow = GST_FLOW_OK;
}

static void
note_arrival (GstSwfPairing *self, GstSwfSpan span)
{
  self->newest = span;
  if (is_timed (span) && is_timed (self->frame) && span.start > self->frame.start - SAME_TIME)
    self->is_overdue = FALSE;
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
  return self->is_flushing               ? GST_FLOW_FLUSHING
      : self->first_flow == GST_FLOW_EOS ? GST_FLOW_EOS
      : !self->info.finfo                ? GST_FLOW_NOT_NEGOTIATED
                                         : GST_FLOW_OK;
}

static GstFlowReturn
chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstSwfPairing *self = gst_pad_get_element_private (pad);
  GstSwfSecond *second = g_new (GstSwfSecond, 1);
  GstFlowReturn flow;

  *second =
      (GstSwfSecond){ buffer, self->info, gst_swf_span_of (buffer, &self->segment, &self->info) };
  g_mutex_lock (&self->lock);
  while ((flow = second_flow (self)) == GST_FLOW_OK && !has_room (self, second->span))
    g_cond_wait (&self->changed, &self->lock);
  if (flow == GST_FLOW_OK) {
    note_arrival (self, second->span);
    self->n_pictures++;
    g_queue_push_tail (&self->queue, g_steal_pointer (&second));
  }
  unlock_and_tell (self);
  g_clear_pointer (&second, free_second);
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
      self->is_flushing = TRUE;
      self->flush_seqnum = gst_event_get_seqnum (event);
      break;
    case GST_EVENT_FLUSH_STOP:
      start_afresh (self);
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
      self->has_ended = FALSE;
      break;
    case GST_EVENT_GAP:
      gst_event_parse_gap (event, &time, &duration);
      note_arrival (self, span_in_segment (&self->segment, time, duration));
      break;
    case GST_EVENT_SEGMENT_DONE:
    case GST_EVENT_EOS:
      self->has_ended = TRUE;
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
  if (!gst_swf_allocation_propose (query))
    return FALSE;

  g_autoptr (GstBufferPool) pool = NULL;
  guint size;

  /* One picture is kept until the next has come. */
  gst_query_parse_nth_allocation_pool (query, 0, &pool, &size, NULL, NULL);
  gst_query_set_nth_allocation_pool (query, 0, pool, size, 2, 0);
  return TRUE;
}

static gboolean
activate (GstPad *pad, GstObject *parent, GstPadMode mode, gboolean active)
{
  GstSwfPairing *self = gst_pad_get_element_private (pad);

  g_mutex_lock (&self->lock);
  self->is_flushing = TRUE;
  unlock_and_tell (self);

  GST_PAD_STREAM_LOCK (pad);
  g_mutex_lock (&self->lock);
  start_afresh (self);
  self->info.finfo = NULL;
  self->latency = GST_CLOCK_TIME_NONE;
  self->expects_link = TRUE;
  unlock_and_tell (self);
  GST_PAD_STREAM_UNLOCK (pad);
  return mode == GST_PAD_MODE_PUSH;
}

static void
set_linked (GstPad *pad, gboolean is_linked)
{
  GstSwfPairing *self = gst_pad_get_element_private (pad);

  g_mutex_lock (&self->lock);
  self->is_linked = is_linked;
  unlock_and_tell (self);
}

static GstPadLinkReturn
note_link (GstPad *pad, GstObject *parent, GstPad *peer)
{
  set_linked (pad, TRUE);
  return GST_PAD_LINK_OK;
}

static void
note_unlink (GstPad *pad, GstObject *parent)
{
  set_linked (pad, FALSE);
}

GstSwfPairing *
gst_swf_pairing_new (GstPad *pad, GstSwfPairRule rule)
{
  GstSwfPairing *self = g_new0 (GstSwfPairing, 1);

  self->pad = gst_object_ref (pad);
  self->rule = rule;
  g_mutex_init (&self->lock);
  g_cond_init (&self->changed);
  gst_pad_set_element_private (pad, self);
  gst_pad_set_chain_function (pad, chain);
  gst_pad_set_event_full_function (pad, receive_event);
  gst_pad_set_query_function (pad, answer_query);
  gst_pad_set_activatemode_function (pad, activate);
  gst_pad_set_link_function (pad, note_link);
  gst_pad_set_unlink_function (pad, note_unlink);
  return self;
}

void
gst_swf_pairing_free (GstSwfPairing *self)
{
  start_afresh (self);
  gst_object_unref (self->pad);
  g_mutex_clear (&self->lock);
  g_cond_clear (&self->changed);
  g_free (self);
}

/* ---- The first input's side */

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

  while (may_come && !self->is_linked && self->first_flow == GST_FLOW_OK &&
      g_get_monotonic_time () < deadline) {
    g_mutex_unlock (&self->lock);
    may_come = link_may_come (GST_PAD_PARENT (self->pad));
    g_mutex_lock (&self->lock);
    if (may_come)
      g_cond_wait_until (
          &self->changed, &self->lock, g_get_monotonic_time () + LINK_POLL_MICROSECONDS);
  }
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

/* A stream of one picture has no timeline to seek in. */
static gboolean
is_still (const GstSwfPairing *self)
{
  return self->has_ended && self->n_pictures == 1;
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

gboolean
gst_swf_pairing_take (
    GstSwfPairing *self, GstSwfSpan frame, GstClockTime latency, GstSwfSecond *second)
{
  gint64 deadline = find_deadline (GST_PAD_PARENT (self->pad), frame, latency);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  gboolean is_new = FALSE;

  if (self->expects_link)
    wait_for_link (self, deadline);
  self->expects_link = FALSE;
  while (self->is_seeking && self->first_flow == GST_FLOW_OK)
    g_cond_wait (&self->changed, &self->lock);

  self->latency = latency;
  while (self->first_flow == GST_FLOW_OK) {
    self->frame = frame;
    if (take_due (self, &is_new) || !self->is_linked || self->has_ended || self->is_overdue)
      break;
    self->is_overdue = !g_cond_wait_until (&self->changed, &self->lock, deadline);
  }
  if (self->first_flow != GST_FLOW_OK)
    return FALSE;

  if (self->current.buffer && (is_new || applies_again (self))) {
    *second = self->current;
    second->is_outgoing = !is_new && !self->has_ended;
    gst_buffer_ref (second->buffer);
  }
  return TRUE;
}

gboolean
gst_swf_pairing_has_more (GstSwfPairing *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  return self->queue.length > 0;
}

void
gst_swf_pairing_set_flow (GstSwfPairing *self, GstFlowReturn flow)
{
  g_mutex_lock (&self->lock);
  if (flow != GST_FLOW_EOS || self->first_flow == GST_FLOW_OK)
    self->first_flow = flow;
  unlock_and_tell (self);
}

/* Frames from after a flushing seek must not meet pictures from before it. */
static void
set_seeking (GstSwfPairing *self, gboolean is_seeking)
{
  g_mutex_lock (&self->lock);
  self->is_seeking = is_seeking;
  unlock_and_tell (self);
}

/* One demuxer may feed both inputs, and has then seeked already. */
static gboolean
needs_seek (GstSwfPairing *self, GstEvent *seek)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  return !is_still (self) && self->flush_seqnum != gst_event_get_seqnum (seek);
}

gboolean
gst_swf_pairing_seek (GstSwfPairing *self, GstPad *first, GstEvent *seek)
{
  GstSeekFlags flags;

  gst_event_parse_seek (seek, NULL, NULL, &flags, NULL, NULL, NULL, NULL);
  set_seeking (self, (flags & GST_SEEK_FLAG_FLUSH) != 0);

  gboolean has_seeked = gst_pad_push_event (first, gst_event_ref (seek));

  if (has_seeked && needs_seek (self, seek))
    gst_pad_push_event (self->pad, gst_event_ref (seek));
  set_seeking (self, FALSE);
  gst_event_unref (seek);
  return has_seeked;
}
