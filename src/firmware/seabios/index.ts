/** SeaBIOS's PCI set-up. docs/firmware-seabios.md gives its rules. */
import type { ConfigAccess } from '../../emulator/config-access';
import { shortAddress } from '../../pci/address';
import { alignUp } from '../../pci/numbers';
import { resourceName } from '../../registers/bars';
import type { Aperture, Demand, HostBridge, Unassigned } from '../allocator';
import type { Board, BootResult, Conflict, Firmware, Journal } from '../firmware';
import type { BusBlock } from '../function-access';
import { numberBuses, type Boot } from './bus-numbers';
import { runsOf, type Claim } from './claims';
import { placeRuns, type Placement } from './placement';
import { enableDevices, programRun, setUpChipset } from './programming';
import { hostSpaces, QEMU_PORTS, qemuSpaces, type Chipset, type Spaces } from './spaces';
import { survey, type Device } from './survey';

interface HostPlan extends Placement {
  host: HostBridge;
  /** Absent where the host's own apertures hold. */
  chipset: Chipset | undefined;
  spaces: Spaces;
  devices: Device[];
}

export const seabios: Firmware = { title: 'SeaBIOS 1.16.2', run };

function run(access: ConfigAccess, board: Board, journal: Journal): BootResult {
  // A dump may lack a function 0 that the machine has.
  const sees = ({ address }: BusBlock) =>
    !board.settings.isSynthetic || access.read({ ...address, function: 0 }, 0, 2).value !== 0xffff;
  const boot = { access, journal, sees };
  const unassigned: Unassigned[] = [];
  const hang = board.hosts.map((host) => numberBuses(boot, host)).find(Boolean);
  const plans = board.hosts.map((host) => planHost(boot, board, host, unassigned));
  const conflicts = plans.flatMap(conflictsOf);
  const apertures = plans[0] && aperturesOf(plans[0]);

  const halted = hang ?? (conflicts[0] && lastWords(conflicts[0].failed));
  if (halted) {
    journal.step(undefined, `Halts: ${halted}`);
    const claims = plans.flatMap(({ requests }) => requests.flatMap((each) => each.claims));
    const reason = `SeaBIOS halts before it assigns anything (${halted}).`;
    return { unassigned: [...unassigned, ...withoutAddress(claims, reason)], conflicts, halted, apertures };
  }
  for (const { placed, hasMigrated, chipset, devices } of plans) {
    if (hasMigrated) journal.step(undefined, 'Not all fits below 4 GiB, so all that can lie above moves there');
    for (const { claims, base } of placed) programRun(claims, base, journal);
    enableDevices(devices, journal);
    if (chipset) setUpChipset(chipset, devices, journal);
  }
  return { unassigned, conflicts, apertures };
}

function planHost(
  boot: Boot,
  { platform, settings, hosts }: Board,
  host: HostBridge,
  unassigned: Unassigned[],
): HostPlan {
  const name = host === hosts[0] ? platform?.name : undefined;
  const chipset = name === 'q35' || name === 'pc' ? name : undefined;
  const spaces = chipset ? qemuSpaces(chipset, settings) : hostSpaces(host, settings);
  const devices = survey(boot, host, unassigned);
  const onStranded = ({ header }: Device, claims: Claim[]) => {
    const reason = `The bridge ${shortAddress(header.address)} has no ${claims[0]?.kind === 'io' ? 'I/O' : 'prefetchable'} window.`;
    for (const each of withoutAddress(claims, reason)) unassigned.push(each);
  };
  const placement = placeRuns(runsOf(devices, { journal: boot.journal, onStranded }), spaces);
  host.onDemands?.(placement.requests.map(asDemand));
  return { ...placement, host, chipset, spaces, devices };
}

const asDemand = ({ kind, is64Bit, length, alignment }: Demand): Demand => ({ kind, is64Bit, length, alignment });

function conflictsOf({ host, requests, shortage }: HostPlan): Conflict[] {
  if (!shortage) return [];
  const { failed, shortBy } = shortage;
  return [
    { domain: host.domain, bus: host.firstBus, requests: requests.map(asDemand), failed: asDemand(failed), shortBy },
  ];
}

/** The first two are what it prints. Under QEMU it has no end to 64-bit space, and so no words for that. */
function lastWords({ kind, is64Bit }: Demand): string {
  return `PCI: out of ${kind === 'io' ? 'I/O' : is64Bit ? '64bit' : '32bit'} address space`;
}

function withoutAddress(claims: Claim[], reason: string): Unassigned[] {
  return claims.flatMap((claim) =>
    'bar' in claim
      ? [
          {
            address: claim.device.header.address,
            resource: resourceName(claim.bar.index),
            size: claim.bar.size,
            reason,
          },
        ]
      : withoutAddress(claim.contents, reason),
  );
}

/** The 64-bit aperture is as large as its contents, in whole GiB. */
function aperturesOf({ chipset, spaces, placed }: HostPlan): Aperture[] | undefined {
  if (!chipset) return undefined;
  const high = placed.filter(({ is64Bit }) => is64Bit);
  const [first, last] = [high[0], high.at(-1)];
  const apertures = [...QEMU_PORTS[chipset], ...spaces.low];
  if (!first || !last || high.every(({ length }) => length === 0n)) return apertures;
  return [
    ...apertures,
    { space: 'memory', base: first.base, limit: alignUp(last.base + last.length, spaces.highStep) - 1n },
  ];
}
