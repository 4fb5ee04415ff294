#include <algorithm>
#include <array>
#include <fstream>
#include <iomanip>
#include <nuboltz/files/hdf5_reader.hpp>
#include <nuboltz/files/output_names.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz {
namespace {

/// The first words of each text file.
constexpr std::array<std::array<std::string_view, 2>, 5> text_openings{{
    {history_name, "time,step,luminosity_"},
    {summary_name, "{\n  \"version\": \""},
    {lightcurve_name, "# What leaves the mesh of a nuboltz run"},
    {lightcurve_name, "# What passes the -extraction_radius of a nuboltz run"},
    {xdmf_name, "<?xml version=\"1.0\"?>\n<Xdmf Version=\"2.0\">\n<Domain>\n<"},
}};

std::string opening_of(const std::filesystem::path& path) {
  std::string words(100, '\0');
  std::ifstream(path).read(words.data(), std::ssize(words));
  return words;
}

}  // namespace

std::string snapshot_stem(long long number) {
  return text("snapshot_", std::setfill('0'), std::setw(4), number);
}

std::optional<double> snapshot_number(const std::string& stem) {
  constexpr Range numbers{0, 999'999};  // More digits are a user's date.
  const std::optional<double> number = parse_number(stem.substr(stem.rfind('_') + 1));
  return number && numbers.contains(*number) && snapshot_stem(std::llround(*number)) == stem
             ? number
             : std::nullopt;
}

bool is_state_name(const std::filesystem::path& path) {
  const std::string stem = path.stem();
  return path.extension() == ".h5" &&
         (snapshot_number(stem) || stem == "final" || stem == "bounce" || stem == "black_hole" ||
          stem == "failed");
}

bool is_output_name(const std::filesystem::path& path) {
  return is_state_name(path) || std::ranges::any_of(text_openings, [&](const auto& file) {
           return path.filename() == file[0];
         });
}

bool is_side_name(const std::filesystem::path& path) {
  return (path.extension() == ".h5" || path.extension() == ".xml") &&
         (snapshot_number(path.stem()) || path.stem() == "final");
}

bool is_written_by_run(const std::filesystem::path& path) {
  std::error_code missing;
  if (!std::filesystem::is_regular_file(std::filesystem::symlink_status(path, missing))) {
    return false;
  }
  if (path.extension() == ".h5") {
    try {
      const hdf5::Reader file(path);
      return file.text_attribute("/", "program_version") || file.has("/mesh/nodes");
    } catch (const InputError&) {
      return false;
    }
  }
  const std::string opening = opening_of(path);
  if (path.extension() == ".xml") {
    return opening.starts_with("<!-- ") && opening.find(" bytes, written at ") != std::string::npos;
  }
  return std::ranges::any_of(text_openings, [&](const auto& file) {
    return path.filename() == file[0] && opening.starts_with(file[1]);
  });
}

}  // namespace nuboltz
