#include <sched.h>

#include <algorithm>
#include <atomic>
#include <cfenv>
#include <mutex>
#include <nuboltz/support/threads.hpp>
#include <thread>
#include <vector>

namespace nuboltz {
namespace {

/// A call that one thread wants of the main one.
struct Request {
  const std::function<void()>& call;
  std::exception_ptr failure{};
  std::atomic<bool> is_done = false;
};

/// The threads of one share_tasks().
struct Team {
  explicit Team(Index threads) : requests(threads) {}

  std::vector<std::atomic<Request*>> requests;  ///< Per thread.
  std::atomic<Index> last_thread = 0;
  std::atomic<Index> next_task = 0;
  std::atomic<Index> finished_tasks = 0;
  std::mutex failure_lock;
  std::exception_ptr failure;
  Index failed_task = 0;
};

thread_local Team* own_team = nullptr;
thread_local Index own_thread = 0;

void take_tasks(Team& team, Index tasks, const std::function<void(Index, Index)>& work) {
  for (Index task = team.next_task++; task < tasks; task = team.next_task++) {
    try {
      work(task, own_thread);
    } catch (...) {
      const std::lock_guard lock(team.failure_lock);
      if (!team.failure || task < team.failed_task) {
        team.failure = std::current_exception();
        team.failed_task = task;
      }
    }
    ++team.finished_tasks;
    serve_other_threads();
  }
}

}  // namespace

void share_tasks(Index threads, Index tasks, const std::function<void(Index, Index)>& work) {
  if (threads == 1 || tasks <= 1 || own_team != nullptr) {
    for (Index task = 0; task < tasks; ++task) {
      work(task, own_thread);
    }
    return;
  }
  Team team(threads);
  const std::thread::id main = std::this_thread::get_id();
  std::fenv_t main_mode;  // It says whether denormal numbers are flushed.
  std::fegetenv(&main_mode);
#pragma omp parallel num_threads(threads)
  {
    own_team = &team;
    if (std::this_thread::get_id() == main) {
      take_tasks(team, tasks, work);
      while (team.finished_tasks < tasks) {
        serve_other_threads();
        std::this_thread::yield();
      }
    } else {
      std::fenv_t own_mode;
      std::fegetenv(&own_mode);
      std::fesetenv(&main_mode);
      own_thread = ++team.last_thread;
      take_tasks(team, tasks, work);
      own_thread = 0;
      std::fesetenv(&own_mode);
    }
    own_team = nullptr;
  }
  if (team.failure) {
    std::rethrow_exception(team.failure);
  }
}

void share_entries(Index threads, Index entries, const std::function<void(Index, Index)>& work) {
  constexpr Index tasks_per_thread = 16;
  const Index tasks = std::min(entries, tasks_per_thread * threads);
  share_tasks(threads, tasks, [&](Index task, Index thread) {
    for (Index entry = entries * task / tasks; entry < entries * (task + 1) / tasks; ++entry) {
      work(entry, thread);
    }
  });
}

bool is_main_thread() { return own_thread == 0; }

void on_main_thread(const std::function<void()>& call) {
  if (is_main_thread()) {
    call();
    return;
  }
  Request request{call};
  own_team->requests[own_thread] = &request;
  while (!request.is_done) {
    std::this_thread::yield();
  }
  if (request.failure) {
    std::rethrow_exception(request.failure);
  }
}

void serve_other_threads() {
  if (own_team == nullptr || !is_main_thread()) {
    return;
  }
  for (std::atomic<Request*>& waiting : own_team->requests) {
    if (waiting != nullptr) {
      Request& request = *waiting.exchange(nullptr);
      try {
        request.call();
      } catch (...) {
        request.failure = std::current_exception();
      }
      request.is_done = true;
    }
  }
}

bool has_threads() {
#ifdef _OPENMP
  return true;
#else
  return false;
#endif
}

Index available_cores() {
#ifdef CPU_COUNT
  if (cpu_set_t cores; sched_getaffinity(0, sizeof(cores), &cores) == 0) {
    return CPU_COUNT(&cores);
  }
#endif
  return std::thread::hardware_concurrency();
}

}  // namespace nuboltz
