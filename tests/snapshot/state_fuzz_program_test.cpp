#include <filesystem>
#include <helpers/checks.hpp>
#include <helpers/edited_file.hpp>
#include <helpers/programs.hpp>
#include <nuboltz/files/hdf5_reader.hpp>
#include <random>

// A damaged state file must be read, or refused with exit code 2, within a cap on the memory.
// NUBOLTZ_FUZZ_ROUNDS makes these longer, and NUBOLTZ_FUZZ_SEED starts them elsewhere.

namespace nuboltz::test {
namespace {

#ifdef __SANITIZE_ADDRESS__
// The sanitizer reserves more address space than any cap allows.
constexpr const char* memory_cap =
    "export ASAN_OPTIONS=$ASAN_OPTIONS:allocator_may_return_null=1:max_allocation_size_mb=2000; ";
#else
constexpr const char* memory_cap = "ulimit -v 2000000; ";
#endif

int from_environment(const char* name, int usual) {
  const char* given = std::getenv(name);
  return given != nullptr ? std::stoi(given) : usual;
}

class Vandal {
 public:
  Vandal(std::string path, int seed) : path_(std::move(path)), random_(seed) {}

  /// Most of a file's structure lies among its small bytes, and zeros are mostly padding.
  void flip_bytes(const Scratch& scratch) {
    std::string bytes = contents_of(path_);
    for (std::size_t change = below(4); change < 4; ++change) {
      std::size_t place = below(bytes.size());
      for (int attempt = 0; attempt < 20 && (bytes[place] <= 0 || bytes[place] > 64); ++attempt) {
        place = below(bytes.size());
      }
      char& byte = bytes[std::min(place + below(2) * below(8), bytes.size() - 1)];
      byte = static_cast<char>(below(2) == 0 ? byte ^ (1 << below(8)) : one_of({0, 255, 127}));
    }
    bytes.resize(below(20) == 0 ? below(bytes.size()) : bytes.size());
    ASSERT_EQ(scratch.write(std::filesystem::path(path_).filename(), bytes), path_);
  }

  void change_structure() {
    std::string name;
    std::string other;
    Dataset data;
    {
      const hdf5::Reader reader(path_);
      name = reader.datasets()[below(reader.datasets().size())];
      other = reader.datasets()[below(reader.datasets().size())];
      data = {reader.shape(name), reader.read(name, any_finite)};
    }
    const EditedFile file(path_);
    switch (below(7)) {
      case 0:
        change_shape(file, name, data);
        break;
      case 1:
        change_links(file, name, other);
        break;
      case 2:
        change_attribute(file, name);
        break;
      case 3:
        file.put(name, data,
                 one_of({H5T_STD_I8LE, H5T_STD_U64BE, H5T_IEEE_F32BE, H5T_C_S1, H5T_STD_B16LE}));
        break;
      default:
        change_values(file, name, data);
    }
  }

 private:
  std::size_t below(std::size_t limit) { return random_() % limit; }

  template <class Item>
  Item one_of(std::initializer_list<Item> items) {
    return items.begin()[below(items.size())];
  }

  double odd_number() {
    return one_of<double>({NAN, INFINITY, 0, -1, 0.5, 3, 1e-320, 1e-80, 1e9, 1e18, 1e80, -1e308});
  }

  /// The attributes stay, so that the values get past the check of their names.
  void change_values(const EditedFile& file, const std::string& name, Dataset data) {
    const double number = odd_number();
    if (below(2) == 0) {
      data.values[below(data.values.size())] = number;
    } else {
      std::ranges::for_each(data.values, [&](double& value) { value *= number; });
    }
    H5Dwrite(hdf5::Id(H5Dopen2(file.id(), name.c_str(), H5P_DEFAULT)), H5T_NATIVE_DOUBLE, H5S_ALL,
             H5S_ALL, H5P_DEFAULT, data.values.data());
  }

  void change_shape(const EditedFile& file, const std::string& name, const Dataset& data) {
    hdf5::Shape shape = data.shape;
    if (below(2) == 0) {
      shape[below(shape.size())] = one_of<Index>({0, 1 << 22, 1 << 30, Index{1} << 40});
      const hdf5::Id layout(H5Pcreate(H5P_DATASET_CREATE));
      const std::vector<hsize_t> chunk(shape.size(), 1);
      if (below(2) == 0 && std::ranges::count(shape, 0) == 0) {
        H5Pset_chunk(layout, static_cast<int>(chunk.size()), chunk.data());
      }
      file.put(name, {shape, {}}, H5T_IEEE_F64LE, layout);
      return;
    }
    shape[below(shape.size())] += one_of<Index>({0, 1, -1});
    shape.resize(below(shape.size() + 2), 1);
    if (below(2) == 0) {
      std::ranges::reverse(shape);
    }
    file.put(name, filled(shape, data.values.back()));
  }

