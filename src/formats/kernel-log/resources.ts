/** Follows each BAR and window through discovery, claims, releases and retries. */
import { FIRST_VF_BAR_INDEX, ROM_INDEX, type WindowKind } from '../../pci/machine';
import { HeaderLayout } from '../../registers/headers/common';
import type { Boot, KeptLine, LoggedFunction, LoggedResource, Message, ResourceKey } from './boot';
import { extentOf, parseResource, type PrintedResource } from './resource-text';

type Event = 'found' | 'placed' | 'released' | 'refused' | 'failed' | 'remark';

/** The first that fits decides. */
const EVENTS: readonly [RegExp, Event][] = [
  // Only the optional extra is missing: the resource is where the line says.
  [/0x\w+-0x[\w ]+\]: failed to (?:expand|add)/, 'placed'],
  [
    /\bnot (?:released|assigned)|add_size|failed to (?:expand|add)|subtractive decode|error updating|(?:shrunken|extended) by|\bresiz/,
    'remark',
  ],
  [/no space|failed to assign|can't assign|can't allocate (?:mem|I\/O)|bogus alignment/, 'failed'],
  [/can't (?:claim|allocate|reserve)|collision|conflicts with|no compatible bridge|no parent found/, 'refused'],
  [/releas(?:ing|ed)|disabling/, 'released'],
  [/\b(?:re)?assigned|trying firmware assignment|value restored|clipped to|: set to/, 'placed'],
  [/\](?: \(disabled\))?$|contains BAR|legacy IDE quirk|Enhanced Allocation/, 'found'],
];

