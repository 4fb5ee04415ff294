#pragma once

#include <functional>
#include <nuboltz/support/types.hpp>

// Threads within a rank, by OpenMP. The main thread is the one that calls the library. Only it may
// call PETSc and MPI, so MPI_THREAD_FUNNELED suffices.

namespace nuboltz {

/// Calls work(task, thread) for each task, on up to so many threads. Thread 0 is the main one.
/// Which thread gets a task is left to chance, so sums belong to the task, and only scratch to the
/// thread. If tasks throw, the exception is that of the first.
void share_tasks(Index threads, Index tasks,
                 const std::function<void(Index task, Index thread)>& work);

/// The same for entries that add to no sum. It chooses the tasks itself.
void share_entries(Index threads, Index entries,
                   const std::function<void(Index entry, Index thread)>& work);

[[nodiscard]] bool is_main_thread();

/// Has the main thread make the call, and waits for it.
void on_main_thread(const std::function<void()>& call);

/// On the main thread, makes the calls for which others wait. Long tasks call it now and then.
void serve_other_threads();

/// Whether the library was built with OpenMP.
[[nodiscard]] bool has_threads();

/// The cores on which this process may run; 0 if that is unknown.
[[nodiscard]] Index available_cores();

}  // namespace nuboltz
