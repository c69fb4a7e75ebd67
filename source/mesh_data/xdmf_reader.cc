// XDMF 2 and 3, with data inline, in HDF5 or in binary files. The first grid is the mesh; later ones on
// the same points add arrays (of the last time step) or, as DOLFINx writes them, tags.
#include "builder.h"
#include "hdf5_file.h"
#include "numbers.h"
#include "readers.h"
#include "xml_file.h"

#include <acute/base/text.h>
#include <acute/mesh_data/limits.h>

namespace acute {
namespace {

struct XdmfType {
  std::string_view name, short_name;
  int code;    ///< in a Mixed topology
  Shape shape; ///< without nodes, if the file gives their number
};

constexpr std::array<XdmfType, 19> xdmf_types{{
    {"polyvertex", "", 1, {0, 0}},
    {"polyline", "", 2, {1, 0}},
    {"polygon", "", 3, {2, 0}},
    {"triangle", "", 4, {2, 3}},
    {"tetrahedron", "", 6, {3, 4}},
    {"edge_3", "", 34, {1, 3}},
    {"triangle_6", "tri_6", 36, {2, 6}},
    {"tetrahedron_10", "tet_10", 38, {3, 10}},
    {"quadrilateral", "", 5, Shape::quadrilateral(4)},
    {"quadrilateral_8", "quad_8", 37, Shape::quadrilateral(8)},
    {"quadrilateral_9", "quad_9", 35, Shape::quadrilateral(9)},
    {"pyramid", "", 7, Shape::pyramid(5)},
    {"pyramid_13", "", 39, Shape::pyramid(13)},
    {"wedge", "", 8, Shape::prism(6)},
    {"wedge_15", "", 40, Shape::prism(15)},
    {"wedge_18", "", 41, Shape::prism(18)},
    {"hexahedron", "", 9, Shape::hexahedron(8)},
    {"hexahedron_20", "hex_20", 48, Shape::hexahedron(20)},
    {"hexahedron_27", "hex_27", 50, Shape::hexahedron(27)},
}};

Shape poly_shape(int dimension, unsigned int n) {
  return n == dimension + 1U ? Shape::simplex(dimension)
                             : Shape{dimension, n, dimension == 2 ? "polygons" : "polylines"};
}

/// The value, in lower case, of an attribute that has two spellings.
std::string option(pugi::xml_node node, const char *name, const char *alias, const char *fallback) {
  return folded(node.attribute(name).as_string(node.attribute(alias).as_string(fallback)));
}

/// Whether all rows are positive definite, if xx, yy, zz, xy, yz, xz are in these columns.
bool is_definite(const std::vector<double> &values, const std::array<int, 6> &at) {
  for (const double *t = values.data(); t != values.data() + values.size(); t += 6) {
    const double xx = t[at[0]], yy = t[at[1]], zz = t[at[2]], xy = t[at[3]], yz = t[at[4]], xz = t[at[5]];
    const double minor = xx * yy - xy * xy;
    if (!(xx > 0 && minor > 0 && zz * minor + 2 * xy * yz * xz - xx * yz * yz - yy * xz * xz >= 0))
      return false;
  }
  return true;
}

class XdmfReader {
public:
  explicit XdmfReader(const Path &path)
      : folder_(path.parent_path()), mesh_(path), xml_(read_content(path), path.string()) {}

  MeshFile read() {
    std::vector<pugi::xml_node> grids;
    collect_grids(xml_.root().child("Domain"), 0, grids);
    const auto first = std::find_if(grids.begin(), grids.end(), [](pugi::xml_node grid) {
      return grid.child("Topology") && grid.child("Geometry");
    });
    if (first == grids.end())
      xml_.fail(xml_.root(), "the file has no Grid with a Topology and a Geometry",
                "Give the XDMF file that holds the mesh");
    read_geometry(first->child("Geometry"));
    read_mesh_cells(*first);
    for (const pugi::xml_node grid : grids)
      if (grid == *first || !grid.child("Topology") || is_time_step(grid))
        for (const pugi::xml_node attribute : grid.children("Attribute"))
          attributes_[{option(attribute, "Center", "Center", "node"), attribute.attribute("Name").value()}] =
              attribute;
      else
        read_tags(grid, *first);
    if (attributes_.size() > limits::arrays)
      mesh_.fail("the file is past the limit of " + count_text(limits::arrays) + " arrays",
                 "Export fewer arrays");
    for (const auto &[key, attribute] : attributes_)
      read_attribute(attribute, key.first, key.second);
    return mesh_.finish("XDMF " + storage_);
  }

private:
  using Cells = std::vector<std::pair<Shape, Corners>>;

