#include <filesystem>
#include <nuboltz/files/hdf5_writer.hpp>
#include <nuboltz/files/output_folder.hpp>
#include <nuboltz/files/text_output.hpp>
#include <nuboltz/momentum/species.hpp>
#include <nuboltz/snapshot/state_file.hpp>
#include <nuboltz/snapshot/xdmf.hpp>
#include <set>

namespace nuboltz {
namespace {

namespace fs = std::filesystem;

std::string xml_escaped(const std::string& words) {
  std::string result;
  for (const char letter : words) {
    if (std::string_view("&<>\"").find(letter) != std::string_view::npos) {
      result += text("&#", static_cast<int>(letter), ";");
    } else {
      result += static_cast<unsigned char>(letter) < ' ' ? ' ' : letter;
    }
  }
  return result;
}

/// A snapshot's mesh as it lies in Cartesian space. A symmetry axis has no width: a line lies along
/// x, and a plane of two curved axes in y = 0.
class DrawnMesh {
 public:
  explicit DrawnMesh(const StateGrid& grid) : coordinates_(grid.coordinates) {
    if (coordinates_ == Coordinates::spherical) {
      nodes_[1] = {constants::pi / 2};
    }
    std::ranges::copy(grid.faces, nodes_.begin());
    for (const Faces& faces : grid.faces) {
      shape_.insert(shape_.begin(), cell_count(faces));
    }
    if (is_reversed()) {
      std::ranges::reverse(nodes_[2]);
    }
  }

  /// (R, z, phi) is left-handed, and its cells would have negative volumes. So phi runs backwards.
  [[nodiscard]] bool is_reversed() const {
    return coordinates_ == Coordinates::cylindrical && shape_.size() == 3;
  }

  /// Of the cells, as in the snapshot.
  [[nodiscard]] const hdf5::Shape& shape() const { return shape_; }

  [[nodiscard]] hdf5::Shape node_shape() const {
    return {std::ssize(nodes_[2]), std::ssize(nodes_[1]), std::ssize(nodes_[0])};
  }

  [[nodiscard]] hdf5::Shape cell_shape() const { return {cells(2), cells(1), cells(0)}; }

  [[nodiscard]] std::vector<double> node_positions() const {
    std::vector<double> positions;
    for (const double third : nodes_[2]) {
      for (const double second : nodes_[1]) {
        for (const double first : nodes_[0]) {
          const Vector3 place{first, second, third};
          const Vector3 lengths{first, is_angle(coordinates_, 1) ? 0 : second,
                                is_angle(coordinates_, 2) ? 0 : third};
          std::ranges::copy(cartesian(place, lengths), std::back_inserter(positions));
        }
      }
    }
    return positions;
  }

  /// The nodes around each cell, counted from `origin`.
  [[nodiscard]] std::vector<double> corners(Index origin) const {
    const Index row = std::ssize(nodes_[0]);
    const Index plane = row * std::ssize(nodes_[1]);
    std::vector<double> numbers;
    for (Index cell = 0; cell < cells(0) * cells(1) * cells(2); ++cell) {
      const Index first = origin + cell % cells(0) + cell / cells(0) % cells(1) * row +
                          cell / (cells(0) * cells(1)) * plane;
      const std::array around{first, first + 1, first + row + 1, first + row};
      for (std::size_t corner = 0; corner < std::size_t{1} << shape_.size(); ++corner) {
        numbers.push_back(static_cast<double>(around[corner % 4] + (corner < 4 ? 0 : plane)));
      }
    }
    return numbers;
  }

  /// One of the `parts` scalars or vectors that a dataset has for each cell, as it is drawn.
  [[nodiscard]] std::vector<double> part_of(std::span<const double> all, Index part, Index parts,
                                            bool is_vector) const {
    std::vector<double> values;
    const Index plane_cells = cells(0) * cells(1);
    for (Index cell = 0; cell < plane_cells * cells(2); ++cell) {
      const Index plane = cell / plane_cells;
      const Index in_plane = cell % plane_cells;
      const Index stored = (is_reversed() ? cells(2) - 1 - plane : plane) * plane_cells + in_plane;
      const Index entry = stored * parts + part;
      if (is_vector) {
        const Vector3 place{middle(0, cell % cells(0)), middle(1, in_plane / cells(0)),
                            middle(2, plane)};
        std::ranges::copy(
            cartesian(place, {all[3 * entry], all[3 * entry + 1], all[3 * entry + 2]}),
            std::back_inserter(values));
      } else {
        values.push_back(all[entry]);
      }
    }
    return values;
  }

