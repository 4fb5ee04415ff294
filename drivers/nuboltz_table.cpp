#include <nuboltz/petsc/check.hpp>
#include <nuboltz/petsc/program.hpp>
#include <nuboltz/tabulation/make_table.hpp>

namespace {

constexpr const char* usage =
    R"(nuboltz-table writes the equation of state and the built-in rates in the formats of other codes.

  nuboltz-table -make eos -output eos.h5
  mpiexec -n 2 nuboltz-table -make opacity -eos_table SFHo.h5 -energy_bins 18 -output rates.h5

Exit codes: 0 done, 1 the work failed, 2 bad input.
)";

void run(nuboltz::Options& options, const std::function<void()>& reject_unused) {
  const nuboltz::TableSettings settings = nuboltz::read_table_settings(options);
  reject_unused();
  nuboltz::make_table(PETSC_COMM_WORLD, settings);
}

}  // namespace

int main(int argc, char** argv) {
  return nuboltz::run_program(argc, argv,
                              {"nuboltz-table", usage, nuboltz::declare_table_options, run});
}
