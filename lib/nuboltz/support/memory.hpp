#pragma once

namespace nuboltz {

/// The bytes that all processes on this machine may use together: its memory, or the limit of the
/// container if that is lower.
double machine_memory();

/// The bytes that this process may use: machine_memory(), or its own limit if that is lower.
double process_memory();

/// The bytes that this process has in use, once it has returned what it has freed; 0 if unknown.
double resident_memory();

/// Hands back to the system what the allocator has kept of freed arrays.
void release_free_memory();

}  // namespace nuboltz
