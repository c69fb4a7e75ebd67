// Parameters as the text of a .prm file.
#include <acute/base/parameter_file.h>

#include <acute/base/text.h>

namespace acute {
namespace {

std::string with_hashes_escaped(const std::string &text) {
  std::string escaped;
  for (const char c : text)
    escaped.append(c == '#', '\\') += c;
  return escaped;
}

std::string assignment_line(const Key &key, const std::string &value) {
  return "set " + key.name + " =" + (value.empty() ? "" : " ") + with_hashes_escaped(value) + "\n";
}

std::string comment(const std::string &text, const std::string &indent) {
  std::string result;
  for (const std::string &line : wrapped(text, 100))
    result.append(indent).append("# ").append(line).append("\n");
  return result;
}

std::string section_as_used(const Parameters &parameters, const Section &section) {
  const bool top_level = section.kind.title.empty();
  const std::string margin = section.parent.empty() ? "" : "  ";
  std::string text =
      top_level ? "" : margin + "subsection " + with_hashes_escaped(section.own_heading()) + "\n";
  for (std::size_t k = 0; k < section.settings.size(); ++k) {
    const Key &key = section.kind.keys[k];
    const Setting &setting = section.settings[k];
    std::string value = setting.text;
    if (key.kind != Key::Kind::value && !setting.empty())
      value = setting.path().string();
    else if (const std::optional<DataSource> source = setting.data_source())
      value = source->prefix + source->name;
    if (setting.given || !section.kind.inherits)
      text.append(margin).append(top_level ? "" : "  ").append(assignment_line(key, value));
  }
  for (const Section *inner : parameters.held_by(section))
    text += section_as_used(parameters, *inner);
  return top_level ? text : text + margin + "end\n";
}

} // namespace

std::string parameters_as_used(const Parameters &parameters) {
  std::string text = "# Every value of a run of Acute. Running this file repeats it.\n";
  for (const Section &section : parameters.sections())
    if (section.parent.empty() && (section.kind.naming == SectionKind::Naming::once || section.given))
      text.append("\n").append(section_as_used(parameters, section));
  return text;
}

std::string documented_defaults(const Parameters &parameters) {
  std::string text;
  for (const SectionKind &kind : parameters.kinds()) {
    // A section that needs a name is shown as a comment.
    const std::string off = kind.naming == SectionKind::Naming::named ? "# " : "";
    const std::string indent = kind.title.empty() ? "" : off + "  ";
    text += (text.empty() ? "" : "\n") + comment(kind.documentation, "");
    if (!kind.title.empty())
      text += off + "subsection " + kind.title + (off.empty() ? "\n" : " NAME\n");
    for (const Key &key : kind.keys)
      text.append(comment(key.documentation, indent))
          .append(indent)
          .append(assignment_line(key, key.default_text));
    if (!kind.title.empty())
      text += off + "end\n";
  }
  return text;
}

} // namespace acute
