/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "scene.h"

#include <gst/app/gstappsrc.h>
#include <gst/video/video.h>
#include <math.h>

enum { WIDTH = 640, HEIGHT = 360, N_FRAMES = DEMO_SECONDS * DEMO_FPS };

typedef struct {
  float y, cb, cr;
} Colour;

typedef struct {
  GstVideoInfo info;
  int index;
  guint64 random;
  gboolean dark;
} Scene;

/* A street of houses with lit windows, which pans, and a striped ball that bounces along it. */
static Colour
colour_at (int x, int y, int index, float ball_x, float ball_y)
{
  float dx = x - ball_x, dy = y - ball_y;
  int along = x + index, house = along / 90, roof = 90 + house * 37 % 5 * 25;

  if (dx * dx + dy * dy < 45 * 45)
    return (int) (dx + dy + 90) / 14 % 2 ? (Colour){ 215, 125, 130 } : (Colour){ 95, 100, 200 };
  if (y > 290)
    return y / 4 == 81 && along % 60 < 30 ? (Colour){ 200, 120, 130 }
                                          : (Colour){ 60 + y / 20.0f, 130, 126 };
  if (y < roof || along % 90 > 83)
    return (Colour){ 110 + y * 0.35f, 165 - y * 0.15f, 105 + y * 0.1f };
  if (along % 90 % 21 > 9 && along % 90 % 21 < 18 && (y - roof) % 30 > 14)
    return (along / 21 + y / 30) % 3 ? (Colour){ 50, 135, 122 } : (Colour){ 205, 85, 145 };
  return (
      Colour){ 85 + house * 23 % 60 + (y % 6 ? 0 : -12), 112 + house % 3 * 9, 148 - house % 4 * 9 };
}

/* The sum of four uniform bytes is close to normal. This has a deviation of 1. */
static float
white_noise (Scene *scene)
{
  guint64 bits = scene->random = scene->random * G_GUINT64_CONSTANT (6364136223846793005) + 1;
  int sum = (int) ((bits >> 56) + (bits >> 48 & 255) + (bits >> 40 & 255) + (bits >> 32 & 255));

  return (sum - 510) / 148.0f;
}

/* A camera's noise is coarse: each sample's is partly that of those to its left and above. */
typedef struct {
  float likeness;
  float left, above[WIDTH];
} Grain;

static guint8
add_noise (Scene *scene, Grain *grain, int x, float value, float sigma)
{
  float fresh = sqrtf (1 - grain->likeness * grain->likeness);

  grain->left = grain->likeness * grain->left + fresh * white_noise (scene);
  grain->above[x] = grain->likeness * grain->above[x] + fresh * grain->left;
  return (guint8) CLAMP (lrintf (value + sigma * grain->above[x]), 0, 255);
}

static void
paint (Scene *scene, guint8 *frame)
{
  float ball_x = 320 + 240 * sinf (scene->index * 0.03f);
  float ball_y = 280 - 190 * fabsf (sinf (scene->index * 0.06f));
  guint8 *cb = frame + scene->info.offset[1], *cr = frame + scene->info.offset[2];
  /* Cameras smooth their colour, whose noise then lies in blotches. */
  Grain grains[3] = { { 0.35f }, { 0.6f }, { 0.6f } };

  for (int y = 0; y < HEIGHT; y++) {
    for (int x = 0; x < WIDTH; x++) {
      Colour colour = colour_at (x, y, scene->index, ball_x, ball_y);
      /* Gamma raises the noise of the shadows. */
      float sigma = 13 - colour.y / 32;

      if (scene->dark) {
        colour = (Colour){ 16 + (colour.y - 16) / 6, 128 + (colour.cb - 128) / 6,
          128 + (colour.cr - 128) / 6 };
        sigma /= 4;
      }
      *frame++ = add_noise (scene, &grains[0], x, colour.y, sigma);
      if (x % 2 == 0 && y % 2 == 0) {
        *cb++ = add_noise (scene, &grains[1], x, colour.cb, 0.6f * sigma);
        *cr++ = add_noise (scene, &grains[2], x, colour.cr, 0.6f * sigma);
      }
    }
  }
}

static void
push_frame (GstAppSrc *appsrc, guint length, gpointer data)
{
  Scene *scene = data;

  if (scene->index == N_FRAMES) {
    gst_app_src_end_of_stream (appsrc);
    return;
  }

  guint8 *frame = g_malloc (scene->info.size);
  GstBuffer *buffer = gst_buffer_new_wrapped (frame, scene->info.size);

  paint (scene, frame);
  GST_BUFFER_PTS (buffer) = scene->index++ * GST_SECOND / DEMO_FPS;
  GST_BUFFER_DURATION (buffer) = GST_SECOND / DEMO_FPS;
  gst_app_src_push_buffer (appsrc, buffer);
}

void
demo_scene_attach (GstElement *appsrc, gboolean dark)
{
  GstAppSrcCallbacks callbacks = { .need_data = push_frame };
  Scene *scene = g_new0 (Scene, 1);

  gst_video_info_set_format (&scene->info, GST_VIDEO_FORMAT_I420, WIDTH, HEIGHT);
  scene->info.fps_n = DEMO_FPS;
  scene->dark = dark;

  g_autoptr (GstCaps) caps = gst_video_info_to_caps (&scene->info);

  g_object_set (appsrc, "caps", caps, "format", GST_FORMAT_TIME, NULL);
  gst_app_src_set_callbacks (GST_APP_SRC (appsrc), &callbacks, scene, g_free);
}
