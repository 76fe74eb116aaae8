// R looks for this symbol. Calling into the Rust library also keeps the linker from dropping it.
void R_init_tailscore_extendr(void *dll);
void register_extendr_panic_hook(void);

void R_init_tailscore(void *dll) {
    register_extendr_panic_hook();
    R_init_tailscore_extendr(dll);
}
