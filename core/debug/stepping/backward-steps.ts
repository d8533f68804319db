import type { Work } from '../../support/work';
import { isWithin, type InlineStack, sharedLevels } from '../code-map';
import type { Anchor } from './anchor';
import { MOVES_BEFORE_UNWINDING } from './forward-steps';
import { MOVES_WITHOUT_SOURCE } from './moves';
import type { Retracer } from './retracer';
import type { ThreadPosition } from './trail';

/** Where a backward step goes, and how many levels of that place to show. Each mirrors a forward step. */
export interface Destination {
  readonly step: number;
  readonly levels?: number;
}

const placeOf = ({ code, pc }: ThreadPosition): InlineStack => code.placeAt(pc);
const isStatement = ({ code, pc, inUserCode }: ThreadPosition): boolean => inUserCode && code.isStatement(pc);

/** For code without line information. */
export function* instructionBack(walk: Retracer, mode: 'over' | 'into'): Work<Destination> {
  const moved = mode === 'over' ? yield* backOver(walk) : yield* walk.back();
  if (!moved) return { step: walk.at.step };
  let first = walk.at;
  while ((yield* walk.back()) && walk.at.pc === first.pc && !walk.at.executed) first = walk.at;
  return { step: first.step };
}

/** Goes to the start of the line before, or of this line from its middle, over calls and handlers. */
export function* lineBack(walk: Retracer, levels: number): Work<Destination> {
  const origin = walk.at;
  let leftFrame = false;
  do {
    const moved = yield* backOver(walk);
    if (!moved) return { step: walk.at.step };
    leftFrame ||= moved === 'out';
    if (walk.how === 'spin') return { step: walk.at.step };
  } while (!isStatement(walk.at));

  const place = placeOf(walk.at);
  const natural = leftFrame ? 1 : sharedLevels(place, placeOf(origin)) + 1;
  if (isStatement(origin) && natural < levels) return { step: origin.step, levels: levels - 1 };
  const line = leftFrame ? place : place.slice(0, levels);
  return { step: yield* startOfLine(walk, line), levels: line.length };
}

/** Goes to the last stop that Step In makes before this one. */
export function* lineBackInto(walk: Retracer, levels: number): Work<Destination> {
  const origin = walk.at;
  let first: ThreadPosition | undefined;
  let isFresh = false;
  let withoutSource = 0;
  for (let later = origin; yield* walk.back(true); later = walk.at) {
    const { at, how } = walk;
    const entered = how === 'call' || how === 'delivery' || how === 'resumption';
    if (first?.kernelPlace && at.kernelPlace !== first.kernelPlace) break;
    if (how === 'resumption' && later.resuming && later !== origin && placeOf(later).length > 0) {
      return { step: (first && !isSameLine(first, later) ? first : later).step };
    }
    // Step In does not stop again in the rest of the line that made a call.
    if (first && how === 'return' && isWithin(later.code.placeAt(later.pc - 1), placeOf(first))) first = undefined;
    if (first && (entered || how === 'return' || how === 'spin')) break;
    if (!first && how === 'spin') return { step: at.step };
    isFresh ||= entered;

    withoutSource = placeOf(at).length === 0 ? withoutSource + 1 : 0;
    const behind = withoutSource > 0 && withoutSource % MOVES_WITHOUT_SOURCE === 0 && at.code.sourceAddresses();
    if (behind) yield* walk.skipToSource(behind);

    if (!at.kernelPlace && !isStatement(at)) continue;
    if (first && !first.kernelPlace && (at.kernelPlace ? first.pc === at.pc : !isSameLine(at, first))) break;
    if (!first && isStatement(origin) && !origin.resuming) {
      const before = how === 'return' ? later.code.placeAt(later.pc - 1) : placeOf(at);
      const natural = isFresh ? 1 : sharedLevels(before, placeOf(origin)) + 1;
      if (natural < levels) return { step: origin.step, levels: levels - 1 };
    }
    if (!first || !!first.kernelPlace === !!at.kernelPlace) first = at;
  }
  if (first) return { step: first.step };
  return walk.at === origin && levels > 1 ? { step: origin.step, levels: levels - 1 } : { step: walk.at.step };
}

/** Goes to the start of the use of the innermost macro or inlined function of `place`. */
export function* outOfInlineBack(walk: Retracer, place: InlineStack): Work<Destination> {
  const use = place.slice(0, -1);
  return { step: yield* startOfLine(walk, use), levels: use.length };
}

/** Goes to the call of the innermost routine, or to where the signal that it handles came. */
export function* outBack(walk: Retracer, caller: Anchor | undefined): Work<Destination> {
  for (let moves = 1; ; moves++) {
    const moved = yield* backOver(walk);
    if (moved !== 'within') break;
    if (moves === MOVES_BEFORE_UNWINDING && caller && (yield* walk.backToCall(caller))) break;
  }
  return { step: walk.at.step };
}

function isSameLine(a: ThreadPosition, b: ThreadPosition): boolean {
  return placeOf(a).length === placeOf(b).length && isWithin(placeOf(a), placeOf(b));
}

/** The first step of the unbroken run of this line that the walk is in. */
function* startOfLine(walk: Retracer, line: InlineStack): Work<number> {
  let first = walk.at;
  // A call that ends the line before need not be retraced to learn that.
  const isWorthRetracing = ({ code, pc }: ThreadPosition): boolean => isWithin(code.placeAt(pc - 1), line);
  while ((yield* backOver(walk, isWorthRetracing)) === 'within' && walk.how !== 'spin') {
    if (!isStatement(walk.at)) continue;
    if (!isWithin(placeOf(walk.at), line)) break;
    first = walk.at;
  }
  return first.step;
}

/** Goes to the boundary before in the same frame, or else `out` to the one that made the frame. */
function* backOver(walk: Retracer, wantsCall?: (after: ThreadPosition) => boolean): Work<'within' | 'out' | undefined> {
  const later = walk.at;
  if (!(yield* walk.back())) return undefined;
  switch (walk.how) {
    case 'call':
    case 'delivery':
      return 'out';
    case 'return':
      if (wantsCall && !wantsCall(later)) return undefined;
      return (yield* walk.backToCall(later)) ? 'within' : 'out';
    case 'resumption':
      return (yield* walk.backToInterruption(later)) && walk.at.sp === later.sp ? 'within' : 'out';
    default:
      return 'within';
  }
}
