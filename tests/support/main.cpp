#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN
#include <doctest/doctest.h>

#ifdef BAYESJD_THREAD_SANITIZER
// A TBB thread that outlives `main` frees the library's data, under locks that cannot be seen.
extern "C" const char* __tsan_default_suppressions() {
  return "called_from_lib:libtbb.so.12";
}
#endif
