import { URI } from 'vscode-uri';
import { normalizePath } from '../host/paths';

/**
 * One path for all the ways to spell a URI. A document that is no file, such as an untitled one, gets a made-up path
 * in a folder that does not exist.
 */
export function pathOf(uri: string): string {
  if (!/^file:/i.test(uri)) return `/unsaved/documents/${encodeURIComponent(uri)}`;
  const { authority, path } = URI.parse(uri);
  const host = /^localhost$/i.test(authority) ? '' : authority;
  return normalizePath(URI.from({ scheme: 'file', authority: host, path }).fsPath);
}

export function fileUri(path: string): string {
  return URI.file(path).toString();
}
