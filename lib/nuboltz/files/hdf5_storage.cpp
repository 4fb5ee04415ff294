#include <array>
#include <cstdlib>
#include <filesystem>
#include <map>
#include <nuboltz/files/damage_guard.hpp>
#include <nuboltz/files/hdf5_storage.hpp>
#include <nuboltz/files/lzf.hpp>
#include <nuboltz/support/text.hpp>

namespace nuboltz::hdf5 {
namespace {

std::string filter_fault(hid_t layout) {
  const std::map<H5Z_filter_t, const char*> names{
      {1, "gzip"},    {4, "szip"},           {307, "bzip2"},  {32001, "blosc"}, {32004, "lz4"},
      {32013, "zfp"}, {32008, "bitshuffle"}, {32015, "zstd"}, {32017, "sz"},    {32026, "blosc2"}};
  for (int stage = 0; stage < H5Pget_nfilters(layout); ++stage) {
    std::array<char, 40> own_name{};
    const H5Z_filter_t filter = H5Pget_filter2(layout, stage, nullptr, nullptr, nullptr,
                                               own_name.size() - 1, own_name.data(), nullptr);
    provide_lzf();
    if (filter >= 0 && H5Zfilter_avail(filter) <= 0) {
      return text("needs the compression filter ",
                  names.contains(filter) ? names.at(filter) : own_name.data(), " (number ", filter,
                  "), which this HDF5 lacks. Write it with gzip, or set HDF5_PLUGIN_PATH to a ",
                  "folder with the plugin: `pip install hdf5plugin` has the usual ones, in ",
                  "hdf5plugin.PLUGIN_PATH");
    }
  }
  return "";
}

std::string raw_file_fault(hid_t dataset, hid_t layout) {
  auto bytes = static_cast<hsize_t>(H5Sget_simple_extent_npoints(Id(H5Dget_space(dataset)))) *
               H5Tget_size(Id(H5Dget_type(dataset)));
  for (int part = 0; part < H5Pget_external_count(layout) && bytes > 0; ++part) {
    std::array<char, 4096> name{};
#if H5_VERSION_GE(2, 0, 0)
    HDoff_t offset = 0;
#else
    off_t offset = 0;
#endif
    hsize_t size = 0;
    H5Pget_external(layout, part, name.size() - 1, name.data(), &offset, &size);
    size = std::min(size, bytes);
    bytes -= size;
    std::error_code missing;
    const auto found = std::filesystem::file_size(name.data(), missing);
    if (missing ? std::getenv("HDF5_EXTFILE_PREFIX") == nullptr : found < offset + size) {
      return text("has its values in the raw file ", name.data(), ", which is ",
                  missing ? "not there, as seen from the working folder" : "too short");
    }
  }
  return "";
}

/// The text of one of HDF5's calls that return its length, and fill a buffer if they get one.
template <class Call>
std::string name_from(const Call& call) {
  std::string name(std::max<ssize_t>(call(nullptr, 0), 0), '\0');
  call(name.data(), name.size() + 1);
  return name;
}

/// Looks where HDF5 does for the source of a virtual dataset.
Id open_source_file(hid_t dataset, const std::filesystem::path& name) {
  namespace fs = std::filesystem;
  if (name == ".") {
    return Id(H5Iget_file_id(dataset));
  }
  const fs::path own = name_from(
      [&](char* letters, std::size_t size) { return H5Fget_name(dataset, letters, size); });
  const char* prefixes = std::getenv("HDF5_VDS_PREFIX");
  std::vector<std::string> folders = split(prefixes != nullptr ? prefixes : "", ':');
  std::error_code missing;
  folders.insert(folders.end(), {own.parent_path(), "", fs::canonical(own, missing).parent_path()});
  for (const fs::path folder : folders) {
    for (const fs::path& path :
         {folder / name, folder / (name.is_absolute() ? name.filename() : name)}) {
      if (fs::is_regular_file(path, missing)) {
        return open_for_reading(path);
      }
    }
  }
  return Id();
}

std::string fault_at_depth(hid_t dataset, int depth) {
  constexpr int deepest = 8;
  const Id layout(H5Dget_create_plist(dataset));
  if (H5Pget_layout(layout) != H5D_VIRTUAL) {
    const std::string fault = filter_fault(layout);
    return fault.empty() ? raw_file_fault(dataset, layout) : fault;
  }
  std::size_t sources = 0;
  H5Pget_virtual_count(layout, &sources);
  for (std::size_t source = 0; source < sources; ++source) {
    const auto name_by = [&](auto get) {
      return name_from(
          [&](char* letters, std::size_t size) { return get(layout, source, letters, size); });
    };
    const std::string file_name = name_by(H5Pget_virtual_filename);
    const std::string name = name_by(H5Pget_virtual_dsetname);
    if ((file_name + name).find("%b") != std::string::npos) {
      continue;  // A pattern, whose sources are those that exist.
    }
    const DamageGuard guard(file_name);
    const Id file = open_source_file(dataset, replaced_all(file_name, "%%", "%"));
    const Id opened(file < 0 || depth > deepest ? -1 : H5Dopen2(file, name.c_str(), H5P_DEFAULT));
    const std::string fault =
        opened < 0 ? "is missing or cannot be opened" : fault_at_depth(opened, depth + 1);
    if (!fault.empty()) {
      return depth > 0 ? fault
                       : text("is virtual, and its source ", file_name, ":", name, " ", fault);
    }
  }
  return "";
}

}  // namespace

std::string storage_fault(hid_t dataset) { return fault_at_depth(dataset, 0); }

}  // namespace nuboltz::hdf5
