#include "parameter_tree.h"

#include <acute/base/text.h>

// Without this, Boost 1.73 to 1.75 print a note about their own JSON parser.
#define BOOST_BIND_GLOBAL_PLACEHOLDERS
#include <boost/property_tree/json_parser.hpp>
#include <boost/property_tree/xml_parser.hpp>

#include <sstream>

namespace acute {
namespace {

using Tree = boost::property_tree::ptree;

/// Boost's parsers recurse, so a file that nests thousands of levels would overflow the stack.
void check_depth(Syntax syntax, const std::string &text, const std::string &place) {
  constexpr int deepest = 200;
  int depth = 0;
  for (std::size_t k = 0; k < text.size() && depth <= deepest; ++k) {
    const char c = text[k], next = text[k + 1];
    if (syntax == Syntax::json)
      depth += (c == '{' || c == '[') - (c == '}' || c == ']');
    else if (c == '<' && next != '!' && next != '?')
      depth += next == '/' ? -1 : 1;
    else
      depth -= c == '/' && next == '>';
  }
  if (depth > deepest)
    throw InputError(place, "the file nests more than " + std::to_string(deepest) + " levels",
                     "Check that it is a case, which has only sections and their keys");
}

Tree read_tree(Syntax syntax, const std::string &text, const std::string &place) {
  check_depth(syntax, text, place);
  std::istringstream input(text);
  Tree tree;
  try {
    if (syntax == Syntax::json) {
      read_json(input, tree);
      return tree;
    }
    read_xml(input, tree, boost::property_tree::xml_parser::no_comments);
  } catch (const boost::property_tree::file_parser_error &error) {
    throw InputError(
        place + ":" + std::to_string(error.line()),
        (syntax == Syntax::json ? "this is not valid JSON: " : "this is not valid XML: ") + error.message(),
        syntax == Syntax::json ? "Check the commas, quotes and braces; a formula needs quotes"
                               : R"(Write "_" for a space in a name, and "&lt;" for "<" in a value)");
  }
  if (tree.size() != 1 || lower_case(tree.front().first) != "parameterhandler")
    throw InputError(place,
                     "this XML file is no case: its root element is " +
                         quote(tree.empty() ? "" : tree.back().first),
                     "Put the sections of a case into one <ParameterHandler>");
  tree.front().second.erase("<xmlattr>");
  return tree.front().second;
}

/// A name or value may span lines here, and must still fit into the .prm file that repeats the run.
std::string on_one_line(std::string text) {
  const auto ends_line = [](char c) { return c == '\n' || c == '\r' || c == '\0'; };
  std::replace_if(text.begin(), text.end(), ends_line, ' ');
  return to_utf8(trim(text));
}

/// ParameterHandler writes "End_20time", and people write "End time" or "End_time". After the title of a
/// section, "_" belongs to its name.
std::string plain_name(std::string name, bool is_section) {
  if (name.find(' ') == std::string::npos && name.find("_20") != std::string::npos)
    name = demangled(name);
  else if (!is_section)
    std::replace(name.begin(), name.end(), '_', ' ');
  else if (const std::size_t gap = name.find_first_of(" _"); gap != std::string::npos)
    name[gap] = ' ';
  return on_one_line(name);
}

std::string written(Syntax syntax, const Tree &entries) {
  std::ostringstream output;
  if (syntax == Syntax::json) {
    write_json(output, entries);
  } else {
    Tree document;
    document.put_child("ParameterHandler", entries);
    write_xml(output, document);
  }
  return output.str();
}

bool has_key(const Section &section, const std::string &name) {
  return std::any_of(section.kind.keys.begin(), section.kind.keys.end(),
                     [&](const Key &key) { return folded(key.name) == folded(name); });
}

} // namespace

SectionTexts mend_parameter_tree(Syntax syntax, const std::string &text, const Path &path,
                                 Parameters &parameters, ParameterEntries &entries) {
  const std::string place = path.string();
  const Tree tree = read_tree(syntax, text, place);
  parameters.source_files.push_back(std::filesystem::absolute(path));
  std::map<const Section *, Tree> mended;
  const auto mend_entry = [&](Section &section, const std::string &name, const Tree &node) {
    // A full listing has every key, and a Material must still inherit those that were left at their default.
    const Tree &value = node.get_child("value", node);
    for (const Key &key : section.kind.keys)
      if (key.name == name && key.default_text == value.data() &&
          node.get_optional<std::string>("default_value") == value.data())
        return;
    Setting &setting = Parameters::assign(section, name, place);
    if (!value.empty())
      throw InputError(setting.place, "this is not one value",
                       "Write it as in a .prm file, such as \"4; 8\"");
    const std::string entry = entries.declare(section, setting, path);
    const std::string line = on_one_line(value.data());
    if (mended[&section].get(entry, line) != line)
      parameters.warnings.push_back(setting.place + " is set twice: the later value counts.");
    mended[&section].put(entry, line);
  };
  const auto attempt = [&](const auto &action) {
    try {
      action();
    } catch (const Error &error) {
      entries.note_fault(error);
    }
  };

  const std::function<void(const Tree::value_type &, const Section *)> mend_section =
      [&](const Tree::value_type &child, const Section *parent) {
        const Tree &node = child.second;
        // XML has no spaces in names, so a section may also be written <Boundary name="inlet">.
        Section &section = parameters.open(
            plain_name(child.first, true) + " " + on_one_line(node.get("<xmlattr>.name", "")), place, parent);
        for (const Tree::value_type &entry : node)
          attempt([&] {
            const std::string key = plain_name(entry.first, false);
            if (entry.first == "<xmlattr>") {
              if (entry.second.size() > entry.second.count("name"))
                throw InputError(section.place, "a section has no attribute but \"name\"",
                                 "Write each key as an element, such as <Type>flux</Type>");
            } else if (section.kind.holds.empty() || has_key(section, key) ||
                       !trim(entry.second.data()).empty()) {
              mend_entry(section, key, entry.second);
            } else {
              mend_section(entry, &section);
            }
          });
      };

  Section &top_level = parameters.open("", place);
  for (const Tree::value_type &child : tree)
    attempt([&] {
      const auto &[name, node] = child;
      if (has_key(top_level, plain_name(name, false)) || !trim(node.data()).empty())
        return mend_entry(top_level, plain_name(name, false), node);
      mend_section(child, nullptr);
    });

  SectionTexts texts;
  for (const auto &[section, values] : mended)
    texts[section] = written(syntax, values);
  return texts;
}

} // namespace acute
