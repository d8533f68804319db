import fs from 'node:fs';

const LARGE_ENUM = /^(module\.exports\.(?:Code|Mnemonic)) = Object\.freeze\(\{(.*)\}\);$/gm;

/** A name's number is searched for, since Sigstep goes from numbers to names. */
const NAMES_AS_ENUM = `
function namesAsEnum(names) {
  const numberOf = (_, name) => (names.includes(name) ? names.indexOf(name) : undefined);
  return Object.setPrototypeOf(names.slice(), new Proxy({}, { get: numberOf }));
}`;

function namesOf(members) {
  const names = [];
  for (const [, number, name] of members.matchAll(/"(\d+)":"(\w+)"/g)) names[number] = name;
  if (Object.keys(names).length !== names.length) throw new Error("One of iced's enums has gaps");
  return names;
}

/**
 * An esbuild plugin. iced spells two enums as object literals of 14,000 properties, which V8 builds at every start.
 * Splitting a string gives the same look-ups for much less.
 */
export const compactIcedEnums = {
  name: 'compact-iced-enums',
  setup(build) {
    build.onLoad({ filter: /iced_x86\.js$/ }, ({ path }) => {
      const compact = (_, target, members) => `${target} = namesAsEnum('${namesOf(members)}'.split(','));`;
      return { contents: fs.readFileSync(path, 'utf8').replace(LARGE_ENUM, compact) + NAMES_AS_ENUM };
    });
  },
};
