// The tests of this folder run on 1, 2 and 3 ranks.
#include <acute/simulation/process.h>
#include <support/cases.h>

#include <gtest/gtest.h>

namespace {

class FreshContexts : public ::testing::EmptyTestEventListener {
  void OnTestStart(const ::testing::TestInfo &) override {
    acute::testing::context.emplace(acute::Communicator(MPI_COMM_WORLD));
  }
  void OnTestEnd(const ::testing::TestInfo &) override { acute::testing::context.reset(); }
};

} // namespace

int main(int argc, char **argv) {
  const acute::simulation::Process process(argv[0]);
  ::testing::InitGoogleTest(&argc, argv);
  GTEST_FLAG_SET(brief, !process.world().is_root());
  ::testing::UnitTest::GetInstance()->listeners().Append(new FreshContexts);
  return RUN_ALL_TESTS();
}
