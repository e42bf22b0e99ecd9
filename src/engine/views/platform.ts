import { PLATFORMS } from '../../emulator/platforms';
import { INPUT_PLATFORM } from '../../emulator/platforms/host-bridges';
import { formatAddress } from '../../pci/address';
import { classOf, isBridge } from '../../registers/identity';
import { virtualFunctionsIn } from '../../registers/virtual-functions';
import { referenceTo } from '../naming';
import { cached, type OpenMachine } from '../open-machine';
import { describePlatform } from '../platforms/describe';
import { beforePlatformSteps, fitOn, obstacleToMoving, type Fit } from '../platforms/fit';
import { platformOf } from '../platforms/input-platform';

const BRIDGE_BASE_CLASS = 0x06;

export const platformViewOf = cached(async (open) => {
  const platform = platformOf(open);
  const described = describePlatform(platform);
  const original = PLATFORMS.find(({ name }) => name === platform.name);
  const source = beforePlatformSteps(open);
  const obstacle = obstacleToMoving(source);
  const unknown: Fit = { verdict: 'unknown', summary: obstacle ?? '', requests: [], failures: [], notes: [] };
  const { verdict, summary, requests, failures, notes } = obstacle ? unknown : await fitOn(source, platform);
  const isMoved = open.machine.platform !== undefined;
  const hasOwn = platform.name === INPUT_PLATFORM || open.history.some(({ before }) => !before.platform);
  return {
    ...described,
    isMoved,
    isEdited: original ? JSON.stringify(describePlatform(original)) !== JSON.stringify(described) : isMoved && hasOwn,
    canMove: !obstacle,
    choices: [
      ...(hasOwn ? [{ name: INPUT_PLATFORM, title: 'The input’s own' }] : []),
      ...PLATFORMS.map(({ name, title }) => ({ name, title })),
    ],
    cards: cardsIn(open),
    fit: { verdict, summary, requests, failures, notes },
  };
});

export type PlatformDescription = Awaited<ReturnType<typeof platformViewOf>>;

/** The first function of each device that is no part of the hierarchy itself. */
function cardsIn(open: OpenMachine) {
  const virtual = virtualFunctionsIn(open.tree);
  return open.tree.nodes
    .filter((node) => node.fn.function === 0 && !virtual.has(node))
    .filter(({ fn }) => !isBridge(fn) && (classOf(fn) ?? 0) >> 8 !== BRIDGE_BASE_CLASS)
    .map((node) => ({ ...referenceTo(open, node), fullAddress: formatAddress(node.address) }));
}
