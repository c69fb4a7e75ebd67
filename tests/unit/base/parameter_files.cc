#include <acute/base/error.h>
#include <acute/base/parameter_file.h>
#include <acute/base/subprocess.h>

#include <deal.II/base/parameter_handler.h>

#include <gtest/gtest.h>

#include <sstream>

namespace acute {
namespace {

class ParameterFile : public testing::Test {
protected:
  ParameterFile() { declare(); }

  void declare() {
    parameters = {};
    parameters.declare({"", "", {{"Output directory", "output", "", Key::Kind::output_path}}});
    parameters.declare({"Time", "", {{"End time", "0", ""}, {"File", "", "", Key::Kind::input_path}}});
    parameters.declare({"Part", "", {{"Value", "0", ""}, {"Source", "0", ""}}, SectionKind::Naming::named});
  }

  /// The message, or nothing if the file is accepted.
  std::string read(const std::string &text) {
    declare();
    write_file(folder.path() / "case", text);
    try {
      read_parameter_file(folder.path() / "case", Communicator(), parameters);
    } catch (const Error &error) {
      return error.what();
    }
    return "";
  }

  const Section &part() const { return *parameters.named("Part").at(0); }

  ScratchFolder folder;
  Parameters parameters;
};

TEST_F(ParameterFile, KeepsValuesAndNamesAsTheyAre) {
  ASSERT_EQ(read("SUBSECTION\tpart  Süd  \\#1\t_20.a\n Set  VALUE=a  b\tc\\#{d|e}_23 = \\ü\\\n f # no\nEND"),
            "");
  EXPECT_EQ(part().name, "Süd  #1\t_20.a");
  EXPECT_EQ(part()["Value"].text, "a  b\tc#{d|e}_23 = \\üf");
  EXPECT_EQ(part()["Value"].place, (folder.path() / "case:2: Part Süd  #1\t_20.a/Value").string());
  EXPECT_FALSE(part()["Source"].given);
}

TEST_F(ParameterFile, TakesPathsFromTheFileThatGivesThem) {
  create_directory(folder.path() / "more");
  write_file(folder.path() / "more/time.prm", "set File = a.csv\nset End time = 1");
  ASSERT_EQ(read("subsection Time\ninclude more/time.prm\nset End time = 2\nend"), "");
  EXPECT_EQ(parameters.section("Time")["File"].path(), canonical(folder.path()) / "more/a.csv");
  EXPECT_EQ(parameters.section("Time")["End time"].text, "2");
  EXPECT_TRUE(parameters.warnings.empty());
}

TEST_F(ParameterFile, KnowsTheOutputDirectoryAfterAFault) {
  for (const char *text :
       {"subsection Tme\nset a = 1\nend\nset Output directory = o\nsubsection Time",
        R"({"Tme": {"a": 1}, "Output directory": "o"})",
        "<ParameterHandler><Tme/><Output_directory>o</Output_directory></ParameterHandler>"}) {
    EXPECT_NE(read(text).find("Did you mean \"Time\""), std::string::npos) << text;
    EXPECT_EQ(parameters.section("")["Output directory"].text, "o");
  }
}

TEST_F(ParameterFile, ReadsWhatParameterHandlerPrints) {
  using Handler = dealii::ParameterHandler;
  Handler handler;
  handler.declare_entry("Output directory", "output");
  handler.enter_subsection("Part Süd_12");
  handler.declare_entry("Source", "0");
  handler.declare_entry("Value", "0", dealii::Patterns::Anything(), "What it is.");
  handler.set("Value", "x < 1  &&  \"é\"");
  handler.leave_subsection();
  for (const Handler::OutputStyle form : {Handler::PRM, Handler::JSON, Handler::XML})
    for (const bool is_short : {false, true}) {
      std::ostringstream text;
      handler.print_parameters(text, is_short ? form | Handler::Short : form);
      ASSERT_EQ(read(text.str()), "") << text.str();
      EXPECT_EQ(part().name, "Süd_12");
      EXPECT_EQ(part()["Value"].text, "x < 1  &&  \"é\"");
      EXPECT_EQ(part()["Source"].given, is_short || form == Handler::PRM);
    }
}

TEST_F(ParameterFile, ReadsJsonAndXmlAsPeopleWriteThem) {
  for (
      const char *text :
      {R"({"time": {"END TIME": 1, "End_time": 1e-3}, "part layer_20": {"value": "1 +\n2", "Source": true}})",
       "<ParameterHandler><!-- c --><time><END_TIME>1</END_TIME><End_20time> 1e-3 </End_20time></time>"
       "<part name='layer_20'><value>1 +\n2</value><Source>true</Source></part></ParameterHandler>"}) {
    ASSERT_EQ(read(text), "");
    EXPECT_EQ(parameters.section("Time")["End time"].text, "1e-3");
    EXPECT_EQ(parameters.warnings.size(), 1U);
    EXPECT_EQ(part().name, "layer_20");
    EXPECT_EQ(part()["Value"].text, "1 + 2");
    EXPECT_TRUE(part()["Source"].boolean());
  }
  EXPECT_EQ(read("{}") + read("<ParameterHandler/>") + read(R"({"Part a": {}})"), "");
}

TEST_F(ParameterFile, NamesTheFaultsOfJsonAndXml) {
  std::string nested;
  for (int k = 0; k < 100000; ++k)
    nested += "<a>";
  for (const auto &[text, words] : std::vector<std::pair<std::string, std::string>>{
           {"{\"Time\": {\n\"End time\": 1,\n}}", "case:3: this is not valid JSON"},
           {R"({"Time": {"End tim": 1}})", "Did you mean \"End time\""},
           {R"({"Time": {"End time": [1, 2]}})", "Time/End time: this is not one value"},
           {R"({"End time": 1})", "unknown outside a section"},
           {R"({"Part": {}})", "has no name"},
           {"{\"a\":" + std::string(100000, '['), "nests"},
           {nested, "nests"},
           {"<ParameterHandler>\n<Time><End time>", "case:2: this is not valid XML"},
           {"<ParameterHandler><Time File='a'/></ParameterHandler>", "no attribute"},
           {"<dolfin><mesh/></dolfin>", "root element is \"dolfin\""}})
    EXPECT_NE(read(text).find(words), std::string::npos) << words << ": " << read(text);
}

} // namespace
} // namespace acute
