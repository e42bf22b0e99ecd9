/** The QEMU port or bridge that stands for each bridge. */
import { partNamed } from '../../emulator/catalogue';
import type { PartDefinition } from '../../emulator/catalogue/part';
import type { PciFunction } from '../../pci/machine';
import { capabilitiesOf, portTypeOf } from '../../registers/function-capabilities';
import { CARDBUS_BRIDGE_CLASS, classOf, idsOf, isBridge } from '../../registers/identity';
import { PortType } from '../../registers/standard/express';
import { keptOptions, sizeText, type Options, type WrittenDevice } from './write-endpoints';

export type BridgeRole = Exclude<PartDefinition['role'], 'endpoint'>;
/** What a bus hangs from. */
export type BusRole = BridgeRole | 'express-root' | 'express-expander';

const USUAL_MODELS: Record<BridgeRole, string> = {
  'root-port': 'pcie-root-port',
  'upstream-port': 'x3130-upstream',
  'downstream-port': 'xio3130-downstream',
  'express-to-pci-bridge': 'pcie-pci-bridge',
  'pci-bridge': 'pci-bridge',
};
const MODELS_BY_IDS = new Map([
  [0x8086_3420, { role: 'root-port', model: 'ioh3420' }],
  [0x8086_244e, { role: 'pci-bridge', model: 'i82801b11-bridge' }],
  [0x1b36_0001, { role: 'pci-bridge', model: 'pci-bridge' }],
  [0x1b36_000e, { role: 'express-to-pci-bridge', model: 'pcie-pci-bridge' }],
]);
const ROLES_BY_PORT_TYPE = new Map<number | undefined, BridgeRole>([
  [PortType.rootPort, 'root-port'],
  [PortType.upstreamPort, 'upstream-port'],
  [PortType.downstreamPort, 'downstream-port'],
  [PortType.toPciBridge, 'express-to-pci-bridge'],
]);
const RED_HAT = 0x1b36;
const VENDOR_CAPABILITY = 0x09;
/** The offset and length of each hint in QEMU's reserve capability. */
// prettier-ignore
const HINTS = { 'bus-reserve': [4, 4], 'io-reserve': [8, 8], 'mem-reserve': [16, 4], 'pref32-reserve': [20, 4], 'pref64-reserve': [24, 8] } as const;

export const isPort = (role: BusRole): boolean => role === 'root-port' || role === 'downstream-port';

function knownByIds(fn: PciFunction) {
  const { vendor = 0, device = 0 } = idsOf(fn);
  return MODELS_BY_IDS.get(vendor * 0x10000 + device);
}

/** Without a port type, the bridge's place in the tree tells. */
export function roleOf(fn: PciFunction, above: BusRole): BridgeRole {
  const partRole = fn.facts.part && partNamed(fn.facts.part.model)?.role;
  if (partRole && partRole !== 'endpoint') return partRole;
  const stated = ROLES_BY_PORT_TYPE.get(portTypeOf(fn)) ?? (knownByIds(fn)?.role as BridgeRole | undefined);
  if (stated) return stated;
  if (portTypeOf(fn) !== undefined || classOf(fn) === CARDBUS_BRIDGE_CLASS) return 'pci-bridge';
  if (above === 'upstream-port') return 'downstream-port';
  if (isPort(above))
    return fn.children.length > 0 && fn.children.every(isBridge) ? 'upstream-port' : 'express-to-pci-bridge';
  const leadsToLink = fn.children.every(({ device }) => device === 0);
  return (above === 'express-root' || above === 'express-expander') && leadsToLink ? 'root-port' : 'pci-bridge';
}

function reserveHintsOf(fn: PciFunction): Options {
  const capability = capabilitiesOf(fn).capabilities.find(
    ({ space, id, offset }) =>
      space === 'standard' && id === VENDOR_CAPABILITY && fn.config.read(offset + 3, 1).value === 1,
  );
  if (!capability || idsOf(fn).vendor !== RED_HAT) return {};
  const hints = Object.entries(HINTS).flatMap(([name, [offset, length]]) => {
    const parts = (length === 8 ? [4, 0] : [0]).map((at) => fn.config.read(capability.offset + offset + at, 4));
    if (parts.some(({ known }) => ~known) || parts.every(({ value }) => ~value === 0)) return [];
    const hint = parts.reduce((sum, { value }) => (sum << 32n) | BigInt(value >>> 0), 0n);
    return [[name, name === 'bus-reserve' ? `${hint}` : sizeText(hint)] as const];
  });
  return Object.fromEntries(hints);
}

export function bridgeDevice(fn: PciFunction, role: BridgeRole): WrittenDevice {
  const definition = fn.facts.part && partNamed(fn.facts.part.model);
  const losses: string[] = [];
  if (definition?.isQemuDevice && definition.role === role)
    return { model: definition.model, options: keptOptions(fn, losses), losses };
  const known = knownByIds(fn);
  const model = known?.role === role ? known.model : USUAL_MODELS[role];
  const { vendor } = idsOf(fn);
  const isQemus = known?.model === model || vendor === RED_HAT || (vendor === 0x104c && model.includes('3130'));
  if (!isQemus) losses.push(`becomes a ${model}`);
  const hints = reserveHintsOf(fn);
  const takesHints = model === 'pcie-root-port' || model === 'pci-bridge';
  if (!takesHints && Object.keys(hints).length > 0) losses.push('loses its reserve hints');
  return { model, options: takesHints ? hints : {}, losses };
}
