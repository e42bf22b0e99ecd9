/** Of machines that should be alike, the odd ones out. */
import { shortAddress } from '../../pci/address';
import { groupBy } from '../../pci/grouping';
import type { Checkpoint } from '../../pci/task';
import { namesOf } from '../naming';
import type { OpenMachine } from '../open-machine';
import { differenceBetween } from './difference';

export interface Oddity {
  address: string;
  name: string;
  /** "LnkSta Width", or "Function" for one that is missing, extra or elsewhere. */
  what: string;
  value: string;
  usual: string;
}

export interface Fleet {
  machines: { title: string; oddities: Oddity[] }[];
}

/** Each is compared with all the others, so only this many are tried as the typical one. */
const CANDIDATES = 5;

/** `key` is the same for every machine that departs from `typical` in the same way. */
function departures(typical: OpenMachine, other: OpenMachine): (Oddity & { key: string })[] {
  return differenceBetween(typical.tree, other.tree, ['setting']).functions.flatMap(
    ({ change, before, after, fields }) => {
      const node = (after ?? before)!;
      const about = { address: shortAddress(node.address), name: namesOf(after ? other : typical, node).short };
      const whole = {
        added: [{ what: 'Function', value: 'present', usual: 'absent' }],
        removed: [{ what: 'Function', value: 'absent', usual: 'present' }],
        moved: [{ what: 'Place', value: about.address, usual: shortAddress((before ?? node).address) }],
        changed: [],
      }[change];
      return [...whole, ...fields.map(({ name, before: usual, after: value }) => ({ what: name, value, usual }))].map(
        (each) => ({
          ...about,
          ...each,
          key: `${(before ?? node).id} ${each.what} ${each.value}`,
        }),
      );
    },
  );
}

export async function fleetOf(all: readonly OpenMachine[], checkpoint: Checkpoint): Promise<Fleet> {
  let best: { at: number; found: ReturnType<typeof departures>[] } | undefined;
  const tried = Math.min(CANDIDATES, all.length);
  for (let step = 0; step < tried; step++) {
    const at = Math.floor((step * all.length) / tried);
    const found = [];
    for (const [index, other] of all.entries()) {
      await checkpoint((step + index / all.length) / tried);
      found.push(index === at ? [] : departures(all[at]!, other));
    }
    if (!best || found.flat().length < best.found.flat().length) best = { at, found };
  }
  // Where most machines depart from the typical one alike, it is the odd one, and so is any that does not.
  const common = [...groupBy(best!.found.flat(), ({ key }) => key).values()]
    .filter(({ length }) => length > all.length / 2)
    .map(([first]) => first!);
  const machines = all.map(({ title }, index) => {
    const own = best!.found[index]!;
    const usualOf = (each: Oddity) =>
      common.find(({ address, what }) => address === each.address && what === each.what)?.value ?? each.usual;
    const unusual = own
      .filter(({ key }) => !common.some((each) => each.key === key))
      .map((each) => ({ ...each, usual: usualOf(each) }));
    const lacking = common
      .filter(({ address, what }) => !own.some((each) => each.address === address && each.what === what))
      .map((each) => ({ ...each, value: each.usual, usual: each.value }));
    return {
      title,
      oddities: [...unusual, ...lacking].map(({ address, name, what, value, usual }) => ({
        address,
        name,
        what,
        value,
        usual,
      })),
    };
  });
  return { machines };
}
