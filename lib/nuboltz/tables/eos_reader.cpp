#include <filesystem>
#include <nuboltz/eos/eos_grid.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/support/error.hpp>
#include <nuboltz/support/text_file.hpp>
#include <nuboltz/tables/compose_reader.hpp>
#include <nuboltz/tables/eos_reader.hpp>
#include <nuboltz/tables/eos_transfer.hpp>
#include <nuboltz/tables/pycompose_reader.hpp>
#include <nuboltz/tables/stellarcollapse_reader.hpp>

namespace nuboltz {
namespace {

EosData read_hdf5_eos(const std::string& path) {
  const hdf5::Reader file(path);
  if (file.has("/logrho") || file.has("/logpress")) {
    return read_stellarcollapse(file);
  }
  if (file.has("/nb") || file.has("/Q1")) {
    return read_pycompose(file);
  }
  throw InputError(path, ": is not a table of an equation of state: it has neither the /logrho of ",
                   "stellarcollapse nor the /nb of PyCompOSE");
}

EosData read_any_eos(const std::filesystem::path& path) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) {
    return read_compose(path);
  }
  require_readable_file(path);
  const std::string extension = lower_case(path.extension().string());
  if (hdf5::is_hdf5_file(path) || extension == ".h5" || extension == ".hdf5") {
    return read_hdf5_eos(path);
  }
  if (path.filename().string().starts_with("eos.")) {
    return read_compose(path.has_parent_path() ? path.parent_path() : ".");
  }
  throw InputError(path.string(), ": is not a table of an equation of state; expected ",
                   "stellarcollapse or PyCompOSE HDF5, or CompOSE's eos.thermo or its folder");
}

}  // namespace

EosData read_eos(MPI_Comm comm, const std::string& path) {
  EosData data;
  on_first_rank(comm, [&] {
    data = read_any_eos(path);
    require_usable(data, path);
  });
  broadcast_eos(comm, data);
  return data;
}

}  // namespace nuboltz
