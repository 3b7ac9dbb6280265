#include "host/agent/built_in.h"

#define DEXEL_EMBED_WEIGHTS(name)                                                     \
  asm(".pushsection .rodata\n"                                                        \
      "dexel_" #name "_begin: .incbin \"" DEXEL_WEIGHTS_FOLDER "/" #name              \
      ".weights\"\n"                                                                  \
      "dexel_" #name                                                                  \
      "_end:\n"                                                                       \
      ".popsection");                                                                 \
  extern "C" __attribute__((visibility("hidden"))) const char dexel_##name##_begin[], \
      dexel_##name##_end[];

DEXEL_EMBED_WEIGHTS(mlp)
DEXEL_EMBED_WEIGHTS(gcn)
DEXEL_EMBED_WEIGHTS(gin)
DEXEL_EMBED_WEIGHTS(gat)

namespace dexel::agent {

std::string_view built_in_weights(std::string_view name) {
  using View = std::string_view;
  return name == "mlp"   ? View(dexel_mlp_begin, dexel_mlp_end)
         : name == "gcn" ? View(dexel_gcn_begin, dexel_gcn_end)
         : name == "gin" ? View(dexel_gin_begin, dexel_gin_end)
         : name == "gat" ? View(dexel_gat_begin, dexel_gat_end)
                         : View();
}

}  // namespace dexel::agent
