#include <cstdint>
#include <nuboltz/files/hdf5_writer.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz::hdf5 {

Writer::Writer(std::string path) : path_(std::move(path)) {
  const Id access(H5Pcreate(H5P_FILE_ACCESS));
  do_without_locks(access);
  file_ = Id(checked(H5Fcreate(path_.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access)));
}

Writer::Writer(std::string path, MPI_Comm comm) : path_(std::move(path)) {
  const Id access(H5Pcreate(H5P_FILE_ACCESS));
  do_without_locks(access);
  if (size_of(comm) > 1) {
    checked(H5Pset_fapl_mpio(access, comm, MPI_INFO_NULL));
  }
  file_ = Id(checked(H5Fopen(path_.c_str(), H5F_ACC_RDWR, access)));
}

hid_t Writer::checked(hid_t result) const {
  if (result < 0) {
    throw Error(path_, ": cannot be written (", last_error(), ")");
  }
  return result;
}

void Writer::create(const std::string& dataset, const Shape& shape, const std::string& units) {
  const Id links(H5Pcreate(H5P_LINK_CREATE));
  checked(H5Pset_create_intermediate_group(links, 1));
  // Ranks can write on their own only to space that already has its place in the file.
  const Id layout(H5Pcreate(H5P_DATASET_CREATE));
  checked(H5Pset_alloc_time(layout, H5D_ALLOC_TIME_EARLY));
  checked(H5Pset_fill_time(layout, H5D_FILL_TIME_NEVER));
  const Id created(checked(H5Dcreate2(file_, dataset.c_str(), H5T_IEEE_F64LE, make_space(shape),
                                      links, layout, H5P_DEFAULT)));
  set_attribute(dataset, "units", units);
}

Id Writer::open(const std::string& dataset) {
  return Id(checked(H5Dopen2(file_, dataset.c_str(), H5P_DEFAULT)));
}

void Writer::write(const Id& dataset, const Slab& slab, std::span<const double> values) {
  checked(H5Dwrite(dataset, H5T_NATIVE_DOUBLE, make_space(slab.count), select(dataset, slab),
                   H5P_DEFAULT, values.data()));
}

void Writer::close(Id& dataset) { checked(dataset.close() ? 0 : -1); }

void Writer::add(const std::string& dataset, const Shape& shape, std::span<const double> values,
                 const std::string& units) {
  create(dataset, shape, units);
  Id opened = open(dataset);
  write(opened, {Shape(shape.size()), shape}, values);
  close(opened);
}

void Writer::add(const std::string& dataset, std::span<const double> values,
                 const std::string& units) {
  add(dataset, {std::ssize(values)}, values, units);
}

void Writer::write_attribute(const std::string& object, const std::string& name, hid_t type,
                             const void* value) {
  const Id attribute(
      checked(H5Acreate_by_name(file_, object.c_str(), name.c_str(), type, make_space({}),
                                H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT)));
  checked(H5Awrite(attribute, type, value));
}

void Writer::set_attribute(const std::string& object, const std::string& name,
                           const std::string& value) {
  const Id type(H5Tcopy(H5T_C_S1));
  checked(H5Tset_size(type, H5T_VARIABLE));
  checked(H5Tset_cset(type, H5T_CSET_UTF8));
  const char* letters = value.c_str();
  write_attribute(object, name, type, &letters);
}

void Writer::set_attribute(const std::string& object, const std::string& name, double value) {
  write_attribute(object, name, H5T_NATIVE_DOUBLE, &value);
}

void Writer::set_attribute(const std::string& object, const std::string& name, Index value) {
  const std::int64_t wide = value;
  write_attribute(object, name, H5T_NATIVE_INT64, &wide);
}

void Writer::close() { checked(file_.close() ? 0 : -1); }

}  // namespace nuboltz::hdf5
