// Tables of numbers: CSV, TSV, columns, and Chaste's .axi and .ortho.
#pragma once

#include <acute/base/files.h>
#include <acute/mesh_data/mesh.h>

namespace acute {

struct TableFile {
  Array array;
  std::vector<std::string> warnings;
  std::vector<std::size_t> lines; ///< of a series: the line of each row
};

/// One entity per row and one component per column, all finite. Titles, headers, Chaste's count line and
/// columns of ids or of text are left out; rows are sorted by their ids, and a header such as Kxx,Kxy,...
/// puts the components in Acute's order. `allowed_columns` lists the widths that the caller can use, which
/// may settle whether a comma separates or is a decimal one. A fault or an ambiguity is an InputError that
/// names the line.
TableFile read_table(const Path &path, const std::vector<unsigned int> &allowed_columns);

/// The same for rows that start with a time, which may well count up like ids. So only a header makes a
/// column one of ids; it may also name another column as that of the times.
TableFile read_series_table(const Path &path, const std::vector<unsigned int> &allowed_columns);

} // namespace acute
