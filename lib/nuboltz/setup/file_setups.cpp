#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/setup/file_setups.hpp>
#include <nuboltz/setup/matter_input.hpp>
#include <nuboltz/setup/resampled_energy.hpp>
#include <nuboltz/setup/star.hpp>
#include <nuboltz/snapshot/state_doubts.hpp>
#include <nuboltz/snapshot/state_reader.hpp>
#include <nuboltz/stars/profile.hpp>

namespace nuboltz {
namespace {

class StateFileSetup : public Setup, public MatterInput {
 public:
  StateFileSetup(const std::string& path, const Units& units)
      : file_(path, units), warnings_(doubts_about(file_, units)) {
    std::ranges::copy(file_.remarks().warnings, std::back_inserter(warnings_));
  }

  void respond_by(const Eos& eos) override { eos_ = &eos; }
  [[nodiscard]] std::string description() const override {
    return "state file " + file_.reader().path();
  }
  [[nodiscard]] std::string input_file() const override { return file_.reader().path(); }
  [[nodiscard]] Layout layout() const override { return {file_.grid()}; }
  [[nodiscard]] Background background(const PhaseSpace& space) const override {
    if (space.mesh.is_one_box()) {  // One block tells nothing of the whole's energy.
      is_on_blocks_ = true;
      resampling_note_ =
          "on the blocks the matter keeps its baryons, electrons and mean temperature";
      return StateReader(file_, space).background();
    }
    Background background;
    StateReader::EnergyAudit audit{eos_};
    failing_together(space.mesh.comm(),
                     [&] { background = StateReader(file_, space).background(&audit); });
    resampling_note_ = settle_resampled_energy(space, audit, background);
    return background;
  }
  bool set_initial_f(const PhaseSpace& space, double* f) const override {
    if (!file_.has(f_dataset)) {
      return false;
    }
    StateReader(file_, space).read_f(f);
    return true;
  }
  bool set_initial_moments(const PhaseSpace& space, double* moments) const override {
    if (!file_.has(moments_dataset)) {
      return false;
    }
    StateReader(file_, space).read_moments(moments);
    return true;
  }
  [[nodiscard]] std::vector<std::string> notes(const PhaseSpace& /*space*/) const override {
    std::vector<std::string> notes = file_.remarks().notes;
    if (!resampling_note_.empty()) {
      notes.push_back(resampling_note_);
    }
    return notes;
  }
  [[nodiscard]] std::vector<std::string> warnings() const override {
    std::vector<std::string> warnings = warnings_;
    if (is_on_blocks_ && eos_ != nullptr) {
      warnings.emplace_back(
          "blocks that are coarser than the file keep the matter's mean temperature, but not its "
          "energy; nothing checks by how much that changes");
    }
    return warnings;
  }

 private:
  mutable bool is_on_blocks_ = false;
  StateFile file_;
  std::vector<std::string> warnings_;
  const Eos* eos_ = nullptr;             ///< That of matter that responds.
  mutable std::string resampling_note_;  ///< Of the last background().
};

/// Its profile is read from a file, or made once there is an EOS.
class ProfileSetup : public Setup, public MatterInput {
 public:
  ProfileSetup(const std::string& path, const Settings& settings)
      : description_("profile " + path),
        units_(settings.units),
        chooses_edge_(settings.mesh.upper.empty()),
        profile_(std::in_place, path, units_) {
    if (settings.interactions.is_on && !settings.interactions.processes) {
      profile_->require_matter_for_rates();
    }
  }
  ProfileSetup(std::string description, StarMaker make_star, const Units& units)
      : description_(std::move(description)), units_(units), make_star_(make_star) {}

  [[nodiscard]] bool needs_eos() const override { return !profile_; }
  void prepare(const Eos& eos) override {
    if (!profile_) {
      profile_.emplace(description_, make_star_(eos), units_);
    }
  }
  [[nodiscard]] std::optional<StellarModel> star() const override { return profile_->star(); }
  bool take_metric_from_matter(const Eos& eos) override {
    const ProfileMetric metric = metric_of(profile_->star(), eos);
    description_ += text(", with the metric of its ", rounded_text(metric.mass, 4), " Msun");
    profile_->set_metric(metric.isotropic_radii, metric.frames);
    return true;
  }

  [[nodiscard]] std::string description() const override { return description_; }
  [[nodiscard]] Layout layout() const override {
    Layout layout;
    layout.coordinates = Coordinates::spherical;
    layout.faces = {chooses_edge_ ? profile_->core_faces() : profile_->faces()};
    return layout;
  }
  [[nodiscard]] Background background(const PhaseSpace& space) const override {
    return profile_->background(space.mesh);
  }
  [[nodiscard]] std::vector<std::string> notes(const PhaseSpace& space) const override {
    std::vector<std::string> notes = profile_->notes(space.mesh.geometry());
    if (chooses_edge_) {
      notes.push_back(profile_->edge_note(space.mesh.geometry().faces(0).back()));
      std::erase(notes, "");
    }
    return notes;
  }
  [[nodiscard]] std::vector<std::string> warnings() const override { return profile_->warnings(); }

 private:
  std::string description_;
  Units units_;
  bool chooses_edge_ = false;  ///< Whether the file, and no option, says where the mesh ends.
  StarMaker make_star_ = nullptr;
  std::optional<Profile> profile_;
};

}  // namespace

std::unique_ptr<Setup> state_file_setup(const std::string& path, const Units& units) {
  return std::make_unique<StateFileSetup>(path, units);
}

std::unique_ptr<Setup> star_setup(const std::string& description, StarMaker make_star,
                                  const Units& units) {
  return std::make_unique<ProfileSetup>(description, make_star, units);
}

std::unique_ptr<Setup> profile_setup(const std::string& path, const Settings& settings) {
  return std::make_unique<ProfileSetup>(path, settings);
}

}  // namespace nuboltz
