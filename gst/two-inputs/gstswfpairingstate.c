/* Changes the pairing's state, and logs each change.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstswfpairingstate.h"

GST_DEBUG_CATEGORY (gst_swf_pairing_debug);

static void
log_change (
    GstSwfPairing *self, const char *subject, const char *from, const char *to, const char *cause)
{
  if (!g_str_equal (from, to))
    GST_DEBUG_OBJECT (self->pad, "%s: %s -> %s (%s)", subject, from, to, cause);
}

void
gst_swf_pairing_set_link (GstSwfPairing *self, LinkState state, const char *cause)
{
  static const char *const names[] = { "awaited", "present", "absent" };

  log_change (self, "link", names[self->link], names[state], cause);
  self->link = state;
}

void
gst_swf_pairing_set_stream (GstSwfPairing *self, StreamState state, const char *cause)
{
  static const char *const names[] = { "flowing", "overdue", "flushing", "segment done", "ended" };

  log_change (self, "stream", names[self->stream], names[state], cause);
  self->stream = state;
}

void
gst_swf_pairing_set_content (GstSwfPairing *self, ContentState state, const char *cause)
{
  static const char *const names[] = { "none", "one picture", "timeline" };

  log_change (self, "content", names[self->content], names[state], cause);
  self->content = state;
}

void
gst_swf_pairing_set_sync (GstSwfPairing *self, SyncState state, const char *cause)
{
  static const char *const names[] = { "in step", "seeking", "left behind" };

  log_change (self, "sync", names[self->sync], names[state], cause);
  self->sync = state;
}

void
gst_swf_pairing_set_first_flow (GstSwfPairing *self, GstFlowReturn flow, const char *cause)
{
  log_change (
      self, "first input", gst_flow_get_name (self->first_flow), gst_flow_get_name (flow), cause);
  self->first_flow = flow;
}

void
gst_swf_second_clear (GstSwfSecond *second)
{
  gst_clear_buffer (&second->buffer);
}

static void
drop_oldest (GstSwfPairing *self, const char *cause)
{
  g_autofree GstSwfSecond *oldest = g_queue_pop_head (&self->queue);

  GST_LOG_OBJECT (self->pad, "dropping the picture at %" GST_STIME_FORMAT " (%s)",
      GST_STIME_ARGS (oldest->span.start), cause);
  gst_swf_second_clear (oldest);
}

void
gst_swf_pairing_drop_all (GstSwfPairing *self)
{
  while (self->queue.length)
    drop_oldest (self, "flush or stop");
  gst_swf_second_clear (&self->current);
}

void
gst_swf_pairing_drop_superseded (GstSwfPairing *self)
{
  for (const GstSwfSecond *next; (next = g_queue_peek_nth (&self->queue, 1));) {
    if (!is_timed (next->span) || next->span.start > self->passed)
      return;
    drop_oldest (self, "a newer one is due");
  }
}
