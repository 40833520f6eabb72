/* Keeps the camera open while someone watches, and opens it again after a failure.
 *
 * It has a thread of its own, because opening and closing a camera can block for many seconds.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "keeper.h"

#include "common/program.h"

/* Browsers close a camera and open it again at once when they change its settings. */
#define LINGER (G_USEC_PER_SEC / 2)
/* Between tries, viewers get black frames, so that they neither freeze nor give up. */
#define BLACK_INTERVAL (G_USEC_PER_SEC / 5)
#define BLACK_FRAMES_PER_TRY 5
#define STOP_TIMEOUT (2 * G_USEC_PER_SEC)

struct Keeper {
  const CameraChoice *choice;
  const CaptureSettings *settings;
  GMainLoop *loop;
  Governor governor;
  char *trouble; /* what was last said to be wrong */

  GMutex lock;
  GCond changed;
  Mode *demands; /* one for each outlet, and the preview's; a width of 0 is none */
  gboolean stopping, stopped;
};

static void
note_demand (Outlet *outlet, const Mode *mode)
{
  Keeper *keeper = outlet->owner;
  guint index = 0;

  g_ptr_array_find (keeper->settings->outlets, outlet, &index);
  g_mutex_lock (&keeper->lock);
  keeper->demands[index] = mode ? *mode : (Mode){ 0 };
  g_cond_broadcast (&keeper->changed);
  g_mutex_unlock (&keeper->lock);
}

/* Needs the lock. */
static Mode
largest_demand (const Keeper *keeper)
{
  Mode largest = { 0 };

  for (guint i = 0; i <= keeper->settings->outlets->len && !keeper->stopping; i++) {
    if (keeper->demands[i].width * keeper->demands[i].height > largest.width * largest.height)
      largest = keeper->demands[i];
  }
  return largest;
}

static Mode
current_demand (Keeper *keeper)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new (&keeper->lock);

  return largest_demand (keeper);
}

/* Returns FALSE when it is time to stop. */
static gboolean
await_viewer (Keeper *keeper, Mode *wanted)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new (&keeper->lock);

  while (!keeper->stopping && (*wanted = largest_demand (keeper)).width == 0) {
    g_clear_pointer (&keeper->trouble, g_free);
    g_cond_wait (&keeper->changed, &keeper->lock);
  }
  return !keeper->stopping;
}

static void
end_for_good (Keeper *keeper)
{
  g_mutex_lock (&keeper->lock);
  keeper->stopping = TRUE;
  g_mutex_unlock (&keeper->lock);
  g_main_loop_quit (keeper->loop);
}

static gboolean
announce (Keeper *keeper, Capture *capture, const Camera *camera)
{
  g_autofree char *description = capture_describe (capture);

  if (description) {
    program_say ("camera on: %s, %s", camera->name, description);
    g_clear_pointer (&keeper->trouble, g_free);
  }
  return description != NULL;
}

/* Runs the camera until nobody watches, or a viewer needs larger frames. */
static gboolean
serve (Keeper *keeper, Mode wanted, GError **error)
{
  g_autoptr (Camera) camera = camera_find (keeper->choice, error);
  g_autoptr (Capture) capture =
      camera ? capture_new (keeper->settings, camera, wanted, &keeper->governor, error) : NULL;
  gint64 last_watched = g_get_monotonic_time ();
  gboolean announced = FALSE;

  if (!capture)
    return FALSE;
  do {
    CaptureState state = capture_poll (capture, error);
    Mode demand = current_demand (keeper);

    announced = announced || announce (keeper, capture, camera);
    if (state == CAPTURE_WINDOW_CLOSED)
      end_for_good (keeper);
    if (state != CAPTURE_RUNNING)
      return state != CAPTURE_FAILED;
    if (demand.width > wanted.width || demand.height > wanted.height)
      return TRUE;
    if (demand.width > 0)
      last_watched = g_get_monotonic_time ();
  } while (g_get_monotonic_time () - last_watched < LINGER);

  g_clear_pointer (&capture, capture_free);
  if (announced)
    program_say ("camera off: nobody is watching");
  return TRUE;
}

static void
endure (Keeper *keeper, const char *trouble)
{
  if (g_strcmp0 (trouble, keeper->trouble) != 0) {
    program_say ("%s; showing black, and trying again", trouble);
    g_free (keeper->trouble);
    keeper->trouble = g_strdup (trouble);
  }
  for (int i = 0; i < BLACK_FRAMES_PER_TRY && current_demand (keeper).width > 0; i++) {
    for (guint k = 0; k < keeper->settings->outlets->len; k++)
      outlet_deliver_black (keeper->settings->outlets->pdata[k]);
    g_usleep (BLACK_INTERVAL);
  }
}

static gpointer
keep (gpointer data)
{
  Keeper *keeper = data;
  Mode wanted = { 0 };

  while (await_viewer (keeper, &wanted)) {
    g_autoptr (GError) error = NULL;

    if (!serve (keeper, wanted, &error))
      endure (keeper, error->message);
  }
  g_mutex_lock (&keeper->lock);
  keeper->stopped = TRUE;
  g_cond_broadcast (&keeper->changed);
  g_mutex_unlock (&keeper->lock);
  return NULL;
}

Keeper *
keeper_start (
    const CameraChoice *choice, const CaptureSettings *settings, Mode usual, GMainLoop *loop)
{
  Keeper *keeper = g_new (Keeper, 1);
  guint n_outlets = settings->outlets->len;

  *keeper = (Keeper){ choice, settings, loop, .demands = g_new0 (Mode, n_outlets + 1) };
  g_mutex_init (&keeper->lock);
  g_cond_init (&keeper->changed);
  for (guint i = 0; i < n_outlets; i++) {
    Outlet *outlet = settings->outlets->pdata[i];

    outlet->demand = note_demand;
    outlet->owner = keeper;
  }
  if (settings->preview)
    keeper->demands[n_outlets] = usual;
  g_thread_unref (g_thread_new ("keeper", keep, keeper));
  return keeper;
}

void
keeper_stop (Keeper *keeper)
{
  gint64 deadline = g_get_monotonic_time () + STOP_TIMEOUT;
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new (&keeper->lock);

  keeper->stopping = TRUE;
  g_cond_broadcast (&keeper->changed);
  while (!keeper->stopped) {
    if (!g_cond_wait_until (&keeper->changed, &keeper->lock, deadline))
      break;
  }
}
