#include <nuboltz/diagnostics/diagnostics.hpp>
#include <nuboltz/fluid/black_hole.hpp>
#include <nuboltz/media/dynamic_matter.hpp>

namespace nuboltz {
namespace {

/// Ends a collapse once a black hole forms.
class BlackHoleDiagnostic final : public Diagnostic {
 public:
  BlackHoleDiagnostic(const Evolution& evolution, const Fluid& fluid)
      : evolution_(evolution), fluid_(fluid) {}

  void after_step() override {
    if (forms_black_hole(fluid_)) {
      time_ = evolution_.time();
    }
  }

  [[nodiscard]] std::string event() const override { return has_formed() ? "black_hole" : ""; }
  [[nodiscard]] double end_time() const override { return time_; }

  std::vector<std::pair<std::string, Values>> summary() override {
    if (!has_formed()) {
      return {};
    }
    const StarMasses masses = star_masses(fluid_);
    const double km = evolution_.space().units.km();
    return {{"black_hole",
             {{"time", time_},
              {"mass", masses.gravitational},
              {"baryon_mass", masses.baryonic},
              {"central_lapse", fluid_.state().metric.lapse[0]},
              {"central_density", fluid_.cells()[0].density},
              {"horizon_radius", apparent_horizon(fluid_).value_or(0) / km}}}};
  }

  std::string closing_text() override {
    if (!has_formed()) {
      return "";
    }
    const StarMasses masses = star_masses(fluid_);
    return text("\nA black hole forms at ", rounded_text(time_, 6), " ",
                evolution_.space().units.time_name, ", from a star of ",
                rounded_text(masses.gravitational, 3), " Msun (", rounded_text(masses.baryonic, 3),
                " in baryons): the central lapse has fallen to ",
                rounded_text(fluid_.state().metric.lapse[0], 2),
                apparent_horizon(fluid_) ? ", and there is an apparent horizon" : "");
  }

  void archive(RunArchive& archive) override {
    if (archive.has("matter/black_hole_time", has_formed())) {
      archive.whole("matter/black_hole_time", evolution_.space().units.time_name, time_);
    }
  }

 private:
  [[nodiscard]] bool has_formed() const { return time_ < Range::unbounded; }

  const Evolution& evolution_;
  const Fluid& fluid_;
  double time_ = Range::unbounded;
};

}  // namespace

std::unique_ptr<Diagnostic> make_black_hole_diagnostic(const Watched& watched) {
  const auto* matter = dynamic_cast<const DynamicMatter*>(&watched.medium);
  return matter != nullptr ? std::make_unique<BlackHoleDiagnostic>(evolution_of(watched.simulation),
                                                                   matter->fluid())
                           : nullptr;
}

}  // namespace nuboltz
