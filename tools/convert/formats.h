/* The kinds of file that can be written, and the choice of codec and pixel format for each.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/video/video.h>

#define DEFAULT_QUALITY 75

typedef struct {
  const char *name; /* for the user */
  const char *element; /* NULL if this program writes the format itself */
  const char *caps; /* of the encoded stream */
  const char *pixel_formats; /* the preferred first; NULL for sound */
  const char *settings; /* property=value, separated by spaces; $ stands for the level */
  int worst, usual, best; /* the level at quality 0, DEFAULT_QUALITY and 100 */
  const char *best_settings; /* replace the others at quality 100 */
} Codec;

typedef enum { FORMAT_MUXED, FORMAT_Y4M, FORMAT_PICTURE } FormatKind;

typedef struct {
  const char *extension;
  const Codec *video[5], *audio[4]; /* the preferred first, and then NULL */
  const char *muxer;
  FormatKind kind;
  gboolean is_matroska; /* It holds chapters, and styled subtitles. */
} Format;

extern const Codec codec_png, codec_jpeg;

/* WebM that is quick to make, and so fine that noise survives. */
extern const Format format_quick_webm;

/* Goes by the extension; "-" is Y4M. */
const Format *format_for_path (const char *path, GError **error);

/* The first installed codec that holds the video's bit depth, or else the deepest. `caps` becomes
 * the raw video to give it. Returns NULL if none is installed. */
const Codec *format_choose_video (const Format *format, const GstVideoInfo *in,
    gboolean transparent, int quality, GstCaps **caps);
const Codec *format_choose_audio (const Format *format);

/* Whether the muxer takes a stream with these caps, at most after a parser has repacked it. */
gboolean format_holds (const Format *format, const GstCaps *caps);

int codec_level (const Codec *codec, int quality);
