/** The "cap" and "ecap" lines of `pciconf -c`. Releases differ in which flags they print, so an absent one stays unknown. */
import { EXTENDED_SIZE, HEADER_SIZE, STANDARD_SIZE } from '../../pci/config-space';
import { WritableBlock } from '../../registers/block';
import { extendedHeader, headerOf, type CapabilityDefinition, type CapabilitySpace } from '../../registers/capability';
import { serialNumber } from '../../registers/extended/serial-number';
import { sriov, sriovControl, vfCounts, vfDeviceId, vfRouting } from '../../registers/extended/sr-iov';
import { spaceAt } from '../../registers/function-capabilities';
import { HeaderLayout, status } from '../../registers/headers/common';
import { capabilitiesPointer, FIRST_BAR_OFFSET } from '../../registers/headers/shared';
import { cardbusCapabilitiesPointer } from '../../registers/headers/type2';
import { headerTypeOf, type Described } from '../../registers/identity';
import { bridgeSubsystem, bridgeSubsystemIds } from '../../registers/standard/bridge-subsystem';
import { express, expressCapabilities } from '../../registers/standard/express';
import { deviceCapabilities, deviceControl } from '../../registers/standard/express/device';
import { deviceCapabilities2, deviceControl2 } from '../../registers/standard/express/device-2';
import { linkCapabilities, linkControl, linkStatus } from '../../registers/standard/express/link';
import { slotCapabilities, slotStatus } from '../../registers/standard/express/slot';
import { msi, msiControl } from '../../registers/standard/msi';
import { msiX } from '../../registers/standard/msi-x';
import { powerControl, powerManagement } from '../../registers/standard/power-management';
import type { Field, Table } from '../../registers/table';
import { LINK_SPEEDS } from '../../registers/units';
import { walkCapabilities } from '../../registers/walk';
import { fromHex } from '../function-collector';
import { idPair } from './values';

/** A field, the pattern whose first group gives it, and how. Without a group, a match means 1. */
type Phrase = [field: Field, pattern: RegExp, parse?: (text: string) => number | bigint];

const PORT_TYPES = [
  'endpoint',
  'legacy endpoint',
  '',
  '',
  'root port',
  'upstream port',
  'downstream port',
  'PCI bridge',
  'PCI to PCIe bridge',
  'root endpoint',
  'event collector',
];
const among = (words: readonly string[]) => (text: string) => words.indexOf(text);
const aspm = among(['disabled', 'L0s', 'L1', 'L0s/L1']);
const isEnabled = among(['disabled', 'enabled']);
const exponent = (text: string) => Math.log2(Number(text));
const payload = (text: string) => exponent(text) - 7;
const speed = (text: string) =>
  text === '0.0' ? 0 : Number(Object.entries(LINK_SPEEDS).find(([, rate]) => rate === Number(text))?.[0]);
const barSlot = (text: string) => (fromHex(text) - FIRST_BAR_OFFSET) / 4;
const eighths = (text: string) => fromHex(text) / 8;
const fieldOf = ({ layout }: CapabilityDefinition, name: string) =>
  (layout as readonly Table[]).flatMap(({ register }) => register.fields).find((field) => field.name === name)!;

