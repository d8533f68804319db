import { expect, test } from 'vitest';
import { toLittleEndian } from '../../../core/image/byte-reader';
import { floatFormat, parseFloatBits } from '../../../core/inspect/values/floats';
import { temporaryFile } from '../../support/folders';
import { Random } from '../../support/random';
import { type Build, compile, PROGRAMS, tool } from './builds';
import { lookUp } from './look-up';
import { randomExpression } from './random-expressions';
import { framesOf, runTo, startProgram } from './session';

const COUNT = 1500;

const hexOf = (value, size) => Buffer.from(toLittleEndian(value, size)).toString('hex');

function generate(seed, forGdb) {
  const random = new Random(seed);
  return Array.from({ length: COUNT }, () => randomExpression(random, forGdb));
}

/** With `+` before it, an expression's type is a promoted one, which its size and sign tell. */
function ours(program, architecture, expressions) {
  const run = startProgram(program);
  runTo(run, 'checkpoint');
  const [frame] = framesOf(run);
  return expressions.map((text) => {
    const { type, storage } = lookUp(frame, `+${text}`).datum;
    const size = type.kind === 'float' && type.size === 16 && architecture === 'x86-64' ? 10 : type.size;
    const kind = 'signed' in type ? (type.signed ? 'signed' : 'unsigned') : type.kind;
    return `${text} = ${kind} ${hexOf(storage.read(size * 8), size)}`;
  });
}

function build(how: Build, main) {
  const source = temporaryFile('main.c', `#include "operands.c"\n${main}`);
  return compile(how, temporaryFile(), '-w', '-static', '-fwrapv', '-ffp-contract=off', `-I${PROGRAMS}`, source);
}

const labelled = (expressions, output) => {
  const values = output.match(/^(?:signed|unsigned|float) .*/gm);
  return expressions.map((text, index) => `${text} = ${values[index]}`);
};

test.each(['gcc', 'clang'] as const)('generated expressions are as in gdb, built by %s', (compiler) => {
  const expressions = generate(compiler === 'gcc' ? 1 : 2, true);
  const program = build({ architecture: 'x86-64', compiler, flags: '-g' }, 'int main(void) { checkpoint(); }');
  // Every operand is static, so gdb reads them from the file.
  const script = `
for text in ${JSON.stringify(expressions)}:
    value = gdb.parse_and_eval('+' + text)
    type = value.type.strip_typedefs()
    if type.code == gdb.TYPE_CODE_FLT:
        print('float', type.sizeof, value)
    else:
        print('signed' if type.is_signed else 'unsigned', (int(value) % 256 ** type.sizeof).to_bytes(type.sizeof, 'little').hex())
`;
  const output = tool('gdb', '-nx', '-batch', '-x', temporaryFile('values.py', script), program);
  // It prints a float with enough digits to give its bits back.
  const inBytes = output.replace(/^float (\d+) (.*)/gm, (_, size, digits) => {
    const format = floatFormat(Number(size), true, 'x86-64');
    return `float ${hexOf(parseFloatBits(format, digits), format.bits / 8)}`;
  });
  expect(ours(program, 'x86-64', expressions)).toEqual(labelled(expressions, inBytes));
});

// GCC computes with a 40-bit field in 40 bits, which C leaves open. Clang and gdb use its declared type.
test.each(['x86-64', 'arm64'] as const)('generated expressions are as in the compiled program: %s', (architecture) => {
  const expressions = generate(architecture === 'arm64' ? 3 : 4, false);
  const main = `
    #include <float.h>
    #include <stdio.h>
    static void show(const char *kind, const unsigned char *bytes, int size) {
      printf("%s ", kind);
      while (size--) printf("%02x", *bytes++);
      puts("");
    }
    #define SHOW(e) { \\
      __auto_type v = +e; \\
      int size = _Generic(v, long double: LDBL_MANT_DIG == 64 ? 10 : 16, default: sizeof v); \\
      show((__typeof__(v))0.5 ? "float" : (__typeof__(v))-1 < 0 ? "signed" : "unsigned", (void *)&v, size); \\
    }
    int main(void) {
      checkpoint();
      ${expressions.map((text) => `SHOW(${text})`).join('\n')}
    }`;
  const program = build({ architecture, compiler: 'clang', flags: '-g' }, main);
  const output = architecture === 'arm64' ? tool('qemu-aarch64', program) : tool(program);
  expect(ours(program, architecture, expressions)).toEqual(labelled(expressions, output));
});
