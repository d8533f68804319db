/* Seeded operands that favour the edges, where arithmetic goes wrong. */

export class Random {
  private state = 0;

  constructor(seed: string) {
    for (const character of seed) this.state = Math.imul(this.state ^ character.charCodeAt(0), 0x01000193) + 1;
  }

  below(limit: number): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) % limit;
  }

  oneIn(count: number): boolean {
    return this.below(count) === 0;
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)];
  }

  bits(count: number): bigint {
    let value = 0n;
    for (let done = 0; done < count; done += 32) value = (value << 32n) | BigInt(this.below(2 ** 32));
    return BigInt.asUintN(count, value);
  }
}

export function randomInteger(random: Random, bits: number): bigint {
  const near = (value: bigint) => BigInt.asUintN(bits, value + BigInt(random.below(3) - 1));
  switch (random.below(7)) {
    case 0:
      return near(0n);
    case 1:
      return near(1n << BigInt(Math.min(bits, random.pick([8, 16, 32, 64])) - 1));
    case 2:
      return BigInt.asUintN(bits, BigInt(random.below(100) - 30));
    case 3:
      return BigInt.asUintN(bits, BigInt.asIntN(1 + random.below(bits), random.bits(bits)));
    default:
      return random.bits(bits);
  }
}

const LAYOUTS = { 16: [5, 10], 32: [8, 23], 64: [11, 52], 80: [15, 63] };

export function randomFloat(random: Random, bits: number): bigint {
  const [exponentBits, fractionBits] = LAYOUTS[bits];
  const bias = 2 ** (exponentBits - 1) - 1;
  const top = 2 * bias + 1;
  const around = (centre: number, reach: number) => centre + random.below(2 * reach + 1) - reach;
  // Beside the ordinary: the ends of this format and of narrower ones, their square roots, and the ends of integers.
  const edge = random.pick([
    bias,
    -bias,
    bias >> 1,
    -bias >> 1,
    127,
    -127,
    -149,
    1023,
    -1023,
    -1074,
    15,
    31,
    63,
    -fractionBits,
  ]);
  const wanted = random.pick([
    0,
    top,
    around(bias + edge, 1),
    around(bias + edge, 2),
    random.below(top),
    around(bias, 70),
    around(bias, 4),
    around(bias, 4),
    around(bias, 1),
  ]);
  const exponent = wanted < 0 || wanted > top ? bias : wanted;

  const cut = BigInt(random.below(fractionBits));
  const any = random.bits(fractionBits);
  const fraction = BigInt.asUintN(
    fractionBits,
    random.pick([0n, 0n, -1n, -1n << cut, 1n << cut, (any >> cut) << cut, any >> cut, any, any]),
  );
  const signAndExponent = (random.bits(1) << BigInt(exponentBits)) | BigInt(exponent);
  if (bits !== 80) return (signAndExponent << BigInt(fractionBits)) | fraction;
  const leadingBit = (exponent !== 0) !== random.oneIn(40);
  return (signAndExponent << 64n) | (BigInt(leadingBit) << 63n) | fraction;
}
