#include <functional>
#include <helpers/checks.hpp>
#include <helpers/edited_file.hpp>
#include <nuboltz/snapshot/state_doubts.hpp>

namespace nuboltz::test {
namespace {

using FileEdit = std::function<void(const EditedFile&)>;

/// A star of 12 cells, which each test writes in other forms.
class StateForms : public testing::Test {
 protected:
  StateForms() {
    std::erase_if(star.datasets, [](const auto& set) { return set.first.starts_with("/opacity"); });
    star.datasets[temperature_dataset] = filled({12}, 2);
    star.write(scratch.path("other.h5"));
  }

  [[nodiscard]] Dataset changed(const std::string& name, double factor) const {
    Dataset data = star.datasets.at(name);
    std::ranges::for_each(data.values, [&](double& value) { value *= factor; });
    return data;
  }

  [[nodiscard]] Dataset log_density() const {
    Dataset data = star.datasets.at(density_dataset);
    std::ranges::for_each(data.values, [](double& value) { value = std::log10(value); });
    return data;
  }

  /// Expects the star's values from the edited file, and returns all that is said of it.
  [[nodiscard]] std::string read_back(const FileEdit& edit) const {
    star.write(scratch.path("star.h5"));
    edit(EditedFile(scratch.path("star.h5")));
    const StateFile file(scratch.path("star.h5"), physical_units);
    const std::vector<std::string> doubts = doubts_about(file, physical_units);
    for (const auto& [name, data] : star.datasets) {
      const ExpectedAxes axes{{data.shape[0]}, {data.shape.begin() + 1, data.shape.end()}};
      const std::vector<double> values =
          file.dataset(name).read(axes, {hdf5::Shape(data.shape.size()), data.shape}, any_finite);
      for (std::size_t entry = 0; entry < data.values.size(); ++entry) {
        EXPECT_NEAR(values.at(entry), data.values[entry], 1e-7 * std::abs(data.values[entry]))
            << name;
      }
    }
    return text(joined(file.remarks().notes, "\n"),
                "\nWarnings: ", joined(file.remarks().warnings, "\n"), joined(doubts, "\n"));
  }

  void expect_read(const std::string& words, const FileEdit& edit) const {
    EXPECT_TRUE(contains(read_back(edit), words));
  }

  void expect_refused(const std::string& words, const FileEdit& edit) const {
    try {
      ADD_FAILURE() << "no refusal with " << words << ", but: " << read_back(edit);
    } catch (const InputError& error) {
      EXPECT_TRUE(contains(error.what(), words));
    }
  }

