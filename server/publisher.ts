import type * as lsp from 'vscode-languageserver';
import { startOf } from '../core/scenario/reporter';
import type { Diagnostic } from '../core/support/diagnostic';
import type { Capabilities } from './capabilities';
import { diagnosticsFor, toProtocolDiagnostic } from './features/diagnostics';
import type { Project } from './project';
import { keyOf } from './spans';

/** Long enough for a burst of edits to be checked once. */
const SETTLE_MS = 2;
/** Watching by the clock needs nothing of the client, and sees files outside the workspace and those yet to be built. */
const DISK_POLL_MS = 500;

/** Keeps the client's diagnostics up to date. A file shows what the checks of all open documents found in it. */
export class Publisher {
  private readonly findings = new Map<string, readonly Diagnostic[]>();
  /** By file: the address that its diagnostics went to, and their JSON. */
  private readonly published = new Map<string, { uri: string; json: string }>();
  /** The check that each open document's findings came from. */
  private readonly sources = new Map<string, object | undefined>();
  private lastEdited?: string;
  private timer?: NodeJS.Timeout;
  private readonly poll = setInterval(() => this.lookAtDisk(), DISK_POLL_MS).unref();

  constructor(
    private readonly connection: lsp.Connection,
    private readonly project: Project,
    private readonly client: Capabilities,
  ) {}

  edited(path: string): void {
    this.lastEdited = path;
    this.sources.delete(path);
    this.schedule();
  }

  lookAtDisk(): void {
    if (this.project.noticeDiskChanges()) this.schedule();
  }

  stop(): void {
    clearTimeout(this.timer);
    clearInterval(this.poll);
  }

  schedule(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.work(), SETTLE_MS);
  }

  /** One document at a time, the edited one first, so that requests are answered in between. */
  private work(): void {
    const open = this.project.openPaths;
    for (const path of this.findings.keys()) if (!open.includes(path)) this.findings.delete(path);
    const stale = open.filter((path) => !this.isCurrent(path));
    const path = stale.find((each) => each === this.lastEdited) ?? stale.at(0);
    if (path !== undefined) this.check(path);
    if (stale.length > 1) this.schedule();
    this.publish(path, new Set(stale.filter((each) => each !== path)));
  }

  private isCurrent(path: string): boolean {
    if (!this.sources.has(path)) return false;
    const source = this.sources.get(path);
    return !source || (this.project.isChecked(path) && this.project.check(path) === source);
  }

  private check(path: string): void {
    try {
      const check = this.project.check(path);
      this.findings.set(path, diagnosticsFor(check));
      this.sources.set(path, check);
    } catch (error) {
      // A fault of ours must neither end the server nor leave the file looking clean.
      const message = `Sigstep failed while checking this file: ${error instanceof Error ? error.stack : error}`;
      this.findings.set(path, [{ span: startOf(path), severity: 'error', message }]);
      this.sources.set(path, undefined);
    }
  }

  /** Sends what has changed, and the diagnostics of `checked` in any case, since its version has. */
  private publish(checked: string | undefined, waiting: ReadonlySet<string>): void {
    const { project, published } = this;
    const byFile = new Map(
      [...published.keys(), ...(checked ? [checked] : [])].map((file) => [file, new Map<string, Diagnostic>()]),
    );
    for (const [path, diagnostics] of this.findings) {
      for (const diagnostic of waiting.has(path) ? [] : diagnostics) {
        const { span, message } = diagnostic;
        const ofFile = byFile.get(span.file) ?? new Map<string, Diagnostic>();
        byFile.set(span.file, ofFile.set(`${keyOf(span)} ${message}`, diagnostic));
      }
    }
    for (const [file, found] of byFile) {
      if (waiting.has(file) || (waiting.size > 0 && file !== checked)) continue;
      const diagnostics = [...found.values()].map((diagnostic) =>
        this.client.diagnostic(toProtocolDiagnostic(diagnostic, project)),
      );
      const json = JSON.stringify(diagnostics);
      const earlier = published.get(file);
      const version = project.versionOf(file);
      const uri = version === undefined && earlier ? earlier.uri : project.uriOf(file);
      // A client may spell the address of a file that it opens otherwise than we did, and take them for two files.
      if (earlier && earlier.uri !== uri) this.send(earlier.uri, undefined, []);
      if (file === checked || uri !== earlier?.uri || json !== earlier.json) this.send(uri, version, diagnostics);
      if (diagnostics.length > 0 || version !== undefined) published.set(file, { uri, json });
      else published.delete(file);
    }
  }

  private send(uri: string, version: number | undefined, diagnostics: lsp.Diagnostic[]): void {
    const sending = async (): Promise<void> => this.connection.sendDiagnostics({ uri, version, diagnostics });
    // It fails only when the client has gone.
    sending().catch(() => this.stop());
  }
}