const NAME =
  /^(?:can't claim |disabling |legacy IDE quirk: )?(?:(?:(VF(?:\(n\))? )?BAR ?|resource )(\d{1,2})\b|reg (?:0x)?([0-9a-f]{2,3})\b|(ROM)\b|bridge (?:window|io port|(?:32|64)bit mmio))/;
const OLD_WINDOW = /^(IO|MEM|PREFETCH) window: (?:disabled|(?:0x)?([0-9a-f]{1,16})-(?:0x)?([0-9a-f]{1,16}))/;
const UNNAMED_REFUSAL = /^(?:address space collision:|no compatible bridge window for) /;
/** Where the windows start among a bridge's resources. A kernel built without SR-IOV has them right after the ROM. */
const FIRST_WINDOW_INDEX = 13;
const WINDOWS_BY_INDEX: readonly WindowKind[] = ['io', 'memory', 'prefetchable'];

export const windowKindOf = ({ space, prefetchable }: PrintedResource): WindowKind =>
  space === 'io' ? 'io' : prefetchable ? 'prefetchable' : 'memory';

/** Whether the message is about a resource. */
export function readResource(boot: Boot, fn: LoggedFunction, body: string, message: Message, line: KeptLine): boolean {
  const old = OLD_WINDOW.exec(body);
  if (old) {
    const space = old[1] === 'IO' ? 'io' : 'memory';
    const printed = { space, prefetchable: old[1] === 'PREFETCH', ...(old[2] && extentOf(old[2], old[3]!)) } as const;
    apply(fn, windowKindOf(printed), 'found', printed, message, line);
    return true;
  }
  const name = NAME.exec(body);
  if (!name && !UNNAMED_REFUSAL.test(body) && !body.includes('] clipped to [')) return false;
  const printed = parseResource(body.slice(Math.max(0, body.indexOf('clipped to'))));
  const event = EVENTS.find(([wording]) => wording.test(body))?.[1] ?? 'remark';
  // A driver that cannot reserve a BAR has not moved it.
  if (event === 'remark' || body.includes("can't reserve")) return !!name && !!printed;
  const key = name ? keyOf(fn, name, printed) : keyByAddress(fn, printed);
  if (key === undefined) return true;

  const total = /for (\d{1,5}) VFs/.exec(body);
  if (total) fn.totalVfs = Number(total[1]) || undefined;
  if (name?.[3] && body.includes('bit mmio') && boot.prefetchWording !== 'stated')
    boot.prefetchWording = printed?.prefetchable ? 'stated' : 'doubtful';
  const isVfTotal = typeof key === 'number' && key >= FIRST_VF_BAR_INDEX && (event !== 'found' || !!total);
  const resource = apply(fn, key, event, printed && isVfTotal ? shareOf(fn, printed) : printed, message, line);
  if (body.includes('legacy IDE quirk')) resource.origin = 'legacy';
  if (body.includes('Enhanced Allocation')) resource.origin = 'enhanced';
  return true;
}

function shareOf({ totalVfs }: LoggedFunction, all: PrintedResource): PrintedResource {
  const divides = totalVfs && all.size && all.size % BigInt(totalVfs) === 0n;
  return { ...all, size: divides ? all.size! / BigInt(totalVfs) : undefined };
}

function keyOf(fn: LoggedFunction, name: RegExpExecArray, printed?: PrintedResource): ResourceKey | undefined {
  const [, isVf, number, register, isRom] = name;
  if (isRom) return ROM_INDEX;
  if (register) {
    const offset = parseInt(register, 16);
    if (offset === 0x30 || offset === 0x38) return ROM_INDEX;
    // Which VF BAR a higher offset is depends on where the capability lies; the line after it tells.
    return offset >= 0x10 && offset <= 0x24 && offset % 4 === 0 ? (offset - 0x10) / 4 : undefined;
  }
  if (number === undefined) return printed && windowKindOf(printed);
  const index = Number(number);
  if (isVf) return index < ROM_INDEX ? FIRST_VF_BAR_INDEX + index : undefined;
  return keyOfIndex(fn, index, printed);
}

function keyOfIndex(fn: LoggedFunction, index: number, printed?: PrintedResource): ResourceKey | undefined {
  if (index <= ROM_INDEX) return index;
  // A VF BAR is never in I/O space.
  if (index < FIRST_WINDOW_INDEX && !fn.layout && printed?.space !== 'io') return index;
  return WINDOWS_BY_INDEX[index - (index < FIRST_WINDOW_INDEX ? FIRST_VF_BAR_INDEX : FIRST_WINDOW_INDEX)];
}

function keyByAddress(fn: LoggedFunction, printed: PrintedResource | undefined): ResourceKey | undefined {
  if (printed?.base === undefined) return undefined;
  const { base, size } = printed;
  const holds = (each: LoggedResource) =>
    each.base !== undefined && each.base <= base && base < each.base + (each.size ?? 1n);
  const candidates = [...fn.resources].filter(
    ([, each]) => holds(each) && (each.kind === 'io') === (printed.space === 'io'),
  );
  return (candidates.find(([, each]) => each.size === size) ?? candidates[0])?.[0];
}

export function apply(
  fn: LoggedFunction,
  key: ResourceKey,
  event: Event,
  printed: PrintedResource | undefined,
  { uptime }: Message,
  line: KeptLine,
): LoggedResource {
  const resource = fn.resources.get(key) ?? { complaints: [] };
  fn.resources.set(key, resource);
  if (typeof key !== 'number') fn.layout ??= HeaderLayout.bridge;
  const isBadNews = event === 'failed' || event === 'refused';
  // The results of several searches, pasted one after another, go back in time.
  if (uptime !== undefined && uptime < (resource.uptime ?? 0)) {
    if (isBadNews) line.outcome = resource.base === undefined ? 'failed' : 'mended';
    return resource;
  }
  resource.uptime = uptime;
  // A wording without the width does not fix a memory BAR's kind.
  if (printed && (printed.is64Bit !== undefined || printed.space === 'io' || key === ROM_INDEX)) {
    const memoryKind = printed.is64Bit ? 'mem64' : 'mem32';
    resource.kind = key === ROM_INDEX ? 'rom' : printed.space === 'io' ? 'io' : memoryKind;
    resource.prefetchable = key !== ROM_INDEX && printed.prefetchable;
  }
  resource.size = printed?.size ?? resource.size;
  // A register that nobody has written reads as address zero.
  resource.base = event === 'placed' ? printed?.base : (event === 'found' && printed?.base) || undefined;
  if (isBadNews) {
    line.outcome = 'failed';
    if (line.text) resource.complaints.push(line);
    resource.hasFailed ||= event === 'failed';
  } else if (resource.base !== undefined) {
    for (const complaint of resource.complaints.splice(0)) complaint.outcome = 'mended';
    resource.hasFailed = false;
  }
  return resource;
}
