#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <nuboltz/support/memory.hpp>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace nuboltz {

double machine_memory() {
  double bytes =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  for (const char* path :
       {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
    double limit = 0;
    if (std::ifstream(path) >> limit) {
      bytes = std::min(bytes, limit);
    }
  }
  return bytes;
}

double process_memory() {
  rlimit limit{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_AS, &limit);
  return std::min(machine_memory(), static_cast<double>(limit.rlim_cur));
}

void release_free_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

double resident_memory() {
  release_free_memory();
  double pages = 0;
  double resident = 0;
  std::ifstream("/proc/self/statm") >> pages >> resident;
  return resident * static_cast<double>(sysconf(_SC_PAGESIZE));
}

}  // namespace nuboltz
