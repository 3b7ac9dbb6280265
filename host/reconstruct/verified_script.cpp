#include "host/reconstruct/verified_script.h"

#include "host/sequence/scripts.h"

namespace dexel::reconstruct {
namespace {

constexpr std::string_view kCheckedHelper = R"(
def checked(operation, tool):
    """Booleans and the merging of faces can fail silently, so each is kept only if it is sound."""
    for tolerance in (10 * TOLERANCE, TOLERANCE, 100 * TOLERANCE):
        plain = operation(tool, clean=False, tol=tolerance).val()
        if plain.Solids() and plain.isValid():
            break
    try:
        merged = plain.copy().clean()
        sound = merged.isValid() and abs(merged.Volume() / plain.Volume() - 1) < 1e-6
    except Exception:
        sound = False
    return cq.Workplane(obj=merged if sound else plain)

)";

}  // namespace

// Every pattern starts a line, which a name from the file never does.
std::string verified_script(const cad::Sequence& sequence) {
  std::string text = cadquery_script(sequence);
  bool is_needed = false;
  for (const std::string verb : {"union", "cut"}) {
    const std::string call = "\nresult = result." + verb + "(tool, tol=TOLERANCE)\n";
    for (size_t at = text.find(call); at != std::string::npos; at = text.find(call, at)) {
      text.replace(at, call.size(), "\nresult = checked(result." + verb + ", tool)\n");
      is_needed = true;
    }
  }
  if (is_needed) {
    text.insert(text.find("\n# extrude ") + 1, kCheckedHelper);
    text.insert(text.find("\n# extrude ") + 1, "\n");
  }
  return text;
}

}  // namespace dexel::reconstruct
