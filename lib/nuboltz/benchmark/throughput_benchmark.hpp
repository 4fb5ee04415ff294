#pragma once

namespace nuboltz {

// Each times whole steps on all ranks, for at least so many seconds per entry, and prints a table
// in Markdown.

/// Streaming and collisions with given opacities, in 3D and in a sphere, beside the memory's speed.
void benchmark_throughput(double seconds);

/// The same at ten times the cells, the directions and the groups.
void benchmark_scaling(double seconds);

}  // namespace nuboltz
