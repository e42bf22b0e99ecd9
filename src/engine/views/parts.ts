/** Groups functions into hardware as its owner thinks of it: root complexes, switches and cards. */
import { formatBus, formatSlot, shortAddress } from '../../pci/address';
import { groupBy } from '../../pci/grouping';
import { counted, hex } from '../../pci/numbers';
import { descendantsOf, type FunctionNode, type RootNode } from '../../pci/tree';
import { classOf, isBridge } from '../../registers/identity';
import { virtualFunctionsIn } from '../../registers/virtual-functions';
import type { Category } from '../categories';
import { iommuGroupsOf, type IommuGroup } from '../iommu-groups';
import { changesOf, removedBelow } from '../changes';
import { hasUnlistedDevice, isPort, isSwitch, linkAt, mayLeadAnywhere } from '../link-ends';
import { namesOf, shortVendor } from '../naming';
import type { OpenMachine } from '../open-machine';

/** Something that is folded away, and the words of the button that unfolds or folds it. */
export interface Fold {
  key: string;
  label: string;
  isOpen: boolean;
  ids: string[];
}

export interface Part {
  kind: 'root' | 'switch' | 'card' | 'empty';
  /** What a click selects. */
  id: string;
  /** Every function that it stands for. */
  ids: string[];
  title: string;
  address: string;
  /** More about it, for where there is room. */
  detail: string;
  /** "+64 VFs". */
  badge?: string;
  category: Category;
  isChanged?: boolean;
  numaNode?: number;
  iommuGroup?: IommuGroup;
  folds: Fold[];
  branches: Branch[];
}

export interface Branch {
  port?: { id: string; label: string; address: string; isChanged: boolean };
  link?: { label: string; bandwidth: number | undefined; isNarrow: boolean };
  part: Part;
}

const INTERNAL_BUSES = 'internal-buses';
/** Up to this many empty ports or chipset functions are cheaper to draw than to fold. */
const MOST_UNFOLDED = 1;

