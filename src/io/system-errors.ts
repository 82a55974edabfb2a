import { InputError } from '../base/errors.js';

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or folder',
  EISDIR: 'it is a folder, not a file',
  ENOTDIR: 'a part of the path is not a folder',
  EEXIST: 'it already exists',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file is larger than the system allows',
  ENAMETOOLONG: 'the name is too long',
};

export function isSystemError(error: unknown): error is NodeJS.ErrnoException {
  return error instanceof Error && 'syscall' in error;
}

export function describeSystemError(error: NodeJS.ErrnoException): string {
  const cause = CAUSES[error.code ?? ''];
  if (!cause) return error.message;
  return error.path ? `${error.path}: ${cause}` : cause;
}

/** A file-system error as an `InputError` about the file that the user named. Others pass unchanged. */
export function fileError(error: unknown, verb: 'read' | 'write', path: string): unknown {
  if (!isSystemError(error) || error.code === 'EPIPE') return error;
  return new InputError(`cannot ${verb} ${path}: ${CAUSES[error.code ?? ''] ?? error.message}`, {
    cause: error,
  });
}