 private:
  [[nodiscard]] Index cells(Index axis) const {
    return std::max<Index>(cell_count(nodes_[axis]), 1);
  }

  [[nodiscard]] double middle(Index axis, Index cell) const {
    return nodes_[axis].size() > 1 ? midpoint(nodes_[axis], cell) : nodes_[axis][0];
  }

  /// Of a vector with components along the mesh axes at this place.
  [[nodiscard]] Vector3 cartesian(const Vector3& place, const Vector3& vector) const {
    if (coordinates_ == Coordinates::cartesian) {
      return vector;
    }
    double outward = vector[0];
    double upward = vector[1];
    if (coordinates_ == Coordinates::spherical) {
      outward = vector[0] * std::sin(place[1]) + vector[1] * std::cos(place[1]);
      upward = vector[0] * std::cos(place[1]) - vector[1] * std::sin(place[1]);
    }
    return {outward * std::cos(place[2]) - vector[2] * std::sin(place[2]),
            outward * std::sin(place[2]) + vector[2] * std::cos(place[2]), upward};
  }

  Coordinates coordinates_;
  std::array<Faces, 3> nodes_{Faces{0}, Faces{0}, Faces{0}};
  hdf5::Shape shape_;
};

/// The whole mesh, or each block of a refined one.
std::vector<DrawnMesh> drawn_pieces(const StateGrid& grid) {
  if (grid.forest.leaves.empty()) {
    return {DrawnMesh(grid)};
  }
  std::vector<Geometry> levels{{grid.coordinates, grid.faces}};
  while (std::ssize(levels) < grid.forest.levels) {
    levels.push_back(refined(levels.back()));
  }
  const Index width = grid.forest.block_cells;
  std::vector<DrawnMesh> pieces;
  for (const Leaf& leaf : grid.forest.leaves) {
    StateGrid block;
    block.coordinates = grid.coordinates;
    for (Index axis = 0; axis < std::ssize(grid.faces); ++axis) {
      const auto first = levels[leaf.level].faces(axis).begin() + width * leaf.place[axis];
      block.faces.emplace_back(first, first + width + 1);
    }
    pieces.emplace_back(block);
  }
  return pieces;
}

/// What values_of(piece, its number) gives for all pieces, one after the other.
template <class Function>
std::vector<double> of_all(const std::vector<DrawnMesh>& pieces, const Function& values_of) {
  std::vector<double> values;
  for (Index number = 0; const DrawnMesh& piece : pieces) {
    std::ranges::copy(values_of(piece, number++), std::back_inserter(values));
  }
  return values;
}

/// The scalars or vectors that one dataset has for each cell.
struct DrawnFields {
  std::vector<std::string> names;  ///< None if the dataset is not drawn.
  bool are_vectors = false;
};

DrawnFields drawn_fields(const hdf5::Reader& reader, const std::string& dataset,
                         const hdf5::Shape& cells) {
  const std::string group = fs::path(dataset).parent_path();
  const bool is_analysis = group.starts_with("/analysis") && group != "/analysis/viewing";
  std::string name = group == "/sources" || is_analysis ? dataset.substr(1)
                                                        : fs::path(dataset).filename().string();
  std::ranges::replace(name, '/', '_');
  const hdf5::Shape shape = reader.shape(dataset);
  auto [unmatched, trailing] = std::ranges::mismatch(cells, shape);
  if (unmatched != cells.end()) {
    return {};
  }
  DrawnFields fields;
  const bool is_per_species = group == "/radiation" || (is_analysis && name.ends_with("_depth"));
  if (group == "/matter" || group == "/spacetime" || group == "/sources" || group == "/flavour" ||
      (is_analysis && !is_per_species)) {
    fields.names = {name};
  } else if (is_per_species && trailing != shape.end() && is_species_count(*trailing)) {
    for (const std::string& species : species_names(*trailing++)) {
      fields.names.push_back(text(name, "_", species));
    }
  }
  fields.are_vectors =
      hdf5::Shape(trailing, shape.end()) == hdf5::Shape{3} && !name.ends_with("_depth");
  return fields.are_vectors || trailing == shape.end() ? fields : DrawnFields{};
}

std::string xdmf_item(const hdf5::Shape& shape, const std::string& file,
                      const std::string& dataset) {
  return text(R"(<DataItem Format="HDF" NumberType="Float" Precision="8" Dimensions=")",
              joined(shape, " "), R"(">)", xml_escaped(text(file, ":", dataset)), "</DataItem>");
}

/// Writes a dataset to the side file of the snapshot with this name, and returns its XDMF item.
std::string stored_item(hdf5::Writer& side, const std::string& name, const std::string& dataset,
                        const hdf5::Shape& shape, const std::string& units,
                        const std::vector<double>& values) {
  side.add(dataset, shape, values, units);
  return xdmf_item(shape, text(side_folder, "/", name), dataset);
}

/// ParaView's older reader finds no cell data on a structured mesh of fewer than three dimensions.
std::string xdmf_topology(const std::vector<DrawnMesh>& pieces, const std::string& name,
                          hdf5::Writer& side) {
  const Index dimension = std::ssize(pieces[0].shape());
  const hdf5::Shape nodes = pieces[0].node_shape();
  if (dimension == 3 && pieces.size() == 1) {
    return text(R"(<Topology TopologyType="3DSMesh" Dimensions=")", joined(nodes, " "), "\"/>");
  }
  const std::vector<double> corners = of_all(pieces, [&](const DrawnMesh& piece, Index number) {
    return piece.corners(number * nodes[0] * nodes[1] * nodes[2]);
  });
  const hdf5::Shape shape{std::ssize(corners) >> dimension, Index{1} << dimension};
  constexpr std::array kinds{"Polyline", "Quadrilateral", "Hexahedron"};
  return text("<Topology TopologyType=\"", kinds[dimension - 1], "\" NumberOfElements=\"", shape[0],
              "\" NodesPerElement=\"", shape[1], "\">",
              stored_item(side, name, "/mesh/corners", shape, "1", corners), "</Topology>");
}

