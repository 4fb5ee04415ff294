#include <nuboltz/diagnostics/diagnostics.hpp>
#include <nuboltz/media/moving_matter.hpp>

namespace nuboltz {
namespace {

/// Ends a collapse once a black hole forms.
class BlackHoleDiagnostic final : public Diagnostic {
 public:
  BlackHoleDiagnostic(const Evolution& evolution, const MovingMatter& matter)
      : evolution_(evolution), matter_(matter) {}

  void after_step() override {
    if (matter_.forms_black_hole()) {
      time_ = evolution_.time();
    }
  }

  [[nodiscard]] std::string event() const override { return has_formed() ? "black_hole" : ""; }
  [[nodiscard]] double end_time() const override { return time_; }

  std::vector<std::pair<std::string, Values>> summary() override {
    if (!has_formed()) {
      return {};
    }
    const auto [masses, horizon] = matter_.hole();
    const double km = evolution_.space().units.km();
    return {{"black_hole",
             {{"time", time_},
              {"mass", masses.gravitational},
              {"baryon_mass", masses.baryonic},
              {"central_lapse", matter_.centre().lapse},
              {"central_density", matter_.centre().density},
              {"horizon_radius", horizon.value_or(0) / km}}}};
  }

  std::string closing_text() override {
    if (!has_formed()) {
      return "";
    }
    const auto [masses, horizon] = matter_.hole();
    return text("\nA black hole forms at ", rounded_text(time_, 6), " ",
                evolution_.space().units.time_name, ", from a star of ",
                rounded_text(masses.gravitational, 3), " Msun (", rounded_text(masses.baryonic, 3),
                " in baryons): the central lapse has fallen to ",
                rounded_text(matter_.centre().lapse, 2),
                horizon ? ", and there is an apparent horizon" : "");
  }

  void archive(RunArchive& archive) override {
    if (archive.has("matter/black_hole_time", has_formed())) {
      archive.whole("matter/black_hole_time", evolution_.space().units.time_name, time_);
    }
  }

 private:
  [[nodiscard]] bool has_formed() const { return time_ < Range::unbounded; }

  const Evolution& evolution_;
  const MovingMatter& matter_;
  double time_ = Range::unbounded;
};

}  // namespace

std::unique_ptr<Diagnostic> make_black_hole_diagnostic(const Watched& watched) {
  const auto* matter = dynamic_cast<const MovingMatter*>(&watched.medium);
  return matter != nullptr
             ? std::make_unique<BlackHoleDiagnostic>(evolution_of(watched.simulation), *matter)
             : nullptr;
}

}  // namespace nuboltz
