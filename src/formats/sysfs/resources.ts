/** The `resource` file: a line of start, end and flags for each BAR, the ROM, each SR-IOV BAR and each window. */
import { FIRST_VF_BAR_INDEX, ROM_INDEX, WINDOW_KINDS, type Facts, type StatedBar } from '../../pci/machine';
import { isPowerOfTwo } from '../../pci/numbers';
import { sriov, vfCounts } from '../../registers/extended/sr-iov';
import { capabilityBlock } from '../../registers/function-capabilities';
import { HeaderLayout } from '../../registers/headers/common';
import { headerTypeOf } from '../../registers/identity';
import type { ListedFunction } from '../listing';

const Flag = {
  fixed: 0x10n,
  enhanced: 0x20n,
  io: 0x100n,
  memory: 0x200n,
  prefetchable: 0x2000n,
  wide: 0x100004n,
  unplaced: 0x30000000n,
};
const VIDEO_BIOS_SHADOW = 0xc0000n;
const IDE_PORTS = [0x1f0n, 0x3f6n, 0x170n, 0x376n];
const PAST_VF_BARS = FIRST_VF_BAR_INDEX + 6;

/** A BAR from the kernel's numbers. An address of zero is none. */
export function statedBar(
  index: number,
  type: Pick<StatedBar, 'kind' | 'prefetchable'>,
  base: bigint,
  size: bigint,
): StatedBar {
  const isRom = index === ROM_INDEX;
  const isLegacy = isRom ? base === VIDEO_BIOS_SHADOW : type.kind === 'io' && IDE_PORTS[index] === base;
  return {
    index,
    ...(isRom ? { kind: 'rom', prefetchable: false } : type),
    ...(base > 0n && { base }),
    ...(size > 0n && { size }),
    ...(isLegacy && { origin: 'legacy' }),
  };
}

function resourceIn(line: string) {
  const match = /^(0x[0-9a-f]{1,16}) (0x[0-9a-f]{1,16}) (0x[0-9a-f]{1,16})$/i.exec(line.trim());
  if (!match) return undefined;
  const [start, limit, flags] = match.slice(1).map(BigInt) as [bigint, bigint, bigint];
  const has = (flag: keyof typeof Flag) => (flags & Flag[flag]) !== 0n;
  if (limit === 0n || limit < start || !(has('io') || has('memory'))) return undefined;
  return { base: has('unplaced') ? 0n : start, limit, size: limit - start + 1n, has };
}

export function resourceFacts(
  text: string,
  listed: ListedFunction,
  isVirtual: boolean,
  statedTotalVfs: number | undefined,
): Pick<Facts, 'bars' | 'windows'> {
  const resources = text.split('\n').map(resourceIn);
  // A kernel built without SR-IOV has no lines for those BARs.
  const firstWindow = resources.length >= PAST_VF_BARS ? PAST_VF_BARS : FIRST_VF_BAR_INDEX;
  const bars = resources.slice(0, firstWindow).flatMap((resource, index): StatedBar[] => {
    if (!resource) return [];
    const { base, has } = resource;
    const kind = has('io') ? 'io' : has('wide') ? 'mem64' : 'mem32';
    const size =
      index < FIRST_VF_BAR_INDEX ? resource.size : shareOf(resource.size, totalVfsOf(listed) ?? statedTotalVfs);
    const bar = statedBar(index, { kind, prefetchable: has('prefetchable') }, base, size);
    const origin = has('enhanced') && has('fixed') ? 'enhanced' : isVirtual ? 'virtual' : undefined;
    return [{ ...bar, ...(origin && { origin }) }];
  });
  const windows = WINDOW_KINDS.flatMap((kind, at) => {
    const resource = headerTypeOf(listed) === HeaderLayout.bridge ? resources[firstWindow + at] : undefined;
    return resource?.base ? [{ kind, range: { base: resource.base, limit: resource.limit } }] : [];
  });
  return { ...(bars.length > 0 && { bars }), ...(windows.length > 0 && { windows }) };
}

/** The register comes first, since a driver may lower what `sriov_totalvfs` says. */
function totalVfsOf({ address, config, facts }: ListedFunction): number | undefined {
  return capabilityBlock({ ...address, config, facts, children: [] }, sriov)?.read(vfCounts.total);
}

/** The kernel's resource spans every virtual function, and a stated size is that of one. Zero if it is unknown. */
function shareOf(size: bigint, count: number | undefined): bigint {
  const share = count && size % BigInt(count) === 0n ? size / BigInt(count) : 0n;
  return isPowerOfTwo(share) ? share : 0n;
}
