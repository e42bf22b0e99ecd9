/** What each root bridge asked for and what it could not have, as firmware reports it. */
import type { Demand, Unassigned } from '../../firmware/allocator';
import type { Conflict } from '../../firmware/firmware';
import { addressKey, formatAddress, formatBus } from '../../pci/address';
import { formatSize, larger, prefixedHex } from '../../pci/numbers';
import { describeDemand, roomIn } from '../platforms/fit';
import { hostBridgesOf } from '../platforms/root-buses';
import { resourcesOf, resourceTitle } from '../resources';
import type { Fix } from './fixes';
import { fits, type Simulation } from './scenario';

const isSameDemand = (a: Demand, b: Demand) => a.kind === b.kind && a.is64Bit === b.is64Bit && a.length === b.length;

/** Firmware's own; for an allocator that reports none, worked out from its requests. */
export function conflictsOf({ conflicts, demands, unassigned, after }: Simulation): Conflict[] {
  if (conflicts.length > 0 || unassigned.length === 0) return conflicts;
  const bars = new Map(
    resourcesOf(after).map(({ key, node, bar }) => [`${addressKey(node.address)} ${key.split('~')[1]}`, bar]),
  );
  const kindOf = ({ address, resource }: Unassigned) => {
    const bar = bars.get(`${addressKey(address)} ${resource}`);
    return bar && (bar.kind === 'io' ? 'io' : bar.prefetchable ? 'prefetchable' : 'memory');
  };
  return demands.flatMap(({ host, demands: requests }) => {
    const own = unassigned.filter(
      ({ address: { domain, bus } }) => domain === host.domain && bus >= host.firstBus && bus <= host.lastBus,
    );
    return [...new Set(own.map(kindOf))].flatMap((kind): Conflict[] => {
      const shortOf = (demand: Demand) => {
        const rivals = requests.filter(
          (each) => (each.kind === 'io') === (kind === 'io') && roomIn(host, each) <= roomIn(host, demand),
        );
        return larger(0n, rivals.reduce((sum, { length }) => sum + length, 0n) - roomIn(host, demand));
      };
      const [failed] = requests.filter((each) => each.kind === kind).sort((a, b) => Number(shortOf(b) - shortOf(a)));
      return failed ? [{ domain: host.domain, bus: host.firstBus, requests, failed, shortBy: shortOf(failed) }] : [];
    });
  });
}

/** One entry for each root bridge that fell short. */
export function conflictReportOf(simulation: Simulation) {
  const hosts = hostBridgesOf(simulation.after);
  const all = conflictsOf(simulation);
  const nameOf = ({ domain, bus }: Conflict) => formatBus(domain, bus);
  return [...new Set(all.map(nameOf))].map((bridge) => {
    const own = all.filter((each) => nameOf(each) === bridge);
    const { domain, bus, requests } = own[0]!;
    const host =
      hosts.find((each) => each.domain === domain && each.firstBus <= bus && bus <= each.lastBus) ?? hosts[0]!;
    // Two requests can be alike, and then each failure is one of them.
    const rows: { demand: Demand; shortBy?: bigint }[] = requests.map((demand) => ({ demand }));
    for (const { failed, shortBy } of own) {
      const row = rows.findLast((each) => each.shortBy === undefined && isSameDemand(each.demand, failed));
      if (row) row.shortBy = shortBy;
      else rows.push({ demand: failed, shortBy });
    }
    return {
      bridge,
      requests: rows.map(({ demand, shortBy }) => {
        const failure =
          shortBy === undefined ? undefined : shortBy > 0n ? `short by ${formatSize(shortBy)}` : 'no aligned room';
        return { ...describeDemand(host, demand), failure };
      }),
    };
  });
}

/** For the console and the command line. */
export function verdictLines(simulation: Simulation, fixes: Fix[]): string[] {
  const [success, verb] = fits(simulation)
    ? ['No request is then refused.', 'refuses']
    : ['Everything then fits.', 'leaves out'];
  return [
    ...simulation.shortfalls.map(
      ({ address, resource, reason }) => `No room: ${formatAddress(address)} ${resourceTitle(resource)}. ${reason}`,
    ),
    ...simulation.unreachable.map(
      ({ address, resource, reason }) => `Unreachable: ${formatAddress(address)} ${resource}. ${reason}`,
    ),
    ...(simulation.halted ? [`${simulation.title} halts: ${simulation.halted}`] : []),
    ...conflictReportOf(simulation).flatMap(({ bridge, requests }) => [
      `Root bridge ${bridge} requests:`,
      ...requests.map(
        ({ type, length, alignment, failure }) =>
          `  ${type.padEnd(20)} length ${length.padEnd(11)} alignment ${failure ? `${alignment.padEnd(8)} FAILED, ${failure}` : alignment}`,
      ),
    ]),
    ...fixes.flatMap(({ summary, remaining, typed, caveat }) => [
      `Fix: ${summary}. ${remaining === 0 ? success : `That still ${verb} ${remaining}.`}`,
      ...typed.map(({ where, text }) => `  ${where}: ${text}`),
      ...(caveat ? [`  ${caveat}`] : []),
    ]),
  ];
}

export const requestReport = ({ address, resource, size, reason }: Unassigned) => ({
  address: formatAddress(address),
  resource,
  size: size === undefined ? null : prefixedHex(size),
  reason,
});

/** The keys that `allocate --json` adds. */
export function verdictReport(simulation: Simulation, fixes: Fix[]) {
  const demandReport = ({ kind, is64Bit, length, alignment }: Demand) => ({
    kind,
    is64Bit,
    length: prefixedHex(length),
    alignment: prefixedHex(alignment),
  });
  return {
    halted: simulation.halted ?? null,
    start: simulation.isReplay ? 'inherited' : 'reset',
    unreachable: simulation.unreachable.map(requestReport),
    shortfalls: simulation.shortfalls.map((each) => ({
      ...requestReport(each),
      shortBy: prefixedHex(each.shortBy),
      loss: each.loss,
    })),
    conflicts: conflictsOf(simulation).map(({ domain, bus, requests, failed, shortBy }) => ({
      root: formatBus(domain, bus),
      requests: requests.map(demandReport),
      failed: demandReport(failed),
      shortBy: prefixedHex(shortBy),
    })),
    fixes: fixes.map((fix) => ({ ...fix, verified: fix.remaining === 0 })),
  };
}
