/** The capabilities that parts are made of, with the values that QEMU gives them. */
import { ConfigSpace, STANDARD_SIZE } from '../../pci/config-space';
import { Block } from '../../registers/block';
import { layoutOf, type CapabilityDefinition, type Owner } from '../../registers/capability';
import { acs, acsCapability } from '../../registers/extended/acs';
import { aer, aerControl } from '../../registers/extended/aer';
import { ari, ariCapability } from '../../registers/extended/ari';
import { ats, atsCapability } from '../../registers/extended/ats';
import { sriov, vfCounts, vfDeviceId, vfRouting } from '../../registers/extended/sr-iov';
import { bridgeSubsystem, bridgeSubsystemIds } from '../../registers/standard/bridge-subsystem';
import { express, expressCapabilities, facesDownstream, hasLink, PortType } from '../../registers/standard/express';
import { deviceCapabilities } from '../../registers/standard/express/device';
import { deviceCapabilities2 } from '../../registers/standard/express/device-2';
import { linkCapabilities, linkStatus } from '../../registers/standard/express/link';
import { linkCapabilities2, linkControl2 } from '../../registers/standard/express/link-2';
import { slotCapabilities, slotControl } from '../../registers/standard/express/slot';
import { msi, msiControl } from '../../registers/standard/msi';
import { msiX } from '../../registers/standard/msi-x';
import { powerCapabilities, powerManagement } from '../../registers/standard/power-management';
import { sata } from '../../registers/standard/sata';
import { shpc } from '../../registers/standard/shpc';
import { slotId } from '../../registers/standard/slot-id';
import type { Field } from '../../registers/table';
import type { CapabilityPlan, FieldValue, IdPair } from './build-function';
import type { Socket } from './part';

const BLANK = new Block(ConfigSpace.of(new Uint8Array(STANDARD_SIZE)));
const ENDPOINT: Owner = { vendorId: 0, deviceId: 0, headerType: 0, portType: PortType.endpoint, lanes: 1 };

const fieldsOf = (definition: CapabilityDefinition): Field[] =>
  layoutOf(definition, BLANK, ENDPOINT).flatMap(({ register }) => register.fields);

/** Values for fields by the specification's names. */
function named(definition: CapabilityDefinition, values: Record<string, number>): FieldValue[] {
  return fieldsOf(definition).flatMap((field): FieldValue[] => {
    const value = values[field.name] ?? field.reset;
    return value === undefined ? [] : [[field, value]];
  });
}

const allSet = (...flags: Field[]) => flags.map((flag): FieldValue => [flag, 1]);

export interface ExpressPlan {
  portType: number;
  version?: number;
  /** As the register encodes it: 1 is 2.5 GT/s. */
  speed?: number;
  width?: number;
  port?: number;
  slot?: number;
  hotPlug?: boolean;
  functionReset?: boolean;
  /** As Max_Payload_Size Supported encodes it. QEMU's devices have 128 bytes. */
  maxPayload?: number;
}

const INDICATOR_OFF = 3;

export function expressAt(offset: number, plan: ExpressPlan): CapabilityPlan {
  const { portType, version = 2, speed = 1, width = 1, hotPlug = false } = plan;
  const values: FieldValue[] = [
    [expressCapabilities.version, version],
    [expressCapabilities.portType, portType],
    [deviceCapabilities.maxPayload, plan.maxPayload ?? 0],
    [deviceCapabilities.roleBasedErrors, 1],
    [deviceCapabilities.functionReset, plan.functionReset ?? false],
  ];
  if (version > 1) values.push(...allSet(deviceCapabilities2.extendedFormat, deviceCapabilities2.prefixes));
  if (hasLink(portType)) {
    values.push([linkCapabilities.speed, speed], [linkCapabilities.width, width], [linkCapabilities.aspm, 1]);
    values.push([linkCapabilities.port, plan.port ?? 0], ...allSet(linkStatus.speed, linkStatus.width));
    if (speed > 1) values.push([linkControl2.targetSpeed, speed]);
    if (speed > 2) values.push([linkCapabilities2.speeds, 2 ** speed - 1]);
  }
  if (facesDownstream(portType)) {
    const { attentionButton, powerController, attentionIndicator, powerIndicator, interlock } = slotCapabilities;
    values.push(
      ...allSet(expressCapabilities.slotImplemented, deviceCapabilities2.ariForwarding),
      ...allSet(attentionButton, powerController, attentionIndicator, powerIndicator, interlock),
      [linkCapabilities.activeReporting, speed > 1],
      [linkCapabilities.bandwidthNotification, speed > 1 || width > 1],
      [slotCapabilities.hotPlug, hotPlug],
      [slotCapabilities.surprise, hotPlug],
      [slotCapabilities.number, plan.slot ?? 0],
      [slotControl.attentionIndicator, INDICATOR_OFF],
      [slotControl.powerIndicator, INDICATOR_OFF],
    );
  }
  return { definition: express, offset, values };
}

