import { literal, xmlDocument } from '../support/xml';
import { draw } from './drawing';
import { fitted, type SvgShape, Sketch } from './drawing/sketch';
import { type Palette, styleSheet } from './drawing/style';
import { TimelineLayout, Viewport } from './layout';
import type { Timeline } from './timeline';

const NAMESPACE = 'http://www.w3.org/2000/svg';
const HEADING_HEIGHT = 48;
/** A file cannot be zoomed, so a busy run gets a wider picture. */
const PIXELS_A_POSITION = 6;
const [NARROWEST, WIDEST] = [1000, 4000];

const PALETTE: Palette = {
  background: '#ffffff',
  foreground: '#1f2328',
  faint: '#636c76',
  blue: '#0969da',
  amber: '#bf8700',
  green: '#1a7f37',
  red: '#cf222e',
  purple: '#8250df',
};

/** The whole run as an SVG document that needs nothing else. */
export function timelineSvg(timeline: Timeline): string {
  const layout = new TimelineLayout(timeline);
  const width = Math.round(Math.min(WIDEST, Math.max(NARROWEST, layout.axis.length * PIXELS_A_POSITION)));
  const drawing = draw(new Viewport(layout, width));
  const height = HEADING_HEIGHT + drawing.height;
  const { title, ending } = timeline;

  const heading = new Sketch();
  heading.box('paper', 0, 0, width, height);
  heading.text('title', 8, 20, fitted(title, width * 0.7));
  heading.text(ending.kind === 'failed' ? 'failed' : 'faint', 8, 38, fitted(ending.text, width - 16));

  const svg = xmlDocument().ele(NAMESPACE, 'svg', { width, height, viewBox: `0 0 ${width} ${height}`, role: 'img' });
  svg.ele('title').txt(shown(title));
  svg.ele('desc').txt(shown(ending.text));
  svg.ele('style').txt(styleSheet(PALETTE));
  addShapes(svg, heading.shapes);
  addShapes(svg.ele('g', { transform: `translate(0 ${HEADING_HEIGHT})` }), drawing.shapes);
  return `${svg.end({ headless: true, prettyPrint: true })}\n`;
}

function addShapes(parent: ReturnType<typeof xmlDocument>, shapes: readonly SvgShape[]): void {
  for (const { tag, attributes, text } of shapes) {
    const element = parent.ele(tag, attributes);
    if (text !== undefined) element.txt(shown(text));
  }
}

function shown(text: string): string {
  return literal(text.replace(/\p{Cc}/gu, '\ufffd'));
}