  static bool is_time_step(pugi::xml_node grid) {
    return folded(grid.parent().attribute("CollectionType").value()) == "temporal";
  }

  void collect_grids(pugi::xml_node parent, int depth, std::vector<pugi::xml_node> &grids) const {
    constexpr int deepest = 20;
    for (const pugi::xml_node grid : parent.children("Grid"))
      if (!grid.child("Grid"))
        grids.push_back(grid);
      else if (depth < deepest)
        collect_grids(grid, depth + 1, grids);
  }

  /// Follows a Reference. Only plain paths such as /Xdmf/Domain/Grid[@Name="a"] are taken: any XPath may take
  /// for ever.
  pugi::xml_node resolved(pugi::xml_node node) const {
    if (!node.attribute("Reference"))
      return node;
    const std::string reference = node.attribute("Reference").value();
    pugi::xml_node target = xml_.root().root();
    for (const std::string &step : split(reference == "XML" ? node.child_value() : reference, "/"))
      if (!step.empty())
        target = child_at(target, step);
    if (!target || target.attribute("Reference"))
      xml_.fail(node, "the Reference leads to no data");
    return target;
  }

  static pugi::xml_node child_at(pugi::xml_node parent, const std::string &step) {
    const std::vector<std::string> parts = split(step, "[]"), words = split(step, "\"'");
    if (words.size() == 3)
      return parent.find_child_by_attribute(parts[0].c_str(), "Name", words[1].c_str());
    pugi::xml_node child = parent.child(parts[0].c_str());
    for (std::int64_t k = parts.size() > 1 ? to_integer(parts[1]).value_or(1) : 1; k > 1 && child; --k)
      child = child.next_sibling(parts[0].c_str());
    return child;
  }

  static bool is_plain(pugi::xml_node item) {
    return option(item, "ItemType", "Type", "uniform") == "uniform";
  }

  /// Some writers record the path under which they have created the file.
  Path companion(const Path &name) const {
    std::error_code error;
    return exists(folder_ / name, error) || !exists(folder_ / name.filename(), error)
               ? folder_ / name
               : folder_ / name.filename();
  }

  std::vector<double> read_binary_item(pugi::xml_node item) {
    const std::string kind = option(item, "NumberType", "DataType", "float"),
                      endian = option(item, "Endian", "Endian", "native");
    const NumberType type{kind == "float"          ? NumberType::real
                          : starts_with(kind, "u") ? NumberType::unsigned_integer
                                                   : NumberType::signed_integer,
                          xml_.count(item, "Precision", kind == "char" || kind == "uchar" ? 1 : 4)};
    if (type.size != 4 && type.size != 8 && (type.kind == NumberType::real || type.size < 1 || type.size > 2))
      xml_.fail(item, "the Precision is " + std::to_string(type.size));
    const std::string bytes = read_file(mesh_.note_file(companion(trim(item.child_value()))));
    const std::string_view data = std::string_view(bytes).substr(
        std::min<std::size_t>(item.attribute("Seek").as_ullong(), bytes.size()));
    const double length = announced_size(item) * static_cast<double>(type.size);
    std::vector<double> values;
    if (length >= 0 && length <= static_cast<double>(data.size()))
      append_binary(values, data.substr(0, static_cast<std::size_t>(length)), type,
                    endian != "native" && (endian == "big") != big_endian_host);
    return values;
  }

  std::vector<double> read_hdf5_item(pugi::xml_node item) {
    const std::string_view text = trim(item.child_value());
    const std::size_t colon = text.rfind(text.find(":/") == std::string_view::npos ? ":" : ":/");
    if (colon == std::string_view::npos)
      xml_.fail(item, quote(text) + " does not have the form FILE:/PATH");
    return read_hdf5(mesh_.note_file(companion(text.substr(0, colon))), std::string(text.substr(colon + 1)));
  }

  static double announced_size(pugi::xml_node item) {
    std::vector<double> dimensions;
    append_text(dimensions, item.attribute("Dimensions").value());
    double size = dimensions.empty() ? -1 : 1;
    for (const double dimension : dimensions)
      size *= dimension;
    return size;
  }

