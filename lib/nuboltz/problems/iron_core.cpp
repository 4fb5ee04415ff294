#include <nuboltz/problems/problem.hpp>
#include <nuboltz/setup/file_setups.hpp>
#include <nuboltz/stars/iron_core.hpp>

namespace nuboltz {

std::unique_ptr<Setup> iron_core_setup(ProblemOptions& options) {
  return star_setup("built-in iron core", iron_core, options.units());
}

}  // namespace nuboltz
