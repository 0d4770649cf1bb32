#include "engine/host/rebind.h"

#include <dlfcn.h>
#include <link.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <cstring>

namespace nodesc {
namespace {

#if __SIZEOF_POINTER__ == 8
using Relocation = ElfW(Rela);
size_t symbolIndex(const Relocation& relocation) { return ELF64_R_SYM(relocation.r_info); }
#else
using Relocation = ElfW(Rel);
size_t symbolIndex(const Relocation& relocation) { return ELF32_R_SYM(relocation.r_info); }
#endif

uintptr_t dynamicValue(const link_map& library, int tag) {
  for (const ElfW(Dyn)* entry = library.l_ld; entry->d_tag != DT_NULL; ++entry) {
    if (entry->d_tag == tag) return entry->d_un.d_ptr;
  }
  return 0;
}

// The loader has made these addresses absolute, unless the dynamic section is read-only.
template <typename T>
const T* dynamicTable(const link_map& library, int tag) {
  const uintptr_t address = dynamicValue(library, tag);
  return reinterpret_cast<const T*>(address < library.l_addr ? address + library.l_addr : address);
}

// Whether the loader has made this page read-only after relocating it.
bool isSealed(uintptr_t page, uintptr_t pageSize) {
  struct Query {
    uintptr_t page, pageMask;
  } query{page, ~(pageSize - 1)};
  const auto search = [](dl_phdr_info* library, size_t, void* data) {
    const Query& wanted = *static_cast<Query*>(data);
    for (int i = 0; i < library->dlpi_phnum; ++i) {
      const ElfW(Phdr)& segment = library->dlpi_phdr[i];
      const uintptr_t start = library->dlpi_addr + segment.p_vaddr;
      if (segment.p_type == PT_GNU_RELRO && wanted.page >= (start & wanted.pageMask) &&
          wanted.page < ((start + segment.p_memsz) & wanted.pageMask)) {
        return 1;
      }
    }
    return 0;
  };
  return dl_iterate_phdr(search, &query) != 0;
}

bool overwrite(uintptr_t slot, void* value) {
  const auto pageSize = static_cast<uintptr_t>(sysconf(_SC_PAGESIZE));
  const uintptr_t page = slot & ~(pageSize - 1);
  const bool sealed = isSealed(page, pageSize);
  if (sealed && mprotect(reinterpret_cast<void*>(page), pageSize, PROT_READ | PROT_WRITE) != 0) return false;
  *reinterpret_cast<void**>(slot) = value;
  if (sealed) mprotect(reinterpret_cast<void*>(page), pageSize, PROT_READ);
  return true;
}

}  // namespace

size_t rebindImports(const void* inside, std::initializer_list<Rebinding> rebindings) {
  Dl_info info;
  link_map* library = nullptr;
  if (!dladdr1(inside, &info, reinterpret_cast<void**>(&library), RTLD_DL_LINKMAP)) return 0;
  const auto* relocations = dynamicTable<Relocation>(*library, DT_JMPREL);
  const auto* symbols = dynamicTable<ElfW(Sym)>(*library, DT_SYMTAB);
  const auto* names = dynamicTable<char>(*library, DT_STRTAB);
  const size_t count = dynamicValue(*library, DT_PLTRELSZ) / sizeof(Relocation);

  size_t rebound = 0;
  for (size_t i = 0; i < count; ++i) {
    const char* name = names + symbols[symbolIndex(relocations[i])].st_name;
    for (const Rebinding& rebinding : rebindings) {
      if (std::strcmp(name, rebinding.symbol) != 0) continue;
      rebound += overwrite(library->l_addr + relocations[i].r_offset, rebinding.replacement);
    }
  }
  return rebound;
}

}  // namespace nodesc
