#pragma once

#include <functional>
#include <nuboltz/simulation/simulation.hpp>
#include <nuboltz/support/named_numbers.hpp>

namespace nuboltz {

class RunArchive;

/// Watches a run of the program, and adds to its output. It never changes the run. Times are in the
/// run's unit. Every rank makes each call, so a diagnostic may communicate; all ranks must get the
/// same results.
class Diagnostic {
 public:
  using Values = std::vector<std::pair<std::string, double>>;

  virtual ~Diagnostic() = default;

  /// Is called after every step.
  virtual void after_step() {}

  /// Its columns of history.csv. Every row needs the same names.
  virtual Values columns() { return {}; }

  /// Its objects of summary.json, by name.
  virtual std::vector<std::pair<std::string, Values>> summary() { return {}; }

  /// The name of what has happened in the last step, such as "bounce", or nothing. The run then
  /// writes a row, and a snapshot of that name.
  [[nodiscard]] virtual std::string event() const { return ""; }

  /// The numbers that it remembers between steps. A restart brings them back, and so does the
  /// balancing of ranks, which makes every diagnostic anew.
  virtual NamedNumbers state() { return {}; }

  // The library's own diagnostics also have these.

  /// Whether so much has happened since the last columns() that the history needs a row.
  [[nodiscard]] virtual bool wants_row() const { return false; }
  [[nodiscard]] virtual double end_time() const { return Range::unbounded; }
  [[nodiscard]] virtual std::string progress_text() const { return ""; }
  virtual std::string closing_text() { return ""; }
  virtual void archive(RunArchive& /*archive*/) {}
};

/// Makes a diagnostic of a simulation, which outlives it; or null, if it has nothing to say of that
/// one.
using DiagnosticFactory = std::function<std::unique_ptr<Diagnostic>(Simulation&)>;

/// Adds a diagnostic to every run of run_nuboltz(). Throws Error unless the name is new, and of
/// a-z, 0-9 and _.
void register_diagnostic(const std::string& name, DiagnosticFactory factory);

}  // namespace nuboltz
