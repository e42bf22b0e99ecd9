import { shortAddress } from '../../../../pci/address';
import { groupBy } from '../../../../pci/grouping';
import { counted } from '../../../../pci/numbers';
import type { FunctionNode } from '../../../../pci/tree';
import { virtualFunctionsIn } from '../../../../registers/virtual-functions';
import { iommuGroupsOf, iommuMembersOf } from '../../../iommu-groups';
import { isPort } from '../../../link-ends';
import { namesOf } from '../../../naming';
import type { Fix, Rule } from '../../rule';

const MOST_EVIDENCE = 8;

const FIXES: Fix[] = [
  { summary: 'Move the card to a slot whose ports all have ACS', risk: 'Its address will change.' },
  {
    summary: 'Enable ACS in the firmware setup, if it is offered',
    risk: 'Peer-to-peer traffic then goes through the root complex.',
  },
  { summary: 'Give the whole group to one guest', risk: 'The host loses every device in it.' },
];

export const iommuGroupShared: Rule = {
  id: 'iommu-group-shared',
  title: 'Separate devices in one IOMMU group',
  check(open, report) {
    const [groups, virtual] = [iommuGroupsOf(open), virtualFunctionsIn(open.tree)];
    const isAssignable = (node: FunctionNode) => !['bridge', 'system'].includes(namesOf(open, node).category);
    // A card's functions go to a guest together, but a virtual function is meant to go alone.
    const cardOf = (node: FunctionNode) => {
      const { parent, address } = node;
      if (virtual.has(node)) return node.id;
      return parent && isPort(parent) ? parent.id : `${address.domain} ${address.bus} ${address.device}`;
    };
    const named = (node: FunctionNode) => `${shortAddress(node.address)} (${namesOf(open, node).short})`;
    for (const node of open.tree.nodes) if (!groups.has(node) && isAssignable(node)) report.unanswered(node);
    for (const [number, members] of iommuMembersOf(open)) {
      const cards = [...groupBy(members.filter(isAssignable), cardOf).values()].map(([first]) => first!);
      if (cards.length < 2) continue;
      const isPredicted = (node: FunctionNode) => groups.get(node)!.isPredicted;
      const [first, second] = cards.slice(0, 2).map(named);
      const subject =
        cards.length > 2
          ? `${first}, ${second} and ${counted(cards.length - 2, 'other device')}`
          : `${first} and ${second}`;
      report.fault({
        severity: 'note',
        nodes: cards,
        message: `${subject} ${cards.some(isPredicted) ? 'are predicted to share an IOMMU group' : `share IOMMU group ${number}`}.`,
        cost: 'None of them can go to a guest without the others. The host’s own use is not affected.',
        evidence: cards.slice(0, MOST_EVIDENCE).map((node) => ({
          node,
          text: isPredicted(node) ? `Group ${number}, predicted from ACS.` : `The input puts it in group ${number}.`,
        })),
        fixes: () => FIXES,
      });
    }
  },
};
