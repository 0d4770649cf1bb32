/** The most bytes in one message, or in the messages of one bundle. */
export const MAX_PACKET_BYTES = 8 * 1024 * 1024;
/** Frames times channels. The engine counts a buffer's bytes in 31 bits. */
export const MAX_BUFFER_SAMPLES = 2 ** 29 - 1;
/** The most values that one command may ask for. */
export const MAX_REPLY_VALUES = 2 ** 20;
/** The most controls that one range may cover. */
export const MAX_CONTROL_RANGE = 2 ** 16;
/** The size of the engine's list of channels to pick from a file. */
export const MAX_FILE_CHANNELS = 32;
/** Names of definitions, controls and plugin commands, and each part of a path. */
export const MAX_NAME_BYTES = 255;

export const MIN_INT32 = -(2 ** 31);
export const MAX_INT32 = 2 ** 31 - 1;
