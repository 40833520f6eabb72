/* What the three sides of the pairing share: the second input's thread (gstswfsecondpad.c), the
 * thread that filters (gstswfpairing.c), and the one that seeks (gstswfseek.c).
 *
 * docs/two-inputs.md lists the states and what changes them.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "gstswfpairing.h"

GST_DEBUG_CATEGORY_EXTERN (gst_swf_pairing_debug);
#define GST_CAT_DEFAULT gst_swf_pairing_debug

/* Containers round timestamps to milliseconds, so times that are closer count as equal. */
#define SAME_TIME ((GstClockTimeDiff) GST_MSECOND)

typedef enum {
  LINK_AWAITED, /* none yet, but the first frame waits if a neighbour may still make one */
  LINK_PRESENT,
  LINK_ABSENT,
} LinkState;

typedef enum {
  STREAM_FLOWING, /* a frame waits for its picture */
  STREAM_OVERDUE, /* a wait was in vain, and none follows until the stream catches up */
  STREAM_FLUSHING, /* pictures are refused */
  STREAM_SEGMENT_DONE, /* it has ended until the next seek */
  STREAM_ENDED,
} StreamState;

typedef enum {
  CONTENT_NONE,
  CONTENT_ONE_PICTURE, /* a still, if the stream ends now */
  CONTENT_TIMELINE, /* known to be more than one picture, which a flush does not change */
} ContentState;

typedef enum {
  SYNC_IN_STEP, /* the inputs meet in running time */
  SYNC_SEEKING, /* frames wait: one from after the seek must not meet a picture from before it */
  SYNC_LEFT_BEHIND, /* the first input alone made a flushing seek, so they meet in stream time */
} SyncState;

struct _GstSwfPairing {
  GstPad *pad;
  GstSwfPairRule rule;

  /* The second input's streaming thread's. */
  GstSegment segment;
  GstVideoInfo info;

  GMutex lock; /* for all below. It is taken inside the pad's object lock, never around it */
  GCond changed;

  /* Only the functions below set these. */
  LinkState link;
  StreamState stream;
  ContentState content;
  SyncState sync;
  GstFlowReturn first_flow;

  GQueue queue; /* of GstSwfSecond, oldest first */
  GstSwfSecond current; /* the last to leave the queue */
  GstClockTime current_position; /* of the first frame that had it */
  GstSwfSpan newest; /* the last buffer or gap to arrive */
  GstSwfSpan frame; /* the last to be paired */
  GstClockTimeDiff passed; /* no frame that is yet to be paired starts before this */
  GstClockTime latency;
  guint32 flush_seqnum, seek_seqnum;
};

/* All of these need the lock. A change of state is logged with its `cause`. */
void gst_swf_pairing_set_link (GstSwfPairing *self, LinkState state, const char *cause);
void gst_swf_pairing_set_stream (GstSwfPairing *self, StreamState state, const char *cause);
void gst_swf_pairing_set_content (GstSwfPairing *self, ContentState state, const char *cause);
void gst_swf_pairing_set_sync (GstSwfPairing *self, SyncState state, const char *cause);
void gst_swf_pairing_set_first_flow (GstSwfPairing *self, GstFlowReturn flow, const char *cause);

/* Lets go of every picture. */
void gst_swf_pairing_drop_all (GstSwfPairing *self);
/* Lets go of pictures that no frame will get. Their source may have to move on before it can give
 * the first input its next frame. */
void gst_swf_pairing_drop_superseded (GstSwfPairing *self);

static inline void
unlock_and_tell (GstSwfPairing *self)
{
  g_cond_broadcast (&self->changed);
  g_mutex_unlock (&self->lock);
}

static inline gboolean
has_ended (const GstSwfPairing *self)
{
  return self->stream == STREAM_ENDED || self->stream == STREAM_SEGMENT_DONE;
}

/* A stream of one picture has no timeline to seek in. */
static inline gboolean
is_still (const GstSwfPairing *self)
{
  return has_ended (self) && self->content == CONTENT_ONE_PICTURE;
}

static inline gboolean
is_timed (GstSwfSpan span)
{
  return GST_CLOCK_STIME_IS_VALID (span.start);
}

static inline GstClockTimeDiff
known_length (GstSwfSpan span)
{
  return GST_CLOCK_TIME_IS_VALID (span.length) ? (GstClockTimeDiff) span.length : 0;
}
