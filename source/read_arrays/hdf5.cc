#include "readers.h"

#include <acute/base/text.h>
#include <acute/mesh_data/limits.h>

#include <hdf5.h>

namespace acute {
namespace {

hid_t open_file(const Path &path) {
  setenv("HDF5_USE_FILE_LOCKING", "FALSE", 1); // many parallel file systems have no locks
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  const hid_t file = H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT);
  if (file < 0)
    throw std::runtime_error("this is no complete HDF5 file");
  return file;
}

StoredArray read_data_set(hid_t file, const Path &path, const std::string &name, std::uint64_t most_values) {
  const hid_t data_set = H5Dopen2(file, name.c_str(), H5P_DEFAULT);
  if (data_set < 0)
    throw std::runtime_error("the file has no data set " + quote(name));
  const auto size = static_cast<std::uint64_t>(H5Sget_simple_extent_npoints(H5Dget_space(data_set)));
  const std::uint64_t stored = std::min<std::uint64_t>(H5Dget_storage_size(data_set), file_size(path));
  if (size > std::min(most_values, stored * limits::expansion / sizeof(double)))
    throw std::runtime_error("the data set " + quote(name) + " is larger than what the file stores of it");
  std::vector<double> values(size);
  if (size > 0 && H5Dread(data_set, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()) < 0)
    throw std::runtime_error("the data set " + quote(name) + " cannot be read as numbers");
  H5Dclose(data_set);
  return {name, {}, std::move(values), "", ""};
}

} // namespace

StoredArray read_hdf5_data_set(const Path &path, const std::string &name) {
  return read_data_set(open_file(path), path, name, UINT64_MAX);
}

std::vector<StoredArray> read_hdf5_ahead(const Path &path, const std::vector<std::string> &names) {
  const hid_t file = open_file(path);
  std::vector<StoredArray> arrays;
  std::uint64_t values_left = 1 << 20;
  for (const std::string &name : names)
    try {
      values_left -= arrays.emplace_back(read_data_set(file, path, name, values_left)).values.size();
    } catch (const std::runtime_error &) {
      // It is too large or faulty. If it is needed, it will be asked for in its turn.
    }
  return arrays;
}

} // namespace acute
