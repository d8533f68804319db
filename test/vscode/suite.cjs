// Runs inside VS Code's extension host, under either launcher, in an empty folder.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const vscode = require('vscode');

const { executeCommand } = vscode.commands;
const folder = () => vscode.workspace.workspaceFolders[0].uri.fsPath;

/** The debugger's stops, as they come. */
function watchStops() {
  const waiting = [];
  let step;
  vscode.debug.registerDebugAdapterTrackerFactory('sigstep', {
    createDebugAdapterTracker: () => ({
      onDidSendMessage({ event, body }) {
        if (event === 'sigstep/position') step = body.step;
        if (event === 'stopped') waiting.shift()?.({ ...body, step });
      },
    }),
  });
  return async (...command) =>
    (await Promise.all([new Promise((each) => waiting.push(each)), executeCommand(...command)]))[0];
}

const TESTS = {
  async 'every command in the manifest exists'() {
    const extension = vscode.extensions.getExtension('sigstep.sigstep');
    await extension.activate();
    const known = await vscode.commands.getCommands();
    for (const { command } of extension.packageJSON.contributes.commands) assert.ok(known.includes(command), command);
  },

  async 'an example is copied once, and runs and checks'() {
    await executeCommand('sigstep.openExample', 'fex/arm64/deferred');
    const { fileName } = vscode.window.activeTextEditor.document;
    assert.equal(path.relative(folder(), fileName), path.normalize('sigstep-examples/fex/arm64/deferred.sigstep'));
    assert.equal((await executeCommand('sigstep.run')).verdict, 'pass');
    assert.equal((await executeCommand('sigstep.check')).verdict, 'pass');

    const other = fileName.replace('deferred.sigstep', 'no-signal.sigstep');
    fs.writeFileSync(other, '# edited');
    await executeCommand('sigstep.openExample', 'fex/arm64/deferred');
    assert.equal(fs.readFileSync(other, 'utf8'), '# edited');
  },

  async 'a check sees edits that were not saved'() {
    await executeCommand('sigstep.newScenario', 'handler-x86-64');
    await vscode.window.activeTextEditor.edit((edit) => edit.insert(new vscode.Position(0, 0), 'expect 1 == 2\n'));
    assert.equal((await executeCommand('sigstep.check')).failure.kind, 'assertion');
  },

  async 'the time-travel commands move the debugger'() {
    const stopAfter = watchStops();
    await executeCommand('sigstep.openExample', 'fex/x86-64/deferred');
    const arrival = await stopAfter('sigstep.debug');
    assert.match(arrival.description, /arrived SIGUSR1/);
    assert.equal((await stopAfter('sigstep.goToStep', 10)).step, 10);
    assert.equal((await stopAfter('sigstep.reverseStepIn')).step, 9);
    assert.ok((await stopAfter('sigstep.reverseStepOut')).step < 9);
    assert.equal((await stopAfter('sigstep.goToStep', 0)).step, 0);
    assert.equal((await stopAfter('sigstep.stepThread')).step, 1);
    assert.match(await executeCommand('sigstep.copySchedule'), /^v1/);
    await vscode.debug.stopDebugging();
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
  fs.writeFileSync(path.join(folder(), 'results.json'), JSON.stringify(results, null, 2));
};
