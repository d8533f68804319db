/* Usage: unicorn PROGRAM FINISH CHECKSUM. Runs a static workload up to the address FINISH, and writes its checksum. */
#include <elf.h>
#include <stdio.h>
#include <stdlib.h>
#include <unicorn/unicorn.h>

enum { MAX_FILE_SIZE = 0x400000, STACK = 0x70000000, STACK_SIZE = 0x100000 };

static void check(uc_err error) {
  if (error == UC_ERR_OK) return;
  fprintf(stderr, "Unicorn: %s\n", uc_strerror(error));
  exit(1);
}

int main(int argc, char **argv) {
  static char file[MAX_FILE_SIZE];
  FILE *input = argc == 4 ? fopen(argv[1], "rb") : NULL;
  if (!input || !fread(file, 1, sizeof file, input)) return fputs("Usage: unicorn PROGRAM FINISH CHECKSUM\n", stderr), 2;
  Elf64_Ehdr *header = (Elf64_Ehdr *)file;
  int arm64 = header->e_machine == EM_AARCH64;

  uc_engine *engine;
  check(uc_open(arm64 ? UC_ARCH_ARM64 : UC_ARCH_X86, arm64 ? UC_MODE_ARM : UC_MODE_64, &engine));
  check(uc_mem_map(engine, STACK, STACK_SIZE, UC_PROT_READ | UC_PROT_WRITE));
  for (int index = 0; index < header->e_phnum; index++) {
    Elf64_Phdr *segment = (Elf64_Phdr *)(file + header->e_phoff) + index;
    if (segment->p_type != PT_LOAD) continue;
    uint64_t start = segment->p_vaddr & -4096, end = (segment->p_vaddr + segment->p_memsz + 4095) & -4096;
    check(uc_mem_map(engine, start, end - start, UC_PROT_READ | (segment->p_flags & PF_X ? UC_PROT_EXEC : UC_PROT_WRITE)));
    check(uc_mem_write(engine, segment->p_vaddr, file + segment->p_offset, segment->p_filesz));
  }
  uint64_t stack = STACK + STACK_SIZE - 16, checksum;
  check(uc_reg_write(engine, arm64 ? UC_ARM64_REG_SP : UC_X86_REG_RSP, &stack));
  check(uc_emu_start(engine, header->e_entry, strtoull(argv[2], NULL, 0), 0, 0));
  check(uc_mem_read(engine, strtoull(argv[3], NULL, 0), &checksum, sizeof checksum));
  return fwrite(&checksum, sizeof checksum, 1, stdout) != 1;
}
