#include "host/support/output.h"

#include "host/support/input.h"
#include "tests/harness/harness.h"

namespace dexel::testing {
namespace {

using Names = std::vector<std::string>;

TEST(Output, AnUnfinishedFileLeavesTheEarlierOne) {
  const Scratch scratch;
  const auto path = scratch.write("out", "earlier");
  {
    OutputFile file(path);
    file.write(std::string(1 << 20, 'x'));
  }
  EXPECT_EQ(read_bytes(path), "earlier");
  EXPECT_EQ(scratch.names(), Names{"out"});
}

TEST(Output, AHeaderCanBeFilledInLast) {
  const Scratch scratch;
  OutputFile file(scratch / "out");
  file.write("....body");
  file.write_at(0, "head");
  file.write("!");
  file.commit();
  EXPECT_EQ(read_bytes(scratch / "out"), "headbody!");
}

TEST(Output, ALinkStaysALink) {
  const Scratch scratch;
  std::filesystem::create_symlink(scratch.write("real", "earlier"), scratch / "link");
  write_file(scratch / "link", "new");
  EXPECT_TRUE(std::filesystem::is_symlink(scratch / "link"));
  EXPECT_EQ(read_bytes(scratch / "real"), "new");
}

TEST(Output, ABadPathFailsBeforeTheWork) {
  const Scratch scratch;
  EXPECT_TRUE(contains(error_of([&] { OutputFile(scratch / "no/out"); }), "No such file"));
  EXPECT_TRUE(contains(error_of([&] { OutputFile(scratch.path()); }), "it is a folder"));
  EXPECT_TRUE(contains(error_of([&] { OutputFolder(scratch.write("f", "")); }), "it is a file"));
}

TEST(Output, AnUnfinishedFolderLeavesNothing) {
  const Scratch scratch;
  OutputFolder(scratch / "a/b").write("one", "1");
  EXPECT_EQ(scratch.names(), Names{});
}

TEST(Output, AFolderLosesOnlyItsOwnStaleFiles) {
  for (const bool with_foreign_file : {false, true}) {
    const Scratch scratch;
    scratch.write("layer1", "earlier");
    scratch.write("layer2", "earlier");
    Names expected = {"layer1"};
    if (with_foreign_file) {
      expected.push_back(scratch.write("notes", "mine").filename());
    }
    {
      OutputFolder folder(scratch.path(),
                          [](const auto& name) { return name.starts_with("layer"); });
      folder.write("layer1", "new");
      EXPECT_EQ(read_bytes(scratch / "layer1"), "earlier");
      folder.commit();
    }
    EXPECT_EQ(scratch.names(), expected);
    EXPECT_EQ(read_bytes(scratch / "layer1"), "new");
  }
}

}  // namespace
}  // namespace dexel::testing
