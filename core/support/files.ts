export interface FileStatus {
  readonly kind: 'file' | 'directory' | 'link' | 'other';
  readonly size: number;
}

/** The core's only way to the outside. Paths are absolute, with forward slashes on every system. */
export interface Files {
  /** The folder of the shipped libraries. */
  readonly libraryRoot: string;
  /** Follows links. Throws an `InputError` that says why the file cannot be read. */
  read(path: string): Uint8Array;
  /** Does not follow a link in the last component. */
  status(path: string): FileStatus | undefined;
  readLink(path: string): string;
  /** The names in a folder, sorted; none if it cannot be read. */
  list(path: string): string[];
}
