/** Whether `/error` has switched failures off: for good with 0 and 1, and for the rest of a bundle with -1 and -2. */
export class ErrorMode {
  #isOff = false;
  #offInBundle = 0;

  get isMuted(): boolean {
    return this.#isOff || this.#offInBundle > 0;
  }

  set(mode: number): void {
    if (mode >= 0) this.#isOff = mode === 0;
    else this.#offInBundle += mode === -1 ? 1 : -1;
  }

  endBundle(): void {
    this.#offInBundle = 0;
  }
}
