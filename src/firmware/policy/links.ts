/** Features that both ends of a link must agree on. */
import {
  l1SubstatesCapabilities as offered,
  l1SubstatesControl1 as control1,
  l1SubstatesControl2 as control2,
} from '../../registers/extended/l1-substates';
import { deviceCapabilities } from '../../registers/standard/express/device';
import { deviceControl2 } from '../../registers/standard/express/device-2';
import { linkCapabilities, linkControl, linkStatus } from '../../registers/standard/express/link';
import { isEndpoint, isIntegrated, isPort, pathTo, read, subtreeOf, giveUp, type Device } from './device';
import type { Feature } from './policy';
import { lacking, onEach, type Change, type Run } from './run';

const [L0S, L1] = [1, 2];
const UNLIMITED = 7;
/** In the order of their bits. */
export const SUBSTATES = ['pmL12', 'pmL11', 'aspmL12', 'aspmL11'] as const;
const [PM_L12, ASPM_L12] = [1, 4];

/** `ends` has the port first. A feature's values are sets of bits, and the link gets those that every request has. */
function forEachLink(
  run: Run,
  feature: Feature,
  plan: (ends: Device[], wish: number, because: (reason: string) => void) => Change[],
): void {
  for (const device of run.devices) {
    if (!isPort(device) && !(device.parent && isPort(device.parent)))
      run.explain([device], feature, 'Left alone: the input does not show the port at the other end of its link');
    if (!isPort(device) || device.children.length === 0) continue;
    const ends = [device, ...device.children];
    const wishes = ends.flatMap((end) => run.wish(end, feature) ?? []);
    if (wishes.length === 0) continue;
    run.explain(ends, feature, 'The link follows the request for another function on it');
    run.decide(ends, feature, (because) =>
      plan(
        ends,
        wishes.reduce((a, b) => a & b),
        because,
      ),
    );
  }
}

/** L1 must be on at the port before the device, and off at the device before the port. */
const setAspm = (ends: Device[], states: number): Change[] => [
  ...ends.toReversed().map((end): Change => [end, linkControl.aspm, read(end, linkControl.aspm) & states]),
  ...onEach(ends, linkControl.aspm, states),
];

const withoutAspm = (ends: Device[], changes: Change[]): Change[] =>
  changes.every(([device, field, value]) => field.readsZero || read(device, field) === value)
    ? []
    : [
        ...onEach(ends.toReversed(), linkControl.aspm, 0),
        ...changes,
        ...ends.map((end): Change => [end, linkControl.aspm, read(end, linkControl.aspm)]),
      ];

export function programClocks(run: Run): void {
  forEachLink(run, 'clock', (ends, wish, because) => {
    const apart = wish ? lacking(ends, linkStatus.slotClock) : undefined;
    if (apart) because(`${apart.name} does not use the slot’s reference clock`);
    const changes = onEach(ends.toReversed(), linkControl.commonClock, apart ? 0 : wish);
    return withoutAspm(ends, [...changes, [ends[0]!, linkControl.retrain, 1]]);
  });
  run.forEach('extended-synch', (device, wish) =>
    isIntegrated(device) ? [] : [[device, linkControl.extendedSynch, wish]],
  );
  forEachLink(run, 'clock-pm', ([, ...functions], wish, because) => {
    const weak = wish ? lacking(functions, linkCapabilities.clockPower) : undefined;
    if (weak) because(`${weak.name} cannot do without its reference clock`);
    return onEach(functions, linkControl.clockPower, weak ? 0 : wish);
  });
}

