/** Runs the policy firmware on an emulated copy of the open machine. */
import type { Emulator } from '../../emulator/emulator';
import { applyPolicy } from '../../firmware/policy';
import type { Policy } from '../../firmware/policy/policy';
import type { Write } from '../../firmware/policy/run';
import { bytesOf } from '../../registers/block';
import { capabilitiesOf } from '../../registers/function-capabilities';
import { readsAsVirtual } from '../../registers/identity';
import type { Field } from '../../registers/table';
import { setpciLine } from '../console/setpci/line';
import type { OpenMachine } from '../open-machine';

export function runPolicy(open: OpenMachine, emulator: Emulator, policy: Policy) {
  const functions = open.tree.nodes
    .filter(({ fn }) => !readsAsVirtual(fn))
    .map(({ id, parent, address, fn }) => ({ id, parentId: parent?.id, address, list: capabilitiesOf(fn) }));
  const outcome = applyPolicy(emulator, functions, policy);
  // Writing a byte back as it was read teaches nothing about the bits that the input left open.
  for (const { id, section, field } of outcome.writes) {
    const { config } = emulator.own(emulator.tree.byId.get(id)!.fn);
    for (const { offset } of bytesOf(field, section)) {
      const { known } = open.tree.byId.get(id)!.fn.config.read(offset, 1);
      if (known === 0xff) continue;
      const { value } = config.read(offset, 1);
      config.forget(offset, offset + 1);
      config.fill(offset, value, 0xff, known);
    }
  }
  return outcome;
}

/** The writes in their order. Neighbours that set different fields of one register share a line. */
export function scriptOf({ tree }: OpenMachine, writes: Write[]): string[] {
  const groups: Write[][] = [];
  for (const write of writes) {
    const last = groups.at(-1);
    const joins = ({ id, field }: Write) =>
      id === write.id && field !== write.field && field.register === write.field.register && !field.readsZero;
    if (last?.every(joins) && !write.field.readsZero) last.push(write);
    else groups.push([write]);
  }
  return groups.map((group) => {
    const { id, section, field } = group[0]!;
    const values = group.map((each): [Field, bigint] => [each.field, BigInt(each.value)]);
    return (
      setpciLine(tree.byId.get(id)!, section, values, tree) +
      (field.readsZero ? ' # retrains: let the link come up before going on' : '')
    );
  });
}
