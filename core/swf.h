/* libswf: side-window filters for video frames in memory.
 *
 * Make a filter for each stream, set its options, and give it the frames in order. One filter
 * serves one thread at a time; different filters are independent.
 *
 * A program built against one release runs with every later one. The structs that callers allocate
 * keep their size and layout, and grow into their `reserved` fields. So set a whole struct to zero
 * before you fill it in, and never name `reserved`. A later release may lay a new field over those
 * bytes in a union, as with SwfColor's `peak`; zero in it always means what earlier releases did.
 * Earlier releases ignore such a field, so ask swf_version () if you depend on it.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

#ifndef SWF_API
#define SWF_API
#endif

/* The version of this header. These and swf_version () are new in 1.1. */
#define SWF_VERSION_MAJOR 1
#define SWF_VERSION_MINOR 1
#define SWF_VERSION_MICRO 0
/* Whether the header is of that version or a later one. It works in #if. */
#define SWF_CHECK_VERSION(major, minor, micro) \
  (SWF_VERSION_MAJOR * 1000000 + SWF_VERSION_MINOR * 1000 + SWF_VERSION_MICRO >= \
      1000000 * (major) + 1000 * (minor) + (micro))

/* The version of the library that is running, such as "1.1.0". */
SWF_API const char *swf_version (void);

#define SWF_ERROR (swf_error_quark ())
SWF_API GQuark swf_error_quark (void);

typedef enum {
  SWF_ERROR_NOT_FOUND, /* no effect or option has that name */
  SWF_ERROR_VALUE, /* the option does not take that value */
  SWF_ERROR_PICTURE, /* a picture is malformed, or does not suit the effect */
  SWF_ERROR_MEMORY,
} SwfError;

/* ---- Pictures */

/* The largest width and height. */
#define SWF_MAX_SIZE 16384

/* The components are Y; or Y, Cb, Cr; or R, G, B. */
typedef enum { SWF_MODEL_GRAY, SWF_MODEL_YUV, SWF_MODEL_RGB } SwfModel;

typedef enum {
  SWF_SCAN_PROGRESSIVE,
  SWF_SCAN_INTERLEAVED, /* two fields on alternate rows, which are filtered apart */
  SWF_SCAN_TOP_FIELD, /* one field alone; top and bottom fields each have their own history */
  SWF_SCAN_BOTTOM_FIELD,
} SwfScan;

/* Where the samples of one component lie. Sample (x, y) is stored at
 *   data + y × stride + x × pixel_stride + offset
 * in one byte if depth is 8, as a float if depth is 32, and otherwise in two bytes, little-endian.
 * Each row is a whole number of pixel strides long. Nothing needs to be aligned. */
typedef struct {
  gpointer data;
  gssize stride;
  int pixel_stride;
  int offset; /* the sample ends within its pixel stride */
  int depth; /* 8 to 16 bits, or 32 for float */
  int shift; /* unused low bits, such as P010's six */
  int x_subsampling, y_subsampling; /* log2, and 0 except for Cb and Cr; sizes round up */
} SwfComponent;

/* What light a picture's samples stand for; "tonemap" alone reads it. Start from zero, which means
 * BT.709 primaries, with SDR video (a display gamma of 2.4) in integer samples and linear light of
 * any scale in float samples. */
typedef struct {
  /* Entry i is the light of an R, G, B or grey signal of i / (curve_size - 1), where 1 is the white
   * of paper (203 cd/m² in HDR video). Entries never fall. They sample a smooth curve, and are
   * joined by straight lines: a thousand are enough, and { 0, 1 } is linear light. */
  const float *curve;
  int curve_size;
  /* For an input whose curve gives the light of the scene, as HLG's does: the display raises
   * luminance to this power. 0 means 1. */
  double system_gamma;
  /* CIE 1931 x and y. All zero means BT.709. */
  double red[2], green[2], blue[2], white[2];
  G_GNUC_EXTENSION union {
    gpointer reserved[4];
    /* For an input: the most light that any pixel is said to have, as by HDR10's MaxCLL, where 1 is
     * the white of paper. It comes out as white. 0 means the end of the curve. */
    float peak;
  };
} SwfColor;

