import { draw } from '../../../core/timeline/drawing';
import type { SvgShape } from '../../../core/timeline/drawing/sketch';
import { countEventsUpTo, TimelineLayout, MARKER_OFFSET, Viewport } from '../../../core/timeline/layout';
import { eventTitle, type Timeline } from '../../../core/timeline/timeline';

const MOST_EVENTS_IN_TIP = 4;

/** What the page shows. Changes are painted once a frame. */
export class Board {
  view: Viewport | undefined;
  cursor: number | undefined;
  pointer: { readonly step: number; readonly lane: number } | undefined;
  private isPaintDue = false;

  constructor(
    readonly area: HTMLElement,
    private readonly svg: SVGSVGElement,
    private readonly tip: HTMLElement,
  ) {
    new ResizeObserver(() => this.move((view) => view.resized(area.clientWidth))).observe(area);
  }

  show(timeline: Timeline): void {
    this.view = new Viewport(new TimelineLayout(timeline), this.area.clientWidth);
    this.point(undefined);
  }

  setCursor(step: number | undefined): void {
    if (step === this.cursor) return;
    this.cursor = step;
    this.move((view) => (step === undefined ? view : view.revealing(step)));
  }

  move(change: (view: Viewport) => Viewport): void {
    this.view &&= change(this.view);
    this.requestPaint();
  }

  point(pointer: Board['pointer']): void {
    this.pointer = pointer;
    this.requestPaint();
  }

  private requestPaint(): void {
    if (this.isPaintDue) return;
    this.isPaintDue = true;
    requestAnimationFrame(() => {
      this.isPaintDue = false;
      if (this.view) this.paint(this.view);
    });
  }

  private paint(view: Viewport): void {
    const { svg, cursor, pointer } = this;
    const { height, shapes } = draw(view, { cursor, pointer: pointer?.step });
    svg.setAttribute('width', String(view.width));
    svg.setAttribute('height', String(height));
    svg.replaceChildren(...shapes.map(elementOf));
    this.paintTip(view);
  }

  private paintTip(view: Viewport): void {
    const { tip, pointer } = this;
    const text = pointer ? describeStep(view.layout.timeline, pointer.step) : '';
    // A screen reader says it again whenever it is set.
    if (tip.textContent !== text) tip.textContent = text;
    if (!pointer) return;
    const x = view.xOf(pointer.step);
    const y = this.svg.getBoundingClientRect().top + view.layout.lanes[pointer.lane].top + MARKER_OFFSET + 12;
    tip.style.left = '0';
    tip.style.left = `${Math.max(0, x + 12 + tip.offsetWidth < view.width ? x + 12 : x - 12 - tip.offsetWidth)}px`;
    tip.style.top = `${Math.max(0, Math.min(y, innerHeight - tip.offsetHeight))}px`;
  }
}

function describeStep({ events, lanes, steps, ending }: Timeline, step: number): string {
  const here = events.slice(countEventsUpTo(events, step - 1), countEventsUpTo(events, step));
  const lines = here.slice(0, MOST_EVENTS_IN_TIP).map((event) => {
    const detail = event.detail ? `: ${event.detail}` : '';
    return `${lanes[event.lane].name}: ${eventTitle(event)} at ${event.place}${detail}`;
  });
  return [`Step ${step.toLocaleString('en-US')}`, ...lines, ...(step === steps ? [ending.text] : [])].join('\n');
}

function elementOf({ tag, attributes, text }: SvgShape): SVGElement {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  if (text !== undefined) element.textContent = text;
  return element;
}
