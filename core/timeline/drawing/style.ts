/** Any CSS colours. */
export interface Palette {
  readonly background: string;
  readonly foreground: string;
  readonly faint: string;
  readonly blue: string;
  readonly amber: string;
  readonly green: string;
  readonly red: string;
  readonly purple: string;
}

/** The look of a drawing's shapes. Bars are tints, so that plain text can be read on them in any theme. */
export function styleSheet({ background, foreground, faint, blue, amber, green, red, purple }: Palette): string {
  const tint = (colour: string, opacity: number): string => `{ fill: ${colour}; fill-opacity: ${opacity} }`;
  const outlined = (colour: string): string => `{ fill: ${colour}; fill-opacity: 0.25; stroke: ${colour} }`;
  const line = (colour: string, more: string): string => `{ fill: none; stroke: ${colour}; ${more} }`;
  return `
text { font: 11px system-ui, sans-serif; fill: ${foreground}; white-space: pre }
.name { font-size: 12px; font-weight: 600 }
.title { font-size: 14px; font-weight: 600 }
.label { stroke: ${background}; stroke-width: 4; stroke-linejoin: round; paint-order: stroke }
.faint { fill: ${faint} }
.failed { fill: ${red} }
.middle { text-anchor: middle }
.end { text-anchor: end }
.on-kernel, .on-flag { fill: ${background} }
.on-open, .on-closed { font-family: monospace }
.paper { fill: ${background} }
.rule ${line(foreground, 'stroke-opacity: 0.2')}
.grid ${line(foreground, 'stroke-opacity: 0.08')}
.running ${tint(foreground, 0.18)}
.kernel ${tint(foreground, 0.75)}
.ready ${line(faint, 'stroke-width: 1')}
.blocked ${line(faint, 'stroke-width: 2; stroke-dasharray: 2 3')}
.handler ${outlined(purple)}
.application ${outlined(green)}
.depth1 ${tint(blue, 0.28)}
.depth2 ${tint(blue, 0.48)}
.depth3 ${tint(blue, 0.68)}
.negative ${outlined(red)}
.open ${tint(foreground, 0.07)}
.closed ${outlined(amber)}
.arrival { fill: ${blue} }
.deferral { fill: ${amber} }
.handling { fill: ${green} }
.fault { fill: ${purple} }
.choice { fill: ${foreground} }
.other { fill: ${faint} }
.arrow ${line(blue, 'stroke-width: 1.3')}
.arrowhead { fill: ${blue} }
.failure ${line(red, 'stroke-width: 2')}
.cursor ${line(foreground, 'stroke-width: 1.5')}
.flag { fill: ${foreground} }
.pointer ${line(blue, 'stroke-dasharray: 3 2')}
`;
}
