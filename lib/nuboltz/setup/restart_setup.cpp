#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/setup/energy_range.hpp>
#include <nuboltz/setup/restart_setup.hpp>
#include <nuboltz/snapshot/run_archive.hpp>

namespace nuboltz {
namespace {

std::vector<double> archived(const hdf5::Reader& file, const std::string& name, Index values,
                             const Range& range) {
  file.require_shape(RunArchive::group + name, {values}, "value");
  return file.read(RunArchive::group + name, range);
}

}  // namespace

void require_restartable(const hdf5::Reader& file) {
  require_known_version(file);
  const char* field = file.has(moments_dataset) ? moments_dataset : f_dataset;
  if (!file.has(field) && file.text_attribute("/", "program_version")) {
    throw InputError("-restart: ", file.path(),
                     " holds no f; take final.h5, or the snapshot of a run that was stopped");
  }
  if (!file.has(text(RunArchive::group, "steps"))) {
    throw InputError("-restart: ", file.path(),
                     " is no snapshot of a run that can go on; -initial_file starts from it");
  }
  // An input may leave these to their defaults, but a snapshot without them has been damaged.
  std::vector<std::string> needed{field, "/spacetime/lapse", conformal_dataset, shift_dataset,
                                  velocity_dataset};
  needed.insert(needed.end(), bin_face_datasets.begin(), bin_face_datasets.end());
  if (archived(file, "uses_eos", 1, unit_interval)[0] != 0) {
    needed.insert(needed.end(),
                  {density_dataset, temperature_dataset, "/matter/electron_fraction"});
  }
  for (const std::string& dataset : needed) {
    if (!file.has(dataset)) {
      throw InputError("-restart: ", file.place(dataset), " is missing");
    }
  }
}

void archive_distortions(RunArchive& archive, std::vector<Frame>& frames) {
  archive.per_cell("distortion", frames, [](Frame& frame) {
    auto& [stretch, shear] = frame.distortion;
    return NamedNumbers{{"11", "1", stretch.data()},
                        {"22_over_33", "1", &stretch[1]},
                        {"12", "1", shear.data()},
                        {"13", "1", &shear[1]},
                        {"23", "1", &shear[2]}};
  });
}

RestartSetup::RestartSetup(const std::string& path, const Units& units,
                           std::shared_ptr<const Setup> problem, const MomentumSettings& momentum)
    : file_(path, units), energy_faces_(file_.grid().bin_faces[0]), problem_(std::move(problem)) {
  require_restartable(file());
  if (!momentum.energy_max || energy_faces_.empty()) {
    return;
  }
  const Index bins = cell_count(energy_faces_);
  const double top = *momentum.energy_max;
  if (top == energy_faces_.back() && momentum.bins[0].value_or(bins) == bins) {
    return;
  }
  if (top <= energy_faces_.back() || momentum.bins[0].value_or(bins + 1) <= bins) {
    throw InputError(
        "-energy_max, -energy_bins: a restart keeps its ", bins, " bins up to ",
        energy_faces_.back(),
        " MeV, and can only add more above them; -initial_file starts a new run from the snapshot");
  }
  for (const std::string& fixed :
       {std::string(opacity_datasets[0]), text(RunArchive::group, "inflow")}) {
    if (file().has(fixed)) {
      throw InputError("-energy_max: ", file().place(fixed), " has no values for more bins");
    }
  }
  energy_faces_ = extended_energy_faces(energy_faces_, top, momentum.bins[0]);
}

Index RestartSetup::step() const {
  return static_cast<Index>(archived(file(), "steps", 1, {0, 9e15})[0]);
}

History::Mark RestartSetup::history_mark() const {
  const std::vector<double> mark = archived(file(), "history", 2, non_negative);
  return {mark[0], mark[1]};
}

Settings RestartSetup::adapted(Settings settings) const {
  if (settings.transport.has_moments != file_.has(moments_dataset)) {
    throw InputError("-transport: the run of ", file().path(), " had ",
                     settings.transport.has_moments ? "boltzmann" : "m1",
                     ", which a restart keeps; -initial_file starts a new run from the snapshot");
  }
  settings.mesh = {.ranks = settings.mesh.ranks, .threads = settings.mesh.threads};
  settings.momentum = {};
  settings.matter.is_continued = true;
  settings.matter.is_completed = archived(file(), "uses_eos", 1, unit_interval)[0] != 0;
  return settings;
}

Layout RestartSetup::layout() const {
  Layout layout{file_.grid()};
  layout.bin_faces[0] = energy_faces_;
  const std::vector<double> boundaries =
      archived(file(), "boundaries", 2 * std::ssize(layout.faces),
               {0, static_cast<double>(Boundary::regular)});
  for (std::size_t face = 0; face < boundaries.size(); ++face) {
    layout.boundaries[face / 2][face % 2] =
        static_cast<Boundary>(static_cast<int>(boundaries[face]));
  }
  return layout;
}

Background RestartSetup::background(const PhaseSpace& space) const {
  Background background;
  failing_together(space.mesh.comm(), [&] { background = StateReader(file_, space).background(); });
  if (RunArchive archive(space.mesh, file()); archive.has("distortion", false)) {
    if (!file_.has(metric_dataset)) {
      throw InputError("-restart: ", file().place(metric_dataset), " is missing");
    }
    archive_distortions(archive, background.frames);
  }
  return background;
}

bool RestartSetup::set_initial_f(const PhaseSpace& space, double* f) const {
  StateReader(file_, space).read_f(f, false);
  return true;
}

void RestartSetup::set_conserved_moments(const PhaseSpace& space, double* conserved) const {
  std::vector<double> values(space.own_size());
  RunArchive(space.mesh, file()).per_bin(conserved_moments_entry, space.momentum, values);
  std::ranges::copy(values, conserved);
}

std::vector<HeldBin> RestartSetup::held_bins(const PhaseSpace& space) const {
  return problem_ ? problem_->held_bins(space) : std::vector<HeldBin>();
}

std::vector<std::string> RestartSetup::notes(const PhaseSpace& /*space*/) const {
  const Faces& stored = file_.grid().bin_faces[0];
  if (!adds_bins()) {
    return {};
  }
  return {text("the ", energy_faces_.size() - stored.size(), " energy bins above ", stored.back(),
               " MeV are new, and start empty")};
}

std::optional<double> RestartSetup::duration() const {
  return archived(file(), "default_duration", 1, non_negative)[0];
}

std::vector<Comparison> RestartSetup::compare(const Snapshot& result) const {
  return problem_ ? problem_->compare(result) : std::vector<Comparison>();
}

}  // namespace nuboltz