const PHRASES = new Map<CapabilityDefinition, readonly Phrase[]>([
  [powerManagement, [[powerControl.state, /current D([0-3])/]]],
  [
    msi,
    [
      [msiControl.capable, /supports (\d+) message/, exponent],
      [msiControl.is64Bit, /64 bit/],
      [msiControl.maskable, /vector masks/],
      [msiControl.enable, /enabled with/],
      [msiControl.enabled, /enabled with (\d+) message/, exponent],
    ],
  ],
  [
    msiX,
    [
      [fieldOf(msiX, 'Table Size'), /supports (\d+) message/, (text) => Number(text) - 1],
      [fieldOf(msiX, 'MSI-X Enable'), / enabled/],
      [fieldOf(msiX, 'Table BIR'), /in maps? 0x(\w\w)/, barSlot],
      [fieldOf(msiX, 'Table Offset'), /Table in map \w+\[0x(\w+)\]/, eighths],
      [fieldOf(msiX, 'PBA BIR'), /(?:PBA in map|and) 0x(\w\w)/, barSlot],
      [fieldOf(msiX, 'PBA Offset'), /PBA in map \w+\[0x(\w+)\]/, eighths],
    ],
  ],
  [
    express,
    [
      [expressCapabilities.version, /^PCI-Express (\d+) /],
      [
        expressCapabilities.portType,
        new RegExp(`^PCI-Express \\d+ (${PORT_TYPES.filter(Boolean).join('|')})`),
        among(PORT_TYPES),
      ],
      [expressCapabilities.slotImplemented, / slot /],
      [deviceControl.maxPayload, /max data (\d+)\(/, payload],
      [deviceCapabilities.maxPayload, /max data \d+\((\d+)\)/, payload],
      [deviceControl.maxReadRequest, /max read (\d+)/, payload],
      [deviceCapabilities.functionReset, / FLR\b/],
      [deviceControl.relaxedOrdering, / RO\b/],
      [deviceControl.noSnoop, / NS\b/],
      [deviceCapabilities2.ariForwarding, / ARI /],
      [deviceControl2.ariForwarding, / ARI (\w+)/, isEnabled],
      [linkStatus.width, /link x(\d+)\(/],
      [linkCapabilities.width, /link x\d+\(x(\d+)\)/],
      [linkStatus.speed, /speed ([\d.]+)\(/, speed],
      [linkCapabilities.speed, /speed [\w.]+\(([\d.]+)\)/, speed],
      [linkControl.aspm, /ASPM ([\w/]+)\(/, aspm],
      [linkCapabilities.aspm, /ASPM [\w/]+\(([\w/]+)\)/, aspm],
      [linkCapabilities.clockPower, /ClockPM /],
      [linkControl.clockPower, /ClockPM (\w+)/, isEnabled],
      [slotCapabilities.number, /slot (\d+) power/],
      [slotCapabilities.hotPlug, /HotPlug\(/],
      [slotStatus.present, /HotPlug\((\w+)\)/, among(['empty', 'present'])],
      [slotCapabilities.surprise, / surprise/],
      [slotCapabilities.attentionButton, /Attn Button/],
      [slotCapabilities.powerController, / PC\(/],
      [slotCapabilities.latchSensor, / MRL\(/],
    ],
  ],
  [
    serialNumber,
    [[fieldOf(serialNumber, 'Serial Number'), /^Serial \d+ ([0-9a-f]{16})/, (text) => BigInt(`0x${text}`)]],
  ],
  [
    sriov,
    [
      [sriovControl.enable, / IOV (\w+)/, isEnabled],
      [sriovControl.memory, /Memory Space (\w+)/, isEnabled],
      [sriovControl.ariHierarchy, /ARI (\w+)/, isEnabled],
      [vfCounts.enabled, /(\d+) VFs configured/],
      [vfCounts.total, /out of (\d+) supported/],
      [vfRouting.offset, /RID Offset 0x(\w{4})/, fromHex],
      [vfRouting.stride, /RID Stride 0x(\w{4})/, fromHex],
      [vfDeviceId.value, /VF Device ID 0x(\w{4})/, fromHex],
    ],
  ],
]);

interface Entry {
  space: CapabilitySpace;
  id: number;
  offset: number;
  text: string;
}

function entryOf(statement: string): Entry[] {
  const match = /^(e?)cap ([0-9a-f]{2,4})\[([0-9a-f]{2,3})\](?: = (.*))?/.exec(statement);
  const [space, offset] = [match?.[1] ? 'extended' : 'standard', fromHex(match?.[3]) & ~3] as const;
  if (!match || offset < HEADER_SIZE || spaceAt(offset) !== space) return [];
  return [{ space, id: fromHex(match[2]), offset, text: match[4] ?? '' }];
}

function readBody(block: WritableBlock, { space, id, text }: Entry): void {
  const is = (definition: CapabilityDefinition) => definition.space === space && definition.id === id;
  const phrases = [...([...PHRASES].find(([definition]) => is(definition))?.[1] ?? [])];
  if (space === 'extended') phrases.push([extendedHeader.version, /(?<!^Device) \[?(\d{1,2})\]?(?: |$)/]);
  for (const [field, pattern, parse = Number] of phrases) {
    const match = pattern.exec(text);
    const value = match ? (match[1] === undefined ? 1 : parse(match[1])) : -1;
    if (typeof value === 'bigint' || (Number.isInteger(value) && value >= 0 && value < 2 ** field.width))
      block.learn(field, value);
  }
  const subsystem = is(bridgeSubsystem) && idPair(text, 'card', 'sub');
  if (!subsystem) return;
  block.learn(bridgeSubsystemIds.vendor, subsystem.vendor);
  block.learn(bridgeSubsystemIds.device, subsystem.device);
}

/** `isFollowed`: another function comes next, so the list is not cut off. */
export function readCapabilities(fn: Described, statements: readonly string[], isFollowed: boolean): void {
  const entries = statements.flatMap(entryOf);
  if (entries.length === 0) return;
  const header = new WritableBlock(fn.config);
  const { pointer } = headerTypeOf(fn) === HeaderLayout.cardbus ? cardbusCapabilitiesPointer : capabilitiesPointer;
  header.learn(status.capabilitiesList, 1);
  if (entries[0]!.space === 'standard') header.learn(pointer, entries[0]!.offset >> 2);
  entries.forEach((entry, index) => {
    const { space, id, offset } = entry;
    const block = new WritableBlock(fn.config, offset, space === 'standard' ? STANDARD_SIZE : EXTENDED_SIZE);
    const [fields, next] = [headerOf(space), entries[index + 1]];
    block.learn(fields.id, id);
    if (next || isFollowed) block.learn(fields.next, next?.space === space ? next.offset >> 2 : 0);
    readBody(block, entry);
  });
  const reached = new Set(walkCapabilities(fn.config).capabilities.map(({ offset }) => offset));
  const unreached = entries.filter(({ offset }) => !reached.has(offset));
  if (unreached.length > 0) fn.facts.capabilities = unreached.map(({ offset, id }) => ({ offset, id }));
}