/// Writes what the snapshot lacks, and returns the XDMF grid that refers to both files.
std::string xdmf_grid(const StateFile& state, const std::string& name, hdf5::Writer& side) {
  const hdf5::Reader& reader = state.reader();
  const std::vector<DrawnMesh> pieces = drawn_pieces(state.grid());
  const DrawnMesh& mesh = pieces[0];
  const auto store = [&](const std::string& dataset, hdf5::Shape shape, bool is_vector,
                         const std::string& source, const std::vector<double>& values) {
    shape.resize(is_vector ? 4 : 3, 3);
    shape[0] *= std::ssize(pieces);
    return stored_item(side, name, dataset, shape,
                       reader.text_attribute(source, "units").value_or(""), values);
  };
  std::string grid =
      text(R"(<Grid Name="mesh" GridType="Uniform">)", "\n  <Time Value=\"",
           exact_text(reader.number_attribute("/", "time").value_or(0)), "\"/>\n  ",
           xdmf_topology(pieces, name, side), "\n  <Geometry GeometryType=\"XYZ\">",
           store("/mesh/nodes", mesh.node_shape(), true, mesh_face_dataset(0),
                 of_all(pieces, [](const DrawnMesh& piece,
                                   Index /*number*/) { return piece.node_positions(); })),
           "</Geometry>\n");
  for (const std::string& dataset : reader.datasets()) {
    const DrawnFields fields = drawn_fields(reader, dataset, state.cell_axes().mesh);
    const std::vector<std::string>& names = fields.names;
    const bool are_vectors = fields.are_vectors;
    const bool serves_as_it_is = names.size() == 1 && !are_vectors && !mesh.is_reversed() &&
                                 reader.shape(dataset) == mesh.shape();
    const std::vector<double> all =
        names.empty() || serves_as_it_is ? std::vector<double>() : reader.read(dataset, any_finite);
    for (Index part = 0; part < std::ssize(names); ++part) {
      const auto of_piece = [&](const DrawnMesh& piece, Index number) {
        const std::size_t each = all.size() / pieces.size();
        return piece.part_of(std::span(all).subspan(number * each, each), part, std::ssize(names),
                             are_vectors);
      };
      grid += text("  <Attribute Name=\"", xml_escaped(names[part]),
                   R"(" Center="Cell" AttributeType=")", are_vectors ? "Vector" : "Scalar", "\">",
                   serves_as_it_is ? xdmf_item(mesh.shape(), name, dataset)
                                   : store("/fields/" + names[part], mesh.cell_shape(), are_vectors,
                                           dataset, of_all(pieces, of_piece)),
                   "</Attribute>\n");
    }
  }
  return grid + "</Grid>";
}

