/** The one finding for a built machine that has too few bus numbers to boot. */
import { counted, hex } from '../../../../pci/numbers';
import { isBridge } from '../../../../registers/identity';
import { busesNeededBehind } from '../../../edits/bus-numbers';
import type { BusShortage } from '../../../edits/bus-shortage';
import type { Fault, Fix } from '../../rule';

function shortageFixes({ remedy }: BusShortage): Fix[] {
  const fewer = { summary: 'Take bridges or ports off this root bus', risk: 'Their devices need another place.' };
  if (!remedy) return [fewer];
  const { bus, facts } = remedy.expander.bus;
  const renumber = {
    summary: `Give expander ${facts!.part!.id ?? hex(bus, 2)} bus number ${remedy.bus} (in libvirt, busNr)`,
    copy: `bus_nr=${remedy.bus}`,
    risk: 'The guest sees its devices at new addresses, and no bus number is spare for hot-plug.',
    commands: [`expander ${hex(bus, 2)} bus_nr=${remedy.bus}`],
  };
  return [renumber, fewer];
}

export function shortageFault(shortage: BusShortage): Fault {
  const { root, needed, available } = shortage;
  const bridges = root.children.filter(({ fn }) => isBridge(fn));
  const nodes = bridges.length > 0 ? bridges : root.children;
  return {
    severity: 'error',
    nodes,
    message: `Root bus ${root.id} has ${counted(available, 'bus number')} to give out, and what is behind it needs ${needed}.`,
    cost: 'Firmware cannot reach the devices on the buses that go without, so the machine is shown before its boot.',
    evidence: nodes.map((node) => ({ node, text: `Needs ${counted(busesNeededBehind([node.fn]), 'bus number')}` })),
    harm: 0.95,
    fixes: () => shortageFixes(shortage),
  };
}
