#include <nuboltz/fluid/iron_core.hpp>
#include <nuboltz/problems/problem.hpp>
#include <nuboltz/simulation/file_setups.hpp>

namespace nuboltz {

std::unique_ptr<Setup> iron_core_setup(ProblemOptions& options) {
  return star_setup("built-in iron core", iron_core, options.units());
}

}  // namespace nuboltz
