/** What went wrong, in a form that programs can rely on. `docs/errors.md` explains each code. */
export type ErrorCode =
  | 'INVALID_ARGUMENT'
  | 'INVALID_PACKET'
  | 'INVALID_SYNTHDEF'
  | 'INVALID_FILE'
  | 'INVALID_STATE'
  | 'LIMIT_EXCEEDED'
  | 'UNKNOWN_COMMAND'
  | 'UNKNOWN_CONTROL'
  | 'UNKNOWN_UGEN'
  | 'NODE_NOT_FOUND'
  | 'SYNTHDEF_NOT_FOUND'
  | 'FILE_NOT_FOUND'
  | 'OUT_OF_RANGE'
  | 'EXHAUSTED'
  | 'COMMAND_FAILED'
  | 'UGEN_FAULT'
  | 'DROPPED'
  | 'TIMEOUT'
  | 'ABORTED'
  | 'SERVER_QUIT'
  | 'UNSUPPORTED'
  | 'LOAD_FAILED'
  | 'BOOT_FAILED'
  | 'DEVICE_UNAVAILABLE'
  | 'CONNECTION_FAILED'
  | 'PERMISSION_DENIED'
  | 'SCLANG_FAILED';

/** Every error of this package. The message names the thing, the value and the remedy. */
export class ScsynthError extends Error {
  override readonly name: string = 'ScsynthError';
  /** Stable across releases, unlike the message. */
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}
