// The instruction sets that Highway compiles our loops for. Include this before Highway.
#pragma once

// Only the targets that the tests cover are enabled: AVX-512, AVX2 with FMA, NEON and the baseline.
#ifndef HWY_DISABLED_TARGETS
#if defined(__x86_64__)
#define HWY_DISABLED_TARGETS ((HWY_AVX3 - 1) | HWY_SSE4 | HWY_SSSE3)
#else
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#endif
#endif
