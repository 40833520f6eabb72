/* A v4l2loopback device, for programs that read only V4L2.
 *
 * v4l2sink would not do: the device has to stay open while the camera is closed.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "loopback.h"

#include "common/program.h"

#include <errno.h>
#include <fcntl.h>
#include <glib-unix.h>
#include <linux/videodev2.h>
#include <sys/inotify.h>
#include <sys/ioctl.h>
#include <unistd.h>

/* V4L2_EVENT_PRI_CLIENT_USAGE of v4l2loopback 0.13. Its data starts with the number of readers. */
#define CLIENT_USAGE_EVENT (V4L2_EVENT_PRIVATE_START + 0x08E00000 + 1)
/* A program that only lists cameras has closed the device again by then. */
#define SETTLE_MILLISECONDS 200

typedef struct {
  Outlet outlet;
  char *path;
  int fd;
  Mode mode;
  GstVideoInfo info;
  guint count_timer;

  GMutex lock;
  guint8 *pixels;
  gboolean watched, failing;
} Loopback;

static void
write_frame (Loopback *loopback)
{
  gboolean failed =
      write (loopback->fd, loopback->pixels, loopback->info.size) < 0 && errno != EAGAIN;

  if (failed && !loopback->failing)
    program_say ("cannot write to %s: %s", loopback->path, g_strerror (errno));
  loopback->failing = failed;
}

static void
deliver (Outlet *outlet, const GstVideoFrame *frame)
{
  Loopback *loopback = (Loopback *) outlet;

  g_mutex_lock (&loopback->lock);
  if (loopback->watched) {
    outlet_draw (outlet, frame, &loopback->info, loopback->pixels);
    write_frame (loopback);
  }
  g_mutex_unlock (&loopback->lock);
}

/* The device shows its last frame to the next reader. With exclusive_caps, it is no camera until it
 * has had one. */
static void
blank (Loopback *loopback)
{
  for (int i = 0; i < loopback->mode.width * loopback->mode.height; i++)
    GST_WRITE_UINT16_BE (loopback->pixels + 2 * (gsize) i, 16 << 8 | 128);
  write_frame (loopback);
}

static void
set_watched (Loopback *loopback, gboolean watched)
{
  g_mutex_lock (&loopback->lock);
  if (loopback->watched && !watched)
    blank (loopback);
  loopback->watched = watched;
  g_mutex_unlock (&loopback->lock);
  loopback->outlet.demand (&loopback->outlet, watched ? &loopback->mode : NULL);
}

static gboolean
read_usage_events (int fd, GIOCondition condition, gpointer data)
{
  struct v4l2_event event;
  guint32 n_readers;

  while (ioctl (fd, VIDIOC_DQEVENT, &event) == 0) {
    memcpy (&n_readers, event.u.data, sizeof n_readers);
    set_watched (data, n_readers > 0);
  }
  if (!(condition & (G_IO_ERR | G_IO_HUP)))
    return G_SOURCE_CONTINUE;
  program_say ("%s is gone", ((Loopback *) data)->path);
  set_watched (data, FALSE);
  return G_SOURCE_REMOVE;
}

static gboolean
process_has_open (const char *pid, const char *path)
{
  g_autofree char *folder = g_build_filename ("/proc", pid, "fd", NULL);
  g_autoptr (GDir) descriptors = g_dir_open (folder, 0, NULL);
  const char *name;

  while (descriptors && (name = g_dir_read_name (descriptors))) {
    g_autofree char *link = g_build_filename (folder, name, NULL);
    g_autofree char *target = g_file_read_link (link, NULL);

    if (g_strcmp0 (target, path) == 0)
      return TRUE;
  }
  return FALSE;
}

/* inotify merges equal events, so it cannot count readers. It only says when to look. */
static gboolean
look_for_readers (gpointer data)
{
  Loopback *loopback = data;
  g_autoptr (GDir) processes = g_dir_open ("/proc", 0, NULL);
  g_autofree char *own = g_strdup_printf ("/proc/self/fd/%d", loopback->fd);
  g_autofree char *path = g_file_read_link (own, NULL);
  gboolean found = FALSE;
  const char *name;

  while (!found && path && processes && (name = g_dir_read_name (processes))) {
    gint64 pid = g_ascii_strtoll (name, NULL, 10);

    found = pid > 0 && pid != getpid () && process_has_open (name, path);
  }
  set_watched (loopback, found);
  loopback->count_timer = 0;
  return G_SOURCE_REMOVE;
}