/* A view of memory that the caller owns. Start from zero, which is the default of every field. */
typedef struct {
  int width, height;
  SwfModel model;
  SwfComponent components[3];
  SwfComponent alpha; /* or a padding byte: it is copied unchanged. With none, data is NULL */
  SwfScan scan;
  double duration; /* seconds since the previous frame; 0 if not known */
  gboolean limited_range; /* black is 16 and white 235, in 8-bit levels */
  double kr, kb; /* the YUV matrix; 0 means BT.709 */
  const SwfColor *color; /* NULL is the same as all zero */
  gpointer reserved[7];
} SwfPicture;

/* ---- Options */

typedef enum {
  SWF_OPTION_BOOLEAN,
  SWF_OPTION_INTEGER,
  SWF_OPTION_REAL,
  SWF_OPTION_CHOICE, /* the value is an index into `choices` */
} SwfOptionType;

/* The library owns these, and may add fields at the end. */
typedef struct {
  const char *name;
  const char *description;
  SwfOptionType type;
  double minimum, maximum, default_value;
  const char *const *choices; /* ends with NULL */
  gboolean read_only; /* a measurement of the last frame */
} SwfOption;

/* The choices of "kernel", "window" and "selection". */
typedef enum {
  SWF_KERNEL_BOX,
  SWF_KERNEL_GAUSSIAN,
  SWF_KERNEL_MEDIAN,
  SWF_KERNEL_BILATERAL,
  SWF_KERNEL_GUIDED,
  SWF_KERNEL_WEIGHTED_GUIDED,
} SwfKernel;
typedef enum { SWF_WINDOW_SIDE, SWF_WINDOW_CENTERED } SwfWindow;
typedef enum { SWF_SELECTION_JOINT, SWF_SELECTION_PER_CHANNEL } SwfSelection;

/* ---- Filters */

typedef struct _SwfFilter SwfFilter;

/* `effect` is an element's name without "swf", such as "denoise". Its options are that element's
 * properties, with the same names, ranges and defaults. */
SWF_API SwfFilter *swf_filter_new (const char *effect, GError **error);
SWF_API void swf_filter_free (SwfFilter *filter);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (SwfFilter, swf_filter_free)

/* Lists the options: counts up from 0, and returns NULL after the last. */
SWF_API const SwfOption *swf_filter_get_option (const SwfFilter *filter, guint index);
SWF_API gboolean swf_filter_set (
    SwfFilter *filter, const char *option, double value, GError **error);
/* Returns NaN if there is no such option. */
SWF_API double swf_filter_get (const SwfFilter *filter, const char *option);
/* Whether the options are such that the output equals the input. */
SWF_API gboolean swf_filter_is_passthrough (const SwfFilter *filter);

/* In pixels of the frame, also when the pictures are fields. */
typedef struct {
  int x, y, width, height;
} SwfRegion;

/* From now on, filters only these rectangles and copies the rest; a count of -1 brings back the
 * whole picture. They may be empty, overlap, or reach outside the picture. Fails for "tonemap",
 * "lowlight", "mutual" and "colorize". */
SWF_API gboolean swf_filter_set_regions (
    SwfFilter *filter, const SwfRegion *regions, int n_regions, GError **error);

/* From now on, "lowlight" exposes for these rectangles, such as faces, and still filters the whole
 * picture. With none, it keeps to the last for a second, and then meters on everything. Fails for
 * the other effects, unless the count is -1. */
SWF_API gboolean swf_filter_set_meter_regions (
    SwfFilter *filter, const SwfRegion *regions, int n_regions, GError **error);

/* Filters `in` into the samples of `out`, which must not be those of `in`. The two have the same
 * size, model, depth and subsampling (except for "tonemap"), in any layout. `second` is the guide
 * of "mutual" or the marks of "colorize", in any size, or NULL. Memory is allocated at the first
 * frame, and again when the format changes or an option needs more.
 *
 * An `out` that shares a byte of any sample with `in` or `second` is refused. Pictures may lie side
 * by side in one buffer. */
SWF_API gboolean swf_filter_process (SwfFilter *filter, const SwfPicture *in,
    const SwfPicture *second, const SwfPicture *out, GError **error);

/* Why the last frame may not be what the user wanted, and what to do about it; or NULL. The text is
 * static, and is for people to read. Only "colorize" has warnings so far. */
SWF_API const char *swf_filter_get_warning (const SwfFilter *filter);

/* Forgets earlier frames, as after a seek. A change of format does so too. */
SWF_API void swf_filter_reset (SwfFilter *filter);

G_END_DECLS
