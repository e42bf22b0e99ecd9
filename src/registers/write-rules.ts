/** Where a field that the tables call writable is not: optional features, and what PCI Express fixes at zero. */
import type { PciFunction } from '../pci/machine';
import type { Block } from './block';
import { acsCapability, acsControl } from './extended/acs';
import { aerControl } from './extended/aer';
import { ariCapability, ariControl } from './extended/ari';
import { atsCapability, atsControl } from './extended/ats';
import { dpcCapabilities, dpcControl } from './extended/dpc';
import { l1SubstatesCapabilities, l1SubstatesControl1 } from './extended/l1-substates';
import { pasidCapabilities, pasidControl } from './extended/pasid';
import { ptmCapabilities, ptmControl } from './extended/ptm';
import { sriovCapabilities, sriovControl, vfCounts } from './extended/sr-iov';
import { portTypeOf } from './function-capabilities';
import { command, latencyTimer, selfTest } from './headers/common';
import { busNumbers } from './headers/shared';
import { bridgeControl } from './headers/type1';
import { readsAsVirtual } from './identity';
import { expressCapabilities, facesDownstream, PortType } from './standard/express';
import { deviceCapabilities, deviceControl } from './standard/express/device';
import { deviceCapabilities2, deviceControl2 } from './standard/express/device-2';
import { linkCapabilities, linkControl } from './standard/express/link';
import { linkCapabilities2 } from './standard/express/link-2';
import { rootCapabilities, rootControl } from './standard/express/root';
import { slotCapabilities, slotControl } from './standard/express/slot';
import { msiControl } from './standard/msi';
import { powerCapabilities, powerControl } from './standard/power-management';
import type { Field, Table } from './table';

/** An enable, and the bits of the same capability of which one must be set for it to exist. */
type Option = [enable: Field, ...offers: Field[]];

const sameNamed = <Key extends string>(control: Table<NoInfer<Key>>, capability: Table<NoInfer<Key>>, keys: Key[]) =>
  keys.map((key): Option => [control[key], capability[key]]);
const { wakeD0, wakeD1, wakeD2, wakeD3hot, wakeD3cold } = powerCapabilities;

const OPTIONS: Option[] = [
  [powerControl.pmeEnable, wakeD0, wakeD1, wakeD2, wakeD3hot, wakeD3cold],
  [msiControl.extendedDataEnable, msiControl.extendedDataCapable],
  ...sameNamed(deviceControl, deviceCapabilities, ['extendedTag', 'phantomFunctions', 'maxPayload']),
  ...sameNamed(deviceControl2, deviceCapabilities2, [
    'timeoutDisable',
    'ariForwarding',
    'ltr',
    'emergencyPower',
    'tag10Requester',
    'obff',
  ]),
  [deviceControl2.timeout, deviceCapabilities2.timeoutRanges],
  [deviceControl2.atomicBlocking, deviceCapabilities2.atomicRouting],
  [deviceControl2.prefixBlocking, deviceCapabilities2.prefixes],
  [linkControl.clockPower, linkCapabilities.clockPower],
  [linkControl.bandwidthInterrupt, linkCapabilities.bandwidthNotification],
  [linkControl.autonomousInterrupt, linkCapabilities.bandwidthNotification],
  [linkControl.readinessSignaling, linkCapabilities2.readiness],
  ...sameNamed(slotControl, slotCapabilities, [
    'attentionButton',
    'latchSensor',
    'attentionIndicator',
    'powerIndicator',
  ]),
  [slotControl.powerFault, slotCapabilities.powerController],
  [slotControl.powerOff, slotCapabilities.powerController],
  [slotControl.presence, slotCapabilities.hotPlug],
  [slotControl.interrupt, slotCapabilities.hotPlug],
  [slotControl.linkChanged, linkCapabilities.activeReporting],
  [linkControl.flitDisable, expressCapabilities.flitMode],
  [linkControl.sris, expressCapabilities.flitMode],
  [rootControl.noNonFlitSubtree, expressCapabilities.flitMode],
  [rootControl.retryVisible, rootCapabilities.retryVisible],
  [aerControl.generationEnable, aerControl.generationCapable],
  [aerControl.checkEnable, aerControl.checkCapable],
  [aerControl.multipleEnable, aerControl.multipleCapable],
  ...sameNamed(acsControl, acsCapability, [
    'sourceValidation',
    'translationBlocking',
    'requestRedirect',
    'completionRedirect',
    'upstreamForwarding',
    'egressControl',
    'directTranslated',
  ]),
  ...[acsControl.ioBlocking, acsControl.downstreamMemory, acsControl.upstreamMemory, acsControl.unclaimedRedirect].map(
    (enable): Option => [enable, acsCapability.enhanced],
  ),
  ...sameNamed(ariControl, ariCapability, ['mfvcGroups', 'acsGroups']),
  [ariControl.group, ariCapability.mfvcGroups, ariCapability.acsGroups],
  [atsControl.memoryAttributes, atsCapability.memoryAttributes],
  ...sameNamed(pasidControl, pasidCapabilities, ['execute', 'privileged', 'translated']),
  [ptmControl.root, ptmCapabilities.root],
  ...sameNamed(l1SubstatesControl1, l1SubstatesCapabilities, ['pmL11', 'pmL12', 'aspmL11', 'aspmL12']),
  ...sameNamed(dpcControl, dpcCapabilities, ['poisonBlocking', 'linkActive']),
  ...sameNamed(sriovControl, sriovCapabilities, ['migration', 'tag10', 'tag14']),
  [sriovControl.migrationInterrupt, sriovCapabilities.migration],
];
const OFFERS = new Map(OPTIONS.map(([enable, ...offers]) => [enable, offers]));