  Scratch scratch;
  UserFile star = small_star(12);
  std::string faces = mesh_face_dataset(0);
};

TEST_F(StateForms, UnitsAreConvertedOrRefused) {
  for (const auto& [object, name] : {std::pair{faces.c_str(), "unit"},
                                     {faces.c_str(), "Units"},
                                     {"/mesh", "units"},
                                     {"/", "length_unit"}}) {
    expect_read("converted from cm to km", [&, at = object, key = name](auto& file) {
      file.put(faces, changed(faces, 1e5));
      file.set(at, key, "cm");
    });
  }
  expect_read("logarithm", [&](auto& file) {
    file.put(density_dataset, log_density());
    file.set(density_dataset, "units", "log10(g cm-3)");
  });
  expect_read("unpacked", [&](auto& file) {
    file.put(temperature_dataset, filled({12}, 300), H5T_STD_I16BE);
    file.set(temperature_dataset, "scale_factor", row({0.01}));
    file.set(temperature_dataset, "add_offset", row({-1}));
  });
  expect_read("'erg' of / is not understood",
              [](auto& file) { file.set("/", "energy_unit", "erg"); });
  for (const char* unit : {"furlong", "MeV", "M", "code"}) {
    expect_refused(text("units '", unit, "'"), [&](auto& file) { file.set(faces, "units", unit); });
  }
  expect_refused("two units", [&](auto& file) {
    file.set(faces, "units", "km");
    file.set(faces, "unit", "cm");
  });
  expect_refused("leaves its unit open", [](auto& file) { file.set("/", "units", "cgs"); });
}

TEST_F(StateForms, NamesAreUnderstoodOrNamed) {
  for (const auto& [from, to] : {std::pair{density_dataset, "/matter/rho"},
                                 {density_dataset, "/Density"},
                                 {temperature_dataset, "/matter/T"},
                                 {"/spacetime/lapse", "/metric/alpha"},
                                 {"/matter", "/Hydro"}}) {
    expect_read("is read as", [old = from, own = to](auto& file) { file.move(old, own); });
  }
  for (const char* name : {"/matter/velocty", "/mater/vel"}) {
    expect_refused(name, [&](auto& file) { file.move(velocity_dataset, name); });
  }
  expect_refused("may both be", [](auto& file) {
    file.move(density_dataset, "/matter/rho");
    file.put("/matter/dens", filled({12}, 1));
  });
  expect_refused("has no matter", [](auto& file) {
    file.remove("/matter");
    file.put("/matter/stuff", filled({12}, 1));
  });
  expect_read("unknown or given twice: /matter/nickel",
              [](auto& file) { file.put("/matter/nickel", filled({12}, 1)); });
}

TEST_F(StateForms, AFieldGivenAsAnAttributeIsNamed) {
  expect_read("attribute shift of /spacetime is not read", [](auto& file) {
    file.set("/spacetime", "shift", row({0.1, 0, 0}));
  });
  expect_read("attribute Ye of / is not read; /matter/electron_fraction",
              [](auto& file) { file.set("/", "Ye", row({0.3})); });
  EXPECT_TRUE(read_back([](auto& file) {
                file.set("/", "time", row({1}));
                file.set("/matter", "density", "from the last run");
              }).ends_with("Warnings: "));
}

TEST_F(StateForms, ShapesMayBeUniformOrHaveAxesOfOne) {
  for (const hdf5::Shape& shape : {hdf5::Shape{}, {1}, {1, 1}, {12, 1}, {1, 1, 12}}) {
    expect_read("", [&](auto& file) { file.put(temperature_dataset, filled(shape, 2)); });
  }
  std::vector<double>& velocity = star.datasets[velocity_dataset].values;
  expect_read("", [&](auto& file) {
    Dataset radial = filled({12}, 0);
    for (Index cell = 0; cell < 12; ++cell) {
      radial.values[cell] = velocity[3 * cell];
    }
    file.put(velocity_dataset, radial);
  });
  expect_refused("another order", [&](auto& file) {
    file.put(velocity_dataset, {{3, 12}, velocity});
  });
  expect_refused("n + 1 faces", [](auto& file) { file.put(temperature_dataset, filled({13}, 2)); });
  for (std::size_t entry = 0; entry < velocity.size(); ++entry) {
    velocity[entry] = 0.1 * static_cast<double>(entry % 3);
  }
  expect_read("", [](auto& file) { file.put(velocity_dataset, row({0, 0.1, 0.2})); });
}

TEST_F(StateForms, LinksAreFollowedOrNamed) {
  expect_read("", [](auto& file) { file.link("/matter", "/matter", "other.h5"); });
  expect_read("", [](auto& file) {
    file.move("/spacetime", "/a/b");
    file.link("/spacetime", "/a/b");
    file.link("/a/up", "/");
    file.put_virtual(velocity_dataset, {12, 3}, "other.h5", velocity_dataset);
  });
  expect_refused("in the file gone.h5",
                 [](auto& file) { file.link("/spacetime", "/g", "gone.h5"); });
  expect_refused("link to /v,", [](auto& file) { file.link(velocity_dataset, "/v"); });
  for (const char* source : {"gone.h5", "."}) {
    expect_refused(text("its source ", source), [&](auto& file) {
      file.put_virtual(velocity_dataset, {12, 3}, source, velocity_dataset);
    });
  }
}

TEST_F(StateForms, LzfIsUnpackedAndAnotherFilterNamed) {
  // Twelve bytes of 2: one as it is, and the rest as a long repeat of the byte before.
  const auto packed_by = [](H5Z_filter_t filter, unsigned char distance) {
    return [=](const EditedFile& file) {
      const std::array<unsigned char, 5> chunk{0, 2, 7 << 5, 2, distance};
      const hsize_t size = 12;
      const hsize_t first = 0;
      const hdf5::Id layout(H5Pcreate(H5P_DATASET_CREATE));
      H5Pset_chunk(layout, 1, &size);
      H5Zunregister(filter);  // HDF5 makes no dataset for a filter that can only unpack.
      H5Pset_filter(layout, filter, H5Z_FLAG_OPTIONAL, 0, nullptr);
      file.put(temperature_dataset, {{12}, {}}, H5T_STD_U8LE, layout);
      H5Dwrite_chunk(hdf5::Id(H5Dopen2(file.id(), temperature_dataset, H5P_DEFAULT)), H5P_DEFAULT,
                     0, &first, chunk.size(), chunk.data());
    };
  };
  expect_read("", packed_by(32000, 0));
  expect_refused("cannot be read", packed_by(32000, 1));
  expect_refused("(number 400), which this HDF5 lacks", packed_by(400, 0));
}

TEST_F(StateForms, ValuesThatCannotBeMeantAreRefusedWithTheirCause) {
  expect_refused("looks like cm", [&](auto& file) { file.put(faces, changed(faces, 1e5)); });
  expect_refused("logarithm", [&](auto& file) { file.put(density_dataset, log_density()); });
  expect_refused("kelvin", [](auto& file) { file.put(temperature_dataset, filled({}, 2e10)); });
  expect_refused("cm/s",
                 [&](auto& file) { file.put(velocity_dataset, changed(velocity_dataset, 3e10)); });
  expect_refused("fill value",
                 [](auto& file) { file.set(temperature_dataset, "_FillValue", row({2})); });
  star.datasets[density_dataset] = log_density();
  expect_read("looks like a logarithm",
              [](auto& file) { file.set(density_dataset, "units", "g/cc"); });
}

}  // namespace
}  // namespace nuboltz::test
