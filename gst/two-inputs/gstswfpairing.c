#include "gstswfpairing.h"

#include "base/gstswfallocation.h"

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
  GstClockTimeDiff passed; /* no frame that is yet to be paired starts before this */
  GstClockTime latency;
  guint64 n_pictures; /* since the last flush */
  guint32 flush_seqnum, seek_seqnum;
  GstFlowReturn first_flow;
  gboolean is_linked, is_flushing, has_ended, is_seeking;
  gboolean is_segment_done; /* it has ended only until the next seek */
  gboolean has_timeline; /* it is known to be more than one picture */
  gboolean is_left_behind; /* the first input made a flushing seek, and this one did not */
  gboolean expects_link; /* no frame has been paired yet */
  gboolean is_overdue; /* a wait was in vain, and none follows until the input catches up */
};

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
  self->newest = self->frame = GST_SWF_NO_SPAN;
  self->passed = GST_CLOCK_STIME_NONE;
  self->n_pictures = 0;
  self->is_segment_done = FALSE;
  self->is_flushing = self->has_ended = self->is_overdue = self->is_left_behind = FALSE;
  /* The same seek may reach the first input a moment later. */
  if (self->first_flow == GST_FLOW_EOS)
    self->first_flow = GST_FLOW_OK;
}

/* Live frames wait only within the latency, so any sign of life is reason to wait again. */
static void
note_arrival (GstSwfPairing *self, GstSwfSpan span)
{
  self->newest = span;
  if (GST_CLOCK_TIME_IS_VALID (self->latency) ||
      (is_timed (span) && is_timed (self->frame) &&
          span.start + known_length (span) > self->frame.start - SAME_TIME))
    self->is_overdue = FALSE;
}

/* Lets go of pictures that no frame will get. Their source may have to move on before it can give
 * the first input its next frame. */
