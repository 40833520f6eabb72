/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "engine/team.h"

#include <stdatomic.h>

/* A band is at least this many times its overhead, and this many rows. */
#define MIN_ROWS_PER_OVERHEAD 4
#define MIN_BAND_ROWS 16
/* How long the caller polls for the last band before it sleeps. Waking up costs about as much. */
#define POLL_MICROSECONDS 100
/* How long a thread of the pool polls for another run of the same frame. */
#define STAY_MICROSECONDS 300

/* For each run the caller opens some seats and invites the pool. A pool thread that finds a seat
 * open takes bands until none is left. The caller then closes the seats and waits for those that
 * were taken alone, so a pool that is busy with other streams never holds a frame up.
 *
 * Invitations can outlive the filter, so each holds a reference. All that threads share is ordered
 * by C11 atomics, which race detectors can see, unlike GLib's locks. */
struct _SwfTeam {
  atomic_int references; /* the owner's, and one for each invitation */
  atomic_int invitations; /* those that no thread has picked up yet */
  atomic_int open_seats, finished_seats;
  atomic_int next_row;
  atomic_bool expects_runs;
  GMutex lock;
  GCond finished;

  int n_threads;
  SwfMemory scratch;
  SwfBands bands;
  int n_seats; /* in this run, with the caller's */
};

static int
count_processors (void)
{
  static atomic_int count;

  if (!atomic_load (&count))
    atomic_store (&count, (int) g_get_num_processors ());
  return atomic_load (&count);
}

static void
unref (SwfTeam *team)
{
  if (atomic_fetch_sub (&team->references, 1) > 1)
    return;
  g_mutex_clear (&team->lock);
  g_cond_clear (&team->finished);
  g_free (team);
}

static int
min_band_rows (const SwfBands *bands)
{
  int rows = MAX (MIN_BAND_ROWS, MIN_ROWS_PER_OVERHEAD * bands->overhead);

  return (int) swf_round_up (rows, bands->granularity);
}

/* Bands start tall and shrink with the work that is left, so that threads end close together. */
static gboolean
take_band (SwfTeam *team, SwfBand *band)
{
  const SwfBands *bands = &team->bands;
  int fair_share = (bands->height + team->n_seats - 1) / team->n_seats;
  int min_rows = MIN (min_band_rows (bands), fair_share);

  band->top = atomic_load (&team->next_row);
  do {
    int left = bands->height - band->top;
    int rows = MAX (left / (2 * team->n_seats), min_rows);

    if (left == 0)
      return FALSE;
    band->bottom = band->top + MIN ((int) swf_round_up (rows, bands->granularity), left);
  } while (!atomic_compare_exchange_weak (&team->next_row, &band->top, band->bottom));
  return TRUE;
}

static void
work (SwfTeam *team, int seat)
{
  guint8 *scratch = (guint8 *) team->scratch.data + seat * team->bands.scratch_size;
  SwfBand band;

  while (take_band (team, &band))
    team->bands.func (team->bands.data, band, scratch);
}

/* Uses up an invitation. Returns 0 if no seat is open. */
static int
take_seat (SwfTeam *team)
{
  atomic_fetch_sub (&team->invitations, 1);

  int seat = atomic_load (&team->open_seats);

  while (seat > 0 && !atomic_compare_exchange_weak (&team->open_seats, &seat, seat - 1))
    continue;
  return seat;
}

static void
wait_for_next_run (SwfTeam *team)
{
  gint64 deadline = g_get_monotonic_time () + STAY_MICROSECONDS;

  while (atomic_load (&team->expects_runs) && atomic_load (&team->open_seats) == 0 &&
      g_get_monotonic_time () < deadline)
    continue;
}

static void
answer_invitation (gpointer data, gpointer unused)
{
  SwfTeam *team = data;

  for (int seat; (seat = take_seat (team)) > 0; wait_for_next_run (team)) {
    work (team, seat);
    /* While it waits it counts as invited, which saves the caller waking it. */
    atomic_fetch_add (&team->invitations, 1);
    g_mutex_lock (&team->lock);
    atomic_fetch_add (&team->finished_seats, 1);
    g_cond_signal (&team->finished);
    g_mutex_unlock (&team->lock);
  }
  unref (team);
}

/* The threads are the pool's own: shared ones would inherit whatever priority or affinity their
 * last user gave them. Returns NULL if none can be started; the caller then works alone. */
static GThreadPool *
shared_pool (void)
{
  static GThreadPool *_Atomic pool;
  static GMutex lock;

  if (!atomic_load (&pool)) {
    g_mutex_lock (&lock);
    if (!atomic_load (&pool))
      atomic_store (
          &pool, g_thread_pool_new (answer_invitation, NULL, count_processors () - 1, TRUE, NULL));
    g_mutex_unlock (&lock);
  }
  return atomic_load (&pool);
}

static void
invite (SwfTeam *team, int n_guests)
{
  GThreadPool *pool = shared_pool ();

  for (int i = atomic_load (&team->invitations); pool && i < n_guests; i++) {
    atomic_fetch_add (&team->references, 1);
    atomic_fetch_add (&team->invitations, 1);
    g_thread_pool_push (pool, team, NULL);
  }
}

static void
wait_for_guests (SwfTeam *team, int n_guests)
{
  gint64 deadline = g_get_monotonic_time () + POLL_MICROSECONDS;

  while (atomic_load (&team->finished_seats) < n_guests) {
    if (g_get_monotonic_time () < deadline)
      continue;
    g_mutex_lock (&team->lock);
    if (atomic_load (&team->finished_seats) < n_guests)
      g_cond_wait (&team->finished, &team->lock);
    g_mutex_unlock (&team->lock);
  }
}

SwfTeam *
swf_team_new (void)
{
  SwfTeam *team = g_new0 (SwfTeam, 1);

  g_mutex_init (&team->lock);
  g_cond_init (&team->finished);
  team->n_threads = 1;
  atomic_store (&team->references, 1);
  return team;
}

void
swf_team_free (SwfTeam *team)
{
  swf_memory_clear (&team->scratch);
  unref (team);
}

void
swf_team_set_threads (SwfTeam *team, int n_threads)
{
  team->n_threads = n_threads ? MIN (n_threads, count_processors ()) : count_processors ();
}

int
swf_team_threads (const SwfTeam *team)
{
  return team->n_threads;
}

void
swf_team_expect_runs (SwfTeam *team, gboolean expect)
{
  atomic_store (&team->expects_runs, expect);
}

gboolean
swf_team_run (SwfTeam *team, const SwfBands *bands, GError **error)
{
  int most_bands = bands->height / MAX (MIN_BAND_ROWS, MAX (bands->overhead, bands->granularity));

  team->n_seats = CLAMP (most_bands, 1, team->n_threads);
  team->bands = *bands;
  team->bands.scratch_size = swf_round_up (MAX (bands->scratch_size, 1), SWF_ALIGN);
  if (!swf_memory_reserve (&team->scratch, team->bands.scratch_size * team->n_seats, error))
    return FALSE;

  if (team->n_seats == 1) {
    bands->func (bands->data, (SwfBand){ 0, bands->height }, team->scratch.data);
    return TRUE;
  }

  int n_guests = team->n_seats - 1;

  atomic_store (&team->next_row, 0);
  atomic_store (&team->finished_seats, 0);
  atomic_store (&team->open_seats, n_guests);
  invite (team, n_guests);
  work (team, 0);
  wait_for_guests (team, n_guests - atomic_exchange (&team->open_seats, 0));
  return TRUE;
}