/// The snapshot's XDMF grid. It is kept beside the side file, under a line that tells whether the
/// snapshot is still the same. Throws InputError for a snapshot that cannot be read.
std::string kept_xdmf_grid(const fs::path& snapshot) {
  const fs::path side = snapshot.parent_path() / side_folder / snapshot.filename();
  const fs::path kept = fs::path(side).replace_extension(".xml");
  std::error_code reported_on_reading;
  const std::string stamp =
      text("<!-- ", fs::file_size(snapshot, reported_on_reading), " bytes, written at ",
           fs::last_write_time(snapshot, reported_on_reading).time_since_epoch().count(), " -->\n");
  std::string contents;
  std::getline(std::ifstream(kept), contents, '\0');
  if (contents.starts_with(stamp) && fs::exists(side)) {
    return std::string(trimmed(contents.substr(stamp.size())));
  }
  const bool is_geometric =
      hdf5::Reader(snapshot).text_attribute("/", "time_units") == geometric_units.time_name;
  const StateFile state(snapshot, is_geometric ? geometric_units : physical_units);
  std::string grid;
  write_atomically(MPI_COMM_SELF, side, [&](const std::string& partial) {
    hdf5::Writer file(partial);
    grid = xdmf_grid(state, snapshot.filename(), file);
    file.close();
  });
  write_text(MPI_COMM_SELF, kept, stamp + grid);
  return grid;
}

std::optional<double> time_of_xdmf_grid(const std::string& grid) {
  const std::size_t start = grid.find('"', grid.find("<Time")) + 1;
  return parse_number(grid.substr(start, grid.find('"', start) - start));
}

/// Where a file of this stem comes in the series, if it belongs there.
std::optional<double> place_in_series(const std::string& stem) {
  return stem == "final" ? Range::unbounded : snapshot_number(stem);
}

void rewrite_xdmf(const fs::path& folder) {
  std::set<std::pair<double, fs::path>> snapshots;
  for (const fs::path& path : fs::directory_iterator(folder)) {
    if (const auto place = place_in_series(path.stem()); place && path.extension() == ".h5") {
      snapshots.emplace(*place, path);
    }
  }
  fs::create_directory(folder / side_folder);
  for (const fs::path& side : fs::directory_iterator(folder / side_folder)) {
    if (is_side_name(side) && !fs::exists(folder / (side.stem() += ".h5")) &&
        is_written_by_run(side)) {
      fs::remove(side);
    }
  }
  std::map<double, std::string> grids;
  std::string contents = "<?xml version=\"1.0\"?>\n<Xdmf Version=\"2.0\">\n<Domain>\n";
  for (const auto& [place, snapshot] : snapshots) {
    try {
      const std::string grid = kept_xdmf_grid(snapshot);
      grids[time_of_xdmf_grid(grid).value_or(0)] = grid;
    } catch (const InputError& error) {
      contents +=
          text(R"(<Information Name="left out" Value=")", xml_escaped(error.what()), "\"/>\n");
    }
  }
  contents += "<Grid Name=\"snapshots\" GridType=\"Collection\" CollectionType=\"Temporal\">\n";
  for (const auto& [time, grid] : grids) {
    contents += grid + "\n";
  }
  write_text(MPI_COMM_SELF, folder / xdmf_name, contents + "</Grid>\n</Domain>\n</Xdmf>");
}

}  // namespace

void write_xdmf(const std::string& folder) {
  try {
    rewrite_xdmf(folder);
  } catch (const fs::filesystem_error& error) {
    throw Error(error.path1().string(), ": cannot be written: ", error.code().message());
  }
}

}  // namespace nuboltz
