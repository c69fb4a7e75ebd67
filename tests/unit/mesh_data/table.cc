#include "support/mesh_files.h"

#include <acute/base/text.h>
#include <acute/mesh_data/table.h>

#include <gtest/gtest.h>

namespace acute::testing {
namespace {

using Values = std::vector<double>;

class Tables : public ::testing::Test {
protected:
  Array read(std::string_view text, const std::vector<unsigned int> &columns = {1, 2, 4},
             const std::string &name = "t.csv") const {
    return read_table(folder.write(name, text), columns).array;
  }

  /// `warning` is a part of the warnings; if it is empty, there must be none.
  void expect(std::string_view text, const std::vector<unsigned int> &columns, const Values &values,
              const std::string &warning) const {
    SCOPED_TRACE(text);
    const TableFile table = read_table(folder.write("t.csv", text), columns);
    EXPECT_EQ(table.array.values, values);
    EXPECT_EQ(table.warnings.empty(), warning.empty()) << join(table.warnings, " ");
    EXPECT_CONTAINS(join(table.warnings, " "), warning);
  }

  ScratchFolder folder;
};

TEST_F(Tables, EveryWayToSaveGivesTheCleanResult) {
  for (const char *text : {
           "1.5,0.001\n-2,40\n",
           "\uFEFF1.5, 0.001\r\n-2, 40",
           "1.5\t0.001\t\r-2\t40\t\r",
           "  1.5D+00   1.0D-3\n\n \n -2.0d0  +4.0E+001\n\x1A",
           "Survey of 2024, layer 3\n\nkx,ky\nm/s,m/s\n1.5,0.001\n,\n-2,40\n,\n",
           "sep=;\nkx;ky\n1,5;0,001\n-2;40;\n",
           "1,5\t1,0E-3\n\u22122\t40\n",
           "\"kx\",\"ky\"\n\"1,5\",\"0,001\"\n\"-2\",\"40\"\n",
           "# kx ky\n% more\n1.5 0.001 # sand\n! clay\n-2 40\n",
           ";kx;ky\n;1.5;0.001\n;kx;ky\n;-2;40\n",
           ",0,1\n0,1.5,0.001\n1,-2,40\n",
           "\"\",\"kx\",\"ky\"\n\"1\",1.5,0.001\n\"2\",-2,40\n",
           "| kx | ky |\n|---|---|\n| 1.5 | 0.001 |\n| -2 | 40 |\n",
           "2\n1.5 0.001\n-2 40\n",
       }) {
    const Array array = read(text);
    EXPECT_EQ(array.values, Values({1.5, 0.001, -2, 40})) << text;
    EXPECT_EQ(array.components, 2U) << text;
  }
  EXPECT_EQ(read(std::string_view("\xFF\xFE"
                                  "1\0\t\0"
                                  "2\0\r\0\n\0",
                                  12))
                .values,
            Values({1, 2}));
  EXPECT_EQ(read("1.0-100\n").values, Values({1e-100}));
}

TEST_F(Tables, TheMeaningOfACommaIsSettledOrAsked) {
  EXPECT_CONTAINS(refusal([&] { read("1,5\n2,5\n"); }), "line 1: in \"1,5\" the comma may be a decimal one");
  EXPECT_CONTAINS(refusal([&] { read("Conductivity, m/s\n1,5\n2,5\n"); }), "may be a decimal one");
  EXPECT_CONTAINS(refusal([&] { read("1,500\n2,250\n", {1}); }), "or mark thousands");
  EXPECT_EQ(read("1,5\n2,5\n3,5\n", {1}).values, Values({1.5, 2.5, 3.5}));
  EXPECT_EQ(read("1,5\n2,5\n", {2, 3}).values, Values({1, 5, 2, 5}));
  EXPECT_EQ(read("kx,ky\n1,5\n2,5\n").values, Values({1, 5, 2, 5}));
  EXPECT_EQ(read("1,5\n2\n").values, Values({1.5, 2}));
  EXPECT_EQ(read("1,5\n2,05\n").values, Values({1.5, 2.05}));
}

TEST_F(Tables, ACountIsLeftOutOnlyWhereThatIsCertain) {
  EXPECT_EQ(read("2\n5\n6\n").values, Values({2, 5, 6}));
  EXPECT_EQ(read_table(folder / "table.axi", {3}).array.values, Values({1, 0, 0, 0, 0.6, 0.8}));
  EXPECT_CONTAINS(refusal([&] { read("3\n1 0 0\n0 1 0\n", {3}, "f.AXI"); }), "announces 3 rows, but has 2");
}

TEST_F(Tables, IdsAreLeftOutWhereverTheyStand) {
  const std::vector<std::pair<const char *, const char *>> cases{
      {"cell k\n1 0.5\n2 7\n3 0.25\n", ""},
      {"k,Element_ID\n0.5,0\n7,1\n0.25,2\n", ""},
      {",k,id\n0,0.5,1.0\n1,7,2.0\n2,0.25,3.0\n", ""},
      {"id,NO\n1,0.5\n2,7\n3,0.25\n", ""},
      {"k;node no.\n0,25;3\n0,5;1\n7;2\n", "sorted by id"},
      {"id,k\n17,0.5\n18,7\n19,0.25\n", "counts the rows from 17"},
      {"0.5,0\n7,1\n0.25,2\n", "column 2 counts the rows from 0"},
      {"2 7\n3 0.25\n1 0.5\n", "sorted by id"},
      {"Zelle,k\n41,0.5\n42,7\n43,0.25\n", "column 1 (\"Zelle\") counts the rows from 41"}};
  for (const auto &[text, warning] : cases)
    for (const std::vector<unsigned int> &columns : {std::vector{1U}, std::vector{1U, 2U, 4U}})
      expect(text, columns, {0.5, 7, 0.25}, warning);
  expect("1 0.5\n2 0.5\n3 0.5\n", {1}, Values(3, 0.5), "");
  expect("1 0.5\n2 0.5\n3 0.5\n", {1, 2}, Values(3, 0.5), "taken as ids");
  expect("k,id\n5,1\n5,2\n5,3\n", {1}, Values(3, 5), "");
  expect("1, 5\n2, 5\n3, 5\n", {1}, Values(3, 5), "");
  expect("vy,id,vx\n4,2,3\n2,1,1\n", {2, 3}, {1, 2, 3, 4}, "sorted by id");
}

TEST_F(Tables, ValuesThatRunLikeIdsAreKept) {
  const Values both{1, 0.5, 2, 0.5, 3, 0.5};
  expect("kx,ky\n1,0.5\n2,0.5\n3,0.5\n", {1, 2}, both, "");
  expect("kx,ky\n-,-\n1,0.5\n2,0.5\n3,0.5\n", {1, 2}, both, "");
  expect("1,0.5\n2,0.5\n3,0.5\n", {2, 3}, both, "");
  expect("1\n2\n3\n", {1}, {1, 2, 3}, "");
  expect("1.0,0.5\n2.0,0.5\n3.0,0.5\n", {1, 2}, both, "column 1 runs like ids");
  expect("10 0.5\n20 0.5\n30 0.5\n", {1, 2}, {10, 0.5, 20, 0.5, 30, 0.5}, "runs like ids");
  expect("1,5\n2,5\n3,5\n", {1}, {1.5, 2.5, 3.5}, "read as a decimal one");
}

TEST_F(Tables, ColumnsOfTextAreLeftOut) {
  for (const char *text : {
           "id,rock,k\n1,sand,0.5\n2,fine sand,7\n",
           "sand,0.5\nclay,7\n",
           "Survey of 2024\nrock;k;note\n\"sand; wet\";0,5;\nÖlschiefer;7;a guess\n",
           "layer 1\t0,5\nlayer 2\t7\n",
           "0.5 \"fine sand\"\n7 clay\n",
           "rock k\nsand 0,5\nclay 7,0\n",
           "k,note\n0.5,\n7,\"wet, soft\"\n",
           "| rock | k |\n|---|---|\n| sand | 0.5 |\n| clay | 7 |\n",
       })
    expect(text, {1, 2}, {0.5, 7}, "is left out");
  expect("ky,rock,kx,id\n4,clay,3,2\n2,sand,1,1\n", {1, 2}, {1, 2, 3, 4}, "the text in column 2 (\"rock\")");
  expect("rock,k\nsand,1\nclay,2\nsilt,3\n", {1}, {1, 2, 3}, "is left out");
  EXPECT_EQ(read_table(folder / "table-ids.csv", {1}).array.values, Values({0.25, 1.5, 3}));
}

TEST_F(Tables, AHeaderThatNamesComponentsOrdersThem) {
  EXPECT_EQ(read("Kxx Kxy Kxz Kyy Kyz Kzz\n11 12 13 22 23 33\n", {6}).values,
            Values({11, 22, 33, 12, 23, 13}));
  EXPECT_EQ(read("id;v_y [m/s];v_x [m/s]\n1;2,5;1,5\n").values, Values({1.5, 2.5}));
  EXPECT_EQ(read("porosity flux\n2 1\n").values, Values({2, 1}));
}

TEST_F(Tables, FaultsAreNamedWithTheirLine) {
  const std::vector<std::pair<const char *, const char *>> cases{
      {"\n# nothing\n", "the table is empty"},
      {"1,0.5 m/s\n2,0.7 m/s\n", "line 2: no row of the table has plain numbers"},
      {"kx,ky\n1.5,n/a\n2.5,n/a\n", "line 3: no row of the table has plain numbers"},
      {"rock,k\nsand,1.5\nclay,n/a\nsilt,2.5\n", "line 3: \"n/a\" is not a number"},
      {"a,sand,1.5\nb,7,2.5\nc,clay,2.5\n", "has both text and numbers"},
      {"1.0,2.0\n3.0,l.5\n", "line 2: \"l.5\" is not a number"},
      {"rock,k\nsand,n/a\nclay,2.5\n", "line 2: \"n/a\" is not a number"},
      {"rock,k\nsand,\nclay,2.5\n", "line 2: a value is missing"},
      {"id,rock,k\n1,sand,\n2,clay,2.5\n", "line 2: a value is missing"},
      {"id,rock\n1,sand\n2,clay\n", "no column of values"},
      {"1 sand\n2 clay\n3 clay\n", "no column of values"},
      {"id,k\n1,\n2,\n3,\n", "line 2: a value is missing"},
      {"id;k\n1;\n2;\n3;\n", "line 2: a value is missing"},
      {"sand 0,5\nclay 1,5\n", "the comma may be a decimal one"},
      {"1.0,2.0\n3.0\n", "line 2: the row has 1 column, but the first has 2"},
      {"1.0,2.0\n,3.0\n", "line 2: a value is missing"},
      {"1.0,n/a\n2.0,3.0\n", "line 1: \"1.0,n/a\" mixes numbers and text"},
      {"k\n1\n\nNaN\n", "line 4: \"NaN\" is not finite"},
      {"k\nn/a\n1\n", "line 2: \"n/a\" is not a number"},
      {"1\n1e999\n", "line 2: \"1e999\" is not finite"},
      {"1\n#N/A\n2\n", "line 2: \"#N/A\" is not a number"},
      {"1\n2\nTotal\n", "line 3: \"Total\" is not a number"},
      {"1;2\n1.234,5;1\n", "line 2: \"1.234,5\" is not a number"},
      {"1,5;2\n1.234;1\n", "line 2: the table has both decimal points and commas"},
      {"5 6 7\n", "the table has 3 columns, but 1 or 2 or 4 would fit"},
      {"cell,k\n1,0.5\n2,0.5\n2,0.7\n4,0.7\n",
       "line 4: column 1 (\"cell\") numbers the rows, but they do not count up"},
      {"k,id\n0.5,10\n0.7,20\n", "line 3: column 2 (\"id\") numbers the rows"},
      {",k\n1,0.5\n0,0.7\n", "do not count up"},
      {"id,cell,k\n1,2,0.5\n2,1,0.7\n", "column 2 (\"cell\") numbers the rows"},
  };
  for (const std::pair<const char *, const char *> &entry : cases)
    EXPECT_CONTAINS(refusal([&] { read(entry.first); }), entry.second);
}

} // namespace
} // namespace acute::testing
