/** Turns a compact description of a function into configuration space as it comes out of reset. */
import { ConfigSpace, EXTENDED_SIZE, STANDARD_SIZE } from '../../pci/config-space';
import { FIRST_VF_BAR_INDEX, type PciFunction, type StatedBar, type WindowKind } from '../../pci/machine';
import { barOffset, barTypeBits } from '../../registers/bars';
import { WritableBlock } from '../../registers/block';
import { extendedHeader, headerOf, type CapabilityDefinition } from '../../registers/capability';
import { sriov } from '../../registers/extended/sr-iov';
import { headerDefinition } from '../../registers/headers';
import {
  classCode,
  deviceId,
  HeaderLayout,
  headerType,
  revisionId,
  status,
  vendorId,
} from '../../registers/headers/common';
import { capabilitiesPointer, interruptPin } from '../../registers/headers/shared';
import { subsystemIds } from '../../registers/headers/type0';
import { prefetchableWindow } from '../../registers/headers/type1';
import { express } from '../../registers/standard/express';
import type { Field } from '../../registers/table';
import { BRIDGE_WINDOWS, closedRange, windowValues } from '../../registers/windows';

export type FieldValue = readonly [field: Field, value: number | bigint | boolean];
export type IdPair = readonly [vendor: number, device: number];

export interface CapabilityPlan {
  definition: CapabilityDefinition;
  offset: number;
  /** Of an extended capability; 1 if left out. */
  version?: number;
  /** Every other field is zero. */
  values: readonly FieldValue[];
}

export interface FunctionPlan {
  ids: IdPair;
  /** Base class, subclass and programming interface. 0604xx makes it a bridge. */
  classCode: number;
  revision?: number;
  subsystem?: IdPair;
  /** 1 to 4, for INTA to INTD. */
  pin?: number;
  /** With their sizes. VF BARs need an SR-IOV capability. */
  bars?: readonly StatedBar[];
  /** In the order of their lists. The first extended one lies at 0x100. */
  capabilities?: readonly (CapabilityPlan | false | undefined)[];
  absentWindows?: WindowKind[];
}

const PCI_BRIDGE_CLASS = 0x0604;

export function buildFunction(plan: FunctionPlan): PciFunction {
  const capabilities = (plan.capabilities ?? []).filter((each) => !!each);
  const offsetOf = (wanted: CapabilityDefinition) =>
    capabilities.find(({ definition }) => definition === wanted)?.offset;
  const isExpress = offsetOf(express) !== undefined;
  const config = ConfigSpace.of(new Uint8Array(isExpress ? EXTENDED_SIZE : STANDARD_SIZE));
  const layout = plan.classCode >> 8 === PCI_BRIDGE_CLASS ? HeaderLayout.bridge : HeaderLayout.endpoint;
  const standard = capabilities.filter(({ definition }) => definition.space === 'standard');
  const extended = capabilities.filter(({ definition }) => isExpress && definition.space === 'extended');

  setAll(config, 0, [
    [vendorId.value, plan.ids[0]],
    [deviceId.value, plan.ids[1]],
    [revisionId.value, plan.revision ?? 0],
    [classCode.base, plan.classCode >> 16],
    [classCode.subclass, (plan.classCode >> 8) & 0xff],
    [classCode.programmingInterface, plan.classCode & 0xff],
    [headerType.layout, layout],
    [interruptPin.value, plan.pin ?? 0],
    [status.capabilitiesList, standard.length > 0],
    [capabilitiesPointer.pointer, (standard[0]?.offset ?? 0) >> 2],
    ...(layout === HeaderLayout.bridge ? CLOSED_WINDOWS : subsystemValues(plan.subsystem)),
  ]);
  for (const list of [standard, extended]) {
    list.forEach(({ definition, offset, version = 1, values }, at) => {
      const { id, next } = headerOf(definition.space);
      setAll(config, offset, [[id, definition.id], [next, (list[at + 1]?.offset ?? 0) >> 2], ...values]);
      if (list === extended) setAll(config, offset, [[extendedHeader.version, version]]);
    });
  }

  const bars = (plan.bars ?? []).toSorted((a, b) => a.index - b.index);
  for (const bar of bars) {
    const start = bar.index >= FIRST_VF_BAR_INDEX ? offsetOf(sriov) : 0;
    const offset = barOffset(bar.index, headerDefinition(layout));
    if (start !== undefined && offset !== undefined) config.write(start + offset, 4, barTypeBits(bar));
  }
  const facts = { bars, ...(plan.absentWindows && { absentWindows: plan.absentWindows }) };
  return { device: 0, function: 0, config, facts, children: [] };
}

const CLOSED_WINDOWS: readonly FieldValue[] = [
  [prefetchableWindow.baseType, 1],
  [prefetchableWindow.limitType, 1],
  ...BRIDGE_WINDOWS.flatMap((window) => windowValues(window, closedRange(window))),
];

const subsystemValues = ([vendor, device]: IdPair = [0, 0]): FieldValue[] => [
  [subsystemIds.vendor, vendor],
  [subsystemIds.device, device],
];

function setAll(config: ConfigSpace, offset: number, values: readonly FieldValue[]): void {
  const block = new WritableBlock(config, offset);
  for (const [field, value] of values) block.set(field, BigInt(value));
}
