#pragma once

#include <nuboltz/diagnostics/diagnostic.hpp>
#include <nuboltz/media/medium.hpp>

namespace nuboltz {

/// What a diagnostic of the library is made from. All of it outlives the diagnostic.
struct Watched {
  Simulation& simulation;
  Medium& medium;
  const MatterSettings& settings;
};

/// The books of matter and radiation together, for -matter coupled; else null.
std::unique_ptr<Diagnostic> make_coupled_books(const Watched& watched);

/// The centre, the shock, the bounce and the books, for -matter dynamic; else null.
std::unique_ptr<Diagnostic> make_collapse_diagnostic(const Watched& watched);

/// The signal, the infall, the gain region and the radii, for matter that is spherically
/// symmetric or moves about a centre; else null.
std::unique_ptr<Diagnostic> make_star_diagnostic(const Watched& watched);

/// The shock's shape, turbulence, angular momentum and gravitational waves, for dynamic matter in
/// 2D and 3D; else null.
std::unique_ptr<Diagnostic> make_flow_diagnostic(const Watched& watched);

/// The end of dynamic matter in a black hole; else null.
std::unique_ptr<Diagnostic> make_black_hole_diagnostic(const Watched& watched);

/// The volume in which the lepton excess has a crossing, if there are anti_nu_e; else null.
std::unique_ptr<Diagnostic> make_flavour_diagnostic(const Watched& watched);

/// All registered diagnostics of a run, as one.
class Diagnostics final : public Diagnostic {
 public:
  explicit Diagnostics(const Watched& watched);

  void after_step() override;
  Values columns() override;
  std::vector<std::pair<std::string, Values>> summary() override;

  /// The events of the last step.
  [[nodiscard]] std::vector<std::string> events() const;
  [[nodiscard]] bool wants_row() const override;
  [[nodiscard]] double end_time() const override;
  [[nodiscard]] std::string progress_text() const override;
  std::string closing_text() override;
  void archive(RunArchive& archive) override;

 private:
  std::vector<std::pair<std::string, std::unique_ptr<Diagnostic>>> all_;
};

}  // namespace nuboltz