  void change_links(const EditedFile& file, const std::string& name, const std::string& other) {
    const std::string place = below(3) == 0 ? name.substr(0, name.rfind('/')) : name;
    const auto target = one_of<std::string>({other, name, "/", "/nowhere"});
    const auto source = one_of<std::string>({"", path_, "missing.h5"});
    switch (below(4)) {
      case 0:
        file.remove(place);
        break;
      case 1:
        file.move(place, one_of<std::string>({place + "s", "/rho", "/Matter/T", "/a/b/f"}));
        break;
      case 2:
        file.put_virtual(name, {6}, source.empty() ? "." : source, target);
        break;
      default:
        file.link(place, target, source);
    }
  }

  void change_attribute(const EditedFile& file, const std::string& dataset) {
    const bool is_of_root = below(2) == 0;
    const std::string name =
        is_of_root ? one_of({"coordinates", "format_version", "reference_axis", "options", "units",
                             "step", "time", "program_version"})
                   : one_of({"units", "Unit", "names", "scale_factor", "_FillValue", "CLASS"});
    const std::string object = is_of_root ? "/" : dataset;
    if (below(2) == 0) {
      const double number = odd_number();
      file.set(object, name, filled(hdf5::Shape(below(3), 2), number));
    } else {
      file.set(object, name,
               one_of({"", "cm", "cartesian", "log10(1e99 K)", "1/0", "((", "\xff\"", "cgs", "2"}));
    }
  }

  std::string path_;
  std::mt19937 random_;
};

void fuzz_state(const std::string& sample, const std::string& options, bool flips_bytes) {
  const int first = from_environment("NUBOLTZ_FUZZ_SEED", 0);
  const int rounds = from_environment("NUBOLTZ_FUZZ_ROUNDS", 10);
  const Scratch scratch;
  const std::string path = scratch.path("state.h5");
  const auto read = [&] {
    return in_shell(text(memory_cap, "ulimit -t 60; nuboltz -overwrite -output ",
                         scratch.path("out "), options, " ", path));
  };
  ASSERT_EQ(scratch.write("state.h5", sample), path);
  const Outcome whole = read();
  ASSERT_EQ(whole.exit_code, 0) << whole.printed;
  int refused = 0;
  for (int seed = first; seed < first + rounds; ++seed) {
    Vandal vandal(scratch.write("state.h5", sample), seed);
    flips_bytes ? vandal.flip_bytes(scratch) : vandal.change_structure();
    const Outcome outcome = read();
    const bool is_refused = outcome.exit_code == 2 && contains(outcome.printed, "nuboltz: error: ");
    EXPECT_TRUE(outcome.exit_code == 0 || is_refused)
        << "seed " << seed << ", exit code " << outcome.exit_code << ": " << outcome.printed;
    refused += is_refused ? 1 : 0;
  }
  EXPECT_GT(refused, 0);
  std::cout << refused << " of " << rounds << " were refused\n";
}

std::string sample_input() {
  const Scratch scratch;
  UserFile star = small_star(6);
  star.datasets["/matter/temperature"] = filled({6}, 3);
  star.datasets["/momentum/theta_faces"] = row({0, 1, std::numbers::pi});
  star.write(scratch.path("star.h5"));
  {
    const EditedFile file(scratch.path("star.h5"));
    const hdf5::Id layout(H5Pcreate(H5P_DATASET_CREATE));
    H5Pset_chunk(layout, 5, std::array<hsize_t, 5>{2, 3, 5, 2, 1}.data());
    H5Pset_deflate(layout, 1);
    file.put("/radiation/f", filled({6, 3, 5, 2, 1}, 0.1), H5T_IEEE_F32LE, layout);
    file.set("/mesh/x1_faces", "units", "km");
  }
  return contents_of(scratch.path("star.h5"));
}

std::string sample_snapshot() {
  const Scratch scratch;
  const FinishedRun run("-ts_max_steps 2 -initial_file " +
                        scratch.write("star.h5", sample_input()));
  return contents_of(run.file("final.h5"));
}

TEST(Fuzz, StructureOfAnInitialFile) {
  fuzz_state(sample_input(), "-ts_max_steps 0 -initial_file", false);
}

TEST(Fuzz, BytesOfAnInitialFile) {
  fuzz_state(sample_input(), "-ts_max_steps 0 -initial_file", true);
}

TEST(Fuzz, StructureOfARestart) {
  fuzz_state(sample_snapshot(), "-ts_max_steps 2 -restart", false);
}

TEST(Fuzz, StructureOfARestartWithRespondingMatter) {
  for (const char* kind : {"coupled", "dynamic"}) {
    const FinishedRun run(
        text("-ts_max_steps 4 -restart '", source_file("tests/data/version_1_"), kind, ".h5'"));
    fuzz_state(contents_of(run.file("final.h5")), "-ts_max_steps 4 -restart", false);
  }
}

TEST(Fuzz, BytesOfARestart) { fuzz_state(sample_snapshot(), "-ts_max_steps 2 -restart", true); }

}  // namespace
}  // namespace nuboltz::test
