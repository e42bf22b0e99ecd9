/** What the inspector's Edit section shows. */
import { allBarsOf } from '../../emulator/bar-changes';
import { PARTS } from '../../emulator/catalogue';
import { blobSource, textSource } from '../../formats/source';
import { formatAddress, parseAddress } from '../../pci/address';
import { hex } from '../../pci/numbers';
import { InputError } from '../../pci/problems';
import { uninterrupted } from '../../pci/task';
import { descendantsOf, type FunctionNode } from '../../pci/tree';
import { barsOf, barTitle, resourceName } from '../../registers/bars';
import { sriov, sriovControl, vfCounts } from '../../registers/extended/sr-iov';
import { capabilityBlock } from '../../registers/function-capabilities';
import { classOf, idsOf, isBridge } from '../../registers/identity';
import { virtualFunctionsIn } from '../../registers/virtual-functions';
import { noInputs, openInputs, readInputs } from '../inputs';
import { referenceTo } from '../naming';
import type { OpenMachine } from '../open-machine';
import { offeredSizes, sizeWord } from './bars';
import { placementProblemsOf } from './placement';
import { HINT_NAMES, hintOf, takesHints } from './reserve';
import { freeDeviceOn, holderOf, hotPlugKindOf, isRoot, titleOf, wordFor, type Holder } from './slots';

export { placementProblemsOf };

/** As `set-bars` takes them. */
function barWordsOf({ fn }: FunctionNode): string[] {
  return barsOf(fn).flatMap(({ index, kind, prefetchable, size }) => {
    if (size === undefined) return [];
    const shape = kind === 'rom' ? '' : `${prefetchable ? kind.replace('mem', 'pref') : kind}:`;
    return [`${resourceName(index)}=${shape}${sizeWord(size)}`];
  });
}

function functionChoices(open: OpenMachine, node: FunctionNode) {
  const { fn } = node;
  const inside = new Set<Holder>([node, holderOf(node), ...descendantsOf(node)]);
  const counts = capabilityBlock(fn, sriov);
  return {
    canHotRemove: hotPlugKindOf(open, holderOf(node)) !== undefined,
    destinations: [...open.tree.roots, ...open.tree.nodes.filter((each) => isBridge(each.fn))]
      .filter((holder) => !inside.has(holder) && freeDeviceOn(holder) !== undefined)
      .map((holder) => ({ word: wordFor(holder), title: titleOf(holder) })),
    bars: allBarsOf(fn).map(({ index, size }) => ({
      word: resourceName(index),
      title: barTitle(index),
      size: size === undefined ? '' : sizeWord(size),
      offered: offeredSizes(fn, index)?.map(sizeWord),
    })),
    vfs: counts && {
      count: counts.isSet(sriovControl.enable) ? counts.read(vfCounts.enabled) : 0,
      total: counts.read(vfCounts.total),
    },
    hints: (takesHints(fn) ? HINT_NAMES : []).map((name) => {
      const amount = hintOf(fn, name);
      return { name, value: amount === undefined ? '' : name === 'bus-reserve' ? String(amount) : sizeWord(amount) };
    }),
    placeholderBars: fn.facts.isPlaceholder ? barWordsOf(node).join(' ') : undefined,
  };
}

export function editChoices(open: OpenMachine, id: string) {
  const holder = open.tree.byId.get(id) ?? open.tree.roots.find((root) => root.id === id);
  if (!holder) return undefined;
  const physical = isRoot(holder) ? undefined : virtualFunctionsIn(open.tree).get(holder)?.physical;
  return {
    word: wordFor(holder),
    physical: physical && wordFor(physical),
    problems: placementProblemsOf(open).flatMap((problem) => (problem.id === id ? [problem.message] : [])),
    parts: isRoot(holder) || isBridge(holder.fn) ? PARTS.map(({ model, title }) => ({ model, title })) : undefined,
    hotPlug: hotPlugKindOf(open, holder),
    own: isRoot(holder) || physical ? undefined : functionChoices(open, holder),
  };
}

export type EditChoices = NonNullable<ReturnType<typeof editChoices>>;

/** The devices of a host's dump, each with the words that `set-bars` takes. The one that is passed through comes alone. */
export async function devicesInDump(open: OpenMachine, id: string, dump: string | Blob) {
  try {
    const inputs = await readInputs(
      noInputs(open.names),
      [typeof dump === 'string' ? textSource('The dump', dump) : blobSource('The dump', dump)],
      uninterrupted,
    );
    const host = openInputs(inputs, 0);
    const passed = parseAddress(open.tree.byId.get(id)?.fn.facts.part?.options.host ?? '');
    const named = host.tree.nodes.filter(({ address }) => passed && formatAddress(address) === formatAddress(passed));
    const devices = (named.length > 0 ? named : host.tree.nodes).flatMap((node) => {
      const bars = barsOf(node.fn);
      const isSized = bars.length > 0 && bars.every(({ size, kind }) => size !== undefined || kind === 'rom');
      if (isBridge(node.fn) || !isSized) return [];
      const [{ vendor, device }, classId] = [idsOf(node.fn), classOf(node.fn)];
      const words = [
        ...barWordsOf(node),
        ...(vendor === undefined || device === undefined ? [] : [`ids=${hex(vendor, 4)}:${hex(device, 4)}`]),
        ...(classId === undefined ? [] : [`class=${hex(classId, 4)}`]),
      ];
      return [{ title: `${wordFor(node)} ${referenceTo(host, node).name}`, words: words.join(' ') }];
    });
    const refusal =
      'This text gives no BAR sizes for the device. Run `lspci -nnvv -s ADDRESS` on the host, and paste that.';
    return { devices, refusal: devices.length === 0 ? refusal : undefined };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { devices: [], refusal: error.message };
  }
}
