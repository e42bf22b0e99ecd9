/** What a write sets off, beyond the bits that it stores. */
import { FIRST_VF_BAR_INDEX, type PciFunction } from '../pci/machine';
import type { CapabilityDefinition } from '../registers/capability';
import { dpc, dpcCapabilities, dpcControl, dpcStatus } from '../registers/extended/dpc';
import { pri, priControl, priStatus } from '../registers/extended/pri';
import { resizableBar, vfResizableBar } from '../registers/extended/resizable-bar';
import { FIRST_VF_BAR_OFFSET, sriov, sriovControl } from '../registers/extended/sr-iov';
import { capabilitiesOf } from '../registers/function-capabilities';
import { FIRST_BAR_OFFSET } from '../registers/headers/shared';
import { bridgeControl } from '../registers/headers/type1';
import { isBridge } from '../registers/identity';
import { advancedCapabilities, advancedControl, advancedFeatures } from '../registers/standard/advanced-features';
import { express, expressCapabilities, facesDownstream } from '../registers/standard/express';
import { deviceCapabilities, deviceControl } from '../registers/standard/express/device';
import { linkCapabilities, linkControl, linkStatus } from '../registers/standard/express/link';
import { slotCapabilities, slotControl, slotStatus } from '../registers/standard/express/slot';
import { powerCapabilities, powerControl, powerManagement } from '../registers/standard/power-management';
import type { Field } from '../registers/table';
import { afterResizeWrite, afterUnsizedBarWrite } from './bar-changes';
import { followHolds, resetFunction } from './function-reset';
import { trainLink } from './link-training';
import type { RegisterWrite } from './register-write';
import { addVirtualFunctions, removeVirtualFunctions, sliceVfBars } from './sr-iov';
import type { WriteMasks } from './write-masks';

type Effect = (write: RegisterWrite) => void;

const PowerState = { d0: 0, d1: 1, d2: 2, d3hot: 3 };
const DPC_EXTENDED_REASON = 3;
const DPC_BY_SOFTWARE = 1;

/** A bit that was unknown counts as having been clear, since the function was listed as working. */
const flipped = ({ now, before }: RegisterWrite, flag: Field) => !!now.isSet(flag) !== !!before.isSet(flag);

function afterHeaderWrite(write: RegisterWrite): void {
  if (write.masks.unsizedBars.length > 0) afterUnsizedBarWrite(write);
  if (isBridge(write.fn) && flipped(write, bridgeControl.secondaryReset)) followHolds(write.emulator, write.fn);
}

function afterExpressWrite(write: RegisterWrite): void {
  const { emulator, fn, now, sent } = write;
  if (sent.isSet(deviceControl.functionReset) && now.isSet(deviceCapabilities.functionReset) && !isBridge(fn))
    resetFunction(write, 'function');
  if (!facesDownstream(now.read(expressCapabilities.portType))) return;
  if (flipped(write, linkControl.disable)) followHolds(emulator, fn);
  else if (sent.isSet(linkControl.retrain) && trainLink(emulator, fn)) {
    if (now.isSet(linkCapabilities.bandwidthNotification)) now.set(linkStatus.bandwidthManaged, 1);
  }
  const isSlotCommand = slotControl.register.fields.some((field) => sent.read(field) !== undefined);
  if (!isSlotCommand || !now.isSet(expressCapabilities.slotImplemented)) return;
  const isLocked = now.isSet(slotStatus.interlock);
  if (sent.isSet(slotControl.interlock) && now.isSet(slotCapabilities.interlock) && isLocked !== undefined)
    now.set(slotStatus.interlock, Number(!isLocked));
  if (now.isSet(slotCapabilities.hotPlug) && now.isSet(slotCapabilities.noCommandCompleted) === false)
    now.set(slotStatus.commandCompleted, 1);
}

function afterPowerWrite(write: RegisterWrite): void {
  const { now, before } = write;
  const [from, to] = [before.read(powerControl.state), now.read(powerControl.state)];
  const support = to === PowerState.d1 ? powerCapabilities.d1 : to === PowerState.d2 ? powerCapabilities.d2 : undefined;
  if (support && now.isSet(support) === false) {
    if (from === undefined) now.forget(powerControl.state);
    else now.set(powerControl.state, from);
  }
  if (from === PowerState.d3hot && to === PowerState.d0 && now.isSet(powerControl.noSoftReset) === false)
    resetFunction(write, 'function');
}

function afterAdvancedWrite(write: RegisterWrite): void {
  if (write.sent.isSet(advancedControl.functionReset) && write.now.isSet(advancedCapabilities.functionReset))
    resetFunction(write, 'advanced');
}

function afterSriovWrite(write: RegisterWrite): void {
  const isEnabled = write.now.isSet(sriovControl.enable);
  if (write.masks.unsizedBars.length > 0) afterUnsizedBarWrite(write);
  if (flipped(write, sriovControl.enable)) {
    if (isEnabled) addVirtualFunctions(write, write.address);
    else removeVirtualFunctions(write);
  } else if (isEnabled && write.offset >= write.masks.start + FIRST_VF_BAR_OFFSET) sliceVfBars(write);
}

function afterContainmentWrite(write: RegisterWrite): void {
  const { now, sent } = write;
  const mayTrigger = now.isSet(dpcCapabilities.softwareTrigger) && now.isSet(dpcControl.trigger);
  if (sent.isSet(dpcControl.softwareTrigger) && mayTrigger && !now.isSet(dpcStatus.triggered)) {
    now.set(dpcStatus.triggered, 1);
    now.set(dpcStatus.reason, DPC_EXTENDED_REASON);
    now.set(dpcStatus.extendedReason, DPC_BY_SOFTWARE);
    if (now.isSet(dpcControl.interrupt)) now.set(dpcStatus.interrupt, 1);
    followHolds(write.emulator, write.fn);
  } else if (flipped(write, dpcStatus.triggered)) followHolds(write.emulator, write.fn);
}

function afterPageRequestWrite(write: RegisterWrite): void {
  if (!flipped(write, priControl.enable)) return;
  const isEnabled = write.now.isSet(priControl.enable);
  write.now.set(priStatus.stopped, Number(!isEnabled));
  if (isEnabled) for (const flag of [priStatus.failure, priStatus.unexpectedIndex]) write.now.set(flag, 0);
}

const EFFECTS: [CapabilityDefinition, Effect][] = [
  [express, afterExpressWrite],
  [powerManagement, afterPowerWrite],
  [advancedFeatures, afterAdvancedWrite],
  [sriov, afterSriovWrite],
  [dpc, afterContainmentWrite],
  [pri, afterPageRequestWrite],
  [resizableBar, (write) => afterResizeWrite(write, 0)],
  [vfResizableBar, (write) => afterResizeWrite(write, FIRST_VF_BAR_INDEX)],
];

/** Undefined for most writes, which keeps sizing and enumeration fast. */
export function effectAt(fn: PciFunction, { start, unsizedBars }: WriteMasks, offset: number): Effect | undefined {
  if (start === 0) {
    const isControl = offset >> 2 === bridgeControl.register.offset >> 2;
    return isControl || (unsizedBars.length > 0 && offset >= FIRST_BAR_OFFSET) ? afterHeaderWrite : undefined;
  }
  const capability = capabilitiesOf(fn).capabilities.find((each) => each.offset === start);
  return EFFECTS.find(([{ space, id }]) => space === capability?.space && id === capability.id)?.[1];
}
