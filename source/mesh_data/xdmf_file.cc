#include "xdmf_file.h"

#include "numbers.h"

#include <acute/base/text.h>

#include <regex>

namespace acute {
namespace {

double announced_size(pugi::xml_node item) {
  std::vector<double> dimensions;
  append_text(dimensions, item.attribute("Dimensions").value());
  double size = dimensions.empty() ? -1 : 1;
  for (const double dimension : dimensions)
    size *= dimension;
  return size;
}

/// Equal for DataItems that stand for the same stored numbers.
std::string source_of(pugi::xml_node item) {
  return XdmfFile::option(item, "Format", "Format", "xml") == "xml"
             ? std::to_string(item.hash_value())
             : item.child_value() + std::string(item.attribute("Seek").value());
}

/// The two parts of a DataItem's FILE:/PATH, if it has that form.
std::optional<std::pair<std::string, std::string>> hdf5_address(pugi::xml_node item) {
  const std::string_view text = trim(item.child_value());
  const std::size_t colon = text.rfind(text.find(":/") == std::string_view::npos ? ":" : ":/");
  if (colon == std::string_view::npos)
    return std::nullopt;
  return {{std::string(text.substr(0, colon)), std::string(text.substr(colon + 1))}};
}

} // namespace

XdmfFile::XdmfFile(const Path &path, MeshBuilder &mesh)
    : XmlFile(read_content(path), path.string()), folder_(path.parent_path()), mesh_(mesh) {
  for (const pugi::xpath_node &item : root().select_nodes("//DataItem"))
    if (starts_with(option(item.node(), "Format", "Format", "xml"), "h"))
      if (const auto address = hdf5_address(item.node()))
        hdf5_files_[address->first].expect(address->second);
}

std::string XdmfFile::option(pugi::xml_node node, const char *name, const char *alias, const char *fallback) {
  return folded(node.attribute(name).as_string(node.attribute(alias).as_string(fallback)));
}

/// Only paths that lead straight down, such as //Grid[@Name="a"]/Geometry[1], select anything: any XPath may
/// take for ever.
pugi::xpath_node_set XdmfFile::select(const std::string &path) const {
  static const std::string name = R"([A-Za-z]\w*)", value = R"(("[^"]*"|'[^']*'))",
                           test = "([0-9]+|@" + name + " *= *" + value + "|self::" + name +
                                  "( or self::" + name + ")*)",
                           step = "(" + name + R"(|\*)(\[ *)" + test + R"( *\])*)";
  static const std::regex plain("/?/?" + step + "(/" + step + ")*");
  constexpr std::size_t longest = 500;
  return path.size() <= longest && std::regex_match(path, plain) ? root().root().select_nodes(path.c_str())
                                                                 : pugi::xpath_node_set();
}

pugi::xml_node XdmfFile::resolved(pugi::xml_node node) const {
  if (!node.attribute("Reference"))
    return node;
  const std::string_view reference = node.attribute("Reference").value();
  const pugi::xml_node target =
      select(std::string(trim(reference == "XML" ? node.child_value() : reference))).first().node();
  if (!target || target.attribute("Reference"))
    fail(node, "the Reference leads to no data");
  return target;
}

pugi::xml_node XdmfFile::part(pugi::xml_node parent, const char *name) const {
  if (const pugi::xml_node own = parent.child(name))
    return resolved(own);
  for (const pugi::xml_node include : parent.children("xi:include")) {
    // A pointer is xpointer(PATH), or element(/1/3) for the third child of the first.
    const std::string_view pointer = trim(include.attribute("xpointer").value());
    const std::size_t open = pointer.find('(');
    if (open == std::string_view::npos || *include.attribute("href").value() != '\0')
      continue;
    std::string path(pointer.substr(open + 1, pointer.size() - open - 2));
    if (starts_with(pointer, "element(/"))
      path = "/*[" + join(split(path.substr(1), "/"), "]/*[") + "]";
    pugi::xpath_node_set found = select(path);
    found.sort();
    for (const pugi::xpath_node &candidate : found)
      if (std::string_view(candidate.node().name()) == name)
        return resolved(candidate.node());
  }
  return {};
}

/// Some writers record the path under which they have created the file.
Path XdmfFile::companion(const Path &name) {
  std::error_code error;
  return mesh_.note_file(exists(folder_ / name, error) || !exists(folder_ / name.filename(), error)
                             ? folder_ / name
                             : folder_ / name.filename());
}

std::vector<double> XdmfFile::read_binary_item(pugi::xml_node item) {
  const std::string kind = option(item, "NumberType", "DataType", "float"),
                    endian = option(item, "Endian", "Endian", "native");
  const NumberType type{kind == "float"          ? NumberType::real
                        : starts_with(kind, "u") ? NumberType::unsigned_integer
                                                 : NumberType::signed_integer,
                        count(item, "Precision", kind == "char" || kind == "uchar" ? 1 : 4)};
  if (type.size != 4 && type.size != 8 && (type.kind == NumberType::real || type.size < 1 || type.size > 2))
    fail(item, "the Precision is " + std::to_string(type.size));
  const std::string bytes = read_file(companion(trim(item.child_value())));
  const std::string_view data =
      std::string_view(bytes).substr(std::min<std::size_t>(item.attribute("Seek").as_ullong(), bytes.size()));
  const double length = announced_size(item) * static_cast<double>(type.size);
  std::vector<double> values;
  if (length >= 0 && length <= static_cast<double>(data.size()))
    append_binary(values, data.substr(0, static_cast<std::size_t>(length)), type,
                  endian != "native" && (endian == "big") != big_endian_host);
  return values;
}

std::vector<double> XdmfFile::read_hdf5_item(pugi::xml_node item) {
  const auto address = hdf5_address(item);
  if (!address)
    fail(item, quote(trim(item.child_value())) + " does not have the form FILE:/PATH");
  return hdf5_files_[address->first].read(companion(address->first), address->second);
}

std::vector<double> XdmfFile::read_item(pugi::xml_node owner, pugi::xml_node item) {
  if (!item || !is_plain(item))
    fail(owner, "the " + std::string(owner.name()) + " has no plain DataItem",
         "Export the mesh without slabs or functions, or as .vtu");
  constexpr int most_uses = 16;
  const std::string format = option(item, "Format", "Format", "xml");
  if (++uses_[source_of(item)] > most_uses)
    fail(owner, "the same data is used more than " + std::to_string(most_uses) + " times");
  storage_ = format == "xml" ? storage_ : format == "binary" ? "binary" : "HDF5";
  std::vector<double> values = format == "xml"      ? numbers(item)
                               : format == "binary" ? read_binary_item(item)
                                                    : read_hdf5_item(item);
  if (item.attribute("Dimensions") && announced_size(item) != static_cast<double>(values.size()))
    fail(item, "the data has " + counted(values.size(), "value") + ", but its Dimensions are " +
                   quote(item.attribute("Dimensions").value()));
  return values;
}

std::vector<double> XdmfFile::points(pugi::xml_node geometry) {
  const std::string type = option(geometry, "GeometryType", "Type", "xyz");
  const bool interlaced = type == "xyz" || type == "xy" || type == "x";
  if (!interlaced && type != "x_y_z" && type != "x_y")
    fail(geometry, "the geometry of type " + quote(type) + " is no list of points",
         "Export an unstructured mesh of triangles or tetrahedra");
  const std::size_t axes = interlaced ? type.size() : (type.size() + 1) / 2, per_item = interlaced ? axes : 1;
  std::vector<double> points;
  pugi::xml_node item = geometry.child("DataItem");
  for (std::size_t axis = 0; axis < axes; axis += per_item, item = item.next_sibling("DataItem")) {
    const std::vector<double> values = interlaced ? data(geometry) : read_item(geometry, resolved(item));
    const std::size_t n = values.size() / per_item;
    if (values.size() % per_item != 0 || (axis > 0 && 3 * n != points.size()))
      fail(geometry, "the points do not have " + counted(axes, "coordinate") + " each");
    points.resize(3 * n);
    for (std::size_t v = 0; v < n; ++v)
      std::copy_n(&values[v * per_item], per_item, &points[3 * v + axis]);
  }
  return points;
}

std::string XdmfFile::sources_of(pugi::xml_node owner) const {
  std::string sources = owner.name() + source_of(part(owner, "DataItem"));
  for (pugi::xml_node item = owner.child("DataItem"); (item = item.next_sibling("DataItem"));)
    sources += '\n' + source_of(resolved(item));
  return sources;
}

/// Each mesh of a series is thus read once for all comparisons, and none is kept.
std::size_t XdmfFile::hash_of(pugi::xml_node owner) {
  const auto [entry, is_new] = hashes_.try_emplace(sources_of(owner), 0);
  if (is_new) {
    std::vector<double> values = std::string_view(owner.name()) == "Geometry" ? points(owner) : data(owner);
    std::replace(values.begin(), values.end(), -0.0, 0.0);
    entry->second = std::hash<std::string_view>()(
        {reinterpret_cast<const char *>(values.data()), values.size() * sizeof(double)});
  }
  return entry->second;
}

bool XdmfFile::is_same(pugi::xml_node a, pugi::xml_node b) {
  return sources_of(a) == sources_of(b) || hash_of(a) == hash_of(b);
}

} // namespace acute
