#include <gtest/gtest.h>

#include <cmath>
#include <filesystem>
#include <fstream>
#include <helpers/verification.hpp>
#include <nuboltz/support/text.hpp>

namespace nuboltz::test {
namespace {

std::filesystem::path results_folder() {
  const char* folder = std::getenv("NUBOLTZ_VERIFY");
  return folder != nullptr ? folder : "";
}

void record(const std::string& quantity, double value, const char* relation, double limit,
            bool is_met) {
  const std::string row = text(quantity, "\t", rounded_text(value, 3), "\t", relation, limit, "\t",
                               is_met ? "ok" : "MISSED", "\n");
  std::cout << row;
  if (is_full_size()) {
    std::ofstream(results_folder() / "errors.tsv", std::ios::app) << row;
  }
  EXPECT_TRUE(is_met) << row;
}

}  // namespace

bool is_full_size() { return !results_folder().empty(); }

PaperRun::PaperRun(const std::string& name, const std::string& when_small,
                   const std::string& options, const std::string& variant)
    : FinishedRun(text(shipped_options(name), options, " ", is_full_size() ? "" : when_small)) {
  if (is_full_size()) {
    std::filesystem::copy_file(file("final.h5"), results_folder() / (name + variant + ".h5"),
                               std::filesystem::copy_options::overwrite_existing);
  }
}

void expect_below(const std::string& quantity, double value, double limit) {
  record(quantity, value, "< ", limit, std::abs(value) < limit);
}

void expect_above(const std::string& quantity, double value, double limit) {
  record(quantity, value, "> ", limit, value > limit && std::isfinite(value));
}

}  // namespace nuboltz::test
