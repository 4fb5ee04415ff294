#include <nuboltz/io/profile.hpp>
#include <nuboltz/io/state_reader.hpp>
#include <nuboltz/simulation/file_setups.hpp>

namespace nuboltz {
namespace {

class StateFileSetup : public Setup {
 public:
  StateFileSetup(const std::string& path, const Units& units) : file_(path, units) {}

  [[nodiscard]] std::string description() const override {
    return "state file " + file_.reader().path();
  }
  [[nodiscard]] Layout layout() const override { return {file_.grid()}; }
  [[nodiscard]] Background background(const PhaseSpace& space) const override {
    return StateReader(file_, space).background();
  }
  bool set_initial_f(const PhaseSpace& space, double* f) const override {
    if (!file_.reader().has(f_dataset)) {
      return false;
    }
    StateReader(file_, space).read_f(f);
    return true;
  }
  [[nodiscard]] std::vector<std::string> notes(const PhaseSpace& /*space*/) const override {
    return file_.notes();
  }

 private:
  StateFile file_;
};

class ProfileSetup : public Setup {
 public:
  ProfileSetup(const std::string& path, const Units& units) : path_(path), profile_(path, units) {}

  [[nodiscard]] std::string description() const override { return "profile " + path_; }
  [[nodiscard]] Layout layout() const override {
    Layout layout;
    layout.coordinates = Coordinates::spherical;
    layout.faces = {profile_.faces()};
    return layout;
  }
  [[nodiscard]] Background background(const PhaseSpace& space) const override {
    return profile_.background(space.mesh);
  }
  [[nodiscard]] std::vector<std::string> notes(const PhaseSpace& space) const override {
    return profile_.notes(space.mesh.geometry());
  }

 private:
  std::string path_;
  Profile profile_;
};

}  // namespace

std::unique_ptr<Setup> state_file_setup(const std::string& path, const Units& units) {
  return std::make_unique<StateFileSetup>(path, units);
}

std::unique_ptr<Setup> profile_setup(const std::string& path, const Units& units) {
  return std::make_unique<ProfileSetup>(path, units);
}

}  // namespace nuboltz