export function partsOf(open: OpenMachine, unfolded: ReadonlySet<string>): Part[] {
  const virtual = virtualFunctionsIn(open.tree);
  const virtualByOwner = groupBy(virtual, ([, { physical }]) => physical);
  const isMarked = ({ id }: { id: string }) => changesOf(open).has(id) || removedBelow(open).has(id);
  const isInternal = (node: FunctionNode) => namesOf(open, node).category === 'system';

  const fold = (key: string, label: string, nodes: FunctionNode[]): Fold => ({
    key,
    label,
    isOpen: unfolded.has(key),
    ids: nodes.map(({ id }) => id),
  });

  function partFor(functions: FunctionNode[]): Part {
    const lead =
      functions.find(({ fn }) => isBridge(fn)) ?? functions.find((node) => !isInternal(node)) ?? functions[0]!;
    const names = namesOf(open, lead);
    const virtuals = functions.flatMap((node) => virtualByOwner.get(node) ?? []).map(([node]) => node);
    const badges = [
      functions.length > 1 && `${functions.length} fn`,
      lead.fn.facts.connection?.summary.split(',')[0],
      virtuals.length > 0 && `+${counted(virtuals.length, 'VF')}`,
    ];
    const common = {
      id: lead.id,
      ids: [...functions, ...virtuals].map(({ id }) => id),
      address: shortAddress({ ...lead.address, domain: lead.fn.domain ?? 0 }),
      badge: badges.filter(Boolean).join(' ') || undefined,
      category: names.category,
      isChanged: [...functions, ...virtuals].some(isMarked),
      numaNode: lead.fn.facts.numaNode,
      iommuGroup: iommuGroupsOf(open).get(lead),
    };
    if (isBridge(lead.fn)) {
      const role = isSwitch(lead) ? 'Switch' : 'Bridge';
      const model = /\b(?:[A-Z]{2,4} ?)?[A-Za-z]*\d{3}[\w+-]*/.exec(names.device ?? '')?.[0];
      return {
        ...common,
        kind: 'switch',
        title: role,
        detail: model ?? (names.vendor ? shortVendor(names.vendor) : ''),
        ...branchesOn(lead, false),
      };
    }
    const otherSide = open.tree.byId.get(lead.fn.facts.otherSide ?? '');
    const detail = otherSide
      ? `other side ${shortAddress(otherSide.address)}`
      : [names.device && names.vendor && shortVendor(names.vendor), lead.fn.facts.driver].filter(Boolean).join(' · ');
    return { ...common, kind: 'card', title: names.short, detail, folds: [], branches: [] };
  }

  /** The devices on a bus. Behind a port every function belongs to one card, whatever its ARI number. */
  function devicesOn(functions: FunctionNode[], above: 'port' | 'bridge' | 'root'): FunctionNode[][] {
    const hasOneBridge = functions.filter(({ fn }) => isBridge(fn)).length === 1;
    const keyOf = (node: FunctionNode) => {
      if (isBridge(node.fn) && !(above === 'port' && hasOneBridge)) return node.id;
      const bus = formatBus(node.address.domain, node.address.bus);
      const device = above === 'port' ? bus : `${bus}:${node.fn.device}`;
      // A chipset puts unrelated things on one device number.
      return above === 'root' && !isInternal(node) ? `${device} ${classOf(node.fn)}` : device;
    };
    return [
      ...groupBy(
        functions.filter((node) => !virtual.has(node)),
        keyOf,
      ).values(),
    ];
  }

  function portBranches(node: FunctionNode): Branch[] {
    const port = {
      id: node.id,
      label: formatSlot(node.fn),
      address: shortAddress(node.address),
      isChanged: isMarked(node),
    };
    if (node.children.length === 0) {
      const { slot } = node.fn.facts;
      const [gone] = removedBelow(open).get(node.id) ?? [];
      const title = gone
        ? `removed: ${namesOf(open.baseline!.open, gone).short}`
        : hasUnlistedDevice(node)
          ? 'device not listed'
          : mayLeadAnywhere(open, node)
            ? 'bus unknown'
            : slot
              ? `empty slot ${slot}`
              : 'empty';
      return [
        {
          port,
          part: {
            kind: 'empty',
            id: node.id,
            ids: [],
            title,
            address: '',
            detail: '',
            category: 'bridge',
            folds: [],
            branches: [],
          },
        },
      ];
    }
    return devicesOn(node.children, 'port').map((device, index) => ({
      port,
      link: index === 0 ? linkOf(node) : undefined,
      part: partFor(device),
    }));
  }

  function linkOf(node: FunctionNode): Branch['link'] {
    const link = linkAt(node);
    return link?.label
      ? { label: link.label, bandwidth: link.bandwidth, isNarrow: link.couldBe.width !== undefined }
      : undefined;
  }

  function branchesOn(owner: FunctionNode | RootNode, isRoot: boolean): Pick<Part, 'folds' | 'branches'> {
    const empty = owner.children.filter(
      (node) => isPort(node) && node.children.length === 0 && !hasUnlistedDevice(node) && !isMarked(node),
    );
    const emptyWord = empty.some((node) => mayLeadAnywhere(open, node)) ? 'ports' : 'empty';
    const internal = isRoot ? owner.children.filter(isInternal) : [];
    const isAll = (nodes: FunctionNode[]) => nodes.length === open.tree.nodes.length;
    const folds = [
      empty.length > MOST_UNFOLDED && !isAll(empty) && fold(`${owner.id}~empty`, `${empty.length} ${emptyWord}`, empty),
      internal.length > MOST_UNFOLDED &&
        !isAll(internal) &&
        fold(`${owner.id}~internal`, `${internal.length} internal`, internal),
    ].filter((each) => each !== false);
    const hidden = new Set(folds.flatMap(({ isOpen, ids }) => (isOpen ? [] : ids)));
    const shown = owner.children.filter(({ id }) => !hidden.has(id));
    const branches = devicesOn(shown, isRoot ? 'root' : 'bridge').flatMap((device): Branch[] =>
      isPort(device[0]!)
        ? portBranches(device[0]!)
        : [{ link: 'bus' in owner && owner.bus.detached ? linkOf(device[0]!) : undefined, part: partFor(device) }],
    );
    return { folds, branches };
  }

  function rootPart(root: RootNode): Part {
    const { domain, bus, detached } = root.bus;
    const numaNodes = new Set(root.children.map(({ fn }) => fn.facts.numaNode));
    const numaNode = root.bus.facts?.numaNode ?? (numaNodes.size === 1 ? [...numaNodes][0] : undefined);
    const title = `${detached ? 'Bus' : 'Root'} ${hex(bus, 2)}`;
    const detail = detached
      ? 'unattached'
      : (root.bus.facts?.processor ?? (numaNode === undefined ? '' : `NUMA ${numaNode}`));
    const address = domain === 0 ? '' : `domain ${hex(domain, 4)}`;
    return {
      kind: 'root',
      isChanged: isMarked(root),
      id: root.id,
      ids: [root.id],
      title,
      address,
      detail,
      category: 'system',
      numaNode,
      ...branchesOn(root, !detached || root.children.length > 8),
    };
  }

  // A server processor shows dozens of root buses that hold nothing but its own registers.
  const inner = open.tree.roots.filter((root) =>
    root.children.every((node) => isInternal(node) || (node.children.length === 0 && isPort(node))),
  );
  if (inner.length < 2 || inner.length === open.tree.roots.length) return open.tree.roots.map(rootPart);
  const functions = inner.flatMap(descendantsOf);
  const group = fold(INTERNAL_BUSES, counted(inner.length, 'bus', 'buses'), functions);
  group.ids.push(...inner.map(({ id }) => id));
  const summary: Part = {
    kind: 'root',
    id: '',
    ids: [],
    title: 'Internal',
    address: '',
    detail: counted(functions.length, 'function'),
    category: 'system',
    folds: [group],
    branches: [],
  };
  const innerSet = new Set(inner);
  return [
    ...open.tree.roots.filter((root) => !innerSet.has(root)).map(rootPart),
    summary,
    ...(group.isOpen ? inner.map(rootPart) : []),
  ];
}
