/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "simd/cpu.h"

#include <stdatomic.h>
#include <string.h>

static const char *const names[SWF_N_CPUS] = { "portable", "neon", "sse4.1", "avx2", "avx512" };
static atomic_int chosen = SWF_N_CPUS;

/* The features asked for here are those that meson.build turns on for each set. */
static gboolean
machine_has (SwfCpu cpu)
{
#if defined(__x86_64__) && !defined(SWF_WITHOUT_DISPATCH)
  if (cpu == SWF_CPU_SSE41)
    return __builtin_cpu_supports ("ssse3") && __builtin_cpu_supports ("sse4.1");
  if (cpu == SWF_CPU_AVX2)
    return __builtin_cpu_supports ("avx2") && __builtin_cpu_supports ("fma");
  if (cpu == SWF_CPU_AVX512)
    return __builtin_cpu_supports ("avx512bw") && __builtin_cpu_supports ("avx512dq") &&
        __builtin_cpu_supports ("avx512vl") && __builtin_cpu_supports ("avx512vbmi") &&
        __builtin_cpu_supports ("avx512vnni");
#elif defined(__aarch64__) && !defined(SWF_WITHOUT_DISPATCH)
  if (cpu == SWF_CPU_NEON)
    return TRUE;
#endif
  return cpu == SWF_CPU_PORTABLE;
}

static SwfCpu
cap_from_environment (void)
{
  const char *name = g_getenv ("SWF_CPU");

  if (name && *name) {
    for (SwfCpu cpu = 0; cpu < SWF_N_CPUS; cpu++)
      if (g_ascii_strcasecmp (name, names[cpu]) == 0)
        return cpu;
    g_warning ("SWF_CPU=%s is ignored; use portable, sse4.1, avx2, avx512 or neon", name);
  }
  return SWF_N_CPUS - 1;
}

SwfCpu
swf_cpu (void)
{
  SwfCpu cpu = atomic_load_explicit (&chosen, memory_order_relaxed);

  if (G_UNLIKELY (cpu == SWF_N_CPUS)) {
    cpu = cap_from_environment ();
    while (!swf_cpu_force (cpu))
      cpu--;
  }
  return cpu;
}

const char *
swf_cpu_name (SwfCpu cpu)
{
  return names[cpu];
}

gboolean
swf_cpu_force (SwfCpu cpu)
{
  if (!machine_has (cpu))
    return FALSE;
  atomic_store (&chosen, cpu);
  return TRUE;
}
