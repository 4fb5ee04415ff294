#include <algorithm>
#include <nuboltz/files/plausibility.hpp>
#include <nuboltz/snapshot/state_doubts.hpp>

namespace nuboltz {
namespace {

using Rows = std::vector<std::vector<double>>;

/// Gives a row's excised cells the values of its last cell that is not. Returns whether it has one.
bool cover_excised(const StateFile& file, hdf5::Slab row, std::vector<double>& values) {
  row.first.resize(file.grid().faces.size());
  row.count.resize(row.first.size());
  const std::vector<double> mask = file.dataset(mask_dataset).read_unchecked(file.cell_axes(), row);
  const auto live = std::find(mask.rbegin(), mask.rend(), 0);
  const Index each = std::ssize(values) / std::ssize(mask);
  for (Index cell = 0; cell < std::ssize(mask) && live != mask.rend(); ++cell) {
    if (mask[cell] != 0) {
      std::copy_n(&values[(mask.rend() - live - 1) * each], each, &values[cell * each]);
    }
  }
  return live != mask.rend();
}

/// Rows of cells along axis 1, spread evenly over the other axes.
Rows sampled_rows(const StateFile& file, const std::string& dataset) {
  constexpr Index most_per_axis = 9;
  const ExpectedAxes axes =
      dataset == velocity_dataset ? file.cell_axes({3}, ", component") : file.cell_axes();
  hdf5::Slab row{hdf5::Shape(axes.mesh.size() + axes.trailing.size()), axes.mesh};
  row.count.insert(row.count.end(), axes.trailing.begin(), axes.trailing.end());
  std::vector<hdf5::Slab> slabs{row};
  for (std::size_t axis = 0; axis + 1 < axes.mesh.size(); ++axis) {
    const Index samples = std::min(axes.mesh[axis], most_per_axis);
    for (hdf5::Slab slab : std::exchange(slabs, {})) {
      for (Index sample = 0; sample < samples; ++sample) {
        slab.first[axis] = (2 * sample + 1) * axes.mesh[axis] / (2 * samples);
        slab.count[axis] = 1;
        slabs.push_back(slab);
      }
    }
  }
  Rows rows;
  for (const hdf5::Slab& slab : slabs) {
    std::vector<double> values = file.dataset(dataset).read_unchecked(axes, slab);
    if (!file.has(mask_dataset) || cover_excised(file, slab, values)) {
      rows.push_back(std::move(values));
    }
  }
  return rows;
}

class Doubter {
 public:
  Doubter(const StateFile& file, const Units& units) : file_(file), units_(units) {}

  /// Returns the sample if all of it is finite. The reading names a value that is not.
  Rows check_values(const std::string& dataset) {
    Rows rows = file_.has(dataset) ? sampled_rows(file_, dataset) : Rows();
    std::vector<double> all;
    for (const std::vector<double>& row : rows) {
      all.insert(all.end(), row.begin(), row.end());
    }
    if (!std::ranges::all_of(all, [](double value) { return std::isfinite(value); })) {
      return {};
    }
    raise(dataset, likely_slip(leaf_of(dataset), all), true);
    return rows;
  }

  /// Takes the densest row for a star: in a sphere from the origin, or else from its densest cell.
  void weigh(const Rows& density, const Rows& temperature) {
    const StateGrid& grid = file_.grid();
    const auto densest = std::ranges::max_element(density, {}, std::ranges::max);
    if (densest == density.end() || !(std::ranges::min(*densest) > 0)) {
      return;
    }
    const bool is_sphere = grid.coordinates == Coordinates::spherical;
    const Index first = is_sphere ? 0 : std::ranges::max_element(*densest) - densest->begin();
    const Faces& faces = grid.faces[0];
    std::vector<double> radii;
    for (Index cell = first; cell < cell_count(faces); ++cell) {
      radii.push_back((faces[cell + 1] - (is_sphere ? 0 : faces[first])) * units_.km());
    }
    const std::optional<Doubt> doubt = doubt_about_star(
        radii, std::span(*densest).subspan(first),
        temperature.empty() ? std::span<const double>()
                            : std::span(temperature[densest - density.begin()]).subspan(first),
        !temperature.empty() && file_.dataset(temperature_dataset).has_unit());
    if (doubt) {
      // A box of any mass may be a piece of something larger, or a mere row of states.
      constexpr double widest_box = 1e4;  // [km]
      constexpr Index fewest_cells = 10;
      const bool is_line = grid.coordinates == Coordinates::cartesian && grid.faces.size() == 1;
      const bool is_box =
          doubt->quantity == "radius" && (is_line || cell_count(faces) < fewest_cells ||
                                          (!is_sphere && radii.back() < widest_box));
      raise(doubt->quantity == "radius" ? mesh_face_dataset(0) : "/matter/" + doubt->quantity,
            doubt->cause, doubt->is_certain && !is_box);
    }
  }

  void check_energies() {
    constexpr Range tops{1e-2, 1e5};  // [MeV]
    const Faces& faces = file_.grid().bin_faces[0];
    if (!faces.empty() && file_.has(density_dataset) && !tops.contains(faces.back())) {
      raise(bin_face_datasets[0],
            text("looks like ", faces.back() < 1 ? "erg" : "eV or keV", ": it reaches ",
                 faces.back(), ", expected MeV"),
            true);
    }
  }

  std::vector<std::string> warnings;

 private:
  void raise(const std::string& name, const std::string& cause, bool is_certain) {
    if (cause.empty()) {
      return;
    }
    const StateDataset& dataset = file_.dataset(name);
    // Beside given opacities, the matter may be a mere label.
    const bool matters = !file_.has_opacities() || name == velocity_dataset ||
                         name == mesh_face_dataset(0) || name == temperature_dataset;
    if (is_certain && matters && !dataset.has_unit()) {
      throw InputError(dataset.place(), " ", cause, "; convert it, or give it a units attribute");
    }
    warnings.push_back(text(dataset.place(), " ", cause));
  }

  const StateFile& file_;
  const Units& units_;
};

}  // namespace

std::vector<std::string> doubts_about(const StateFile& file, const Units& units) {
  if (!file.grid().forest.leaves.empty()) {  // A block has no row through the whole.
    return {};
  }
  Doubter doubter(file, units);
  const Rows density = doubter.check_values(density_dataset);
  const Rows temperature = doubter.check_values(temperature_dataset);
  doubter.check_values("/matter/electron_fraction");
  doubter.check_values(velocity_dataset);
  doubter.weigh(density, temperature);
  doubter.check_energies();
  return doubter.warnings;
}

}  // namespace nuboltz