static void
drop_superseded (GstSwfPairing *self)
{
  for (const GstSwfSecond *next; (next = g_queue_peek_nth (&self->queue, 1));) {
    if (!is_timed (next->span) || next->span.start > self->passed)
      return;
    free_second (g_queue_pop_head (&self->queue));
  }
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
    self->has_timeline |= ++self->n_pictures > 1 || self->segment.time > 0;
    g_queue_push_tail (&self->queue, g_steal_pointer (&second));
    drop_superseded (self);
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
      self->has_ended = self->is_segment_done = FALSE;
      break;
    case GST_EVENT_GAP:
      gst_event_parse_gap (event, &time, &duration);
      note_arrival (self, gst_swf_span_in_segment (&self->segment, time, duration));
      break;
    case GST_EVENT_SEGMENT_DONE:
    case GST_EVENT_EOS:
      self->has_ended = TRUE;
      self->is_segment_done = GST_EVENT_TYPE (event) == GST_EVENT_SEGMENT_DONE;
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
  if (!gst_swf_allocation_propose (GST_ELEMENT (parent), query))
    return FALSE;

  g_autoptr (GstBufferPool) pool = NULL;
  guint size;

  /* One picture is kept until the next has come. */
  gst_query_parse_nth_allocation_pool (query, 0, &pool, &size, NULL, NULL);
  gst_query_set_nth_allocation_pool (query, 0, pool, size, 2, 0);
  return TRUE;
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

  g_mutex_lock (&self->lock);
  self->is_flushing = TRUE;
  unlock_and_tell (self);

  GST_PAD_STREAM_LOCK (pad);
  g_mutex_lock (&self->lock);
  start_afresh (self);
  self->info.finfo = NULL;
  self->latency = GST_CLOCK_TIME_NONE;
  self->expects_link = TRUE;
  self->has_timeline = FALSE;
  self->seek_seqnum = GST_SEQNUM_INVALID;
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
  gst_pad_add_probe (
      pad, GST_PAD_PROBE_TYPE_QUERY_UPSTREAM | GST_PAD_PROBE_TYPE_PUSH, ask_latency, NULL, NULL);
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
  return self->has_ended && self->n_pictures == 1 && !self->has_timeline;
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
  if (!self->is_left_behind || GST_CLOCK_TIME_IS_VALID (self->latency) ||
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
  if (is_timed (span) && self->first_flow == GST_FLOW_OK && !self->is_seeking)
    self->passed = span.start + known_length (span);
  drop_superseded (self);
}

/* Makes the frame's picture the current one. Returns FALSE if the time ran out. */
static gboolean
wait_for_picture (GstSwfPairing *self, GstSwfSpan frame, gint64 deadline, gboolean *is_new)
{
  gboolean is_in_time = TRUE;

  while (self->first_flow == GST_FLOW_OK) {
    self->frame = in_second_time (self, frame);
    if (take_due (self, is_new) || !self->is_linked || self->has_ended || self->is_overdue)
      return TRUE;
    if (!is_in_time) {
      self->is_overdue = TRUE;
      return FALSE;
    }
    is_in_time = g_cond_wait_until (&self->changed, &self->lock, deadline);
  }
  return TRUE;
}

gboolean
gst_swf_pairing_take (
    GstSwfPairing *self, GstSwfSpan frame, GstClockTime latency, GstSwfSecond *second)
{
  GstElement *element = GST_PAD_PARENT (self->pad);
  gint64 deadline = find_deadline (element, frame, latency);
  gboolean is_new = FALSE;

  g_mutex_lock (&self->lock);
  if (self->expects_link)
    wait_for_link (self, deadline);
  self->expects_link = FALSE;
  /* The time that a seek takes is not the second input's lateness. */
  if (self->is_seeking) {
    while (self->is_seeking && self->first_flow == GST_FLOW_OK)
      g_cond_wait (&self->changed, &self->lock);
    if (!GST_CLOCK_TIME_IS_VALID (latency))
      deadline = g_get_monotonic_time () + GST_TIME_AS_USECONDS (PATIENCE);
  }
  self->latency = latency;

  gboolean is_in_time = wait_for_picture (self, frame, deadline, &is_new);
  gboolean goes_on = self->first_flow == GST_FLOW_OK;

  if (goes_on && self->current.buffer && (is_new || applies_again (self))) {
    *second = self->current;
    second->is_outgoing = !is_new && !self->has_ended;
    gst_buffer_ref (second->buffer);
  }
  pass (self, self->frame);
  unlock_and_tell (self);

  if (!is_in_time && !GST_CLOCK_TIME_IS_VALID (latency))
    GST_ELEMENT_WARNING (element, STREAM, FAILED,
        ("Waited %d s for the pad %s; frames now go on without waiting until it catches up",
            (int) (PATIENCE / GST_SECOND), GST_PAD_NAME (self->pad)),
        ("If one source feeds both pads, give each branch a longer queue"));
  return goes_on;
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
    self->first_flow = flow;
  self->passed = GST_CLOCK_STIME_NONE;
  unlock_and_tell (self);
}

/* ---- Seeks */

/* Two streams have key frames and ends of their own. So that they stay in step, they seek to the
 * very position, and a segment that is to be looped stops where the first input does. */
static GstEvent *
seek_for_both (GstPad *first, GstEvent *seek)
{
  GstSeekType start_type, stop_type;
  GstClockTime interval;
  GstSeekFlags flags;
  GstFormat format;
  gint64 start, stop, duration;
  double rate;

  gst_event_parse_seek (seek, &rate, &format, &flags, &start_type, &start, &stop_type, &stop);
  if (flags & GST_SEEK_FLAG_INSTANT_RATE_CHANGE)
    return gst_event_ref (seek);
  if ((flags & GST_SEEK_FLAG_SEGMENT) && stop == -1 &&
      gst_pad_peer_query_duration (first, format, &duration) && duration > start) {
    stop_type = GST_SEEK_TYPE_SET;
    stop = duration;
  }
  flags &= ~(GST_SEEK_FLAG_KEY_UNIT | GST_SEEK_FLAG_SNAP_NEAREST);

  GstEvent *exact = gst_event_new_seek (
      rate, format, flags | GST_SEEK_FLAG_ACCURATE, start_type, start, stop_type, stop);

  gst_event_parse_seek_trickmode_interval (seek, &interval);
  gst_event_set_seek_trickmode_interval (exact, interval);
  gst_event_set_seqnum (exact, gst_event_get_seqnum (seek));
  return exact;
}

/* Returns whether the second input follows. One demuxer may feed both inputs, and has then seeked
 * already. */
static gboolean
seek_second (GstSwfPairing *self, GstEvent *seek)
{
  g_mutex_lock (&self->lock);
  gboolean has_seeked = self->flush_seqnum == gst_event_get_seqnum (seek);
  g_mutex_unlock (&self->lock);

  return has_seeked || gst_pad_push_event (self->pad, gst_event_ref (seek));
}

gboolean
gst_swf_pairing_seek (GstSwfPairing *self, GstPad *first, GstEvent *seek)
{
  g_autoptr (GstEvent) asked = seek;
  guint32 seqnum = gst_event_get_seqnum (asked);
  GstSeekFlags flags;

  gst_event_parse_seek (asked, NULL, NULL, &flags, NULL, NULL, NULL, NULL);

  gboolean flushes = (flags & GST_SEEK_FLAG_FLUSH) != 0;

  g_mutex_lock (&self->lock);
  /* Each sink downstream sends the same seek. */
  if (seqnum == self->seek_seqnum) {
    g_mutex_unlock (&self->lock);
    return TRUE;
  }

  gboolean moves_both = self->is_linked && !is_still (self);
  gboolean resumes = moves_both && self->is_segment_done;

  /* Frames from after the seek must not meet pictures from before it. */
  self->is_seeking = flushes;
  if (resumes)
    self->has_ended = FALSE;
  g_mutex_unlock (&self->lock);

  g_autoptr (GstEvent) sent = moves_both ? seek_for_both (first, asked) : gst_event_ref (asked);
  gboolean has_seeked = gst_pad_push_event (first, gst_event_ref (sent));
  gboolean second_follows = has_seeked && moves_both && seek_second (self, sent);

  g_mutex_lock (&self->lock);
  self->is_seeking = FALSE;
  self->has_ended |= resumes && !second_follows;
  if (has_seeked)
    self->seek_seqnum = seqnum;
  if (has_seeked && flushes)
    self->is_left_behind = self->is_linked && !second_follows;
  unlock_and_tell (self);
  return has_seeked;
}
