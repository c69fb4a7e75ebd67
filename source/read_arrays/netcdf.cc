#include "readers.h"

#include <acute/base/text.h>
#include <acute/mesh_data/limits.h>

#include <netcdf.h>
#include <netcdf_mem.h>

namespace acute {
namespace {

void check(int status) {
  if (status != NC_NOERR)
    throw std::runtime_error(std::string("the file is no complete Exodus II file (") + nc_strerror(status) +
                             ")");
}

/// Names in a classic file may be longer than NC_MAX_NAME, so their buffer is as long as the file.
class NetcdfImage {
public:
  /// The library sees only the bytes, and so never takes a path for a URL.
  NetcdfImage(std::string &bytes, std::size_t most_values)
      : name_(bytes.size() + 1, '\0'), values_left_(most_values) {
    check(nc_open_mem("mesh", NC_NOWRITE, bytes.size(), bytes.data(), &file_));
  }

  std::vector<StoredArray> variables() {
    int n_variables = 0;
    check(nc_inq_nvars(file_, &n_variables));
    std::vector<StoredArray> arrays(n_variables);
    for (int variable = 0; variable < n_variables; ++variable)
      arrays[variable] = read_variable(variable);
    return arrays;
  }

private:
  std::string element_type(int variable) const {
    std::size_t length = 0;
    if (nc_inq_attlen(file_, variable, "elem_type", &length) != NC_NOERR || length > NC_MAX_NAME)
      return "";
    std::string text(length, '\0');
    check(nc_get_att_text(file_, variable, "elem_type", text.data()));
    return text;
  }

  /// The part to read, and its number of values.
  std::size_t select(int variable, std::vector<std::size_t> &starts, std::vector<std::size_t> &counts) {
    int rank = 0;
    check(nc_inq_varndims(file_, variable, &rank));
    std::vector<int> dimensions(rank);
    check(nc_inq_vardimid(file_, variable, dimensions.data()));
    double size = 1;
    for (const int dimension : dimensions) {
      std::size_t length = 0;
      check(nc_inq_dim(file_, dimension, name_.data(), &length));
      const bool last_only = length > 0 && std::string_view(name_.c_str()) == "time_step";
      starts.push_back(last_only ? length - 1 : 0);
      size *= static_cast<double>(counts.emplace_back(last_only ? 1 : length));
    }
    if (size > static_cast<double>(values_left_))
      throw std::runtime_error(
          "the variables are larger than the file can hold: it is truncated, or a count is wrong");
    values_left_ -= static_cast<std::size_t>(size);
    return static_cast<std::size_t>(size);
  }

  StoredArray read_variable(int variable) {
    nc_type type = NC_NAT;
    check(nc_inq_vartype(file_, variable, &type));
    std::vector<std::size_t> starts, counts;
    const std::size_t size = select(variable, starts, counts);
    std::string characters(type == NC_CHAR ? size : 0, '\0');
    std::vector<double> values(type != NC_CHAR && type < NC_STRING ? size : 0);
    if (!characters.empty())
      check(nc_get_vara_text(file_, variable, starts.data(), counts.data(), characters.data()));
    if (!values.empty())
      check(nc_get_vara_double(file_, variable, starts.data(), counts.data(), values.data()));
    check(nc_inq_varname(file_, variable, name_.data()));
    return {name_.c_str(),
            {counts.begin(), counts.end()},
            std::move(values),
            std::move(characters),
            element_type(variable)};
  }

  int file_ = 0;
  std::string name_;
  std::size_t values_left_;
};

} // namespace

std::vector<StoredArray> read_netcdf_variables(const Path &path) {
  std::string bytes = read_file(path);
  const std::size_t size = bytes.size();
  if (!starts_with(bytes, "CDF"))
    return NetcdfImage(bytes, size * limits::expansion / sizeof(double)).variables();
  // The library reads a classic header in blocks that may pass the end of a small file, so the image is
  // padded. A file whose values depend on the padding is truncated.
  constexpr std::size_t padding = 1 << 16;
  bytes.append(padding, '\0');
  std::vector<StoredArray> variables = NetcdfImage(bytes, size).variables();
  bytes.replace(size, padding, padding, '\x01');
  if (pack(variables) != pack(NetcdfImage(bytes, size).variables()))
    throw std::runtime_error("the file is truncated");
  return variables;
}

} // namespace acute
