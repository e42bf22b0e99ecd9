/** The changes that say where Linux starts from, and what the user does beside setting parameters. */
import { InputError } from '../../pci/problems';
import type { OpenMachine } from '../open-machine';

export interface Change {
  name: string;
  place: string | undefined;
  value: string;
}

export interface ReplayOptions {
  start?: 'inherited' | 'reset';
  /** What came after the logged boot is there from power-on. */
  isAttached?: boolean;
  /** `pci=assign-busses`. */
  assignsBuses?: boolean;
  /** The functions that are removed and rescanned after the boot. */
  rescanned: string[];
}

const SWITCH = ['on', 'off'];
const VALUES = new Map([
  ['start', ['inherited', 'reset']],
  ['attached', SWITCH],
  ['assign-busses', SWITCH],
  ['rescan', SWITCH],
]);

export const isReplayOption = ({ name }: Change): boolean => VALUES.has(name);

export function replayOptionsIn(open: OpenMachine, changes: Change[]): ReplayOptions {
  const options: ReplayOptions = { rescanned: [] };
  for (const { name, place, value } of changes.filter(isReplayOption)) {
    const values = VALUES.get(name)!;
    if (!values.includes(value))
      throw new InputError(`${name} cannot be “${value.slice(0, 60)}”. Give ${values.join(' or ')}.`);
    if (name === 'rescan' && !open.tree.byId.has(place ?? ''))
      throw new InputError('rescan needs a function of this machine. Write it as rescan@0000:00/1c.0=on.');
    if (name === 'start') options.start = value as ReplayOptions['start'];
    else if (name === 'attached') options.isAttached = value === 'on';
    else if (name === 'assign-busses') options.assignsBuses = value === 'on';
    else if (value === 'on') options.rescanned.push(place!);
  }
  return options;
}
