import { randomBytes } from 'node:crypto';
import { dirname } from 'node:path';
import * as vscode from 'vscode';
import type { Timeline } from '../../core/timeline/timeline';
import { bundle } from '../bundles';
import { command, messageOf, setContext, showError } from '../commands';
import { pageHtml } from './html';
import type { FromPage, ToPage } from './messages';
import type { Timelines } from './timelines';

const VIEW = 'sigstep.timeline';

/** The panel that shows the timeline. */
export class TimelineView implements vscode.WebviewViewProvider, vscode.Disposable {
  private view: vscode.WebviewView | undefined;
  private shown: Timeline | undefined;
  private readonly listeners: vscode.Disposable[];

  constructor(private readonly timelines: Timelines) {
    this.listeners = [
      vscode.window.registerWebviewViewProvider(VIEW, this, { webviewOptions: { retainContextWhenHidden: true } }),
      timelines.onDidChange(() => void this.update()),
      command('showTimeline', async (preserveFocus?: unknown) => {
        setContext('hasTimeline', true);
        await vscode.commands.executeCommand(`${VIEW}.focus`, { preserveFocus: preserveFocus === true });
      }),
    ];
  }

  dispose(): void {
    vscode.Disposable.from(...this.listeners).dispose();
  }

  resolveWebviewView(view: vscode.WebviewView): void {
    const { webview } = view;
    const script = bundle('timeline');
    this.view = view;
    webview.options = {
      enableScripts: true,
      enableForms: false,
      localResourceRoots: [vscode.Uri.file(dirname(script))],
    };
    webview.html = pageHtml(webview.asWebviewUri(vscode.Uri.file(script)).toString(), randomBytes(16).toString('hex'));
    webview.onDidReceiveMessage((message: FromPage) => {
      if (message.kind === 'go') return void this.timelines.goTo(message.step).catch(showError);
      this.shown = undefined;
      void this.update();
    });
    view.onDidChangeVisibility(() => void this.update());
    view.onDidDispose(() => (this.view = undefined));
  }

  private async update(): Promise<void> {
    const { timelines } = this;
    if (!this.view?.visible) return;
    if (this.shown && timelines.hasTurnedAway) this.post({ kind: 'state', notice: 'Replaying the run…' });
    try {
      const timeline = await timelines.require();
      if (timeline !== this.shown) this.post({ kind: 'timeline', timeline });
      this.shown = timeline;
      this.post({ kind: 'state', cursor: timelines.cursor });
    } catch (error) {
      this.post({ kind: 'state', notice: messageOf(error) });
    }
  }

  private post(message: ToPage): void {
    void this.view?.webview.postMessage(message);
  }
}
