#include <hdf5_hl.h>

#include <helpers/edited_file.hpp>

namespace nuboltz::test {

EditedFile::EditedFile(const std::string& path)
    : file_(H5Fopen(path.c_str(), H5F_ACC_RDWR, H5P_DEFAULT)),
      with_groups_(H5Pcreate(H5P_LINK_CREATE)) {
  H5Pset_create_intermediate_group(with_groups_, 1);
}

void EditedFile::remove(const std::string& path) const {
  H5Ldelete(file_, path.c_str(), H5P_DEFAULT);
}

void EditedFile::move(const std::string& from, const std::string& to) const {
  H5Lmove(file_, from.c_str(), file_, to.c_str(), with_groups_, H5P_DEFAULT);
}

void EditedFile::put(const std::string& path, const Dataset& data, hid_t type, hid_t layout) const {
  remove(path);
  const hdf5::Id dataset(H5Dcreate2(file_, path.c_str(), type, hdf5::make_space(data.shape),
                                    with_groups_, layout, H5P_DEFAULT));
  if (!data.values.empty()) {
    H5Dwrite(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, data.values.data());
  }
}

void EditedFile::put_virtual(const std::string& path, const hdf5::Shape& shape,
                             const std::string& file, const std::string& source) const {
  const hdf5::Id layout(H5Pcreate(H5P_DATASET_CREATE));
  const hdf5::Id space = hdf5::make_space(shape);
  H5Pset_virtual(layout, space, file.c_str(), source.c_str(), space);
  put(path, {shape, {}}, H5T_IEEE_F64LE, layout);
}

void EditedFile::link(const std::string& path, const std::string& target,
                      const std::string& file) const {
  remove(path);
  if (file.empty()) {
    H5Lcreate_soft(target.c_str(), file_, path.c_str(), with_groups_, H5P_DEFAULT);
  } else {
    H5Lcreate_external(file.c_str(), target.c_str(), file_, path.c_str(), with_groups_,
                       H5P_DEFAULT);
  }
}

void EditedFile::set(const std::string& object, const std::string& name,
                     const std::string& words) const {
  H5LTset_attribute_string(file_, object.c_str(), name.c_str(), words.c_str());
}

void EditedFile::set(const std::string& object, const std::string& name, const Dataset& numbers,
                     hid_t type) const {
  H5Adelete_by_name(file_, object.c_str(), name.c_str(), H5P_DEFAULT);
  const hdf5::Id attribute(H5Acreate_by_name(file_, object.c_str(), name.c_str(), type,
                                             hdf5::make_space(numbers.shape), H5P_DEFAULT,
                                             H5P_DEFAULT, H5P_DEFAULT));
  H5Awrite(attribute, H5T_NATIVE_DOUBLE, numbers.values.data());
}

}  // namespace nuboltz::test
