import { create } from 'xmlbuilder2';

/** XML has no way at all to write most control characters, so they are replaced. */
export function xmlDocument(): ReturnType<typeof create> {
  return create({ version: '1.0', encoding: 'UTF-8', invalidCharReplacement: '\ufffd' });
}

/** Text for the builder, which leaves alone whatever looks like an entity and so would turn the text `&lt;` into `<`. */
export function literal(text: string): string {
  return text.replaceAll('&', '&amp;');
}
