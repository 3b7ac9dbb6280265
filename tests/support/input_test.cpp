#include "host/support/input.h"

#include <nlohmann/json.hpp>

#include "host/support/json.h"
#include "host/support/text.h"
#include "tests/harness/harness.h"

namespace dexel::testing {
namespace {

using namespace std::string_literals;

TEST(Input, EveryUnicodeFormGivesTheSameText) {
  Context context(cpu_device());
  for (const std::string& bytes : {"a\xc3\xa9\nb"s,
                                   "\xef\xbb\xbf"
                                   "a\xc3\xa9\r\nb"s,
                                   "a\xc3\xa9\rb"s, "a\xc3\xa9\r\r\nb"s,
                                   "\xff\xfe"
                                   "a\0\xe9\0\r\0\n\0b\0"s,
                                   "\xfe\xff\0a\0\xe9\0\n\0b"s, "a\0\xe9\0\n\0b\0"s,
                                   "\xff\xfe\0\0a\0\0\0\xe9\0\0\0\n\0\0\0b\0\0\0"s}) {
    EXPECT_EQ(decode_text(context, bytes, "file"), "a\xc3\xa9\nb");
  }
  EXPECT_TRUE(context.warnings().empty());
}

TEST(Input, ALegacyCodePageIsReadWithAWarning) {
  Context context(cpu_device());
  EXPECT_EQ(decode_text(context, "L\xe4nge \x80", "list.csv"), "L\xc3\xa4nge \xe2\x82\xac");
  ASSERT_EQ(context.warnings().size(), 1U);
  EXPECT_TRUE(contains(context.warnings()[0], "list.csv is not UTF-8"));
}

TEST(Input, FaultsNameTheFile) {
  const Scratch scratch;
  Context context(cpu_device());
  EXPECT_TRUE(contains(error_of([&] { read_bytes(scratch / "gone"); }), "gone: No such file"));
  EXPECT_TRUE(contains(error_of([&] { read_bytes(scratch.path()); }), "Is a directory"));
  EXPECT_TRUE(contains(error_of([&] { read_bytes("/dev/zero", 1 << 20); }), "limit of 1 MiB"));
  EXPECT_TRUE(contains(error_of([&] {
                         decode_text(context,
                                     "\xff\xfe"
                                     "a\0b"s,
                                     "x");
                       }),
                       "cut off"));
  EXPECT_EQ(read_bytes(scratch.write("full", "12345"), 5), "12345");
}

TEST(Json, RefusesWhatWouldBeMisread) {
  const auto fault = [](const std::string& text) {
    return error_of([&] { check_keys(parse_json(text, "p.json"), {"loads", "size"}, "p.json"); });
  };
  EXPECT_TRUE(contains(fault("{\"size\": 1,\n\"size\": 2}"), "\"size\" stands twice"));
  EXPECT_TRUE(contains(fault("{\n\"size\": [1, }"), "line 2"));
  EXPECT_TRUE(contains(fault(std::string(100000, '[')), "nested deeper than 200"));
  EXPECT_TRUE(contains(fault("{\"laods\": 1}"), "Did you mean \"loads\"?"));
  EXPECT_EQ(parse_json("// note\n{\"b\": {\"b\": 1}, \"a\": 2}", "x").dump(),
            R"({"b":{"b":1},"a":2})");
}

TEST(Text, NumbersFillTheirText) {
  EXPECT_EQ(parse_number(" +1.5e2 "), 150.0);
  for (const char* text : {"", "1,5", "1.5mm", "nan", "inf", "+-1", "1e999"}) {
    EXPECT_FALSE(parse_number(text)) << text;
  }
}

TEST(Text, MarkupAndBase64FollowTheirStandards) {
  EXPECT_EQ(escape_markup("<a b='\"'>&\x01"), "&lt;a b=&#39;&quot;&#39;&gt;&amp; ");
  EXPECT_EQ(to_base64("f") + to_base64("fo") + to_base64("foobar"), "Zg==Zm8=Zm9vYmFy");
}

}  // namespace
}  // namespace dexel::testing
