import { countEventsUpTo, LEFT, Viewport } from '../../../core/timeline/layout';
import type { Board } from './board';

const ZOOM = 2;
const WHEEL_PIXELS_A_DOUBLING = 200;
/** A press that moves further is a drag, and no click. */
const DRAG_PIXELS = 4;

export function zoom(board: Board, direction: 1 | -1): void {
  board.move((view) => {
    const step = board.pointer?.step ?? board.cursor;
    return view.zoomed(ZOOM ** direction, step !== undefined && view.shows(step) ? view.xOf(step) : view.width / 2);
  });
}

export function fit(board: Board): void {
  board.move(({ layout, width }) => new Viewport(layout, width));
}

export function listenToMouse(board: Board, svg: SVGSVGElement, go: (step: number) => void): void {
  let press: { x: number; isDrag: boolean } | undefined;
  const pointerAt = ({ clientX: x, clientY }: MouseEvent): Board['pointer'] => {
    const { view } = board;
    const y = clientY - svg.getBoundingClientRect().top;
    if (!view || x < LEFT - 10 || y >= view.layout.bottom) return undefined;
    const step = Math.min(view.layout.timeline.steps, Math.round(view.stepAt(x)));
    return view.eventAt(x, y) ?? { step, lane: view.layout.lanes.findIndex(({ bottom }) => y < bottom) };
  };

  svg.addEventListener('pointerdown', (event) => {
    if (event.button !== 0) return;
    press = { x: event.clientX, isDrag: false };
    svg.setPointerCapture(event.pointerId);
  });
  svg.addEventListener('pointermove', (event) => {
    const distance = press ? press.x - event.clientX : 0;
    if (press && (press.isDrag || Math.abs(distance) > DRAG_PIXELS)) {
      press = { x: event.clientX, isDrag: true };
      board.move((view) => view.panned(distance));
    }
    board.point(press?.isDrag ? undefined : pointerAt(event));
  });
  svg.addEventListener('pointerup', (event) => {
    const pointer = press && !press.isDrag ? pointerAt(event) : undefined;
    press = undefined;
    if (pointer) go(pointer.step);
  });
  svg.addEventListener('pointercancel', () => (press = undefined));
  svg.addEventListener('pointerleave', () => board.point(undefined));

  const onWheel = (event: WheelEvent): void => {
    const { deltaX, deltaY, clientX } = event;
    const sideways = event.shiftKey ? deltaX + deltaY : Math.abs(deltaX) > Math.abs(deltaY) ? deltaX : 0;
    const zooms = event.ctrlKey || event.metaKey;
    if (!zooms && sideways === 0) return;
    event.preventDefault();
    board.move((view) =>
      zooms ? view.zoomed(2 ** (-deltaY / WHEEL_PIXELS_A_DOUBLING), clientX) : view.panned(sideways),
    );
  };
  board.area.addEventListener('wheel', onWheel, { passive: false });
}

export function listenToKeys(board: Board, go: (step: number) => void): void {
  const pointAt = (step: number, lane = board.pointer?.lane ?? 0): void => {
    board.move((view) => view.revealing(step));
    board.point({ step, lane });
  };

  board.area.addEventListener('blur', () => board.point(undefined));
  board.area.addEventListener('keydown', (event) => {
    if (!board.view || event.ctrlKey || event.metaKey || event.altKey) return;
    const { events, steps } = board.view.layout.timeline;
    const from = Math.min(steps, board.pointer?.step ?? board.cursor ?? 0);
    const sideways = (direction: 1 | -1): void => {
      if (event.shiftKey) return pointAt(Math.max(0, Math.min(steps, from + direction)));
      const next = events[direction > 0 ? countEventsUpTo(events, from) : countEventsUpTo(events, from - 1) - 1];
      pointAt(next?.step ?? (direction > 0 ? steps : 0), next?.lane);
    };
    const actions = new Map<string, () => void>([
      ['ArrowLeft', () => sideways(-1)],
      ['ArrowRight', () => sideways(1)],
      ['Home', () => pointAt(0)],
      ['End', () => pointAt(steps)],
      ['Enter', () => go(from)],
      ['Escape', () => board.point(undefined)],
      ['+', () => zoom(board, 1)],
      ['=', () => zoom(board, 1)],
      ['-', () => zoom(board, -1)],
      ['0', () => fit(board)],
    ]);
    const action = actions.get(event.key);
    if (action) event.preventDefault();
    action?.();
  });
}
