import { URI } from 'vscode-uri';
import { pathOfFileUri } from '../host/paths';

/** A document that is no file, such as an untitled one, gets a made-up path in a folder that does not exist. */
export function pathOf(uri: string): string {
  return /^file:/i.test(uri) ? pathOfFileUri(URI.parse(uri)) : `/unsaved/documents/${encodeURIComponent(uri)}`;
}

export function fileUri(path: string): string {
  return URI.file(path).toString();
}
