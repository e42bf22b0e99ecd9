/** The short forms of lspci, which list what to aim setpci at. */
import { formatAddress, formatSlot, shortAddress } from '../../pci/address';
import { EXTENDED_SIZE, HEADER_SIZE, STANDARD_SIZE } from '../../pci/config-space';
import { hex } from '../../pci/numbers';
import { InputError } from '../../pci/problems';
import { ancestorsOf, type FunctionNode } from '../../pci/tree';
import { busesOf, classOf } from '../../registers/identity';
import { indices } from '../../registers/table';
import { namesOf } from '../naming';
import type { OpenMachine } from '../open-machine';
import { addressWords, quoted } from './arguments';
import type { ConsoleCommand } from './command';
import { digitsOf, UNKNOWN_DIGITS } from './setpci/digits';
import { optionsIn } from './setpci/options';
import { functionsMatching, withSelector, type Selector } from './setpci/selector';

const DUMP_SIZES = [0, HEADER_SIZE, HEADER_SIZE, STANDARD_SIZE, EXTENDED_SIZE];

export const lspci: ConsoleCommand = {
  name: 'lspci',
  usage: 'lspci [-s SLOT] [-d IDS] [-n|-nn] [-D] [-k] [-t] [-x|-xxx|-xxxx]',
  summary: 'List the functions, as a tree or with their bytes.',
  help: 'It selects as setpci does. -n gives ids, -D domains, -k drivers and -t the tree.\n-x, -xxx and -xxxx give 64, 256 and 4096 bytes.',
  run(words, context) {
    let selector: Selector = {};
    let flags = '';
    for (const item of optionsIn(words, 'lspci', 'nDktxv')) {
      if (item.kind === 'word')
        throw new InputError(`lspci does not take ${quoted(item.text)}. Select a function with -s.`);
      if (item.kind === 'flag') flags += item.letter;
      else selector = withSelector(selector, item);
    }
    const count = (letter: string) => flags.split(letter).length - 1;
    const { open } = context;
    const nodes = functionsMatching(context, selector);
    if (nodes.length === 0) return context.note('No function matches.');
    if (count('t')) {
      const describe = (node: FunctionNode) => (count('v') ? `  ${nameOf(open, node, count('n'))}` : '');
      for (const line of treeLines(open, nodes, describe)) context.print(line);
      return;
    }
    const hasDomains = count('D') > 0 || open.tree.nodes.some(({ address }) => address.domain !== 0);
    let hasGaps = false;
    for (const node of nodes) {
      context.print(`${(hasDomains ? formatAddress : shortAddress)(node.address)} ${heading(open, node, count('n'))}`);
      const { config, facts } = node.fn;
      if (count('k') && facts.driver) context.print(`\tKernel driver in use: ${facts.driver}`);
      const size = Math.min(DUMP_SIZES[Math.min(count('x'), 4)]!, config.size);
      for (let row = 0; row < size; row += 16)
        context.print(
          `${hex(row, 2)}: ${indices(16)
            .map((at) => digitsOf(config.read(row + at, 1), 1))
            .join(' ')}`,
        );
      if (size > 0) context.print('');
      hasGaps ||= !config.isKnown(0, size);
    }
    if (hasGaps) context.note(UNKNOWN_DIGITS);
    if (count('v'))
      context.note('This lspci does not decode registers. The inspector does, and so does `pcilens show --config`.');
  },
  complete: (words, open) => (words.at(-2) === '-s' ? addressWords(open) : ['-s', '-d', '-nn', '-t', '-x', '-xxx']),
};

function nameOf(open: OpenMachine, node: FunctionNode, numeric: number): string {
  const { vendor, device, ids = '????:????' } = namesOf(open, node);
  if (numeric === 1) return ids;
  const name = [vendor, device ?? 'Device'].filter(Boolean).join(' ');
  if (numeric > 1) return `${name} [${ids}]`;
  return device ? name : `${name} ${vendor ? ids.slice(5) : ids}`;
}

function heading(open: OpenMachine, node: FunctionNode, numeric: number): string {
  const classId = classOf(node.fn);
  const code = classId === undefined ? '????' : hex(classId, 4);
  const { className } = namesOf(open, node);
  const kind =
    numeric === 1 ? code : numeric > 1 ? `${className ?? 'Class'} [${code}]` : (className ?? `Class ${code}`);
  const revision = digitsOf(node.fn.config.read(0x08, 1), 1);
  return `${kind}: ${nameOf(open, node, numeric)}${/\?|00/.test(revision) ? '' : ` (rev ${revision})`}`;
}

function treeLines(open: OpenMachine, selected: FunctionNode[], describe: (node: FunctionNode) => string): string[] {
  const shown = new Set(selected.flatMap((node) => [...ancestorsOf(node), node]));
  const branch = (label: string, below: FunctionNode[]) =>
    hang(label, below.filter((node) => shown.has(node)).map(draw));
  const draw = (node: FunctionNode): string[] => {
    const buses = busesOf(node.fn);
    if (!buses) return [formatSlot(node.address) + describe(node)];
    const ends = [...new Set([buses.secondary, buses.subordinate])].map((bus) =>
      bus === undefined ? '??' : hex(bus, 2),
    );
    return branch(`${formatSlot(node.address)}-[${ends.join('-')}]--`, node.children);
  };
  const roots = open.tree.roots.filter(({ children }) => children.some((node) => shown.has(node)));
  const drawn = roots.map(({ id, children }) => branch(`[${id}]-`, children));
  return hang('-', drawn, '');
}

/** Hangs blocks of lines from the end of a label. */
function hang(label: string, blocks: string[][], onlyJoint = '--'): string[] {
  if (blocks.length === 0) return [label];
  return blocks.flatMap((lines, index) => {
    const isLast = index === blocks.length - 1;
    const joint = blocks.length === 1 ? onlyJoint : isLast ? '\\-' : '+-';
    const indent = ' '.repeat(label.length);
    return lines.map((line, row) =>
      row === 0
        ? (index === 0 ? label : indent) + joint + line
        : indent + (isLast ? '' : '|').padEnd(joint.length) + line,
    );
  });
}
