/* An output file that gets its name only when it is whole.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "outfile.h"

#include "common/program.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define EXISTS "it exists; add --force to replace it"

static const char *volatile doomed;

static void
remove_and_die (int number)
{
  if (doomed)
    unlink (doomed);
  signal (number, SIG_DFL);
  raise (number);
}

static void
remove_on_signal (const char *path)
{
  static const int numbers[] = { SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGABRT, SIGBUS, SIGSEGV };

  doomed = path;
  for (gsize i = 0; i < G_N_ELEMENTS (numbers); i++) {
    /* What nohup has turned off stays off. */
    if (signal (numbers[i], remove_and_die) == SIG_IGN && numbers[i] == SIGHUP)
      signal (numbers[i], SIG_IGN);
  }
}

static gboolean
refuse (const Outfile *file, const char *reason, GError **error)
{
  return program_fail (error, "cannot write %s: %s", file->name, reason);
}

static gboolean
is_input (const struct stat *output, const char *input)
{
  struct stat status;

  return (g_str_equal (input, "-") ? fstat (STDIN_FILENO, &status) : stat (input, &status)) == 0 &&
      status.st_dev == output->st_dev && status.st_ino == output->st_ino;
}

gboolean
outfile_open (Outfile *file, const char *name, const char *input, gboolean replace, GError **error)
{
  struct stat old;
  gboolean exists = stat (name, &old) == 0;

  *file = (Outfile){ .name = name, .replace = replace };
  if (!exists && errno != ENOENT)
    return refuse (file, g_strerror (errno), error);
  if (exists && is_input (&old, input))
    return refuse (file, "it is the input; give another OUTPUT", error);
  if (exists && !S_ISREG (old.st_mode))
    return refuse (file, "it is not an ordinary file", error);
  if (!replace && (exists || g_file_test (name, G_FILE_TEST_IS_SYMLINK)))
    return refuse (file, EXISTS, error);

  char *resolved = realpath (name, NULL);

  file->path = g_strdup (resolved ? resolved : name);
  free (resolved);

  g_autofree char *folder = g_path_get_dirname (file->path);
  g_autofree char *partial = g_build_filename (folder, ".swf-partial-XXXXXX", NULL);
  int fd = g_mkstemp_full (partial, O_WRONLY, exists ? (int) (old.st_mode & 0777) | 0600 : 0666);

  if (fd < 0)
    return refuse (file, g_strerror (errno), error);
  close (fd);
  file->partial = g_steal_pointer (&partial);
  remove_on_signal (file->partial);
  return TRUE;
}

/* Some file systems report a full disk only now. Returns an errno. */
static int
flush_to_disk (const char *path)
{
  int fd = open (path, O_WRONLY);
  int failure = fd < 0 || (fsync (fd) != 0 && errno != EINVAL) ? errno : 0;

  if (fd >= 0)
    close (fd);
  return failure;
}

gboolean
outfile_commit (Outfile *file, GError **error)
{
  int failure = flush_to_disk (file->partial);

  if (failure)
    return refuse (file, g_strerror (failure), error);
  /* The name may have been taken meanwhile. Unlike rename (), link () never replaces a file, but
   * not every file system has it. */
  if (!file->replace && link (file->partial, file->path) == 0)
    return TRUE;
  if (!file->replace && g_file_test (file->path, G_FILE_TEST_EXISTS))
    return refuse (file, EXISTS, error);
  return rename (file->partial, file->path) == 0 || refuse (file, g_strerror (errno), error);
}

void
outfile_clear (Outfile *file)
{
  if (file->partial)
    unlink (file->partial);
  doomed = NULL;
  g_clear_pointer (&file->partial, g_free);
  g_clear_pointer (&file->path, g_free);
}
