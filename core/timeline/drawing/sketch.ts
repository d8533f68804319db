/** An SVG element. `text` is text, and never markup. */
export interface SvgShape {
  readonly tag: 'path' | 'text';
  readonly attributes: Readonly<Record<string, string | number>>;
  readonly text?: string;
}

/** A little over the average for the style sheet's font, since nothing here can measure text. */
const CHARACTER_WIDTH = 6.4;

export function widthOf(text: string): number {
  let width = 0;
  for (const character of text) width += character >= '\u2e80' ? 2 : /[A-Z]/.test(character) ? 1.15 : 0.95;
  return width * CHARACTER_WIDTH;
}

/** With an ellipsis in place of what does not fit. */
export function fitted(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  const characters = [...text].slice(0, Math.floor(width / 4));
  while (characters.length > 0 && widthOf(`${characters.join('')}…`) > width) characters.pop();
  return `${characters.join('')}…`;
}

/** Gathers all outlines of one style into one path, so that a busy picture still has few elements. */
export class Sketch {
  private readonly paths = new Map<string, string[]>();
  private readonly texts: SvgShape[] = [];

  get shapes(): SvgShape[] {
    const paths = [...this.paths].map(([style, parts]): SvgShape => ({
      tag: 'path',
      attributes: { class: style, d: parts.join('') },
    }));
    return [...paths, ...this.texts];
  }

  /** `outline` goes on from the point, in relative commands. */
  path(style: string, x: number, y: number, outline: string): void {
    const part = `M${round(x)} ${round(y)}${outline}`;
    if (!this.paths.get(style)?.push(part)) this.paths.set(style, [part]);
  }

  box(style: string, x: number, y: number, width: number, height: number): void {
    this.path(style, x, y, `h${round(width)}v${height}h${-round(width)}z`);
  }

  text(style: string, x: number, y: number, text: string): void {
    this.texts.push({ tag: 'text', attributes: { class: style, x: round(x), y: round(y) }, text });
  }
}

export function round(value: number): number {
  return Math.round(value * 10) / 10;
}
