import fs from 'node:fs';
import { createRequire } from 'node:module';
import type * as TypeScript from 'typescript';

/* Holds an adapter's messages to the types that the protocol's authors publish, and to those of Sigstep's additions. */

const require = createRequire(import.meta.url);
// An import would make Node scan all of the compiler for its exports first.
const ts: typeof TypeScript = require('typescript');

const declarations = new Map();
for (const file of ['@vscode/debugprotocol/lib/debugProtocol.d.ts', '../../debug-adapter/protocol.ts']) {
  const visit = (node) => {
    if (ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node)) declarations.set(node.name.text, node);
    else ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile(file, fs.readFileSync(require.resolve(file), 'utf8'), ts.ScriptTarget.Latest));
}

/** By name, with those that it inherits. An index signature has the empty name. */
function membersOf({ heritageClauses = [], members }) {
  const bases = heritageClauses.flatMap(({ types }) =>
    types.map(({ expression }) => declarations.get(expression.text)),
  );
  const own = members.map((member) => [member.name?.text ?? '', member]);
  return new Map([...bases.flatMap((base) => [...membersOf(base)]), ...own]);
}

function mismatchesOfObject(value, type, where) {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return [`${where} is not an object`];
  const members = membersOf(type);
  const missing = [...members].filter(([name, { questionToken }]) => name && !questionToken && !(name in value));
  return [
    ...missing.map(([name]) => `${where}.${name} is missing`),
    ...Object.entries(value).flatMap(([name, field]) => {
      const member = members.get(name) ?? members.get('');
      return member ? mismatches(field, member.type, `${where}.${name}`) : [`${where}.${name} is unknown`];
    }),
  ];
}

function mismatches(value, type, where) {
  const unless = (fits) => (fits ? [] : [`${where} cannot be ${JSON.stringify(value)}`]);
  const { SyntaxKind } = ts;
  switch (type.kind) {
    case SyntaxKind.AnyKeyword:
      return [];
    case SyntaxKind.VoidKeyword:
      return unless(value === undefined);
    case SyntaxKind.StringKeyword:
      return unless(typeof value === 'string');
    case SyntaxKind.BooleanKeyword:
      return unless(typeof value === 'boolean');
    case SyntaxKind.NumberKeyword:
      return unless(where.endsWith('.percentage') ? value >= 0 && value <= 100 : Number.isSafeInteger(value));
    case SyntaxKind.LiteralType:
      return unless(value === (type.literal.text ?? null));
    case SyntaxKind.UnionType:
      return unless(type.types.some((each) => mismatches(value, each, where).length === 0));
    case SyntaxKind.ArrayType:
      if (!Array.isArray(value)) return unless(false);
      return value.flatMap((item) => mismatches(item, type.elementType, `${where}[]`));
    case SyntaxKind.TypeReference:
      return mismatches(value, declarations.get(type.typeName.text), where);
    case SyntaxKind.ParenthesizedType:
    case SyntaxKind.TypeAliasDeclaration:
      return mismatches(value, type.type, where);
    case SyntaxKind.TypeLiteral:
    case SyntaxKind.InterfaceDeclaration:
      return mismatchesOfObject(value, type, where);
    default:
      throw new Error(`${where} has a kind of type that is not checked: ${SyntaxKind[type.kind]}`);
  }
}

function mismatchesOfMessage(message) {
  const kind = message.type === 'event' ? 'Event' : 'Response';
  const name = message.event ?? message.command;
  if (message.success === false) return mismatches(message, declarations.get('ErrorResponse'), name);
  const standard = declarations.get(name[0].toUpperCase() + name.slice(1) + kind);
  if (standard) return mismatches(message, standard, name);

  const custom = membersOf(declarations.get(kind === 'Event' ? 'CustomEvents' : 'CustomRequests')).get(name)?.type;
  if (!custom) return [`${name} is unknown`];
  const body = kind === 'Event' ? custom : membersOf(custom).get('body').type;
  return [...mismatches(message, declarations.get(kind), name), ...mismatches(message.body, body, `${name}.body`)];
}

/** Each way in which all that an adapter has sent departs from the protocol. */
export function departuresIn(messages) {
  const answered = messages.filter(({ type }) => type === 'response').map((response) => response.request_seq);
  const departures = new Set(messages.flatMap(mismatchesOfMessage));
  if (messages.some(({ seq }, index) => seq !== index + 1)) departures.add('seq does not count up from 1');
  if (new Set(answered).size < answered.length) departures.add('a request has two responses');
  return [...departures];
}
