import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { PassThrough } from 'node:stream';
import { ProtocolClient } from '@vscode/debugadapter-testsupport/lib/protocolClient';

/** An editor, as far as an adapter can tell. */
export class Editor extends ProtocolClient {
  /** Every message so far, as it came. */
  readonly received = [];
  /** Every event so far, oldest first. */
  readonly events = [];
  /** The body of the last `stopped` event. */
  stop;
  /** The step of the last stop. */
  step = 0;

  constructor(
    fromAdapter,
    readonly toAdapter,
    /** Settles when the adapter has gone: with its exit status, if it is a process. */
    readonly gone,
  ) {
    super();
    this.connect(fromAdapter, toAdapter);
  }

  /** Talks to `sigstep dap` in a process of its own. */
  static spawn(commandLine, cwd = undefined) {
    const child = spawn(process.execPath, [commandLine, 'dap'], { cwd, stdio: ['pipe', 'pipe', 'inherit'] });
    child.stdin.on('error', () => {});
    const status = once(child, 'exit').then(([code]) => code);
    return Object.assign(new Editor(child.stdout, child.stdin, status), { pid: child.pid });
  }

  static inProcess(startDebugAdapter) {
    const [input, output] = [new PassThrough(), new PassThrough()];
    return new Editor(output, input, startDebugAdapter(input, output));
  }

  override dispatch(json) {
    this.received.push(json);
    super.dispatch(json);
  }

  override emit(name, event) {
    this.events.push(event);
    if (name === 'stopped') this.stop = event.body;
    if (name === 'sigstep/position') this.step = event.body.step;
    if (name === 'stopped' || name === 'terminated') super.emit('rest', event);
    return super.emit(name, event);
  }

  async ask(command, args = {}) {
    return (await this.send(command, args)).body;
  }

  /** Launches, lets `configure` set breakpoints, and waits for the first stop. */
  async launch(configuration, configure = undefined, abilities = {}) {
    const invited = once(this, 'initialized');
    const usual = { supportsVariableType: true, supportsVariablePaging: true, supportsMemoryReferences: true };
    await this.ask('initialize', { adapterID: 'sigstep', ...usual, ...abilities });
    await this.ask('launch', configuration);
    await invited;
    await configure?.(this);
    return this.move('configurationDone');
  }

  /** Sends a request that moves the run. Gives the stop, or nothing if the run ended. */
  async move(command, args = {}) {
    const rest = once(this, 'rest');
    await this.ask(command, { threadId: this.stop?.threadId, ...args });
    const [{ event, body }] = await rest;
    return event === 'stopped' ? body : undefined;
  }

  async frames(threadId = this.stop.threadId) {
    return (await this.ask('stackTrace', { threadId })).stackFrames;
  }

  /** The text of the line that the top frame with source is on, without its comment. */
  async line() {
    const { source, line } = (await this.frames()).find((frame) => frame.source) ?? {};
    const text = source ? fs.readFileSync(source.path, 'utf8').split('\n')[line - 1] : '(no source)';
    return text.replace(/\s+(\/\/|# |\/\*).*/, '').trim();
  }

  async variables(variablesReference, paging = {}) {
    return (await this.ask('variables', { variablesReference, ...paging })).variables;
  }

  async scopeReference(name, frame = 0) {
    const { scopes } = await this.ask('scopes', { frameId: (await this.frames())[frame].id });
    return scopes.find((scope) => scope.name === name).variablesReference;
  }

  /** A scope's values by name. */
  async scope(name, frame = 0) {
    const variables = await this.variables(await this.scopeReference(name, frame));
    return Object.fromEntries(variables.map((variable) => [variable.name, variable.value]));
  }

  async evaluate(expression, context = 'repl') {
    const [{ id }] = await this.frames();
    return (await this.ask('evaluate', { expression, context, frameId: id })).result;
  }

  filters(...filters) {
    return this.ask('setExceptionBreakpoints', { filters });
  }

  /** Each breakpoint says `at`: some text of its line. */
  async breakAt(file, ...wanted) {
    const breakpoints = wanted.map(({ at, ...rest }) => ({ line: lineOf(file, at), ...rest }));
    return (await this.ask('setBreakpoints', { source: { path: file }, breakpoints })).breakpoints;
  }

  output(category) {
    const outputs = this.events.filter(({ event, body }) => event === 'output' && body.category === category);
    return outputs.map(({ body }) => body.output).join('');
  }

  close() {
    this.toAdapter.end();
    return this.gone;
  }
}

export function lineOf(file, text) {
  const lines = fs.readFileSync(file, 'utf8').split('\n');
  const index = lines.findIndex((line) => line.includes(text) && !/^\s*(#|\/\/)/.test(line));
  if (index < 0) throw new Error(`${file} has no line with ${text}`);
  return index + 1;
}
