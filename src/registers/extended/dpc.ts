import type { Block } from '../block';
import type { CapabilityDefinition } from '../capability';
import { field, flag, register, scalar } from '../table';
import { requesterId } from '../units';
import { explainPioLog, NO_PIO_ERROR, pioErrorName, pioRegisters } from './dpc-root-port';

export const dpcCapabilities = register(
  'DPC Capability',
  { offset: 0x04, width: 16, lspci: 'DpcCap' },
  {
    interruptNumber: field('DPC Interrupt Message Number', [4, 0], 'The vector for containment events.', { lspci: ['IntMsgNum', 'INT Msg #'] }),
    rootExtensions: flag('RP Extensions for DPC', 5, 'Has the RP PIO registers, for failed requests of the processor’s.', { lspci: 'RPExt' }),
    poisonBlocking: flag('Poisoned TLP Egress Blocking Supported', 6, 'Can refuse to send poisoned data down the link.', { lspci: 'PoisonedTLP' }),
    softwareTrigger: flag('DPC Software Triggering Supported', 7, 'Software can start containment.', { lspci: 'SwTrigger' }),
    logSize: field('RP PIO Log Size', [11, 8], 'How many dwords the RP PIO logs hold.', { lspci: 'RP PIO Log' }),
    linkActive: flag('DL_Active ERR_COR Signaling Supported', 12, 'Can report the link’s return as a correctable error.', { lspci: 'DL_ActiveErr' }),
    logSizeHigh: flag('RP PIO Log Size[4]', 13, 'Adds 16 to the log size, for the longer headers of flit mode.'),
  },
);

export const dpcControl = register(
  'DPC Control',
  { offset: 0x06, width: 16, access: 'RW', lspci: 'DpcCtl' },
  {
    trigger: field('DPC Trigger Enable', [1, 0], 'The errors that make it take the link down.', {
      values: ['disabled', 'fatal errors', 'fatal and non-fatal errors'],
      printed: 'hex',
      lspci: 'Trigger:',
    }),
    completion: flag('DPC Completion Control', 2, 'While contained, answers requests as unsupported, not as aborted.', { lspci: 'Cmpl' }),
    interrupt: flag('DPC Interrupt Enable', 3, 'Containment raises an interrupt.', { lspci: 'INT' }),
    correctable: flag('DPC ERR_COR Enable', 4, 'Containment is reported as a correctable error, usually for firmware.', { lspci: 'ErrCor' }),
    poisonBlocking: flag('Poisoned TLP Egress Blocking Enable', 5, 'Refuses to send poisoned data down the link.', { lspci: 'PoisonedTLP' }),
    softwareTrigger: flag('DPC Software Trigger', 6, 'Writing 1 starts containment. Reads as 0.', { readsZero: true, lspci: 'SwTrigger' }),
    linkActive: flag('DL_Active ERR_COR Enable', 7, 'The link’s return is reported as a correctable error.', { lspci: 'DL_ActiveErr' }),
    firmware: flag('DPC SIG_SFW Enable', 8, 'Containment is signalled to system firmware.'),
  },
);

const REASONS = ['an uncorrectable error in the port', 'a non-fatal error message', 'a fatal error message', 'see the extension'];
const EXTENDED_REASONS = ['an RP PIO error', 'software'];
const Reason = { nonFatalMessage: 1, fatalMessage: 2, extended: 3 };

export const dpcStatus = register(
  'DPC Status',
  { offset: 0x08, width: 16, access: 'ROS', lspci: 'DpcSta' },
  {
    triggered: flag('DPC Trigger Status', 0, 'The link is held down until this is cleared.', { access: 'RW1CS', lspci: 'Trigger' }),
    reason: field('DPC Trigger Reason', [2, 1], 'What started containment; valid only while it lasts.', { values: REASONS, printed: 'hex', lspci: 'Reason:' }),
    interrupt: flag('DPC Interrupt Status', 3, 'Containment raised an interrupt.', { access: 'RW1CS', lspci: 'INT' }),
    busy: flag('DPC RP Busy', 4, 'The root port is not yet ready to leave containment.', { access: 'RO', lspci: 'RPBusy' }),
    extendedReason: field('DPC Trigger Reason Extension', [6, 5], 'The cause, where the reason points here.', { values: EXTENDED_REASONS, printed: 'hex', lspci: 'TriggerExt:' }),
    firstError: field('RP PIO First Error Pointer', [12, 8], 'The RP PIO error that the logs describe, if its status bit is set.', {
      reset: NO_PIO_ERROR,
      values: pioErrorName,
      printed: 'hex',
      lspci: 'RP PIO ErrPtr:',
    }),
    firmware: flag('DPC SIG_SFW Status', 13, 'Containment was signalled to system firmware.', { access: 'RW1CS' }),
  },
);

export const dpcErrorSource = scalar(
  'DPC Error Source ID',
  { offset: 0x0a, width: 16, access: 'ROS', format: requesterId, printed: 'hex', lspci: 'Source:' },
  'Who sent the error message that started containment.',
);

function causeOf(block: Block): string | undefined {
  const reason = block.read(dpcStatus.reason);
  if (reason === undefined) return undefined;
  if (reason === Reason.extended) {
    const extension = block.read(dpcStatus.extendedReason);
    return extension === undefined ? undefined : EXTENDED_REASONS[extension];
  }
  const source = block.readWide(dpcErrorSource.value);
  const isMessage = reason === Reason.nonFatalMessage || reason === Reason.fatalMessage;
  return isMessage && source !== undefined ? `${REASONS[reason]} from ${requesterId(source)}` : REASONS[reason];
}

export const dpc: CapabilityDefinition = {
  space: 'extended',
  id: 0x1d,
  name: 'Downstream Port Containment',
  short: 'DPC',
  lspci: ['Downstream Port Containment'],
  layout(block) {
    const logDwords = block.likely(dpcCapabilities.logSize) + 16 * block.likely(dpcCapabilities.logSizeHigh);
    return [dpcCapabilities, dpcControl, dpcStatus, dpcErrorSource, ...(block.isSet(dpcCapabilities.rootExtensions) === false ? [] : pioRegisters(logDwords))];
  },
  explain(block) {
    const log = block.isSet(dpcCapabilities.rootExtensions) ? explainPioLog(block, block.read(dpcStatus.firstError)) : [];
    if (!block.isSet(dpcStatus.triggered)) return log;
    const cause = causeOf(block);
    return [`The port has taken its link down${cause ? ` because of ${cause}` : ''}. Nothing below it answers until software clears the trigger status.`, ...log];
  },
};
