import { loadText } from '../support/scenario';

/* What a release promises, in the form in which it is frozen. Addresses and counts are left out: a library may grow. */

export const FIXTURES = `${__dirname}/fixtures`;

const typesOf = (object) =>
  Object.fromEntries(Object.entries(JSON.parse(JSON.stringify(object))).map(([key, value]) => [key, typeof value]));

/** A later report must hold all of this, and may hold more. */
export function promisedOf(report) {
  const { version, verdict, failure, events, arrivals, diagnostics } = report;
  return {
    version,
    verdict,
    failure: failure && { kind: failure.kind, expected: failure.expected },
    events: events.slice(0, 12).map(({ thread, name, signal }) => [thread, name, signal].join(' ').trim()),
    failsAt: arrivals
      ?.filter(({ fails }) => fails)
      .slice(0, 12)
      .map(({ line, location, blocked }) => `${line} ${location} ${blocked}`),
    diagnostics: diagnostics.map(({ line, column, severity }) => `${line}:${column} ${severity}`),
  };
}

export function fieldsOf(report) {
  const { failure, events, arrivals, diagnostics, bounds } = report;
  const parts = { report, failure, bounds, event: events[0], arrival: arrivals?.[0], diagnostic: diagnostics[0] };
  return Object.fromEntries(Object.entries(parts).flatMap(([name, part]) => (part ? [[name, typesOf(part)]] : [])));
}

/** The names that a library gives its users: schedule strings hold its labels. */
export function namesOf(library, architecture) {
  const { code, watches, events } = loadText(`arch ${architecture}\nuse ${library}\nasm {\nmain: ret\n}\n`);
  const defined = code.assembly.definitions
    .filter(({ span }) => span.file.includes('/library/'))
    .map(({ name }) => name);
  const declared = [...watches, ...events].map(({ name }) => name);
  return [...new Set([...defined, ...declared])].filter((name) => !/^(\.L|\d)/.test(name)).sort();
}

/** The commands and launch arguments that users' key bindings and launch.json files name. */
export function editorNamesOf({ contributes: { commands, debuggers } }) {
  return [
    ...commands.map(({ command }) => command),
    ...Object.keys(debuggers[0].configurationAttributes.launch.properties),
  ];
}
