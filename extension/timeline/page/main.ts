import type { FromPage, ToPage } from '../messages';
import { Board } from './board';
import { fit, listenToKeys, listenToMouse, zoom } from './input';

/* The entry point of the timeline's page. */

declare function acquireVsCodeApi(): { postMessage(message: FromPage): void };

const host = acquireVsCodeApi();
const element = (selector: string): HTMLElement => document.querySelector(selector)!;
const svg = document.querySelector('svg')!;
const board = new Board(element('main'), svg, element('#tip'));
const go = (step: number): void => host.postMessage({ kind: 'go', step });

listenToMouse(board, svg, go);
listenToKeys(board, go);
element('#in').addEventListener('click', () => zoom(board, 1));
element('#out').addEventListener('click', () => zoom(board, -1));
element('#fit').addEventListener('click', () => fit(board));

addEventListener('message', ({ data: message }: MessageEvent<ToPage>) => {
  const ending = element('#ending');
  if (message.kind === 'timeline') {
    const { timeline } = message;
    element('#title').textContent = timeline.title;
    ending.textContent =
      ending.title = `${timeline.ending.kind === 'failed' ? 'Ends in' : 'Outcome:'} ${timeline.ending.text}`;
    ending.className = timeline.ending.kind;
    board.show(timeline);
  } else {
    // How an old run ended says nothing about the code as it is.
    ending.hidden = message.notice !== undefined;
    element('#notice').textContent = message.notice ?? '';
    document.body.classList.toggle('stale', message.notice !== undefined);
    board.setCursor(message.cursor);
  }
});
host.postMessage({ kind: 'ready' });
