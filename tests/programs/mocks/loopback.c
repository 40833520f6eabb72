/* Preloaded, this makes any ordinary file answer as a device of v4l2loopback 0.12 does: it takes a
 * format, and has no events. Frames pile up in the file.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include <linux/videodev2.h>
#include <stdarg.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

int
ioctl (int fd, unsigned long request, ...)
{
  va_list arguments;
  struct stat status;

  va_start (arguments, request);
  void *data = va_arg (arguments, void *);
  va_end (arguments);

  if (fstat (fd, &status) == 0 && S_ISREG (status.st_mode)) {
    if (request == VIDIOC_QUERYCAP)
      memcpy (((struct v4l2_capability *) data)->driver, "v4l2 loopback", sizeof "v4l2 loopback");
    if (request == VIDIOC_QUERYCAP || request == VIDIOC_S_FMT || request == VIDIOC_S_PARM)
      return 0;
  }
  return (int) syscall (SYS_ioctl, fd, request, data);
}
