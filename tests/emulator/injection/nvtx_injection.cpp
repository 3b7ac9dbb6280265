// Compiled into each emulated program. NVTX looks for a tool in a weak symbol of the program's
// own, which a definition in a shared library would not replace.
extern "C" {

using GetExportTable = const void* (*)(unsigned);

int dexel_emulator_attach_nvtx(GetExportTable get_table);

// NOLINTNEXTLINE(readability-identifier-naming, cppcoreguidelines-avoid-non-const-global-variables)
int (*InitializeInjectionNvtx2_fnptr)(GetExportTable) = dexel_emulator_attach_nvtx;
}
