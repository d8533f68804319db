__thread int padding = 1;
__thread int in_library = 22;

int *library_slot(void) {
  return &in_library;
}
