import type { DebugProtocol } from '@vscode/debugprotocol';
import fs from 'node:fs';
import path from 'node:path';
import { URI } from 'vscode-uri';
import { cached } from '../../core/image/lazy';
import { nativePath, normalizePath, pathOfFileUri } from '../../host/paths';

const DRIVE = /^[a-z]:\//i;

/** Turns the client's paths or URIs into the core's, and the paths in debug information into the client's. */
export class SourcePaths {
  usesUris = false;
  private mappings: readonly { from: string; to: string }[] = [];
  private readonly identities = new Map<string, string>();

  /** Folders of the machine that built a program, with the folders that hold those sources here. */
  setMappings(mappings: readonly (readonly [from: string, to: string])[], base: string): void {
    this.identities.clear();
    this.mappings = mappings
      .map(([from, to]) => ({ from: withSlashes(from).replace(/\/+$/, ''), to: this.fromClient(to, base) }))
      .sort((a, b) => b.from.length - a.from.length);
  }

  fromClient(text: string, base?: string): string {
    return /^file:\//i.test(text) ? pathOfFileUri(URI.parse(text)) : normalizePath(text, base);
  }

  toClient(file: string): string {
    return this.usesUris ? URI.file(file).toString() : nativePath(file);
  }

  /** Where a file that line information names lies on this machine. */
  locate(named: string): string {
    const file = withSlashes(named);
    for (const { from, to } of this.mappings) {
      if (!`${folded(file)}/`.startsWith(`${folded(from)}/`)) continue;
      return normalizePath(`.${file.slice(from.length)}`, to);
    }
    return file;
  }

  sourceOf(named: string): DebugProtocol.Source {
    const file = this.locate(named);
    const source = { name: path.posix.basename(file), path: this.toClient(file) };
    return fs.existsSync(file) ? source : { ...source, presentationHint: 'deemphasize', origin: 'not on this machine' };
  }

  readonly isSameSource = (named: string, asked: string): boolean => {
    const file = this.locate(named);
    return folded(file) === folded(asked) || this.identityOf(file) === this.identityOf(asked);
  };

  /** The same for every way to a file: through links, or in another letter case where that makes no difference. */
  identityOf(file: string): string {
    return cached(this.identities, file, () =>
      folded(path.isAbsolute(file) && fs.existsSync(file) ? withSlashes(fs.realpathSync.native(file)) : file),
    );
  }
}

/** A program built on Windows names its sources in that way wherever it is debugged. */
function withSlashes(file: string): string {
  return /^([a-z]:|\\\\)/i.test(file) || process.platform === 'win32' ? file.replaceAll('\\', '/') : file;
}

function folded(file: string): string {
  return DRIVE.test(`${file}/`) ? file.toLowerCase() : file;
}
