/** Editing a host bridge's bus range, ECAM, attributes and routing table. */
import { EVERY_DEVICE, hostBridge as newHostBridge } from '../../../emulator/platforms/parts';
import type { Platform, PlatformBridge } from '../../../pci/platform';
import { InputError } from '../../../pci/problems';
import type { OpenMachine } from '../../open-machine';
import { ATTRIBUTES } from '../../platforms/describe';
import { platformOf } from '../../platforms/input-platform';
import { hexNumber } from '../arguments';
import type { ConsoleCommand, ConsoleContext } from '../command';
import { applyEdit, applyEditAndAllocate } from './outcome';
import { busRange, hexUpTo, indexIn, isOn, noMore, oneOf } from './words';

export const bridgeNumbers = (open: OpenMachine): string[] => platformOf(open).bridges.map((_, index) => `${index}`);

/** The platform with a change to the host bridge that `word` numbers. */
export function editingBridge(
  { open }: ConsoleContext,
  word: string | undefined,
  change: (bridge: PlatformBridge) => Partial<PlatformBridge>,
): Platform {
  const platform = platformOf(open);
  const index = indexIn(platform.bridges, word, 'host bridge');
  const bridge = platform.bridges[index]!;
  return { ...platform, bridges: platform.bridges.with(index, { ...bridge, ...change(bridge) }) };
}

const PARTS = ['segment', 'buses', 'ecam', 'root-port', 'combine', 'decode64', 'dma64', 'remove'] as const;
const segmentNamed = (word: string | undefined) => hexUpTo(word, 0xffffffff, 'the segment');

function changeTo(part: Exclude<(typeof PARTS)[number], 'remove'>, word: string | undefined): Partial<PlatformBridge> {
  if (part === 'segment') return { segment: segmentNamed(word) };
  if (part === 'buses') return busRange(word);
  if (part !== 'ecam' && part !== 'root-port') return { [ATTRIBUTES[part].field]: isOn(word) };
  const address = word === 'none' ? undefined : hexNumber(word, 'the address');
  return part === 'ecam' ? { ecam: address } : { rootPortConfig: address };
}

export const hostBridge: ConsoleCommand = {
  name: 'host-bridge',
  usage: 'host-bridge (add SEGMENT BUSES | N PART [VALUE])',
  summary: 'Change a host bridge’s segment, bus range, ECAM or attributes',
  help: [
    '  host-bridge 0 buses 00-3f        also: segment NUMBER, remove',
    '  host-bridge 0 ecam 0xe0000000    where bus 0 would lie, or none; also: root-port ADDRESS',
    '  host-bridge 0 decode64 off       also: combine (memory and prefetchable), dma64',
    'A change to what can be allocated resets the machine and allocates it again.',
  ].join('\n'),
  complete: (words, open) =>
    [[...bridgeNumbers(open), 'add'], [...PARTS], Object.hasOwn(ATTRIBUTES, words[1] ?? '') ? ['on', 'off'] : []][
      words.length - 1
    ] ?? [],
  async run([which, word, value, ...rest], context) {
    noMore(rest);
    const platform = platformOf(context.open);
    if (which === 'add') {
      const bridge = newHostBridge({ segment: segmentNamed(word), ...busRange(value) });
      applyEdit(context, { ...platform, bridges: [...platform.bridges, bridge] });
      return;
    }
    const index = indexIn(platform.bridges, which, 'host bridge');
    const part = oneOf(word, PARTS);
    if (part === 'remove') {
      noMore(value === undefined ? [] : [value]);
      if (platform.bridges.length === 1) throw new InputError('A platform needs one host bridge. Add another first.');
      await applyEditAndAllocate(context, { ...platform, bridges: platform.bridges.toSpliced(index, 1) });
      return;
    }
    const edited = editingBridge(context, which, () => changeTo(part, value));
    if (part === 'ecam' || part === 'root-port' || part === 'dma64') applyEdit(context, edited);
    else await applyEditAndAllocate(context, edited);
  },
};

const PIN_NAMES = ['a', 'b', 'c', 'd'] as const;
const SIGNALLING = ['level', 'edge', 'active-low', 'active-high'] as const;

export const irqRoute: ConsoleCommand = {
  name: 'irq-route',
  usage: 'irq-route BRIDGE DEVICE PIN LINE [edge] [active-high]',
  summary: 'Change an entry of a host bridge’s interrupt routing table',
  help: 'DEVICE is a hex device number on the root bus, or all. PIN is a to d. LINE is decimal, or none.\nA line is level-triggered and active low unless the entry says otherwise.\n  irq-route 0 1c a 16',
  complete: (words, open) =>
    [bridgeNumbers(open), ['all'], [...PIN_NAMES], ['none']][words.length - 1] ?? [...SIGNALLING],
  run([which, device, pinName, line, ...rest], context) {
    const edited = editingBridge(context, which, ({ interrupts }) => {
      const devices = device === 'all' ? EVERY_DEVICE : [hexUpTo(device, 0x1f, 'the device number')];
      const pin = PIN_NAMES.indexOf(oneOf(pinName?.replace(/^int/i, ''), PIN_NAMES)) + 1;
      const others = interrupts.filter((route) => route.pin !== pin || !devices.includes(route.device));
      const options = rest.map((word) => oneOf(word, SIGNALLING));
      if (line === 'none') return { interrupts: others };
      if (!/^\d{1,9}$/.test(line ?? '')) throw new InputError('Give the interrupt line in decimal, or none.');
      const signalling = {
        ...(options.includes('edge') && { isEdge: true }),
        ...(options.includes('active-high') && { isActiveHigh: true }),
      };
      const added = devices.map((each) => ({ device: each, pin, line: Number(line), ...signalling }));
      return { interrupts: [...others, ...added].sort((a, b) => a.device - b.device || a.pin - b.pin) };
    });
    applyEdit(context, edited);
  },
};