const CONVENTIONAL_PRIMARY = new Set([
  command.specialCycles,
  command.writeAndInvalidate,
  command.paletteSnoop,
  command.fastBackToBack,
  latencyTimer.value,
  bridgeControl.primaryDiscard,
]);
const CONVENTIONAL_SECONDARY = new Set([
  busNumbers.latency,
  bridgeControl.masterAbortMode,
  bridgeControl.fastBackToBack,
  bridgeControl.secondaryDiscard,
]);
const CONVENTIONAL_EITHER = new Set([bridgeControl.discardError]);
/** A virtual function follows its physical function in these. */
const PHYSICAL_ONLY = new Set([
  command.io,
  command.memory,
  command.parityResponse,
  command.systemErrors,
  command.interruptDisable,
]);

function isExpressExcept(fn: PciFunction, ...types: number[]): boolean {
  const type = portTypeOf(fn);
  return type !== undefined && !types.includes(type);
}

function isAbsent(fn: PciFunction, block: Block, field: Field): boolean {
  const offers = OFFERS.get(field);
  if (offers) return offers.every((offer) => block.read(offer) === 0);
  if (PHYSICAL_ONLY.has(field)) return readsAsVirtual(fn);
  if (CONVENTIONAL_PRIMARY.has(field)) return isExpressExcept(fn, PortType.fromPciBridge);
  if (CONVENTIONAL_SECONDARY.has(field)) return isExpressExcept(fn, PortType.toPciBridge);
  if (CONVENTIONAL_EITHER.has(field)) return isExpressExcept(fn, PortType.toPciBridge, PortType.fromPciBridge);
  if (field === deviceControl2.atomicRequester)
    return isExpressExcept(
      fn,
      PortType.endpoint,
      PortType.legacyEndpoint,
      PortType.integratedEndpoint,
      PortType.rootPort,
    );
  return field === linkControl.disable && portTypeOf(fn) !== undefined && !facesDownstream(portTypeOf(fn));
}

/** This function does not let software change the field. `block` holds it. */
export function isHardwired(fn: PciFunction, block: Block, field: Field): boolean {
  if (field === linkControl.completionBoundary)
    return [PortType.rootPort, PortType.upstreamPort, PortType.downstreamPort].some((type) => type === portTypeOf(fn));
  if (field === vfCounts.enabled) return block.isSet(sriovControl.enable) === true;
  // A field that holds something was written once, whatever the capability bits say.
  return isAbsent(fn, block, field) && !block.read(field);
}

/** A written 1 is not kept. A self-test takes no time here, so it has always ended. */
export function readsZero(fn: PciFunction, field: Field): boolean {
  if (field === deviceControl.functionReset) return portTypeOf(fn) !== PortType.toPciBridge;
  return field === selfTest.start || field.readsZero === true;
}
