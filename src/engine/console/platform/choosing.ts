/** Listing platforms, showing one, and moving the machine to one. */
import { platformNamed, PLATFORMS } from '../../../emulator/platforms';
import { INPUT_PLATFORM } from '../../../emulator/platforms/host-bridges';
import { counted, formatSize } from '../../../pci/numbers';
import type { Platform } from '../../../pci/platform';
import { InputError } from '../../../pci/problems';
import { FOUR_GIB, sizeOf } from '../../../pci/range';
import { describePlatform, type DescribedPlatform } from '../../platforms/describe';
import { beforePlatformSteps, fitOn, obstacleToMoving } from '../../platforms/fit';
import { platformOf } from '../../platforms/input-platform';
import { addressWords, functionNamed } from '../arguments';
import type { ConsoleCommand, ConsoleContext } from '../command';
import { reportFit } from './outcome';
import { noMore, oneOf } from './words';

const NAMES = PLATFORMS.map(({ name }) => name);

export const platforms: ConsoleCommand = {
  name: 'platforms',
  usage: 'platforms [NAME]',
  summary: 'List the platforms, or show one without moving to it',
  complete: (words) => (words.length <= 1 ? NAMES : []),
  run([name, ...rest], context) {
    noMore(rest);
    const lines = name === undefined ? PLATFORMS.map(headline) : linesOf(describePlatform(platformNamed(name)));
    for (const line of lines) context.print(line);
  },
};

export const platform: ConsoleCommand = {
  name: 'platform',
  usage: 'platform [NAME [only FUNCTION]]',
  summary: 'Show the platform, or move the machine to another and say whether it fits',
  help: [
    'Moving resets the machine and allocates it with tight.',
    '  platform rpi5 only 01:00.0   just that card, behind the platform’s root port',
    '  platform fit                 allocate again on the present platform',
    '  platform input               go back to the machine as it was before it moved',
  ].join('\n'),
  complete: (words, open) =>
    [[...NAMES, 'fit', INPUT_PLATFORM], ['only'], addressWords(open)][Math.max(words.length - 1, 0)] ?? [],
  async run([name, ...rest], context) {
    const { open } = context;
    if (name === undefined) {
      for (const line of linesOf(describePlatform(platformOf(open)))) context.print(line);
      return;
    }
    if (name === INPUT_PLATFORM) {
      noMore(rest);
      goBack(context);
      return;
    }
    const target = name === 'fit' ? platformOf(open) : platformNamed(name);
    if (rest.length > 0) oneOf(rest[0], ['only']);
    const only = rest.length > 0 ? functionNamed(context, rest[1]) : undefined;
    noMore(rest.slice(2));
    const source = only ? open : beforePlatformSteps(open);
    const obstacle = obstacleToMoving(source);
    if (obstacle) throw new InputError(obstacle);
    const fit = await fitOn(source, target, only);
    context.replace(fit.machine);
    reportFit(context, target, fit);
  },
};

function goBack(context: ConsoleContext): void {
  const { machine, history } = context.open;
  const own = machine.platform ? history.findLast(({ before }) => !before.platform)?.before : machine;
  if (!own) throw new InputError('This machine came with its platform, so there is no other to go back to.');
  context.replace(own);
  context.note(
    own === machine ? 'The machine is on its own platform already.' : 'The machine is as it was before it moved.',
  );
}

function headline({ name, title, bridges }: Platform): string {
  const room = (space: string, isHigh: boolean) => {
    const apertures = bridges[0]!.apertures.filter((each) => each.space === space && each.base >= FOUR_GIB === isHigh);
    return apertures.length > 0 ? formatSize(apertures.reduce((sum, each) => sum + sizeOf(each), 0n)) : 'none';
  };
  const rooms = `I/O ${room('io', false).padEnd(10)} below 4 GiB ${room('memory', false).padEnd(11)} above ${room('memory', true).padEnd(8)}`;
  return `${name.padEnd(8)} ${title.padEnd(17)} ${rooms} ${counted(bridges.length, 'host bridge')}`;
}

function linesOf(described: DescribedPlatform): string[] {
  const onOff = (isOn: boolean) => (isOn ? 'on' : 'off');
  const span = ({ base, limit, roughSize, cpu }: DescribedPlatform['ram'][number]) =>
    `${base}–${limit} (${roughSize})${cpu === undefined || cpu === base ? '' : `, CPU address ${cpu}`}`;
  return [
    `${described.name}: ${described.title}`,
    `ports ${onOff(described.hasPorts)}, needs-active-high ${onOff(described.needsActiveHigh)}`,
    ...described.ram.map((range, index) => `RAM ${index}: ${span(range)}`),
    ...described.bridges.flatMap((bridge, index) => [
      `Host bridge ${index}: segment ${bridge.segment}, buses ${bridge.buses}, ECAM ${bridge.ecam}${bridge.rootPort ? `, root port ${bridge.rootPort}` : ''}`,
      `  ${bridge.attributes.map(({ name, isOn }) => `${name} ${onOff(isOn)}`).join(', ')}`,
      ...bridge.apertures.map(
        (each, at) => `  Aperture ${at}: ${each.type.padEnd(4)} ${span(each)}${each.remark ? `, ${each.remark}` : ''}`,
      ),
      ...bridge.dmaWindows.map((each, at) => `  DMA window ${at}: ${span(each)}`),
      ...bridge.routes.map(
        ({ device, pins }) => `  Device ${device}: ${pins.map((text, pin) => `INT${'ABCD'[pin]} ${text}`).join(', ')}`,
      ),
    ]),
    ...described.workarounds.map(({ name, isOn, fault }) => `Workaround ${name} ${onOff(isOn)}: ${fault}`),
  ];
}
