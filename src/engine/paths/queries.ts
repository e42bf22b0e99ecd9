/** Paths as the page shows them. */
import type { Trace } from '../../emulator/trace';
import { InputError } from '../../pci/problems';
import type { OpenMachine } from '../open-machine';
import { routeBetween, traceOf, type Route } from './route';

export { matrix } from './matrix';

/** Without `toId`, the far end is the CPU. */
export function route(
  open: OpenMachine,
  fromId: string,
  toId?: string,
): (Route & { trace: Trace }) | { refusal: string } {
  const [from, to] = [open.tree.byId.get(fromId), toId === undefined ? undefined : open.tree.byId.get(toId)];
  if (!from || (toId !== undefined && !to)) return { refusal: 'One end is not in this machine. Choose another.' };
  try {
    const found = routeBetween(open, from, to);
    return { ...found, trace: traceOf(found) };
  } catch (error) {
    if (error instanceof InputError) return { refusal: error.message };
    throw error;
  }
}
