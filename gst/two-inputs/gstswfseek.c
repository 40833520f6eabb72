/* Sends a seek to both inputs of a pairing, and notes whether they are still in step.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstswfpairingstate.h"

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

  SyncState before = self->sync == SYNC_SEEKING ? SYNC_IN_STEP : self->sync;
  gboolean moves_both = self->link == LINK_PRESENT && !is_still (self);
  gboolean resumes = moves_both && self->stream == STREAM_SEGMENT_DONE;

  if (flushes)
    gst_swf_pairing_set_sync (self, SYNC_SEEKING, "flushing seek");
  /* The next segment's first frame may come before its first picture, and has to wait for it. */
  if (resumes)
    gst_swf_pairing_set_stream (self, STREAM_FLOWING, "seek");
  g_mutex_unlock (&self->lock);

  g_autoptr (GstEvent) sent = moves_both ? seek_for_both (first, asked) : gst_event_ref (asked);
  gboolean has_seeked = gst_pad_push_event (first, gst_event_ref (sent));
  gboolean second_follows = has_seeked && moves_both && seek_second (self, sent);
  const char *outcome = !has_seeked ? "the first input refused the seek"
      : second_follows              ? "both inputs followed the seek"
      : moves_both                  ? "the second input refused the seek"
                                    : "the second input has nothing to seek in";

  GST_DEBUG_OBJECT (self->pad, "%s", outcome);
  g_mutex_lock (&self->lock);
  if (resumes && !second_follows && self->stream != STREAM_FLUSHING && !has_ended (self))
    gst_swf_pairing_set_stream (self, STREAM_SEGMENT_DONE, outcome);
  if (has_seeked)
    self->seek_seqnum = seqnum;
  if (flushes && !has_seeked)
    gst_swf_pairing_set_sync (self, before, outcome);
  else if (flushes)
    gst_swf_pairing_set_sync (self,
        self->link == LINK_PRESENT && !second_follows ? SYNC_LEFT_BEHIND : SYNC_IN_STEP, outcome);
  unlock_and_tell (self);
  return has_seeked;
}
