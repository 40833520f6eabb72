/* Which instruction set runs, and how code finds the build of a table that was made for it.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

/* In rising order of speed, so that SWF_CPU can cap the choice. */
typedef enum {
  SWF_CPU_PORTABLE,
  SWF_CPU_NEON,
  SWF_CPU_SSE41,
  SWF_CPU_AVX2,
  SWF_CPU_AVX512,
  SWF_N_CPUS
} SwfCpu;

/* The best instruction set that this machine has and SWF_CPU allows. */
SwfCpu swf_cpu (void);
const char *swf_cpu_name (SwfCpu cpu);
/* For tests and benchmarks, between frames. Returns FALSE if this machine lacks `cpu`. */
gboolean swf_cpu_force (SwfCpu cpu);

/* A *_tmpl.c file is compiled once for each instruction set, and names its table
 * SWF_CPU_SYMBOL (name). Its header says SWF_DECLARE_PER_CPU (Type, name), after which
 * name () returns the table for swf_cpu (). */
#define SWF_CPU_SYMBOL(name) G_PASTE (name##_, SWF_CPU_SUFFIX)

#if defined(__x86_64__) && !defined(SWF_WITHOUT_DISPATCH)
/* meson.build says when AVX-512 is left out. */
#ifdef SWF_WITHOUT_AVX512
#define SWF_AVX512_SYMBOL(name) name##_avx2
#else
#define SWF_AVX512_SYMBOL(name) name##_avx512
#endif
#define SWF_DECLARE_PER_CPU(Type, name) \
  extern const Type name##_portable, name##_sse41, name##_avx2, name##_avx512; \
  static inline const Type *name (void) \
  { \
    SwfCpu cpu = swf_cpu (); \
    return cpu == SWF_CPU_AVX512 ? &SWF_AVX512_SYMBOL (name) \
        : cpu == SWF_CPU_AVX2    ? &name##_avx2 \
        : cpu == SWF_CPU_SSE41   ? &name##_sse41 \
                                 : &name##_portable; \
  }
#elif defined(__aarch64__) && !defined(SWF_WITHOUT_DISPATCH)
#define SWF_DECLARE_PER_CPU(Type, name) \
  extern const Type name##_portable, name##_neon; \
  static inline const Type *name (void) \
  { \
    return swf_cpu () == SWF_CPU_NEON ? &name##_neon : &name##_portable; \
  }
#else
#define SWF_DECLARE_PER_CPU(Type, name) \
  extern const Type name##_portable; \
  static inline const Type *name (void) \
  { \
    return &name##_portable; \
  }
#endif

G_END_DECLS
