#include "parameter_entries.h"

#include <acute/base/text.h>

#include <deal.II/base/parameter_handler.h>

#include <charconv>
#include <sstream>

namespace acute {

ParameterEntries::ParameterEntries() : handler_(std::make_shared<dealii::ParameterHandler>()) {}

std::string ParameterEntries::declare(const Section &section) {
  const std::string name = "Section" + std::to_string(subsections_.size());
  return subsections_.emplace(&section, name).first->second;
}

std::string ParameterEntries::declare(const Section &section, Setting &setting, const Path &file) {
  const Key &key = section.kind.keys[&setting - section.settings.data()];
  setting.directory = key.kind == Key::Kind::output_path ? Path() : file.parent_path();
  const auto &[subsection, name] = entries_[&setting] = {declare(section), join(split(key.name, " "), "")};
  handler_->enter_subsection(subsection);
  handler_->declare_entry(name, "");
  handler_->leave_subsection();
  return name;
}

void ParameterEntries::parse(Syntax syntax, const std::string &text) const {
  std::istringstream input(text);
  if (syntax == Syntax::prm)
    handler_->parse_input(input);
  else if (syntax == Syntax::json)
    handler_->parse_input_from_json(input);
  else
    handler_->parse_input_from_xml(input);
  for (const auto &[setting, entry] : entries_) {
    const std::string value = handler_->get({entry.first}, entry.second);
    setting->text = syntax == Syntax::prm ? demangled(value) : value;
  }
  if (first_fault_)
    throw Error(*first_fault_);
}

std::string mangled(const std::string &value) {
  std::string text;
  for (const char c : value)
    text += c == '#' ? "_23" : c == '\t' ? "_09" : c == '\\' ? "_5c" : c == '_' ? "_5f" : std::string(1, c);
  return text;
}

std::string demangled(const std::string &text) {
  std::string plain;
  for (std::size_t k = 0; k < text.size(); ++k) {
    unsigned char byte = 0;
    const char *digits = &text[k + 1];
    const bool is_escape = text[k] == '_' && k + 2 < text.size() &&
                           std::from_chars(digits, digits + 2, byte, 16).ptr == digits + 2;
    plain += is_escape ? static_cast<char>(byte) : text[k];
    k += is_escape ? 2 : 0;
  }
  return plain;
}

} // namespace acute
