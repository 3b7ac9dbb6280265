#include "host/support/input.h"
#include "tests/harness/harness.h"

namespace dexel::plan {
namespace {

using testing::contains;
using testing::run_dexel;

std::string frame() {
  return testing::source_file("examples/plan/frame.json");
}

TEST(PlanCommand, WritesEveryFileAndMarksTheCheapestOverall) {
  const testing::Scratch scratch;
  const testing::Outcome outcome =
      run_dexel({"plan", frame(), "-o", scratch.path(), "--hourly-rate", "600"});
  ASSERT_EQ(outcome.code, 0) << outcome.err;
  EXPECT_TRUE(contains(outcome.out, "8.50      2.28"));
  EXPECT_TRUE(contains(outcome.out, "25.67  1211  <- cheapest overall") ||
              contains(outcome.out, "25.67  2122  <- cheapest overall"));
  EXPECT_EQ(scratch.names().size(), 2U + 3 * 4);
  const std::string page = read_bytes(scratch / "report.html");
  for (const char* part : {"data-first=\"4\"", "href=\"#plan-4\"", "class=\"assembly\"",
                           "Shopping list", "cut at <b>16 in</b>"}) {
    EXPECT_TRUE(contains(page, part));
  }
  EXPECT_FALSE(contains(page, "src="));

  // A second run with fewer plans leaves none of the first behind.
  EXPECT_EQ(run_dexel({"plan", frame(), "-o", scratch.path(), "--objectives", "material",
                       "--variant", "drawn"})
                .code,
            0);
  EXPECT_EQ(scratch.names(), (std::vector<std::string>{"plan-1.csv", "plan-1.dxf", "plan-1.svg",
                                                       "plans.json", "report.html"}));
  EXPECT_TRUE(contains(read_bytes(scratch / "plans.json"), R"({"cost": 10, )"));
}

TEST(PlanCommand, NamesStayText) {
  const testing::Scratch scratch;
  const auto parts = scratch.write(
      "<i>.csv", "id,length,width,material\n\"=1+1<script>&\"\"x\n0\nEOF%%d\\Pé\",600,300,@<b>\n");
  const auto stock = scratch.write("stock.csv", "id,length,width,cost\n-<u>,1000,1000,1\n");
  ASSERT_EQ(run_dexel({"plan", parts, "--stock", stock, "-o", scratch / "out"}).code, 0);
  for (const char* name : {"report.html", "plan-1.svg"}) {
    const std::string page = read_bytes(scratch / "out" / name);
    EXPECT_TRUE(contains(page, "=1+1&lt;script&gt;&amp;&quot;x"));
    for (const char* markup : {"1<script>", "@<b>", "<u>", "<i>."}) {
      EXPECT_FALSE(contains(page, markup));
    }
  }
  EXPECT_TRUE(contains(read_bytes(scratch / "out/plan-1.dxf"),
                       "\n=1+1<script>&\"x 0 EOF%%%%%%d\\U+005CP\\U+00E9 600 \\U+00D7 300\n"));
  const std::string csv = read_bytes(scratch / "out/plan-1.csv");
  for (const char* cell : {"\n\"'=1+1<script>&\"\"x\n0", ",\"'@<b>\",", ",\"'-<u>\","}) {
    EXPECT_TRUE(contains(csv, cell));
  }
  EXPECT_TRUE(contains(read_bytes(scratch / "out/plans.json"),
                       R"("=1+1<script>&\"x\u000a0\u000aEOF%%d\\Pé")"));
}

TEST(PlanCommand, BadInputLeavesNothingBehind) {
  const testing::Scratch scratch;
  for (const auto& [flag, value] : {std::pair("--kerf", "wide"),
                                    {"--kerf", "3"},
                                    {"--objectives", "score"},
                                    {"--variant", "0,0,0,3"},
                                    {"--shop", "missing.json"},
                                    {"--alpha", "2"}}) {
    const testing::Outcome outcome =
        run_dexel({"plan", frame(), "-o", scratch / "out", flag, value});
    EXPECT_EQ(outcome.code, 2) << flag;
    EXPECT_TRUE(contains(outcome.err, flag) || contains(outcome.err, value));
    EXPECT_TRUE(scratch.names().empty());
  }
}

}  // namespace
}  // namespace dexel::plan