/** On a PCI Express root bus an endpoint is an integrated one. */
export function endpointAt(offset: number, socket: Socket, plan: Partial<ExpressPlan> = {}): CapabilityPlan {
  const portType = socket.isExpress && socket.isRootBus ? PortType.integratedEndpoint : PortType.endpoint;
  return expressAt(offset, { portType, ...plan });
}

export function msiAt(offset: number, { vectors = 1, is64Bit = true, maskable = false } = {}): CapabilityPlan {
  const values: FieldValue[] = [
    [msiControl.capable, Math.ceil(Math.log2(vectors))],
    [msiControl.is64Bit, is64Bit],
    [msiControl.maskable, maskable],
  ];
  return { definition: msi, offset, values };
}

export function msiXAt(offset: number, vectors: number, bar: number, table: number, pending: number): CapabilityPlan {
  const values = named(msiX, {
    'Table Size': vectors - 1,
    'Table BIR': bar,
    'Table Offset': table >> 3,
    'PBA BIR': bar,
    'PBA Offset': pending >> 3,
  });
  return { definition: msiX, offset, values };
}

export function powerAt(offset: number, version = 3): CapabilityPlan {
  return { definition: powerManagement, offset, values: [[powerCapabilities.version, version]] };
}

export function subsystemAt(offset: number, [vendor, device]: IdPair): CapabilityPlan {
  const values: FieldValue[] = [
    [bridgeSubsystemIds.vendor, vendor],
    [bridgeSubsystemIds.device, device],
  ];
  return { definition: bridgeSubsystem, offset, values };
}

export const shpcAt = (offset: number): CapabilityPlan => ({ definition: shpc, offset, values: [] });

export function slotIdAt(offset: number, chassis: number): CapabilityPlan {
  return { definition: slotId, offset, values: named(slotId, { 'First in Chassis': 1, 'Chassis Number': chassis }) };
}

/** The index and data pair lies 16 bytes into BAR 4, which the register calls location 8. */
export function sataAt(offset: number): CapabilityPlan {
  return { definition: sata, offset, values: named(sata, { 'Major Revision': 1, 'BAR Location': 8, 'BAR Offset': 4 }) };
}

/** QEMU's registers end with the ACS Violation bit. */
const LAST_AER_ERROR = 21;

export function aerAt(offset: number): CapabilityPlan {
  const resets = named(aer, {}).filter(([{ ranges }]) => ranges[0]![1] <= LAST_AER_ERROR);
  const values = [...resets, ...allSet(aerControl.generationCapable, aerControl.checkCapable)];
  return { definition: aer, offset, version: 2, values };
}

export function acsAt(offset: number): CapabilityPlan {
  const { sourceValidation, translationBlocking, requestRedirect, completionRedirect } = acsCapability;
  const values = [
    ...allSet(sourceValidation, translationBlocking, requestRedirect, completionRedirect),
    ...allSet(acsCapability.upstreamForwarding, acsCapability.directTranslated),
  ];
  return { definition: acs, offset, values };
}

export function atsAt(offset: number): CapabilityPlan {
  return { definition: ats, offset, values: allSet(atsCapability.pageAligned) };
}

export function ariAt(offset: number, nextFunction: number): CapabilityPlan {
  return { definition: ari, offset, values: [[ariCapability.nextFunction, nextFunction]] };
}

/** The page sizes that the specification requires of every physical function. */
const REQUIRED_PAGE_SIZES = 0x553;

export function sriovAt(
  offset: number,
  totalVfs: number,
  deviceId: number,
  firstOffset = 1,
  stride = 1,
): CapabilityPlan {
  const values: FieldValue[] = [
    ...named(sriov, { 'Supported Page Sizes': REQUIRED_PAGE_SIZES }),
    [vfCounts.initial, totalVfs],
    [vfCounts.total, totalVfs],
    [vfRouting.offset, firstOffset],
    [vfRouting.stride, stride],
    [vfDeviceId.value, deviceId],
  ];
  return { definition: sriov, offset, values };
}