static gboolean
read_inotify (int fd, GIOCondition condition, gpointer data)
{
  Loopback *loopback = data;
  char events[4096];

  if (read (fd, events, sizeof events) > 0 && !loopback->count_timer)
    loopback->count_timer = g_timeout_add (SETTLE_MILLISECONDS, look_for_readers, loopback);
  return G_SOURCE_CONTINUE;
}

void
loopback_start (Outlet *outlet)
{
  Loopback *loopback = (Loopback *) outlet;
  struct v4l2_event_subscription subscription = { CLIENT_USAGE_EVENT, 0,
    V4L2_EVENT_SUB_FL_SEND_INITIAL };

  if (ioctl (loopback->fd, VIDIOC_SUBSCRIBE_EVENT, &subscription) == 0) {
    g_unix_fd_add (loopback->fd, G_IO_PRI, read_usage_events, loopback);
    return;
  }

  int watcher = inotify_init1 (IN_CLOEXEC | IN_NONBLOCK);

  if (watcher < 0 || inotify_add_watch (watcher, loopback->path, IN_OPEN | IN_CLOSE) < 0) {
    program_say ("cannot tell who reads %s, so the camera stays on", loopback->path);
    set_watched (loopback, TRUE);
    return;
  }
  g_unix_fd_add (watcher, G_IO_IN, read_inotify, loopback);
  look_for_readers (loopback);
}

/* Returns why the device cannot be used, or NULL. */
static const char *
configure (int fd, const GstVideoInfo *info, Mode mode)
{
  struct v4l2_capability capability = { 0 };
  struct v4l2_format format = {
    .type = V4L2_BUF_TYPE_VIDEO_OUTPUT,
    .fmt.pix = { info->width, info->height, V4L2_PIX_FMT_YUYV, V4L2_FIELD_NONE, info->stride[0],
        info->size, V4L2_COLORSPACE_SRGB },
  };
  struct v4l2_streamparm rate = {
    .type = V4L2_BUF_TYPE_VIDEO_OUTPUT,
    .parm.output.timeperframe = { mode.fps_d, mode.fps_n },
  };

  if (ioctl (fd, VIDIOC_QUERYCAP, &capability) != 0 ||
      !strstr ((const char *) capability.driver, "loopback"))
    return "it is no v4l2loopback device";
  if (ioctl (fd, VIDIOC_S_FMT, &format) != 0)
    return "another program writes to it";
  if (format.fmt.pix.pixelformat != V4L2_PIX_FMT_YUYV ||
      (int) format.fmt.pix.width != info->width || (int) format.fmt.pix.height != info->height)
    return "it is fixed to another format; close the programs that use it";
  ioctl (fd, VIDIOC_S_PARM, &rate);
  return NULL;
}

Outlet *
loopback_new (const char *path, Mode mode, GError **error)
{
  GstVideoInfo info = outlet_format (GST_VIDEO_FORMAT_YUY2, mode);
  int fd = open (path, O_RDWR | O_NONBLOCK | O_CLOEXEC);
  const char *obstacle = fd < 0 ? g_strerror (errno) : configure (fd, &info, mode);

  if (fd < 0 && errno == ENOENT)
    obstacle = "it does not exist; make it with: sudo modprobe v4l2loopback exclusive_caps=1 "
               "video_nr=N";
  if (obstacle) {
    program_fail (error, "cannot use %s: %s", path, obstacle);
    if (fd >= 0)
      close (fd);
    return NULL;
  }

  Loopback *loopback = g_new (Loopback, 1);

  *loopback =
      (Loopback){ { deliver }, g_strdup (path), fd, mode, info, .pixels = g_malloc (info.size) };
  g_mutex_init (&loopback->lock);
  blank (loopback);
  return &loopback->outlet;
}
