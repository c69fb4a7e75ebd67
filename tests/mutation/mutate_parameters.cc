// Damages a parameter file of each form in seeded ways. Each must give an InputError, or values that can be
// written and read again.
#include "mutator.h"
#include "support/mesh_files.h"

#include <acute/base/parameter_file.h>

#include <iostream>

extern "C" const char *__asan_default_options() {
  return "max_allocation_size_mb=8:quarantine_size_mb=8:malloc_context_size=0:detect_leaks=0";
}

using namespace acute;

namespace {

constexpr const char *prm_sample = R"prm(set Constants = a=1.5D-3, b=2*a  # two
subsection Mesh
  set Corner = 4/9, max(1, b)
  set Count  = 16
end
subsection Part "left side"
  set Value = x < 0.5 && y != 2 ? sin(pi * y)^2 : \
              -if(t > 1, a, avg(x, y, z)); 3
  set Data  = cell-file: "my table.csv"
end
)prm";

constexpr const char *json_sample = R"json({
  "Constants": "a=1.5D-3, b=2*a",
  "mesh": {"Corner": "4/9, max(1, b)", "Count": 16},
  "Part_20left_5fside": {
    "Value": {"value": "x < 0.5 ? a : 3", "default_value": "0"},
    "Data": "cell-file: \"my \u00e9.csv\""
  }
})json";

constexpr const char *xml_sample = R"xml(<?xml version="1.0"?>
<ParameterHandler>
  <Constants>a=1.5D-3, b=2*a</Constants> <!-- two -->
  <Mesh><Count><value>16</value><default_value>1</default_value></Count></Mesh>
  <Part name="left side">
    <Value>x &lt; 0.5 ? a : &#51;</Value>
    <Data/>
  </Part>
</ParameterHandler>)xml";

std::string read_and_write(const Path &path) {
  Parameters parameters;
  parameters.declare({"", "", {{"Constants", "", ""}}});
  parameters.declare({"Mesh", "", {{"Corner", "0", ""}, {"Count", "1", ""}}});
  parameters.declare({"Part", "", {{"Value", "0", ""}, {"Data", "", ""}}, SectionKind::Naming::named});
  read_parameter_file(path, Communicator(), parameters);
  parameters.evaluate_constants();
  for (const Setting &coordinate : parameters.section("Mesh")["Corner"].per_axis(2, true))
    coordinate.number();
  parameters.section("Mesh")["Count"].integer(1, 1000);
  for (const Section *part : parameters.named("Part"))
    (*part)["Value"].formula().value(2);
  return parameters_as_used(parameters);
}

/// Whether some of the damaged files were accepted, and some refused.
bool mutate(const std::string &sample) {
  const testing::ScratchFolder folder;
  testing::Mutator mutator(1);
  read_and_write(folder.write("case.prm", sample));
  constexpr int rounds = 3000;
  int accepted = 0;
  for (int round = 0; round < rounds; ++round) {
    std::string written;
    try {
      written = read_and_write(folder.write("case.prm", mutator.damaged(sample)));
    } catch (const Error &error) {
      if (error.code() != ExitCode::bad_input)
        throw;
      continue;
    }
    ++accepted;
    read_and_write(folder.write("again.prm", written));
  }
  std::cout << rounds - accepted << " refused, " << accepted << " valid\n";
  return accepted > 0 && accepted < rounds;
}

} // namespace

int main() {
  return mutate(prm_sample) && mutate(json_sample) && mutate(xml_sample) ? 0 : 1;
}