  std::vector<double> read_item(pugi::xml_node owner, pugi::xml_node item) {
    item = resolved(item);
    if (!item || !is_plain(item))
      xml_.fail(owner, "the " + std::string(owner.name()) + " has no plain DataItem",
                "Export the mesh without slabs or functions, or as .vtu");
    constexpr int most_uses = 16;
    const std::string format = option(item, "Format", "Format", "xml");
    if (++uses_[format == "xml" ? std::to_string(item.hash_value())
                                : item.child_value() + std::string(item.attribute("Seek").value())] >
        most_uses)
      xml_.fail(owner, "the same data is used more than " + std::to_string(most_uses) + " times");
    storage_ = format == "xml" ? storage_ : format == "binary" ? "binary" : "HDF5";
    std::vector<double> values = format == "xml"      ? xml_.numbers(item)
                                 : format == "binary" ? read_binary_item(item)
                                                      : read_hdf5_item(item);
    if (item.attribute("Dimensions") && announced_size(item) != static_cast<double>(values.size()))
      xml_.fail(item, "the data has " + counted(values.size(), "value") + ", but its Dimensions are " +
                          quote(item.attribute("Dimensions").value()));
    return values;
  }

  std::vector<double> read_data(pugi::xml_node owner) { return read_item(owner, owner.child("DataItem")); }

  void read_geometry(pugi::xml_node geometry) {
    geometry = resolved(geometry);
    const std::string type = option(geometry, "GeometryType", "Type", "xyz");
    if (type == "xyz" || type == "xy" || type == "x")
      return mesh_.add_nodes(read_data(geometry), type.size());
    if (type != "x_y_z" && type != "x_y")
      xml_.fail(geometry, "the geometry of type " + quote(type) + " is no list of points",
                "Export an unstructured mesh of triangles or tetrahedra");
    const std::size_t axes = type == "x_y" ? 2 : 3;
    std::vector<double> points;
    pugi::xml_node item = geometry.child("DataItem");
    for (std::size_t k = 0; k < axes; ++k, item = item.next_sibling("DataItem")) {
      const std::vector<double> values = read_item(geometry, item);
      if (k > 0 && values.size() * axes != points.size())
        xml_.fail(item, "the coordinates differ in length");
      points.resize(values.size() * axes);
      for (std::size_t v = 0; v < values.size(); ++v)
        points[v * axes + k] = values[v];
    }
    mesh_.add_nodes(points, axes);
  }

  Shape shape_named(pugi::xml_node topology, const std::string &name) const {
    for (const XdmfType &type : xdmf_types)
      if (!name.empty() && (type.name == name || type.short_name == name)) {
        const int dimension = type.shape.dimension;
        return type.shape.nodes > 0
                   ? type.shape
                   : poly_shape(dimension, std::max<std::size_t>(
                                               xml_.count(topology, "NodesPerElement", dimension + 1), 1));
      }
    xml_.fail(topology, "Acute does not read a topology of type " + quote(name),
              "Export an unstructured mesh of triangles or tetrahedra");
  }

  /// In a Mixed topology a cell starts with its type and, if that does not fix it, its number of nodes.
  Shape next_mixed_shape(pugi::xml_node topology, const std::vector<double> &data, std::size_t &next) const {
    const double code = data[next++];
    const auto *type =
        std::find_if(xdmf_types.begin(), xdmf_types.end(), [&](const XdmfType &t) { return t.code == code; });
    if (type == xdmf_types.end())
      xml_.fail(topology, "Acute does not read cells of type " + exact_text(code),
                "Export triangles or tetrahedra");
    if (type->shape.nodes > 0)
      return type->shape;
    const std::int64_t n = next < data.size() ? whole(data[next++]).value_or(0) : 0;
    if (n < 1 || n > INT32_MAX)
      xml_.fail(topology, "a cell lacks its number of nodes");
    return poly_shape(type->shape.dimension, n);
  }

  Cells read_topology(pugi::xml_node topology) {
    topology = resolved(topology);
    const std::string type = option(topology, "TopologyType", "Type", "");
    const std::optional<Shape> common =
        type == "mixed" ? std::nullopt : std::optional(shape_named(topology, type));
    const int first_node = static_cast<int>(xml_.count(topology, "BaseOffset", 0));
    xml_.count(topology, "NumberOfElements", 0);
    const std::vector<double> data = read_data(topology);
    Cells cells;
    for (std::size_t next = 0; next < data.size(); next += cells.back().first.nodes) {
      auto &[shape, corners] =
          cells.emplace_back(common ? *common : next_mixed_shape(topology, data, next), Corners{});
      if (shape.nodes > data.size() - next)
        xml_.fail(topology, "the last cell is incomplete");
      for (unsigned int k = 0; k < shape.corners(); ++k)
        corners[k] = mesh_.node_at(data[next + k], mesh_.n_nodes(), first_node);
    }
    return cells;
  }

