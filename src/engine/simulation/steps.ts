/** A boot's steps in words. */
import { shortAddress } from '../../pci/address';
import { counted, hex } from '../../pci/numbers';
import { decodeSection, sectionsOf } from '../../registers/decode';
import { namesOf } from '../naming';
import type { OpenMachine } from '../open-machine';
import type { BootStep, ConfigWrite } from './recording';
import type { Simulation } from './scenario';

const MOST_WRITES = 200;
/** How many steps are listed on each side of the current one. */
const REACH = 40;

function registerNamer({ tree }: OpenMachine) {
  const known = new Map<string, { name: string; offset: number; width: number }[]>();
  return ({ id, offset }: ConfigWrite): string => {
    const fn = id === undefined ? undefined : tree.byId.get(id)?.fn;
    const section = fn && sectionsOf(fn).findLast((each) => each.offset <= offset && offset < each.offset + each.size);
    if (!section) return '';
    const key = `${id} ${section.offset}`;
    if (!known.has(key)) known.set(key, decodeSection(fn, section));
    return known.get(key)!.find((each) => each.offset <= offset && offset < each.offset + each.width / 8)?.name ?? '';
  };
}

/** The steps near number `count`, and that step's writes. Step 0 is the reset. */
export function stepsAround({ steps, prepared, after }: Simulation, count: number) {
  const registerOf = registerNamer(after);
  const describe = ({ id, text, writes }: BootStep) => {
    const node = id === undefined ? undefined : (after.tree.byId.get(id) ?? prepared.tree.byId.get(id));
    const registers = () => [...new Set(writes.slice(0, MOST_WRITES).map(registerOf))].filter(Boolean).join(', ');
    return {
      id,
      address: node ? shortAddress(node.address) : '',
      name: node ? namesOf(after, node).short : '',
      text: text ?? `Writes ${registers() || counted(writes.length, 'register')}`,
    };
  };
  const reset = { id: undefined, address: '', name: '', text: 'Reset: no bus numbers and no addresses' };
  const first = Math.max(0, count - REACH);
  const writes = steps[count - 1]?.writes ?? [];
  return {
    near: Array.from({ length: Math.min(steps.length, count + REACH) - first + 1 }, (_, at) => ({
      number: first + at,
      ...(first + at === 0 ? reset : describe(steps[first + at - 1]!)),
    })),
    writeCount: writes.length,
    writes: writes.slice(0, MOST_WRITES).map((write) => ({
      line: `${shortAddress(write.address)} ${hex(write.offset, 2)}.${{ 1: 'b', 2: 'w', 4: 'l' }[write.size]}=${hex(write.value >>> 0, 2 * write.size)}`,
      register: registerOf(write),
    })),
  };
}