/** L1.2 needs the slower end's times in both, and a threshold that covers the way out and back. */
function substateTimes(pair: Device[]): Change[] {
  const powerOn = (end: Device) => {
    const scale = [2, 10, 100][read(end, offered.powerOnScale)];
    if (scale === undefined) giveUp(`${end.name} has a reserved T_POWER_ON scale`);
    return read(end, offered.powerOnValue) * scale;
  };
  const slower = pair.reduce((a, b) => (powerOn(b) > powerOn(a) ? b : a));
  const restore = Math.max(...pair.map((end) => read(end, offered.restoreTime)));
  // T_POWER_OFF is at most 2 us, and T_L1.2 at least 4 us.
  const nanoseconds = 1000 * (2 + 4 + restore + powerOn(slower));
  const scale = [0, 1, 2, 3].find((each) => nanoseconds / 32 ** each <= 0x3ff)!;
  return [
    ...onEach(pair, control2.powerOnScale, read(slower, offered.powerOnScale)),
    ...onEach(pair, control2.powerOnValue, read(slower, offered.powerOnValue)),
    [pair[0]!, control1.restoreTime, restore],
    ...onEach(pair, control1.thresholdValue, Math.ceil(nanoseconds / 32 ** scale)),
    ...onEach(pair, control1.thresholdScale, scale),
  ];
}

export function programSubstates(run: Run): void {
  forEachLink(run, 'l1ss', (ends, wish, because) => {
    // Function 0 holds the capability for the whole device.
    const pair = ends.slice(0, 2);
    let states = wish;
    SUBSTATES.forEach((name, bit) => {
      const weak = states & (1 << bit) ? lacking(pair, offered[name]) : undefined;
      if (!weak) return;
      states &= ~(1 << bit);
      because(`${weak.name} lacks ${offered[name].name.replace(' Supported', '')}`);
    });
    const silent =
      states & ASPM_L12 && pathTo(pair[1]!).find((hop) => !read(hop, deviceControl2.ltr) || run.wish(hop, 'ltr') === 0);
    if (silent) {
      states &= ~ASPM_L12;
      because(`ASPM L1.2 needs LTR, which is off at ${silent.name}`);
    }
    const enables = (end: Device, bits: number) =>
      SUBSTATES.map((name, bit): Change => [end, control1[name], (bits >> bit) & 1]);
    const wanted = [
      ...(states & (PM_L12 | ASPM_L12) ? substateTimes(pair) : []),
      ...pair.flatMap((end) => enables(end, states)),
    ];
    if (wanted.every(([device, field, value]) => read(device, field) === value)) return [];
    const clearing = pair.toReversed().flatMap((end) => enables(end, 0));
    return withoutAspm(ends, [...clearing, ...wanted]);
  });
}

/** An endpoint behind the link that cannot wait for it to leave a state. Each switch on the way adds 1 us to L1. */
function impatientBehind(ends: Device[], state: number): Device | undefined {
  const port = ends[0]!;
  const exit = Math.max(
    ...ends.map((end) => read(end, state === L1 ? linkCapabilities.l1Exit : linkCapabilities.l0sExit)),
  );
  return subtreeOf(port).find((device) => {
    if (!isEndpoint(device)) return false;
    const accepted = read(device, state === L1 ? deviceCapabilities.l1Latency : deviceCapabilities.l0sLatency);
    let switches = 0;
    for (let hop = device.parent!; hop !== port; hop = hop.parent!) switches += Number(isPort(hop));
    return accepted !== UNLIMITED && 2 ** exit + (state === L1 ? switches : 0) > 2 ** accepted;
  });
}

export function programAspm(run: Run): void {
  forEachLink(run, 'aspm', (ends, wish, because) => {
    let states = wish;
    const obstacles: string[] = [];
    for (const [state, name] of [
      [L0S, 'L0s'],
      [L1, 'L1'],
    ] as const) {
      if (!(wish & state)) continue;
      const weak = ends.find((end) => !(read(end, linkCapabilities.aspm) & state));
      const stop = weak ?? impatientBehind(ends, state);
      if (!stop) continue;
      states &= ~state;
      obstacles.push(`${stop.name} ${weak ? 'does not support' : 'cannot wait for the link to leave'} ${name}`);
    }
    if (obstacles.length > 0) because(obstacles.join('; '));
    return setAspm(ends, states);
  });
}
