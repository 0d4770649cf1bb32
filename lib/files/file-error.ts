import { ScsynthError } from '../errors/index.js';

/** Words every failure of the file system. One of our own errors passes as it is. */
export function fileError(verb: 'read' | 'write', path: string, cause: unknown): ScsynthError {
  if (cause instanceof ScsynthError) return cause;
  const { code = '', message } = cause as NodeJS.ErrnoException;
  const isMissing = code === 'ENOENT' || code === 'ENOTDIR';
  const isDenied = ['EACCES', 'EPERM', 'EROFS'].includes(code);
  const missing = verb === 'read' ? 'there is no such file' : 'its folder does not exist';
  const reason = isMissing ? missing : message.replace(/^\w+: |, \w+( '.*)?$/gs, '');
  const other = verb === 'read' ? 'INVALID_FILE' : 'COMMAND_FAILED';
  const kind = isMissing ? 'FILE_NOT_FOUND' : isDenied ? 'PERMISSION_DENIED' : other;
  return new ScsynthError(kind, `Cannot ${verb} ${path}: ${reason}`, { cause });
}
