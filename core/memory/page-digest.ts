import { Hasher } from '../support/hasher';
import { branchIf, i32, i64, loop, Type, v128, when } from '../wasm/code';
import { compileModule, Locals } from '../wasm/module';
import { PAGE_SIZE } from './address-space';
import type { Arena } from './arena';

const BLOCK_BYTES = 32;
const PASSES = 4;
const KEY_BYTES = PAGE_SIZE + (PASSES - 1) * BLOCK_BYTES;

let shared: { module: WebAssembly.Module; key: Int32Array } | undefined;

/**
 * Digests a page with NH, the universal hash of UMAC: a sum of products of key-offset words. One pass collides with a
 * chance of about 2^-32 over the choice of key; four passes with shifted keys give about 2^-128. Blocks of zeros are
 * left out of the sums, which makes sparse pages quick and the digest of an untouched page zero.
 */
export class PageDigester {
  private readonly key: number;
  private readonly result: number;
  private readonly run: (page: number, from: number, key: number, result: number) => void;

  constructor(private readonly arena: Arena) {
    shared ??= { module: buildModule(), key: buildKey() };
    this.key = arena.reserve(2 * PAGE_SIZE);
    this.result = this.key + KEY_BYTES;
    arena.words.set(shared.key, this.key / 4);
    const { exports } = new WebAssembly.Instance(shared.module, { host: { memory: arena.memory } });
    this.run = exports.digest as typeof this.run;
  }

  /** Fills the eight words of `digest`. The caller may vouch that the first `zeros` bytes, not all, are zero. */
  digest(pageOffset: number, digest: number[], zeros = 0): void {
    this.run(pageOffset, zeros & -BLOCK_BYTES, this.key, this.result);
    const { words } = this.arena;
    for (let index = 0; index < 2 * PASSES; index++) digest[index] = words[(this.result >> 2) + index];
  }
}

function buildKey(): Int32Array {
  const stream = new Hasher();
  const key = new Int32Array(KEY_BYTES / 4);
  for (let index = 0; index < key.length; index += 4) key.set(stream.word(index).digest(), index);
  return key;
}

function buildModule(): WebAssembly.Module {
  const locals = new Locals({ parameters: [Type.i32, Type.i32, Type.i32, Type.i32], results: [] });
  const [page, position, key, result] = locals.parameters;
  const [first, second, a, b, ...sums] = Array.from({ length: 4 + PASSES }, () => locals.add(Type.v128));
  const { 32: add32, 64: add64 } = v128.lanes.add;
  const data = i32.add(page.get, position.get);
  const keys = i32.add(key.get, position.get);
  const passes = sums.map((sum, pass) => [
    a.set(add32(first.get, v128.load(keys, pass * BLOCK_BYTES))),
    b.set(add32(second.get, v128.load(keys, pass * BLOCK_BYTES + 16))),
    sum.set(add64(sum.get, add64(v128.widenMulLow(a.get, b.get), v128.widenMulHigh(a.get, b.get)))),
  ]);
  const body = [
    loop(
      when(v128.anyTrue(v128.or(first.tee(v128.load(data)), second.tee(v128.load(data, 16)))), passes),
      position.set(i32.add(position.get, i32.constant(BLOCK_BYTES))),
      branchIf(i32.lessUnsigned(position.get, i32.constant(PAGE_SIZE)), 0),
    ),
    sums.map((sum, pass) => i64.store(result.get, i64.add(v128.lane64(sum.get, 0), v128.lane64(sum.get, 1)), pass * 8)),
  ];
  return compileModule({ functions: [{ name: 'digest', locals, body }] });
}
