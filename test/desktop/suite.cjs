// Runs inside VS Code's extension host, in an empty folder. It needs every process that the extension starts.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const vscode = require('vscode');

const { executeCommand } = vscode.commands;
const PATIENCE_MS = 60_000;

async function eventually(read) {
  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await sleep(100)) {
    const value = await read();
    if (value) return value;
  }
  throw new Error(`It never came: ${read}`);
}

async function openExample() {
  await executeCommand('sigstep.openExample', 'fex/arm64/deferred');
  const editor = vscode.window.activeTextEditor;
  const { document } = editor;
  return { editor, uri: document.uri, placeOf: (text) => document.positionAt(document.getText().indexOf(text)) };
}

const TESTS = {
  async 'F5 stops on the arrival, and then on the deferred fault'() {
    const stops = [];
    vscode.debug.registerDebugAdapterTrackerFactory('sigstep', {
      createDebugAdapterTracker: () => ({
        onDidSendMessage: ({ event, body }) => event === 'stopped' && stops.push(body),
      }),
    });
    await openExample();
    await executeCommand('workbench.action.debug.start');
    assert.match((await eventually(() => stops[0])).description, /arrived SIGUSR1/);
    await eventually(() => vscode.debug.activeStackItem);
    await executeCommand('workbench.action.debug.continue');
    assert.match((await eventually(() => stops[1])).description, /deferred_fault/);
    await vscode.debug.stopDebugging();
  },

  async 'a check passes'() {
    const { uri } = await openExample();
    assert.equal((await executeCommand('sigstep.check', uri)).verdict, 'pass');
  },

  async 'a hover answers'() {
    const { uri, placeOf } = await openExample();
    const hovers = () => executeCommand('vscode.executeHoverProvider', uri, placeOf('refcount == 0'));
    assert.match((await eventually(async () => (await hovers())[0])).contents[0].value, /refcount/);
  },

  async 'a mistake draws a diagnostic'() {
    const { editor, uri, placeOf } = await openExample();
    await editor.edit((edit) => edit.insert(placeOf('refcount == 0'), 'no_'));
    assert.match((await eventually(() => vscode.languages.getDiagnostics(uri)[0])).message, /no_refcount/);
    await executeCommand('workbench.action.files.revert');
  },
};

/** A crashed extension host can exit with 0, so launchers go by the file that this writes. */
exports.run = async () => {
  const results = {};
  for (const [name, test] of Object.entries(TESTS)) {
    results[name] = await test().then(
      () => 'passed',
      (error) => String(error.stack),
    );
  }
  fs.writeFileSync(path.join(vscode.workspace.workspaceFolders[0].uri.fsPath, 'results.json'), JSON.stringify(results));
};
