// Every command gives the same report and the same files, byte for byte, however its input was
// saved and whatever the locale.
#include <algorithm>
#include <filesystem>

#include "host/support/input.h"
#include "tests/encodings/jobs.h"
#include "tests/harness/harness.h"

namespace dexel::testing {
namespace {

std::string with_mark(const std::string& text) {
  return "\xef\xbb\xbf" + text;
}

std::string with_crlf(const std::string& text) {
  std::string saved;
  for (const char letter : text) {
    saved += letter == '\n' ? "\r\n" : std::string(1, letter);
  }
  return saved;
}

/// The standard library converts, so that this does not share the program's decoder.
template <bool kBigEndian>
std::string as_utf16(const std::string& text) {
  std::string saved;
  for (const char16_t unit : std::filesystem::path(with_mark(with_crlf(text))).u16string()) {
    saved += static_cast<char>(kBigEndian ? unit >> 8 : unit);
    saved += static_cast<char>(kBigEndian ? unit : unit >> 8);
  }
  return saved;
}

/// Systems seldom have these locales installed, so they are compiled from their sources.
std::vector<std::string> in_locale(const std::string& language, const std::string& charset) {
  static const TemporaryFolder locales;
  const std::string name = language + "." + charset;
  if (!std::filesystem::exists(locales / name)) {
    const Outcome made = run_program({"localedef", "-i", language, "-f", charset, locales / name});
    EXPECT_EQ(made.code, 0) << made.err;
  }
  return {"LOCPATH=" + locales.path().string(), "LC_ALL=" + name};
}

void expect_same(const Result& result, const Result& clean, const std::string& form) {
  ASSERT_EQ(result.code, 0) << form << ": " << result.messages;
  ASSERT_EQ(result.outputs.size(), clean.outputs.size()) << form;
  for (const auto& [name, expected] : clean.outputs) {
    const std::string& found = result.outputs.at(name);
    const std::size_t at = std::ranges::mismatch(found, expected).in1 - found.begin();
    const std::size_t from = at - std::min<std::size_t>(at, 40);
    EXPECT_EQ(found.substr(from, 100), expected.substr(from, 100)) << form << ": " << name;
  }
}

class EveryCommand : public ::testing::TestWithParam<Job> {
 protected:
  static const Result& clean() {
    static std::map<std::string, Result> known;
    if (!known.contains(GetParam().name)) {
      known[GetParam().name] = run_job(GetParam(), {});
    }
    return known[GetParam().name];
  }

  void SetUp() override {
    ASSERT_EQ(clean().code, 0) << clean().messages;
    ASSERT_EQ(clean().outputs.size() > 1, GetParam().arguments.find(" -o ") != std::string::npos);
  }
};

TEST_P(EveryCommand, ReadsAFileHoweverItWasSaved) {
  expect_same(run_job(GetParam(), {with_mark}), clean(), "byte-order mark");
  expect_same(run_job(GetParam(), {with_crlf}), clean(), "CRLF");
  expect_same(run_job(GetParam(), {as_utf16<false>}), clean(), "UTF-16LE");
  expect_same(run_job(GetParam(), {as_utf16<true>}), clean(), "UTF-16BE");
}

TEST_P(EveryCommand, TakesPathsBeyondAscii) {
  expect_same(run_job(GetParam(), {.stem = "Stück 部品 é"}), clean(), "path");
}

TEST_P(EveryCommand, IgnoresTheUsersLocale) {
  expect_same(run_job(GetParam(), {.environment = in_locale("de_DE", "UTF-8")}), clean(), "de_DE");
}

// Turkish changes the case of letters, and Pashto's decimal mark has two bytes.
TEST_P(EveryCommand, IgnoresTheLocaleThatAHostProgramSet) {
  for (const auto [language, charset, half] :
       {std::array{"de_DE", "UTF-8", "0,5"}, std::array{"tr_TR", "ISO-8859-9", "0,5"},
        std::array{"ps_AF", "UTF-8", "0٫5"}}) {
    Form form{.environment = in_locale(language, charset)};
    form.environment.push_back("LD_PRELOAD=" + built_program("libhost_locale.so").string());
    const Result result = run_job(GetParam(), form);
    EXPECT_TRUE(contains(result.messages, std::string("a half is ") + half));
    expect_same(result, clean(), language);
  }
}

INSTANTIATE_TEST_SUITE_P(Jobs, EveryCommand, ::testing::ValuesIn(text_jobs()),
                         ::testing::PrintToStringParamName());

}  // namespace
}  // namespace dexel::testing
