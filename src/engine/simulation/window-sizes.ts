/** Why a bridge's windows have their sizes: what is in them, what firmware added, and what rounding cost. */
import { counted, formatSize, larger, prefixedHex, smaller } from '../../pci/numbers';
import { compareRanges, contains, sizeOf } from '../../pci/range';
import type { FunctionNode } from '../../pci/tree';
import { busesOf } from '../../registers/identity';
import { rangeInUse, windowsOf } from '../../registers/windows';
import { referenceTo, type Reference } from '../naming';
import { resourcesOf, WINDOW_TITLES } from '../resources';
import type { Simulation } from './scenario';

export interface WindowAccount {
  title: string;
  size: string;
  range: string;
  alignment?: string;
  /** They add up to the size. */
  parts: { kind: 'content' | 'padding' | 'alignment'; size: string; share: number; text: string; owner?: Reference }[];
}

type Part = Omit<WindowAccount['parts'][number], 'size' | 'share'> & { amount: bigint };

function account(
  title: string,
  range: string,
  total: bigint,
  parts: Part[],
  show: (amount: bigint) => string,
): WindowAccount {
  return {
    title,
    range,
    size: show(total),
    parts: parts.map(({ amount, ...part }) => ({ ...part, size: show(amount), share: Number(amount) / Number(total) })),
  };
}

export function windowAccountsOf({ after, paddings }: Simulation, bridge: FunctionNode): WindowAccount[] {
  const behind = resourcesOf(after).filter(({ node, range }) => node.parent === bridge && range);
  const paddingFor = (kind: string) => paddings.findLast((each) => each.id === bridge.id && each.kind === kind);
  const sumOf = (parts: Part[]) => parts.reduce((sum, { amount }) => sum + amount, 0n);

  const windows = windowsOf(bridge.fn).flatMap((window): WindowAccount[] => {
    const range = rangeInUse(window);
    if (!range) return [];
    const isIo = window.kind === 'io';
    const isInside = (each: (typeof behind)[number]) =>
      (each.space === 'io') === isIo && each.range && contains(range, each.range);
    const contents = behind.filter(isInside).sort((a, b) => compareRanges(a.range!, b.range!));
    const parts = contents.map(({ node, title, range: own, copies }): Part => ({
      kind: 'content',
      amount: sizeOf(own!),
      text: copies > 1 ? `${title}, for ${copies} functions` : title,
      owner: referenceTo(after, node),
    }));
    const step = isIo ? 0x1000n : 0x10_0000n;
    const alignment = resourcesOf(after)
      .filter((each) => each.node.id.startsWith(`${bridge.id}/`) && isInside(each))
      .reduce((most, { bar }) => larger(most, bar?.size ?? 0n), step);
    let spare = sizeOf(range) - sumOf(parts);
    const padding = paddingFor(window.kind);
    if (padding && padding.amount > 0n && spare > 0n) {
      const amount = smaller(spare, padding.amount);
      parts.push({ kind: 'padding', amount, text: padding.reason });
      spare -= amount;
    }
    const text =
      spare < step
        ? `A window comes in steps of ${formatSize(step)}`
        : `Gaps and rounding, to keep ${formatSize(alignment)} alignment or the firmware’s own least size`;
    if (spare > 0n) parts.push({ kind: 'alignment', amount: spare, text });
    const span = `${prefixedHex(range.base)}–${prefixedHex(range.limit)}`;
    return [
      {
        ...account(WINDOW_TITLES[window.kind], span, sizeOf(range), parts, formatSize),
        alignment: formatSize(alignment),
      },
    ];
  });

  const spanOf = ({ fn }: FunctionNode) => {
    const { secondary = 0, subordinate = 0 } = busesOf(fn) ?? {};
    return { secondary, subordinate, amount: secondary ? BigInt(subordinate - secondary + 1) : 0n };
  };
  const { secondary, subordinate, amount: total } = spanOf(bridge);
  if (total < 2n) return windows;
  const parts: Part[] = [
    { kind: 'content', amount: 1n, text: 'Its own secondary bus' },
    ...bridge.children
      .filter((node) => spanOf(node).amount > 0n)
      .map((node): Part => ({
        kind: 'content',
        amount: spanOf(node).amount,
        text: 'Bridge',
        owner: referenceTo(after, node),
      })),
  ];
  const spare = total - sumOf(parts);
  if (spare > 0n)
    parts.push({
      kind: 'padding',
      amount: spare,
      text: paddingFor('bus')?.reason ?? 'For virtual functions or hot-plug',
    });
  const span = [secondary, subordinate].map((bus) => bus.toString(16).padStart(2, '0')).join('–');
  return [...windows, account('Bus numbers', span, total, parts, (count) => counted(Number(count), 'bus', 'buses'))];
}
