// Help is only ever inserted into a declaration file, between these marks, so it can be taken out again.
export const marked = (text) => `/*help*/${text}/*end*/`;

/** A declaration file as the compiler wrote it. */
export const withoutHelp = (text) => text.replace(/\/\*help\*\/[^]*?\/\*end\*\//g, '');
