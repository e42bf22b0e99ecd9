/** What a simulated boot says about the real machine, and how sure that is. */
import type { Unassigned } from '../../firmware/allocator';
import { addressKey } from '../../pci/address';
import { counted } from '../../pci/numbers';
import { aperturesOf } from '../apertures';
import type { OpenMachine } from '../open-machine';
import { platformOf } from '../platforms/input-platform';
import { resourcesOf, resourceTitle } from '../resources';
import { failureKeysOf, loggedTroublesOf } from './replay';
import { fits, lossCountOf, type Simulation } from './scenario';

export interface Verdict {
  /** `no-known-shortage`: the model leaves out only what the real machine has room for. */
  kind: 'fits' | 'harmless' | 'no-known-shortage' | 'may-not-fit' | 'does-not-fit';
  headline: string;
  explanation?: string;
}

/** Whether the user has something to mend. */
export const isFailure = ({ kind }: Verdict): boolean => kind === 'does-not-fit' || kind === 'may-not-fit';

export function verdictOf(open: OpenMachine, run: Simulation): Verdict {
  const { halted, shortfalls, unreachable, unsized } = run;
  if (fits(run) && shortfalls.length === 0)
    return { kind: 'fits', headline: unsized.length === 0 ? 'Everything fits' : 'All of known size fits' };
  if (fits(run)) {
    const isSpare = shortfalls.every(({ loss }) => loss === 'spare');
    return {
      kind: 'harmless',
      headline: isSpare ? 'Only spare room is missing' : 'Only optional room is missing',
      explanation: isSpare
        ? 'This is harmless. The room is kept for hot-plug and nothing uses it; it would matter only to a device that is plugged in there later.'
        : 'The devices have what they must have. The room is for what they can do without, such as SR-IOV virtual functions.',
    };
  }
  const count = lossCountOf(run);
  const lack =
    count === unreachable.length ? `${counted(count, 'BAR')} unreachable` : `${counted(count, 'request')} left out`;
  return doubtAbout(open, run) ?? { kind: 'does-not-fit', headline: halted ? 'It does not boot' : lack };
}

function doubtAbout(open: OpenMachine, run: Simulation): Verdict | undefined {
  const { after, prepared, unassigned, isChanged, firmware } = run;
  if (open.machine.boot?.isSynthetic || lossCountOf(run) > unassigned.length) return undefined;
  if (!isChanged && loggedOutcomesOf(open, run).some(({ isReproduced }) => isReproduced)) return undefined;
  const ids = new Map(after.tree.nodes.map(({ address, id }) => [addressKey(address), id]));
  const resources = new Map(resourcesOf(open).map((resource) => [resource.key, resource]));
  const inInput = ({ address, resource }: Unassigned) => resources.get(`${ids.get(addressKey(address))}~${resource}`);
  const isInferred = (each: Unassigned) => {
    const { node, space } = inInput(each) ?? {};
    const root = prepared.tree.roots.find(({ id }) => id === node?.root.id);
    const apertures = root && aperturesOf(prepared).get(root)!;
    const own = apertures?.filter((aperture) => aperture.space === space);
    return !!own && (own.length > 0 ? own : apertures!).some((aperture) => aperture.isInferred);
  };
  // A ROM or an SR-IOV BAR without an address is no sign of a shortage: it is often left so.
  const hasRoom = (each: Unassigned) => !!inInput(each)?.range || /^(?:rom|vf)/.test(each.resource);
  const restsOnInference = unassigned.length > 0 && unassigned.every(isInferred);
  const keepsFirmwares = firmware === 'linux' && !run.isReplay && platformOf(prepared).hasPorts;
  const requests = counted(unassigned.length, 'request');
  const inferred = `From reset, ${run.title} finds no room for ${requests} in apertures that are only inferred from what is assigned. The real ones may be larger; \`sudo dmesg\` gives them.`;
  if (!isChanged && (restsOnInference || keepsFirmwares) && unassigned.every(hasRoom))
    return {
      kind: 'no-known-shortage',
      headline: 'No known shortage',
      explanation: `${restsOnInference ? inferred : `From reset, ${run.title} would leave out ${requests}, but on a PC it keeps what firmware assigned.`} The input itself shows no lack of room there.`,
    };
  return restsOnInference ? { kind: 'may-not-fit', headline: 'It may not fit', explanation: inferred } : undefined;
}

/** Each failure in the log, and whether this run has it too. */
export function loggedOutcomesOf(open: OpenMachine, run: Simulation) {
  const failures = new Set(failureKeysOf(run));
  const isBehind = (id: string) => !run.isReplay && [...failures].some((key) => key.startsWith(`${id}/`));
  return loggedTroublesOf(open).map(({ node, resource, size, key }) => ({
    node,
    resource,
    title: resourceTitle(resource),
    size,
    // From reset only BARs are reported, so a window counts by those behind it.
    isReproduced: failures.has(key) || (/^(?:io|memory|prefetchable)$/.test(resource) && isBehind(node.id)),
  }));
}

/** Why a logged failure that this run lacks proves nothing, unless a change took it away. */
export function noteOnUnreproduced(open: OpenMachine, run: Simulation): string | undefined {
  const missed = loggedOutcomesOf(open, run).filter(({ isReproduced }) => !isReproduced).length;
  if (missed === 0 || run.isChanged) return undefined;
  const advice = run.isReplay
    ? 'The log may lack lines: add all of `journalctl -k -b`.'
    : 'It starts from reset, where the logged boot may have had to work around addresses already in use.';
  return `This run does not reproduce ${counted(missed, 'failure')} of the log, so nothing here is proved to mend that. ${advice}`;
}
