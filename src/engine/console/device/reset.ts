import { applyReset, resetMethodsOf } from '../../../emulator/reset-methods';
import { shortAddress } from '../../../pci/address';
import { InputError } from '../../../pci/problems';
import { descendantsOf } from '../../../pci/tree';
import { addressWords, functionNamed } from '../arguments';
import type { ConsoleCommand } from '../command';

const USAGE = 'reset ADDRESS [--bus]';

export const resetCommand: ConsoleCommand = {
  name: 'reset',
  usage: USAGE,
  summary: 'Reset a function, or everything on its bus',
  help: [
    'Takes the first way that the function has: function-level reset, Advanced Features, D3hot and back,',
    'or a secondary bus reset if it is alone on its bus. Nothing is saved and restored, so its BARs end up empty.',
    '  --bus  pulse Secondary Bus Reset in the bridge above, whatever else is behind that',
    '  reset 01:00.0',
  ].join('\n'),
  run(words, context) {
    const [word, ...extra] = words.filter((each) => each !== '--bus');
    if (word === undefined || extra.length > 0) throw new InputError(`reset takes one address. Type ${USAGE}.`);
    const node = context.emulator.tree.byId.get(functionNamed(context, word).id)!;
    const name = shortAddress(node.address);
    if (context.emulator.functionAt(node.address) !== node.fn)
      throw new InputError(`Configuration cycles do not reach ${name}. Check the bus numbers and links above it.`);
    const wantsBus = words.includes('--bus');
    const method = resetMethodsOf(node).find((each) =>
      wantsBus ? each === 'secondary bus reset' : each !== 'secondary bus reset' || node.parent!.children.length === 1,
    );
    if (!method) {
      const next = node.parent
        ? `Type reset ${name} --bus to reset all ${descendantsOf(node.parent).length} functions behind ${shortAddress(node.parent.address)}.`
        : 'No bridge above it can reset its bus; write its registers with setpci.';
      throw new InputError(
        wantsBus ? `${name} is on a root bus. ${next}` : `The input shows no way to reset ${name} alone. ${next}`,
      );
    }
    applyReset(context.emulator, node, method);
    context.note(`Reset ${name} by ${method}.`);
  },
  complete: (words, open) => (words.length > 1 ? ['--bus'] : addressWords(open)),
};
