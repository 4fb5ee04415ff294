#pragma once

#include <functional>

// All are collective, and take at least so many seconds.

namespace nuboltz {

/// The shortest of at least five timings, on the slowest rank. Whatever else runs only adds time.
double shortest_time(double seconds, const std::function<void()>& work);

/// STREAM's triad, on all ranks together [bytes/s].
double triad_speed(double seconds);

/// Independent multiply-adds on vectors of four doubles, on all ranks together [operations/s].
double arithmetic_speed(double seconds);

}  // namespace nuboltz