  void read_mesh_cells(pugi::xml_node grid) {
    const Cells cells = read_topology(grid.child("Topology"));
    n_cells_ = cells.size();
    std::vector<Label> labels(n_cells_, 0);
    std::int64_t number = 0;
    for (const pugi::xml_node set : grid.children("Set")) {
      const std::string type = option(set, "SetType", "Type", "node"), name = set.attribute("Name").value();
      ++number;
      if (type != "cell" && type != "node") {
        mesh_.warn("The set " + quote(name) + " is left out: it holds neither cells nor nodes.");
        continue;
      }
      std::vector<Index> members;
      for (const double member : read_data(set))
        members.push_back(mesh_.node_at(member, type == "cell" ? n_cells_ : mesh_.n_nodes()));
      if (type == "node")
        mesh_.add_node_set(number, name, members);
      else
        for (const Index c : members)
          labels[c] =
              mesh_.groups().united(labels[c], mesh_.groups().label(cells[c].first.dimension, number, name));
    }
    for (std::size_t c = 0; c < n_cells_; ++c)
      mesh_.add_element(cells[c].first, cells[c].second, labels[c]);
  }

  /// A grid of some cells or faces of the mesh, with a whole number on each.
  void read_tags(pugi::xml_node grid, pugi::xml_node mesh_grid) {
    const auto points_of = [&](pugi::xml_node g) {
      return trim(resolved(resolved(g.child("Geometry")).child("DataItem")).child_value());
    };
    if (grid.child("Geometry") && points_of(grid) != points_of(mesh_grid))
      xml_.fail(grid, "the file holds several meshes",
                "Export one mesh, or merge the blocks in ParaView and save them as .vtu");
    const Cells cells = read_topology(grid.child("Topology"));
    const std::vector<double> tags =
        grid.child("Attribute") ? read_data(grid.child("Attribute")) : std::vector<double>();
    if (tags.size() != cells.size() ||
        !std::all_of(tags.begin(), tags.end(), [](double tag) { return whole(tag).has_value(); }))
      return mesh_.warn("The grid " + quote(grid.attribute("Name").value()) +
                        " is left out: it has no whole number on each of its cells.");
    for (std::size_t c = 0; c < cells.size(); ++c)
      mesh_.add_element(cells[c].first, cells[c].second,
                        mesh_.groups().label(cells[c].first.dimension, static_cast<std::int64_t>(tags[c])));
    mesh_.merge_repeated_cells();
  }

  /// XDMF's Tensor6 is xx, xy, xz, yy, yz, zz, but meshio gives that name to any six columns.
  void to_vtk_order(Array &array) {
    constexpr std::array<int, 6> in_xdmf{0, 3, 5, 1, 4, 2}, in_vtk{0, 1, 2, 3, 4, 5};
    const bool as_vtk = is_definite(array.values, in_vtk), as_xdmf = is_definite(array.values, in_xdmf);
    if (as_vtk && !as_xdmf)
      return mesh_.warn(
          "The Tensor6 " + quote(array.name) +
          " is read as xx, yy, zz, xy, yz, xz: in XDMF's own order it is not positive definite.");
    if (as_vtk)
      mesh_.warn("The Tensor6 " + quote(array.name) + " is read in XDMF's order: xx, xy, xz, yy, yz, zz.");
    for (auto row = array.values.begin(); row != array.values.end(); row += 6) {
      std::array<double, 6> old{};
      std::copy_n(row, 6, old.begin());
      std::transform(in_xdmf.begin(), in_xdmf.end(), row, [&](int k) { return old[k]; });
    }
  }

  void read_attribute(pugi::xml_node attribute, const std::string &centre, const std::string &name) {
    const std::size_t rows = centre == "node" ? mesh_.n_nodes() : n_cells_;
    if ((centre != "node" && centre != "cell") || rows == 0 || !is_plain(attribute) ||
        !is_plain(attribute.child("DataItem")))
      return mesh_.warn("The array " + quote(name) +
                        " is left out: it is no plain list of values on nodes or cells.");
    Array array{name, 1, read_data(attribute)};
    if (array.values.size() % rows != 0)
      xml_.fail(attribute, "the array " + quote(name) + " has " + counted(array.values.size(), "value") +
                               " for " + counted(rows, centre));
    array.components = array.values.size() / rows;
    if (array.components == 6 && option(attribute, "AttributeType", "Type", "") == "tensor6")
      to_vtk_order(array);
    if (centre == "node")
      mesh_.add_node_array(std::move(array));
    else
      mesh_.add_element_array(std::move(array));
  }

  Path folder_;
  MeshBuilder mesh_;
  XmlFile xml_;
  std::size_t n_cells_ = 0;
  std::map<std::pair<std::string, std::string>, pugi::xml_node> attributes_; ///< by centre and name
  std::map<std::string, int> uses_;
  std::string storage_ = "inline XML";
};

} // namespace

MeshFile read_xdmf(const Path &path) {
  return XdmfReader(path).read();
}

} // namespace acute
